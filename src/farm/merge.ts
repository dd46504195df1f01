// Merges saved reports into one verdict, and refuses any set of them that is not one whole run.
import { InputError, joinItems, MAX_SHARDS, type ShardStamp } from "../base/index.js";
import { mergeProveReports, type ProveReport } from "../prove/index.js";
import { distinctFiles, findFiles } from "./files.js";
import { type FarmReport, joinReports } from "./join.js";
import { isProof, readReport, type SavedReport, vetReport } from "./saved.js";

const MOST_LISTED = 10;

interface Share {
  readonly path: string;
  readonly shard: ShardStamp | undefined;
}

const named = ({ index, count }: ShardStamp): string => `${index}/${count}`;

function refuseMissing(count: number, present: ReadonlyMap<number, string>): void {
  const missing = Array.from({ length: count }, (_, index) => index + 1).filter((index) => !present.has(index));
  if (missing.length === 0) return;
  const more = missing.length > MOST_LISTED ? ` and ${missing.length - MOST_LISTED} more` : "";
  const list = `${missing.slice(0, MOST_LISTED).join(", ")}${more} of ${count}`;
  const subject = missing.length === 1 ? `shard ${list} is` : `shards ${list} are`;
  throw new InputError(`${subject} missing; a verdict needs the report of every shard`);
}

/** Refuses all but the shards of one run, each once, or reports that are no shards at all. */
export function vetWholeRun(shares: readonly Share[]): void {
  const model = shares.find(({ shard }) => shard);
  if (!model?.shard) return;
  const present = new Map<number, string>();
  for (const { path, shard } of shares) {
    if (!shard) throw new InputError(`${path} is no shard, but ${model.path} is; merge the shards by themselves first`);
    if (shard.index < 1 || shard.index > shard.count || shard.count > MAX_SHARDS) {
      throw new InputError(`${path}: there can be no shard ${named(shard)}`);
    }
    const pair = `${model.path} (shard ${named(model.shard)}) and ${path} (shard ${named(shard)})`;
    if (shard.count !== model.shard.count) throw new InputError(`${pair} divide the work differently`);
    if (shard.run !== model.shard.run) {
      throw new InputError(`${pair} are of different runs: their inputs, diagrams or flags differ`);
    }
    const earlier = present.get(shard.index);
    if (earlier !== undefined) throw new InputError(`shard ${named(shard)} is given twice, as ${earlier} and ${path}`);
    present.set(shard.index, path);
  }
  refuseMissing(model.shard.count, present);
}

function mergeProofs(reports: readonly ProveReport[]): ProveReport {
  const diagramsOf = ({ results }: ProveReport): string =>
    JSON.stringify(results.map((one) => [one.diagram, one.scope]));
  const odd = reports.find((report) => report.shard && diagramsOf(report) !== diagramsOf(reports[0]));
  if (odd) throw new InputError(`shards 1 and ${odd.shard?.index} do not list the same diagrams`);
  return mergeProveReports(reports);
}

export interface Merged {
  readonly report: SavedReport;
  /** The shards were checked strictly, so the merged report is to be judged strictly too. */
  readonly strict: boolean;
}

/** Joins reports, each given as an object, or as a file, folder or glob of what `--json` printed. */
export async function mergeReports(given: readonly (string | SavedReport)[]): Promise<Merged> {
  const names = given.filter((each) => typeof each === "string");
  const paths = await findFiles(names, /\.json$/i, "report (.json)");
  const all = [
    ...paths.map((path) => ({ path, report: readReport(path) })),
    ...given.flatMap((each, index) => {
      const path = `report ${index + 1}`;
      return typeof each === "string" ? [] : { path, report: vetReport(path, each) };
    }),
  ];
  if (all.length === 0) throw new InputError("there is no report to merge");
  const stranger = all.find(({ report }) => isProof(report) !== isProof(all[0].report));
  if (stranger) {
    throw new InputError(`${all[0].path} and ${stranger.path}: a check and a proof cannot be merged into one report`);
  }
  vetWholeRun(all.map(({ path, report }) => ({ path, shard: report.shard })));
  const distinct = distinctFiles(paths);
  const repeated = paths.find((path, index) => path !== distinct[index]);
  if (repeated !== undefined) throw new InputError(`${repeated} is given twice`);

  const reports = all.map(({ report }) => report).sort((a, b) => (a.shard?.index ?? 0) - (b.shard?.index ?? 0));
  const stamps = reports.flatMap(({ shard }) => shard ?? []);
  const checks = reports.filter((report): report is FarmReport => !isProof(report));
  return {
    report: checks.length > 0 ? joinReports(checks, joinItems(stamps)) : mergeProofs(reports.filter(isProof)),
    strict: stamps.some(({ strict }) => strict),
  };
}
