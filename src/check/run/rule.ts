// One diagram in one place: its score, its failures, and what was seen on the way that may deserve a warning.
import { formatDigits, formatTime } from "../../base/index.js";
import { type Binding, describeSource } from "../../bind/index.js";
import type { Signal } from "../../trace/index.js";
import { Head } from "../kernel/addresses.js";
import { Event, Outcome, Phase } from "../kernel/layout.js";
import type { RuleCode } from "../kernel/rule-code.js";
import type { Failure, SeenValue } from "../results.js";
import { CoverageCollector } from "./coverage.js";
import { shapeOfSource } from "./groups.js";
import type { Machine } from "./machine.js";
import { Overlapping } from "./overlapping.js";
import { digitsOfPieces } from "./slots.js";
import { timeText } from "./times.js";
import { type Cells, type Diagnosis, diagnose, diagnoseUnfinished, type Stamp, stampsOf } from "./transaction.js";

const WAVEFORMS_PER_RESULT = 3;
const MOST_VALUES = 12;

export interface Counts {
  readonly passed: number;
  readonly failed: number;
  readonly aborted: number;
  readonly open: number;
}

/** Each with the time at which it was first seen. */
export interface Sightings {
  /** By the index of the wave. */
  unwatched?: Map<number, string>;
  /** By the index of the variable: those that have taken nothing but x and z. */
  onlyUnknown?: Map<number, string>;
  skipped?: { readonly time: string; readonly start: string };
  staleSince?: string;
  /** How the rule would fail on the values that follow the last edge. */
  lastValues?: Failure;
}

/** An enum's name or a text, if the signal is one. */
function nameOfValue(binding: Binding<Signal>, name: string, digits: string): string | undefined {
  const source = binding.sources.get(name);
  const { enumeration, isText } = source ? shapeOfSource(source) : { enumeration: undefined, isText: false };
  if (!(enumeration || isText) || /[xz]/.test(digits)) return undefined;
  const value = BigInt(`0b${digits}`);
  if (enumeration) return [...enumeration].find(([, each]) => each === value)?.[0];
  const hex = value.toString(16);
  return JSON.stringify(
    Buffer.from(hex.length % 2 ? `0${hex}` : hex, "hex")
      .toString("latin1")
      .replaceAll("\0", ""),
  );
}

export class Rule implements Cells {
  readonly failures: Failure[] = [];
  readonly sightings: Sightings = {};
  readonly coverage: CoverageCollector | undefined;
  /** Why this diagram could not be checked to the end, if it could not. */
  problem: string | undefined;
  /** Failures are noted as `lastValues`, and not counted. */
  isOnTrial = false;
  private readonly overlapping: Overlapping | undefined;
  private failed = 0;
  private atGap: { readonly oldest: Stamp[] | undefined; readonly step: number } | undefined;
  /** The counts for good, once the rule has been given up or closed. */
  private finalCounts: Counts | undefined;

  constructor(
    readonly binding: Binding<Signal>,
    readonly code: RuleCode,
    readonly machine: Machine,
    readonly base: number,
    /** The reason, if failures are waived. */
    readonly waiver: string | undefined,
  ) {
    if (code.kernel.options.coverage) this.coverage = new CoverageCollector(this);
    if (code.automaton.mostOpen > 1) this.overlapping = new Overlapping(this, (outcome) => this.ended(outcome));
  }

  get counts(): Counts {
    const { doubles, words } = this.machine;
    const at = (this.base + this.code.countersAt) >> 3;
    const open = this.overlapping?.open ?? words[(this.base + this.code.openAt) >> 2];
    return this.finalCounts ?? { passed: doubles[at], failed: this.failed, aborted: doubles[at + 1], open };
  }

  /** The steps, or ticks, before the latest step. */
  get steps(): number {
    return this.machine.doubles[(this.base + this.code.stepsAt) >> 3];
  }

