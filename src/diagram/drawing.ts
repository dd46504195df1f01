// A diagram as plain JSON that holds just what it takes to draw it, and the columns in which its labels stand.

import { Schedule } from "../base/index.js";
import type { Diagram, Level, Place, Wave } from "./model.js";
import { subexpressions } from "./model.js";
import { START } from "./order.js";

/** How a level is drawn: as a line, as a hatched "anything", or as a bus with its text. */
export type LevelShape = "low" | "high" | "any" | "value";

export interface DrawnWave {
  readonly name: string;
  /** It stands for `always` or `never` and its name. */
  readonly keyword?: "always" | "never";
  /** `done = valid && ready`, if the wave names an expression; or an `always` or `never` that is long. */
  readonly definition?: string;
  /** The signals that its expression reads. */
  readonly signals?: readonly string[];
  readonly points: readonly { readonly label: string; readonly shape: LevelShape; readonly text: string }[];
}

export interface DrawnDependency {
  readonly from: string;
  readonly to: string;
  /** `lower` and `upper` are decimal: steps if the diagram is clocked, otherwise femtoseconds. */
  readonly bounds?: { readonly text: string; readonly lower: string; readonly upper?: string };
}

/** What it takes to draw a diagram, as plain JSON, so that a saved report needs no `.rtd` file. */
export interface Drawing {
  readonly name: string;
  readonly text: string;
  readonly rule?: string;
  readonly clock?: { readonly signal: string; readonly edge: "posedge" | "negedge" };
  /** The statements that waves cannot show, such as `when go`. */
  readonly conditions: readonly string[];
  /** `start` first, and each label after all those that must precede it. */
  readonly labels: readonly string[];
  readonly waves: readonly DrawnWave[];
  readonly dependencies: readonly DrawnDependency[];
}

/** The key of a diagram in a report's `drawings`. */
export function drawingKey(place: Place): string {
  return `${place.file}:${place.line}:${place.column}${place.instance === undefined ? "" : `[${place.instance}]`}`;
}

function isBit(level: Level): boolean {
  return level.kind === "number" && level.value.unknown === 0n && level.value.value <= 1n && /^\d/.test(level.text);
}

/** A lane has room for a name of this length. */
const LONGEST_RULE_ON_LANE = 32;

function definitionOf({ name, keyword, place, points: [first] }: Wave): string | undefined {
  if (keyword) return name.length > LONGEST_RULE_ON_LANE ? `${keyword} ${name}` : undefined;
  const isOneLine = first.place.line === place.line;
  const head = place.text.slice(place.column - 1, isOneLine ? first.place.column - 1 : undefined).trimEnd();
  const definition = /^wave\s+(\w+\s*=[^=].*)/.exec(head)?.[1].replace(/\s+/g, " ");
  return definition && (isOneLine ? definition.replace(/ ?:$/, "") : `${definition} …`);
}

function drawnWave(wave: Wave): DrawnWave {
  const { name, points } = wave;
  const isLine = points.every(({ level }) => level.kind !== "number" || isBit(level));
  const shapeOf = (level: Level): LevelShape => {
    if (level.kind === "any") return "any";
    if (level.kind !== "number" || !isLine) return "value";
    return level.value.value === 0n ? "low" : "high";
  };
  return {
    name,
    keyword: wave.keyword,
    definition: definitionOf(wave),
    signals: [...new Set(subexpressions([wave.value]).flatMap((node) => (node.kind === "signal" ? node.name : [])))],
    points: points.map(({ label, level }) => ({ label, shape: shapeOf(level), text: level.text })),
  };
}

export function drawingOf(diagram: Diagram): Drawing {
  const { trigger, reset, tick } = diagram.written;
  const conditions = [
    trigger && `when ${trigger}`,
    reset && `reset ${diagram.resetIsAsync ? "async " : ""}${reset}`,
    ...diagram.takes.map(({ name, text, label }) => `take $${name} = ${text}${label === START ? "" : ` @${label}`}`),
    tick && `tick ${tick}`,
    diagram.mode !== "weak" && `mode ${diagram.mode}`,
    diagram.mustFinish && "must finish",
    diagram.party && `by ${diagram.party}`,
  ];
  return {
    name: diagram.name,
    text: diagram.text,
    rule: diagram.rule,
    clock: diagram.clock && { signal: diagram.clock.signal, edge: diagram.clock.edge },
    conditions: conditions.flatMap((condition) => condition || []),
    labels: diagram.labels,
    waves: diagram.waves.map(drawnWave),
    dependencies: diagram.dependencies.map(({ from, to, bounds }) => ({
      from,
      to,
      bounds: bounds && { text: bounds.text, lower: String(bounds.lower), upper: bounds.upper?.toString() },
    })),
  };
}

/** One run of a diagram, in columns. In a clocked diagram a column is a step, but for the gaps. */
export interface Columns {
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
export function placeLabels(drawing: Drawing): Columns {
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

/** A point that was written with no label has one like `ack#1`, which means nothing to a reader. */
export function isWritten(label: string): boolean {
  return !label.includes("#");
}
