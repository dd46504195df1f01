// From a diagram and what is known of its surroundings to all that is settled about its monitor before any text is
// written: its logic, its ports and its number of slots.
import {
  type Automaton,
  binary,
  compile,
  FALSE,
  type Logic,
  type Wire as LogicWire,
  mapAutomaton,
  mapOperands,
  reference,
  resolveEnums,
  type Shape,
  Sizer,
  sizeAutomaton,
  substitute,
  TRUE,
} from "../automata/index.js";
import { counted } from "../base/index.js";
import type { Source, Wire } from "../bind/index.js";
import { type Constant, type Diagram, LIMITS, type Protocol } from "../diagram/index.js";
import { allLogic, buildLogic, firstStepName, type MonitorLogic, nodesOf } from "./logic.js";
import { inOrder, Ports } from "./ports.js";
import { Timing } from "./timing.js";
import { Namer } from "./verilog.js";

const DEFAULT_SLOTS = 16;
/** Verilator unrolls no longer a loop unless it is told to. */
const MOST_EXACT_SLOTS = 1024;

export interface MonitorOptions {
  /** A module for each part. */
  readonly parts?: boolean;
  /** Statements for SymbiYosys. */
  readonly formal?: boolean;
  /** The module to bind the monitors to. */
  readonly bind?: string;
  /** The period of the sampling clock, in femtoseconds. */
  readonly period?: bigint;
  readonly sampleClock?: string;
  /** For overlapping transactions whose number the diagram does not bound. */
  readonly slots?: number;
}

/** A signal is given as the names that lead to it from the bound module. */
export type PortSource = Source<readonly string[]>;
export type PortWire = Wire<readonly string[]>;

/** A diagram, and what is known of its surroundings. */
export interface MonitorRequest {
  readonly diagram: Diagram;
  /** Names a set of diagrams, such as a protocol's, that get one module round all their monitors. */
  readonly group?: string;
  /** An input with no shape is one bit wide. */
  readonly shapes?: ReadonlyMap<string, Shape>;
  /** What each name stands for; a constant needs no port. */
  readonly sources?: ReadonlyMap<string, PortSource>;
  /** A clock enable. It gets the port `clock_enable`, and an edge is a step only if that is 1. */
  readonly enable?: PortWire;
  /** The header of the diagram's file, which may fix the ports. That of a bundled protocol need not be given. */
  readonly protocol?: Protocol;
  /** With `formal`, the diagram is assumed and not asserted. */
  readonly assumed?: boolean;
}

function unknownBits(width: number): Logic[] {
  const ones = (1n << BigInt(width)) - 1n;
  return width > 0 ? [{ kind: "constant", width, value: ones, unknown: ones }] : [];
}

/**
 * A select that lies outside its operand, at the default widths, can crash Verilator. This makes it read a copy with x
 * round it instead, which means the same at every width.
 */
function padSelects(automaton: Automaton, shapes: ReadonlyMap<string, Shape>): Automaton {
  const sizer = new Sizer(automaton, shapes);
  const copies = new Map<string, LogicWire<Logic> & { readonly of?: string }>();
  const pad = (old: Logic): Logic => {
    const logic = mapOperands(old, pad);
    if (logic.kind !== "select" || (logic.operand.kind !== "signal" && logic.operand.kind !== "reference"))
      return logic;
    const { kind, name } = logic.operand;
    const { left, right } = (kind === "signal" && shapes.get(name)) || {
      left: sizer.width(logic.operand) - 1,
      right: 0,
    };
    const isInside = logic.left <= left && logic.right >= right;
    if (isInside || left < right || right < 0 || logic.left < logic.right || logic.left > LIMITS.width) return logic;
    const copy = `padded:${kind === "signal" ? "" : ":"}${name}:${logic.left}`;
    const parts = [...unknownBits(logic.left - right), logic.operand, ...unknownBits(right)];
    copies.set(copy, { name: copy, value: { kind: "concat", parts }, of: kind === "reference" ? name : undefined });
    return { ...logic, operand: reference(copy) };
  };

  const padded = mapAutomaton(automaton, pad);
  const copiesOf = (name?: string): LogicWire<Logic>[] => [...copies.values()].filter((copy) => copy.of === name);
  // A copy is declared as soon as what it copies has been.
  const withCopies = ({ wires, registers }: Automaton["shared"]): LogicWire<Logic>[] => [
    ...registers.flatMap(({ name }) => copiesOf(name)),
    ...wires.flatMap((wire) => [wire, ...copiesOf(wire.name)]),
  ];
  return {
    ...padded,
    shared: { ...padded.shared, wires: [...copiesOf(), ...withCopies(padded.shared)] },
    transaction: { ...padded.transaction, wires: withCopies(padded.transaction) },
  };
}

