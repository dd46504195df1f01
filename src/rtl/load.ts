import { type Literal, nodeOf, not, TRUE } from "../aig/index.js";
import { listAssumptions } from "./assumptions.js";
import { type Clocking, soleClock, stepPerChange, stepPerEdge } from "./clocking.js";
import type { DraftSignal } from "./draft.js";
import { elaborate } from "./elaborate.js";
import { type Flat, flatten } from "./flatten.js";
import { inline } from "./graph.js";
import type { ClockEdge, DesignScope, DesignSignal, Netlist, PortInput, RtlSources } from "./model.js";
import { SourceSet } from "./sources.js";
import { readWithYosys } from "./yosys.js";

interface OpenScope extends DesignScope {
  module: string | undefined;
  readonly scopes: Map<string, OpenScope>;
  readonly signals: Map<string, DesignSignal>;
}

function newScope(name: string, parent: OpenScope | undefined): OpenScope {
  const scope: OpenScope = { name, parent, module: undefined, scopes: new Map(), signals: new Map() };
  parent?.scopes.set(name, scope);
  return scope;
}

function scopeAt(root: OpenScope, path: readonly string[]): OpenScope {
  return path.reduce((scope, name) => scope.scopes.get(name) ?? newScope(name, scope), root);
}

function assemble(flat: Flat, clocking: Clocking): Netlist {
  const { draft } = flat;
  const { graph, map: fromFlat } = inline(clocking.graph, "refuse");
  const map = (literal: Literal): Literal => fromFlat(flat.map(literal));
  const isClock = (literal: Literal): boolean => nodeOf(flat.map(literal)) === nodeOf(clocking.clock ?? -2);

  const root = newScope("", undefined);
  for (const { path, module } of draft.instances) scopeAt(root, path).module = module;
  const signals = new Map<DraftSignal, DesignSignal>();
  const signalOf = (original: DraftSignal): DesignSignal => {
    const known = signals.get(original);
    if (known) return known;
    const { path, left, right, direction, bits } = original;
    const scope = scopeAt(root, path.slice(0, -1));
    const name = path[path.length - 1];
    const clockBits = [...bits.keys()].filter((bit) => isClock(bits[bit]));
    const signal = { name, scope, width: bits.length, left, right, direction, bits: bits.map(map), clockBits };
    scope.signals.set(name, signal);
    signals.set(original, signal);
    return signal;
  };

  const ports: PortInput[] = [];
  const clocks: ClockEdge[] = [];
  const clockLiterals = new Set(flat.ticks.map((tick) => tick.clock));
  for (const port of draft.ports) {
    const place = { signal: signalOf(port.signal), bit: port.bit };
    const literal = flat.map(port.literal);
    if (clockLiterals.has(literal)) clocks.push({ ...place, edge: "posedge" });
    if (clockLiterals.has(not(literal))) clocks.push({ ...place, edge: "negedge" });
    if (isClock(port.literal)) continue;
    const ahead = clocking.ahead.get(literal);
    if (ahead === undefined) ports.push({ ...place, literal: map(port.literal), latch: undefined });
    else ports.push({ ...place, literal: fromFlat(ahead), latch: map(port.literal) });
  }
  const clock = clocking.clock === undefined ? undefined : clocks[0];
  const registers = flat.registers.map(({ path, latches }) => ({ path, bits: Object.values(latches).map(map) }));
  for (const signal of draft.signals) signalOf(signal);
  const constraints = draft.constraints.map(map).filter((literal) => literal !== TRUE);

  let fine: Netlist | undefined;
  const netlist: Netlist = {
    aig: graph.aig,
    root,
    top: scopeAt(root, [draft.sources.top]),
    clock,
    clocks,
    ports,
    registers,
    constraints,
    assumptions: listAssumptions(draft, graph, { clock, registers }),
    fineGrained: () => {
      fine ??= clock ? assemble(flat, stepPerChange(flat)) : netlist;
      return fine;
    },
  };
  return netlist;
}

export async function netlistOf(sources: SourceSet): Promise<Netlist> {
  const flat = flatten(elaborate(sources, await readWithYosys(sources)));
  const clock = soleClock(flat);
  return assemble(flat, clock === undefined ? stepPerChange(flat) : stepPerEdge(flat, clock));
}

/** Reads RTL as a transition system: one step an edge where one edge of one clock is all it uses, else fine-grained. */
export async function loadNetlist(request: RtlSources): Promise<Netlist> {
  return netlistOf(new SourceSet(request));
}
