// The beats of one side of a stream's flow, and a cursor over their tokens: the kept lanes, lowest first, and the ends
// of frames.
import { ROW_HEAD_WORDS, type TransactionRecord } from "../check/index.js";
import { loneBeat } from "./assemblers.js";
import { briefRecord, hexText } from "./records.js";
import { ABSENT, type DeclarationRows, type Field, flagAt, type TransferRow, timeOfRow } from "./rows.js";
import { SHOWN_BEFORE } from "./scoreboard.js";
import { WORD } from "./transaction.js";

/** The most that is kept of the transfers inside a flow. A transfer of 32 bits takes about 40 bytes. */
export const MOST_QUEUE_BYTES = 64 * 2 ** 20;

/** Holds the beats that are not yet accounted for as the probe's own rows, in a ring. */
export class BeatQueue {
  rows: Int32Array;
  /** Beats are numbered from the start of the dump. Those before `head` are done with. */
  head = 0;
  tail = 0;
  /** The cursor. The lane after the last is the place of the frame's end. */
  index = 0;
  lane = 0;
  lanes = 1;
  readonly data: Field;
  readonly strobes: Field;
  last: Field;
  /** The bits that one strobe stands for, or the whole width if there are none. */
  readonly strobedBits: number;
  private laneBits = 1;
  private capacity = 64;

  constructor(
    readonly name: string,
    readonly layout: DeclarationRows,
    readonly row: TransferRow,
    ignored: readonly string[],
  ) {
    this.rows = new Int32Array(this.capacity * row.length);
    this.data = row.rdata;
    this.strobes = ignored.includes("strobes") ? ABSENT : row.strobes;
    this.last = ignored.includes("last") ? ABSENT : row.last;
    const [width, strobes] = [this.data.bits, this.strobes.bits];
    this.strobedBits = strobes > 1 && strobes === (width + 7) >> 3 ? 8 : Math.ceil(width / (strobes || 1));
  }

  cutInto(laneBits: number): void {
    this.laneBits = laneBits;
    this.lanes = this.data.bits / laneBits;
  }

  at(index: number): number {
    return (index & (this.capacity - 1)) * this.row.length;
  }

  /** Returns false if there is no room. `mayVanish` is kept where the row has its event. */
  push(rows: Int32Array, from: number, time: number, mayVanish: boolean): boolean {
    if (this.tail - this.head + SHOWN_BEFORE >= this.capacity && !this.grow()) return false;
    const own = this.rows;
    const at = this.at(this.tail++);
    own[at] = mayVanish ? 1 : 0;
    own[at + 2] = time;
    own[at + 3] = time / WORD;
    for (let word = ROW_HEAD_WORDS; word < this.row.length; word++) own[at + word] = rows[from + word];
    return true;
  }

  clear(): void {
    this.head = this.index = this.tail;
    this.lane = 0;
  }

  nextBeat(): void {
    this.index++;
    this.lane = 0;
  }

  endsFrame(index: number): boolean {
    return this.last.bits === 0 || flagAt(this.rows, this.at(index), this.last);
  }

  /** Moves the cursor to a token of its beat. Returns false if none is left there. */
  seek(withEnds: boolean): boolean {
    const { rows, strobes } = this;
    const at = this.at(this.index) + strobes.at;
    for (; this.lane < this.lanes; this.lane++) {
      if (strobes.bits === 0) return true;
      const strobe = ((this.lane * this.laneBits) / this.strobedBits) | 0;
      if (((rows[at + (strobe >> 5)] | rows[at + strobes.words + (strobe >> 5)]) >>> strobe) & 1) return true;
    }
    return this.lane === this.lanes && withEnds && this.endsFrame(this.index);
  }

  /** A lane's values or, with `plane` 1, its unknowns. */
  laneOf(index: number, lane: number, plane: number): number {
    const { rows, laneBits } = this;
    const bit = lane * laneBits;
    const at = this.at(index) + this.data.at + plane * this.data.words + (bit >> 5);
    const above = (bit & 31) + laneBits > 32 ? rows[at + 1] << -bit : 0;
    return ((rows[at] >>> bit) | above) & (-1 >>> -laneBits);
  }

  timeOf(index: number): number {
    return timeOfRow(this.rows, this.at(index));
  }

  text(index: number, field = this.data): string {
    const at = this.at(index) + field.at;
    return hexText([...this.rows.subarray(at, at + 2 * field.words)], 0, field.words, field.bits);
  }

  laneText(index: number, lane: number): string {
    return hexText([this.laneOf(index, lane, 0), this.laneOf(index, lane, 1)], 0, 1, this.laneBits);
  }

  record(index: number): TransactionRecord {
    return briefRecord(loneBeat(this.layout, this.row, this.rows, this.at(index)));
  }

  recordsBefore(index: number): TransactionRecord[] {
    const first = Math.max(0, index - SHOWN_BEFORE, this.tail - this.capacity);
    return Array.from({ length: Math.max(0, index - first) }, (_, offset) => this.record(first + offset));
  }

  private grow(): boolean {
    const old = this.rows;
    if (2 * old.byteLength > MOST_QUEUE_BYTES) return false;
    // With a copy in each half, every beat is found under the mask that is one bit longer.
    this.rows = new Int32Array(2 * old.length);
    this.rows.set(old);
    this.rows.set(old, old.length);
    this.capacity *= 2;
    return true;
  }
}
