// What flows and memories have in common: their counts and failures, ranges of addresses, and the choice between two
// readings of an address that may count bytes or words.
import { formatTime } from "../base/index.js";
import type { Failure, TransactionRecord } from "../check/index.js";
import type { Place } from "../diagram/index.js";
import type { AddressRange } from "./names.js";
import { briefRecord, ticksText } from "./records.js";
import { lowestBit, type Transaction, type TransactionFormat, type WordCursor } from "./transaction.js";

/** A flow or a memory stands in no file. */
export const NO_PLACE: Place = { file: "", line: 0, column: 0, length: 0, text: "" };

export interface ScoreSettings {
  readonly timescale: string | undefined;
  readonly maxFailures: number;
}

export interface Fault {
  readonly kind: Failure["kind"];
  readonly start: number;
  readonly time: number;
  readonly message: string;
  readonly expected?: string;
  readonly seen?: string;
  readonly request?: TransactionRecord;
  readonly before?: readonly TransactionRecord[];
}

/** How a flow or a memory fared. */
export type Tally = Pick<Score, "passed" | "failed" | "aborted" | "open" | "compared" | "failures" | "notes" | "doubt">;

export class Score {
  passed = 0;
  failed = 0;
  aborted = 0;
  open = 0;
  /** Something was really compared, without which the verdict is `vacuous`. */
  compared = false;
  readonly failures: Failure[] = [];
  readonly notes: string[] = [];
  /** Why there is no answer from some time on, and what would give one. */
  doubt: { readonly reason: string; readonly cure?: string } | undefined;

  constructor(private readonly settings: ScoreSettings) {}

  time(ticks: number): string {
    return formatTime(ticksText(ticks), this.settings.timescale);
  }

  /** `isStale`: the dump has a gap since the last reset, on which no failure may rest. */
  fail(describe: () => Fault, isStale: boolean): void {
    if (isStale) {
      const reason = `it lost track at ${this.time(describe().time)}, since dumping had been off after the last reset`;
      this.doubt ??= { reason, cure: "dump without $dumpoff" };
    } else if (this.failed++ < this.settings.maxFailures) {
      const { start, time, ...fault } = describe();
      this.failures.push({ start: ticksText(start), time: ticksText(time), ...fault, place: NO_PLACE });
    }
  }

  giveUp(reason: string, time: number, cure?: string): void {
    this.doubt = { reason: `it was not followed beyond ${this.time(time)}: ${reason}`, cure };
  }
}

/** A flow or a memory. It is given the rows of its buses in the order in which it names them. */
export interface Scoreboard {
  take(rows: readonly Int32Array[]): void;
  /** Whether a failure is certain already. */
  readonly hasFailed: boolean;
  finish(time: number): Score;
}

/** How many transactions are shown before a failure or a difference. */
export const SHOWN_BEFORE = 4;

/** The last few transactions of a bus. */
export class Recent {
  private readonly ring: (Transaction | undefined)[] = new Array(8).fill(undefined);
  private count = 0;

  add(transaction: Transaction): void {
    this.ring[this.count] = transaction;
    this.count = (this.count + 1) & 7;
  }

  /** Oldest first. */
  all(): Transaction[] {
    return this.ring.flatMap((_, index) => this.ring[(this.count + index) & 7] ?? []);
  }

  /** Those that ended no later than this one did, but for itself. */
  before(transaction: Transaction | undefined): TransactionRecord[] {
    const earlier = this.all().filter((each) => each !== transaction && !(transaction && each.end > transaction.end));
    return earlier.slice(-SHOWN_BEFORE).map(briefRecord);
  }
}

/** The ways to read the addresses of a bus: true for counting words, false for bytes. */
export function addressReadings({ addressUnit }: TransactionFormat): boolean[] {
  return addressUnit === "either" ? [false, true] : [addressUnit === "words"];
}

/** An access whose address counts bytes would hardly do so. */
export function namesByteBelowAddress(access: Transaction): boolean {
  const { busBytes, strobeBits, dataWords } = access.format;
  const strobes = strobeBits > 0 && access.hasStrobes(0) ? access.words[2 * dataWords] : 1;
  return strobes !== 0 && lowestBit(strobes) < (access.addressLow & (busBytes - 1));
}

/** Once this many transactions have been judged, only the reading that has fared best is kept. */
export const TRIAL_TRANSACTIONS = 4096;

/** An address in the bus's own unit, with the byte's lane if that unit is words. */
export function addressText(low: number, high: number, mask: number, wordBytes: number): string {
  const address = ((BigInt(high >>> 0) << 32n) | BigInt(low >>> 0)) + BigInt(lowestBit(mask));
  const lane = address % BigInt(wordBytes);
  return `0x${(address / BigInt(wordBytes)).toString(16)}${lane > 0n ? ` (byte ${lane})` : ""}`;
}

/** A range of byte addresses, each end as two unsigned halves. */
export class ByteRange {
  private readonly firstLow: number;
  private readonly firstHigh: number;
  private readonly lastLow: number;
  private readonly lastHigh: number;
  /** How many low bits of an address vary within it. */
  readonly bits: number;

  /** `wordBytes` is what one address stands for. */
  constructor(range: AddressRange, wordBytes: number) {
    const [first, last] = [range.first * BigInt(wordBytes), (range.last + 1n) * BigInt(wordBytes) - 1n];
    [this.firstLow, this.firstHigh] = [Number(BigInt.asUintN(32, first)), Number(first >> 32n)];
    [this.lastLow, this.lastHigh] = [Number(BigInt.asUintN(32, last)), Number(last >> 32n)];
    this.bits = (first ^ last).toString(2).length;
  }

  /** The cursor's bytes that lie in the range. */
  maskOf(word: WordCursor): number {
    const [low, high] = [word.low >>> 0, word.high >>> 0];
    if (high < this.firstHigh || high > this.lastHigh) return 0;
    const below = high === this.firstHigh ? Math.min(4, Math.max(0, this.firstLow - low)) : 0;
    const within = high === this.lastHigh ? Math.min(4, Math.max(0, this.lastLow - low + 1)) : 4;
    return word.mask & (15 << below) & ((1 << within) - 1);
  }
}
