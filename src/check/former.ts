// The checker's earlier face, for the callers that have yet to move to bindDump and checkBindings.

import type { Binding, Findings, Selection } from "../bind/index.js";
import type { Channel, Dump, Signal } from "../trace/index.js";
import { Survey } from "./reading.js";
import type { CheckResult } from "./results.js";
import { Slots as FixedSlots } from "./run/slots.js";
import { Session as NewSession, type RunOptions } from "./session.js";

export class Slots {
  readonly signals: Signal[] = [];
  constructor(private readonly path: string) {}
  add(signal: Signal): void {
    this.signals.push(signal);
  }
  get channels(): Channel[] {
    return new FixedSlots(this.path, this.signals).channels;
  }
}

export class Session {
  private readonly session: NewSession;
  constructor(
    private readonly dump: Dump,
    slots: Slots,
    bindings: readonly Binding<Signal>[],
    options: RunOptions,
  ) {
    this.session = new NewSession(dump, new FixedSlots(dump.path, slots.signals), bindings, {
      ...options,
      warnings: false,
    });
  }
  take(records: Int32Array): boolean {
    return this.session.take(records);
  }
  finish(): { results: Map<Binding<Signal>, CheckResult> } {
    this.session.end(this.dump);
    return { results: new Map(this.session.conclude().map(({ binding, result }) => [binding, result])) };
  }
}

export class Plan extends Survey {
  readonly sample = { add: (records: Int32Array): void => this.hear(records) };
  readonly bindings: readonly Binding<Signal>[];
  constructor(dump: Dump, selections: readonly Selection[]) {
    super(dump, selections);
    this.bindings = new Survey(dump, selections).settle().bindings;
  }
  get canSettle(): boolean {
    return this.search.ready;
  }
  override settle(): Findings<Signal> & { doubts: string[] } {
    const findings = super.settle();
    return { ...findings, doubts: findings.unchecked.map(({ message }) => message) };
  }
}
