// Puts the chains' changes in the order of time. It is a counting sort of a stretch of times at once: one walk along
// each chain finds how much room each time needs, and a second writes every change straight to its place.
import {
  CHAIN_BYTES,
  FAULT_AFTER_LAST_TIME,
  FAULT_LONG_NUMBER,
  FAULT_TIME_BACKWARDS,
  FAULT_TIMES_END,
  FREE_MEMORY,
} from "../codes";
import { appendChanges, countChanges, DUE, NEVER, scatterChanges } from "./chains";
import { deliver, fail } from "./host";
import { addTime, BATCH_BYTES, flush, RECORD_BYTES, RECORDS, RECORDS_BYTES, TAG_TIME, writeRecord } from "./records";

export { addFrameValue, declareChain, restartChain } from "./chains";
export { unpackFastLz, unpackLz4 } from "./lz";
export { addRecord, addTime, discardRecords, flush } from "./records";

const WINDOW: u32 = 4096;
const TIMES = memory.data(WINDOW * 8, 8);
/** For each time of the window: first the number of its records, and then where the next of them goes. */
const PLACES = memory.data(WINDOW * 8, 8);
/** A chain is visited twice for each stretch, so a stretch should have several changes of each. */
const STRETCH_BYTES_PER_CHAIN: usize = 64 * RECORD_BYTES;

/** The chains lie from `FREE_MEMORY` up to here. */
let chainsEnd: usize = 0;
let position: usize = 0;
let tableEnd: usize = 0;
let timeCount: u32 = 0;
/** The window's place in the table, and its length. */
let first: u32 = 0;
let size: u32 = 0;
/** How many times to try to sort at once. */
let stretch: u32 = 1;

/** The table holds each time's distance from the one before. */
export function beginBlock(endOfChains: usize, start: usize, end: usize, count: u32): void {
  chainsEnd = endOfChains;
  position = start;
  tableEnd = end;
  timeCount = count;
  first = size = 0;
}

// @inline
export function timeAt(place: u32): u64 {
  return load<u64>(TIMES + place * 8);
}

function readTimes(time: u64): void {
  let at = position;
  for (let place: u32 = 0; place < size; place++) {
    let byte = u64(load<u8>(at++));
    let distance = byte & 127;
    for (let shift: u64 = 7; byte > 127; shift += 7) {
      if (shift > 63) fail(FAULT_LONG_NUMBER);
      byte = u64(load<u8>(at++));
      distance |= (byte & 127) << shift;
    }
    if (at > tableEnd) fail(FAULT_TIMES_END);
    time += distance;
    // A writer stores a step back as a distance that wraps around.
    if (time < distance) fail(FAULT_TIME_BACKWARDS);
    store<u64>(TIMES + place * 8, time);
  }
  position = at;
}

/** Moves to the next window and returns its length, which is 0 after the last. */
export function advanceWindow(): u32 {
  const lastTime = size > 0 ? timeAt(size - 1) : 0;
  first += size;
  size = min(WINDOW, timeCount - first);
  readTimes(lastTime);
  for (let chain: usize = FREE_MEMORY; size === 0 && chain < chainsEnd; chain += CHAIN_BYTES) {
    if (load<u32>(chain, DUE) !== NEVER) fail(FAULT_AFTER_LAST_TIME);
  }
  return size;
}

/** The first place in the window, from `least` on, whose time is `time` or later; the window's length if none is. */
export function findTime(least: u32, time: u64): u32 {
  let place = least;
  while (place < size && timeAt(place) < time) place++;
  return place;
}

/** Gives each time from `from` its address, for as long as they fit in `room`. Returns the first that does not. */
function layOut(from: u32, to: u32, room: usize): u32 {
  let at = RECORDS;
  let place = from;
  for (; place < to; place++) {
    const bytes = load<u64>(PLACES + place * 8) * RECORD_BYTES;
    if (bytes + RECORD_BYTES > u64(RECORDS + room - at)) break;
    const time = timeAt(place);
    const start = writeRecord(at, TAG_TIME, u32(time), u32(time >> 32));
    at = bytes === 0 ? at : start;
    store<usize>(PLACES + place * 8, at);
    at += usize(bytes);
  }
  // Aim at three quarters of the room, since what does not fit is counted again.
  const fitting = u32((u64(place - from) * u64(room) * 3) / (4 * u64(at - RECORDS + 1)));
  if (place < to || to - from === stretch) stretch = max(1, min(min(fitting, 4 * stretch), WINDOW));
  return place;
}

/** Sorts the changes of some of the times from `from` to `to`, at least the first, and returns where it stopped. */
function sortStretch(from: u32, to: u32): u32 {
  const table = PLACES - first * 8;
  const chains = (chainsEnd - FREE_MEMORY) / CHAIN_BYTES;
  memory.fill(PLACES + from * 8, 0, (to - from) * 8);
  for (let chain: usize = FREE_MEMORY; chain < chainsEnd; chain += CHAIN_BYTES) {
    if (load<u32>(chain, DUE) < first + to) countChanges(chain, first + to, table);
  }
  const stop = layOut(from, to, min(max(chains * STRETCH_BYTES_PER_CHAIN, BATCH_BYTES), RECORDS_BYTES));
  if (stop === from) {
    // One time has more changes than there is room for, but then they need no sorting.
    addTime(timeAt(from));
    for (let chain: usize = FREE_MEMORY; chain < chainsEnd; chain += CHAIN_BYTES)
      appendChanges(chain, first + from + 1);
    flush();
    return from + 1;
  }
  for (let chain: usize = FREE_MEMORY; chain < chainsEnd; chain += CHAIN_BYTES) {
    if (load<u32>(chain, DUE) < first + stop) scatterChanges(chain, first + stop, table);
  }
  for (let place = from, start = RECORDS; place < stop; place++) {
    const end = load<usize>(PLACES + place * 8);
    if (end === start || (end - start < BATCH_BYTES && place + 1 < stop)) continue;
    deliver(start, end);
    start = end;
  }
  return stop;
}

/** Hands over the changes at these places of the window. */
export function interleave(from: u32, to: u32): void {
  flush();
  for (let place = from; place < to; ) place = sortStretch(place, min(to, place + stretch));
}
