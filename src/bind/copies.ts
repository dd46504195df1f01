// Simulators often dump one bus several times over, as separate signals: the registers that drive it, the wires
// outside their module, the halves inside the next. All are checked, since only the whole dump shows that they are the
// same; this tells which of them added nothing, so that each bus is reported once.
import { append, encloses, groupBy, type ScopeOf } from "../base/index.js";
import { type Bindable, type Binding, type Wire, wiresOf } from "./binding.js";
import type { Bus } from "./bus.js";
import type { Candidate } from "./candidate.js";
import type { Trace, Traffic } from "./traffic.js";

const depthOf = <S>(scope: ScopeOf<S>): number => (scope.parent ? 1 + depthOf(scope.parent) : 0);

/** Whether one scope lies deeper than another, in it or beside it. Scopes on one level may be a design's twins. */
function isInside<S>(inner: ScopeOf<S>, outer: ScopeOf<S>): boolean {
  return depthOf(inner) > depthOf(outer) && encloses(outer.parent ?? outer, inner);
}

export class CopyFinder<S extends Bindable<S>> {
  /** What each wire did up to the first choice of buses. */
  private readonly openings = new Map<Trace, number>();
  private stop: (() => void) | undefined;

  constructor(
    candidates: readonly Candidate<S>[],
    private readonly traffic: Traffic<S>,
  ) {
    for (const kin of groupBy(candidates, ({ protocol }) => protocol).values()) {
      const mayRepeat = kin.some(({ scope }) => depthOf(scope) !== depthOf(kin[0].scope));
      for (const { roles, fields, undecided } of mayRepeat ? kin : []) {
        const wires = [
          ...[...roles.values()].flatMap((source) => wiresOf(source)),
          ...fields,
          ...undecided.map(({ wire }) => wire),
        ];
        for (const wire of wires) this.openings.set(traffic.trace(wire), 0);
      }
    }
    this.stop = traffic.ask([], [...this.openings.keys()], () => true);
  }

  /** Ends the part of the dump by which wires are compared. */
  close(): void {
    if (this.stop) for (const trace of this.openings.keys()) this.openings.set(trace, trace.signature);
    this.stop?.();
    this.stop = undefined;
  }

  /** Each bus that adds nothing, with the one that it repeats. */
  among(buses: readonly Bus<S>[], outcomeOf: (binding: Binding<S>) => string): Map<Bus<S>, Bus<S>> {
    const copies = new Map<Bus<S>, Bus<S>>();
    if (this.openings.size === 0) return copies;
    const outcomes = new Map(
      buses.map((bus) => [
        bus,
        bus.bindings.flatMap((each) => (outcomeOf(each) ? `${each.diagram.name} ${outcomeOf(each)}` : [])),
      ]),
    );
    const repeats = (copy: Bus<S>, original: Bus<S>): boolean =>
      copy.protocol === original.protocol &&
      (isInside(copy.scope, original.scope) || encloses(copy.scope, original.scope)) &&
      copy.header.roles.every((role) => this.agree(copy, original, role)) &&
      (outcomes.get(copy) ?? []).every((outcome) => outcomes.get(original)?.includes(outcome));

    const byLead = new Map<number | undefined, Bus<S>[]>();
    const fullestFirst = (a: Bus<S>, b: Bus<S>): number =>
      b.bindings.length - a.bindings.length || b.sources.size - a.sources.size || depthOf(a.scope) - depthOf(b.scope);
    for (const bus of buses.toSorted(fullestFirst)) {
      const leads = bus.header.active
        .flatMap((role) => wiresOf(bus.sources.get(role)))
        .map((wire) => this.opening(wire));
      const original = byLead.get(leads[0])?.find((other) => repeats(bus, other));
      if (original) copies.set(bus, original);
      else for (const lead of new Set(leads)) append(byLead, lead, bus);
    }
    return copies;
  }

  /** The buses, with their copies' names among their bindings' aliases, so that one waiver covers all views. */
  withAllNames(buses: readonly Bus<S>[]): readonly Bus<S>[] {
    const copies = this.among(buses, () => "");
    if (copies.size === 0) return buses;
    const views = groupBy(buses, (bus) => copies.get(bus) ?? bus);
    return buses.map((bus) => {
      const aliases = (views.get(copies.get(bus) ?? bus) ?? []).flatMap((view) => [view.name, ...view.aliases]);
      return { ...bus, bindings: bus.bindings.map((binding) => ({ ...binding, aliases })) };
    });
  }

  private opening(wire: Wire<S>): number | undefined {
    return this.openings.get(this.traffic.trace(wire));
  }

  /** Whether all that the copy has in a role is in the original too. */
  private agree(copy: Bus<S>, original: Bus<S>, role: string): boolean {
    const theirs = wiresOf(original.sources.get(role));
    const isDeaf = (wire: Wire<S>): boolean => this.traffic.trace(wire).isDeaf;
    return wiresOf(copy.sources.get(role)).every((wire) =>
      theirs.length === 0
        ? this.opening(wire) === 0
        : theirs.some((other) => isDeaf(wire) || isDeaf(other) || this.opening(other) === this.opening(wire)),
    );
  }
}
