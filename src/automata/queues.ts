// The functions that keep a table: queues (`oldest`, `queued`) and `tally`. Each has a capacity.

import type { SharedBuilder } from "./builder.js";
import {
  all,
  any,
  binary,
  choose,
  constant,
  differs,
  FALSE,
  firstOf,
  isTrue,
  not,
  numberOf,
  same,
  TRUE,
} from "./logic.js";
import type { Logic, Reference } from "./model.js";

/** The bits in a `count` or a `tally`. */
export const COUNT_WIDTH = 16;

function addCapacity(shared: SharedBuilder, what: string, depth: Logic, exceeded: Logic): void {
  const shortened = numberOf(depth) > shared.mostDepth;
  shared.capacities.push({
    exceeded,
    shortened,
    message: outOfRoom(what, shortened ? constant(32, shared.mostDepth) : depth),
  });
}

function outOfRoom(what: string, depth: Logic): string {
  const cure = depth.kind === "constant" && depth.param ? `--param ${depth.param}` : "its depth";
  return `a ${what} of depth ${numberOf(depth)} ran out of room; raise ${cure}`;
}

export interface Queue {
  /** An entry with the wanted key is in the queue. */
  readonly holdsMatch: Logic;
  /** What was pushed with the oldest such entry, or 0. */
  oldest(value: Logic): Logic;
}

/**
 * A queue in registers, with its oldest entry in slot 0 and no gaps. A pop takes out the oldest entry with the
 * wanted key, and those behind it move up.
 */
class RegisterQueue implements Queue {
  readonly holdsMatch: Logic;
  private readonly name: string;
  private readonly filled: Logic[];
  /** For each slot: it, or one ahead of it, holds a match. */
  private readonly matchedBy: Logic[] = [];
  private readonly movesUp: Logic[];
  private readonly moves: Logic;

  constructor(
    private readonly shared: SharedBuilder,
    size: Logic,
    pushValue: Logic,
    popValue: Logic,
    [pushKey, popKey]: readonly Logic[],
  ) {
    const depth = Math.min(numberOf(size), shared.mostDepth);
    this.name = shared.names.fresh("queue");
    const slots = Array.from({ length: depth }, (_, slot) => slot);
    const pop = shared.wire(`${this.name}_pop`, isTrue(popValue));
    const flags = slots.map((slot) => shared.declareClearable(`${this.name}_filled_${slot}`));
    this.filled = flags.map(({ value }) => value);
    const keys = popKey && slots.map((slot) => shared.declare(`${this.name}_key_${slot}`));
    for (const slot of slots) {
      const matches = keys && any(this.matchedBy[slot - 1] ?? FALSE, all(this.filled[slot], same(keys[slot], popKey)));
      this.matchedBy.push(matches ? shared.wire(`${this.name}_matched_${slot}`, matches) : this.filled[0]);
    }
    this.holdsMatch = this.matchedBy[depth - 1];
    // A pop that finds nothing takes what is pushed on the same step, as `count` does at 0.
    const passesThrough = all(pop, not(this.holdsMatch), keys ? same(pushKey, popKey) : TRUE);
    const push = shared.wire(`${this.name}_push`, all(isTrue(pushValue), not(passesThrough)));
    this.movesUp = this.matchedBy.map((matched) => all(pop, matched));
    this.moves = shared.wire(`${this.name}_moves`, any(push, pop));
    if (keys) this.driveColumn(keys, pushKey);

    shared.afterwards(() => {
      const enable = shared.wire(`${this.name}_changes`, any(this.moves, shared.reset, shared.wasReset));
      for (const slot of slots) {
        const entered = slot === 0 ? push : all(push, this.staysFilled(slot - 1));
        shared.drive(flags[slot].register, all(not(shared.reset), any(this.staysFilled(slot), entered)), { enable });
      }
      addCapacity(shared, "queue", size, all(push, not(shared.reset), this.staysFilled(depth - 1)));
    });
  }

