// Keeps the latest records, so that the waveform round a failure can be rebuilt even when the dump is a pipe.

import { copyInto } from "../../base/index.js";
import { type Binding, describeSource } from "../../bind/index.js";
import { RECORD_WORDS, type Signal, TAG_FRACTION, TAG_TIME } from "../../trace/index.js";
import type { Waveform } from "../results.js";
import { digitsOfPieces, edgeOf, isEdge, type Slots, slotsOf } from "./slots.js";
import { MILLIONTHS, ticksBetween, timeText } from "./times.js";

const STEPS_BEFORE = 20;
const STEPS_AFTER = 3;
/** A stretch has room for this many changes of each slot, within these bounds. */
const [RECORDS_PER_SLOT, LEAST_RECORDS, MOST_RECORDS] = [16, 2 ** 15, 2 ** 19];

const stretchWordsFor = ({ count }: Slots): number =>
  RECORD_WORDS * Math.min(Math.max(RECORDS_PER_SLOT * count, LEAST_RECORDS), MOST_RECORDS);

export interface WaveformRequest {
  readonly binding: Binding<Signal>;
  readonly names: readonly string[];
  readonly time: readonly [high: number, rest: number];
  /** The failing step is one on the dump's last values. */
  readonly isPastEnd: boolean;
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

export class History {
  /** The most words that `keep` takes at once. */
  readonly stretchWords: number;
  private older: Stretch;
  private newer: Stretch;
  private requests: WaveformRequest[] = [];

  static bytesFor(slots: Slots): number {
    return 16 * stretchWordsFor(slots);
  }

  /** The records are kept at this address, in the memory of the first `values`, where the stepper reads them. */
  constructor(
    private readonly slots: Slots,
    values: Int32Array,
    at: number,
  ) {
    this.stretchWords = stretchWordsFor(slots);
    [this.older, this.newer] = [0, 1].map((half) => ({
      values: values.slice(),
      records: new Int32Array(values.buffer, at + 8 * half * this.stretchWords, 2 * this.stretchWords),
      length: 0,
      time: undefined,
    }));
  }

  get isFull(): boolean {
    return this.newer.length >= this.stretchWords;
  }

  /** Forgets the older stretch, and begins one from these values. */
  turn(values: Int32Array, time: readonly [number, number] | undefined): void {
    this.flush();
    [this.older, this.newer] = [this.newer, this.older];
    this.newer.values.set(values);
    this.newer.time = time;
    this.newer.length = 0;
  }

  /** Returns the address of the copy. */
  keep(records: Int32Array): number {
    const { newer } = this;
    const at = newer.records.byteOffset + 4 * newer.length;
    copyInto(records, newer.records, newer.length);
    newer.length += records.length;
    return at;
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

  private rebuild({ binding, names, time, isPastEnd, labels }: WaveformRequest): Waveform {
    const edge = edgeOf(binding, this.slots);
    const rows = names.flatMap((name) => {
      const source = binding.sources.get(name);
      if (!source || "constant" in source) return [];
      return { name, path: describeSource(source).replace(/^!/, ""), pieces: this.slots.piecesOf(source) };
    });
    const pieces = [...rows.flatMap((row) => row.pieces), ...(edge ? [edge.clock, edge.enable ?? edge.clock] : [])];
    const cells = slotsOf(pieces).flatMap(([slot]) => [2 * slot, 2 * slot + 1]);
    const steps: { high: number; rest: number; words: Int32Array }[] = [];
    const before = this.older.values.slice();
    let stepsAfter = -1;
    const addStep = (high: number, rest: number, values: Int32Array, isFailing: boolean): void => {
      const isSurplus = stepsAfter < 0 && steps.length > STEPS_BEFORE;
      const words = (isSurplus && steps.shift()?.words) || new Int32Array(cells.length);
      for (let index = 0; index < cells.length; index++) words[index] = values[cells[index]];
      steps.push({ high, rest, words });
      if (stepsAfter >= 0 || isFailing) stepsAfter++;
    };
    this.replay((high, rest, values) => {
      const sinceFailure = isPastEnd ? -1 : ticksBetween(time[0], time[1], high, rest);
      const isStep = edge ? isEdge(edge, before, values) : cells.some((cell) => values[cell] !== before[cell]);
      // A deadline, or the end of the dump, need not fall on any step.
      if (stepsAfter < 0 && sinceFailure > 0) addStep(time[0], time[1], before, true);
      if (isStep || sinceFailure === 0) addStep(high, rest, edge ? before : values, sinceFailure === 0);
      for (let index = 0; index < cells.length; index++) before[cells[index]] = values[cells[index]];
      return stepsAfter < STEPS_AFTER;
    });
    if (stepsAfter < 0) addStep(time[0], time[1], before, true);

    const columns = steps.map(({ words }) => {
      for (const [index, cell] of cells.entries()) before[cell] = words[index];
      return rows.map((row) => digitsOfPieces(row.pieces, before));
    });
    return {
      times: steps.map(({ high, rest }) => timeText(high, rest)),
      rows: rows.map(({ name, path }, row) => ({ name, path, values: columns.map((column) => column[row]) })),
      failing: steps.length - 1 - stepsAfter,
      labels,
    };
  }
}
