// Finds buses by the names of their signals alone: region by region, and protocol by protocol. What it returns still
// lacks a clock and a reset, and may hold choices that only the traffic can make.
import { cached, encloses, type ScopeOf, scopePath } from "../base/index.js";
import type { Protocol } from "../diagram/index.js";
import { type Bindable, chosenScope, mappedSources, type Namespace, type Source, type Wire } from "./binding.js";
import { type Unchecked, unchecked } from "./bus.js";
import {
  type Candidate,
  identitiesOf,
  lanesOf,
  withKnownPairings,
  withoutAliases,
  withoutBranches,
} from "./candidate.js";
import { type ControlFinder, isClockName } from "./control-names.js";
import { type Group, Grouper, isOddPair, type Member, meetsNeeds } from "./grouping.js";
import { isEveryday, lettersOf, RoleReader, wordSet, wordsOf } from "./names.js";
import { type Field, FieldFinder } from "./payload.js";
import { type BusOptions, ProtocolSet } from "./protocols.js";
import { type Region, regionsOf, scopeAt } from "./regions.js";

/** Words in the names of the wires between a module's parts, which need not keep the protocol of its ports. */
const WIRING = wordSet("int internal inner mux muxed tmp temp pipe shift skid next pre masked gated raw");

/** A protocol that builds on no other, read together with all that build on it. */
interface Seeker<S extends Bindable<S>> {
  readonly base: Protocol;
  readonly grouper: Grouper<S>;
}

interface Match<S extends Bindable<S>> extends Seeker<S> {
  readonly group: Group<S>;
}

const spellingOf = <S>({ name, reading }: Member<S>): string => name.slice(reading.from, reading.to);
/** Whether a name is one that only a standard bus would have, or an everyday one beside the standard's own. */
const isTelling = <S>(member: Member<S>): boolean =>
  !isEveryday(spellingOf(member)) || Boolean(member.reading.spellings[0].within);
const hasPayload = (fields: readonly Field<unknown>[]): boolean =>
  fields.some(({ standing }) => standing !== "doubtful");
const isMarkedClock = (name: string): boolean => isClockName(name) && wordsOf(name).some((word) => /^in?$/.test(word));

export class BusFinder<S extends Bindable<S>> {
  readonly set: ProtocolSet;
  readonly mapped: ReadonlyMap<string, Source<S>>;
  readonly unchecked: Unchecked[] = [];
  private readonly seekers: readonly Seeker<S>[];
  /** What is not checked, until it is known whether a bus that is checked has the same wires. */
  private readonly doubts: { bus: Candidate<S>; entry: Unchecked }[] = [];
  private readonly names = new Map<string, Protocol>();
  private readonly barren = new Set<string>();

  constructor(
    private readonly space: Namespace<S>,
    readonly options: BusOptions,
    private readonly controls: ControlFinder<S>,
    /** Which signals may be part of a bus. */
    readonly accepts: (signal: S) => boolean = () => true,
  ) {
    this.set = new ProtocolSet(options);
    this.mapped = mappedSources(space, options);
    this.seekers = this.set.bases.map((base) => ({
      base,
      grouper: new Grouper<S>(new RoleReader(this.set.withVariants(base))),
    }));
  }

  find(): readonly Candidate<S>[] {
    const { space, options, accepts } = this;
    const top = options.scope === undefined ? space.root : chosenScope(space, options.scope);
    const mappedScopes = [...this.mapped].flatMap(([role, { signal }]) =>
      signal && this.seekers.some(({ grouper }) => grouper.protocol.roles.includes(role)) ? signal.scope : [],
    );
    const anchor = new RegExp(
      [...new Set(this.seekers.flatMap(({ grouper }) => grouper.reader.anchors))].join("|"),
      "i",
    );
    const also = mappedScopes.length > 0 ? [top, ...mappedScopes] : [];
    const all = Array.from(regionsOf(top, this.controls, { anchor, also, accepts }), (each) =>
      this.inModule(each),
    ).flat();

    // `--scope` means that scope alone if it has a bus, with the buses that lie across its records.
    const isNarrow = options.scope !== undefined && all.some(({ scope }) => scope === top);
    const isAcross = ({ scope, roles }: Candidate<S>): boolean =>
      scope.parent === top && [...roles.values()].some(({ signal }) => signal?.scope !== scope);
    const isMeant = (bus: Candidate<S>): boolean =>
      bus.scope === top || (isNarrow ? isAcross(bus) : encloses(top, bus.scope));
    const meant = all.filter(isMeant);
    const found = meant.length === 0 && mappedScopes.length > 0 ? this.byMapAlone(mappedScopes[0]) : meant;
    const distinct = withoutBranches(space, withoutAliases(space, withKnownPairings(space, found)), this.unchecked);

    const told = new Set(
      this.doubts.length > 0 ? distinct.flatMap((bus) => identitiesOf(space, bus, bus.protocol.active)) : [],
    );
    for (const { bus, entry } of this.doubts.filter((doubt) => isMeant(doubt.bus))) {
      const wires = identitiesOf(space, bus, bus.protocol.needs.flat());
      if (!wires.some((wire) => told.has(wire))) this.unchecked.push(entry);
      for (const wire of wires) told.add(wire);
    }
    return distinct;
  }

