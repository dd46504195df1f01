// Statements over a graph of words, and their assembly into a WebAssembly function of one address.
//
// Each word is computed once, just before the first statement that needs it, in the innermost branch that holds all
// its uses. So logic that only one rule reads costs nothing while that rule is idle.
import { encodeModule, Op, pushConstant, pushUnsigned, Type, VectorOp, vector } from "../../base/index.js";
import { BASE, ONE, SEARCH, type Search, type Word, type Words, ZERO } from "./words.js";

/** The address is `pointer + offset`. */
export interface Store {
  readonly pointer: Word;
  readonly offset: number;
  readonly value: Word;
}

interface Statement {
  readonly kind: "when" | "store" | "move" | "tell";
  /** Its number, in the order of the text. */
  readonly order: number;
  readonly parent: Statement | undefined;
  readonly depth: number;
  readonly operands: readonly Word[];
  /** The offsets of a store. */
  readonly offsets: readonly number[];
  readonly branches: Statement[][];
  /** The list that it stands in. */
  readonly siblings: Statement[];
  /** The words that are computed just before it, last first. */
  readonly prelude: Word[];
}

/** Longer chains of words that have a single use are broken, as writing them out is recursive. */
const DEEPEST_EXPRESSION = 48;
/** Engines allow a function 50,000 locals. Further words are kept in globals. */
const MOST_LOCALS = 10_000;
/** `memory.copy` calls out of compiled code, which costs more than a short queue takes to move in vectors. */
export const MOVE_BYTES = 64;
const VECTOR_BYTES = 16;
const [NO_LOCAL, INLINE] = [0, -1];

/** One function in the making. It may call `host.tell` with three words. */
export class Routine {
  private readonly top: Statement[] = [];
  private list = this.top;
  private parent: Statement | undefined;
  private readonly statements: Statement[] = [];
  /** Statements that overwrite what some words are read from. */
  private readonly overwrites: [Statement, readonly Word[]][] = [];

  constructor(readonly words: Words) {}

  when(condition: Word, then: () => void, otherwise?: () => void): void {
    if (condition === ZERO || condition === ONE) {
      (condition === ONE ? then : otherwise)?.();
      return;
    }
    const [statement, list, parent] = [this.add("when", [condition]), this.list, this.parent];
    this.parent = statement;
    for (const body of otherwise ? [then, otherwise] : [then]) {
      this.list = [];
      statement.branches.push(this.list);
      body();
    }
    [this.list, this.parent] = [list, parent];
  }

  /** Stores all at once. A later use of one of `stale`, or of a load of the state, still sees the old value. */
  store(stores: readonly Store[], stale: readonly Word[] = []): void {
    const [operands, offsets, loads]: number[][] = [[], [], []];
    for (const { pointer, offset, value } of stores) {
      if (pointer === BASE && !this.words.isDouble(value)) loads.push(...this.words.readsOf(offset));
      operands.push(pointer, value);
      offsets.push(offset);
    }
    if (offsets.length === 0) return;
    const statement = this.add("store", operands, offsets);
    this.overwrites.push([statement, loads], [statement, stale]);
  }

  /** Stores one word or double in the state. */
  set(offset: number, value: Word, stale?: readonly Word[]): void {
    this.store([{ pointer: BASE, offset, value }], stale);
  }

  /** Moves bytes to a lower address. It may move up to `MOVE_BYTES` more than it is asked to. */
  move(to: Word, from: Word, bytes: Word, stale: readonly Word[]): void {
    this.overwrites.push([this.add("move", [to, from, bytes]), stale]);
  }

  tell(event: number, index: number, word = ZERO): void {
    this.add("tell", [this.words.constant(event), this.words.constant(index), word]);
  }

  /** The words that its statements use. */
  get operands(): Word[] {
    return this.statements.flatMap(({ operands }) => operands);
  }

