import { Aig, nodeOf, TRUE } from "../../aig/index.js";
import type { Source } from "../../automata/index.js";
import { InputError, signalPath } from "../../base/index.js";
import { type Bus, bindProtocols, CATALOG, checkProtocolName, type Namespace } from "../../bind/index.js";
import { copyGates } from "../../engines/index.js";
import type { DesignSignal, Netlist } from "../../rtl/index.js";
import type { Claim } from "../options.js";
import type { Bound } from "./roles.js";

/** A signal that the environment drives: an input of the top module, or another name for one. */
export function isInput(netlist: Netlist, signal: DesignSignal): boolean {
  if (signal.scope === netlist.top && signal.direction) return signal.direction !== "output";
  const ports = new Set(netlist.ports.map(({ literal, latch }) => nodeOf(latch ?? literal)));
  return signal.bits.every((bit) => bit <= TRUE || ports.has(nodeOf(bit))) && signal.bits.some((bit) => bit > TRUE);
}

/** How many registers take a fixed value when an input has this level. */
function clearedBy({ aig: design }: Netlist, signal: DesignSignal, level: 0 | 1): number {
  const aig = new Aig();
  const [bit] = signal.bits;
  const inputs = design.inputs.map((input) => (nodeOf(input) === nodeOf(bit) ? level ^ (bit & 1) : aig.addInput()));
  const map = copyGates(
    design,
    aig,
    inputs,
    design.latches.map(() => aig.addInput()),
  );
  return design.latches.filter(({ next }) => next > TRUE && map(next) <= TRUE).length;
}

/** The reset turned round, if the design belies its name. */
function trueReset(netlist: Netlist, source: Source<DesignSignal> | undefined): Source<DesignSignal> | undefined {
  if (!source?.signal) return undefined;
  const [named, opposite] = (source.inverted ? ([0, 1] as const) : ([1, 0] as const)).map((level) =>
    clearedBy(netlist, source.signal, level),
  );
  return opposite > 0 && named === 0 ? { signal: source.signal, inverted: !source.inverted } : undefined;
}

/** The parties that the design does not play, by the directions of the ports that each drives. */
function outsiders(netlist: Netlist, bus: Bus<DesignSignal>, claim: Claim): string[] {
  const named = Object.keys(bus.parties).filter((party) => claim.assume?.includes(party));
  if (named.length > 0) return named;
  const isPort = (signal: DesignSignal): boolean => signal.scope === netlist.top && signal.direction !== undefined;
  return Object.entries(bus.parties).flatMap(([party, roles]) => {
    const signals = roles
      .flatMap((role) => bus.sources.get(role)?.signal ?? [])
      .filter((signal) => isPort(signal) || signal.bits.some((bit) => bit > TRUE));
    const [input, driven] = [true, false].map((wanted) =>
      signals.find((signal) => isInput(netlist, signal) === wanted),
    );
    if (input && driven && isPort(input) && isPort(driven)) {
      throw new InputError(
        `${bus.protocol} bus ${bus.name}: the ${party} drives ${input.name}, an input, and ${driven.name}, an output; ` +
          "say which party is outside the design with --assume PARTY, or correct the binding with --map",
      );
    }
    return input && !driven ? party : [];
  });
}

/** Finds the design's buses, and sorts their diagrams into those that it must obey and those that it may rely on. */
export function castBuses(
  netlist: Netlist,
  space: Namespace<DesignSignal>,
  claim: Claim,
): { proved: Bound[]; assumed: Bound[]; notes: string[] } {
  const wanted = claim.protocols ?? [];
  for (const name of wanted) {
    checkProtocolName(name);
    if (CATALOG.find((protocol) => protocol.name === name)?.unclocked) {
      throw new InputError(
        `--protocol ${name}: its diagrams measure time, and RTL has no delays; check it on a dump with rtd check`,
      );
    }
  }
  const discovery = bindProtocols(space, claim);
  const buses = discovery.buses.filter(({ candidate }) => !candidate.protocol.unclocked);
  const absent = wanted.find(
    (name) => !buses.some(({ protocol, candidate }) => [protocol, candidate.protocol.name].includes(name)),
  );
  if (absent || buses.length === 0) {
    const remedy = absent
      ? "name its signals with --map NAME=PATH"
      : "give a diagram, or --protocol NAME with --map NAME=PATH";
    throw new InputError(
      [`${space.name}: no ${absent ? `${absent} ` : ""}bus was found; ${remedy}`, ...discovery.doubts].join("\n  "),
    );
  }

  const cast = { proved: [] as Bound[], assumed: [] as Bound[], notes: [...discovery.doubts] };
  for (const bus of buses) {
    const outside = outsiders(netlist, bus, claim);
    const reset = /^[!~]/.test(claim.map?.rst ?? "") ? undefined : trueReset(netlist, bus.sources.get("rst"));
    const notes = bus.notes.filter((note) => !note.startsWith("more rules"));
    if (reset?.signal)
      notes.push(
        `the design shows ${signalPath(reset.signal)} to be active ${reset.inverted ? "low" : "high"}, whatever its name suggests`,
      );
    cast.notes.push(...notes.map((note) => `${bus.protocol} bus ${bus.name}: ${note}`));
    for (const binding of bus.bindings) {
      const sources =
        reset && binding.sources.has("rst") ? new Map(binding.sources).set("rst", reset) : binding.sources;
      cast[outside.includes(binding.diagram.party ?? "") ? "assumed" : "proved"].push({ ...binding, sources });
    }
  }
  return cast;
}
