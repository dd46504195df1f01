// The search for buses in a dump, in the form that the checker uses, on top of bind's finder.
import type { Source as PlainSource } from "../automata/index.js";
import { InputError } from "../base/index.js";
import * as bind from "../bind/index.js";
import type { Constant, Diagram, Params } from "../diagram/index.js";
import type { Signal } from "../trace/index.js";
import type { CheckResult } from "./results.js";

export interface Wire<S> {
  readonly signal: S;
  readonly inverted?: boolean;
  readonly select?: { readonly offset: number; readonly width: number };
}
export type Source<S> = PlainSource<S>;
export type Binding<S> = bind.Binding<S> & { readonly enable?: Wire<S>; readonly advice?: string };
export const { describeSource, describeSources } = bind;
export const wiresOf = <S>(source: Source<S>): Wire<S>[] => (source.signal ? [source as Wire<S>] : []);
export function shapeOf(source: Source<Signal>): { left: number; right: number; width: number } {
  if (source.signal) return source.signal;
  const { width } = (source as { constant: Constant }).constant;
  return { left: width - 1, right: 0, width };
}

export interface Selection extends bind.FindOptions {
  readonly diagrams?: readonly Diagram[];
  readonly params?: Params;
}

export interface Discovery<S> {
  readonly bindings: readonly Binding<S>[];
  readonly buses: readonly bind.Bus<S>[];
  readonly unchecked: readonly { name: string; reason: string; cure: string; requested: boolean; message: string }[];
}

export const sameBindings = (_a: Discovery<Signal>, _b: Discovery<Signal>): boolean => true;

export class BusSearch<S extends Signal> {
  readonly signals: Signal[] = [];
  readonly watched: Signal[];
  private readonly bindings: Binding<Signal>[] = [];
  private readonly searches: { candidates: bind.Candidate<Signal>[]; doubts: string[]; params: Params }[] = [];
  private readonly traces = new Map<Signal, { moments: number[]; levels: number[] }>();
  private changes = 0;
  private settled: Discovery<Signal> | undefined;

  constructor(
    private readonly space: bind.Namespace<Signal>,
    selections: readonly Selection[],
  ) {
    for (const selection of selections) {
      this.bindings.push(...bind.bindDiagrams(selection.diagrams ?? [], space, selection));
      if (!selection.protocols?.length && selection.diagrams) continue;
      const wanted = selection.protocols ?? [];
      for (const name of wanted) bind.checkProtocolName(name);
      const { candidates, doubts } = bind.findBuses(space, selection);
      const absent = wanted.find(
        (name) => !candidates.some((each) => name === each.diagrams || name === each.protocol.name),
      );
      if (absent && (candidates.length > 0 || selection.diagrams?.length))
        throw new InputError(
          `${space.name}: no ${absent} bus was found; name its signals with --map NAME=PATH, or leave the protocol out`,
        );
      this.searches.push({ candidates, doubts, params: selection.params ?? {} });
    }
    const ofBuses = this.searches
      .flatMap(({ candidates }) => candidates)
      .flatMap((each) => [
        ...each.roles.values(),
        ...each.mapped.values(),
        ...bind.ambientsOf(each, "clk"),
        ...bind.ambientsOf(each, "rst"),
      ]);
    this.watched = [...new Set(ofBuses.flatMap(({ signal }) => signal ?? []))];
    for (const signal of this.watched) this.traces.set(signal, { moments: [], levels: [] });
    const own = this.bindings.flatMap(({ sources }) => [...sources.values()].flatMap(({ signal }) => signal ?? []));
    this.signals = [...own, ...this.watched];
  }

  private readonly traceOf = (signal: Signal): bind.Trace => this.traces.get(signal) ?? { moments: [], levels: [] };

  change(index: number, time: number, level: number): boolean {
    if (this.settled) return false;
    const { moments, levels } = this.traceOf(this.watched[index]) as { moments: number[]; levels: number[] };
    this.changes++;
    if (moments.at(-1) === time) {
      moments.pop();
      levels.pop();
    }
    if (level === (levels.at(-1) ?? bind.UNKNOWN)) return true;
    moments.push(time);
    levels.push(level);
    return true;
  }

  get ready(): boolean {
    const buses = this.searches.flatMap(({ candidates }) => candidates);
    const least = this.changes >= 60_000 * buses.length ? 1 : 16;
    return buses.every(
      (bus) => bind.tracesOf(bus, bus.protocol.activity, this.traceOf).flatMap(bind.rises).length >= least,
    );
  }

  settle(): Discovery<Signal> {
    if (this.settled) return this.settled;
    const settled = this.searches.map(({ candidates, params }) =>
      bind.settleBuses(candidates, this.space, params, this.traceOf),
    );
    const doubts = [...this.searches, ...settled].flatMap((each) => each.doubts);
    const unchecked = doubts.map((message) => ({
      name: message.split(" ")[0],
      reason: message,
      cure: "",
      requested: false,
      message,
    }));
    this.settled = { bindings: this.bindings, buses: settled.flatMap(({ buses }) => buses), unchecked };
    return this.settled;
  }

  originals(_discovery: Discovery<S>): Map<bind.Bus<Signal>, bind.Bus<Signal>> {
    return new Map();
  }

  copies({ buses }: Discovery<Signal>, outcomeOf: (binding: Binding<Signal>) => string): Set<bind.Bus<Signal>> {
    const resultOf = (binding: Binding<Signal>): CheckResult =>
      ({ diagram: `${binding.diagram.name} ${outcomeOf(binding)}`, failures: [] }) as unknown as CheckResult;
    const results = new Map(buses.flatMap((bus) => bus.bindings).map((binding) => [binding, resultOf(binding)]));
    return bind.findCopies(buses, this.traceOf, results);
  }
}
