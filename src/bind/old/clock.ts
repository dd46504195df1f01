import { signalPath } from "../../base/index.js";
import type { Bindable, Namespace } from "../binding.js";
import { type Ambient, ambientsOf } from "./ambient.js";
import { type Evidence, falls, fingerprint, rises } from "./evidence.js";
import type { Candidate } from "./find.js";

/** The share of a bus's changes that must fall on a clock's edges for the clock to explain them. */
const CONVINCING_SHARE = 0.9;

export function tracesOf<S>(
  bus: Candidate<S>,
  roles: readonly string[],
  evidence: Evidence<S>,
): ReturnType<Evidence<S>>[] {
  return roles.flatMap((role) => bus.roles.get(role)?.signal ?? []).map((signal) => evidence(signal));
}

/** The slowest clock on whose rising edges the bus changes. A faster one would see each cycle twice. */
function explaining<S>(
  bus: Candidate<S>,
  clocks: readonly Ambient<S>[],
  evidence: Evidence<S>,
): Ambient<S> | undefined {
  const changes = tracesOf(bus, [...bus.protocol.activity, ...bus.protocol.flags], evidence).flatMap((trace) => [
    ...rises(trace),
    ...falls(trace),
  ]);
  const fitting = clocks
    .map((clock) => ({ clock, edges: new Set(rises(evidence(clock.signal))) }))
    .filter(
      ({ edges }) =>
        changes.length > 0 && changes.filter((moment) => edges.has(moment)).length >= CONVINCING_SHARE * changes.length,
    );
  const likeliest = fitting.filter(({ clock }) => clock.affinity === fitting[0].clock.affinity || changes.length >= 16);
  return likeliest.sort((a, b) => a.edges.size - b.edges.size)[0]?.clock;
}

/** The bus's clock, or why it cannot be told. */
export function chooseClock<S extends Bindable<S>>(
  bus: Candidate<S>,
  space: Namespace<S>,
  evidence?: Evidence<S>,
): { signal: S } | { doubt: string } {
  const named = ambientsOf(bus, "clk");
  if (named.length === 0) return { doubt: "no signal near it is named like a clock; give --map clk=PATH" };
  const ticking = evidence ? named.filter(({ signal }) => rises(evidence(signal)).length > 0) : [];
  const byBehaviour = new Map<string, Ambient<S>>();
  for (const clock of ticking.length > 0 ? ticking : named) {
    const key = evidence && ticking.length > 0 ? fingerprint(evidence(clock.signal)) : space.identity(clock.signal);
    if (!byBehaviour.has(key)) byBehaviour.set(key, clock);
  }
  const clocks = [...byBehaviour.values()];
  const [best, second] = clocks;
  const standsOut = !second || best.affinity > second.affinity;
  if (!second || (standsOut && (best.isOwn || best.affinity > 0))) return best;
  const chosen =
    (evidence && explaining(bus, clocks, evidence)) ?? (standsOut && best.affinity >= 0 ? best : undefined);
  return (
    chosen ?? {
      doubt: `its clock could be ${clocks.map(({ signal }) => signalPath(signal)).join(" or ")}; decide with --map clk=PATH`,
    }
  );
}
