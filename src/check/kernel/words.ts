// Operations on 32-bit words, as a graph in which nothing is computed twice. It folds constants, and whatever follows
// from the bits that a word can have. No user's text ever becomes code.
import { append, Op } from "../../base/index.js";

/** A node of the graph. Its operands have lower numbers. */
export type Word = number;

export const ZERO: Word = 0;
export const ONE: Word = 1;
export const ONES: Word = 2;
/** The address of the state that the code runs on. */
export const BASE: Word = 3;

/** Not an instruction: a loop over a queue. */
export const SEARCH = 0xff;

/** The address of the first entry whose leading words are `key`, or else `missing`. */
export interface Search {
  readonly first: Word;
  readonly end: Word;
  readonly missing: Word;
  readonly key: readonly Word[];
  readonly entryBytes: number;
}

const NONE: readonly Word[] = [];
const NODES = 2 ** 22;

/** Each node is the WebAssembly instruction in `ops`, applied to its `operands`. Times and counts are doubles. */
export class Words {
  readonly ops: number[] = [];
  readonly operands: (readonly Word[])[] = [];
  /** A constant's value, a load's offset, or a search's index. */
  readonly immediates: number[] = [];
  readonly searches: Search[] = [];
  /** The words that hold the x and z bits of an input or of the shared state. In most steps they are all 0. */
  readonly unknowns = new Set<Word>();
  private readonly reloads = new Map<number, Word[]>();
  private readonly masks: number[] = [];
  private readonly constants = new Map<number, Word>();
  private readonly known = new Map<number | string, Word>();

  constructor() {
    for (const value of [0, 1, -1]) this.constant(value);
    this.add(Op.localGet, NONE, 0, -1);
  }

  constant(value: number): Word {
    let word = this.constants.get(value);
    if (word === undefined) {
      word = this.add(Op.i32Const, NONE, value, value);
      this.constants.set(value, word);
    }
    return word;
  }

  /** The word in memory before any store to it. No bit outside `mask` is ever set there. */
  load(pointer: Word, offset: number, mask = -1): Word {
    const key = -1 - (offset * NODES + pointer);
    let word = this.known.get(key);
    if (word === undefined) {
      word = this.add(Op.i32Load, [pointer], offset, mask);
      this.known.set(key, word);
    }
    this.masks[word] &= mask;
    return word;
  }

  /** A word of the state as the stores written so far have left it. */
  reload(offset: number, mask = -1): Word {
    const word = this.add(Op.i32Load, [BASE], offset, mask);
    append(this.reloads, offset, word);
    return word;
  }

  /** The words made so far that read this word of the state. */
  readsOf(offset: number): Word[] {
    return [this.load(BASE, offset), ...(this.reloads.get(offset) ?? NONE)];
  }

  /** Notes a value's words of unknowns. */
  markUnknowns<T extends { readonly b: readonly Word[] }>(bits: T): T {
    for (const word of bits.b) if (!this.isConstant(word)) this.unknowns.add(word);
    return bits;
  }

  /** A word of another graph, made anew from the copies of its operands, and so folded anew. */
  copy(from: Words, word: Word, copies: ArrayLike<Word>): Word {
    const op = from.ops[word];
    const operands = from.operands[word];
    const immediate = from.immediates[word];
    const x = copies[operands[0] ?? 0];
    const y = copies[operands[1] ?? 0];
    switch (op) {
      case Op.i32Const:
        return this.constant(immediate);
      case Op.i32And:
        return this.and(x, y);
      case Op.i32Or:
        return this.or(x, y);
      case Op.i32Xor:
        return this.xor(x, y);
      case Op.i32Ne:
        return this.nonzero(x);
      case Op.i32Shl:
      case Op.i32ShrU:
        return this.shiftBy(op === Op.i32Shl ? "<<" : ">>", x, y);
      case Op.i32Add:
      case Op.i32Sub:
        return this.sum(op === Op.i32Add ? "+" : "-", x, y);
      case Op.i32Mul:
        return this.product(x, y);
      case Op.i32LtU:
        return this.less(x, y);
      case Op.select:
        return this.choose(copies[operands[2]], x, y);
      case SEARCH: {
        const [first, end, missing, ...key] = operands.map((operand) => copies[operand]);
        return this.search({ first, end, missing, key, entryBytes: from.searches[immediate].entryBytes });
      }
      default:
        // Loads and doubles, of which two may differ only in where they are read.
        return this.add(op, [x, y].slice(0, operands.length), immediate, from.masks[word]);
    }
  }

