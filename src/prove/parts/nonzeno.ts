import { not } from "../../aig/index.js";
import { checkNonZeno, NoAnswer } from "../../reach/index.js";
import type { Run } from "../../rtl/index.js";
import { parseCondition } from "../product/fairness.js";
import type { Entry, Product } from "../product/product.js";

export interface TimeCheck {
  /** Absent if undecided. */
  readonly nonzeno?: boolean;
  /** To a state where time is stuck. */
  readonly run?: Run;
  /** The diagrams whose own `tick` is what was checked. */
  readonly covers: ReadonlySet<Entry>;
  readonly warnings: readonly string[];
}

/** Binds `--nonzeno` in each diagram with a tick, and gives the function that checks it. A reset is no way out. */
export function planTimeCheck(product: Product, text: string): (signal: AbortSignal) => Promise<TimeCheck> {
  const { aig, entries, roles } = product;
  const condition = parseCondition("--nonzeno", text);
  const timed = entries.filter(({ binding }) => binding.diagram.tick);
  const questions = (timed.length > 0 ? timed : entries.slice(0, 1)).map((entry) => {
    const { step, abort, tick } = entry.subject.circuit;
    const advances = product.condition(condition, entry.binding);
    return { entry, literal: aig.and(step, advances), isTick: advances === aig.and(not(abort), tick) };
  });
  const covers = new Set(questions.filter(({ isTick }) => isTick).map(({ entry }) => entry));
  const warnings = timed
    .filter((entry) => !covers.has(entry))
    .map(
      ({ binding: { diagram } }) =>
        `--nonzeno ${text} is not the tick of ${diagram.name}, which is ${diagram.written.tick}`,
    );

  return async (signal) => {
    for (const [index, { entry, literal }] of questions.entries()) {
      if (questions.findIndex((other) => other.literal === literal && other.entry.setting === entry.setting) < index)
        continue;
      const constraints = [entry.setting.environment.current.now, not(entry.setting.wasted)];
      try {
        const { nonzeno, run } = await checkNonZeno(aig.clone(), literal, {
          constraints,
          netlist: roles.netlist,
          signal,
        });
        if (!nonzeno) return { nonzeno, run, covers, warnings };
      } catch (error) {
        if (!(error instanceof NoAnswer)) throw error;
        return { covers, warnings: [...warnings, `--nonzeno ${text} has no answer: ${error.message}`] };
      }
    }
    return { nonzeno: true, covers, warnings };
  };
}
