// Writes the records that ../../records.ts describes, and keeps the time.
import { FAULT_DIGIT, FAULT_TOO_WIDE, FAULT_VALUE_KIND, SCAN_DONE } from "../codes";

const TAG_TIME = -1;
const TAG_FRACTION = -2;
export const TAG_DUMP_OFF = -3;
export const TAG_DUMP_ON = -4;
export const RECORD_BYTES: usize = 12;

/** The host decodes reals and strings. It returns the end of their records, or 0 if the value does not suit the slot. */
// @external("env", "writeText")
declare function hostWriteText(start: usize, end: usize, slot: i32, out: usize): usize;

export let written: usize = 0;
export let time: u64 = 0;
export let fraction: u32 = 0;
let outputLimit: usize = 0;
/** The records of the latest time, which the next one overwrites if no change has followed. */
let idleStart: usize = 0;
let idleEnd: usize = 0;

export function beginOutput(start: usize, limit: usize): void {
  written = start;
  outputLimit = limit;
  idleEnd = 0;
}

// @inline
export function outputFull(): bool {
  return written > outputLimit;
}

// @inline
export function recordsThatFit(): usize {
  return outputFull() ? 0 : (outputLimit - written) / RECORD_BYTES;
}

// @inline
export function setWritten(end: usize): void {
  written = end;
}

// @inline
export function writeRecord(tag: i32, a: u32, b: u32): void {
  const at = written;
  store<i32>(at, tag);
  store<u32>(at, a, 4);
  store<u32>(at, b, 8);
  written = at + RECORD_BYTES;
}

// @inline
export function writeTime(ticks: u64, millionths: u32): void {
  if (written === idleEnd) written = idleStart;
  idleStart = written;
  if (millionths !== 0) writeRecord(TAG_FRACTION, millionths, 0);
  writeRecord(TAG_TIME, u32(ticks), u32(ticks >> 32));
  idleEnd = written;
  time = ticks;
  fraction = millionths;
}

export function keepLatestTime(): void {
  idleEnd = 0;
}

export const NOT_A_DIGIT: u32 = 4;

/** A digit's value in bit 0 and its unknown in bit 1, for Verilog's four values and VHDL's nine. */
export function levelOf(digit: u32): u32 {
  if ((digit | 1) === 0x31) return digit & 1;
  const letter = digit | 0x20;
  if (letter === 0x78 || letter === 0x75 || letter === 0x77 || digit === 0x2d) return 3; // x u w -
  if (letter === 0x7a) return 2; // z
  if (letter === 0x68) return 1; // h
  return letter === 0x6c ? 0 : NOT_A_DIGIT; // l
}

export function allDigits(start: usize, end: usize): bool {
  for (let at = start; at < end; at++) if (levelOf(load<u8>(at)) === NOT_A_DIGIT) return false;
  return true;
}

/** Writes any valid digits. A short value is extended with x or z if it begins with one, and else with 0. */
export function writeDigits(start: usize, end: usize, slot: i32, width: i32): i32 {
  if (start === end && width > 1) return FAULT_DIGIT;
  const leading = start === end ? 0 : levelOf(load<u8>(start));
  const padding = leading > 1 ? leading : 0;
  for (let extra = start; i32(end - extra) > width; extra++) {
    if (levelOf(load<u8>(extra)) !== padding) return FAULT_TOO_WIDE;
  }
  let at = end;
  for (let left = width; left > 0; left -= 32) {
    const bits = min(left, 32);
    const given = min(bits, i32(at - start));
    const padded = u32((u64(1) << bits) - (u64(1) << given));
    let values = padding & 1 ? padded : 0;
    let unknowns = padding & 2 ? padded : 0;
    for (let bit = 0; bit < given; bit++) {
      const level = levelOf(load<u8>(--at));
      values |= (level & 1) << bit;
      unknowns |= (level >> 1) << bit;
    }
    writeRecord(slot++, values, unknowns);
  }
  return SCAN_DONE;
}

// @inline
function loadReversed(at: usize): v128 {
  return i8x16.swizzle(v128.load(at), i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
}

/** Writes the vector that ends at `end`, 32 digits at a time. Returns false unless it fits and has only 0 and 1. */
// @inline
export function writeBinary(end: usize, slot: i32, width: i32): bool {
  const before = written;
  const one = i8x16.splat(0x31);
  const lowBit = i8x16.splat(1);
  let at = end;
  for (let left = width; left > 0; left -= 32) {
    const low = loadReversed(at - 16);
    const high = loadReversed(at - 32);
    const ones = i8x16.bitmask(i8x16.eq(low, one)) | (i8x16.bitmask(i8x16.eq(high, one)) << 16);
    const binary =
      i8x16.bitmask(i8x16.eq(v128.or(low, lowBit), one)) | (i8x16.bitmask(i8x16.eq(v128.or(high, lowBit), one)) << 16);
    writeRecord(slot++, ones & binary & ~(binary + 1), 0);
    at -= ctz(~binary);
  }
  if (load<u8>(at - 1) === 0x62 && i32(end - at) <= width) return true;
  written = before;
  return false;
}

/** `start` is at the `r` or `s` that begins the value. */
export function writeText(start: usize, end: usize, slot: i32): i32 {
  const after = hostWriteText(start, end, slot, written);
  if (after === 0) return FAULT_VALUE_KIND;
  written = after;
  return SCAN_DONE;
}

export function setTime(ticks: u64, millionths: u32): void {
  time = ticks;
  fraction = millionths;
}
