// Fits a protocol's transaction declarations to one bus, and makes of them the probe that the checker samples: an
// event for each transfer, and one for each time that a stall or the reset begins or ends.
import { cached, isPrebuilt, scopePath } from "../base/index.js";
import { type Binding, type Bus, shapeOf } from "../bind/index.js";
import type { Probe } from "../check/index.js";
import {
  type BinaryOperator,
  type Diagram,
  type Expression,
  type FieldName,
  type Sampled,
  type SerialLine,
  type Stall,
  TRANSFER_KINDS,
  type TransactionDeclaration,
  type Transfer,
  unsizedConstant,
} from "../diagram/index.js";
import type { Signal } from "../trace/index.js";

/** A transfer with only the fields that the bus has. */
export interface BoundTransfer extends Transfer {
  readonly stall?: Stall;
}

export interface BoundDeclaration {
  readonly declared: TransactionDeclaration;
  readonly transfers: readonly BoundTransfer[];
  readonly serial?: SerialLine;
}

/** What a row of the probe tells. A stall's row ends with whether it begins; that of a request or a response has its fields first. */
export type ProbeEvent =
  | { readonly type: "reset" }
  | { readonly type: "line"; readonly declaration: BoundDeclaration }
  | { readonly type: "move" | "stall"; readonly declaration: BoundDeclaration; readonly transfer: BoundTransfer };

export interface BusProbe extends Probe {
  readonly bus: Bus<Signal>;
  readonly declarations: readonly BoundDeclaration[];
  /** One for each of `events`. */
  readonly meanings: readonly ProbeEvent[];
}

/** All that is needed to read a probe's rows. It is plain data, which can be sent to another thread. */
export interface SampledBus extends Pick<BusProbe, "declarations" | "events" | "meanings"> {
  readonly name: string;
  readonly clocked: boolean;
  /** Those of the probe's waves. */
  readonly widths: readonly number[];
  /** For each declaration: the low bits that its address signal leaves out, as `ADR[31:2]` does. */
  readonly addressShifts: readonly number[];
  /** Femtoseconds in a tick. */
  readonly tick: bigint;
}

/** What to sample beyond what makes a transaction. Leaving it out saves rows and their words. */
export interface Detail {
  readonly extras: boolean;
  readonly responseStalls: boolean;
}

/** The declarations that apply to the bus. An expression applies if the bus has a signal of it, and the rest have defaults. */
export function declarationsOf<S>(bus: Bus<S>): BoundDeclaration[] {
  const applies = ({ signals, ambient, defaults }: Sampled): boolean => {
    const own = [...signals.keys()].filter((name) => !ambient.has(name));
    const isComplete = [...signals.keys()].every((name) => bus.sources.has(name) || defaults.has(name));
    return isComplete && (own.length === 0 || own.some((name) => bus.sources.has(name)));
  };
  const present = <K>(values: ReadonlyMap<K, Sampled>): Map<K, Sampled> =>
    new Map([...values].filter(([, value]) => applies(value)));

  return bus.file.transactions.flatMap((declared) => {
    const transfers = TRANSFER_KINDS.flatMap((kind): BoundTransfer[] => {
      const transfer = declared.transfers.find((each) => each.kind === kind && applies(each.when));
      const stall = declared.stalls.find((each) => each.kind === kind && applies(each.when));
      return transfer
        ? [{ ...transfer, fields: present(transfer.fields), extras: present(transfer.extras), stall }]
        : [];
    });
    const serial = declared.serial && applies(declared.serial.line) ? declared.serial : undefined;
    const begins = serial || transfers.some(({ kind }) => kind === "request" || kind === "beat" || kind === "bit");
    return begins ? { declared, transfers, serial } : [];
  });
}

