import { type Literal, not, TRUE } from "../../aig/index.js";
import type { Goal } from "../../engines/index.js";
import { scoped } from "../../engines/index.js";
import type { Constraints } from "../product/environment.js";
import { both, type Lasso, lassoOf, type Recurrence } from "../product/liveness.js";
import type { Setting } from "../product/product.js";
import type { Subject } from "../product/subject.js";
import { lazily, type Obligation, perConstraints, settled } from "./obligation.js";

/** A loop may be as long as a free-running counter's period, so the search for one is cut short. */
const LOOP_SEARCH_SECONDS = 10;

const UNRESTRICTED: Recurrence = { always: TRUE, often: [] };

/** Makes the obligations that keep a diagram that is never put to the test from being called proved. */
export class Vacuity {
  private readonly sharedLasso = this.lassoUnder(UNRESTRICTED);

  /** They need the same loop, so all are stopped once one gives up. */
  private readonly loopSearches = new Set<() => void>();

  constructor(private readonly setting: Setting) {}

  /** Any assumption can be outlived by resetting again and again, so the loop has no reset. */
  private lassoUnder(fairness: Recurrence): (constraints: Constraints) => Lasso {
    return perConstraints(({ now, often }) => {
      const { aig, reset } = this.setting;
      return lassoOf(aig, both(aig, fairness, { always: not(reset), often }), now);
    });
  }

  obligationOf({ circuit, fairness }: Subject): Obligation {
    const { aig, reset, holding, constrained } = this.setting;
    const begins = aig.and(circuit.step, circuit.begin);
    const starts: Goal = ({ throughout }) => aig.and(throughout, begins);
    const outOfReset: Goal = ({ throughout }) => aig.and(throughout, not(holding));
    const isFair = fairness.often.length > 0;
    const lasso = isFair ? this.lassoUnder(fairness) : this.sharedLasso;
    const started = lazily((): Literal => {
      const latch = aig.addLatch(0);
      aig.setNext(latch, aig.or(begins, aig.and(latch, not(reset))));
      return latch;
    });
    const goesOn: Goal = (constraints) => aig.all([constraints.before, started(), lasso(constraints).closed]);
    const goals = constrained || isFair ? [starts, goesOn] : [starts];

    return {
      kind: "start",
      name: "can start",
      probes: () => goals,
      settle: async (search, outer) => {
        const first = await search.reach(starts, { signal: outer, likely: true });
        if (first.kind === "unknown") return settled(first);
        if (first.kind === "never") {
          const released = await search.reach(outOfReset, { signal: outer, likely: true, quick: true });
          const where = constrained ? "that meets the assumptions" : "out of reset";
          const unmet = constrained
            ? "no run meets the assumptions, the reset among them"
            : "the reset cannot be true at first; try --reset-cycles 0";
          return settled(
            first,
            "vacuous",
            released.kind === "never" ? unmet : `the trigger is never true on a run ${where}`,
          );
        }
        if (goals.length === 1) return settled(first, "proved");
        const second = await scoped(outer, (signal, stop) => {
          this.loopSearches.add(stop);
          return search.reach(goesOn, { signal, likely: true, patience: LOOP_SEARCH_SECONDS });
        });
        const seconds = first.seconds + second.seconds;
        if (second.kind === "reached") return settled({ ...second, seconds }, "proved");
        if (second.kind === "never") {
          return settled(
            { ...second, seconds },
            "vacuous",
            "once it has started, no run goes on meeting the assumptions",
          );
        }
        if (outer.aborted) return settled({ ...second, seconds });
        for (const stop of this.loopSearches) stop();
        return settled(
          { ...first, seconds },
          "proved",
          "no endless run that meets the assumptions was found, nor ruled out",
        );
      },
    };
  }
}
