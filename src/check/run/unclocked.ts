// Gives an unclocked diagram its steps: one at each change of its signals, and one at each deadline.
import { Head } from "../kernel/addresses.js";
import type { Instance } from "./instance.js";
import type { Readers, Reading } from "./readers.js";
import { LONGEST_UNITS, longestBound, ticksBetween } from "./times.js";

export class Unclocked {
  private readonly units: number;
  private readonly reading: Reading;
  /** Threes: the index of a word of the values, the bits of it that are read, and those bits at the latest step. */
  private readonly seen: Int32Array;
  /** The reset's part of `seen` ends here. */
  private readonly resetEnd: number;
  private lookedAt = -1;
  private readonly sharedDeadline: WebAssembly.Module | undefined;
  /** The time from which timers count. It moves on now and then, to keep their readings exact. */
  private originHigh = 0;
  private originRest = 0;
  private now = 0;
  /** No deadline comes before this. */
  private calmUntil = 0;
  private due = true;

  constructor(
    readonly instance: Instance,
    readers: Readers,
  ) {
    const { kernel } = instance;
    this.units = kernel.options.units?.perTick ?? 1;
    const ofReset = instance.slotsNamed(kernel.layout.resetSignals);
    const slots = [...ofReset, ...instance.slotsNamed(kernel.layout.otherSignals)];
    this.resetEnd = 6 * ofReset.length;
    this.reading = readers.add(slots.map(([slot]) => slot));
    this.seen = Int32Array.from(slots.flatMap(([slot, mask]) => [2 * slot, mask, 0, 2 * slot + 1, mask, 0]));
    this.sharedDeadline = kernel.sharedDeadline;
  }

  /** Takes the steps at deadlines before the present time, whose changes are not yet in the values. */
  approach(): void {
    const { time } = this.instance.machine;
    const high = time[0];
    const rest = time[1];
    this.now = Math.round(ticksBetween(this.originHigh, this.originRest, high, rest) * this.units);
    if (this.now >= this.calmUntil) {
      let deadline = this.deadline();
      for (; deadline < this.now; deadline = this.deadline()) {
        time[0] = this.originHigh;
        time[1] = this.originRest + deadline / this.units;
        this.instance.step(deadline);
      }
      time[0] = high;
      time[1] = rest;
      this.due ||= deadline === this.now;
      // Many transactions are looked through only as far as the present.
      this.calmUntil = this.instance.kernel.rules[0].automaton.mostOpen > 1 ? 0 : deadline;
    }
    if (this.now > 2 * LONGEST_UNITS) this.moveOrigin();
  }

  /** Takes the step at the present time, if there is one. */
  arrive(): void {
    const { changedLast } = this.reading;
    const lastChange = changedLast === this.lookedAt ? -1 : this.compare();
    this.lookedAt = changedLast;
    if (!this.due && lastChange < 0) return;
    this.instance.step(this.now);
    if (lastChange >= this.resetEnd && this.instance.steps > 1) this.instance.noteTraffic();
    this.due = false;
    this.calmUntil = 0;
  }

  /** There is no step until dumping is on again, and then there is one. */
  openGap(): void {
    this.instance.openGap();
    this.calmUntil = Infinity;
    this.due = true;
  }

  /** Returns the last place in `seen` that has changed, or -1. */
  private compare(): number {
    let last = -1;
    const { seen } = this;
    const { values } = this.instance.machine;
    for (let at = 0; at < seen.length; at += 3) {
      const bits = values[seen[at]] & seen[at + 1];
      if (bits !== seen[at + 2]) last = at;
      seen[at + 2] = bits;
    }
    return last;
  }

  private deadline(): number {
    const { machine, base, rules } = this.instance;
    const earliest = rules[0]?.deadline(this.now) ?? Infinity;
    if (!this.sharedDeadline) return earliest;
    machine.doubles[(base + Head.deadline) >> 3] = earliest;
    machine.link(this.sharedDeadline)(base);
    // A deadline that ran out in a gap of the dump is met by the first step after it.
    return Math.max(machine.doubles[(base + Head.deadline) >> 3], machine.doubles[(base + Head.now) >> 3] + 1);
  }

  private moveOrigin(): void {
    const { machine, base, kernel, rules } = this.instance;
    const shift = (time: number): number => Math.max(time - this.now, -2 * LONGEST_UNITS);
    for (const rule of rules) {
      const { automaton } = rule.code;
      if (longestBound(kernel.merged, machine.policy.tick) > LONGEST_UNITS && rule.counts.open > 0)
        rule.giveUp("a bound is longer than 2^51 ticks");
      if (!automaton.diagram.tick) rule.shiftTimers(shift);
    }
    for (const at of [Head.now, ...kernel.timersAt.values()])
      machine.doubles[(base + at) >> 3] = shift(machine.doubles[(base + at) >> 3]);
    [this.originHigh, this.originRest] = machine.time;
    this.calmUntil -= this.now;
    this.now = 0;
  }
}
