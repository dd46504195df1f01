// One bus, or one scope's diagrams, at work: a kernel's state in memory, and a score for each of its rules.

import type { Binding } from "../../bind/index.js";
import type { Signal } from "../../trace/index.js";
import { Clock, Head } from "../kernel/addresses.js";
import type { Kernel } from "../kernel/kernel.js";
import { COUNTERS, Event } from "../kernel/layout.js";
import { PIECE_WORDS } from "../kernel/state.js";
import { EVENT_DUMP_OFF } from "../probes.js";
import type { Group } from "./groups.js";
import type { Listener, Machine } from "./machine.js";
import { Rule } from "./rule.js";
import { slotsOf } from "./slots.js";
import type { StepCode } from "./step-code.js";

/** A rule that is still not checked this many steps after a gap is waiting for a reset, and the user should know. */
const STEPS_TO_RECOVER = 8;

/** How the reset and the traffic have been seen to lie to one another. */
export interface ResetLog {
  /** Steps on which some other input had changed. */
  trafficInReset: number;
  /** The time of the second such step in reset; the first may be no more than the reset's own effect. */
  trafficTime?: string;
  /** The start of the first pulse that came and went between two steps. */
  unsampledTime?: string;
}

export class Instance implements Listener {
  readonly base: number;
  readonly rules: readonly Rule[];
  readonly resetLog: ResetLog = { trafficInReset: 0 };
  readonly kernel: Kernel;
  /** The time of the gap from which rules have yet to recover. */
  private gap: { readonly time: string; readonly steps: number } | undefined;
  /** Something has happened in JavaScript, which the state in memory does not show. */
  private hasTold = false;
  /** What each step adds to the counters while nothing else changes. */
  private countsAtRest: Float64Array | undefined;

  constructor(
    readonly machine: Machine,
    readonly group: Group,
    private readonly code: StepCode,
    waiverOf: (binding: Binding<Signal>) => string | undefined,
  ) {
    const { kernel } = code;
    const { words } = machine;
    this.kernel = kernel;
    this.base = machine.reserve(kernel.layout.bytes);
    machine.listeners.set(this.base, this);
    words[(this.base + Head.kernel) >> 2] = code.index;
    group.sources.forEach((source, name) => {
      const pieces = machine.slots.piecesOf(source);
      const first = (this.base + (kernel.inputsAt.get(name) ?? 0)) / 4;
      for (let index = 0; index < pieces.length; index++) {
        words[first + PIECE_WORDS * index] = Clock.values + 8 * pieces[index].slot;
        words[first + PIECE_WORDS * index + 1] = pieces[index].skew;
      }
    });
    const bindings = kernel.layout.rows ? [] : group.bindings;
    this.rules = bindings.map(
      (binding, index) => new Rule(binding, kernel.rules[index], machine, this.base, waiverOf(binding)),
    );
  }

  /** Each slot that these of its signals lie in, with the mask of their bits in it. */
  slotsNamed(names: readonly string[]): [slot: number, mask: number][] {
    const { group, machine } = this;
    return slotsOf(
      names.flatMap((name) => {
        const source = group.sources.get(name);
        return source ? machine.slots.piecesOf(source) : [];
      }),
    );
  }

  /** A double of its head. */
  get(cell: Head): number {
    return this.machine.doubles[(this.base + cell) >> 3];
  }

  set(cell: Head, value: number): void {
    this.machine.doubles[(this.base + cell) >> 3] = value;
  }

  /** Steps taken or slept through. */
  get steps(): number {
    return this.get(Head.taken);
  }

  get inReset(): boolean {
    return this.machine.words[(this.base + Head.inReset) >> 2] !== 0;
  }

  /** An asynchronous reset has come since the latest step, so what is open would be aborted by the next. */
  get isResetPending(): boolean {
    return this.kernel.layout.asyncRegisters.some((name) => this.isSet(name));
  }

  /** Takes a step, at which the timers' time is `now`. */
  step(now: number): void {
    this.machine.step(this.base, now);
    if (this.gap) this.afterStep();
  }

  /** Has the stepper tell of the next step that it gives. */
  askAfterStep(): void {
    this.machine.setFlag(this.base + Head.asks, true);
  }

  afterStep(): void {
    if (this.gap && this.steps >= this.gap.steps + STEPS_TO_RECOVER) this.noteStale();
    this.machine.setFlag(this.base + Head.asks, this.gap !== undefined);
  }

