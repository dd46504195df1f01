import { Schedule } from "../base/index.js";
import type { Drawing } from "./drawing.js";

/** One run of a diagram, in columns. In a clocked diagram a column is a step, but for the gaps. */
export interface Layout {
  readonly columns: number;
  readonly columnOf: ReadonlyMap<string, number>;
  /** Columns that stand for any number of steps, or for more than can be drawn. */
  readonly gaps: readonly number[];
}

const LONGEST_TO_SCALE = 6n;
const GAP_COLUMNS = 2;

function schedule(drawing: Drawing): Schedule {
  const times = new Schedule();
  for (const { points } of drawing.waves) {
    for (let index = 1; index < points.length; index++)
      times.tryBound(points[index - 1].label, points[index].label, 1n);
  }
  for (const { from, to, bounds } of drawing.dependencies) times.tryBound(from, to, bounds ? 0n : 1n);
  // Under `tick`, bounds do not count steps, so some may not fit; the order above holds all the same.
  for (const { from, to, bounds } of drawing.dependencies) {
    if (bounds) times.tryBound(from, to, BigInt(bounds.lower), bounds.upper ? BigInt(bounds.upper) : undefined);
  }
  // The rest is taste: arrows have a length, and labels share a column only if they must.
  for (const { from, to } of drawing.dependencies) times.tryBound(from, to, 1n);
  for (const [index, label] of drawing.labels.entries()) {
    const earlier = drawing.labels.slice(0, index).sort((a, b) => Number(times.timeOf(a) - times.timeOf(b)));
    for (const other of earlier) {
      if (times.timeOf(other) === times.timeOf(label) && !times.tryBound(other, label, 1n)) {
        times.tryBound(label, other, 1n);
      }
    }
  }
  return times;
}

/** Gives each label a column, so that the picture shows a run that meets the diagram. */
export function layOut(drawing: Drawing): Layout {
  const times = schedule(drawing);
  const moments = [...new Set(drawing.labels.map((label) => times.timeOf(label)))].sort((a, b) => Number(a - b));
  const exact = drawing.dependencies.filter(({ bounds }) => bounds && bounds.lower === bounds.upper);
  const columnAt = new Map([[moments[0], 0]]);
  const gaps: number[] = [];
  let column = 0;
  for (const [index, moment] of moments.slice(1).entries()) {
    const distance = moment - moments[index];
    const fixed = exact.some(({ from, to }) => times.timeOf(from) < moment && moment <= times.timeOf(to));
    const toScale = drawing.clock && fixed && distance <= LONGEST_TO_SCALE;
    column += toScale ? Number(distance) : GAP_COLUMNS;
    if (drawing.clock && !toScale) gaps.push(column - 1);
    columnAt.set(moment, column);
  }
  const columnOf = new Map(drawing.labels.map((label) => [label, columnAt.get(times.timeOf(label)) ?? 0]));
  return { columns: column + 1, columnOf, gaps };
}
