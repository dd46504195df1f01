import { type Latch, type Literal, not, TRUE } from "../aig/index.js";
import type { Instance, Variable } from "./draft.js";
import { type Assignment, digitsOf, type Module, type Process, type Trigger, type Wire } from "./rtlil.js";

export function initialBits(wire: Wire): Latch["init"][] {
  return [...digitsOf(wire.attributes.get("init") ?? "0'x")].map((digit) =>
    digit === "0" ? 0 : digit === "1" ? 1 : undefined,
  );
}

/** The wires that operators read. A variable that only passes through assignments may be holding its value idly. */
const operands = new WeakMap<Module, ReadonlySet<Wire>>();

function isOperand(module: Module, wire: Wire): boolean {
  if (!operands.has(module)) {
    const chunks = module.cells.flatMap((cell) => [...cell.ports.values()].flat());
    operands.set(module, new Set(chunks.flatMap((chunk) => (typeof chunk === "string" ? [] : chunk.wire))));
  }
  return operands.get(module)?.has(wire) === true;
}

const blockingTargets = (code: string): string[] => code.match(/[\w$]+(?=\s*(?:\[[^=;]*\]\s*)?=(?!=))/g) ?? [];

function variableOf(instance: Instance, wire: Wire, process: Process): Variable | undefined {
  const signal = instance.signals.get(wire);
  if (!signal || instance.variables.has(wire)) return instance.variables.get(wire);
  const name = bareName(signal.path.join("."));
  const isBlocking = blockingTargets(instance.draft.sources.codeAt(process.attributes.get("src"))).includes(name);
  const variable = {
    path: signal.path.join("."),
    latches: [],
    signal,
    mayBeTemporary: isBlocking && !wire.direction && !isOperand(instance.module, wire),
    levelSensitive: false,
  };
  instance.variables.set(wire, variable);
  instance.draft.variables.push(variable);
  return variable;
}

interface Update {
  readonly net: Literal;
  readonly value: Literal;
  /** Makes the latch that holds this bit. */
  addLatch(): Literal;
}

function updatesOf(instance: Instance, process: Process, assignments: readonly Assignment[]): Update[] {
  return assignments.flatMap(([target, source]) => {
    const values = instance.read(source, process).values();
    return target.flatMap((chunk) => {
      if (typeof chunk === "string") return instance.refuse(process, "a constant is assigned to");
      const { wire, offset, width } = chunk;
      const init = initialBits(wire);
      const addLatch = (bit: number): Literal => {
        const latch = instance.draft.nets.aig.addLatch(init[bit]);
        const variable = variableOf(instance, wire, process);
        if (!variable) return latch;
        variable.latches[bit] = latch;
        variable.levelSensitive ||= process.triggers.some((trigger) => trigger.event === "always");
        return latch;
      };
      return instance
        .wordOf(wire)
        .slice(offset, offset + width)
        .map((net, index) => ({ net, value: values.next().value ?? net, addLatch: () => addLatch(offset + index) }));
    });
  });
}

const isLevel = ({ event }: Trigger): boolean => event === "high" || event === "low";

/** Adds the flip-flops and memory writes of a process. An asynchronous reset acts at once, and on the stored value. */
export function addClockedUpdates(instance: Instance, process: Process): void {
  const { draft } = instance;
  const { nets } = draft;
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
  const tick = edge.event === "global" ? TRUE : draft.tick(activeOf(edge), instance.placeOf(process));
  const resets = process.triggers.filter(isLevel).map((trigger) => ({
    active: activeOf(trigger),
    values: new Map(updatesOf(instance, process, trigger.updates).map(({ net, value }) => [net, value])),
  }));
  draft.hasAsynchronousResets ||= resets.length > 0;
  for (const { net, value, addLatch } of updatesOf(instance, process, edge.updates)) {
    const stored = addLatch();
    const afterResets = (otherwise: Literal): Literal =>
      resets.reduceRight((rest, { active, values }) => {
        const forced = values.get(net) ?? net;
        return nets.aig.mux(active, forced === net ? stored : forced, rest);
      }, otherwise);
    nets.aig.setNext(stored, afterResets(nets.aig.mux(tick, value, stored)));
    nets.drive([net], [afterResets(stored)]);
  }
  const when = nets.aig.all([tick, ...resets.map(({ active }) => not(active))]);
  for (const { memory, ports } of edge.writes) {
    const [address, data, enable] = ports.map((port) => instance.read(port, process));
    instance.writes.push({ memory, when, address, data, enable });
  }
}

/**
 * The names that a process only initialises. Yosys gives a declaration's value the place of `name = value`. It gives
 * an `initial` block no line, but nor does it give one to `always_comb` or to an assignment to an array of wires.
 */
function initialisedBy({ draft, module }: Instance, { attributes }: Process): string[] {
  const source = attributes.get("src") ?? "";
  if (attributes.has("always_comb") || attributes.has("always_latch")) return [];
  if (!source.includes(":0.0-0.0")) return draft.sources.codeAt(source).match(/^[\w$]+(?=\s*=(?!=)[^;]*[;,]?$)/) ?? [];
  const code = draft.sources.codeAt(module.attributes.get("src"));
  return (code.match(/\binitial\b[\s\S]*?(?=\b(?:always\w*|assign|wire|endmodule)\b|$)/g) ?? []).flatMap(
    blockingTargets,
  );
}

const bareName = (path: string): string => path.replace(/(\[-?\d+\])+$/, "").replace(/.*\./, "");

/** Adds what an unclocked process assigns. A bit that some path leaves as it was is a transparent latch. */
export function addLevelUpdates(instance: Instance, process: Process): void {
  const { draft } = instance;
  const { nets } = draft;
  for (const { updates, writes } of process.triggers.filter((trigger) => trigger.event === "always")) {
    if (writes.length > 0) instance.refuse(process, "a memory is written without a clock");
    const initialised = initialisedBy(instance, process);
    for (const { net, value, addLatch } of updatesOf(instance, process, updates)) {
      const hold = (): Literal => {
        const stored = addLatch();
        nets.aig.setNext(stored, net);
        return stored;
      };
      const name = nets.leafOf(net)?.name;
      // Yosys would have `logic y = a & b;` follow a and b, which it does only once.
      if (name && initialised.length > 0 && initialised.includes(bareName(name)) && nets.sourceOf(value) > TRUE) {
        draft.remark("a variable that is only initialised, and not with a constant, keeps a free value", name);
        nets.drive([net], [nets.aig.addLatch(undefined)]);
      } else {
        nets.drive([net], [nets.replacePassed(value, net, hold)]);
      }
    }
  }
}
