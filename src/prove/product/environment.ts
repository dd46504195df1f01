// What is assumed of a product's runs, as constraints for a model checker: the resets, the timing of inputs, the RTL's
// own assumptions, the assumed diagrams, and the sizes to which the product was cut.
import { type Aig, FALSE, type Literal, markCone, nodeOf, not, TRUE } from "../../aig/index.js";
import { cached, groupBy } from "../../base/index.js";
import type { ConstrainedSystem } from "../../engines/index.js";
import { wordsOf } from "../../rtl/index.js";
import type { AutomatonCircuit } from "./circuit.js";
import { previous, soFar } from "./latches.js";
import type { Product } from "./product.js";
import { bitsOf, type DesignBinding } from "./signals.js";
import { trackAll, untilPlaced } from "./trackers.js";

/** From a frame on which `literal` is true, less is assumed than should be. */
export interface Lapse {
  readonly literal: Literal;
  readonly message: string;
  /** More slots would put it off. */
  readonly needsSlots?: boolean;
}

/** The runs over which some diagrams are proved. */
export interface Environment {
  readonly system: ConstrainedSystem;
  /** The system with no preference for staying within the product's sizes, in which to look for runs that do not. */
  readonly uncut: ConstrainedSystem;
  /** Each is true again and again on a run that counts. */
  readonly often: readonly Literal[];
  /** A proof holds in spite of these, but a counterexample must come before them all. */
  readonly lapses: readonly Lapse[];
  /** The environment resets an assumed diagram, which frees it from all that it owed. */
  readonly releases: Literal;
  /** A reset comes after the first one. */
  readonly resetsAgain: Literal;
  /** More than reset is assumed. */
  readonly isConstrained: boolean;
  /** Several resets are made to come together. */
  readonly joinsResets: boolean;
}

/** Once a capacity is exceeded, a circuit's values mean nothing. */
export function lapsesOf({ aig, capacities }: AutomatonCircuit, where: string): Lapse[] {
  return capacities.map(({ exceeded, message }) => ({
    literal: soFar(aig, exceeded),
    message: `in ${where}, ${message}`,
  }));
}

export function beforeLapses(aig: Aig, lapses: readonly Lapse[]): Literal {
  return not(aig.any(lapses.map(({ literal }) => literal)));
}

/**
 * Holds the inputs to an assumed diagram. Those that change only at its clock's edges are judged `atOnce`, and not at the
 * next edge, before which a faster clock could have sampled values that were about to break the rule.
 */
function obey(
  circuit: AutomatonCircuit,
  slots: number,
  atOnce: boolean,
): { holds: Literal; often: Literal[]; lapses: Lapse[] } {
  const { aig, automaton } = circuit;
  const name = `the assumed diagram ${automaton.diagram.name}`;
  const tracker = trackAll(circuit, slots, untilPlaced);
  const lapses = lapsesOf(circuit, name);
  const trusted = beforeLapses(aig, lapses);
  const message = `${name} can have over ${slots} different transactions open`;
  return {
    holds: not(
      aig.and(
        trusted,
        (atOnce ? tracker.someAtOnce : tracker.some)((move) => move.fails),
      ),
    ),
    often: automaton.mustFinish ? tracker.pending.map((pending) => not(aig.and(trusted, pending))) : [],
    lapses: [...lapses, { literal: soFar(aig, tracker.overflow), message, needsSlots: true }],
  };
}

/** The inputs, or their inverses, that must be true for a conjunction to be. */
function inputsForcedBy(aig: Aig, conjunction: Literal): Literal[] {
  const conjuncts = new Set([conjunction]);
  for (const literal of conjuncts) {
    const node = nodeOf(literal);
    if (aig.isGate(node) && literal === 2 * node) conjuncts.add(aig.left(node)).add(aig.right(node));
  }
  return [...conjuncts].filter((literal) => aig.isInput(nodeOf(literal)));
}

/** Makes the environments of a product, once all its circuits are built. Diagrams with the same resets share one. */
export class Environments {
  private readonly known = new Map<string, Environment>();
  private readonly assumed: readonly ReturnType<typeof obey>[];
  private readonly timing: readonly Literal[];
  private readonly cuts: readonly Literal[];
  /** The step on which a size is too small is still exact, so runs are cut off only after it. */
  private readonly withinSizes: readonly Literal[];
  /** The inputs that reset the design as a whole. */
  private readonly portResets: readonly Literal[];

