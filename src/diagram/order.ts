// The order that waves and dependencies put on a diagram's labels.

import { groupBy } from "../base/index.js";
import type { Dependency, Place, Point, Wave } from "./model.js";

export const START = "start";

export interface Timing {
  readonly waves: readonly Wave[];
  readonly dependencies: readonly Dependency[];
}

/** `from` comes before `to`, or unless `strict` may share its step. */
export interface Precedence {
  readonly from: string;
  readonly to: string;
  readonly strict: boolean;
  readonly place: Place;
}

/** Two neighbouring points of a wave. */
export interface Transition {
  readonly wave: Wave;
  readonly before: Point;
  readonly point: Point;
}

export function transitionsOf(waves: readonly Wave[]): Transition[] {
  return waves.flatMap((wave) =>
    wave.points.slice(1).map((point, index) => ({ wave, before: wave.points[index], point })),
  );
}

/** Whether the change rule locates the later point. */
export function isChange({ before: { level: a }, point: { level: b } }: Transition): boolean {
  return (
    a.kind === "number" &&
    b.kind === "number" &&
    (a.value.value !== b.value.value || a.value.unknown !== b.value.unknown)
  );
}

/** The delay by which a dependency locates its target, if it does. */
export function exactDelay({ bounds }: Dependency): bigint | undefined {
  return bounds && bounds.lower > 0n && bounds.lower === bounds.upper ? bounds.lower : undefined;
}

export function precedencesOf({ waves, dependencies }: Timing): Precedence[] {
  return [
    ...transitionsOf(waves).map(({ before, point }) => ({
      from: before.label,
      to: point.label,
      strict: true,
      place: point.place,
    })),
    ...dependencies.map(({ from, to, bounds, place }) => ({ from, to, strict: bounds?.lower !== 0n, place })),
  ];
}

/** Puts each label after those that precede it, or finds a cycle among them. */
export function sortLabels(timing: Timing): { labels: string[]; cycle?: Precedence[] } {
  const into = groupBy(precedencesOf(timing), (precedence) => precedence.to);
  const sorted = new Set<string>();
  const path: Precedence[] = [];
  const visit = (label: string): Precedence[] | undefined => {
    if (sorted.has(label)) return undefined;
    const repeat = path.findIndex((precedence) => precedence.to === label);
    if (repeat >= 0) return path.slice(repeat).reverse();
    for (const precedence of into.get(label) ?? []) {
      path.push(precedence);
      const cycle = visit(precedence.from);
      if (cycle) return cycle;
      path.pop();
    }
    sorted.add(label);
    return undefined;
  };
  for (const { label } of timing.waves.flatMap((wave) => wave.points)) {
    const cycle = visit(label);
    if (cycle) return { labels: [], cycle };
  }
  return { labels: [...sorted] };
}

/** The pairs of labels whose order the diagram leaves open. `labels` must be sorted. */
export function unorderedPairs(timing: Timing, labels: readonly string[]): [string, string][] {
  const into = groupBy(precedencesOf(timing), (precedence) => precedence.to);
  const earlier = new Map<string, Map<string, boolean>>();
  for (const label of labels) {
    const strictly = new Map<string, boolean>();
    for (const { from, strict } of into.get(label) ?? []) {
      for (const [other, strictBefore] of [[from, false] as const, ...(earlier.get(from) ?? [])]) {
        strictly.set(other, strictly.get(other) || strict || strictBefore);
      }
    }
    earlier.set(label, strictly);
  }
  return labels.flatMap((second, index) =>
    labels
      .slice(0, index)
      .filter((first) => !earlier.get(second)?.get(first))
      .map((first): [string, string] => [first, second]),
  );
}
