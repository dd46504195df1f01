// The engines that race on a goal. To add one, write an `Engine` and list it in `PORTFOLIO`.
import { type Aig, copyCone, copyGates, type Literal, not, type Run } from "../aig/index.js";
import { type Abc, type AbcRun, abcRequest } from "./abc.js";
import { type Certificate, certify, readInvariant } from "./certificate.js";
import { type Lemma, type Problem, sizeOf } from "./problem.js";
import { decideByStates } from "./reachability/index.js";
import type { Turn } from "./scheduler.js";
import { type ConstrainedSystem, simulate } from "./simulation.js";

/** Can the goal be true on a run of the system? */
export interface Question {
  readonly system: ConstrainedSystem;
  readonly goal: Literal;
  /** It is known not to be in so many frames. */
  readonly clearFrames: number;
  /** A bounded search need go no deeper. */
  readonly mostFrames: number;
  /** What matters to the goal of the system's constraints. It may allow more runs than they do. */
  readonly constraint: Literal;
  /** The goal under that constraint. */
  pose(withLemmas: boolean): Problem;
}

/** No finding is believed: a run is replayed, and a certificate is checked. */
export type Finding =
  | {
      readonly kind: "never";
      /** Where one engine stands for several. */
      readonly engine?: string;
      readonly certificate?: Certificate;
      readonly clauses?: number;
      readonly lemmas?: readonly Lemma[];
    }
  | { readonly kind: "reached"; readonly engine?: string; readonly run: Run }
  /** Unless it `givesUp`, the engine gets a longer turn in the next round. */
  | { readonly kind: "unknown"; readonly frames?: number; readonly givesUp?: boolean; readonly note?: string };

/** What an engine is best at. One for `search` never answers `never`. */
export type Purpose = "proof" | "search";

export interface Engine {
  readonly name: string;
  readonly purpose: Purpose;
  /** Its turns are this many times as long as the round's. */
  readonly stride?: number;
  /** It takes so much memory that only one may run at a time. */
  readonly bulky?: boolean;
  /** Whether it is worth a turn. By default it is. */
  suits?(question: Question): boolean;
  run(question: Question, turn: Turn, abc: Abc): Promise<Finding>;
}

const CRASHED: Finding = {
  kind: "unknown",
  givesUp: true,
  note: "ABC stopped abnormally, most likely for lack of memory",
};

/** The inputs on each frame of ABC's counterexample, whose first line is the latches. */
function framesIn({ log, files }: AbcRun, aig: Aig): Uint8Array[] | undefined {
  if (!/was asserted in frame/.test(log) || !files.cex) return undefined;
  const [, ...frames] = files.cex.split("\n").flatMap((line) => /^[01]+/.exec(line) ?? []);
  if (frames.length === 0 || frames.some((frame) => frame.length !== aig.inputs.length)) {
    throw new Error("ABC wrote a counterexample that does not fit the problem");
  }
  return frames.map((frame) => Uint8Array.from(frame, Number));
}

/**
 * Asks whether the goal is false now and true on the next frame, whose inputs are added. That a word holds still then
 * follows from the control alone, where the plain goal would need a clause for each of its bits.
 */
function lookAhead({ aig: source, goals: [goal], begun }: Problem): { aig: Aig; goal: Literal } {
  const aig = source.clone();
  const inputs = source.inputs.map(() => aig.addInput());
  const state = source.latches.map(({ next }) => next);
  return { aig, goal: aig.mux(goal, not(begun), copyGates(source, aig, inputs, state)(goal)) };
}

