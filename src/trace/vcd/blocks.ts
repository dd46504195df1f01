// A large file is cut into blocks at line ends. Threads scan blocks ahead of the reader, each on the guess that its
// block begins outside any comment or statement, and leave the records in a ring. The reader checks every guess.
import { readSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { packagePath } from "../../base/index.js";
import type { Pacer } from "../source.js";
import type { BodyReader } from "./body.js";
import { SCAN_DONE, SCAN_FULL, SCRATCH_BYTES, TIME_KNOWN, TIME_UNKNOWN } from "./codes.js";
import { type Region, Scanner, type ScannerMemory, type Tables } from "./scanner.js";

export const BLOCK_BYTES = 256 * 1024;
/** A block ends at the first line end within this distance of its nominal end. */
const OVERLAP_BYTES = 4096;
/** Enough for a block of nothing but wanted one-bit changes. */
const RECORD_BYTES = 4.25 * BLOCK_BYTES;
const RING_ENTRIES = 32;

// Counters, at the start of `BlockPlan.counters`. After them, each entry of the ring has 1 + the block that it holds.
const CLAIMED = 0;
const TAKEN = 1;
const HELD = 2;

// The fields of an entry's summary.
const START = 0;
const SCANNED = 1;
const END = 2;
const WRITTEN = 3;
const TIMED = 4;
const FIRST_TIME = 5;
const LAST_TIME = 6;
const LAST_FRACTION = 7;
const FIELDS = 8;

interface ThreadRegions {
  readonly input: Region;
  readonly scratch: Region;
}

export interface BlockPlan {
  readonly descriptor: number;
  readonly bodyOffset: number;
  readonly blocks: number;
  /** One for each thread. */
  readonly threadRegions: readonly ThreadRegions[];
  readonly ring: readonly Region[];
  readonly counters: Int32Array;
  readonly summaries: BigUint64Array;
}

interface ScannedBlock {
  /** The records are those of the bytes from `start` to `scanned`. The next block begins at `end`. */
  readonly start: number;
  readonly scanned: number;
  readonly end: number;
  readonly records: Int32Array;
  readonly firstTime: bigint | undefined;
  readonly last: { time: bigint; fraction: number } | undefined;
}

/** Plans the blocks of all but the end of a file, which is left to the reader. */
export function planBlocks(
  memory: ScannerMemory,
  file: { descriptor: number; size: number },
  bodyOffset: number,
  threads: number,
): BlockPlan {
  const ring = Array.from({ length: RING_ENTRIES }, () => memory.reserve(RECORD_BYTES));
  return {
    descriptor: file.descriptor,
    bodyOffset,
    blocks: Math.floor((file.size - bodyOffset - OVERLAP_BYTES) / BLOCK_BYTES),
    threadRegions: Array.from({ length: threads }, () => ({
      input: memory.reserve(BLOCK_BYTES + OVERLAP_BYTES),
      scratch: memory.reserve(SCRATCH_BYTES),
    })),
    ring,
    counters: new Int32Array(new SharedArrayBuffer(4 * (HELD + ring.length))),
    summaries: new BigUint64Array(new SharedArrayBuffer(8 * FIELDS * ring.length)),
  };
}

/** One thread's view of the blocks. */
export class BlockScanner {
  private readonly scanner: Scanner;
  private readonly input: Buffer;

  constructor(
    tables: Tables,
    private readonly plan: BlockPlan,
    private readonly own: ThreadRegions,
  ) {
    this.scanner = new Scanner(tables, own.scratch.start);
    this.input = this.scanner.bytes.subarray(own.input.start, own.input.start + own.input.size);
  }

  /** A worker's whole job. */
  scanAll(): void {
    const { counters, blocks } = this.plan;
    while (Atomics.load(counters, CLAIMED) < blocks) {
      const taken = Atomics.load(counters, TAKEN);
      if (!this.scanNext()) Atomics.wait(counters, TAKEN, taken);
    }
  }

  /** Scans other blocks until this one is ready. Gives up if there is nothing to do for `patience` milliseconds. */
  take(block: number, patience: number): ScannedBlock | undefined {
    const { counters, ring, summaries } = this.plan;
    const entry = block % ring.length;
    for (
      let held = Atomics.load(counters, HELD + entry);
      held !== block + 1;
      held = Atomics.load(counters, HELD + entry)
    ) {
      if (!this.scanNext() && Atomics.wait(counters, HELD + entry, held, patience) === "timed-out") return undefined;
    }
    const summary = summaries.subarray(entry * FIELDS);
    const timed = summary[TIMED] === 1n;
    return {
      start: Number(summary[START]),
      scanned: Number(summary[SCANNED]),
      end: Number(summary[END]),
      records: this.scanner.records(ring[entry].start, Number(summary[WRITTEN])),
      firstTime: timed ? summary[FIRST_TIME] : undefined,
      last: timed ? { time: summary[LAST_TIME], fraction: Number(summary[LAST_FRACTION]) } : undefined,
    };
  }

  /** Frees the ring's entries up to this block's. */
  release(block: number): void {
    const { counters, ring } = this.plan;
    Atomics.store(counters, TAKEN, block + 1);
    // Waking a thread costs more than its block, so threads that are ahead sleep until half of the ring is free.
    if (Atomics.load(counters, CLAIMED) - block <= ring.length / 2 + 1) Atomics.notify(counters, TAKEN);
  }

  /** Returns false if no block is left, or the ring is full. */
  private scanNext(): boolean {
    const { counters, ring, blocks } = this.plan;
    const block = Atomics.load(counters, CLAIMED);
    if (block >= Math.min(blocks, Atomics.load(counters, TAKEN) + ring.length)) return false;
    if (Atomics.compareExchange(counters, CLAIMED, block, block + 1) !== block) return true;
    const entry = block % ring.length;
    this.scanBlock(block, entry);
    Atomics.store(counters, HELD + entry, block + 1);
    Atomics.notify(counters, HELD + entry);
    return true;
  }

  /** On any trouble it leaves an empty result. The reader then scans the block itself, and words the error. */
  private scanBlock(block: number, entry: number): void {
    const { plan, scanner, input } = this;
    const { kernel } = scanner;
    const offset = plan.bodyOffset + block * BLOCK_BYTES;
    const summary = plan.summaries.subarray(entry * FIELDS, (entry + 1) * FIELDS).fill(0n);
    const whole = this.readInput(offset);
    const start = input.indexOf(0x0a) + 1;
    const end = whole ? input.indexOf(0x0a, BLOCK_BYTES) + 1 : 0;
    summary[END] = BigInt(offset + (end || BLOCK_BYTES));
    if (end === 0) return;
    const base = this.own.input.start;
    kernel.restart(TIME_UNKNOWN, 0n, 0);
    const status = scanner.scan(base + start, base + end, plan.ring[entry]);
    if ((status !== SCAN_DONE && status !== SCAN_FULL) || kernel.inComment.value) return;
    summary[START] = BigInt(offset + start);
    summary[SCANNED] = BigInt(offset + kernel.consumed.value - base);
    summary[WRITTEN] = BigInt(kernel.written.value);
    summary[TIMED] = BigInt(kernel.timeState.value === TIME_KNOWN);
    summary[FIRST_TIME] = kernel.firstTime.value;
    summary[LAST_TIME] = kernel.time.value;
    summary[LAST_FRACTION] = BigInt(kernel.fraction.value);
  }

  private readInput(offset: number): boolean {
    try {
      return readSync(this.plan.descriptor, this.input, 0, this.input.length, offset) === this.input.length;
    } catch {
      return false;
    }
  }
}

const PATIENCE_MS = 50;

/** A worker that cannot start leaves its share to the others. */
function startWorker(tables: Tables, plan: BlockPlan, thread: number, onError: (error: Error) => void): Worker[] {
  try {
    const worker = new Worker(packagePath("dist", "scan.worker.js"), {
      workerData: { tables, plan, thread },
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
  const workers = plan.threadRegions.slice(1).flatMap((_, index) => startWorker(tables, plan, index + 1, onError));
  const blocks = new BlockScanner(tables, plan, plan.threadRegions[0]);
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
