// The diagram files on a command line.
import { type Diagram, loadDiagrams } from "../diagram/index.js";
import { isDiagramFile, refuseUnused, warningsOf } from "../project/index.js";
import type { BindingFlags, DiagramFlags } from "./flags.js";
import { warn } from "./terminal.js";

/** Parts a command's arguments into diagram files and the rest. */
export function splitArguments(paths: readonly string[]): { diagramFiles: string[]; others: string[] } {
  const diagramFiles = [...new Set(paths.filter(isDiagramFile))];
  return { diagramFiles, others: paths.filter((path) => !isDiagramFile(path)) };
}

/** Loads the user's own diagram files, vets the flags against them, and prints their warnings. */
export function loadDiagramFiles(paths: readonly string[], flags: DiagramFlags & BindingFlags): Diagram[] {
  const files = paths.map((path) => loadDiagrams(path, { params: flags.param }));
  refuseUnused({ protocols: flags.protocol, params: flags.param, map: flags.map }, files);
  for (const warning of files.flatMap(warningsOf)) warn(warning);
  return files.flatMap((file) => file.diagrams);
}
