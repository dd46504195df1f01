// The primitive functions of the language, as wires and registers. Their operands are constants or have names.

import type { Binary, Primitive } from "../diagram/index.js";
import { LIMITS } from "../diagram/index.js";
import type { BlockBuilder, SharedBuilder } from "./builder.js";
import {
  all,
  any,
  binary,
  choose,
  constant,
  differs,
  FALSE,
  isKnown,
  isTrue,
  mapOperands,
  not,
  numberOf,
  same,
  smallest,
  TRUE,
  unary,
} from "./logic.js";
import type { Logic } from "./model.js";
import { COUNT_WIDTH, queueOf, tally } from "./queues.js";

function nameOf(value: Logic): string {
  return value.kind === "signal" || value.kind === "reference" ? value.name.replace(/^let_/, "") : "value";
}

/** Shorter delays cost less as registers than as a store. */
const LONGEST_UNSTORED = 2;

function past(shared: SharedBuilder, value: Logic, steps = 1): Logic {
  if (shared.stores && steps > LONGEST_UNSTORED) {
    const output = shared.storeOutput(`past${steps}_${nameOf(value)}`, value, steps);
    shared.stores.push({ kind: "delay", steps, value, output: output.name });
    return output;
  }
  let earlier = value;
  for (let step = 1; step <= steps; step++) {
    const later = earlier;
    earlier = shared.once(["past step", value, step], () => {
      const suffix = `${step > 1 ? step : ""}_${nameOf(value)}`;
      const [started, held] = [shared.started(), shared.declare(`held${suffix}`)];
      shared.drive(held, later, { like: value, delay: step === steps && step > 1 ? step : undefined });
      return shared.wire(`past${suffix}`, choose(started, held, value));
    });
  }
  return earlier;
}

function became(shared: SharedBuilder, value: Logic, level: Logic, name: string): Logic {
  // A mask, not a select: a signal's lowest bit need not have the number 0.
  const isAtLevel = shared.wire(`${name}_${nameOf(value)}`, same(binary("&", value, TRUE), level));
  return all(isAtLevel, not(past(shared, isAtLevel)));
}

function count(shared: SharedBuilder, upValue: Logic, downValue: Logic): Logic {
  const counter = shared.declareClearable(`count_${nameOf(upValue)}`);
  const [up, down, { value }] = [isTrue(upValue), isTrue(downValue), counter];
  const [zero, one, most] = [0, 1, 2 ** COUNT_WIDTH - 1].map((number) => constant(COUNT_WIDTH, number));
  const rises = all(up, not(down), differs(value, most));
  const falls = all(down, not(up), differs(value, zero));
  const moved = choose(up, binary("+", value, one), binary("-", value, one));
  shared.afterwards(() => shared.driveClearable(counter, moved, zero, any(rises, falls)));
  return value;
}

function latest(shared: SharedBuilder, when: Logic, value: Logic): Logic {
  const register = shared.declare(`latest_${nameOf(value)}`);
  shared.drive(register, value, { like: value, enable: isTrue(when) });
  return register;
}

/** The steps since `event` was last 1, leaving this step aside. It is 0 at first, and again once that reaches `limit`. */
function recentSteps(shared: SharedBuilder, event: Logic, limit: bigint, name: string): Logic {
  const steps = shared.declare(`since_${name}`);
  const last = smallest(limit - 1n);
  const next = choose(event, TRUE, choose(same(steps, last), FALSE, binary("+", steps, TRUE)));
  shared.drive(steps, next, { like: last, timer: true, enable: any(event, differs(steps, FALSE)) });
  return steps;
}

/** What `since` gives for what has never been true. It is above every bound, with room to add to it. */
const NEVER = constant(64, 2n ** 62n);

function since(shared: SharedBuilder, value: Logic): Logic {
  const steps = recentSteps(shared, isTrue(value), LIMITS.boundSteps * 2n, nameOf(value));
  return shared.wire(`steps_${nameOf(value)}`, choose(isTrue(value), FALSE, choose(same(steps, FALSE), NEVER, steps)));
}

/** `since(value) >= steps` */
export function stepsElapsed(shared: SharedBuilder, value: Logic, steps: bigint): Logic {
  const event = isTrue(value);
  return all(not(event), steps > 1n ? same(recentSteps(shared, event, steps, nameOf(value)), FALSE) : TRUE);
}

