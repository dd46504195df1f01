import { existsSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { InputError, readText } from "../base/index.js";
import type { RtlSources } from "./model.js";
import { lineAt } from "./verilog-text.js";

/** Sources with their file lists spelled out. */
export interface ListedSources {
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
export function listSources(sources: RtlSources): ListedSources {
  const listed: ListedSources = { files: [], includes: [...(sources.includes ?? [])], defines: new Map() };
  for (const path of sources.fileLists ?? []) readList(path, listed, [], false);
  for (const [name, value] of Object.entries(sources.defines ?? {})) listed.defines.set(name, value);
  listed.files.push(...sources.files);
  if (listed.files.length === 0) throw new InputError("no RTL given: name Verilog files, or a file list with -f");
  return listed;
}
