// Compiles a well-formed diagram to its ∀-automaton: first the block that all transactions share, then one transaction.

import type { Diagram } from "../diagram/index.js";
import { expressionsOf, measuresTime, subexpressions } from "../diagram/index.js";
import { Names, SharedBuilder } from "./builder.js";
import { Lowering } from "./expressions.js";
import { followGaps } from "./gaps.js";
import { all, any, FALSE, not, reference, same, TRUE } from "./logic.js";
import type { Automaton } from "./model.js";
import type { ModeRule } from "./modes.js";
import { MODE_RULES } from "./modes.js";
import { deadlinesOf, dependencyParts, OrderParts, waveParts } from "./parts.js";
import { TransactionBuilder } from "./transaction.js";

export interface CompileOptions {
  /** Queues deeper than this are cut down to it, which changes nothing until a capacity is exceeded. */
  readonly mostDepth?: number;
  /** Adds the logic that a dump with `$dumpoff` needs. */
  readonly gaps?: boolean;
  /** Leaves queues and long delays for the back end to keep, as `stores`. */
  readonly stores?: boolean;
}

/** The start of every automaton: a shared block that holds the reset. */
export function startLowering(
  diagram: Diagram,
  { mostDepth = Infinity, stores = false }: CompileOptions = {},
): Lowering {
  // A store is seen only on steps, and these two look between them.
  const looksBetweenSteps = (): boolean =>
    diagram.resetIsAsync ||
    (!diagram.clock && subexpressions(expressionsOf(diagram)).some(({ kind }) => kind === "elapsed"));
  const shared = new SharedBuilder(new Names(), mostDepth, stores && !looksBetweenSteps() ? [] : undefined);
  const lowering = new Lowering(diagram, shared);
  if (diagram.reset) shared.reset = shared.wire("in_reset", lowering.condition(diagram.reset));
  if (diagram.resetIsAsync) {
    const register = shared.declare("was_reset");
    shared.drive(register, FALSE, { asyncSet: shared.reset });
    shared.wasReset = register;
  }
  return lowering;
}

function compileTransaction(builder: TransactionBuilder, mode: ModeRule): Pick<Automaton, "transaction" | "learned"> {
  const { diagram, block, labels } = builder;
  const variables = builder.allVariables();
  const structural = [...waveParts(builder), ...dependencyParts(builder)];
  const order = new OrderParts(builder, mode.keepsOrder);
  const parts = [...structural, ...order.parts];
  const fails = block.wire("fails", any(...parts.map((part) => reference(part.id))));
  const passes = block.wire("passes", all(not(fails), ...diagram.labels.map((label) => labels.has(label))));
  const stays = block.wire("stays", diagram.labels.length > 1 ? all(not(fails), not(passes)) : FALSE);
  const deadlines = deadlinesOf(builder);
  const timers = labels.finishTimers();
  const locators = labels.locators();
  return {
    transaction: {
      ...block.block(),
      timers,
      deadlines,
      locators,
      parts,
      fails,
      passes,
      stays,
      blocks: mode.blocks(stays),
      variables,
    },
    learned: order.learned(passes),
  };
}

export function compile(diagram: Diagram, options: CompileOptions = {}): Automaton {
  const mode = MODE_RULES[diagram.mode];
  const lowering = startLowering(diagram, options);
  const { shared } = lowering;
  const plain = diagram.waves.filter(({ keyword, value }) => !keyword && !lowering.readsVariable(value));
  const waves = plain.map(({ name, value }) => ({ name, value: lowering.named(value, `value_${name}`) }));
  const atFirstLevels = plain.map(({ points: [{ level }] }, index) =>
    level.kind === "number" ? same(waves[index].value, level.value) : TRUE,
  );
  const tick = diagram.tick ? shared.wire("ticks", lowering.condition(diagram.tick)) : TRUE;
  const trigger = diagram.trigger ? lowering.condition(diagram.trigger) : all(...atFirstLevels);
  const { gap, fresh = TRUE } = (options.gaps && followGaps(diagram, lowering)) || {};
  const begin = shared.wire("triggered", all(not(shared.reset), trigger, fresh));
  const abort = any(shared.reset, shared.wasReset, mode.aborts?.(begin) ?? FALSE);
  const { transaction, learned } = compileTransaction(new TransactionBuilder(diagram, lowering, tick), mode);
  shared.finish();
  return {
    diagram,
    inputs: [...diagram.signals.keys()].filter((name) => shared.inputs.has(name)),
    reset: shared.reset,
    abort: abort === FALSE ? FALSE : shared.named(abort, "aborts"),
    shared: shared.block(),
    stores: shared.stores ?? [],
    timers: shared.timers,
    deadlines: shared.deadlines,
    presence: shared.presence,
    waves,
    begin,
    tick,
    gap,
    measuresTime: measuresTime(diagram),
    mostOpen: diagram.labels.length === 1 ? 0 : mode.overlaps ? Infinity : 1,
    mustFinish: diagram.mustFinish,
    mustFinishInDump: diagram.mustFinish && !diagram.onlyInProofs,
    transaction,
    learned,
    capacities: shared.capacities.map((capacity) => ({ ...capacity, exceeded: all(capacity.exceeded, fresh) })),
  };
}
