// Puts transfers together into transactions: requests with their data and responses, beats into frames, and bits or
// the levels of a serial line into beats.
import { ROW_HEAD_WORDS } from "../check/index.js";
import { type DeclarationRows, type Field, flagAt, numberAt, type TransferRow, timeOfRow } from "./rows.js";
import { Burst, Outcome, Transaction } from "./transaction.js";

/** A bus with more transactions than this under way, or more beats of data ahead of their addresses, is given up. */
export const MOST_UNDER_WAY = 16_384;
/** A longer frame is told in pieces of this many beats, and a longer burst is cut to it. */
export const MOST_BEATS = 65_536;

/** When a transfer was made, and when it was first offered. One object serves all the transfers of a bus. */
export class Moment {
  time = 0;
  step = 0;
  start = 0;
  startStep = 0;
}

export interface Assembler {
  take(row: TransferRow, rows: Int32Array, at: number, now: Moment): void;
  /** Ends all that is under way, with this `Outcome`. */
  cut(outcome: number, now: Moment): void;
  /** Oldest first. */
  underWay(): Transaction[];
}

export interface TransactionSink {
  ended(transaction: Transaction): void;
  /** A limit was passed, and nothing that follows can be trusted. */
  gaveUp(reason: string): void;
}

function readAddress(transaction: Transaction, field: Field, rows: Int32Array, at: number, shift: number): void {
  const from = at + field.at;
  const low = rows[from];
  const high = field.words > 1 ? rows[from + 1] : 0;
  transaction.addressLow = low << shift;
  transaction.addressHigh = shift === 0 ? high : (high << shift) | (low >>> (32 - shift));
  transaction.addressKnown =
    rows[from + field.words] === 0 && (field.words === 1 || rows[from + field.words + 1] === 0);
}

/** A transaction with what its request says, but for its data. */
export function requested(
  layout: DeclarationRows,
  row: TransferRow,
  rows: Int32Array,
  at: number,
  now: Moment,
): Transaction {
  const transaction = new Transaction(
    flagAt(rows, at, row.write) ? layout.write : layout.read,
    now.start,
    now.startStep,
  );
  if (row.address.bits > 0) readAddress(transaction, row.address, rows, at, layout.addressShift);
  else transaction.addressKnown = true;
  transaction.id = numberAt(rows, at, row.id);
  transaction.length = Math.min(MOST_BEATS, numberAt(rows, at, row.beats) >>> 0 || 1);
  // An undriven size means the whole bus, as an absent one does.
  const size = numberAt(rows, at, row.size);
  if (size > 0 && size < transaction.size) transaction.size = size;
  if (flagAt(rows, at, row.fixed)) transaction.burst = Burst.Fixed;
  else if (flagAt(rows, at, row.wraps)) transaction.burst = Burst.Wrapping;
  transaction.atomic = flagAt(rows, at, row.atomic);
  return transaction;
}

/** Stores the row's part of the next beat. Returns whether that was its data, which makes the beat whole. */
function storeBeat(transaction: Transaction, row: TransferRow, rows: Int32Array, at: number): boolean {
  const { words, format } = transaction;
  const { stride, dataWords } = format;
  const data = format.write ? row.wdata : row.rdata;
  const { strobes } = row;
  if (data.bits === 0 && strobes.bits === 0) return false;
  const base = transaction.beats * stride;
  if (words.length === base) {
    for (let index = 0; index < stride; index++) words.push(0);
    // Strobes that came with the request hold for every beat.
    if (strobes.bits === 0)
      for (let index = 2 * dataWords; index < stride - 1; index++) words[base + index] = words[index];
  }
  for (let word = 0, from = at + strobes.at; word < strobes.words; word++) {
    words[base + 2 * dataWords + word] = rows[from + word] | rows[from + strobes.words + word];
  }
  for (let word = 0, from = at + data.at; word < data.words; word++) {
    words[base + word] = rows[from + word];
    words[base + dataWords + word] = rows[from + data.words + word];
  }
  return data.bits > 0;
}

