// Races between clocked blocks. With `<=` and one clock, every block reads the values from before the edge. But a block
// may also see the new value of a variable that another assigns with `=`, and one whose clock comes from a flip-flop
// may see the new value of any that changed with that flip-flop. The order is the simulator's, so here it is a free choice.
import { type Aig, copier, FALSE, type Literal, markCone, nodeOf, not, TRUE } from "../aig/index.js";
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

/** The literal, simplified by what follows at once from `fact`. A clock gate's latch is shut while its clock is 1. */
function given(aig: Aig, fact: Literal, literal: Literal): Literal {
  const known = new Set<Literal>();
  const learn = (truth: Literal): void => {
    if (!aig.isGate(nodeOf(truth))) known.add(truth);
    else if (truth === 2 * nodeOf(truth)) [aig.left(nodeOf(truth)), aig.right(nodeOf(truth))].forEach(learn);
  };
  learn(fact);
  const copy = copier(aig, aig, (leaf) => (known.has(leaf) ? TRUE : known.has(not(leaf)) ? FALSE : leaf));
  return copy(fact) === fact ? literal : given(aig, copy(fact), copy(literal));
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
  /** The clocks at whose edge a flip-flop may change and so make this one rise. */
  const causesOf = (clock: Literal): Literal[] => {
    const candidates = groupBy(registersUnder([clock]), (register) => register.clock);
    return [...candidates].flatMap(([cause, own]) => {
      const live = registersUnder([given(aig, cause, clock)]);
      return own.some((register) => live.has(register)) ? cause : [];
    });
  };
  const earlier = new Map(Array.from(clocks, (clock) => [clock, new Set(graph.leafOf(clock) ? [] : causesOf(clock))]));
  for (const causes of earlier.values()) {
    for (const cause of causes) for (const further of earlier.get(cause) ?? []) causes.add(further);
  }
  if (!registers.some(({ isBlocking, clock }) => isBlocking || earlier.get(clock)?.size)) return;

  const races = (writer: RacingRegister, reader: Group): boolean =>
    earlier.get(reader.clock)?.has(writer.clock) ||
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
