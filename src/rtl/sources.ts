import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { InputError, nearestNames, readText } from "../base/index.js";
import { listSources } from "./file-list.js";
import type { RtlSources } from "./model.js";
import { codeOf, IDENTIFIER, lineAt, parameterValue, refuseEndlessMacros } from "./verilog-text.js";

/** Instantiates the user's top, so that parameters are set by Verilog's own rules and no name enters the script. */
export const WRAPPER = "rtd_wrapper";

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
  /** The files that are being read, each named by the one before. */
  private readonly open: SourceFile[] = [];
  private readonly byRealPath = new Map<string, SourceFile>();
  private readonly codeByPlace = new Map<string, string>();

  constructor(sources: RtlSources) {
    const { files, includes, defines } = listSources(sources);
    const missing = includes.find((folder) => !existsSync(folder) || !statSync(folder).isDirectory());
    if (missing !== undefined) throw new InputError(`-I ${missing}: no such folder`);
    this.includes = includes;
    this.defines = defines;
    const macros = [...defines].map(([name, value]) => {
      if (!IDENTIFIER.test(name)) throw new InputError(`-D ${name}: a macro's name must be an identifier`);
      if (/[\r\n]|\\$/.test(value)) throw new InputError(`-D ${name}: the value must be one line`);
      return `\`define ${name} ${value}\n`;
    });
    this.units.push(this.addText("-D", macros.join("")), ...new Set(files.map((path) => this.addFile(path))));
    refuseEndlessMacros(this.files);
    this.parameters = Object.entries(sources.parameters ?? {}).map(([name, value]) => [
      name,
      parameterValue(name, value),
    ]);
    this.top = sources.top ?? this.onlyTop();
    if (!/^\S+$/.test(this.top)) throw this.missingTop();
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

  /** The code that a Yosys source attribute spans. */
  codeAt(source = ""): string {
    let code = this.codeByPlace.get(source);
    if (code === undefined) {
      const [, line, column, lastLine, lastColumn] = (/:(\d+)\.(\d+)-(\d+)\.(\d+)/.exec(source) ?? []).map(Number);
      const lines =
        this.fileOf(source)
          ?.text.split("\n", lastLine)
          .slice(line - 1) ?? [];
      const span = lines.map((text, index) => (index === lines.length - 1 ? text.slice(0, lastColumn) : text));
      code = codeOf(span.join("\n").slice(column - 1));
      this.codeByPlace.set(source, code);
    }
    return code;
  }

  /** All the text, less comments and strings. */
  code(): string {
    return this.files.map((file) => codeOf(file.text)).join("\n");
  }

  modules(): string[] {
    const headers = this.code().matchAll(/\b(?:macro)?module\s+(?:automatic\s+|static\s+)?(?:\\(\S+)|([\w$]+))/g);
    return [...new Set(Array.from(headers, (match) => match[1] ?? match[2]))].filter((name) => name !== WRAPPER);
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
