// Sorts the signals of a region into the buses of one protocol. Signals with the same key are a family. In a family,
// each signal that starts transfers leads a bus, and every other signal joins the lead whose marks suit it best.
import { append, groupBy } from "../base/index.js";
import type { Protocol } from "../diagram/index.js";
import type { Bindable, Wire } from "./binding.js";
import { BACKWARD, FORWARD, isFlowMark, type Reading, type RoleReader, type Spelling } from "./names.js";
import type { Entry } from "./regions.js";

export interface Member<S> extends Entry<S> {
  readonly reading: Reading;
}

/** `i_valid` may go with `o_ready`, if the marks are directions, or with `i_ready`, if they name two buses. */
export type Pairing = "directions" | "buses";

/** One family's two pairings, between which names cannot decide. */
export interface PairingChoice {
  readonly likelier: Pairing;
  /** How far the names go towards it. */
  readonly lean: "far" | "a little" | "not at all";
}

/** Signals that seem to be one bus, or part of one. */
export interface Group<S> {
  /** The signal after which the bus is named. */
  readonly lead: Member<S>;
  readonly roles: ReadonlyMap<string, Member<S> & Wire<S>>;
  /** Signals whose name is that of a role of either party, with no mark to tell which. */
  readonly undecided: readonly Member<S>[];
  /** A role of one bit that two signals fit equally well. */
  readonly contested?: string;
  readonly pairing?: { readonly choice: PairingChoice; readonly as: Pairing };
}

type Family<S> = Member<S>[];

/** With more names in capitals than this, a bus is written in capitals. */
const MOST_ODD_CAPITALS = 6;

const roleOf = <S>({ reading }: Member<S>): string => reading.spellings[0].role;
const wired = <S>(member: Member<S>, { inverted }: Spelling): Member<S> & Wire<S> =>
  inverted ? { ...member, inverted } : member;
const rolesIn = <S>(family: Family<S>): Set<string> => new Set(family.map(roleOf));
const marksOf = ({ sides, direction }: Reading): string[] => [...sides, ...(direction ? [String(direction.isIn)] : [])];
const without = (words: readonly string[], others: readonly string[]): string[] =>
  words.filter((word) => !others.includes(word));
const portOf = <S extends Bindable<S>>({ signal }: Entry<S>): string | undefined =>
  signal.direction === "inout" ? undefined : signal.direction;

export function meetsNeeds({ needs, payload }: Protocol, roles: { has(role: string): boolean }): boolean {
  return needs.some((needed) => needed.every((role) => roles.has(role) || role === payload));
}

/** Whether two keys could be those of one bus's two halves, as `apbi` and `apbo` or `cpu2mem` and `mem2cpu` are. */
function areCounterparts<S>(a: Member<S>, b: Member<S>, isGuess: boolean): boolean {
  const [ours, theirs] = [a.reading.keyWords, b.reading.keyWords];
  const areRecords = a.name.includes(".") && b.name.includes(".");
  const [extra, lacking] = [without(ours, theirs), without(theirs, ours)];
  if (ours.length !== theirs.length || extra.length > 1 || extra.length !== lacking.length) return false;
  if (extra.length === 0) return true;
  if (/^\d/.test(extra[0]) || (isGuess && !areRecords)) return false;
  const stem = (word: string): string => word.replace(/(in|out|[io])$/, "");
  return stem(extra[0]) === stem(lacking[0]) || (areRecords && !isGuess);
}

export class Grouper<S extends Bindable<S>> {
  readonly protocol: Protocol;
  /** The number of the party that drives each role. */
  private readonly parties: ReadonlyMap<string, number>;
  private readonly needed: ReadonlySet<string>;

  constructor(readonly reader: RoleReader) {
    this.protocol = reader.protocol;
    const parties = Object.values(this.protocol.parties);
    this.parties = new Map(parties.flatMap((roles, party) => roles.map((role) => [role, party] as const)));
    this.needed = new Set(this.protocol.needs.flat());
  }

  /** `marksClock` says that the region's clock has a mark of direction, so that its other ports are likely to. */
  groups(entries: readonly Entry<S>[], marksClock: () => boolean): Group<S>[] {
    const families = this.families(entries);
    this.joinHalves(families);
    return [...this.forEachSelect(families), ...families.values()].flatMap((family) => this.pair(family, marksClock));
  }

