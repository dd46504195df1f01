// Finding things on disk: the package's own files, programs on the PATH, and what a user's argument names.
import { accessSync, constants, existsSync, statSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { lazy } from "./collections.js";

const packageFolder = lazy(() => {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, "package.json")) && folder !== dirname(folder)) folder = dirname(folder);
  return folder;
});

/** A path inside the installed package, such as `packagePath("dist", "scanner.wasm")`. */
export function packagePath(...parts: string[]): string {
  return join(packageFolder(), ...parts);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The full path of the first of these programs that is on the PATH. */
export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const suffix = process.platform === "win32" ? ".exe" : "";
  return names.flatMap((name) => folders.map((folder) => resolve(folder, name + suffix))).find(isProgram);
}

/** A name that exists is never a pattern, whatever characters it has. */
export function isPattern(argument: string): boolean {
  return /[*?[{]/.test(argument) && !existsSync(argument);
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}
