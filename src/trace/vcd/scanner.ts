// The host's side of the WebAssembly scanner in assembly/: its memory, its instances, and the reals and strings that
// it hands back to be decoded.
import { readFileSync } from "node:fs";
import { InputError, packagePath } from "../../base/index.js";
import { unescapeString } from "../hierarchy.js";
import { type Channel, MAX_SIGNAL_WIDTH } from "../model.js";
import { RECORD_WORDS, slotCount, writeReal, writeString } from "../records.js";
import { FIXED_BYTES, IDENTIFIER_ENTRY_BYTES, PADDING_BYTES, QUIET_ENTRY_BYTES } from "./codes.js";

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
  /** The channels whose values are text, by their first slots. */
  readonly textChannels: ReadonlyMap<number, Channel>;
}

export interface Region {
  readonly start: number;
  readonly size: number;
}

/** The records of the widest change, and of a time before it. */
const MOST_STATEMENT_BYTES = (slotCount(MAX_SIGNAL_WIDTH) + 4) * RECORD_WORDS * 4;

let compiled: WebAssembly.Module | undefined;

function scannerModule(): WebAssembly.Module {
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
    const { module, memory, textChannels } = tables;
    this.bytes = Buffer.from(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    const writeText = (start: number, end: number, slot: number, output: number): number =>
      4 *
      writeTextValue(this.words, output / 4, slot, textChannels.get(slot), this.bytes.toString("latin1", start, end));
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

const PAGE_BYTES = 65536;
/** As in assembly/asconfig.json: enough for the tables of the largest header. */
const MOST_PAGES = 8192;
/** Tables are this many times as large as their contents, to keep collisions rare, while that fits in a cache. */
const SPARSENESS = 32;
const MOST_SPARSE_BITS = 16;

/** Only the garbage collector frees a shared memory, and it is in no hurry; so the next dump takes over the last one's. */
let spare: WebAssembly.Memory | undefined;

function newMemory(pages: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: MOST_PAGES, shared: true });
  } catch {
    const cure = "raise ulimit -v, or set NODE_OPTIONS=--disable-wasm-trap-handler (Node 20.15 and later)";
    throw new InputError(`no room for the scanner, as WebAssembly reserves 10 GB of addresses; ${cure}`);
  }
}

/** Hands out the regions of one dump's memory. Pages that are never touched cost nothing. */
export class ScannerMemory {
  private size = FIXED_BYTES;
  private memory: WebAssembly.Memory | undefined;

  reserve(size: number): Region {
    const start = this.size + PADDING_BYTES;
    this.size = Math.ceil((start + size) / PADDING_BYTES + 1) * PADDING_BYTES;
    return { start, size };
  }

  /** Comes after every `reserve`, and makes the memory, with room for this many identifiers. */
  finish(identifiers: number, slots: ReadonlyMap<Channel, number>): Tables {
    const bitsFor = (entries: number): number => Math.ceil(Math.log2(entries + 2));
    const bits = Math.max(bitsFor(identifiers * 1.5), Math.min(bitsFor(identifiers * SPARSENESS), MOST_SPARSE_BITS));
    const quiet = this.reserve(2 ** bits * QUIET_ENTRY_BYTES).start;
    const full = this.reserve(2 ** bits * IDENTIFIER_ENTRY_BYTES).start;
    const pages = Math.ceil(this.size / PAGE_BYTES);
    this.memory = spare ?? newMemory(pages);
    spare = undefined;
    const missing = pages - this.memory.buffer.byteLength / PAGE_BYTES;
    if (missing > 0) this.memory.grow(missing);
    const textChannels = new Map<number, Channel>();
    for (const [channel, slot] of slots)
      if (channel.kind !== "bits" || channel.isSpeltBoolean) textChannels.set(slot, channel);
    return { module: scannerModule(), memory: this.memory, quiet, full, bits, textChannels };
  }

  /** No thread may use the memory after this. */
  release(): void {
    spare = this.memory ?? spare;
    this.memory = undefined;
  }
}

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

function parseReal(text: string): number | undefined {
  if (DECIMAL.test(text)) return Number(text);
  if (/^[-+]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  return /^[-+]?nan$/i.test(text) ? Number.NaN : undefined;
}

/**
 * Writes the records of a token such as `r1.5` or `sIDLE` at word `at`.
 * Returns the word after them, or 0 if the channel cannot have that value.
 */
function writeTextValue(
  records: Int32Array,
  at: number,
  slot: number,
  channel: Channel | undefined,
  token: string,
): number {
  if (!channel) return 0;
  const { kind, width } = channel;
  if (channel.isSpeltBoolean) {
    if (!/^s(true|false)$/i.test(token)) return 0;
    records.set([slot, Number(token.length === "strue".length), 0], at);
    return at + RECORD_WORDS;
  }
  if (token[0].toLowerCase() === "s") {
    // MyHDL declares its enumerations as reals.
    return writeString(records, at, slot, width, Buffer.from(unescapeString(token.slice(1)), "latin1"));
  }
  const value = kind === "real" ? parseReal(token.slice(1)) : undefined;
  return value === undefined ? 0 : writeReal(records, at, slot, value);
}
