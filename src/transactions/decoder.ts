// Turns the rows of one bus's probe into transactions. It follows resets and stalls, from which a transaction's start
// is known, and leaves the pairing of transfers to the assemblers.
import { sum } from "../base/index.js";
import { EVENT_DUMP_OFF, ROW_HEAD_WORDS } from "../check/index.js";
import type { Stall } from "../diagram/index.js";
import {
  type Assembler,
  BitPacker,
  FrameAssembler,
  Moment,
  RequestAssembler,
  requested,
  SerialReceiver,
  type TransactionSink,
} from "./assemblers.js";
import type { SampledBus } from "./probe.js";
import { type DeclarationRows, flagAt, layoutsOf, numberAt, type TransferRow, timeOfRow } from "./rows.js";
import { Outcome, type Transaction, type TransactionFormat, wordsIn } from "./transaction.js";

export interface BusListener {
  ended(transaction: Transaction): void;
  /** A stall ended at this time, after so many cycles. */
  stalled?(kind: string, stall: Stall, cycles: number, time: number): void;
  /** Comes after the ends of all that the reset aborts. */
  reset?(begins: boolean): void;
  dumpedOff?(): void;
  /** Takes the beats of the first declaration, in place of the assembler of frames. */
  readonly beats?: Assembler;
}

/** One kind of transfer of one declaration, and whether it is being held up. */
class Channel {
  waits = false;
  since = 0;
  sinceStep = 0;
  /** The row of a request or a response that waits. */
  readonly offer: Int32Array;

  constructor(
    readonly row: TransferRow,
    readonly layout: DeclarationRows,
    readonly assembler: Assembler,
    readonly stall: Stall | undefined,
  ) {
    this.offer = new Int32Array(row.kind === "request" || row.kind === "response" ? row.length : 0);
  }
}

const Action = { Move: 0, Stall: 1, Abort: 2, Reset: 3, Line: 4 } as const;

interface EventHandler {
  readonly action: number;
  readonly length: number;
  readonly channel: Channel | undefined;
  readonly receiver: SerialReceiver | undefined;
}

export class Decoder implements TransactionSink {
  readonly now = new Moment();
  readonly layouts: readonly DeclarationRows[];
  /** Why the bus was followed no further than `now`, if it was not. */
  problem: string | undefined;
  inReset = false;
  /** Dumping has been off since the last reset. */
  isStale = false;
  private readonly handlers: readonly EventHandler[];
  private readonly channels: Channel[] = [];
  private readonly assemblers: Assembler[] = [];
  private readonly requests: RequestAssembler[] = [];
  private readonly receivers: SerialReceiver[] = [];

  constructor(
    readonly sampled: SampledBus,
    private readonly listener: BusListener,
  ) {
    const { meanings, events, widths } = sampled;
    this.layouts = layoutsOf(sampled);
    const receivers = new Map(this.layouts.map((layout) => [layout.declaration, this.prepare(layout)]));
    this.handlers = meanings.map((meaning, index) => {
      const length = ROW_HEAD_WORDS + sum(events[index].values.map((wave) => 2 * wordsIn(widths[wave])));
      if (meaning.type === "reset") return { action: Action.Reset, length, channel: undefined, receiver: undefined };
      const receiver = receivers.get(meaning.declaration);
      if (meaning.type === "line") return { action: Action.Line, length, channel: undefined, receiver };
      const { kind } = meaning.transfer;
      const channel = this.channels.find(
        ({ layout, row }) => layout.declaration === meaning.declaration && row.kind === kind,
      );
      const action = meaning.type === "stall" ? Action.Stall : kind === "abort" ? Action.Abort : Action.Move;
      return { action, length, channel, receiver };
    });
  }

  get formats(): TransactionFormat[] {
    return [...new Set(this.layouts.flatMap(({ write, read }) => [write, read]))];
  }

  /** Responses may be paired with the wrong requests. */
  get mayMispair(): boolean {
    return this.isStale && this.layouts.some(({ transfers }) => transfers.has("response") || transfers.has("data"));
  }

