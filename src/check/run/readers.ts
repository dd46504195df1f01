// Tells an instance whether any of its inputs has changed, at the cost of one store for each change in the dump.
// Slots that have the same readers form a class, and the class keeps the number of the time of its latest change.

/** One reader's view of its slots. */
export class Reading {
  classes: readonly number[] = [];

  constructor(
    private readonly changedAt: Float64Array,
    readonly slots: readonly number[],
  ) {}

  /** The number of the time at which one of them last changed. */
  get changedLast(): number {
    const { classes, changedAt } = this;
    let last = 0;
    for (let index = 0; index < classes.length; index++)
      if (changedAt[classes[index]] > last) last = changedAt[classes[index]];
    return last;
  }
}

export class Readers {
  readonly classOf: Int32Array;
  readonly changedAt: Float64Array;
  private readonly readings: Reading[] = [];
  private classCount = 1;

  constructor(slotCount: number) {
    this.classOf = new Int32Array(slotCount);
    this.changedAt = new Float64Array(slotCount);
  }

  /** The reading works once `finish` has been called. */
  add(slots: readonly number[]): Reading {
    const split = new Map<number, number>();
    for (const slot of new Set(slots)) {
      const old = this.classOf[slot];
      if (!split.has(old)) split.set(old, this.classCount++);
      this.classOf[slot] = split.get(old) as number;
    }
    const reading = new Reading(this.changedAt, slots);
    this.readings.push(reading);
    return reading;
  }

  /** Numbers the classes from 0 on. */
  finish(): void {
    const numbers = new Map([...new Set(this.classOf)].map((old, number) => [old, number]));
    this.classOf.set(this.classOf.map((old) => numbers.get(old) as number));
    for (const reading of this.readings)
      reading.classes = [...new Set(reading.slots.map((slot) => this.classOf[slot]))];
  }
}
