import { RECORD_WORDS, TAG_DUMP_OFF, TAG_FRACTION, TAG_TIME } from "../../trace/index.js";
import { Crew } from "./crew.js";
import { STRETCH_WORDS } from "./history.js";
import type { Run, Runner } from "./runner.js";
import { MILLIONTHS } from "./times.js";
import { Unclocked } from "./unclocked.js";

/** The diagrams that step on one edge of one clock. */
interface Domain {
  readonly cell: number;
  readonly level: number;
  readonly runners: readonly Runner[];
  readonly crews: readonly Crew[];
  /** The mask of the runners whose inputs have changed since the last step. */
  changed: number;
  /** Some crew needs the next step though no input changes. */
  awake: boolean;
  steps: number;
}

/** Turns a dump's records into steps. */
export class Stepper {
  private readonly domains: Domain[];
  private readonly unclocked: Unclocked[] = [];
  /** The values with the present time's changes; `run.values` lacks them until that time ends. */
  private readonly latest: Int32Array;
  /** For each slot, the mask of the runners that read it. */
  private readonly readers: Int32Array;
  private readonly touched: Int32Array;
  private readonly isTouched: Uint8Array;
  private touchedCount = 0;
  private fraction = 0;
  private started = false;
  private wentOff = false;
  private isOff = false;

  constructor(
    private readonly run: Run,
    private readonly runners: readonly Runner[],
  ) {
    this.latest = run.values.slice();
    this.readers = new Int32Array(run.slots.count);
    this.touched = new Int32Array(run.slots.count + 1);
    this.isTouched = new Uint8Array(run.slots.count);
    const bits = new Map(runners.map((runner, index) => [runner, 1 << (index % 32)]));
    const edges = new Map<number, Runner[]>();
    for (const [runner, bit] of bits) {
      for (const signal of runner.inputs.values()) for (const slot of run.slots.of(signal)) this.readers[slot] |= bit;
      const edge = runner.edge && 2 * runner.edge.slot + runner.edge.level;
      if (edge === undefined) this.unclocked.push(new Unclocked(runner, run));
      else if (edges.has(edge)) edges.get(edge)?.push(runner);
      else edges.set(edge, [runner]);
    }
    this.domains = [...edges].map(([edge, members]) => ({
      cell: edge & ~1,
      level: edge & 1,
      runners: members,
      crews: Crew.form(members, (runner) => bits.get(runner) ?? -1, run),
      changed: 0,
      awake: true,
      steps: 0,
    }));
  }

  /** Returns false once there is no need to read on. */
  take(records: Int32Array): boolean {
    const { run } = this;
    for (let from = 0; from < records.length && !run.stopped; from += STRETCH_WORDS) {
      const stretch = records.subarray(from, from + STRETCH_WORDS);
      run.history.keep(stretch, this.latest, this.started ? [run.time[0], run.time[1]] : undefined);
      this.apply(stretch);
    }
    return !run.stopped;
  }

  /** `lastTimeIncomplete`: some changes at the last time may be lost, which only a clocked step cannot see. */
  finish(lastTimeIncomplete: boolean): void {
    const complete = !this.run.stopped;
    if (this.started && complete) this.endTime(!lastTimeIncomplete);
    this.gather();
    for (const { runners, steps } of this.domains) for (const runner of runners) runner.finish(steps, complete);
    for (const { runner, steps } of this.unclocked) runner.finish(steps, complete);
    this.run.history.flush();
  }

  private apply(records: Int32Array): void {
    const { latest, touched, isTouched, run } = this;
    const { time } = run;
    let { touchedCount } = this;
    for (let at = 0; at < records.length; at += RECORD_WORDS) {
      const tag = records[at];
      if (tag >= 0) {
        latest[2 * tag] = records[at + 1];
        latest[2 * tag + 1] = records[at + 2];
        touched[touchedCount] = tag;
        touchedCount += 1 - isTouched[tag];
        isTouched[tag] = 1;
      } else if (tag === TAG_TIME) {
        const high = records[at + 2] >>> 0;
        const rest = (records[at + 1] >>> 0) + this.fraction / MILLIONTHS;
        if (this.started && (rest !== time[1] || high !== time[0])) {
          this.touchedCount = touchedCount;
          this.endTime(true);
          if (run.stopped) return;
          touchedCount = 0;
        }
        time[0] = high;
        time[1] = rest;
        this.fraction = 0;
        this.started = true;
      } else if (tag === TAG_FRACTION) {
        this.fraction = records[at + 1];
      } else {
        this.isOff = tag === TAG_DUMP_OFF;
        this.wentOff ||= this.isOff;
      }
    }
    this.touchedCount = touchedCount;
  }

  private endTime(stepUnclocked: boolean): void {
    const { domains, unclocked, latest } = this;
    const { values } = this.run;
    for (let index = 0; index < unclocked.length; index++) {
      unclocked[index].approach();
      unclocked[index].compare(latest);
    }
    if (this.wentOff || this.isOff !== this.run.off) this.switchDumping();
    for (let index = 0; index < domains.length; index++) {
      const domain = domains[index];
      const { cell, level } = domain;
      const isEdge = (latest[cell] & 1) === level && (values[cell] & 1) !== level;
      if (isEdge && ((latest[cell + 1] | values[cell + 1]) & 1) === 0) this.stepDomain(domain);
    }
    const woken = this.commit();
    if (woken !== 0) for (let index = 0; index < domains.length; index++) domains[index].changed |= woken;
    if (stepUnclocked) for (let index = 0; index < unclocked.length; index++) unclocked[index].arrive();
  }

  private switchDumping(): void {
    this.gather();
    if (this.wentOff) for (const runner of this.runners) runner.abort();
    this.run.off = this.isOff;
    this.wentOff = false;
  }

  private gather(): void {
    for (const domain of this.domains) {
      for (const crew of domain.crews) crew.gather(domain.steps);
      domain.awake = true;
    }
  }

  private stepDomain(domain: Domain): void {
    const { crews, changed } = domain;
    const step = ++domain.steps;
    if (changed === 0 && !domain.awake) return;
    let awake = false;
    for (let index = 0; index < crews.length; index++) awake = crews[index].step(step, changed) || awake;
    domain.awake = awake;
    domain.changed = 0;
  }

  /** Moves the present time's changes into the values, and returns the mask of the runners that read them. */
  private commit(): number {
    const { latest, touched, isTouched, readers } = this;
    const { values } = this.run;
    let woken = 0;
    for (let index = this.touchedCount - 1; index >= 0; index--) {
      const slot = touched[index];
      isTouched[slot] = 0;
      values[2 * slot] = latest[2 * slot];
      values[2 * slot + 1] = latest[2 * slot + 1];
      woken |= readers[slot];
    }
    this.touchedCount = 0;
    return woken;
  }
}
