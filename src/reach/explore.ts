import { type Aig, copyCone, type Literal, markCone, nodeOf } from "../aig/index.js";
import { InputError } from "../base/index.js";
import type { Netlist, Run } from "../rtl/index.js";
import { type Answer, NoAnswer, type System } from "./model.js";
import { memoryLimit, race, type SearchOptions } from "./race.js";
import { type Instances, permuting, type Reduction, type Shift, shifting } from "./symmetry.js";
import { atState, latchLiterals, packSystem } from "./system.js";
import { inWorker } from "./workers.js";

export interface GraphOptions extends SearchOptions {
  /** Only runs on which each of these is true at every step count. */
  readonly constraints?: readonly Literal[];
  /** The design that the graph is built on, if any. Knowing its words helps the BDDs. */
  readonly netlist?: Netlist;
}

export interface Question extends GraphOptions {
  readonly counted: readonly Literal[];
  readonly tick?: Literal;
  /** A latch. */
  readonly goal?: Literal;
  readonly instances?: Instances;
  readonly shifts?: readonly Shift[];
}

function numbersOf(netlist: Netlist | undefined): (readonly Literal[])[] {
  if (!netlist) return [];
  const ports = new Set(netlist.ports.map((port) => port.signal));
  return [...ports, ...netlist.registers].map((item) => item.bits);
}

/**
 * Cuts the graph down to the `latches` that the question depends on, answers it, and gives any run in the whole
 * graph's terms.
 */
export async function explore(source: Aig, question: Question): Promise<Answer & { latches: readonly number[] }> {
  const { counted, tick, goal, instances, shifts = [], constraints = [] } = question;
  const roots = [
    counted,
    constraints,
    tick ?? [],
    goal ?? [],
    ...shifts.flatMap((shift) => [shift.base, ...shift.registers]),
  ].flat();
  let marks = markCone(source, roots);
  const needed = (literal: Literal): boolean => marks[nodeOf(literal)] === 1;
  // What one instance needs, all do.
  const columns = (): number[] =>
    [...(instances?.bits[0].keys() ?? [])].filter((bit) => instances?.bits.some((bits) => needed(bits[bit])));
  const pointers = () => instances?.pointers.filter((pointer) => pointer.bits.some(needed)) ?? [];
  const members = (): Literal[][] => instances?.bits.map((bits) => columns().map((bit) => bits[bit])) ?? [];
  for (;;) {
    const missing = [...members(), ...pointers().map((pointer) => pointer.bits)].flat().filter((bit) => !needed(bit));
    if (missing.length === 0) break;
    roots.push(...missing);
    marks = markCone(source, roots);
  }

  const cone = copyCone(source, roots);
  const { aig, map } = cone;
  const copy = (word: readonly Literal[]): Literal[] => word.map(map);
  const countedCopies = new Set(copy(counted));
  const reductions: Reduction[] = shifts.map(({ name, base, registers }) =>
    shifting(aig, { name, base: copy(base), registers: registers.map(copy) }),
  );
  if (instances) {
    const copiedPointers = pointers().map(({ bits, values }) => ({ bits: copy(bits), values }));
    const copied = { names: instances.names, bits: members().map(copy), pointers: copiedPointers };
    reductions.push(permuting(aig, copied, countedCopies));
  }
  const isLeaf = (literal: Literal): boolean =>
    nodeOf(literal) > 0 && needed(literal) && !source.isGate(nodeOf(literal));
  const canonical = reductions.reduce((state, next) => atState(aig, state, next.canonical), latchLiterals(aig));
  const system: System = {
    aig,
    counted: [...new Set([...countedCopies].map((latch) => aig.indexOf(nodeOf(latch))))],
    constraint: aig.all(copy(constraints)),
    tick: tick === undefined ? undefined : map(tick),
    goal: goal === undefined ? undefined : aig.indexOf(nodeOf(map(goal))),
    canonical: reductions.length > 0 ? canonical : undefined,
    numbers: numbersOf(question.netlist).map((word) => copy(word.filter(isLeaf))),
  };
  await confirm(system, reductions, question);

  const answer = { ...(await race(system, question)), latches: cone.latches };
  if (!answer.run) return answer;
  const spread = (base: Uint8Array, places: readonly number[], values: ArrayLike<number>): Uint8Array => {
    for (const [index, place] of places.entries()) base[place] = values[index];
    return base;
  };
  const first = Uint8Array.from(source.latches, (latch) => latch.init ?? 0);
  const run: Run = {
    latches: spread(first, cone.latches, answer.run.latches),
    inputs: answer.run.inputs.map((step) => spread(new Uint8Array(source.inputs.length), cone.inputs, step)),
  };
  return { ...answer, run };
}

/** Proves that the design has the symmetries claimed for it. One that it lacked would give a wrong count. */
async function confirm(system: System, reductions: readonly Reduction[], options: SearchOptions): Promise<void> {
  const generators = reductions.flatMap((reduction) => reduction.generators);
  if (generators.length === 0) return;
  const packed = packSystem(
    system,
    generators.map(({ forth, back }) => [forth, back]),
  );
  const lacking = await inWorker({ task: "symmetry", packed, bytes: memoryLimit(options) }, options.signal).catch(
    (error) => {
      throw error instanceof NoAnswer ? new NoAnswer(`the symmetry could not be confirmed: ${error.message}`) : error;
    },
  );
  if (lacking >= 0) throw new InputError(generators[lacking].refusal);
}

/** How many values these latches (by default, all) take together on the graph's runs. May end with `NoAnswer`. */
export async function countStates(
  aig: Aig,
  latches: readonly Literal[] = latchLiterals(aig),
  options: GraphOptions = {},
): Promise<bigint> {
  return (await explore(aig, { ...options, counted: latches })).states;
}

export interface NonZeno {
  /** Whether, from every reachable state, a step with the signal true stays possible. */
  readonly nonzeno: boolean;
  /** If not: a shortest run whose last step is in a stuck state. Absent if it is longer than `MAX_RUN_STEPS`. */
  readonly run?: Run;
}

/** Checks that time can always advance. May end with `NoAnswer`. */
export async function checkNonZeno(aig: Aig, tick: Literal, options: GraphOptions = {}): Promise<NonZeno> {
  const { found, run } = await explore(aig, { ...options, counted: [], tick });
  return { nonzeno: !found, run };
}
