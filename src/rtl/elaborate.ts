import { resize, type Word } from "../aig/index.js";
import { nearestNames } from "../base/index.js";
import { addBranches } from "./branches.js";
import { Draft, Instance } from "./draft.js";
import { addLogicCell } from "./logic-cells.js";
import { addMemory } from "./memories.js";
import { addClockedUpdates, addLevelUpdates, initialBits } from "./registers.js";
import type { Cell, Module, Wire } from "./rtlil.js";
import { parseRtlil } from "./rtlil-parser.js";
import type { SourceSet } from "./sources.js";
import { WRAPPER } from "./sources.js";
import type { Elaborated } from "./yosys.js";

const MAX_DEPTH = 500;

/** Names that Yosys makes up, as for the locals of a function, hold the place that they come from. */
const isNamed = (name: string): boolean => name.startsWith("\\") && !name.includes("rtd_source_");
const moduleName = (module: Module): string => module.attributes.get("hdlname")?.slice(1, -1) ?? module.name.slice(1);

/** Flattens a hierarchy of RTLIL modules into a draft. */
class Elaborator {
  readonly draft: Draft;
  private readonly modules: Map<string, Module>;
  private readonly undeclared: ReadonlySet<string>;
  private readonly dottedNames: string[];

  constructor(sources: SourceSet, { rtlil, undeclared }: Elaborated) {
    this.undeclared = undeclared;
    this.draft = new Draft(sources);
    this.modules = parseRtlil(rtlil);
    this.dottedNames = [...new Set(sources.code().match(/(?<=\\)\S*\.\S*/g))];
  }

  addTop(): void {
    const { sources, nets, ports } = this.draft;
    const module = this.modules.get(this.modules.get(`\\${WRAPPER}`)?.cells[0]?.type ?? "");
    if (!module) throw sources.missingTop();
    const top = this.addInstance(module, [sources.top], new Map());
    for (const signal of top.signals.values()) {
      if (signal.direction !== "input" && signal.direction !== "inout") continue;
      const name = signal.path.join(".");
      const inputs = nets.addWord(signal.bits.length, { kind: "port", name, place: undefined });
      for (const [bit, literal] of inputs.entries()) {
        ports.push({ literal, signal, bit });
        if (signal.direction === "inout") nets.setFallback(signal.bits[bit], literal);
      }
      if (signal.direction === "input") nets.drive(signal.bits, inputs);
      else this.draft.remark("the outside drives an inout port only while the design does not", name);
    }
  }

  /** Yosys joins the names of blocks with dots, which an escaped name may also hold. */
  private pathOf(instance: Instance, rtlilName: string): string[] {
    const name = rtlilName.slice(1);
    const own = name.includes(".") ? this.dottedNames.find((dotted) => `.${name}`.endsWith(`.${dotted}`)) : undefined;
    const steps = name.slice(0, name.length - (own?.length ?? 0)).split(".");
    return [...instance.path, ...steps, own ?? ""].filter((step) => step && !step.startsWith("$"));
  }

  private addSignal(instance: Instance, wire: Wire, shared: Word | undefined): void {
    const { width, offset, direction } = wire;
    const path = this.pathOf(instance, wire.name);
    const declaration = `${/[^":]*:\d+/.exec(wire.attributes.get("src") ?? "")} ${wire.name}`;
    if (path.length > instance.path.length + 1 && this.undeclared.has(declaration)) {
      instance.refuse(wire, `${wire.name.slice(1)} is unknown: Yosys reads no names in other modules, so use a port`);
    }
    const bits =
      shared ?? this.draft.nets.addWord(width, { kind: "net", name: path.join("."), place: instance.placeOf(wire) });
    const [left, right] = wire.upto ? [offset, offset + width - 1] : [offset + width - 1, offset];
    const signal = { path, left, right, direction, bits };
    instance.words.set(wire, bits);
    instance.signals.set(wire, signal);
    this.draft.signals.push(signal);
  }

