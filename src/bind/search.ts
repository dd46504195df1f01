// One search, from what the user asked for to the bindings that are checked: of a dump, whose traffic settles what
// names leave open, or of a design, whose ports and registers do.
import { groupBy, type ScopeOf, sum } from "../base/index.js";
import type { Diagram, Protocol } from "../diagram/index.js";
import { type Bindable, type Binding, type Namespace, sameSources, wiresOf } from "./binding.js";
import { type Bus, type Findings, type Unchecked, unchecked } from "./bus.js";
import { type Candidate, withoutAliases } from "./candidate.js";
import { ControlFinder } from "./control-names.js";
import { type DesignHints, ENOUGH_TRANSFERS, tracesOf } from "./controls.js";
import { CopyFinder } from "./copies.js";
import { bindDiagrams } from "./diagrams.js";
import { BusFinder } from "./find.js";
import { type BusOptions, resolveProtocol } from "./protocols.js";
import { PendingBus, type Settled } from "./settle.js";
import { Traffic } from "./traffic.js";

/** What to check, and where. With neither diagrams nor protocols, every bus that can be found. */
export interface Selection extends BusOptions {
  readonly diagrams?: readonly Diagram[];
}

/** A first choice is made by then even if some bus has been idle. */
const ENOUGH_MOMENTS = 20_000;

/** What came of one selection's search for buses. */
interface Outcome<S> {
  readonly settled: readonly Settled<S>[];
  readonly missing: readonly string[];
}

const seeksBuses = ({ protocols, diagrams }: Selection): boolean => Boolean(protocols?.length) || !diagrams;

/** The buses of one selection. */
class SelectedBuses<S extends Bindable<S>> {
  readonly pending: readonly PendingBus<S>[];

  constructor(
    private readonly space: Namespace<S>,
    private readonly finder: BusFinder<S>,
    controls: ControlFinder<S>,
    evidence: { traffic?: Traffic<S>; hints?: DesignHints<S> },
  ) {
    const { mapped, accepts, set, options } = finder;
    const candidates = finder.find();
    const context = { space, controls, mapped, accepts, ...evidence };
    this.pending = candidates.map((candidate) => new PendingBus(candidate, context, set, options.params ?? {}));
    const sharing = candidates.filter(({ protocol }) => protocol.shared.length > 0);
    for (const bus of this.pending) bus.compareWith(sharing);
  }

  /** Of two ways to pair a family's signals, the likelier by name stands unless the other fits the traffic better. */
  private settlePaired(left: Unchecked[]): Settled<S>[] {
    const dropped = new Set<PendingBus<S>>();
    for (const [choice, buses] of groupBy(this.pending, ({ candidate }) => candidate.pairing?.choice)) {
      if (!choice) continue;
      const ways = [true, false].map((wanted) =>
        buses.filter(({ candidate }) => (candidate.pairing?.as === choice.likelier) === wanted),
      );
      const [likelier, other] = ways.map((way) => sum(way.map(({ misfits }) => misfits)));
      const isBeaten = choice.lean === "far" ? likelier > 2 * other + 1.5 : likelier > other;
      const isOpen = choice.lean === "not at all" && likelier === other && !buses.some((bus) => bus.hasBeenActive);
      // One of the ways may have made no bus that is wanted.
      for (const bus of isOpen ? buses : ways[isBeaten && ways[1].length > 0 ? 0 : 1]) dropped.add(bus);
      if (!isOpen) continue;
      const [{ candidate }] = buses;
      const flags = candidate.protocol.needs[0].map((role) => `--map ${role}=PATH`).join(" ");
      const reason = "`in` and `out` may name either the ports' directions or the streams";
      left.push(unchecked("bus", candidate, reason, `decide with --protocol ${candidate.protocol.name} ${flags}`));
    }
    const chosen = this.pending.filter((bus) => !dropped.has(bus));
    if (!chosen.some(({ candidate }) => candidate.pairing)) return chosen.map((bus) => bus.settle());
    const distinct = withoutAliases(
      this.space,
      chosen.map(({ candidate }) => ({ ...candidate, pairing: undefined })),
    );
    const kept = new Map(distinct.map(({ roles, aliases }) => [roles, aliases]));
    return chosen.flatMap((bus) => (kept.has(bus.candidate.roles) ? bus.settle(kept.get(bus.candidate.roles)) : []));
  }

