// The thread in which one engine searches.
import { parentPort, workerData } from "node:worker_threads";
import { NoAnswer } from "../../aig/index.js";
import { searchExplicitly } from "./explicit.js";
import type { Job, Message, Outcomes } from "./race.js";
import { firstAsymmetry, runAlong, searchWithBdds } from "./symbolic.js";
import { type Budget, unpackSystem } from "./system.js";

const PROGRESS_INTERVAL = 250;

const post = (message: Message): void => parentPort?.postMessage(message);

function work({ task, packed, bytes }: Job): Outcomes[Job["task"]] {
  const { system, renamings } = unpackSystem(packed);
  if (task === "symmetry") return firstAsymmetry(system, renamings, bytes);
  let due = performance.now() + PROGRESS_INTERVAL;
  const progress: Budget["progress"] = (figures) => {
    const now = performance.now();
    if (now < due) return;
    post({ progress: { engine: task, ...figures() } });
    due = now + Math.max(PROGRESS_INTERVAL, 30 * (performance.now() - now));
  };
  const { path, ...answer } = (task === "bdd" ? searchWithBdds : searchExplicitly)(system, { bytes, progress });
  return { ...answer, engine: task, run: path && runAlong(system, path, bytes) };
}

try {
  post({ outcome: work(workerData) });
} catch (error) {
  if (!(error instanceof NoAnswer)) throw error;
  post({ refusal: error.message });
}
