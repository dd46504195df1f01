// Waivers, and which results each one covers.
import type { Binding } from "../bind/index.js";

/** Excuses the failures of one diagram. They are still counted, and shown as waived. */
export interface Waiver {
  /** A diagram's name; for a bundled one, `protocol/name` too. */
  readonly diagram: string;
  /** Only in this scope and those below it, or on the bus of this name. */
  readonly scope?: string;
  readonly reason: string;
}

export function waiverFor(
  waivers: readonly Waiver[],
  { diagram, protocol, scope, bus }: Binding<unknown>,
): Waiver | undefined {
  return waivers.find(
    (waiver) =>
      (waiver.diagram === diagram.name ||
        (protocol !== undefined && waiver.diagram === `${protocol}/${diagram.name}`)) &&
      (waiver.scope === undefined || waiver.scope === bus || `${scope}.`.startsWith(`${waiver.scope}.`)),
  );
}
