// The reader for all of SystemVerilog: `read_slang`, with none of Yosys's passes after it.
import { groupBy, InputError, nearestNames } from "../base/index.js";
import { makeInitialBlocking } from "./initial-blocks.js";
import { type Cell, type Item, type Module, parseRtlil, type RtlilDesign, type Wire, wiresOf } from "./rtlil.js";
import { type Elaboration, keyOf, readElaboration, type Variable } from "./slang-ast.js";
import {
  FUNCTION_MACROS,
  type InterfacePort,
  instantiateInterfacePorts,
  keepOnlyAssumptions,
  repeatResets,
  replaceSystemCalls,
  SPARE_PORT,
  setTypeParameters,
} from "./slang-edits.js";
import type { FileEdit, SourceSet } from "./sources.js";
import { applyEdits } from "./verilog-text.js";
import { describeCrash, type Watch, type Yosys, type YosysResult } from "./yosys.js";

const OPTIONS = [
  "-j 1 --compat vcs --single-unit --ignore-timing --timescale 1ns/1ns --disable-instance-caching",
  // A misspelt parameter would leave the design another than the one meant.
  "-Werror=undefined-param-override",
  // Lowering the processes would run optimisers, which choose values for x.
  "--no-proc",
  "--dump-ast --diag-json errors.json",
].join(" ");

/** Turns of loops. One with no fixed bound runs into the limit, so the higher ones are tried only when needed. */
const UNROLL_LIMITS = { first: 4000, always: 2 ** 16, initial: 2 ** 22 };

interface Diagnostic {
  readonly severity: string;
  readonly message: string;
  /** `alias:line:column`. */
  readonly location?: string;
}

/** What may be changed for another try. */
interface Attempt {
  readonly edits: FileEdit[];
  /** Files that a macro or a parameter names, which are known only once Yosys asks for them. */
  readonly computed: Map<string, string>;
  readonly keepsAssumptions: boolean;
  unrollLimit: number;
}

/** A word of a command file, in which a backslash makes any character plain. */
const quoted = (word: string): string => word.replace(/[^\w]/g, "\\$&");

function runOnce(sources: SourceSet, yosys: Yosys, attempt: Attempt, signal?: AbortSignal): Promise<YosysResult> {
  const top = sources.definitionOf(sources.top);
  const isPlain = (name: string): boolean => !name.includes(".") && !(top && sources.typeParameters(top).has(name));
  const commands = [
    `--top ${quoted(sources.top)} --unroll-limit ${attempt.unrollLimit}`,
    ...sources.parameters.flatMap(([name, value]) => (isPlain(name) ? `-G ${quoted(`${name}=${value}`)}` : [])),
    ...(sources.defines.has("FORMAL") ? ["--no-synthesis-define"] : []),
    ...(attempt.keepsAssumptions ? [] : ["--ignore-assertions"]),
    "functions.sv",
    ...sources.units.map((file) => file.alias),
  ];
  const edits = groupBy(attempt.edits, ({ file }) => file);
  const copies = sources.files.map(
    (file) => [file.alias, replaceSystemCalls(applyEdits(file.text, edits.get(file) ?? []))] as const,
  );
  const files = new Map([
    ...attempt.computed,
    ...copies,
    ["functions.sv", FUNCTION_MACROS],
    ["commands.f", commands.join("\n")],
  ]);
  const script = `read_slang ${OPTIONS} -f commands.f; write_rtlil design.il`;
  return yosys.run({ script, files, outputs: ["design.il", "errors.json"] }, signal);
}

function firstError({ outputs: [, errors], log, failure }: YosysResult): Diagnostic {
  const diagnostics: Diagnostic[] = /\]\s*$/.test(errors ?? "") ? JSON.parse(errors) : [];
  const message = /ERROR: (.*)/.exec(log)?.[1] ?? describeCrash(failure);
  return diagnostics.find(({ severity }) => /error|fatal/.test(severity)) ?? { severity: "error", message };
}

function missingFileOf({ message }: Diagnostic): string | undefined {
  const match = /^'(.*)': No such file|^failed to open file '(.*)'/i.exec(message);
  return match?.[1] ?? match?.[2];
}

function placeOf({ location = "" }: Diagnostic): { alias: string; line: number } {
  const [alias, line] = location.split(":");
  return { alias, line: Number(line ?? 0) };
}

