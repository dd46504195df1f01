// A design's source files: file lists spelled out, includes followed, and every file given a plain name for tools.
import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { InputError, nearestNames, readText } from "../base/index.js";
import type { RtlSources } from "./netlist.js";
import {
  activeCodes,
  closing,
  codeOf,
  type Edit,
  IDENTIFIER,
  lineAt,
  parameterValue,
  refuseEndlessMacros,
  type Span,
  skipSpace,
  splitList,
} from "./verilog-text.js";

/** Sources with their file lists spelled out. */
interface ListedSources {
  readonly files: string[];
  readonly includes: string[];
  readonly defines: Map<string, string>;
}

const WORD_OR_COMMENT = /\/\/.*|#.*|\/\*[\s\S]*?\*\/|((?:"[^"\n]*"|\S)+)/g;

function readList(path: string, into: ListedSources, parents: readonly string[], besideList: boolean): void {
  const text = readText(path);
  const identity = existsSync(path) ? realpathSync(path) : path;
  if (parents.includes(identity)) throw new InputError(`${path}: the file list includes itself`);
  const words = [...text.matchAll(WORD_OR_COMMENT)].filter((match) => match[1]);
  let at = 0;
  const refuse = (cause: string): never => {
    throw new InputError(`${path}:${lineAt(text, words[at - 1].index)}: ${cause}`);
  };
  const take = (): string => {
    if (at === words.length) refuse(`${words[at - 1][1]} needs a value`);
    return words[at++][1].replace(/\$(?:\{(\w+)\}|\((\w+)\)|(\w+))/g, (_, ...groups) => {
      const name = groups[0] ?? groups[1] ?? groups[2];
      return process.env[name] ?? refuse(`the environment variable ${name} is not set`);
    });
  };
  const locate = (word: string): string => {
    const name = word.replaceAll('"', "");
    const beside = isAbsolute(name) ? name : join(dirname(path), name);
    return (besideList ? [beside, name] : [name, beside]).find(existsSync) ?? refuse(`${name}: no such file or folder`);
  };
  const define = (assignment: string): void => {
    const [name, ...value] = assignment.split("=");
    into.defines.set(name, value.length > 0 ? value.join("=") : "1");
  };
  while (at < words.length) {
    const word = take();
    const values = word.split("+").slice(2).filter(Boolean);
    if (word.startsWith("+incdir+")) into.includes.push(...values.map(locate));
    else if (word.startsWith("+define+")) values.forEach(define);
    else if (word.startsWith("-I")) into.includes.push(locate(word.slice(2) || take()));
    else if (word.startsWith("-D")) define(word.slice(2) || take());
    else if (word === "-f" || word === "-F") readList(locate(take()), into, [...parents, identity], word === "-F");
    else if (word === "-v") into.files.push(locate(take()));
    else if (word === "-sv" || word === "-sverilog" || word.startsWith("+libext+")) continue;
    else if (/^[-+]/.test(word)) refuse(`unknown option ${word}; known are +incdir+, +define+, -I, -D, -f, -F and -v`);
    else into.files.push(locate(word));
  }
}

/** Listed files come first, since they tend to hold the packages. A flag wins over a list. */
function listSources(sources: RtlSources): ListedSources {
  const listed: ListedSources = { files: [], includes: [...(sources.includes ?? [])], defines: new Map() };
  for (const path of sources.fileLists ?? []) readList(path, listed, [], false);
  for (const [name, value] of Object.entries(sources.defines ?? {})) listed.defines.set(name, value);
  listed.files.push(...sources.files);
  if (listed.files.length === 0) throw new InputError("no RTL given: name Verilog files, or a file list with -f");
  return listed;
}

