import { Worker } from "node:worker_threads";
import { errorCode, packagePath } from "../base/index.js";
import { type Answer, NoAnswer, type Progress } from "./model.js";
import type { PackedSystem } from "./system.js";

export interface Outcomes {
  readonly explicit: Answer;
  readonly bdd: Answer;
  /** The index of the first renaming that the design lacks, or -1. */
  readonly symmetry: number;
}

export interface Job<Task extends keyof Outcomes = keyof Outcomes> {
  readonly task: Task;
  readonly packed: PackedSystem;
  readonly bytes: number;
}

export type Message<Task extends keyof Outcomes = keyof Outcomes> =
  { readonly progress: Progress } | { readonly outcome: Outcomes[Task] } | { readonly refusal: string };

/** Engines never pause, so each has a thread of its own, which can be stopped at any moment. */
export async function inWorker<Task extends keyof Outcomes>(
  job: Job<Task>,
  signal?: AbortSignal,
  onProgress?: (progress: Progress) => void,
): Promise<Outcomes[Task]> {
  if (signal?.aborted) throw new NoAnswer("the search was stopped");
  // BDD operations recurse once for each variable.
  const resourceLimits = { stackSizeMb: 256 };
  const worker = new Worker(packagePath("dist", "reach.worker.js"), { workerData: job, resourceLimits });
  const stop = (): void => void worker.terminate();
  signal?.addEventListener("abort", stop);
  try {
    return await new Promise((done, fail) => {
      worker.on("message", (message: Message<Task>) => {
        if ("progress" in message) onProgress?.(message.progress);
        else if ("outcome" in message) done(message.outcome);
        else fail(new NoAnswer(message.refusal));
      });
      worker.on("error", (error) =>
        fail(errorCode(error) === "ERR_WORKER_OUT_OF_MEMORY" ? new NoAnswer("the heap is full") : error),
      );
      worker.on("exit", () => fail(new NoAnswer("the search was stopped")));
    });
  } finally {
    signal?.removeEventListener("abort", stop);
    stop();
  }
}
