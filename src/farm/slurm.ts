// Checks dumps in Slurm job arrays. Tasks get their work, and leave their reports, in a folder that the nodes share.
import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { serialize } from "node:v8";
import { counted, errorMessage, fileError, InputError, onExit, packagePath, writeWhole } from "../base/index.js";
import type { CheckReport } from "../check/index.js";
import { isOwnDescriptor, type JobOptions } from "./jobs.js";
import { type ReportCollector, unreadable } from "./join.js";
import { isProof, readReport } from "./saved.js";
import { SlurmArrays } from "./slurm-commands.js";

const DEFAULT_TASKS = 100;
const LEAST_PAUSE_MS = 250;
const MOST_PAUSE_MS = 15_000;
/** A controller that restarts, or hands over to its backup, is silent for a while. */
const MOST_SILENCE_MS = 10 * 60_000;

export interface SlurmOptions {
  /** How many dumps to check at once. The default is one for each core, or on Slurm 100. */
  readonly jobs?: number;
  /** More options for `sbatch`. */
  readonly sbatch?: readonly string[];
  /** A folder that the nodes share. The default is the working folder. */
  readonly slurmDir?: string;
  /** Called with the jobs' numbers once they are submitted, and with a warning if something is left behind. */
  readonly onNotice?: (text: string) => void;
}

export interface SlurmWork {
  readonly workingFolder: string;
  readonly reportFolder: string;
  readonly tasks: number;
  readonly dumps: readonly string[];
  readonly options: JobOptions;
}

function savedReport(path: string, dump: string): CheckReport {
  try {
    const report = readReport(path);
    if (isProof(report)) throw new InputError("it is a proof's");
    return report;
  } catch (error) {
    return unreadable(dump, `its report from Slurm is damaged: ${errorMessage(error)}`);
  }
}

/** Listing the folder, unlike asking for a file by name, makes NFS look again. */
function collectReports(collector: ReportCollector, folder: string): void {
  for (const name of readdirSync(folder)) {
    const index = Number(/^(\d+)\.json$/.exec(name)?.[1]);
    if (index < collector.dumps.length && !collector.has(index))
      collector.add(index, savedReport(join(folder, name), collector.dumps[index]));
  }
}

/** Waits until no more reports are needed, or none can come; in that case it says what became of the tasks. */
async function watch(
  arrays: SlurmArrays,
  collector: ReportCollector,
  reportFolder: string,
): Promise<string | undefined> {
  const began = Date.now();
  let lastAnswer = began;
  for (let loss: string | undefined; ; ) {
    // The longer the wait has been, the less often the controller is asked.
    await sleep(Math.min(MOST_PAUSE_MS, LEAST_PAUSE_MS + (Date.now() - began) / 10));
    collectReports(collector, reportFolder);
    if (collector.isOver) return undefined;
    if (loss) return loss;
    try {
      const states = await arrays.states();
      lastAnswer = Date.now();
      if (states.length === 0) loss = "ended without its report";
      else
        collector.showProgress(
          `; Slurm job ${arrays.ids.join(", ")}: ${[...new Set(states)].join(", ").toLowerCase()}`,
        );
    } catch (error) {
      const cause = errorMessage(error).trim().split("\n").at(-1);
      if (Date.now() - lastAnswer > MOST_SILENCE_MS) loss = `was given up, as squeue keeps failing (${cause})`;
    }
  }
}

/** Writes what the tasks need, and returns their command line. Paths are passed as arguments, never through a shell. */
function prepare(folder: string, work: SlurmWork): string[] {
  const [script, workFile] = [join(folder, "task.sh"), join(folder, "work.bin")];
  try {
    mkdirSync(work.reportFolder, { recursive: true });
  } catch (error) {
    throw fileError(folder, error);
  }
  writeWhole(script, '#!/bin/sh\nexec "$@"\n');
  writeWhole(workFile, serialize(work));
  return [script, process.execPath, packagePath("dist", "slurm-task.worker.js"), workFile];
}

/** Gives a warning if the folder is still there. */
function removeFolder(folder: string): string | undefined {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  } catch (error) {
    if (existsSync(folder)) return `could not remove ${fileError(folder, error).message}`;
  }
  return undefined;
}

function refusePipes(dumps: readonly string[]): void {
  const pipe = dumps.find((path) => isOwnDescriptor(path) || (existsSync(path) && statSync(path).isFIFO()));
  if (pipe !== undefined) throw new InputError(`${pipe}: --slurm needs files that the nodes share, not a pipe`);
}

/** A dump whose task is lost gets an error, and then the logs are kept. */
export async function checkOnSlurm(
  collector: ReportCollector,
  options: JobOptions,
  { jobs = DEFAULT_TASKS, sbatch = [], slurmDir = ".", onNotice }: SlurmOptions,
): Promise<void> {
  const { dumps } = collector;
  refusePipes(dumps);
  const name = `rtd-${randomBytes(6).toString("hex")}`;
  const arrays = new SlurmArrays(name);
  const folder = resolve(slurmDir, `.${name}`);
  // Slurm drops backslashes from the name of a log, and has no way to escape them.
  if (folder.includes("\\"))
    throw new InputError(`${folder}: Slurm cannot log to a path with a backslash; set --slurm-dir`);
  const tasks = Math.min(jobs, dumps.length);
  const work = { workingFolder: resolve(), reportFolder: join(folder, "reports"), tasks, dumps, options };
  const { tasksInEach } = arrays;

  let loss: string | undefined;
  const cleanUp = (): void => {
    const warnings = [(loss || !collector.isComplete) && arrays.cancel(), !loss && removeFolder(folder)];
    for (const warning of warnings) if (warning) onNotice?.(`warning: ${warning}`);
  };
  const cancelCleanup = onExit(cleanUp);
  try {
    const commandLine = prepare(folder, work);
    const log = `--output=${join(folder.replaceAll("%", "%%"), "task-%A_%a.log")}`;
    for (let before = 0; before < tasks; before += tasksInEach)
      arrays.submit(Math.min(tasksInEach, tasks - before), [...sbatch, log], [...commandLine, String(before)]);
    onNotice?.(`Slurm job ${arrays.ids.join(", ")}: ${counted(dumps.length, "dump")} in ${counted(tasks, "task")}`);
    loss = await watch(arrays, collector, work.reportFolder);
  } finally {
    cleanUp();
    cancelCleanup();
  }
  for (const [index, path] of dumps.entries()) {
    if (!loss || collector.has(index)) continue;
    const turn = index % tasks;
    const task = `${arrays.ids[Math.floor(turn / tasksInEach)]}_${(turn % tasksInEach) + 1}`;
    const log = join(folder, `task-${task}.log`);
    const hint = existsSync(log) ? `see ${log}` : `it never started, or its node cannot write to ${folder}`;
    collector.add(index, unreadable(path, `not checked: Slurm task ${task} ${loss}; ${hint}`));
  }
}
