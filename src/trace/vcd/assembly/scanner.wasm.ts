// The fast path, for the three kinds of line that make up nearly all of a dump: `1!`, `b0101 !` and `#100`.
//
// It makes four passes over each window. The first marks one byte of every line. The second, with no branch, finds
// the lines that are sound changes of unwanted signals, and the third drops them. The last decodes what is left, and
// hands any line that it does not recognise to the general path.
import {
  IDENTIFIER_ENTRY_BYTES,
  MARKS_BYTES,
  NO_SLOT,
  PAIR_TABLE_BYTES,
  QUIET_ENTRY_BYTES,
  WINDOW_BYTES,
} from "../codes";
import { AT_LINE_START, awaitsFirstTime, consumed, scanTokens } from "./general";
import {
  find,
  fullTable,
  HIGH_BITS,
  indexOf,
  isWholeKey,
  keyOfLine,
  LOW_BITS,
  MULTIPLIER,
  pairsSuffice,
  quietByPairs,
  quietTable,
  slotOf,
  tableShift,
  widthOf,
  wordWidthOf,
} from "./identifiers";
import {
  beginOutput,
  outputFull,
  RECORD_BYTES,
  recordsThatFit,
  setWritten,
  time,
  writeBinary,
  writeRecord,
  writeTime,
  written,
} from "./records";

export { consumed, firstTime, inComment, restart, timeState } from "./general";
export { clearTables, declareIdentifier, useTables } from "./identifiers";
export { fraction, time, written } from "./records";

// What a mark and the byte before it say about their line; 0 is anything else. Changes are odd.
const SCALAR: u32 = 1;
const VECTOR: u32 = 3;
const STAMP: u32 = 2;

/** By the same two bytes: all bits set for a change. */
const CHANGES: usize = PAIR_TABLE_BYTES;

const LINE_FEED: u8 = 0x0a;

// V8 builds a wide constant anew on every turn of a loop, but keeps one that was loaded in a register.
// These lie among the pairs that no line has, as the byte before a mark is a line feed, `b` or a digit.
const CONSTANTS: usize = 0x80;
const DIGIT_CONSTANTS: usize = 0x180;
/** For each kind of line, the byte before its digits, or a number that no byte is. */
const BEFORE_DIGITS: usize = 0x1c0;

// @inline
function isDigit(bytes: v128, table: v128, lowNibble: v128): v128 {
  return i8x16.eq(i8x16.swizzle(table, v128.and(bytes, lowNibble)), bytes);
}

