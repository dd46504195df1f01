import { InputError, packagePath, readText } from "../base/index.js";
import type { DiagramFile, Params } from "../diagram/index.js";
import { parseDiagrams } from "../diagram/index.js";
import { PROTOCOL_NAMES } from "./catalog.js";

const loaded = new Map<string, DiagramFile>();

export function checkProtocolName(name: string): void {
  if (!PROTOCOL_NAMES.includes(name))
    throw new InputError(`there is no protocol ${name}; choose from ${PROTOCOL_NAMES.join(", ")}`);
}

/** The diagrams that come with the package for one protocol. */
export function loadProtocol(name: string, params: Params = {}): DiagramFile {
  checkProtocolName(name);
  const key = JSON.stringify([name, params]);
  // Places name the file as the package does, so that reports do not depend on where it is installed.
  const file = `diagrams/protocols/${name}.rtd`;
  const diagrams = loaded.get(key) ?? parseDiagrams(readText(packagePath(file)), { file: `rtdcheck/${file}`, params });
  loaded.set(key, diagrams);
  return diagrams;
}
