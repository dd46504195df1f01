// Turns blocks of values, which keep each signal's changes apart, into one stream in the order of time.
import { type ChangeSink, slotCount, TAG_DUMP_OFF, TAG_DUMP_ON } from "../records.js";
import type { Pacer } from "../source.js";
import { BLOCK_PREFIX, type Block, type Contents, locateValues, type ValueBlock, valueBlocks } from "./blocks.js";
import * as codes from "./codes.js";
import type { FstChannel } from "./declarations.js";
import { checkSize, FstFault, FstFile, type Packed, worded } from "./file.js";
import { type Kernel, unpack, withKernel } from "./kernel.js";

/** All that a thread needs to read some signals' changes. It is plain data, and so can be sent to one. */
export interface ChangeRequest {
  readonly path: string;
  readonly descriptor: number;
  readonly contents: Contents;
  /** The stored length of each of the file's signals. */
  readonly lengths: Int32Array;
  readonly wanted: readonly FstChannel[];
}

/** Node has this many threads for zlib. They are worth starting for a block with so many bytes to unpack. */
const [INFLATERS, BYTES_WORTH_INFLATERS] = [4, 4 * 2 ** 20];

const chainAt = (index: number): number => codes.FREE_MEMORY + index * codes.CHAIN_BYTES;

function formOf({ kind, width, length, isSpeltBoolean }: FstChannel, littleEndianReals: boolean): number {
  if (isSpeltBoolean) return codes.FORM_SPELT_BOOLEAN;
  if (kind === "string") return codes.FORM_STRING;
  if (kind === "real") return littleEndianReals ? codes.FORM_REAL : codes.FORM_BIG_ENDIAN_REAL;
  if (length > width) return codes.FORM_PORT;
  return width === 1 ? codes.FORM_BIT : codes.FORM_VECTOR;
}

class ChangeReader {
  /** Whether the sink has had enough. */
  stopped = false;
  /** The channel of each of the kernel's chains. */
  private readonly stored: FstChannel[] = [];
  private readonly contents: Contents;
  private readonly lengths: Int32Array;
  private switchesDone = 0;
  private lastTime: bigint | undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly file: FstFile,
    { contents, lengths, wanted }: ChangeRequest,
    sink: ChangeSink,
    private readonly pacer: Pacer,
  ) {
    const { stored } = this;
    this.contents = contents;
    this.lengths = lengths;
    kernel.onRecords = (records) => {
      this.stopped ||= !sink(records);
    };
    kernel.calls.discardRecords();
    kernel.bytes(chainAt(0), wanted.length * codes.CHAIN_BYTES);
    let slot = 0;
    for (const channel of wanted) {
      // A variable of no bits has no values.
      if (channel.length > 0 || channel.kind === "string" || channel.isSpeltBoolean) {
        const form = formOf(channel, this.contents.header.littleEndianReals);
        kernel.calls.declareChain(chainAt(stored.push(channel) - 1), slot, channel.width, form);
      }
      slot += slotCount(channel.width);
    }
  }

  async readBlock(block: Block): Promise<void> {
    const wanted = this.stored.map(({ id }) => id);
    const values = locateValues(this.file, block, this.lengths.length, wanted);
    if (this.lastTime === undefined) await this.readFrame(values);
    await this.load(values);
    for (let done = 0; !this.stopped; ) {
      const size = this.kernel.calls.advanceWindow();
      if (size === 0) return;
      this.readWindow(size);
      done += size;
      if (this.pacer.due)
        await this.pacer.pause(Math.round(block.start + (done / values.timeCount) * (block.end - block.start)));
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
    const { kernel, stored, lengths } = this;
    const offsets = new Float64Array(Math.min(frameSignals, lengths.length) + 1);
    for (let id = 1; id < offsets.length; id++) offsets[id] = offsets[id - 1] + lengths[id - 1];
    if (offsets[frameSignals] !== frame.size) throw new FstFault("the frame does not fit the hierarchy's signals");
    const start = chainAt(stored.length);
    const bytes = await unpack(kernel, this.file, frame, start, "the frame");
    const readReal = this.contents.header.littleEndianReals ? bytes.readDoubleLE : bytes.readDoubleBE;
    this.lastTime = firstTime;
    kernel.calls.addTime(firstTime);
    for (const [index, { id, kind, length }] of stored.entries()) {
      if (id >= frameSignals || length === 0) continue;
      // A writer starts each real as NaN, where a VCD has no value at all.
      if (kind === "real" && Number.isNaN(readReal.call(bytes, offsets[id]))) continue;
      kernel.calls.addFrameValue(chainAt(index), start + offsets[id]);
    }
  }

  private async load({ times, timeCount, chains }: ValueBlock): Promise<void> {
    const { kernel } = this;
    const origin = chainAt(this.stored.length);
    const starts = new Map<Packed, number>();
    let end = origin;
    for (const part of [times, ...chains]) {
      if (!part || starts.has(part)) continue;
      starts.set(part, end);
      end += part.size;
    }
    checkSize(end - origin, "the changes of the wanted signals");
    kernel.bytes(origin, end - origin);
    const unpackAll = async (parts: Iterable<[Packed, number]>): Promise<void> => {
      for (const [part, start] of parts) {
        const what = part === times ? "the table of times" : "a signal's changes";
        await unpack(kernel, this.file, part, start, what, end - origin >= BYTES_WORTH_INFLATERS);
      }
    };
    // The other packings overwrite what lies above their results, so they go first, and in order.
    await unpackAll([...starts].filter(([part]) => part.packing !== "zlib"));
    const queue = [...starts].filter(([part]) => part.packing === "zlib").values();
    // All must have stopped writing before a fault lets another dump have the kernel.
    for (const outcome of await Promise.allSettled(Array.from({ length: INFLATERS }, () => unpackAll(queue)))) {
      if (outcome.status === "rejected") throw outcome.reason;
    }
    kernel.calls.beginBlock(origin, origin, origin + times.size, timeCount);
    for (const [index, chain] of chains.entries()) {
      const start = (chain && starts.get(chain)) ?? 0;
      kernel.calls.restartChain(chainAt(index), start, start + (chain?.size ?? 0));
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

/** Reads the changes on this thread. */
export function readChanges(request: ChangeRequest, sink: ChangeSink, pacer: Pacer): Promise<void> {
  return withKernel(async (kernel) => {
    let place = request.path;
    try {
      const file = new FstFile(request.descriptor);
      const reader = new ChangeReader(kernel, file, request, sink, pacer);
      let left = request.contents.valueBlocks;
      for (const block of valueBlocks(file)) {
        // A simulator that is still running may have finished another block since the file was opened.
        if (left-- === 0 || reader.stopped) break;
        place = `${request.path}: block at byte ${block.start - BLOCK_PREFIX}`;
        await reader.readBlock(block);
      }
      reader.finish();
    } catch (error) {
      throw worded(place, error);
    }
  });
}
