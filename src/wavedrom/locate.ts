import { Schedule } from "../base/index.js";
import type { EdgeBounds } from "./edge-bounds.js";
import type { Edge } from "./model.js";
import { ANY, type Change, type Track, tidied } from "./tracks.js";

/** A dependency between the changes at two steps of the picture. */
export interface Link {
  readonly from: number;
  readonly to: number;
  readonly bounds?: EdgeBounds;
  /** Absent for a distance or an order that is only drawn. */
  readonly edge?: Edge;
}

export interface Timeline {
  readonly start: number;
  readonly tracks: readonly Track[];
  readonly arrows: readonly Link[];
  /** Whether the distance between two steps is meant as drawn. */
  readonly toScale: (from: number, to: number) => boolean;
}

export interface Located {
  readonly tracks: readonly Track[];
  /** The steps that become labels, rising, with the start first. */
  readonly steps: readonly number[];
  readonly links: readonly Link[];
}

export function isVisible(before: Change, after: Change): boolean {
  return before.level.value !== undefined && after.level.value !== undefined;
}

function isExact({ bounds }: Link): boolean {
  return bounds !== undefined && bounds.lower > 0n && bounds.lower === bounds.upper;
}

/** One pass in the order of time. It keeps the steps that a change or an exact delay locates. */
function locateOnce({ start, tracks, arrows, toScale }: Timeline, candidates: readonly number[]): Located {
  const at = new Map(candidates.map((step) => [step, { changes: [] as [Change, Change][], arrows: [] as Link[] }]));
  for (const { changes } of tracks) {
    for (const [index, change] of changes.slice(1).entries())
      at.get(change.step)?.changes.push([changes[index], change]);
  }
  for (const arrow of arrows) at.get(arrow.to)?.arrows.push(arrow);

  const schedule = new Schedule();
  const fits = ({ from, to, bounds }: Link): boolean => {
    const upper = bounds?.upper === undefined ? undefined : bounds.upper - BigInt(bounds.upperOpen ?? false);
    return schedule.tryBound(String(from), String(to), bounds?.lower ?? 1n, upper);
  };
  const steps = new Set([start]);
  const links: Link[] = [];
  let previous = start;
  for (const [step, here] of at) {
    for (const [before] of here.changes) fits({ from: before.step, to: step });
    const seen = here.changes.some(([before, after]) => isVisible(before, after) && before.step <= previous);
    const incoming = here.arrows.filter((arrow) => steps.has(arrow.from) && fits(arrow));
    const distance = BigInt(Math.round(step - previous));
    const asDrawn = { from: previous, to: step, bounds: { timed: false, lower: distance, upper: distance } };
    if (incoming.some(isExact) || (seen && incoming.length > 0)) links.push(...incoming);
    else if (!incoming.some(({ bounds }) => bounds) && toScale(previous, step) && fits(asDrawn))
      links.push(asDrawn, ...incoming);
    else if (seen && fits({ from: previous, to: step })) links.push({ from: previous, to: step });
    else continue;
    steps.add(step);
    previous = step;
  }
  return { tracks, steps: [...steps], links };
}

/** Shrinks each level to the located steps within it, so that the track demands less and never more. */
function shrunk(track: Track, steps: readonly number[]): Track {
  const last = steps[steps.length - 1];
  const changes = track.changes.flatMap(({ step, level }, index): Change[] => {
    const end = track.changes[index + 1]?.step ?? Infinity;
    const from = steps.find((located) => located >= step) ?? Infinity;
    const to = end > last ? Infinity : (steps.findLast((located) => located <= end) ?? from);
    if (from >= to) return [];
    return [{ step: from, level }, ...(to === Infinity ? [] : [{ step: to, level: ANY }])];
  });
  return { ...track, changes: tidied([{ step: steps[0], level: ANY }, ...changes]) };
}

/** Settles which changes become labels and what ties them. A change that nothing locates is given up. */
export function locate(timeline: Timeline): Located {
  let { tracks } = timeline;
  let ends = timeline.arrows.flatMap(({ from, to }) => [from, to]);
  for (;;) {
    const changing = tracks.flatMap(({ changes }) => changes.map(({ step }) => step));
    const candidates = [...new Set([...changing, ...ends])]
      .filter((step) => step > timeline.start)
      .sort((a, b) => a - b);
    const located = locateOnce({ ...timeline, tracks }, candidates);
    if (located.steps.length > candidates.length) return located;
    // Giving up one change can hide another, so go round again.
    const kept = new Set(located.steps);
    tracks = tracks.map((track) =>
      track.changes.every(({ step }) => kept.has(step)) ? track : shrunk(track, located.steps),
    );
    ends = ends.filter((step) => kept.has(step));
  }
}
