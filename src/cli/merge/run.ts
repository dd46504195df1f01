// Runs `rtd merge`: the merged report is printed and judged as that of one undivided run.
import { isProof, mergeReports } from "../../farm/index.js";
import { proveStatus } from "../../prove/index.js";
import { concludeCheck } from "../check/run.js";
import { type OutputFlags, writeOutputs } from "../outputs.js";
import { printProof } from "../prove/run.js";

export async function runMerge(paths: readonly string[], given: OutputFlags): Promise<number> {
  const { report, strict } = await mergeReports(paths);
  const flags = { ...given, strict: given.strict || strict };
  if (!isProof(report)) return concludeCheck(report, flags);
  printProof(report, flags);
  await writeOutputs(report, flags);
  return proveStatus(report, flags.strict);
}
