// The one form in which every reader hands over changes, and the writing of the values that are not plain bits.

/**
 * Changes come in batches of records, each of three 32-bit words: a tag, `a` and `b`.
 *
 * A tag from 0 up is a slot, which holds 32 bits of a channel. The channels being read take slots in their order,
 * each `ceil(width / 32)` of them, lowest bits first. A change has a record for each of its slots, with values in `a`
 * and unknowns in `b`: 0 is (0, 0), 1 is (1, 0), z is (0, 1) and x is (1, 1). Bits above the width are 0.
 */
export const RECORD_WORDS = 3;

/**
 * Later changes happen at time `b * 2^32 + a`, both unsigned. Times never fall, but may repeat. One comes before any
 * change. A time at which no wanted channel changes may be left out, but for the dump's first and last.
 */
export const TAG_TIME = -1;
/** Comes just before a `TAG_TIME`, in the same batch, and makes that time later by `a` millionths of a tick. */
export const TAG_FRACTION = -2;
export const TAG_DUMP_OFF = -3;
export const TAG_DUMP_ON = -4;

/** Takes a batch, which is valid only during the call. Returns false to stop reading. */
export type ChangeSink = (records: Int32Array) => boolean;

/** How many slots, and so records, a change of this width takes. */
export function slotCount(width: number): number {
  return Math.ceil(width / 32);
}

const realBytes = new DataView(new ArrayBuffer(8));

/** Writes a real's two records at word `at`, and returns the word after them. */
export function writeReal(records: Int32Array, at: number, slot: number, value: number): number {
  realBytes.setFloat64(0, value, true);
  records.set([slot, realBytes.getInt32(0, true), 0, slot + 1, realBytes.getInt32(4, true), 0], at);
  return at + 2 * RECORD_WORDS;
}

/** Writes a string's records at word `at`, and returns the word after them. `width` is a multiple of 32, from 64 up. */
export function writeString(records: Int32Array, at: number, slot: number, width: number, text: Uint8Array): number {
  const end = at + slotCount(width) * RECORD_WORDS;
  for (let word = at, last = text.length - 1; word < end; word += RECORD_WORDS, last -= 4) {
    let value = 0;
    for (let byte = 0; byte < 4 && byte <= last; byte++) value |= text[last - byte] << (8 * byte);
    records[word] = slot + (word - at) / RECORD_WORDS;
    records[word + 1] = value;
    records[word + 2] = 0;
  }
  if (text.length * 8 > width) {
    records[end - 2 * RECORD_WORDS + 1] = text.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5);
    records[end - RECORD_WORDS + 1] = text.reduce(
      (hash, byte) => Math.imul((hash >>> 15) ^ hash ^ byte, 0x2c1b3c6d),
      1,
    );
  }
  return end;
}

/** The first slot of each channel. */
export function assignSlots<C extends { readonly width: number }>(channels: readonly C[]): Map<C, number> {
  const slots = new Map<C, number>();
  let next = 0;
  for (const channel of channels) {
    slots.set(channel, next);
    next += slotCount(channel.width);
  }
  return slots;
}
