// Memories: their first contents and their ports. A memory is either given a latch for each bit, or left out with its
// reads free; `concretize` then puts into a run what the real memory would have returned.
import {
  type Aig,
  choose,
  completeRun,
  constantWord,
  Evaluator,
  equal,
  FALSE,
  type Literal,
  nodeOf,
  not,
  type Run,
  resize,
  TRUE,
  type Word,
  words,
} from "../aig/index.js";
import { cached, InputError } from "../base/index.js";
import { type Instance, MAX_NAMED_WORDS, type MemoryWrite, wordPath } from "./draft.js";
import type { AbstractMemory, MemoryPort, MemoryWritePort, Netlist } from "./netlist.js";
import { controlOf } from "./registers.js";
import { type Cell, digitsOf, flag, type Memory, numberOf, vectorType } from "./rtlil.js";

/** For a memory that is in the graph. */
const MAX_MEMORY_BITS = 2 ** 20;

function constantDigits(instance: Instance, cell: Cell, port: string): string {
  const { nets } = instance.draft;
  const digitOf = (literal: Literal): string => {
    if (literal <= TRUE) return String(literal);
    if (["x", "z"].includes(nets.leafOf(literal)?.kind ?? "")) return "x";
    return instance.refuse(cell, "a memory's initial value must be a constant");
  };
  const pieces = (cell.ports.get(port) ?? []).flatMap((chunk) =>
    typeof chunk === "string" ? chunk : instance.read([chunk], cell).map((bit) => digitOf(nets.sourceOf(bit))),
  );
  return pieces.join("");
}

function initialContent(instance: Instance, memory: Memory, cells: readonly Cell[]): Map<number, string> {
  const { width, offset, size } = memory;
  const content = new Map<number, string>();
  for (const cell of cells.toSorted((a, b) => numberOf(a, "PRIORITY") - numberOf(b, "PRIORITY"))) {
    const [address, enable, data] = ["ADDR", "EN", "DATA"].map((port) => constantDigits(instance, cell, port));
    const first = [...address].reduceRight((sum, digit) => (sum << 1) | Number(digit === "1"), 0) - offset;
    for (let at = 0; at * width < data.length; at++) {
      if (first + at < 0 || first + at >= size) continue;
      const word = data.slice(at * width, (at + 1) * width);
      const before = content.get(first + at) ?? "";
      const merged = () => Array.from(word, (digit, bit) => (enable[bit] === "1" ? digit : (before[bit] ?? "x")));
      content.set(first + at, enable.includes("0") ? merged().join("") : word);
    }
  }
  return content;
}

/** An address as an index from the lowest word, and whether there is such a word. */
function locate(instance: Instance, memory: Memory, address: Word): Omit<MemoryPort, "data"> {
  const { aig } = instance.draft.nets;
  const { offset, size } = memory;
  const signMatters = offset < 0 || offset + size > 2 ** (address.length - 1);
  const isSigned = signMatters ? memory.isSigned?.(address.length) : false;
  const mayBeSigned = isSigned === undefined ? instance.free(1, "range", memory)[0] : Number(isSigned);
  const width = 2 + Math.max(address.length, (Math.abs(offset) + size).toString(2).length);
  const value = resize([...address, aig.and(mayBeSigned, address.at(-1) ?? FALSE)], width, true);
  const index = words.subtract(aig, value, constantWord(BigInt(offset), width));
  const active = words.less(aig, index, constantWord(BigInt(size), width));
  return { active, index: index.slice(0, Math.ceil(Math.log2(size))) };
}

function writeOf(instance: Instance, cell: Cell, memory: Memory): MemoryWrite {
  if (!cell.ports.has("CLK") || !flag(cell, "CLK_ENABLE")) instance.refuse(cell, "a memory is written without a clock");
  const clock = controlOf(instance, cell, "CLK");
  // A port has priority over just the earlier ports of its own block, so the first of those names the block.
  const first = digitsOf(cell.parameters.get("PRIORITY_MASK") ?? "0").indexOf("1");
  const [address, data, enable] = ["ADDR", "DATA", "EN"].map((port) => instance.port(cell, port));
  const when = instance.draft.tick(clock, instance.placeOf(memory));
  return {
    memory: memory.name,
    block: first < 0 ? numberOf(cell, "PORTID") : first,
    clock,
    when,
    address,
    data,
    enable,
  };
}

