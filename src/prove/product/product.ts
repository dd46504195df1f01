import { type Aig, FALSE, type Literal, nodeOf, not, TRUE } from "../../aig/index.js";
import { compile, sizeAutomaton } from "../../automata/index.js";
import { applySources } from "../../bind/index.js";
import type { Space } from "../../engines/index.js";
import type { ClockEdge, DesignSignal } from "../../rtl/index.js";
import type { Claim } from "../options.js";
import { Circuit, type Sampling } from "./circuit.js";
import { Environment } from "./environment.js";
import { bindCondition, type Condition, type Fairness, fairRuns } from "./fairness.js";
import { History } from "./history.js";
import { inputsForcedBy, isUpToInputs, ResetHold } from "./reset.js";
import type { Bound, Roles } from "./roles.js";
import { clockOf, Sampler } from "./sampling.js";
import { Subject } from "./subject.js";

/** The runs that some diagrams are proved over. Diagrams with the same resets share one. */
export interface Setting extends Space {
  /** The environment resets an assumed diagram, which frees it from all that it owed. */
  readonly reset: Literal;
  /** More than reset is assumed. */
  readonly constrained: boolean;
  /** The reset is still being held. */
  readonly holding: Literal;
}

export interface Entry {
  readonly binding: Bound;
  readonly subject: Subject;
  readonly setting: Setting;
}

/** The design, the diagrams and the assumptions in one graph. */
export class Product {
  readonly aig: Aig;
  readonly sampler: Sampler;
  readonly hold: ResetHold;
  readonly entries: readonly Entry[];
  private readonly circuits = new Map<Bound, Circuit>();
  private readonly settings = new Map<string, Setting>();
  /** The edges of the top module's inputs that the design or a diagram steps on. */
  private readonly clocks: ReadonlyMap<Literal, ClockEdge>;
  private readonly history: History;

  constructor(
    readonly roles: Roles,
    readonly fairness: readonly Fairness[],
    readonly claim: Claim,
    private readonly mostDepth = Infinity,
  ) {
    const { netlist, proved, assumed } = roles;
    this.aig = netlist.aig.clone();
    this.history = new History(this.aig);
    const bindings = [...proved, ...assumed];
    const clocks = [...netlist.clocks, ...bindings.map(clockOf)];
    this.sampler = new Sampler(this.aig, netlist, clocks);
    const ports = new Set(netlist.ports.map(({ literal, latch }) => nodeOf(latch ?? literal)));
    const isPrimary = ({ signal, bit }: ClockEdge): boolean =>
      Boolean(netlist.clock) || ports.has(nodeOf(signal.bits[bit]));
    this.clocks = new Map(clocks.filter(isPrimary).map((clock) => [this.sampler.step(clock), clock]));
    for (const binding of bindings) this.circuits.set(binding, this.build(binding));
    const derived = bindings
      .map((binding) => [this.circuitOf(binding), clockOf(binding)] as const)
      .filter(([, clock]) => !isPrimary(clock));
    this.hold = new ResetHold(this.aig, claim.resetCycles ?? 1, this.clocks, derived);
    this.entries = proved.map((binding) => this.enter(binding));
  }

  /** Adds a diagram's automaton to the graph. */
  private build(binding: Bound): Circuit {
    const automaton = applySources(compile(binding.diagram, this.mostDepth), binding.sources);
    const signals = new Map(
      [...binding.sources].flatMap(([name, { signal }]) => (signal ? [[name, signal] as const] : [])),
    );
    const sampling: Sampling = {
      step: this.sampler.step(clockOf(binding)),
      signal: (name) => signals.get(name)?.bits.map((bit) => this.sampler.sample(bit)) ?? [],
    };
    return new Circuit(this.aig, sizeAutomaton(automaton, signals), sampling, this.history);
  }

  get isCutDown(): boolean {
    return [...this.circuits.values()].some(({ automaton }) => automaton.isCutDown);
  }

  circuitOf(binding: Bound): Circuit {
    return this.circuits.get(binding) ?? this.build(binding);
  }

  /** The condition is true, out of reset, as the diagram would read it. */
  condition(condition: Condition, owner: Bound): Literal {
    return this.build(bindCondition(condition, owner, this.roles.space, this.claim)).begin;
  }

  private enter(binding: Bound): Entry {
    const circuit = this.circuitOf(binding);
    const fairness = fairRuns(this.aig, binding.diagram.mustFinish ? this.fairness : [], circuit.step, (condition) =>
      this.condition(condition, binding),
    );
    return { binding, subject: new Subject(circuit, fairness), setting: this.settingOf(binding) };
  }

  /**
   * A diagram's verdict does not hang on its neighbours' resets, but for those of its own bus, of what is assumed, and
   * of other clocks, whose domains would otherwise start in any state.
   */
  private settingOf(binding: Bound): Setting {
    const { aig, roles } = this;
    const { holding } = this.hold;
    const isFree = (reset: Literal): boolean => isUpToInputs(aig, roles.netlist, reset);
    const { step } = this.circuitOf(binding);
    const counts = (other: Bound): boolean =>
      other === binding ||
      (other.bus !== undefined && other.bus === binding.bus) ||
      this.circuitOf(other).step !== step;
    const aborts = [...roles.proved.filter(counts), ...roles.assumed].map((other) => this.circuitOf(other).abort);
    const resets = [...new Set(aborts)].filter((literal) => literal !== FALSE).sort((a, b) => a - b);
    const known = this.settings.get(String(resets));
    if (known) return known;

    const assumed = roles.assumed.map((other) => this.circuitOf(other));
    const capacities = this.claim.assumeCapacity ? [...this.circuits.values()].flatMap(({ exceeded }) => exceeded) : [];
    const held = aig.or(not(aig.and(holding, this.sampler.valid)), aig.all(resets));
    const lasting = resets.filter(isFree).map((reset) => this.hold.isSeenByAll(aig.and(this.sampler.valid, reset)));
    const rules = [...roles.netlist.constraints, ...capacities.map(not)];
    const ticking = [...this.clocks.keys()].filter((literal) => literal !== TRUE);
    const setting = {
      aig,
      environment: new Environment(aig, [held, ...lasting, ...rules], ticking, assumed),
      wasted: aig.and(not(holding), aig.any(resets.filter(isFree))),
      resets: holding === FALSE ? [] : resets.flatMap((reset) => inputsForcedBy(aig, reset)),
      history: this.history.all,
      buses: busesOf(roles),
      reset: aig.any(assumed.filter(({ abort }) => isFree(abort)).map(({ abort, step }) => aig.and(step, abort))),
      constrained: rules.length + assumed.length > 0,
      holding,
    };
    this.settings.set(String(resets), setting);
    return setting;
  }
}

function busesOf({ netlist }: Roles): Literal[][] {
  const buses = new Map<DesignSignal, Literal[]>(netlist.ports.map(({ signal }) => [signal, []]));
  for (const { signal, literal } of netlist.ports) buses.get(signal)?.push(literal);
  return [...buses.values()];
}
