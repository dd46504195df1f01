import { InputError } from "../../base/index.js";
import type { Channel, ValueKind } from "../model.js";
import { slotCount } from "../values.js";
import { IDENTIFIER_ENTRY_BYTES, PADDING_BYTES, PAIR_TABLE_BYTES, QUIET_ENTRY_BYTES } from "./codes.js";
import { type Region, scannerModule, type Tables } from "./scanner.js";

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
export class Layout {
  private size = PAIR_TABLE_BYTES;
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
    const kinds = new Map<number, ValueKind>([...slots].map(([channel, slot]) => [slot, channel.kind]));
    return { module: scannerModule(), memory: this.memory, quiet, full, bits, kinds };
  }

  /** No thread may use the memory after this. */
  release(): void {
    spare = this.memory ?? spare;
    this.memory = undefined;
  }
}

/** The first slot of each channel. */
export function assignSlots(channels: readonly Channel[]): Map<Channel, number> {
  const slots = new Map<Channel, number>();
  let next = 0;
  for (const channel of channels) {
    slots.set(channel, next);
    next += slotCount(channel.width);
  }
  return slots;
}
