// What a search for buses gives: the buses with their rules bound, and what looked like one and is not checked.
import type { ScopeOf } from "../base/index.js";
import type { DiagramFile, Protocol } from "../diagram/index.js";
import type { Binding, Source, Wire } from "./binding.js";

/** A bus with its clock, its reset and the diagrams that apply to it. */
export interface Bus<S> {
  readonly protocol: string;
  readonly header: Protocol;
  readonly file: DiagramFile;
  /** Its scope and the common part of its names, such as `tb.cpu.mem_axi_*`. No other bus has it. */
  readonly name: string;
  /** The names under which the same wires were also seen. */
  readonly aliases: readonly string[];
  readonly scope: ScopeOf<S>;
  /** By role, with the clock, its enable and the reset. A role that the bus lacks is absent, whatever its default. */
  readonly sources: ReadonlyMap<string, Source<S>>;
  readonly clock?: Source<S>;
  readonly enable?: Wire<S>;
  /** True while the bus is in reset. */
  readonly reset?: Source<S>;
  /** The roles that each party drives. */
  readonly parties: Readonly<Record<string, readonly string[]>>;
  /** No standard names its signals, and nobody asked for its protocol. */
  readonly guessed: boolean;
  /** Why its failures are only advice. */
  readonly advice?: string;
  readonly bindings: readonly Binding<S>[];
  readonly notes: readonly string[];
}

/** What looked like a bus, or like part of one, and is not checked. */
export interface Unchecked {
  readonly kind: "bus" | "payload" | "signal";
  /** The bus's name, or the signal's path. */
  readonly name: string;
  readonly protocol: string;
  readonly reason: string;
  /** The flag that mends it. */
  readonly cure: string;
  /** Its names are a standard's, and no guess. */
  readonly standard: boolean;
  /** It is a whole bus of a protocol that was asked for by name. */
  readonly requested: boolean;
  /** All of the above in one sentence. */
  readonly message: string;
}

export interface Findings<S> {
  /** The bindings of the user's own diagrams. */
  readonly bindings: readonly Binding<S>[];
  readonly buses: readonly Bus<S>[];
  readonly unchecked: readonly Unchecked[];
  /** Protocols that were asked for by name, and of which no bus is checked. */
  readonly missing: readonly string[];
}

interface Subject {
  readonly name: string;
  readonly protocol: Protocol;
  readonly requested: boolean;
}

export function unchecked(
  kind: Unchecked["kind"],
  { name, protocol, requested }: Subject,
  reason: string,
  cure: string,

  likeness = protocol.name,
): Unchecked {
  const message = `${name} looks like ${likeness} but is not checked, as ${reason}; ${cure}`;
  return {
    kind,
    name,
    protocol: protocol.name,
    reason,
    cure,
    standard: !protocol.guess,
    requested: requested && kind === "bus",
    message,
  };
}

/** Whether `text`, as in a waiver, names this bus: whole, or without the lane or protocol that sets it apart. */
function busIsNamed(bus: string | undefined, text: string): boolean {
  return bus?.startsWith(text) === true && /^(:[\w-]+)?(\[-?\d+\])?$/.test(bus.slice(text.length));
}

/** Whether `text`, as in a waiver, names a binding's scope, one around it, or its bus under any of its names. */
export function isBoundAt(
  { scope, bus, aliases = [] }: Omit<Binding<unknown>, "diagram" | "sources">,
  text: string,
): boolean {
  const names = (name: string): boolean => busIsNamed(name, text) || name.startsWith(`${text}.`);
  return busIsNamed(bus, text) || `${scope}.`.startsWith(`${text}.`) || aliases.some(names);
}
