// The tables of identifier codes, which all threads share. An identifier is quiet if nobody reads its signal.
//
// An identifier of up to 7 bytes is its own key: those bytes and a line feed, as they stand in a dump.
// The full table has every identifier, with its slot and width. The quiet table is never probed twice, so one load
// tells that a line can be dropped; whatever it misses is looked up in the full table.
//
// Most dumps have only short identifiers, which need no hash. One table is indexed by an identifier's first two bytes
// and another by the next two, and the identifier is quiet if their entries have a bit in common.
import { IDENTIFIER_ENTRY_BYTES, NO_SLOT, PAIR_TABLE_BYTES, QUIET_ENTRY_BYTES } from "../codes";

const FIRST_PAIRS: usize = 2 * PAIR_TABLE_BYTES;
const SECOND_PAIRS: usize = 3 * PAIR_TABLE_BYTES;
// The bits of their entries. Each higher one stands for a third byte; tools count with the first byte fastest, so six
// of those cover some 60,000 signals.
const ONE_BYTE: u8 = 1;
const TWO_BYTES: u8 = 2;
let nextThirdByteBit: u32 = 0;

/** Quiet identifiers that the tables of pairs lack count this much against those that they have. */
const MISS_WEIGHT = 8;
/** Where that balance is kept for all threads: beside the scanner's constants, among pairs that no line has. */
const BALANCE: usize = 0xe0;

const LINE_FEEDS: u64 = 0x0a0a0a0a0a0a0a0a;
export const LOW_BITS: u64 = 0x0101010101010101;
export const HIGH_BITS: u64 = 0x8080808080808080;
export const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;

export let quietTable: usize = 0;
export let tableShift: u64 = 0;
export let fullTable: usize = 0;
let lastIndex: usize = 0;

/** Each table has `2 ** bits` entries. */
export function useTables(quiet: usize, full: usize, bits: u32): void {
  quietTable = quiet;
  fullTable = full;
  tableShift = 64 - bits;
  lastIndex = (1 << bits) - 1;
}

export function clearTables(): void {
  memory.fill(FIRST_PAIRS, 0, PAIR_TABLE_BYTES);
  memory.fill(SECOND_PAIRS, ONE_BYTE, PAIR_TABLE_BYTES);
  for (let next: usize = 0; next < 256; next++) store<u8>(SECOND_PAIRS + 0x0a + (next << 8), ONE_BYTE | TWO_BYTES);
  nextThirdByteBit = 4;
  store<i32>(BALANCE, 0);
  // No key has two line feeds.
  memory.fill(quietTable, 0x0a, (lastIndex + 1) * QUIET_ENTRY_BYTES);
  memory.fill(fullTable, 0, (lastIndex + 1) * IDENTIFIER_ENTRY_BYTES);
}

// @inline
export function indexOf(key: u64, shift: u64, multiplier: u64 = MULTIPLIER): usize {
  return usize((key * multiplier) >> shift);
}

/** The eight bytes at `at`, cleared after the first line feed. */
// @inline
export function keyOfLine(at: usize, feeds: u64 = LINE_FEEDS, lows: u64 = LOW_BITS, highs: u64 = HIGH_BITS): u64 {
  const bytes = load<u64>(at);
  const others = bytes ^ feeds;
  const found = (others - lows) & ~others & highs;
  return bytes & (found ^ (found - 1));
}

/** Whether a key from `keyOfLine` reaches the end of its line. */
// @inline
export function isWholeKey(key: u64): bool {
  return key >> (56 - (clz(key) & 56)) === 0x0a;
}

export function keyOf(start: usize, end: usize): u64 {
  const bits = u64(end - start) * 8;
  if (bits < 64) return (load<u64>(start) & ((u64(1) << bits) - 1)) | (u64(0x0a) << bits);
  let hash: u64 = 0;
  for (let at = start; at < end; at++) hash = rotl((hash + load<u8>(at) + 1) * MULTIPLIER, 29);
  return hash | (u64(0x80) << 56);
}

// @inline
function probe(key: u64): usize {
  let index = indexOf(key, tableShift);
  while (true) {
    const found = load<u64>(fullTable + index * IDENTIFIER_ENTRY_BYTES);
    if (found === key || found === 0) break;
    index = (index + 1) & lastIndex;
  }
  return fullTable + index * IDENTIFIER_ENTRY_BYTES;
}

/** The entry of this key, or 0. */
// @inline
export function find(key: u64): usize {
  const entry = probe(key);
  return load<u64>(entry) === 0 ? 0 : entry;
}

// @inline
export function slotOf(entry: usize): i32 {
  return load<i32>(entry, 8);
}

// @inline
export function widthOf(entry: usize): i32 {
  return load<i32>(entry, 12) & 0xffffff;
}

/** The width of a wanted signal that has a short identifier and fits one record; 0 for any other. */
// @inline
export function wordWidthOf(entry: usize): u32 {
  return load<u8>(entry, 15);
}

/** Not 0 if the identifier just after `mark` is known to be quiet. */
// @inline
export function quietByPairs(mark: usize): u32 {
  return load<u8>(load<u16>(mark, 1), FIRST_PAIRS) & load<u8>(load<u16>(mark, 3), SECOND_PAIRS);
}

/** Whether the tables of pairs know nearly all the quiet identifiers. */
export function pairsSuffice(): bool {
  return load<i32>(BALANCE) >= 0;
}

/** Returns false if they cannot hold it. */
function addToPairs(key: u64, length: usize): bool {
  let bit: u32 = length === 1 ? ONE_BYTE : length === 2 ? TWO_BYTES : 0;
  if (length === 3) {
    const second = SECOND_PAIRS + usize(key >> 16);
    if (load<u8>(second) === ONE_BYTE && nextThirdByteBit < 256) {
      store<u8>(second, ONE_BYTE | nextThirdByteBit);
      nextThirdByteBit <<= 1;
    }
    bit = load<u8>(second) ^ ONE_BYTE;
  }
  const first = FIRST_PAIRS + usize(key & 0xffff);
  store<u8>(first, load<u8>(first) | bit);
  return bit !== 0;
}

/** Returns false if the key is taken, as can happen to two long identifiers. */
export function declareIdentifier(start: usize, end: usize, slot: i32, width: i32): bool {
  const key = keyOf(start, end);
  const entry = probe(key);
  if (load<u64>(entry) !== 0) return false;
  store<u64>(entry, key);
  store<i32>(entry, slot, 8);
  store<i32>(entry, width, 12);
  store<u8>(entry, slot !== NO_SLOT && width <= 32 && end - start < 8 ? width : 0, 15);
  if (slot !== NO_SLOT || end - start >= 8) return true;
  store<u64>(quietTable + indexOf(key, tableShift) * QUIET_ENTRY_BYTES, key);
  store<i32>(BALANCE, load<i32>(BALANCE) + (addToPairs(key, end - start) ? 1 : -MISS_WEIGHT));
  return true;
}
