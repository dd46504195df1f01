// Counts what a bus carried, in memory that does not grow with the dump: figures for `log --stats`, and the summary
// that a page draws.
import { cached, sum } from "../base/index.js";
import type { BusTraffic, Latency, TransactionRecord } from "../check/index.js";
import type { Stall } from "../diagram/index.js";
import { recordOf, ticksText } from "./records.js";
import { Outcome, type Transaction, WordCursor } from "./transaction.js";

/** Latencies below this are counted exactly, and higher ones to this many parts. */
const EXACT_BELOW = 4096;
/** A time line has between half this many slices and this many. */
const MOST_SLICES = 256;
const MOST_BUCKETS = 48;
const DRAWN_BEATS = 4;

type Bucket = { -readonly [K in keyof Latency["buckets"][number]]: number };

class Histogram {
  private readonly small: number[] = [];
  private readonly large = new Map<number, Bucket>();

  add(value: number): void {
    if (value >= EXACT_BELOW) {
      this.addLarge(value);
      return;
    }
    while (this.small.length <= value) this.small.push(0);
    this.small[value]++;
  }

  /** Rising. */
  buckets(): Bucket[] {
    const small = this.small.flatMap((count, value) => (count > 0 ? { least: value, most: value, count } : []));
    return [...small, ...[...this.large.values()].sort((a, b) => a.least - b.least)];
  }

  private addLarge(value: number): void {
    const step = 2 ** Math.floor(Math.log2((2 * value) / EXACT_BELOW));
    const bucket = cached(this.large, value - (value % step), () => ({ least: value, most: value, count: 0 }));
    bucket.least = Math.min(bucket.least, value);
    bucket.most = Math.max(bucket.most, value);
    bucket.count++;
  }
}

/** From the first offer to the end: in cycles or, on a bus with no clock, in ticks. */
const latencyOf = (transaction: Transaction): number =>
  transaction.format.clocked ? transaction.cycles : transaction.end - transaction.start;

export interface LatencyFigures {
  readonly least: number;
  readonly median: number;
  readonly p99: number;
  readonly most: number;
}

export interface KindStatistics {
  readonly kind: string;
  /** Those that are complete. The rest of the figures are theirs. */
  readonly count: number;
  readonly failed: number;
  readonly aborted: number;
  readonly unfinished: number;
  readonly beats: number;
  readonly bytes: number;
  readonly latency?: LatencyFigures;
}

export interface StallStatistics {
  /** Who held the transfers up. */
  readonly party: string;
  /** Such as `write data`. */
  readonly transfer: string;
  readonly stalls: number;
  readonly cycles: number;
  readonly longest: number;
}

export interface BusStatistics {
  readonly bus: string;
  readonly protocol: string;
  readonly timescale?: string;
  /** That of the latencies. */
  readonly unit: "cycles" | "ticks";
  /** From the first start to the last end, over which throughput is taken. */
  readonly span?: { readonly from: string; readonly to: string; readonly cycles?: number };
  readonly bytesPerCycle?: number;
  readonly bytesPerSecond?: number;
  readonly kinds: readonly KindStatistics[];
  readonly stalls: readonly StallStatistics[];
}

function bitCount(word: number): number {
  let count = 0;
  for (let rest = word; rest !== 0; rest &= rest - 1) count++;
  return count;
}

const cursor = new WordCursor(false);

/** Those that it names, by its size and strobes. */
function bytesOf(transaction: Transaction): number {
  const { format, beats, words } = transaction;
  const { dataBits, dataWords, strobeBits, stride } = format;
  let count = 0;
  if (format.isAccess && format.addressUnit === "bytes") {
    for (cursor.begin(transaction); cursor.next(); ) count += bitCount(cursor.mask);
    return count;
  }
  for (let beat = 0; beat < beats; beat++) {
    let strobes = 0;
    for (let at = beat * stride + 2 * dataWords; at < (beat + 1) * stride - 1; at++) strobes += bitCount(words[at]);
    count +=
      strobeBits === 0 || (strobes === 0 && format.kind === "read") ? dataBits : (strobes * dataBits) / strobeBits;
  }
  return Math.ceil(count / 8);
}

function figuresOf(buckets: readonly Bucket[]): LatencyFigures | undefined {
  const total = sum(buckets.map(({ count }) => count));
  const ranked = (share: number): number => {
    let seen = 0;
    const reaches = ({ count }: Bucket): boolean => {
      seen += count;
      return seen >= share * total;
    };
    return buckets.find(reaches)?.least ?? 0;
  };
  if (total === 0) return undefined;
  return { least: buckets[0].least, median: ranked(0.5), p99: ranked(0.99), most: buckets[buckets.length - 1].most };
}

type Mutable<T> = { -readonly [K in keyof T]: T[K] };

export class StatisticsCounter {
  private readonly kinds = new Map<string, Mutable<Omit<KindStatistics, "latency">> & { latencies: Histogram }>();
  private readonly stalls = new Map<Stall, Mutable<StallStatistics>>();
  private first: Transaction | undefined;
  private last: Transaction | undefined;
  /** Steps are numbered in 32 bits, so the span is summed as it grows. */
  private cycles = 1;