  private hasLead(family: Family<S>): boolean {
    return family.some((member) => this.protocol.active.includes(roleOf(member)));
  }

  private hasParty(family: Family<S>, party: number): boolean {
    return family.some((each) => each.reading.spellings.length === 1 && this.parties.get(roleOf(each)) === party);
  }

  /** A name with several readings, such as `a_r_valid`, takes the one that gives it the largest family. */
  private families(entries: readonly Entry<S>[]): Map<string, Family<S>> {
    const isOutput = ({ spellings, direction }: Reading): boolean =>
      direction?.isIn === false && this.protocol.wired.includes(spellings[0].role);
    const options: Member<S>[][] = [];
    for (const { name, signal } of entries) {
      if (!this.reader.mayBeRole(signal.name)) continue;
      const readings = this.reader.read(name).filter((reading) => !isOutput(reading));
      if (readings.length > 0) options.push(readings.map((reading) => ({ name, signal, reading })));
    }
    const sizes = new Map<string, number>();
    for (const [key, family] of groupBy(options.flat(), ({ reading }) => reading.key))
      sizes.set(key, this.hasLead(family) ? rolesIn(family).size : 0);
    const sizeOf = (key: string): number => sizes.get(key) ?? 0;
    // A record may keep some fields in another, as in `req.valid` and `req.a.addr`.
    const keyOf = ({ reading: { key, outerKey } }: Member<S>): string =>
      sizeOf(key) === 0 && sizeOf(outerKey) > 0 && !this.protocol.guess ? outerKey : key;
    const merit = (member: Member<S>): number => 100 * sizeOf(keyOf(member)) + member.reading.letters;
    const best = options.map((members) => members.reduce((a, b) => (merit(b) > merit(a) ? b : a)));
    return groupBy(best, keyOf);
  }

  /** Joins a family that only asks to one that only answers, where each has no other counterpart. */
  private joinHalves(families: Map<string, Family<S>>): void {
    const all = [...families];
    const asking = all.filter(([, family]) => this.hasLead(family) && !this.hasParty(family, 1));
    const answering = all.filter(
      ([, family]) => !this.hasParty(family, 0) && family.some((member) => this.protocol.bits.includes(roleOf(member))),
    );
    if (asking.length * answering.length > 100_000) return;
    const byWord = new Map<string, typeof answering>();
    for (const each of answering) for (const word of new Set(each[1][0].reading.keyWords)) append(byWord, word, each);
    // A counterpart lacks at most one word of the key, so it has one of the two rarest.
    const near = ([{ reading }]: Family<S>): typeof answering => {
      const lists = [...new Set(reading.keyWords)].map((word) => byWord.get(word) ?? []);
      const [rarest, next] = lists.sort((a, b) => a.length - b.length);
      return next ? [...new Set([...rarest, ...next])] : answering;
    };
    const pairs = asking.flatMap(([, asks]) =>
      near(asks)
        .filter(([, answers]) => areCounterparts(asks[0], answers[0], this.protocol.guess))
        .map(([key, answers]) => ({ asks, key, answers })),
    );
    for (const pair of pairs) {
      if (pairs.some((other) => other !== pair && (other.asks === pair.asks || other.key === pair.key))) continue;
      pair.asks.push(...pair.answers);
      families.delete(pair.key);
    }
  }

  /** Takes out each family like `psel1` or `flash_cs_n`, and adds to it the signals that all subordinates share. */
  private forEachSelect(families: Map<string, Family<S>>): Family<S>[] {
    const selectIn = (family: Family<S>): Member<S> | undefined =>
      family.find((member) => this.protocol.selects.includes(roleOf(member)) && !member.reading.isInner);
    const bases = [...families].filter(([, family]) => family.some((member) => this.needed.has(roleOf(member))));
    const made: Family<S>[] = [];
    for (const [key, family] of this.protocol.selects.length > 0 ? [...families] : []) {
      const [select, own] = [selectIn(family), rolesIn(family)];
      if (!select || meetsNeeds(this.protocol, own)) continue;
      const { keyWords, letters, isRunTogether, spellings } = select.reading;
      const shares = ([, base]: [string, Family<S>]): boolean => {
        const common = base[0].reading.keyWords;
        if (base === family || without(common, keyWords).length > 0) return false;
        // A short name such as `ram_cs` may select anything, so it needs more than to stand nearby.
        const isNumbered = without(keyWords, common).every((word) => /^\d/.test(word));
        const isTelling =
          (letters > 3 && spellings[0].rank === 0) || (!isRunTogether && (isNumbered || !selectIn(base)));
        return isTelling && meetsNeeds(this.protocol, new Set([...own, ...rolesIn(base)]));
      };
      const [baseKey, base] = bases.filter(shares).sort(([a], [b]) => b.length - a.length)[0] ?? [];
      if (baseKey === undefined || !base) continue;
      made.push([
        select,
        ...family.filter((each) => each !== select),
        ...base.filter((each) => !own.has(roleOf(each))),
      ]);
      families.delete(key);
      if (!selectIn(base)) families.delete(baseKey);
    }
    return made;
  }