  /** A chip has many instances of each module, and if one has nothing like a bus then none has. */
  private inModule(region: Region<S>): Candidate<S>[] {
    // Records may be numbered through the chip. Unless a prefix picks one, only which numbers are equal matters.
    const numbers = new Map<string, string>();
    const renumbered = (number: string): string => cached(numbers, number, () => ` #${numbers.size}`);
    const exact = region.entries.map(({ name, signal }) => `${name} ${signal.width}`).join();
    const outline = this.options.prefix ? exact : exact.replace(/(?<!\d)\d{2,}(?=[^ .]*\.)/g, renumbered);
    if (this.barren.has(outline)) return [];
    const [doubts, found] = [this.doubts.length, this.inRegion(region)];
    if (found.length === 0 && this.doubts.length === doubts && this.mapped.size === 0) this.barren.add(outline);
    return found;
  }

  /** Standard protocols take their signals first. Guesses get what is left. */
  private inRegion(region: Region<S>): Candidate<S>[] {
    const claimed = new Set<S>();

    const marksClock = (): boolean =>
      region.entries.some(({ name, signal }) => signal.width === 1 && isMarkedClock(name));
    const [found, partial]: [Candidate<S>[], Match<S>[]] = [[], []];
    for (const guess of [false, true]) {
      const entries = region.entries.filter(({ signal }) => !claimed.has(signal));
      const letters = lettersOf(entries.map(({ name }) => name));
      const whole: Match<S>[] = [];
      for (const seeker of this.seekers.filter(({ base }) => base.guess === guess)) {
        const { reader, protocol } = seeker.grouper;
        if (!reader.mayBeIn(letters) && !protocol.roles.some((role) => this.mapped.has(role))) continue;
        const matches = seeker.grouper.groups(entries, marksClock).map((group) => ({ ...seeker, group }));
        const own = matches.filter((match) => this.isWhole(match));
        for (const match of own) whole.push(match);
        // Beside a whole bus, a small part of one is a module's own copy of some of its signals.
        const isPart = ({ roles, lead }: Group<S>): boolean =>
          own.length === 0 || (roles.size > 3 && /\*(_[io])?$/.test(lead.reading.pattern));
        for (const match of matches) if (isPart(match.group) && !own.includes(match)) partial.push(match);
      }
      const winners = this.claim(whole, claimed);
      let fields: FieldFinder<S> | undefined;
      for (const match of winners) {
        const { base, group } = match;
        const seeksFields = base.payload !== undefined && !this.mapped.has(base.payload);
        if (seeksFields) fields ??= new FieldFinder(region.entries, claimed);
        const bus = this.candidate(region, match, (seeksFields && fields?.fieldsOf(group, base)) || []);
        for (const lane of this.vet({ ...bus, isWiring: this.isWiring(match, winners) }, group, region))
          found.push(lane);
      }
    }
    for (const match of partial) this.notePartial(region, match, claimed);
    return found;
  }

  /** Whether a group, with what `--map` adds, has the roles that a bus needs. */
  private isWhole({ base, group: { roles } }: Match<S>): boolean {
    if (!meetsNeeds(base, { has: (role) => roles.has(role) || this.mapped.has(role) })) return false;
    // `addr`, `write` and `write_data` are no sign of a standard that has names of its own.
    const hasOwnNames = !base.guess && !base.needs.flat().every(isEveryday) && !this.set.isRequested(base);
    if (hasOwnNames && ![...roles.values()].some(isTelling)) return false;
    // Where `--map` names the whole handshake, only the bus that those signals belong to is meant.
    const isMapped = ({ signal }: Wire<S>): boolean => [...this.mapped.values()].some((each) => each.signal === signal);
    return !meetsNeeds(base, this.mapped) || [...roles.values()].some(isMapped);
  }

