import { basename } from "node:path";
import { formatDuration } from "../base/index.js";
import { errorReports } from "./bind.js";
import { coneOf } from "./circuit.js";
import { ASSUME, formalStatements } from "./formal.js";
import { Framing } from "./framing.js";
import { partModule } from "./parts.js";
import type { Plan } from "./plan.js";
import { declareInput, defaultWidth } from "./ports.js";
import { Printer } from "./printer.js";
import { block, comment, header, indent, type Lines, paragraphs, quoted, section } from "./text.js";
import { Transactions } from "./transaction.js";
import type { Waiver } from "./waivers.js";

function description({ request: { diagram }, automaton, ports, options, notes }: Plan): Lines {
  const edge = ports.clock.edge === "posedge" ? "rising" : "falling";
  const period =
    diagram.clock || options.period === undefined ? "" : `, whose period must be ${formatDuration(options.period)}`;
  const outputs = [
    ["pass, fail", "a transaction passed, or failed, on the last step"],
    ...automaton.transaction.parts.map(({ name }, bit) => [`${ports.failedParts}[${bit}]`, `part ${name} failed`]),
    [ports.open, "a transaction is open"],
    [ports.overflow, "the monitor has run out of room, and may be wrong from then on"],
  ];
  const column = Math.max(...outputs.map(([name]) => name.length)) + 2;
  return [
    comment(`Monitor of this diagram, from ${basename(diagram.place.file)}:${diagram.place.line}`),
    ...quoted(diagram.text),
    "//",
    ...outputs.map(([name, meaning]) => comment(name.padEnd(column) + meaning)),
    "//",
    comment(`The signals are sampled on each ${edge} edge of ${ports.clock.port.trim()}${period}.`),
    ...(diagram.written.reset ? [comment(`Transactions are dropped while ${diagram.written.reset}.`)] : []),
    ...notes.map((note) => comment(`Note: ${note}.`)),
  ];
}

/** Verilog sees an edge in a change from or to x, as when a testbench first sets its clock. The language does not. */
function cleanClock({ ports, names }: Plan, clean: string): Lines {
  const { port, edge } = ports.clock;
  const [rest, active] = edge === "posedge" ? ["1'b0", "1'b1"] : ["1'b1", "1'b0"];
  const was = names.of(":clock_was");
  return [
    "`ifdef __ICARUS__",
    comment("A change from or to x or z is not an edge."),
    `reg ${clean}, ${was};`,
    ...block("always", [
      `${clean} = ${was} === ${rest} && ${port} === ${active} ? ${active} : ${rest};`,
      `${was} = ${port};`,
      `@(${port});`,
    ]),
    "`else",
    `wire ${clean} = ${port};`,
    "`endif",
  ];
}

function moduleHeader(printer: Printer, name: string): Lines {
  const { automaton, ports, options, request, slots, slotsParameter } = printer.plan;
  const parameters = [
    ...ports.inputs.map(defaultWidth),
    ...(slotsParameter ? [`parameter ${slotsParameter} = ${slots}`] : []),
    ...(options.formal ? [`parameter ${printer.name(ASSUME)} = ${request.assumed ? 1 : 0}`] : []),
  ];
  return header(`module ${name}`, parameters, "", [
    `input wire ${ports.clock.port}`,
    ...ports.inputs.map(declareInput),
    "output reg pass = 0",
    "output reg fail = 0",
    `output reg [${automaton.transaction.parts.length - 1}:0] ${ports.failedParts} = 0`,
    `output wire ${ports.open}`,
    `output reg ${ports.overflow} = 0`,
  ]);
}

/** The monitor's module, then those of its parts, which `namePart` names. */
export function monitorModules(
  plan: Plan,
  name: string,
  namePart: (id: string) => string,
): { lines: Lines; waivers: Set<Waiver> } {
  const { automaton, circuit, options, ports } = plan;
  const printer = new Printer(plan);
  const transactions = new Transactions(printer);
  const clock = printer.name(":clean_clock");
  const event = `${ports.clock.edge} ${clock}`;

  const framing = new Framing(printer, transactions);
  const parts = (options.parts ? automaton.transaction.parts : []).map((part) =>
    partModule(printer, transactions, part, namePart(part.id), clock),
  );
  const cone = coneOf(circuit, [...framing.roots, ...parts.flatMap(({ roots }) => roots)], (key) =>
    transactions.imported.has(key),
  );
  const registers = [...circuit.shared.registers, ...circuit.learned].filter((each) => cone.names.has(each.name));
  const wires = circuit.shared.wires.filter((each) => cone.names.has(each.name));
  const { logic, updates } = transactions.print(cone, event);
  const body = paragraphs(
    cleanClock(plan, clock),
    section("What all transactions share.", [
      ...registers.map((register) => printer.register(register)),
      ...wires.map((wire) => printer.wire(wire.name, wire.value)),
    ]),
    section(
      "The answers of the parts.",
      parts.flatMap((part) => part.wires),
    ),
    logic,
    section("Which transactions take this step, and how they fare.", framing.wires),
    ...parts.map(({ instance }) => instance),
    updates,
    block(`always @(${event})`, [...registers.map((register) => printer.update(register)), ...framing.updates]),
    options.formal ? formalStatements(printer, transactions, framing, event) : [],
    options.bind ? errorReports(plan, framing, event) : [],
  );
  const widths = printer.widths.derived().map((width) => `localparam ${width};`);
  if (ports.inputs.some(({ shape }) => shape.left < shape.right)) printer.waivers.add("LITENDIAN");
  const module = [
    ...description(plan),
    ...moduleHeader(printer, name),
    ...indent(paragraphs(widths, printer.preamble(), body)),
    "endmodule",
  ];
  return { lines: paragraphs(module, ...parts.map((part) => part.module)), waivers: printer.waivers };
}
