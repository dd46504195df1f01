import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { counted, errorMessage, fileError, InputError, onExit, packagePath, writeWhole } from "../../base/index.js";
import type { CheckReport } from "../../check/index.js";
import type { CheckRequest } from "../check-one.js";
import type { FarmFlags } from "./flags.js";
import { unreadable } from "./join.js";
import { isOwnDescriptor } from "./pool.js";
import { readCheckReport } from "./saved.js";
import { SlurmArray } from "./slurm-array.js";
import type { Tally } from "./tally.js";

const DEFAULT_TASKS = 100;
const LEAST_PAUSE_MS = 250;
const MOST_PAUSE_MS = 15_000;
/** A controller that restarts, or hands over to its backup, is silent for a while. */
const MOST_SILENCE_MS = 10 * 60_000;

export interface SlurmPlan {
  readonly workingFolder: string;
  readonly reportFolder: string;
  readonly tasks: number;
  readonly dumps: readonly string[];
  readonly request: CheckRequest;
}

function savedReport(path: string, dump: string): CheckReport {
  try {
    return readCheckReport(path);
  } catch (error) {
    return unreadable(dump, `its report from Slurm is damaged: ${errorMessage(error)}`);
  }
}

/** Listing the folder, unlike asking for a file by name, makes NFS look again. */
function collectReports(tally: Tally, folder: string): void {
  for (const name of readdirSync(folder)) {
    const index = Number(/^(\d+)\.json$/.exec(name)?.[1]);
    if (index < tally.dumps.length && !tally.has(index))
      tally.add(index, savedReport(join(folder, name), tally.dumps[index]));
  }
}

/** Waits until no more reports are needed, or none can come; in that case it says what became of the tasks. */
async function watch(array: SlurmArray, tally: Tally, reportFolder: string): Promise<string | undefined> {
  const began = Date.now();
  let lastAnswer = began;
  for (let loss: string | undefined; ; ) {
    // The longer the wait has been, the less often the controller is asked.
    await sleep(Math.min(MOST_PAUSE_MS, LEAST_PAUSE_MS + (Date.now() - began) / 10));
    collectReports(tally, reportFolder);
    if (tally.isOver) return undefined;
    if (loss) return loss;
    try {
      const states = await array.states();
      lastAnswer = Date.now();
      if (states.length === 0) loss = "ended without its report";
      else tally.showProgress(`; Slurm job ${array.id}: ${[...new Set(states)].join(", ").toLowerCase()}`);
    } catch (error) {
      const cause = errorMessage(error).trim().split("\n").at(-1);
      if (Date.now() - lastAnswer > MOST_SILENCE_MS) loss = `was given up, as squeue keeps failing (${cause})`;
    }
  }
}

/** Writes what the tasks need, and returns their command line. Paths are passed as arguments, never through a shell. */
function prepare(folder: string, plan: SlurmPlan): string[] {
  const [script, planFile] = [join(folder, "task.sh"), join(folder, "plan.json")];
  try {
    mkdirSync(plan.reportFolder, { recursive: true });
  } catch (error) {
    throw fileError(folder, error);
  }
  writeWhole(script, '#!/bin/sh\nexec "$@"\n');
  writeWhole(planFile, JSON.stringify(plan));
  return [script, process.execPath, packagePath("dist", "slurm-task.worker.js"), planFile];
}

function removeFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  } catch (error) {
    if (existsSync(folder)) console.error(`warning: could not remove ${fileError(folder, error).message}`);
  }
}

function refusePipes(dumps: readonly string[]): void {
  const pipe = dumps.find((path) => isOwnDescriptor(path) || (existsSync(path) && statSync(path).isFIFO()));
  if (pipe !== undefined) throw new InputError(`${pipe}: --slurm needs files that the nodes share, not a pipe`);
}

/** Checks the dumps in a job array. A dump whose task is lost gets an error, and then the logs are kept. */
export async function checkOnSlurm(tally: Tally, request: CheckRequest, flags: FarmFlags): Promise<void> {
  const { dumps } = tally;
  refusePipes(dumps);
  const name = `rtd-${randomBytes(6).toString("hex")}`;
  const array = new SlurmArray(name);
  const folder = resolve(flags.slurmDir ?? ".", `.${name}`);
  // Slurm drops backslashes from the name of a log, and has no way to escape them.
  if (folder.includes("\\"))
    throw new InputError(`${folder}: Slurm cannot log to a path with a backslash; set --slurm-dir`);
  const tasks = Math.min(flags.jobs ?? DEFAULT_TASKS, dumps.length);
  const plan = { workingFolder: resolve(), reportFolder: join(folder, "reports"), tasks, dumps, request };

  let loss: string | undefined;
  const cleanUp = (): void => {
    if (loss || !tally.isComplete) array.cancel();
    if (!loss) removeFolder(folder);
  };
  const cancelCleanup = onExit(cleanUp);
  try {
    const log = `--output=${join(folder.replaceAll("%", "%%"), "task-%a.log")}`;
    array.submit(tasks, [...(flags.sbatch ?? []), log], prepare(folder, plan));
    console.error(`Slurm job ${array.id}: ${counted(dumps.length, "dump")} in ${counted(tasks, "task")}`);
    loss = await watch(array, tally, plan.reportFolder);
  } finally {
    cleanUp();
    cancelCleanup();
  }
  for (const [index, path] of dumps.entries()) {
    if (!loss || tally.has(index)) continue;
    const task = (index % tasks) + 1;
    const log = join(folder, `task-${task}.log`);
    const hint = existsSync(log) ? `see ${log}` : `it never started, or its node cannot write to ${folder}`;
    tally.add(index, unreadable(path, `not checked: Slurm task ${array.id}_${task} ${loss}; ${hint}`));
  }
}
