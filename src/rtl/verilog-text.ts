// Just enough reading of Verilog text to find declarations and statements in it, and to change it in place. Yosys
// does the parsing; this serves to prepare its input and to explain its errors.
import { InputError } from "../base/index.js";

export const IDENTIFIER = /^[A-Za-z_][\w$]*$/;
const COMMENT_OR_STRING = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"/g;

export const lineAt = (text: string, index: number): number => text.slice(0, index).split("\n").length;

export interface Span {
  readonly from: number;
  readonly to: number;
}

export interface Edit extends Span {
  readonly text: string;
}

const blank = (text: string): string => text.replace(/[^\n]/g, " ");

/** The text with spaces for its comments and strings. A comment in a macro keeps the backslash that ends its line. */
export function codeOf(text: string): string {
  return text.replace(COMMENT_OR_STRING, (found) =>
    found.endsWith("\\") ? `${blank(found.slice(1))}\\` : blank(found),
  );
}

export const onOneLine = (code: string): string => code.replace(/\s*\\?\n\s*/g, " ");

/** Makes edits that do not overlap. The line ends that one removes are put back after it. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let [result, at] = ["", 0];
  for (const { from, to, text: inserted } of edits.toSorted((a, b) => a.from - b.from)) {
    if (from < at) continue;
    const lost = (text.slice(from, to).match(/\\?\n/g) ?? []).slice(inserted.split("\n").length - 1);
    result += text.slice(at, from) + inserted + lost.map((end) => ` ${end}`).join("");
    at = to;
  }
  return result + text.slice(at);
}

function matchAt(pattern: RegExp, code: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(code);
}

export function skipSpace(code: string, at: number): number {
  return at + (matchAt(/(?:\s|\\\n)*/y, code, at)?.[0].length ?? 0);
}

/** Just after the token that closes the first one from `at`. The pattern's first group matches those that open. */
function afterNested(tokens: RegExp, code: string, at: number): number {
  let depth = 0;
  for (let token = matchAt(tokens, code, at); token; token = tokens.exec(code)) {
    depth += token[1] ? 1 : -1;
    if (depth <= 0) return tokens.lastIndex;
  }
  return code.length;
}

/** Just after the bracket that closes the one at `at`. */
export const closing = (code: string, at: number): number => afterNested(/([([{])|[)\]}]/g, code, at);

/** The items between the commas of a list, trimmed. It also ends at a semicolon or at a bracket that it did not open. */
export function splitList(code: string, { from, to }: Span): Span[] {
  const items: Span[] = [];
  for (let [start, at] = [from, from]; ; at = "([{".includes(code[at]) ? closing(code, at) : at + 1) {
    if (at < to && !",;)]}".includes(code[at])) continue;
    const end = start + code.slice(start, at).trimEnd().length;
    if (end > start) items.push({ from: skipSpace(code, start), to: end });
    if (at >= to || code[at] !== ",") return items;
    start = at + 1;
  }
}

