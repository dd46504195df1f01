import { counted, printable } from "../../base/index.js";
import { type OutputFlags, writeOutputs } from "../outputs.js";
import { checkStatus, printReport } from "../print-report.js";
import { Status } from "../status.js";
import type { DumpOutcome, FarmReport } from "./join.js";

const MOST_NAMED = 20;

const OUTCOME_WORDS: Readonly<Record<DumpOutcome["verdict"], string>> = {
  pass: "passed",
  fail: "failed",
  error: "could not be checked",
  vacuous: "triggered nothing",
  skipped: "skipped by --fail-fast",
};

function dumpsLine({ dumps = [], shard }: FarmReport): string {
  const counts = Object.entries(OUTCOME_WORDS).flatMap(([verdict, words]) => {
    const count = dumps.filter((dump) => dump.verdict === verdict).length;
    return count > 0 ? `${count} ${words}` : [];
  });
  const which = shard ? ` in shard ${shard.index}/${shard.count}` : "";
  return `${counted(dumps.length, "dump")}${which}${counts.length > 0 ? ": " : ""}${counts.join(", ")}\n`;
}

/** Among thousands of results, the few failures have scrolled away by the end. */
function failedLines({ dumps = [] }: FarmReport): string {
  const failed = dumps.filter(({ verdict }) => verdict === "fail").map(({ trace }) => `failed: ${printable(trace)}`);
  const more = failed.length > MOST_NAMED ? [`and ${failed.length - MOST_NAMED} more`] : [];
  return [...failed.slice(0, MOST_NAMED), ...more].map((line) => `  ${line}\n`).join("");
}

/** Prints and saves the report of many dumps, and returns the exit status. */
export async function conclude(report: FarmReport, flags: OutputFlags): Promise<number> {
  // For an empty shard, the advice on dumps with no bus would mislead.
  if (flags.json || report.dumps?.length !== 0) printReport(report, flags);
  if (!flags.json) process.stdout.write(dumpsLine(report) + failedLines(report));
  await writeOutputs(report, flags);
  const status = checkStatus(report, flags.strict);
  // A dump with no bus in it has no result that could be vacuous.
  const hasIdleDump = flags.strict && report.dumps?.some(({ verdict }) => verdict === "vacuous");
  return status === Status.holds && hasIdleDump ? Status.noAnswer : status;
}
