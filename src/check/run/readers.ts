// Tells an instance whether any of its inputs has changed, at the cost of one store for each change in the dump.
// Slots that have the same readers form a class, and the class keeps the number of the time of its latest change.
import type { Machine } from "./machine.js";

/** One reader's view of its slots. */
export class Reading {
  /** The address of each class's double. */
  classes: readonly number[] = [];

  constructor(
    private readonly doubles: Float64Array,
    readonly slots: readonly number[],
  ) {}

  /** The number of the time at which one of them last changed. */
  get changedLast(): number {
    const { classes, doubles } = this;
    let last = 0;
    for (let index = 0; index < classes.length; index++) last = Math.max(last, doubles[classes[index] >> 3]);
    return last;
  }
}

export class Readers {
  private readonly classOf: Int32Array;
  private readonly readings: Reading[] = [];
  private classCount = 1;

  constructor(private readonly machine: Machine) {
    const { count } = machine.slots;
    this.classOf = new Int32Array(machine.memory.buffer, machine.reserve(4 * count), count);
  }

  /** The reading works once `finish` has been called. */
  add(slots: readonly number[]): Reading {
    const { classOf, classCount: firstNew } = this;
    const split = new Map<number, number>();
    for (let index = 0; index < slots.length; index++) {
      const old = classOf[slots[index]];
      if (old >= firstNew) continue;
      if (!split.has(old)) split.set(old, this.classCount++);
      classOf[slots[index]] = split.get(old) as number;
    }
    const reading = new Reading(this.machine.doubles, slots);
    this.readings.push(reading);
    return reading;
  }

  /** Gives each class its double, and returns the address of the table that has each slot's. */
  finish(): number {
    const { classOf, machine } = this;
    const addresses = new Int32Array(this.classCount);
    for (let slot = 0; slot < classOf.length; slot++) classOf[slot] = addresses[classOf[slot]] ||= machine.reserve(8);
    for (const reading of this.readings) reading.classes = [...new Set(reading.slots.map((slot) => classOf[slot]))];
    return classOf.byteOffset;
  }
}
