import { InputError } from "../base/index.js";
import type { Framing } from "./framing.js";
import type { Plan } from "./plan.js";
import { block, comment, formatString, header, identifier, type Lines, UNSAFE } from "./text.js";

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

/** An element of an array, such as `lane[0]`, is not an escaped name. */
function pathText(path: readonly string[]): string {
  const element = (name: string): string => {
    const indexes = /(?<=.)(\[\d+\])+$/.exec(name)?.[0] ?? "";
    return writable(name.slice(0, name.length - indexes.length)) + indexes;
  };
  return path.map(element).join(".");
}

function pathOf({ request }: Plan, signal: string): readonly string[] {
  return request.sources?.get(signal)?.signal ?? signal.split(".");
}

/** Whether the bind statement gives an input the width of its signal. A parameter cannot read a dotted name. */
export function isMeasured(plan: Plan, signal: string): boolean {
  return plan.options.bind !== undefined && pathOf(plan, signal).length === 1;
}

/** Puts an instance of the monitor in `target`. */
export function bindStatement(plan: Plan, target: string, module: string, instance: string): Lines {
  const { ports, request } = plan;
  const net = (signal: string): string => {
    const source = request.sources?.get(signal);
    return (source?.signal && source.inverted ? "~" : "") + pathText(pathOf(plan, signal));
  };
  const widths = ports.inputs
    .filter(({ signal }) => isMeasured(plan, signal))
    .map(({ signal, parameter }) => `.${parameter}($bits(${net(signal)}))`);
  const inputs = [ports.clock, ...ports.inputs].map(({ signal, port }) => `.${port}(${net(signal)})`);
  const outputs = ports.outputs().map((port) => `.${port}()`);
  return header(`bind ${writable(target)} ${module}`, widths, instance, [...inputs, ...outputs]);
}

/** Nothing reads the outputs of a bound monitor, so it reports for itself. */
export function errorReports({ automaton, ports, request }: Plan, framing: Framing, event: string): Lines {
  const report = (condition: string, text: string): string =>
    `if (${condition}) $error(${formatString(`diagram ${request.diagram.name}: ${text}`)});`;
  const first = (wire: string | undefined, text: string): Lines =>
    wire ? [report(`${wire} && !${ports.overflow}`, text)] : [];
  return [
    "`ifndef SYNTHESIS",
    "`ifndef YOSYS",
    comment("Nothing reads the outputs of a bound monitor, so it reports for itself."),
    ...block(`always @(${event})`, [
      ...automaton.transaction.parts.map(({ name }, index) => report(framing.rejections[index], `${name} failed`)),
      ...first(framing.outOfSlots, "more transactions are open than there are slots"),
      ...first(framing.overCapacity, automaton.capacities.map(({ message }) => message).join(", or ")),
    ]),
    ...(automaton.mustFinishInDump ? [`final ${report(ports.open, "a transaction never finished")}`] : []),
    "`endif",
    "`endif",
  ];
}