/** Where two blocks write one bit at once either may come last, so the later port gives way by a free choice. */
function writePorts(
  instance: Instance,
  memory: Memory,
  path: string,
  writes: readonly MemoryWrite[],
): MemoryWritePort[] {
  const { nets } = instance.draft;
  const { aig } = nets;
  const ports = writes.map(({ when, address, data, enable }) => {
    const { active, index } = locate(instance, memory, address);
    return { active: aig.and(when, active), index, data, enable };
  });
  if (writes.every(({ block }) => block === writes[0].block)) return ports;
  return ports.map((port, at) => {
    let { enable } = port;
    for (const [earlier, other] of ports.slice(0, at).entries()) {
      if (writes[earlier].block === writes[at].block) continue;
      const collides = aig.all([port.active, other.active, equal(aig, port.index, other.index)]);
      if (collides === FALSE) continue;
      const givesWay = aig.and(collides, nets.addLeaf({ kind: "race", name: path, place: undefined }));
      enable = enable.map((own, bit) => aig.and(own, not(aig.and(givesWay, other.enable[bit]))));
    }
    return { ...port, enable };
  });
}

function readWord(aig: Aig, content: readonly Word[], index: Word): Word {
  let choices = content;
  for (const select of index) {
    const before = choices;
    choices = Array.from({ length: Math.ceil(before.length / 2) }, (_, at) =>
      choose(aig, select, before[2 * at + 1] ?? before[2 * at], before[2 * at]),
    );
  }
  return choices[0];
}

function addWrites(aig: Aig, content: readonly Word[], ports: readonly MemoryWritePort[]): void {
  const nexts = [...content];
  for (const { active, index, data, enable } of ports) {
    for (const [at, chosen] of words.decode(aig, index, active).slice(0, content.length).entries()) {
      if (chosen !== FALSE)
        nexts[at] = nexts[at].map((old, bit) => aig.mux(aig.and(chosen, enable[bit]), data[bit], old));
    }
  }
  for (const [at, word] of ports.length > 0 ? content.entries() : []) {
    for (const [bit, latch] of word.entries()) aig.setNext(latch, nexts[at][bit]);
  }
}

/** Adds a memory, with the cells that initialise, write and read it. */
export function addMemory(instance: Instance, memory: Memory, cells: readonly Cell[]): void {
  const { draft } = instance;
  const { aig } = draft.nets;
  const { width, size, offset, declared } = memory;
  const path = declared ? instance.pathOf(declared) : [...instance.path, memory.name.slice(1)];
  const name = path.join(".");
  const ofType = (prefix: string): Cell[] => cells.filter((cell) => cell.type.startsWith(prefix));
  const initial = initialContent(instance, memory, ofType("$meminit"));
  const written = [
    ...instance.writes.filter((write) => write.memory === memory.name),
    ...ofType("$memwr").map((cell) => writeOf(instance, cell, memory)),
  ];
  // The ports' own nets are looked through, so that constant enables and addresses fold now.
  const plain = (word: Word): Word => word.map((literal) => draft.nets.sourceOf(literal));
  const writes = writePorts(
    instance,
    memory,
    name,
    written.map((write) => ({ ...write, address: plain(write.address) })),
  );
  const addReads = (dataAt: (index: Word) => Word): MemoryPort[] =>
    ofType("$memrd").map((cell) => {
      const { active, index } = locate(instance, memory, instance.port(cell, "ADDR"));
      const data = dataAt(index);
      instance.drive(cell, "DATA", choose(aig, active, data, instance.free(width, "range", cell)));
      return { active, index, data };
    });
  const namedWords = size <= MAX_NAMED_WORDS ? size : 0;
  const nameWord = (at: number, word: Word): void =>
    void draft.addSignals(wordPath(path, offset + at), declared?.type ?? vectorType(width - 1, 0), word);

  if (width * size > draft.abstractMemoryBits) {
    const anyWord = (): Word => instance.free(width, "any", memory);
    const named = Array.from({ length: namedWords }, (_, at) => {
      const data = anyWord();
      nameWord(at, data);
      return { active: TRUE, index: constantWord(BigInt(at), Math.ceil(Math.log2(size))), data };
    });
    draft.abstracted.push({ path: name, width, size, reads: addReads(anyWord), namedWords: named, writes, initial });
    draft.remark("a large memory is left out, and a read of it gives a free value", name);
    return;
  }
  if (width * size > MAX_MEMORY_BITS) {
    const cause = `${name} has ${width * size} bits, and the limit for a memory is ${MAX_MEMORY_BITS}`;
    throw new InputError(`${instance.placeOf(memory)}: ${cause}; make it smaller with -G or -D`);
  }
  const common = { signal: undefined, isBlocking: false, mayBeTemporary: false, blocks: instance.blocksOf(memory) };
  const content = Array.from({ length: size }, (_, at): Word => {
    const word = Array.from({ length: width }, (_, bit) => {
      const init = ({ "0": 0, "1": 1 } as const)[initial.get(at)?.[bit] ?? "x"];
      return writes.length === 0 && init !== undefined ? init : aig.addLatch(init);
    });
    const latches = word.filter((literal) => literal > TRUE);
    const clock = written[0]?.clock ?? FALSE;
    if (latches.length > 0) draft.registers.push({ ...common, path: `${name}[${offset + at}]`, latches, clock });
    if (at < namedWords) nameWord(at, word);
    return word;
  });
  addWrites(aig, content, writes);
  addReads((index) => readWord(aig, content, index));
}

