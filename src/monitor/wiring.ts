// Joins monitors to a design: `bind` statements, one module round a protocol's monitors, and notes on what to take
// care of.
import type { Logic } from "../automata/index.js";
import { InputError } from "../base/index.js";
import { wiresOf } from "../bind/index.js";
import type { Expression } from "../diagram/index.js";
import type { CompiledMonitor, PortWire } from "./compile.js";
import { allLogic, nodesOf } from "./logic.js";
import { declareInput, defaultWidth, inOrder, Ports } from "./ports.js";
import { comment, header, identifier, indent, type Lines, paragraphs, UNSAFE } from "./verilog.js";

/** Without its commercial front end, Yosys skips `bind` in silence, and would then prove a design with no assertions. */
export const STOP_YOSYS: Lines = [
  "`ifdef YOSYS",
  "`ifndef VERIFIC",
  "`Yosys_ignores_bind_so_write_this_file_without_it_and_instantiate_the_monitors",
  "`endif",
  "`endif",
  "",
];

function writable(name: string): string {
  if (name !== "" && !name.match(UNSAFE)) return identifier(name);
  throw new InputError(`a bind statement cannot name ${JSON.stringify(name)}, as Verilog tools would misread it`);
}

/** An element of an array, such as `lane[0]`, or a select is not an escaped name. */
function pathText(path: readonly string[]): string {
  const element = (name: string): string => {
    const indexes = /(?<=.)(\[-?\d+(:-?\d+)?\])+$/.exec(name)?.[0] ?? "";
    return writable(name.slice(0, name.length - indexes.length)) + indexes;
  };
  return path.map(element).join(".");
}

/** A part of a signal is shifted out and cast, since a select would depend on how its packed dimensions are declared. */
function wireText({ signal, inverted, select }: PortWire): string {
  const path = pathText(signal);
  return (
    (inverted ? "~" : "") +
    (select ? `${select.width}'(${path}${select.offset > 0 ? ` >> ${select.offset}` : ""})` : path)
  );
}

function netText(wires: readonly PortWire[]): string {
  return wires.length === 1 ? wireText(wires[0]) : `{${wires.map(wireText).join(", ")}}`;
}

function wiresAt({ sources }: CompiledMonitor, signal: string): readonly PortWire[] {
  const source = sources.get(signal);
  return source ? wiresOf(source) : [{ signal: signal.split(".") }];
}

/** Whether a bind statement can give an input the width of these wires. A parameter cannot read a dotted name. */
export const canMeasure = (wires: readonly PortWire[]): boolean => wires.every(({ signal }) => signal.length === 1);

const isMeasured = (monitor: CompiledMonitor, signal: string): boolean =>
  monitor.options.bind !== undefined && canMeasure(wiresAt(monitor, signal));

/** Puts an instance of the monitor in `target`. */
export function bindStatement(monitor: CompiledMonitor, target: string, module: string, instance: string): Lines {
  const { ports } = monitor;
  const net = (signal: string): string => netText(wiresAt(monitor, signal));
  const widths = ports.inputs
    .filter(({ signal }) => isMeasured(monitor, signal))
    .map(({ signal, parameter }) => `.${parameter}($bits(${net(signal)}))`);
  const inputs = [ports.clock, ...ports.inputs].map(({ signal, port }) => `.${port}(${net(signal)})`);
  const outputs = ports.outputs().map((port) => `.${port}()`);
  return header(`bind ${writable(target)} ${module}`, widths, instance, [...inputs, ...outputs]);
}

/** A monitor, and the name of its module. */
export interface NamedMonitor {
  readonly monitor: CompiledMonitor;
  readonly module: string;
}

/**
 * One module round the monitors of a protocol, so that a bus needs one instance. They all have one clock. `spares` are
 * monitors that it has no use for, and whose ports it has.
 */
