// Small random state machines that more or less follow a diagram, and an exhaustive search of their runs.
// The search judges runs with the naive reading of the language, and shares nothing with `src`.
import { widthOf } from "../reference/expression.js";
import { randomDiagram } from "../reference/random-diagram.js";
import { judge, signalsOf } from "../reference/semantics.js";

const STATES = 16;
const MOST_NODES = 1500;
const INPUTS = ["clk", "rst", "rst_n", "free"];

/** State 0 is idle, and state `n + 1` is step `n` of the diagram's schedule. A few faults and detours are then added. */
export function randomMachine(dice) {
  const diagram = randomDiagram(dice, {
    clocked: true,
    edge: "posedge",
    widths: [1, 1, 2],
    labels: 3,
    expressions: false,
  });
  const { schedule, waves } = diagram;
  const outputs = signalsOf(diagram).filter(({ name }) => !INPUTS.includes(name));
  const last = Math.max(...Object.values(schedule));
  const variables = { u: dice.pick("01"), v: dice.pick("01") };
  const valuesAt = (step) => {
    const levels = waves.map(({ points, source, drive, value }) => {
      const { bits, variable } = points.findLast(({ label }) => schedule[label] <= Math.max(step, 0));
      return [source, drive(bits ?? variables[variable]?.padStart(widthOf(value), "0") ?? dice.bits(widthOf(value)))];
    });
    return { ...Object.fromEntries(levels), go: step === 0 ? "1" : "0", en: "1" };
  };
  const states = dice.times(STATES, (n) => ({
    values: valuesAt(n <= last + 1 ? n - 1 : -1),
    next: n === 0 ? [0, 1] : n <= last ? [n + 1, n + 1] : [0, dice.pick([0, 1])],
  }));
  let spare = last + 2;
  for (let faults = dice.between(0, 3); faults > 0; faults--) {
    const at = dice.between(1, last + 1);
    const { name } = dice.pick(outputs);
    const flipped = (values) => ({ ...values, [name]: dice.flip(values[name]) });
    dice.either(
      () => (states[at].next[1] = at),
      () => (states[at].next[1] = at),
      () => (states[at].next[1] = dice.between(0, last + 1)),
      () => (states[at].values.en = "0"),
      () => (states[at].values.go = "1"),
      () => {
        states[spare] = { values: flipped(states[at].values), next: [...states[at].next] };
        states[at - 1].next[at === 1 ? 0 : 1] = spare++;
      },
    );
  }
  const reset = signalsOf(diagram).find(({ name }) => name.startsWith("rst"))?.name;
  return { diagram, outputs, states, reset };
}

/** The machine's logic, with `prefix` before its own names. */
export function printMachine({ outputs, states, reset }, prefix) {
  const state = `${prefix}state`;
  const table = (entry) => `${states.map((one, n) => `${state} == ${n} ? ${entry(one)} : `).join("")}0`;
  const cleared = { rst: "rst ? 0 : ", rst_n: "!rst_n ? 0 : " }[reset] ?? "";
  return [
    `reg [3:0] ${state}${reset ? "" : " = 0"};`,
    `always @(posedge clk) ${state} <= ${cleared}${table(({ next }) => `(free ? ${next[1]} : ${next[0]})`)};`,
    ...outputs.map(
      ({ name, width }) => `wire [${width - 1}:0] ${prefix}${name} = ${table(({ values }) => `'b${values[name]}`)};`,
    ),
  ].join("\n");
}

function dumpOf(steps) {
  const moments = steps.flatMap((values, n) =>
    ["0", "1"].map((clk, half) => ({ time: 2 * n + half, values: { ...values, clk } })),
  );
  return { moments };
}

/** All of a diagram's past that its future can depend on, or `undefined` once it has failed. */
function summarise(diagram, steps) {
  const { run, transactions } = judge(diagram, dumpOf(steps));
  if (transactions.some(({ outcome }) => outcome === "failed")) return undefined;
  const bounds = diagram.dependencies.flatMap(({ bounds }) => (bounds ? [bounds.lower, bounds.upper] : []));
  const far = Math.max(0, ...bounds.filter(Number.isFinite)) + 1;
  const ordering = (placed) =>
    [...placed].map(([label, at]) => [label, [...placed.values()].filter((other) => other <= at).length]);
  const keyOf = ({ placed, variables }) => {
    const ages = [...placed.values()].map((at) => Math.min(far, run.distance(at, steps.length)));
    return JSON.stringify([ordering(placed), ages, [...variables]]);
  };
  const open = new Map(transactions.filter(({ outcome }) => outcome === "open").map((one) => [one.first, keyOf(one)]));
  const model = diagram.mode === "strong" && transactions.find(({ outcome }) => outcome === "passed");
  const key = [[...new Set(open.values())].sort(), model && ordering(model.placed), steps.at(-1).go, steps.at(-1).free];
  return { open, key: JSON.stringify(key), ended: transactions.some(({ outcome }) => outcome === "passed") };
}

function hasFairCycle(edges) {
  const reaches = (from, goal) => {
    const seen = new Set([from]);
    for (const node of seen) for (const { to } of edges.get(node) ?? []) seen.add(to);
    return seen.has(goal);
  };
  return [...edges].some(([from, list]) => list.some(({ to, fair }) => fair && reaches(to, from)));
}

/**
 * The verdict by breadth-first search, with the length of a shortest failure; `undefined` if there are too many nodes.
 * `assumed` is a diagram about the input `free`, and with `fair` that input is 1 again and again.
 */
export function searchMachine({ diagram, states, reset }, { assumed, fair }) {
  const starts = reset ? [...states.keys()] : [0];
  const queue = starts.map((state) => ({ state, steps: [], key: "", open: new Map() }));
  const known = new Set();
  const staying = new Map();
  let ended = false;
  for (const node of queue) {
    if (queue.length > MOST_NODES) return undefined;
    for (const resets of reset ? (node.steps.length === 0 ? [1] : [0, 1]) : [0]) {
      for (const free of [0, 1]) {
        const steps = [
          ...node.steps,
          { ...states[node.state].values, free: `${free}`, rst: `${resets}`, rst_n: `${1 - resets}` },
        ];
        const environment = assumed ? summarise(assumed, steps) : { key: "" };
        if (!environment) continue;
        const own = summarise(diagram, steps);
        if (!own) return { verdict: "fail", steps: steps.length };
        ended ||= own.ended;
        const state = resets ? 0 : states[node.state].next[free];
        const key = `${state} ${own.key} ${environment.key}`;
        for (const [first, before] of [...node.open].filter(([each]) => own.open.has(each))) {
          const edge = { to: key + own.open.get(first), fair: !fair || free === 1 };
          staying.set(node.key + before, [...(staying.get(node.key + before) ?? []), edge]);
        }
        if (!known.has(key)) queue.push({ state, steps, key, open: own.open });
        known.add(key);
      }
    }
  }
  if (diagram.mustFinish && hasFairCycle(staying)) return { verdict: "fail" };
  return { verdict: ended ? "proved" : "vacuous" };
}
