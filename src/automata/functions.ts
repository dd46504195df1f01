import type { FunctionName } from "../diagram/index.js";
import { numberOf } from "./depth.js";
import { all, any, binary, COUNT_WIDTH, choose, constant, differs, FALSE, isTrue, not, same, TRUE } from "./logic.js";
import type { Logic } from "./model.js";
import { queueOf } from "./queue.js";
import type { SharedBuilder } from "./shared.js";
import { tally } from "./tally.js";

function nameOf(value: Logic): string {
  return value.kind === "signal" || value.kind === "reference" ? value.name.replace(/^let_/, "") : "value";
}

function past(shared: SharedBuilder, value: Logic, steps = 1): Logic {
  if (shared.stores && steps > 2) {
    const output = shared.storeOutput(`past${steps}_${nameOf(value)}`, value);
    shared.stores.push({ kind: "delay", steps, value, output: output.name });
    return output;
  }
  let earlier = value;
  for (let step = 1; step <= steps; step++) {
    const later = earlier;
    earlier = shared.once(["past step", value, step], () => {
      const started = shared.once(["started"], () => {
        const register = shared.declare("started");
        shared.drive(register, TRUE);
        return register;
      });
      const suffix = `${step > 1 ? step : ""}_${nameOf(value)}`;
      const held = shared.declare(`held${suffix}`);
      shared.drive(held, later, { like: value });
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
  const register = shared.declare(`count_${nameOf(upValue)}`);
  const [up, down] = [isTrue(upValue), isTrue(downValue)];
  const [zero, one, most] = [0, 1, 2 ** COUNT_WIDTH - 1].map((value) => constant(COUNT_WIDTH, value));
  const rises = all(up, not(down), differs(register, most));
  const falls = all(down, not(up), differs(register, zero));
  const moved = choose(up, binary("+", register, one), binary("-", register, one));
  shared.afterwards(() =>
    shared.drive(register, choose(shared.reset, zero, moved), { like: zero, enable: any(shared.reset, rises, falls) }),
  );
  return register;
}

function latest(shared: SharedBuilder, when: Logic, value: Logic): Logic {
  const register = shared.declare(`latest_${nameOf(value)}`);
  shared.drive(register, value, { like: value, enable: isTrue(when) });
  return register;
}

/** Each function of the language, as registers and logic. Its operands are constants or have names. */
export const FUNCTIONS: Record<FunctionName, (shared: SharedBuilder, operands: readonly Logic[]) => Logic> = {
  past: (shared, [value, steps]) => past(shared, value, steps && numberOf(steps)),
  rose: (shared, [value]) => became(shared, value, TRUE, "high"),
  fell: (shared, [value]) => became(shared, value, FALSE, "low"),
  stable: (shared, [value]) => same(value, past(shared, value)),
  // No x literal is needed this way, which synthesis would take as "don't care".
  known: (_, [value]) => same(binary("==", value, value), TRUE),
  count: (shared, [up, down]) => count(shared, up, down),
  width: (_, [operand]) => ({ kind: "width", operand }),
  lanes: (shared, [data, strobes]) => shared.wire(`lanes_${nameOf(data)}`, { kind: "lanes", data, strobes }),
  tally: (shared, [depth, up, clear, key]) => tally(shared, shared.depth(depth), isTrue(up), isTrue(clear), key),
  latest: (shared, [when, value]) => latest(shared, when, value),
  oldest: (shared, [depth, push, value, pop, ...keys]) =>
    queueOf(shared, shared.depth(depth), push, pop, keys).oldest(value),
  queued: (shared, [depth, push, pop, ...keys]) => queueOf(shared, shared.depth(depth), push, pop, keys).holdsMatch,
};