  /** The matches that get their signals. Where two protocols want the same, the one asked for wins, or the fuller. */
  private claim(matches: readonly Match<S>[], claimed: Set<S>): Match<S>[] {
    const wantsGuess = this.set.requested.some(({ guess }) => guess);
    const isWanted = ({ base, group }: Match<S>): boolean => this.set.isWanted(this.set.variantFor(base, group.roles));
    const merits = new Map(
      matches.map((match) => [
        match,
        match.group.roles.size + (isWanted(match) ? 1000 : 0) + (this.set.isOwn(match.base) ? 100 : 0),
      ]),
    );
    const owners = new Map<S, Protocol>();
    for (const [match] of [...merits].sort(([, a], [, b]) => b - a)) {
      const { base, group } = match;
      const needed = base.needs.flat().flatMap((role) => group.roles.get(role)?.signal ?? []);
      if (needed.some((signal) => (owners.get(signal) ?? base) !== base)) merits.delete(match);
      for (const { signal, reading } of merits.has(match) ? group.roles.values() : []) {
        owners.set(signal, base);
        // To ask for valid and ready is to ask for `aw_valid` and `aw_ready` too.
        if (!wantsGuess || reading.isJoined || isWanted(match)) claimed.add(signal);
      }
    }
    return [...merits.keys()];
  }

  /** Whether a bus is named as inner wiring, or is a bare handshake, in a module that has proper ones of its kind. */
  private isWiring(match: Match<S>, all: readonly Match<S>[]): boolean {
    const isNamedSo = ({ group }: Match<S>): boolean => group.lead.reading.keyWords.some((word) => WIRING.has(word));
    const isBare = ({ base, group }: Match<S>): boolean =>
      !base.guess && [...group.roles.keys()].every((role) => base.bits.includes(role)) && group.lead.signal.width > 1;
    const isProper = (other: Match<S>): boolean => other.base === match.base && !isNamedSo(other) && !isBare(other);
    const isPointedAt = Boolean(this.options.prefix) || match.group.lead.signal.direction !== undefined;
    return !isPointedAt && (isNamedSo(match) || isBare(match)) && all.some(isProper);
  }

  private candidate(region: Region<S>, match: Match<S>, fields: readonly Field<S>[]): Candidate<S> {
    const { lead, pairing, undecided } = match.group;
    const { keyWords, sides, direction, pattern, from } = lead.reading;
    const roles = new Map<string, Source<S>>();
    match.group.roles.forEach(({ signal, inverted }, role) => {
      roles.set(role, inverted ? { signal, inverted } : { signal });
    });
    this.addMapped(match, roles);
    const protocol = this.protocolOf(match.base, roles, keyWords);
    for (const role of roles.keys()) if (!protocol.roles.includes(role)) roles.delete(role);
    const inScope = (name: string): string => [scopePath(region.scope), name].filter(Boolean).join(".");
    // Waivers may name `i_psel` or `hsel_s` by a star that takes in the letter too.
    const unmarked = pattern.replace(/\*_*[msx](?![a-z])|(?<![a-z])[io]_*\*(?!_*[msx](?![a-z]))/i, "*");
    const isMarked = unmarked !== pattern && !protocol.guess;
    const stream = direction?.isWord && direction.isPrefix ? [direction.isIn ? "in" : "out"] : [];
    return {
      protocol,
      scope: scopeAt(lead, from),
      name: inScope(pattern),
      aliases: isMarked ? [inScope(unmarked)] : [],
      words: [...keyWords, ...sides, ...stream],
      roles,
      fields,
      undecided: undecided
        .map(({ signal, reading }) => ({ wire: { signal }, roles: reading.spellings.map(({ role }) => role) }))
        .filter((each) => each.roles.some((role) => !roles.has(role))),
      pairing,
      requested: this.set.isRequested(protocol),
    };
  }

  /** LiteX gives every channel a `last`. So a mere flag makes no fuller protocol of a bus that is named `lite`. */
  private protocolOf(base: Protocol, roles: ReadonlyMap<string, Source<S>>, words: readonly string[]): Protocol {
    const variant = this.set.variantFor(base, roles);
    if (variant === base || variant.base?.isVariant) return variant;
    const own = wordsOf(base.name).filter((word) => !wordsOf(variant.name).includes(word));
    const isNamedBase = own.some((word) => words.some((each) => each.endsWith(word)));
    const hasOnlyFlags = variant.base?.when.every((role) => (roles.get(role)?.signal?.width ?? 1) === 1);
    return isNamedBase && hasOnlyFlags ? base : variant;
  }

  private addMapped({ grouper }: Seeker<S>, roles: Map<string, Source<S>>): Map<string, Source<S>> {
    for (const [role, source] of this.mapped) if (grouper.protocol.roles.includes(role)) roles.set(role, source);
    return roles;
  }

