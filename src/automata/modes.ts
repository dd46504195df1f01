// How transactions begin, repeat and abort: each mode as conditions, and the one rule by which back ends apply them.
import type { Mode } from "../diagram/index.js";
import { FALSE } from "./logic.js";
import type { Logic } from "./model.js";

export interface ModeRule {
  /** Several transactions can be open at once. */
  readonly overlaps: boolean;
  /** Each must place its labels in the order of the first that passed. */
  readonly keepsOrder: boolean;
  /** When a transaction that takes a step keeps a new one from beginning on it. */
  blocks(stays: Logic): Logic;
  /** When open transactions are dropped, beside a reset. */
  aborts?(triggered: Logic): Logic;
}

/** All that a mode means. No back end reads a mode's name. */
export const MODE_RULES: Record<Mode, ModeRule> = {
  weak: { overlaps: false, keepsOrder: false, blocks: (stays) => stays },
  strong: { overlaps: false, keepsOrder: true, blocks: (stays) => stays },
  overlapping: { overlaps: true, keepsOrder: false, blocks: () => FALSE },
};

/** Whatever a back end computes conditions with: booleans, literals of a graph, words of code, text. */
export interface Gates<B> {
  and(a: B, b: B): B;
  not(a: B): B;
  any(terms: readonly B[]): B;
}

/** A slot holds one open transaction, or none. `stays` and `blocks` are those of the transaction in it. */
export interface Slot<B> {
  readonly open: B;
  readonly stays: B;
  readonly blocks: B;
}

export interface TransactionsStep<B> {
  /** For each slot: its transaction takes this step, so its `fails` and `passes` count. */
  readonly advances: readonly B[];
  /** For each slot: the same transaction is in it afterwards. */
  readonly kept: readonly B[];
  /** A new transaction takes its first step. It needs a slot that is not kept if its own `stays` is 1. */
  readonly begins: B;
}

/** What becomes of the transactions at a moment that is a step of the diagram if `step` is 1. */
export function stepTransactions<B>(
  gates: Gates<B>,
  { step, abort, begin }: { readonly step: B; readonly abort: B; readonly begin: B },
  slots: readonly Slot<B>[],
): TransactionsStep<B> {
  const runs = gates.and(step, gates.not(abort));
  const advances = slots.map(({ open }) => gates.and(open, runs));
  const kept = slots.map(({ open, stays }, slot) =>
    gates.any([gates.and(open, gates.not(step)), gates.and(advances[slot], stays)]),
  );
  const blocked = gates.any(slots.map(({ blocks }, slot) => gates.and(advances[slot], blocks)));
  return { advances, kept, begins: gates.and(gates.and(step, begin), gates.not(blocked)) };
}
