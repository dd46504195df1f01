// Runs `rtd log`: prints what the library hands over, as fast as the reader takes it.
import { printable } from "../../base/index.js";
import { loadProject } from "../../project/index.js";
import { formatStatistics, TransactionTable } from "../../report/index.js";
import {
  type DiffOptions,
  dumpStatistics,
  type LogOptions,
  type LogSummary,
  logDump,
  logDumpAsCsv,
} from "../../transactions/index.js";
import type { BindingFlags, DiagramFlags } from "../flags.js";
import { print, Status, warn } from "../terminal.js";

export interface BusFlags extends DiagramFlags, BindingFlags {
  readonly bus?: readonly string[];
  readonly config?: string | false;
}

export interface LogFlags extends BusFlags {
  readonly csv?: boolean;
  readonly jsonl?: boolean;
  readonly stats?: boolean;
  readonly from?: string;
  readonly to?: string;
}

const CHUNK_CHARACTERS = 1 << 16;

/** Buses are found as `rtd check` finds them, with the project file's names and params. */
export async function busOptionsOf(flags: BusFlags): Promise<LogOptions & DiffOptions> {
  const { options } = await loadProject({ ...flags, protocols: flags.protocol, params: flags.param });
  return {
    selections: options.selections.map((selection) => ({ ...selection, diagrams: undefined })),
    buses: flags.bus,
  };
}

async function printRecords(path: string, options: LogOptions, asJson: boolean): Promise<LogSummary> {
  const table = new TransactionTable();
  let text = "";
  const summary = await logDump(path, options, (record, timescale) => {
    text += asJson ? `${JSON.stringify({ ...record, timescale })}\n` : table.add(record, timescale);
    if (text.length < CHUNK_CHARACTERS) return true;
    const isRead = print(text);
    text = "";
    return isRead;
  });
  print(text + table.end());
  return summary;
}

async function printStatistics(path: string, options: LogOptions, asJson: boolean): Promise<LogSummary> {
  const { statistics, ...summary } = await dumpStatistics(path, options);
  print(asJson ? statistics.map((bus) => `${JSON.stringify(bus)}\n`).join("") : formatStatistics(statistics));
  return summary;
}

export async function runLog(path: string, flags: LogFlags): Promise<number> {
  const options = { ...(await busOptionsOf(flags)), from: flags.from, to: flags.to };
  const { trace, buses, count, warnings, problems } = flags.csv
    ? await logDumpAsCsv(path, options, print)
    : await (flags.stats ? printStatistics : printRecords)(path, options, Boolean(flags.jsonl));
  for (const warning of [...warnings, ...problems]) warn(warning);
  if (buses.length === 0)
    console.error(printable(`${trace}: no bus with transactions was found; name one with --protocol and --map`));
  else if (count === 0)
    console.error(printable(`${trace}: no transaction${flags.from || flags.to ? " in that time" : ""}`));
  return buses.length === 0 || problems.length > 0 ? Status.noAnswer : Status.holds;
}
