import { type Aig, FALSE, type Literal, not, TRUE } from "../aig/index.js";
import { type Constraints, type Environment, MOST_SLOTS } from "../prove/index.js";
import type { Run } from "../rtl/index.js";
import type { Answer } from "./attempt.js";
import { findRandomRuns, type RandomFinds } from "./random-runs.js";
import { play, runUntil } from "./runs.js";
import { type Effort, type Engines, Solver } from "./solver.js";

/** In gate evaluations: for all goals together, and for one that SAT finds hard. */
const FIRST_EFFORT = 1e7;
const LAST_EFFORT = 6e7;
const DATA_FRAMES = 6;
const BOUNDING_SECONDS = 15;
const BOUNDING_TRIES = 8;
const FEWEST_IDLE_LATCHES = 8;
const QUICK_FRAMES = 24;

/** A literal to reach, given the assumptions. It must be the same one each time for the same constraints. */
export type Goal = (constraints: Constraints) => Literal;

export interface Approach extends Omit<Effort, "wander"> {
  /** The goal is expected to be reached, so bounded search goes first. */
  readonly likely?: boolean;
}

/** What the search needs to know of the product. */
export interface Space {
  readonly aig: Aig;
  readonly environment: Environment;
  /** Inputs, or their inverses, that the assumptions make true on the first frame. */
  readonly resets: readonly Literal[];
  /** Frames that random runs should avoid, such as those of a second reset. */
  readonly wasted: Literal;
  /** The latches that keep the history which diagrams read. */
  readonly history: readonly Literal[];
  readonly buses: readonly (readonly Literal[])[];
}

/** Searches the runs that meet the assumptions. A run that it returns meets them exactly. */
export class Search {
  readonly solver: Solver;
  private idle: readonly Literal[] = [];
  private found = new Map<Literal, Run>();

  constructor(
    readonly space: Space,
    engines: Engines,
  ) {
    this.solver = new Solver(engines, space.aig, space.resets);
  }

  /** Tries all these goals at once on random runs, for `reach` to use. */
  survey(goals: readonly Goal[]): void {
    const { current } = this.space.environment;
    const literals = goals.map((goal) => goal(current)).filter((literal) => literal !== FALSE);
    const { found, zeros } = this.simulate(literals, current, FIRST_EFFORT);
    this.found = found;
    const { aig, history, buses } = this.space;
    const idle = history.filter((latch) => zeros.has(latch));
    // What lawless inputs can set within a few frames is data that the survey happened not to see.
    const lawless = findRandomRuns(aig, [aig.all(idle)], { accept: TRUE, buses, frames: DATA_FRAMES }, FIRST_EFFORT);
    this.idle = idle.filter((latch) => lawless.zeros.has(latch));
  }

  /**
   * Tries to prove that the diagrams' registers that stayed 0 in the survey always do, for the lemmas that this leaves.
   * Without them PDR wanders through the high values of counters and the far slots of queues.
   */
  async boundHistory(signal: AbortSignal): Promise<void> {
    const { aig, environment } = this.space;
    let { idle } = this;
    for (let tries = 0; tries < BOUNDING_TRIES && idle.length >= FEWEST_IDLE_LATCHES; tries++) {
      const answer = await this.solver.solve(aig.and(environment.current.before, aig.any(idle)), {
        signal,
        patience: BOUNDING_SECONDS,
      });
      if (answer.kind !== "reached") return;
      const values = play(aig, answer.run, idle);
      idle = idle.filter((_, index) => !values[index].includes(true));
    }
  }

  hasSeen(goal: Goal): boolean {
    return this.found.has(goal(this.space.environment.current));
  }

  /** `constraints` are those that the answer is for. */
  async reach(goal: Goal, approach: Approach): Promise<Answer & { constraints: Constraints }> {
    const { aig, environment } = this.space;
    for (let spent = 0; ; ) {
      const constraints = environment.current;
      const literal = goal(constraints);
      const loose = await this.decide(literal, constraints, approach);
      spent += loose.seconds;
      if (loose.kind !== "reached") return { ...loose, seconds: spent, constraints };

      const { overflowed, exceeded, inexact } = constraints;
      const watched = [literal, inexact, ...overflowed, ...exceeded.map((capacity) => capacity.literal)];
      const [reached, isInexact, ...causes] = play(aig, loose.run, watched).map((values) => values.at(-1));
      if (!reached) throw new Error(`a run from ${loose.engine} does not replay on the netlist`);
      if (!isInexact) return { ...loose, seconds: spent, constraints };

      const full = [...overflowed.keys()].filter((index) => causes[index]);
      if (environment.current !== constraints || environment.grow(full)) continue;
      const strict = await this.decide(aig.and(literal, not(inexact)), constraints, approach);
      spent += strict.seconds;
      if (strict.kind === "reached") return { ...strict, seconds: spent, constraints };
      const name = environment.assumed[full[0]]?.automaton.diagram.name;
      const note =
        exceeded.find((_, index) => causes[overflowed.length + index])?.message ??
        `the assumed diagram ${name} can have over ${MOST_SLOTS} different transactions open`;
      return { kind: "unknown", frames: 0, note, seconds: spent, size: loose.size, constraints };
    }
  }

  /** A shortest run to the goal if one is found quickly, else this one. */
  async shorten(goal: Goal, constraints: Constraints, run: Run, signal: AbortSignal): Promise<Run> {
    const { aig } = this.space;
    if (run.inputs.length === 1) return run;
    const literal = aig.and(goal(constraints), not(constraints.inexact));
    const answer = await this.solver.search(literal, run.inputs.length - 1, signal);
    return (answer.kind === "reached" && runUntil(aig, answer.run, literal)) || run;
  }

  /** Longer random runs, for one goal. */
  wander(goal: Literal, constraints: Constraints): Run | undefined {
    return this.simulate([goal], constraints, LAST_EFFORT).found.get(goal);
  }

  private async decide(goal: Literal, constraints: Constraints, { likely, ...effort }: Approach): Promise<Answer> {
    const run = this.found.get(goal);
    if (run) return this.solver.attempt(goal).answer({ kind: "reached", engine: "simulation", run });
    const first = likely ? await this.solver.search(goal, QUICK_FRAMES, effort.signal) : undefined;
    if (first && first.kind !== "unknown") return first;
    const wander = (): Run | undefined => this.wander(goal, constraints);
    const answer = await this.solver.solve(goal, { ...effort, wander });
    return { ...answer, seconds: answer.seconds + (first?.seconds ?? 0) };
  }

  private simulate(goals: readonly Literal[], { now, inexact }: Constraints, effort: number): RandomFinds {
    const { aig, wasted, buses } = this.space;
    return findRandomRuns(aig, goals, { accept: aig.all([now, not(inexact), not(wasted)]), buses }, effort);
  }
}
