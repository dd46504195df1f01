import { numberOf, outOfRoom } from "./depth.js";
import { all, any, binary, COUNT_WIDTH, choose, constant, differs, FALSE, firstOf, not, same } from "./logic.js";
import type { Logic } from "./model.js";
import type { SharedBuilder } from "./shared.js";

/** A count for each key, in a table of `depth` entries. An entry whose count is 0 is free. */
export function tally(shared: SharedBuilder, depth: Logic, up: Logic, clear: Logic, key: Logic): Logic {
  const name = shared.names.fresh("tally");
  const [zero, one, most] = [0, 1, 2 ** COUNT_WIDTH - 1].map((value) => constant(COUNT_WIDTH, value));
  const entries = Array.from({ length: numberOf(depth) }, (_, slot) => {
    const [count, heldKey] = [shared.declare(`${name}_count_${slot}`), shared.declare(`${name}_key_${slot}`)];
    const used = differs(count, zero);
    return { count, heldKey, used, matches: shared.wire(`${name}_matches_${slot}`, all(used, same(heldKey, key))) };
  });
  const found = shared.wire(`${name}_found`, any(...entries.map(({ matches }) => matches)));
  const value = shared.wire(
    `${name}_value`,
    choose(found, firstOf(entries.map(({ matches, count }) => [matches, count])), zero),
  );

  shared.afterwards(() => {
    const enable = shared.wire(`${name}_changes`, any(up, clear, shared.reset));
    const next = shared.wire(`${name}_next`, choose(clear, zero, binary("+", value, differs(value, most))));
    let seeksRoom: Logic = shared.wire(`${name}_enters`, all(up, not(clear), not(found), not(shared.reset)));
    for (const [slot, { count, heldKey, used, matches }] of entries.entries()) {
      const enters = all(seeksRoom, not(used));
      shared.drive(
        count,
        firstOf([
          [shared.reset, zero],
          [matches, next],
          [enters, one],
          [FALSE, count],
        ]),
        { like: zero, enable },
      );
      shared.drive(heldKey, choose(enters, key, heldKey), { like: key, enable });
      seeksRoom = shared.wire(`${name}_full_${slot}`, all(seeksRoom, used));
    }
    shared.capacities.push({
      exceeded: seeksRoom,
      message: outOfRoom("tally", depth),
      shortened: shared.shortened.has(depth),
    });
  });
  return value;
}
