// What one instance of a kernel keeps in memory: where its inputs are, and its registers, queues and delay lines.
// All offsets are in bytes from the instance's base, and everything starts at 0.
import type { DelayStore, Logic, QueueStore, Register, Shape } from "../../automata/index.js";
import type { Constant } from "../../diagram/index.js";
import { BitOperators, type Bits, bitsOf, maskOf, wordCount } from "./bits.js";
import type { Evaluator } from "./evaluator.js";
import { MOVE_BYTES, type Routine, type Store } from "./routine.js";
import { BASE, ONE, type Word, type Words, ZERO } from "./words.js";

/** Hands out the bytes of an instance. */
export class Allocator {
  constructor(public size: number) {}

  words(count: number): number {
    this.size += 4 * count;
    return this.size - 4 * count;
  }

  doubles(count: number): number {
    this.size += this.size % 8;
    return this.words(2 * count);
  }
}

/** Bits of one channel of the dump. */
export interface Piece {
  readonly width: number;
  /** `part` begins at some bit of its channel, which each instance says. `missing` bits are not in the dump. */
  readonly kind: "whole" | "part" | "missing";
  readonly inverted: boolean;
}

/** All that the code must know of what a name is bound to: a constant, or pieces with the most significant first. */
export interface Input {
  readonly shape: Shape;
  readonly constant?: Constant;
  readonly pieces: readonly Piece[];
}

/** For each piece an instance holds the address of its first slot, and the first bit within that. */
export const PIECE_WORDS = 2;

export function readInput(words: Words, { constant, pieces }: Input, at: number): Bits {
  const operators = new BitOperators(words);
  if (constant) return operators.constant(constant);
  const read = ({ width, kind, inverted }: Piece, index: number): Bits => {
    const pointer = words.load(BASE, at + 4 * PIECE_WORDS * index);
    const word = (position: number, plane: number): Word => {
      const [mask, offset] = [maskOf(width, position), 8 * position + 4 * plane];
      if (kind !== "part") return kind === "missing" ? words.constant(mask) : words.load(pointer, offset, mask);
      const skew = words.load(BASE, at + 4 * PIECE_WORDS * index + 4, 31);
      const low = words.shiftBy(">>", words.load(pointer, offset), skew);
      // In two shifts, as one of 32 bits would be none.
      const next = words.shift(words.load(pointer, offset + 8), 1);
      const high = mask === 1 ? ZERO : words.shiftBy("<<", next, words.xor(skew, words.constant(31)));
      return words.and(words.or(low, high), words.constant(mask));
    };
    const bits = words.markUnknowns(bitsOf(width, (position) => [word(position, 0), word(position, 1)]));
    return inverted ? operators.not(bits) : bits;
  };
  return operators.concat(pieces.map(read));
}

/** A value's place in an instance or in an entry. One that is never unknown has no words for unknowns. */
export class Field {
  readonly wordCount: number;

  constructor(
    readonly at: number,
    readonly width: number,
    private readonly mayBeUnknown: boolean,
  ) {
    this.wordCount = wordCount(width) * (mayBeUnknown ? 2 : 1);
  }

  static reserve(allocator: Allocator, width: number, mayBeUnknown: boolean): Field {
    const field = new Field(allocator.size, width, mayBeUnknown);
    allocator.words(field.wordCount);
    return field;
  }

  read(load: (offset: number, mask: number) => Word): Bits {
    const { at, width, mayBeUnknown } = this;
    const unknownsAt = at + 4 * wordCount(width);
    return bitsOf(width, (index) => {
      const mask = maskOf(width, index);
      return [load(at + 4 * index, mask), mayBeUnknown ? load(unknownsAt + 4 * index, mask) : ZERO];
    });
  }

  stores({ a, b }: Bits, pointer = BASE): Store[] {
    return (this.mayBeUnknown ? [...a, ...b] : a).map((value, index) => ({
      pointer,
      offset: this.at + 4 * index,
      value,
    }));
  }
}

/** What a part does on a step where `condition` is 1. */
export interface Update {
  readonly condition: Word;
  write(routine: Routine): void;
}

/** A part of the shared state. It takes steps only if some code uses one of its `loads`. */
export interface Stateful {
  readonly loads: readonly Word[];
  read(name: string): Bits;
  /** Builds the words for a step, which may read further parts. */
  prepare(): Update;
}

