import type { Logic, Part } from "../automata/index.js";
import { reference } from "../automata/index.js";
import { coneOf } from "./circuit.js";
import { declareInput, defaultWidth } from "./ports.js";
import { Printer } from "./printer.js";
import { comment, header, indent, type Lines, paragraphs } from "./text.js";
import { STAYS, TAKES, Transactions } from "./transaction.js";

export interface PartModule {
  readonly module: Lines;
  /** For the monitor: the wires that the part drives, its instance, and the logic that the instance reads. */
  readonly wires: Lines;
  readonly instance: Lines;
  readonly roots: readonly Logic[];
}

/**
 * A part as a module with its own locators, timers and variables. The monitor tells it when a transaction begins,
 * since that depends on all parts, and it answers whether it rejects.
 */
export function partModule(
  outer: Printer,
  slots: Transactions,
  part: Part<Logic>,
  name: string,
  clock: string,
): PartModule {
  const { plan } = outer;
  const { circuit, ports, slotsParameter } = plan;
  const printer = new Printer(plan);
  const transactions = new Transactions(printer);
  const own = new Set([...circuit.firstWires, ...circuit.wires, ...circuit.registers].map((each) => each.name));
  const first = circuit.onFirstStep(reference(part.id));
  const cone = coneOf(circuit, plan.slots > 0 ? [first, reference(part.id)] : [first], (key) => !own.has(key));

  const outputs = [
    { port: printer.name(":rejects_new"), range: "", inner: printer.print(first), wire: slots.importFirst(part.id) },
    ...(plan.slots > 0
      ? [
          {
            port: printer.name(":rejects_open"),
            range: slots.range,
            inner: transactions.each(part.id),
            wire: slots.import(part.id),
          },
        ]
      : []),
  ];
  const { logic, updates } = transactions.print(cone, `${ports.clock.edge} ${clock}`);
  const shared = [...cone.names].filter((key) => !own.has(key));
  const signals = ports.inputs.filter(({ signal }) => cone.signals.has(signal));
  const inputs = [
    ...(plan.slots > 0 ? [clock] : []).map((port) => ({ port, declaration: `input wire ${port}` })),
    ...(plan.slots > 0 ? [TAKES, STAYS] : [])
      .map((key) => printer.name(key))
      .map((port) => ({ port, declaration: `input wire ${slots.range}${port}` })),
    ...signals.map((input) => ({ port: input.port, declaration: declareInput(input) })),
    ...shared.map((key) => ({
      port: printer.name(key),
      declaration: `input wire ${printer.range(key)}${printer.name(key)}`,
    })),
  ];
  const sized = ports.inputs.filter(({ signal }) => cone.signals.has(signal) || printer.widths.signals.has(signal));
  const parameters = [
    ...sized.map(defaultWidth),
    ...(slotsParameter ? [`parameter ${slotsParameter} = ${plan.slots}`] : []),
    ...printer.widths.derived().map((width) => `parameter ${width}`),
  ];
  const passed = [...sized.map(({ parameter }) => parameter), ...(slotsParameter ? [slotsParameter] : [])];
  const results = outputs.map(({ port, inner }) => `assign ${port} = ${inner};`);
  for (const waiver of printer.waivers) outer.waivers.add(waiver);

  return {
    module: [
      comment(`Diagram ${plan.request.diagram.name}, part ${part.name}.`),
      ...header(`module ${name}`, parameters, "", [
        ...inputs.map(({ declaration }) => declaration),
        ...outputs.map(({ port, range }) => `output wire ${range}${port}`),
      ]),
      ...indent(paragraphs(printer.preamble(), logic, results, updates)),
      "endmodule",
    ],
    wires: outputs.map(({ wire, range }) => `wire ${range}${wire};`),
    instance: header(
      name,
      passed.map((parameter) => `.${parameter}(${parameter})`),
      outer.name(`part:${part.id}`),
      [...inputs.map(({ port }) => `.${port}(${port})`), ...outputs.map(({ port, wire }) => `.${port}(${wire})`)],
    ),
    roots: shared.map(reference),
  };
}
