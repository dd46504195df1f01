import { FALSE } from "../../aig/index.js";
import { counted, signalPath } from "../../base/index.js";
import { describeSource } from "../../bind/index.js";
import { groupBy } from "../../diagram/index.js";
import type { Assumption } from "../results.js";
import { expressionsIn } from "./expressions.js";
import type { Product } from "./product.js";
import type { Bound } from "./roles.js";

/** The reset as written, with the path of each signal in it. */
function describeReset({ diagram, sources }: Bound): string {
  const text = (diagram.written.reset ?? "").replace(/(?<![\w'$])[A-Za-z_][\w$.]*/g, (name) => {
    const source = sources.get(name);
    return source ? describeSource(source) : name;
  });
  return text.replaceAll("!!", "");
}

function resets(product: Product): string[] {
  const { netlist, proved, assumed } = product.roles;
  const { cycles, clocks } = product.hold;
  const edges = clocks.map(({ signal, edge }) => `${edge} ${signalPath(signal)}`).join(" and ");
  const span =
    netlist.clock || clocks.length === 0
      ? `for the first ${cycles === 1 ? "step" : counted(cycles, "step")}`
      : `until ${edges} ${clocks.length > 1 ? "have each" : "has"} come ${cycles === 1 ? "once" : `${cycles} times`}`;
  const held = [...proved, ...assumed].filter((binding) => cycles > 0 && product.circuitOf(binding).abort !== FALSE);
  const lines = held.map((binding) => `${describeReset(binding)} is true ${span}, and free after that`);
  const hasReset = [...proved, ...assumed].some((binding) => product.circuitOf(binding).abort !== FALSE);
  const lasting = hasReset && !netlist.clock && clocks.length > 0;
  return lasting ? [...lines, "a reset from the inputs, whenever it comes, lasts until each clock has seen it"] : lines;
}

function diagrams(assumed: readonly Bound[]): string[] {
  const subjectOf = ({ diagram: { party }, scope, bus }: Bound): string =>
    `in ${bus ?? scope}, ${party ? `the ${party}` : "every run"}`;
  return [...groupBy(assumed, subjectOf)].map(
    ([subject, members]) => `${subject} obeys ${members.map(({ diagram }) => diagram.name).join(", ")}`,
  );
}

/** All that a proof takes for granted, for the user to read. */
export function listAssumptions(product: Product): Assumption[] {
  const { netlist, proved, assumed } = product.roles;
  const asksKnown = proved
    .flatMap(({ diagram }) => expressionsIn(diagram))
    .some((one) => one.kind === "call" && one.name === "known");
  const isLive = proved.some(({ diagram }) => diagram.mustFinish);
  const queues = [...proved, ...assumed].filter((binding) => product.circuitOf(binding).exceeded.length > 0);
  const lists: [Assumption["kind"], readonly string[]][] = [
    ["design", netlist.assumptions],
    [
      "unknown",
      asksKnown ? ["each bit of the design is 0 or 1, so known() of it is true; only a dump can show an x"] : [],
    ],
    ["reset", resets(product)],
    ["diagram", diagrams(assumed)],
    ["clock", isLive && !netlist.clock ? ["no clock stops for good"] : []],
    ["fairness", isLive ? product.fairness.map(({ text }) => text) : []],
    [
      "capacity",
      product.claim.assumeCapacity
        ? queues.map(({ diagram }) => `no queue of ${diagram.name} ever runs out of room`)
        : [],
    ],
  ];
  return lists.flatMap(([kind, texts]) => [...new Set(texts)].map((text) => ({ kind, text })));
}
