import { reserveWords } from "../model.js";
import { type Bdd, GROUP, HIGH, LOW, type NodeTable } from "./nodes.js";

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
