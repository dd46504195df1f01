import { counted, InputError, printable } from "../../base/index.js";
import { loadProtocol } from "../../bind/index.js";
import type { DiagramFile } from "../../diagram/index.js";
import { DiagramError, loadDiagrams } from "../../diagram/index.js";
import type { DiagramFlags } from "../diagram-flags.js";
import { vetFlags } from "../diagrams.js";
import { Status } from "../status.js";

export function runLint(paths: readonly string[], flags: DiagramFlags): number {
  const loaders = [
    ...paths.map((path) => () => loadDiagrams(path, { params: flags.param })),
    ...(flags.protocol ?? []).map((name) => () => loadProtocol(name, flags.param)),
  ];
  if (loaders.length === 0) throw new InputError("no diagram is given; run `rtd lint DIAGRAM.rtd...`");
  const sound: DiagramFile[] = [];
  for (const load of loaders) {
    try {
      const file = load();
      if (file.unmeetable.length > 0) throw new DiagramError(file.unmeetable);
      sound.push(file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      console.error(`error: ${error.message}\n`);
    }
  }
  if (sound.length === loaders.length) vetFlags(sound, flags);
  for (const { file, diagrams, off } of sound) {
    const leftOut = off.length > 0 ? `, and ${off.length} off until a param is set` : "";
    console.log(printable(`${file}: ${counted(diagrams.length, "diagram")} well formed${leftOut}`));
  }
  return sound.length === loaders.length ? Status.holds : Status.badInput;
}
