// Changes to the copies of the sources that `read_slang` gets, for what it cannot take or would misread as it stands.
// Each keeps the meaning of the design, and every line where it was.
import { InputError, nearestNames } from "../base/index.js";
import type { Definition, FileEdit, SourceSet } from "./sources.js";
import { applyEdits, closing, codeOf, onOneLine, skipSpace, splitList, statementEnd } from "./verilog-text.js";

/** Stands where an interface port stood in the top's list of ports. */
export const SPARE_PORT = "rtd_spare_port_";

export interface InterfacePort {
  readonly name: string;
  readonly modport: string | undefined;
}

/** The parameters that a module or an interface lists in its header, but for the local ones. */
function headerParameters({ code, parameters }: Definition): string[] {
  let isLocal = false;
  return (parameters ? splitList(code, parameters) : []).flatMap(({ from, to }) => {
    const declaration = code.slice(from, to);
    if (/\b(localparam|parameter)\b/.test(declaration)) isLocal = /\blocalparam\b/.test(declaration);
    const name = /([\w$]+)\s*(?:\[[^=]*\]\s*)?(?:=|$)/.exec(declaration)?.[1];
    return name && !isLocal ? name : [];
  });
}

/** `-G port.NAME` sets a parameter of an interface port. Otherwise the top's parameter of the same name does. */
function interfaceSettings(sources: SourceSet, top: Definition, port: string, type: Definition): string[] {
  const inherited = new Set(headerParameters(top));
  const settings = new Map(headerParameters(type).flatMap((name) => (inherited.has(name) ? [[name, name]] : [])));
  for (const [key, value] of sources.parameters) {
    if (key.startsWith(`${port}.`)) settings.set(key.slice(port.length + 1), value);
  }
  return Array.from(settings, ([name, value]) => `.${name}(${value})`);
}

/**
 * Turns each interface port of the top into an instance of that interface inside it, under the same name. Its members
 * then have the paths that they would have in a dump, and an array's size may use the top's parameters.
 */
export function instantiateInterfacePorts(sources: SourceSet): { ports: InterfacePort[]; edits: FileEdit[] } {
  const top = sources.definitionOf(sources.top);
  const ports: InterfacePort[] = [];
  const edits: FileEdit[] = [];
  const instances: string[] = [];
  let current: { type: string; modport: string | undefined } | undefined;
  for (const { from, to } of top?.ports ? splitList(top.code, top.ports) : []) {
    const declaration = top?.code.slice(from, to) ?? "";
    const [, type, modport, name, dimensions] =
      /^(?:([\w$]+)(?:\s*\.\s*([\w$]+))?\s+)?([\w$]+)\s*(\[[\s\S]*\])?$/.exec(declaration) ?? [];
    // A bare name is of the same type as the port before it.
    if (type || !name) current = { type, modport };
    if (top && current?.type === "interface") {
      throw new InputError(
        `${top.file.path}: the top's port ${name} takes any interface; give --top a module that passes one`,
      );
    }
    const definition = current && sources.definitionOf(current.type);
    if (!top || !current || definition?.kind !== "interface") continue;
    const settings = interfaceSettings(sources, top, name, definition);
    const overrides = settings.length > 0 ? `#(${settings.join(", ")})` : "";
    instances.push(` ${current.type} ${overrides} ${name} ${onOneLine(dimensions ?? "")} ();`);
    edits.push({ file: top.file, from, to, text: `input wire ${SPARE_PORT}${ports.length}` });
    ports.push({ name, modport: current.modport });
  }
  if (top && ports.length > 0) edits.push({ file: top.file, from: top.body, to: top.body, text: instances.join("") });
  for (const [key] of sources.parameters) {
    const names = ports.map(({ name }) => name);
    const [port, member] = key.split(".");
    if (member === undefined || names.includes(port)) continue;
    const hint = names.length > 0 ? `; nearest: ${nearestNames(port, names).join(", ")}` : "";
    throw new InputError(`-G ${key}: ${sources.top} has no interface port ${port}${hint}`);
  }
  return { ports, edits };
}

/** `-G` of `read_slang` takes no types, so the given type becomes the parameter's default. */
export function setTypeParameters(sources: SourceSet): FileEdit[] {
  const top = sources.definitionOf(sources.top);
  return sources.parameters.flatMap(([name, type]) => {
    const place = top && sources.typeParameters(top).get(name);
    return place ? { file: top.file, ...place, text: `${name} = ${type}` } : [];
  });
}

