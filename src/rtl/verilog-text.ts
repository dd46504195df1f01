import { InputError } from "../base/index.js";

export const IDENTIFIER = /^[A-Za-z_][\w$]*$/;
const COMMENT_OR_STRING = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"/g;

export const lineAt = (text: string, index: number): number => text.slice(0, index).split("\n").length;

/** The text less its comments and strings, with its lines where they were. */
export function codeOf(text: string): string {
  return text.replace(COMMENT_OR_STRING, (found) => ` ${found.replace(/[^\n]+/g, "")}`);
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

/** A parameter's value as Verilog. Text that is no number is a string, since shells eat quotes. */
export function parameterValue(name: string, value: string): string {
  if (!IDENTIFIER.test(name)) throw new InputError(`-G ${name}: a parameter's name must be an identifier`);
  if (/^0x[\da-f]+$/i.test(value)) return `${Math.max(32, 4 * (value.length - 2))}'h${value.slice(2)}`;
  const isNumber = /^-?(\d[\d_]*(\.\d+)?(e[-+]?\d+)?|\d*'s?(b[01xz_]+|o[0-7xz_]+|d[\d_]+|h[\da-fxz_]+))$/i.test(value);
  if (isNumber || /^"(?:\\.|[^"\\\n])*"$/.test(value)) return value;
  if (/^-?\d*'|^-?\d[^./]*$/.test(value)) throw new InputError(`-G ${name}: ${value} is not a Verilog number`);
  return JSON.stringify(value);
}
