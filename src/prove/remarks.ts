// What a report says beside its verdicts, in the user's names: all that was assumed, and signs that the claim is not
// the one that was meant.
import { FALSE } from "../aig/index.js";
import { staticWarnings } from "../automata/index.js";
import { counted, groupBy, signalPath } from "../base/index.js";
import { describeSource, unusedKeys, type Wire, wiresOf } from "../bind/index.js";
import { formatPlace } from "../diagram/index.js";
import type { ClockEdge, DesignSignal } from "../rtl/index.js";
import type { ProofPlan } from "./plan.js";
import { expressionsIn } from "./product/conditions.js";
import { parseFairness } from "./product/fairness.js";
import { type DesignBinding, shapesOf } from "./product/signals.js";
import type { Assumption, ProveResult } from "./results.js";

const describeEdge = ({ signal, edge }: ClockEdge): string => `${edge} ${signalPath(signal)}`;

/** The reset as written, with the path of each signal in it. */
function describeReset({ diagram, sources }: DesignBinding): string {
  const text = (diagram.written.reset ?? "").replace(/(?<![\w'$])[A-Za-z_][\w$.]*/g, (name) => {
    const source = sources.get(name);
    return source ? describeSource(source) : name;
  });
  return text.replaceAll("!!", "");
}

function resets({ product, environments }: ProofPlan): string[] {
  const { roles, hold, claim } = product;
  const { cycles, clocks } = hold;
  const byEdges = !roles.netlist.clock && clocks.length > 0;
  const times = cycles === 1 ? "once" : `${cycles} times`;
  const span = byEdges
    ? `until ${clocks.map(describeEdge).join(" and ")} ${clocks.length > 1 ? "have each" : "has"} come ${times}`
    : `for the first ${cycles === 1 ? "step" : counted(cycles, "step")}`;
  const ports = roles.buses.length > 0 ? roles.resets.map(describeSource) : [];
  const written = [...roles.proved, ...roles.assumed].filter((binding) => product.circuitOf(binding).reset !== FALSE);
  const all = [...written.map(describeReset), ...ports];
  const joined = roles.resets.map(describeSource).filter((reset) => all.includes(reset));
  return [
    ...(cycles > 0 ? all.map((reset) => `${reset} is true ${span}, and free after that`) : []),
    ...(environments.some(({ joinsResets }) => joinsResets)
      ? [`the resets ${joined.join(" and ")} always come together; --free-resets lifts this`]
      : []),
    ...(all.length > 0 && byEdges && !claim.freeResets
      ? ["a reset from the inputs, whenever it comes, lasts until each clock has seen it"]
      : []),
  ];
}

function assumedDiagrams(assumed: readonly DesignBinding[]): string[] {
  const subjectOf = ({ diagram: { party }, scope, bus }: DesignBinding): string =>
    `in ${bus ?? scope}, ${party ? `the ${party}` : "every run"}`;
  return [...groupBy(assumed, subjectOf)].map(
    ([subject, members]) => `${subject} obeys ${members.map(({ diagram }) => diagram.name).join(", ")}`,
  );
}

/** The inputs that the assumed rules of each bus are about. */
function assumedInputs({ product: { roles } }: ProofPlan): string[] {
  const ofBuses = groupBy(
    roles.assumed.filter(({ bus }) => bus !== undefined),
    ({ bus }) => bus,
  );
  const bound = [...ofBuses].map(([bus, members]) => {
    const wires = members.flatMap(({ diagram, sources }) =>
      [...sources].flatMap(([role, source]) => (diagram.ambient.has(role) ? [] : wiresOf(source))),
    );
    const inside = (path: string): string => path.replace(`${roles.netlist.top.name}.`, "");
    const isReset = (wire: Wire<DesignSignal>): boolean => roles.resets.some(({ signal }) => signal === wire.signal);
    const names = new Set(
      wires.filter((wire) => roles.signals.isInput(wire) && !isReset(wire)).map((wire) => inside(describeSource(wire))),
    );
    return `those rules of ${bus} bind only the inputs ${[...names].join(", ")}`;
  });
  const timed = roles.timedInputs.map(
    ({ name, clocks }) =>
      `the inputs of ${name} change only at ${[...new Set(clocks.map(describeEdge))].join(" or ")}, to values that keep its rules`,
  );
  return [...bound, ...timed];
}

export function listAssumptions(plan: ProofPlan, results: readonly ProveResult[] = []): Assumption[] {
  const { roles, claim } = plan.product;
  const { netlist, proved, assumed } = roles;
  const asksKnown = proved
    .flatMap(({ diagram }) => expressionsIn(diagram))
    .some((one) => one.kind === "call" && one.name === "known");
  const isLive = proved.some(({ diagram }) => diagram.mustFinish);
  const queues = [...proved, ...assumed].filter(
    (binding) => plan.product.circuitOf(binding).automaton.capacities.length > 0,
  );
  const limits = results.flatMap(({ outstanding }) => outstanding ?? []);
  const lists: [Assumption["kind"], readonly string[]][] = [
    ["design", netlist.assumptions],
    [
      "unknown",
      asksKnown ? ["each bit of the design is 0 or 1, so known() of it is true; only a dump can show an x"] : [],
    ],
    ["reset", resets(plan)],
    ["diagram", assumedDiagrams(assumed)],
    ["inputs", assumedInputs(plan)],
    ["clock", isLive && !netlist.clock ? ["no clock stops for good"] : []],
    ["fairness", isLive ? parseFairness(claim).map(({ text }) => text) : []],
    [
      "capacity",
      claim.assumeCapacity ? queues.map(({ diagram }) => `no queue of ${diagram.name} ever runs out of room`) : [],
    ],
    [
      "outstanding",
      limits.length > 0
        ? [
            `no rule counts more than ${Math.min(...limits)} requests outstanding, or beats before the last of a burst; beyond that, bugs were only sought (--outstanding N sets the limit)`,
          ]
        : [],
    ],
  ];
  return lists.flatMap(([kind, texts]) => [...new Set(texts)].map((text) => ({ kind, text })));
}

export function listWarnings(
  { product: { roles, claim }, diagrams }: ProofPlan,
  results: readonly ProveResult[],
): string[] {
  const given = claim.assume?.filter((item) => typeof item !== "string") ?? [];
  const own = claim.diagrams && [...claim.diagrams, ...given];
  const warnings = [...unusedKeys({ ...claim, diagrams: own }).map(({ message }) => message), ...roles.warnings];
  if (parseFairness(claim).length > 0 && !roles.proved.some(({ diagram }) => diagram.mustFinish)) {
    warnings.push("fairness has no effect, since no diagram to be proved says `must finish`");
  }
  for (const binding of [...roles.proved, ...roles.assumed].filter(({ protocol }) => !protocol)) {
    for (const { message, cure, place } of staticWarnings(binding, shapesOf(binding))) {
      warnings.push(`${formatPlace(place)}: ${message}; ${cure}`);
    }
  }
  for (const [position, { binding }] of diagrams.entries()) {
    const { diagram, sources, protocol } = binding;
    const wires = [...sources].flatMap(([name, source]) => (diagram.ambient.has(name) ? [] : wiresOf(source)));
    if (results[position].verdict !== "fail" || protocol || !wires.every((wire) => roles.signals.isInput(wire)))
      continue;
    const { name, party } = diagram;
    warnings.push(
      `${name} names only inputs of the design; if the environment obeys it, give --assume ${party ?? name}`,
    );
  }
  return [...new Set(warnings)];
}
