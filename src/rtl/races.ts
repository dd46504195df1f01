// Races between clocked blocks. With `<=` and one clock, every block reads the values from before the edge. But a block
// may also see the new value of a variable that another assigns with `=`, and one whose clock comes from a flip-flop
// may see the new value of any that changed on the same edge. The order is the simulator's, so here it is a free choice.
import { copier, type Literal, markCone, nodeOf, TRUE } from "../aig/index.js";
import { cached, groupBy } from "../base/index.js";
import type { Graph } from "./nets.js";

/** The registers that the same blocks assign on one clock, in the literals of the flat graph. */
interface Group {
  readonly blocks: readonly string[];
  readonly clock: Literal;
  readonly latches: readonly Literal[];
}

export interface RacingRegister extends Group {
  readonly path: string;
  readonly isBlocking: boolean;
}

/** Lets each flip-flop's next value depend on the old or the new value of each register that it races with. */
export function addRaces(graph: Graph, registers: readonly RacingRegister[]): void {
  const { aig } = graph;
  const owners = new Map(registers.flatMap((register) => register.latches.map((latch) => [latch, register] as const)));
  const registersUnder = (roots: readonly Literal[]): Set<RacingRegister> => {
    const cone = markCone(aig, roots, false);
    return new Set(registers.filter(({ latches }) => latches.some((latch) => cone[nodeOf(latch)])));
  };
  const clocks = new Set(registers.map(({ clock }) => clock));
  const isDerived = (clock: Literal): boolean =>
    clock > TRUE && !graph.leafOf(clock) && registersUnder([clock]).size > 0;
  const derived = new Set([...clocks].filter(isDerived));
  if (derived.size === 0 && !registers.some(({ isBlocking }) => isBlocking)) return;

  const races = (writer: RacingRegister, reader: Group): boolean =>
    (derived.has(reader.clock) && writer.clock !== reader.clock) ||
    (writer.isBlocking && reader.blocks.some((block) => !writer.blocks.includes(block)));
  const keyOf = ({ blocks, clock }: Group): string => `${clock} ${blocks}`;
  const nextOf = (latch: Literal): Literal => aig.latches[aig.indexOf(nodeOf(latch))].next;
  const groups = groupBy(registers, keyOf);
  const visited = new Set<string>();

  // Writers go first, so that a value can run through a whole chain of blocks on one edge.
  const visit = (key: string): void => {
    if (visited.has(key)) return;
    visited.add(key);
    const members = groups.get(key) ?? [];
    const latches = members.flatMap((register) => register.latches);
    const isRival = (writer: RacingRegister): boolean => keyOf(writer) !== key && races(writer, members[0]);
    const rivals = new Set([...registersUnder(latches.map(nextOf))].filter(isRival));
    if (rivals.size === 0) return;
    for (const rival of rivals) visit(keyOf(rival));
    const choices = new Map<RacingRegister, Literal>();
    const copy = copier(aig, aig, (leaf) => {
      const writer = owners.get(leaf);
      if (!writer || !rivals.has(writer)) return leaf;
      const isLate = cached(choices, writer, () =>
        graph.addLeaf({ kind: "race", name: writer.path, place: undefined }),
      );
      return aig.mux(isLate, nextOf(leaf), leaf);
    });
    const nexts = latches.map((latch) => copy(nextOf(latch)));
    for (const [at, latch] of latches.entries()) aig.setNext(latch, nexts[at]);
  };
  for (const key of groups.keys()) visit(key);
}
