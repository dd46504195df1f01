// The transactions of a dump, as they end: one by one as records, as CSV, or counted.
import { InputError, parseDuration } from "../base/index.js";
import type { TransactionRecord } from "../check/index.js";
import { type BusListener, Decoder } from "./decoder.js";
import type { BusProbe, Detail, SampledBus } from "./probe.js";
import { CSV_HEADING, CsvWriter, recordOf, TextBuffer } from "./records.js";
import { type BusStatistics, StatisticsCounter } from "./statistics.js";
import { Outcome, type Transaction } from "./transaction.js";
import { type BusOptions, type FoundBuses, readBuses, type Watcher } from "./watch.js";

export interface LogOptions extends BusOptions {
  /** Only transactions that begin from, and up to, a time such as `1.5us`. A bare number counts the dump's ticks. */
  readonly from?: string;
  readonly to?: string;
}

export interface LogSummary {
  readonly trace: string;
  readonly timescale?: string;
  readonly buses: readonly { readonly name: string; readonly protocol: string }[];
  readonly count: number;
  readonly warnings: readonly string[];
  /** Why a bus was not followed to the end. */
  readonly problems: readonly string[];
}

/** CSV is handed over in pieces of about this many bytes. */
const CSV_CHUNK = 1 << 16;

/** In femtoseconds, or in ticks if it has no unit. */
function readTime(text: string): { ticks: number } | { femtoseconds: bigint } {
  if (/^#?\d+$/.test(text)) return { ticks: Number(text.replace("#", "")) };
  const femtoseconds = parseDuration(text.replace(/[\u00b5\u03bc]/, "u"));
  if (femtoseconds !== undefined) return { femtoseconds };
  throw new InputError(`"${text}" is no time; write it like 150ns or 1.5us, or as a number of the dump's ticks`);
}

function windowOf({ from, to }: LogOptions, tick: bigint): [from: number, to: number] {
  const ticks = (text: string): number => {
    const time = readTime(text);
    return "ticks" in time
      ? time.ticks
      : Number(time.femtoseconds / tick) + Number(time.femtoseconds % tick) / Number(tick);
  };
  const [first, last] = [from === undefined ? 0 : ticks(from), to === undefined ? Infinity : ticks(to)];
  if (first > last) throw new InputError(`the time ${to} is before ${from}`);
  return [first, last];
}

/** Where the transactions go. */
interface LogSink {
  /** Returns false to stop. */
  take(transaction: Transaction): boolean;
  stalled?(bus: string): BusListener["stalled"];
}

/** Hands on the transactions of the chosen buses in the order of their ends, and of the buses where those are equal. */
class LogWatcher implements Watcher {
  readonly probes: readonly BusProbe[];
  count = 0;
  decoders: Decoder[] = [];
  private readonly window: readonly [number, number];
  private batch: Transaction[] = [];
  private wantsMore = true;

  constructor(
    readonly found: FoundBuses,
    options: LogOptions,
    detail: Detail,
    private readonly sink: LogSink,
  ) {
    const named = options.buses?.map((text) => found.named(text, detail)) ?? [];
    const buses = found.all.filter((bus) =>
      named.length > 0 ? named.some((probe) => probe.bus === bus) : !found.copies.has(bus),
    );
    this.probes = found.probes(buses, detail);
    this.window = windowOf(options, found.tick);
  }

  begin(buses: readonly SampledBus[]): void {
    const [from, to] = this.window;
    const ended = (transaction: Transaction): void => {
      // An offer that was taken back never happened.
      if (
        transaction.start < from ||
        transaction.start > to ||
        (!transaction.accepted && transaction.outcome === Outcome.Aborted)
      )
        return;
      if (buses.length > 1) this.batch.push(transaction);
      else this.emit(transaction);
    };
    this.decoders = buses.map((sampled) => {
      const stalled = this.sink.stalled?.(sampled.name);
      return new Decoder(sampled, {
        ended,
        stalled:
          stalled && ((name, stall, cycles, time) => time >= from && time <= to && stalled(name, stall, cycles, time)),
      });
    });
  }

  take(rows: readonly Int32Array[]): boolean {
    const { decoders } = this;
    for (const [index, decoder] of decoders.entries()) decoder.decodeAll(rows[index]);
    const time = decoders.reduce((latest, { now }) => Math.max(latest, now.time), 0);
    for (const decoder of decoders) decoder.advance(time);
    this.flush();
    const to = this.window[1];
    const isOwed = (decoder: Decoder): boolean =>
      decoder.offersBeat || decoder.underWay().some(({ start }) => start <= to);
    return this.wantsMore && (time <= to || decoders.some(isOwed));
  }

  end(time: number): void {
    for (const decoder of this.decoders) decoder.finish(time);
    this.flush();
  }

  private flush(): void {
    for (const transaction of this.batch.sort((a, b) => a.end - b.end)) this.emit(transaction);
    this.batch = [];
  }

  private emit(transaction: Transaction): void {
    if (!this.wantsMore) return;
    this.count++;
    this.wantsMore = this.sink.take(transaction);
  }
}

async function readLog(
  path: string,
  options: LogOptions,
  counts: boolean,
  sinkFor: (found: FoundBuses) => LogSink,
): Promise<LogSummary> {
  const { from, to, ...selection } = options;
  for (const time of [from, to]) if (time !== undefined) readTime(time);
  let watcher: LogWatcher | undefined;
  // What has been printed cannot be taken back, so only figures can wait for a second reading with another clock.
  const warnings = await readBuses(path, { ...selection, onePass: !counts }, (found) => {
    watcher = new LogWatcher(found, options, { extras: !counts, responseStalls: counts }, sinkFor(found));
    return watcher;
  });
  return {
    trace: watcher?.found.trace ?? path,
    timescale: watcher?.found.timescale,
    buses: watcher?.probes.map(({ bus: { name, protocol } }) => ({ name, protocol })) ?? [],
    count: watcher?.count ?? 0,
    warnings,
    problems: watcher?.decoders.flatMap(({ problem }) => problem ?? []) ?? [],
  };
}

/** Calls `each` with every transaction as it ends, and last with those that never did. It may return false to stop. */
export function logDump(
  path: string,
  options: LogOptions,
  each: (record: TransactionRecord, timescale: string | undefined) => unknown,
): Promise<LogSummary> {
  return readLog(path, options, false, ({ timescale }) => ({
    take: (transaction) => each(recordOf(transaction), timescale) !== false,
  }));
}

/** The same as CSV. The bytes are valid only during the call of `write`, which may return false to stop. */
export async function logDumpAsCsv(
  path: string,
  options: LogOptions,
  write: (bytes: Uint8Array) => unknown,
): Promise<LogSummary> {
  const out = new TextBuffer();
  out.text(CSV_HEADING);
  const summary = await readLog(path, options, false, ({ timescale }) => {
    const csv = new CsvWriter(out, timescale);
    return {
      take(transaction) {
        csv.write(transaction);
        return out.length < CSV_CHUNK || write(out.takeBytes()) !== false;
      },
    };
  });
  write(out.takeBytes());
  return summary;
}

/** Counts, latencies, throughput and stalls, for each bus. */
export async function dumpStatistics(
  path: string,
  options: LogOptions = {},
): Promise<LogSummary & { statistics: BusStatistics[] }> {
  let counters = new Map<string, { counter: StatisticsCounter; clocked: boolean }>();
  let tick: bigint | undefined;
  const summary = await readLog(path, options, true, (found) => {
    counters = new Map(
      found.all.map(({ name, clock }) => [name, { counter: new StatisticsCounter(), clocked: clock !== undefined }]),
    );
    tick = found.timescale === undefined ? undefined : found.tick;
    return {
      take(transaction) {
        counters.get(transaction.format.bus)?.counter.add(transaction);
        return true;
      },
      stalled: (bus) => (name, stall, cycles) => counters.get(bus)?.counter.addStall(name, stall, cycles),
    };
  });
  const statistics = summary.buses.flatMap(({ name, protocol }): BusStatistics[] => {
    const { counter, clocked } = counters.get(name) ?? {};
    return counter
      ? [
          {
            bus: name,
            protocol,
            timescale: summary.timescale,
            unit: clocked ? "cycles" : "ticks",
            ...counter.totals(tick),
          },
        ]
      : [];
  });
  return { ...summary, statistics };
}
