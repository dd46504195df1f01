import type { Diagram, Wave } from "../diagram/index.js";
import { BlockBuilder, Names } from "./builder.js";
import type { Context } from "./context.js";
import { deadlinesOf, dependencyParts } from "./dependency-parts.js";
import { Labels } from "./labels.js";
import { all, any, FALSE, not, reference, same, TRUE } from "./logic.js";
import type { Automaton, Logic } from "./model.js";
import { OrderParts } from "./order-parts.js";
import { SharedBuilder } from "./shared.js";
import { waveParts } from "./wave-parts.js";
import { knownOperand } from "./wording.js";

function defaultTrigger(waves: readonly Wave[], waveValue: (wave: Wave) => Logic): Logic {
  return all(
    ...waves.map((wave) => {
      const { level } = wave.points[0];
      return level.kind === "number" ? same(waveValue(wave), level.value) : TRUE;
    }),
  );
}

export interface CompileOptions {
  /** Queues deeper than this are cut down to it, which changes nothing until a capacity is exceeded. */
  readonly mostDepth?: number;
  /** Adds the logic that a dump with `$dumpoff` needs. */
  readonly gaps?: boolean;
  /** Leaves queues and long delays for the back end to keep, as `stores`. */
  readonly stores?: boolean;
}

/** Compiles a well-formed diagram to its ∀-automaton. */
export function compile(diagram: Diagram, options: CompileOptions | number = {}): Automaton {
  const { mostDepth = Infinity } = typeof options === "number" ? { mostDepth: options } : options;
  const names = new Names();
  const shared = new SharedBuilder(
    names,
    diagram,
    mostDepth,
    typeof options !== "number" && options.stores ? [] : undefined,
  );
  const values = new Map(
    diagram.waves.map((wave) => [wave, shared.named(shared.lower(wave.value), false, `value_${wave.name}`)]),
  );
  const waveValue = (wave: Wave): Logic => values.get(wave) ?? TRUE;
  const mustBeKnown = (wave: Wave): { name: string; value: Logic } | undefined => {
    const known = knownOperand(wave.value);
    return known && { name: known.name, value: shared.lower(known.operand) };
  };
  const tick = diagram.tick ? shared.wire("ticks", shared.condition(diagram.tick)) : TRUE;
  const trigger = diagram.trigger ? shared.condition(diagram.trigger) : defaultTrigger(diagram.waves, waveValue);
  const begin = shared.wire("triggered", all(not(shared.reset), trigger));
  shared.finish();

  const block = new BlockBuilder(names);
  const labels = new Labels(block, diagram, waveValue, tick);
  const context: Context = { diagram, block, labels, tick, waveValue, mustBeKnown };
  const structural = [...waveParts(context), ...dependencyParts(context)];
  const order = new OrderParts(context);
  const parts = [...structural, ...order.parts];
  const fails = block.wire("fails", any(...parts.map((part) => reference(part.id))));
  const passes = block.wire("passes", all(not(fails), ...diagram.labels.map((label) => labels.has(label))));
  const stays = block.wire("stays", diagram.labels.length > 1 ? all(not(fails), not(passes)) : FALSE);
  const overlaps = diagram.mode === "overlapping";
  const deadlines = deadlinesOf(context);

  return {
    diagram,
    inputs: [...diagram.signals.keys()].filter((name) => shared.inputs.has(name)),
    shared: shared.block(),
    stores: shared.stores ?? [],
    timers: [],
    deadlines: [],
    waves: diagram.waves.map((wave) => ({ name: wave.name, value: waveValue(wave) })),
    mostOpen: diagram.labels.length === 1 ? 0 : overlaps ? Infinity : 1,
    abort: shared.reset,
    begin,
    tick,
    exclusive: diagram.mode !== "overlapping",
    mustFinish: diagram.mustFinish,
    mustFinishInDump: diagram.mustFinish && !diagram.onlyInProofs,
    transaction: {
      ...block.block(),
      timers: labels.timers(),
      deadlines,
      locators: labels.locators(),
      parts,
      fails,
      passes,
      stays,
      blocks: overlaps ? FALSE : stays,
      variables: [],
    },
    learned: order.learned(passes),
    capacities: shared.capacities,
    isCutDown: shared.isCutDown,
  };
}
