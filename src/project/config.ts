// The project file, `rtd.config.json`: where it is found, and how it is read.
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { errorMessage, InputError, readText, schemaFault } from "../base/index.js";
import { isDiagramFile } from "./diagram-files.js";
import type { Waiver } from "./waivers.js";

const CONFIG_NAME = "rtd.config.json";

export interface ConfigBinding {
  readonly diagrams?: readonly string[];
  readonly protocols?: readonly string[];
  readonly scope?: string;
  readonly prefix?: string;
  readonly map?: Readonly<Record<string, string | number>>;
  readonly params?: Readonly<Record<string, string | number>>;
}

interface ConfigFlow {
  readonly from: string;
  readonly to: string;
  readonly range?: string;
  readonly allowDrops?: boolean;
  readonly ignore?: readonly string[];
}

export interface Config extends ConfigBinding {
  readonly bindings?: readonly ConfigBinding[];
  readonly waivers?: readonly Waiver[];
  readonly known?: readonly string[];
  readonly flows?: readonly ConfigFlow[];
  readonly memories?: readonly { readonly bus: string; readonly range?: string }[];
  readonly lastStep?: boolean;
  readonly strict?: boolean;
}

/** The project file in the working folder or the nearest above it, within the repository. */
export function findConfig(): string | undefined {
  for (let folder = resolve(); ; folder = dirname(folder)) {
    if (existsSync(join(folder, CONFIG_NAME))) return relative(".", join(folder, CONFIG_NAME));
    if (folder === dirname(folder) || existsSync(join(folder, ".git"))) return undefined;
  }
}

async function parseJson(path: string, text: string): Promise<unknown> {
  try {
    return JSON.parse(text);
  } catch {
    // JSON5 takes comments and trailing commas, and says where an error is.
    const { default: json5 } = await import("json5");
    try {
      return json5.parse(text);
    } catch (error) {
      const [, cause, place] = /^JSON5: (.*) at (\d+:\d+)$/.exec(errorMessage(error)) ?? [];
      throw new InputError(place ? `${path}:${place}: ${cause}` : `${path}: ${errorMessage(error)}`);
    }
  }
}

/** Reads and vets a project file. Its paths are relative to it. */
export async function loadConfig(path: string): Promise<Config> {
  const value = await parseJson(path, readText(path));
  const fault = schemaFault("rtd", value);
  if (fault) throw new InputError(`${path}: ${fault}`);
  const config = value as Config;
  const beside = (file: string): string => (isAbsolute(file) ? file : join(dirname(path), file));
  const located = <T extends ConfigBinding>(binding: T): T => ({
    ...binding,
    diagrams: binding.diagrams?.map(beside),
    protocols: binding.protocols?.map((name) => (isDiagramFile(name) ? beside(name) : name)),
  });
  return { ...located(config), known: config.known?.map(beside), bindings: config.bindings?.map(located) };
}
