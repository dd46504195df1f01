import type { Source } from "../../automata/index.js";
import { signalPath } from "../../base/index.js";
import type { Bindable } from "../binding.js";
import { ambientsOf, isNamedActiveLow } from "./ambient.js";
import { tracesOf } from "./clock.js";
import { type Evidence, levelBefore, rises, UNKNOWN } from "./evidence.js";
import type { Candidate } from "./find.js";

export interface Settled<S> {
  readonly source: Source<S> | undefined;
  readonly notes: readonly string[];
}

/** The levels that a signal has as each of the bus's transfers starts. */
function levelsAtTransfers<S>(bus: Candidate<S>, signal: S, evidence: Evidence<S>): number[] {
  const starts = tracesOf(bus, bus.protocol.activity, evidence).flatMap(rises);
  return starts.map((moment) => levelBefore(evidence(signal), moment + 1)).filter((level) => level !== UNKNOWN);
}

/** From -1, if all the levels are 0, to 1, if all are 1. */
const lean = (levels: readonly number[]): number =>
  levels.reduce((sum, level) => sum + 2 * level - 1, 0) / Math.max(1, levels.length);

/** Traffic outweighs the name, and so does a single transfer together with the way the reset is released. */
function isActiveLow<S extends Bindable<S>>(bus: Candidate<S>, signal: S, evidence?: Evidence<S>): boolean {
  const byName = isNamedActiveLow(signal.name) ? 1 : -1;
  if (!evidence) return byName > 0;
  const levels = evidence(signal).levels.filter((level) => level !== UNKNOWN);
  const atTransfers = levelsAtTransfers(bus, signal, evidence);
  const byRelease = levels.length > 1 || atTransfers.length > 0 ? lean(levels.slice(-1)) : 0;
  const byTraffic = lean(atTransfers) * (atTransfers.length >= 3 ? 2.5 : 1.5);
  return byName + (atTransfers.length > 0 ? 0.9 : 1.1) * byRelease + byTraffic > 0;
}

/** The bus's reset, inverted if it is active low. */
export function chooseReset<S extends Bindable<S>>(bus: Candidate<S>, evidence?: Evidence<S>): Settled<S> {
  const mapped = bus.mapped.get("rst");
  if (mapped && (!mapped.signal || mapped.inverted)) return { source: mapped, notes: [] };
  const [best, ...others] = ambientsOf(bus, "rst");
  const signal = mapped?.signal ?? best?.signal;
  if (!signal) return { source: undefined, notes: ["no reset was found; if it has one, give --map rst=PATH"] };

  const inverted = isActiveLow(bus, signal, evidence);
  const notes: string[] = [];
  if (inverted !== isNamedActiveLow(signal.name)) {
    notes.push(`the dump shows ${signal.name} to be active ${inverted ? "low" : "high"}, whatever its name suggests`);
  }
  const differs = (other: S): boolean =>
    !evidence || String(evidence(other).moments) !== String(evidence(signal).moments);
  const rivals = others.filter((other) => other.affinity === best.affinity && differs(other.signal));
  if (rivals.length > 0)
    notes.push(
      `its reset could also be ${rivals.map((rival) => signalPath(rival.signal)).join(" or ")}; decide with --map rst=PATH`,
    );
  return { source: { signal, inverted }, notes };
}

/** An SPI select, inverted if it is active high: it is active while the clock runs. */
export function chooseSelect<S extends Bindable<S>>(bus: Candidate<S>, evidence?: Evidence<S>): Settled<S> {
  const source = bus.roles.get("cs_n");
  if (!source?.signal || source.inverted || !evidence || isNamedActiveLow(source.signal.name))
    return { source, notes: [] };
  const inverted = lean(levelsAtTransfers(bus, source.signal, evidence)) > 0.9;
  return {
    source: { signal: source.signal, inverted },
    notes: inverted ? [`the dump shows ${source.signal.name} to be active high`] : [],
  };
}
