// The explicit-state engine: a breadth-first search, and the hash set that holds its states.
import { FALSE, formatBytes, NoAnswer, reserveWords, TRUE } from "../../aig/index.js";
import { LANES, Stepper } from "./stepper.js";
import {
  type Budget,
  latchLiterals,
  MAX_RUN_STEPS,
  type ReducedSystem,
  reduceSystem,
  type SearchResult,
  type State,
  type System,
} from "./system.js";

/** Every value of the inputs is tried in every state, and every first value of the free latches. */
export const MAX_INPUT_BITS = 24;
export const MAX_FREE_BITS = 28;

/** The stepper's filters: steps that change the state, that meet the constraint, and that advance time. */
const [MOVES, LEGAL, TICKS] = [0, 1, 2];

/** Why the explicit search cannot take on this system, if it cannot. */
export function explicitRefusal({ aig }: System): string | undefined {
  const free = aig.latches.filter((latch) => latch.init === undefined).length;
  if (free > MAX_FREE_BITS) return `${free} register bits start free, and its limit is ${MAX_FREE_BITS}`;
  const inputs = aig.inputs.length;
  return inputs > MAX_INPUT_BITS ? `${inputs} input bits matter, and its limit is ${MAX_INPUT_BITS}` : undefined;
}

/** A breadth-first search that stores every state. */
class ExplicitSearch {
  private readonly stepper: Stepper;
  private readonly set: StateSet;
  /** The state that each was first reached from, or -1. */
  private readonly parents: Int32Array | undefined;
  /** Under a constraint, 1 for each state that has no step. */
  private dead: Uint8Array | undefined;

  constructor(
    private readonly reduced: ReducedSystem,
    private readonly budget: Budget,
  ) {
    const { aig, next, constraint, tick, goal } = reduced;
    const state = latchLiterals(aig);
    const changes = aig.any(next.map((literal, index) => aig.xor(literal, state[index])));
    const filters = [changes, TRUE, tick ?? FALSE].map((filter) => aig.and(filter, constraint));
    this.stepper = new Stepper(aig, { state, inputs: aig.inputs, next, filters });
    const givesPath = tick !== undefined || goal !== undefined;
    const extraBytes = (tick === undefined ? 0 : 9) + (givesPath ? 4 : 0) + (constraint === TRUE ? 0 : 1);
    this.set = new StateSet(this.stepper.words, budget.bytes, extraBytes);
    this.parents = givesPath ? reserveWords(this.set.capacity) : undefined;
  }

  run(): SearchResult {
    const met = this.explore();
    if (met >= 0) return { states: 0n, found: true, path: this.pathTo(met) };
    if (this.reduced.constraint !== TRUE) {
      const dead = new Uint8Array(this.set.size).fill(1);
      this.sweep("applying assumptions", LEGAL, undefined, (source) => {
        dead[source] = 0;
      });
      this.dead = dead;
    }
    const stuck = this.reduced.tick === undefined ? -1 : this.firstStuck();
    return { states: BigInt(this.count()), found: stuck >= 0, path: this.pathTo(stuck) };
  }

  /** Returns the first state that meets the goal, or -1. */
  private explore(): number {
    const { reduced, set, parents, budget } = this;
    const inputs = reduced.first.filter((literal) => literal > TRUE);
    const seeder = new Stepper(reduced.aig, { state: [], inputs, next: reduced.first, filters: [reduced.start] });
    const { goal } = reduced;
    const sources = new Int32Array(BATCH);
    let stepper = seeder;
    let pending = 0;
    let done = 0;
    const figures = () => ({
      states: BigInt(set.size),
      detail: `${(set.size - done).toLocaleString("en")} waiting, ${formatBytes(set.bytesUsed)}`,
    });
    const flush = (): void => {
      set.addBatch(pending, sources, parents);
      pending = 0;
      budget.progress(figures);
    };
    const add = (source: number, lane: number): void => {
      stepper.copyNext(lane, set.batch, pending * set.words);
      sources[pending++] = source;
      if (pending === BATCH) flush();
    };
    seeder.forEach(set.batch, 1, 0, (_, lane) => add(-1, lane));
    flush();
    stepper = this.stepper;
    for (let levelEnd = 0; done < set.size; ) {
      // A batch stays within one level, so that states are numbered by their distance from the start.
      if (done === levelEnd) levelEnd = set.size;
      const count = Math.min(LANES, levelEnd - done);
      for (let index = 0; index < count; index++) {
        if (goal !== undefined && set.bit(done, goal)) return done;
        stepper.sources[index] = done++;
      }
      stepper.forEach(set.states, count, MOVES, add);
      if (done === levelEnd) flush();
    }
    return -1;
  }

