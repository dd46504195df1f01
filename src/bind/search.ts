// One search, from what the user asked for to the bindings that are checked: of a dump, whose traffic settles what
// names leave open, or of a design, whose ports and registers do.
import { encloses, groupBy, type ScopeOf, sum } from "../base/index.js";
import type { Diagram } from "../diagram/index.js";
import { type Bindable, type Binding, describeSources, type Namespace, type Source, wiresOf } from "./binding.js";
import { type Bus, type Findings, type Unchecked, unchecked } from "./bus.js";
import { ControlFinder } from "./control-names.js";
import { type DesignHints, ENOUGH_TRANSFERS, tracesOf } from "./controls.js";
import { bindDiagrams } from "./diagrams.js";
import { BusFinder, withoutAliases } from "./find.js";
import { type BusOptions, resolveProtocol } from "./protocols.js";
import { PendingBus } from "./settle.js";
import { type Trace, Traffic } from "./traffic.js";

/** What to check, and where. With neither diagrams nor protocols, every bus that can be found. */
export interface Selection extends BusOptions {
  readonly diagrams?: readonly Diagram[];
}

/** A first choice is made by then even if some bus has been idle. */
const ENOUGH_MOMENTS = 20_000;
const ADVICE = "its names are no standard's, and it has no payload, so it may be a pair of mere flags";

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
  private paired(left: Unchecked[]): PendingBus<S>[] {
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
    if (!chosen.some(({ candidate }) => candidate.pairing)) return chosen;
    const distinct = withoutAliases(
      this.space,
      chosen.map(({ candidate }) => ({ ...candidate, pairing: undefined })),
    );
    const kept = new Set(distinct.map(({ roles }) => roles));
    return chosen.filter(({ candidate }) => kept.has(candidate.roles));
  }

  settle(): Omit<Findings<S>, "bindings"> {
    const left = [...this.finder.unchecked];
    const settled = this.paired(left).map((bus) => bus.settle());
    const buses = settled.flatMap(({ bus }) => bus ?? []);
    const { set } = this.finder;
    const missing = set.requested.filter((wanted) => !buses.some(({ header }) => set.satisfies(header, wanted)));
    return {
      buses,
      unchecked: [...left, ...settled.flatMap((each) => each.unchecked)],
      missing: missing.map(({ name }) => name),
    };
  }
}