  /** A family's buses; where its marks can be paired in two ways, those of both. */
  private pair(all: Family<S>, marksClock: () => boolean): Group<S>[] {
    if (!all.some((member) => this.needed.has(roleOf(member)))) return [];
    const family = this.inOneCase(all);
    const uniform = this.uniformGroup(family);
    if (uniform) return [uniform];
    const crossed = this.assemble(family, "directions");
    const mark = crossed.find(({ lead }) => lead.reading.direction)?.lead.reading.direction;
    if (!mark) return crossed;
    const straight = this.assemble(family, "buses");
    const whole = (groups: Group<S>[]): Group<S>[] => groups.filter(({ roles }) => meetsNeeds(this.protocol, roles));
    const outline = (groups: Group<S>[]): string =>
      String(whole(groups).map(({ roles }) => [...roles.values()].map(({ name }) => name).sort()));
    if (outline(crossed) === outline(straight) || whole(straight).length === 0) return crossed;
    if (whole(crossed).length === 0) return straight;
    const namesBuses = mark.isPrefix && (mark.isWord || (!marksClock() && !this.protocol.guess));
    const isUsual = mark.isPrefix === mark.isWord || marksClock();
    const choice: PairingChoice = {
      likelier: namesBuses ? "buses" : "directions",
      lean: isUsual ? "far" : mark.isWord && this.protocol.guess ? "not at all" : "a little",
    };
    return [
      ...whole(crossed).map((group) => ({ ...group, pairing: { choice, as: "directions" as const } })),
      ...whole(straight).map((group) => ({ ...group, pairing: { choice, as: "buses" as const } })),
    ];
  }

  /** Where a port's names are all in capitals, as `M_AXI_AWADDR` is, `m_axi_awlen` is the module's own wire. */
  private inOneCase(family: Family<S>): Family<S> {
    const isCapital = ({ name, reading }: Member<S>): boolean => !/[a-z]/.test(name.slice(reading.from, reading.to));
    const leads = family.filter((member) => this.protocol.active.includes(roleOf(member)));
    const capitals = family.filter(isCapital);
    const isPort = capitals.length > MOST_ODD_CAPITALS && meetsNeeds(this.protocol, rolesIn(capitals));
    if (!isPort || capitals.length === family.length) return family;
    const others = family.filter((member) => !isCapital(member));
    if (leads.some((lead) => !isCapital(lead)) && meetsNeeds(this.protocol, rolesIn(others))) return family;
    // A flag that the port lacks would take a default, which is a worse guess than this wire.
    const isLacking = (role: string): boolean =>
      this.protocol.handshakes.some(({ answer }) => answer === role) && !rolesIn(capitals).has(role);
    return family.filter((member) => isCapital(member) || isLacking(roleOf(member)));
  }

  /** The usual family: one name for each role, all written alike. It leaves nothing to weigh. */
  private uniformGroup(family: Family<S>): Group<S> | undefined {
    const lead = family.find((member) => this.protocol.active.includes(roleOf(member)));
    const isAlike = ({ reading }: Member<S>): boolean =>
      reading.pattern === lead?.reading.pattern &&
      reading.isJoined === lead.reading.isJoined &&
      reading.sides.length === lead.reading.sides.length &&
      reading.spellings.length === 1 &&
      !reading.isRunTogether &&
      !reading.direction;
    if (!lead || !family.every(isAlike)) return undefined;
    const roles = new Map(family.map((member) => [roleOf(member), wired(member, member.reading.spellings[0])]));
    return roles.size === family.length ? { lead, roles, undecided: [] } : undefined;
  }