function explain(error: Diagnostic, sources: SourceSet): InputError {
  if (/is not a valid top-level module/.test(error.message) && !sources.definitionOf(sources.top))
    return sources.missingTop();
  const missing = missingFileOf(error);
  const cause = (missing ? `cannot find ${missing}; add its folder with -I` : error.message)
    .replace(/^unknown module '(.*)'$/, (_, name) => sources.missingModule(name))
    .replace(/^unknown macro or compiler directive '(.*)'$/, "the macro $1 is not defined; define it with -D")
    .replace(/^unroll limit of (\d+).*/, "this loop has no fixed bound, or runs over the limit of $1 times")
    .replace(
      /^.*\bSVA\b.*|^repetitions unsupported/,
      "an assumption may hold conditions, |-> and |=>, but no sequence; write it as a diagram, and give that to --assume",
    )
    .replace(/ \((?:ignore|override) .*'--.*\)$/, "");
  const { alias, line } = placeOf(error);
  return alias === "<command-line>"
    ? new InputError(`-G for ${sources.top}: ${cause}`)
    : sources.errorAt(alias, line, cause);
}

/** Changes the attempt so that it may get past this error, if it can. */
function mend(attempt: Attempt, error: Diagnostic, sources: SourceSet): boolean {
  const missing = missingFileOf(error);
  if (missing) return sources.addComputed(missing, attempt.computed);
  if (!error.message.startsWith("unroll limit")) return false;
  const { alias, line } = placeOf(error);
  const file = sources.fileOf(alias);
  const before = file ? sources.activeCode(file).split("\n", line).join("\n") : "";
  const limit =
    before.match(/\b(initial|always)/g)?.at(-1) === "initial" ? UNROLL_LIMITS.initial : UNROLL_LIMITS.always;
  if (limit <= attempt.unrollLimit) return false;
  attempt.unrollLimit = limit;
  return true;
}

async function run(sources: SourceSet, yosys: Yosys, attempt: Attempt, { signal, poll }: Watch) {
  for (;;) {
    const result = await runOnce(sources, yosys, attempt, signal);
    if (result.failure === undefined) {
      return { modules: parseRtlil(result.outputs[0], poll), elaboration: readElaboration(result.printed, poll) };
    }
    const error = firstError(result);
    if (!mend(attempt, error, sources)) throw explain(error, sources);
  }
}

/** The wires that a cell ties to constants. That is how `read_slang` ends up the bits that nothing drives. */
function tiedBy({ type, ports }: Cell): Wire[] {
  return type === "$buf" && wiresOf(ports.get("A") ?? []).length === 0 ? wiresOf(ports.get("Y") ?? []) : [];
}

/** `initial` blocks run in any order, and `read_slang` lets the last in the file win. */
const startsEitherWay = ({ initialValues }: Variable): boolean => new Set(initialValues.values()).size > 1;

/** Puts what the syntax tree says into the RTLIL modules. */
class Annotator {
  /** The names of variables with bits that only an asynchronous reset assigns. */
  readonly onlyReset = new Set<string>();
  private readonly variables = new Map<Item, Variable>();

  constructor(
    private readonly modules: ReadonlyMap<string, Module>,
    private readonly elaboration: Elaboration,
  ) {}

  /** An instance with an inout port is not flattened, and has a module of its own. */
  annotate(module: Module, prefix: readonly string[], ports: readonly InterfacePort[] = []): void {
    const stepsOf = (item: Item): string[] =>
      (item.attributes.get("hdlname") ?? `"${item.name.slice(1)}"`).slice(1, -1).split(" ");
    const declaration = (path: string[]) => ({ path, isBlocking: false, blocks: new Set<number>() });
    for (const item of [...module.wires.values(), ...module.memories]) {
      if (!item.name.startsWith("\\") || item.name.startsWith(`\\${SPARE_PORT}`)) continue;
      const steps = stepsOf(item);
      const variable = this.elaboration.variables.get(keyOf([...prefix, ...steps]));
      const path = steps.map((step) => step.replace(/^\$(\d+)$/, "unnamed$1"));
      if (variable) this.variables.set(item, variable);
      if (variable && startsEitherWay(variable))
        item.attributes = new Map([...item.attributes].filter(([key]) => key !== "init"));
      if (variable) item.declared = { ...variable, path };
      else if ("direction" in item && item.direction)
        item.declared = { ...declaration(path), direction: item.direction };
    }
    for (const memory of module.memories) {
      const variable = this.variables.get(memory);
      if (variable?.type?.kind === "array" && memory.declared)
        memory.declared = { ...memory.declared, type: variable.type.element };
      memory.isSigned = (width) => {
        const signs = [...(variable?.indexSigns.get(width) ?? [])];
        // Simulators take an index of 32 bits as an integer.
        if (width === 32) return true;
        return signs.length === 1 ? signs[0] : undefined;
      };
    }
    for (const port of ports) this.openInterface(module, port);
    module.cells = module.cells.filter((cell) => !this.isIdleTie(cell));
    for (const cell of module.cells) {
      const child = this.modules.get(cell.type);
      if (!child) continue;
      cell.declared = declaration(stepsOf(cell));
      child.declared = declaration([child.name.slice(1).replace(/\$.*/, "")]);
      this.annotate(child, [...prefix, ...stepsOf(cell)]);
    }
  }

  /** Makes ports of the members of one of the top's interface ports. With no modport, the design's outputs are what it assigns. */
  private openInterface(top: Module, { name, modport }: InterfacePort): void {
    for (const wire of top.wires.values()) {
      const [variable, { declared }] = [this.variables.get(wire), wire];
      if (!variable || declared?.path.length !== 2 || declared.path[0].replace(/\[.*/, "") !== name) continue;
      const unlisted = modport === undefined || variable.direction === "input" ? "input" : undefined;
      const listed = variable.modports.get(modport ?? "") ?? (variable.isAssigned && !modport ? "output" : unlisted);
      // The interface's own logic may drive what a modport calls an input.
      wire.direction = listed === "input" && variable.isAssigned ? undefined : listed;
      wire.declared = { ...declared, direction: wire.direction };
    }
  }

  /** Whether the cell ties an input, or ties to x a variable that is simply undriven. */
  private isIdleTie(cell: Cell): boolean {
    const [wire, ...others] = tiedBy(cell);
    const variable = this.variables.get(wire);
    if (!variable || others.some((other) => other !== wire)) return false;
    if (variable.isResetAsynchronously) this.onlyReset.add(variable.path[variable.path.length - 1]);
    if (startsEitherWay(variable) && !variable.isAssigned) return true;
    return wire.direction === "input" || (!variable.isAssigned && !/[^x]/.test(cell.ports.get("A")?.join("") ?? ""));
  }
}

/** `read_slang` passes over a `-G` that names nothing. */
function checkParameters(sources: SourceSet, { parameters }: Elaboration): void {
  for (const [name] of sources.parameters) {
    if (name.includes(".") || parameters.get(name)?.isLocal === false) continue;
    const others = [...parameters].flatMap(([other, { isLocal }]) => (isLocal ? [] : other));
    const hint = others.length > 0 ? `; nearest: ${nearestNames(name, others).join(", ")}` : "";
    const cause = parameters.has(name)
      ? `${name} is no parameter that can be set`
      : `the module has no parameter ${name}`;
    throw new InputError(`-G for ${sources.top}: ${cause}${hint}`);
  }
}

/** In an `initial` block `read_slang` takes these for x, and so an `if` on one for false. A simulator may know them. */
function refuseUnsettledReads(sources: SourceSet, { variables }: Elaboration): void {
  for (const { path, direction, isDrivenContinuously, isReadInitially } of variables.values()) {
    if (!isReadInitially || !(direction === "input" || isDrivenContinuously)) continue;
    const name = [sources.top, ...path].join(".");
    throw new InputError(`${name}: an initial block reads it, though it may not have its value yet; use a reset`);
  }
}

export async function readWithSlang(sources: SourceSet, yosys: Yosys, watch: Watch): Promise<RtlilDesign> {
  const keepsAssumptions = sources.files.some((file) => /\b(assume|restrict)\b/.test(sources.activeCode(file)));
  const { ports, edits } = instantiateInterfacePorts(sources);
  edits.push(
    ...setTypeParameters(sources),
    ...makeInitialBlocking(sources),
    ...(keepsAssumptions ? keepOnlyAssumptions(sources) : []),
  );
  const attempt = { edits, computed: new Map(), keepsAssumptions, unrollLimit: UNROLL_LIMITS.first };
  const pathOf = (steps: readonly string[]): string => [sources.top, ...steps].join(".");
  for (let isFirst = true; ; isFirst = false) {
    const { modules, elaboration } = await run(sources, yosys, attempt, watch);
    const top = [...modules.values()].find(({ attributes }) => attributes.has("top"));
    if (!top) throw sources.missingTop();
    checkParameters(sources, elaboration);
    const [waiting] = elaboration.waiting;
    if (waiting) throw new InputError(`${pathOf(waiting)}: an always block waits in its middle, which no circuit does`);
    refuseUnsettledReads(sources, elaboration);
    const annotator = new Annotator(modules, elaboration);
    annotator.annotate(top, [], ports);
    if (isFirst && annotator.onlyReset.size > 0) {
      const repeats = repeatResets(sources, annotator.onlyReset);
      const [name] = annotator.onlyReset;
      if (repeats.length === 0)
        throw new InputError(`${sources.top}: only its reset assigns ${name}; add ${name} <= ${name} on the clock`);
      edits.push(...repeats);
      continue;
    }
    const ignored = keepsAssumptions ? [] : elaboration.asserting;
    const remarks = ignored.map((path): [string, string] => [
      "the RTL's own assertions and covers are ignored",
      pathOf(path),
    ]);
    for (const instance of elaboration.instances) {
      const { path, parameters } = instance;
      // An interface port was made an instance only for Yosys's sake.
      const port = path.length === 1 && ports.find(({ name }) => name === path[0].replace(/\[.*/, ""));
      if (!port) top.flattened.push(instance);
      else if (parameters.length > 0)
        remarks.push([`an interface port has ${parameters.join(", ")}, which -G PORT.NAME sets`, port.name]);
    }
    return { reader: `read_slang in ${yosys.name}`, modules, top, remarks };
  }
}