  search(search: Search): Word {
    const { first, end, missing, key } = search;
    return this.add(SEARCH, [first, end, missing, ...key], this.searches.push(search) - 1, -1);
  }

  and(x: Word, y: Word): Word {
    const xMask = this.masks[x];
    const yMask = this.masks[y];
    const mask = xMask & yMask;
    if (mask === 0) return ZERO;
    if (this.isConstant(y)) {
      if (this.isConstant(x)) return this.constant(mask);
      if (mask === xMask) return x;
    } else if (x === y || (mask === yMask && this.isConstant(x))) return y;
    return this.symmetric(Op.i32And, x, y, mask);
  }

  or(x: Word, y: Word): Word {
    if (y === ZERO || x === y) return x;
    if (x === ZERO) return y;
    const mask = this.masks[x] | this.masks[y];
    const xFills = this.isConstant(x) && (this.isConstant(y) || this.masks[x] === mask);
    if (xFills || (this.isConstant(y) && this.masks[y] === mask)) return this.constant(mask);
    return this.symmetric(Op.i32Or, x, y, mask);
  }

  xor(x: Word, y: Word): Word {
    if (y === ZERO) return x;
    if (x === y) return ZERO;
    if (this.isConstant(x)) return this.isConstant(y) ? this.constant(this.masks[x] ^ this.masks[y]) : this.xor(y, x);
    const mask = this.masks[x] | this.masks[y];
    if (!this.isConstant(y)) return this.symmetric(Op.i32Xor, x, y, mask);
    const inner = this.operands[x];
    if (this.ops[x] === Op.i32Xor && this.isConstant(inner[1])) return this.xor(inner[0], this.xor(inner[1], y));
    return this.binary(Op.i32Xor, x, y, mask);
  }

  /** For a word that is 0 or 1. */
  not(x: Word): Word {
    return this.xor(x, ONE);
  }

  without(x: Word, y: Word): Word {
    if (y === ZERO || x === ZERO) return x;
    return x === y ? ZERO : this.and(x, this.xor(y, this.constant(this.masks[x])));
  }

  union(words: readonly Word[]): Word {
    let all = ZERO;
    for (let index = 0; index < words.length; index++) all = this.or(all, words[index]);
    return all;
  }

  nonzero(x: Word): Word {
    if (this.isConstant(x)) return x === ZERO ? ZERO : ONE;
    return this.masks[x] === 1 ? x : this.binary(Op.i32Ne, x, ZERO, 1);
  }

  /** Left by a positive distance, right by a negative one. */
  shift(x: Word, distance: number): Word {
    if (distance === 0) return x;
    const mask = distance > 0 ? this.masks[x] << distance : (this.masks[x] >>> -distance) | 0;
    if (this.isConstant(x) || mask === 0) return this.constant(mask);
    return this.binary(distance > 0 ? Op.i32Shl : Op.i32ShrU, x, this.constant(Math.abs(distance)), mask);
  }

  /** By the lowest five bits of a word. */
  shiftBy(direction: "<<" | ">>", x: Word, amount: Word): Word {
    if (this.isConstant(amount)) return this.shift(x, (this.masks[amount] & 31) * (direction === "<<" ? 1 : -1) || 0);
    if (x === ZERO) return ZERO;
    if (direction === "<<") return this.binary(Op.i32Shl, x, amount, -1);
    return this.binary(Op.i32ShrU, x, amount, (-1 >>> Math.clz32(this.masks[x])) | 0);
  }

