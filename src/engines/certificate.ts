import { Aig, FALSE, type Literal, not } from "../aig/index.js";
import { copyGates } from "./problem.js";

/** The states that an invariant rules out, each cube a list of latch indices and their values. */
export type Cubes = readonly (readonly (readonly [latch: number, value: boolean])[])[];

export interface Check {
  readonly aig: Aig;
  readonly flaw: Literal;
}

/** Reads the PLA file of `pdr -d`, whose columns are named `lo` and a latch's index. */
export function readInvariant(pla: string): Cubes {
  const names = /^\.ilb (.*)$/m.exec(pla)?.[1].trim().split(/\s+/) ?? [];
  const columns = names.map((name) => Number(/\d+$/.exec(name)?.[0]));
  return [...pla.matchAll(/^([01-]+) 1\s*$/gm)].map(([, row]) =>
    [...row.matchAll(/[01]/g)].map(({ index }) => [columns[index], row[index] === "1"] as const),
  );
}

/** Whether a state, a literal for each latch, lies in one of the cubes. */
export function ruledOut(aig: Aig, cubes: Cubes, state: readonly Literal[]): Literal {
  return aig.any(
    cubes.map((cube) => aig.all(cube.map(([latch, value]) => (value ? state[latch] : not(state[latch]))))),
  );
}

/**
 * A circuit with no latches whose output can be 1 unless the invariant proves the goal unreachable: unless it holds
 * with all latches 0, excludes the goal, and is kept by every step.
 */
export function flawIn(source: Aig, goal: Literal, cubes: Cubes): Check {
  if (cubes.some((cube) => cube.some(([latch]) => !(latch in source.latches)))) {
    throw new Error("ABC wrote an invariant that does not fit the problem");
  }
  const aig = new Aig();
  const [inputs, state] = [source.inputs, source.latches].map((leaves) => leaves.map(() => aig.addInput()));
  const map = copyGates(source, aig, inputs, state);
  const [first, next] = [state.map(() => FALSE), source.latches.map((latch) => map(latch.next))];
  const escapes = aig.or(map(goal), ruledOut(aig, cubes, next));
  return { aig, flaw: aig.or(ruledOut(aig, cubes, first), aig.and(not(ruledOut(aig, cubes, state)), escapes)) };
}
