// Prints one monitor's module: its description, its ports, its logic, and what it tells a formal tool or a simulator.
import { basename } from "node:path";
import { any, FALSE, type Logic, type Register, reference, TRUE } from "../automata/index.js";
import { formatDuration } from "../base/index.js";
import type { CompiledMonitor } from "./compile.js";
import { coneOf, REMAINS, TAKES } from "./logic.js";
import { declareInput, defaultWidth } from "./ports.js";
import { Printer } from "./printer.js";
import { partModule, SlotPrinter } from "./slots.js";
import { printStores } from "./stores.js";
import {
  block,
  comment,
  formatString,
  header,
  indent,
  initialZeros,
  type Lines,
  paragraphs,
  quoted,
  section,
  statement,
  type Waiver,
} from "./verilog.js";

function description({ request: { diagram }, automaton, ports, options, notes }: CompiledMonitor): Lines {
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
function cleanClock({ ports, names }: CompiledMonitor, clean: string): Lines {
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
  const { automaton, ports, options, request, slots, slotsParameter } = printer.monitor;
  const parameters = [
    ...ports.inputs.map(defaultWidth),
    ...(slotsParameter ? [`parameter ${slotsParameter} = ${slots}`] : []),
    ...(options.formal ? [`parameter ${printer.monitor.assumeParameter} = ${request.assumed ? 1 : 0}`] : []),
  ];
  return header(`module ${name}`, parameters, "", [
    `input wire ${ports.clock.port}`,
    ...ports.inputs.map(declareInput),
    "output reg pass",
    "output reg fail",
    `output reg [${automaton.transaction.parts.length - 1}:0] ${ports.failedParts}`,
    `output wire ${ports.open}`,
    `output reg ${ports.overflow}`,
  ]);
}

/** The outputs show, a cycle later, how the transactions fared on a step. */
function outputs(printer: Printer, event: string): Lines {
  const { logic, ports } = printer.monitor;
  const rejections = logic.rejections.map((rejection) => printer.print(rejection));
  const overflows = any(logic.outOfSlots, logic.overCapacity);
  return [
    `assign ${ports.open} = ${printer.print(logic.open)};`,
    ...initialZeros(["pass", "fail", ports.failedParts, ports.overflow]),
    ...block(`always @(${event})`, [
      `pass <= ${printer.print(logic.passing)};`,
      statement("fail <=", rejections),
      ...rejections.map((rejection, bit) => `${ports.failedParts}[${bit}] <= ${rejection};`),
      `${ports.overflow} <= ${overflows === FALSE ? "" : `${ports.overflow} || `}${printer.print(overflows)};`,
    ]),
  ];
}

function registerUpdates(printer: Printer, registers: readonly Register<Logic>[], event: string): Lines {
  const plain = registers.filter(({ asyncSet }) => !asyncSet).map((register) => printer.update(register));
  const setAsynchronously = registers.flatMap((register) => {
    if (!register.asyncSet) return [];
    const set = printer.name(`set:${register.name}`);
    return [
      `wire ${set} = ${printer.print(register.asyncSet)};`,
      ...block(`always @(${event} or posedge ${set})`, [
        `if (${set}) ${printer.update({ ...register, next: TRUE, enable: TRUE })}`,
        `else ${printer.update(register)}`,
      ]),
    ];
  });
  return paragraphs(plain.length > 0 ? block(`always @(${event})`, plain) : [], setAsynchronously);
}

/** Statements in the subset of SystemVerilog that Yosys reads. They are about the step itself, not the outputs. */
function formalStatements(printer: Printer, slots: SlotPrinter, event: string): Lines {
  const { automaton, logic } = printer.monitor;
  const labelled = (verb: string, subject: string, condition: string): string =>
    `${printer.name(`${verb}:${subject}`)}: ${verb} (${condition});`;
  const never = (verb: string, subject: string, wire: Logic): Lines =>
    wire === FALSE ? [] : [labelled(verb, subject, `!${printer.print(wire)}`)];

  const obligations = (verb: "assert" | "assume"): Lines => {
    const safety = [
      ...automaton.transaction.parts.flatMap(({ id }, index) => never(verb, id, logic.rejections[index])),
      // A transaction with no slot goes unjudged, which would fake a proof but only weakens an assumption.
      ...(verb === "assert" ? never(verb, "enough_slots", logic.outOfSlots) : []),
    ];
    const ends = `${verb} property (s_eventually !${slots.ofSlot(printer.name(REMAINS))});`;
    const liveness = automaton.mustFinish && printer.monitor.slots > 0 ? slots.loop(`${verb}:finishes`, [ends]) : [];
    return [...block(`always @(${event})`, safety), ...liveness];
  };

  return [
    "`ifdef FORMAL",
    `generate if (${printer.monitor.assumeParameter}) begin : ${printer.name(":assumed")}`,
    ...indent(obligations("assume")),
    `end else begin : ${printer.name(":asserted")}`,
    ...indent(obligations("assert")),
    "end endgenerate",
    "",
    comment("A proof says little unless some transaction can pass."),
    ...block(`always @(${event})`, [
      labelled("cover", "pass", printer.print(logic.passing)),
      ...never("assert", "enough_capacity", logic.overCapacity),
    ]),
    "`endif",
  ];
}

/** Nothing reads the outputs of a bound monitor, so it reports for itself. */
function errorReports(printer: Printer, event: string): Lines {
  const { automaton, logic, ports } = printer.monitor;
  const report = (condition: string, text: string): string =>
    `if (${condition}) $error(${formatString(`diagram ${automaton.diagram.name}: ${text}`)});`;
  const tooSmall = [...automaton.capacities, ...automaton.stores].flatMap((each) =>
    "message" in each ? each.message : [],
  );
  const once = (wire: Logic, text: string): Lines =>
    wire === FALSE ? [] : [report(`${printer.print(wire)} && !${ports.overflow}`, text)];
  return [
    "`ifndef SYNTHESIS",
    "`ifndef YOSYS",
    comment("Nothing reads the outputs of a bound monitor, so it reports for itself."),
    ...block(`always @(${event})`, [
      ...automaton.transaction.parts.map(({ name }, index) =>
        report(printer.print(logic.rejections[index]), `${name} failed`),
      ),
      ...once(logic.outOfSlots, "more transactions are open than there are slots"),
      ...once(logic.overCapacity, [...new Set(tooSmall)].join(", or ")),
    ]),
    ...(automaton.mustFinishInDump ? [`final ${report(ports.open, "a transaction never finished")}`] : []),
    "`endif",
    "`endif",
  ];
}

/** The monitor's module, then those of its parts and stores, which `namePart` names. */
export function monitorModules(
  monitor: CompiledMonitor,
  name: string,
  namePart: (id: string) => string,
): { lines: Lines; waivers: Set<Waiver> } {
  const { automaton, logic, options, ports } = monitor;
  const printer = new Printer(monitor);
  const slots = new SlotPrinter(printer);
  const clock = printer.name(":clean_clock");
  const event = `${ports.clock.edge} ${clock}`;

  const parts = (options.parts ? automaton.transaction.parts : []).map((part) =>
    partModule(printer, slots, part, namePart(part.id), clock),
  );
  const results = [logic.passing, ...logic.rejections, logic.outOfSlots, logic.overCapacity, logic.open];
  const slotControls = monitor.slots > 0 ? [TAKES, REMAINS].map(reference) : [];
  const roots = [...results, ...slotControls, ...parts.flatMap((part) => part.roots)];
  const cone = coneOf(logic, roots, (key) => slots.imported.has(key));
  const isRead = ({ name }: { name: string }): boolean => cone.names.has(name);
  const wires = (all: typeof logic.sharedWires): Lines =>
    all.filter(isRead).map((wire) => printer.wire(wire.name, wire.value));
  const stored = new Set(logic.stores.flatMap((store) => store.outputs));
  const registers = logic.registers.filter((register) => isRead(register) && !stored.has(register.name));
  const stores = printStores(printer, (key) => cone.names.has(key), clock, namePart);
  const declarations = [...stores.outputs, ...printer.registers(registers), ...wires(logic.sharedWires)];
  const transaction = slots.print(cone, event);
  const body = paragraphs(
    cleanClock(monitor, clock),
    section("What all transactions share.", declarations),
    section(
      "The answers of the parts.",
      parts.flatMap((part) => part.wires),
    ),
    transaction.logic,
    section("Which transactions take this step, and how they fare.", wires(logic.controlWires)),
    ...parts.map(({ instance }) => instance),
    ...stores.instances,
    transaction.updates,
    registerUpdates(printer, registers, event),
    outputs(printer, event),
    options.formal ? formalStatements(printer, slots, event) : [],
    options.bind ? errorReports(printer, event) : [],
  );
  const widths = printer.widths.derived().map((width) => `localparam ${width};`);
  if (ports.inputs.some(({ shape }) => shape.left < shape.right)) printer.waivers.add("LITENDIAN");
  const module = [
    ...description(monitor),
    ...moduleHeader(printer, name),
    ...indent(paragraphs(widths, printer.preamble(), body)),
    "endmodule",
  ];
  return {
    lines: paragraphs(module, ...parts.map((part) => part.module), ...stores.modules),
    waivers: printer.waivers,
  };
}
