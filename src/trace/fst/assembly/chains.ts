// A chain is one wanted signal's changes in the current block. This keeps how far each has been read, and decodes it.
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

// The fields of a chain. Its next change has the head `HEAD`, and a value that starts at `POSITION`.
const POSITION: usize = 0;
const END: usize = 4;
const HEAD: usize = 8;
const SLOT: usize = 12;
const WIDTH: usize = 16;
const FORM: usize = 20;
/** The place, in the table of times, of the next change. */
export const DUE: usize = 24;

/** The due place of a chain with no change left. */
export const NEVER: u32 = u32.MAX_VALUE;

/** The state of a single bit, in two bits for each value of its head's lowest four: 0 x 1 z 0 h 1 u 0 w 1 l 0 - 1 ? */
const BIT_STATES: u32 = 0xdc1cd49c;

const SPELT_REAL = memory.data(8, 8);

export function declareChain(chain: usize, slot: i32, width: u32, form: i32): void {
  store<i32>(chain, slot, SLOT);
  store<u32>(chain, width, WIDTH);
  store<i32>(chain, form, FORM);
}

/** Fails, and lets the compiler know that nothing comes after. */
// @inline
function stop(fault: i32): void {
  fail(fault);
  unreachable();
}

/** Where the last number that was read ended. */
let afterNumber: usize = 0;

function readNumber(at: usize, end: usize): u32 {
  let value: u32 = 0;
  for (let shift: u32 = 0; shift < 35; shift += 7) {
    if (at >= end) fail(FAULT_CHAIN_END);
    const byte = u32(load<u8>(at++));
    value |= (byte & 127) << shift;
    afterNumber = at;
    if (byte < 128) return value;
  }
  fail(FAULT_LONG_NUMBER);
  return 0;
}

/** A table has under 2^28 times and a distance is under 2^31, so their sum cannot wrap. */
// @inline
function distanceOf(head: u32, isBit: bool): u32 {
  return isBit ? head >> (2 << (head & 1)) : head >> 1;
}

export function restartChain(chain: usize, start: usize, end: usize): void {
  const head = start < end ? readNumber(start, end) : 0;
  store<usize>(chain, afterNumber, POSITION);
  store<usize>(chain, end, END);
  store<u32>(chain, head, HEAD);
  store<u32>(chain, start < end ? distanceOf(head, load<i32>(chain, FORM) === FORM_BIT) : NEVER, DUE);
}

function endOfValue(chain: usize, head: u32, start: usize): usize {
  const form = load<i32>(chain, FORM);
  const width = load<u32>(chain, WIDTH);
  if (form === FORM_BIT) return start;
  if (form === FORM_VECTOR) return start + (head & 1 ? width : (width + 7) >> 3);
  if (form === FORM_PORT) return start + 3 * width + 2;
  if (form !== FORM_STRING && form !== FORM_SPELT_BOOLEAN) return start + (head & 1 ? 8 : 1);
  const length = readNumber(start, load<usize>(chain, END));
  if (length > load<usize>(chain, END) - afterNumber) fail(FAULT_CHAIN_END);
  return afterNumber + length;
}

// @inline
function writeBit(at: usize, slot: i32, head: u32): usize {
  const state = BIT_STATES >> (2 * (head & 15));
  return writeRecord(at, slot, state & 1, (state >> 1) & 1);
}

function writeValue(chain: usize, head: u32, start: usize, at: usize): usize {
  const form = load<i32>(chain, FORM);
  const slot = load<i32>(chain, SLOT);
  if (form === FORM_BIT) return writeBit(at, slot, head);
  if (form === FORM_VECTOR && (head & 1) === 0) return writePacked(at, slot, load<u32>(chain, WIDTH), start);
  if (form === FORM_STRING || form === FORM_SPELT_BOOLEAN) {
    const length = readNumber(start, load<usize>(chain, END));
    if (form === FORM_STRING) return writeString(at, slot, afterNumber, afterNumber + length);
    return writeRecord(at, slot, u32(length === 4), 0); // "true"
  }
  if (form !== FORM_VECTOR && form !== FORM_PORT && (head & 1) === 0) {
    // A writer packs whatever is spelt with "0" and "1" alone, even the bytes of a real.
    const bits = u32(load<u8>(start));
    for (let place: u32 = 0; place < 8; place++) store<u8>(SPELT_REAL + place, 0x30 + ((bits >> (7 - place)) & 1));
    start = SPELT_REAL;
  }
  return writeSpelt(at, slot, form, load<u32>(chain, WIDTH), start);
}

