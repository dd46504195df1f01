import { type Aig, copyCone, type Literal, TRUE } from "../aig/index.js";
import { InputError } from "../base/index.js";
import type { Diagram } from "../diagram/index.js";
import type { Netlist } from "../rtl/index.js";
import type { Claim } from "./options.js";
import { finishObligation } from "./parts/finish.js";
import { inductionObligations } from "./parts/induction.js";
import type { Obligation } from "./parts/obligation.js";
import { ALL_PARTS, safetyObligations } from "./parts/safety.js";
import { Vacuity } from "./parts/vacuity.js";
import { parseFairness } from "./product/fairness.js";
import { type Entry, Product, type Setting } from "./product/product.js";
import { castRoles } from "./product/roles.js";

export interface Task {
  /** Its place among all the parts of the proof. */
  readonly index: number;
  readonly entry: Entry;
  readonly obligation: Obligation;
}

export interface Plan {
  readonly product: Product;
  readonly tasks: readonly Task[];
}

/** Builds the product and lists the parts of the proof, in an order that depends on the claim alone. */
export function planProof(netlist: Netlist, claim: Claim, mostDepth = Infinity): Plan {
  const product = new Product(castRoles(netlist, claim), parseFairness(claim), claim, mostDepth);
  const vacuities = new Map<Setting, Vacuity>();
  const obligationsOf = (entry: Entry): Obligation[] => {
    const { subject, setting } = entry;
    const vacuity = vacuities.get(setting) ?? new Vacuity(setting);
    vacuities.set(setting, vacuity);
    return [
      ...(claim.inductive
        ? inductionObligations(product, entry)
        : safetyObligations(subject, claim.method ?? "decomposed")),
      ...(subject.circuit.automaton.mustFinish ? [finishObligation(subject)] : []),
      vacuity.obligationOf(subject),
    ];
  };
  const tasks = product.entries.flatMap((entry) => obligationsOf(entry).map((obligation) => ({ entry, obligation })));
  return { product, tasks: tasks.map((task, index) => ({ ...task, index })) };
}

/**
 * The whole design together with the automaton of one part, in the loosest framing that is tried for it. The part
 * `all parts` is the monolithic product. It is for measuring, as by counting states.
 */
export function productWith(netlist: Netlist, diagram: Diagram, part: string): { aig: Aig; constraint: Literal } {
  const { product, tasks } = planProof(netlist, {
    diagrams: [diagram],
    method: part === ALL_PARTS ? "monolithic" : "decomposed",
  });
  const task = tasks.find(({ obligation }) => obligation.name === part);
  if (!task)
    throw new InputError(
      `diagram ${diagram.name} has no part ${part}; it has ${tasks.map(({ obligation }) => obligation.name).join(", ")}`,
    );
  const constraints = task.entry.setting.environment.current;
  const goal = task.obligation.probes()[0]({ ...constraints, throughout: TRUE });
  const { aig, map } = copyCone(product.aig, [goal, constraints.now, ...netlist.registers.flatMap(({ bits }) => bits)]);
  return { aig, constraint: map(constraints.now) };
}
