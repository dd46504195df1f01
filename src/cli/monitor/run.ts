// Turns the flags of `rtd monitor` into the library's options, and writes the file and the notes.
import { statSync } from "node:fs";
import { counted, InputError, printable, writeWhole } from "../../base/index.js";
import { unusedKeys } from "../../bind/index.js";
import { type MonitorsForOptions, monitorsFor } from "../../monitor/index.js";
import { loadDiagramFiles, splitArguments } from "../diagrams.js";
import type { BindingFlags, DiagramFlags } from "../flags.js";
import { type RtlFlags, rtlSources } from "../rtl.js";
import { print, printLine, warn } from "../terminal.js";

export interface MonitorFlags extends DiagramFlags, BindingFlags, RtlFlags {
  readonly output?: string;
  readonly width?: Readonly<Record<string, string>>;
  readonly absent?: readonly string[];
  readonly slots?: number;
  readonly period?: bigint;
  readonly sampleClock?: string;
  readonly parts?: boolean;
  readonly formal?: boolean;
  readonly assume?: readonly string[];
  readonly bind?: string;
}

/** Formats that we do not read are here so that they get the dump reader's advice, and not an error from Yosys. */
const isDump = (path: string): boolean => path === "-" || /\.(vcd|fst|ghw|lxt2?|vzt|fsdb|wlf|vpd)(\.gz)?$/i.test(path);

function optionsOf(paths: readonly string[], flags: MonitorFlags): MonitorsForOptions {
  const { diagramFiles, others } = splitArguments(paths);
  const diagrams = loadDiagramFiles(diagramFiles, flags);
  if (diagramFiles.length > 0 && diagrams.length === 0)
    throw new InputError(`${diagramFiles.join(", ")}: there is no diagram to write`);
  const dump = others.find(isDump);
  const sources = others.filter((path) => path !== dump);
  const {
    protocol,
    param = {},
    width = {},
    scope,
    prefix,
    map,
    absent,
    assume,
    bind,
    formal,
    parts,
    period,
    sampleClock,
    slots,
  } = flags;
  // The flags have been vetted, so a param that no protocol takes was taken by one of the user's diagrams.
  const taken = unusedKeys({ diagrams, protocols: protocol, params: param }).map(({ name }) => name);
  return {
    diagrams,
    protocols: protocol,
    params: Object.fromEntries(Object.entries(param).filter(([name]) => !taken.includes(name))),
    dump,
    design: sources.length > 0 || flags.fileList ? rtlSources(sources, flags) : undefined,
    widths: Object.fromEntries(Object.entries(width).map(([name, bits]) => [name, Number(bits)])),
    ...{ scope, prefix, map, absent, assume, bind, formal, parts, period, sampleClock, slots },
  };
}

function refuseOverwriting(output: string, inputs: readonly string[]): void {
  const identity = (path: string): string | undefined => {
    try {
      const file = statSync(path);
      return file.isFile() ? `${file.dev}:${file.ino}` : undefined;
    } catch {
      return undefined;
    }
  };
  if (identity(output) && inputs.some((input) => identity(input) === identity(output))) {
    throw new InputError(`${output}: it is also an input; choose another name with -o`);
  }
}

export async function runMonitor(paths: readonly string[], flags: MonitorFlags): Promise<void> {
  const output = flags.output === "-" ? undefined : flags.output;
  if (output !== undefined) refuseOverwriting(output, [...paths, ...(flags.fileList ?? []), ...(flags.protocol ?? [])]);
  const { verilog, monitors, tops, notes, remarks, warnings } = await monitorsFor(optionsOf(paths, flags));
  if (output === undefined) print(verilog);
  else writeWhole(output, verilog);

  for (const warning of warnings) warn(warning);
  for (const note of [...remarks, ...notes.map(({ module, text }) => `${module}: ${text}`)])
    console.error(`note: ${printable(note)}`);
  if (output === undefined) return;
  const use = flags.bind === undefined ? `instantiate ${tops.join(", ")}` : `each is bound to ${flags.bind}`;
  printLine(`Wrote ${counted(monitors.length, "monitor")} to ${output}; ${use}`);
}
