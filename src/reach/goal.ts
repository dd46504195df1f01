import { Aig, copyGates, type Literal, not, readAiger } from "../aig/index.js";
import type { Run } from "../rtl/index.js";
import { explore } from "./explore.js";
import { type Engine, NoAnswer } from "./model.js";
import type { SearchOptions } from "./race.js";

// Beyond these sizes a design is mostly data, which SAT-based engines handle better.
const MOST_INPUTS = 16;
const MOST_LATCHES = 512;
const FIRST_MEMORY = 2 ** 21;
const MEMORY = 2 ** 30;

export type GoalFinding =
  | { readonly kind: "reached"; readonly engine: Engine; readonly run: Run }
  /** `check` is a circuit with no latches whose `flaw` can be 1 unless the BDDs' invariant proves this. */
  | { readonly kind: "never"; readonly engine: Engine; readonly check?: { aig: Aig; flaw: Literal } };

function checkOf(source: Aig, goal: Literal, invariantFile: Uint8Array, latches: readonly number[]) {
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
  const escapes = aig.or(map(goal), not(holdsIn(source.latches.map((latch) => map(latch.next)))));
  return { aig, flaw: aig.or(not(holdsIn(first)), aig.and(holdsIn(state), escapes)) };
}

/**
 * Decides by searching states whether a literal can ever be true. This settles control with timers, where induction
 * struggles. The run's last step meets the goal. Gives nothing if the graph does not suit it, or there is no answer.
 */
export async function decideByStates(
  source: Aig,
  goal: Literal,
  signal?: AbortSignal,
  engine?: Engine,
): Promise<GoalFinding | undefined> {
  if (source.inputs.length > MOST_INPUTS || source.latches.length > MOST_LATCHES) return undefined;
  const aig = source.clone();
  const met = aig.addLatch(0);
  aig.setNext(met, goal);
  try {
    const search = (options: SearchOptions) => explore(aig, { counted: [], goal: met, signal, ...options });
    const inFull = () => search({ engine, memory: MEMORY });
    // A small space is walked sooner than an invariant of it is checked.
    const isNarrow = aig.inputs.length <= MOST_INPUTS / 2 && aig.latches.every(({ init }) => init !== undefined);
    const answer = await (isNarrow && !engine
      ? search({ engine: "explicit", memory: FIRST_MEMORY }).catch(inFull)
      : inFull());
    const { found, run, invariant, latches, engine: winner = "bdd" } = answer;
    if (!found) return { kind: "never", engine: winner, check: invariant && checkOf(aig, met, invariant, latches) };
    const own = run && { latches: Array.from(run.latches).slice(0, -1), inputs: run.inputs.slice(0, -1) };
    return own && { kind: "reached", engine: winner, run: own };
  } catch (error) {
    if (error instanceof NoAnswer) return undefined;
    throw error;
  }
}
