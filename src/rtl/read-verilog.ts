// The reader that needs nothing installed: `read_verilog` in the Yosys 0.55 that runs on any Node. It knows little
// SystemVerilog. What it would misread is rewritten for it, or refused.
import { cached, InputError, nearestNames } from "../base/index.js";
import { clearingFiles, INITIAL_ATTRIBUTE, readsZeros } from "./initial-blocks.js";
import { classicText, refuseMisreadings, restoreIndices } from "./misreadings.js";
import {
  type Declaration,
  type Item,
  type Module,
  type Process,
  parseRtlil,
  type RtlilDesign,
  wiresOf,
} from "./rtlil.js";
import type { SourceFile, SourceSet } from "./sources.js";
import { codeOf, lineAt } from "./verilog-text.js";
import { CLASSIC_YOSYS, describeCrash, HOW_TO_GET_SLANG, type Watch, type YosysResult } from "./yosys.js";

/** Instantiates the user's top, so that parameters are set by Verilog's own rules and no name enters the script. */
const WRAPPER = "rtd_wrapper";
const WRAPPER_FILE = `${WRAPPER}.v`;

// Errors

interface Failure {
  readonly alias: string | undefined;
  /** 0 if Yosys gave none. */
  readonly line: number;
  readonly cause: string;
  readonly missingFile: string;
}

function parseFailure({ log, failure }: YosysResult): Failure {
  const [, alias, line, cause] = /^(?:(.*?):(\d+): )?ERROR: (.*)/m.exec(log) ?? [];
  const missing = /^Can't open include file `(.*)'!|^Can not open file `(.*)` for/.exec(cause ?? "");
  return {
    alias,
    line: Number(line ?? 0),
    cause: cause ?? describeCrash(failure),
    missingFile: missing?.[1] ?? missing?.[2] ?? "",
  };
}

/** The first place where the text stands, for the errors to which Yosys gives none. */
function search(sources: SourceSet, text: string | RegExp): { alias: string; line: number } | undefined {
  for (const file of sources.files) {
    const code = typeof text === "string" ? file.text : codeOf(file.text);
    const index = typeof text === "string" ? code.indexOf(text) : code.search(text);
    if (index >= 0) return { alias: file.alias, line: lineAt(code, index) };
  }
  return undefined;
}