export class CompiledMonitor {
  readonly automaton: Automaton;
  readonly logic: MonitorLogic;
  readonly ports: Ports;
  /** What each port stands for, where that is known. */
  readonly sources: ReadonlyMap<string, PortSource>;
  readonly names: Namer;
  /** How many transactions can be open at once; none, in a rule about one step. */
  readonly slots: number;
  /** The parameter that holds `slots`, if transactions overlap. Then what is known of each is a vector. */
  readonly slotsParameter: string | undefined;
  /** The parameter that turns assertions into assumptions. */
  readonly assumeParameter: string;
  /** What a user should know about the ports, the bounds and the slots. */
  readonly notes: string[];
  /** The wires and registers from which bits are selected. Verilog wants a range on them, even for one bit. */
  readonly selected = new Set<string>();
  private readonly likes = new Map<string, Logic>();

  constructor(
    readonly request: MonitorRequest,
    readonly options: MonitorOptions,
    portOrder: readonly string[] = [],
  ) {
    const { diagram, shapes = new Map<string, Shape>(), sources = [] } = request;
    const constants = new Map<string, Constant>();
    for (const [name, source] of sources) if ("constant" in source) constants.set(name, source.constant);
    // A step sees the clock as it was before the edge.
    if (diagram.clock) constants.set(diagram.clock.signal, diagram.clock.edge === "posedge" ? FALSE : TRUE);
    this.automaton = resolveEnums(substitute(compile(diagram, { stores: true }), constants), shapes);
    // This refuses what the checker would, such as a select that runs against its signal's range.
    sizeAutomaton(this.automaton, shapes);

    const timing = new Timing(this.automaton, options.period);
    const signals = inOrder(portOrder, [...diagram.signals.keys()]).filter((name) => !constants.has(name));
    const enable =
      request.enable && diagram.clock ? new Namer([...diagram.signals.keys()]).fresh("clock_enable") : undefined;
    this.sources = new Map([...sources, ...(enable && request.enable ? [[enable, request.enable] as const] : [])]);
    this.ports = new Ports(diagram.clock, enable ? [...signals, enable] : signals, shapes, options.sampleClock);
    this.names = this.ports.names;
    this.notes = [...this.ports.notes, ...timing.notes];

    this.assumeParameter = this.names.keep("ASSUME");

    const lifetime = timing.lifetime();
    const mostOpen = lifetime === 0n ? 0 : this.automaton.mostOpen;
    this.slotsParameter = mostOpen > 1 ? this.names.keep("SLOTS") : undefined;
    this.slots = mostOpen > 1 ? this.slotsFor(lifetime) : mostOpen;

    const padded = padSelects(this.automaton, shapes);
    const enabled = enable ? binary("===", { kind: "signal", name: enable }, TRUE) : TRUE;
    this.logic = buildLogic(padded, timing, mostOpen > 1 ? "many" : mostOpen === 1 ? "one" : "none", enabled);
    const { sharedWires, firstWires, slotWires, registers, slotRegisters } = this.logic;
    for (const { name, value } of sharedWires) this.likes.set(name, value);
    for (const { name, like } of [...firstWires, ...slotWires, ...registers, ...slotRegisters])
      this.likes.set(name, like);
    for (const node of allLogic(padded).flatMap((logic) => [...nodesOf(logic)])) {
      if ((node.kind === "select" || node.kind === "index") && node.operand.kind === "reference") {
        this.selected.add(node.operand.name).add(firstStepName(node.operand.name));
      }
    }
  }

  /** Logic with the width of this wire or register. */
  likeOf(name: string): Logic {
    return this.likes.get(name) ?? FALSE;
  }

  /** At most one transaction begins on each cycle, so their lifetime bounds their number. */
  private slotsFor(lifetime: bigint | undefined): number {
    if (lifetime !== undefined && lifetime <= MOST_EXACT_SLOTS) return Number(lifetime);
    const slots = this.options.slots ?? DEFAULT_SLOTS;
    if (lifetime !== undefined && lifetime <= slots) return Number(lifetime);
    const most = lifetime === undefined ? "any number of transactions" : `up to ${lifetime} transactions`;
    this.notes.push(
      `${most} may be open at once; with ${counted(slots, "slot")} (--slots, or parameter ${this.slotsParameter}), ` +
        `${this.ports.overflow} says if there were more`,
    );
    return slots;
  }
}
