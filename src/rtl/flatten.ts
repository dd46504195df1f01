import { type Literal, markCone, nodeOf } from "../aig/index.js";
import { InputError } from "../base/index.js";
import type { Draft, Variable } from "./draft.js";
import { type Inlined, inline } from "./graph.js";

/** The draft with its nets inlined. `map` takes the draft's literals. */
export interface Flat extends Inlined {
  readonly draft: Draft;
  /** The variables that are not mere temporaries. */
  readonly registers: readonly Variable[];
  /** In the flat graph's literals. */
  readonly ticks: readonly { readonly tick: Literal; readonly clock: Literal }[];
}

const latchesOf = (variable: Variable): Literal[] => Object.values(variable.latches);

function inlineNets(draft: Draft, roots: readonly Literal[]): Inlined {
  const first = inline(draft.nets, "cut");
  for (const root of roots) first.map(root);
  if (!first.graph.aig.inputs.some((input) => first.graph.leafOf(input)?.kind === "cut")) return first;
  const second = inline(first.graph, "refuse");
  const map = (literal: Literal): Literal => second.map(first.map(literal));
  for (const root of roots) map(root);
  return { graph: second.graph, map };
}

/** Refuses true loops and conflicting drivers, and tells registers from temporaries. */
export function flatten(draft: Draft): Flat {
  const { signals, variables, constraints } = draft;
  const conflicts = draft.nets.settle();
  const { graph, map } = inlineNets(draft, [
    ...draft.ports.map((port) => port.literal),
    ...variables.flatMap(latchesOf),
    ...signals.flatMap((signal) => signal.bits),
    ...[...draft.ticks].flat(),
    ...constraints,
  ]);
  // A loop index is assigned with `=`, perhaps by several blocks, and nothing reads what it held before.
  const doubtful = new Set(variables.filter((variable) => variable.mayBeTemporary).map((variable) => variable.signal));
  const observed = signals.filter((signal) => !doubtful.has(signal));
  const roots = [
    ...observed.flatMap(({ bits, direction }) => (direction ? bits : bits.filter((net) => !conflicts.has(net)))),
    ...variables.filter((variable) => !variable.mayBeTemporary).flatMap((variable) => variable.signal?.bits ?? []),
    ...draft.ticks.keys(),
    ...constraints,
  ];
  const live = markCone(graph.aig, roots.map(map));
  const isLive = (literal: Literal): boolean => live[nodeOf(map(literal))] === 1;
  for (const input of graph.aig.inputs) {
    const leaf = graph.leafOf(input);
    if (leaf?.kind !== "conflict" || !live[nodeOf(input)]) continue;
    throw new InputError(`${leaf.place ?? draft.sources.top}: ${leaf.name || "a wire"} has more than one driver`);
  }
  const registers = variables.filter((variable) => !variable.mayBeTemporary || latchesOf(variable).some(isLive));
  const ticks = [...draft.ticks].map(([clock, tick]) => ({ tick: map(tick), clock: map(clock) }));
  return { draft, graph, map, registers, ticks };
}
