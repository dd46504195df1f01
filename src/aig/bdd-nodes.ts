// The table of BDD nodes, and sifting, which reorders its variables in place.
import { reserveWords } from "./limits.js";

/** Twice a node's number, plus 1 if it is negated. As with literals, 0 is false and 1 is true. */
export type Bdd = number;

/** Variables come in groups that stay together in the order: a bit's value now, one step on, and two steps on. */
export const GROUP = 3;

/** Thrown, never with a stack, when no more nodes may be made. */
export const FULL = Symbol("no room for a node");

/** The fields of a node. Its low edge is never negated. */
export const VARIABLE = 0;
export const LOW = 1;
export const HIGH = 2;
const CHAIN = 3;

/** Stores each node once, and recycles those that nothing leads to. */
export class NodeTable {
  /** Four words a node. */
  readonly fields: Int32Array;
  /** Each variable's place in the order. The constant's variable comes last. */
  readonly levels: Int32Array;
  used = 1;
  /** `make` throws `FULL` when this many are in use. */
  ceiling = 0;
  /** Every node's number is below this. */
  end = 1;
  private readonly buckets: Int32Array;
  private mask = 0;
  private unused = 0;

  /** `order` lists the groups from the top down; `capacity` is a power of two. */
  constructor(
    order: readonly number[],
    readonly capacity: number,
  ) {
    const variables = GROUP * order.length;
    this.fields = reserveWords(4 * capacity);
    this.buckets = reserveWords(capacity);
    this.levels = new Int32Array(variables + 1).fill(variables);
    this.fields[VARIABLE] = variables;
    for (let level = 0; level < variables; level++) {
      this.levels[GROUP * order[Math.floor(level / GROUP)] + (level % GROUP)] = level;
    }
  }

  make(variable: number, low: Bdd, high: Bdd): Bdd {
    if (low === high) return low;
    const { fields, buckets } = this;
    const negated = low & 1;
    const plainLow = low ^ negated;
    const plainHigh = high ^ negated;
    const bucket = this.bucketOf(variable, plainLow, plainHigh);
    for (let node = buckets[bucket]; node !== 0; node = fields[4 * node + CHAIN]) {
      const at = 4 * node;
      if (fields[at + LOW] === plainLow && fields[at + HIGH] === plainHigh && fields[at] === variable) {
        return 2 * node + negated;
      }
    }
    if (this.used >= this.ceiling) throw FULL;
    let node = this.unused;
    if (node === 0) node = this.end++;
    else this.unused = fields[4 * node + CHAIN];
    this.used++;
    this.write(node, variable, plainLow, plainHigh);
    return 2 * node + negated;
  }

  /** Fills in a node that is in no bucket. */
  write(node: number, variable: number, low: Bdd, high: Bdd): void {
    const { fields, buckets } = this;
    const bucket = this.bucketOf(variable, low, high);
    fields[4 * node + VARIABLE] = variable;
    fields[4 * node + LOW] = low;
    fields[4 * node + HIGH] = high;
    fields[4 * node + CHAIN] = buckets[bucket];
    buckets[bucket] = node;
  }

  /** Takes a node out of its bucket. */
  unlink(node: number): void {
    const { fields, buckets } = this;
    const bucket = this.bucketOf(fields[4 * node], fields[4 * node + LOW], fields[4 * node + HIGH]);
    let before = buckets[bucket];
    if (before === node) buckets[bucket] = fields[4 * node + CHAIN];
    else {
      while (fields[4 * before + CHAIN] !== node) before = fields[4 * before + CHAIN];
      fields[4 * before + CHAIN] = fields[4 * node + CHAIN];
    }
  }

  /** Frees a node that is in no bucket. */
  recycle(node: number): void {
    this.fields[4 * node + CHAIN] = this.unused;
    this.unused = node;
    this.used--;
  }

  /** How many edges and roots lead to each node that the roots reach. */
  countReferences(roots: Iterable<Bdd>, references: Int32Array = new Int32Array(this.end)): Int32Array {
    const { fields } = this;
    const visit = (edge: Bdd): void => {
      const node = edge >> 1;
      if (references[node]++ > 0 || node === 0) return;
      visit(fields[4 * node + LOW]);
      visit(fields[4 * node + HIGH]);
    };
    for (const root of roots) visit(root);
    return references;
  }

  /** Frees all but what the roots reach, and spreads the rest over this many buckets, a power of two. */
  collect(roots: Iterable<Bdd>, bucketCount: number): void {
    const { fields } = this;
    const references = this.countReferences(roots);
    this.buckets.fill(0, 0, this.mask + 1);
    this.mask = bucketCount - 1;
    this.unused = 0;
    this.used = this.end;
    for (let node = this.end - 1; node > 0; node--) {
      if (references[node] === 0) this.recycle(node);
      else this.write(node, fields[4 * node], fields[4 * node + LOW], fields[4 * node + HIGH]);
    }
  }

  private bucketOf(variable: number, low: Bdd, high: Bdd): number {
    return mix(variable, low, high) & this.mask;
  }
}

export function mix(a: number, b: number, c: number): number {
  const hash = Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b) + Math.imul(c, 0xc2b2ae35);
  return hash ^ (hash >>> 15);
}

