// `--nonzeno`: from every reachable state, time can advance again without a reset.
import { not, type Run } from "../aig/index.js";
import { checkNonZeno, NoAnswer } from "../engines/index.js";
import { wordsOf } from "../rtl/index.js";
import type { ProofPlan } from "./plan.js";
import { bindCondition, parseCondition } from "./product/conditions.js";

export interface TimeCheck {
  /** Absent if undecided. */
  readonly nonzeno?: boolean;
  /** To a state where time is stuck. */
  readonly run?: Run;
  /** The positions of the diagrams whose own `tick` is what was checked. */
  readonly covers: ReadonlySet<number>;
  readonly warnings: readonly string[];
}

/** Binds the signal in each diagram with a tick, and gives the function that checks it. */
export function planTimeCheck(
  { product, diagrams }: ProofPlan,
  text: string,
): (signal: AbortSignal) => Promise<TimeCheck> {
  const { aig, roles, claim } = product;
  const condition = parseCondition("--nonzeno", text);
  const timed = diagrams.filter(({ binding }) => binding.diagram.tick);
  const questions = (timed.length > 0 ? timed : diagrams.slice(0, 1)).map((target) => {
    const { step, abort, tick } = target.subject.circuit;
    const advances = product.circuitOf(bindCondition(condition, target.binding, roles.space, claim)).begin;
    return { target, literal: aig.and(step, advances), isTick: advances === aig.and(not(abort), tick) };
  });
  const covers = new Set(questions.filter(({ isTick }) => isTick).map(({ target }) => diagrams.indexOf(target)));
  const warnings = timed
    .filter((target) => !covers.has(diagrams.indexOf(target)))
    .map(
      ({ binding: { diagram } }) =>
        `--nonzeno ${text} is not the tick of ${diagram.name}, which is ${diagram.written.tick}`,
    );
  const distinct = questions.filter(
    ({ target, literal }, index) =>
      questions.findIndex((other) => other.literal === literal && other.target.environment === target.environment) ===
      index,
  );

  return async (signal) => {
    for (const { target, literal } of distinct) {
      const { system, resetsAgain } = target.environment;
      const options = { constraints: [...system.constraints, not(resetsAgain)], words: wordsOf(roles.netlist), signal };
      try {
        const { nonzeno, run } = await checkNonZeno(aig.clone(), literal, options);
        if (!nonzeno) return { nonzeno, run, covers, warnings };
      } catch (error) {
        if (!(error instanceof NoAnswer)) throw error;
        return { covers, warnings: [...warnings, `--nonzeno ${text} has no answer: ${error.message}`] };
      }
    }
    return { nonzeno: true, covers, warnings };
  };
}