  /** Appends another routine's statements, with `copies` in place of its words. */
  include(other: Routine, copies: ArrayLike<Word>): void {
    const copy = (word: Word): Word => copies[word];
    const made = new Map<Statement, Statement>();
    const block = (statements: readonly Statement[] = []): void => {
      for (const statement of statements) {
        const { kind, operands, offsets, branches } = statement;
        if (kind !== "when") made.set(statement, this.add(kind, operands.map(copy), offsets));
        else this.when(copy(operands[0]), () => block(branches[0]), branches[1] && (() => block(branches[1])));
      }
    };
    block(other.top);
    for (const [statement, stale] of other.overwrites) {
      const own = made.get(statement);
      if (own) this.overwrites.push([own, stale.map(copy)]);
    }
  }

  /** A module that exports the function as `run`. */
  assemble(): Uint8Array<ArrayBuffer> {
    const writer = new Writer(this.words, this.schedule());
    writer.block(this.top);
    const { body, mostLocals } = writer;
    return encodeModule({
      imports: [{ name: "tell", params: [Type.i32, Type.i32, Type.i32], results: [] }],
      globals: Math.max(0, mostLocals + 1 - MOST_LOCALS),
      functions: [
        { name: "run", params: [Type.i32], results: [], locals: [[Math.min(mostLocals, MOST_LOCALS), Type.i32]], body },
      ],
    });
  }

  private add(kind: Statement["kind"], operands: readonly Word[], offsets: readonly number[] = []): Statement {
    const { parent, list: siblings } = this;
    const [order, depth] = [this.statements.length, parent ? parent.depth + 1 : 0];
    const statement = { kind, order, parent, depth, operands, offsets, branches: [], siblings, prelude: [] };
    this.statements.push(statement);
    siblings.push(statement);
    return statement;
  }

  /** Fills in the preludes, and marks the words that are written out where they are used instead. */
  private schedule(): Int32Array {
    const { words } = this;
    const count = words.ops.length;
    const places = new Array<Statement | undefined>(count);
    const [uses, lastUses, depths, locals] = [0, 1, 2, 3].map(() => new Int32Array(count));
    const use = (word: Word, statement: Statement, depth: number): void => {
      const place = places[word];
      places[word] = place ? commonPlace(place, statement) : statement;
      uses[word]++;
      depths[word] = depth;
      if (statement.order > lastUses[word]) lastUses[word] = statement.order;
    };
    for (const statement of this.statements) for (const word of statement.operands) use(word, statement, 0);
    const overwriters = new Map<Word, Statement>();
    for (const [statement, stale] of this.overwrites.toReversed())
      for (const word of stale) overwriters.set(word, statement);

    for (let word = count - 1; word > BASE; word--) {
      if (uses[word] === 0) continue;
      const overwriter = overwriters.get(word);
      if (overwriter && overwriter.order < lastUses[word]) use(word, overwriter, 0);
      const place = places[word] as Statement;
      const isSearch = words.ops[word] === SEARCH;
      const isShort = uses[word] === 1 && depths[word] < DEEPEST_EXPRESSION && !isSearch;
      const isInline = isShort || words.isConstant(word) || words.isDouble(word);
      if (isInline) locals[word] = INLINE;
      else place.prelude.push(word);
      const operands = words.operands[word];
      // A loop uses its operands again and again.
      const depth = isSearch ? DEEPEST_EXPRESSION : isInline ? depths[word] + 1 : 0;
      for (let index = 0; index < operands.length; index++) use(operands[index], place, depth);
    }
    return locals.fill(INLINE, 0, BASE);
  }
}

/** The latest statement that comes before both, or is one of them, on every path to either. */
function commonPlace(first: Statement, second: Statement): Statement {
  let a = first;
  let b = second;
  while (a.siblings !== b.siblings) {
    if (a.depth >= b.depth) a = a.parent as Statement;
    else b = b.parent as Statement;
  }
  return a.order < b.order ? a : b;
}

class Writer {
  readonly body: number[] = [];
  mostLocals = 0;
  private localsInUse = 0;

  /** `locals` has each word's local, once it is computed. The base address is local 0. */
  constructor(
    private readonly words: Words,
    private readonly locals: Int32Array,
  ) {}

  block(statements: readonly Statement[]): void {
    const { localsInUse } = this;
    for (const statement of statements) {
      for (let index = statement.prelude.length - 1; index >= 0; index--) this.define(statement.prelude[index]);
      this.statement(statement);
    }
    this.localsInUse = localsInUse;
  }

