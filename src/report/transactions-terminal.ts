// Transactions for a terminal: the table of `rtd log`, its statistics, and what `rtd diff` found.
import { counted, formatTime, printable, sum } from "../base/index.js";
import type { TransactionRecord } from "../check/index.js";
import type { BusDiff, BusStatistics, DiffReport, RecordPair } from "../transactions/index.js";
import { indent, paint, type TerminalOptions } from "./terminal-style.js";

/** A table shows this many of a transaction's beats. */
const SHOWN_BEATS = 8;
/** The columns of a log, and their widths, are settled on this many transactions. */
const SETTLING_ROWS = 500;

export const COLUMNS = ["start", "end", "bus", "kind", "address", "id", "beats", "cycles", "response", "data"] as const;
export type Column = (typeof COLUMNS)[number];
const RIGHT_ALIGNED: ReadonlySet<string> = new Set(["start", "end", "beats", "cycles"]);

/** Whether a strobe of the beat is low. Data of 8 bits a strobe has two digits for each. */
function isPartial(data: string, strobes: string): boolean {
  return strobes.includes("x", 2) || BigInt(strobes) !== (1n << BigInt(Math.ceil((data.length - 2) / 2))) - 1n;
}

/** The beats from `first` on, each with its strobes after a `/` unless all are high, and then the other fields. */
function dataText({ data = [], strobes, fields = {}, beats }: TransactionRecord, first: number): string {
  const cut = (values: readonly string[], all: number): string[] => {
    const shown = values.slice(first, first + SHOWN_BEATS);
    return [...(first > 0 ? ["..."] : []), ...shown, ...(first + shown.length < all ? ["..."] : [])];
  };
  const words = data.map((word, beat) =>
    strobes && isPartial(word, strobes[beat]) ? `${word}/${strobes[beat].slice(2)}` : word,
  );
  const others = Object.entries(fields).map(([name, value]) => {
    const values = value.split(" ");
    return `${name}=${values.length > 1 ? cut(values, values.length).join(",") : value}`;
  });
  return [...(words.length > 0 ? cut(words, beats) : []), ...others].join(" ");
}

export function cellsOf(
  record: TransactionRecord,
  timescale: string | undefined,
  firstBeat = 0,
): Record<Column, string> {
  const { start, end, bus, kind, address = "", id = "", beats, cycles = "", response = "", aborted } = record;
  return {
    start: formatTime(start, timescale),
    end: end === undefined ? "open" : formatTime(end, timescale),
    bus,
    kind,
    address,
    id,
    beats: String(beats),
    cycles: String(cycles),
    response: aborted ? "aborted" : response,
    data: dataText(record, firstBeat),
  };
}

/** The columns that tell these rows something. */
export function columnsFor(rows: readonly Record<Column, string>[]): Column[] {
  const isPlain = (column: Column, cell: string): boolean =>
    cell === "" || (column === "beats" && cell === "1") || (column === "bus" && cell === rows[0].bus);
  return COLUMNS.filter((column) => !rows.every((row) => isPlain(column, row[column])));
}

/** Pads cells to the widest of their column so far. */
class Aligner {
  private readonly widths: number[] = [];

  constructor(private readonly right: readonly boolean[]) {}

  measure(cells: readonly string[]): void {
    for (const [index, cell] of cells.entries()) this.widths[index] = Math.max(this.widths[index] ?? 0, cell.length);
  }

  line(cells: readonly string[]): string {
    this.measure(cells);
    const padded = cells.map((cell, index) =>
      this.right[index] ? cell.padStart(this.widths[index]) : cell.padEnd(this.widths[index]),
    );
    return printable(padded.join("  ").trimEnd());
  }
}

function aligned(rows: readonly (readonly string[])[], right: readonly boolean[]): string[] {
  const aligner = new Aligner(right);
  for (const row of rows) aligner.measure(row);
  return rows.map((row) => aligner.line(row));
}

/** The table of a log, which is printed while the dump is still being read. Each call returns the text that is ready. */
export class TransactionTable {
  private waiting: Record<Column, string>[] = [];
  private layout: { readonly columns: readonly Column[]; readonly aligner: Aligner } | undefined;

