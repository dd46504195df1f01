import { InputError } from "../base/index.js";
import type { Binding, Namespace } from "../bind/index.js";
import {
  ambientsOf,
  bindDiagrams,
  type Candidate,
  checkProtocolName,
  type Discovery,
  type FindOptions,
  findBuses,
  rises,
  settleBuses,
  tracesOf,
} from "../bind/index.js";
import type { Diagram, Params } from "../diagram/index.js";
import type { Dump, Signal } from "../trace/index.js";
import { Slots } from "./run/slots.js";
import { Sample } from "./sample.js";

/** What to check, and where. With neither diagrams nor protocols, every bus that can be found. */
export interface Selection extends FindOptions {
  readonly diagrams?: readonly Diagram[];
  /** Params of the bundled protocols. */
  readonly params?: Params;
}

/** Clocks and resets are told once each bus has made this many transfers, or else at one of the two limits. */
const ENOUGH_TRANSFERS = 16;
const ENOUGH_MOMENTS = 20_000;
const MOST_SAMPLE_RECORDS = 500_000;

/** The signals to read from a dump, and the diagrams to run on them. */
export class Plan {
  readonly slots: Slots;
  readonly bindings: Binding<Signal>[] = [];
  readonly sample: Sample;
  private readonly searches: { candidates: Candidate<Signal>[]; doubts: string[]; params: Params }[] = [];
  private readonly space: Namespace<Signal>;

  constructor(dump: Dump, selections: readonly Selection[]) {
    this.space = {
      name: dump.path,
      root: dump.root,
      identity: ({ pieces }) => pieces.map((piece) => piece?.id).join(" "),
    };
    this.slots = new Slots(dump.path);
    for (const selection of selections) {
      for (const binding of bindDiagrams(selection.diagrams ?? [], this.space, selection)) this.bindings.push(binding);
      if (selection.protocols?.length || !selection.diagrams) this.search(selection);
    }
    for (const { sources } of this.bindings) this.read(sources.values());
    for (const candidate of this.searches.flatMap(({ candidates }) => candidates)) {
      this.read([
        ...candidate.roles.values(),
        ...candidate.mapped.values(),
        ...ambientsOf(candidate, "clk"),
        ...ambientsOf(candidate, "rst"),
      ]);
    }
    this.sample = new Sample(this.slots);
  }

  /** Whether the sample so far is enough to settle every bus. */
  get canSettle(): boolean {
    const { sample } = this;
    const transfers = this.searches
      .flatMap(({ candidates }) => candidates)
      .map((bus) => tracesOf(bus, bus.protocol.activity, sample.traceOf).flatMap(rises).length);
    const least = sample.moments >= ENOUGH_MOMENTS ? 1 : ENOUGH_TRANSFERS;
    return sample.records >= MOST_SAMPLE_RECORDS || transfers.every((count) => count >= least);
  }

  settle(): Discovery<Signal> {
    const settled = this.searches.map(({ candidates, params }) =>
      settleBuses(candidates, this.space, params, this.sample.traceOf),
    );
    return {
      buses: settled.flatMap(({ buses }) => buses),
      doubts: [...this.searches, ...settled].flatMap(({ doubts }) => doubts),
    };
  }

  private search(selection: Selection): void {
    const wanted = selection.protocols ?? [];
    for (const name of wanted) checkProtocolName(name);
    const { candidates, doubts } = findBuses(this.space, selection);
    const absent = wanted.find(
      (name) => !candidates.some(({ diagrams, protocol }) => name === diagrams || name === protocol.name),
    );
    // A bus that was asked for and is not there must not hide behind another that passes.
    if (absent && (candidates.length > 0 || selection.diagrams?.length)) {
      throw new InputError(
        `${this.space.name}: no ${absent} bus was found; name its signals with --map NAME=PATH, or leave the protocol out`,
      );
    }
    this.searches.push({ candidates, doubts, params: selection.params ?? {} });
  }

  private read(sources: Iterable<{ readonly signal?: Signal }>): void {
    for (const { signal } of sources) if (signal) this.slots.add(signal);
  }
}
