// That nothing waits for ever on a fair run. A bound on the number of fair rounds proves it soonest; only the search
// for a lasso can refute it, and only that always ends.
import { type Aig, cutRun, FALSE, type Literal, markCone, nodeOf, play } from "../../aig/index.js";
import { lazy } from "../../base/index.js";
import { type Answer, type Effort, scoped } from "../../engines/index.js";
import type { Environment } from "../product/environment.js";
import type { FairRuns } from "../product/fairness.js";
import { both, type Lasso, lassoOf, type Recurrence, roundCounter } from "../product/liveness.js";
import {
  after,
  NEEDS_MEMORIES,
  type Obligation,
  type RealAnswer,
  refuted,
  type Search,
  type Settled,
  settled,
} from "./obligation.js";
import type { Subject } from "./subject.js";

/** A tight bound is the easiest to prove, and random runs soon refute one that is too tight. */
const FEW_ROUNDS = [2, 4, 8, 16, 32];
const MANY_ROUNDS = [32, 64, 256, 1024, 4096, 16_384, 65_536];
/** A wait of this many rounds makes a lasso worth a full share of the time. */
const SUSPICIOUS_ROUNDS = 16;
const LASSO_SURVEY = { effort: 3e7, seed: 1 };

/** Leaves out the conditions on inputs that the wait does not depend on, such as those of another channel. */
function relevantTo(aig: Aig, waits: Literal, { system, often }: Environment): Literal[] {
  const cone = markCone(aig, [waits]);
  for (const reset of system.resets ?? []) cone[nodeOf(reset)] = 0;
  const inputs = aig.inputs.filter((input) => cone[nodeOf(input)]);
  return often.filter((event) => {
    const read = markCone(aig, [event], false);
    return inputs.some((input) => read[nodeOf(input)]);
  });
}

export class Wait {
  readonly lasso: () => Lasso;
  private readonly few: () => Literal[];
  private readonly many: () => Literal[];

  /** `waits` is true while one thing stays pending, and `step` on the steps that it is measured in. */
  constructor(
    private readonly aig: Aig,
    waits: () => Literal,
    step: Literal,
    environment: Environment,
    private readonly fairness: FairRuns,
  ) {
    const forEver = (often: readonly Literal[]): Recurrence =>
      both(aig, fairness, { always: waits(), often: [step, ...often] });
    this.lasso = lazy(() => lassoOf(aig, forEver(environment.often), environment.system.constraints));
    this.few = lazy(() => FEW_ROUNDS.map(roundCounter(aig, forEver(relevantTo(aig, waits(), environment)))));
    this.many = lazy(() => MANY_ROUNDS.map(roundCounter(aig, forEver(environment.often))));
  }

  obligation(name: string): Obligation {
    return { kind: "finish", name, probes: this.few, settle: (search, effort) => this.settle(search, effort) };
  }

  private async settle(search: Search, effort: Effort): Promise<Settled> {
    const { checker } = search;
    const isSuspicious = checker.hasSeen(this.few()[FEW_ROUNDS.indexOf(SUSPICIOUS_ROUNDS)]);
    if (isSuspicious) checker.survey([this.lasso().closed], LASSO_SURVEY);
    else if (effort.searchOnly) return settled({ kind: "unknown", frames: 0, seconds: 0 });
    const isRefuted = isSuspicious && checker.hasSeen(this.lasso().closed);
    const answer =
      isRefuted || effort.searchOnly
        ? await this.findLasso(search, effort)
        : await this.race(search, effort, isSuspicious);
    if (answer.kind !== "reached") return settled(answer);
    const { closed, begins } = this.lasso();
    const closing = await search.shorten(closed, answer.run, effort.signal, this.fairness.lapses);
    const run = cutRun(closing, closing.inputs.length - 1);
    return refuted(answer, { run, loop: play(this.aig, run, [begins])[0].lastIndexOf(true) });
  }

  private race(search: Search, effort: Effort, isSuspicious: boolean): Promise<RealAnswer> {
    return scoped(effort.signal, async (signal, stop) => {
      let lasso: Promise<RealAnswer> | undefined;
      const seekLasso = (): Promise<RealAnswer> => {
        lasso ??= this.findLasso(search, { signal, minor: !isSuspicious });
        lasso.then(({ kind, needs }) => (kind !== "unknown" || needs) && stop(), stop);
        return lasso;
      };
      if (isSuspicious) void seekLasso();
      let bounded: Answer | undefined;
      for (const goals of [this.few, this.many]) {
        for (const [rung, goal] of goals().entries()) {
          const batch = goals === this.few ? "finish" : undefined;
          if (goals === this.many || FEW_ROUNDS[rung] > SUSPICIOUS_ROUNDS) void seekLasso();
          bounded = after(
            bounded,
            await search.checker.decide(goal, { signal, batch, onSlow: () => void seekLasso() }),
          );
          if (bounded.kind === "never") return bounded;
          if (bounded.kind === "unknown") return after(bounded, await seekLasso());
        }
      }
      return after(bounded, await seekLasso());
    });
  }

  private async findLasso(search: Search, effort: Effort): Promise<RealAnswer> {
    const { closed } = this.lasso();
    const answer = await search.reach(closed, { ...effort, likely: true }, this.fairness.lapses);
    // The words of an abstracted memory are no part of the state that has come back.
    const cone = answer.kind === "reached" ? markCone(this.aig, [closed]) : undefined;
    const reads = search.netlist.abstracted.flatMap((memory) => memory.reads.flatMap(({ data }) => data));
    const isReal = !cone || reads.every((bit) => !cone[nodeOf(bit)]);
    return isReal ? answer : { kind: "unknown", frames: 0, seconds: answer.seconds, ...NEEDS_MEMORIES };
  }
}

/** The wait of one transaction of a diagram that says `must finish`. */
export function waitOf({ circuit, environment, fairness, framings, trusted }: Subject): Wait {
  const { aig, step } = circuit;
  return new Wait(aig, () => aig.and(trusted, framings.exact().pending[0] ?? FALSE), step, environment, fairness);
}
