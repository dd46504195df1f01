import type { Source } from "../../automata/index.js";
import { encloses, type ScopeOf, scopePath, walkScopes } from "../../base/index.js";
import { groupBy } from "../../diagram/index.js";
import { type Bindable, type BindOptions, chosenScope, mappedSources, type Namespace } from "../binding.js";
import { CATALOG, type Protocol, rolesOf } from "./catalog.js";
import { type Group, Grouper } from "./grouping.js";

/** Signals that make up a bus, before its clock and reset are settled. */
export interface Candidate<S> {
  readonly protocol: Protocol;
  /** The set of diagrams that applies. */
  readonly diagrams: string;
  readonly scope: ScopeOf<S>;
  readonly name: string;
  readonly key: readonly string[];
  readonly roles: ReadonlyMap<string, Source<S>>;
  /** The signals that `--map` gives for the clock and the reset. */
  readonly mapped: ReadonlyMap<string, Source<S>>;
  /** The user named this protocol. */
  readonly requested: boolean;
}

export interface FindOptions extends BindOptions {
  /** Only these; all if absent or empty. */
  readonly protocols?: readonly string[];
}

const ANY_HINT = new RegExp(CATALOG.map(({ hint }) => hint.source).join("|"), "i");

class Finder<S extends Bindable<S>> {
  readonly doubts: string[] = [];
  private readonly groupers = CATALOG.map((protocol) => new Grouper(protocol));
  private readonly mapped: Map<string, Source<S>>;
  private readonly wanted: readonly string[];

  constructor(
    private readonly space: Namespace<S>,
    private readonly options: FindOptions,
  ) {
    this.mapped = mappedSources(space, options);
    this.wanted = options.protocols ?? [];
  }

  find(): Candidate<S>[] {
    const top = this.options.scope === undefined ? this.space.root : chosenScope(this.space, this.options.scope);
    let found = this.inScope(top);
    if (this.options.scope === undefined || found.length === 0) {
      found = [...found, ...[...walkScopes(top)].slice(1).flatMap((scope) => this.inScope(scope))];
    }
    const anchor = [...this.mapped].find(([name, { signal }]) => signal && name !== "clk" && name !== "rst")?.[1]
      .signal;
    if (found.length > 0 || !anchor) return this.withoutBranches(this.withoutAliases(found));
    return this.groupers
      .flatMap((grouper) => this.candidate(grouper, anchor.scope, { members: [] }) ?? [])
      .filter((bus) => this.isWanted(bus));
  }

  private isWanted({ protocol, diagrams }: Candidate<S>): boolean {
    const family = protocol.name === "wishbone" && this.wanted.includes(protocol.name);
    return this.wanted.length === 0 || family || this.wanted.includes(diagrams);
  }

  private inScope(scope: ScopeOf<S>): Candidate<S>[] {
    const hinted: string[] = [];
    for (const name of scope.signals.keys()) if (ANY_HINT.test(name)) hinted.push(name);
    const claimed = new Set<S>();
    const found: Candidate<S>[] = [];
    for (const grouper of hinted.length > 0 ? this.groupers : []) {
      const { protocol } = grouper;
      const mapsRole = rolesOf(protocol).some((role) => this.mapped.has(role));
      if (!mapsRole && !hinted.some((name) => protocol.hint.test(name))) continue;
      for (const group of grouper.groups(scope, claimed)) {
        const candidate = this.candidate(grouper, scope, group);
        if (!candidate) continue;
        if (this.isWanted(candidate) || !this.wanted.includes("valid-ready"))
          for (const { signal } of group.members) claimed.add(signal);
        const hasPrefix = group.members.some(({ signal }) => signal.name.startsWith(this.options.prefix ?? ""));
        if (!this.isWanted(candidate) || !hasPrefix) continue;
        const doubt = this.doubt(candidate, group);
        if (doubt === undefined) found.push(candidate);
        else if (doubt !== "")
          this.doubts.push(`${candidate.name} looks like ${candidate.diagrams} but is not checked, as ${doubt}`);
      }
    }
    return found;
  }

  /** Why a candidate cannot be checked; empty if it is hardly a bus at all. */
  private doubt({ protocol, roles, requested }: Candidate<S>, group: Group<S>): string | undefined {
    const wide = protocol.flags.find((role) => (roles.get(role)?.signal?.width ?? 1) > 1);
    if (wide)
      return protocol.generic && !requested ? "" : `its ${wide} is a vector; write a diagram that selects one bit`;
    const undecided = protocol.needs[0].filter((role) => !this.mapped.has(role));
    if (!group.doubt || undecided.length === 0) return undefined;
    return `${group.doubt}; decide with --protocol ${protocol.name} ${undecided.map((role) => `--map ${role}=PATH`).join(" ")}`;
  }