export function fillConstants(): void {
  // By its low four bits, each digit that the fast path takes: 0 1 U W x z L and -. Elsewhere, what cannot match.
  v128.store(CONSTANTS, i8x16(0x30, 0x31, 0, 0, 0, 0x55, 0, 0x57, 0x78, 0, 0x7a, 0, 0x4c, 0x2d, 0, 0));
  v128.store(CONSTANTS, i8x16.splat(LINE_FEED), 16);
  v128.store(CONSTANTS, i8x16.splat(0x62), 32);
  v128.store(CONSTANTS, i8x16.splat(15), 48);
  store<u64>(CONSTANTS, LOW_BITS, 64);
  store<u64>(CONSTANTS, HIGH_BITS, 72);
  store<u64>(CONSTANTS, MULTIPLIER, 80);
  v128.store(DIGIT_CONSTANTS, i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
  v128.store(DIGIT_CONSTANTS, i8x16.splat(0x31), 16);
  v128.store(DIGIT_CONSTANTS, i8x16.splat(1), 32);
  store<u64>(BEFORE_DIGITS, u64.MAX_VALUE);
  store<u16>(BEFORE_DIGITS + 2 * SCALAR, LINE_FEED);
  store<u16>(BEFORE_DIGITS + 2 * VECTOR, 0x62);
  for (let index: usize = 0; index < 16; index++) {
    const digit = usize(load<u8>(CONSTANTS + index));
    if (digit === 0) continue;
    store<u8>(usize(LINE_FEED) + (digit << 8), SCALAR);
    store<u8>(digit + (0x20 << 8), VECTOR);
    store<u8>(usize(LINE_FEED) + (digit << 8), 255, CHANGES);
    store<u8>(digit + (0x20 << 8), 255, CHANGES);
  }
  store<u8>(usize(LINE_FEED) + (0x23 << 8), STAMP);
}

// @inline
function kindOfLine(mark: usize): u32 {
  return load<u8>(load<u16>(mark - 1));
}

// @inline
function bitsOf(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = u32(i8x16.bitmask(a) | (i8x16.bitmask(b) << 16));
  const high = u32(i8x16.bitmask(c) | (i8x16.bitmask(d) << 16));
  return u64(low) | (u64(high) << 32);
}

// @inline
function bitsEqual(a: v128, b: v128, c: v128, d: v128, byte: v128): u64 {
  return bitsOf(i8x16.eq(a, byte), i8x16.eq(b, byte), i8x16.eq(c, byte), i8x16.eq(d, byte));
}

/** Stores the positions of the lowest four bits, set or not, and returns the other bits. */
// @inline
function storeFour(to: usize, base: usize, bits: u64): u64 {
  let rest = bits;
  store<u32>(to, base + usize(ctz(rest)));
  rest &= rest - 1;
  store<u32>(to, base + usize(ctz(rest)), 4);
  rest &= rest - 1;
  store<u32>(to, base + usize(ctz(rest)), 8);
  rest &= rest - 1;
  store<u32>(to, base + usize(ctz(rest)), 12);
  return rest & (rest - 1);
}

/** 1 if the next window begins among a vector's digits, or just after its `b`. */
let insideVector: u64 = 0;
/** How many bytes of marks to write for each 64 of input, needed or not. */
let usualMarkBytes: usize = 0;

/**
 * Marks the first byte of each line, but in a line that begins with `b`, the first byte that is not a digit.
 * Returns the end of the list of marks. The passes are exported so that they stay functions, each optimised early.
 */
export function markLines(start: usize, end: usize, marks: usize): usize {
  const table = v128.load(CONSTANTS);
  const lineFeed = v128.load(CONSTANTS, 16);
  const letterB = v128.load(CONSTANTS, 32);
  const nibble = v128.load(CONSTANTS, 48);
  let next = marks;
  let atLineStart = u64(load<u8>(start - 1) === LINE_FEED);
  let carry = insideVector;
  const usual = usualMarkBytes;
  for (let at = start; at < end; at += 64) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const c = v128.load(at, 32);
    const d = v128.load(at, 48);
    const feeds = bitsEqual(a, b, c, d, lineFeed);
    const lineStarts = (feeds << 1) | atLineStart;
    atLineStart = feeds >> 63;
    const vectorStarts = lineStarts & bitsEqual(a, b, c, d, letterB);
    // Adding a bit at the start of a run of ones carries it to just past the run's end.
    const runs =
      vectorStarts |
      bitsOf(
        isDigit(a, table, nibble),
        isDigit(b, table, nibble),
        isDigit(c, table, nibble),
        isDigit(d, table, nibble),
      );
    const sum = runs + (vectorStarts | carry);
    carry = u64(sum < runs);
    let bits = (sum & ~runs) | (lineStarts ^ vectorStarts);
    let to = next;
    next += usize(popcnt(bits)) * 4;
    const last = max(next, to + usual);
    do {
      bits = storeFour(to, at, bits);
      to += 16;
    } while (to < last);
  }
  // A little above the mean, so that the loop above nearly always makes the same number of turns.
  usualMarkBytes = ((next - marks) * 80) / (end - start + 64) + 4;
  insideVector = carry;
  while (next > marks && load<u32>(next - 4) >= end) next -= 4;
  return next;
}

// The two passes below give each line a byte, which is not 0 if the line is a sound change of a quiet signal.
// They store to no address that depends on the data, as a processor would then hold back the next line's loads.

// @inline
function judgeByPairs(mark: usize): u32 {
  return quietByPairs(mark) & load<u8>(load<u16>(mark - 1), CHANGES);
}

