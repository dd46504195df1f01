import { numberOf, outOfRoom } from "./depth.js";
import { all, any, choose, FALSE, firstOf, isTrue, not, same, TRUE } from "./logic.js";
import type { Logic, Reference } from "./model.js";
import type { SharedBuilder } from "./shared.js";

/**
 * A queue in registers, with its oldest entry in slot 0 and no gaps. A pop takes out the oldest entry with the
 * wanted key, and those behind it move up.
 */
class Queue {
  /** An entry with the wanted key is in the queue. */
  readonly holdsMatch: Logic;
  private readonly name: string;
  private readonly filled: Reference[];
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
    const depth = numberOf(size);
    this.name = shared.names.fresh("queue");
    const slots = Array.from({ length: depth }, (_, slot) => slot);
    const pop = shared.wire(`${this.name}_pop`, isTrue(popValue));
    this.filled = slots.map((slot) => shared.declare(`${this.name}_filled_${slot}`));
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
      const enable = shared.wire(`${this.name}_changes`, any(this.moves, shared.reset));
      for (const slot of slots) {
        const entered = slot === 0 ? push : all(push, this.staysFilled(slot - 1));
        shared.drive(this.filled[slot], all(not(shared.reset), any(this.staysFilled(slot), entered)), { enable });
      }
      shared.capacities.push({
        exceeded: all(push, not(shared.reset), this.staysFilled(depth - 1)),
        message: outOfRoom("queue", size),
        shortened: shared.shortened.has(size),
      });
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

export function queueOf(
  shared: SharedBuilder,
  depth: Logic,
  push: Logic,
  pop: Logic,
  keys: readonly Logic[],
): Pick<Queue, "holdsMatch" | "oldest"> {
  const make = (): Pick<Queue, "holdsMatch" | "oldest"> =>
    shared.stores ? storedQueue(shared, depth, push, pop, keys) : new Queue(shared, depth, push, pop, keys);
  return shared.once(["queue", depth, push, pop, keys], make);
}

function storedQueue(
  shared: SharedBuilder,
  depth: Logic,
  push: Logic,
  pop: Logic,
  keys: readonly Logic[],
): Pick<Queue, "holdsMatch" | "oldest"> {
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