  /** The signals that lead buses, those of one bus together. A family with none is led by a role that a bus needs. */
  private leads(family: Family<S>): Member<S>[][] {
    const active = family.filter((member) => this.protocol.active.includes(roleOf(member)));
    if (active.length === 0) return [family.filter((member) => this.needed.has(roleOf(member))).slice(0, 1)];
    const leads: Member<S>[][] = [];
    const precedence = ({ reading }: Member<S>): number => reading.spellings[0].rank - 100 * marksOf(reading).length;
    for (const member of active.toSorted((a, b) => precedence(a) - precedence(b))) {
      const open = leads.filter((lead) => lead.every((other) => roleOf(other) !== roleOf(member)));
      const alike = open.filter(([{ reading }]) => String(marksOf(reading)) === String(marksOf(member.reading)));
      const { pattern, isJoined } = member.reading;
      const lead =
        alike.find(([{ reading }]) => reading.pattern === pattern && reading.isJoined === isJoined) ??
        alike[0] ??
        (active.some((other) => other !== member && other.reading.pattern === pattern)
          ? undefined
          : open.find(([{ reading }]) => without(marksOf(member.reading), marksOf(reading)).length === 0));
      if (lead) lead.push(member);
      else leads.push([member]);
    }
    return leads;
  }

  private assemble(family: Family<S>, pairing: Pairing): Group<S>[] {
    const leads = this.leads(family);
    const taken = new Set(leads.flat());

    const buses = leads.map((members) => ({
      first: members[0],
      roles: new Map(members.map((member) => [roleOf(member), wired(member, member.reading.spellings[0])])),
      fits: new Map<string, number>(),
      undecided: [] as Member<S>[],
      contested: undefined as string | undefined,
      answer: undefined as Member<S> | undefined,
    }));
    const offers: { bus: (typeof buses)[number]; member: Member<S>; spelling?: Spelling; fit: number }[] = [];
    for (const member of family.filter((each) => !taken.has(each))) {
      for (const bus of buses) {
        const fits = member.reading.spellings.map((spelling) => this.fit(bus.first, member, spelling, pairing));
        const fit = Math.max(...fits);
        const isTie = fits.length > 1 && Math.abs(fits[0] - fits[1]) < 0.5;
        const spelling = isTie ? undefined : member.reading.spellings[fits.indexOf(fit)];
        if (fit > -Infinity) offers.push({ bus, member, spelling, fit });
      }
    }
    for (const { bus, member, spelling, fit } of offers.sort((a, b) => b.fit - a.fit)) {
      if (taken.has(member)) continue;
      if (spelling && bus.roles.has(spelling.role)) {
        if (bus.fits.get(spelling.role) === fit && this.protocol.bits.includes(spelling.role))
          bus.contested = spelling.role;
        continue;
      }
      if (spelling && this.parties.get(spelling.role) === 1) {
        // All that one party drives is marked alike, so `m_pslverr` does not join `s_pready`.
        bus.answer ??= member;
        if (without(member.reading.sides, [...bus.answer.reading.sides, ...bus.first.reading.sides]).length > 0)
          continue;
      }
      taken.add(member);
      if (!spelling) bus.undecided.push(member);
      else bus.roles.set(spelling.role, wired(member, spelling));
      if (spelling) bus.fits.set(spelling.role, fit);
    }
    for (const bus of buses.filter(({ undecided }) => undecided.length === 1)) {
      // Beside read data, plain `dat` can only be the write data.
      const open = bus.undecided[0].reading.spellings.filter(({ role }) => !bus.roles.has(role));
      if (open.length === 1) bus.roles.set(open[0].role, wired(bus.undecided.splice(0)[0], open[0]));
    }
    const order = (member: Member<S>): number => family.indexOf(member);
    const groups = buses.map(({ roles, undecided, contested }, index) => ({
      lead: this.namesake(family, leads[index], roles),
      roles,
      undecided,
      contested,
    }));
    return groups.sort((a, b) => order(a.lead) - order(b.lead));
  }

  /** A bus is named after the first declared of its leads, or after its select if it shares the rest. */
  private namesake(family: Family<S>, leads: Member<S>[], roles: Group<S>["roles"]): Member<S> {
    const [first] = family;
    const isOwnSelect = roles.get(roleOf(first))?.signal === first.signal && first.reading.key !== leads[0].reading.key;
    if (isOwnSelect && this.protocol.selects.includes(roleOf(first))) return first;
    return family.find((member) => leads.includes(member)) ?? leads[0];
  }

