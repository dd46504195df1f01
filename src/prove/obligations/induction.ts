// `--inductive`: a rule holds once reset ends, and every step from any state where it holds keeps it.
import { type Aig, type Literal, markCone, nodeOf, not, TRUE } from "../../aig/index.js";
import { InputError } from "../../base/index.js";
import { formatPlace } from "../../diagram/index.js";
import { type Answer, ModelChecker } from "../../engines/index.js";
import { earlier, previous } from "../product/latches.js";
import type { Product } from "../product/product.js";
import { type Obligation, refuted, settled } from "./obligation.js";
import type { Subject } from "./subject.js";

function vet({ roles }: Product, { circuit: { automaton } }: Subject): void {
  const { diagram, mostOpen, capacities } = automaton;
  const refuse = (reason: string): never => {
    throw new InputError(`${formatPlace(diagram.place)}: --inductive cannot take diagram ${diagram.name}, ${reason}`);
  };
  if (mostOpen > 0) refuse("which has labels after start; it takes rules about one step");
  if (!roles.netlist.clock) refuse("since it and the design do not step on one edge of one clock");
  if (capacities.length > 0) refuse("which has a queue");
}

/** A copy of the graph in which the latches that `isFreed` picks start with any values. */
function freeing(source: Aig, isFreed: (latch: Literal) => boolean): Aig {
  const aig = source.clone();
  for (const [index, latch] of aig.latches.entries()) {
    if (isFreed(latch.literal)) aig.latches[index] = { ...latch, init: undefined };
  }
  return aig;
}

export function inductionObligations(product: Product, subject: Subject): Obligation[] {
  vet(product, subject);
  const { aig, hold } = product;
  const shown = subject.reallyDoes((move) => move.fails);
  // A reset excuses the diagram, but an induction has to carry the rule through it.
  const broken = subject.circuit.failsButForReset();
  const early = not(earlier(aig, not(hold.holding)));
  const unshowable = "it breaks only during reset, or after a history that no dump of two steps has";

  const base: Obligation = {
    kind: "base",
    name: "holds at first",
    probes: () => [aig.and(early, shown)],
    async settle(search, effort) {
      const answer = await search.reach(aig.and(early, shown), effort);
      if (answer.kind === "reached") return refuted(answer, { run: answer.run });
      const general =
        answer.kind === "never" ? await search.reach(aig.all([early, not(hold.holding), broken]), effort) : answer;
      return general.kind === "reached" ? settled(general, "unknown", unshowable) : settled(general);
    },
  };
  const step: Obligation = {
    kind: "step",
    name: "kept by every step",
    probes: () => [broken],
    async settle({ checker }, effort) {
      const onSecondStep = (goal: Literal, isFreed: (latch: Literal) => boolean): Promise<Answer> => {
        const freed = freeing(aig, isFreed);
        const heldAtFirst = previous(freed, freed.and(not(previous(freed, TRUE)), not(broken)));
        const system = { aig: freed, constraints: checker.system.constraints };
        return new ModelChecker(system, checker.scheduler).decide(freed.and(heldAtFirst, goal), effort);
      };
      const general = await onSecondStep(broken, () => true);
      if (general.kind !== "reached") return settled(general);
      const resetCounter = markCone(aig, [hold.holding]);
      const designSize = product.roles.netlist.aig.size;
      const answer = await onSecondStep(
        shown,
        (latch) => nodeOf(latch) < designSize || resetCounter[nodeOf(latch)] === 1,
      );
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