  add(record: TransactionRecord, timescale: string | undefined): string {
    const cells = cellsOf(record, timescale);
    if (this.layout) return `${this.layout.aligner.line(this.layout.columns.map((column) => cells[column]))}\n`;
    // A later row may need any column.
    return this.waiting.push(cells) < SETTLING_ROWS ? "" : this.settle(COLUMNS);
  }

  end(): string {
    if (this.waiting.length === 0) return "";
    const columns = columnsFor(this.waiting);
    return (columns.includes("bus") ? "" : `${printable(this.waiting[0].bus)}\n`) + this.settle(columns);
  }

  private settle(columns: readonly Column[]): string {
    const aligner = new Aligner(columns.map((column) => RIGHT_ALIGNED.has(column)));
    const rows = [columns, ...this.waiting.splice(0).map((cells) => columns.map((column) => cells[column]))];
    for (const row of rows) aligner.measure(row);
    this.layout = { columns, aligner };
    return rows.map((row) => `${aligner.line(row)}\n`).join("");
  }
}

const rounded = (value: number): string => String(Number(value.toPrecision(3)));

function rateText(bytesPerSecond: number): string {
  const power = Math.min(4, Math.max(0, Math.floor(Math.log10(bytesPerSecond) / 3)));
  return `${rounded(bytesPerSecond / 1000 ** power)} ${["B", "kB", "MB", "GB", "TB"][power]}/s`;
}

function statisticsLines(statistics: BusStatistics): string[] {
  const { bus, protocol, timescale, unit, span, bytesPerCycle, bytesPerSecond, kinds, stalls } = statistics;
  const heading = `${printable(bus)} (${protocol}): ${counted(sum(kinds.map(({ count }) => count)), "transaction")}`;
  if (kinds.length + stalls.length === 0) return [heading];
  const amount = (value: number): string => (unit === "cycles" ? String(value) : formatTime(String(value), timescale));
  const rows = kinds.map(({ kind, count, failed, aborted, unfinished, beats, bytes, latency }) => [
    kind,
    ...[count, failed, aborted, unfinished, beats, bytes].map(String),
    ...(latency ? [latency.least, latency.median, latency.p99, latency.most].map(amount) : []),
  ]);
  const titles = [
    "kind",
    "count",
    "failed",
    "aborted",
    "open",
    "beats",
    "bytes",
    `latency${unit === "cycles" ? " in cycles" : ""}: least`,
    "median",
    "p99",
    "most",
  ];
  const rates = [
    bytesPerCycle !== undefined && `${rounded(bytesPerCycle)} bytes a cycle`,
    bytesPerSecond !== undefined && rateText(bytesPerSecond),
  ];
  const period =
    span &&
    `from ${formatTime(span.from, timescale)} to ${formatTime(span.to, timescale)}${span.cycles ? `, ${counted(span.cycles, "cycle")}` : ""}`;
  const stalled = stalls.map(
    ({ party, transfer, stalls: count, cycles, longest }) =>
      `the ${party} stalled the ${transfer} ${counted(count, "time")}, for ${counted(cycles, "cycle")} in all and ${longest} at most`,
  );
  return [
    heading,
    ...indent([
      ...aligned(
        [titles, ...rows],
        titles.map((_, index) => index > 0),
      ),
      ...(period ? [`throughput: ${[...rates.filter(Boolean), period].join(", ")}`] : []),
      ...(stalled.length > 0 || unit !== "cycles" ? stalled : ["nobody stalled"]),
    ]),
  ];
}

export function formatStatistics(statistics: readonly BusStatistics[]): string {
  return statistics.map((each) => `${statisticsLines(each).join("\n")}\n`).join("\n");
}

const firstUnequal = (a: readonly string[] = [], b: readonly string[] = []): number =>
  Array.from({ length: Math.max(a.length, b.length) }).findIndex((_, beat) => a[beat] !== b[beat]);

