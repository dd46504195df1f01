// What waits in a bridge's flow for its match: transactions that have ended, and their words in a table by address.
import type { Decoder } from "./decoder.js";
import type { Recent } from "./scoreboard.js";
import { lowestBit, type Transaction, type TransactionFormat, WordCursor } from "./transaction.js";

const BUCKETS = 4096;

/** A transaction that has ended, and what has become of it on the other side. */
export class Crossing {
  /** Its words that did not find their whole match at once, and how many still have not. */
  words: Word[] | undefined = undefined;
  unmatched = 0;
  matched = false;
  /**
   * A beat of a read may cause each byte of its word to be read once. The near side has here, for each beat and each
   * word of the far bus in it, the bytes that have been; the far side has -1 for each beat that has its cause.
   */
  caused: number[] | undefined = undefined;
  /** The entries of the near side's `caused` that are not full. */
  spareReads = 0;
  /** The first and the last of the far side's transactions that it became, and one of them that failed. */
  firstFar: Transaction | undefined = undefined;
  lastFar: Transaction | undefined = undefined;
  failedFar: Transaction | undefined = undefined;
  /** One of them gave the very response that this did. */
  sameResponse = false;
  lastBeat = 0;
  next: Crossing | undefined = undefined;

  /** `isOptional`: it was cut short, or overlaps a reset, so it need have no match. */
  constructor(
    readonly access: Transaction,
    readonly isOptional: boolean,
  ) {}
}

export class Word {
  /** Its bytes that have no match yet. */
  open: number;
  /** Another word was as good a match, so this one says nothing about order. */
  isTwin = false;
  next: Word | undefined = undefined;

  constructor(
    readonly owner: Crossing,
    readonly beat: number,
    readonly low: number,
    readonly high: number,
    readonly mask: number,
    readonly value: number,
    readonly unknown: number,
  ) {
    this.open = mask;
  }
}

/** The reads, or the writes, of one side that wait: in the order of their ends, and their words by address. */
export class Waiting {
  first: Crossing | undefined;
  size = 0;
  private last: Crossing | undefined;
  private readonly buckets: (Word | undefined)[] = new Array(BUCKETS).fill(undefined);

  /** `lowMask` has the address bits that both sides have. */
  constructor(private readonly lowMask: number) {}

  push(crossing: Crossing): void {
    if (this.first && this.last) this.last.next = crossing;
    else this.first = crossing;
    this.last = crossing;
    this.size++;
  }

  shift(): void {
    const { first } = this;
    if (!first) return;
    if (first.unmatched > 0) for (const word of first.words ?? []) if (word.open !== 0) this.remove(word);
    this.first = first.next;
    first.next = undefined;
    this.size--;
  }

  /** The oldest word that may have this address. Others follow by `next`. */
  near(low: number): Word | undefined {
    return this.buckets[this.bucketOf(low)];
  }

  add(word: Word): void {
    let last = this.near(word.low);
    while (last?.next) last = last.next;
    if (last) last.next = word;
    else this.buckets[this.bucketOf(word.low)] = word;
    word.owner.words ??= [];
    word.owner.words.push(word);
    word.owner.unmatched++;
    this.size++;
  }

  /** Leaves the word's own `next`, so that a walk can go on from it. */
  remove(word: Word): void {
    let previous = this.near(word.low);
    if (previous === word) this.buckets[this.bucketOf(word.low)] = word.next;
    else while (previous && previous.next !== word) previous = previous.next;
    if (previous && previous !== word) previous.next = word.next;
    word.owner.unmatched--;
    this.size--;
  }

  crossings(): Crossing[] {
    const all: Crossing[] = [];
    for (let each = this.first; each; each = each.next) all.push(each);
    return all;
  }

  openWords(): Word[] {
    return this.crossings().flatMap(({ words = [] }) => words.filter(({ open }) => open !== 0));
  }

  private bucketOf(low: number): number {
    return Math.imul(low & this.lowMask, 0x9e3779b1) >>> 20;
  }
}

/** One side of the bridge, under one reading of its addresses. */
export interface Side {
  readonly decoder: Decoder;
  readonly recent: Recent;
  readonly format: TransactionFormat;
  /** What one address stands for. */
  readonly wordBytes: number;
}

export const firstOpen = ({ words }: Crossing): Word | undefined => words?.find(({ open }) => open !== 0);

/** Compares addresses across the bridge. */
export class SharedAddresses {
  readonly lowMask: number;
  private readonly highMask: number;

  constructor(
    private readonly near: Side,
    private readonly far: Side,
    mostBits: number,
  ) {
    // A bridge passes on only the low bits of an address, or those within its range.
    const widths = [near, far].map(({ format, wordBytes }) => format.addressBits + Math.log2(wordBytes));
    const bits = Math.min(...widths, mostBits);
    const mask = (1n << BigInt(bits)) - 1n;
    [this.lowMask, this.highMask] = [mask, mask >> 32n].map((half) => Number(BigInt.asIntN(32, half)));
  }

  same(a: Pick<Word, "low" | "high">, b: Pick<Word, "low" | "high">): boolean {
    return (((a.low ^ b.low) & this.lowMask) | ((a.high ^ b.high) & this.highMask)) === 0;
  }

  /** Whether the two lie in one word of the wider bus. */
  isAround(near: WordCursor, far: Word): boolean {
    const distance = (near.low + lowestBit(near.mask)) ^ (far.low + lowestBit(far.mask));
    const within = Math.max(this.near.format.busBytes, this.far.format.busBytes) - 1;
    return ((distance & this.lowMask & ~within) | ((near.high ^ far.high) & this.highMask)) === 0;
  }

  beatsAround(near: Transaction, far: Word): number[] {
    const cursor = new WordCursor(this.near.wordBytes > 1);
    const beats: number[] = [];
    for (cursor.begin(near); cursor.next(); ) if (this.isAround(cursor, far)) beats.push(cursor.beat);
    return beats;
  }
}
