// Numbers that the WebAssembly scanner and its host agree on. Both TypeScript and AssemblyScript compile this file.

/** All whole statements were read. */
export const SCAN_DONE = 0;
/** The output is full; scan on from `consumed`. */
export const SCAN_FULL = 1;
export const FAULT_TOKEN = 2;
export const FAULT_KEYWORD = 3;
export const FAULT_TIME = 4;
export const FAULT_TIME_BACKWARDS = 5;
export const FAULT_IDENTIFIER = 6;
export const FAULT_DIGIT = 7;
export const FAULT_TOO_WIDE = 8;
export const FAULT_VALUE_KIND = 9;

/** Nothing but keywords has been read. */
export const TIME_NOT_BEGUN = 0;
/** Scanning began in mid-file, and has met no time stamp yet. */
export const TIME_UNKNOWN = 1;
export const TIME_KNOWN = 2;

/** The slot of a channel that nobody reads. */
export const NO_SLOT = -1;

/** A table with an entry for every two bytes. */
export const PAIR_TABLE_BYTES = 65536;
/** The scanner keeps four of them at the start of its memory. */
export const FIXED_BYTES = 4 * PAIR_TABLE_BYTES;
/** The fast path's passes take turns on this much input, which stays in the first-level cache. */
export const WINDOW_BYTES = 8192;
/** The positions of the lines of one window. */
export const MARKS_BYTES = 4 * WINDOW_BYTES + 512;
/** Each scanner's room for those, and for a byte about each line. */
export const SCRATCH_BYTES = MARKS_BYTES + WINDOW_BYTES + 128;
/** Vector loads may reach this far beyond either end of the input. */
export const PADDING_BYTES = 128;
export const QUIET_ENTRY_BYTES = 8;
export const IDENTIFIER_ENTRY_BYTES = 16;