/** What the parts of the shared state are built with. */
export interface Context {
  readonly words: Words;
  readonly allocator: Allocator;
  readonly logic: Evaluator;
  readonly mayBeUnknown: ReadonlySet<string>;
}

/** Entries lie oldest first with no gaps, each with its key and then its columns. One of zeros stands before them. */
export class Queue implements Stateful {
  readonly loads: readonly Word[];
  private readonly columns: readonly Field[];
  private readonly keyWidth: number;
  private readonly entryBytes: number;
  private readonly usedAt: number;
  private readonly zerosAt: number;
  /** Words that read the entries, and so must be computed before those move. */
  private readonly reads: Word[] = [];
  private found: Word | undefined;

  constructor(
    private readonly store: QueueStore<Logic>,
    private readonly context: Context,
    private readonly overflow: (routine: Routine) => void,
  ) {
    const { logic, allocator, mayBeUnknown } = context;
    this.keyWidth = store.keys ? Math.max(logic.width(store.keys.push), logic.width(store.keys.pop)) : 0;
    const entry = new Allocator(8 * wordCount(this.keyWidth));
    this.columns = store.columns.map(({ value, oldest }) =>
      Field.reserve(entry, logic.width(value), mayBeUnknown.has(oldest)),
    );
    this.entryBytes = Math.max(4, entry.size);
    this.usedAt = allocator.words(1);
    this.loads = [context.words.load(BASE, this.usedAt)];
    this.zerosAt = allocator.words(((store.depth + 1) * this.entryBytes + MOVE_BYTES) / 4);
  }

  read(name: string): Bits {
    const { words } = this.context;
    const found = this.find();
    if (name === this.store.holdsMatch) return { width: 1, a: [this.holdsMatch()], b: [ZERO] };
    const bits = this.columns[this.store.columns.findIndex(({ oldest }) => oldest === name)].read((offset, mask) => {
      const word = words.load(found, offset, mask);
      this.reads.push(word);
      return word;
    });
    return words.markUnknowns(bits);
  }

  prepare(): Update {
    const { store, entryBytes, usedAt, reads } = this;
    const { words, logic } = this.context;
    const [push, pop, clear] = [store.push, store.pop, store.clear].map((each) => logic.condition(each));
    const [pushKey, popKey] = [this.key(store.keys?.push), this.key(store.keys?.pop)];
    const values = store.columns.map(({ value }) => logic.bits(value));
    const [found, size] = [this.find(), words.constant(entryBytes)];
    const leaves = words.and(pop, this.holdsMatch());
    const keysDiffer = words.nonzero(words.union(pushKey.map((word, index) => words.xor(word, popKey[index]))));
    const enters = words.without(push, words.without(words.xor(pop, leaves), keysDiffer));
    const kept = words.sum("-", words.load(BASE, usedAt), words.choose(leaves, size, ZERO));
    const last = words.sum("+", this.address(entryBytes), kept);
    const entry = [
      ...pushKey.map((value, index) => ({ pointer: last, offset: 4 * index, value })),
      ...this.columns.flatMap((column, index) => column.stores(values[index], last)),
      { pointer: BASE, offset: usedAt, value: words.sum("+", kept, size) },
    ];
    const step = (routine: Routine): void => {
      routine.when(leaves, () => {
        routine.move(found, words.sum("+", found, size), words.sum("-", last, found), reads);
        routine.set(usedAt, kept);
      });
      const hasRoom = words.less(kept, words.constant(store.depth * entryBytes));
      routine.when(enters, () =>
        routine.when(
          hasRoom,
          () => routine.store(entry, reads),
          () => this.overflow(routine),
        ),
      );
    };
    const write = (routine: Routine): void =>
      routine.when(
        clear,
        () => routine.set(usedAt, ZERO),
        () => step(routine),
      );
    return { condition: words.union([push, pop, clear]), write };
  }

  private address(fromZeros: number): Word {
    const { words } = this.context;
    return words.sum("+", BASE, words.constant(this.zerosAt + fromZeros));
  }

  private holdsMatch(): Word {
    const { words } = this.context;
    if (!this.store.keys) return words.nonzero(words.load(BASE, this.usedAt));
    return words.nonzero(words.xor(this.find(), this.address(0)));
  }

