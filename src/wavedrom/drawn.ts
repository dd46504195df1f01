import { InputError } from "../base/index.js";
import { LIMITS, START } from "../diagram/index.js";
import { findClock, hasClockMarks } from "./clock.js";
import { readEdgeBounds, writeBounds } from "./edge-bounds.js";
import { isVisible, type Link, type Located, locate, type Timeline } from "./locate.js";
import type { Draft, Edge, Lane, Notes, Sheet } from "./model.js";
import { identifier, Names, signalOf } from "./names.js";
import { ANY, type Change, type Track, tidied, tracksOf } from "./tracks.js";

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

function labelsOf({ tracks, steps }: Located, nodes: Nodes): Map<number, string> {
  const names = new Names(START);
  const labels = new Map([[steps[0], START]]);
  const wanted = new Set(steps);
  const name = (step: number, stem: string): void => {
    if (wanted.has(step) && !labels.has(step)) labels.set(step, names.fresh(stem));
  };
  // WaveDrom shows only the nodes with small letters.
  for (const pattern of [/[a-z]/, /[A-Z]/])
    for (const [node, { step }] of nodes) if (pattern.test(node)) name(step, node);
  for (const numbersOnly of [true, false]) {
    for (const { signal, changes } of tracks) {
      for (const { step, level } of changes) {
        const event = { "0": "fall", "1": "rise", X: "end" }[level.text] ?? "change";
        if (!numbersOnly || level.value !== undefined) name(step, `${identifier(signal, "")}_${event}`);
      }
    }
  }
  for (const step of steps) name(step, "node");
  return labels;
}

function draftOf(located: Located, nodes: Nodes, statements: readonly string[]): Draft {
  const labels = labelsOf(located, nodes);
  const tracks = located.tracks.filter(({ changes }) => changes.some(({ level }) => level !== ANY));
  const changing = new Set(tracks.flatMap(({ changes }) => changes.map(({ step }) => step)));
  const waves = tracks.map(({ signal, changes }, index) => {
    // A label has to stand on a wave, so one at which nothing changes repeats a level of the first.
    const steps = located.steps.filter(
      (step) => (index === 0 && !changing.has(step)) || changes.some((change) => change.step === step),
    );
    const points = steps.map((step) => {
      const { text } = changes.findLast((change) => change.step <= step)?.level ?? ANY;
      return step === located.steps[0] ? text : `${text}@${labels.get(step)}`;
    });
    return { head: signal, points };
  });
  const bounded = new Set(located.links.filter(({ bounds }) => bounds?.lower).map(({ from, to }) => `${from} ${to}`));
  const dependencies = located.links
    .filter(({ from, to, bounds }) => bounds || (from !== located.steps[0] && !bounded.has(`${from} ${to}`)))
    .map(
      ({ from, to, bounds }) => `${labels.get(from)} -> ${labels.get(to)}${bounds ? ` ${writeBounds(bounds)}` : ""}`,
    );
  return { statements, waves, dependencies: [...new Set(dependencies)] };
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

/** Reads a picture that someone drew: distances hold as drawn, but where an arrow or a gap says otherwise. */
export function draftFromPicture(sheet: Sheet, file: string, clockName: string | undefined, notes: Notes): Draft {
  const waved = sheet.lanes.filter(({ marks }) => marks.length > 0);
  const clock = findClock(waved, clockName, notes);
  const stepAt = clock?.cycleAt ?? ((time: number): number => Math.round(time * 1e4) / 1e4);
  const drawn = tracksOf(
    waved.filter((lane) => lane !== clock?.lane && !hasClockMarks(lane)),
    stepAt,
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
    clock !== undefined && !(idles && from === start) && !crossesGap(from, to);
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
  );
}