/** The parts in which two transactions differ, and the first beat that does. */
function contrast(a: TransactionRecord, b: TransactionRecord): { parts: string[]; beat: number } {
  const same = (x: unknown, y: unknown): boolean => JSON.stringify(x) === JSON.stringify(y);
  const plain = (["kind", "address", "beats", "strobes", "response"] as const).filter(
    (part) => !same(a[part], b[part]),
  );
  const fields = Object.keys(a.fields ?? {}).filter(
    (name) => b.fields?.[name] !== undefined && a.fields?.[name] !== b.fields[name],
  );
  const beat = firstUnequal(a.data, b.data);
  const data = beat < 0 ? [] : [a.beats > 1 ? `data, from beat ${beat + 1}` : "data"];
  const burst = plain.length === 0 && !same(a.addresses, b.addresses) ? ["the addresses of their beats"] : [];
  return { parts: [...plain, ...burst, ...fields, ...data], beat };
}

function differenceLines({ difference }: BusDiff, report: DiffReport): string[] {
  if (!difference) return [];
  const { a, b, before } = difference;
  const at = (side: "a" | "b", { start }: TransactionRecord): string =>
    `at ${formatTime(start, report[side].timescale)} in ${printable(report[side].trace)}`;
  const { parts, beat } = a && b ? contrast(a, b) : { parts: [], beat: 0 };
  const lacks = (side: "a" | "b", record: TransactionRecord): string =>
    `the ${record.kind} ${at(side, record)} is not in ${printable(report[side === "a" ? "b" : "a"].trace)}`;
  const sentence =
    a && b
      ? `the ${a.kind} ${at("a", a)} and the ${b.kind} ${at("b", b)} differ${parts.length > 0 ? ` in ${parts.join(", ")}` : ""}`
      : a
        ? lacks("a", a)
        : b
          ? lacks("b", b)
          : "";

  const startOf = (side: "a" | "b", pair: RecordPair): string =>
    pair[side] ? formatTime(pair[side].start, report[side].timescale) : "";
  const row = (
    mark: string,
    pair: RecordPair,
    firstBeat: number,
  ): { lead: string[]; cells: Record<Column, string> }[] => {
    const record = pair.a ?? pair.b;
    return record
      ? [
          {
            lead: [mark, startOf("a", pair), startOf("b", pair)],
            cells: { ...cellsOf(record, undefined, firstBeat), bus: "" },
          },
        ]
      : [];
  };
  const first = beat < SHOWN_BEATS ? 0 : beat - 2;
  const rows = [...before.flatMap((pair) => row("", pair, 0)), ...row("<", { a }, first), ...row(">", { b }, first)];
  const columns = columnsFor(rows.map(({ cells }) => cells)).filter(
    (column) => !["start", "end", "cycles"].includes(column),
  );
  const table = [
    ["", "in A", "in B", ...columns],
    ...rows.map(({ lead, cells }) => [...lead, ...columns.map((column) => cells[column])]),
  ];
  return [sentence, ...aligned(table, [false, true, true, ...columns.map((column) => RIGHT_ALIGNED.has(column))])];
}

export function formatDiff(report: DiffReport, options: TerminalOptions = {}): string {
  const { verdict, buses, uncompared } = report;
  const lines = buses.flatMap((bus) => {
    const name = printable(`${bus.a === bus.b ? bus.a : `${bus.a} and ${bus.b}`} (${bus.protocol})`);
    const { a, b } = bus.counts;
    const count = a === b ? counted(a, "transaction") : `${a} and ${b} transactions`;
    if (!bus.difference) return `${paint("pass", "same", options)}    ${name}: ${count}`;
    return [`${paint("fail", "differs", options)} ${name}: ${count}`, ...indent(differenceLines(bus, report))];
  });
  const why =
    buses.length > 0 ? "no bus that both dumps have carried a transaction" : "the dumps have no bus in common";
  const isEmpty = verdict === "unknown" && buses.every(({ counts }) => counts.a === 0 || counts.b === 0);
  const doubts = uncompared.map((text) => `${paint("unknown", "not compared", options)}: ${printable(text)}`);
  return [...lines, ...doubts, ...(isEmpty ? [`nothing to compare: ${why}`] : [])].map((line) => `${line}\n`).join("");
}