/** A condition as it stood between the step before and this one: on that step's signals, and the registers as now. */
function betweenSteps(shared: SharedBuilder, condition: Logic): Logic {
  const wires = new Map(shared.wires.map(({ name, value }) => [name, value]));
  const rewrite = (logic: Logic): Logic => {
    if (logic.kind === "signal") {
      return shared.once(["before", logic], () => {
        const register = shared.declare(`before_${logic.name}`);
        shared.drive(register, logic, { like: logic });
        return register;
      });
    }
    // A signal's bits go by its declared range, which a register lacks, so the selected bits are what is kept.
    if ((logic.kind === "select" || logic.kind === "index") && logic.operand.kind === "signal") {
      const register = shared.declare(`before_${logic.operand.name}`);
      shared.drive(register, logic, { like: logic });
      return register;
    }
    const value = logic.kind === "reference" && wires.get(logic.name);
    if (!value) return mapOperands(logic, rewrite);
    return shared.once(["between", logic], () => shared.wire(`between_${logic.name}`, rewrite(value)));
  };
  return all(shared.started(), rewrite(condition));
}

/**
 * `since(value) >= time`, with no clock. A level stays true until the step on which it ends, whereas an event such as
 * `rose(clk)` is true on its own step only; what the value was between the steps tells the two apart.
 */
export function timeElapsed(shared: SharedBuilder, value: Logic, time: bigint): Logic {
  const { timer, start, lingers } = shared.once(["timer", value], () => {
    const lingers = shared.wire(`was_${nameOf(value)}`, betweenSteps(shared, isTrue(value)));
    const start = shared.wire(`restarts_${nameOf(value)}`, any(isTrue(value), lingers));
    const timer = shared.names.fresh(`since_${nameOf(value)}`);
    shared.timers.push({ name: timer, start });
    return { timer, start, lingers };
  });
  const running = shared.declare(`running_${nameOf(value)}`);
  const recent = shared.wire(
    `recent_${nameOf(value)}`,
    any(start, all(running, not({ kind: "reached", timer, amount: time, strictly: false }))),
  );
  shared.drive(running, recent);
  shared.deadlines.push({ timer, amount: time, pending: all(running, not(lingers)) });
  return not(recent);
}

/** Has the width of `value`, and in a wider context fills the bits above with its top one. */
export function signExtended(block: BlockBuilder, value: Logic): Logic {
  return block.once(["signed", value], () => {
    const ones = block.wire(`ones_${nameOf(value)}`, unary("~", binary("&", value, FALSE)));
    const top = binary("^", ones, binary(">>", ones, TRUE));
    const negative = block.wire(`negative_${nameOf(value)}`, unary("|", binary("&", value, top)));
    return binary("|", value, choose(negative, unary("~", ones), FALSE));
  });
}

/** Flipping both top bits orders signed numbers as unsigned ones. A spare bit keeps a large constant positive. */
export function compareSigned(block: BlockBuilder, { operator, left, right }: Binary<Logic>): Logic {
  const top = block.named({ kind: "concat", parts: [TRUE, binary("&", binary("|", left, right), FALSE)] }, "sign_bit");
  return binary(operator, binary("^", left, top), binary("^", right, top));
}

function has(shared: SharedBuilder, signal: Logic): Logic {
  const wire = shared.wire(`present_${nameOf(signal)}`, constant(1, 1));
  if (signal.kind === "signal") shared.presence.push({ signal: signal.name, wire: wire.name });
  return wire;
}

/** `block` takes what needs no history. It is a transaction's if an operand reads a variable. */
type Lower = (operands: readonly Logic[], shared: SharedBuilder, block: BlockBuilder) => Logic;

export const PRIMITIVES: Record<Primitive, Lower> = {
  known: ([value]) => isKnown(value),
  width: ([operand]) => ({ kind: "width", operand }),
  has: ([signal], shared) => has(shared, signal),
  lanes: ([data, strobes], _, block) => block.wire(`lanes_${nameOf(data)}`, { kind: "lanes", data, strobes }),
  countones: ([value], _, block) =>
    block.wire(`ones_in_${nameOf(value)}`, { kind: "countones", operand: block.named(value) }),
  signed: ([value], _, block) => signExtended(block, value),
  past: ([value, steps], shared) => past(shared, value, steps && numberOf(steps)),
  rose: ([value], shared) => became(shared, value, TRUE, "high"),
  fell: ([value], shared) => became(shared, value, FALSE, "low"),
  stable: ([value], shared) => same(value, past(shared, value)),
  since: ([value], shared) => since(shared, value),
  latest: ([when, value], shared) => latest(shared, when, value),
  count: ([up, down], shared) => count(shared, up, down),
  tally: ([depth, up, clear, key], shared) => tally(shared, depth, isTrue(up), isTrue(clear), key),
  oldest: ([depth, push, value, pop, ...keys], shared) => queueOf(shared, depth, push, pop, keys).oldest(value),
  queued: ([depth, push, pop, ...keys], shared) => queueOf(shared, depth, push, pop, keys).holdsMatch,
};
