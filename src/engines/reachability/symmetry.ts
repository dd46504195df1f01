// Symmetry reduction: circuits that map a state to the one that stands for all those like it.
import { type Aig, FALSE, type Literal, nodeOf, TRUE, type Word, words } from "../../aig/index.js";
import { latchLiterals } from "./system.js";

/** Instances that can be exchanged for one another. */
export interface Instances {
  readonly names: readonly string[];
  /** Each instance's latches, in the same order. */
  readonly bits: readonly Word[];
  /** Registers outside the instances that name one: `values` has the number for each. Other numbers name none. */
  readonly pointers: readonly { readonly bits: Word; readonly values: readonly bigint[] }[];
}

/** Registers of one width whose values matter only by their distance from a base, such as the time. */
export interface Shift {
  readonly name: string;
  readonly base: Word;
  readonly registers: readonly Word[];
}

/** A renaming of states, as each latch's new value, that must leave the design's steps as they are. */
export interface Generator {
  readonly forth: Word;
  readonly back: Word;
  /** What to tell the user if it does not. */
  readonly refusal: string;
}

export interface Reduction {
  readonly generators: readonly Generator[];
  /** Each latch's value in the state that stands for all that the generators make of the present one. */
  readonly canonical: Word;
}

/** The present state with some latches given new values. */
function assign(aig: Aig, changes: readonly (readonly [latches: Word, values: Word])[]): Literal[] {
  const state = latchLiterals(aig);
  for (const [latches, values] of changes) {
    for (const [bit, latch] of latches.entries()) state[aig.indexOf(nodeOf(latch))] = values[bit];
  }
  return state;
}

/** Batcher's merge exchange: pairs to put in order, one after the other, to sort any list of this length. */
export function sortingNetwork(length: number): [number, number][] {
  const pairs: [number, number][] = [];
  for (let run = 1; run < length; run *= 2) {
    for (let gap = run; gap >= 1; gap /= 2) {
      for (let low = gap % run; low + gap < length; low++) {
        const leads = Math.floor((low - (gap % run)) / gap) % 2 === 0;
        if (leads && Math.floor(low / (2 * run)) === Math.floor((low + gap) / (2 * run))) pairs.push([low, low + gap]);
      }
    }
  }
  return pairs;
}

/** Sorts the instances. `counted` latches decide the order first, so that the others cannot split a count. */
export function permuting(aig: Aig, { names, bits, pointers }: Instances, counted: ReadonlySet<Literal>): Reduction {
  const constant = (pointer: Instances["pointers"][number], at: number): Word =>
    words.constantWord(pointer.values[at], pointer.bits.length);
  // A record is an instance's latches, then for each pointer whether it names the instance.
  const records = bits.map(
    (own, at): Word => [...own, ...pointers.map((p) => words.equal(aig, p.bits, constant(p, at)))],
  );
  const width = bits[0].length;
  const stateOf = (arranged: readonly Word[]): Word =>
    assign(aig, [
      ...bits.map((own, at) => [own, arranged[at]] as const),
      ...pointers.map((pointer, index) => {
        const named = (value: Word, record: Word, at: number): Word =>
          words.choose(aig, record[width + index], constant(pointer, at), value);
        return [pointer.bits, arranged.reduce(named, pointer.bits)] as const;
      }),
    ]);

  const matters = [...bits[0], ...pointers.map((pointer) => pointer.bits[0])].map((bit) => Number(counted.has(bit)));
  const significance = [...matters.keys()].sort((a, b) => matters[a] - matters[b]);
  const key = (record: Word): Word => significance.map((bit) => record[bit]);
  const sorted = [...records];
  for (const [low, high] of sortingNetwork(sorted.length)) {
    const [a, b] = [sorted[low], sorted[high]];
    const exchange = words.less(aig, key(b), key(a));
    sorted[low] = words.choose(aig, exchange, b, a);
    sorted[high] = words.choose(aig, exchange, a, b);
  }

  const generators = names.slice(1).map((name, at) => {
    const swapped = stateOf(records.with(at, records[at + 1]).with(at + 1, records[at]));
    const refusal =
      `--symmetric: exchanging ${names[at]} and ${name} changes what the design can do next. ` +
      "If a register holds an instance's number, name it with --index; if it has a part for each, add it with --symmetric";
    return { forth: swapped, back: swapped, refusal };
  });
  return { generators, canonical: stateOf(sorted) };
}

/** Moves the base to 0, and the registers with it. */
export function shifting(aig: Aig, { name, base, registers }: Shift): Reduction {
  const less = (amount: Word): Word =>
    assign(
      aig,
      [base, ...registers].map((register) => [register, words.subtract(aig, register, amount)]),
    );
  const refusal = `--shift: moving ${name} and the shifted registers alike changes what the design can do next. Is a register that holds a time left out?`;
  const generator = { forth: less(base.map(() => TRUE)), back: less(words.constantWord(1n, base.length)), refusal };
  const moved = registers.map((register) => [register, words.subtract(aig, register, base)] as const);
  return { generators: [generator], canonical: assign(aig, [[base, base.map(() => FALSE)], ...moved]) };
}
