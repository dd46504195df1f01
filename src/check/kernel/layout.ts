// The events and the numbers by which compiled code and the rest of the checker talk to one another.

/** Each rule counts, in doubles, the transactions that passed and those that were aborted. */
export const COUNTERS = 2;

/** When a label was placed, in doubles: the count of steps or ticks, and the two halves of the dump's time. */
export const STAMP_DOUBLES = 3;

/** Under coverage, a rule of two labels counts its own latencies below this many steps, each in a double. */
export const COUNTED_LATENCIES = 32;

/** What code tells of, with the index of a rule and one word. */
export const Event = {
  /** The word is a `Phase`. The transaction is still as it was before the step. */
  failed: 0,
  /** Only under coverage, and not if the rule has counted the latency itself. */
  passed: 1,
  /** A rule that may have many transactions has work. The word has 1 for abort, and 2 for begin. */
  overlapping: 2,
  /** The word is the index of a capacity. */
  exceeded: 3,
  /** The index is that of a queue. */
  overflowed: 4,
  /** The word is the index of a wave. */
  unwatched: 5,
  skipped: 6,
  /** The word is twice the index of a variable, and 1 more if the value had a known bit. */
  taken: 7,
  rowsFull: 8,
  /** One word of an answer. */
  word: 9,
  /** The two-state step met an x or a z, and has done nothing. */
  unknown: 10,
} as const;

/** What is known of a transaction when its code is compiled: it is new, it is open, or neither. */
export const Phase = { fresh: 0, open: 1, any: 2 } as const;
export type Phase = (typeof Phase)[keyof typeof Phase];

/** What a step did to a transaction. `blocks` is a further bit. */
export const Outcome = { unchanged: 0, moved: 1, passed: 2, failed: 3, mask: 3, blocks: 4 } as const;