  add(transaction: Transaction): void {
    const { kind } = transaction.format;
    const counts = cached(this.kinds, kind, () => ({
      kind,
      count: 0,
      failed: 0,
      aborted: 0,
      unfinished: 0,
      beats: 0,
      bytes: 0,
      latencies: new Histogram(),
    }));
    if (transaction.outcome !== Outcome.Complete) {
      counts[transaction.outcome === Outcome.Aborted ? "aborted" : "unfinished"]++;
      return;
    }
    counts.count++;
    if (transaction.failed) counts.failed++;
    counts.beats += transaction.beats;
    counts.bytes += bytesOf(transaction);
    counts.latencies.add(latencyOf(transaction));
    const { first = transaction, last } = this;
    this.first = transaction.start < first.start ? transaction : first;
    this.cycles +=
      ((first.startStep - this.first.startStep) >>> 0) +
      (last ? (transaction.endStep - last.endStep) >>> 0 : transaction.cycles);
    this.last = transaction;
  }

  addStall(declaration: string, stall: Stall, cycles: number): void {
    const { party, kind } = stall;
    const counts = cached(this.stalls, stall, () => ({
      party,
      transfer: `${declaration} ${kind}`,
      stalls: 0,
      cycles: 0,
      longest: 0,
    }));
    counts.stalls++;
    counts.cycles += cycles;
    counts.longest = Math.max(counts.longest, cycles);
  }

  /** `tick` is in femtoseconds, if the dump gives it. */
  totals(
    tick: bigint | undefined,
  ): Pick<BusStatistics, "span" | "bytesPerCycle" | "bytesPerSecond" | "kinds" | "stalls"> {
    const { first, last, cycles } = this;
    const kinds = [...this.kinds.values()].map(({ latencies, ...counts }) => ({
      ...counts,
      latency: figuresOf(latencies.buckets()),
    }));
    const stalls = [...this.stalls.values()].sort((a, b) => b.cycles - a.cycles);
    if (!first || !last) return { kinds, stalls };
    const { clocked } = first.format;
    const bytes = sum(kinds.map((each) => each.bytes));
    // The first transfer takes a cycle too.
    const ticks = (last.end - first.start) * (clocked && cycles > 1 ? cycles / (cycles - 1) : 1);
    return {
      span: { from: ticksText(first.start), to: ticksText(last.end), cycles: clocked ? cycles : undefined },
      bytesPerCycle: clocked ? bytes / cycles : undefined,
      bytesPerSecond: tick !== undefined && ticks > 0 ? (bytes * 1e15) / (ticks * Number(tick)) : undefined,
      kinds,
      stalls,
    };
  }
}

/** Joins neighbours until few enough are left to draw. */
function coarsened(buckets: readonly Bucket[]): Bucket[] {
  const [least, most] = [buckets[0]?.least ?? 0, buckets.at(-1)?.most ?? 0];
  const width = buckets.length <= MOST_BUCKETS ? 1 : Math.ceil((most - least + 1) / MOST_BUCKETS);
  const joined = new Map<number, Bucket>();
  for (const bucket of buckets) {
    const into = cached(joined, Math.floor((bucket.least - least) / width), () => ({ ...bucket, count: 0 }));
    into.most = bucket.most;
    into.count += bucket.count;
  }
  return [...joined.values()];
}

/** The first transactions of a bus, how many ended in each slice of time, and their latencies. */
export class TrafficSummary {
  private readonly first: TransactionRecord[] = [];
  private readonly kinds: { kind: string; slices: Float64Array; latencies: Histogram }[] = [];
  private count = 0;
  private from = 0;
  /** The ticks in a slice, which double whenever the slices run out. */
  private width = 1;
  private used = 0;

  constructor(private readonly drawn: number) {}

  add(transaction: Transaction): void {
    if (this.count++ < this.drawn) this.first.push(recordOf(transaction, DRAWN_BEATS));
    if (this.count === 1) this.from = transaction.start;
    while (transaction.end - this.from >= MOST_SLICES * this.width) this.widen();
    const { kinds } = this;
    const { kind } = transaction.format;
    let index = 0;
    while (index < kinds.length && kinds[index].kind !== kind) index++;
    if (index === kinds.length) kinds.push({ kind, slices: new Float64Array(MOST_SLICES), latencies: new Histogram() });
    const slice = ((transaction.end - this.from) / this.width) | 0;
    if (slice >= this.used) this.used = slice + 1;
    if (transaction.outcome !== Outcome.Complete) return;
    kinds[index].slices[slice]++;
    kinds[index].latencies.add(latencyOf(transaction));
  }

  totals(): Pick<BusTraffic, "count" | "from" | "to" | "first" | "kinds"> {
    const { count, from, first, used } = this;
    const sorted = this.kinds.toSorted((a, b) => (a.kind < b.kind ? -1 : 1));
    const kinds = sorted.map(({ kind, slices, latencies }) => ({
      kind,
      slices: [...slices.subarray(0, used)],
      latencies: coarsened(latencies.buckets()),
    }));
    return { count, from: ticksText(from), to: ticksText(from + used * this.width), first, kinds };
  }

  private widen(): void {
    for (const { slices } of this.kinds) {
      for (let index = 0; index < MOST_SLICES / 2; index++) slices[index] = slices[2 * index] + slices[2 * index + 1];
      slices.fill(0, MOST_SLICES / 2);
    }
    this.width *= 2;
    this.used = Math.ceil(this.used / 2);
  }
}