  /** Visits the steps of all states but those marked in `skip`, the last found first. */
  private sweep(
    detail: string,
    filter: number,
    skip: Uint8Array | undefined,
    visit: (source: number, lane: number) => void,
  ): void {
    const { set, stepper } = this;
    const figures = () => ({ states: BigInt(set.size), detail });
    for (let index = set.size - 1; index >= 0; ) {
      let count = 0;
      for (; index >= 0 && count < LANES; index--) if (!skip?.[index]) stepper.sources[count++] = index;
      if (count > 0) stepper.forEach(set.states, count, filter, visit);
      this.budget.progress(figures);
    }
  }

  private target(lane: number): number {
    this.stepper.copyNext(lane, this.set.batch, 0);
    return this.set.indexOf(this.set.batch);
  }

  /** Marks the states that can tick, then all that lead to them. Returns the first one left over, or -1. */
  private firstStuck(): number {
    const { set, dead, budget } = this;
    const detail = "looking for stuck time";
    const free = new Uint8Array(set.size);
    this.sweep(detail, TICKS, undefined, (source, lane) => {
      if (!dead?.[this.target(lane)]) free[source] = 1;
    });

    // Steps between states not yet marked, as a list for each target. An edge is its source and the next edge.
    const heads = new Int32Array(set.size);
    const found = new Int32Array(set.size);
    const edges = reserveWords(
      Math.min(2 ** 30, Math.max(2, Math.floor((budget.bytes - set.bytesUsed - 14 * set.size) / 4))),
    );
    let edgesEnd = 2;
    let waiting = 0;
    const release = (state: number): void => {
      if (free[state]) return;
      free[state] = 1;
      found[waiting++] = state;
    };
    this.sweep(detail, MOVES, free, (source, lane) => {
      if (free[source]) return;
      const target = this.target(lane);
      if (free[target]) return release(source);
      if (edges[heads[target]] === source && heads[target] !== 0) return;
      if (edgesEnd + 2 > edges.length) {
        throw new NoAnswer(`the steps between states that cannot tick do not fit in ${formatBytes(budget.bytes)}`);
      }
      edges[edgesEnd] = source;
      edges[edgesEnd + 1] = heads[target];
      heads[target] = edgesEnd;
      edgesEnd += 2;
    });
    while (waiting > 0)
      for (let edge = heads[found[--waiting]]; edge !== 0; edge = edges[edge + 1]) release(edges[edge]);
    return free.findIndex((mark, state) => !mark && !dead?.[state]);
  }

  private pathTo(last: number): State[] | undefined {
    const { set, parents, reduced } = this;
    if (!parents || last < 0) return undefined;
    const path: number[] = [];
    for (let index = last; index >= 0; index = parents[index]) if (path.push(index) > MAX_RUN_STEPS) return undefined;
    return path.reverse().map((index) => Uint8Array.from(reduced.next, (_, bit) => set.bit(index, bit)));
  }

  private count(): number {
    const { set, dead, reduced } = this;
    const { words, states } = set;
    if (reduced.counted.length === reduced.next.length) return set.size - (dead?.reduce((a, b) => a + b, 0) ?? 0);
    const mask = new Int32Array(words);
    for (const bit of reduced.counted) mask[bit >> 5] |= 1 << bit;
    const views = new StateSet(words, Math.max(0, this.budget.bytes - set.bytesUsed));
    for (let index = 0; index < set.size; ) {
      let count = 0;
      for (; index < set.size && count < BATCH; index++) {
        if (dead?.[index]) continue;
        for (let word = 0; word < words; word++)
          views.batch[count * words + word] = states[index * words + word] & mask[word];
        count++;
      }
      views.addBatch(count);
    }
    return views.size;
  }
}

export function searchExplicitly(system: System, budget: Budget): SearchResult {
  return new ExplicitSearch(reduceSystem(system), budget).run();
}

export const BATCH = 256;
const GROWTH_LOAD = 0.7;
const MAX_LOAD = 0.8;
const MAX_WORDS = 2 ** 31 - 1;

