import { hasClockMarks } from "./clock.js";
import { readEdgeBounds, writeBounds } from "./edge-bounds.js";
import type { Draft, Extension, Lane, Notes, Sheet } from "./model.js";
import { signalOf } from "./names.js";
import { ANY, lineLevel } from "./tracks.js";

function pointsOf({ marks, nodes }: Lane, labelOf: (node: string) => string): string[] {
  const nodeAt = new Map(nodes.map(({ time, character }) => [time, character]));
  let level = ANY.text;
  return marks.flatMap(({ time, character, data }, index) => {
    const changes = !/[.|]/.test(character);
    if (changes) level = data ?? lineLevel(character).text;
    const node = index > 0 ? nodeAt.get(time) : undefined;
    if (node) return `${level}@${labelOf(node)}`;
    return changes || index === 0 ? level : [];
  });
}

/** Reads a file from `rtd render`, in which only nodes and edges tie changes together, and columns mean nothing. */
export function draftFromRendering({ lanes, edges }: Sheet, { labels, statements }: Extension, notes: Notes): Draft {
  const labelOf = (node: string): string => (Object.hasOwn(labels, node) ? labels[node] : node);
  const waves = lanes
    .filter((lane) => lane.marks.length > 0 && !hasClockMarks(lane))
    .map((lane) => ({ head: lane.head ?? signalOf(lane.name, notes), points: pointsOf(lane, labelOf) }));
  const dependencies = edges.map(({ from, to, label, text }) => {
    const bounds = readEdgeBounds(label);
    if (label && !bounds) notes.add(`the text of edge \`${text}\` was left out: it gives no bounds`);
    return `${labelOf(from)} -> ${labelOf(to)}${bounds ? ` ${writeBounds(bounds)}` : ""}`;
  });
  return { statements, waves, dependencies };
}
