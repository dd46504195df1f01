// A transaction as it is held while a dump is read: plain numbers, so that millions a second can be made. Also where
// its beats lie in the address space, and which bytes they carry.
import type { AddressUnit } from "../diagram/index.js";

export const WORD = 2 ** 32;

export const wordsIn = (bits: number): number => (bits + 31) >> 5;

export interface ExtraField {
  readonly name: string;
  readonly bits: number;
  /** It is data in its own right, so equal values are all shown. */
  readonly isPayload: boolean;
}

/** What the transactions of one kind on one bus have in common. A width is 0 where the bus lacks the field. */
export interface TransactionFormat {
  readonly bus: string;
  /** The name of the protocol's `transaction` item. */
  readonly declaration: string;
  readonly kind: string;
  readonly write: boolean;
  /** It has beats that follow each other, not addresses. */
  readonly isFrame: boolean;
  /** It reads or writes bytes at an address. */
  readonly isAccess: boolean;
  /** Reads and writes of this bus are answered in the one order in which they were asked. */
  readonly sharesOrder: boolean;
  readonly clocked: boolean;
  readonly addressBits: number;
  readonly addressUnit: AddressUnit;
  readonly idBits: number;
  readonly destBits: number;
  readonly dataBits: number;
  readonly dataWords: number;
  /** The bytes of the data bus, rounded up to a power of two. */
  readonly busBytes: number;
  readonly strobeBits: number;
  readonly hasSize: boolean;
  readonly hasResponse: boolean;
  readonly responses: readonly string[];
  readonly extras: readonly ExtraField[];
  /** The numbers in `words` for each beat. */
  readonly stride: number;
}

export const Burst = { Incrementing: 0, Fixed: 1, Wrapping: 2 } as const;

/** `Unfinished` is under way, or cut short by the end of the dump; `Aborted`, by a reset or the protocol's own means. */
export const Outcome = { Unfinished: 0, Complete: 1, Aborted: 2 } as const;

/** Times are the dump's ticks. */
export class Transaction {
  outcome: number = Outcome.Unfinished;
  end = Number.NaN;
  endStep = 0;
  /** False while its request is only offered. */
  accepted = true;
  /** Its place among the requests of its bus. */
  sequence = 0;
  addressLow = 0;
  addressHigh = 0;
  addressKnown = false;
  id = 0;
  dest = 0;
  /** The beats that were asked for, and the bytes in each. */
  length = 1;
  size: number;
  burst: number = Burst.Incrementing;
  /** The beats that came. */
  beats = 0;
  /** For each beat: the data's values and unknowns, the strobes, and twice the response's code plus 1 if it failed. */
  words: number[] = [];
  /** For each value of an extra field: the field's index, its values and its unknowns. */
  extras: number[] | undefined = undefined;
  /** The code of the first response that failed, or else of the last. Below 0 until there is one. */
  response = -1;
  failed = false;
  retried = false;
  atomic = false;
  awaitsData = false;
  awaitsResponse = false;
  next: Transaction | undefined = undefined;

  constructor(
    readonly format: TransactionFormat,
    public start: number,
    public startStep: number,
  ) {
    this.size = format.busBytes;
  }

  get cycles(): number {
    return (this.endStep - this.startStep) >>> 0;
  }

  beatFailed(beat: number): boolean {
    return this.format.write ? this.failed : (this.words[(beat + 1) * this.format.stride - 1] & 1) !== 0;
  }

  hasStrobes(beat: number): boolean {
    const { stride, dataWords } = this.format;
    for (let at = beat * stride + 2 * dataWords; at < (beat + 1) * stride - 1; at++) if (this.words[at]) return true;
    return false;
  }

  /** How many bytes a beat lies beyond the first, given the low bits of the first's byte address. */
  beatOffset(beat: number, low: number): number {
    if (beat === 0 || this.burst === Burst.Fixed) return 0;
    const offset = beat * this.size - (low & (this.size - 1));
    if (this.burst === Burst.Incrementing) return offset;
    const span = this.length * this.size - 1;
    return ((low + offset) & span) - (low & span);
  }
}

/** Expands a mask of four bytes to one of their bits. */
export const BYTE_BITS = Int32Array.from({ length: 16 }, (_, mask) =>
  [0, 1, 2, 3].reduce((bits, byte) => ((mask >> byte) & 1 ? bits | (0xff << (8 * byte)) : bits), 0),
);

