// Waivers, and which results each one covers.
import { nearestNames } from "../base/index.js";
import { type Binding, isBoundAt, loadProtocol, PROTOCOL_NAMES } from "../bind/index.js";
import type { DiagramFile } from "../diagram/index.js";

/** Excuses the failures of one diagram. They are still counted, and shown as waived. */
export interface Waiver {
  /** A diagram's name; for a bundled one, `protocol/name` too. */
  readonly diagram: string;
  /** Only in this scope and those below it, or on the bus of this name. */
  readonly scope?: string;
  readonly reason: string;
}

export function waiverFor(waivers: readonly Waiver[], binding: Binding<unknown>): Waiver | undefined {
  const { diagram, protocol } = binding;
  return waivers.find(
    (waiver) =>
      (waiver.diagram === diagram.name ||
        (protocol !== undefined && waiver.diagram === `${protocol}/${diagram.name}`)) &&
      (waiver.scope === undefined || isBoundAt(binding, waiver.scope)),
  );
}

export function diagramNames({ diagrams, off }: DiagramFile): string[] {
  return [...diagrams.map(({ name }) => name), ...off.map(({ diagram }) => diagram)];
}

/** A message for each waiver that names neither one of `own` nor a bundled rule, and so is most likely misspelt. */
export function strayWaivers(waivers: readonly Waiver[], own: readonly string[]): string[] {
  const isAmong = (names: readonly string[], diagram: string): boolean =>
    names.some((name) => name === diagram || name.endsWith(`/${diagram}`));
  return waivers.flatMap(({ diagram }) => {
    if (isAmong([...own, "flow", "memory"], diagram)) return [];
    const [protocol] = diagram.split("/");
    const protocols = PROTOCOL_NAMES.includes(protocol) ? [protocol] : PROTOCOL_NAMES;
    const bundled = protocols.flatMap((name) => diagramNames(loadProtocol(name)).map((each) => `${name}/${each}`));
    if (isAmong(bundled, diagram)) return [];
    return `a waiver names ${diagram}, which is no diagram; nearest: ${nearestNames(diagram, [...own, ...bundled]).join(", ")}`;
  });
}
