// Reads a picture that someone drew as a diagram: which changes become labels, and what ties them together.
import { groupBy, InputError, Schedule } from "../base/index.js";
import { LIMITS, START } from "../diagram/index.js";
import type { EdgeBounds } from "./edge-bounds.js";
import { readEdgeBounds, writeBounds } from "./edge-bounds.js";
import type { Edge, Lane, Notes, Sheet } from "./sheet.js";
import type { Change, DrawnLevel, Track } from "./tracks.js";
import { ANY, findClock, hasClockMarks, identifier, Names, signalOf, tidied, tracksOf } from "./tracks.js";

/** A diagram about to be written, in pieces of its text. */
export interface Draft {
  readonly statements: readonly string[];
  readonly waves: readonly { readonly head: string; readonly points: readonly string[]; readonly keyword?: string }[];
  readonly dependencies: readonly string[];
  /** What the picture may show only by chance and the diagram demands, each with the way to loosen it. */
  readonly exact: readonly string[];
}

/** A dependency between the changes at two steps of the picture. */
interface Link {
  readonly from: number;
  readonly to: number;
  readonly bounds?: EdgeBounds;
  /** Absent for a distance or an order that is only drawn. */
  readonly edge?: Edge;
}

interface Timeline {
  readonly start: number;
  readonly tracks: readonly Track[];
  readonly arrows: readonly Link[];
  /** Whether the distance between two steps is meant as drawn. */
  readonly toScale: (from: number, to: number) => boolean;
}

interface Located {
  readonly tracks: readonly Track[];
  /** The steps that become labels, rising, with the start first. */
  readonly steps: readonly number[];
  readonly links: readonly Link[];
}

