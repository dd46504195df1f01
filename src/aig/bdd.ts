// Binary decision diagrams: their operations, with a cache, collection and reordering.
import { type Aig, FALSE, type Literal, TRUE } from "./aig.js";
import { type Bdd, FULL, GROUP, HIGH, LOW, mix, NodeTable, sift } from "./bdd-nodes.js";
import { formatBytes, NoAnswer, reserveWords } from "./limits.js";

/** A node, its bucket, its share of the cache, and what counting and reordering need for it. */
const BYTES_PER_NODE = 48;
const FIRST_NODE_LIMIT = 2 ** 16;
const FIRST_REORDER = 8000;
const FIRST_REORDER_EFFORT = 2e7;
/** An operation can run long and make few nodes, so an attempt's steps are limited too. */
const EFFORT_PER_NODE = 4;

/** The third key of a cached result, where it is not a cube. */
const [AND, XOR, LATER, EARLIER] = [-1, -2, -3, -4];

/**
 * Binary decision diagrams. Operations run inside `run` or `attempt`, which may collect and reorder first:
 * a diagram lives from one such call to the next only in a holder given to `hold`.
 */
export class BddManager {
  private readonly table: NodeTable;
  private readonly fields: Int32Array;
  private readonly levels: Int32Array;
  private readonly cache: Int32Array;
  private readonly visits: Int32Array;
  private readonly holders = new Set<object>();
  private cacheMask = 0;
  private visit = 0;
  /** Nodes that may be in use before the next collection. */
  private nodeLimit = 0;
  private reorderAt = FIRST_REORDER;
  /** Results computed so far: a measure of time that is the same on every run. */
  private effort = 0;
  private reorderEffort = 0;
  /** Finite during an attempt. */
  private effortLimit = Infinity;

  constructor(
    order: readonly number[],
    private readonly bytes: number,
  ) {
    const capacity = 2 ** Math.max(10, Math.min(28, Math.floor(Math.log2(bytes / BYTES_PER_NODE))));
    this.table = new NodeTable(order, capacity);
    this.fields = this.table.fields;
    this.levels = this.table.levels;
    this.cache = reserveWords(2 * capacity);
    this.visits = reserveWords(capacity);
    this.collect(FIRST_NODE_LIMIT);
  }

  get nodeCount(): number {
    return this.table.used;
  }

  hold<Holder extends Bdd[] | Record<string, Bdd>>(holder: Holder): Holder {
    this.holders.add(holder);
    return holder;
  }

  release(holder: object): void {
    this.holders.delete(holder);
  }

  /** Runs work that can be begun again, making room for it as needed. */
  run<T>(work: () => T): T {
    if (this.effortLimit < Infinity) return work();
    if (this.table.used > 0.7 * this.nodeLimit) this.makeRoom(false);
    for (let failures = 0; ; failures++) {
      try {
        return work();
      } catch (error) {
        if (error !== FULL) throw error;
        if (failures > 1 && this.nodeLimit === this.table.capacity) throw this.outOfMemory();
        this.makeRoom(failures > 0);
      }
    }
  }

  /** Runs work unless it takes more than this many new nodes. Nothing is collected or reordered meanwhile. */
  attempt<T>(nodes: number, work: () => T): T | undefined {
    const { table } = this;
    const holders = new Set(this.holders);
    if (table.used + nodes > this.nodeLimit) this.collect(this.nodeLimit);
    if (table.used + nodes > this.nodeLimit) this.collect(table.used + nodes);
    table.ceiling = Math.min(this.nodeLimit, table.used + nodes);
    this.effortLimit = this.effort + EFFORT_PER_NODE * nodes;
    try {
      return work();
    } catch (error) {
      if (error !== FULL) throw error;
      for (const holder of this.holders) if (!holders.has(holder)) this.release(holder);
      return undefined;
    } finally {
      this.effortLimit = Infinity;
      table.ceiling = this.nodeLimit;
    }
  }

  variable(index: number): Bdd {
    return this.table.make(index, FALSE, TRUE);
  }

  levelOf(variable: number): number {
    return this.levels[variable];
  }

  /** The conjunction of these variables, each negated where `values` has a 0 for it. */
  cube(variables: readonly number[], values?: ArrayLike<number>): Bdd {
    const upwards = [...variables.keys()].sort((a, b) => this.levels[variables[b]] - this.levels[variables[a]]);
    return upwards.reduce((below, at) => {
      const [low, high] = values?.[at] === 0 ? [below, FALSE] : [FALSE, below];
      return this.table.make(variables[at], low, high);
    }, TRUE);
  }

