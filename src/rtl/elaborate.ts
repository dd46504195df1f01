// Flattens a hierarchy of RTLIL modules into one draft: each instance's wires, logic, registers and memories.
import { resize, type Word } from "../aig/index.js";
import { groupBy } from "../base/index.js";
import { addBranches } from "./branches.js";
import { addLogicCell } from "./cells.js";
import { type Draft, Instance } from "./draft.js";
import { addMemory } from "./memories.js";
import { addClockedProcess, addUnclockedProcess, initialValue, STORAGE_CELLS } from "./registers.js";
import { type Cell, type Module, type RtlilDesign, sourceNameOf, vectorType, type Wire, wiresOf } from "./rtlil.js";

const MAX_DEPTH = 500;

function addWire(instance: Instance, wire: Wire, shared: Word | undefined): void {
  const { width, offset, declared } = wire;
  if (!declared || width === 0) return;
  const { draft } = instance;
  const path = instance.pathOf(declared);
  const bits =
    shared ?? draft.nets.addWord(width, { kind: "net", name: path.join("."), place: instance.placeOf(wire) });
  const plain = wire.upto ? vectorType(offset, offset + width - 1) : vectorType(offset + width - 1, offset);
  const type = declared.type?.width === width ? declared.type : plain;
  instance.words.set(wire, bits);
  instance.signals.set(wire, draft.addSignals(path, type, bits, declared.direction));
}

/** A variable that is never assigned keeps its first value. One marked `anyconst` keeps any. */
function keepInitialValues(instance: Instance): void {
  const { nets } = instance.draft;
  for (const wire of instance.signals.keys()) {
    const isAny = wire.attributes.has("anyconst");
    for (const [bit, net] of isAny || wire.attributes.has("init") ? instance.wordOf(wire).entries() : []) {
      if (nets.isDriven(net)) continue;
      const value = isAny ? nets.aig.addLatch(undefined) : initialValue(wire, bit);
      if (value !== undefined) nets.setFallback(net, value);
    }
  }
}

class Elaborator {
  constructor(
    private readonly draft: Draft,
    private readonly modules: RtlilDesign["modules"],
  ) {}

  addTop(module: Module): void {
    const { draft } = this;
    const { nets } = draft;
    const top = this.addInstance(module, [draft.sources.top], new Map());
    for (const [{ direction }, signals] of top.signals) {
      for (const signal of direction === "input" || direction === "inout" ? signals : []) {
        const name = signal.path.join(".");
        const inputs = nets.addWord(signal.bits.length, { kind: "port", name, place: undefined });
        for (const [bit, literal] of inputs.entries()) {
          draft.ports.push({ literal, signal, bit });
          if (direction === "inout") nets.setFallback(signal.bits[bit], literal);
        }
        if (direction === "input") nets.drive(signal.bits, inputs);
        else draft.remark("the outside drives an inout port only while the design does not", name);
      }
    }
  }

  /** An inout port is its parent's very nets, given in `shared`. */
  private addInstance(module: Module, path: readonly string[], shared: ReadonlyMap<Wire, Word>): Instance {
    const { draft } = this;
    const instance = new Instance(draft, module, path);
    draft.instances.push({ path, module: sourceNameOf(module) });
    for (const inner of module.flattened) draft.instances.push({ ...inner, path: [...path, ...inner.path] });
    for (const wire of module.wires.values()) addWire(instance, wire, shared.get(wire));
    for (const [target, source] of module.connections) {
      const [owner] = wiresOf(target);
      if (owner) draft.nets.drive(instance.read(target, owner), instance.read(source, owner));
    }
    const latches = module.cells.filter((cell) => cell.type === "$dlatch");
    const latchInputs = new Set(latches.flatMap((cell) => wiresOf(cell.ports.get("D") ?? [])));
    for (const process of module.processes) {
      addBranches(instance, process, latchInputs);
      addClockedProcess(instance, process);
    }
    const byMemory = groupBy(module.cells, (cell) => cell.parameters.get("MEMID"));
    const cells = byMemory.get(undefined) ?? [];
    for (const cell of cells) {
      if (cell.type === "$check" || STORAGE_CELLS[cell.type]) continue;
      if (!addLogicCell(instance, cell)) this.addChild(instance, cell);
    }
    // Telling a latch from logic takes every multiplexer of the module, and an assumption's clock every flip-flop.
    for (const process of module.processes) addUnclockedProcess(instance, process);
    for (const cell of cells) STORAGE_CELLS[cell.type]?.(instance, cell);
    for (const cell of cells) if (cell.type === "$check") addLogicCell(instance, cell);
    for (const memory of module.memories) addMemory(instance, memory, byMemory.get(JSON.stringify(memory.name)) ?? []);
    keepInitialValues(instance);
    return instance;
  }

  private addChild(parent: Instance, cell: Cell): void {
    const { nets, sources } = this.draft;
    const module = this.modules.get(cell.type);
    if (!module) {
      if (!cell.type.startsWith("\\")) parent.refuse(cell, `${cell.type} is not supported`);
      parent.refuse(cell, sources.missingModule(cell.type.slice(1)));
    }
    if (parent.path.length > MAX_DEPTH) parent.refuse(cell, `instances nest deeper than the limit of ${MAX_DEPTH}`);
    const ports = [...cell.ports.keys()].map((name) => {
      const wire = module.wires.get(`\\${name}`);
      if (wire?.direction) return { wire, outer: parent.port(cell, name) };
      return parent.refuse(cell, `${sourceNameOf(module)} has no port ${name.replace("$", "number ")}`);
    });
    const inouts = ports.filter(({ wire, outer }) => wire.direction === "inout" && outer.length === wire.width);
    const shared = new Map(inouts.map(({ wire, outer }) => [wire, outer]));
    // `read_verilog` copies an interface's wires into each module that holds or takes it, and leaves its logic apart.
    for (const wire of module.attributes.has("is_interface") ? module.wires.values() : []) {
      const copy = parent.module.wires.get(`${cell.name}.${wire.name.slice(1)}`);
      if (copy?.direction) return;
      if (copy?.width === wire.width && wire.declared) shared.set(wire, parent.wordOf(copy));
    }
    const path = cell.declared ? parent.pathOf(cell.declared) : [...parent.path, sourceNameOf(module)];
    const child = this.addInstance(module, path, shared);
    if (module.attributes.has("blackbox")) this.draft.remark("a black box's outputs are free", path.join("."));
    for (const { wire, outer } of ports) {
      const inner = child.wordOf(wire);
      if (outer.length === 0 || inner === outer) continue;
      if (wire.direction === "output") nets.drive(outer, resize(inner, outer.length, wire.isSigned));
      else nets.drive(inner, resize(outer, inner.length, signOfConnection(cell, wire)));
    }
  }
}

/** Whether what is connected to a port is a whole signed wire, which is then extended with its sign. */
function signOfConnection(cell: Cell, port: Wire): boolean {
  const [chunk, ...more] = cell.ports.get(port.name.slice(1)) ?? [];
  return more.length === 0 && typeof chunk === "object" && chunk.wire.isSigned && chunk.width === chunk.wire.width;
}

export function elaborate(draft: Draft, { modules, top, remarks }: RtlilDesign): Draft {
  new Elaborator(draft, modules).addTop(top);
  for (const [assumption, subject] of remarks) draft.remark(assumption, subject);
  return draft;
}
