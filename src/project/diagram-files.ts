// A user's diagram files, and whether the params and names that were given with them all find a taker.
import { InputError } from "../base/index.js";
import { type BusOptions, loadProtocol, unusedKeys } from "../bind/index.js";
import { type DiagramFile, formatProblem } from "../diagram/index.js";

export function isDiagramFile(path: string): boolean {
  return /\.rtd$/i.test(path);
}

/** Refuses a protocol that is not there, and a param or a name that nothing would take: it would leave a check undone. */
export function refuseUnused(options: BusOptions, files: readonly DiagramFile[]): void {
  // Loading a protocol vets the values of its params.
  for (const protocol of options.protocols ?? []) loadProtocol(protocol, options.params);
  const [unused] = unusedKeys(options, files);
  if (unused) throw new InputError(unused.message);
}

/** What a user should know about a file that can be used all the same. */
export function warningsOf({ file, off, unmeetable }: DiagramFile): string[] {
  return [
    ...unmeetable.map(formatProblem),
    ...off.map(
      ({ diagram, params }) => `${file}: diagram ${diagram} is left out until --param sets ${params.join(" and ")}`,
    ),
  ];
}
