// When clocks tick in a product, what diagrams sample then, and how long resets last.
import { type Aig, copyGates, type Literal, markCone, nodeOf, not, type Run, TRUE } from "../../aig/index.js";
import { cached, InputError } from "../../base/index.js";
import { formatPlace } from "../../diagram/index.js";
import { simulate } from "../../engines/index.js";
import type { ClockEdge, Netlist } from "../../rtl/index.js";
import type { AutomatonCircuit } from "./circuit.js";
import { addLatches, bitLength, driveLatches, earlier, increment, isBelow, previous } from "./latches.js";
import type { DesignBinding } from "./signals.js";

export function clockOf({ diagram, sources }: DesignBinding): ClockEdge {
  const source = diagram.clock && sources.get(diagram.clock.signal);
  if (!diagram.clock || !source || "constant" in source) {
    const cause = diagram.clock ? "has a constant for its clock" : "has no clock";
    throw new InputError(
      `${formatPlace(diagram.place)}: diagram ${diagram.name} ${cause}, and RTL has no delays to prove times on\n` +
        "  help: add `clock posedge NAME` and count cycles, or check it on a dump with rtd check",
    );
  }
  const rising = (diagram.clock.edge === "posedge") !== Boolean(source.inverted);
  return { signal: source.signal, bit: source.select?.offset ?? 0, edge: rising ? "posedge" : "negedge" };
}

/**
 * Says on which frames of the graph a clock has an edge, and what is sampled then. In a fine-grained model an edge lies
 * between two frames. It counts for the earlier one if every clock can be foreseen from the state; otherwise for the
 * later one, with each sampled bit delayed by a latch.
 */
export class Sampler {
  /** The sampled values on this frame are the design's. */
  readonly valid: Literal = TRUE;
  private readonly before = new Map<Literal, Literal>();
  private readonly onNextFrame: ((literal: Literal) => Literal) | undefined;

  constructor(
    private readonly aig: Aig,
    private readonly netlist: Netlist,
    clocks: readonly ClockEdge[],
  ) {
    if (netlist.clock) return;
    const levels = clocks.map(({ signal, bit }) => signal.bits[bit]);
    const cone = markCone(aig, levels, false);
    const nextState = aig.latches.map(({ next }) => next);
    if (aig.inputs.some((input) => cone[nodeOf(input)])) this.valid = this.previous(TRUE);
    else this.onNextFrame = copyGates(netlist.aig, aig, [...aig.inputs], nextState);
  }

  sample(literal: Literal): Literal {
    return this.valid === TRUE || literal <= TRUE ? literal : this.previous(literal & ~1) ^ (literal & 1);
  }

  step({ signal, bit, edge }: ClockEdge): Literal {
    if (this.netlist.clock) return TRUE;
    const level = edge === "posedge" ? signal.bits[bit] : not(signal.bits[bit]);
    return this.aig.all([this.valid, not(this.sample(level)), this.onNextFrame?.(level) ?? level]);
  }

  /** That these bits are as they were on the frame before, unless one of the clocks had its edge between the two. */
  changesOnlyAt(bits: readonly Literal[], clocks: readonly ClockEdge[]): Literal {
    const { aig } = this;
    const step = aig.any(clocks.map((clock) => this.step(clock)));
    const changed = aig.any(bits.map((bit) => aig.xor(bit & ~1, this.previous(bit & ~1))));
    return aig.any([not(this.previous(TRUE)), this.onNextFrame ? this.previous(step) : step, not(changed)]);
  }

  /** The frame whose time in a dump is that of a step on this one. */
  frameOfEdge(frame: number): number {
    return this.onNextFrame ? frame + 1 : frame;
  }

  /** Extends a run so that a dump of it has its last edge. */
  withLastEdge(run: Run): Run {
    return this.onNextFrame ? { ...run, inputs: [...run.inputs, ...run.inputs.slice(-1)] } : run;
  }

  private previous(literal: Literal): Literal {
    return cached(this.before, literal, () => previous(this.aig, literal));
  }
}

const PROBE_EFFORT = 1e6;

/** A clock that the design makes may itself be held still by the reset, which then must not wait for it. */
function ticksInReset({ aig, step, reset }: AutomatonCircuit): boolean {
  const again = aig.all([reset, step, earlier(aig, aig.and(step, earlier(aig, step)))]);
  return simulate({ aig, constraints: [reset] }, [again], { effort: PROBE_EFFORT + 64 * aig.size }).found.size > 0;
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
    derived: readonly (readonly [AutomatonCircuit, ClockEdge])[],
  ) {
    const awaited = new Map(primary);
    for (const [circuit, clock] of derived) {
      if (!awaited.has(circuit.step) && ticksInReset(circuit)) awaited.set(circuit.step, clock);
    }
    this.clocks = [...awaited.values()];
    this.steps = awaited.size > 0 ? [...awaited.keys()] : [TRUE];
    this.holding = aig.any(this.steps.map((step) => this.awaitsEdges(step)));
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

  private awaitsEdges(step: Literal): Literal {
    const { aig, cycles } = this;
    const edges = addLatches(aig, bitLength(cycles));
    const awaits = isBelow(aig, edges, cycles);
    driveLatches(aig, edges, increment(aig, edges, aig.and(step, awaits)));
    return awaits;
  }
}
