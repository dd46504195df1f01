// Plain data that the build works out once, such as the bundled protocols parsed and compiled, so that no run has to.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { packagePath } from "./paths.js";

/** The bundler says what the code is for. Run from its sources, it may be newer than the data, and uses none. */
declare const PREBUILT: "read" | "write" | undefined;
const mode = typeof PREBUILT === "undefined" ? undefined : PREBUILT;

/** A hash of the sources and the bundled protocols, if this is built code. */
declare const BUILD_HASH: string;
export const BUILD = mode === "read" ? BUILD_HASH : undefined;

const fromBuild = new WeakSet<object>();

/** Whether `prebuilt` took this from the build. */
export const isPrebuilt = (data: object): boolean => fromBuild.has(data);

const v8 = (): typeof import("node:v8") => createRequire(import.meta.url)("node:v8");

/** The same data with equal parts made one object, which is much less to read back. */
function shareEqualParts(data: unknown): unknown {
  const numbers = new Map<unknown, number>();
  const shared = new Map<unknown, unknown>();
  const byContent = new Map<string, unknown>();
  const numberOf = (part: unknown): number => numbers.get(part) ?? numbers.set(part, numbers.size).size - 1;
  const share = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null) return part;
    if (shared.has(part)) return shared.get(part);
    const isList = Array.isArray(part) || part instanceof Set;
    const entries = (
      isList ? [...part].map((item) => [0, item]) : part instanceof Map ? [...part] : Object.entries(part)
    )
      .filter(([, value]) => isList || part instanceof Map || value !== undefined)
      .map(([key, value]) => [share(key), share(value)] as const);
    const content = `${part.constructor.name} ${entries.flat().map(numberOf)}`;
    if (!byContent.has(content)) {
      const values = entries.map(([, value]) => value);
      const keyed = part instanceof Map ? new Map(entries) : Object.fromEntries(entries);
      byContent.set(content, part instanceof Set ? new Set(values) : isList ? values : keyed);
    }
    shared.set(part, byContent.get(content));
    return byContent.get(content);
  };
  return share(data);
}

/** What `make` gives for this `source`: from the build if that had the same source, and otherwise made now. */
export function prebuilt<T extends object>(name: string, source: string, make: () => T): T {
  const path = mode && packagePath("dist", "prebuilt", name);
  if (path && mode === "write") {
    const made = make();
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, v8().serialize([source, shareEqualParts(made)]));
    return made;
  }
  try {
    const [builtFrom, data] = path ? v8().deserialize(readFileSync(path)) : [];
    if (builtFrom === source) {
      fromBuild.add(data);
      return data;
    }
  } catch {
    // A file that is missing, or that a later Node wrote, costs only time.
  }
  return make();
}
