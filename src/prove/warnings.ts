import type { Binding } from "../bind/index.js";
import type { DesignSignal } from "../rtl/index.js";
import type { Claim } from "./options.js";
import { isInput } from "./product/buses.js";
import type { Product } from "./product/product.js";
import type { ProveResult } from "./results.js";

/** Signs that the claim is not the one that the user meant. */
export function warningsOf({ roles }: Product, claim: Claim, results: readonly ProveResult[]): string[] {
  const { netlist, proved, assumed } = roles;
  const inputsIn = ({ diagram, sources }: Binding<DesignSignal>): boolean[] =>
    [...sources].flatMap(([name, { signal }]) =>
      signal && !diagram.ambient.has(name) ? isInput(netlist, signal) : [],
    );
  const warnings = [...roles.notes];
  const fairness = [claim.fair, claim.weakFair, claim.strongFair].some((list) => list?.length);
  if (fairness && !proved.some(({ diagram }) => diagram.mustFinish)) {
    warnings.push("fairness has no effect, since no diagram to be proved says `must finish`");
  }
  for (const binding of assumed.filter((one) => inputsIn(one).includes(false) && !inputsIn(one).includes(true))) {
    const { diagram, scope, protocol } = binding;
    if (!protocol)
      warnings.push(
        `the assumed diagram ${diagram.name} names no input in ${scope}, so it may hide faults of the design`,
      );
  }
  for (const [index, binding] of proved.entries()) {
    const { name, party } = binding.diagram;
    if (results[index].verdict !== "fail" || binding.protocol || inputsIn(binding).includes(false)) continue;
    warnings.push(
      `${name} names only inputs of the design; if the environment obeys it, give --assume ${party ?? name}`,
    );
  }
  return warnings;
}
