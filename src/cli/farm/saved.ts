import { isDeepStrictEqual } from "node:util";
import { errorMessage, InputError, printable, readText } from "../../base/index.js";
import { overallVerdict } from "../../check/index.js";
import type { ProveReport } from "../../prove/index.js";
import { reportVerdict } from "../../prove/index.js";
import type { FarmReport } from "./join.js";
import { vetCheckReport, vetProveReport } from "./report-shapes.js";
import { Misfit, type Vet } from "./vet.js";

export const MAX_REPORT_BYTES = 256 * 2 ** 20;

export type SavedReport = FarmReport | ProveReport;

export function isProof(report: SavedReport): report is ProveReport {
  return "command" in report && report.command === "prove";
}

function parse(path: string): SavedReport {
  const text = readText(path, MAX_REPORT_BYTES);
  if (text.trim() === "") throw new InputError(`${path}: empty; the run that was to write it did not finish`);
  let value: { format?: unknown } | null;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path}: not a whole report from --json: ${printable(errorMessage(error))}`);
  }
  if (value?.format === 1) return value as SavedReport;
  const cause =
    typeof value?.format === "number"
      ? `its format is ${value.format}, and this version of rtd reads format 1`
      : "not a report from `rtd check --json` or `rtd prove --json`";
  throw new InputError(`${path}: ${cause}`);
}

function checkContradiction({ verdict, results, errors, dumps, shard }: FarmReport): string | undefined {
  const wrong = results.findIndex((result) => (result.verdict === "fail") !== result.failed > 0);
  if (wrong >= 0) return `the verdict of results[${wrong}] does not fit its count of failures`;
  if (verdict !== overallVerdict(results, errors)) return `its verdict, ${verdict}, does not fit its results`;
  const reported = new Set([...results, ...errors].map(({ trace }) => trace));
  const lacking = dumps?.find((dump) =>
    dump.verdict === "skipped" ? verdict !== "fail" : dump.verdict !== "vacuous" && !reported.has(dump.trace),
  );
  if (lacking) return `it has no results for ${lacking.trace}`;
  const traces = dumps?.map(({ trace }) => trace);
  return shard && !isDeepStrictEqual(traces, shard.items) ? "it does not list the dumps of its shard" : undefined;
}

function proofContradiction({ verdict, results, nonzeno, shard }: ProveReport): string | undefined {
  if (verdict !== reportVerdict(results, nonzeno)) return `its verdict, ${verdict}, does not fit its parts`;
  const parts = results.flatMap((result) => result.parts);
  return shard && parts.length !== shard.items.length ? "it does not list the parts of its shard" : undefined;
}

/** A report that contradicts itself has been edited or damaged, and no part of it can be trusted. */
function vetted<T>(path: string, value: unknown, vet: Vet<T>, contradictionIn: (report: T) => string | undefined): T {
  try {
    const report = vet(value);
    const contradiction = contradictionIn(report);
    if (contradiction) throw new Misfit(contradiction);
    return report;
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw new InputError(`${path}: ${printable(`${error.path.join("").slice(1)} ${error.message}`.trim())}`);
  }
}

export function readCheckReport(path: string): FarmReport {
  return vetted(path, parse(path), vetCheckReport, checkContradiction);
}

export function readReport(path: string): SavedReport {
  const value = parse(path);
  return isProof(value)
    ? vetted(path, value, vetProveReport, proofContradiction)
    : vetted(path, value, vetCheckReport, checkContradiction);
}
