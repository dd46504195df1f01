import { type Aig, type Literal, markCone, nodeOf, not, TRUE, words } from "../../aig/index.js";
import { findRandomRuns } from "../../engines/index.js";
import type { ClockEdge, Netlist } from "../../rtl/index.js";
import { addLatches, type Circuit, driveLatches, earlier } from "./circuit.js";

const PROBE_EFFORT = 1e6;

/** True until `step` has been true `count` times. */
function fewerThan(aig: Aig, count: number, step: Literal): Literal {
  const counter = addLatches(aig, 32 - Math.clz32(count));
  const fewer = words.less(aig, counter, words.constantWord(BigInt(count), counter.length));
  driveLatches(aig, counter, words.add(aig, counter, words.resize([], counter.length), aig.and(step, fewer)));
  return fewer;
}

/** A clock that the design makes may itself be held still by the reset, which then must not wait for it. */
function ticksInReset({ aig, step, abort }: Circuit): boolean {
  const again = aig.all([abort, step, earlier(aig, aig.and(step, earlier(aig, step)))]);
  return findRandomRuns(aig, [again], { accept: abort, buses: [] }, PROBE_EFFORT + 64 * aig.size).found.size > 0;
}

/** The first frames of a run, in which resets are held: until each clock has had so many edges. */
export class ResetHold {
  readonly holding: Literal;
  readonly clocks: readonly ClockEdge[];
  private readonly steps: readonly Literal[];

  /** `primary` has the edges of inputs by their steps; `derived` has the diagrams that step on any other clock. */
  constructor(
    private readonly aig: Aig,
    readonly cycles: number,
    primary: ReadonlyMap<Literal, ClockEdge>,
    derived: readonly (readonly [Circuit, ClockEdge])[],
  ) {
    const awaited = new Map(primary);
    for (const [circuit, clock] of derived) {
      if (!awaited.has(circuit.step) && ticksInReset(circuit)) awaited.set(circuit.step, clock);
    }
    this.clocks = [...awaited.values()];
    this.steps = awaited.size > 0 ? [...awaited.keys()] : [TRUE];
    this.holding = aig.any(this.steps.map((step) => fewerThan(aig, cycles, step)));
  }

  /** That a reset, whenever it comes, lasts until each clock has seen it. A diagram could not excuse a shorter one. */
  isSeenByAll(reset: Literal): Literal {
    const { aig, steps } = this;
    if (steps.includes(TRUE)) return TRUE;
    const [before, ...unseen] = addLatches(aig, 1 + steps.length);
    const begins = aig.and(reset, not(before));
    const stillUnseen = steps.map((step, index) => aig.and(aig.or(begins, unseen[index]), not(step)));
    driveLatches(aig, [before, ...unseen], [reset, ...stillUnseen]);
    return aig.or(reset, not(aig.any(unseen)));
  }
}

/** The inputs, or their inverses, that must be true for a conjunction to be. */
export function inputsForcedBy(aig: Aig, conjunction: Literal): Literal[] {
  const conjuncts = new Set([conjunction]);
  for (const literal of conjuncts) {
    const node = nodeOf(literal);
    if (aig.isGate(node) && literal === 2 * node) conjuncts.add(aig.left(node)).add(aig.right(node));
  }
  return [...conjuncts].filter((literal) => aig.isInput(nodeOf(literal)));
}

/** Whether the environment alone decides a literal, whatever the design's registers hold. */
export function isUpToInputs(aig: Aig, { registers }: Netlist, literal: Literal): boolean {
  const cone = markCone(aig, [literal]);
  return registers.every(({ bits }) => bits.every((bit) => !cone[nodeOf(bit)]));
}
