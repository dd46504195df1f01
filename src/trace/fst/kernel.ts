// The host's side of the WebAssembly code in assembly/, and the unpacking of a file's parts into its memory.
import { readFileSync } from "node:fs";
import { copyInto, packagePath } from "../../base/index.js";
import { STRING_WIDTH } from "../model.js";
import { writeString } from "../records.js";
import * as codes from "./codes.js";
import { checkSize, damaged, FstFault, type FstFile, inflate, type Packed } from "./file.js";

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

/** The exports of assembly/fst.wasm.ts. Chains and the starts and ends of data are addresses in its memory. */
interface Calls {
  unpackLz4(input: number, inputEnd: number, output: number, outputEnd: number): number;
  unpackFastLz(input: number, inputEnd: number, output: number, outputEnd: number): number;
  declareChain(chain: number, slot: number, width: number, form: number): void;
  restartChain(chain: number, start: number, end: number): void;
  addFrameValue(chain: number, start: number): void;
  addRecord(tag: number, a: number, b: number): void;
  addTime(time: bigint): void;
  discardRecords(): void;
  flush(): void;
  beginBlock(chainsEnd: number, timesStart: number, timesEnd: number, timeCount: number): void;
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

/** Decodes the LZ4 or FastLZ data at `input` in the kernel's memory into `size` bytes at `output`. */
export function decodeLz(kernel: Kernel, packed: Packed, input: number, output: number, what: string): Buffer {
  const bytes = kernel.bytes(output, packed.size);
  const decode = packed.packing === "LZ4" ? kernel.calls.unpackLz4 : kernel.calls.unpackFastLz;
  if (!decode(input, input + packed.end - packed.start, output, output + packed.size)) throw damaged(packed, what);
  return bytes;
}

/** Unpacks to the address `output` in the kernel's memory. What lies above the result is overwritten. */
export async function unpack(
  kernel: Kernel,
  file: FstFile,
  packed: Packed,
  output: number,
  what: string,
  inBackground = false,
): Promise<Buffer> {
  checkSize(packed.size, what);
  if (packed.packing === "LZ4" || packed.packing === "FastLZ") {
    const length = packed.end - packed.start;
    // Neither method grows its input by more than a few per cent, so a longer stretch need not be read to be refused.
    if (length > 1.1 * packed.size + 66) throw damaged(packed, what);
    // It is unpacked in place, from the far end of its room. No stretch of it is over 1/32 longer than what it holds.
    const input = output + Math.max(0, packed.size - length) + Math.ceil(length / 32) + 2 * codes.SLACK;
    file.readInto(kernel.bytes(input, length), packed.start);
    return decodeLz(kernel, packed, input, output, what);
  }
  const bytes = kernel.bytes(output, packed.size);
  if (packed.packing === "none") file.readInto(bytes, packed.start);
  else await inflate(file, packed, what, (piece, offset) => copyInto(piece, bytes, offset), inBackground);
  return bytes;
}
