// Writes the records that ../../records.ts describes. Each writer takes the place for them, and returns their end.
import { FORM_BIG_ENDIAN_REAL, FORM_PORT, FORM_REAL } from "../codes";
import { deliver } from "./host";

export const TAG_TIME = -1;

export const RECORD_BYTES: usize = 12;
/** A batch is handed over once it has this much, so that it is still in the cache. */
export const BATCH_BYTES: usize = 8192 * RECORD_BYTES;
/** The room for records, of which several batches may be sorted at once. */
export const RECORDS_BYTES: usize = 20 * BATCH_BYTES;
export const RECORDS = memory.data(i32(RECORDS_BYTES), 16);

export let written: usize = 0;

// @inline
export function setWritten(end: usize): void {
  written = end;
}

export function discardRecords(): void {
  written = RECORDS;
}

export function flush(): void {
  if (written > RECORDS) deliver(RECORDS, written);
  written = RECORDS;
}

// @inline
export function flushIfFull(end: usize): usize {
  if (end < RECORDS + BATCH_BYTES) return end;
  deliver(RECORDS, end);
  return RECORDS;
}

// @inline
export function writeRecord(at: usize, tag: i32, a: u32, b: u32): usize {
  store<i32>(at, tag);
  store<u32>(at, a, 4);
  store<u32>(at, b, 8);
  return at + RECORD_BYTES;
}

export function addRecord(tag: i32, a: u32, b: u32): void {
  written = flushIfFull(writeRecord(written, tag, a, b));
}

export function addTime(time: u64): void {
  addRecord(TAG_TIME, u32(time), u32(time >> 32));
}

/** From eight bits a byte, highest first. */
// @inline
export function writePacked(at: usize, slot: i32, width: u32, start: usize): usize {
  let above = width;
  while (above > 32) {
    above -= 32;
    const bits = bswap<u64>(load<u64>(start + (above >> 3))) << u64(above & 7);
    at = writeRecord(at, slot++, u32(bits >> 32), 0);
  }
  return writeRecord(at, slot, bswap<u32>(load<u32>(start)) >> (32 - above), 0);
}

/** A character's value in bit 0, and in bit 1 whether it is unknown. */
function stateOf(character: u32, isPort: bool): u32 {
  if ((character | 1) === 0x31) return character & 1;
  const letter = character | 0x20;
  if (letter === 0x6c || (isPort && letter === 0x64)) return 0; // l d
  if (letter === 0x68 || (isPort && letter === 0x75)) return 1; // h u
  return letter === 0x7a || (isPort && (letter === 0x66 || letter === 0x74)) ? 2 : 3; // z f t
}

/** From one character a bit, highest first, or from a real's eight bytes. */
export function writeSpelt(at: usize, slot: i32, form: i32, width: u32, start: usize): usize {
  if (form === FORM_REAL || form === FORM_BIG_ENDIAN_REAL) {
    const bits = form === FORM_REAL ? load<u64>(start) : bswap<u64>(load<u64>(start));
    return writeRecord(writeRecord(at, slot, u32(bits), 0), slot + 1, u32(bits >> 32), 0);
  }
  for (let left = i32(width); left > 0; left -= 32) {
    let values: u32 = 0;
    let unknowns: u32 = 0;
    for (let place = max(0, left - 32); place < left; place++) {
      const state = stateOf(load<u8>(start + place), form === FORM_PORT);
      values = (values << 1) | (state & 1);
      unknowns = (unknowns << 1) | (state >> 1);
    }
    at = writeRecord(at, slot++, values, unknowns);
  }
  return at;
}
