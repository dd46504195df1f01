import { execFile, spawnSync } from "node:child_process";
import { promisify } from "node:util";
import { errorMessage, findProgram, InputError } from "../../base/index.js";

const CANCEL_MILLISECONDS = 30_000;

function program(name: string): string {
  const path = findProgram(name);
  if (!path) throw new InputError(`--slurm needs Slurm's ${name}, which is not on the PATH`);
  return path;
}

/** A user's own filters, such as SQUEUE_STATES, would hide tasks that are still to run. */
function withoutFilters(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(?:SQUEUE|SCANCEL)_/.test(name)));
}

/** One job array. It goes by a name of its own, so that it can be cancelled even before sbatch has given its number. */
export class SlurmArray {
  id: string | undefined;
  private readonly selector: string[];
  private readonly programs = { sbatch: program("sbatch"), squeue: program("squeue"), scancel: program("scancel") };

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
    this.id = id;
    if (cluster) this.selector.push(`--clusters=${cluster}`);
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

  cancel(): void {
    const { error, status, stderr } = spawnSync(this.programs.scancel, this.selector, {
      encoding: "utf8",
      env: withoutFilters(),
      timeout: CANCEL_MILLISECONDS,
    });
    if (status === 0 || this.id === undefined) return;
    console.error(`warning: Slurm job ${this.id} may still be running: ${error ? errorMessage(error) : stderr.trim()}`);
  }
}