  oldest(value: Logic): Logic {
    const column = this.filled.map((_, slot) => this.shared.declare(`${this.name}_value_${slot}`));
    this.driveColumn(column, value);
    const distinct = this.matchedBy[0] === this.holdsMatch ? 1 : column.length;
    const found = firstOf(column.slice(0, distinct).map((entry, slot) => [this.matchedBy[slot], entry]));
    return this.shared.wire(`${this.name}_oldest`, choose(this.holdsMatch, found, FALSE));
  }

  private staysFilled(slot: number): Logic {
    return choose(this.movesUp[slot], this.filled[slot + 1] ?? FALSE, this.filled[slot]);
  }

  /** The first empty slot takes the pushed value, in case it becomes filled. Those behind it are left alone. */
  private driveColumn(column: readonly Reference[], pushed: Logic): void {
    column.forEach((entry, slot) => {
      const kept = slot + 1 < column.length ? choose(this.movesUp[slot], column[slot + 1], entry) : entry;
      const enable = all(this.moves, this.filled[slot - 1] ?? TRUE);
      this.shared.drive(entry, choose(this.staysFilled(slot), kept, pushed), { like: pushed, enable });
    });
  }
}

export function queueOf(shared: SharedBuilder, depth: Logic, push: Logic, pop: Logic, keys: readonly Logic[]): Queue {
  const make = (): Queue =>
    shared.stores ? storedQueue(shared, depth, push, pop, keys) : new RegisterQueue(shared, depth, push, pop, keys);
  return shared.once(["queue", depth, push, pop, keys], make);
}

function storedQueue(shared: SharedBuilder, depth: Logic, push: Logic, pop: Logic, keys: readonly Logic[]): Queue {
  const holdsMatch = shared.storeOutput("queue_holds", FALSE);
  const columns: { value: Logic; oldest: string }[] = [];
  shared.afterwards(() =>
    shared.stores?.push({
      kind: "queue",
      depth: numberOf(depth),
      push: isTrue(push),
      pop: isTrue(pop),
      clear: shared.reset,
      keys: keys.length > 0 ? { push: keys[0], pop: keys[1] } : undefined,
      holdsMatch: holdsMatch.name,
      columns,
      message: outOfRoom("queue", depth),
    }),
  );
  return {
    holdsMatch,
    oldest(value) {
      const oldest = shared.storeOutput("queue_oldest", value);
      columns.push({ value, oldest: oldest.name });
      return oldest;
    },
  };
}

/** A count for each key, in a table of `depth` entries. An entry whose count is 0 is free. */
export function tally(shared: SharedBuilder, depth: Logic, up: Logic, clear: Logic, key: Logic): Logic {
  const name = shared.names.fresh("tally");
  const [zero, one, most] = [0, 1, 2 ** COUNT_WIDTH - 1].map((value) => constant(COUNT_WIDTH, value));
  const entries = Array.from({ length: Math.min(numberOf(depth), shared.mostDepth) }, (_, slot) => {
    const { register, value: count } = shared.declareClearable(`${name}_count_${slot}`);
    const heldKey = shared.declare(`${name}_key_${slot}`);
    const used = differs(count, zero);
    return {
      register,
      count,
      heldKey,
      used,
      matches: shared.wire(`${name}_matches_${slot}`, all(used, same(heldKey, key))),
    };
  });
  const found = shared.wire(`${name}_found`, any(...entries.map(({ matches }) => matches)));
  const value = shared.wire(
    `${name}_value`,
    choose(found, firstOf(entries.map(({ matches, count }) => [matches, count])), zero),
  );

  shared.afterwards(() => {
    const enable = shared.wire(`${name}_changes`, any(up, clear, shared.reset, shared.wasReset));
    const next = shared.wire(`${name}_next`, choose(clear, zero, binary("+", value, differs(value, most))));
    let seeksRoom: Logic = shared.wire(`${name}_enters`, all(up, not(clear), not(found), not(shared.reset)));
    for (const [slot, { register, count, heldKey, used, matches }] of entries.entries()) {
      const enters = all(seeksRoom, not(used));
      shared.drive(
        register,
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
    addCapacity(shared, "tally", depth, seeksRoom);
  });
  return value;
}
