// The public functions that take options, each behind a check of the options' names. A program written for an earlier
// release must keep running, so an option that nothing takes is a warning: in the report, or else on the process.
import { InputError, nearestNames } from "./base/index.js";
import type * as check from "./check/index.js";
import * as diagram from "./diagram/index.js";
import * as farm from "./farm/index.js";
import * as monitor from "./monitor/index.js";
import { type InternalOption, OPTIONS } from "./options.js";
import * as project from "./project/index.js";
import * as prove from "./prove/index.js";
import * as reach from "./reach/index.js";
import * as sim from "./sim/index.js";
import * as transactions from "./transactions/index.js";
import * as wavedrom from "./wavedrom/index.js";

/** `strict` changes no report, and is taken so that a project's options can be handed on whole. */
export type CheckOptions = Omit<transactions.TrafficOptions, InternalOption> & {
  readonly strict?: boolean;
};

function strayOptions(taker: string, given: object | undefined, known: readonly string[]): string[] {
  return Object.entries(given ?? {})
    .filter(([name, value]) => value !== undefined && !known.includes(name))
    .map(([name]) => `${taker} has no option ${name}, so it is ignored; did you mean ${nearestNames(name, known, 1)}?`);
}

/** For a function whose result has no place for warnings. `position` is that of its options among its arguments. */
function withOptionsVetted<A extends unknown[], R>(
  name: keyof typeof OPTIONS,
  position: number,
  call: (...args: A) => R,
) {
  return (...args: A): R => {
    const strays = strayOptions(name, args[position] as object | undefined, OPTIONS[name]);
    for (const message of strays) process.emitWarning(message, "RtdWarning");
    return call(...args);
  };
}

const isDiagram = (value: unknown): value is diagram.Diagram =>
  typeof value === "object" && value !== null && "waves" in value && "place" in value;
const isDiagramFile = (value: unknown): value is diagram.DiagramFile =>
  typeof value === "object" && value !== null && "diagrams" in value && "file" in value;

interface Vetted<T> {
  readonly options: T;
  readonly strays: string[];
}

/** The options that were meant, where diagrams stand in their place, and a warning of all that is amiss with them. */
function vetted<T extends check.Selection>(name: "checkDump" | "checkDumps" | "proveDesign", given: T): Vetted<T> {
  if (typeof given !== "object" || given === null)
    throw new InputError(`${name}: the options must be an object, such as { diagrams }`);
  if (isDiagramFile(given)) return { options: { diagrams: given.diagrams } as T, strays: [] };
  const isBare = Array.isArray(given) || isDiagram(given);
  const options = isBare ? ({ diagrams: [given].flat() } as unknown as T) : given;
  const selections = "selections" in options && Array.isArray(options.selections) ? options.selections : [];
  for (const { diagrams = [] } of [options, ...selections]) {
    if (!Array.isArray(diagrams) || !diagrams.every(isDiagram))
      throw new InputError(`${name}: diagrams must be a list of diagrams, as in loadDiagrams(path).diagrams`);
  }
  const replaced =
    selections.length > 0 ? OPTIONS.selection.filter((key) => Reflect.get(options, key) !== undefined) : [];
  const strays = [
    ...(isBare ? [`${name} was given diagrams in place of its options, and took them for { diagrams }`] : []),
    ...strayOptions(name, options, OPTIONS[name]),
    ...selections.flatMap((selection) => strayOptions("a selection", selection, OPTIONS.selection)),
    ...replaced.map((key) => `${name} ignores the option ${key} beside selections; put it in each of them`),
  ];
  return { options, strays };
}

function withStrays<R extends check.CheckReport>(
  report: R,
  trace: string,
  { options, strays }: Vetted<check.CheckOptions>,
): R {
  const names = report.results.map(({ protocol, diagram }) => (protocol ? `${protocol}/${diagram}` : diagram));
  const messages = [...strays, ...project.strayWaivers(options.waivers ?? [], [...new Set(names)])];
  const warnings = messages.map((message) => ({ trace, message, kind: "unused-option" as const }));
  return { ...report, warnings: [...warnings, ...report.warnings] };
}

/** Checks one dump: a VCD, gzipped or not, an FST, or `-` for standard input. Bad input throws an `InputError`. */
export async function checkDump(path: string, given: CheckOptions = {}): Promise<check.CheckReport> {
  const call = vetted("checkDump", given);
  return withStrays(await transactions.checkTraffic(path, call.options), path, call);
}

/** Checks the dumps that these files, folders and globs name. One that cannot be checked is listed in `errors`. */
export async function checkDumps(
  names: string | readonly string[],
  given: farm.FarmOptions = {},
): Promise<farm.FarmReport> {
  const call = vetted("checkDumps", given);
  const report = await farm.checkDumps([names].flat(), call.options);
  return withStrays(report, report.dumps?.[0]?.trace ?? "", call);
}

type Design = Parameters<typeof prove.proveDesign>[0];

/** Proves diagrams on every run of a design; with none, the rules of the buses at its ports. */
export async function proveDesign(sources: Design, given: prove.ProveOptions = {}): Promise<prove.ProveReport> {
  const { options, strays } = vetted("proveDesign", given);
  if (!("aig" in sources)) strays.push(...strayOptions("a design's sources", sources, OPTIONS.sources));
  const report = await prove.proveDesign(sources, options);
  return { ...report, warnings: [...strays, ...report.warnings] };
}

/** One set of params may be meant for several files, so one that this file lacks is only a warning. */
function withParamsVetted(read: typeof diagram.parseDiagrams): typeof diagram.parseDiagrams {
  return (source, options) => {
    const file = read(source, options);
    for (const message of file.warnings) process.emitWarning(message, "RtdWarning");
    return file;
  };
}

export const loadDiagrams = withOptionsVetted("loadDiagrams", 1, withParamsVetted(diagram.loadDiagrams));
export const parseDiagrams = withOptionsVetted("parseDiagrams", 1, withParamsVetted(diagram.parseDiagrams));
export const loadProject = withOptionsVetted("loadProject", 0, project.loadProject);
export const logDump = withOptionsVetted("logDump", 1, transactions.logDump);
export const logDumpAsCsv = withOptionsVetted("logDump", 1, transactions.logDumpAsCsv);
export const dumpStatistics = withOptionsVetted("logDump", 1, transactions.dumpStatistics);
export const diffDumps = withOptionsVetted("diffDumps", 2, transactions.diffDumps);
export const writeMonitors = withOptionsVetted("writeMonitors", 1, monitor.writeMonitors);
export const monitorsFor = withOptionsVetted("monitorsFor", 0, monitor.monitorsFor);
export const simulate = withOptionsVetted("simulate", 0, sim.simulate);
export const reachDesign = withOptionsVetted("sources", 0, withOptionsVetted("reachDesign", 1, reach.reachDesign));
export const importWaveDrom = withOptionsVetted("importWaveDrom", 1, wavedrom.importWaveDrom);
