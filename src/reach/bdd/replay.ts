import { FALSE, words } from "../../aig/index.js";
import type { Run } from "../../rtl/index.js";
import type { State, System } from "../model.js";
import { atState, latchLiterals, machineOf, nextLiterals } from "../system.js";
import { BddManager } from "./manager.js";
import { candidateOrders } from "./order.js";
import { Space } from "./relation.js";

/**
 * Finds inputs that take the design along a path, with a last step in the path's last state. Under a symmetry the
 * path jumps between states that stand for others, and the run goes through states that they stand for.
 */
export function runAlong(system: System, path: readonly State[], bytes: number): Run {
  const { aig, next, constraint, numbers } = machineOf(system);
  const own = nextLiterals(aig);
  const first = aig.latches.map(({ init, literal }) => init ?? literal);
  const isFirst = words.equal(aig, atState(aig, first, system.canonical ?? latchLiterals(aig)), [...path[0]]);
  const [order] = candidateOrders(aig, own, numbers);
  const bdd = new BddManager(order, bytes);
  const space = new Space(aig, bdd);
  const firstValues = (free: State): State => Uint8Array.from(aig.latches, ({ init }, index) => init ?? free[index]);
  let latches = firstValues(path[0]);
  // A shift moves free registers by the first value of its base.
  if (space.build([isFirst], latches)[0] === FALSE)
    latches = firstValues(bdd.pick(space.build([isFirst])[0], space.state));
  let state = latches;
  const inputs = path.map((_, step) => {
    const target = path[step + 1] ?? [];
    const built = space.build([...own, constraint, ...Array.from(target, (bit, at) => next[at] ^ bit ^ 1)], state);
    const values = bdd.run(() => {
      const choices = built.slice(own.length).reduce((all, wanted) => bdd.and(all, wanted));
      if (choices === FALSE) throw new Error(`the path does not replay at step ${step}`);
      const chosen = bdd.pick(choices, space.inputs);
      const point = bdd.cube(space.inputs, chosen);
      state = Uint8Array.from(own, (_, at) => Number(bdd.and(built[at], point) !== FALSE));
      return chosen;
    });
    bdd.release(built);
    return values;
  });
  return { latches, inputs };
}
