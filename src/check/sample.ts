import { type Trace, UNKNOWN } from "../bind/index.js";
import { RECORD_WORDS, type Signal, TAG_TIME } from "../trace/index.js";
import type { Slots } from "./run/slots.js";

/** Holds the first records of a dump, from which clocks and resets are told before any step is taken. */
export class Sample {
  readonly batches: Int32Array[] = [];
  records = 0;
  moments = 0;
  private readonly traces: { moments: number[]; levels: number[] }[];

  constructor(private readonly slots: Slots) {
    this.traces = Array.from({ length: slots.count }, () => ({ moments: [], levels: [] }));
  }

  add(records: Int32Array): void {
    this.batches.push(records.slice());
    this.records += records.length / RECORD_WORDS;
    for (let at = 0; at < records.length; at += RECORD_WORDS) {
      if (records[at] === TAG_TIME) this.moments++;
      if (records[at] < 0) continue;
      const { moments, levels } = this.traces[records[at]];
      const level = records[at + 2] === 0 ? records[at + 1] >>> 0 : UNKNOWN;
      if (moments.at(-1) === this.moments) {
        moments.pop();
        levels.pop();
      }
      if (level === (levels.at(-1) ?? UNKNOWN)) continue;
      moments.push(this.moments);
      levels.push(level);
    }
  }

  /** The trace of a signal's lowest word. */
  readonly traceOf = (signal: Signal): Trace => {
    const channel = signal.pieces.at(-1);
    return channel ? this.traces[this.slots.first(channel)] : { moments: [], levels: [] };
  };
}
