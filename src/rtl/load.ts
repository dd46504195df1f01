// Loading a design, from its sources to a `Netlist`, with the list of what the model takes for granted.
import { type Literal, nodeOf, not, TRUE } from "../aig/index.js";
import { InputError } from "../base/index.js";
import { type Flat, flatten, soleClock, stepPerChange, stepPerEdge } from "./clocking.js";
import { Draft, type DraftSignal } from "./draft.js";
import { elaborate } from "./elaborate.js";
import { refuseTestbenchCode } from "./initial-blocks.js";
import type {
  ClockEdge,
  DesignScope,
  DesignSignal,
  LoadOptions,
  MemoryPort,
  Netlist,
  PortInput,
  RtlSources,
} from "./netlist.js";
import { type Graph, inline, type Leaf } from "./nets.js";
import { readWithSlang } from "./read-slang.js";
import { readWithVerilog } from "./read-verilog.js";
import type { RtlilDesign } from "./rtlil.js";
import { SourceSet } from "./sources.js";
import { noteSynthesisGaps } from "./synthesis-gaps.js";
import { findSlang, MAX_LOAD_BYTES, type Watch } from "./yosys.js";

const FREE_VALUES: Partial<Record<Leaf["kind"], string>> = {
  x: "an x in the RTL is a free value",
  z: "a wire that floats, or is driven both ways, has a free value",
  range: "a select out of range, or a division by 0, gives a free value",
  undriven: "an undriven wire has a free value",
  race: "where blocks race to write or read a variable, either may come first",
  lag: "a register follows a change in its asynchronous load either at once or at the next edge",
  conflict: "an unread variable with several drivers has a free value",
};

function listed(subjects: Iterable<string>): string {
  const all = [...new Set(subjects)];
  return all.length > 4 ? `${all.slice(0, 3).join(", ")} and ${all.length - 3} more` : all.join(", ");
}

function listAssumptions(draft: Draft, graph: Graph, netlist: Pick<Netlist, "clock" | "registers">): string[] {
  const { aig } = graph;
  const { clock, registers } = netlist;
  const lines: string[] = [];
  if (clock) {
    const name = clock.signal.width > 1 ? `bit ${clock.bit} of ${clock.signal.name}` : clock.signal.name;
    lines.push(`a step is one ${clock.edge === "posedge" ? "rising" : "falling"} edge of ${name}`);
    if (draft.hasAsynchronousResets)
      lines.push("an asynchronous reset lasts until a clock edge: no pulse falls between two");
  } else if (aig.latches.length > 0) {
    lines.push("clocks are free inputs, and logic has no delay: an edge samples the values from before it");
  }
  const startsFree = (bit: number): boolean => aig.latches[aig.indexOf(nodeOf(bit))].init === undefined;
  const free = registers.filter(({ bits }) => bits.some(startsFree)).map(({ path }) => path.replace(/\[-?\d+\]$/, ""));
  if (free.length > 0) lines.push(`a register with no initial value starts free (${listed(free)})`);
  const leaves = aig.inputs.flatMap((input) => graph.leafOf(input) ?? []);
  for (const [kind, text] of Object.entries(FREE_VALUES)) {
    const subjects = leaves.filter((leaf) => leaf.kind === kind).map((leaf) => leaf.name || leaf.place || "unnamed");
    if (subjects.length > 0) lines.push(`${text} (${listed(subjects)})`);
  }
  for (const [text, subjects] of draft.remarks) lines.push(`${text} (${listed(subjects)})`);
  return lines;
}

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

/** The netlist of one clocking model. `exact` flattens the design anew, with every memory. */
function assemble(flat: Flat, isFine: boolean, reader: string, exact: () => Flat): Netlist {
  const sole = isFine ? undefined : soleClock(flat);
  const clocking = sole === undefined ? stepPerChange(flat) : stepPerEdge(flat, sole);
  const { draft } = flat;
  const { graph, map: fromFlat } = inline(clocking.graph, "refuse", draft.poll);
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

  const mapPort = <Port extends MemoryPort>(port: Port): Port => ({
    ...port,
    active: map(port.active),
    index: port.index.map(map),
    data: port.data.map(map),
  });
  const abstracted = draft.abstracted.map((memory) => ({
    ...memory,
    reads: memory.reads.map(mapPort),
    namedWords: memory.namedWords.map(mapPort),
    writes: memory.writes.map((port) => ({ ...mapPort(port), enable: port.enable.map(map) })),
  }));

  let fine: Netlist | undefined;
  let whole: Netlist | undefined;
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
      fine ??= clock ? assemble(flat, true, reader, exact) : netlist;
      return fine;
    },
    abstracted,
    withMemories: () => {
      whole ??= abstracted.length > 0 ? assemble(exact(), !clock, reader, exact) : netlist;
      return whole;
    },
    reader,
  };
  return netlist;
}

/** A function that throws once loading has taken too long or too much memory. */
function watchLimits({ signal, deadline = Infinity }: LoadOptions, top: string): () => void {
  const before = process.memoryUsage.rss();
  return () => {
    signal?.throwIfAborted();
    if (performance.now() > deadline) throw new DOMException("the design was not loaded in time", "TimeoutError");
    if (process.memoryUsage.rss() - before <= MAX_LOAD_BYTES) return;
    throw new InputError(
      `${top}: loading it takes over ${MAX_LOAD_BYTES / 2 ** 20} MiB; make it smaller with -G or -D`,
    );
  };
}

/** `read_slang` is strict, and lacks a few things that `read_verilog` has, so that gets a try at what it refuses. */
async function read(sources: SourceSet, watch: Watch): Promise<RtlilDesign> {
  const slang = await findSlang(sources.yosys);
  if (!slang) return readWithVerilog(sources, watch);
  try {
    return await readWithSlang(sources, slang, watch);
  } catch (refusal) {
    if (!(refusal instanceof InputError)) throw refusal;
    const design = await readWithVerilog(sources, watch).catch((error) => {
      throw error instanceof InputError ? refusal : error;
    });
    return { ...design, reader: `${design.reader}, since read_slang says: ${refusal.message.split("\n")[0]}` };
  }
}

export async function netlistOf(sources: SourceSet, options: LoadOptions = {}): Promise<Netlist> {
  const { signal, abstractMemoryBits = Infinity } = options;
  let poll = watchLimits(options, sources.top);
  poll();
  const design = await read(sources, { signal, poll });
  const flattened = (mostBits: number): Flat => {
    const draft = elaborate(new Draft(sources, mostBits, () => poll()), design);
    refuseTestbenchCode(
      sources,
      draft.instances.map(({ module }) => module),
    );
    noteSynthesisGaps(draft);
    return flatten(draft);
  };
  let exact: Flat | undefined;
  return assemble(flattened(abstractMemoryBits), false, design.reader, () => {
    // What the caller has allocated since is not the loader's.
    poll = watchLimits(options, sources.top);
    exact ??= flattened(Infinity);
    return exact;
  });
}

/** Reads RTL as a transition system: one step an edge where one edge of one clock is all it uses, else fine-grained. */
export async function loadNetlist(request: RtlSources, options: LoadOptions = {}): Promise<Netlist> {
  return netlistOf(new SourceSet(request), options);
}