/** Just after the procedural statement that begins at `at`. */
export function statementEnd(code: string, at: number): number {
  const start = skipSpace(code, at);
  const word = matchAt(/[\w$]+|[@#]/y, code, start)?.[0] ?? "";
  const next = skipSpace(code, start + word.length);
  if (word === "begin" || word === "fork") {
    const end = afterNested(/\b(?:(begin|fork)|end|join\w*)\b/g, code, start);
    return end + (matchAt(/\s*:\s*[\w$]+/y, code, end)?.[0].length ?? 0);
  }
  if (/^case[xz]?$/.test(word)) return afterNested(/\b(?:(case[xz]?)|endcase)\b/g, code, start);
  if (/^(unique0?|priority|forever)$/.test(word)) return statementEnd(code, next);
  if (/^(if|for|foreach|while|repeat|wait|@|#)$/.test(word)) {
    const head = code[next] === "(" ? closing(code, next) : next + (matchAt(/[\w$.`*]*/y, code, next)?.[0].length ?? 0);
    const end = statementEnd(code, head);
    const otherwise = word === "if" && matchAt(/else\b/y, code, skipSpace(code, end));
    return otherwise ? statementEnd(code, otherwise.index + "else".length) : end;
  }
  return code.indexOf(";", start) + 1 || code.length;
}

const PRAGMA = String.raw`\/[/*]\s*(?:synthesis|synopsys|pragma|xilinx)\s+(?:translate|synthesis)_`;
const TRANSLATE_OFF = new RegExp(String.raw`${PRAGMA}off\b[\s\S]*?${PRAGMA}on\b(?:\s*\*\/|.*)`, "g");

/** Edits that blank what `translate_off` hides from synthesis. */
export function hideFromSynthesis(text: string): Edit[] {
  return Array.from(text.matchAll(TRANSLATE_OFF), ({ 0: hidden, index: from }) => ({
    from,
    to: from + hidden.length,
    text: blank(hidden),
  }));
}

interface Text {
  readonly text: string;
}

/**
 * The code of each file, with spaces for the conditional directives and all that they leave out, as a simulator
 * or a synthesis tool sees it. `includedBy` takes the text after an `include`.
 */
export function activeCodes<T extends Text>(
  units: readonly T[],
  tool: "simulation" | "synthesis" | "formal",
  includedBy: (text: string) => T | undefined,
): Map<T, string> {
  const defined = new Set(tool === "synthesis" ? ["SYNTHESIS"] : []);
  const codes = new Map<T, string>();
  const visit = (file: T): void => {
    if (codes.has(file)) return;
    const code = codeOf(tool === "simulation" ? file.text : applyEdits(file.text, hideFromSynthesis(file.text)));
    codes.set(file, code);
    // For each open `ifdef`: whether its present branch is taken, and whether any has been.
    const open: { taken: boolean; done: boolean }[] = [];
    const pieces: string[] = [];
    let at = 0;
    const copyTo = (end: number, keep: boolean): void => {
      pieces.push(keep ? code.slice(at, end) : blank(code.slice(at, end)));
      at = end;
    };
    const directives =
      /`(?:(ifdef|ifndef|elsif|undef)\s+([\w$]+)|(define)\s+([\w$]+)(?:\\\n|.)*|(else|endif|include)\b)/g;
    for (const match of code.matchAll(directives)) {
      const [directive, name] = [match[1] ?? match[3] ?? match[5], match[2] ?? match[4]];
      const isActive = open.every(({ taken }) => taken);
      const end = match.index + match[0].length;
      copyTo(match.index, isActive);
      copyTo(end, isActive && directive === "define");
      if (directive === "ifdef" || directive === "ifndef") open.push({ taken: false, done: false });
      const innermost = open.at(-1);
      if (directive === "endif") open.pop();
      else if (innermost && /^(if|els)/.test(directive)) {
        innermost.taken = !innermost.done && (directive === "else" || defined.has(name) !== (directive === "ifndef"));
        innermost.done ||= innermost.taken;
      } else if (isActive && directive === "include") {
        const included = includedBy(file.text.slice(end, end + 80));
        if (included) visit(included);
      } else if (isActive) defined[directive === "define" ? "add" : "delete"](name);
    }
    copyTo(
      code.length,
      open.every(({ taken }) => taken),
    );
    codes.set(file, pieces.join(""));
  };
  units.forEach(visit);
  return codes;
}

/** Yosys would expand such a macro until memory ran out. One with several definitions gets the benefit of the doubt. */
export function refuseEndlessMacros(files: readonly { readonly path: string; readonly text: string }[]): void {
  const macros = new Map<string, { uses: readonly string[]; place(): string }>();
  for (const { path, text } of files) {
    const code = codeOf(text);
    for (const { 1: name, 2: body, index } of code.matchAll(/`define[ \t]+([\w$]+)((?:\\\n|.)*)/g)) {
      const uses = macros.has(name) ? [] : (body.match(/(?<=(?<!`)`)[\w$]+/g) ?? []);
      macros.set(name, { uses, place: () => `${path}:${lineAt(code, index)}` });
    }
  }
  const ends = new Map<string, boolean>();
  const visit = (name: string): void => {
    const macro = macros.get(name);
    if (!macro || ends.get(name)) return;
    if (ends.has(name)) throw new InputError(`${macro.place()}: the macro \`${name} is defined by itself`);
    ends.set(name, false);
    macro.uses.forEach(visit);
    ends.set(name, true);
  };
  for (const name of macros.keys()) visit(name);
}

/** A parameter's value as Verilog. Text that is no number, `pkg::NAME` or `'{...}` is a string, since shells eat quotes. */
export function parameterValue(name: string, value: string, isType: boolean): string {
  if (!/^[A-Za-z_][\w$]*(\.[A-Za-z_][\w$]*)?$/.test(name))
    throw new InputError(`-G ${name}: a parameter's name must be an identifier`);
  if (isType || /^[\w$]+::[\w$]+$|^'\{.*\}$/.test(value)) {
    const isOneItem = splitList(`${value},`, { from: 0, to: value.length + 1 })[0]?.to === value.trimEnd().length;
    if (isOneItem && !/[\n\r`"\\]|\/[/*]/.test(value)) return value;
    throw new InputError(`-G ${name}: ${value} is not a SystemVerilog ${isType ? "type" : "constant"}`);
  }
  if (/^0x[\da-f]+$/i.test(value)) return `${Math.max(32, 4 * (value.length - 2))}'h${value.slice(2)}`;
  const isNumber = /^-?(\d[\d_]*(\.\d+)?(e[-+]?\d+)?|\d*'s?(b[01xz_]+|o[0-7xz_]+|d[\d_]+|h[\da-fxz_]+))$/i.test(value);
  if (isNumber || /^"(?:\\.|[^"\\\n])*"$/.test(value)) return value;
  if (/^-?\d*'|^-?\d[^./]*$/.test(value)) throw new InputError(`-G ${name}: ${value} is not a Verilog number`);
  return JSON.stringify(value);
}
