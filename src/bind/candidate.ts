// A bus as its names show it, before any traffic is heard: how packed ports fall into lanes, and which of several
// views of the same wires is the one to check.
import { append, encloses, groupBy, type ScopeOf } from "../base/index.js";
import type { Protocol } from "../diagram/index.js";
import {
  type Bindable,
  identityOf,
  indexAt,
  type Namespace,
  type Source,
  type Wire,
  wiresOf,
  wireWidth,
} from "./binding.js";
import { type Unchecked, unchecked } from "./bus.js";
import type { Group } from "./grouping.js";
import type { Field } from "./payload.js";

/** Signals whose names make up a bus. */
export interface Candidate<S> {
  readonly protocol: Protocol;
  readonly scope: ScopeOf<S>;
  readonly name: string;
  /** The names of other views of the same wires. */
  readonly aliases: readonly string[];
  /** The words of its name, by which its own clock and reset are known. */
  readonly words: readonly string[];
  readonly roles: ReadonlyMap<string, Source<S>>;
  /** What may be its payload. */
  readonly fields: readonly Field<S>[];
  /** Signals that play one of two roles, the first party's or the second's. */
  readonly undecided: readonly { readonly wire: Wire<S>; readonly roles: readonly string[] }[];
  readonly pairing?: Group<S>["pairing"];
  /** The user asked for this protocol. */
  readonly requested: boolean;
  /** It is named like wiring inside a module that has ports of its kind. */
  readonly isWiring?: boolean;
}

const MOST_LANES = 256;

/** One bus for each lane of ports that are packed into vectors; or why the vectors are no lanes. */
export function lanesOf<S extends Bindable<S>>(bus: Candidate<S>): Candidate<S>[] | string {
  const { protocol, roles } = bus;
  const widthOf = (role: string): number => wiresOf(roles.get(role)).map(wireWidth)[0] ?? 0;
  const bits = protocol.bits.filter((role) => widthOf(role) > 0);
  const vector = bits.find((role) => widthOf(role) > 1);
  if (vector === undefined) return [bus];
  const count = widthOf(vector);
  const bySelect = protocol.selects.some((role) => widthOf(role) === count);
  const [asked, answered = []] = Object.values(protocol.parties);
  const [asks, answers] = [asked, answered].map((own) => bits.filter((role) => own.includes(role)));
  const hasLeads = protocol.active.some((role) => widthOf(role) > 0 && widthOf(role) % count === 0);
  const isPacked =
    bits.every((role) => widthOf(role) === 1 || widthOf(role) === count) &&
    (bySelect || (hasLeads && answers.every((role) => widthOf(role) > 1)));
  if (!isPacked || count > MOST_LANES || protocol.roles.length === 1) return `its ${vector} is a vector`;

  // A party with a flag that all lanes share is taken to share its address and data too.
  const isSplit = (role: string): boolean => {
    if (bits.includes(role) || protocol.selects.includes(role)) return widthOf(role) === count;
    return (asked.includes(role) || answers.length === 0 ? asks : answers).every((flag) => widthOf(flag) === count);
  };
  const cut = <W extends Wire<S>>(wire: W, lane: number): W => {
    const width = wireWidth(wire) / count;
    const offset = (wire.select?.offset ?? 0) + lane * width;
    return Number.isInteger(width) ? { ...wire, select: { offset, width } } : wire;
  };
  const [numbered] = wiresOf(roles.get(vector));
  return Array.from({ length: count }, (_, lane) => {
    const inLane = ([role, source]: [string, Source<S>]): [string, Source<S>] => {
      const wires = wiresOf(source);
      return [role, wires.length === 1 && isSplit(role) ? cut(wires[0], lane) : source];
    };
    return {
      ...bus,
      name: `${bus.name}[${indexAt(numbered.signal, (numbered.select?.offset ?? 0) + lane)}]`,
      roles: new Map([...roles].map(inLane)),
      fields: bus.fields.filter((field) => wireWidth(field) % count === 0).map((field) => cut(field, lane)),
      undecided: bus.undecided.map(({ wire, roles }) => ({ wire: isSplit(roles[0]) ? cut(wire, lane) : wire, roles })),
    };
  });
}

/** The identities of the wires that play those of these roles that the bus has. */
export function identitiesOf<S>(space: Namespace<S>, { roles }: Candidate<S>, names: readonly string[]): string[] {
  return names.flatMap((role) => (roles.get(role)?.signal ? identityOf(space, roles.get(role)) : []));
}

