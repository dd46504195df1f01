// Finds buses by the names of their signals alone. What it returns still lacks a clock and a reset, and may hold
// choices that only the traffic can make.
import { append, cached, encloses, groupBy, type ScopeOf, scopePath } from "../base/index.js";
import type { Protocol } from "../diagram/index.js";
import {
  type Bindable,
  chosenScope,
  identityOf,
  indexAt,
  mappedSources,
  type Namespace,
  type Source,
  type Wire,
  wiresOf,
  wireWidth,
} from "./binding.js";
import { type Unchecked, unchecked } from "./bus.js";
import { type ControlFinder, isClockName } from "./control-names.js";
import { type Group, Grouper, isOddPair, meetsNeeds } from "./grouping.js";
import { RoleReader, wordsOf } from "./names.js";
import { type Field, FieldFinder } from "./payload.js";
import { type BusOptions, ProtocolSet } from "./protocols.js";
import { type Region, regionsOf, scopeAt } from "./regions.js";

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
}

const MOST_LANES = 256;

/** A protocol with the roles and names of all that build on it, so that one reading finds a bus of any of them. */
function withVariants(base: Protocol, set: ProtocolSet): Protocol {
  const all = [base, ...set.builtOn(base).map((variant) => withVariants(variant, set))];
  const union = <T>(listOf: (protocol: Protocol) => readonly T[]): T[] => [...new Set(all.flatMap(listOf))];
  const parties = union(({ parties }) => Object.keys(parties)).map((party) => [
    party,
    union(({ parties }) => (Object.hasOwn(parties, party) ? parties[party] : [])),
  ]);
  return {
    ...base,
    parties: Object.fromEntries(parties),
    roles: parties.flatMap(([, roles]) => roles),
    bits: union(({ bits }) => bits),
    aliases: union(({ aliases }) => aliases),
  };
}

/** The protocol that applies to a bus with these roles: the last of those that build on each other. */
export function variantFor(base: Protocol, set: ProtocolSet, roles: ReadonlyMap<string, unknown>): Protocol {
  const variant = set.builtOn(base).find((each) => each.base?.when.some((role) => roles.has(role)));
  return variant ? variantFor(variant, set, roles) : base;
}

/** One bus for each lane of ports that are packed into vectors; or why the vectors are no lanes. */
function lanesOf<S extends Bindable<S>>(bus: Candidate<S>): Candidate<S>[] | string {
  const { protocol, roles } = bus;
  const widthOf = (role: string): number => {
    const [wire] = wiresOf(roles.get(role));
    return wire ? wireWidth(wire) : 0;
  };
  const bits = protocol.bits.filter((role) => widthOf(role) > 0);
  const vector = bits.find((role) => widthOf(role) > 1);
  if (vector === undefined) return [bus];
  const count = widthOf(vector);
  const bySelect = protocol.selects.some((role) => widthOf(role) === count);
  const [asks, answers = []] = Object.values(protocol.parties).map((own) => bits.filter((role) => own.includes(role)));
  const leads = protocol.active.filter((role) => widthOf(role) > 0);
  const isPacked =
    bits.every((role) => widthOf(role) === 1 || widthOf(role) === count) &&
    (bySelect || (leads.some((role) => widthOf(role) % count === 0) && answers.every((role) => widthOf(role) > 1)));
  if (!isPacked || count > MOST_LANES || protocol.roles.length === 1) return `its ${vector} is a vector`;

  // A party with a flag that all lanes share is taken to share its address and data too.
  const isSplit = (role: string): boolean => {
    if (bits.includes(role) || protocol.selects.includes(role)) return widthOf(role) === count;
    const flags = Object.values(protocol.parties)[0].includes(role) || answers.length === 0 ? asks : answers;
    return flags.every((flag) => widthOf(flag) === count);
  };
  const cut = <W extends Wire<S>>(wire: W, lane: number): W => {
    const width = wireWidth(wire) / count;
    const offset = (wire.select?.offset ?? 0) + lane * width;
    return Number.isInteger(width) ? { ...wire, select: { offset, width } } : wire;
  };
  const numbered = roles.get(vector)?.signal as S;
  return Array.from({ length: count }, (_, lane) => {
    const inLane = ([role, source]: [string, Source<S>]): [string, Source<S>] => [
      role,
      isSplit(role) && wiresOf(source).length === 1 ? cut(wiresOf(source)[0], lane) : source,
    ];
    return {
      ...bus,
      name: `${bus.name}[${indexAt(numbered, lane)}]`,
      roles: new Map([...roles].map(inLane)),
      fields: bus.fields.filter((field) => wireWidth(field) % count === 0).map((field) => cut(field, lane)),
      undecided: bus.undecided.map(({ wire, roles }) => ({ wire: isSplit(roles[0]) ? cut(wire, lane) : wire, roles })),
    };
  });
}