const MAX_SOURCE_BYTES = 256 * 2 ** 20;
const COMMENT_OR_FILE_NAME = /\/\/.*|\/\*[\s\S]*?\*\/|(`include\s*|\$readmem[bh]\s*\(\s*)?"((?:\\.|[^"\\\n])*)"/g;
const ALIAS = /rtd_source_(\d+)\.s?v/g;

export interface SourceFile {
  /** As the user gave it. */
  readonly path: string;
  /** A plain name for tools to know the file by. */
  readonly alias: string;
  /** Clean UTF-8, with the files that it names by a plain string renamed to their aliases. */
  text: string;
}

/** A module or an interface in the text. Spans are places in `code`, which is its file's active code. */
export interface Definition extends Span {
  readonly kind: "module" | "interface";
  readonly file: SourceFile;
  readonly code: string;
  /** What is inside the brackets of the header's two lists. */
  readonly parameters: Span | undefined;
  readonly ports: Span | undefined;
  /** Just after the header. */
  readonly body: number;
}

export type FileEdit = Edit & { readonly file: SourceFile };

export function matchesIn({ code, from, to }: Definition, pattern: RegExp): Span[] {
  const matches = code.slice(from, to).matchAll(pattern);
  return Array.from(matches, ({ 0: found, index }) => ({ from: from + index, to: from + index + found.length }));
}

const HEADER =
  /\b(?:macro)?(module|interface)\s+(?:automatic\s+|static\s+)?(?:\\(\S+)|([\w$]+))\s*(?:import\b[^;]*;\s*)*(?=[#(;])/g;

function* definitionsIn(file: SourceFile, code: string): Generator<[name: string, Definition]> {
  for (const { 0: header, 1: keyword, 2: escaped, 3: plain, index: from } of code.matchAll(HEADER)) {
    let at = from + header.length;
    const list = (): Span => {
      const open = code.indexOf("(", at);
      const to = closing(code, open) - 1;
      at = skipSpace(code, to + 1);
      return { from: open + 1, to };
    };
    const parameters = code[at] === "#" ? list() : undefined;
    const ports = code[at] === "(" ? list() : undefined;
    const kind = keyword === "module" ? "module" : "interface";
    const end = code.indexOf(`end${kind}`, at);
    yield [
      escaped ?? plain,
      { kind, file, code, from, to: end < 0 ? code.length : end, parameters, ports, body: at + 1 },
    ];
  }
}

/**
 * A design's files, read and renamed. Tools get copies under aliases, so neither a file's name nor its encoding
 * can upset them; `restoreNames` turns what they say back into the user's terms.
 */
export class SourceSet {
  /** Those to compile, in order. The first holds the macros. */
  readonly units: SourceFile[] = [];
  /** The units and every file that they name. */
  readonly files: SourceFile[] = [];
  readonly includes: readonly string[];
  readonly defines: ReadonlyMap<string, string>;
  readonly parameters: readonly [name: string, value: string][];
  readonly top: string;
  readonly yosys: string | undefined;
  /** The files that are being read, each named by the one before. */
  private readonly open: SourceFile[] = [];
  private readonly byRealPath = new Map<string, SourceFile>();
  private readonly active: ReadonlyMap<SourceFile, string>;
  private readonly byName: ReadonlyMap<string, Definition>;

  constructor(sources: RtlSources) {
    const { files, includes, defines } = listSources(sources);
    const missing = includes.find((folder) => !existsSync(folder) || !statSync(folder).isDirectory());
    if (missing !== undefined) throw new InputError(`-I ${missing}: no such folder`);
    this.includes = includes;
    this.defines = defines;
    this.yosys = sources.yosys;
    const macros = [...defines].map(([name, value]) => {
      if (!IDENTIFIER.test(name)) throw new InputError(`-D ${name}: a macro's name must be an identifier`);
      if (/[\r\n]|\\$/.test(value)) throw new InputError(`-D ${name}: the value must be one line`);
      return `\`define ${name} ${value}\n`;
    });
    this.units.push(this.addText("-D", macros.join("")), ...new Set(files.map((path) => this.addFile(path))));
    refuseEndlessMacros(this.files);
    this.active = this.codesFor(defines.has("FORMAL") ? "formal" : "synthesis");
    this.byName = new Map([...this.active].flatMap(([file, code]) => [...definitionsIn(file, code)]));
    this.top = sources.top ?? this.onlyTop();
    if (!/^\S+$/.test(this.top)) throw this.missingTop();
    this.parameters = Object.entries(sources.parameters ?? {}).map(([name, value]) => [
      name,
      parameterValue(name, value, this.isTypeParameter(name)),
    ]);
  }

  addText(path: string, text: string): SourceFile {
    const file = { path, alias: `rtd_source_${this.files.length}.${/\.svh?$/i.test(path) ? "sv" : "v"}`, text };
    this.files.push(file);
    return file;
  }

  addFile(path: string): SourceFile {
    if (/\.vhdl?$/i.test(path)) throw new InputError(`${path}: VHDL is not read; convert it with ghdl --synth`);
    const identity = existsSync(path) && statSync(path).isFile() ? realpathSync(path) : path;
    const known = this.byRealPath.get(identity);
    if (known) return known;
    const file = this.addText(path, readText(path, MAX_SOURCE_BYTES));
    if (file.text.includes("\0")) throw new InputError(`${path}: not a text file`);
    this.byRealPath.set(identity, file);
    this.open.push(file);
    file.text = `${file.text}\n`.replace(COMMENT_OR_FILE_NAME, (whole, lead: string | undefined, name, at) => {
      const found = lead && this.find(name, [dirname(path)]);
      if (!found) return whole;
      const named = this.addFile(found);
      const cycle = this.open.includes(named) ? this.open.slice(this.open.indexOf(named)) : [];
      if (cycle.length > 0 && !cycle.some(({ text }) => /`ifn?def/.test(text))) {
        throw new InputError(
          `${path}:${lineAt(file.text, at)}: ${named.path} includes itself, with no \`ifndef to end it`,
        );
      }
      return `${lead}"${named.alias}"`;
    });
    this.open.pop();
    return file;
  }

  /** Looks in the working folder, beside the sources, and in the include folders. */
  find(name: string, beside = this.files.map((file) => dirname(file.path))): string | undefined {
    const places = isAbsolute(name) ? [name] : [".", ...beside, ...this.includes].map((folder) => join(folder, name));
    return places.find((place) => existsSync(place) && statSync(place).isFile());
  }

  /** Adds to `computed` a file that a macro or a parameter names, and says whether that is anything new. */
  addComputed(name: string, computed: Map<string, string>): boolean {
    const found = computed.has(name) ? undefined : this.find(name);
    if (found) computed.set(name, this.addFile(found).text);
    return found !== undefined;
  }

  fileOf(alias: string): SourceFile | undefined {
    return this.files[Number(/rtd_source_(\d+)/.exec(alias)?.[1])];
  }

  restoreNames(text: string): string {
    return text.replace(ALIAS, (alias) => this.fileOf(alias)?.path ?? alias);
  }

  /** Turns a Yosys source attribute into `file:line`. */
  place(source: string | undefined): string | undefined {
    const places = [...(source ?? "").matchAll(/(rtd_source_[^:]*):(\d+)/g)];
    const found = places.find(([, , line]) => line !== "0") ?? places[0];
    return found && this.restoreNames(found[2] === "0" ? found[1] : found[0]);
  }

  /** An error with the file, the line and the cause, and the line's text. Line 0 is an unknown one. */
  errorAt(alias: string | undefined, line: number, cause: string): InputError {
    const file = this.fileOf(alias ?? "");
    const shown = this.restoreNames(file?.text.split("\n")[line - 1]?.trim().slice(0, 200) ?? "");
    const place = `${file?.path ?? (alias || this.units[1].path)}${line > 0 ? `:${line}` : ""}`;
    return new InputError(`${place}: ${this.restoreNames(cause)}${shown && `\n  ${line} | ${shown}`}`);
  }

  errorIn({ file, code }: Definition, at: number, cause: string): InputError {
    return this.errorAt(file.alias, lineAt(code, at), cause);
  }

  /** A file's code as synthesis sees it: with spaces for comments, strings, and what `ifdef` and `translate_off` leave out. */
  activeCode(file: SourceFile): string {
    return this.active.get(file) ?? "";
  }

  codesFor(tool: Parameters<typeof activeCodes>[1]): Map<SourceFile, string> {
    return activeCodes(this.units, tool, (text) => this.fileOf(/^\s*"[^"]*"/.exec(text)?.[0] ?? ""));
  }

  definitions(): ReadonlyMap<string, Definition> {
    return this.byName;
  }

  definitionOf(name: string): Definition | undefined {
    return this.byName.get(name);
  }

  /** Each type parameter, with the span of its name and its default. */
  typeParameters({ code, from, to }: Definition): Map<string, Span> {
    const found = new Map<string, Span>();
    for (const { 0: keywords, index } of code.slice(from, to).matchAll(/(?<!\blocalparam\s+)\btype\s+/g)) {
      for (const item of splitList(code, { from: from + index + keywords.length, to })) {
        const name = /^([\w$]+)\s*(?:=|$)/.exec(code.slice(item.from, item.to))?.[1];
        if (!name) break;
        found.set(name, item);
      }
    }
    return found;
  }

  /** All the text, less comments and strings. */
  code(): string {
    return this.files.map((file) => codeOf(file.text)).join("\n");
  }

  modules(): string[] {
    const headers = this.code().matchAll(/\b(?:macro)?module\s+(?:automatic\s+|static\s+)?(?:\\(\S+)|([\w$]+))/g);
    return [...new Set(Array.from(headers, (match) => match[1] ?? match[2]))];
  }

  missingTop(): InputError {
    if (this.modules().includes(this.top)) {
      return new InputError(`an \`ifdef leaves out the module ${this.top} (SYNTHESIS is defined); use --top or -D`);
    }
    const paths = this.units.slice(1).map((file) => file.path);
    const nearest = nearestNames(this.top, this.modules());
    const where = paths.length > 3 ? `${paths.length} files` : paths.join(", ");
    return new InputError(
      `no module ${this.top} in ${where}${nearest.length ? `; nearest: ${nearest.join(", ")}` : ""}`,
    );
  }

  missingModule(name: string): string {
    return `no module ${name}; add the file that holds it (nearest: ${nearestNames(name, this.modules(), 3).join(", ")})`;
  }

  /** `port.NAME` is a type if any interface has a type parameter of that name. */
  private isTypeParameter(key: string): boolean {
    const [name, member] = key.split(".");
    const owners = [...this.byName].filter(([own, { kind }]) => (member ? kind === "interface" : own === this.top));
    return owners.some(([, definition]) => this.typeParameters(definition).has(member ?? name));
  }

  private onlyTop(): string {
    const instances = this.code().matchAll(/(?<!\bmodule\s+)\b([\w$]+)(?:\s*#|\s+(?:\\\S+|[\w$]+)\s*[([])/g);
    const used = new Set(Array.from(instances, (match) => match[1]));
    const modules = this.modules();
    const tops = modules.filter((name) => !used.has(name));
    if (tops.length === 1) return tops[0];
    if (modules.length === 0) throw new InputError(`${this.units[1].path}: holds no module`);
    throw new InputError(`say which module is the top with --top: ${(tops.length ? tops : modules).join(", ")}`);
  }
}