/** Decides each pairing whose wires are also a bus under names that leave no doubt. */
export function withKnownPairings<S>(
  space: Namespace<S>,
  candidates: readonly Candidate<S>[],
): readonly Candidate<S>[] {
  if (!candidates.some(({ pairing }) => pairing)) return candidates;
  const handshakeOf = (bus: Candidate<S>): string => {
    const pairs = bus.protocol.handshakes.map(({ request, answer }) => identitiesOf(space, bus, [request, answer]));
    return String(pairs.find((pair) => pair.length === 2) ?? "");
  };
  const plain = new Set(candidates.filter(({ pairing }) => !pairing).map(handshakeOf));
  plain.delete("");
  const witnesses = groupBy(
    candidates.filter((bus) => bus.pairing && plain.has(handshakeOf(bus))),
    ({ pairing }) => pairing?.choice,
  );
  return candidates.flatMap((bus) => {
    const shown = new Set(witnesses.get(bus.pairing?.choice)?.map(({ pairing }) => pairing?.as));
    if (shown.size !== 1) return bus;
    return shown.has(bus.pairing?.as) ? { ...bus, pairing: undefined } : [];
  });
}

/** A candidate, as the identities of its wires. */
interface View<S> {
  readonly bus: Candidate<S>;
  readonly roles: ReadonlyMap<string, string>;
  readonly others: readonly string[];
  readonly aliases: string[];
}

/** Whether one view has all that another would check. */
function covers<S>(fuller: View<S>, { bus: { protocol }, roles, others }: View<S>): boolean {
  // Everyday names for the signals of a standard bus, as on a FIFO that carries one AXI channel, add nothing.
  if (protocol.guess && !fuller.bus.protocol.guess)
    return protocol.bits.every((role) => [...fuller.roles.values()].includes(roles.get(role) ?? ""));
  return (
    fuller.bus.protocol === protocol &&
    [...roles].every(([role, wire]) => fuller.roles.get(role) === wire) &&
    others.every((wire) => fuller.others.includes(wire))
  );
}

/** One bus is often seen at every port that it passes through. The fullest and outermost view of it is kept. */
export function withoutAliases<S>(space: Namespace<S>, candidates: readonly Candidate<S>[]): readonly Candidate<S>[] {
  if (candidates.length < 2) return candidates;
  const views = candidates.map((bus) => ({
    bus,
    roles: new Map([...bus.roles].map(([role, source]) => [role, identityOf(space, source)])),
    others: [
      ...bus.fields.filter(({ standing }) => standing === "sure" || standing === "data"),
      ...bus.undecided.map(({ wire }) => wire),
    ].map((wire) => identityOf(space, wire)),
    aliases: [...bus.aliases],
  }));
  const merit = ({ bus, roles, others }: View<S>): number =>
    roles.size +
    others.length +
    (bus.fields.some(({ standing }) => standing === "likely") ? 0.25 : 0) +
    (bus.protocol.guess ? 0 : 1000) -
    (bus.isWiring ? 0.5 : 0);
  const [byWire, dropped] = [new Map<string, View<S>[]>(), new Set<View<S>>()];
  for (const view of views.filter(({ bus }) => !bus.pairing).sort((a, b) => merit(b) - merit(a))) {
    const { active, bits } = view.bus.protocol;
    const wires = [...new Set([...active, ...bits].flatMap((role) => view.roles.get(role) ?? []))];
    const fuller = byWire.get(wires[0])?.find((other) => covers(other, view));
    if (!fuller) for (const wire of wires) append(byWire, wire, view);
    else dropped.add(view);
    if (fuller?.bus.protocol === view.bus.protocol) fuller.aliases.push(view.bus.name, ...view.aliases);
  }
  return views.filter((view) => !dropped.has(view)).map(({ bus, aliases }) => ({ ...bus, aliases }));
}

/**
 * A request that several responders see, each with its own answer, is a handshake only where the answers are joined.
 * Each responder alone would seem to lose the requests that were meant for the others.
 */
export function withoutBranches<S>(
  space: Namespace<S>,
  candidates: readonly Candidate<S>[],
  left: Unchecked[],
): Candidate<S>[] {
  const requestOf = (bus: Candidate<S>): string => String(identitiesOf(space, bus, bus.protocol.active));
  const handshakeOf = (bus: Candidate<S>): string => String(identitiesOf(space, bus, bus.protocol.bits));
  const guessed = candidates.filter(({ protocol, requested, pairing }) => protocol.guess && !requested && !pairing);
  const branches = new Set<Candidate<S>>();
  for (const [trunk, ...others] of groupBy(guessed, requestOf).values()) {
    const rivals = others.filter((bus) => handshakeOf(bus) !== handshakeOf(trunk));
    for (const bus of rivals) branches.add(bus);
    if (rivals.every((bus) => encloses(trunk.scope, bus.scope))) continue;
    branches.add(trunk);
    const cure = `--protocol ${trunk.protocol.name} --scope PATH checks one`;
    left.push(unchecked("bus", trunk, "several parties answer it", cure));
  }
  return candidates.filter((candidate) => !branches.has(candidate));
}
