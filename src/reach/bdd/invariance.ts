import { TRUE } from "../../aig/index.js";
import type { System } from "../model.js";
import { atState, nextLiterals, type Renaming } from "../system.js";
import { orderedSpace } from "./relation.js";

/**
 * The index of the first renaming of states that changes the system's steps, or -1. The inputs are quantified away,
 * so it does not matter how they would have to be renamed. Every state is looked at, reachable or not.
 */
export function firstAsymmetry(system: System, renamings: readonly Renaming[], bytes: number): number {
  const aig = system.aig.clone();
  const next = nextLiterals(aig);
  const guards = [system.constraint, ...(system.tick === undefined ? [] : [aig.and(system.constraint, system.tick)])];
  const variants = renamings.map(([forth, back]) => ({
    next: atState(aig, atState(aig, forth, next), back),
    guards: atState(aig, forth, guards),
  }));
  const space = orderedSpace(aig, next, TRUE, system.numbers, bytes);
  const own = guards.map((guard) => space.relation(next, guard, Infinity));
  return variants.findIndex((variant) =>
    variant.guards.some((guard, index) => {
      const renamed = space.relation(variant.next, guard, Infinity);
      renamed.release();
      return renamed.parts[0] !== own[index].parts[0];
    }),
  );
}
