// Checks many dumps, or one shard of them, on this machine or on Slurm.
import { existsSync, statSync } from "node:fs";
import { parseShard, type Shard, stampShard, takeShard } from "../base/index.js";
import { type ProtocolChoice, resolveProtocol } from "../bind/index.js";
import { findDumps } from "./files.js";
import { checkLocally, type JobOptions } from "./jobs.js";
import { type FarmReport, ReportCollector } from "./join.js";
import { checkOnSlurm, type SlurmOptions } from "./slurm.js";

export interface FarmOptions extends JobOptions, SlurmOptions {
  /** Check only this share of the dumps; `mergeReports` joins the shares. */
  readonly shard?: Shard;
  readonly slurm?: boolean;
  /** Saved in a shard's report, so that the merged verdict is strict too. */
  readonly strict?: boolean;
  /** Called with a line that says how far the run has got. */
  readonly onStatus?: (text: string) => void;
}

/** The options as text that is the same on every machine, whatever the paths of the diagram files. */
function portable(options: unknown): string {
  return JSON.stringify(options, (key, value) => {
    if (key === "file") return undefined;
    if (key === "protocols" || key === "known") return value?.map((each: ProtocolChoice) => resolveProtocol(each).text);
    if (value instanceof Map || value instanceof Set) return [...value];
    return typeof value === "bigint" ? String(value) : value;
  });
}

/** What the shards of one run agree on. Sizes tell tonight's dumps from last night's. */
function settingsOf(dumps: readonly string[], options: JobOptions, strict: boolean): unknown {
  const { maxFailures, failFast, reader, coverage, traffic, threads, ...deciding } = options;
  const sizes = dumps.map((path) => (existsSync(path) && statSync(path).isFile() ? statSync(path).size : null));
  return [sizes, portable(deciding), strict];
}

/** Checks the dumps that these files, folders and globs name. One that cannot be checked is listed in `errors`. */
export async function checkDumps(names: readonly string[], options: FarmOptions = {}): Promise<FarmReport> {
  const { shard, strict = false, slurm, jobs, sbatch, slurmDir, onStatus, onNotice, ...rest } = options;
  // The machine that merges shards has neither dumps nor diagrams, and may be asked for a page.
  const each = { ...rest, ...(shard && { coverage: true, traffic: true }) };
  if (shard) parseShard(`${shard.index}/${shard.count}`);
  const all = await findDumps(names);
  const stamp = shard && { ...(await stampShard(shard, all, settingsOf(all, each, strict))), strict };
  const collector = new ReportCollector(shard ? takeShard(all, shard) : all, each.failFast ?? false, onStatus);
  if (slurm && !collector.isOver) await checkOnSlurm(collector, each, { jobs, sbatch, slurmDir, onNotice });
  else await checkLocally(collector, each, jobs);
  return { ...collector.join(), shard: stamp };
}