// What a walk along a chain does with each change. `table` has an entry of eight bytes for each place.
/** Vets it, and adds the number of its records to its place's entry. The chain stays where it was. */
const COUNT = 0;
/** Writes it at the address in its place's entry, which moves on. */
const SCATTER = 1;
/** Adds it to the batch. */
const APPEND = 2;

/** Stands for any form in `walk`, which then may call functions. V8 keeps less in registers round a call. */
const ANY_FORM = -1;

/**
 * Walks the changes before the place `limit`. It is inlined, so that each job and each common form has a loop of its
 * own. The loop for vectors stops scattering at a value that is not packed.
 */
// @inline
function walk(chain: usize, limit: u32, table: usize, job: i32, form: i32): void {
  const end = load<usize>(chain, END);
  const slot = load<i32>(chain, SLOT);
  const width = load<u32>(chain, WIDTH);
  const isBit = form === ANY_FORM ? load<i32>(chain, FORM) === FORM_BIT : form === FORM_BIT;
  let position = load<usize>(chain, POSITION);
  let head = load<u32>(chain, HEAD);
  let due = load<u32>(chain, DUE);
  while (due < limit) {
    const start = position;
    if (form === ANY_FORM) position = endOfValue(chain, head, start);
    else if (form === FORM_VECTOR) {
      if ((head & 1) === 0) position += (width + 7) >> 3;
      else if (job === COUNT) position += width;
      else break;
    }
    if (job === COUNT && form !== FORM_BIT && position > end) stop(FAULT_CHAIN_END);
    // Loaded now, as a load after the stores below would wait for their addresses.
    let byte = u32(load<u8>(position));
    const entry = table + due * 8;
    if (job === COUNT) {
      store<u64>(entry, load<u64>(entry) + (form === FORM_BIT ? 1 : (width + 31) >> 5));
    } else {
      let at = job === SCATTER ? load<usize>(entry) : written;
      if (form === FORM_BIT) at = writeBit(at, slot, head);
      else at = form === FORM_VECTOR ? writePacked(at, slot, width, start) : writeValue(chain, head, start, at);
      if (job === SCATTER) store<usize>(entry, at);
      else setWritten(flushIfFull(at));
    }
    if (position >= end) {
      due = NEVER;
      break;
    }
    head = byte & 127;
    position++;
    for (let shift: u32 = 7; byte > 127; shift += 7) {
      if (job === COUNT && (position >= end || shift > 28)) stop(shift > 28 ? FAULT_LONG_NUMBER : FAULT_CHAIN_END);
      byte = load<u8>(position++);
      head |= (byte & 127) << shift;
    }
    due += distanceOf(head, isBit);
  }
  if (job === COUNT) return;
  store<usize>(chain, position, POSITION);
  store<u32>(chain, head, HEAD);
  store<u32>(chain, due, DUE);
}

function walkAny(chain: usize, limit: u32, table: usize, job: i32): void {
  walk(chain, limit, table, job, ANY_FORM);
}

export function countChanges(chain: usize, limit: u32, table: usize): void {
  const form = load<i32>(chain, FORM);
  if (form === FORM_BIT) walk(chain, limit, table, COUNT, FORM_BIT);
  else if (form === FORM_VECTOR) walk(chain, limit, table, COUNT, FORM_VECTOR);
  else walkAny(chain, limit, table, COUNT);
}

/** The changes must have been counted, which vets them. */
export function scatterChanges(chain: usize, limit: u32, table: usize): void {
  const form = load<i32>(chain, FORM);
  if (form === FORM_BIT) walk(chain, limit, table, SCATTER, FORM_BIT);
  else if (form === FORM_VECTOR) walk(chain, limit, table, SCATTER, FORM_VECTOR);
  if (load<u32>(chain, DUE) < limit) walkAny(chain, limit, table, SCATTER);
}

/** Likewise. */
export function appendChanges(chain: usize, limit: u32): void {
  walkAny(chain, limit, 0, APPEND);
}

/** Adds a chain's value from the frame. */
export function addFrameValue(chain: usize, start: usize): void {
  const end = writeSpelt(written, load<i32>(chain, SLOT), load<i32>(chain, FORM), load<u32>(chain, WIDTH), start);
  setWritten(flushIfFull(end));
}
