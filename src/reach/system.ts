import { type Aig, copyGates, type Literal, readAiger, TRUE, words, writeAiger } from "../aig/index.js";
import type { System } from "./model.js";

export const latchLiterals = (aig: Aig): Literal[] => aig.latches.map((latch) => latch.literal);
export const nextLiterals = (aig: Aig): Literal[] => aig.latches.map((latch) => latch.next);

/** Adds to the graph what the roots come to when the latches have the given values, and returns those literals. */
export function atState(aig: Aig, state: readonly Literal[], roots: readonly Literal[]): Literal[] {
  return roots.map(copyGates(aig, aig, aig.inputs, state));
}

/** A system's steps between the states that an engine stores. */
export interface Machine extends Omit<System, "canonical"> {
  /** Each latch's first value: a constant, or the latch itself if it is free. */
  readonly first: readonly Literal[];
  /** Which of those states to start from. */
  readonly start: Literal;
  readonly next: readonly Literal[];
}

/** Folds the symmetry, if any, into the steps. */
export function machineOf(system: System): Machine {
  const { canonical } = system;
  const aig = system.aig.clone();
  const own = aig.latches.map(({ init, literal }) => init ?? literal);
  if (!canonical) return { ...system, aig, first: own, start: TRUE, next: nextLiterals(aig) };
  // Free latches stay free under a symmetry that was accepted, so the states to start from can be picked among them.
  const first = atState(aig, own, canonical).map((literal, index) => (literal <= TRUE ? literal : own[index]));
  const start = words.equal(aig, atState(aig, first, canonical), first);
  return { ...system, aig, first, start, next: atState(aig, nextLiterals(aig), canonical) };
}

/** A renaming of states and its inverse, each as every latch's new value. */
export type Renaming = readonly [forth: readonly Literal[], back: readonly Literal[]];

/** A system in a form that can be posted to a worker. AIGER renumbers literals, so they travel as its outputs. */
export interface PackedSystem {
  readonly aiger: Uint8Array;
  readonly counted: readonly number[];
  readonly goal: number | undefined;
  /** The lengths of the lists of outputs: the guards, the canonical state, the renamings, then the numbers. */
  readonly lengths: readonly number[];
  readonly renamings: number;
}

export function packSystem(system: System, renamings: readonly Renaming[] = []): PackedSystem {
  const { aig, counted, goal, constraint, tick, canonical = [], numbers } = system;
  const lists = [tick === undefined ? [constraint] : [constraint, tick], canonical, ...renamings.flat(), ...numbers];
  const aiger = writeAiger(aig, { outputs: lists.flat() });
  return { aiger, counted, goal, lengths: lists.map((list) => list.length), renamings: renamings.length };
}

export function unpackSystem(packed: PackedSystem): { system: System; renamings: Renaming[] } {
  const { aig, outputs } = readAiger(packed.aiger);
  let end = 0;
  const [[constraint, tick], canonical, ...rest] = packed.lengths.map((length) => {
    end += length;
    return outputs.slice(end - length, end);
  });
  const numbers = rest.slice(2 * packed.renamings);
  return {
    system: {
      aig,
      counted: packed.counted,
      goal: packed.goal,
      constraint,
      tick,
      canonical: canonical.length > 0 ? canonical : undefined,
      numbers,
    },
    renamings: Array.from({ length: packed.renamings }, (_, index) => [rest[2 * index], rest[2 * index + 1]]),
  };
}