export function groupModule(name: string, members: readonly NamedMonitor[], spares: readonly NamedMonitor[]): Lines {
  const { request, options } = members[0].monitor;
  const shapes = new Map(
    members.flatMap(({ monitor }) => monitor.ports.inputs.map(({ signal, shape }) => [signal, shape] as const)),
  );
  const signals = inOrder(request.protocol?.monitorPorts ?? [], [...shapes.keys()]);
  const ports = new Ports(request.diagram.clock, signals, shapes, options.sampleClock, "failed_diagrams");
  const range = `[${members.length - 1}:0]`;
  const [passes, opens, overflows] = ["passes", "opens", "overflows"].map((key) => ports.names.fresh(key));

  const instance = ({ monitor, module }: NamedMonitor, outputs: readonly string[]): Lines => {
    const own = monitor.ports;
    return header(
      module,
      own.inputs.map(({ signal, parameter }) => `.${parameter}(${ports.input(signal).parameter})`),
      ports.names.fresh(`rule_${monitor.request.diagram.name}`),
      [
        `.${own.clock.port}(${ports.clock.port})`,
        ...own.inputs.map(({ signal, port }) => `.${port}(${ports.input(signal).port})`),
        ...own.outputs().map((port, index) => `.${port}(${outputs[index] ?? ""})`),
      ],
    );
  };
  const instances = members.map((member, bit) =>
    instance(
      member,
      [passes, ports.failedParts, "", opens, overflows].map((vector) => vector && `${vector}[${bit}]`),
    ),
  );
  const unused = [
    comment("These are for use on their own. They are named here so that no tool takes them for top modules."),
    `generate if (0) begin : ${ports.names.fresh("never")}`,
    ...indent(spares.flatMap((spare) => instance(spare, []))),
    "end endgenerate",
  ];
  const results = [
    `wire ${range} ${passes}, ${opens}, ${overflows};`,
    `assign pass = |${passes};`,
    `assign fail = |${ports.failedParts};`,
    `assign ${ports.open} = |${opens};`,
    `assign ${ports.overflow} = |${overflows};`,
  ];
  return [
    comment("The monitors of these diagrams together. An output is 1 if it is in any of them."),
    ...members.map(({ monitor }, bit) =>
      comment(`${ports.failedParts}[${bit}]`.padEnd(21) + monitor.request.diagram.name),
    ),
    ...header(`module ${name}`, ports.inputs.map(defaultWidth), "", [
      `input wire ${ports.clock.port}`,
      ...ports.inputs.map(declareInput),
      ...ports.outputs().map((port) => `output wire ${port === ports.failedParts ? `${range} ` : ""}${port}`),
    ]),
    ...indent(paragraphs(results, ...instances, spares.length > 0 ? unused : [])),
    "endmodule",
  ];
}

/** Signals that this operator treats as more than one bit. */
function usedAsBuses(logic: Logic): readonly Logic[] {
  if (logic.kind === "index" || (logic.kind === "select" && Math.max(logic.left, logic.right) > 0))
    return [logic.operand];
  if (logic.kind === "lanes") return [logic.data, logic.strobes];
  if (logic.kind !== "binary" || logic.operator === "<<" || logic.operator === ">>") return [];
  const operands = [logic.left, logic.right];
  return operands.some((operand) => operand.kind === "constant" && operand.value > 1n) ? operands : [];
}

/** The signals whose bits end up in a value unchanged. */
function carriedBy(value: Expression, seen = new Set<Expression>()): readonly Expression[] {
  if (seen.has(value)) return [];
  seen.add(value);
  const of = (...operands: Expression[]): Expression[] => operands.flatMap((operand) => carriedBy(operand, seen));
  if (value.kind === "let") return of(value.value);
  if (value.kind === "choice") return of(value.whenTrue, value.whenFalse);
  return value.kind === "concat" ? of(...value.parts) : [value];
}

/** A bus cut down to one bit hides faults in all the others. These inputs look like buses, and have no width. */
function narrowInputs(monitor: CompiledMonitor): string[] {
  const { diagram, inputs } = monitor.automaton;
  const carriesData = diagram.waves.filter(({ points }) =>
    points.some(({ level }) => level.kind === "variable" || (level.kind === "number" && level.value.value > 1n)),
  );
  const buses = [
    ...carriesData.flatMap(({ value }) => carriedBy(value)),
    ...allLogic(monitor.automaton).flatMap((value) => [...nodesOf(value)].flatMap(usedAsBuses)),
  ].flatMap((logic) => (logic.kind === "signal" ? logic.name : []));
  return inputs.filter(
    (name) => buses.includes(name) && !monitor.request.shapes?.has(name) && !isMeasured(monitor, name),
  );
}

function describeWire({ signal, inverted, select }: PortWire): string {
  const bits = select ? `bits ${select.offset + select.width - 1} to ${select.offset} of ` : "";
  return `${inverted ? "the inverse of " : ""}${bits}${signal.join(".")}`;
}

/** What to take care of when joining these monitors to a design. */
export function wiringNotes(monitors: readonly CompiledMonitor[]): string[] {
  const narrow = [...new Set(monitors.flatMap(narrowInputs))];
  const derived = monitors.flatMap(({ options, sources }) =>
    [...(options.bind === undefined ? sources : [])].flatMap(([name, source]) => {
      const wires = wiresOf(source);
      if (wires.length > 1 || wires[0]?.select) return `${name} stands for ${wires.map(describeWire).join(", then ")}`;
      return wires[0]?.inverted ? `${name} stands for ${describeWire(wires[0])}` : [];
    }),
  );
  const widths = `inputs are 1 bit wide unless --width or the instance says otherwise; these may be buses: ${narrow.join(", ")}`;
  return [...(narrow.length > 0 ? [widths] : []), ...new Set(derived)];
}
