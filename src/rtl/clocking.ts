import { FALSE, type Literal, markCone, nodeOf, not, TRUE } from "../aig/index.js";
import type { Flat } from "./flatten.js";
import { type Graph, refuseLoop } from "./graph.js";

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
  if (registers.some((variable) => variable.levelSensitive)) return undefined;
  const wires = draft.signals.flatMap((signal) => signal.bits.map(map)).filter((bit) => nodeOf(bit) !== nodeOf(clock));
  const data = [...wires, ...graph.aig.latches.map((latch) => latch.next), ...draft.constraints.map(map)];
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
