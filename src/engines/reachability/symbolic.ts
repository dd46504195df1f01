// The BDD engine: the fixed-point search, the inputs along a path, and the proof that a symmetry holds.

import type { Run } from "../../aig/index.js";
import {
  Aig,
  type Bdd,
  BddEncoding,
  BddManager,
  bestEncoding,
  candidateOrders,
  FALSE,
  GROUP,
  not,
  PART_SIZE,
  type Relation,
  TRUE,
  words,
  writeAiger,
} from "../../aig/index.js";
import {
  atState,
  type Budget,
  latchLiterals,
  MAX_RUN_STEPS,
  nextLiterals,
  type ReducedSystem,
  type Renaming,
  reduceSystem,
  type SearchResult,
  type State,
  type System,
} from "./system.js";

/** A search that goes on for this many rounds may be following a counter, so it tries to double its stride. */
const FIRST_DOUBLING = 256;
const DOUBLING_NODES = 2 ** 17;

class BddSearch {
  private readonly encoding: BddEncoding;
  private readonly bdd: BddManager;
  private readonly steps: Relation;
  /** Takes one or more steps at once. */
  private stride: Relation;
  private readonly sets: Record<"first" | "live" | "reached" | "sought", Bdd>;

  constructor(
    private readonly reduced: ReducedSystem,
    private readonly budget: Budget,
  ) {
    const { aig, next, constraint, numbers } = reduced;
    const fixed = reduced.first.flatMap((value, index) =>
      value > TRUE ? [] : aig.latches[index].literal ^ not(value),
    );
    const first = aig.all([...fixed, reduced.start]);
    this.encoding = bestEncoding(aig, next, constraint, numbers, budget.bytes);
    this.bdd = this.encoding.bdd;
    this.steps = this.encoding.relation(next, constraint, PART_SIZE);
    this.stride = this.steps;
    const built = this.encoding.build([first, constraint]);
    this.sets = this.bdd.hold({ first: built[0], live: this.forSomeInput(built[1]), reached: FALSE, sought: FALSE });
  }

  run(): SearchResult {
    const { bdd, sets, reduced } = this;
    if (reduced.goal !== undefined) return this.searchBack(reduced.goal);
    const all = this.closure(sets.first, (states) => this.stride.after(states));
    sets.reached = all;
    sets.reached = bdd.run(() => bdd.and(all, sets.live));
    const states = this.count(sets.reached);
    if (reduced.tick === undefined) return { states, found: false };

    const ticking = this.ticking(reduced.aig.and(reduced.tick, reduced.constraint));
    sets.sought = not(this.closure(ticking, (set) => this.stride.before(set, sets.reached), states));
    sets.sought = bdd.run(() => bdd.and(sets.sought, sets.reached));
    return sets.sought === FALSE ? { states, found: false } : { states, found: true, path: this.pathToSought() };
  }

  /** Works back from the goal, which often takes far smaller diagrams than the reachable states do. */
  private searchBack(goal: number): SearchResult {
    const { bdd, sets, encoding } = this;
    sets.sought = bdd.run(() => bdd.variable(encoding.state[goal]));
    const meetsFirst = (states: Bdd): boolean => bdd.run(() => bdd.and(states, sets.first)) !== FALSE;
    sets.reached = this.closure(sets.sought, (set) => (meetsFirst(set) ? FALSE : this.stride.before(set, TRUE)), 0n);
    if (meetsFirst(sets.reached)) return { states: 0n, found: true, path: this.pathToSought() };
    const aig = new Aig();
    const state = encoding.state.map(() => aig.addInput());
    const safe = bdd.toGates(not(sets.reached), aig, (variable) => state[variable / GROUP]);
    return { states: 0n, found: false, invariant: writeAiger(aig, { outputs: [safe] }) };
  }

  private forSomeInput(steps: Bdd): Bdd {
    const { bdd } = this;
    return bdd.run(() => bdd.andExists(steps, TRUE, bdd.cube(this.encoding.inputs)));
  }

  /** The reached states with such a step to a state from which the run can go on. */
  private ticking(guard: number): Bdd {
    const { bdd, sets, encoding } = this;
    if (sets.live !== TRUE)
      return encoding.relation(this.reduced.next, guard, PART_SIZE).before(sets.live, sets.reached);
    const held = encoding.build([guard]);
    held[0] = this.forSomeInput(held[0]);
    return bdd.run(() => bdd.and(held[0], sets.reached));
  }

  private count(states: Bdd): bigint {
    const { bdd, encoding } = this;
    const counted = new Set(this.reduced.counted.map((index) => encoding.state[index]));
    const hidden = encoding.state.filter((variable) => !counted.has(variable));
    const views = bdd.run(() => bdd.andExists(states, TRUE, bdd.cube(hidden)));
    return bdd.count(views, [...counted]);
  }