  sum(operator: "+" | "-", x: Word, y: Word): Word {
    if (y === ZERO) return x;
    if (this.isConstant(x) && this.isConstant(y))
      return this.constant((this.masks[x] + (operator === "+" ? 1 : -1) * this.masks[y]) | 0);
    if (operator === "-") return this.binary(Op.i32Sub, x, y, -1);
    const spareBits = Math.clz32(this.masks[x] | this.masks[y]);
    return x === ZERO ? y : this.symmetric(Op.i32Add, x, y, (-1 >>> Math.max(0, spareBits - 1)) | 0);
  }

  product(x: Word, y: Word): Word {
    if (x === ZERO || y === ZERO) return ZERO;
    if (this.isConstant(x) && this.isConstant(y)) return this.constant(Math.imul(this.masks[x], this.masks[y]));
    return this.symmetric(Op.i32Mul, x, y, -1);
  }

  /** Unsigned. */
  less(x: Word, y: Word): Word {
    if (x === y || (this.isConstant(x) && this.masks[x] >>> 0 >= this.masks[y] >>> 0)) return ZERO;
    if (this.isConstant(y) && this.masks[x] >>> 0 < this.masks[y] >>> 0) return ONE;
    return this.binary(Op.i32LtU, x, y, 1);
  }

  /** `x` if the condition is not 0, else `y`. */
  choose(condition: Word, x: Word, y: Word): Word {
    if (x === y || this.isConstant(condition)) return condition === ZERO ? y : x;
    const mask = this.masks[x] | this.masks[y];
    if (mask === 1 && this.masks[condition] === 1) {
      if (y === ZERO) return this.and(condition, x);
      if (x === ZERO) return this.without(y, condition);
      if (x === ONE) return this.or(condition, y);
    }
    const key = `${condition} ${x} ${y}`;
    let word = this.known.get(key);
    if (word === undefined) {
      word = this.add(Op.select, [x, y, condition], 0, mask);
      this.known.set(key, word);
    }
    return word;
  }

  double(value: number): Word {
    return this.add(Op.f64Const, NONE, value, -1);
  }

  /** Unlike a word, a double is read anew at each use. */
  loadDouble(pointer: Word, offset: number): Word {
    return this.add(Op.f64Load, [pointer], offset, -1);
  }

  /** A double from two others. */
  arithmetic(op: number, x: Word, y: Word): Word {
    return this.add(op, [x, y], 0, -1);
  }

  /** The word of a double that is a small whole number. */
  truncated(x: Word): Word {
    return this.add(Op.i32TruncF64U, [x], 0, -1);
  }

  /** 1 if one double is at least the other. */
  atLeast(x: Word, y: Word): Word {
    return this.add(Op.f64Ge, [x, y], 0, 1);
  }

  /** Adds to the set these words, and all that they are computed from. */
  addCone(cone: Set<Word>, roots: readonly Word[]): void {
    const pending = [...roots];
    for (let word = pending.pop(); word !== undefined; word = pending.pop()) {
      if (cone.has(word)) continue;
      cone.add(word);
      const operands = this.operands[word];
      for (let index = 0; index < operands.length; index++) pending.push(operands[index]);
    }
  }

  isConstant(word: Word): boolean {
    return this.ops[word] === Op.i32Const;
  }

  isDouble(word: Word): boolean {
    const op = this.ops[word];
    return op === Op.f64Load || op === Op.f64Const || (op >= Op.f64Add && op <= Op.f64Max);
  }

  private symmetric(op: number, x: Word, y: Word, mask: number): Word {
    return x > y ? this.binary(op, x, y, mask) : this.binary(op, y, x, mask);
  }

  private binary(op: number, x: Word, y: Word, mask: number): Word {
    const key = (x * NODES + y) * 256 + op;
    let word = this.known.get(key);
    if (word === undefined) {
      word = this.add(op, [x, y], 0, mask);
      this.known.set(key, word);
    }
    return word;
  }

  private add(op: number, operands: readonly Word[], immediate: number, mask: number): Word {
    if (this.ops.length === NODES) throw new RangeError("too many operations");
    this.operands.push(operands);
    this.immediates.push(immediate);
    this.masks.push(mask);
    return this.ops.push(op) - 1;
  }
}