  and(f: Bdd, g: Bdd): Bdd {
    if (f > g) return this.and(g, f);
    if (f === FALSE || f === (g ^ 1)) return FALSE;
    if (f === TRUE || f === g) return g;
    const known = this.recall(f, g, AND);
    if (known >= 0) return known;
    const top = this.topOf(f, g);
    const low = this.and(this.branch(f, top, LOW), this.branch(g, top, LOW));
    const high = this.and(this.branch(f, top, HIGH), this.branch(g, top, HIGH));
    return this.remember(f, g, AND, this.table.make(top, low, high));
  }

  or(f: Bdd, g: Bdd): Bdd {
    return this.and(f ^ 1, g ^ 1) ^ 1;
  }

  xor(f: Bdd, g: Bdd): Bdd {
    if (f > g || (f | g) & 1) return this.xor(Math.min(f, g) & ~1, Math.max(f, g) & ~1) ^ ((f ^ g) & 1);
    if (f === FALSE) return g;
    if (f === g) return FALSE;
    const known = this.recall(f, g, XOR);
    if (known >= 0) return known;
    const top = this.topOf(f, g);
    const low = this.xor(this.branch(f, top, LOW), this.branch(g, top, LOW));
    const high = this.xor(this.branch(f, top, HIGH), this.branch(g, top, HIGH));
    return this.remember(f, g, XOR, this.table.make(top, low, high));
  }

  /** Where some values of the cube's variables make both true. */
  andExists(f: Bdd, g: Bdd, cube: Bdd): Bdd {
    if (f > g) return this.andExists(g, f, cube);
    if (f === FALSE || f === (g ^ 1)) return FALSE;
    if (g === TRUE) return TRUE;
    const { fields, levels } = this;
    const top = this.topOf(f, g);
    let rest = cube;
    while (levels[fields[4 * (rest >> 1)]] < levels[top]) rest = fields[4 * (rest >> 1) + HIGH];
    if (rest === TRUE) return this.and(f, g);
    const known = this.recall(f, g, rest);
    if (known >= 0) return known;
    const quantified = fields[4 * (rest >> 1)] === top;
    const low = this.andExists(this.branch(f, top, LOW), this.branch(g, top, LOW), rest);
    if (quantified && low === TRUE) return this.remember(f, g, rest, TRUE);
    const high = this.andExists(this.branch(f, top, HIGH), this.branch(g, top, HIGH), rest);
    return this.remember(f, g, rest, quantified ? this.or(low, high) : this.table.make(top, low, high));
  }

  /** Renames each variable to the next of its group. */
  later(f: Bdd): Bdd {
    return this.rename(f, LATER);
  }

  /** Renames each variable but the first of a group to the one before it, which `f` must not use. */
  earlier(f: Bdd): Bdd {
    return this.rename(f, EARLIER);
  }

  /** The number of nodes; `support` gains the variables. */
  size(f: Bdd, support?: Set<number>): number {
    const { fields, visits } = this;
    const visit = ++this.visit;
    const count = (node: number): number => {
      if (node === 0 || visits[node] === visit) return 0;
      visits[node] = visit;
      support?.add(fields[4 * node]);
      return 1 + count(fields[4 * node + LOW] >> 1) + count(fields[4 * node + HIGH] >> 1);
    };
    return count(f >> 1);
  }

  /** How many values of these variables, which include all that `f` uses, make it true. */
  count(f: Bdd, variables: readonly number[]): bigint {
    const { fields, levels } = this;
    const below = new Int32Array(levels.length);
    for (const [rank, variable] of variables.toSorted((a, b) => levels[b] - levels[a]).entries())
      below[variable] = rank + 1;
    const counts = new Array<bigint | undefined>(this.table.end);
    const over = (edge: Bdd, width: number): bigint => {
      const at = 4 * (edge >> 1);
      const own = below[fields[at]];
      counts[edge >> 1] ??= edge <= TRUE ? 0n : over(fields[at + LOW], own - 1) + over(fields[at + HIGH], own - 1);
      const plain = (counts[edge >> 1] as bigint) << BigInt(width - own);
      return edge & 1 ? (1n << BigInt(width)) - plain : plain;
    };
    return over(f, variables.length);
  }

