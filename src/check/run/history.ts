import { signalPath } from "../../base/index.js";
import { RECORD_WORDS, type Signal, TAG_FRACTION, TAG_TIME } from "../../trace/index.js";
import type { Waveform } from "../results.js";
import type { Slots } from "./slots.js";
import { MILLIONTHS, ticksBetween, timeText } from "./times.js";

/** The most words that `keep` takes at once. */
export const STRETCH_WORDS = RECORD_WORDS * 32768;
const STEPS_BEFORE = 20;
const STEPS_AFTER = 3;

export interface WaveformRequest {
  readonly signals: ReadonlyMap<string, Signal>;
  /** The names that the diagram sees inverted, which are shown as it saw them. */
  readonly inverted: ReadonlySet<string>;
  /** The clock's slot, and its level after an edge. */
  readonly edge: { readonly slot: number; readonly level: number } | undefined;
  readonly time: readonly [high: number, rest: number];
  readonly labels: Waveform["labels"];
  deliver(waveform: Waveform): void;
}

/** Some of the dump's records, with the values that held before them. */
interface Stretch {
  readonly values: Int32Array;
  readonly records: Int32Array;
  length: number;
  time: readonly [number, number] | undefined;
}

/** Keeps the latest records, so that the waveform round a failure can be rebuilt even when the dump is a pipe. */
export class History {
  private older: Stretch;
  private newer: Stretch;
  private requests: WaveformRequest[] = [];

  constructor(private readonly slots: Slots) {
    [this.older, this.newer] = [0, 1].map(() => ({
      values: slots.unknownValues(),
      records: new Int32Array(2 * STRETCH_WORDS + RECORD_WORDS),
      length: 0,
      time: undefined,
    }));
  }

  /** `values` and `time` are those that held before these records. */
  keep(records: Int32Array, values: Int32Array, time: readonly [number, number] | undefined): void {
    if (this.newer.length >= STRETCH_WORDS) {
      this.flush();
      [this.older, this.newer] = [this.newer, this.older];
      this.newer.values.set(values);
      this.newer.time = time;
      this.newer.length = 0;
    }
    this.newer.records.set(records, this.newer.length);
    this.newer.length += records.length;
  }

  /** The answer is put off, so that it can show some steps after the failure too. */
  request(request: WaveformRequest): void {
    this.requests.push(request);
  }

  flush(): void {
    for (const request of this.requests.splice(0)) request.deliver(this.rebuild(request));
  }

  /** Calls `visit` at the end of each time, with the values that hold then, until it returns false. */
  private replay(visit: (high: number, rest: number, values: Int32Array) => boolean): void {
    const values = this.older.values.slice();
    let time = this.older.time;
    let fraction = 0;
    for (const { records, length } of [this.older, this.newer]) {
      for (let at = 0; at < length; at += RECORD_WORDS) {
        const tag = records[at];
        if (tag >= 0) {
          values[2 * tag] = records[at + 1];
          values[2 * tag + 1] = records[at + 2];
        } else if (tag === TAG_FRACTION) {
          fraction = records[at + 1] / MILLIONTHS;
        } else if (tag === TAG_TIME) {
          const [high, rest] = [records[at + 2] >>> 0, (records[at + 1] >>> 0) + fraction];
          if (time && (high !== time[0] || rest !== time[1]) && !visit(time[0], time[1], values)) return;
          [time, fraction] = [[high, rest], 0];
        }
      }
    }
    if (time) visit(time[0], time[1], values);
  }

  private rebuild({ signals, inverted, edge, time, labels }: WaveformRequest): Waveform {
    const watched = [...signals.values()].flatMap((signal) => this.slots.of(signal)).concat(edge?.slot ?? []);
    const cells = watched.flatMap((slot) => [2 * slot, 2 * slot + 1]);
    const steps: { high: number; rest: number; words: number[] }[] = [];
    const before = this.older.values.slice();
    let stepsAfter = -1;
    const addStep = (high: number, rest: number, values: Int32Array): void => {
      steps.push({ high, rest, words: cells.map((cell) => values[cell]) });
      if (stepsAfter < 0 && steps.length > STEPS_BEFORE + 1) steps.shift();
      if (stepsAfter >= 0 || ticksBetween(time[0], time[1], high, rest) >= 0) stepsAfter++;
    };
    const levelOf = (values: Int32Array, slot: number): number =>
      (values[2 * slot] & 1) + 2 * (values[2 * slot + 1] & 1);
    this.replay((high, rest, values) => {
      const sinceFailure = ticksBetween(time[0], time[1], high, rest);
      const isStep = edge
        ? levelOf(values, edge.slot) === edge.level && levelOf(before, edge.slot) === 1 - edge.level
        : cells.some((cell) => values[cell] !== before[cell]);
      // A deadline, or the end of the dump, need not fall on any step.
      if (stepsAfter < 0 && sinceFailure > 0) addStep(time[0], time[1], before);
      if (isStep || sinceFailure === 0) addStep(high, rest, edge ? before : values);
      for (const cell of cells) before[cell] = values[cell];
      return stepsAfter < STEPS_AFTER;
    });
    if (stepsAfter < 0) addStep(time[0], time[1], before);

    const valuesOf = (name: string, signal: Signal): string[] =>
      steps.map(({ words }) => {
        for (const [index, cell] of cells.entries()) before[cell] = words[index];
        const digits = this.slots.digits(signal, before);
        return inverted.has(name) ? digits.replace(/[01]/g, (digit) => (digit === "0" ? "1" : "0")) : digits;
      });
    return {
      times: steps.map(({ high, rest }) => timeText(high, rest)),
      rows: [...signals].map(([name, signal]) => ({ name, path: signalPath(signal), values: valuesOf(name, signal) })),
      failing: steps.length - 1 - stepsAfter,
      labels,
    };
  }
}