const ASSERTION = /\b(assert|cover|assume|restrict)\s*(?:(?:property|sequence|final)\s*|#\s*0\s*)?\(/g;

/** `a |-> b` and `a |=> b` between plain conditions, as one plain condition. */
function withoutImplication(property: string): string | undefined {
  let at = skipSpace(property, 0);
  if (property[at] === "@") at = skipSpace(property, closing(property, property.indexOf("(", at)));
  let enabled = "1";
  if (property.startsWith("disable", at)) {
    const open = property.indexOf("(", at);
    at = closing(property, open);
    enabled = `!${onOneLine(property.slice(open, at))}`;
  }
  let body = property.slice(at).trim();
  while (body.startsWith("(") && closing(body, 0) === body.length) body = body.slice(1, -1).trim();
  const [condition, arrow, consequence, more] = onOneLine(body).split(/(\|[-=]>)/);
  if (!arrow || more) return undefined;
  const trigger = arrow === "|->" ? `(${condition})` : `$past(${enabled} && (${condition}))`;
  return `${onOneLine(property.slice(0, at))} !${trigger} || (${consequence})`;
}

/**
 * `--ignore-assertions` would drop the assumptions too, and without it any temporal assertion is an error. So
 * assertions and covers are made trivial, and assumptions are put in the forms that `read_slang` takes.
 */
export function keepOnlyAssumptions(sources: SourceSet): FileEdit[] {
  return sources.files.flatMap((file) => {
    const code = sources.activeCode(file);
    return [...code.matchAll(ASSERTION)].flatMap(({ 0: opening, 1: keyword, index }) => {
      const [from, to] = [index + opening.length, closing(code, index + opening.length - 1) - 1];
      if (keyword === "assert" || keyword === "cover") {
        return { file, from: index, to, text: `${opening.replace("sequence", "property")}1` };
      }
      const condition = withoutImplication(code.slice(from, to));
      const edits = condition ? [{ file, from, to, text: condition }] : [];
      return [{ file, from: index, to: index + keyword.length, text: "assume" }, ...edits];
    });
  });
}

/**
 * `read_slang` makes no flip-flop for a bit that only an asynchronous reset assigns, and takes it for a constant. So
 * the reset's statement is repeated where the clock's begin, under a condition that is never true there.
 */
export function repeatResets(sources: SourceSet, names: ReadonlySet<string>): FileEdit[] {
  const opening = /\balways(?:_ff)?[\s\\]*@[\s\\]*\([^;]*?edge\b[^;]*?edge\b[^;]*?\bif[\s\\]*\(/g;
  return sources.files.flatMap((file) => {
    const code = sources.activeCode(file);
    return [...code.matchAll(opening)].flatMap(({ 0: found, index }) => {
      const from = closing(code, index + found.length - 1);
      const to = statementEnd(code, from);
      const statement = code.slice(from, to);
      const isInMacro = found.includes("\\\n") || statement.includes("\\\n");
      if (!isInMacro && !statement.match(/[\w$]+/g)?.some((word) => names.has(word))) return [];
      const condition = onOneLine(code.slice(index + found.length - 1, from));
      const copy = onOneLine(statement).replace(/\b(begin|end)\s*:\s*[\w$]+/g, "$1");
      return [
        { file, from, to: from, text: " begin " },
        { file, from: to, to, text: ` end else if ${condition} begin ${copy} end ` },
      ];
    });
  });
}

/** The system functions that `read_slang` lacks, as macros. */
const FUNCTIONS: Readonly<Record<string, string>> = {
  onehot: "$countones(e) == 1",
  onehot0: "$countones(e) <= 1",
  stable: "$past(e) == (e)",
  changed: "$past(e) != (e)",
  rose: "1'(e) && !$past(1'(e))",
  fell: "!1'(e) && $past(1'(e))",
};

export const FUNCTION_MACROS = Object.entries(FUNCTIONS)
  .map(([name, body]) => `\`define rtd_${name}(e) (${body})\n`)
  .join("");

const FUNCTION_CALL = new RegExp(`\\$(${Object.keys(FUNCTIONS).join("|")})(?=\\s*\\()`, "g");
const MESSAGE = /\$(?:(error|fatal|warning|info|finish|stop)|f?(?:display|write|strobe|monitor)[bho]?)\b/g;

/**
 * Puts macros for the functions that `read_slang` lacks, and drops messages, whose arguments it may not know. An
 * `$error` is dropped only in an `always` block: elsewhere it is how a design refuses its parameters.
 */
export function replaceSystemCalls(text: string): string {
  const code = codeOf(text);
  const blocks = Array.from(code.matchAll(/\balways\w*/g), ({ 0: keyword, index }) => ({
    from: index,
    to: statementEnd(code, index + keyword.length),
  }));
  const functions = Array.from(code.matchAll(FUNCTION_CALL), ({ 0: call, 1: name, index: from }) => ({
    from,
    to: from + call.length,
    text: `\`rtd_${name}`,
  }));
  const messages = [...code.matchAll(MESSAGE)].flatMap(({ 0: call, 1: severity, index }) => {
    if (severity && !blocks.some(({ from, to }) => from < index && index < to)) return [];
    const open = skipSpace(code, index + call.length);
    return { from: index, to: code[open] === "(" ? closing(code, open) : index + call.length, text: '$write("")' };
  });
  return applyEdits(text, [...functions, ...messages]);
}
