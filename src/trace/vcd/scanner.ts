import { readFileSync } from "node:fs";
import { packagePath } from "../../base/index.js";
import { MAX_SIGNAL_WIDTH, RECORD_WORDS, type ValueKind } from "../model.js";
import { slotCount } from "../values.js";
import { writeTextValue } from "./text-values.js";

/** The exports of assembly/scanner.wasm.ts. Addresses are offsets into the shared memory. */
interface Kernel {
  readonly consumed: { readonly value: number };
  readonly written: { readonly value: number };
  readonly inComment: { readonly value: number };
  readonly timeState: { readonly value: number };
  readonly time: { readonly value: bigint };
  readonly fraction: { readonly value: number };
  readonly firstTime: { readonly value: bigint };
  fillConstants(): void;
  useTables(quiet: number, full: number, bits: number): void;
  clearTables(): void;
  declareIdentifier(start: number, end: number, slot: number, width: number): number;
  restart(timeState: number, time: bigint, fraction: number): void;
  scan(start: number, end: number, output: number, outputLimit: number, scratch: number): number;
  countLineFeeds(start: number, end: number): number;
}

/** What all the scanners of one dump share, whatever their thread. */
export interface Tables {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly quiet: number;
  readonly full: number;
  readonly bits: number;
  /** The kind of the channel that begins at each slot. */
  readonly kinds: ReadonlyMap<number, ValueKind>;
}

export interface Region {
  readonly start: number;
  readonly size: number;
}

/** The records of the widest change, and of a time before it. */
const MOST_STATEMENT_BYTES = (slotCount(MAX_SIGNAL_WIDTH) + 4) * RECORD_WORDS * 4;

let compiled: WebAssembly.Module | undefined;

export function scannerModule(): WebAssembly.Module {
  compiled ??= new WebAssembly.Module(readFileSync(packagePath("dist", "scanner.wasm")));
  return compiled;
}

/** One instance of the WebAssembly scanner, with its own time and place. */
export class Scanner {
  readonly kernel: Kernel;
  readonly bytes: Buffer;
  private readonly words: Int32Array;

  constructor(
    tables: Tables,
    private readonly scratch: number,
  ) {
    const { module, memory, kinds } = tables;
    this.bytes = Buffer.from(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    const writeText = (start: number, end: number, slot: number, output: number): number =>
      4 *
      (writeTextValue(this.words, output / 4, slot, kinds.get(slot), this.bytes.toString("latin1", start, end)) ?? 0);
    this.kernel = new WebAssembly.Instance(module, { env: { memory, writeText } }).exports as unknown as Kernel;
    this.kernel.useTables(tables.quiet, tables.full, tables.bits);
  }

  /** Returns a status from codes.ts. */
  scan(start: number, end: number, output: Region): number {
    return this.kernel.scan(start, end, output.start, output.start + output.size - MOST_STATEMENT_BYTES, this.scratch);
  }

  records(start: number, end: number): Int32Array {
    return this.words.subarray(start / 4, end / 4);
  }
}
