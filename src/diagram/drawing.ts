// A diagram as plain JSON that holds just what it takes to draw it. Reports carry these.
import type { Diagram, Level, Place, Wave } from "./model.js";
import { subexpressions } from "./model.js";
import { START } from "./order.js";

/** How a level is drawn: as a line, as a hatched "anything", or as a bus with its text. */
export type LevelShape = "low" | "high" | "any" | "value";

export interface DrawnWave {
  readonly name: string;
  /** It stands for `always` or `never` and its name. */
  readonly keyword?: "always" | "never";
  /** `done = valid && ready`, if the wave names an expression. */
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

function definitionOf({ place, points: [first] }: Wave): string | undefined {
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