/** A group with the protocol that it was read for. */
interface Match<S> {
  readonly base: Protocol;
  readonly group: Group<S>;
}

export class BusFinder<S extends Bindable<S>> {
  readonly set: ProtocolSet;
  readonly mapped: ReadonlyMap<string, Source<S>>;
  readonly unchecked: Unchecked[] = [];
  private readonly groupers: { base: Protocol; grouper: Grouper<S>; anchor: RegExp }[];
  /** What is not checked, until it is known whether a bus that is checked has the same wires. */
  private readonly doubts: { bus: Candidate<S>; entry: Unchecked }[] = [];
  private readonly names = new Map<string, Protocol>();

  constructor(
    private readonly space: Namespace<S>,
    readonly options: BusOptions,
    private readonly controls: ControlFinder<S>,
    /** Which signals may be part of a bus. */
    readonly accepts: (signal: S) => boolean = () => true,
  ) {
    this.set = new ProtocolSet(options);
    this.mapped = mappedSources(space, options);
    const bases = this.set.all
      .filter(({ name, base }) => !base || base.name === name)
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    this.groupers = bases.map((base) => {
      const reader = new RoleReader(withVariants(base, this.set));
      return { base, grouper: new Grouper<S>(reader), anchor: new RegExp(reader.anchors.join("|"), "i") };
    });
  }

  find(): Candidate<S>[] {
    const { scope } = this.options;
    const top = scope === undefined ? this.space.root : chosenScope(this.space, scope);
    const mapped = this.groupers.flatMap(({ grouper }) =>
      grouper.protocol.roles.flatMap((role) => this.mapped.get(role)?.signal ?? []),
    );
    const anchor = new RegExp(
      [...new Set(this.groupers.flatMap(({ grouper }) => grouper.reader.anchors))].join("|"),
      "i",
    );
    const also = mapped.length > 0 ? [top, ...mapped.map((signal) => signal.scope)] : [];
    const regions = regionsOf(top, this.controls, { anchor, also, accepts: this.accepts });
    const isInside = (bus: Candidate<S>): boolean => bus.scope === top || encloses(top, bus.scope);
    // `--scope` means that scope alone if it has a bus, and a bus in its records is its own.
    const isOwn = (bus: Candidate<S>): boolean =>
      bus.scope === top || [...bus.roles.values()].some(({ signal }) => signal && signal.scope !== bus.scope);
    let found = regions.flatMap((region) => this.inRegion(region)).filter(isInside);
    const isNarrow = scope !== undefined && found.some((bus) => bus.scope === top);
    if (isNarrow) found = found.filter((bus) => bus.scope === top || (bus.scope.parent === top && isOwn(bus)));
    if (found.length === 0 && mapped.length > 0) found = this.byMapAlone(mapped[0].scope);
    found = this.withoutBranches(withoutAliases(this.space, this.withKnownPairings(found)));

    const checked = new Set(found.flatMap((bus) => this.identities(bus, bus.protocol.active)));
    for (const { bus, entry } of this.doubts) {
      const leads = this.identities(bus, bus.protocol.needs.flat());
      if (!(isNarrow ? bus.scope === top : isInside(bus)) || leads.some((lead) => checked.has(lead))) continue;
      this.unchecked.push(entry);
      for (const lead of leads) checked.add(lead);
    }
    return found;
  }