  private candidate(grouper: Grouper, scope: ScopeOf<S>, { members, doubt }: Group<S>): Candidate<S> | undefined {
    const { protocol } = grouper;
    const found = [...grouper.roles(members)].filter(([role]) => !doubt || protocol.flags.includes(role));
    const roles = new Map<string, Source<S>>(found.map(([role, signal]) => [role, { signal }]));
    const isOwn = (role: string): boolean => roles.has(role);
    const anchored = protocol.needs.flat().some(isOwn);
    for (const [role, source] of this.mapped) if (rolesOf(protocol).includes(role)) roles.set(role, source);
    if (!protocol.needs.some((needed) => needed.every((role) => roles.has(role)))) return undefined;
    // Where `--map` names the whole handshake, only the bus that those signals belong to is meant.
    const isMapped = ({ signal }: { signal: S }): boolean =>
      [...this.mapped.values()].some((source) => source.signal === signal);
    const wholly = protocol.needs.some((needed) => needed.every((role) => this.mapped.has(role)));
    if (members.length > 0 && (!anchored || (wholly && !members.some(isMapped)))) return undefined;

    const { variant } = protocol;
    const lead = members.find(({ role }) => protocol.activity.includes(role)) ?? members[0];
    return {
      protocol,
      diagrams: variant?.roles.some((role) => roles.has(role)) ? variant.name : protocol.name,
      scope,
      name: [scopePath(scope), lead?.pattern ?? "*"].filter(Boolean).join("."),
      key: lead ? [...lead.key, ...lead.side] : [],
      roles,
      mapped: this.mapped,
      requested: this.wanted.length > 0,
    };
  }

  /**
   * A request that several responders see, each with its own answer, is a handshake only where the answers are joined.
   * Each responder alone would seem to lose the requests that were meant for the others.
   */
  private withoutBranches(candidates: readonly Candidate<S>[]): Candidate<S>[] {
    const driven = (bus: Candidate<S>, roles: readonly string[]): string =>
      roles
        .flatMap((role) => bus.roles.get(role)?.signal ?? [])
        .map((signal) => this.space.identity(signal))
        .join();
    const answerOf = (bus: Candidate<S>): string => driven(bus, bus.protocol.flags);
    const guessed = candidates.filter(
      ({ protocol, requested }) => protocol.generic && !protocol.unclocked && !requested,
    );
    const branches = new Set<Candidate<S>>();
    for (const [trunk, ...others] of groupBy(guessed, (bus) => driven(bus, bus.protocol.activity)).values()) {
      const rivals = others.filter((bus) => answerOf(bus) !== answerOf(trunk));
      for (const bus of rivals) branches.add(bus);
      if (rivals.every((bus) => encloses(trunk.scope, bus.scope))) continue;
      branches.add(trunk);
      const advice = `--protocol ${trunk.diagrams} --scope PATH checks one`;
      this.doubts.push(
        `${trunk.name} looks like ${trunk.diagrams} but is not checked, as several parties answer it; ${advice}`,
      );
    }
    return candidates.filter((candidate) => !branches.has(candidate));
  }

  /** One bus is often seen at every port that it passes through; the fullest and outermost view of it is kept. */
  private withoutAliases(candidates: readonly Candidate<S>[]): Candidate<S>[] {
    const identity = ({ roles }: Candidate<S>, role: string): string | undefined => {
      const signal = roles.get(role)?.signal;
      return signal && this.space.identity(signal);
    };
    const kept = new Set<Candidate<S>>();
    const byActivity = new Map<string, Candidate<S>[]>();
    for (const candidate of candidates.toSorted((a, b) => b.roles.size - a.roles.size)) {
      const keys = candidate.protocol.activity.flatMap((role) => identity(candidate, role) ?? []);
      const covers = (rival: Candidate<S>): boolean =>
        rival.protocol === candidate.protocol &&
        [...candidate.roles.keys()].every((role) => identity(rival, role) === identity(candidate, role));
      if (byActivity.get(keys[0])?.some(covers)) continue;
      kept.add(candidate);
      for (const key of keys) byActivity.set(key, [...(byActivity.get(key) ?? []), candidate]);
    }
    // Everyday names for the signals of a known bus, as on a FIFO that carries one AXI channel, add nothing.
    const kinds = groupBy([...kept], ({ protocol }) => String(Boolean(protocol.generic)));
    const specific = new Set(
      (kinds.get("false") ?? []).flatMap((bus) => [...bus.roles.keys()].map((role) => identity(bus, role))),
    );
    const repeats = (bus: Candidate<S>): boolean =>
      Boolean(bus.protocol.generic) && bus.protocol.flags.every((role) => specific.has(identity(bus, role)));
    return candidates.filter((candidate) => kept.has(candidate) && !repeats(candidate));
  }
}

/** Finds buses by the names of their signals. `doubts` tells of those that could not be made out. */
export function findBuses<S extends Bindable<S>>(
  space: Namespace<S>,
  options: FindOptions,
): { candidates: Candidate<S>[]; doubts: string[] } {
  const finder = new Finder(space, options);
  return { candidates: finder.find(), doubts: finder.doubts };
}