  /** A beat is offered or on its way, and has not yet been handed on. */
  get offersBeat(): boolean {
    return this.channels.some(({ waits }) => waits) || this.receivers.some(({ isReceiving }) => isReceiving);
  }

  /** Decodes the row that starts here, and returns where the next one does. */
  decode(rows: Int32Array, at: number): number {
    if (this.problem !== undefined) return rows.length;
    const { now } = this;
    now.time = timeOfRow(rows, at);
    now.step = rows[at + 1];
    if (rows[at] === EVENT_DUMP_OFF) {
      this.dumpOff();
      return at + ROW_HEAD_WORDS;
    }
    const { action, length, channel, receiver } = this.handlers[rows[at]];
    if (channel === undefined) {
      if (action === Action.Reset) this.reset(rows[at + ROW_HEAD_WORDS] !== 0);
      else receiver?.change(now.time, rows[at + ROW_HEAD_WORDS], rows[at + ROW_HEAD_WORDS + 1]);
    } else if (action === Action.Move) {
      now.start = channel.waits ? channel.since : now.time;
      now.startStep = channel.waits ? channel.sinceStep : now.step;
      if (channel.waits) this.endStall(channel);
      channel.assembler.take(channel.row, rows, at, now);
    } else if (action === Action.Abort) {
      channel.assembler.cut(Outcome.Aborted, now);
    } else if (rows[at + length - 2] !== 0) {
      this.beginStall(channel, rows, at);
    } else {
      this.withdraw(channel, Outcome.Aborted);
    }
    return at + length;
  }

  decodeAll(rows: Int32Array): void {
    for (let at = 0; at < rows.length; ) at = this.decode(rows, at);
  }

  /** Says that no row is left before this time. Only a serial line needs to know, as its words end between rows. */
  advance(time: number): void {
    for (let index = 0; index < this.receivers.length; index++) this.receivers[index].advance(time);
  }

  /** Ends what is still under way at the end of the dump. */
  finish(time: number): void {
    if (this.problem !== undefined) return;
    this.advance(time + 1);
    this.now.time = time;
    this.cut(Outcome.Unfinished);
  }

  /** Oldest first within each declaration, and requests that are only offered last. */
  underWay(): Transaction[] {
    const offers = this.channels.flatMap((channel) => this.offerOf(channel) ?? []);
    return [...this.assemblers.flatMap((assembler) => assembler.underWay()), ...offers];
  }

  /** When the oldest read, or write, that is under way or offered began; `Infinity` if there is none. */
  earliest(write: boolean): number {
    const { requests, channels } = this;
    let time = Infinity;
    for (let index = 0; index < requests.length; index++) time = Math.min(time, requests[index].earliest(write));
    for (let index = 0; index < channels.length; index++) {
      const { waits, since, row, offer, layout } = channels[index];
      if (!waits || since >= time || row.kind === "response") continue;
      const format = row.kind === "data" || flagAt(offer, 0, row.write) ? layout.write : layout.read;
      if (format.write === write) time = since;
    }
    return time;
  }

  /** The ID of each response that is being held up, by its declaration's name. */
  offeredResponses(): [string, number][] {
    const waiting = this.channels.filter(({ waits, row }) => waits && row.kind === "response");
    return waiting.map(({ layout, row, offer }) => [layout.read.declaration, numberAt(offer, 0, row.id)]);
  }

  /** The same for the row that starts here, if it is a response. */
  responseAt(rows: Int32Array, at: number): [string, number] | undefined {
    const channel = rows[at] === EVENT_DUMP_OFF ? undefined : this.handlers[rows[at]].channel;
    if (channel?.row.kind !== "response") return undefined;
    return [channel.layout.read.declaration, numberAt(rows, at, channel.row.id)];
  }

  ended(transaction: Transaction): void {
    this.listener.ended(transaction);
  }

  gaveUp(reason: string): void {
    this.problem ??= `on ${this.sampled.name}, ${reason}`;
  }