  /** The most of those that a transaction took to pass, if the diagram must finish. */
  get longestWait(): number {
    return this.machine.doubles[(this.base + this.code.longestAt) >> 3];
  }

  /** The stamps of the oldest transaction that was open after the latest step, even if a gap has aborted it since. */
  get oldest(): Stamp[] | undefined {
    if (this.problem !== undefined) return undefined;
    if (this.counts.open === 0) return this.atGap?.step === this.latestStep ? this.atGap.oldest : undefined;
    this.overlapping?.visit(() => false);
    return stampsOf(this);
  }

  tell(event: number, word: number): void {
    if (this.problem !== undefined) return;
    const { sightings, machine } = this;
    if (event === Event.overlapping) this.stepOverlapping((word & 1) !== 0, (word & 2) !== 0);
    else if (event === Event.failed) this.fail(word as Phase);
    else if (this.isOnTrial) return;
    else if (event === Event.passed) this.coverage?.add();
    else if (event === Event.exceeded) this.giveUp(this.code.automaton.capacities[word].message);
    else if (event === Event.unwatched)
      sightings.unwatched = (sightings.unwatched ?? new Map()).set(word, machine.timeText);
    else if (event === Event.skipped) {
      const [{ high, rest }] = stampsOf(this);
      sightings.skipped = { time: machine.timeText, start: timeText(high, rest) };
    } else if (word & 1) sightings.onlyUnknown?.delete(word >> 1);
    else if (!sightings.onlyUnknown?.has(word >> 1))
      sightings.onlyUnknown = (sightings.onlyUnknown ?? new Map()).set(word >> 1, machine.timeText);
  }

  openGap(): void {
    this.atGap = { oldest: this.oldest, step: this.latestStep };
    this.abort();
  }

  private get latestStep(): number {
    return this.machine.doubles[(this.base + Head.steps) >> 3];
  }

  private abort(): void {
    const { machine, base, code } = this;
    machine.doubles[((base + code.countersAt) >> 3) + 1] += this.counts.open;
    this.overlapping?.clear();
    machine.words[(base + code.openAt) >> 2] = 0;
  }

  giveUp(reason: string): void {
    if (this.problem !== undefined || this.isOnTrial) return;
    const { diagram, bus, scope } = this.binding;
    const time = formatTime(this.machine.timeText, this.machine.policy.timescale);
    this.problem = `diagram ${diagram.name} in ${bus ?? scope} was not checked beyond ${time}: ${reason}`;
    this.finalCounts = this.counts;
    this.coverage?.close();
    this.overlapping?.clear();
  }

  /** The first step after `now` on which a timer of the open transaction crosses a bound, if steps are what it counts. */
  nextThreshold(now: number): number {
    const { machine, base, code } = this;
    if (code.nowAt !== Head.now || machine.words[(base + code.openAt) >> 2] === 0) return Infinity;
    const dues = code.thresholds.map(
      ({ timer, amount }) => machine.doubles[((base + code.timersAt) >> 3) + timer] + amount,
    );
    return dues.reduce((earliest, due) => (due > now && due < earliest ? due : earliest), Infinity);
  }

  /** With no clock: the earliest time at which a transaction needs a step, or some later time if beyond `horizon`. */
  deadline(horizon: number): number {
    const { machine, base, code } = this;
    if (this.problem !== undefined) return Infinity;
    if (this.overlapping) return this.overlapping.deadline(horizon);
    if (machine.words[(base + code.openAt) >> 2] === 0) return Infinity;
    machine.doubles[(base + Head.deadline) >> 3] = Infinity;
    machine.link(code.deadline)(base);
    return machine.doubles[(base + Head.deadline) >> 3];
  }

  /** Rewrites the time at which each timer started. */
  shiftTimers(shift: (time: number) => number): void {
    const { doubles } = this.machine;
    for (let at = (this.base + this.code.timersAt) >> 3; at < (this.base + this.code.stampsAt) >> 3; at++)
      doubles[at] = shift(doubles[at]);
    this.overlapping?.shiftTimers(shift);
  }

