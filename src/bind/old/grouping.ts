import type { ScopeOf } from "../../base/index.js";
import { groupBy } from "../../diagram/index.js";
import type { Bindable } from "../binding.js";
import { type Protocol, rolesOf } from "./catalog.js";
import { NameReader, type Reading } from "./names.js";

export interface Member<S> extends Reading {
  readonly signal: S;
}

/** Signals of one scope that seem to belong together. */
export interface Group<S> {
  readonly members: readonly Member<S>[];
  /** Why they cannot be told apart into buses, if they cannot. */
  readonly doubt?: string;
}

/** Words that mark a copy of a signal inside a module, which need not keep the protocol. */
const INTERNAL = new Set("next nxt d q r ff reg int prev last dly delayed sync comb n oe oen en t".split(" "));
const MOST_CACHED_NAMES = 100_000;

const hasClash = <S>(members: readonly Member<S>[]): boolean => {
  const roles = members.map(({ role }) => role).filter((role) => role !== "dat");
  return new Set(roles).size < roles.length;
};

/** Sorts the signals of a scope into the buses of one protocol. */
export class Grouper {
  private readonly reader: NameReader;
  private readonly readings = new Map<string, Reading | undefined>();
  private readonly leading: ReadonlySet<string>;

  constructor(readonly protocol: Protocol) {
    this.reader = new NameReader(protocol);
    this.leading = new Set(Object.values(protocol.parties)[0]);
  }

  groups<S extends Bindable<S>>(scope: ScopeOf<S>, claimed: ReadonlySet<S>): Group<S>[] {
    const members: Member<S>[] = [];
    for (const [name, signal] of scope.signals) {
      const reading = claimed.has(signal) ? undefined : this.read(name);
      if (!reading || this.isSomethingElse(reading)) continue;
      members.push({ ...reading, signal });
    }
    const byKey = groupBy(members, ({ key }) => key.join("_"));
    for (const group of byKey.values()) {
      // `psel0`, `psel1` and so on each select one subordinate on the shared signals.
      const [{ role, key }] = group;
      if (role !== "psel" && !group.some((member) => member.role === "psel")) continue;
      const common = /^\d+$/.test(key.at(-1) ?? "") ? byKey.get(key.slice(0, -1).join("_")) : undefined;
      group.push(...(common ?? []).filter((shared) => !group.some((member) => member.role === shared.role)));
    }
    return [...byKey.values()].flatMap((group) => this.split(this.withoutLookalikes(group)));
  }

  /** Which roles these signals play. */
  roles<S>(members: readonly Member<S>[]): Map<string, S> {
    const outward = members.find(({ role }) => role === "cyc")?.direction;
    const roles = new Map<string, S>();
    for (const { role, direction, signal } of members) {
      if (role !== "dat") roles.set(role, signal);
      else if (direction && outward) roles.set(direction === outward ? "dat_w" : "dat_r", signal);
    }
    const known = rolesOf(this.protocol);
    return new Map([...roles].sort(([a], [b]) => known.indexOf(a) - known.indexOf(b)));
  }

  private read(name: string): Reading | undefined {
    if (this.readings.has(name)) return this.readings.get(name);
    const reading = this.reader.read(name);
    if (this.readings.size < MOST_CACHED_NAMES) this.readings.set(name, reading);
    return reading;
  }

  private isSomethingElse({ trailing }: Reading): boolean {
    if (this.protocol.name === "uart") return trailing.some((word) => !/^(\d+|pin|pad|line|serial)$/.test(word));
    return INTERNAL.has(trailing.at(-1) ?? "");
  }

  /** Drops inner signals that merely sound like a port, such as `aw_id` beside `awvalid`, or `cycle` beside `cyc`. */
  private withoutLookalikes<S>(members: readonly Member<S>[]): Member<S>[] {
    const controls = members.filter(({ role }) => this.protocol.flags.includes(role));
    const joinedRoles = new Set(controls.filter(({ isJoined }) => isJoined).map(({ role }) => role));
    const busIsJoined = controls.length > 0 && controls.every(({ role }) => joinedRoles.has(role));
    const alike = members.filter(({ role, isJoined }) => isJoined || !busIsJoined || role.includes("_"));
    const isOutdone = (member: Member<S>): boolean =>
      member.isSynonym &&
      alike.some(
        (other) =>
          !other.isSynonym &&
          other.role === member.role &&
          other.side === member.side &&
          (!member.direction || other.direction === member.direction),
      );
    return alike.filter((member) => !isOutdone(member));
  }

  /** Which way the bus faces, if a signal's mark is its port's direction. */
  private facing({ role, direction }: Reading): string {
    if (!direction) return "";
    return (direction === "in") === this.leading.has(role) ? "inward" : "outward";
  }

  /** Marks of side and direction part signals only where one role would otherwise be played twice. */
  private split<S>(members: readonly Member<S>[]): Group<S>[] {
    const { generic, name } = this.protocol;
    if (name === "i2c")
      return [...groupBy(members, (member) => member.direction ?? "")].flatMap(([direction, lines]) =>
        direction === "out" ? [] : { members: lines },
      );
    if (!hasClash(members) && !generic) return [{ members }];
    const sides = hasClash(members) ? [...groupBy(members, ({ side }) => side).values()] : [members];
    return sides.flatMap((side) => (hasClash(side) || generic ? this.splitByDirection(side) : { members: side }));
  }

  private splitByDirection<S>(members: readonly Member<S>[]): Group<S>[] {
    const controls = members.filter(({ role }) => this.protocol.flags.includes(role));
    if (
      this.protocol.generic &&
      !this.protocol.unclocked &&
      hasClash(controls) &&
      controls.some((member) => member.wordyDirection)
    ) {
      return [{ members, doubt: "`in` and `out` may name either the ports' directions or the streams" }];
    }
    // With one of each control signal, only data is in doubt, and it must be marked as the first party's signals are.
    const lead = controls.find(({ role }) => this.leading.has(role));
    if (!hasClash(controls)) {
      const facings = new Set(controls.map((member) => this.facing(member)).filter(Boolean));
      if (this.protocol.generic && facings.size > 1 && !lead?.wordyDirection) return [];
      const agrees = (member: Member<S>): boolean =>
        this.protocol.generic
          ? member.direction === lead?.direction
          : !lead || this.facing(member) === this.facing(lead);
      const isAlone = (member: Member<S>): boolean =>
        !this.protocol.generic && members.every((other) => other === member || other.role !== member.role);
      return [
        {
          members: members.filter(
            (member) => controls.includes(member) || member.role === "dat" || isAlone(member) || agrees(member),
          ),
        },
      ];
    }
    const data = members.filter(({ role }) => role === "dat");
    const ways = [
      ...groupBy(
        members.filter(({ role }) => role !== "dat"),
        (member) => this.facing(member),
      ).values(),
    ];
    return ways.map((way) => ({
      members: data.length <= 2 ? [...way, ...data] : way,
      doubt: hasClash(way) ? "several signals could play one role" : undefined,
    }));
  }
}
