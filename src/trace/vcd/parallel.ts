import { Worker } from "node:worker_threads";
import { packagePath } from "../../base/index.js";
import { type BlockPlan, BlockScanner } from "./blocks.js";
import type { BodyReader } from "./body.js";
import type { Pacer } from "./pacer.js";
import type { Tables } from "./scanner.js";

export { planBlocks } from "./blocks.js";

const PATIENCE_MS = 50;

/** A worker that cannot start leaves its share to the others. */
function startWorker(tables: Tables, plan: BlockPlan, lane: number, onError: (error: Error) => void): Worker[] {
  try {
    const worker = new Worker(packagePath("dist", "scan.worker.js"), {
      workerData: { tables, plan, lane },
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 1 },
    });
    return [worker.on("error", onError)];
  } catch {
    return [];
  }
}

/** Feeds `body` the planned blocks in order. This thread scans too, whenever the next block is not ready. */
export async function readBlocks(body: BodyReader, tables: Tables, plan: BlockPlan, pacer: Pacer): Promise<void> {
  let failure: Error | undefined;
  const onError = (error: Error): void => {
    failure = error;
  };
  const workers = plan.lanes.slice(1).flatMap((_, index) => startWorker(tables, plan, index + 1, onError));
  const blocks = new BlockScanner(tables, plan, plan.lanes[0]);
  try {
    for (let next = 0; next < plan.blocks && !body.stopped; ) {
      const block = blocks.take(next, PATIENCE_MS);
      if (block) {
        if (body.agreesWith(block.start, block.firstTime)) body.adopt(block.records, block.scanned, block.last);
        body.pushFile(block.end);
        blocks.release(next++);
      } else if (failure) throw failure;
      if (pacer.due) await pacer.pause(body.offset);
    }
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