  settle(): Outcome<S> {
    const left = [...this.finder.unchecked];
    const settled = this.settlePaired(left);
    const { set } = this.finder;
    const isFound = (wanted: Protocol): boolean => settled.some(({ bus }) => bus && set.satisfies(bus.header, wanted));
    const missing = set.requested.filter((wanted) => !isFound(wanted)).map(({ name }) => name);
    return { settled: [{ unchecked: left }, ...settled], missing };
  }
}

/** Joins the selections' outcomes, gives each bus a name of its own, and turns doubtful ones' failures into advice. */
function conclude<S>(bindings: readonly Binding<S>[], outcomes: readonly Outcome<S>[]): Findings<S> {
  const all = outcomes.flatMap(({ settled }) => settled);
  const hasStandard = all.some(({ bus, doubt }) => bus && !bus.guessed && !doubt);
  const buses = outcomes.flatMap(({ settled }) => {
    const uses = new Map<string, number>();
    return settled.flatMap(({ bus, doubt }) => {
      if (!bus) return [];
      const count = (uses.get(bus.name) ?? 0) + 1;
      uses.set(bus.name, count);
      const name = count > 1 ? `${bus.name}:${count}` : bus.name;
      const advice = hasStandard && doubt ? { advice: doubt } : undefined;
      if (count === 1 && !advice) return bus;
      return { ...bus, name, ...advice, bindings: bus.bindings.map((each) => ({ ...each, bus: name, ...advice })) };
    });
  });
  const missing = [...new Set(outcomes.flatMap((outcome) => outcome.missing))];
  return { bindings, buses, unchecked: all.flatMap((each) => each.unchecked), missing };
}

/**
 * Binds diagrams and finds buses in a dump. Feed it the changes of `watched`; `settle` once it is `ready`, and again
 * at the dump's end. If `sameBindings` says that the two differ, the dump is to be checked anew with the second.
 */
export class BusSearch<S extends Bindable<S>> {
  /** Every signal that a binding may come to read. */
  readonly signals: readonly S[];
  private readonly bindings: readonly Binding<S>[];
  private readonly selected: readonly SelectedBuses<S>[];
  private readonly traffic = new Traffic<S>();
  private readonly copyFinder: CopyFinder<S>;
  private idleBuses = 0;

  constructor(space: Namespace<S>, selections: readonly Selection[]) {
    const { traffic } = this;
    const controls = new ControlFinder<S>();
    this.bindings = selections.flatMap((selection) => bindDiagrams(selection.diagrams ?? [], space, selection));
    this.selected = selections
      .filter(seeksBuses)
      .map((selection) => new SelectedBuses(space, new BusFinder(space, selection, controls), controls, { traffic }));
    const pending = this.selected.flatMap((each) => each.pending).filter(({ canBeChecked }) => canBeChecked);
    const candidates = pending.map(({ candidate }) => candidate);
    for (const candidate of candidates) this.awaitTransfers(candidate);
    this.copyFinder = new CopyFinder(candidates, traffic);
    traffic.start();
    const own = this.bindings.flatMap(({ sources }) => [...sources.values()].flatMap((source) => wiresOf(source)));
    this.signals = [
      ...new Set([
        ...own.map(({ signal }) => signal),
        ...pending.flatMap(({ signals }) => signals),
        ...traffic.watched,
      ]),
    ];
  }