/** Joins the selections' results, gives each bus a name of its own, and turns the faintest guesses into advice. */
function conclude<S>(bindings: readonly Binding<S>[], parts: readonly Omit<Findings<S>, "bindings">[]): Findings<S> {
  const hasStandard = parts.some(({ buses }) => buses.some(({ guessed }) => !guessed));
  const buses = parts.flatMap((part) => {
    const uses = new Map<string, number>();
    return part.buses.map((bus): Bus<S> => {
      const count = (uses.get(bus.name) ?? 0) + 1;
      uses.set(bus.name, count);
      const name = count > 1 ? `${bus.name}:${count}` : bus.name;
      const isAdvice = hasStandard && bus.guessed && !bus.sources.has(bus.header.payload ?? "");
      if (count === 1 && !isAdvice) return bus;
      const advice = isAdvice ? { advice: `${ADVICE}; --protocol ${bus.protocol} holds it to the rules` } : {};
      return {
        ...bus,
        name,
        ...advice,
        bindings: bus.bindings.map((binding) => ({ ...binding, bus: name, ...advice })),
      };
    });
  });
  return {
    bindings,
    buses,
    unchecked: parts.flatMap((part) => part.unchecked),
    missing: [...new Set(parts.flatMap((part) => part.missing))],
  };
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
  /** What each wire did up to the first choice, by which copies of a bus are known. */
  private readonly openings = new Map<Trace, number>();
  private readonly closeOpenings: (() => void)[] = [];
  private idleBuses = 0;

  constructor(space: Namespace<S>, selections: readonly Selection[]) {
    const { traffic } = this;
    const controls = new ControlFinder<S>();
    this.bindings = selections.flatMap((selection) => bindDiagrams(selection.diagrams ?? [], space, selection));
    this.selected = selections
      .filter(seeksBuses)
      .map((selection) => new SelectedBuses(space, new BusFinder(space, selection, controls), controls, { traffic }));
    const pending = this.selected.flatMap((each) => each.pending).map((bus) => ({ bus, signals: bus.signals }));
    for (const {
      bus: { candidate },
      signals,
    } of pending) {
      if (signals.length === 0) continue;
      const { active, bits } = candidate.protocol;
      const [leads, flags] = [active, [...active, ...bits]].map((roles) => tracesOf(candidate, roles, traffic));
      for (const trace of flags) this.openings.set(trace, 0);
      this.closeOpenings.push(traffic.ask([], flags, () => true));
      this.idleBuses++;
      traffic.ask(leads, [], () => {
        const isIdle = sum(leads.map(({ rises }) => rises)) < ENOUGH_TRANSFERS;
        if (!isIdle) this.idleBuses--;
        return isIdle;
      });
    }
    traffic.start();
    const own = this.bindings.flatMap(({ sources }) =>
      [...sources.values()].flatMap((source) => wiresOf<S>(source)).map(({ signal }) => signal),
    );
    this.signals = [...new Set([...own, ...pending.flatMap(({ signals }) => signals)])];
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
    if (this.closeOpenings.length > 0)
      for (const trace of this.openings.keys()) this.openings.set(trace, trace.signature);
    for (const close of this.closeOpenings.splice(0)) close();
    return conclude(
      this.bindings,
      this.selected.map((each) => each.settle()),
    );
  }

  /**
   * Simulators often dump one bus twice, as the registers that drive it and as the wires outside their module. Both are
   * checked, since only the whole dump shows that they are the same. Returns each that added nothing, with the bus that
   * it repeats. `outcomeOf` sums up a binding's result.
   */
  copies({ buses }: Findings<S>, outcomeOf: (binding: Binding<S>) => string = () => ""): Map<Bus<S>, Bus<S>> {
    const opening = (source: Source<S> | undefined): number | undefined =>
      wiresOf(source).map((wire) => this.openings.get(this.traffic.trace(wire)))[0];
    const outcomes = new Map(
      buses.map((bus) => [
        bus,
        new Set(bus.bindings.map((binding) => `${binding.diagram.name} ${outcomeOf(binding)}`)),
      ]),
    );
    const repeats = (copy: Bus<S>, original: Bus<S>): boolean =>
      (encloses(original.scope, copy.scope) || encloses(copy.scope, original.scope)) &&
      copy.header.bits.every(
        (role) => !copy.sources.has(role) || opening(copy.sources.get(role)) === opening(original.sources.get(role)),
      ) &&
      [...(outcomes.get(copy) ?? [])].every((outcome) => outcomes.get(original)?.has(outcome));
    const leadOf = ({ header, sources }: Bus<S>): string =>
      `${header.name} ${header.active.map((role) => opening(sources.get(role)) ?? 0)}`;

    const copies = new Map<Bus<S>, Bus<S>>();
    for (const family of groupBy(buses, leadOf).values()) {
      const kept: Bus<S>[] = [];
      for (const bus of family.toSorted((a, b) => b.bindings.length - a.bindings.length)) {
        const original = kept.find((other) => repeats(bus, other));
        if (original) copies.set(bus, original);
        else kept.push(bus);
      }
    }
    return copies;
  }
}

/** Whether two results of one search check the same things in the same way. */
export function sameBindings<S extends Bindable<S>>(a: Findings<S>, b: Findings<S>): boolean {
  const outline = ({ name, sources, advice }: Bus<S>): string =>
    JSON.stringify([name, describeSources(sources), advice]);
  const isSame = (bus: Bus<S>, other: Bus<S>): boolean => bus.file === other.file && outline(bus) === outline(other);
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
  const search = (options: Selection, accepts?: (signal: S) => boolean): Omit<Findings<S>, "bindings"> =>
    new SelectedBuses(space, new BusFinder(space, options, controls, accepts), controls, { hints }).settle();
  // The fields of a port that is a struct or an interface lie in a scope that is no module's instance.
  const isInTop = (scope: (ScopeOf<S> & { module?: string }) | undefined): boolean =>
    scope === space.top || (scope !== undefined && scope.module === undefined && isInTop(scope.parent));
  const ports = search(selection, (signal) => signal.direction !== undefined && isInTop(signal.scope));
  const isPointed = selection.scope !== undefined || selection.prefix || Object.keys(selection.map ?? {}).length > 0;
  if (ports.buses.length === 0 && (isPointed || ports.missing.length > 0))
    return conclude(bindings, [search(selection)]);
  if (ports.missing.length === 0) return conclude(bindings, [ports]);
  const protocols = selection.protocols?.filter((choice) => ports.missing.includes(resolveProtocol(choice).name));
  return conclude(bindings, [{ ...ports, missing: [] }, search({ ...selection, protocols })]);
}
