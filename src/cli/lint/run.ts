// Runs `rtd lint`: prints what is wrong with each file, or that it is well formed.
import { cannotFail, failsOnlyOnUnknown } from "../../automata/index.js";
import { counted, InputError, printable, readText } from "../../base/index.js";
import { loadProtocol, vetProtocolText } from "../../bind/index.js";
import { DiagramError, type DiagramFile, formatProblem, LIMITS, parseDiagrams } from "../../diagram/index.js";
import { refuseUnused } from "../../project/index.js";
import type { DiagramFlags } from "../flags.js";
import { printLine, Status, warn } from "../terminal.js";

export function runLint(paths: readonly string[], { param: params, protocol: protocols = [] }: DiagramFlags): number {
  const loadFile = (file: string): DiagramFile => {
    const text = readText(file, LIMITS.fileBytes);
    const parsed = parseDiagrams(text, { file, params });
    vetProtocolText(text, file, params);
    return parsed;
  };
  const loaders = [
    ...paths.map((path) => () => loadFile(path)),
    ...protocols.map((name) => () => loadProtocol(name, params)),
  ];
  if (loaders.length === 0) throw new InputError("no diagram is given; run `rtd lint DIAGRAM.rtd...`");
  const sound: DiagramFile[] = [];
  for (const load of loaders) {
    try {
      const file = load();
      const problems = [...file.unmeetable, ...file.diagrams.flatMap((diagram) => cannotFail(diagram) ?? [])];
      if (problems.length > 0) throw new DiagramError(problems);
      sound.push(file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      console.error(`error: ${error.message}\n`);
    }
  }
  if (sound.length === loaders.length) refuseUnused({ protocols, params }, sound);
  for (const { file, diagrams, off } of sound) {
    for (const doubt of paths.includes(file) ? diagrams.flatMap((diagram) => failsOnlyOnUnknown(diagram)) : [])
      warn(formatProblem(doubt));
    const leftOut = off.length > 0 ? `, and ${off.length} off until a param is set` : "";
    printLine(printable(`${file}: ${counted(diagrams.length, "diagram")} well formed${leftOut}`));
  }
  return sound.length === loaders.length ? Status.holds : Status.badInput;
}