  private awaitTransfers(bus: Candidate<S>): void {
    const leads = tracesOf(bus, bus.protocol.active, this.traffic);
    this.idleBuses++;
    this.traffic.ask(leads, [], () => {
      const isIdle = sum(leads.map(({ rises }) => rises)) < ENOUGH_TRANSFERS;
      if (!isIdle) this.idleBuses--;
      return isIdle;
    });
  }

  /** The signals whose changes are wanted. */
  get watched(): readonly S[] {
    return this.traffic.watched;
  }

  /** Whether enough has been seen for a first choice. */
  get ready(): boolean {
    return this.idleBuses === 0 || this.traffic.moments >= ENOUGH_MOMENTS;
  }

  /**
   * Takes a change of `watched[index]`: its lowest 32 bits, and which of them are unknown. A value below 0 with no
   * more said is all unknown. Returns false once no more changes of that signal are wanted.
   */
  change(index: number, time: number, value: number, unknown = value < 0 ? -1 : 0): boolean {
    return this.traffic.change(index, time, value, unknown);
  }

  settle(): Findings<S> {
    this.traffic.flush();
    this.copyFinder.close();
    const findings = conclude(
      this.bindings,
      this.selected.map((each) => each.settle()),
    );
    return { ...findings, buses: this.copyFinder.withAllNames(findings.buses) };
  }

  /**
   * Each bus that repeats another, with that one. `outcomeOf` sums up what went wrong under a binding, and is empty if
   * nothing did: a bus that fails otherwise than the other is no copy.
   */
  copies({ buses }: Findings<S>, outcomeOf: (binding: Binding<S>) => string = () => ""): Map<Bus<S>, Bus<S>> {
    return this.copyFinder.among(buses, outcomeOf);
  }
}

/** Whether two results of one search check the same things in the same way. */
export function sameBindings<S extends Bindable<S>>(a: Findings<S>, b: Findings<S>): boolean {
  const isSame = ({ name, file, advice, sources }: Bus<S>, other: Bus<S>): boolean =>
    name === other.name && file === other.file && advice === other.advice && sameSources(sources, other.sources);
  return a.buses.length === b.buses.length && a.buses.every((bus, index) => isSame(bus, b.buses[index]));
}

/**
 * Binds diagrams and finds buses in a design. Its buses are the ports of its top, and its inner wires count only where
 * the user points at them: with a scope, a prefix or a map, or with a protocol that no port has.
 */
export function bindDesign<S extends Bindable<S>>(
  space: Namespace<S> & { readonly top: ScopeOf<S> },
  selection: Selection,
  hints: DesignHints<S> = {},
): Findings<S> {
  const bindings = bindDiagrams(selection.diagrams ?? [], space, selection);
  if (!seeksBuses(selection)) return conclude(bindings, []);
  const controls = new ControlFinder<S>();
  const search = (options: Selection, accepts?: (signal: S) => boolean): Outcome<S> =>
    new SelectedBuses(space, new BusFinder(space, options, controls, accepts), controls, { hints }).settle();
  // The fields of a port that is a struct or an interface lie in a scope that is no module's instance.
  const isInTop = (scope: (ScopeOf<S> & { module?: string }) | undefined): boolean =>
    scope === space.top || (scope !== undefined && scope.module === undefined && isInTop(scope.parent));
  const ports = search(selection, (signal) => signal.direction !== undefined && isInTop(signal.scope));
  const isPointed = selection.scope !== undefined || selection.prefix || Object.keys(selection.map ?? {}).length > 0;
  if (!ports.settled.some(({ bus }) => bus) && (isPointed || ports.missing.length > 0))
    return conclude(bindings, [search(selection)]);
  if (ports.missing.length === 0) return conclude(bindings, [ports]);
  const protocols = selection.protocols?.filter((choice) => ports.missing.includes(resolveProtocol(choice).name));
  return conclude(bindings, [{ ...ports, missing: [] }, search({ ...selection, protocols })]);
}
