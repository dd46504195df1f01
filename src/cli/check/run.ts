import { InputError } from "../../base/index.js";
import { checkOne } from "../check-one.js";
import { buildRequest } from "../check-request.js";
import { splitArguments } from "../diagrams.js";
import { isLoneDump } from "../farm/flags.js";
import { writeOutputs } from "../outputs.js";
import { checkStatus, printReport } from "../print-report.js";
import { withProgress } from "../progress.js";
import type { CheckFlags } from "./command.js";

export async function runCheck(paths: readonly string[], flags: CheckFlags): Promise<number> {
  const { diagramFiles, others: dumps } = splitArguments(paths);
  if (dumps.length === 0) throw new InputError("no dump is given; run `rtd check [DIAGRAM.rtd...] DUMP...`");
  const { request, strict } = await buildRequest(diagramFiles, flags);
  if (!isLoneDump(dumps, flags)) {
    const { checkMany, conclude } = await import("../farm/index.js");
    const settled = { ...flags, strict };
    return conclude(await checkMany(dumps, request, settled), settled);
  }
  const report = await withProgress(dumps[0], (options) => checkOne(dumps[0], request, options));
  printReport(report, { json: flags.json, strict });
  await writeOutputs(report, { ...flags, strict });
  return checkStatus(report, strict);
}