export function judgeShortLines(marks: usize, marksEnd: usize, verdicts: usize): void {
  // Lines are taken four at a time, so a few harmless marks follow the last.
  v128.store(marksEnd, i32x4.splat(1));
  for (let at = marks, to = verdicts; at < marksEnd; at += 16, to += 4) {
    store<u8>(to, judgeByPairs(load<u32>(at)));
    store<u8>(to, judgeByPairs(load<u32>(at, 4)), 1);
    store<u8>(to, judgeByPairs(load<u32>(at, 8)), 2);
    store<u8>(to, judgeByPairs(load<u32>(at, 12)), 3);
  }
}

export function judgeLines(marks: usize, marksEnd: usize, verdicts: usize): void {
  const table = quietTable;
  const shift = tableShift;
  const feeds = load<u64>(CONSTANTS, 16);
  const lows = load<u64>(CONSTANTS, 64);
  const highs = load<u64>(CONSTANTS, 72);
  const multiplier = load<u64>(CONSTANTS, 80);
  for (let at = marks, to = verdicts; at < marksEnd; at += 4, to++) {
    const mark = load<u32>(at);
    const key = keyOfLine(mark + 1, feeds, lows, highs);
    const isQuiet = load<u64>(table + indexOf(key, shift, multiplier) * QUIET_ENTRY_BYTES) === key;
    store<u8>(to, u32(isQuiet) & kindOfLine(mark));
  }
}

/** Keeps the marks of the lines that need a closer look, and returns their end. */
export function dropQuietLines(marks: usize, marksEnd: usize, verdicts: usize): usize {
  const count = (marksEnd - marks) >> 2;
  memory.fill(verdicts + count, 1, 64);
  let kept = marks;
  for (let line: usize = 0; line < count; line += 64) {
    const at = verdicts + line;
    let others = bitsEqual(v128.load(at), v128.load(at, 16), v128.load(at, 32), v128.load(at, 48), i8x16.splat(0));
    for (; others !== 0; others &= others - 1, kept += 4) {
      store<u32>(kept, load<u32>(marks + 4 * (line + usize(ctz(others)))));
    }
  }
  return kept;
}

// @inline
function decodeStamp(mark: usize): bool {
  let at = mark + 1;
  let ticks: u64 = 0;
  for (let digit = u32(load<u8>(at)) - 0x30; digit < 10; digit = u32(load<u8>(++at)) - 0x30) ticks = ticks * 10 + digit;
  const endsLine = load<u8>(at) === LINE_FEED || load<u16>(at) === 0x0a0d;
  if (!endsLine || at - mark > 20 || ticks <= time || awaitsFirstTime()) return false;
  writeTime(ticks, 0);
  return true;
}

// @inline
function decodeChange(mark: usize, kind: u32): bool {
  const key = keyOfLine(mark + 1);
  const entry = find(key);
  if (entry === 0 || !isWholeKey(key)) return false;
  const slot = slotOf(entry);
  if (slot === NO_SLOT) return true;
  if (kind === VECTOR) return writeBinary(mark, slot, widthOf(entry));
  const value = u32(load<u8>(mark)) - 0x30;
  if (value > 1 || widthOf(entry) > 32) return false;
  writeRecord(slot, value, 0);
  return true;
}

/**
 * Decodes marked lines for as long as they are wanted changes of 0s and 1s that fit a word, and returns the first mark
 * that is not. A scalar is read as a vector of one digit, since which of the two comes next cannot be predicted.
 */