  private statement({ kind, operands, offsets, branches }: Statement): void {
    const { body } = this;
    for (let index = 0; index < operands.length; index++) this.push(operands[index]);
    if (kind === "tell") body.push(Op.call, 0);
    else if (kind === "move") this.move();
    else if (kind === "store") {
      for (let index = offsets.length - 1; index >= 0; index--)
        this.access(this.words.isDouble(operands[2 * index + 1]) ? Op.f64Store : Op.i32Store, offsets[index]);
    } else {
      body.push(Op.if, Type.none);
      this.block(branches[0]);
      if (branches[1]) {
        body.push(Op.else);
        this.block(branches[1]);
      }
      body.push(Op.end);
    }
  }

  /** Takes the two addresses and the length from the stack. */
  private move(): void {
    const { body } = this;
    const [to, from, left] = [1, 2, 3].map((spare) => this.localsInUse + spare);
    this.mostLocals = Math.max(this.mostLocals, left);
    for (const local of [left, from, to]) this.set(local);
    body.push(Op.loop, Type.none);
    for (let offset = 0; offset < MOVE_BYTES; offset += VECTOR_BYTES) {
      this.get(to);
      this.get(from);
      body.push(...vector(VectorOp.load), 2, offset, ...vector(VectorOp.store), 2, offset);
    }
    for (const local of [to, from, left]) {
      this.get(local);
      pushConstant(body, local === left ? -MOVE_BYTES : MOVE_BYTES).push(Op.i32Add);
      this.set(local);
    }
    this.get(left);
    pushConstant(body, 0).push(Op.i32GtS, Op.brIf, 0, Op.end);
  }

  private define(word: Word): void {
    const { words } = this;
    const local = ++this.localsInUse;
    if (local > this.mostLocals) this.mostLocals = local;
    if (words.ops[word] === SEARCH) this.search(words.searches[words.immediates[word]], local);
    else {
      this.compute(word);
      this.set(local);
    }
    this.locals[word] = local;
  }

  private search({ first, end, missing, key, entryBytes }: Search, local: number): void {
    const { body } = this;
    this.push(first);
    this.set(local);
    body.push(Op.block, Type.none, Op.loop, Type.none);
    this.get(local);
    this.push(end);
    body.push(Op.i32Eq, Op.if, Type.none);
    this.push(missing);
    this.set(local);
    body.push(Op.br, 2, Op.end);
    for (const [index, word] of key.entries()) {
      this.get(local);
      this.access(Op.i32Load, 4 * index);
      this.push(word);
      body.push(Op.i32Xor);
      if (index > 0) body.push(Op.i32Or);
    }
    body.push(Op.i32Eqz, Op.brIf, 1);
    this.get(local);
    pushConstant(body, entryBytes).push(Op.i32Add);
    this.set(local);
    body.push(Op.br, 0, Op.end, Op.end);
  }

  private push(word: Word): void {
    const local = this.locals[word];
    if (local === INLINE) this.compute(word);
    else if (local !== NO_LOCAL || word === BASE) this.get(local);
    else throw new Error("a word is used before it is computed");
  }

  private compute(word: Word): void {
    const { words, body } = this;
    const op = words.ops[word];
    const operands = words.operands[word];
    for (let index = 0; index < operands.length; index++) this.push(operands[index]);
    if (op === Op.i32Const) pushConstant(body, words.immediates[word]);
    else if (op === Op.i32Load || op === Op.f64Load) this.access(op, words.immediates[word]);
    else if (op === Op.f64Const) body.push(op, ...new Uint8Array(Float64Array.of(words.immediates[word]).buffer));
    else body.push(op);
  }

  private access(op: number, offset: number): void {
    this.body.push(op, 2);
    pushUnsigned(this.body, offset);
  }

  private get(local: number): void {
    this.body.push(local < MOST_LOCALS ? Op.localGet : Op.globalGet);
    pushUnsigned(this.body, local < MOST_LOCALS ? local : local - MOST_LOCALS);
  }

  private set(local: number): void {
    this.body.push(local < MOST_LOCALS ? Op.localSet : Op.globalSet);
    pushUnsigned(this.body, local < MOST_LOCALS ? local : local - MOST_LOCALS);
  }
}
