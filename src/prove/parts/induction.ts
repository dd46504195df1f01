import { type Aig, type Literal, markCone, nodeOf, not, TRUE } from "../../aig/index.js";
import { InputError } from "../../base/index.js";
import { formatPlace } from "../../diagram/index.js";
import type { Answer, Goal } from "../../engines/index.js";
import { Solver } from "../../engines/index.js";
import { earlier } from "../product/circuit.js";
import type { Constraints } from "../product/environment.js";
import type { Entry, Product } from "../product/product.js";
import { isOneStep } from "../product/trackers.js";
import { type Obligation, refuted, settled } from "./obligation.js";

function vet({ roles }: Product, { binding: { diagram }, subject }: Entry): void {
  const refusal = `${formatPlace(diagram.place)}: --inductive cannot take diagram ${diagram.name}`;
  if (!isOneStep(subject.circuit)) {
    throw new InputError(`${refusal}, which has labels after start; it takes rules about one step`);
  }
  if (!roles.netlist.clock)
    throw new InputError(`${refusal}, since it and the design do not step on one edge of one clock`);
  if (subject.circuit.exceeded.length > 0) throw new InputError(`${refusal}, which has a queue`);
}

/** Whether the goal can be met on the second step from any values of the latches that `isFreed` picks. */
function secondStep(
  source: Aig,
  { now }: Constraints,
  held: Literal,
  goal: Literal,
  isFreed: (latch: Literal) => boolean,
): [Aig, Literal] {
  const aig = source.clone();
  for (const [index, latch] of aig.latches.entries()) {
    if (isFreed(latch.literal)) aig.latches[index] = { ...latch, init: undefined };
  }
  const heldAtFirst = aig.addLatch(0);
  aig.setNext(heldAtFirst, aig.all([not(earlier(aig, TRUE)), now, held]));
  return [aig, aig.all([heldAtFirst, now, goal])];
}

/** That the rule holds once reset ends, and that every step from any state where it holds keeps it. */
export function inductionObligations(product: Product, entry: Entry): Obligation[] {
  vet(product, entry);
  const { aig } = product;
  const { subject, setting } = entry;
  const shown = subject.exact().some((move) => move.fails);
  // A reset excuses the diagram, but an induction has to carry the rule through it.
  const broken = subject.circuit.failsButForReset();
  const early = not(earlier(aig, not(setting.holding)));
  const baseShown: Goal = ({ throughout }) => aig.all([throughout, early, shown]);
  const baseBroken: Goal = ({ throughout }) => aig.all([throughout, early, not(setting.holding), broken]);
  const unshowable = "it breaks only during reset, or after a history that no dump of two steps has";

  const base: Obligation = {
    kind: "base",
    name: "holds at first",
    probes: () => [],
    async settle(search, signal) {
      const answer = await search.reach(baseShown, { signal });
      if (answer.kind === "reached") return refuted(answer, { run: answer.run });
      const general = answer.kind === "never" ? await search.reach(baseBroken, { signal }) : answer;
      return general.kind === "reached" ? settled(general, "unknown", unshowable) : settled(general);
    },
  };
  const step: Obligation = {
    kind: "step",
    name: "kept by every step",
    probes: () => [],
    async settle({ solver }, signal) {
      const solve = (goal: Literal, isFreed: (latch: Literal) => boolean): Promise<Answer> => {
        const [freed, reached] = secondStep(aig, setting.environment.current, not(broken), goal, isFreed);
        return new Solver(solver.engines, freed).solve(reached, { signal });
      };
      const general = await solve(broken, () => true);
      if (general.kind !== "reached") return settled(general);
      const resetCounter = markCone(aig, [setting.holding]);
      const designSize = product.roles.netlist.aig.size;
      const answer = await solve(shown, (latch) => nodeOf(latch) < designSize || resetCounter[nodeOf(latch)] === 1);
      if (answer.kind !== "reached")
        return settled(answer, "unknown", answer.kind === "never" ? unshowable : undefined);
      return refuted(
        answer,
        { run: answer.run },
        "the step starts from a state that obeys the rule, but may be unreachable",
      );
    },
  };
  return [base, step];
}