function isVisible(before: Change, after: Change): boolean {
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
function locate(timeline: Timeline): Located {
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

type Nodes = ReadonlyMap<string, { readonly step: number; readonly lane: Lane }>;

/** A transaction starts on the levels just before the first change that a checker can see. */
function beginning(tracks: readonly Track[]): { start: number; firstSeen?: number } {
  const all = tracks.flatMap(({ changes }) => changes);
  const earliest = (changes: readonly Change[]): number =>
    changes.reduce((least, { step }) => Math.min(least, step), Infinity);
  const firstSeen = earliest(
    tracks.flatMap(({ changes }) => changes.slice(1).filter((change, index) => isVisible(changes[index], change))),
  );
  if (firstSeen === Infinity) return { start: earliest(all.filter(({ level }) => level !== ANY)) };
  return {
    start: all.reduce((latest, { step }) => (step < firstSeen ? Math.max(latest, step) : latest), -Infinity),
    firstSeen,
  };
}

/** `valuesFrom` is later than the start if the bus may idle there, with anything on its data lines. */
function cutAt(track: Track, start: number, valuesFrom: number): Track {
  const changes = track.changes.flatMap((change, index) => {
    const step = Math.max(change.step, change.level.value === undefined ? valuesFrom : start);
    return step < (track.changes[index + 1]?.step ?? Infinity) ? { ...change, step } : [];
  });
  return { ...track, changes: tidied([{ step: start, level: ANY }, ...changes]) };
}

function arrowOf(
  edge: Edge,
  nodes: Nodes,
  clocked: boolean,
  crossesGap: Timeline["toScale"],
  notes: Notes,
): Link | undefined {
  const skip = (reason: string): undefined => void notes.add(`edge \`${edge.text}\` was left out: ${reason}`);
  const ends = [edge.from, edge.to].flatMap((node) => nodes.get(node)?.step ?? []);
  if (ends.length < 2) return skip("it names a node that no lane has");
  if (edge.directed && ends[0] > ends[1]) return skip("it points back in time");
  const [from, to] = ends.sort((a, b) => a - b);
  let bounds = readEdgeBounds(edge.label);
  let fault = edge.label && !bounds && "gives no bounds";
  if (bounds && bounds.timed === clocked) {
    fault = clocked
      ? "is a time, but a clocked diagram counts cycles"
      : "counts cycles, but there is no clock (see --clock)";
  } else if (/^\d+$/.test(edge.label) && Number(edge.label) !== to - from && !crossesGap(from, to)) {
    fault = "is not the distance drawn, so it was taken for a footnote";
  }
  if (fault) {
    notes.add(`the text of edge \`${edge.text}\` was left out: it ${fault}`);
    bounds = undefined;
  }
  if (from === to)
    return bounds?.upper === 0n || !bounds ? undefined : skip("its ends are drawn together, and stay so");
  return bounds || edge.directed ? { from, to, bounds, edge } : undefined;
}

/** The changes that share a label. */
interface Event {
  readonly step: number;
  readonly tracks: readonly Track[];
  label?: string;
}

const changeAt = ({ changes }: Track, step: number): Change | undefined =>
  changes.find((change) => change.step === step);

function isVisibleAt({ changes }: Track, step: number): boolean {
  const index = changes.findIndex((change) => change.step === step);
  return index > 0 && isVisible(changes[index - 1], changes[index]);
}

/**
 * One event for each step or, where `mayPart` says so, for each change that a checker can see. Data then goes with the
 * signal that it most often changes with, as it does with its valid.
 */
function eventsOf({ tracks, steps }: Located, mayPart: (step: number) => boolean): Event[] {
  const affinity = (data: Track, other: Track): number =>
    data.changes.filter(({ step }) => isVisibleAt(other, step)).length;
  return steps.flatMap((step): Event[] => {
    const changing = tracks.filter((track) => changeAt(track, step));
    const visible = mayPart(step) ? changing.filter((track) => isVisibleAt(track, step)) : [];
    if (visible.length < 2) return [{ step, tracks: changing }];
    const leaderOf = (track: Track): Track =>
      visible.includes(track)
        ? track
        : visible.reduce((best, other) => (affinity(track, other) > affinity(track, best) ? other : best));
    const groups = groupBy([...new Set([...visible, ...changing])], leaderOf);
    return [...groups.values()].map((group) => ({ step, tracks: group }));
  });
}

/** The event at a node's step that has its lane, or else the first there. */
function eventAt(events: ReadonlyMap<number, readonly Event[]>, step: number, lane?: Lane): Event | undefined {
  const here = events.get(step);
  return here?.find(({ tracks }) => tracks.some((track) => track.lane === lane)) ?? here?.[0];
}

function nameEvents(events: ReadonlyMap<number, readonly Event[]>, nodes: Nodes): void {
  const names = new Names(START);
  const all = [...events.values()].flat();
  all[0].label = START;
  // WaveDrom shows only the nodes with small letters.
  for (const pattern of [/[a-z]/, /[A-Z]/]) {
    for (const [node, { step, lane }] of nodes) {
      const event = pattern.test(node) ? eventAt(events, step, lane) : undefined;
      if (event) event.label ??= names.fresh(node);
    }
  }
  for (const event of all) {
    const track =
      event.tracks.find((each) => changeAt(each, event.step)?.level.value !== undefined) ?? event.tracks.at(0);
    const what =
      { "0": "fall", "1": "rise", X: "end" }[(track && changeAt(track, event.step)?.level.text) ?? ""] ?? "change";
    event.label ??= names.fresh(track ? `${identifier(track.signal, "")}_${what}` : "node");
  }
}

function dependenciesOf(
  { links, steps }: Located,
  events: ReadonlyMap<number, readonly Event[]>,
  nodes: Nodes,
): string[] {
  const ties = links.flatMap(({ from, to, bounds, edge }) => {
    const laneAt = (step: number): Lane | undefined =>
      [edge?.from, edge?.to].map((node) => nodes.get(node ?? "")).find((node) => node?.step === step)?.lane;
    const sources = edge ? [eventAt(events, from, laneAt(from))] : (events.get(from) ?? []);
    // An edge bounds the change that it points at. Others drawn with that one only keep their order.
    return sources.flatMap((source) =>
      (events.get(to) ?? []).map((target) => ({
        text: `${source?.label} -> ${target.label}`,
        bounds: !edge || target === eventAt(events, to, laneAt(to)) ? bounds : undefined,
        isFirst: from === steps[0],
      })),
    );
  });
  const bounded = new Set(ties.filter(({ bounds }) => bounds?.lower).map(({ text }) => text));
  const needed = ties.filter(({ text, bounds, isFirst }) => bounds || (!isFirst && !bounded.has(text)));
  return [...new Set(needed.map(({ text, bounds }) => (bounds ? `${text} ${writeBounds(bounds)}` : text)))];
}

function draftOf(all: Located, nodes: Nodes, statements: readonly string[], mayPart: (step: number) => boolean): Draft {
  const located = { ...all, tracks: all.tracks.filter(({ changes }) => changes.some(({ level }) => level !== ANY)) };
  const events = groupBy(eventsOf(located, mayPart), ({ step }) => step);
  nameEvents(events, nodes);
  const waves = located.tracks.map((track, index) => {
    // A label has to stand on a wave, so one at which nothing changes repeats a level of the first.
    const own = [...events.values()]
      .flat()
      .filter(({ tracks }) => tracks.includes(track) || (index === 0 && tracks.length === 0));
    const points = own.map(({ step, label }) => {
      const { text } = track.changes.findLast((change) => change.step <= step)?.level ?? ANY;
      return label === START ? text : `${text}@${label}`;
    });
    return { head: track.signal, points };
  });
  return {
    statements,
    waves,
    dependencies: dependenciesOf(located, events, nodes),
    exact: exactThings(located, events),
  };
}

const MOST_LISTED = 8;

function exactThings({ tracks, steps, links }: Located, events: ReadonlyMap<number, readonly Event[]>): string[] {
  const labelAt = (step: number): string => (events.get(step) ?? []).map(({ label }) => label).join(" and ");
  const item = (what: string, things: readonly string[], cure: string): string[] => {
    const more = things.length > MOST_LISTED ? `, and ${things.length - MOST_LISTED} more` : "";
    return things.length > 0 ? [`${what}: ${things.slice(0, MOST_LISTED).join(", ")}${more}. ${cure}.`] : [];
  };
  const distances = links.flatMap(({ from, to, bounds, edge }) =>
    bounds && !edge ? `${labelAt(from)} -> ${labelAt(to)} ${writeBounds(bounds)}` : [],
  );
  const together = [...events.values()]
    .flat()
    .slice(1)
    .flatMap(({ step, tracks }) => {
      const signals = tracks.filter((track) => isVisibleAt(track, step)).map(({ signal }) => signal);
      return signals.length > 1 ? signals.join(" with ") : [];
    });
  const levels = (wanted: (level: DrawnLevel, index: number, count: number) => boolean): string[] => [
    ...new Set(
      tracks.flatMap(({ signal, changes }) =>
        changes
          .filter(({ level }, index) => wanted(level, index, changes.length))
          .map(({ level }) => `${signal} = ${level.text}`),
      ),
    ),
  ];
  const isNumber = ({ value }: DrawnLevel): boolean => value !== undefined;
  return [
    ...item("the distances drawn", distances, "Widen them, as in [1, 8] or [1, inf)"),
    ...item(
      "the order of events",
      steps.length > 2 ? steps.slice(1).map(labelAt) : [],
      "Remove a line `A -> B` to allow either order",
    ),
    ...item("changes drawn together", [...new Set(together)], "Give each its own label to let them part"),
    ...item(
      "the numbers on buses",
      levels(({ onBus }) => onBus === true),
      "Write a variable such as $a, or X",
    ),
    ...item(
      "levels that never change",
      levels((level, _, count) => count === 1 && isNumber(level)),
      "Remove a wave that does not matter",
    ),
    ...item(
      "that every moment with these levels starts this very run",
      levels((level, index) => index === 0 && isNumber(level)),
      "Add a `when` if the bus does other things too",
    ),
  ];
}

function noteLosses(drawn: readonly Track[], { arrows, start }: Timeline, located: Located, notes: Notes): void {
  const steps = new Set(located.steps);
  for (const { lane, changes } of drawn) {
    if (changes.every(({ level }) => level === ANY)) notes.add(`lane \`${lane.name}\` was left out: it shows no level`);
    else if (changes.slice(1).some(({ step }) => step < start || !steps.has(step))) {
      notes.add(
        `\`${lane.name}\` is checked for less long than drawn: only a change between two numbers, or an exact delay, tells when a level begins or ends`,
      );
    }
  }
  const kept = new Set(located.links);
  for (const arrow of arrows.filter((each) => !kept.has(each))) {
    const reason =
      steps.has(arrow.from) && steps.has(arrow.to)
        ? "no run could meet it and the rest"
        : "nothing tells when one of its ends happens";
    notes.add(`edge \`${arrow.edge?.text}\` was left out: ${reason}`);
  }
}

function checkSize(tracks: readonly Track[], file: string): void {
  const steps = tracks.flatMap(({ changes }) => changes.map(({ step }) => step));
  if (steps.length > LIMITS.points / 2 || new Set(steps).size > LIMITS.labels) {
    throw new InputError(
      `${file}: a picture may have ${LIMITS.points / 2} changes, at ${LIMITS.labels} different times; split it`,
    );
  }
  if (tracks.every(({ changes }) => changes.every(({ level }) => level === ANY))) {
    throw new InputError(`${file}: no lane but a clock shows a level, so there is nothing to check`);
  }
}

/**
 * Distances hold as drawn, but where an arrow or a gap says otherwise. If
 * `loose`, none does.
 */
export function draftFromPicture(
  sheet: Sheet,
  { file, clock: clockName, loose }: { file: string; clock?: string; loose: boolean },
  notes: Notes,
): Draft {
  const waved = sheet.lanes.filter(({ marks }) => marks.length > 0);
  const clock = findClock(waved, clockName, notes);
  const stepAt = clock?.cycleAt ?? ((time: number): number => Math.round(time * 1e4) / 1e4);
  const drawn = tracksOf(
    waved.filter((lane) => lane !== clock?.lane && !hasClockMarks(lane)),
    stepAt,
    loose,
    notes,
  );
  checkSize(drawn, file);
  if (!clock)
    notes.add(
      "there is no clock, so only the order of changes and the times on edges count; --clock NAME makes each column a cycle",
    );

  const gaps = [...new Set(sheet.gaps.map(stepAt))];
  const crossesGap = (from: number, to: number): boolean => gaps.some((gap) => from <= gap && gap < to);
  const nodes: Nodes = new Map(
    sheet.lanes.flatMap((lane) =>
      lane.nodes.map(({ character, time }) => [character, { step: stepAt(Math.max(time, 0)), lane }] as const),
    ),
  );
  const arrows = sheet.edges.flatMap((edge) => arrowOf(edge, nodes, clock !== undefined, crossesGap, notes) ?? []);
  const { start, firstSeen } = beginning(drawn);
  // Unless a number begins there, the start is any moment of waiting, and an arrow cannot count from it.
  const isEvent =
    firstSeen === undefined ||
    drawn.some(({ changes }) => changes.some(({ step, level }) => step === start && level.value !== undefined));
  const usable = arrows.filter(({ from }) => from > start || (from === start && isEvent));
  const idles = firstSeen !== undefined && !usable.some(({ from }) => from === start);
  const tracks = drawn.map((track) => cutAt(track, start, idles ? firstSeen : start));
  const toScale: Timeline["toScale"] = (from, to) =>
    clock !== undefined && !loose && !(idles && from === start) && !crossesGap(from, to);
  const timeline = { start, tracks, arrows: usable, toScale };
  const located = locate(timeline);

  if (located.tracks.every(({ changes }) => changes.every(({ level }) => level === ANY))) {
    throw new InputError(
      `${file}: nothing in the picture tells when its levels begin and end; draw a clock, or a signal that rises or falls`,
    );
  }
  noteLosses(drawn, { ...timeline, arrows }, located, notes);
  for (const { lane, changes } of idles ? drawn : []) {
    if (changes.slice(1).some(({ step, level }) => step === start && level.text.startsWith("$"))) {
      notes.add(
        `\`${lane.name}\` is not checked before the first change between two numbers, as nothing tells when it settles`,
      );
    }
  }
  if (located.tracks.every(({ changes }) => changes[0].level.value === undefined)) {
    notes.add("no wave starts at a number, so a transaction may start on any step; add a `when`");
  }
  if (firstSeen !== undefined && !idles) {
    notes.add(
      "an edge counts from the start, which is any step with every wave at its first number; if the bus may wait there, add a `when`",
    );
  }
  const statements = [
    sheet.title && `rule "${sheet.title.replace(/[\s\p{Cc}]+/gu, " ").replace(/["\\]/g, "\\$&")}"`,
    clock && `clock ${clock.edge} ${signalOf(clock.name || "clk", notes).replace(/\[.*/, "")}`,
  ];
  return draftOf(
    located,
    nodes,
    statements.flatMap((statement) => statement || []),
    // Changes that are drawn together may be so by chance, unless an edge joins them.
    (step) =>
      loose && !sheet.edges.some(({ from, to }) => nodes.get(from)?.step === step && nodes.get(to)?.step === step),
  );
}