/** Property-directed reachability, which finds most proofs. */
export const PDR: Engine = {
  name: "pdr",
  purpose: "proof",
  async run(question, { signal }, abc) {
    const problem = question.pose(true);
    const { aig, goal } = lookAhead(problem);
    const outcome = await abc.run(abcRequest(aig, goal, ["pdr -F 0 -d -I inv", "write_cex -a cex"]), signal);
    if (outcome.ended !== "done") return outcome.ended === "crashed" ? CRASHED : { kind: "unknown" };
    if (/Property proved/.test(outcome.log)) {
      const cubes = readInvariant(outcome.files.inv ?? "");
      const certificate = certify(aig, goal, cubes);
      return { kind: "never", certificate, clauses: cubes.length, lemmas: problem.lemmasFrom(cubes) };
    }
    const frames = framesIn(outcome, aig);
    if (!frames) return { kind: "unknown", givesUp: true, note: "ABC gave up" };
    const last = frames[frames.length - 1].subarray(problem.aig.inputs.length);
    return { kind: "reached", run: problem.liftRun([...frames, last]) };
  },
};

/** Bounded model checking, from the frames that are already clear. The run that it finds is a shortest one. */
export const BMC: Engine = {
  name: "bmc",
  purpose: "search",
  // The bundled ABC tells its depth only if it ends by itself, so it is given half of the turn.
  stride: 2,
  async run({ clearFrames, mostFrames, pose }, { signal, seconds }, abc) {
    const problem = pose(false);
    const { aig, goals, skipped } = problem;
    const frames = Math.min(24 + 4 * clearFrames, mostFrames);
    if (frames <= Math.max(clearFrames, skipped)) return { kind: "unknown", givesUp: true };
    const from = Math.max(clearFrames - skipped, 0);
    const bmc = `bmc3 -v -S ${from} -F ${frames - skipped} -T ${Math.ceil(abc.ownSeconds(seconds / 2))}`;
    const outcome = await abc.run(abcRequest(aig, goals[0], [bmc, "write_cex -a cex"]), signal);
    if (outcome.ended === "crashed") return { ...CRASHED, note: undefined };
    const found = framesIn(outcome, aig);
    if (found) return { kind: "reached", run: problem.liftRun(found) };
    const cleared = [...outcome.log.matchAll(/^ *(\d+) \+ :/gm)].at(-1);
    return { kind: "unknown", frames: cleared && Number(cleared[1]) + 1 + skipped };
  },
};

/** In gate evaluations. Simulation holds up the thread that runs everything else. */
const SIMULATION_EFFORT = 6e7;

/** Random runs, which find at once what is deep but not rare, where SAT is at its worst. */
const SIMULATION: Engine = {
  name: "simulation",
  purpose: "search",
  async run({ system, goal }, { round }) {
    const run = simulate(system, [goal], { effort: SIMULATION_EFFORT, seed: round + 1 }).found.get(goal);
    return run ? { kind: "reached", run } : { kind: "unknown", givesUp: round > 1 };
  },
};

/** Beyond these sizes a question is mostly about data, which SAT handles better. */
const MOST_INPUTS = 40;
const MOST_LATCHES = 512;

/** A search of the states, which settles counters and timers where induction struggles. */
const STATES: Engine = {
  name: "states",
  purpose: "proof",
  stride: 5,
  bulky: true,
  suits: ({ system, goal, constraint }) => {
    const { inputs, stateBits } = sizeOf(system.aig, [goal, constraint]);
    return inputs <= MOST_INPUTS && stateBits <= MOST_LATCHES;
  },
  async run({ system, goal, constraint }, { signal }) {
    const cone = copyCone(system.aig, [goal, constraint]);
    // Latches that are no part of a word are mostly control, which must come before the data that it selects.
    const registers = system.registers?.map((bits) => bits.map(cone.map)) ?? [];
    const inWords = new Set(registers.flat());
    const words = [
      ...cone.aig.latches.flatMap(({ literal }) => (inWords.has(literal) ? [] : [[literal]])),
      ...registers,
    ];
    const found = await decideByStates(cone.aig, cone.map(goal), signal, undefined, {
      constraints: [cone.map(constraint)],
      words,
    });
    if (!found) return { kind: "unknown", givesUp: !signal.aborted };
    if (found.kind === "reached") return { ...found, run: cone.lift(found.run) };
    return { kind: "never", engine: found.engine, certificate: found.check };
  },
};

/** The first leads. The others join in once it is slow, and get the time that it leaves. */
export const PORTFOLIO: readonly Engine[] = [PDR, STATES, BMC, SIMULATION];