/** Stores all that a transfer carries. With `isBeat`, it is a beat even on a bus that has no data signal. */
function store(transaction: Transaction, row: TransferRow, rows: Int32Array, at: number, isBeat: boolean): void {
  const { words, format } = transaction;
  const carries = storeBeat(transaction, row, rows, at) || isBeat;
  if (carries) {
    transaction.beats++;
    while (words.length < transaction.beats * format.stride) words.push(0);
  }
  if (row.answers) {
    const failed = flagAt(rows, at, row.failed);
    const code = row.response.bits > 0 ? numberAt(rows, at, row.response) & 0xffff : Number(failed);
    if (transaction.beats > 0) words[transaction.beats * format.stride - 1] = 2 * code + Number(failed);
    if (!transaction.failed) transaction.response = code;
    transaction.failed ||= failed;
    transaction.retried ||= flagAt(rows, at, row.retried);
  }
  for (let extra = 0; extra < row.extras.length; extra++) {
    const { index, at: from, words: count } = row.extras[extra];
    transaction.extras ??= [];
    transaction.extras.push(index);
    for (let word = 0; word < 2 * count; word++) transaction.extras.push(rows[at + from + word]);
  }
}

function close(transaction: Transaction, outcome: number, now: Moment, sink: TransactionSink): void {
  transaction.outcome = outcome;
  transaction.end = now.time;
  transaction.endStep = now.step;
  sink.ended(transaction);
}

/** One beat of a stream, as a transaction of its own. */
export function loneBeat(layout: DeclarationRows, row: TransferRow, rows: Int32Array, at: number): Transaction {
  const beat = new Transaction({ ...layout.read, kind: "beat" }, timeOfRow(rows, at), 0);
  store(beat, row, rows, at, true);
  const [id, dest] = [numberAt(rows, at, row.id), numberAt(rows, at, row.dest)];
  return Object.assign(beat, { id, dest, end: beat.start, outcome: Outcome.Complete });
}

/** A beat of write data that came before its address. */
interface EarlyBeat {
  readonly row: Int32Array;
  readonly start: number;
  readonly startStep: number;
}

/** Pairs data and responses with requests: each goes to the oldest that awaits one, and has its ID if that is known. */
export class RequestAssembler implements Assembler {
  private first: Transaction | undefined;
  private last: Transaction | undefined;
  private count = 0;
  private requests = 0;
  private readonly early: EarlyBeat[] = [];
  private readonly data: TransferRow | undefined;
  private readonly response: TransferRow | undefined;
  private readonly hasIds: boolean;

  constructor(
    private readonly layout: DeclarationRows,
    private readonly sink: TransactionSink,
  ) {
    this.data = layout.transfers.get("data");
    this.response = layout.transfers.get("response");
    this.hasIds = (layout.transfers.get("request")?.id.bits ?? 0) > 0;
  }

  take(row: TransferRow, rows: Int32Array, at: number, now: Moment): void {
    if (row === this.response) this.respond(row, rows, at, now);
    else if (row === this.data) this.takeData(row, rows, at, now);
    else this.request(row, rows, at, now);
  }

  cut(outcome: number, now: Moment): void {
    const open = this.underWay();
    this.first = this.last = undefined;
    this.count = this.early.length = 0;
    for (const transaction of open) {
      transaction.next = undefined;
      close(transaction, outcome, now, this.sink);
    }
  }

  underWay(): Transaction[] {
    const open: Transaction[] = [];
    for (let each = this.first; each; each = each.next) open.push(each);
    return open;
  }

  /** When the oldest read, or write, that is under way began. */
  earliest(write: boolean): number {
    let each = this.first;
    while (each && each.format.write !== write) each = each.next;
    return each ? each.start : write && this.early.length > 0 ? this.early[0].start : Infinity;
  }

  private request(row: TransferRow, rows: Int32Array, at: number, now: Moment): void {
    const transaction = requested(this.layout, row, rows, at, now);
    transaction.sequence = this.requests++;
    store(transaction, row, rows, at, false);
    transaction.awaitsResponse = this.response !== undefined;
    transaction.awaitsData =
      this.data !== undefined && transaction.format.kind !== "read" && transaction.beats < transaction.length;
    if (this.early.length > 0 && this.data) this.takeEarlyData(transaction, this.data);
    if (!transaction.awaitsData && !transaction.awaitsResponse) {
      close(transaction, Outcome.Complete, now, this.sink);
      return;
    }
    if (this.last) this.last.next = transaction;
    else this.first = transaction;
    this.last = transaction;
    if (++this.count > MOST_UNDER_WAY)
      this.sink.gaveUp(`more than ${MOST_UNDER_WAY} transactions are under way at once`);
  }

