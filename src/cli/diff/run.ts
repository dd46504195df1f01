// Runs `rtd diff`: prints the library's report and gives the exit status.
import { formatDiff } from "../../report/index.js";
import { diffDumps } from "../../transactions/index.js";
import { type BusFlags, busOptionsOf } from "../log/run.js";
import { print, Status, usesColour, warn } from "../terminal.js";

export interface DiffFlags extends BusFlags {
  readonly ignore?: readonly string[];
  readonly json?: boolean;
}

const STATUSES = { same: Status.holds, different: Status.violated, unknown: Status.noAnswer } as const;

export async function runDiff(a: string, b: string, flags: DiffFlags): Promise<number> {
  const report = await diffDumps(a, b, { ...(await busOptionsOf(flags)), ignore: flags.ignore });
  for (const warning of report.warnings) warn(warning);
  print(flags.json ? `${JSON.stringify(report)}\n` : formatDiff(report, { colour: usesColour() }));
  return STATUSES[report.verdict];
}
