// Runs `rtd check`: hands its flags to the library, prints the report and gives the exit status.
import { basename } from "node:path";
import { InputError, isFolder, isPattern, printable, type Shard } from "../../base/index.js";
import { type CheckOptions, checkStatus } from "../../check/index.js";
import type { FarmReport } from "../../farm/index.js";
import { loadProject } from "../../project/index.js";
import { formatDumps, formatRemarks, formatReport } from "../../report/index.js";
import { checkTraffic, parseFlow, parseMemory } from "../../transactions/index.js";
import { splitArguments } from "../diagrams.js";
import type { BindingFlags, DiagramFlags } from "../flags.js";
import { type OutputFlags, writeOutputs } from "../outputs.js";
import { print, printAside, progressLine, usesColour, warn } from "../terminal.js";

interface FarmFlags {
  readonly jobs?: number;
  readonly shard?: Shard;
  readonly slurm?: boolean;
  readonly sbatch?: readonly string[];
  readonly slurmDir?: string;
}

export interface CheckFlags extends DiagramFlags, BindingFlags, FarmFlags, OutputFlags {
  readonly config?: string | false;
  readonly strict?: boolean;
  readonly maxFailures?: number;
  readonly lastStep?: boolean;
  readonly flow?: readonly string[];
  readonly memory?: readonly string[];
  readonly allowDrops?: boolean;
  readonly ignore?: readonly string[];
  readonly failFast?: boolean;
  readonly coverage?: boolean;
  readonly reader?: "native" | "vcd-stream";
}

const PROGRESS_AFTER_MS = 700;
const REDRAW_MS = 150;

/** Prints and saves the report of one dump or many, and returns the exit status. */
export async function concludeCheck(report: FarmReport, flags: OutputFlags): Promise<number> {
  printAside(formatRemarks(report));
  // For an empty shard, the advice on dumps with no bus would mislead.
  const results = (): string =>
    report.dumps?.length === 0 ? "" : formatReport(report, { ...flags, colour: usesColour(), remarks: false });
  print(flags.json ? `${JSON.stringify(report)}\n` : results() + formatDumps(report));
  await writeOutputs(report, flags);
  return checkStatus(report, flags.strict);
}

/** Words how far the reading of a dump has got, unless it is over quickly. */
function progressOf(path: string, show: (text: string) => void): CheckOptions["onProgress"] {
  const began = Date.now();
  let nextDraw = began + PROGRESS_AFTER_MS;
  return (done, total) => {
    const now = Date.now();
    if (now < nextDraw) return;
    nextDraw = now + REDRAW_MS;
    const share = total ? `${Math.floor((100 * done) / total)}%, ` : "";
    const [megabytes, rate] = [done / 1e6, done / 1e3 / (now - began)].map(Math.round);
    show(`checking ${printable(basename(path))}: ${share}${megabytes} MB at ${rate} MB/s`);
  };
}

/** Whether this is one dump with nothing to divide, which needs none of the farm's code. */
function isLoneDump([first, ...others]: readonly string[], flags: CheckFlags): boolean {
  return others.length === 0 && !flags.shard && !flags.slurm && !isPattern(first) && !isFolder(first);
}

export async function runCheck(paths: readonly string[], flags: CheckFlags): Promise<number> {
  const { diagramFiles: files, others: dumps } = splitArguments(paths);
  if (dumps.length === 0) throw new InputError("no dump is given; run `rtd check [DIAGRAM.rtd...] DUMP...`");
  const project = await loadProject({ ...flags, files, protocols: flags.protocol, params: flags.param });
  for (const warning of project.warnings) warn(warning);
  const {
    maxFailures,
    failFast,
    reader,
    lastStep = project.options.lastStep,
    jobs,
    shard,
    slurm,
    sbatch,
    slurmDir,
  } = flags;
  const coverage = Boolean(flags.coverage || flags.html);
  const { allowDrops, ignore } = flags;
  const flows = (flags.flow?.map(parseFlow) ?? project.options.flows)?.map((flow) => ({ allowDrops, ignore, ...flow }));
  if ((allowDrops || ignore) && !flows?.length)
    throw new InputError(`--${ignore ? "ignore" : "allow-drops"} is about a flow, and no --flow is given`);
  const memories = flags.memory?.map(parseMemory) ?? project.options.memories;
  const given = { maxFailures, failFast, reader, lastStep, coverage, traffic: coverage, flows, memories };
  const options = { ...project.options, ...given };

  const line = progressLine();
  const check = async (): Promise<FarmReport> => {
    if (isLoneDump(dumps, flags))
      return checkTraffic(dumps[0], { ...options, ruleThreads: jobs, onProgress: progressOf(dumps[0], line.show) });
    const { checkDumps } = await import("../../farm/index.js");
    const farm = { jobs, shard, slurm, sbatch, slurmDir, onStatus: line.show, onNotice: console.error };
    return checkDumps(dumps, { ...options, ...farm });
  };
  return concludeCheck(await check().finally(line.clear), { ...flags, strict: options.strict });
}
