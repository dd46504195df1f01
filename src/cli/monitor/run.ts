import { statSync } from "node:fs";
import type { Shape } from "../../automata/index.js";
import { counted, InputError, nearestNames, writeWhole } from "../../base/index.js";
import { type MonitorRequest, writeMonitors } from "../../monitor/index.js";
import { loadDiagramFiles, splitArguments } from "../diagrams.js";
import type { MonitorFlags } from "./command.js";
import { fromDesign, fromDump, fromFlags } from "./subjects.js";

const isDump = (path: string): boolean => path === "-" || /\.(vcd|vcd\.gz|fst)$/i.test(path);

async function gather(paths: readonly string[], flags: MonitorFlags): Promise<MonitorRequest[]> {
  const { diagramFiles, others } = splitArguments(paths);
  const hasSource = others.length > 0 || flags.fileList !== undefined;
  if (diagramFiles.length === 0 && !flags.protocol && !hasSource) {
    throw new InputError("give a diagram (.rtd), --protocol NAME, or a dump or design to find buses in");
  }
  const diagrams = loadDiagramFiles(diagramFiles, flags);
  if (diagramFiles.length > 0 && diagrams.length === 0)
    throw new InputError(`${diagramFiles.join(", ")}: there is no diagram to write`);
  if (!hasSource) return fromFlags(diagrams, flags);
  if (!others.some(isDump)) return fromDesign(others, diagrams, flags);
  if (others.length > 1 || flags.fileList) throw new InputError(`${others.join(", ")}: give one dump or one design`);
  return fromDump(others[0], diagrams, flags);
}

/** A misspelt name would leave a bus one bit wide, or a rule asserted, with no word said. */
function refuseUnknown(flag: string, given: readonly string[], what: string, known: readonly string[]): void {
  const unknown = given.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const hint = known.length > 0 ? `; nearest: ${nearestNames(unknown, known).join(", ")}` : "";
  throw new InputError(`--${flag} ${unknown}: the diagrams have no such ${what}${hint}`);
}

function resized({ left, right }: Shape = { left: 0, right: 0 }, width = 1): Shape {
  return left >= right ? { left: right + width - 1, right } : { left, right: left + width - 1 };
}

/** Applies `--width`, `--absent` and `--assume`. */
function adjust(
  requests: readonly MonitorRequest[],
  { width = {}, absent = [], assume = [] }: MonitorFlags,
): MonitorRequest[] {
  const diagrams = requests.map(({ diagram }) => diagram);
  refuseUnknown(
    "width",
    Object.keys(width),
    "signal",
    diagrams.flatMap(({ signals }) => [...signals.keys()]),
  );
  refuseUnknown(
    "absent",
    absent,
    "signal with a default",
    diagrams.flatMap(({ defaults }) => [...defaults.keys()]),
  );
  refuseUnknown(
    "assume",
    assume,
    "party or diagram",
    diagrams.flatMap(({ name, party }) => (party ? [party, name] : name)),
  );
  return requests.flatMap((request) => {
    const { diagram } = request;
    const [shapes, sources] = [new Map(request.shapes), new Map(request.sources)];
    for (const [name, bits] of Object.entries(width)) shapes.set(name, resized(shapes.get(name), Number(bits)));
    for (const name of absent.filter((each) => diagram.signals.has(each))) {
      const constant = diagram.defaults.get(name);
      if (constant) sources.set(name, { constant });
      else {
        console.error(`note: diagram ${diagram.name} is left out, since it needs ${name}`);
        return [];
      }
    }
    return {
      ...request,
      shapes,
      sources,
      assumed: assume.some((name) => name === diagram.name || name === diagram.party),
    };
  });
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
  if (flags.assume && !flags.formal) throw new InputError("--assume needs --formal");
  if (output !== undefined) refuseOverwriting(output, [...paths, ...(flags.fileList ?? [])]);
  const { verilog, monitors, tops, notes } = writeMonitors(adjust(await gather(paths, flags), flags), flags);
  if (output === undefined) process.stdout.write(verilog);
  else writeWhole(output, verilog);

  for (const { module, text } of notes) console.error(`note: ${module}: ${text}`);
  if (output === undefined) return;
  const use = flags.bind === undefined ? `instantiate ${tops.join(", ")}` : `each is bound to ${flags.bind}`;
  console.log(`Wrote ${counted(monitors.length, "monitor")} to ${output}; ${use}`);
}