const ONE: Expression = { ...unsizedConstant(1n), width: 1 };
const binary = (left: Expression, operator: BinaryOperator, right: Expression): Expression => ({
  kind: "binary",
  operator,
  left,
  right,
});
const not = (operand: Expression): Expression => ({ kind: "unary", operator: "!", operand });
const and = (left: Expression, right: Expression): Expression => binary(left, "&&", right);
const isTrue = (operand: Expression): Expression => binary({ kind: "unary", operator: "|", operand }, "===", ONE);
/** Unlike `past`, this is 0 on the first step, so what is true from the start counts as having risen. */
const before = (value: Expression): Expression => ({ kind: "call", name: "latest", operands: [ONE, value] });
const changes = (value: Expression): Expression => binary(value, "!==", before(value));

/** Joins expressions of one protocol into one diagram, as its waves. */
class WaveList {
  private readonly used: Sampled[];
  private readonly values: Expression[] = [];

  constructor(private readonly first: Sampled) {
    this.used = [first];
  }

  expression(sampled: Sampled): Expression {
    this.used.push(sampled);
    return sampled.waves[0].value;
  }

  /** Returns the wave's index. */
  add(value: Expression): number {
    return this.values.push(value) - 1;
  }

  diagram(): Diagram {
    const { first, used } = this;
    return {
      ...first,
      waves: this.values.map((value, index) => ({ ...first.waves[0], name: `sample${index}`, value })),
      signals: new Map(used.flatMap(({ signals }) => [...signals])),
      defaults: new Map(used.flatMap(({ defaults }) => [...defaults])),
      registers: new Map(used.flatMap(({ registers }) => [...registers])),
    };
  }
}

function bindTo<S>(bus: Bus<S>, diagram: Diagram): Binding<S> {
  const { protocol, name, enable } = bus;
  const sources = [...diagram.signals.keys()].flatMap((role) => {
    const constant = diagram.defaults.get(role);
    const source = bus.sources.get(role) ?? (constant && { constant });
    return source ? [[role, source] as const] : [];
  });
  return { diagram, scope: scopePath(bus.scope), sources: new Map(sources), protocol, bus: name, enable };
}

type Sampling = Pick<BusProbe, "declarations" | "events" | "meanings"> & { readonly diagram: Diagram };

function withDetail(declaration: BoundDeclaration, { extras, responseStalls }: Detail): BoundDeclaration {
  const transfers = declaration.transfers.map((transfer) => ({
    ...transfer,
    extras: extras || transfer.kind === "bit" ? transfer.extras : new Map(),
    stall: transfer.kind !== "response" || responseStalls ? transfer.stall : undefined,
  }));
  return { ...declaration, transfers };
}

function planSampling(declarations: readonly BoundDeclaration[]): Sampling {
  const first = declarations[0].serial?.line ?? declarations[0].transfers[0].when;
  const waves = new WaveList(first);
  const planned: { event: Probe["events"][number]; meaning: ProbeEvent; rank: number }[] = [];
  const plan = (meaning: ProbeEvent, rank: number, when: Expression, values: number[]): void => {
    planned.push({ meaning, rank, event: { when: waves.add(when), values } });
  };
  const inReset = first.reset && isTrue(first.reset);
  const holds = (sampled: Sampled): Expression => {
    const condition = isTrue(waves.expression(sampled));
    return inReset ? and(not(inReset), condition) : condition;
  };

  // Within a step, whatever begins is told before whatever ends, so that an end sees all that overlaps it.
  if (inReset) plan({ type: "reset" }, -2, changes(inReset), [waves.add(inReset)]);
  for (const declaration of declarations) {
    const { serial, transfers } = declaration;
    if (serial) plan({ type: "line", declaration }, 0, ONE, [waves.add(waves.expression(serial.line))]);
    for (const transfer of transfers) {
      const { kind, fields, extras, stall } = transfer;
      const moves = holds(transfer.when);
      const values = [...fields.values(), ...extras.values()].map((value) => waves.add(waves.expression(value)));
      const when = kind === "abort" ? and(moves, changes(moves)) : moves;
      plan({ type: "move", declaration, transfer }, TRANSFER_KINDS.indexOf(kind), when, values);
      if (!stall) continue;
      const waits = and(holds(stall.when), not(moves));
      const told = [...(kind === "request" || kind === "response" ? values : []), waves.add(waits)];
      plan({ type: "stall", declaration, transfer }, -1, and(changes(waits), not(moves)), told);
    }
  }
  planned.sort((a, b) => a.rank - b.rank);
  const [events, meanings] = [planned.map(({ event }) => event), planned.map(({ meaning }) => meaning)];
  return { declarations, events, meanings, diagram: waves.diagram() };
}

