import { Aig, FALSE, not, TRUE, writeAiger } from "../../aig/index.js";
import { type Budget, MAX_RUN_STEPS, type Search, type State, type System } from "../model.js";
import { type Machine, machineOf } from "../system.js";
import type { BddManager } from "./manager.js";
import { type Bdd, GROUP } from "./nodes.js";
import { orderedSpace, PART_SIZE, type Relation, type Space } from "./relation.js";

/** A search that goes on for this many rounds may be following a counter, so it tries to double its stride. */
const FIRST_DOUBLING = 256;
const DOUBLING_NODES = 2 ** 17;

class BddSearch {
  private readonly space: Space;
  private readonly bdd: BddManager;
  private readonly steps: Relation;
  /** Takes one or more steps at once. */
  private stride: Relation;
  private readonly sets: Record<"first" | "live" | "reached" | "sought", Bdd>;

  constructor(
    private readonly machine: Machine,
    private readonly budget: Budget,
  ) {
    const { aig, next, constraint, numbers } = machine;
    const fixed = machine.first.flatMap((value, index) =>
      value > TRUE ? [] : aig.latches[index].literal ^ not(value),
    );
    const first = aig.all([...fixed, machine.start]);
    this.space = orderedSpace(aig, next, constraint, numbers, budget.bytes);
    this.bdd = this.space.bdd;
    this.steps = this.space.relation(next, constraint, PART_SIZE);
    this.stride = this.steps;
    const built = this.space.build([first, constraint]);
    this.sets = this.bdd.hold({ first: built[0], live: this.forSomeInput(built[1]), reached: FALSE, sought: FALSE });
  }

  run(): Search {
    const { bdd, sets, machine } = this;
    if (machine.goal !== undefined) return this.searchBack(machine.goal);
    const all = this.closure(sets.first, (states) => this.stride.after(states));
    sets.reached = all;
    sets.reached = bdd.run(() => bdd.and(all, sets.live));
    const states = this.count(sets.reached);
    if (machine.tick === undefined) return { states, found: false };

    const ticking = this.ticking(machine.aig.and(machine.tick, machine.constraint));
    sets.sought = not(this.closure(ticking, (set) => this.stride.before(set, sets.reached), states));
    sets.sought = bdd.run(() => bdd.and(sets.sought, sets.reached));
    return sets.sought === FALSE ? { states, found: false } : { states, found: true, path: this.pathToSought() };
  }

  /** Works back from the goal, which often takes far smaller diagrams than the reachable states do. */
  private searchBack(goal: number): Search {
    const { bdd, sets, space } = this;
    sets.sought = bdd.run(() => bdd.variable(space.state[goal]));
    const meetsFirst = (states: Bdd): boolean => bdd.run(() => bdd.and(states, sets.first)) !== FALSE;
    sets.reached = this.closure(sets.sought, (set) => (meetsFirst(set) ? FALSE : this.stride.before(set, TRUE)), 0n);
    if (meetsFirst(sets.reached)) return { states: 0n, found: true, path: this.pathToSought() };
    const aig = new Aig();
    const state = space.state.map(() => aig.addInput());
    const safe = bdd.toGates(not(sets.reached), aig, (variable) => state[variable / GROUP]);
    return { states: 0n, found: false, invariant: writeAiger(aig, { outputs: [safe] }) };
  }

  private forSomeInput(steps: Bdd): Bdd {
    const { bdd } = this;
    return bdd.run(() => bdd.andExists(steps, TRUE, bdd.cube(this.space.inputs)));
  }

  /** The reached states with such a step to a state from which the run can go on. */
  private ticking(guard: number): Bdd {
    const { bdd, sets, space } = this;
    if (sets.live !== TRUE) return space.relation(this.machine.next, guard, PART_SIZE).before(sets.live, sets.reached);
    const held = space.build([guard]);
    held[0] = this.forSomeInput(held[0]);
    return bdd.run(() => bdd.and(held[0], sets.reached));
  }

  private count(states: Bdd): bigint {
    const { bdd, space } = this;
    const counted = new Set(this.machine.counted.map((index) => space.state[index]));
    const hidden = space.state.filter((variable) => !counted.has(variable));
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
        held.frontier = size > this.space.state.length && bdd.size(all) < leeway * size ? all : fresh;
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
    const { state } = this.space;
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
export function searchWithBdds(system: System, budget: Budget): Search {
  return new BddSearch(machineOf(system), budget).run();
}
