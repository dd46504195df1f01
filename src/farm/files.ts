// Turns the files, folders and globs that a user names into a list of files, in the same order on every machine.
import { type Dirent, existsSync, readdirSync, realpathSync } from "node:fs";
import { isAbsolute, join, relative, resolve } from "node:path";
import { InputError, isFolder, isPattern } from "../base/index.js";

const DUMP_NAME = /\.(?:vcd|fst)(?:\.gz)?$/i;
const AS_FILE = { isFile: () => true, isSymbolicLink: () => false };

function identityOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** The same on every machine, unlike a locale's order, and with `run9` before `run10`. */
function inNameOrder(names: readonly string[]): string[] {
  const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
  return names
    .map((name) => ({ name, key: name.replace(/\d+/g, (digits) => digits.padStart(20, "0")) }))
    .sort((a, b) => compare(a.key, b.key) || compare(a.name, b.name))
    .map(({ name }) => name);
}

/** A folder that cannot be listed, like a broken link, is given as a dump, so that it is reported and not skipped. */
function* filesBelow(folder: string, isWanted: RegExp, visited = new Set<string>()): Generator<string> {
  const identity = identityOf(folder);
  if (visited.has(identity)) return;
  visited.add(identity);
  let names: string[];
  try {
    names = readdirSync(folder).filter((name) => !name.startsWith("."));
  } catch {
    yield folder;
    return;
  }
  for (const name of inNameOrder(names)) {
    const path = join(folder, name);
    if (isFolder(path)) yield* filesBelow(path, isWanted, visited);
    else if (isWanted.test(name)) yield path;
  }
}

/** Left to itself, the matcher passes over broken links and folders that it cannot list. */
async function matchesOf(pattern: string): Promise<string[]> {
  const { globSync } = await import("tinyglobby");
  const absolute = isAbsolute(pattern);
  const unlisted: string[] = [];
  const list = (folder: string): Dirent[] => {
    try {
      return readdirSync(folder, { withFileTypes: true }).map((entry) =>
        entry.isSymbolicLink() && !existsSync(join(folder, entry.name)) ? Object.assign(entry, AS_FILE) : entry,
      );
    } catch {
      if (isFolder(folder)) unlisted.push(absolute ? resolve(folder) : relative(".", folder) || ".");
      return [];
    }
  };
  const fs = { readdirSync: list as unknown as typeof readdirSync };
  const matches = globSync(pattern, { onlyFiles: false, expandDirectories: false, absolute, fs });
  return inNameOrder([...matches, ...unlisted]);
}

/** Expands folders and patterns, in the order given. Each must yield a file; `kind` words what is looked for. */
export async function findFiles(args: readonly string[], isWanted: RegExp, kind: string): Promise<string[]> {
  const found: string[][] = [];
  for (const argument of args) {
    const paths = isPattern(argument) ? await matchesOf(argument) : [argument];
    const files = paths.flatMap((path) => (isFolder(path) ? [...filesBelow(path, isWanted)] : path));
    if (files.length === 0) {
      throw new InputError(
        `${argument}: ${isFolder(argument) ? "the folder holds" : "the pattern matches"} no ${kind}`,
      );
    }
    found.push(files);
  }
  return found.flat();
}

/** The first name of each file, where links or overlapping arguments give it several. */
export function distinctFiles(paths: readonly string[]): string[] {
  const byIdentity = new Map<string, string>();
  for (const path of paths) {
    const identity = identityOf(path);
    if (!byIdentity.has(identity)) byIdentity.set(identity, path);
  }
  return [...byIdentity.values()];
}

export async function findDumps(args: readonly string[]): Promise<string[]> {
  return distinctFiles(await findFiles(args, DUMP_NAME, "dump (.vcd, .vcd.gz or .fst)"));
}