  /** Makes the declaration's assembler and channels, and returns its receiver if it is a serial line. */
  private prepare(layout: DeclarationRows): SerialReceiver | undefined {
    const { beat, shortBeat, declaration } = layout;
    const own = this.assemblers.length === 0 ? this.listener.beats : undefined;
    let assembler: Assembler = beat ? (own ?? new FrameAssembler(layout, this)) : new RequestAssembler(layout, this);
    if (assembler instanceof RequestAssembler) this.requests.push(assembler);
    if (beat && shortBeat) assembler = new BitPacker(beat, shortBeat, assembler);
    this.assemblers.push(assembler);
    for (const [kind, row] of layout.transfers) {
      const stall = declaration.transfers.find((transfer) => transfer.kind === kind)?.stall;
      this.channels.push(new Channel(row, layout, assembler, stall));
    }
    if (!beat || !declaration.serial) return undefined;
    const receiver = new SerialReceiver(beat, Number(declaration.serial.period) / Number(this.sampled.tick), assembler);
    this.receivers.push(receiver);
    return receiver;
  }

  private beginStall(channel: Channel, rows: Int32Array, at: number): void {
    channel.waits = true;
    channel.since = this.now.time;
    channel.sinceStep = this.now.step;
    const { offer } = channel;
    for (let word = 0; word < offer.length; word++) offer[word] = rows[at + word];
  }

  private endStall(channel: Channel): void {
    const { stall, layout, sinceStep } = channel;
    channel.waits = false;
    if (stall)
      this.listener.stalled?.(
        layout.declaration.declared.name,
        stall,
        (this.now.step - sinceStep) >>> 0,
        this.now.time,
      );
  }

  private offerOf({ waits, row, layout, offer, since, sinceStep }: Channel): Transaction | undefined {
    if (!waits || row.kind !== "request") return undefined;
    const transaction = requested(layout, row, offer, 0, { ...this.now, start: since, startStep: sinceStep });
    transaction.accepted = false;
    return transaction;
  }

  /** Ends a stall with no transfer. A request that was offered is told all the same, since it may have had its effect. */
  private withdraw(channel: Channel, outcome: number): void {
    if (!channel.waits) return;
    const offer = this.offerOf(channel);
    this.endStall(channel);
    if (offer) this.ended(Object.assign(offer, { outcome, end: this.now.time, endStep: this.now.step }));
  }

  private cut(outcome: number): void {
    for (const assembler of this.assemblers) assembler.cut(outcome, this.now);
    for (const channel of this.channels) this.withdraw(channel, outcome);
    for (const receiver of this.receivers) receiver.forget();
  }

  private reset(begins: boolean): void {
    this.inReset = begins;
    if (begins) this.cut(Outcome.Aborted);
    this.listener.reset?.(begins);
    this.isStale = false;
  }

  private dumpOff(): void {
    this.advance(this.now.time);
    this.isStale = true;
    this.cut(Outcome.Aborted);
    this.listener.dumpedOff?.();
  }
}

/**
 * Decodes the rows of two buses in the order of their times, the first bus's first where those are equal. `settle` is
 * called whenever both have told all that happened up to some time.
 */
export function decodeInOrder(
  first: Decoder,
  firstRows: Int32Array,
  second: Decoder,
  secondRows: Int32Array,
  settle?: () => void,
): void {
  const timeAt = (rows: Int32Array, at: number): number => (at < rows.length ? timeOfRow(rows, at) : Infinity);
  let firstAt = 0;
  let secondAt = 0;
  let firstTime = timeAt(firstRows, 0);
  let secondTime = timeAt(secondRows, 0);
  for (let time = Math.min(firstTime, secondTime); time < Infinity; time = Math.min(firstTime, secondTime)) {
    first.advance(time);
    second.advance(time);
    for (; firstTime === time; firstTime = timeAt(firstRows, firstAt)) firstAt = first.decode(firstRows, firstAt);
    for (; secondTime === time; secondTime = timeAt(secondRows, secondAt))
      secondAt = second.decode(secondRows, secondAt);
    settle?.();
  }
}
