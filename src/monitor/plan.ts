import {
  type Automaton,
  compile,
  FALSE,
  type Logic,
  type Shape,
  type Source,
  sizeAutomaton,
  substitute,
  TRUE,
} from "../automata/index.js";
import { counted } from "../base/index.js";
import type { Constant, Diagram } from "../diagram/index.js";
import { buildCircuit, type Circuit, nodesOf } from "./circuit.js";
import { Ports } from "./ports.js";
import { padSelects } from "./selects.js";
import type { Namer } from "./text.js";
import { Timing } from "./timing.js";

export const DEFAULT_SLOTS = 16;
/** Verilator unrolls no longer a loop unless it is told to. */
export const MOST_EXACT_SLOTS = 1024;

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

/** A diagram, and what is known of its surroundings. */
export interface MonitorRequest {
  readonly diagram: Diagram;
  /** Names a set of diagrams, such as a protocol's, that get one module round all their monitors. */
  readonly group?: string;
  /** An input with no shape is one bit wide. */
  readonly shapes?: ReadonlyMap<string, Shape>;
  /** What each name stands for: a path from the bound module, or a constant, which needs no port. */
  readonly sources?: ReadonlyMap<string, Source<readonly string[]>>;
  /** With `formal`, the diagram is assumed and not asserted. */
  readonly assumed?: boolean;
}

/** All that is settled about one monitor before any text is written. */
export class Plan {
  readonly automaton: Automaton;
  readonly circuit: Circuit;
  readonly ports: Ports;
  readonly names: Namer;
  /** How many transactions can be open at once; none, in a rule about one step. */
  readonly slots: number;
  /** The parameter that holds `slots`, if transactions overlap. Then what is known of each is a vector. */
  readonly slotsParameter: string | undefined;
  /** What a user should know about the ports, the bounds and the slots. */
  readonly notes: string[];
  /** The wires and registers from which bits are selected. Verilog wants a range on them, even for one bit. */
  readonly selected = new Set<string>();
  private readonly likes = new Map<string, Logic>();

  constructor(
    readonly request: MonitorRequest,
    readonly options: MonitorOptions,
  ) {
    const { diagram, shapes = new Map<string, Shape>(), sources = [] } = request;
    const constants = new Map<string, Constant>();
    for (const [name, source] of sources) if (!source.signal) constants.set(name, source.constant);
    // A step sees the clock as it was before the edge.
    if (diagram.clock) constants.set(diagram.clock.signal, diagram.clock.edge === "posedge" ? FALSE : TRUE);
    this.automaton = substitute(compile(diagram), constants);
    const sized = sizeAutomaton(this.automaton, shapes);

    const timing = new Timing(diagram, options.period);
    this.circuit = buildCircuit(padSelects(this.automaton, sized, shapes), timing);
    const signals = [...diagram.signals.keys()].filter((name) => !constants.has(name));
    this.ports = new Ports(diagram.clock, signals, shapes, options.sampleClock);
    this.names = this.ports.names;
    this.notes = [...this.ports.notes, ...timing.notes];

    const lifetime = timing.lifetime();
    const overlaps = !this.automaton.exclusive && lifetime !== 0n;
    this.slotsParameter = overlaps ? this.names.fresh("SLOTS") : undefined;
    this.slots = overlaps ? this.slotsFor(lifetime) : Number(lifetime !== 0n);

    const { shared, firstWires, wires, registers, learned } = this.circuit;
    for (const { name, value } of [...shared.wires, ...wires]) this.likes.set(name, value);
    for (const { name, like } of [...shared.registers, ...firstWires, ...registers, ...learned])
      this.likes.set(name, like);
    for (const logic of [...shared.wires.map(({ value }) => value), ...shared.registers.map(({ next }) => next)]) {
      for (const node of nodesOf(logic)) {
        const selects = node.kind === "select" || node.kind === "index";
        if (selects && node.operand.kind === "reference") this.selected.add(node.operand.name);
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
