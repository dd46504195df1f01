import { InputError, joinItems } from "../../base/index.js";
import type { ProveReport } from "../../prove/index.js";
import { mergeProveReports, proveStatus } from "../../prove/index.js";
import { type OutputFlags, writeOutputs } from "../outputs.js";
import { printProof } from "../prove/run.js";
import { conclude } from "./conclude.js";
import { distinctFiles, findFiles } from "./files.js";
import { type FarmReport, joinReports } from "./join.js";
import { isProof, readReport } from "./saved.js";
import { vetWholeRun } from "./whole-run.js";

async function concludeProofs(reports: readonly ProveReport[], flags: OutputFlags): Promise<number> {
  const diagramsOf = ({ results }: ProveReport): string =>
    JSON.stringify(results.map((one) => [one.diagram, one.scope]));
  const odd = reports.find((report) => report.shard && diagramsOf(report) !== diagramsOf(reports[0]));
  if (odd) throw new InputError(`shards 1 and ${odd.shard?.index} do not list the same diagrams`);
  const report = mergeProveReports(reports);
  printProof(report, flags);
  await writeOutputs(report, flags);
  return proveStatus(report, flags.strict);
}

/** Joins saved reports, and returns the exit status. */
export async function runMerge(args: readonly string[], given: OutputFlags): Promise<number> {
  const paths = await findFiles(args, /\.json$/i, "report (.json)");
  const saved = paths.map((path) => ({ path, report: readReport(path) }));
  const stranger = saved.find(({ report }) => isProof(report) !== isProof(saved[0].report));
  if (stranger) {
    throw new InputError(`${paths[0]} and ${stranger.path}: a check and a proof cannot be merged into one report`);
  }
  vetWholeRun(saved.map(({ path, report }) => ({ path, shard: report.shard })));
  const distinct = distinctFiles(paths);
  const repeated = paths.find((path, index) => path !== distinct[index]);
  if (repeated !== undefined) throw new InputError(`${repeated} is given twice`);

  const reports = saved.map(({ report }) => report).sort((a, b) => (a.shard?.index ?? 0) - (b.shard?.index ?? 0));
  const stamps = reports.flatMap(({ shard }) => shard ?? []);
  const flags = { ...given, strict: given.strict || stamps.some(({ strict }) => strict) };
  if (isProof(reports[0])) return concludeProofs(reports.filter(isProof), flags);
  const checks = reports.filter((report): report is FarmReport => !isProof(report));
  return conclude(joinReports(checks, joinItems(stamps)), flags);
}