  private isFor(transaction: Transaction, row: TransferRow, rows: Int32Array, at: number): boolean {
    const { id } = row;
    if (!this.hasIds || id.bits === 0) return true;
    return rows[at + id.at] === transaction.id || rows[at + id.at + id.words] !== 0;
  }

  private takeEarlyData(transaction: Transaction, data: TransferRow): void {
    const { early } = this;
    let kept = 0;
    for (const beat of early) {
      if (transaction.awaitsData && this.isFor(transaction, data, beat.row, 0))
        this.addData(transaction, data, beat.row, 0, beat);
      else early[kept++] = beat;
    }
    early.length = kept;
  }

  private takeData(row: TransferRow, rows: Int32Array, at: number, now: Moment): void {
    let previous: Transaction | undefined;
    let each = this.first;
    while (each && !(each.awaitsData && this.isFor(each, row, rows, at))) {
      previous = each;
      each = each.next;
    }
    if (each) {
      this.addData(each, row, rows, at, now);
      this.closeIfWhole(each, previous, now);
    } else if (
      this.early.push({ row: rows.slice(at, at + row.length), start: now.start, startStep: now.startStep }) >
      MOST_UNDER_WAY
    ) {
      this.sink.gaveUp(`more than ${MOST_UNDER_WAY} beats of data are ahead of their addresses`);
    }
  }

  private addData(
    transaction: Transaction,
    row: TransferRow,
    rows: Int32Array,
    at: number,
    offered: Moment | EarlyBeat,
  ): void {
    if (offered.start < transaction.start) {
      transaction.start = offered.start;
      transaction.startStep = offered.startStep;
    }
    store(transaction, row, rows, at, true);
    transaction.awaitsData = !this.endsBurst(transaction, row, rows, at);
  }

  private endsBurst(transaction: Transaction, row: TransferRow, rows: Int32Array, at: number): boolean {
    const isDriven = row.last.bits > 0 && rows[at + row.last.at + row.last.words] === 0;
    if (!isDriven) return transaction.beats >= transaction.length;
    return flagAt(rows, at, row.last) || transaction.beats >= MOST_BEATS;
  }

  private respond(row: TransferRow, rows: Int32Array, at: number, now: Moment): void {
    let previous: Transaction | undefined;
    let each = this.first;
    while (each && !(each.awaitsResponse && this.isFor(each, row, rows, at))) {
      previous = each;
      each = each.next;
    }
    // A response to nothing is for the protocol's rules to report.
    if (!each) return;
    const isBeat = each.format.kind === "read" || (!each.format.write && row.rdata.bits > 0);
    store(each, row, rows, at, isBeat);
    each.awaitsResponse = isBeat && !this.endsBurst(each, row, rows, at);
    this.closeIfWhole(each, previous, now);
  }

  private closeIfWhole(transaction: Transaction, previous: Transaction | undefined, now: Moment): void {
    if (transaction.awaitsData || transaction.awaitsResponse) return;
    if (previous) previous.next = transaction.next;
    else this.first = transaction.next;
    if (this.last === transaction) this.last = previous;
    transaction.next = undefined;
    this.count--;
    close(transaction, Outcome.Complete, now, this.sink);
  }
}

/** Gathers beats into frames, one for each ID and destination. On a bus that marks no ends, each beat is a frame. */
export class FrameAssembler implements Assembler {
  private open: Transaction[] = [];
  private readonly endsApart: boolean;

  constructor(
    private readonly layout: DeclarationRows,
    private readonly sink: TransactionSink,
  ) {
    this.endsApart = layout.transfers.has("end");
  }

  take(row: TransferRow, rows: Int32Array, at: number, now: Moment): void {
    if (row.kind === "beat") {
      this.beat(row, rows, at, now);
      return;
    }
    this.cut(Outcome.Complete, now);
    if (row.kind !== "request") return;
    const frame = requested(this.layout, row, rows, at, now);
    store(frame, row, rows, at, false);
    this.open.push(frame);
  }

  cut(outcome: number, now: Moment): void {
    for (const frame of this.open.splice(0)) close(frame, outcome, now, this.sink);
  }

  underWay(): Transaction[] {
    return [...this.open];
  }