  /** How well a signal suits a role on the bus of this lead; `-Infinity` if it cannot play it. */
  private fit(lead: Member<S>, member: Member<S>, { role, rank }: Spelling, pairing: Pairing): number {
    const [ours, theirs] = [lead.reading, member.reading];
    // A third party's signal, such as HREADY, goes to both of the others.
    const party = this.parties.get(role) ?? 0;
    const isSameParty = party === this.parties.get(roleOf(lead));
    const isEitherParty = theirs.spellings.length > 1;
    const isControl = this.protocol.bits.includes(role) && this.needed.has(role);
    const hasPorts = portOf(lead) !== undefined && portOf(member) !== undefined && party < 2;
    if (this.isLookalike(ours, member, role) || ours.isInner !== theirs.isInner) return -Infinity;
    let fit = Number(ours.pattern === theirs.pattern) / 4 + Number(ours.isJoined === theirs.isJoined) / 8;
    fit -=
      (rank + ours.spellings[0].rank) / 100 +
      Math.abs(lead.name.split(".").length - member.name.split(".").length) / 50;
    if (hasPorts) fit += (portOf(lead) === portOf(member)) === isSameParty ? 8 : -8;

    const [onlyOurs, onlyTheirs] = [without(ours.sides, theirs.sides), without(theirs.sides, ours.sides)];
    const clashes = onlyOurs.length > 0 && onlyTheirs.length > 0;
    if (clashes && (isSameParty || onlyOurs.some((side) => side === "in" || side === "out"))) return -Infinity;
    fit += 2 * (ours.sides.length - onlyOurs.length) - onlyOurs.length - onlyTheirs.length;
    const flows = theirs.sides.filter(isFlowMark);
    if (isEitherParty && flows.length > 0)
      fit += flows.some((side) => (party === 0 ? FORWARD : BACKWARD).has(side)) ? 3 : -3;

    if (ours.direction && theirs.direction) {
      const isOpposite = ours.direction.isIn !== theirs.direction.isIn;
      if (party > 1) fit += (pairing === "buses" ? !isOpposite : theirs.direction.isIn) ? 1 : 0;
      else if (isOpposite === (!isSameParty && (pairing === "directions" || isEitherParty))) fit += 2;
      else if (isSameParty || isEitherParty) return -Infinity;
      else fit -= 1;
    } else if (ours.direction || theirs.direction) fit -= 0.5;

    // An everyday word such as `data` or `error` must be marked as the bus's other signals are.
    const isLoose =
      Boolean(ours.direction) !== Boolean(theirs.direction) || (!clashes && onlyOurs.length + onlyTheirs.length > 0);
    const saysWhose = isEitherParty && (theirs.direction !== undefined || flows.length > 0);
    return isLoose && rank > 0 && !isControl && !saysWhose && !hasPorts && theirs.letters < 6 ? -Infinity : fit;
  }

  /** An inner signal may merely sound like a port: `aw_id` beside `awvalid`, `open` beside `psel`, `invalid`. */
  private isLookalike(lead: Reading, { name, reading }: Member<S>, role: string): boolean {
    if (
      reading.isRunTogether !== lead.isRunTogether &&
      (this.protocol.guess || (reading.isRunTogether && reading.letters < 4))
    )
      return true;
    const isSplit = !reading.isJoined && /^[a-z]{1,2}[^a-z.]/i.test(name.slice(reading.from));
    return isSplit && lead.isJoined && lead.letters > 3 && !role.includes("_") && !this.protocol.bits.includes(role);
  }
}

/** Whether everyday names are paired in a way that only a payload makes believable, as `in_valid` and `out_ready` are. */
export function isOddPair<S extends Bindable<S>>({ lead, roles, pairing }: Group<S>): boolean {
  const ours = lead.reading;
  return [...roles.values()].some((member) => {
    const { signal, reading: theirs } = member;
    if (signal === lead.signal || pairing) return false;
    if (without(ours.sides, theirs.sides).some((side) => !isFlowMark(side))) return true;
    if (portOf(lead) && portOf(member) && portOf(lead) !== portOf(member)) return false;
    const namesStream = (reading: Reading): boolean => Boolean(reading.direction?.isWord && reading.direction.isPrefix);
    if (namesStream(ours) || namesStream(theirs)) return ours.direction?.isIn !== theirs.direction?.isIn;
    return ours.direction?.isWord === false && ours.direction.isIn === theirs.direction?.isIn;
  });
}