  /** An inout port is its parent's very nets, given in `shared`. */
  private addInstance(module: Module, path: readonly string[], shared: ReadonlyMap<Wire, Word>): Instance {
    const { draft } = this;
    const instance = new Instance(draft, module, path);
    draft.instances.push({ path, module: moduleName(module) });
    for (const wire of module.wires.values()) {
      const visible = isNamed(wire.name) && wire.width > 0 && (wire.direction || !wire.attributes.has("nosync"));
      if (visible) this.addSignal(instance, wire, shared.get(wire));
    }
    for (const [target, source] of module.connections) {
      const owner = target.find((chunk) => typeof chunk !== "string")?.wire;
      if (owner) draft.nets.drive(instance.read(target, owner), instance.read(source, owner));
    }
    for (const process of module.processes) {
      addBranches(instance, process);
      addClockedUpdates(instance, process);
    }
    for (const cell of module.cells) {
      if (!cell.parameters.has("MEMID") && !addLogicCell(instance, cell)) this.addChild(instance, cell);
    }
    // Telling a latch from logic takes every multiplexer of the module.
    for (const process of module.processes) addLevelUpdates(instance, process);
    for (const memory of module.memories) {
      const cells = module.cells.filter((cell) => cell.parameters.get("MEMID") === JSON.stringify(memory.name));
      addMemory(instance, memory, this.pathOf(instance, memory.name), cells);
    }
    this.keepInitialValues(instance);
    return instance;
  }

  /** A variable that is given a first value and never assigned is a constant. */
  private keepInitialValues(instance: Instance): void {
    const { nets } = this.draft;
    for (const [wire, { bits }] of instance.signals) {
      for (const [bit, value] of initialBits(wire).entries()) {
        if (value !== undefined && !nets.isDriven(bits[bit])) nets.setFallback(bits[bit], value);
      }
    }
  }

  private addChild(parent: Instance, cell: Cell): void {
    const { nets, sources } = this.draft;
    const module = this.modules.get(cell.type);
    if (!module) {
      if (!cell.type.startsWith("\\")) parent.refuse(cell, `${cell.type} is not supported`);
      const nearest = nearestNames(cell.type.slice(1), sources.modules(), 3).join(", ");
      parent.refuse(cell, `no module ${cell.type.slice(1)}; add the file that holds it (nearest: ${nearest})`);
    }
    if (parent.path.length > MAX_DEPTH) parent.refuse(cell, `instances nest deeper than the limit of ${MAX_DEPTH}`);
    const ports = [...cell.ports.keys()].map((name) => {
      const wire = module.wires.get(`\\${name}`);
      if (!wire?.direction)
        return parent.refuse(cell, `${moduleName(module)} has no port ${name.replace("$", "number ")}`);
      return { wire, outer: parent.port(cell, name) };
    });
    const inouts = ports.filter(({ wire, outer }) => wire.direction === "inout" && outer.length === wire.width);
    const shared = new Map(inouts.map(({ wire, outer }) => [wire, outer]));
    // Yosys copies an interface's wires into each module that holds or takes it, and leaves its logic unconnected.
    for (const wire of module.attributes.has("is_interface") ? module.wires.values() : []) {
      const copy = parent.module.wires.get(`${cell.name}.${wire.name.slice(1)}`);
      if (copy?.direction) return;
      if (copy?.width === wire.width && isNamed(wire.name)) shared.set(wire, parent.wordOf(copy));
    }
    const path = this.pathOf(parent, isNamed(cell.name) ? cell.name : `\\${moduleName(module)}`);
    const child = this.addInstance(module, path, shared);
    if (module.attributes.has("blackbox")) this.draft.remark("a black box's outputs are free", path.join("."));
    for (const { wire, outer } of ports) {
      const inner = child.wordOf(wire);
      if (outer.length === 0 || inner === outer) continue;
      if (wire.direction === "output") nets.drive(outer, resize(inner, outer.length));
      else nets.drive(inner, resize(outer, inner.length));
    }
  }
}

export function elaborate(sources: SourceSet, design: Elaborated): Draft {
  const elaborator = new Elaborator(sources, design);
  elaborator.addTop();
  return elaborator.draft;
}