export function decodeWords(marks: usize, marksEnd: usize): usize {
  const reverse = v128.load(DIGIT_CONSTANTS);
  const one = v128.load(DIGIT_CONSTANTS, 16);
  const lowBit = v128.load(DIGIT_CONSTANTS, 32);
  const stop = min(marksEnd, marks + 4 * recordsThatFit());
  const table = fullTable;
  const shift = tableShift;
  let out = written;
  let at = marks;
  for (; at < stop; at += 4) {
    const mark = usize(load<u32>(at));
    const key = keyOfLine(mark + 1, load<u64>(CONSTANTS, 16), load<u64>(CONSTANTS, 64), load<u64>(CONSTANTS, 72));
    const entry = table + indexOf(key, shift, load<u64>(CONSTANTS, 80)) * IDENTIFIER_ENTRY_BYTES;
    const kind = kindOfLine(mark);
    const digitsEnd = mark + usize(kind === SCALAR);
    const low = i8x16.swizzle(v128.load(digitsEnd - 16), reverse);
    const high = i8x16.swizzle(v128.load(digitsEnd - 32), reverse);
    const ones = i8x16.bitmask(i8x16.eq(low, one)) | (i8x16.bitmask(i8x16.eq(high, one)) << 16);
    const binary =
      i8x16.bitmask(i8x16.eq(v128.or(low, lowBit), one)) | (i8x16.bitmask(i8x16.eq(v128.or(high, lowBit), one)) << 16);
    const digits = u32(ctz(~binary));
    if (u32(load<u8>(digitsEnd - digits - 1)) !== u32(load<u16>(2 * kind, BEFORE_DIGITS))) break;
    if (load<u64>(entry) !== key || digits - 1 >= wordWidthOf(entry)) break;
    store<i32>(out, slotOf(entry));
    store<u64>(out, u64(u32(ones & binary & ~(binary + 1))), 4);
    out += RECORD_BYTES;
  }
  setWritten(out);
  return at;
}

/** Decodes the marked lines that the general path has not passed. Returns `AT_LINE_START` unless scanning must stop. */
export function decodeLines(marks: usize, marksEnd: usize, end: usize): i32 {
  for (let at = marks; at < marksEnd; at += 4) {
    if (load<u32>(at) < consumed) continue;
    at = decodeWords(at, marksEnd);
    if (at === marksEnd) break;
    let mark = usize(load<u32>(at));
    const kind = outputFull() ? 0 : kindOfLine(mark);
    if (kind & 1) {
      if (decodeChange(mark, kind)) continue;
    } else if (kind === STAMP && decodeStamp(mark)) continue;
    while (load<u8>(mark - 1) !== LINE_FEED) mark--;
    const status = scanTokens(mark, end);
    if (status !== AT_LINE_START) return status;
  }
  return AT_LINE_START;
}

/**
 * Reads the whole statements from `start`, which begins one, to `end`. Overwrites the byte before `start`.
 * Records go to `output`, and pass `outputLimit` by one statement's at most.
 */
export function scan(start: usize, end: usize, output: usize, outputLimit: usize, scratch: usize): i32 {
  beginOutput(output, outputLimit);
  store<u8>(start - 1, LINE_FEED);
  // The first line may go on with a comment, or come before the first time.
  let status = scanTokens(start, end);
  if (status !== AT_LINE_START) return status;
  let linesEnd = end;
  while (load<u8>(linesEnd - 1) !== LINE_FEED) linesEnd--;
  insideVector = 0;
  const verdicts = scratch + MARKS_BYTES;
  const byPairs = pairsSuffice();
  for (let window = consumed; window < linesEnd; window += WINDOW_BYTES) {
    const marksEnd = markLines(window, min(window + WINDOW_BYTES, linesEnd), scratch);
    if (byPairs) judgeShortLines(scratch, marksEnd, verdicts);
    else judgeLines(scratch, marksEnd, verdicts);
    status = decodeLines(scratch, dropQuietLines(scratch, marksEnd, verdicts), end);
    if (status !== AT_LINE_START) return status;
  }
  return scanTokens(linesEnd, end);
}

export function countLineFeeds(start: usize, end: usize): u32 {
  const lineFeed = i8x16.splat(LINE_FEED);
  let count: u32 = 0;
  let at = start;
  for (; at + 64 <= end; at += 64) {
    count += u32(popcnt(bitsEqual(v128.load(at), v128.load(at, 16), v128.load(at, 32), v128.load(at, 48), lineFeed)));
  }
  for (; at < end; at++) count += u32(load<u8>(at) === LINE_FEED);
  return count;
}
