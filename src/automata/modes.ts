// How transactions begin, repeat and abort: each mode as conditions, and the one rule by which back ends apply them.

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