  /** The least set that holds `seed` and what `step` makes of it. `known` is the count, once the search is past it. */
  private closure(seed: Bdd, step: (states: Bdd) => Bdd, known?: bigint): Bdd {
    const { bdd } = this;
    const held = bdd.hold({ all: seed, frontier: seed });
    const leeway = known === undefined ? 1 : 4;
    let doubleAt = FIRST_DOUBLING;
    for (let round = 1; held.frontier !== FALSE; round++) {
      held.frontier = step(held.frontier);
      bdd.run(() => {
        const fresh = bdd.and(held.frontier, not(held.all));
        const all = bdd.or(held.all, fresh);
        // Stepping from the whole set finds the same, and it is often the more regular of the two.
        const size = bdd.size(fresh);
        held.frontier = size > this.encoding.state.length && bdd.size(all) < leeway * size ? all : fresh;
        held.all = all;
      });
      if (round === doubleAt) {
        const doubled = this.stride.doubled(DOUBLING_NODES * Math.ceil(Math.sqrt(round / FIRST_DOUBLING)));
        if (doubled && this.stride !== this.steps) this.stride.release();
        this.stride = doubled ?? this.stride;
        doubleAt += doubled ? 1 : round;
      }
      this.budget.progress(() => ({
        states: known ?? this.count(held.all),
        detail: `${known === undefined ? "" : "backward "}round ${round}, ${bdd.nodeCount.toLocaleString("en")} nodes`,
      }));
    }
    bdd.release(held);
    return held.all;
  }

  private pathToSought(): State[] | undefined {
    const { bdd, sets, steps } = this;
    const { state } = this.encoding;
    const rings = bdd.hold([sets.first]);
    const held = bdd.hold({ seen: sets.first, stepped: FALSE, ends: FALSE });
    for (let ring = sets.first; ; rings.push(ring)) {
      held.ends = bdd.run(() => bdd.and(ring, sets.sought));
      if (held.ends !== FALSE) break;
      if (rings.length === MAX_RUN_STEPS) return undefined;
      held.seen = bdd.run(() => bdd.or(held.seen, ring));
      held.stepped = steps.after(ring);
      ring = bdd.run(() => bdd.and(held.stepped, not(held.seen)));
    }
    const path = [bdd.pick(held.ends, state)];
    for (let index = rings.length - 2; index >= 0; index--) {
      held.ends = bdd.run(() => bdd.cube(state, path.at(-1)));
      path.push(bdd.pick(steps.before(held.ends, rings[index]), state));
    }
    return path.reverse();
  }
}

/** Searches sets of states at once, so wide inputs and registers cost little. */
export function searchWithBdds(system: System, budget: Budget): SearchResult {
  return new BddSearch(reduceSystem(system), budget).run();
}

/**
 * Finds inputs that take the design along a path, with a last step in the path's last state. Under a symmetry the
 * path jumps between states that stand for others, and the run goes through states that they stand for.
 */
export function runAlong(system: System, path: readonly State[], bytes: number): Run {
  const { aig, next, constraint, numbers } = reduceSystem(system);
  const own = nextLiterals(aig);
  const first = aig.latches.map(({ init, literal }) => init ?? literal);
  const isFirst = words.equal(aig, atState(aig, first, system.canonical ?? latchLiterals(aig)), [...path[0]]);
  const [order] = candidateOrders(aig, own, numbers);
  const bdd = new BddManager(order, bytes);
  const encoding = new BddEncoding(aig, bdd);
  const firstValues = (free: State): State => Uint8Array.from(aig.latches, ({ init }, index) => init ?? free[index]);
  let latches = firstValues(path[0]);
  // A shift moves free registers by the first value of its base.
  if (encoding.build([isFirst], latches)[0] === FALSE)
    latches = firstValues(bdd.pick(encoding.build([isFirst])[0], encoding.state));
  let state = latches;
  const inputs = path.map((_, step) => {
    const target = path[step + 1] ?? [];
    const built = encoding.build([...own, constraint, ...Array.from(target, (bit, at) => next[at] ^ bit ^ 1)], state);
    const values = bdd.run(() => {
      const choices = built.slice(own.length).reduce((all, wanted) => bdd.and(all, wanted));
      if (choices === FALSE) throw new Error(`the path does not replay at step ${step}`);
      const chosen = bdd.pick(choices, encoding.inputs);
      const point = bdd.cube(encoding.inputs, chosen);
      state = Uint8Array.from(own, (_, at) => Number(bdd.and(built[at], point) !== FALSE));
      return chosen;
    });
    bdd.release(built);
    return values;
  });
  return { latches, inputs };
}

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
  const encoding = bestEncoding(aig, next, TRUE, system.numbers, bytes);
  const own = guards.map((guard) => encoding.relation(next, guard, Infinity));
  return variants.findIndex((variant) =>
    variant.guards.some((guard, index) => {
      const renamed = encoding.relation(variant.next, guard, Infinity);
      renamed.release();
      return renamed.parts[0] !== own[index].parts[0];
    }),
  );
}
