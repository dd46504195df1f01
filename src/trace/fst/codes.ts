// What the WebAssembly kernel and its host agree on. Both TypeScript and AssemblyScript compile this file.

export const FAULT_LONG_NUMBER = 0;
export const FAULT_TIME_BACKWARDS = 1;
export const FAULT_TIMES_END = 2;
export const FAULT_CHAIN_END = 3;
export const FAULT_AFTER_LAST_TIME = 4;

/** How a signal's values are stored. */
export const FORM_BIT = 0;
export const FORM_VECTOR = 1;
export const FORM_PORT = 2;
export const FORM_REAL = 3;
export const FORM_BIG_ENDIAN_REAL = 4;
export const FORM_STRING = 5;
export const FORM_SPELT_BOOLEAN = 6;

/** The kernel reads and writes up to this many bytes past the end of its data. */
export const SLACK = 64;

export const CHAIN_BYTES = 32;

/** The kernel's own tables lie below this address, and the host hands out the rest. */
export const FREE_MEMORY = 0x200000;
