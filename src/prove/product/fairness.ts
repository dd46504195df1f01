// The runs that `--fair`, `--weak-fair` and `--strong-fair` leave for `must finish` to hold on.
import { type Literal, not, TRUE } from "../../aig/index.js";
import { InputError } from "../../base/index.js";
import type { Claim } from "../options.js";
import { bindCondition, type Condition, parseCondition } from "./conditions.js";
import { beforeLapses, type Lapse, lapsesOf } from "./environment.js";
import { both, EVERY_RUN, type Recurrence, strongFairness } from "./liveness.js";
import type { Product } from "./product.js";
import type { DesignBinding } from "./signals.js";

export type Fairness = { readonly text: string } & (
  | { readonly kind: "often"; readonly taken: Condition }
  | { readonly kind: "weak" | "strong"; readonly enabled: Condition; readonly taken: Condition }
);

export function parseFairness({ fair = [], weakFair = [], strongFair = [] }: Claim): Fairness[] {
  const often = (written: string): Fairness => ({
    kind: "often",
    text: `${written} is true again and again`,
    taken: parseCondition("--fair", written),
  });
  const pair = (kind: "weak" | "strong", written: string): Fairness => {
    const flag = `--${kind}-fair`;
    const [enabled, taken, extra] = written.split("->").map((side) => side.trim());
    if (!enabled || !taken || extra !== undefined) {
      throw new InputError(`${flag} ${written}: write it as "ENABLED -> TAKEN"`);
    }
    const premise = kind === "weak" ? "stays true" : "is true again and again";
    const text = `if ${enabled} ${premise}, ${taken} is true again and again`;
    return { kind, text, enabled: parseCondition(flag, enabled), taken: parseCondition(flag, taken) };
  };
  return [
    ...fair.map(often),
    ...weakFair.map((text) => pair("weak", text)),
    ...strongFair.map((text) => pair("strong", text)),
  ];
}

export interface FairRuns extends Recurrence {
  /** A condition whose queue has overflowed leaves out no run. */
  readonly lapses: readonly Lapse[];
}

/** The conditions as the diagram would read them, on its own steps. */
export function fairRuns(product: Product, all: readonly Fairness[], owner: DesignBinding): FairRuns {
  const { aig, roles, claim } = product;
  const { step } = product.circuitOf(owner);
  const lapses: Lapse[] = [];
  const holds = (condition: Condition): Literal => {
    const circuit = product.circuitOf(bindCondition(condition, owner, roles.space, claim));
    lapses.push(...lapsesOf(circuit, "a condition of fairness"));
    return circuit.begin;
  };
  const recurrences = all.map((fairness): Recurrence => {
    const taken = aig.and(step, holds(fairness.taken));
    if (fairness.kind === "often") return { always: TRUE, often: [taken] };
    const enabled = holds(fairness.enabled);
    if (fairness.kind === "strong") return strongFairness(aig, aig.and(step, enabled), taken);
    return { always: TRUE, often: [aig.or(taken, aig.and(step, not(enabled)))] };
  });
  const { always, often } = recurrences.reduce((a, b) => both(aig, a, b), EVERY_RUN);
  const lapsed = not(beforeLapses(aig, lapses));
  return { always: aig.or(lapsed, always), often: often.map((event) => aig.or(lapsed, event)), lapses };
}