  constructor(private readonly product: Product) {
    const { aig, sampler, roles, precision } = product;
    this.assumed = roles.assumed.map((binding) =>
      obey(product.circuitOf(binding), precision.slots, binding.bus !== undefined && !binding.enable),
    );
    this.timing = roles.timedInputs.map(({ bits, clocks }) => sampler.changesOnlyAt(bits, clocks));
    this.cuts = Object.values(product.cuts).flat();
    this.withinSizes = this.cuts.map((cut) => not(previous(aig, cut)));
    this.portResets = roles.resets.map((wire) => sampler.sample(bitsOf(wire)[0]));
  }

  get all(): Environment[] {
    return [...this.known.values()];
  }

  /**
   * A verdict does not hang on its neighbours' resets, but for those of the buses, of what is assumed, and of other
   * clocks, whose domains would otherwise start in any state.
   */
  of(binding: DesignBinding): Environment {
    const { product } = this;
    const { proved, assumed } = product.roles;
    const { step } = product.circuitOf(binding);
    const isBus = binding.bus !== undefined;
    const counts = (other: DesignBinding): boolean =>
      (isBus && other.bus !== undefined) || product.circuitOf(other).step !== step;
    const own = [binding, ...proved.filter(counts), ...assumed].map((other) => product.circuitOf(other).reset);
    const unique = new Set([...own, ...(isBus ? this.portResets : [])]);
    const resets = [...unique].filter((literal) => literal !== FALSE).sort((a, b) => a - b);
    return cached(this.known, String(resets), () => this.build(resets));
  }

  private build(resets: readonly Literal[]): Environment {
    const { aig, sampler, hold, roles, claim, clockSteps, allCircuits } = this.product;
    const { netlist } = roles;
    const fromInputs = resets.filter((reset) => this.isUpToInputs(reset));
    const held = resets.map((reset) => aig.or(not(aig.and(hold.holding, sampler.valid)), reset));
    const joined = claim.freeResets ? [] : resets.filter((reset) => this.portResets.includes(reset));
    const together = joined.slice(1).map((reset) => aig.or(not(sampler.valid), not(aig.xor(reset, joined[0]))));
    const lasting = claim.freeResets ? [] : fromInputs.map((reset) => hold.isSeenByAll(aig.and(sampler.valid, reset)));
    const capacities = claim.assumeCapacity ? allCircuits.flatMap((circuit) => circuit.capacities) : [];
    const rules = [
      ...netlist.constraints,
      ...capacities.map(({ exceeded }) => not(exceeded)),
      ...this.assumed.map(({ holds }) => holds),
    ];

    const lapses = this.assumed.flatMap((one) => one.lapses).filter(({ literal }) => literal !== FALSE);
    const resetsAgain = aig.and(not(hold.holding), aig.any(fromInputs));
    const constraints = [...held, ...together, ...lasting, ...this.timing, ...rules, ...this.withinSizes];
    const uncut: ConstrainedSystem = {
      aig,
      constraints: constraints.filter((literal) => literal !== TRUE),
      resets: hold.holding === FALSE ? [] : resets.flatMap((reset) => inputsForcedBy(aig, reset)),
      registers: [...allCircuits.flatMap(({ counters }) => counters), ...wordsOf(netlist)],
      preferences: [not(resetsAgain), ...lapses.map(({ literal }) => not(literal))],
      words: [...groupBy(netlist.ports, ({ signal }) => signal).values()].map((bits) =>
        bits.map(({ literal }) => literal),
      ),
    };
    const excused = roles.assumed.map((binding) => this.product.circuitOf(binding));
    return {
      system: { ...uncut, preferences: [...(uncut.preferences ?? []), ...this.cuts.map(not)] },
      uncut,
      often: [...clockSteps, ...this.assumed.flatMap(({ often }) => often)],
      lapses,
      releases: aig.any(
        excused.filter(({ reset }) => fromInputs.includes(reset)).map(({ abort, step }) => aig.and(step, abort)),
      ),
      resetsAgain,
      isConstrained: rules.length > 0,
      joinsResets: together.length > 0,
    };
  }

  /** Whether the environment alone decides a literal, whatever the design's registers hold. */
  private isUpToInputs(literal: Literal): boolean {
    const cone = markCone(this.product.aig, [literal]);
    return this.product.roles.netlist.registers.every(({ bits }) => bits.every((bit) => !cone[nodeOf(bit)]));
  }
}
