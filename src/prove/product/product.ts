// The product: the design and the automata of all its diagrams in one graph. What is assumed of its runs is in
// environment.ts, and what is asked of them in ../obligations.
import { type Aig, type Literal, nodeOf } from "../../aig/index.js";
import { compile, type Logic, sizeAutomaton, substitute } from "../../automata/index.js";
import { cached } from "../../base/index.js";
import type { ClockEdge } from "../../rtl/index.js";
import type { Claim } from "../options.js";
import { AutomatonCircuit } from "./circuit.js";
import { clockOf, ResetHold, Sampler } from "./clocks.js";
import { History } from "./history.js";
import type { Roles } from "./roles.js";
import { bitsOf, type DesignBinding, shapesOf } from "./signals.js";

/**
 * How much of what diagrams remember a product keeps. The sizes that suit any dump make a proof far harder than most
 * designs need, so it is tried with less. Runs are cut off where that is too little, and the cut is checked or stated.
 */
export interface Precision {
  /** The depth of the queues, and the top of the counters, in a user's diagrams. */
  readonly queues: number;
  readonly counters: number;
  /** Both, in the rules of buses, or in every diagram if the claim sets `outstanding`. */
  readonly outstanding: number;
  /** How many overlapping transactions of an assumed diagram are told apart. Any more bind the inputs in no way. */
  readonly slots: number;
}

export type Cut = Exclude<keyof Precision, "slots">;

export const AS_WRITTEN: Precision = { queues: Infinity, counters: Infinity, outstanding: Infinity, slots: 4 };

export class Product {
  readonly aig: Aig;
  readonly sampler: Sampler;
  readonly hold: ResetHold;
  /** On which frames each input that clocks the design or a diagram has its edge. */
  readonly clockSteps: readonly Literal[];
  private readonly circuits = new Map<DesignBinding, AutomatonCircuit>();
  private readonly history: History;

  constructor(
    readonly roles: Roles,
    readonly claim: Claim,
    readonly precision: Precision,
  ) {
    const { netlist, proved, assumed, flows } = roles;
    this.aig = netlist.aig.clone();
    this.history = new History(this.aig);
    const bindings = [...proved, ...assumed, ...flows.flatMap(({ from, to }) => [from.binding, to.binding])];
    const clocks = [...netlist.clocks, ...bindings.map(clockOf)];
    this.sampler = new Sampler(this.aig, netlist, clocks);

    const ports = new Set(netlist.ports.map(({ literal, latch }) => nodeOf(latch ?? literal)));
    const isPrimary = ({ signal, bit }: ClockEdge): boolean =>
      Boolean(netlist.clock) || ports.has(nodeOf(signal.bits[bit]));
    const primary = new Map(clocks.filter(isPrimary).map((clock) => [this.sampler.step(clock), clock]));
    const derived = bindings
      .map((binding) => [this.circuitOf(binding), clockOf(binding)] as const)
      .filter(([, clock]) => !isPrimary(clock));
    this.clockSteps = [...primary.keys()];
    this.hold = new ResetHold(this.aig, claim.resetCycles ?? 1, primary, derived);
  }

  /** The diagram's automaton, which is added to the graph the first time. */
  circuitOf(binding: DesignBinding): AutomatonCircuit {
    return cached(this.circuits, binding, () => this.build(binding));
  }

  /** Every automaton in the graph. */
  get allCircuits(): AutomatonCircuit[] {
    return [...this.circuits.values()];
  }

  /** The steps on which each kind of size is too small. */
  get cuts(): Record<Cut, Literal[]> {
    const cuts = { queues: new Set<Literal>(), counters: new Set<Literal>(), outstanding: new Set<Literal>() };
    for (const [binding, { overflows }] of this.circuits) {
      for (const kind of ["queues", "counters"] as const) {
        for (const literal of overflows[kind]) cuts[this.cutOf(binding, kind)].add(literal);
      }
    }
    return { queues: [...cuts.queues], counters: [...cuts.counters], outstanding: [...cuts.outstanding] };
  }

  private cutOf({ protocol }: DesignBinding, kind: Cut): Cut {
    return protocol !== undefined || this.claim.outstanding !== undefined ? "outstanding" : kind;
  }

  private build(binding: DesignBinding): AutomatonCircuit {
    const { aig, sampler, history, precision } = this;
    const { diagram, sources, enable } = binding;
    const constants = new Map<string, Logic>();
    for (const [name, source] of sources) if ("constant" in source) constants.set(name, source.constant);
    const compiled = compile(diagram, { mostDepth: precision[this.cutOf(binding, "queues")] });
    const automaton = sizeAutomaton(substitute(compiled, constants), shapesOf(binding));

    const sampled = new Map<string, Literal[]>();
    const signal = (name: string): Literal[] =>
      cached(sampled, name, () => {
        const source = sources.get(name);
        return source ? bitsOf(source).map((bit) => sampler.sample(bit)) : [];
      });
    const enabled = enable ? [sampler.sample(bitsOf(enable)[0])] : [];
    const step = aig.all([sampler.step(clockOf(binding)), ...enabled]);
    const mostCount = precision[this.cutOf(binding, "counters")];
    return new AutomatonCircuit(aig, automaton, { step, signal }, { history, mostCount });
  }
}