  /** Values of these variables, with 0 where there is a choice, that make `f` true. It must not be false. */
  pick(f: Bdd, variables: readonly number[]): Uint8Array {
    const ones = new Set<number>();
    for (let edge = f; edge !== TRUE; ) {
      const variable = this.fields[4 * (edge >> 1)];
      const low = this.branch(edge, variable, LOW);
      if (low === FALSE) ones.add(variable);
      edge = low === FALSE ? this.branch(edge, variable, HIGH) : low;
    }
    return Uint8Array.from(variables, (variable) => Number(ones.has(variable)));
  }

  /** Adds `f` to a graph, as a multiplexer for each node. */
  toGates(f: Bdd, aig: Aig, literalOf: (variable: number) => Literal): Literal {
    const { fields } = this;
    const gates = new Map([[0, FALSE]]);
    const build = (edge: Bdd): Literal => {
      const at = 4 * (edge >> 1);
      const gate = gates.get(at) ?? aig.mux(literalOf(fields[at]), build(fields[at + HIGH]), build(fields[at + LOW]));
      gates.set(at, gate);
      return gate ^ (edge & 1);
    };
    return build(f);
  }

  private rename(f: Bdd, direction: number): Bdd {
    if (f <= TRUE) return f;
    if (f & 1) return this.rename(f ^ 1, direction) ^ 1;
    const known = this.recall(f, f, direction);
    if (known >= 0) return known;
    const variable = this.fields[2 * f];
    const renamed = direction === LATER ? variable + 1 : variable - Math.min(1, variable % GROUP);
    const low = this.rename(this.fields[2 * f + LOW], direction);
    const high = this.rename(this.fields[2 * f + HIGH], direction);
    return this.remember(f, f, direction, this.table.make(renamed, low, high));
  }

  private topOf(f: Bdd, g: Bdd): number {
    const first = this.fields[4 * (f >> 1)];
    const second = this.fields[4 * (g >> 1)];
    return this.levels[first] < this.levels[second] ? first : second;
  }

  private branch(f: Bdd, variable: number, side: number): Bdd {
    const at = 4 * (f >> 1);
    return this.fields[at] === variable ? this.fields[at + side] ^ (f & 1) : f;
  }

  private recall(f: Bdd, g: Bdd, key: number): Bdd {
    const { cache } = this;
    const at = 4 * (mix(f, g, key) & this.cacheMask);
    return cache[at] === f && cache[at + 1] === g && cache[at + 2] === key ? cache[at + 3] : -1;
  }

  private remember(f: Bdd, g: Bdd, key: number, result: Bdd): Bdd {
    if (++this.effort > this.effortLimit) throw FULL;
    const { cache } = this;
    const at = 4 * (mix(f, g, key) & this.cacheMask);
    cache[at] = f;
    cache[at + 1] = g;
    cache[at + 2] = key;
    cache[at + 3] = result;
    return result;
  }

  private roots(): Bdd[] {
    return [...this.holders].flatMap((holder) => Object.values(holder));
  }

  private collect(room: number): void {
    this.nodeLimit = Math.min(this.table.capacity, 2 ** Math.ceil(Math.log2(room)));
    this.table.collect(this.roots(), this.nodeLimit);
    this.table.ceiling = this.nodeLimit;
    this.cache.fill(0, 0, 4 * (this.cacheMask + 1));
    this.cacheMask = this.nodeLimit / 2 - 1;
  }

  /** `cramped` says that one operation has used up all the room that a collection left it. */
  private makeRoom(cramped: boolean): void {
    const { table } = this;
    this.collect(this.nodeLimit);
    if (cramped || table.used > this.reorderAt) this.reorder();
    const room = Math.max(cramped ? 2 * this.nodeLimit : this.nodeLimit, 8 * table.used);
    if (room > this.nodeLimit && this.nodeLimit < table.capacity) this.collect(room);
    if (table.used > 0.6 * table.capacity) throw this.outOfMemory();
  }

  /** Reordering may take as much effort as the operations do, and more while it pays well. */
  private reorder(): void {
    const { table } = this;
    const before = table.used;
    const allowance = FIRST_REORDER_EFFORT + this.effort - this.reorderEffort;
    if (allowance < 0) return;
    try {
      const spent = sift(table, this.roots(), 2 * allowance);
      if (2 * table.used > before) this.reorderEffort += spent;
    } catch (error) {
      throw error === FULL ? this.outOfMemory() : error;
    }
    table.ceiling = this.nodeLimit;
    this.reorderAt = Math.max(FIRST_REORDER, 2 * table.used);
  }

  private outOfMemory(): NoAnswer {
    return new NoAnswer(`the BDDs do not fit in ${formatBytes(this.bytes)}`);
  }
}
