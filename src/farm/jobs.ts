// Checks dumps side by side on this machine, each job in a process of its own.
import { type ChildProcess, fork } from "node:child_process";
import { availableParallelism } from "node:os";
import { errorMessage, InputError, onExit, packagePath } from "../base/index.js";
import type { CheckReport } from "../check/index.js";
import { checkTraffic, type TrafficOptions } from "../transactions/index.js";
import { type ReportCollector, unreadable } from "./join.js";

/** The options of one check that can be sent to another process. */
export type JobOptions = Omit<TrafficOptions, "onProgress">;

/** Checks one dump of many: whatever goes wrong becomes an error in its report. */
export async function attempt(path: string, options: JobOptions): Promise<CheckReport> {
  try {
    return await checkTraffic(path, options);
  } catch (error) {
    return unreadable(path, error instanceof InputError ? error.message : `internal error: ${errorMessage(error)}`);
  }
}

/** Checks one dump at a time in a process of its own, so that a crash or a lack of memory costs only that dump. */
class Job {
  private child: ChildProcess | undefined;
  private answer: (outcome: CheckReport | string) => void = () => {};

  constructor(private readonly options: JobOptions) {}

  check(path: string): Promise<CheckReport> {
    return new Promise((resolve) => {
      this.answer = (outcome) => resolve(typeof outcome === "string" ? unreadable(path, outcome) : outcome);
      this.child ??= this.start();
      // A message that cannot be sent is answered by the process's end.
      this.child.send?.(path, () => {});
    });
  }

  stop(): void {
    this.child?.kill("SIGKILL");
  }

  private start(): ChildProcess {
    const stderr = process.env.RTD_DEBUG ? "inherit" : "ignore";
    const child = fork(packagePath("dist", "job.worker.js"), {
      stdio: ["ignore", "ignore", stderr, "ipc"],
      serialization: "advanced",
      execArgv: [],
    });
    const lost = (cause: string): void => {
      if (this.child !== child) return;
      this.child = undefined;
      this.answer(`not checked: its process ${cause}`);
    };
    child.on("message", (report: CheckReport) => this.answer(report));
    child.on("error", (error) => lost(`failed: ${error.message}`));
    child.on("exit", (status, signal) => lost(signal ? `was killed by ${signal}` : `ended with status ${status}`));
    child.send?.(this.options, () => {});
    return child;
  }
}

/** Standard input and the shell's `<(...)` are open in this process alone. */
export function isOwnDescriptor(path: string): boolean {
  return /^(?:-|\/dev\/stdin|\/(?:dev|proc\/self)\/fd\/\d+)$/.test(path);
}

export async function checkLocally(
  collector: ReportCollector,
  given: JobOptions,
  wanted = availableParallelism(),
): Promise<void> {
  const { dumps } = collector;
  const count = dumps.some(isOwnDescriptor) ? 1 : Math.min(wanted, dumps.length);
  const options = { ...given, threads: given.threads ?? Math.max(1, Math.floor(availableParallelism() / count)) };
  let next = 0;
  const work = async (check: (path: string) => Promise<CheckReport>): Promise<void> => {
    while (next < dumps.length && !collector.isOver) {
      const index = next++;
      const report = await check(dumps[index]);
      if (!collector.isOver) collector.add(index, report);
      // Lets Ctrl-C be heard between dumps that are too small to wait for anything.
      await new Promise(setImmediate);
    }
  };
  if (count <= 1) return work((path) => attempt(path, options));

  const jobs = Array.from({ length: count }, () => new Job(options));
  const stopAll = (): void => {
    for (const job of jobs) job.stop();
  };
  const cancelCleanup = onExit(stopAll);
  try {
    await Promise.all(
      jobs.map(async (job) => {
        await work((path) => job.check(path));
        if (collector.isOver) stopAll();
        else job.stop();
      }),
    );
  } finally {
    stopAll();
    cancelCleanup();
  }
}
