// An FST is a row of blocks. This finds them, and the parts of a block of values, without unpacking anything.
import { Cursor, checkSize, type Extent, FstFault, type FstFile, type Packed, type Packing, table } from "./file.js";

export const BlockType = {
  header: 0,
  values: 1,
  blackouts: 2,
  geometry: 3,
  hierarchy: 4,
  valuesWithAliases: 5,
  hierarchyLz4: 6,
  hierarchyDoubleLz4: 7,
  valuesWithSignedAliases: 8,
  /** A writer gives a block its type last. */
  unfinished: 255,
} as const;

const VALUE_TYPES: readonly number[] = [
  BlockType.values,
  BlockType.valuesWithAliases,
  BlockType.valuesWithSignedAliases,
];
const HIERARCHY_TYPES: readonly number[] = [BlockType.hierarchy, BlockType.hierarchyLz4, BlockType.hierarchyDoubleLz4];

/** A block's type takes one byte, and its length, which counts itself, eight. */
export const BLOCK_PREFIX = 9;
const HEADER_BYTES = 330;
const MAX_SWITCHES = 1_000_000;
const MOST_SWITCH_BYTES = 11;

/** The extent is that of its content. */
export interface Block extends Extent {
  readonly type: number;
}

export interface Header {
  readonly lastTime: bigint;
  readonly valueBlocks: number;
  /** A tick is 10 to this power, in seconds. */
  readonly exponent: number;
  readonly timeZero: bigint;
  readonly littleEndianReals: boolean;
}

/** A `$dumpoff` or a `$dumpon`. */
export interface DumpSwitch {
  readonly time: bigint;
  readonly on: boolean;
}

/** What a file holds. */
export interface Contents {
  readonly header: Header;
  readonly valueBlocks: number;
  readonly switches: readonly DumpSwitch[];
  /** Absent if the writer left it in a file of its own. */
  readonly hierarchy: Block | undefined;
  /** Whether the writer closed the file. */
  readonly finished: boolean;
}

function readHeader(file: FstFile): Header {
  const bytes = file.read({ start: 0, end: Math.min(file.size, HEADER_BYTES) });
  if (bytes.length < HEADER_BYTES) throw new FstFault("the file ends inside its header");
  // The header holds Euler's number, to show the byte order of reals.
  const littleEndianReals = bytes.readDoubleLE(25) === Math.E;
  const framed = bytes[0] === BlockType.header && bytes.readBigUInt64BE(1) === BigInt(HEADER_BYTES - 1);
  if (!framed || !(littleEndianReals || bytes.readDoubleBE(25) === Math.E)) {
    throw new FstFault("the file does not start with an FST header");
  }
  return {
    lastTime: bytes.readBigUInt64BE(17),
    valueBlocks: Number(bytes.readBigUInt64BE(65)),
    exponent: bytes.readInt8(73),
    timeZero: bytes.readBigInt64BE(322),
    littleEndianReals,
  };
}

/** The whole blocks after the header. */
function* blocks(file: FstFile): Generator<Block> {
  for (let start = HEADER_BYTES; start + BLOCK_PREFIX <= file.size; ) {
    const fields = file.fields({ start, end: file.size }, BLOCK_PREFIX, "a block");
    const type = fields.byte();
    const end = start + 1 + fields.size();
    if (type === BlockType.unfinished || end > file.size) return;
    if (end < start + BLOCK_PREFIX) throw new FstFault(`the block at byte ${start} has an impossible length`);
    yield { type, start: start + BLOCK_PREFIX, end };
    start = end;
  }
}

export function* valueBlocks(file: FstFile): Generator<Block> {
  for (const block of blocks(file)) if (VALUE_TYPES.includes(block.type)) yield block;
}

function readSwitches(file: FstFile, block: Block): DumpSwitch[] {
  const cursor = file.fields(block, (MAX_SWITCHES + 1) * MOST_SWITCH_BYTES, "the list of $dumpoff times");
  const count = cursor.varint();
  if (count > MAX_SWITCHES)
    throw new FstFault(`$dumpoff and $dumpon come more often than the limit of ${MAX_SWITCHES}`);
  const switches: DumpSwitch[] = [];
  for (let time = 0n; switches.length < count; ) {
    const on = cursor.byte() !== 0;
    time += cursor.longVarint();
    if (time >= 2n ** 64n) throw new FstFault("time runs backwards in the list of $dumpoff times");
    switches.push({ time, on });
  }
  return switches;
}

/** Walks the blocks without unpacking any. */
export function readContents(file: FstFile): Contents {
  const header = readHeader(file);
  let count = 0;
  let switches: DumpSwitch[] = [];
  let hierarchy: Block | undefined;
  let hasGeometry = false;
  let end = HEADER_BYTES;
  for (const block of blocks(file)) {
    if (VALUE_TYPES.includes(block.type)) count++;
    else if (HIERARCHY_TYPES.includes(block.type)) hierarchy = block;
    else if (block.type === BlockType.blackouts) switches = readSwitches(file, block);
    else if (block.type === BlockType.geometry) hasGeometry = true;
    else throw new FstFault(`the block at byte ${end} has the unknown type ${block.type}`);
    end = block.end;
  }
  const finished = hierarchy !== undefined || (hasGeometry && end === file.size);
  if (finished && count < header.valueBlocks) {
    throw new FstFault(`the header counts ${header.valueBlocks} blocks of values, but the file holds ${count}`);
  }
  return { header, valueBlocks: count, switches, hierarchy, finished };
}