  private identities({ roles }: Candidate<S>, names: readonly string[]): string[] {
    return names.flatMap((role) => (roles.get(role)?.signal ? identityOf(this.space, roles.get(role)) : []));
  }

  /** Standard protocols take their signals first, and among them the largest bus. Guesses get what is left. */
  private inRegion(region: Region<S>): Candidate<S>[] {
    const claimed = new Set<S>();
    const isMarked = (name: string): boolean =>
      isClockName(name) && wordsOf(name).some((word) => /^(i|in)$/.test(word));
    let marksClock: boolean | undefined;
    const found: Candidate<S>[] = [];
    const partial: Match<S>[] = [];
    for (const guess of [false, true]) {
      const entries = region.entries.filter(({ signal }) => !claimed.has(signal));
      const matches = this.groupers.flatMap(({ base, grouper, anchor }) => {
        const isMapped = this.mapped.size > 0 && grouper.protocol.roles.some((role) => this.mapped.has(role));
        if (base.guess !== guess || !(isMapped || entries.some(({ signal }) => anchor.test(signal.name)))) return [];
        marksClock ??= region.entries.some(({ name, signal }) => signal.width === 1 && isMarked(name));
        return grouper.groups(entries, marksClock).map((group) => ({ base, group }));
      });
      const whole = matches.filter((match) => this.isWhole(match));
      const isWhole = new Set(whole);
      for (const match of matches) if (!isWhole.has(match)) partial.push(match);
      const winners = this.claim(whole, claimed);
      let fields: FieldFinder<S> | undefined;
      for (const match of whole.filter((each) => winners.has(each))) {
        const { base, group } = match;
        if (base.payload) fields ??= new FieldFinder(region.entries.filter(({ signal }) => !claimed.has(signal)));
        const own = base.payload && !this.mapped.has(base.payload) ? fields?.fieldsOf(group, base) : undefined;
        found.push(...this.vet(this.candidate(region, match, own ?? []), match, region));
      }
    }
    for (const match of partial) this.notePartial(region, match, claimed);
    return found;
  }

  /** Whether a group, with what `--map` adds, has the roles that a bus needs. */
  private isWhole({ base, group }: Match<S>): boolean {
    const { roles } = group;
    const has = (role: string): boolean => roles.has(role) || this.mapped.has(role) || role === base.payload;
    if (!meetsNeeds(base, { has })) return false;
    // Where `--map` names the whole handshake, only the bus that those signals belong to is meant.
    const isMapped = ({ signal }: Wire<S>): boolean => [...this.mapped.values()].some((each) => each.signal === signal);
    return !meetsNeeds(base, this.mapped) || [...roles.values()].some(isMapped);
  }

  /** The matches that get their signals, where several want the same. */
  private claim(matches: readonly Match<S>[], claimed: Set<S>): Set<Match<S>> {
    const wantsGuess = this.set.requested.some(({ guess }) => guess);
    const isWanted = ({ base, group }: Match<S>): boolean => this.set.isWanted(variantFor(base, this.set, group.roles));
    const merit = (match: Match<S>): number => match.group.roles.size + (isWanted(match) ? 1000 : 0);
    const owners = new Map<S, Protocol>();
    const winners = new Set<Match<S>>();
    for (const match of matches.toSorted((a, b) => merit(b) - merit(a))) {
      const { base, group } = match;
      const needed = base.needs.flat().flatMap((role) => group.roles.get(role)?.signal ?? []);
      if (needed.some((signal) => (owners.get(signal) ?? base) !== base)) continue;
      winners.add(match);
      for (const { signal, reading } of group.roles.values()) {
        owners.set(signal, base);
        // To ask for valid and ready is to ask for `aw_valid` and `aw_ready` too.
        if (!wantsGuess || reading.isJoined || isWanted(match)) claimed.add(signal);
      }
    }
    return winners;
  }