/** A group stops moving one way once the diagrams are this much larger than the best seen. */
const MAX_GROWTH = 1.2;

/** Rudell's sifting: each group of variables in turn is tried at every place. Every `Bdd` keeps its meaning. */
class Sifter {
  private readonly references: Int32Array;
  private readonly nodesOf: number[][];
  private readonly variableAt: Int32Array;

  /** The table must hold only what the roots reach. */
  constructor(
    private readonly table: NodeTable,
    roots: Iterable<Bdd>,
    public effort: number,
  ) {
    this.references = table.countReferences(roots, reserveWords(table.capacity));
    this.nodesOf = Array.from(table.levels, () => []);
    for (let node = 1; node < table.end; node++) {
      if (this.references[node] > 0) this.nodesOf[table.fields[4 * node]].push(node);
    }
    this.variableAt = new Int32Array(table.levels.length);
    for (const [variable, level] of table.levels.entries()) this.variableAt[level] = variable;
  }

  run(): void {
    const sizes = Array.from({ length: (this.nodesOf.length - 1) / GROUP }, (_, group) =>
      this.nodesOf.slice(GROUP * group, GROUP * (group + 1)).reduce((sum, nodes) => sum + nodes.length, 0),
    );
    const groups = [...sizes.keys()].filter((group) => sizes[group] > 0).sort((a, b) => sizes[b] - sizes[a]);
    for (const group of groups) if (this.effort > 0) this.sift(group, sizes.length - 1);
  }

  private sift(group: number, last: number): void {
    const { table } = this;
    let place = table.levels[GROUP * group] / GROUP;
    let best = { place, size: table.used };
    const move = (direction: number): boolean => {
      // Passing one group swaps each variable three times, and a swap can at worst triple a level.
      if (4 * table.used > table.capacity) return false;
      this.swapGroups(direction > 0 ? place : place - 1);
      place += direction;
      if (table.used < best.size) best = { place, size: table.used };
      return true;
    };
    const start = place;
    for (const direction of place < last / 2 ? [-1, 1] : [1, -1]) {
      while (place !== (direction > 0 ? last : 0) && move(direction)) {
        const returning = (start - place) * direction >= 0;
        if ((!returning && table.used > MAX_GROWTH * best.size) || this.effort < 0) break;
      }
    }
    while (place !== best.place && move(Math.sign(best.place - place)));
  }

  private swapGroups(upper: number): void {
    for (let moved = GROUP - 1; moved >= 0; moved--) {
      for (let passed = 0; passed < GROUP; passed++) this.swap(GROUP * upper + moved + passed);
    }
  }

  /** Exchanges the variable at this level with the one below it. */
  private swap(level: number): void {
    const { table, nodesOf, references, variableAt } = this;
    const { fields } = table;
    const upper = variableAt[level];
    const lower = variableAt[level + 1];
    variableAt[level] = lower;
    variableAt[level + 1] = upper;
    table.levels[upper]++;
    table.levels[lower]--;
    this.effort--;
    if (nodesOf[upper].length === 0 || nodesOf[lower].length === 0) return;

    const branch = (edge: Bdd, side: number): Bdd =>
      fields[4 * (edge >> 1)] === lower ? fields[4 * (edge >> 1) + side] ^ (edge & 1) : edge;
    const uppers = nodesOf[upper];
    this.effort -= uppers.length;
    const rewritten: number[] = [];
    nodesOf[upper] = [];
    for (const node of uppers) {
      const low = fields[4 * node + LOW];
      const high = fields[4 * node + HIGH];
      if (fields[4 * (low >> 1)] !== lower && fields[4 * (high >> 1)] !== lower) {
        nodesOf[upper].push(node);
        continue;
      }
      const newLow = this.refer(upper, branch(low, LOW), branch(high, LOW));
      const newHigh = this.refer(upper, branch(low, HIGH), branch(high, HIGH));
      references[low >> 1]--;
      references[high >> 1]--;
      table.unlink(node);
      table.write(node, lower, newLow, newHigh);
      rewritten.push(node);
    }
    if (rewritten.length === 0) return;
    for (const node of nodesOf[lower]) {
      if (references[node] > 0) rewritten.push(node);
      else {
        references[fields[4 * node + LOW] >> 1]--;
        references[fields[4 * node + HIGH] >> 1]--;
        table.unlink(node);
        table.recycle(node);
      }
    }
    nodesOf[lower] = rewritten;
  }

  private refer(variable: number, low: Bdd, high: Bdd): Bdd {
    const { table, references } = this;
    const before = table.used;
    const edge = table.make(variable, low, high);
    if (table.used > before) {
      this.nodesOf[variable].push(edge >> 1);
      references[low >> 1]++;
      references[high >> 1]++;
    }
    references[edge >> 1]++;
    return edge;
  }
}

/** Reorders with about this much effort, in nodes visited, and returns what it spent. `FULL` ruins the table. */
export function sift(table: NodeTable, roots: Iterable<Bdd>, effort: number): number {
  table.ceiling = table.capacity;
  const sifter = new Sifter(table, roots, effort);
  sifter.run();
  return effort - sifter.effort;
}