function reword({ cause, missingFile }: Failure, sources: SourceSet): { text: string; clue?: string | RegExp } {
  if (missingFile) return { text: `cannot find ${missingFile}; add its folder with -I`, clue: missingFile };
  const parameter = /^Can't find object for defparam `(.*)`|does not have a parameter named '(.*)'/.exec(cause);
  if (parameter) {
    const name = parameter[1] ?? parameter[2];
    const declared = sources.code().matchAll(/(?:\bparameter\b[^=;]*?|,\s*)([\w$]+)\s*=/g);
    const others = Array.from(declared, (match) => match[1]).filter((other) => other !== name);
    const hint = others.length > 0 ? `; nearest: ${nearestNames(name, others).join(", ")}` : "";
    return { text: `the module has no parameter ${name}${hint}`, clue: `.${name}(` };
  }
  if (cause.startsWith("Module name in defparam")) {
    return { text: `${sources.parameters.map(([name]) => name).join(" or ")} is no parameter that can be set` };
  }
  const recursive =
    cause.startsWith("the design made Yosys stop") &&
    /\bmodule\s+([\w$]+)(?:(?!\bendmodule\b)[\s\S])*?\b(\1\s+[\w$]+\s*\()/.exec(sources.code());
  if (recursive) return { text: `${recursive[1]} instantiates itself without end`, clue: recursive[2] };
  const load = /^Async reset \\(\w+).* for signal \\?(\S+?)\.?$/.exec(cause);
  if (load) {
    const text = `the asynchronous reset ${load[1]} chooses among values for ${load[2]}; give it one assignment`;
    return { text, clue: new RegExp(`edge\\s+${load[1]}\\b(?:(?!always)[^])*\\b${load[2].replace(/\W.*/, "")}\\b`) };
  }
  const macro = /undefined macro (`\S+)\.$/.exec(cause)?.[1];
  if (macro) return { text: `the macro ${macro} is not defined; define it with -D`, clue: macro };
  const text = cause
    .replace(/, expecting .*TOK_.*/, "")
    .replace(/unexpected (\$end|end of file)/, "unexpected end of file")
    .replace("TOK_ID", "name")
    .replace("TOK_CONSTVAL", "number")
    .replace(/TOK_(\w+)/g, (_, keyword) => `'${keyword.toLowerCase()}'`)
    .replace(/`(?:\$abstract)?\\?([^`']*)['`]/g, "$1")
    .replace(/[.!]$/, "");
  return {
    text: text.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase()),
    clue: cause.startsWith("While loops") ? /\bwhile\b/ : /`\\([\w$]+)/.exec(cause)?.[1],
  };
}

function explain(failure: Failure, sources: SourceSet): InputError {
  const { text, clue } = reword(failure, sources);
  const { alias, line } = (failure.line === 0 && clue && search(sources, clue)) || failure;
  if (alias === WRAPPER_FILE) {
    const cause = text.startsWith("syntax error")
      ? `read_verilog takes only numbers and strings; ${HOW_TO_GET_SLANG}`
      : text;
    return new InputError(`-G for ${sources.top}: ${cause}`);
  }
  const shown = sources.fileOf(alias ?? "")?.text.split("\n")[line - 1] ?? "";
  const isTemporal = /\bproperty\b.*(@|\|[-=]>|##)/.test(shown);
  const hint = isTemporal ? "; Yosys reads no temporal assertions, so put them under `ifndef SYNTHESIS" : "";
  const error = sources.errorAt(alias, line, text + hint);
  const isOwnLimit =
    /^(Assert|Found error in internal cell|Failed to (get a constant init|resolve identifier .*\[-))/.test(
      failure.cause,
    );
  const mayBeRight = !failure.missingFile && /\b(logic|always_\w+|typedef|package|interface)\b/.test(sources.code());
  if (isOwnLimit || mayBeRight) error.message += `\nThis may be a limit of read_verilog; ${HOW_TO_GET_SLANG}`;
  return error;
}

// Running Yosys

function script(sources: SourceSet, systemVerilog: ReadonlySet<SourceFile>): string {
  const flags = `-defer -noblackbox${sources.defines.has("FORMAL") ? " -formal" : ""}`;
  return [
    ...sources.units.map((file) => `read_verilog ${flags}${systemVerilog.has(file) ? " -sv" : ""} ${file.alias}`),
    `read_verilog ${flags} ${WRAPPER_FILE}`,
    `hierarchy -top ${WRAPPER}`,
    // Nothing more may run: even `proc` picks values for x, and `opt` for registers with no initial value.
    "attrmap -remove full_case; proc_clean; proc_prune; proc_init; proc_arst",
    "write_rtlil",
  ].join("; ");
}

function wrapperText({ top, parameters }: SourceSet): string {
  const overrides = parameters.map(([name, value]) => `.${name}(${value})`).join(", ");
  return `module ${WRAPPER}; \\${top} ${overrides && `#(${overrides})`} top(); endmodule\n`;
}

/** Leaves in `files` the text that Yosys read. */
async function run(sources: SourceSet, files: Map<string, string>, signal?: AbortSignal): Promise<YosysResult> {
  const { units } = sources;
  const systemVerilog = new Set(units.filter((file) => file.alias.endsWith(".sv")));
  let asVerilog: Failure | undefined;
  for (;;) {
    for (const file of sources.files) if (!files.has(file.alias)) files.set(file.alias, classicText(sources, file));
    if ([...files.values()].some(readsZeros)) for (const [name, text] of clearingFiles()) files.set(name, text);
    const result = await CLASSIC_YOSYS.run({ script: script(sources, systemVerilog), files, outputs: [] }, signal);
    if (result.failure === undefined) return result;
    const failure = parseFailure(result);
    if (failure.missingFile && sources.addComputed(failure.missingFile, files)) continue;
    // Many `.v` files hold SystemVerilog, and many others use its keywords as names.
    const file = sources.fileOf(failure.alias ?? "");
    const suspects = (file && units.includes(file) ? [file] : units).filter((unit) => !systemVerilog.has(unit));
    if (suspects.length === 0 || failure.missingFile) {
      const furthest = asVerilog?.alias === failure.alias && asVerilog && asVerilog.line > failure.line;
      throw explain(furthest ? (asVerilog ?? failure) : failure, sources);
    }
    asVerilog = failure;
    for (const unit of suspects) systemVerilog.add(unit);
  }
}

// What the source says

/** Names that Yosys makes up, as for the locals of a function, hold the place that they come from. */
const isNamed = ({ name }: Item): boolean => name.startsWith("\\") && !name.includes("rtd_source_");
const bareName = (path: readonly string[]): string => path[path.length - 1].replace(/(\[-?\d+\])+$/, "");
const BLOCKING_TARGET = /[\w$]+(?=\s*(?:\[[^=;]*\]\s*)?(?:[-+|&^]?=(?!=)|\+\+|--))/g;

/** Gives the RTLIL its declarations, from its own names and from the text that its places point at. */
class Annotator {
  private readonly dottedNames: string[];
  /** `alias:line name` for each name that Yosys did not know, and took for a new wire. */
  private readonly undeclared: ReadonlySet<string>;
  private readonly lines = new Map<string, string[]>();

  constructor(
    private readonly sources: SourceSet,
    private readonly files: ReadonlyMap<string, string>,
    log: string,
  ) {
    this.dottedNames = [...new Set(sources.code().match(/(?<=\\)\S*\.\S*/g))];
    const warnings = log.matchAll(/^(\S+): Warning: Identifier `(\S+)' is implicitly declared/gm);
    this.undeclared = new Set(Array.from(warnings, ([, place, name]) => `${place} ${name}`));
  }

  annotate(module: Module): void {
    module.declared = this.declare(`\\${module.attributes.get("hdlname")?.slice(1, -1) ?? module.name.slice(1)}`, true);
    for (const item of [...module.memories, ...module.cells])
      if (isNamed(item)) item.declared = this.declare(item.name);
    for (const wire of module.wires.values()) {
      if (!isNamed(wire) || (!wire.direction && wire.attributes.has("nosync"))) continue;
      wire.declared = { ...this.declare(wire.name), direction: wire.direction };
      const [place, alias, line] = /([^":]*):(\d+)/.exec(wire.attributes.get("src") ?? "") ?? [];
      if (wire.declared.path.length === 1 || !this.undeclared.has(`${place} ${wire.name}`)) continue;
      const cause = `${wire.name.slice(1)} is unknown: read_verilog reads no names in other modules; ${HOW_TO_GET_SLANG}`;
      throw this.sources.errorAt(alias, Number(line), cause);
    }
    for (const [block, process] of module.processes.entries()) this.noteProcess(module, process, block);
    restoreIndices(module);
    refuseMisreadings(this.sources, module, HOW_TO_GET_SLANG);
  }

  /** Yosys joins the names of blocks with dots, which an escaped name may also hold. */
  private declare(rtlilName: string, isWhole = false): Declaration {
    const name = rtlilName.slice(1);
    const isOwn = (dotted: string): boolean => `.${name}`.endsWith(`.${dotted}`);
    const own = isWhole || !name.includes(".") ? name : (this.dottedNames.find(isOwn) ?? "");
    const steps = name.slice(0, name.length - own.length).split(".");
    return {
      path: [...steps, own].filter((step) => step && !step.startsWith("$")),
      isBlocking: false,
      blocks: new Set(),
    };
  }

  private noteProcess(module: Module, process: Process, block: number): void {
    const code = this.codeAt(process.attributes.get("src"));
    // A declaration's own value has the place of `name = value`.
    process.isInitial = process.attributes.has(INITIAL_ATTRIBUTE) || /^[\w$]+\s*=(?!=)[^;]*[;,]?$/.test(code);
    if (process.isInitial) return;
    const blocking = new Set(code.match(BLOCKING_TARGET));
    for (const { updates, writes } of process.triggers) {
      const memories = module.memories.filter(({ name }) => writes.some(({ memory }) => memory === name));
      for (const { declared } of [...updates.flatMap(([target]) => wiresOf(target)), ...memories]) {
        if (!declared) continue;
        declared.blocks.add(block);
        declared.isBlocking ||= blocking.has(bareName(declared.path));
      }
    }
  }

  /** The code that a source attribute spans. */
  private codeAt(source = ""): string {
    const [, alias = "", ...numbers] = /([^"|]*):(\d+)\.(\d+)-(\d+)\.(\d+)/.exec(source) ?? [];
    const [line, column, lastLine, lastColumn] = numbers.map(Number);
    const lines = cached(this.lines, alias, () => codeOf(this.files.get(alias) ?? "").split("\n")).slice(
      line - 1,
      lastLine,
    );
    return lines
      .map((text, index) => (index === lines.length - 1 ? text.slice(0, lastColumn) : text))
      .join("\n")
      .slice(column - 1);
  }
}

export async function readWithVerilog(sources: SourceSet, { signal, poll }: Watch): Promise<RtlilDesign> {
  const files = new Map([[WRAPPER_FILE, wrapperText(sources)]]);
  const { printed, log } = await run(sources, files, signal);
  const modules = parseRtlil(printed, poll);
  const top = modules.get(modules.get(`\\${WRAPPER}`)?.cells[0]?.type ?? "");
  if (!top) throw sources.missingTop();
  const annotator = new Annotator(sources, files, log);
  for (const module of modules.values()) annotator.annotate(module);
  return { reader: `read_verilog in ${CLASSIC_YOSYS.name}`, modules, top, remarks: [] };
}
