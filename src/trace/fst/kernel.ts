import { readFileSync } from "node:fs";
import { packagePath } from "../../base/index.js";
import { STRING_WIDTH } from "../model.js";
import { writeString } from "../values.js";
import { FstFault } from "./bytes.js";
import * as codes from "./codes.js";

const PAGE_BYTES = 65536;
/** As in assembly/asconfig.json. */
const MOST_PAGES = 16384;

const FAULTS: Readonly<Record<number, string>> = {
  [codes.FAULT_LONG_NUMBER]: "a number has too many digits",
  [codes.FAULT_TIME_BACKWARDS]: "time runs backwards",
  [codes.FAULT_TIMES_END]: "the table of times ends early",
  [codes.FAULT_CHAIN_END]: "a signal's list of changes ends inside a value",
  [codes.FAULT_AFTER_LAST_TIME]: "a signal changes after the block's last time",
};

/** The exports of assembly/fst.wasm.ts. Lanes and the starts and ends of data are addresses in its memory. */
interface Calls {
  unpackLz4(input: number, inputEnd: number, output: number, outputEnd: number): number;
  unpackFastLz(input: number, inputEnd: number, output: number, outputEnd: number): number;
  declareLane(lane: number, slot: number, width: number, form: number): void;
  restartLane(lane: number, start: number, end: number): void;
  addFrameValue(lane: number, start: number): void;
  addRecord(tag: number, a: number, b: number): void;
  addTime(time: bigint): void;
  discardRecords(): void;
  flush(): void;
  beginBlock(lanesEnd: number, timesStart: number, timesEnd: number, timeCount: number): void;
  advanceWindow(): number;
  /** Comes back signed. */
  timeAt(place: number): bigint;
  findTime(least: number, time: bigint): number;
  interleave(from: number, to: number): void;
}

/** The WebAssembly code, and the one memory into which everything is unpacked. */
export class Kernel {
  readonly calls: Calls;
  /** Takes each batch of records. */
  onRecords: ((records: Int32Array) => void) | undefined;
  // Growing a memory that is not shared detaches a buffer, after which V8 slows every typed array in the process.
  private readonly memory = new WebAssembly.Memory({
    initial: codes.FREE_MEMORY / PAGE_BYTES,
    maximum: MOST_PAGES,
    shared: true,
  });

  constructor() {
    const { memory } = this;
    const env = {
      memory,
      fail: (fault: number): never => {
        throw new FstFault(FAULTS[fault]);
      },
      deliver: (start: number, end: number) =>
        this.onRecords?.(new Int32Array(memory.buffer, start, (end - start) / 4)),
      writeString: (out: number, slot: number, start: number, end: number): number =>
        4 * writeString(new Int32Array(memory.buffer), out / 4, slot, STRING_WIDTH, this.bytes(start, end - start)),
    };
    const module = new WebAssembly.Module(readFileSync(packagePath("dist", "fst.wasm")));
    this.calls = new WebAssembly.Instance(module, { env }).exports as unknown as Calls;
  }

  /** A stretch of the memory, which grows to hold it. */
  bytes(start: number, size: number): Buffer {
    const lacking = start + size + codes.SLACK - this.memory.buffer.byteLength;
    if (lacking > 0) this.memory.grow(Math.ceil(lacking / PAGE_BYTES));
    return Buffer.from(this.memory.buffer, start, size);
  }
}

let spare: Kernel | undefined;

/** Lends a kernel. The next dump gets the same one, so that memory does not wait for the garbage collector. */
export async function withKernel<T>(work: (kernel: Kernel) => Promise<T>): Promise<T> {
  const kernel = spare ?? new Kernel();
  spare = undefined;
  try {
    return await work(kernel);
  } finally {
    kernel.onRecords = undefined;
    spare = kernel;
  }
}
