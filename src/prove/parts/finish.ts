import { FALSE, type Literal } from "../../aig/index.js";
import type { Answer, Goal, Search } from "../../engines/index.js";
import { cutRun, play, scoped } from "../../engines/index.js";
import type { Constraints } from "../product/environment.js";
import { both, type Lasso, lassoOf, lastsRounds, type Recurrence } from "../product/liveness.js";
import type { Subject } from "../product/subject.js";
import type { Tracker } from "../product/trackers.js";
import { type Obligation, perConstraints, refuted, settled } from "./obligation.js";

/** Powers of 2. A tight bound is the easiest to prove, and random runs soon refute one that is too tight. */
const FEW_ROUNDS = [1, 2, 3, 4];
const MANY_ROUNDS = [4, 6, 8, 10, 12, 14, 16];

/** The fair runs on which one transaction stays open for ever. */
function staysOpen({ circuit, trusted, fairness }: Subject, tracker: Tracker, { often }: Constraints): Recurrence {
  const { aig, step } = circuit;
  return both(aig, fairness, { always: aig.and(trusted, tracker.pending[0] ?? FALSE), often: [step, ...often] });
}

export function lassoGoal(subject: Subject): { goal: Goal; lasso: (constraints: Constraints) => Lasso } {
  const { aig } = subject.circuit;
  const lasso = perConstraints((constraints) =>
    lassoOf(aig, staysOpen(subject, subject.exact(), constraints), constraints.now),
  );
  return { lasso, goal: (constraints) => aig.and(constraints.before, lasso(constraints).closed) };
}

function roundsGoal(subject: Subject, tracker: () => Tracker, power: number): Goal {
  const { aig } = subject.circuit;
  return perConstraints(
    (constraints): Literal =>
      aig.and(constraints.before, lastsRounds(aig, staysOpen(subject, tracker(), constraints), power)),
  );
}

/** Proves that every transaction ends within some number of fair rounds, trying each goal in turn. */
async function boundRounds(goals: Iterable<Goal>, search: Search, signal: AbortSignal): Promise<Answer> {
  let answer: Answer | undefined;
  for (const goal of goals) {
    const latest = await search.reach(goal, { signal });
    answer = { ...latest, seconds: latest.seconds + (answer?.seconds ?? 0) };
    if (answer.kind !== "reached") break;
  }
  if (!answer) throw new Error("no number of rounds was tried");
  return answer;
}

/** `must finish`. Counting rounds finds proofs sooner; only the search for a lasso can refute, and always ends. */
export function finishObligation(subject: Subject): Obligation {
  const { aig } = subject.circuit;
  const { goal, lasso } = lassoGoal(subject);
  const few = FEW_ROUNDS.map((power) => roundsGoal(subject, subject.untilPlaced, power));
  const many = MANY_ROUNDS.map((power) => roundsGoal(subject, subject.exact, power));
  return {
    kind: "finish",
    name: "must finish",
    probes: () => [goal, ...few],
    async settle(search, outer) {
      const early = search.hasSeen(goal) ? undefined : await boundRounds(few, search, outer);
      if (early?.kind === "never") return settled(early);
      const [found, bounded] = await scoped(outer, (signal, stop) => {
        const stopIfProved = (answer: Answer): Answer => {
          if (answer.kind === "never") stop();
          return answer;
        };
        return Promise.all([
          search.reach(goal, { signal, likely: true }).finally(stop),
          early && boundRounds(many, search, signal).then(stopIfProved),
        ]);
      });
      const spent = early?.seconds ?? 0;
      if (bounded?.kind === "never") return settled({ ...bounded, seconds: spent + bounded.seconds });
      const answer = { ...found, seconds: spent + found.seconds };
      if (answer.kind !== "reached") return settled(answer);
      const closing = await search.shorten(goal, answer.constraints, answer.run, outer);
      const run = cutRun(closing, closing.inputs.length - 1);
      return refuted(answer, { run, loop: play(aig, run, [lasso(answer.constraints).begins])[0].lastIndexOf(true) });
    },
  };
}
