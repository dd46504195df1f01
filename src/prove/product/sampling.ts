import { type Aig, type Literal, markCone, nodeOf, not, TRUE } from "../../aig/index.js";
import { InputError } from "../../base/index.js";
import type { Binding } from "../../bind/index.js";
import { formatPlace } from "../../diagram/index.js";
import { copyGates } from "../../engines/index.js";
import { type ClockEdge, type DesignSignal, type Netlist, type Run, stepsOn } from "../../rtl/index.js";

export function clockOf({ diagram, sources }: Binding<DesignSignal>): ClockEdge {
  const source = diagram.clock && sources.get(diagram.clock.signal);
  if (!diagram.clock || !source?.signal) {
    const cause = diagram.clock ? "has a constant for its clock" : "has no clock";
    throw new InputError(
      `${formatPlace(diagram.place)}: diagram ${diagram.name} ${cause}, and RTL has no delays to prove times on\n` +
        "  help: add `clock posedge NAME` and count cycles, or check it on a dump with rtd check",
    );
  }
  const rising = (diagram.clock.edge === "posedge") !== Boolean(source.inverted);
  return { signal: source.signal, bit: 0, edge: rising ? "posedge" : "negedge" };
}

export function stepsWithDesign(binding: Binding<DesignSignal>): boolean {
  const { signal, edge } = clockOf(binding);
  return stepsOn(signal, edge);
}

/**
 * Says on which frames of the graph a clock has an edge, and what is sampled then. In a fine-grained model an edge lies
 * between two frames. It counts for the earlier one if every clock can be foreseen from the state; otherwise for the
 * later one, with each sampled bit delayed by a latch.
 */
export class Sampler {
  /** The sampled values on this frame are the design's. */
  readonly valid: Literal;
  private readonly delays: Map<Literal, Literal> | undefined;
  private readonly onNextFrame: ((literal: Literal) => Literal) | undefined;

  constructor(
    private readonly aig: Aig,
    private readonly netlist: Netlist,
    clocks: readonly ClockEdge[],
  ) {
    this.valid = TRUE;
    if (netlist.clock) return;
    const cone = markCone(
      aig,
      clocks.map(({ signal, bit }) => signal.bits[bit]),
      false,
    );
    if (aig.inputs.some((input) => cone[nodeOf(input)])) {
      this.delays = new Map();
      this.valid = aig.addLatch(0);
      aig.setNext(this.valid, TRUE);
    } else {
      const nextState = aig.latches.map(({ next }) => next);
      this.onNextFrame = copyGates(netlist.aig, aig, aig.inputs, nextState, cone);
    }
  }

  sample(literal: Literal): Literal {
    if (!this.delays || literal <= TRUE) return literal;
    const positive = literal & ~1;
    const latch = this.delays.get(positive) ?? this.aig.addLatch(0);
    this.aig.setNext(latch, positive);
    this.delays.set(positive, latch);
    return latch ^ (literal & 1);
  }

  step({ signal, bit, edge }: ClockEdge): Literal {
    if (this.netlist.clock) return TRUE;
    const level = edge === "posedge" ? signal.bits[bit] : not(signal.bits[bit]);
    return this.aig.all([this.valid, not(this.sample(level)), this.onNextFrame?.(level) ?? level]);
  }

  /** The frame whose time in a dump is that of a step on this one. */
  frameOfEdge(frame: number): number {
    return this.onNextFrame ? frame + 1 : frame;
  }

  /** Extends a run so that a dump of it has its last edge. */
  withLastEdge(run: Run): Run {
    return this.onNextFrame ? { ...run, inputs: [...run.inputs, ...run.inputs.slice(-1)] } : run;
  }
}
