// Lists the parts of a proof on one product. Their order depends on the claim alone, so that shards, and products of
// different precision, agree on what each index means.
import { type Aig, copyCone, type Literal } from "../aig/index.js";
import { cannotFail } from "../automata/index.js";
import { InputError } from "../base/index.js";
import { describeSources } from "../bind/index.js";
import type { Diagram } from "../diagram/index.js";
import type { Netlist } from "../rtl/index.js";
import { NO_PLACE } from "../transactions/index.js";
import { waitOf } from "./obligations/finish.js";
import { flowFailure, flowObligations } from "./obligations/flow.js";
import { inductionObligations } from "./obligations/induction.js";
import type { Counterexample, Obligation } from "./obligations/obligation.js";
import { ALL_PARTS, safetyObligations } from "./obligations/safety.js";
import { neverFails, StartObligations } from "./obligations/start.js";
import { Subject } from "./obligations/subject.js";
import type { Claim } from "./options.js";
import { type Environment, Environments } from "./product/environment.js";
import { fairRuns, parseFairness } from "./product/fairness.js";
import { type Flow, itemizationsOf } from "./product/flow.js";
import { AS_WRITTEN, type Precision, Product } from "./product/product.js";
import { castRoles, type Roles } from "./product/roles.js";
import { type DesignBinding, shapesOf } from "./product/signals.js";
import { type Replayed, replayFailure, replayWitness, timeOf } from "./replay.js";
import type { ProveResult } from "./results.js";

/** What one result is about: a diagram in a scope, or a flow. */
export interface Target {
  readonly heading: Pick<
    ProveResult,
    "diagram" | "scope" | "protocol" | "bus" | "rule" | "party" | "flow" | "advice" | "signals" | "place"
  >;
  readonly environment: Environment;
  readonly obligations: readonly Obligation[];
  /** Has the dump checker confirm a counterexample to one of its parts. */
  replay(part: string, counterexample: Counterexample): Promise<Replayed>;
}

export interface DiagramTarget extends Target {
  readonly binding: DesignBinding;
  readonly subject: Subject;
}

export interface Task {
  /** Its place among all the parts of the proof. */
  readonly index: number;
  /** The place of its target. */
  readonly position: number;
  readonly target: Target;
  readonly obligation: Obligation;
}

export interface ProofPlan {
  readonly product: Product;
  readonly environments: readonly Environment[];
  readonly diagrams: readonly DiagramTarget[];
  /** The diagrams, and then the flows. */
  readonly targets: readonly Target[];
  readonly tasks: readonly Task[];
}

function flowTarget(product: Product, flow: Flow, environment: Environment): Target {
  const { aig, roles } = product;
  const [from, to] = [flow.from.bus, flow.to.bus];
  const itemizations = itemizationsOf(aig, flow, (binding) => product.circuitOf(binding));
  const signals = Object.entries({ from, to }).flatMap(([side, { sources }]) =>
    Object.entries(describeSources(sources)).map(([role, path]) => [`${side}.${role}`, path]),
  );
  return {
    heading: {
      diagram: "flow",
      scope: flow.from.binding.scope,
      bus: flow.name,
      flow: { from: from.name, to: to.name },
      rule: `What enters at ${from.name} leaves at ${to.name}, with nothing lost, doubled, changed or reordered`,
      signals: Object.fromEntries(signals),
      place: NO_PLACE,
    },
    environment,
    obligations: flowObligations(aig, itemizations, roles.netlist.aig.latches.length),
    async replay(_, { run }) {
      const failure = flowFailure(aig, flow, itemizations[itemizations.length - 1], run, (frame) =>
        timeOf(product, frame),
      );
      if (!failure) throw new Error(`a plain queue does not confirm a counterexample to the flow ${flow.name}`);
      return { failure, vcd: await replayWitness(product, [], run) };
    },
  };
}

/**
 * The whole design together with the automaton of one part, in the loosest framing that is tried for it. The part
 * `all parts` is the monolithic product. It is for measuring, as by counting states.
 */
export function productWith(
  netlist: Netlist,
  diagram: Diagram,
  part: string,
): { aig: Aig; constraint: Literal; goal: Literal } {
  const claim: Claim = { diagrams: [diagram], method: part === ALL_PARTS ? "monolithic" : "decomposed" };
  const { product, tasks } = planProof(castRoles(netlist, claim), claim, AS_WRITTEN);
  const task = tasks.find(({ obligation }) => obligation.name === part);
  if (!task) throw new InputError(`diagram ${diagram.name} has no part ${part}`);
  const [goal] = task.obligation.probes();
  const constraint = product.aig.all(task.target.environment.system.constraints);
  const { aig, map } = copyCone(product.aig, [goal, constraint, ...netlist.registers.flatMap(({ bits }) => bits)]);
  return { aig, constraint: map(constraint), goal: map(goal) };
}

export function planProof(roles: Roles, claim: Claim, precision: Precision): ProofPlan {
  const product = new Product(roles, claim, precision);
  const fairness = parseFairness(claim);
  const fair = roles.proved.map((binding) => fairRuns(product, binding.diagram.mustFinish ? fairness : [], binding));
  const environments = new Environments(product);
  const starts = new StartObligations(product);
  const diagrams = roles.proved.map((binding, index): DiagramTarget => {
    const { diagram, scope, protocol, bus, advice, sources } = binding;
    const { name, rule, party, place, mustFinish } = diagram;
    const environment = environments.of(binding);
    const subject = new Subject(product.circuitOf(binding), environment, fair[index]);
    const safety = claim.inductive
      ? inductionObligations(product, subject)
      : safetyObligations(subject, claim.method ?? "decomposed");
    const flaw = protocol ? undefined : cannotFail(diagram, shapesOf(binding), { twoState: true });
    const start = flaw
      ? neverFails(`${flaw.message.replace(/^.*? checks nothing: /, "")}; ${flaw.cure}`)
      : starts.of(subject);
    return {
      heading: { diagram: name, scope, protocol, bus, rule, party, advice, signals: describeSources(sources), place },
      binding,
      subject,
      environment,
      obligations: [...safety, ...(mustFinish ? [waitOf(subject).obligation("must finish")] : []), start],
      replay: (part, counterexample) => replayFailure(product, binding, part, counterexample),
    };
  });
  const targets = [
    ...diagrams,
    ...roles.flows.map((flow) => flowTarget(product, flow, environments.of(flow.from.binding))),
  ];
  const tasks = targets.flatMap((target, position) =>
    target.obligations.map((obligation) => ({ position, target, obligation })),
  );
  return {
    product,
    environments: environments.all,
    diagrams,
    targets,
    tasks: tasks.map((task, index) => ({ ...task, index })),
  };
}