// A block of values holds, in this order: its first time; the frame, which is every signal's value at that time;
// a chain of changes for each signal that has any; the index of the chains; and the table of times.

const PACKINGS: Readonly<Record<string, Packing>> = { "4": "LZ4", F: "FastLZ" };
const MAX_FIELD_BYTES = 10;

export interface ValueBlock {
  readonly firstTime: bigint;
  readonly frame: Packed;
  /** How many signals, from the first, the frame covers. */
  readonly frameSignals: number;
  readonly times: Packed;
  readonly timeCount: number;
  /** The chain of each signal that was asked for. Signals with the same changes share one object. */
  readonly chains: readonly (Packed | undefined)[];
}

/** For each signal the number of its chain, from 1, or 0 if it has none; and where each chain starts. */
interface ChainIndex {
  readonly chainOf: Int32Array;
  readonly offsets: number[];
}

function readIndex(bytes: Buffer, signedAliases: boolean, signals: number): ChainIndex {
  const cursor = new Cursor(bytes, "the index");
  const chainOf = new Int32Array(signals);
  const offsets = [0];
  let alias = 0;
  for (let signal = 0; !cursor.done; ) {
    const start = cursor.position;
    const code = cursor.varint();
    if (code > 0 && code % 2 === 0) {
      signal += code / 2;
      continue;
    }
    if (signal >= signals) throw new FstFault("the index lists more signals than the hierarchy");
    const negative = signedAliases && (bytes[cursor.position - 1] & 64) !== 0;
    if (code > 1 && !negative) {
      chainOf[signal++] = offsets.push(offsets[offsets.length - 1] + (code - 1) / 2) - 1;
      continue;
    }
    // What is left names an earlier signal with the same changes, counting from 1, or repeats the last such name.
    if (negative) alias = (128 ** (cursor.position - start) - code + 1) / 2;
    else if (!signedAliases && code === 0) alias = cursor.varint();
    if (!(alias >= 1 && alias <= signal)) throw new FstFault("the index has an alias of no earlier signal");
    chainOf[signal++] = chainOf[alias - 1];
  }
  return { chainOf, offsets };
}

function readChainHead(file: FstFile, extent: Extent, packing: Packing): Packed {
  const fields = file.fields(extent, MAX_FIELD_BYTES, "a signal's list of changes");
  const size = fields.varint();
  const start = extent.start + fields.position;
  return { start, end: extent.end, size: size || extent.end - start, packing: size ? packing : "none" };
}

/** Finds the parts of a block, and the chains of the `wanted` signals among all `signals`. */
export function locateValues(file: FstFile, block: Block, signals: number, wanted: readonly number[]): ValueBlock {
  const within = (start: number, end: number, what: string): Extent => {
    if (start >= block.start && start <= end && end <= block.end) return { start, end };
    throw new FstFault(`${what} lies outside the block`);
  };
  const head = file.fields(block, 24 + 3 * MAX_FIELD_BYTES, "the block");
  const firstTime = head.long();
  head.position += 16;
  const [frameSize, frameLength, frameSignals] = [head.varint(), head.varint(), head.varint()];
  const frameStart = block.start + head.position;
  const frame = table(within(frameStart, frameStart + frameLength, "the frame"), frameSize);

  const tail = file.fields(within(block.end - 24, block.end, "the table of times"), 24, "the block");
  const [timesSize, timesLength, timeCount] = [tail.size(), tail.size(), tail.size()];
  const times = table(within(block.end - 24 - timesLength, block.end - 24, "the table of times"), timesSize);
  if (timeCount > timesSize) throw new FstFault("the table of times is too short for its count");

  const indexEnd = times.start - 8;
  const indexLength = file.fields(within(indexEnd, times.start, "the index"), 8, "the block").size();
  const index = within(indexEnd - indexLength, indexEnd, "the index");
  checkSize(indexLength, "the index");
  const { chainOf, offsets } = readIndex(file.read(index), block.type === BlockType.valuesWithSignedAliases, signals);

  const lead = file.fields({ start: frame.end, end: index.start }, MAX_FIELD_BYTES + 1, "the list of changes");
  lead.varint();
  const origin = frame.end + lead.position;
  const packing = PACKINGS[String.fromCharCode(lead.byte())] ?? "zlib";
  offsets.push(index.start - origin);
  const found = new Map<number, Packed>();
  const chains = wanted.map((signal) => {
    const chain = chainOf[signal];
    if (chain > 0 && !found.has(chain)) {
      const extent = within(origin + offsets[chain], origin + offsets[chain + 1], "a signal's list of changes");
      found.set(chain, readChainHead(file, extent, packing));
    }
    return found.get(chain);
  });
  return { firstTime, frame, frameSignals, times, timeCount, chains };
}