  private beat(row: TransferRow, rows: Int32Array, at: number, now: Moment): void {
    const { open } = this;
    const id = numberAt(rows, at, row.id);
    const dest = numberAt(rows, at, row.dest);
    let index = open.length - 1;
    while (index >= 0 && (open[index].id !== id || open[index].dest !== dest)) index--;
    const frame = index < 0 ? new Transaction(this.layout.read, now.start, now.startStep) : open[index];
    frame.id = id;
    frame.dest = dest;
    store(frame, row, rows, at, true);
    if ((row.last.bits > 0 ? endsFrame(row, rows, at) : !this.endsApart) || frame.beats >= MOST_BEATS) {
      if (index === open.length - 1) open.pop();
      else if (index >= 0) open.splice(index, 1);
      close(frame, Outcome.Complete, now, this.sink);
    } else if (index < 0 && open.push(frame) > MOST_UNDER_WAY) {
      this.sink.gaveUp(`more than ${MOST_UNDER_WAY} frames are under way at once`);
    }
  }
}

/** An undriven `last` makes each beat a frame, as an absent one does. */
function endsFrame({ last }: TransferRow, rows: Int32Array, at: number): boolean {
  return (rows[at + last.at] | rows[at + last.at + last.words]) !== 0;
}

/** Shifts bits into bytes, the first bit highest, and hands those on as beats. */
export class BitPacker implements Assembler {
  private readonly bytes: Int32Array;
  private readonly moment = new Moment();
  private bits = 0;

  constructor(
    private readonly beat: TransferRow,
    private readonly shortBeat: TransferRow,
    private readonly frames: Assembler,
  ) {
    this.bytes = new Int32Array(shortBeat.length);
  }

  take(row: TransferRow, rows: Int32Array, at: number, now: Moment): void {
    if (row.kind !== "bit") {
      this.flush(now);
      this.frames.take(row, rows, at, now);
      return;
    }
    if (this.bits === 0) Object.assign(this.moment, now);
    // Both rows have the same fields in the same order, each in two words.
    for (let word = ROW_HEAD_WORDS; word < this.beat.length; word++) {
      this.bytes[word] = (this.bytes[word] << 1) | (rows[at + word] & 1);
    }
    if (++this.bits === 8) this.flush(now);
  }

  cut(outcome: number, now: Moment): void {
    this.flush(now);
    this.frames.cut(outcome, now);
  }

  underWay(): Transaction[] {
    return this.frames.underWay();
  }

  private flush(now: Moment): void {
    if (this.bits === 0) return;
    this.bytes[this.beat.length] = this.bits;
    this.moment.time = now.time;
    this.frames.take(this.bits === 8 ? this.beat : this.shortBeat, this.bytes, 0, this.moment);
    this.bytes.fill(0);
    this.bits = 0;
  }
}

/** Reads words from the levels of a serial line, in the middle of each bit, and hands them on as beats. */
export class SerialReceiver {
  private readonly word: Int32Array;
  private readonly moment = new Moment();
  private value = 0;
  private unknown = 1;
  /** The bit to sample next: 0 is the start bit. Below 0 between words. */
  private bit = -1;

  /** `period` is in ticks. */
  constructor(
    private readonly beat: TransferRow,
    private readonly period: number,
    private readonly frames: Assembler,
  ) {
    this.word = new Int32Array(beat.length);
  }

  get isReceiving(): boolean {
    return this.bit >= 0;
  }

  change(time: number, value: number, unknown: number): void {
    this.advance(time);
    if (this.bit < 0 && this.value === 1 && this.unknown === 0 && (value | unknown) === 0) {
      this.bit = 0;
      this.moment.start = time;
      this.word.fill(0);
    }
    this.value = value & 1;
    this.unknown = unknown & 1;
  }

  /** Takes the samples before this time. */
  advance(time: number): void {
    const { moment, word } = this;
    const { rdata, failed } = this.beat;
    while (this.bit >= 0) {
      moment.time = Math.floor(moment.start + (this.bit + 0.5) * this.period);
      if (moment.time >= time) return;
      const bit = this.bit++;
      if (bit === 0) {
        if (this.value !== 0) this.bit = -1;
      } else if (bit <= rdata.bits) {
        word[rdata.at] |= this.value << (bit - 1);
        word[rdata.at + 1] |= this.unknown << (bit - 1);
      } else {
        word[failed.at] = this.value === 1 && this.unknown === 0 ? 0 : 1;
        this.bit = -1;
        this.frames.take(this.beat, word, 0, moment);
      }
    }
  }

  forget(): void {
    this.bit = -1;
    this.unknown = 1;
  }
}
