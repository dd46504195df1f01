// Flip-flops and transparent latches. `read_verilog` leaves them as the triggers of processes, and `read_slang` as
// cells; both forms are brought to `addFlipFlop` and `addHeld`, which alone say how a stored bit behaves.
import { FALSE, type Latch, type Literal, not, TRUE } from "../aig/index.js";
import { cached } from "../base/index.js";
import type { Instance, Register } from "./draft.js";
import {
  type Assignment,
  type Cell,
  digitsOf,
  flag,
  type Item,
  type Module,
  type Process,
  type SigSpec,
  type Trigger,
  type Wire,
  wiresOf,
} from "./rtlil.js";

/** A bit that is assigned to. */
interface Target {
  readonly wire: Wire;
  readonly bit: number;
  readonly net: Literal;
}

/** An asynchronous reset, set or load. Without a `value` it only keeps the clock from acting. */
interface AsynchronousLoad {
  readonly active: Literal;
  readonly value: Literal | undefined;
}

interface ClockInput {
  /** Rises at the edge. */
  readonly clock: Literal;
  /** True on the steps that end with the edge. */
  readonly tick: Literal;
}

const initialDigits = new WeakMap<Wire, string>();

export function initialValue(wire: Wire, bit: number): Latch["init"] {
  const digits = cached(initialDigits, wire, () => digitsOf(wire.attributes.get("init") ?? "0'x"));
  return digits[bit] === "0" ? 0 : digits[bit] === "1" ? 1 : undefined;
}

const operands = new WeakMap<Module, ReadonlySet<Wire>>();

/** Whether a cell computes with the wire. One that only passes through assignments may be holding its value idly. */
function isOperand(module: Module, wire: Wire): boolean {
  const readBy = ({ ports }: Cell): Wire[] =>
    [...ports].flatMap(([name, signal]) => (["D", "Q", "Y"].includes(name) ? [] : wiresOf(signal)));
  return cached(operands, module, () => new Set(module.cells.flatMap(readBy))).has(wire);
}

/** Makes the latch of the graph that stores a bit, and lists it under its variable if that has a name. */
function addStorage(instance: Instance, { wire, bit }: Target, clock: Register["clock"]): Literal {
  const latch = instance.draft.nets.aig.addLatch(initialValue(wire, bit));
  const signals = instance.signals.get(wire);
  if (!signals) return latch;
  const width = wire.width / signals.length;
  const signal = signals[Math.floor(bit / width)];
  const register = cached(instance.registers, signal, () => {
    const isBlocking = wire.declared?.isBlocking === true;
    const mayBeTemporary = isBlocking && !signal.direction && !isOperand(instance.module, wire);
    const blocks = instance.blocksOf(wire);
    const added = { path: signal.path.join("."), latches: [], signal, isBlocking, mayBeTemporary, blocks, clock };
    instance.draft.registers.push(added);
    return added;
  });
  register.latches[bit % width] = latch;
  if (clock === "level") register.clock = clock;
  return latch;
}

/**
 * A load acts at once, both on what the flip-flop shows and on what it stores. The first load has priority. If what is
 * loaded changes while a load lasts, a circuit follows it and a simulator waits for an edge, so either may happen.
 */
function addFlipFlop(
  instance: Instance,
  target: Target,
  { clock, tick }: ClockInput,
  data: Literal,
  loads: readonly AsynchronousLoad[],
): void {
  const { draft } = instance;
  const { nets } = draft;
  const { aig } = nets;
  const stored = addStorage(instance, target, clock);
  const unlessLoaded = (otherwise: Literal): Literal =>
    loads.reduceRight((rest, { active, value }) => aig.mux(active, value ?? stored, rest), otherwise);
  const values = new Set(loads.flatMap(({ value }) => (value === undefined ? [] : nets.sourceOf(value))));
  const mayChange = values.size > 1 || [...values].some((value) => value > TRUE);
  const waits = mayChange
    ? draft.mayLag(
        loads.map(({ active }) => active),
        instance.placeOf(target.wire),
      )
    : FALSE;
  const next = unlessLoaded(aig.mux(tick, data, stored));
  aig.setNext(stored, aig.mux(aig.and(waits, not(tick)), stored, next));
  nets.drive([target.net], [aig.mux(waits, stored, unlessLoaded(stored))]);
  draft.hasAsynchronousResets ||= loads.length > 0;
}

/** Drives a bit with logic. Wherever that logic passes on the bit's own value, the bit is a transparent latch. */
function addHeld(instance: Instance, target: Target, value: Literal): void {
  const { nets } = instance.draft;
  const valueBefore = (): Literal => {
    const stored = addStorage(instance, target, "level");
    nets.aig.setNext(stored, target.net);
    return stored;
  };
  nets.drive([target.net], [nets.replacePassed(value, target.net, valueBefore)]);
}

function targetsOf(instance: Instance, signal: SigSpec | undefined, owner: Item): Target[] {
  return (signal ?? []).flatMap((chunk) => {
    if (typeof chunk === "string") return instance.refuse(owner, "a constant is assigned to");
    const { wire, offset, width } = chunk;
    const nets = instance.wordOf(wire);
    return Array.from({ length: width }, (_, at) => ({ wire, bit: offset + at, net: nets[offset + at] }));
  });
}

// Processes

