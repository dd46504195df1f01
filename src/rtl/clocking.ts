// From a draft to a transition system: its nets are inlined, and its clock edges are given a meaning in steps.
import { FALSE, type Literal, markCone, nodeOf, not, TRUE } from "../aig/index.js";
import { InputError } from "../base/index.js";
import type { Draft, Register } from "./draft.js";
import { type Graph, type Inlined, inline, refuseLoop } from "./nets.js";
import { addRaces } from "./races.js";

/** The draft with its nets inlined. `map` takes the draft's literals. */
export interface Flat extends Inlined {
  readonly draft: Draft;
  /** The variables that are not mere temporaries. */
  readonly registers: readonly Register[];
  /** In the flat graph's literals. */
  readonly ticks: readonly { readonly tick: Literal; readonly clock: Literal }[];
}

const latchesOf = (register: Register): Literal[] => Object.values(register.latches);

/** Every literal of the ports of the memories that are left out. */
function memoryPorts({ abstracted }: Draft): Literal[] {
  return abstracted.flatMap(({ reads, writes }) => [
    ...[...reads, ...writes].flatMap(({ active, index, data }) => [active, ...index, ...data]),
    ...writes.flatMap(({ enable }) => enable),
  ]);
}

function inlineNets(draft: Draft, roots: readonly Literal[]): Inlined {
  const first = inline(draft.nets, "cut", draft.poll);
  for (const root of roots) first.map(root);
  if (!first.graph.aig.inputs.some((input) => first.graph.leafOf(input)?.kind === "cut")) return first;
  const second = inline(first.graph, "refuse", draft.poll);
  const map = (literal: Literal): Literal => second.map(first.map(literal));
  for (const root of roots) map(root);
  return { graph: second.graph, map };
}

/** Refuses true loops and conflicting drivers, tells registers from temporaries, and adds their races. */
export function flatten(draft: Draft): Flat {
  const { signals, registers: variables, constraints } = draft;
  const ports = memoryPorts(draft);
  const conflicts = draft.nets.settle();
  const { graph, map } = inlineNets(draft, [
    ...draft.ports.map((port) => port.literal),
    ...variables.flatMap(latchesOf),
    ...signals.flatMap((signal) => signal.bits),
    ...[...draft.ticks].flat(),
    ...constraints,
    ...ports,
  ]);
  // A loop index is assigned with `=`, perhaps by several blocks, and nothing reads what it held before.
  const doubtful = new Set(variables.filter((variable) => variable.mayBeTemporary).map((variable) => variable.signal));
  const observed = signals.filter((signal) => !signal.isField && !doubtful.has(signal));
  const roots = [
    ...observed.flatMap(({ bits, direction }) => (direction ? bits : bits.filter((net) => !conflicts.has(net)))),
    ...variables
      .filter((variable) => !variable.mayBeTemporary)
      .flatMap((variable) => variable.signal?.bits ?? latchesOf(variable)),
    ...draft.ticks.keys(),
    ...constraints,
    ...ports,
  ];
  const live = markCone(graph.aig, roots.map(map));
  const isLive = (literal: Literal): boolean => live[nodeOf(map(literal))] === 1;
  for (const input of graph.aig.inputs) {
    const leaf = graph.leafOf(input);
    if (leaf?.kind !== "conflict" || !live[nodeOf(input)]) continue;
    throw new InputError(`${leaf.place ?? draft.sources.top}: ${leaf.name || "a wire"} has more than one driver`);
  }
  const registers = variables.filter((variable) => !variable.mayBeTemporary || latchesOf(variable).some(isLive));
  const flipFlops = registers.flatMap((register) =>
    register.clock === "level"
      ? []
      : { ...register, clock: map(register.clock), latches: latchesOf(register).map(map) },
  );
  addRaces(graph, flipFlops);
  const ticks = [...draft.ticks].map(([clock, tick]) => ({ tick: map(tick), clock: map(clock) }));
  return { draft, graph, map, registers, ticks };
}

/** A copy of the flat graph in which every tick has a definition. */
export interface Clocking {
  readonly graph: Graph;
  /** The literal on whose rising edge every step ends, if there is one. */
  readonly clock: Literal | undefined;
  /** For each input that became a latch, the new input that gives its next value. */
  readonly ahead: ReadonlyMap<Literal, Literal>;
}

/** The top module's input on one edge of which all state changes, provided that nothing else reads it. */
export function soleClock({ draft, graph, map, registers, ticks }: Flat): Literal | undefined {
  const clocks = new Set(ticks.map(({ clock }) => clock).filter((clock) => clock > TRUE));
  const [clock] = clocks;
  if (clocks.size !== 1 || graph.leafOf(clock)?.kind !== "port") return undefined;
  if (registers.some(({ clock }) => clock === "level")) return undefined;
  const wires = draft.signals.flatMap((signal) => signal.bits.map(map)).filter((bit) => nodeOf(bit) !== nodeOf(clock));
  const data = [
    ...wires,
    ...graph.aig.latches.map((latch) => latch.next),
    ...[...draft.constraints, ...memoryPorts(draft)].map(map),
  ];
  return markCone(graph.aig, data, false)[nodeOf(clock)] ? undefined : clock;
}

export function stepPerEdge(flat: Flat, clock: Literal): Clocking {
  const graph = flat.graph.clone();
  for (const entry of flat.ticks) graph.define(entry.tick, entry.clock === clock ? TRUE : FALSE);
  graph.define(clock, FALSE);
  return { graph, clock, ahead: new Map() };
}

/**
 * A register loads when its clock is 0 now and 1 on the next step. To see the next step, each input that a clock
 * depends on is held in a latch and chosen a step ahead. So no register needs a shadow copy of its data.
 */
export function stepPerChange(flat: Flat): Clocking {
  const graph = flat.graph.clone();
  const { aig } = graph;
  const ahead = new Map<Literal, Literal>();
  const nextOfLeaf = (literal: Literal): Literal => {
    const leaf = graph.leafOf(literal);
    if (!leaf) return aig.latches[aig.indexOf(nodeOf(literal))].next;
    const input = graph.addLeaf(leaf);
    const latch = aig.addLatch(undefined);
    aig.setNext(latch, input);
    graph.define(literal, latch);
    ahead.set(literal, input);
    return input;
  };
  const onNextStep = flat.graph.copier(aig, nextOfLeaf, (loop) => refuseLoop(graph, loop));
  for (const { tick, clock } of flat.ticks) graph.define(tick, aig.and(not(clock), onNextStep(clock)));
  return { graph, clock: undefined, ahead };
}
