import type { Extension, Unpictured } from "../wavedrom/index.js";
import type { Drawing, DrawnWave } from "./drawing.js";
import { type Layout, layOut } from "./layout.js";
import { isWritten } from "./scene.js";

const LETTERS = "abcdefghijklmnopqrstuvwxyzαβγδεζηθικλμνξπρστυφχψω";
const FIRST_IDEOGRAPH = 0x4e00;
const SHAPES = { low: "0", high: "1", any: "x", value: "=" };

/** A node is one character, and WaveDrom hides capitals. */
function nodeName(index: number): string {
  return LETTERS[index] ?? String.fromCharCode(FIRST_IDEOGRAPH + index);
}

function blankWave({ columns, gaps }: Layout): string[] {
  return Array.from({ length: columns }, (_, column) => (gaps.includes(column) ? "|" : "."));
}

function laneOf(
  { name, points }: DrawnWave,
  layout: Layout,
  nodes: ReadonlyMap<string, string>,
  isFirst: boolean,
): object {
  const wave = blankWave(layout);
  const node = wave.map(() => ".");
  const changes = points.filter(({ text }, index) => text !== points[index - 1]?.text);
  const columnOf = (label: string): number => layout.columnOf.get(label) ?? 0;
  for (const { label, shape } of changes) wave[columnOf(label)] = SHAPES[shape];
  for (const { label } of points.slice(isFirst ? 0 : 1)) node[columnOf(label)] = nodes.get(label) ?? ".";
  const data = changes.filter(({ shape }) => shape === "value").map(({ text }) => text);
  return { name, wave: wave.join(""), data: data.length > 0 ? data : undefined, node: node.join("") };
}

function jsonList(items: readonly unknown[], indent: string): string {
  return items.length === 0
    ? "[]"
    : `[\n${items.map((item) => `${indent}  ${JSON.stringify(item)}`).join(",\n")}\n${indent}]`;
}

/** WaveDrom's JSON for a diagram. The key `rtd`, which WaveDrom ignores, lets `rtd import` restore the rest. */
export function waveDromOf(drawing: Drawing, { heads, statements }: Unpictured): string {
  const layout = layOut(drawing);
  const startsArrow = drawing.dependencies.some(({ from }) => from === drawing.labels[0]);
  const named = drawing.labels.slice(startsArrow ? 0 : 1).filter(isWritten);
  const nodes = new Map(named.map((label, index) => [label, nodeName(index)]));
  const lanes = drawing.waves.map((wave, index) => ({
    ...laneOf(wave, layout, nodes, index === 0),
    rtd: /^\w+$/.test(heads[index]) ? undefined : heads[index],
  }));
  const { clock } = drawing;
  const clockLane = clock && { name: clock.signal, wave: [clock.edge[0], ...blankWave(layout).slice(1)].join("") };
  const edges = drawing.dependencies.map(({ from, to, bounds }) =>
    `${nodes.get(from)}~>${nodes.get(to)} ${bounds?.text ?? ""}`.trimEnd(),
  );
  const labels: Extension["labels"] = Object.fromEntries([...nodes].map(([label, node]) => [node, label]));
  const legend = [...nodes].map(([label, node]) => `${node}: ${label}`).join(", ");
  return `{
  "signal": ${jsonList([...(clockLane ? [clockLane] : []), ...lanes], "  ")},
  "edge": ${jsonList(edges, "  ")},
  "head": ${JSON.stringify({ text: drawing.name })},
  "foot": ${JSON.stringify({ text: legend })},
  "config": {"hscale":2},
  "rtd": {
    "name": ${JSON.stringify(drawing.name)},
    "labels": ${JSON.stringify(labels)},
    "statements": ${jsonList(statements, "    ")}
  }
}
`;
}
