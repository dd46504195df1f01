import { printable } from "../base/index.js";
import type { CheckReport } from "../check/index.js";
import { formatReport } from "../report/index.js";
import { Status } from "./status.js";

export function usesColour(): boolean {
  return process.stdout.isTTY === true && process.stdout.hasColors();
}

export function checkStatus({ verdict, results }: CheckReport, strict = false): number {
  if (verdict === "fail") return Status.violated;
  if (verdict === "error") return Status.badInput;
  const lacksAnswer = verdict === "vacuous" || (strict && results.some((result) => result.verdict === "vacuous"));
  return lacksAnswer ? Status.noAnswer : Status.holds;
}

export function printReport(report: CheckReport, { json, strict }: { json?: boolean; strict?: boolean }): void {
  const placed = ({ trace, message }: CheckReport["errors"][number]): string =>
    printable(message.includes(trace) ? message : `${trace}: ${message}`);
  for (const warning of report.warnings) console.error(`warning: ${placed(warning)}`);
  for (const error of report.errors) console.error(`error: ${placed(error)}`);
  process.stdout.write(json ? `${JSON.stringify(report)}\n` : formatReport(report, { colour: usesColour(), strict }));
}