  private candidate(region: Region<S>, { base, group }: Match<S>, fields: readonly Field<S>[]): Candidate<S> {
    const { lead, pairing } = group;
    const { keyWords, sides, direction, pattern, from } = lead.reading;
    const found = [...group.roles].map(
      ([role, { signal, inverted }]) => [role, inverted ? { signal, inverted } : { signal }] as const,
    );
    const roles = this.withMapped(base, found);
    // LiteX gives every channel a `last`, even on a bus whose name says that it is the lite kind.
    const isNamedBase = wordsOf(base.name)
      .slice(-1)
      .some((word) => word.length > 3 && keyWords.some((own) => own.endsWith(word)));
    const variant = variantFor(base, this.set, roles);
    const onlyEnds = variant.base?.when.every((role) => !roles.has(role) || roles.get(role)?.signal?.width === 1);
    const protocol = isNamedBase && onlyEnds && !variant.base?.isVariant ? base : variant;
    return {
      protocol,
      scope: scopeAt(lead, from),
      name: [scopePath(region.scope), pattern].filter(Boolean).join("."),
      aliases: [],
      words: [
        ...keyWords,
        ...sides,
        ...(direction?.isWord && direction.isPrefix ? [direction.isIn ? "in" : "out"] : []),
      ],
      roles: new Map([...roles].filter(([role]) => protocol.roles.includes(role))),
      fields,
      undecided: group.undecided
        .map(({ signal, reading }) => ({ wire: { signal }, roles: reading.spellings.map(({ role }) => role) }))
        .filter((each) => each.roles.some((role) => !roles.has(role))),
      pairing,
      requested: this.set.isRequested(protocol),
    };
  }

  private withMapped(base: Protocol, found: Iterable<readonly [string, Source<S>]>): Map<string, Source<S>> {
    const roles = new Map(found);
    const all = this.groupers.find((each) => each.base === base)?.grouper.protocol.roles ?? [];
    for (const [role, source] of this.mapped) if (all.includes(role)) roles.set(role, source);
    return roles;
  }

  /** The buses that a candidate stands for, if it is wanted and believable. */
  private vet(found: Candidate<S>, { group }: Match<S>, region: Region<S>): Candidate<S>[] {
    const { protocol, requested, fields } = found;
    const { lead, contested } = group;
    const hasPayload = fields.some(({ standing }) => standing !== "doubtful");
    const isFaint = protocol.guess && !requested && !hasPayload;
    if (isFaint && isOddPair(group)) return [];
    if (lead.reading.isInner && this.hasPort(region, group)) return [];
    const bus = { ...found, name: this.uniqueName(found) };
    if (!this.isSought(bus, group)) return [];
    const doubt = (reason: string, cure: string, standard?: boolean): never[] => {
      this.doubts.push({ bus, entry: unchecked("bus", bus, reason, cure, standard) });
      return [];
    };
    const mapAll = `--protocol ${protocol.name} ${protocol.needs[0].map((role) => `--map ${role}=PATH`).join(" ")}`;
    const isMapped = meetsNeeds(protocol, this.mapped);
    if (lead.reading.isInner && !isMapped && (protocol.guess || group.roles.size < 3)) {
      const isWorthWord = hasPayload || !protocol.guess;
      return isWorthWord
        ? doubt("its names are those of a module's inner signals", `name them with ${mapAll}`, false)
        : [];
    }
    if (contested && !this.mapped.has(contested))
      return doubt(`several signals could be its ${contested}`, `decide with ${mapAll}`);
    const lacking = protocol.needs[0].filter((role) => !bus.roles.has(role) && role !== protocol.payload);
    if (!meetsNeeds(protocol, { has: (role) => bus.roles.has(role) || role === protocol.payload }))
      return doubt(`it has no ${lacking.join(" or ")}`, `name it with --map ${lacking[0]}=PATH`);
    const lanes = lanesOf(bus);
    if (typeof lanes !== "string")
      return lanes.length > 1 &&
        !requested &&
        protocol.guess &&
        !lanes[0].fields.some(({ standing }) => standing !== "doubtful")
        ? []
        : lanes;
    const isSilent = !requested && (protocol.guess || protocol.roles.length <= 2);
    return isSilent ? [] : doubt(lanes, `select its bits with ${mapAll.replaceAll("PATH", "PATH[BIT]")}`);
  }

