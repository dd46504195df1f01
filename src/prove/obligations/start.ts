// Keeps a diagram that is never put to the test from being called proved: a transaction must be able to start and
// end, on a run that can go on meeting the assumptions.
import { type Literal, not } from "../../aig/index.js";
import { cached, lazy } from "../../base/index.js";
import { type Answer, type Effort, scoped } from "../../engines/index.js";
import type { Environment } from "../product/environment.js";
import { both, EVERY_RUN, type Lasso, lassoOf, type Recurrence } from "../product/liveness.js";
import type { Product } from "../product/product.js";
import { after, type Obligation, type Search, type Settled, settled } from "./obligation.js";
import type { Subject } from "./subject.js";

/** An end or a loop may be as far off as a long counter's period, so the search for one is cut short. */
const SEARCH_ROUNDS = 2;

const NEVER_ENDS = "no transaction can end";
const CANNOT_FAIL = "no run can fail it";

/** Whether a note on a vacuous part blames the diagram itself, and not a trigger that never comes. */
export const checksNothing = (note = ""): boolean => note === NEVER_ENDS || note.startsWith(CANNOT_FAIL);

/** Takes the place of the part for a diagram that no run of any design could fail. */
export function neverFails(why: string): Obligation {
  const answer = { kind: "never", engine: "constant", seconds: 0 } as const;
  const outcome = { ...settled(answer, "vacuous", `${CANNOT_FAIL}: ${why}`), isShown: true };
  return { kind: "start", name: "can start", probes: () => [], settle: async () => outcome };
}

export class StartObligations {
  private readonly lassos = new Map<Environment, Lasso>();
  private readonly endless = new Map<Literal, Promise<Answer>>();
  /** They need the same loop, so all are stopped once one gives up. */
  private readonly loopSearches = new Set<() => void>();

  constructor(private readonly product: Product) {}

  of(subject: Subject): Obligation {
    const { aig, step, begin } = subject.circuit;
    const begins = aig.and(step, begin);
    const ends = lazy(() => subject.reallyDoes((move) => not(move.stays)));
    const goesOn = lazy(() => this.goesOn(subject, begins));
    return {
      kind: "start",
      name: "can start",
      probes: () => [begins, ends(), ...goesOn()],
      settle: async (search, { signal }) => {
        const effort = { signal, likely: true, batch: "start" };
        const first = await search.reach(begins, effort);
        if (first.kind === "unknown") return settled(first);
        if (first.kind === "never") return settled(first, "vacuous", await this.whyNeverStarts(search, signal));
        const [loop] = goesOn();
        const endless = loop === undefined ? undefined : await this.findLoop(search, loop, signal);
        if (endless?.kind === "never") {
          return settled(
            after(first, endless),
            "vacuous",
            "once it has started, no run goes on meeting the assumptions",
          );
        }
        const last = after(first, await search.reach(ends(), { ...effort, rounds: SEARCH_ROUNDS }));
        if (last.kind === "never") return settled(last, "vacuous", NEVER_ENDS);
        if (last.kind === "unknown" && (signal.aborted || last.needs)) return settled(last);
        if (endless?.kind === "unknown" && signal.aborted) return settled(after(last, endless));
        return this.withCaveats(after(endless, { ...first, seconds: last.seconds }), last, endless);
      },
    };
  }

  /** A party to a bus can always keep its rules, whatever has happened, so one loop will do for every diagram. */
  private get assumesOnlyBuses(): boolean {
    const { roles, claim } = this.product;
    const ofBuses = roles.assumed.every(({ bus }) => bus !== undefined);
    return ofBuses && roles.netlist.constraints.length === 0 && !claim.assumeCapacity;
  }

  private withCaveats(shown: Answer, end: Answer, loop: Answer | undefined): Settled {
    const missing = [
      end.kind === "unknown" ? "no transaction that ends" : [],
      loop?.kind === "unknown" ? "no endless run that meets the assumptions" : [],
    ].flat();
    return settled(
      shown,
      "proved",
      missing.length > 0 ? `${missing.join(" and ")} was found, nor ruled out` : undefined,
    );
  }

  private async whyNeverStarts({ checker, environment }: Search, signal: AbortSignal): Promise<string> {
    const effort: Effort = { signal, likely: true, rounds: 1 };
    const released = await checker.decide(not(this.product.hold.holding), effort);
    const { isConstrained } = environment;
    if (released.kind !== "never") {
      return `the trigger is never true on a run ${isConstrained ? "that meets the assumptions" : "out of reset"}`;
    }
    return isConstrained
      ? "no run meets the assumptions, the reset among them"
      : "the reset cannot be true at first; try --reset-cycles 0";
  }

  /** That the diagram has started, and the run then loops. Nothing if there are no assumptions to die out. */
  private goesOn({ environment, fairness }: Subject, begins: Literal): Literal[] {
    const { aig } = this.product;
    const isFair = fairness.often.length > 0;
    if (!environment.isConstrained && !isFair) return [];
    // Any assumption can be outlived by resetting again and again, so the loop has no reset.
    const lassoUnder = (more: Recurrence): Lasso => {
      const recurrence = both(aig, more, { always: not(environment.releases), often: environment.often });
      return lassoOf(aig, recurrence, environment.system.constraints);
    };
    const { closed } = isFair ? lassoUnder(fairness) : cached(this.lassos, environment, () => lassoUnder(EVERY_RUN));
    if (this.assumesOnlyBuses && !isFair) return [closed];
    const started = aig.addLatch(0);
    aig.setNext(started, aig.or(begins, aig.and(started, not(environment.releases))));
    return [aig.and(started, closed)];
  }

  private findLoop({ checker }: Search, goal: Literal, outer: AbortSignal): Promise<Answer> {
    return cached(this.endless, goal, () =>
      scoped(outer, async (signal, stop) => {
        this.loopSearches.add(stop);
        const answer = await checker.decide(goal, {
          signal,
          likely: true,
          batch: "loop",
          minor: true,
          rounds: this.assumesOnlyBuses ? 1 : SEARCH_ROUNDS,
        });
        if (answer.kind === "unknown" && !outer.aborted) for (const other of this.loopSearches) other();
        return answer;
      }),
    );
  }
}