  private key(key: Logic | undefined): Word[] {
    if (!key) return [];
    const { logic } = this.context;
    const { a, b } = logic.operators.slice(logic.bits(key), 0, this.keyWidth);
    return [...a, ...b];
  }

  /** The address of the oldest entry with this step's key, or else of the zeros. */
  private find(): Word {
    if (this.found !== undefined) return this.found;
    const { words } = this.context;
    const [first, missing, used] = [this.address(this.entryBytes), this.address(0), words.load(BASE, this.usedAt)];
    const key = this.key(this.store.keys?.pop);
    const end = words.sum("+", first, used);
    this.found = this.store.keys
      ? words.search({ first, end, missing, key, entryBytes: this.entryBytes })
      : words.choose(used, first, missing);
    this.reads.push(this.found);
    return this.found;
  }
}

/** A ring of the latest values. Until it is full, its first entry stands for all that came before. */
export class DelayLine implements Stateful {
  readonly loads: readonly Word[];
  private readonly field: Field;
  private readonly headAt: number;
  private readonly isFullAt: number;
  private readonly reads: Word[] = [];

  constructor(
    private readonly store: DelayStore<Logic>,
    private readonly context: Context,
  ) {
    const { logic, allocator, mayBeUnknown } = context;
    [this.headAt, this.isFullAt] = [allocator.words(1), allocator.words(1)];
    this.loads = [context.words.load(BASE, this.headAt)];
    this.field = Field.reserve(allocator, logic.width(store.value), mayBeUnknown.has(store.output));
    allocator.words((store.steps - 1) * this.field.wordCount);
  }

  read(): Bits {
    const { words, logic } = this.context;
    const [head, isFull] = [words.load(BASE, this.headAt), words.load(BASE, this.isFullAt, 1)];
    const pointer = words.sum("+", BASE, words.choose(isFull, head, ZERO));
    const held = words.markUnknowns(this.field.read((offset, mask) => words.load(pointer, offset, mask)));
    for (const word of [...held.a, ...held.b]) this.reads.push(word);
    return logic.operators.pick(words.or(head, isFull), held, logic.bits(this.store.value));
  }

  prepare(): Update {
    const { words, logic } = this.context;
    const head = words.load(BASE, this.headAt);
    const entryBytes = 4 * this.field.wordCount;
    const hasMore = words.less(head, words.constant((this.store.steps - 1) * entryBytes));
    const stores = [
      ...this.field.stores(logic.bits(this.store.value), words.sum("+", BASE, head)),
      {
        pointer: BASE,
        offset: this.headAt,
        value: words.choose(hasMore, words.sum("+", head, words.constant(entryBytes)), ZERO),
      },
      { pointer: BASE, offset: this.isFullAt, value: words.choose(hasMore, words.load(BASE, this.isFullAt, 1), ONE) },
    ];
    return { condition: ONE, write: (routine) => routine.store(stores, this.reads) };
  }
}

/** A narrow register is cheaper to store on every step than to branch round. */
const MOST_UNGUARDED_WORDS = 2;

export class SharedRegister implements Stateful {
  readonly field: Field;
  readonly loads: readonly Word[];
  private readonly value: Bits;

  constructor(
    private readonly register: Register<Logic>,
    private readonly context: Context,
  ) {
    const { words, logic, allocator, mayBeUnknown } = context;
    this.field = Field.reserve(allocator, logic.width(register.like), mayBeUnknown.has(register.name));
    this.value = words.markUnknowns(this.field.read((offset, mask) => words.load(BASE, offset, mask)));
    this.loads = this.field.stores(this.value).map(({ value }) => value);
  }

  read(): Bits {
    return this.value;
  }

  prepare(): Update {
    const { words, logic } = this.context;
    const { enable, next, like } = this.register;
    const condition = enable ? logic.condition(enable) : ONE;
    const stores = this.field.stores(logic.assigned(next, like));
    if (stores.length > MOST_UNGUARDED_WORDS) return { condition, write: (routine) => routine.store(stores) };
    const guarded = stores.map((store, index) => ({
      ...store,
      value: words.choose(condition, store.value, this.loads[index]),
    }));
    return { condition: ONE, write: (routine) => routine.store(guarded) };
  }
}
