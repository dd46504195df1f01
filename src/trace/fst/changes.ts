// Turns blocks of values, which keep each signal's changes apart, into one stream in the order of time.
import { type ChangeSink, slotCount, TAG_DUMP_OFF, TAG_DUMP_ON } from "../records.js";
import { type Block, type Contents, locateValues, type ValueBlock } from "./blocks.js";
import * as codes from "./codes.js";
import type { FstChannel } from "./declarations.js";
import { checkSize, FstFault, type FstFile, type Packed } from "./file.js";
import { type Kernel, unpack } from "./kernel.js";

/** Signal handlers and progress lines run only when the event loop gets a turn. */
const MILLISECONDS_A_TURN = 50;

const laneAt = (index: number): number => codes.FREE_MEMORY + index * codes.LANE_BYTES;

function formOf({ kind, width, length, isSpeltBoolean }: FstChannel, littleEndianReals: boolean): number {
  if (isSpeltBoolean) return codes.FORM_SPELT_BOOLEAN;
  if (kind === "string") return codes.FORM_STRING;
  if (kind === "real") return littleEndianReals ? codes.FORM_REAL : codes.FORM_BIG_ENDIAN_REAL;
  if (length > width) return codes.FORM_PORT;
  return width === 1 ? codes.FORM_BIT : codes.FORM_VECTOR;
}

export class ChangeReader {
  /** Whether the sink has had enough. */
  stopped = false;
  /** The channel of each of the kernel's lanes. */
  private readonly lanes: FstChannel[] = [];
  private switchesDone = 0;
  private lastTime: bigint | undefined;
  private lastTurn = Date.now();

  constructor(
    private readonly kernel: Kernel,
    private readonly file: FstFile,
    private readonly contents: Contents,
    private readonly channels: readonly FstChannel[],
  ) {}

  begin(wanted: readonly FstChannel[], sink: ChangeSink): void {
    const { kernel, lanes } = this;
    kernel.onRecords = (records) => {
      this.stopped ||= !sink(records);
    };
    kernel.calls.discardRecords();
    kernel.bytes(laneAt(0), wanted.length * codes.LANE_BYTES);
    let slot = 0;
    for (const channel of wanted) {
      // A variable of no bits has no values.
      if (channel.length > 0 || channel.kind === "string" || channel.isSpeltBoolean) {
        const form = formOf(channel, this.contents.header.littleEndianReals);
        kernel.calls.declareLane(laneAt(lanes.push(channel) - 1), slot, channel.width, form);
      }
      slot += slotCount(channel.width);
    }
  }

  /** `onProgress` takes the share of this block that is done. */
  async readBlock(block: Block, onProgress: (share: number) => void): Promise<void> {
    const wanted = this.lanes.map(({ id }) => id);
    const values = locateValues(this.file, block, this.channels.length, wanted);
    if (this.lastTime === undefined) await this.readFrame(values);
    await this.load(values);
    for (let done = 0; !this.stopped; ) {
      const size = this.kernel.calls.advanceWindow();
      if (size === 0) return;
      this.readWindow(size);
      done += size;
      if (Date.now() - this.lastTurn < MILLISECONDS_A_TURN) continue;
      onProgress(done / values.timeCount);
      await new Promise(setImmediate);
      this.lastTurn = Date.now();
    }
  }

  /** Gives the dump's last time, which may be later than its last change. */
  finish(): void {
    if (this.lastTime === undefined) return;
    const { header, finished } = this.contents;
    const end = finished && header.lastTime > this.lastTime ? header.lastTime : this.lastTime;
    this.switchUpTo(end);
    this.kernel.calls.addTime(end);
    this.kernel.calls.flush();
  }

  /** Only the first block's frame is news: it holds what was set before the first time was given. */
  private async readFrame({ firstTime, frame, frameSignals }: ValueBlock): Promise<void> {
    const { kernel, lanes, channels } = this;
    const offsets = new Float64Array(Math.min(frameSignals, channels.length) + 1);
    for (let id = 1; id < offsets.length; id++) offsets[id] = offsets[id - 1] + channels[id - 1].length;
    if (offsets[frameSignals] !== frame.size) throw new FstFault("the frame does not fit the hierarchy's signals");
    const start = laneAt(lanes.length);
    const bytes = await unpack(kernel, this.file, frame, start, "the frame");
    const readReal = this.contents.header.littleEndianReals ? bytes.readDoubleLE : bytes.readDoubleBE;
    this.lastTime = firstTime;
    kernel.calls.addTime(firstTime);
    for (const [index, { id, kind, length }] of lanes.entries()) {
      if (id >= frameSignals || length === 0) continue;
      // A writer starts each real as NaN, where a VCD has no value at all.
      if (kind === "real" && Number.isNaN(readReal.call(bytes, offsets[id]))) continue;
      kernel.calls.addFrameValue(laneAt(index), start + offsets[id]);
    }
  }

  private async load({ times, timeCount, chains }: ValueBlock): Promise<void> {
    const { kernel } = this;
    const origin = laneAt(this.lanes.length);
    const starts = new Map<Packed, number>();
    let end = origin;
    for (const part of [times, ...chains]) {
      if (!part || starts.has(part)) continue;
      starts.set(part, end);
      end += part.size;
    }
    checkSize(end - origin, "the changes of the wanted signals");
    kernel.bytes(origin, end - origin);
    for (const [part, start] of starts) {
      await unpack(kernel, this.file, part, start, part === times ? "the table of times" : "a signal's changes");
    }
    kernel.calls.beginBlock(origin, origin, origin + times.size, timeCount);
    for (const [index, chain] of chains.entries()) {
      const start = (chain && starts.get(chain)) ?? 0;
      kernel.calls.restartLane(laneAt(index), start, start + (chain?.size ?? 0));
    }
  }

  private readWindow(size: number): void {
    const { calls } = this.kernel;
    const timeAt = (place: number): bigint => BigInt.asUintN(64, calls.timeAt(place));
    if (timeAt(0) < (this.lastTime ?? 0n)) throw new FstFault("time runs backwards");
    for (let from = 0; from < size; ) {
      const pending = this.contents.switches[this.switchesDone];
      const to = pending ? calls.findTime(from, pending.time) : size;
      calls.interleave(from, to);
      if (to < size) this.switchUpTo(timeAt(to));
      from = to;
    }
    this.lastTime = timeAt(size - 1);
  }

  private switchUpTo(limit: bigint): void {
    const { switches } = this.contents;
    for (; this.switchesDone < switches.length && switches[this.switchesDone].time <= limit; this.switchesDone++) {
      const { time, on } = switches[this.switchesDone];
      this.kernel.calls.addTime(this.lastTime !== undefined && time < this.lastTime ? this.lastTime : time);
      this.kernel.calls.addRecord(on ? TAG_DUMP_ON : TAG_DUMP_OFF, 0, 0);
    }
  }
}
