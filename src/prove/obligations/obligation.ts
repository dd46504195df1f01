// What the parts of a proof have in common: how one is settled, and the search that finds only real runs for it.
import { type Aig, type Literal, play, type Run, runUntil } from "../../aig/index.js";
import { sum } from "../../base/index.js";
import { type Answer, type Effort, type ModelChecker, scoped } from "../../engines/index.js";
import { concretize, type Netlist } from "../../rtl/index.js";
import { beforeLapses, type Environment, type Lapse } from "../product/environment.js";
import type { ProofPart, ProofPartKind, ProofVerdict } from "../results.js";

/** The most overlapping transactions of one assumed diagram that are told apart. */
export const MOST_SLOTS = 64;

export interface Counterexample {
  readonly run: Run;
  /** For a lasso, the frame that follows the run's last. */
  readonly loop?: number;
}

/** What the model lacked, for a run that it found to be a real one. */
export type Need = "slots" | "memories";

export const NEEDS_MEMORIES = { needs: "memories", note: "it depends on what a large memory holds" } as const;

export type RealAnswer = Answer & { readonly needs?: Need };

export interface Settled {
  readonly part: Omit<ProofPart, "kind" | "name" | "size">;
  readonly counterexample?: Counterexample;
  /** It rests on a real run, and so holds whatever the product's sizes. */
  readonly isShown?: boolean;
  readonly needs?: Need;
}

/** One part of a proof, which can be settled on its own. */
export interface Obligation {
  readonly kind: ProofPartKind;
  readonly name: string;
  /** Worth trying on random runs first. The first is the smallest that would settle it. */
  probes(): readonly Literal[];
  settle(search: Search, effort: Effort): Promise<Settled>;
}

/** By default a goal is something that must not happen. */
export function settled(answer: RealAnswer, verdict?: ProofVerdict, note?: string): Settled {
  const { seconds, needs } = answer;
  switch (answer.kind) {
    case "never":
      return { part: { verdict: verdict ?? "proved", seconds, engine: answer.engine, clauses: answer.clauses, note } };
    case "reached":
      return { part: { verdict: verdict ?? "fail", seconds, engine: answer.engine, note }, isShown: true };
    case "unknown":
      return { part: { verdict: "unknown", seconds, depth: answer.frames, note: note ?? answer.note }, needs };
  }
}

export function refuted(answer: Answer, counterexample: Counterexample, note?: string): Settled {
  const { part } = settled(answer, "fail", note);
  return { part: { ...part, depth: counterexample.run.inputs.length }, counterexample, isShown: true };
}

/** The later answer, with the time of both. */
export function after<A extends Answer>(earlier: Pick<Answer, "seconds"> | undefined, answer: A): A {
  return { ...answer, seconds: answer.seconds + (earlier?.seconds ?? 0) };
}

/** Whether any of these goals is reached, where each is about one bit of a word. They mostly share one proof. */
export function decideBits({ checker }: Search, goals: readonly Literal[], effort: Effort): Promise<Answer> {
  return scoped(effort.signal, async (signal, stop) => {
    const decide = async (goal: Literal): Promise<Answer> => {
      const answer = await checker.decide(goal, { ...effort, signal, symmetric: goals.length > 1 });
      if (answer.kind === "reached") stop();
      return answer;
    };
    const answers = await Promise.all(goals.map(decide));
    const worst = ["reached", "unknown"].flatMap((kind) => answers.filter((answer) => answer.kind === kind));
    return { ...(worst[0] ?? answers[0]), seconds: sum(answers.map(({ seconds }) => seconds)) };
  });
}

/** A model checker's model may allow more than the design and the assumptions do. This one's runs are real. */
export class Search {
  readonly aig: Aig;

  constructor(
    readonly checker: ModelChecker,
    readonly environment: Environment,
    readonly netlist: Netlist,
    private readonly slots: number,
  ) {
    this.aig = checker.system.aig;
  }

  async reach(goal: Literal, effort: Effort, lapses: readonly Lapse[] = []): Promise<RealAnswer> {
    return this.makeReal(goal, await this.checker.decide(goal, effort), effort, lapses);
  }

  /** Takes the model checker's answer for a goal, which may have lapses of its own. */
  async makeReal(goal: Literal, answer: Answer, effort: Effort, own: readonly Lapse[] = []): Promise<RealAnswer> {
    if (answer.kind !== "reached") return answer;
    const { aig } = this;
    const lapses = [...this.environment.lapses, ...own];
    const strict = aig.and(goal, beforeLapses(aig, lapses));
    const unknown = { kind: "unknown", frames: 0, seconds: answer.seconds } as const;
    const values = play(
      aig,
      answer.run,
      lapses.map(({ literal }) => literal),
    );
    const lapse = lapses.find((_, index) => values[index].at(-1));
    if (lapse?.needsSlots && this.slots < MOST_SLOTS) return { ...unknown, needs: "slots" };
    const found = lapse ? after(answer, await this.checker.decide(strict, effort)) : answer;
    if (found.kind !== "reached") return { ...unknown, note: lapse?.message };
    const run = this.withRealMemories(strict, found.run);
    return run ? { ...found, run } : { ...unknown, ...NEEDS_MEMORIES };
  }

  /** A shortest real run to the goal if one is found quickly, else this one. */
  async shorten(goal: Literal, run: Run, signal: AbortSignal, own: readonly Lapse[] = []): Promise<Run> {
    const strict = this.aig.and(goal, beforeLapses(this.aig, [...this.environment.lapses, ...own]));
    const shorter = await this.checker.shorten(strict, run, signal);
    return (shorter !== run && this.withRealMemories(strict, shorter)) || run;
  }

  /** The run with the data that abstracted memories really give, if it still meets the constraints and the goal. */
  private withRealMemories(goal: Literal, run: Run): Run | undefined {
    const { aig, netlist } = this;
    if (netlist.abstracted.length === 0) return run;
    const real = runUntil(aig, concretize(netlist, run), goal);
    return real && play(aig, real, [aig.all(this.environment.system.constraints)])[0].every(Boolean) ? real : undefined;
  }
}