  /** Closes the score. `isComplete` says that the dump was read to its end. */
  close(isComplete: boolean): void {
    const { counts } = this;
    this.finalCounts = counts;
    if (!isComplete || this.problem !== undefined || !this.code.automaton.mustFinishInDump) return;
    const fail = (): boolean => {
      if (this.countFailure()) this.list(diagnoseUnfinished(this));
      return true;
    };
    if (this.overlapping) this.overlapping.visit(fail);
    else if (counts.open > 0) fail();
    this.finalCounts = { ...counts, failed: this.failed, open: 0 };
  }

  private stepOverlapping(abort: boolean, begin: boolean): void {
    const { overlapping, machine, base, code } = this;
    if (!overlapping) return;
    if (abort) this.abort();
    overlapping.step(begin);
    machine.words[(base + code.openAt) >> 2] = overlapping.open > 0 ? 1 : 0;
    if (overlapping.open > overlapping.mostOpen)
      this.giveUp(`more than ${overlapping.mostOpen} transactions are open at once`);
  }

  /** One of many transactions has ended, and is in the cells. */
  private ended(outcome: number): void {
    const { machine, base, code } = this;
    if (outcome === Outcome.failed) {
      this.fail(Phase.any);
      return;
    }
    machine.doubles[(base + code.countersAt) >> 3]++;
    const waited = this.steps - machine.doubles[(base + code.stampsAt) >> 3];
    if (waited > this.longestWait) machine.doubles[(base + code.longestAt) >> 3] = waited;
    if (!this.isOnTrial) this.coverage?.add();
  }

  private fail(phase: Phase): void {
    const show = (name: string, digits: string): string =>
      nameOfValue(this.binding, name, digits) ?? formatDigits(digits);
    if (this.isOnTrial) this.sightings.lastValues ??= this.withValues(diagnose(this, phase, show));
    else if (this.countFailure()) this.list(diagnose(this, phase, show));
  }

  /** Returns whether the failure is to be listed too. */
  private countFailure(): boolean {
    const { policy } = this.machine;
    this.failed++;
    if (this.waiver !== undefined) return false;
    if (policy.failFast && this.binding.advice === undefined) this.machine.stopped = true;
    return this.failures.length < policy.maxFailures;
  }

  private withValues({ failure, signals }: Diagnosis): Failure {
    const { binding, machine } = this;
    const values = signals.flatMap((name): SeenValue[] => {
      const source = binding.sources.get(name);
      if (!source || "constant" in source) return [];
      const digits = digitsOfPieces(machine.slots.piecesOf(source), machine.values);
      return [
        { name, path: describeSource(source), value: nameOfValue(binding, name, digits) ?? formatDigits(digits) },
      ];
    });
    return values.length > 0 ? { ...failure, values: values.slice(0, MOST_VALUES) } : failure;
  }

  private list(diagnosis: Diagnosis): void {
    const { binding, machine } = this;
    const failure = this.withValues(diagnosis);
    const index = this.failures.push(failure) - 1;
    if (binding.bus !== undefined) machine.policy.onFailure?.(binding.bus, failure.time);
    if (index >= WAVEFORMS_PER_RESULT || machine.waveformsLeft-- <= 0) return;
    machine.history.request({
      binding,
      names: this.code.automaton.inputs,
      time: [machine.time[0], machine.time[1]],
      isPastEnd: machine.isPastEnd,
      labels: diagnosis.stamps.map(({ label, high, rest }) => ({ label, time: timeText(high, rest) })),
      deliver: (waveform) => {
        const rows = waveform.rows.map((row) => {
          const names = row.values.map((digits) => nameOfValue(binding, row.name, digits));
          return names.some(Boolean)
            ? { ...row, texts: names.map((name, at) => name ?? formatDigits(row.values[at])) }
            : row;
        });
        this.failures[index] = { ...failure, waveform: { ...waveform, rows } };
      },
    });
  }
}