  /**
   * Takes a step of a clocked instance. If further ones with the same inputs would change nothing but counters, it
   * returns the number of the first that a bound makes different; otherwise 0.
   */
  stepAndTryRest(): number {
    const { bytes } = this.machine;
    const [from, to] = [this.base + this.kernel.stateAt, this.base + this.kernel.layout.stateEnd];
    const [state, counters] = [Buffer.from(bytes.subarray(from, to)), this.counters().slice()];
    const now = this.steps;
    this.hasTold = false;
    this.step(now);
    if (this.hasTold || this.gap || bytes.compare(state, 0, state.length, from, to) !== 0) return 0;
    this.countsAtRest = this.counters().map((count, index) => count - counters[index]);
    return this.rules.reduce((earliest, rule) => Math.min(earliest, rule.nextThreshold(now)), Infinity);
  }

  /** Some input but the reset had changed before the step just taken. */
  noteTraffic(): void {
    const { resetLog } = this;
    if (!this.inReset) this.set(Head.trafficOutside, this.get(Head.trafficOutside) + 1);
    else if (++resetLog.trafficInReset === 2) resetLog.trafficTime = this.machine.timeText;
  }

  /** Counts the steps that were slept through, up to this many in all. */
  catchUp(steps: number): void {
    const counters = this.counters();
    for (const [index, count] of this.countsAtRest?.entries() ?? []) counters[index] += count * (steps - this.steps);
    this.set(Head.steps, steps - 1);
    this.set(Head.taken, steps);
    this.machine.words[(this.base + Head.stepWord) >> 2] = steps;
  }

  /** Looks at the values between two steps: sets what is set asynchronously, and finds `inReset`. */
  glance(): void {
    this.machine.link(this.kernel.between)(this.base);
  }

  /** Dumping is turned off. Open transactions are aborted, and what the rules remember goes stale. */
  openGap(): void {
    const { machine, kernel, base } = this;
    for (const rule of this.rules) rule.openGap();
    for (const { automaton } of kernel.rules) {
      const at = automaton.gap && kernel.registerAt(automaton.gap.opened);
      if (at !== undefined) machine.words[(base + at) >> 2] = 1;
    }
    this.gap = { time: machine.timeText, steps: this.steps };
    this.askAfterStep();
    if (!kernel.layout.rows) return;
    const { usedAt, at } = kernel.layout.rows;
    const row = [EVENT_DUMP_OFF, this.steps, Math.floor(machine.time[1]), machine.time[0]];
    machine.words.set(row, (base + at + machine.words[(base + usedAt) >> 2]) >> 2);
    machine.words[(base + usedAt) >> 2] += 4 * row.length;
    machine.setFlag(Clock.rowsAreDue, true);
  }

  /** A probe's rows since the last call. They are valid until its next step. */
  takeRows(): Int32Array {
    const { words } = this.machine;
    const { usedAt = 0, at = 0 } = this.kernel.layout.rows ?? {};
    const [first, used] = [(this.base + at) >> 2, words[(this.base + usedAt) >> 2] >> 2];
    words[(this.base + usedAt) >> 2] = 0;
    return words.subarray(first, first + used);
  }

  /** The dump has ended. */
  finish(): void {
    if (this.gap && this.steps > this.gap.steps + 1) this.noteStale();
  }

  tell(event: number, index: number, word: number): void {
    if (event === Event.unknown) {
      this.code.stepFourState(this.base);
      return;
    }
    this.hasTold = true;
    if (event === Event.rowsFull) this.machine.setFlag(Clock.rowsAreDue, true);
    else if (event !== Event.overflowed) this.rules[index]?.tell(event, word);
    else {
      const { holdsMatch, message } = this.kernel.queues[index];
      for (const rule of this.rules) if (rule.code.member.queues.includes(holdsMatch)) rule.giveUp(message);
    }
  }

  private counters(): Float64Array {
    const first = (this.base + Head.bytes) >> 3;
    return this.machine.doubles.subarray(first, first + COUNTERS * this.rules.length);
  }

  private isSet(register: string): boolean {
    const at = this.kernel.registerAt(register);
    return at !== undefined && this.machine.words[(this.base + at) >> 2] !== 0;
  }

  private noteStale(): void {
    for (const rule of this.rules) {
      const { gap } = rule.code.automaton;
      if (gap && (this.isSet(gap.opened) || this.isSet(gap.stale))) rule.sightings.staleSince ??= this.gap?.time;
    }
    this.gap = undefined;
  }
}
