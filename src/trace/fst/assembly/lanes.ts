// A lane is one wanted signal, and how far its chain of changes in the current block has been read.
// Each change begins with a head: its distance from the one before, in the table of times, above bits about its value.
import {
  FAULT_CHAIN_END,
  FAULT_LONG_NUMBER,
  FORM_BIT,
  FORM_PORT,
  FORM_SPELT_BOOLEAN,
  FORM_STRING,
  FORM_VECTOR,
} from "../codes";
import { fail, writeString } from "./host";
import { flushIfFull, setWritten, writePacked, writeRecord, writeSpelt, written } from "./records";

const POSITION: usize = 0;
const END: usize = 4;
const HEAD: usize = 8;
const SLOT: usize = 12;
const WIDTH: usize = 16;
const FORM: usize = 20;
/** The place, in the table of times, of the next change. */
export const DUE: usize = 24;
/** The next lane with the same due place, or 0. */
export const NEXT: usize = 28;

/** The due place of a lane with no change left. */
export const NEVER: u32 = u32.MAX_VALUE;

/** The state of a single bit, in two bits for each value of its head's lowest four: 0 x 1 z 0 h 1 u 0 w 1 l 0 - 1 ? */
const BIT_STATES: u32 = 0xdc1cd49c;

const SPELT_REAL = memory.data(8, 8);

export function declareLane(lane: usize, slot: i32, width: u32, form: i32): void {
  store<i32>(lane, slot, SLOT);
  store<u32>(lane, width, WIDTH);
  store<i32>(lane, form, FORM);
}

/** Moves past `size` bytes, and returns where they start. */
// @inline
function claim(lane: usize, size: usize): usize {
  const start = load<usize>(lane, POSITION);
  if (size > load<usize>(lane, END) - start) fail(FAULT_CHAIN_END);
  store<usize>(lane, start + size, POSITION);
  return start;
}

function readNumber(lane: usize): u32 {
  let value: u32 = 0;
  for (let shift: u32 = 0; shift < 35; shift += 7) {
    const byte = u32(load<u8>(claim(lane, 1)));
    value |= (byte & 127) << shift;
    if (byte < 128) return value;
  }
  fail(FAULT_LONG_NUMBER);
  return 0;
}

/** Returns the new due place. A table has under 2^28 times and a distance under 2^31, so their sum cannot wrap. */
// @inline
export function readHead(lane: usize, due: u32): u32 {
  const position = load<usize>(lane, POSITION);
  if (position < load<usize>(lane, END)) {
    let head = u32(load<u8>(position));
    if (head < 128) store<usize>(lane, position + 1, POSITION);
    else head = readNumber(lane);
    store<u32>(lane, head, HEAD);
    due += head >> select<u32>(2 << (head & 1), 1, load<i32>(lane, FORM) === FORM_BIT);
  } else {
    due = NEVER;
  }
  store<u32>(lane, due, DUE);
  return due;
}

export function restartLane(lane: usize, start: usize, end: usize): void {
  store<usize>(lane, start, POSITION);
  store<usize>(lane, end, END);
  readHead(lane, 0);
}

function writeRareValue(lane: usize, at: usize, slot: i32, form: i32, isPacked: bool): usize {
  const width = load<u32>(lane, WIDTH);
  if (form === FORM_STRING) {
    const start = claim(lane, readNumber(lane));
    return writeString(at, slot, start, load<usize>(lane, POSITION));
  }
  if (form === FORM_SPELT_BOOLEAN) {
    const length = readNumber(lane);
    claim(lane, length);
    return writeRecord(at, slot, u32(length === 4), 0); // "true"
  }
  if (form === FORM_VECTOR) return writeSpelt(at, slot, form, width, claim(lane, width));
  if (form === FORM_PORT) return writeSpelt(at, slot, form, width, claim(lane, 3 * width + 2));
  if (!isPacked) return writeSpelt(at, slot, form, width, claim(lane, 8));
  // A writer packs whatever is spelt with "0" and "1" alone, even the bytes of a real.
  const bits = u32(load<u8>(claim(lane, 1)));
  for (let place: u32 = 0; place < 8; place++) store<u8>(SPELT_REAL + place, 0x30 + ((bits >> (7 - place)) & 1));
  return writeSpelt(at, slot, form, width, SPELT_REAL);
}

/** Writes the records of the change whose head was read last. */
// @inline
export function writeValue(lane: usize, at: usize): usize {
  const head = load<u32>(lane, HEAD);
  const slot = load<i32>(lane, SLOT);
  const form = load<i32>(lane, FORM);
  if (form === FORM_BIT) {
    const state = BIT_STATES >> (2 * (head & 15));
    return writeRecord(at, slot, state & 1, (state >> 1) & 1);
  }
  if (form !== FORM_VECTOR || (head & 1) !== 0) return writeRareValue(lane, at, slot, form, (head & 1) === 0);
  const width = load<u32>(lane, WIDTH);
  return writePacked(at, slot, width, claim(lane, (width + 7) >> 3));
}

/** Adds a lane's value from the frame. */
export function addFrameValue(lane: usize, start: usize): void {
  const end = writeSpelt(written, load<i32>(lane, SLOT), load<i32>(lane, FORM), load<u32>(lane, WIDTH), start);
  setWritten(flushIfFull(end));
}
