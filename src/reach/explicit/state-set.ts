import { formatBytes, NoAnswer, reserveWords } from "../model.js";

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