/** The words of one memory that a run has touched. */
class SparseMemory {
  /** Values for the bits that start free, each chosen when the run first reads it. */
  private readonly chosen = new Map<number, (number | undefined)[]>();
  private readonly written = new Map<number, (number | undefined)[]>();

  constructor(readonly memory: AbstractMemory) {}

  restart(): void {
    this.written.clear();
  }

  read(index: number, bit: number, wish: number): number {
    const given = this.memory.initial.get(index)?.[bit];
    const first = given === "0" || given === "1" ? Number(given) : undefined;
    const known = this.written.get(index)?.[bit] ?? first;
    if (known !== undefined) return known;
    const word = cached(this.chosen, index, () => []);
    word[bit] ??= wish;
    return word[bit];
  }

  write(values: Evaluator): void {
    for (const { active, index, data, enable } of this.memory.writes) {
      if (!values.bit(active)) continue;
      const word = cached(this.written, Number(values.word(index)), () => []);
      for (const [bit, literal] of data.entries()) if (values.bit(enable[bit])) word[bit] = values.bit(literal);
    }
  }
}

function replay(aig: Aig, run: Run, memories: readonly SparseMemory[], withNames: boolean): Uint8Array[] {
  const evaluator = new Evaluator(aig);
  evaluator.setLatches(completeRun(aig, { latches: run.latches, inputs: [] }).latches);
  for (const memory of memories) memory.restart();
  return run.inputs.map((wished) => {
    const frame = new Uint8Array(Math.max(wished.length, aig.inputs.length));
    frame.set(wished);
    const correct = (sparse: SparseMemory, { active, index, data }: MemoryPort): boolean => {
      if (!evaluator.bit(active)) return false;
      const word = Number(evaluator.word(index));
      const inputs = data.map((literal) => aig.indexOf(nodeOf(literal)));
      const values = inputs.map((input, bit) => sparse.read(word, bit, wished[input] ?? 0));
      const differs = inputs.some((input, bit) => frame[input] !== values[bit]);
      for (const [bit, input] of inputs.entries()) frame[input] = values[bit];
      return differs;
    };
    // One read may give the address of another, so they are corrected until none changes. A read that gives its own
    // address, in the same step, would be a combinational loop.
    const ports = memories.flatMap((sparse) =>
      [...sparse.memory.reads, ...(withNames ? sparse.memory.namedWords : [])].map((port) => ({ sparse, port })),
    );
    for (let rounds = 0, changed = true; changed; rounds++) {
      if (rounds > ports.length + 1) throw new InputError(`combinational loop through ${ports[0].sparse.memory.path}`);
      evaluator.evaluate(frame);
      changed = ports.filter(({ sparse, port }) => correct(sparse, port)).length > 0;
    }
    for (const memory of memories) memory.write(evaluator);
    evaluator.advance();
    return frame;
  });
}

/**
 * A run of the real design: this one, with each read of an abstracted memory giving what the memory holds. A word with
 * no initial value holds what the run first reads from it. The run may be of a graph built on a clone of the netlist's.
 */
export function concretize({ aig, abstracted }: Netlist, run: Run): Run {
  if (abstracted.length === 0) return run;
  const memories = abstracted.map((memory) => new SparseMemory(memory));
  // The design's own reads go first, so that it is they that choose the first contents, and not the words' names.
  replay(aig, run, memories, false);
  return { latches: run.latches, inputs: replay(aig, run, memories, true) };
}
