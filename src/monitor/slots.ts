// Prints a transaction: its first step, and its slot, or a loop over its slots. With the option `parts`, each part of the
// automaton has its share of them in a module of its own.
import { type Logic, type Part, reference } from "../automata/index.js";
import { type Cone, coneOf, eachSlotName, firstStepName, REMAINS, TAKES } from "./logic.js";
import { declareInput, defaultWidth } from "./ports.js";
import { Printer } from "./printer.js";
import { block, comment, header, indent, type Lines, paragraphs, section } from "./verilog.js";

interface TransactionText {
  /** Defines the wires that the control reads. */
  readonly logic: Lines;
  /** Reads the control's `TAKES` and `REMAINS`. */
  readonly updates: Lines;
}

export class SlotPrinter {
  /** The range of a value with a bit for each slot. It ends with a space, unless it is empty. */
  readonly range: string;
  /** The wires that other modules drive. */
  readonly imported = new Set<string>();

  constructor(private readonly printer: Printer) {
    const { slotsParameter } = printer.monitor;
    this.range = slotsParameter ? `[${slotsParameter}-1:0] ` : "";
  }

  /** A wire of the open transaction, or the vector that has it for each slot. */
  each(wire: string): string {
    return this.range ? eachSlotName(wire) : wire;
  }

  /** The identifier of `each(wire)`, which another module is to drive. */
  import(wire: string): string {
    this.imported.add(wire);
    const vector = this.printer.name(this.each(wire));
    if (this.range) this.printer.aliases.set(wire, this.ofSlot(vector));
    return vector;
  }

  /** The identifier of a wire on the first step, which another module is to drive. */
  importFirst(wire: string): string {
    this.imported.add(firstStepName(wire));
    return this.printer.name(firstStepName(wire));
  }

  /** Prints what is in `cone`, with `event` as the clock's edge. */
  print(cone: Cone, event: string): TransactionText {
    const { printer, range } = this;
    const { automaton } = printer.monitor;
    const { firstWires, slotWires, slotRegisters } = printer.monitor.logic;
    const isOwn = ({ name }: { name: string }): boolean => cone.names.has(name) && !this.imported.has(name);
    const parts = new Map(automaton.transaction.parts.map(({ id, name }) => [id, comment(`Part: ${name}`)]));
    const [wires, registers] = [slotWires.filter(isOwn), slotRegisters.filter(isOwn)];
    const first = section(
      "A transaction that begins on this step.",
      firstWires.filter(isOwn).map(({ name, value }) => printer.wire(name, value)),
    );
    const logic = [
      ...printer.registers(registers),
      ...wires.flatMap(({ name, value }) => [parts.get(name) ?? [], printer.wire(name, value)].flat()),
    ];
    const [takes, remains] = [TAKES, REMAINS].map((key) => this.ofSlot(printer.name(key)));
    const loads = registers.map((register) => `${printer.name(register.name)} <= ${printer.print(register.first)};`);
    const moves = registers.map((register) => printer.update(register));
    const clocked = [`if (${takes}) begin`, ...indent(loads), ...block(`end else if (${remains})`, moves)];
    const updates = registers.length > 0 ? block(`always @(${event})`, clocked) : [];
    if (!range) return { logic: paragraphs(first, section("A transaction that is open.", logic)), updates };

    const gathered = [...wires, ...registers]
      .filter(({ name }) => cone.names.has(eachSlotName(name)))
      .map(({ name }) => ({ vector: printer.name(eachSlotName(name)), own: printer.name(name) }));
    const outputs = gathered.map(({ vector, own }) => `assign ${this.ofSlot(vector)} = ${own};`);
    return {
      logic: paragraphs(
        first,
        section(
          "A bit for each slot.",
          gathered.map(({ vector }) => `wire ${range}${vector};`),
        ),
      ),
      updates: section("Each slot holds one open transaction.", [
        `genvar ${printer.name(":slot")};`,
        "generate",
        ...indent(this.loop(":each_slot", paragraphs(logic, outputs, updates))),
        "endgenerate",
      ]),
    };
  }

  /** Repeats `body` for each slot. It belongs between `generate` and `endgenerate`. */
  loop(key: string, body: Lines): Lines {
    const { slotsParameter } = this.printer.monitor;
    if (!slotsParameter) return body;
    const slot = this.printer.name(":slot");
    const head = `for (${slot} = 0; ${slot} < ${slotsParameter}; ${slot} = ${slot} + 1)`;
    return [`${head} begin : ${this.printer.name(key)}`, ...indent(body), "end"];
  }

  /** Within `loop`, the present slot's bit of a vector. */
  ofSlot(vector: string): string {
    return this.range ? `${vector}[${this.printer.name(":slot")}]` : vector;
  }
}

interface PartModule {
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
  slots: SlotPrinter,
  part: Part<Logic>,
  name: string,
  clock: string,
): PartModule {
  const { monitor } = outer;
  const { ports, slotsParameter } = monitor;
  const { firstWires, slotWires, slotRegisters } = monitor.logic;
  const printer = new Printer(monitor);
  const transactions = new SlotPrinter(printer);
  const own = new Set(
    [...firstWires, ...slotWires, ...slotRegisters].flatMap((each) => [each.name, eachSlotName(each.name)]),
  );
  const [first, open] = [firstStepName(part.id), transactions.each(part.id)];
  const cone = coneOf(
    monitor.logic,
    (monitor.slots > 0 ? [first, open] : [first]).map(reference),
    (key) => !own.has(key),
  );

  const outputs = [
    { port: printer.name(":rejects_new"), range: "", inner: printer.name(first), wire: slots.importFirst(part.id) },
    ...(monitor.slots > 0
      ? [
          {
            port: printer.name(":rejects_open"),
            range: slots.range,
            inner: printer.name(open),
            wire: slots.import(part.id),
          },
        ]
      : []),
  ];
  const { logic, updates } = transactions.print(cone, `${ports.clock.edge} ${clock}`);
  const shared = [...cone.names].filter((key) => !own.has(key));
  const signals = ports.inputs.filter(({ signal }) => cone.signals.has(signal));
  const inputs = [
    ...(monitor.slots > 0 ? [clock] : []).map((port) => ({ port, declaration: `input wire ${port}` })),
    ...(monitor.slots > 0 ? [TAKES, REMAINS] : [])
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
    ...(slotsParameter ? [`parameter ${slotsParameter} = ${monitor.slots}`] : []),
    ...printer.widths.derived().map((width) => `parameter ${width}`),
  ];
  const passed = [...sized.map(({ parameter }) => parameter), ...(slotsParameter ? [slotsParameter] : [])];
  const results = outputs.map(({ port, inner }) => `assign ${port} = ${inner};`);
  for (const waiver of printer.waivers) outer.waivers.add(waiver);

  return {
    module: [
      comment(`Diagram ${monitor.request.diagram.name}, part ${part.name}.`),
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
