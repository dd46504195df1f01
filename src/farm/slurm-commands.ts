// Slurm's own commands: submitting job arrays, watching them and cancelling them.
import { execFile, spawnSync } from "node:child_process";
import { promisify } from "node:util";
import { errorMessage, findProgram, InputError } from "../base/index.js";

const PATIENCE_MS = 30_000;
/** What Slurm allows unless the cluster says otherwise. */
const DEFAULT_MAX_ARRAY_SIZE = 1001;

function program(name: string): string {
  const path = findProgram(name);
  if (!path) throw new InputError(`--slurm needs Slurm's ${name}, which is not on the PATH`);
  return path;
}

/** A user's own filters, such as SQUEUE_STATES, would hide tasks that are still to run. */
function withoutFilters(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(?:SQUEUE|SCANCEL)_/.test(name)));
}

/** The most tasks in one array. They are numbered from 1, and a number must be below `MaxArraySize`. */
function largestArray(): number {
  const scontrol = findProgram("scontrol");
  const config = scontrol && spawnSync(scontrol, ["show", "config"], { encoding: "utf8", timeout: PATIENCE_MS }).stdout;
  const size = Number(/^MaxArraySize\s*=\s*(\d+)/m.exec(config ?? "")?.[1] ?? DEFAULT_MAX_ARRAY_SIZE);
  const tasks = Number(/\bmax_array_tasks=(\d+)/.exec(config ?? "")?.[1] ?? Infinity);
  return Math.max(1, Math.min(size - 1, tasks));
}

/** The job arrays of one run. They share a name, so that they can be cancelled before sbatch has given their numbers. */
export class SlurmArrays {
  readonly ids: string[] = [];
  private readonly selector: string[];
  private readonly programs = { sbatch: program("sbatch"), squeue: program("squeue"), scancel: program("scancel") };
  readonly tasksInEach = largestArray();

  constructor(private readonly name: string) {
    this.selector = [`--name=${name}`];
  }

  /** Blocks, so that Ctrl-C is handled only once there is something to cancel. */
  submit(tasks: number, options: readonly string[], commandLine: readonly string[]): void {
    const own = ["--parsable", `--job-name=${this.name}`, `--array=1-${tasks}`];
    const { error, status, stdout, stderr } = spawnSync(this.programs.sbatch, [...options, ...own, ...commandLine], {
      encoding: "utf8",
      stdio: ["ignore", "pipe", "pipe"],
    });
    const [, id, cluster] = /^(\d+)(?:;(\S+))?$/m.exec(stdout ?? "") ?? [];
    if (status !== 0 || !id) {
      const said = error?.message ?? `${stderr}${stdout}`.trim().replace(/\s*\n\s*/g, "; ");
      throw new InputError(`sbatch did not take the job array: ${said || "it gave no job number"}`);
    }
    this.ids.push(id);
    if (cluster && this.ids.length === 1) this.selector.push(`--clusters=${cluster}`);
  }

  /** The states of the tasks that have not ended, such as `PENDING`. Throws if Slurm does not answer. */
  async states(): Promise<string[]> {
    const args = ["--noheader", "--all", "--format=%i %T", ...this.selector];
    const { stdout } = await promisify(execFile)(this.programs.squeue, args, {
      env: withoutFilters(),
      maxBuffer: 2 ** 26,
    });
    return [...stdout.matchAll(/^\d\S* (\S+)/gm)].map(([, state]) => state);
  }

  /** Gives a warning if the tasks may have outlived it. */
  cancel(): string | undefined {
    const { error, status, stderr } = spawnSync(this.programs.scancel, this.selector, {
      encoding: "utf8",
      env: withoutFilters(),
      timeout: PATIENCE_MS,
    });
    if (status === 0 || this.ids.length === 0) return undefined;
    return `Slurm job ${this.ids.join(", ")} may still be running: ${error ? errorMessage(error) : stderr.trim()}`;
  }
}
