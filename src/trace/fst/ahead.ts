// Unpacks and sorts an FST's changes on another thread, ahead of the one that takes them. Batches pass through a ring
// of fixed size, so the reader waits when it is far ahead, and memory does not grow.
import { Worker } from "node:worker_threads";
import { copyInto, InputError, packagePath } from "../../base/index.js";
import type { ChangeSink } from "../records.js";
import { Pacer } from "../source.js";
import { type ChangeRequest, readChanges } from "./changes.js";

const RING_WORDS = 2 ** 21;
/** The kernel's largest batch is less than a quarter of the ring. A length comes before each; this one means "wrap". */
const WRAP = -1;
const PATIENCE_MS = 50;

// The counters. The first two are words, and may wrap round.
const WRITTEN = 0;
const TAKEN = 1;
const FINISHED = 2;
/** How much of the file has been read, in KiB. */
const PROGRESS = 3;

export interface ReadAhead {
  readonly request: ChangeRequest;
  readonly ring: Int32Array;
  readonly counters: Int32Array;
}

/** What the thread says last: nothing, or what is wrong with the file. */
type Outcome = string | undefined;

/** The thread's whole job. */
export async function fillRing({ request, ring, counters }: ReadAhead): Promise<Outcome> {
  let written = 0;
  const put = (records: Int32Array): boolean => {
    const left = RING_WORDS - (written & (RING_WORDS - 1));
    const skipped = left > records.length ? 0 : left;
    const end = (written + skipped + 1 + records.length) | 0;
    for (
      let taken = Atomics.load(counters, TAKEN);
      ((end - taken) | 0) > RING_WORDS;
      taken = Atomics.load(counters, TAKEN)
    ) {
      Atomics.wait(counters, TAKEN, taken);
    }
    if (skipped > 0) ring[RING_WORDS - left] = WRAP;
    const at = (written + skipped) & (RING_WORDS - 1);
    ring[at] = records.length;
    copyInto(records, ring, at + 1);
    written = end;
    Atomics.store(counters, WRITTEN, written);
    Atomics.notify(counters, WRITTEN);
    return true;
  };
  try {
    await readChanges(request, put, new Pacer((done) => Atomics.store(counters, PROGRESS, done / 1024)));
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  } finally {
    Atomics.store(counters, FINISHED, 1);
    Atomics.notify(counters, WRITTEN);
  }
}

function startThread(workerData: ReadAhead): Worker | undefined {
  try {
    return new Worker(packagePath("dist", "fst.worker.js"), {
      workerData,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
  } catch {
    return undefined;
  }
}

/** As `readChanges`, which it falls back on if no thread can be had. */
export async function readAhead(request: ChangeRequest, sink: ChangeSink, pacer: Pacer): Promise<void> {
  const [ring, counters] = [RING_WORDS, PROGRESS + 1].map((words) => new Int32Array(new SharedArrayBuffer(4 * words)));
  const worker = startThread({ request, ring, counters });
  if (!worker) return readChanges(request, sink, pacer);
  const ended = new Promise<Outcome | Error>((resolve) => {
    worker.once("message", resolve).once("error", resolve);
  });
  // A thread that dies cannot say that it has finished.
  ended.then(() => Atomics.store(counters, FINISHED, 1));
  try {
    for (let taken = 0; ; ) {
      const isFinished = Atomics.load(counters, FINISHED) === 1;
      if (Atomics.load(counters, WRITTEN) !== taken) {
        const at = taken & (RING_WORDS - 1);
        const length = ring[at];
        if (length !== WRAP && !sink(ring.subarray(at + 1, at + 1 + length))) return;
        taken = (taken + (length === WRAP ? RING_WORDS - at : 1 + length)) | 0;
        Atomics.store(counters, TAKEN, taken);
        // Waking a thread is dear, so one that waits for room sleeps until half of the ring is free.
        if (((Atomics.load(counters, WRITTEN) - taken) | 0) <= RING_WORDS / 2) Atomics.notify(counters, TAKEN);
      } else if (isFinished) break;
      else Atomics.wait(counters, WRITTEN, taken, PATIENCE_MS);
      if (pacer.due) await pacer.pause(1024 * Atomics.load(counters, PROGRESS));
    }
    const outcome = await ended;
    if (outcome) throw typeof outcome === "string" ? new InputError(outcome) : outcome;
  } finally {
    await worker.terminate();
  }
}
