// Reads saved reports. One that breaks its schema or contradicts itself is damaged, and no part of it can be trusted.
import { isDeepStrictEqual } from "node:util";
import { errorMessage, InputError, printable, readText, schemaFault } from "../base/index.js";
import { overallVerdict } from "../check/index.js";
import { type ProveReport, reportVerdict } from "../prove/index.js";
import type { FarmReport } from "./join.js";

const MAX_REPORT_BYTES = 256 * 2 ** 20;

export type SavedReport = FarmReport | ProveReport;

export function isProof(report: SavedReport): report is ProveReport {
  return "command" in report && report.command === "prove";
}

function checkContradiction({ verdict, results, errors, unchecked, dumps, shard }: FarmReport): string | undefined {
  const wrong = results.findIndex((result) => (result.verdict === "fail") !== result.failed > 0);
  if (wrong >= 0) return `the verdict of results[${wrong}] does not fit its count of failures`;
  if (verdict !== overallVerdict(results, errors, unchecked))
    return `its verdict, ${verdict}, does not fit its results`;
  const reported = new Set([...results, ...errors].map(({ trace }) => trace));
  const lacking = dumps?.find((dump) =>
    dump.verdict === "skipped" ? verdict !== "fail" : dump.verdict !== "vacuous" && !reported.has(dump.trace),
  );
  if (lacking) return `it has no results for ${lacking.trace}`;
  const traces = dumps?.map(({ trace }) => trace);
  return shard && !isDeepStrictEqual(traces, shard.items) ? "it does not list the dumps of its shard" : undefined;
}

function proofContradiction({ verdict, results, nonzeno, unchecked, shard }: ProveReport): string | undefined {
  if (verdict !== reportVerdict(results, nonzeno, unchecked)) return `its verdict, ${verdict}, does not fit its parts`;
  const parts = results.flatMap((result) => result.parts);
  return shard && parts.length !== shard.items.length ? "it does not list the parts of its shard" : undefined;
}

function faultIn(value: unknown): string | undefined {
  const format = value && typeof value === "object" && "format" in value ? value.format : undefined;
  if (typeof format !== "number") return "not a report from `rtd check --json` or `rtd prove --json`";
  if (format !== 1) return `its format is ${format}, and this version of rtd reads format 1`;
  const report = value as SavedReport;
  return schemaFault("report", value) ?? (isProof(report) ? proofContradiction(report) : checkContradiction(report));
}

export function vetReport(name: string, value: unknown): SavedReport {
  const fault = faultIn(value);
  if (fault) throw new InputError(`${name}: ${printable(fault)}`);
  return value as SavedReport;
}

export function readReport(path: string): SavedReport {
  const text = readText(path, MAX_REPORT_BYTES);
  if (text.trim() === "") throw new InputError(`${path}: empty; the run that was to write it did not finish`);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path}: not a whole report from --json: ${printable(errorMessage(error))}`);
  }
  return vetReport(path, value);
}