  private isSought(bus: Candidate<S>, group: Group<S>): boolean {
    const { prefix = "" } = this.options;
    const hasPrefix = [...group.roles.values()].some(
      ({ name, signal }) => name.startsWith(prefix) || signal.name.startsWith(prefix),
    );
    return hasPrefix && this.set.isWanted(bus.protocol);
  }

  /** Whether a group such as `tvalid_reg` has a plain `tvalid` beside it, of which it is the inner copy. */
  private hasPort({ entries }: Region<S>, { lead }: Group<S>): boolean {
    const role = lead.name.slice(lead.reading.from, lead.reading.to);
    return entries.some(({ name }) => name.endsWith(role) || name.endsWith(`${role}_o`) || name.endsWith(`${role}_i`));
  }

  /** Two protocols' buses may have one pattern, such as `tb.*`. The later is told apart, whatever was asked for. */
  private uniqueName({ name, protocol }: Candidate<S>): string {
    return cached(this.names, name, () => protocol) === protocol ? name : `${name}:${protocol.name}`;
  }

  /** Remarks on signals that have most of a standard bus's names, and lack one that it needs. */
  private notePartial(region: Region<S>, match: Match<S>, claimed: ReadonlySet<S>): void {
    const { base, group } = match;
    const members = [...group.roles.values()];
    if (base.guess || members.length < 3 || group.lead.reading.isInner || meetsNeeds(base, this.mapped)) return;
    const lacking = base.needs
      .map((list) => list.filter((role) => !group.roles.has(role)))
      .sort((a, b) => a.length - b.length)[0];
    const exact = members.filter(({ reading }) => reading.isJoined && reading.spellings[0].rank === 0);
    // Words like `req`, `read` or `addr` are everywhere, so it takes names that only this protocol has.
    const own = exact.filter(({ name, reading }) => !EVERYDAY.test(name.slice(reading.from, reading.to)));
    if (lacking.length !== 1 || own.length < 2 || members.some(({ signal }) => claimed.has(signal))) return;
    const bus = this.candidate(region, match, []);
    const entry = unchecked("bus", bus, `it has no ${lacking[0]}`, `name it with --map ${lacking[0]}=PATH`);
    if (this.isSought(bus, group)) this.doubts.push({ bus, entry });
  }

  /** Buses whose needed roles all come from `--map`. */
  private byMapAlone(scope: ScopeOf<S>): Candidate<S>[] {
    return this.groupers.flatMap(({ base }) => {
      const roles = this.withMapped(base, []);
      const protocol = variantFor(base, this.set, roles);
      if (!meetsNeeds(protocol, roles) || !this.set.isWanted(protocol)) return [];
      const name = [scopePath(scope), "*"].filter(Boolean).join(".");
      const requested = this.set.isRequested(protocol);
      const bus = { protocol, scope, name, aliases: [], words: [], roles, fields: [], undecided: [], requested };
      const lanes = lanesOf(bus);
      if (typeof lanes !== "string") return lanes;
      this.doubts.push({ bus, entry: unchecked("bus", bus, lanes, "select one bit with --map NAME=PATH[BIT]") });
      return [];
    });
  }

  /** Decides each pairing whose wires are also a bus under names that leave no doubt. */
  private withKnownPairings(candidates: readonly Candidate<S>[]): Candidate<S>[] {
    if (!candidates.some(({ pairing }) => pairing)) return [...candidates];
    const handshakeOf = (bus: Candidate<S>): string => {
      const pair = bus.protocol.handshakes.find(
        ({ request, answer }) => bus.roles.has(request) && bus.roles.has(answer),
      );
      return pair ? String(this.identities(bus, [pair.request, pair.answer])) : "";
    };
    const plain = new Set(candidates.filter(({ pairing }) => !pairing).map(handshakeOf));
    plain.delete("");
    const proofs = groupBy(
      candidates.filter((bus) => bus.pairing && plain.has(handshakeOf(bus))),
      ({ pairing }) => pairing?.choice,
    );
    return candidates.flatMap((bus) => {
      const proven = new Set(proofs.get(bus.pairing?.choice)?.map(({ pairing }) => pairing?.as));
      if (proven.size !== 1) return bus;
      return proven.has(bus.pairing?.as) ? { ...bus, pairing: undefined } : [];
    });
  }

