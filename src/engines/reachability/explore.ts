// The questions that a search of states answers: how many there are, whether time can always advance, and whether a
// goal can be met. Each is cut down to its cone of influence and handed to the race.

import type { Run } from "../../aig/index.js";
import { Aig, copyCone, copyGates, type Literal, markCone, NoAnswer, nodeOf, not, readAiger } from "../../aig/index.js";
import { InputError } from "../../base/index.js";
import { inWorker, memoryLimit, race, type SearchOptions } from "./race.js";
import { type Instances, permuting, type Reduction, type Shift, shifting } from "./symmetry.js";
import { atState, type Engine, type EngineAnswer, latchLiterals, packSystem, type System } from "./system.js";

export interface GraphOptions extends SearchOptions {
  /** Only runs on which each of these is true at every step count. */
  readonly constraints?: readonly Literal[];
  /** Latches and inputs that form numbers. Knowing them helps to order the BDDs' variables. */
  readonly words?: readonly (readonly Literal[])[];
}

export interface Question extends GraphOptions {
  readonly counted: readonly Literal[];
  readonly tick?: Literal;
  /** A latch. */
  readonly goal?: Literal;
  readonly instances?: Instances;
  readonly shifts?: readonly Shift[];
}

/** The bits of the instances, and the pointers, on which the roots depend. What one instance needs, all do. */
function neededParts(source: Aig, roots: readonly Literal[], { names, bits, pointers }: Instances): Instances {
  for (let parts: Literal[] = []; ; ) {
    const marks = markCone(source, [...roots, ...parts]);
    const isNeeded = (literal: Literal): boolean => marks[nodeOf(literal)] === 1;
    const columns = [...bits[0].keys()].filter((bit) => bits.some((own) => isNeeded(own[bit])));
    const needed = {
      names,
      bits: bits.map((own) => columns.map((bit) => own[bit])),
      pointers: pointers.filter((pointer) => pointer.bits.some(isNeeded)),
    };
    parts = [...needed.bits, ...needed.pointers.map((pointer) => pointer.bits)].flat();
    if (parts.every(isNeeded)) return needed;
  }
}

/**
 * Cuts the graph down to the `latches` that the question depends on, answers it, and gives any run in the whole
 * graph's terms.
 */
export async function explore(source: Aig, question: Question): Promise<EngineAnswer & { latches: readonly number[] }> {
  const { counted, tick, goal, shifts = [], constraints = [] } = question;
  const roots = [
    counted,
    constraints,
    tick ?? [],
    goal ?? [],
    ...shifts.flatMap((shift) => [shift.base, ...shift.registers]),
  ].flat();
  const instances = question.instances && neededParts(source, roots, question.instances);
  roots.push(...(instances?.bits.flat() ?? []), ...(instances?.pointers.flatMap((pointer) => pointer.bits) ?? []));
  const marks = markCone(source, roots);

  const cone = copyCone(source, roots);
  const { aig, map } = cone;
  const copy = (word: readonly Literal[]): Literal[] => word.map(map);
  const countedCopies = new Set(copy(counted));
  const reductions: Reduction[] = shifts.map(({ name, base, registers }) =>
    shifting(aig, { name, base: copy(base), registers: registers.map(copy) }),
  );
  if (instances) {
    const copiedPointers = instances.pointers.map(({ bits, values }) => ({ bits: copy(bits), values }));
    const copied = { names: instances.names, bits: instances.bits.map(copy), pointers: copiedPointers };
    reductions.push(permuting(aig, copied, countedCopies));
  }
  const isLeaf = (literal: Literal): boolean =>
    nodeOf(literal) > 0 && marks[nodeOf(literal)] === 1 && !source.isGate(nodeOf(literal));
  const canonical = reductions.reduce((state, next) => atState(aig, state, next.canonical), latchLiterals(aig));
  const system: System = {
    aig,
    counted: [...new Set([...countedCopies].map((latch) => aig.indexOf(nodeOf(latch))))],
    constraint: aig.all(copy(constraints)),
    tick: tick === undefined ? undefined : map(tick),
    goal: goal === undefined ? undefined : aig.indexOf(nodeOf(map(goal))),
    canonical: reductions.length > 0 ? canonical : undefined,
    numbers: (question.words ?? []).map((word) => copy(word.filter(isLeaf))),
  };
  await confirm(system, reductions, question);

  const answer = await race(system, question);
  return { ...answer, latches: cone.latches, run: answer.run && cone.lift(answer.run) };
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

const MOST_EXPLICIT_INPUTS = 8;
const FIRST_MEMORY = 2 ** 21;
const MEMORY = 2 ** 29;

export type GoalFinding =
  | { readonly kind: "reached"; readonly engine: Engine; readonly run: Run }
  /** `check` is a circuit with no latches whose `flaw` can be 1 unless the BDDs' invariant proves this. */
  | { readonly kind: "never"; readonly engine: Engine; readonly check?: { aig: Aig; flaw: Literal } };

function checkOf(
  source: Aig,
  goal: Literal,
  constraint: Literal,
  invariantFile: Uint8Array,
  latches: readonly number[],
): { aig: Aig; flaw: Literal } {
  const { aig: invariant, outputs } = readAiger(invariantFile);
  const aig = new Aig();
  const [inputs, state] = [source.inputs, source.latches].map((leaves) => leaves.map(() => aig.addInput()));
  const map = copyGates(source, aig, inputs, state);
  const holdsIn = (values: readonly Literal[]): Literal =>
    copyGates(
      invariant,
      aig,
      latches.map((index) => values[index]),
      [],
    )(outputs[0]);
  const first = source.latches.map(({ init }, index) => init ?? state[index]);
  const escapes = aig.and(
    map(constraint),
    aig.or(map(goal), not(holdsIn(source.latches.map((latch) => map(latch.next))))),
  );
  return { aig, flaw: aig.or(not(holdsIn(first)), aig.and(holdsIn(state), escapes)) };
}

/**
 * Decides by searching states whether a literal can ever be true. This settles control with timers, where induction
 * struggles. The run's last step meets the goal. Only steps that meet the constraints count. Gives nothing if there is no answer.
 */
export async function decideByStates(
  source: Aig,
  goal: Literal,
  signal?: AbortSignal,
  engine?: Engine,
  { constraints = [], words }: GraphOptions = {},
): Promise<GoalFinding | undefined> {
  const aig = source.clone();
  const met = aig.addLatch(0);
  aig.setNext(met, goal);
  try {
    const search = (options: SearchOptions) =>
      explore(aig, { counted: [], goal: met, constraints, words, signal, ...options });
    const inFull = () => search({ engine, memory: MEMORY });
    // A small space is walked sooner than an invariant of it is checked.
    const isNarrow = aig.inputs.length <= MOST_EXPLICIT_INPUTS && aig.latches.every(({ init }) => init !== undefined);
    const answer = await (isNarrow && !engine
      ? search({ engine: "explicit", memory: FIRST_MEMORY }).catch(inFull)
      : inFull());
    const { found, run, invariant, latches, engine: winner = "bdd" } = answer;
    if (!found)
      return {
        kind: "never",
        engine: winner,
        check: invariant && checkOf(aig, met, aig.all(constraints), invariant, latches),
      };
    const own = run && { latches: Array.from(run.latches).slice(0, -1), inputs: run.inputs.slice(0, -1) };
    return own && { kind: "reached", engine: winner, run: own };
  } catch (error) {
    if (error instanceof NoAnswer) return undefined;
    throw error;
  }
}