/** Buses with the same protocol and roles share a sampling, which the checker then compiles once. */
const samplings = new WeakMap<object, Map<string, Sampling | undefined>>();

/** Undefined if the protocol declares no transaction that the bus has the signals for. */
export function probeOf(bus: Bus<Signal>, detail: Detail): BusProbe | undefined {
  const known = cached(samplings, bus.file, () => new Map<string, Sampling | undefined>());
  const key = JSON.stringify([detail, [...bus.sources.keys()].sort()]);
  const sampling = cached(known, key, () => {
    const declarations = declarationsOf(bus).map((declaration) => withDetail(declaration, detail));
    return declarations.length > 0 ? planSampling(declarations) : undefined;
  });
  const name = isPrebuilt(bus.file) ? `probe ${bus.protocol} ${key}` : undefined;
  return sampling && { ...sampling, name, bus, binding: bindTo(bus, sampling.diagram) };
}

function plainSignal(value: Expression): string | undefined {
  return value.kind === "let" ? plainSignal(value.value) : value.kind === "signal" ? value.name : undefined;
}

function addressShiftOf(bus: Bus<Signal>, { transfers }: BoundDeclaration): number {
  const address = transfers.find(({ kind }) => kind === "request")?.fields.get("address");
  const source = bus.sources.get((address && plainSignal(address.waves[0].value)) ?? "");
  const { left, right } = source ? shapeOf(source) : { left: 0, right: 0 };
  // A range that starts higher is a lane of a wider vector, not an address that counts words.
  return left >= right && right > 0 && right < 8 ? right : 0;
}

export function sampledBy(
  { bus, binding, declarations, events, meanings }: BusProbe,
  widths: readonly number[],
  tick: bigint,
): SampledBus {
  const addressShifts = declarations.map((declaration) => addressShiftOf(bus, declaration));
  return {
    name: bus.name,
    clocked: binding.diagram.clock !== undefined,
    declarations,
    events,
    meanings,
    widths,
    addressShifts,
    tick,
  };
}

/** A clocked stream's beat, for a proof. The numbers are indices of the diagram's waves. */
export interface StreamWaves<S> {
  readonly binding: Binding<S>;
  readonly waves: { readonly moves: number; readonly waiting?: number; readonly data: number } & {
    readonly [field in "strobes" | "last" | "id" | "dest"]?: number;
  };
  /** The fields under the protocol's own names, such as `user`. */
  readonly extras: ReadonlyMap<string, number>;
}

/** Undefined unless the bus is a stream whose beats have data. */
export function streamOf<S>(bus: Bus<S>): StreamWaves<S> | undefined {
  const beat = declarationsOf(bus)[0]?.transfers.find(({ kind }) => kind === "beat");
  const data = beat?.fields.get("data");
  if (!beat || !data) return undefined;
  const list = new WaveList(beat.when);
  const add = (sampled: Sampled): number => list.add(list.expression(sampled));
  const field = (name: FieldName): number | undefined => {
    const sampled = beat.fields.get(name);
    return sampled && add(sampled);
  };
  const waves = {
    moves: add(beat.when),
    waiting: beat.stall && add(beat.stall.when),
    data: add(data),
    strobes: field("strobes"),
    last: field("last"),
    id: field("id"),
    dest: field("dest"),
  };
  const extras = new Map([...beat.extras].map(([name, value]) => [name, add(value)]));
  return { binding: bindTo(bus, list.diagram()), waves, extras };
}
