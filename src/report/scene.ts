// What a picture shows, in columns and lanes: a diagram, or the steps of a dump around a failure.

import { formatDigits, formatTime } from "../base/index.js";
import type { Failure, Waveform } from "../check/index.js";
import type { Drawing, DrawnDependency, LevelShape } from "../diagram/index.js";
import { isWritten, placeLabels } from "../diagram/index.js";

export interface Segment {
  readonly from: number;
  readonly to: number;
  readonly shape: LevelShape | "unknown";
  readonly text: string;
}

export interface Lane {
  readonly name: string;
  readonly hint?: string;
  readonly segments: readonly Segment[];
  /** The columns at which a label stands on this lane. */
  readonly dots: readonly number[];
  readonly broken: boolean;
}

/** Something that runs from the start of one column to the start of another. A guide has no length. */
export interface Span {
  readonly from: number;
  readonly to: number;
  readonly text: string;
  readonly broken: boolean;
}

/** A picture of waves, in columns: a diagram, or a stretch of a dump. */
export interface Scene {
  readonly description: string;
  readonly columns: number;
  readonly clock?: { readonly signal: string; readonly edge: "posedge" | "negedge"; readonly gaps: readonly number[] };
  readonly lanes: readonly Lane[];
  readonly guides: readonly Span[];
  readonly arrows: readonly Span[];
  /** The time of each column. */
  readonly times?: readonly string[];
  readonly failing?: number;
}

const STEPS_BEFORE = 4;
const STEPS_AFTER = 2;

type Part = Failure["part"];

function isBroken({ from, to, bounds }: DrawnDependency, part: Part): boolean {
  if (part?.kind !== "dependency" || !part.labels.includes(from) || !part.labels.includes(to)) return false;
  return bounds ? part.name.endsWith(bounds.text) : !/[\])]$/.test(part.name);
}

function guidesOf(columnOf: Iterable<readonly [string, number]>, part: Part): Span[] {
  const guides = new Map<number, Span>();
  for (const [label, column] of columnOf) {
    const other = guides.get(column);
    const text = [other?.text, isWritten(label) && label].filter(Boolean).join(", ");
    const broken = Boolean(other?.broken || (part?.kind !== "wave" && part?.labels.includes(label)));
    if (text || broken) guides.set(column, { from: column, to: column, text, broken });
  }
  return [...guides.values()];
}

function breaksWave(part: Part, name: string): boolean {
  return part?.kind === "wave" && part.waves.includes(name);
}

/** A diagram, with the part that failed, if any, marked. */
export function diagramScene(drawing: Drawing, part?: Part): Scene {
  const { columns, columnOf, gaps } = placeLabels(drawing);
  const column = (label: string): number => columnOf.get(label) ?? 0;
  return {
    description: `Timing diagram ${drawing.name}`,
    columns,
    clock: drawing.clock && { ...drawing.clock, gaps },
    lanes: drawing.waves.map(({ name, points, keyword }) => ({
      name: keyword ? `${keyword} ${name}` : name,
      segments: points.map(({ label, shape, text }, index) => ({
        from: column(label),
        to: index + 1 < points.length ? column(points[index + 1].label) : columns,
        shape,
        text,
      })),
      dots: points.slice(1).flatMap(({ label }) => (isWritten(label) ? column(label) : [])),
      broken: breaksWave(part, name),
    })),
    guides: guidesOf(columnOf, part),
    arrows: drawing.dependencies.map((dependency) => ({
      from: column(dependency.from),
      to: column(dependency.to),
      text: dependency.bounds?.text ?? "",
      broken: isBroken(dependency, part),
    })),
  };
}

function sampledSegments(values: readonly string[], texts?: readonly string[]): Segment[] {
  const starts = [...values.keys()].filter((step) => values[step] !== values[step - 1]);
  return starts.map((from, index) => {
    const bits = values[from];
    const bus = /[xz]/.test(bits) ? "unknown" : "value";
    const shape = texts ? bus : bits === "0" ? "low" : bits === "1" ? "high" : bus;
    return { from, to: starts[index + 1] ?? values.length, shape, text: texts?.[from] ?? formatDigits(bits) };
  });
}

/** From just before the transaction, so that the picture fits beside its diagram. */
function cropped(waveform: Waveform, start: string): Waveform {
  const { times, rows, failing } = waveform;
  const from = Math.max(0, Math.min(times.indexOf(start) - 1, failing - STEPS_BEFORE));
  const crop = (values: readonly string[]): string[] => values.slice(from, failing + 1 + STEPS_AFTER);
  return {
    ...waveform,
    times: crop(times),
    rows: rows.map((row) => ({ ...row, values: crop(row.values), texts: row.texts && crop(row.texts) })),
    failing: failing - from,
  };
}

/** The steps of a dump around a failure, with the labels as they were placed and the broken part marked. */
export function failureScene({ start, part }: Failure, steps: Waveform, drawing?: Drawing, timescale?: string): Scene {
  const waveform = cropped(steps, start);
  const blamed = (drawing?.waves ?? []).flatMap((wave) => (breaksWave(part, wave.name) ? (wave.signals ?? []) : []));
  const placed = new Map(waveform.labels.map(({ label, time }) => [label, waveform.times.indexOf(time)]));
  const inView = new Map([...placed].filter(([, column]) => column >= 0));
  const arrows = (drawing?.dependencies ?? []).flatMap((dependency) => {
    const broken = isBroken(dependency, part);
    const from = placed.get(dependency.from);
    const to = inView.get(dependency.to) ?? (broken ? waveform.failing + 1 : undefined);
    if (from === undefined || to === undefined || to < from || (from < 0 && !broken)) return [];
    const outcome = [from < 0 && `from ${dependency.from}`, !placed.has(dependency.to) && `no ${dependency.to}`];
    const text = [dependency.bounds?.text, ...outcome].filter(Boolean).join(" ");
    return { from: Math.max(from, 0), to, text, broken };
  });
  const times = waveform.times.map((time) => formatTime(time, timescale));
  return {
    description: `Waveform around the failure at ${times[waveform.failing]}`,
    columns: times.length,
    clock: drawing?.clock && { ...drawing.clock, gaps: [] },
    lanes: waveform.rows.map(({ name, path, values, texts }) => ({
      name,
      hint: path,
      segments: sampledSegments(values, texts),
      dots: (drawing?.waves.find((wave) => wave.name === name)?.points.slice(1) ?? []).flatMap(({ label }) =>
        isWritten(label) ? (inView.get(label) ?? []) : [],
      ),
      broken: blamed.includes(name) || breaksWave(part, name),
    })),
    guides: guidesOf(inView, part),
    arrows,
    times,
    failing: waveform.failing,
  };
}
