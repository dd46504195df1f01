import { nodeOf } from "../aig/index.js";
import type { Draft } from "./draft.js";
import type { Graph, Leaf } from "./graph.js";
import type { Netlist } from "./model.js";

const FREE_VALUES: Partial<Record<Leaf["kind"], string>> = {
  x: "an x in the RTL is a free value",
  z: "a wire that floats, or is driven both ways, has a free value",
  range: "a select out of range, or a division by 0, gives a free value",
  undriven: "an undriven wire has a free value",
  conflict: "an unread variable with several drivers has a free value",
};

function listed(subjects: Iterable<string>): string {
  const all = [...new Set(subjects)];
  return all.length > 4 ? `${all.slice(0, 3).join(", ")} and ${all.length - 3} more` : all.join(", ");
}

export function listAssumptions(draft: Draft, graph: Graph, netlist: Pick<Netlist, "clock" | "registers">): string[] {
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