function hashOf(data: Int32Array, offset: number, words: number): number {
  let hash = 0;
  for (let word = 0; word < words; word++) {
    hash = Math.imul(hash ^ data[offset + word], 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
    hash ^= hash >>> 13;
  }
  return hash;
}

/**
 * Packed states, numbered in the order of arrival, so that the set is the search's queue as well. States are
 * compared whole, never by hash alone. A slot of the table holds a state's number plus 1, and above it, hash bits.
 */
export class StateSet {
  readonly states: Int32Array;
  readonly capacity: number;
  size = 0;
  /** The argument of `addBatch`. */
  readonly batch: Int32Array;
  /** Keeps the loads that only warm the cache from being optimized away. */
  warmed = 0;
  private readonly table: Int32Array;
  private readonly hashes = new Int32Array(BATCH);
  private mask: number;

  /** `extraBytes` is what the caller will need for each state besides. */
  constructor(
    readonly words: number,
    private readonly bytes: number,
    extraBytes = 0,
  ) {
    const fits = (slots: number): number =>
      Math.floor(Math.min(slots * MAX_LOAD, (bytes - 4 * slots) / (4 * words + extraBytes), MAX_WORDS / words));
    let slots = 1024;
    while (slots < 2 ** 30 && fits(2 * slots) > fits(slots)) slots *= 2;
    this.capacity = Math.max(0, fits(slots));
    this.states = reserveWords(this.capacity * words);
    this.table = reserveWords(slots);
    this.mask = 1023;
    this.batch = new Int32Array(BATCH * words);
  }

  get bytesUsed(): number {
    return 4 * (this.size * this.words + this.mask + 1);
  }

  bit(state: number, bit: number): number {
    return (this.states[state * this.words + (bit >> 5)] >> bit) & 1;
  }

  /** The number of a state that is in the set. */
  indexOf(data: Int32Array): number {
    return (this.table[this.findSlot(data, 0, hashOf(data, 0, this.words))] & this.mask) - 1;
  }

  /** Adds the first `count` states of `batch`. A new one's entry in `labels` is copied to `labelled`, by its number. */
  addBatch(count: number, labels?: Int32Array, labelled?: Int32Array): void {
    const { batch, hashes, states, table, words } = this;
    if (this.size + count > GROWTH_LOAD * this.mask && this.mask + 1 < table.length) this.grow();
    const { mask } = this;
    for (let item = 0; item < count; item++) hashes[item] = hashOf(batch, item * words, words);
    // Loops with no branch on what they load let the processor wait for many cache misses at once.
    let warmed = 0;
    for (let item = 0; item < count; item++) warmed ^= table[hashes[item] & mask];
    for (let item = 0; item < count; item++) {
      const entry = table[hashes[item] & mask];
      warmed ^= states[Math.max(0, (entry & mask) - 1) * Number(((entry ^ hashes[item]) & ~mask) === 0) * words];
    }
    this.warmed = warmed;
    for (let item = 0; item < count; item++) {
      const slot = this.findSlot(batch, item * words, hashes[item]);
      if (table[slot] !== 0) continue;
      if (this.size === this.capacity) {
        throw new NoAnswer(
          `more than ${this.size.toLocaleString("en")} states do not fit in ${formatBytes(this.bytes)}`,
        );
      }
      for (let word = 0; word < words; word++) states[this.size * words + word] = batch[item * words + word];
      if (labels && labelled) labelled[this.size] = labels[item];
      table[slot] = (hashes[item] & ~mask) | ++this.size;
    }
  }

  private findSlot(data: Int32Array, offset: number, hash: number): number {
    const { mask, states, table, words } = this;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const entry = table[slot];
      if (entry === 0) return slot;
      if ((entry ^ hash) & ~mask) continue;
      const stored = ((entry & mask) - 1) * words;
      let word = 0;
      while (word < words && states[stored + word] === data[offset + word]) word++;
      if (word === words) return slot;
    }
  }

  private grow(): void {
    const { hashes, states, table, words, size } = this;
    table.fill(0, 0, this.mask + 1);
    const mask = 2 * this.mask + 1;
    this.mask = mask;
    for (let first = 0; first < size; first += BATCH) {
      const count = Math.min(BATCH, size - first);
      for (let item = 0; item < count; item++) hashes[item] = hashOf(states, (first + item) * words, words);
      for (let item = 0; item < count; item++) this.warmed ^= table[hashes[item] & mask];
      for (let item = 0; item < count; item++) {
        let slot = hashes[item] & mask;
        while (table[slot] !== 0) slot = (slot + 1) & mask;
        table[slot] = (hashes[item] & ~mask) | (first + item + 1);
      }
    }
  }
}