function updatesOf(instance: Instance, process: Process, updates: readonly Assignment[]): [Target, Literal][] {
  return updates.flatMap(([target, source]) => {
    const values = instance.read(source, process);
    return targetsOf(instance, target, process).map((one, at): [Target, Literal] => [one, values[at] ?? one.net]);
  });
}

const isLevel = ({ event }: Trigger): boolean => event === "high" || event === "low";

/** Adds the flip-flops and memory writes of a process that has a clock. */
export function addClockedProcess(instance: Instance, process: Process): void {
  const { draft } = instance;
  const edges = process.triggers.filter((trigger) => !isLevel(trigger) && trigger.event !== "always");
  if (edges.every(({ updates, writes }) => updates.length + writes.length === 0)) return;
  if (edges.length > 1) {
    instance.refuse(
      process,
      "this block has several edges; all but the clock must be resets that its first `if` tests",
    );
  }
  const activeOf = ({ event, signal }: Trigger): Literal =>
    instance.read(signal, process)[0] ^ Number(event === "low" || event === "negedge");
  const [edge] = edges;
  const clock = edge.event === "global" ? TRUE : activeOf(edge);
  const tick = edge.event === "global" ? TRUE : draft.tick(clock, instance.placeOf(process));
  const resets = process.triggers.filter(isLevel).map((trigger) => ({
    active: activeOf(trigger),
    values: new Map(updatesOf(instance, process, trigger.updates).map(([{ net }, value]) => [net, value])),
  }));
  for (const [target, data] of updatesOf(instance, process, edge.updates)) {
    const loads = resets.map(({ active, values }) => {
      const value = values.get(target.net);
      return { active, value: value === target.net ? undefined : value };
    });
    addFlipFlop(instance, target, { clock, tick }, data, loads);
  }
  const when = draft.nets.aig.all([tick, ...resets.map(({ active }) => not(active))]);
  for (const { memory, ports } of edge.writes) {
    const [address, data, enable] = ports.map((port) => instance.read(port, process));
    instance.writes.push({ memory, block: process, clock, when, address, data, enable });
  }
}

/** Adds what a process with no clock assigns. Every multiplexer of the module must be in place. */
export function addUnclockedProcess(instance: Instance, process: Process): void {
  const { draft } = instance;
  const { nets } = draft;
  for (const { updates, writes } of process.triggers.filter((trigger) => trigger.event === "always")) {
    if (writes.length > 0) instance.refuse(process, "a memory is written without a clock");
    for (const [target, value] of updatesOf(instance, process, updates)) {
      const name = nets.leafOf(target.net)?.name;
      // Yosys would have `logic y = a & b;` follow a and b, which it does only once.
      if (process.isInitial && name && nets.sourceOf(value) > TRUE) {
        draft.remark("a variable that is only initialised, and not with a constant, keeps a free value", name);
        nets.drive([target.net], [nets.aig.addLatch(undefined)]);
      } else addHeld(instance, target, value);
    }
  }
}

// Cells

/** A one-bit port of a cell, negated if it is active low. */
export function controlOf(instance: Instance, cell: Cell, port: string): Literal {
  return instance.port(cell, port)[0] ^ Number(!flag(cell, `${port}_POLARITY`));
}

function addFlipFlopCell(instance: Instance, cell: Cell): void {
  const { draft } = instance;
  const clock = controlOf(instance, cell, "CLK");
  const tick = draft.tick(clock, instance.placeOf(cell));
  const enable = cell.ports.has("EN") ? controlOf(instance, cell, "EN") : TRUE;
  const active = cell.ports.has("ALOAD") ? [controlOf(instance, cell, "ALOAD")] : [];
  const [data, loaded] = [instance.port(cell, "D"), instance.port(cell, "AD")];
  for (const [bit, target] of targetsOf(instance, cell.ports.get("Q"), cell).entries()) {
    const loads = active.map((literal) => ({ active: literal, value: loaded[bit] }));
    addFlipFlop(instance, target, { clock, tick: draft.nets.aig.and(tick, enable) }, data[bit], loads);
  }
}

function addLatchCell(instance: Instance, cell: Cell): void {
  const { nets } = instance.draft;
  const enable = controlOf(instance, cell, "EN");
  // A `case` that lists every value, with no default, comes as a latch that is always open.
  const open = nets.sourceOf(enable) === TRUE ? TRUE : enable;
  const data = instance.port(cell, "D");
  for (const [bit, target] of targetsOf(instance, cell.ports.get("Q"), cell).entries()) {
    addHeld(instance, target, nets.choose(open, data[bit], target.net));
  }
}

/** An `always_comb` that does not always assign a variable comes as a buffer in a loop. Simulators hold the value. */
function addBufferCell(instance: Instance, cell: Cell): void {
  const values = instance.port(cell, "A");
  for (const [bit, target] of targetsOf(instance, cell.ports.get("Y"), cell).entries()) {
    addHeld(instance, target, values[bit]);
  }
}

/** By type, what adds a cell that may hold state. Every multiplexer of the module must be in place. */
export const STORAGE_CELLS: Readonly<Record<string, ((instance: Instance, cell: Cell) => void) | undefined>> = {
  $dff: addFlipFlopCell,
  $dffe: addFlipFlopCell,
  $aldff: addFlipFlopCell,
  $aldffe: addFlipFlopCell,
  $dlatch: addLatchCell,
  $buf: addBufferCell,
};
