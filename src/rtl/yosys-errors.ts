import { nearestNames } from "../base/index.js";
import type { SourceSet } from "./sources.js";
import { codeOf, lineAt } from "./verilog-text.js";
import type { YosysResult } from "./yosys.worker.js";

export interface Failure {
  readonly alias: string | undefined;
  /** 0 if Yosys gave none. */
  readonly line: number;
  readonly cause: string;
  readonly missingFile: string;
}

const GAVE_UP = "the design made Yosys stop";

export function parseFailure({ log, failure }: YosysResult): Failure {
  const [, alias, line, cause] = /^(?:(.*?):(\d+): )?ERROR: (.*)/m.exec(log) ?? [];
  const missing = /^Can't open include file `(.*)'!|^Can not open file `(.*)` for/.exec(cause ?? "");
  return {
    alias,
    line: Number(line ?? 0),
    cause: cause ?? `${GAVE_UP} (${failure}); it may be too large or too deeply nested`,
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
    cause.startsWith(GAVE_UP) &&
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

/** File, line and cause, with the line's text where there is one. */
export function explainFailure(failure: Failure, sources: SourceSet): string {
  const { text, clue } = reword(failure, sources);
  const { alias, line } = (failure.line === 0 && clue && search(sources, clue)) || failure;
  const file = sources.fileOf(alias ?? "");
  const message = sources.restoreNames(text);
  if (file?.path === "-G") return `-G for ${sources.top}: ${message}`;
  const path = file?.path ?? alias ?? sources.units[1].path;
  const shown = sources.restoreNames(file?.text.split("\n")[line - 1]?.trim().slice(0, 200) ?? "");
  const isTemporal = /\bproperty\b.*(@|\|[-=]>|##)/.test(shown);
  const hint = isTemporal ? "; Yosys reads no temporal assertions, so put them under `ifndef SYNTHESIS" : "";
  return `${path}${line > 0 ? `:${line}` : ""}: ${message}${hint}${shown && `\n  ${line} | ${shown}`}`;
}