  /**
   * A request that several responders see, each with its own answer, is a handshake only where the answers are joined.
   * Each responder alone would seem to lose the requests that were meant for the others.
   */
  private withoutBranches(candidates: readonly Candidate<S>[]): Candidate<S>[] {
    const answerOf = (bus: Candidate<S>): string => String(this.identities(bus, bus.protocol.bits));
    const guessed = candidates.filter(({ protocol, requested, pairing }) => protocol.guess && !requested && !pairing);
    const branches = new Set<Candidate<S>>();
    for (const [trunk, ...others] of groupBy(guessed, (bus) =>
      String(this.identities(bus, bus.protocol.active)),
    ).values()) {
      const rivals = others.filter((bus) => answerOf(bus) !== answerOf(trunk));
      for (const bus of rivals) branches.add(bus);
      if (rivals.every((bus) => encloses(trunk.scope, bus.scope))) continue;
      branches.add(trunk);
      const cure = `--protocol ${trunk.protocol.name} --scope PATH checks one`;
      this.unchecked.push(unchecked("bus", trunk, "several parties answer it", cure));
    }
    return candidates.filter((candidate) => !branches.has(candidate));
  }
}

const EVERYDAY =
  /^(req|ack|err|we|be|sel|addr|address|data|[rw]data|[rw]valid|[rw]ready|read|write|lock|stall|response|[ar]?id)$/i;

/** One bus is often seen at every port that it passes through. The fullest and outermost view of it is kept. */
export function withoutAliases<S>(space: Namespace<S>, candidates: readonly Candidate<S>[]): Candidate<S>[] {
  const views = candidates.map((bus) => {
    const roles = new Map([...bus.roles].map(([role, source]) => [role, identityOf(space, source)]));
    const others = [...bus.fields, ...bus.undecided.map(({ wire }) => wire)].map((wire) => identityOf(space, wire));
    return { bus, roles, others, aliases: [...bus.aliases], isKept: true };
  });
  type View = (typeof views)[number];
  const covers = (rival: View, { bus, roles, others }: View): boolean =>
    rival.bus.protocol === bus.protocol &&
    [...roles].every(([role, wire]) => rival.roles.get(role) === wire) &&
    others.every((wire) => rival.others.includes(wire));
  // Everyday names for the signals of a standard bus, as on a FIFO that carries one AXI channel, add nothing.
  const carries = (rival: View, { bus, roles }: View): boolean =>
    bus.protocol.guess &&
    !rival.bus.protocol.guess &&
    bus.protocol.bits.every((role) => [...rival.roles.values()].includes(roles.get(role) ?? ""));
  const size = ({ bus, roles, others }: View): number => roles.size + others.length + (bus.protocol.guess ? 0 : 1000);
  const byWire = new Map<string, View[]>();
  for (const view of views.filter(({ bus }) => !bus.pairing).sort((a, b) => size(b) - size(a))) {
    const { active, bits } = view.bus.protocol;
    const [lead = ""] = active.flatMap((role) => view.roles.get(role) ?? []);
    const fuller = byWire.get(lead)?.find((rival) => covers(rival, view) || carries(rival, view));
    view.isKept = !fuller;
    if (fuller?.bus.protocol === view.bus.protocol) fuller.aliases.push(view.bus.name, ...view.aliases);
    for (const role of fuller ? [] : new Set([...active, ...bits])) {
      const wire = view.roles.get(role);
      if (wire) append(byWire, wire, view);
    }
  }
  return views.filter(({ isKept }) => isKept).map(({ bus, aliases }) => ({ ...bus, aliases }));
}