/** The mask of the bytes of a word that are not 0. */
export function bytesIn(word: number): number {
  if (word === 0) return 0;
  return (word & 0xff ? 1 : 0) | (word & 0xff00 ? 2 : 0) | (word & 0xff0000 ? 4 : 0) | (word >>> 24 ? 8 : 0);
}

export const lowestBit = (mask: number): number => 31 - Math.clz32(mask & -mask);

/**
 * Walks the bytes of an access as aligned words of 32 bits, whatever the width of its bus, so that buses of any two
 * widths can be compared. After `begin`, each `next` that returns true leaves one word in the public fields.
 */
export class WordCursor {
  beat = 0;
  /** The word's byte address, a multiple of 4. */
  low = 0;
  high = 0;
  /** The bytes that the access names, which are never none. */
  mask = 0;
  value = 0;
  /** Those of them that hold x or z, or that never came. */
  unknown = 0;
  /** The byte address of the beat's word on its own bus. */
  private beatLow = 0;
  private access!: Transaction;
  private firstLow = 0;
  private firstHigh = 0;
  private beats = 0;
  private lane = 0;
  private endLane = 0;
  private strobed = false;

  /**
   * `inWords`: addresses count words of the bus, not bytes. `wholeReads`: on a bus with no sizes, a read names its
   * whole word, and not only the bytes from its address up.
   */
  constructor(
    private readonly inWords: boolean,
    private readonly wholeReads = false,
  ) {}

  begin(access: Transaction): void {
    const shift = this.inWords ? lowestBit(access.format.busBytes) : 0;
    const { addressLow, addressHigh } = access;
    this.access = access;
    this.firstLow = addressLow << shift;
    this.firstHigh = shift === 0 ? addressHigh : (addressHigh << shift) | (addressLow >>> (32 - shift));
    this.beats = access.outcome === Outcome.Complete ? access.beats : Math.max(access.beats, access.length);
    this.beat = -1;
    this.lane = this.endLane = 0;
  }

  next(): boolean {
    const { access } = this;
    const { stride, dataWords, busBytes } = access.format;
    for (;;) {
      if (this.lane >= this.endLane && !this.nextBeat()) return false;
      const { lane, endLane, beat } = this;
      const first = lane & ~3;
      this.lane = first + 4;
      let mask = (15 << (lane & 3)) & (endLane - first >= 4 ? 15 : (1 << (endLane - first)) - 1);
      if (this.strobed) mask &= this.strobesFrom(first);
      if (mask === 0) continue;
      const came = beat < access.beats;
      const at = beat * stride + (first >> 2);
      // A bus of one or two bytes fills only a part of the word.
      const place = busBytes < 4 ? this.beatLow & 3 : 0;
      this.low = (this.beatLow + first) & ~3;
      this.mask = mask << place;
      this.value = came ? access.words[at] << (8 * place) : 0;
      this.unknown = (came ? bytesIn(access.words[at + dataWords]) & mask : mask) << place;
      return true;
    }
  }

  private nextBeat(): boolean {
    if (this.beat + 1 >= this.beats) return false;
    const { access, firstLow } = this;
    const { busBytes, dataBits, strobeBits, hasSize, write } = access.format;
    const beat = ++this.beat;
    const low = (firstLow + access.beatOffset(beat, firstLow)) | 0;
    const carries = access.burst === Burst.Incrementing && low >>> 0 < firstLow >>> 0;
    const offset = low & (busBytes - 1);
    // Many managers leave the strobes of a read low, and mean the whole word.
    this.strobed = strobeBits > 0 && beat < access.beats && (write || access.hasStrobes(beat));
    this.high = carries ? this.firstHigh + 1 : this.firstHigh;
    this.beatLow = low - offset;
    this.lane = hasSize || !(write || this.strobed || this.wholeReads) ? offset : 0;
    this.endLane = Math.min((offset & -access.size) + access.size, (dataBits + 7) >> 3);
    return true;
  }

  /** The strobes of the four bytes from this lane up. */
  private strobesFrom(lane: number): number {
    const { words, format } = this.access;
    const { strobeBits, busBytes } = format;
    const at = this.beat * format.stride + 2 * format.dataWords;
    if (strobeBits >= (format.dataBits + 7) >> 3) return (words[at + (lane >> 5)] >>> lane) & 15;
    let mask = 0;
    for (let byte = 0; byte < 4 && lane + byte < busBytes; byte++) {
      const strobe = Math.floor(((lane + byte) * strobeBits) / busBytes);
      mask |= ((words[at + (strobe >> 5)] >>> strobe) & 1) << byte;
    }
    return mask;
  }
}