  /** The buses that a candidate stands for, if it is wanted and believable. */
  private vet(found: Candidate<S>, group: Group<S>, region: Region<S>): Candidate<S>[] {
    const { protocol, requested } = found;
    const isInner = group.lead.reading.isInner && !meetsNeeds(protocol, this.mapped);
    const isFaint = ({ fields }: Candidate<S>): boolean => protocol.guess && !requested && !hasPayload(fields);
    if (isFaint(found) && (isInner || isOddPair(group))) return [];
    if (isInner && ((!protocol.guess && group.roles.size < 3) || hasPlainNamesake(region, group.lead))) return [];
    const bus = { ...found, name: this.uniqueName(found) };
    if (!this.isSought(bus, group)) return [];
    const [needed] = protocol.needs;
    const flags = `--protocol ${protocol.name} ${needed.map((role) => `--map ${role}=PATH`).join(" ")}`;
    if (isInner && protocol.guess)
      return this.doubt(bus, "its names are those of a module's inner signals", `name them with ${flags}`, "signal");
    if (group.contested && !this.mapped.has(group.contested))
      return this.doubt(bus, `several signals could be its ${group.contested}`, `decide with ${flags}`);
    if (!meetsNeeds(protocol, bus.roles)) return this.lacks(bus, needed.filter((role) => !bus.roles.has(role))[0]);
    const lanes = lanesOf(bus);
    // Vectors of mere flags are mostly no lanes, but the state of a queue or of a cache's ways.
    if (typeof lanes !== "string") return lanes.length > 1 && isFaint(lanes[0]) ? [] : lanes;
    if (!requested && (protocol.guess || protocol.roles.length <= 2)) return [];
    return this.doubt(bus, lanes, `select its bits with ${flags.replaceAll("PATH", "PATH[BIT]")}`);
  }

  private doubt(bus: Candidate<S>, reason: string, cure: string, kind: Unchecked["kind"] = "bus"): never[] {
    this.doubts.push({ bus, entry: unchecked(kind, bus, reason, cure) });
    return [];
  }

  private lacks(bus: Candidate<S>, role: string): never[] {
    return this.doubt(bus, `it has no ${role}`, `name it with --map ${role}=PATH`);
  }

  private isSought({ protocol }: Candidate<S>, { roles }: Group<S>): boolean {
    const { prefix = "" } = this.options;
    const hasPrefix = ({ name, signal }: Member<S>): boolean =>
      name.startsWith(prefix) || signal.name.startsWith(prefix);
    return this.set.isWanted(protocol) && [...roles.values()].some(hasPrefix);
  }

  /** Two protocols' buses may have one pattern, such as `tb.*`. The later is told apart, whatever was asked for. */
  private uniqueName({ name, protocol }: Candidate<S>): string {
    return cached(this.names, name, () => protocol) === protocol ? name : `${name}:${protocol.name}`;
  }

  /** Remarks on signals that have names which only a standard bus has, and lack one role that it needs. */
  private notePartial(region: Region<S>, match: Match<S>, claimed: ReadonlySet<S>): void {
    const { base, group } = match;
    const members = [...group.roles.values()];
    if (base.guess || members.length < 3 || group.lead.reading.isInner || meetsNeeds(base, this.mapped)) return;
    const lacking = base.needs
      .map((list) => list.filter((role) => !group.roles.has(role)))
      .find((list) => list.length === 1);
    const telling = members.filter((each) => each.reading.spellings[0].rank === 0 && !isEveryday(spellingOf(each)));
    const asks = Object.values(base.parties)[0].some((role) => group.roles.has(role));
    if (!lacking || !asks || telling.length < 2 || members.some(({ signal }) => claimed.has(signal))) return;
    const bus = this.candidate(region, match, []);
    if (this.isSought(bus, group)) this.lacks(bus, lacking[0]);
  }

  /** Buses whose needed roles all come from `--map`. */
  private byMapAlone(scope: ScopeOf<S>): Candidate<S>[] {
    return this.seekers.flatMap((seeker) => {
      const roles = this.addMapped(seeker, new Map());
      const protocol = this.set.variantFor(seeker.base, roles);
      if (!meetsNeeds(protocol, roles) || !this.set.isWanted(protocol)) return [];
      const name = [scopePath(scope), "*"].filter(Boolean).join(".");
      const requested = this.set.isRequested(protocol);
      const bus = { protocol, scope, name, aliases: [], words: [], roles, fields: [], undecided: [], requested };
      const lanes = lanesOf(bus);
      return typeof lanes === "string" ? this.doubt(bus, lanes, "select one bit with --map NAME=PATH[BIT]") : lanes;
    });
  }
}

/** Whether a signal such as `tvalid_reg` has a plain `tvalid` beside it, of which it is an inner copy. */
function hasPlainNamesake<S>({ entries }: Region<S>, lead: Member<S>): boolean {
  const [prefix, role] = [lead.name.slice(0, lead.reading.from), spellingOf(lead)];
  return entries.some(({ name }) => {
    const plain = name.replace(/_[io]$/, "");
    const other = plain.endsWith(role) ? plain.slice(0, -role.length) : undefined;
    return other === prefix || (!!other && !!prefix && (other.endsWith(prefix) || prefix.endsWith(other)));
  });
}
