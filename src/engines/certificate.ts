// The check of a proof. An engine's invariant becomes a circuit with no latches, which a separate SAT call must show
// to have no flaw. It shares nothing with the engines but the graph, on purpose.
import { Aig, copyGates, FALSE, type Literal, not } from "../aig/index.js";
import { type Abc, abcRequest } from "./abc.js";

/** States that an invariant rules out, as latch indices and their values. */
export type Cube = readonly (readonly [latch: number, value: boolean])[];

/** `flaw` can be 1 unless the proof is right. */
export interface Certificate {
  readonly aig: Aig;
  readonly flaw: Literal;
}

/** Reads the PLA file of `pdr -d`, whose columns are named `lo` and a latch's index. */
export function readInvariant(pla: string): Cube[] {
  const names = /^\.ilb (.*)$/m.exec(pla)?.[1].trim().split(/\s+/) ?? [];
  const columns = names.map((name) => Number(/\d+$/.exec(name)?.[0]));
  return [...pla.matchAll(/^([01-]+) 1\s*$/gm)].map(([, row]) =>
    [...row.matchAll(/[01]/g)].map(({ index }) => [columns[index], row[index] === "1"] as const),
  );
}

/** That the invariant holds with all latches 0, excludes the goal, and is kept by every step. */
export function certify(source: Aig, goal: Literal, cubes: readonly Cube[]): Certificate {
  if (cubes.some((cube) => cube.some(([latch]) => !(latch in source.latches)))) {
    throw new Error("ABC wrote an invariant that does not fit the problem");
  }
  const aig = new Aig();
  const ruledOut = (state: readonly Literal[]): Literal =>
    aig.any(cubes.map((cube) => aig.all(cube.map(([latch, value]) => (value ? state[latch] : not(state[latch]))))));
  const [inputs, state] = [source.inputs, source.latches].map((leaves) => leaves.map(() => aig.addInput()));
  const map = copyGates(source, aig, inputs, state);
  const [first, next] = [state.map(() => FALSE), source.latches.map((latch) => map(latch.next))];
  const escapes = aig.or(map(goal), ruledOut(next));
  return { aig, flaw: aig.or(ruledOut(first), aig.and(not(ruledOut(state)), escapes)) };
}

export async function isConfirmed({ aig, flaw }: Certificate, abc: Abc, signal: AbortSignal): Promise<boolean> {
  if (flaw === FALSE) return true;
  const { log } = await abc.run(abcRequest(aig, flaw, ["&get", "&glucose"]), signal);
  return /^UNSATISFIABLE/m.test(log);
}
