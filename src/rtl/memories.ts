import {
  type Aig,
  choose,
  constantWord,
  equal,
  FALSE,
  type Latch,
  type Literal,
  TRUE,
  type Word,
} from "../aig/index.js";
import { InputError } from "../base/index.js";
import type { Instance, MemoryWrite } from "./draft.js";
import { type Cell, type Memory, numberOf } from "./rtlil.js";

export const MAX_MEMORY_BITS = 2 ** 20;
/** The words of larger memories would swamp a dump. */
const MAX_NAMED_WORDS = 1024;

function constantBits(instance: Instance, cell: Cell, port: string): Latch["init"][] {
  const { nets } = instance.draft;
  return instance.port(cell, port).map((start) => {
    const literal = nets.sourceOf(start);
    if (literal === FALSE || literal === TRUE) return literal === TRUE ? 1 : 0;
    if (["x", "z"].includes(nets.leafOf(literal)?.kind ?? "")) return undefined;
    return instance.refuse(cell, "a memory's initial value must be a constant");
  });
}

function initialContent(instance: Instance, memory: Memory, cells: readonly Cell[]): Latch["init"][] {
  const content = new Array<Latch["init"]>(memory.size * memory.width).fill(undefined);
  for (const cell of cells.toSorted((a, b) => numberOf(a, "PRIORITY") - numberOf(b, "PRIORITY"))) {
    const address = constantBits(instance, cell, "ADDR").reduceRight<number>((sum, bit) => (sum << 1) | (bit ?? 0), 0);
    const enabled = constantBits(instance, cell, "EN");
    for (const [index, value] of constantBits(instance, cell, "DATA").entries()) {
      const at = (address - memory.offset) * memory.width + index;
      if (at >= 0 && at < content.length && enabled[index % memory.width]) content[at] = value;
    }
  }
  return content;
}

interface Entry {
  readonly address: bigint;
  readonly word: Word;
}

function addressable(entries: readonly Entry[], address: Word): Entry[] {
  const limit = 1n << BigInt(address.length);
  return entries.filter((entry) => entry.address < limit && -2n * entry.address <= limit);
}

function addRead(instance: Instance, cell: Cell, memory: Memory, entries: readonly Entry[]): void {
  const address = instance.port(cell, "ADDR");
  const outside = instance.free(memory.width, "range", cell);
  const select = (among: readonly Entry[], bit: number): Word => {
    if (among.length === 0 || bit < 0) return among[0]?.word ?? outside;
    const half = (value: bigint) => among.filter((entry) => ((entry.address >> BigInt(bit)) & 1n) === value);
    return choose(instance.draft.nets.aig, address[bit], select(half(1n), bit - 1), select(half(0n), bit - 1));
  };
  instance.drive(cell, "DATA", select(addressable(entries, address), address.length - 1));
}

function addWrite(aig: Aig, write: MemoryWrite, entries: readonly Entry[], nexts: Map<Literal, Literal>): void {
  const { when, address, data, enable } = write;
  // Each bit has a net of its own for its enable; inlining later merges the equal ones.
  for (const entry of addressable(entries, address)) {
    const chosen = aig.and(when, equal(aig, address, constantWord(entry.address, address.length)));
    for (const [bit, latch] of entry.word.entries()) {
      nexts.set(latch, aig.mux(aig.and(chosen, enable[bit]), data[bit], nexts.get(latch) ?? latch));
    }
  }
}

/** Adds a memory as a latch for each bit, with the cells that initialise, write and read it. */
export function addMemory(instance: Instance, memory: Memory, path: readonly string[], cells: readonly Cell[]): void {
  const { draft } = instance;
  const { aig } = draft.nets;
  const { width, size } = memory;
  if (width * size > MAX_MEMORY_BITS) {
    const cause = `${path.join(".")} has ${width * size} bits, and the limit for a memory is ${MAX_MEMORY_BITS}`;
    throw new InputError(`${instance.placeOf(memory)}: ${cause}; make it smaller with -G or -D`);
  }
  const ofType = (prefix: string) => cells.filter((cell) => cell.type.startsWith(prefix));
  const writes = instance.writes.filter((write) => write.memory === memory.name);
  for (const cell of ofType("$memwr")) instance.refuse(cell, "a memory is written without a clock");
  const content = initialContent(instance, memory, ofType("$meminit"));
  const entries = Array.from({ length: size }, (_, index): Entry => {
    const init = content.slice(index * width, (index + 1) * width);
    const word = init.map((value) => (writes.length === 0 && value !== undefined ? value : aig.addLatch(value)));
    const wordPath = path.with(-1, `${path[path.length - 1]}[${memory.offset + index}]`);
    const signal = { path: wordPath, left: width - 1, right: 0, direction: undefined, bits: word };
    if (size <= MAX_NAMED_WORDS) draft.signals.push(signal);
    const latches = word.filter((literal) => literal > TRUE);
    if (latches.length > 0) {
      draft.variables.push({ path: wordPath.join("."), latches, signal, mayBeTemporary: false, levelSensitive: false });
    }
    return { address: BigInt(memory.offset + index), word };
  });
  const nexts = new Map<Literal, Literal>();
  for (const write of writes) addWrite(aig, write, entries, nexts);
  for (const [latch, next] of nexts) aig.setNext(latch, next);
  for (const cell of ofType("$memrd")) addRead(instance, cell, memory, entries);
}
