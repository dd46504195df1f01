// The buses on a design's ports: which party is outside it, what is left unchecked, and their resets and timing.
import { type Literal, TRUE } from "../../aig/index.js";
import { groupBy, InputError, walkSignals } from "../../base/index.js";
import {
  type Bus,
  describeSource,
  type Findings,
  isResetName,
  resolveProtocol,
  type Selection,
  type Source,
  type Wire,
  wiresOf,
} from "../../bind/index.js";
import type { ClockEdge, DesignSignal, Netlist } from "../../rtl/index.js";
import type { Claim } from "../options.js";
import type { Unproved } from "../results.js";
import { clockOf } from "./clocks.js";
import { bitsOf, type DesignBinding, type DesignSignals, isPort } from "./signals.js";

export type DesignBus = Bus<DesignSignal>;

export interface BusRoles {
  readonly buses: readonly DesignBus[];
  readonly proved: readonly DesignBinding[];
  readonly assumed: readonly DesignBinding[];
  readonly unchecked: readonly Unproved[];
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

/** A protocol may keep rules for this param, such as that each channel is served. It is set for an assumed party. */
const FAIR = "FAIR";

function wiresOfRoles({ sources }: DesignBus, roles: readonly string[]): Wire<DesignSignal>[] {
  return roles.flatMap((role) => {
    const source = sources.get(role);
    return source ? wiresOf(source) : [];
  });
}

/** The parties that the design does not play: all that they drive are its inputs. */
function outsiders(bus: DesignBus, signals: DesignSignals): string[] {
  return Object.entries(bus.parties).flatMap(([party, roles]) => {
    const wires = wiresOfRoles(bus, roles).filter((wire) => wire.signal.direction || !signals.isTiedOff(wire));
    const [input, driven] = [true, false].map((wanted) => wires.find((wire) => signals.isInput(wire) === wanted));
    if (input && driven && signals.isPort(input) && signals.isPort(driven) && !bus.guessed) {
      throw new InputError(
        `${bus.protocol} bus ${bus.name}: the ${party} drives ${describeSource(input)}, an input, and ` +
          `${describeSource(driven)}, an output; correct the binding with --map`,
      );
    }
    return input && !driven ? party : [];
  });
}

/** Why a pair that is only guessed to be a handshake is not one in this design. */
function whyIdle(bus: DesignBus, signals: DesignSignals): string | undefined {
  const required = [...bus.sources.keys()].filter((role) =>
    bus.bindings.every(({ diagram }) => !diagram.defaults.has(role)),
  );
  const driven = Object.values(bus.parties).flat();
  const wires = wiresOfRoles(
    bus,
    required.filter((role) => driven.includes(role)),
  );
  const tied = wires.find((wire) => signals.isTiedOff(wire));
  if (tied) return `${describeSource(tied)} is tied off`;
  const hasPayload = driven.some((role) => bus.sources.has(role) && !required.includes(role));
  const unread = hasPayload ? undefined : wires.find((wire) => signals.isUnreadInput(wire));
  return unread && `nothing reads ${describeSource(unread)}`;
}

/**
 * The optional inputs that neither the design nor a rule that it must obey reads. They are taken as absent: a design
 * built without TKEEP cannot be blamed for passing on bytes that an ignored TKEEP would let change.
 */
function ignoredRoles(bus: DesignBus, proved: readonly DesignBinding[], signals: DesignSignals): string[] {
  const isIgnored = (role: string, source: Source<DesignSignal>): boolean =>
    !("constant" in source) &&
    bus.bindings.some(({ diagram }) => diagram.defaults.has(role) && !diagram.ambient.has(role)) &&
    !proved.some(({ sources }) => sources.has(role)) &&
    wiresOf(source).every((wire) => signals.isUnreadInput(wire));
  return [...bus.sources].filter(([role, source]) => isIgnored(role, source)).map(([role]) => role);
}

/** The binding with these roles at their defaults, where its diagram has one. */
export function withoutRoles(binding: DesignBinding, roles: readonly string[]): DesignBinding {
  const sources = [...binding.sources].map(([role, source]): [string, Source<DesignSignal>] => {
    const constant = roles.includes(role) ? binding.diagram.defaults.get(role) : undefined;
    return [role, constant ? { constant } : source];
  });
  return { ...binding, sources: new Map(sources) };
}

function refuseUnclocked({ protocols = [] }: Claim): void {
  for (const { name, clock } of protocols.map((choice) => resolveProtocol(choice))) {
    if (clock !== undefined) continue;
    throw new InputError(
      `--protocol ${name}: its diagrams measure time, and RTL has no delays; check it on a dump with rtd check`,
    );
  }
}

export function castBuses(
  signals: DesignSignals,
  claim: Claim,
  bind: (selection: Selection) => Findings<DesignSignal>,
): BusRoles {
  refuseUnclocked(claim);
  const selection = { ...claim, diagrams: undefined };
  const found = bind(selection);
  const isFairer = found.buses.some(({ file }) => file.params.includes(FAIR));
  const fair = isFairer ? bind({ ...selection, params: { [FAIR]: "1", ...claim.params } }).buses : found.buses;
  const cast = { buses: [] as DesignBus[], proved: [] as DesignBinding[], assumed: [] as DesignBinding[] };
  const notes: string[] = [];
  const unchecked: Unproved[] = [
    ...found.missing.map((name) => ({
      name,
      reason: `no ${name} bus was found`,
      cure: "name its signals with --map NAME=PATH",
      requested: true,
    })),
    ...found.unchecked.map(({ name, reason, cure, kind, standard, requested }) => ({
      name,
      reason,
      cure,
      requested: requested || (standard && kind === "bus"),
    })),
  ];
  for (const [index, bus] of found.buses.entries()) {
    const { name, protocol } = bus;
    const idle = bus.guessed && !claim.protocols?.includes(protocol) ? whyIdle(bus, signals) : undefined;
    const reason = bus.header.clock === undefined ? "its rules measure time, and RTL has no delays" : idle;
    if (reason) {
      unchecked.push({
        name,
        reason: `it looks like ${protocol}, but ${reason}`,
        cure: idle && `--protocol ${protocol} checks it all the same`,
      });
      continue;
    }
    const outside = outsiders(bus, signals);
    const isOutside = ({ diagram }: DesignBinding): boolean => outside.includes(diagram.party ?? "");
    const proved = bus.bindings.filter((binding) => !isOutside(binding));
    const ignored = ignoredRoles(bus, proved, signals);
    for (const wire of wiresOfRoles(bus, ignored).map(describeSource)) {
      unchecked.push({ name: wire, reason: "nothing reads this input, so it is taken as absent" });
    }
    cast.buses.push({ ...bus, sources: new Map([...bus.sources].filter(([role]) => !ignored.includes(role))) });
    cast.proved.push(...proved);
    cast.assumed.push(...fair[index].bindings.filter(isOutside).map((binding) => withoutRoles(binding, ignored)));
    notes.push(...bus.notes.map((note) => `${protocol} bus ${name}: ${note}`));
  }
  const advice = "no bus was found among the ports; give a diagram, or --protocol NAME with --map NAME=PATH";
  return { ...cast, unchecked, notes, warnings: found.buses.length + found.missing.length === 0 ? [advice] : [] };
}

/** The resets of the buses, and the other inputs whose names say that they are resets, if the design bears that out. */
export function resetPorts(
  netlist: Netlist,
  signals: DesignSignals,
  buses: readonly DesignBus[],
): Wire<DesignSignal>[] {
  const bound = buses.flatMap(({ reset }) => (reset ? wiresOf(reset) : [])).filter((wire) => signals.isInput(wire));
  const others = [...walkSignals(netlist.top)].flatMap((signal) => {
    const isCandidate = signal.width === 1 && signal.direction === "input" && isPort(netlist, signal);
    if (!isCandidate || !isResetName(signal.name) || bound.some((wire) => wire.signal === signal)) return [];
    const level = signals.resetLevel(signal);
    return level === undefined ? [] : { signal, inverted: level === 0 };
  });
  return [...new Map([...bound, ...others].map((wire) => [describeSource(wire), wire])).values()];
}

/** Each input of the buses, with the clocks of those that it belongs to. */
export function timedInputs(
  signals: DesignSignals,
  buses: readonly DesignBus[],
): { name: string; bits: Literal[]; clocks: ClockEdge[] }[] {
  const inputs = buses.flatMap((bus) => {
    const wires = wiresOfRoles(bus, Object.values(bus.parties).flat()).filter((wire) => signals.isInput(wire));
    return bus.bindings.slice(0, 1).flatMap((binding) => wires.map((wire) => ({ bus, wire, clock: clockOf(binding) })));
  });
  return [...groupBy(inputs, ({ wire }) => describeSource(wire)).values()].map((uses) => ({
    name: uses[0].bus.name,
    bits: bitsOf(uses[0].wire).filter((bit) => bit > TRUE),
    clocks: uses.map(({ clock }) => clock),
  }));
}
