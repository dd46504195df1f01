// What a diagram must satisfy as a whole: labels that can be located, no cycle, variables that are taken before they are
// read, and bounds that some run can meet.

import { cached, groupBy, nearestNames } from "../base/index.js";
import type { Dependency, Diagram, Expression, Place } from "./model.js";
import { measuresTime, variablesIn } from "./model.js";
import type { Timing, Transition } from "./order.js";
import { exactDelay, isChange, precedencesOf, START, sortLabels, transitionsOf } from "./order.js";
import type { Problem } from "./problems.js";

function missingLabel(labels: readonly string[], label: string, place: Place): Problem[] {
  if (labels.includes(label)) return [];
  const nearest = nearestNames(
    label,
    labels.filter((other) => !other.includes("#")),
    3,
  );
  const cure = `mark a level with \`@${label}\`, or use one of: ${nearest.join(", ")}`;
  return [{ place, message: `label \`${label}\` stands on no wave`, cure }];
}

function missingLabels({ waves, dependencies }: Timing): Problem[] {
  const labels = [...new Set(waves.flatMap((wave) => wave.points.map((point) => point.label)))];
  return dependencies.flatMap(({ from, to, place }) =>
    [from, to].flatMap((label) => missingLabel(labels, label, place)),
  );
}

function whyNotLocated({ before, point }: Transition): string {
  const loose = [before, point].find(({ level }) => level.kind !== "number");
  return loose ? `\`${loose.level.text}\` is not a number, so no change shows it` : "the level does not change there";
}

function unlocatedLabels({ waves, dependencies }: Timing): Problem[] {
  const transitions = transitionsOf(waves);
  // With no cycle, every label is located if each has a rule; blaming only those with none points at the cause.
  const ruled = new Set([
    ...transitions.filter(isChange).map(({ point }) => point.label),
    ...dependencies.filter(exactDelay).map(({ to }) => to),
  ]);
  const problems: Problem[] = [];
  for (const transition of transitions) {
    const { label, place } = transition.point;
    if (ruled.has(label)) continue;
    ruled.add(label);
    const source = transition.before.label.includes("#") ? START : transition.before.label;
    const cure = label.includes("#")
      ? "give it the `@label` of a change on another wave, or a label with an exact delay to it"
      : `put \`@${label}\` on a change between two numbers too, or add an exact delay such as \`${source} -> ${label} [1]\``;
    problems.push({ place, message: `label \`${label}\` cannot be located: ${whyNotLocated(transition)}`, cure });
  }
  return problems;
}

/** What keeps these waves and dependencies from being a well-formed diagram. */
export function structureProblems(timing: Timing): Problem[] {
  const problems = [...missingLabels(timing), ...unlocatedLabels(timing)];
  const { cycle } = sortLabels(timing);
  if (cycle) {
    const { place } = cycle.reduce((last, next) => (next.place.line >= last.place.line ? next : last));
    const chain = [cycle[0].from, ...cycle.map(({ to }) => to)].join(" -> ");
    const cure = "remove or reverse one of these; to make points concurrent, give them one label";
    problems.push({ place, message: `the labels form a cycle: ${chain}`, cure });
  }
  return problems;
}

/** time(to) - time(from) >= least */
interface Constraint {
  readonly from: number;
  readonly to: number;
  readonly least: bigint;
  readonly upperOf?: Dependency;
}

function constraintsOf(diagram: Diagram): Constraint[] {
  const index = new Map(diagram.labels.map((label, position) => [label, position]));
  const ends = (from: string, to: string): { from: number; to: number } => ({
    from: index.get(from) ?? 0,
    to: index.get(to) ?? 0,
  });
  // Time is dense without a clock: scaling it up makes 1 an instant that no chain of labels adds up to a femtosecond.
  const scale = measuresTime(diagram) ? BigInt(diagram.labels.length + 1) : 1n;
  const nextStep = diagram.tick ? 0n : 1n;
  const constraints: Constraint[] = precedencesOf(diagram).map(({ from, to, strict }) => ({
    ...ends(from, to),
    least: strict ? nextStep : 0n,
  }));
  for (const dependency of diagram.dependencies) {
    const { from, to, bounds } = dependency;
    if (bounds) constraints.push({ ...ends(from, to), least: bounds.lower * scale });
    if (bounds?.upper === undefined) continue;
    constraints.push({
      ...ends(to, from),
      least: BigInt(bounds.upperOpen) - bounds.upper * scale,
      upperOf: dependency,
    });
  }
  return constraints.sort((a, b) => a.from - b.from);
}

/** Bellman-Ford: a cycle of constraints that pushes its own labels ever later. */
function conflictAmong(constraints: readonly Constraint[], labelCount: number): Constraint[] | undefined {
  const earliest = new Array<bigint>(labelCount).fill(0n);
  const cause: Constraint[] = [];
  let moved = -1;
  for (let round = 0; round < labelCount; round++) {
    moved = -1;
    for (const constraint of constraints) {
      const time = earliest[constraint.from] + constraint.least;
      if (time <= earliest[constraint.to]) continue;
      [earliest[constraint.to], cause[constraint.to], moved] = [time, constraint, constraint.to];
    }
    if (moved < 0) return undefined;
  }
  for (let back = 0; back < labelCount; back++) moved = cause[moved].from;
  const cycle = [cause[moved]];
  while (cycle[0].from !== moved) cycle.unshift(cause[cycle[0].from]);
  return cycle;
}

/** Finds bounds of a well-formed diagram that no run can meet together. */
export function unmeetableBounds(diagram: Diagram): Problem | undefined {
  const cycle = conflictAmong(constraintsOf(diagram), diagram.labels.length);
  const first = cycle?.findIndex((constraint) => constraint.upperOf) ?? -1;
  const dependency = cycle?.[first]?.upperOf;
  if (!cycle || !dependency) return undefined;
  const others = [...cycle.slice(first + 1), ...cycle.slice(0, first)];
  const chain = [dependency.from, ...others.map(({ to }) => diagram.labels[to])].join(", ");
  return {
    place: dependency.place,
    message: `no run can meet the bounds ${dependency.bounds?.text} from \`${dependency.from}\` to \`${dependency.to}\`: the way through ${chain} takes longer`,
    cure: "raise this upper bound, or loosen the bounds along that way",
  };
}

/** Whether one label is placed no later than another in every transaction that has not failed. */
function neverLater(diagram: Diagram): (first: string, second: string) => boolean {
  const into = groupBy(precedencesOf(diagram), ({ to }) => to);
  const earlier = new Map<string, Set<string>>();
  for (const label of diagram.labels) {
    earlier.set(
      label,
      new Set([label, ...(into.get(label) ?? []).flatMap(({ from }) => [...(earlier.get(from) ?? [])])]),
    );
  }
  const byBounds = new Map<string, boolean>();
  const cannotFollow = (first: string, second: string): boolean => {
    const [to, from] = [first, second].map((label) => diagram.labels.indexOf(label));
    return conflictAmong([...constraintsOf(diagram), { from, to, least: 1n }], diagram.labels.length) !== undefined;
  };
  // Under `tick`, labels at one distance may come in either order.
  return (first, second) =>
    earlier.get(second)?.has(first) ||
    (!diagram.tick && cached(byBounds, `${first} ${second}`, () => cannotFollow(first, second)));
}

/** Where a variable gets its value: its `take`, or else each point that has it as a level. */
export interface Taking {
  readonly name: string;
  readonly label: string;
  readonly value: Expression;
  readonly text: string;
  readonly place: Place;
}

export function takingsOf({ takes, waves }: Diagram): Map<string, Taking[]> {
  const levels = waves.flatMap(({ name: text, value, points }) =>
    points.flatMap(({ level, label, place }) =>
      level.kind === "variable" && !takes.some(({ name }) => name === level.name)
        ? { name: level.name, label, value, text, place }
        : [],
    ),
  );
  return groupBy([...takes, ...levels], ({ name }) => name);
}

/** Each variable that is read, with the label from which it is. */
function readsOf({ takes, waves, dependencies }: Diagram): { name: string; label: string; place: Place }[] {
  const reads = (
    values: readonly (Expression | undefined)[],
    label: string,
    place: Place,
  ): ReturnType<typeof readsOf> =>
    values.flatMap((value) => (value ? variablesIn(value) : [])).map((name) => ({ name, label, place }));
  return [
    ...takes.flatMap(({ value, label, place }) => reads([value], label, place)),
    ...waves.flatMap(({ value, points }) => {
      const names = variablesIn(value);
      return points.flatMap(({ level, label, place }) => [
        ...(level.kind === "any" ? [] : names.map((name) => ({ name, label, place }))),
        ...(level.kind === "variable" && takes.length > 0 ? [{ name: level.name, label, place }] : []),
        ...(level.kind === "expression" ? reads([level.value], label, place) : []),
      ]);
    }),
    ...dependencies.flatMap(({ from, bounds, place }) =>
      reads([bounds?.computed?.lower?.value, bounds?.computed?.upper?.value], from, place),
    ),
  ];
}

function circularVariable(takings: ReadonlyMap<string, readonly Taking[]>): Taking | undefined {
  const sources = (name: string): string[] => (takings.get(name) ?? []).flatMap(({ value }) => variablesIn(value));
  const waiting = new Map([...takings.keys()].map((name) => [name, sources(name)]));
  for (let before = -1; before !== waiting.size; ) {
    before = waiting.size;
    for (const [name, others] of waiting) if (!others.some((other) => waiting.has(other))) waiting.delete(name);
  }
  const [name] = waiting.keys();
  return takings.get(name)?.[0];
}

/** The variables that are read where they may not yet be taken. The diagram's structure must be sound. */
export function variableProblems(diagram: Diagram): Problem[] {
  const strays = diagram.takes.flatMap(({ label, place }) => missingLabel(diagram.labels, label, place));
  const [takings, reads] = [takingsOf(diagram), readsOf(diagram)];
  const named = diagram.waves.flatMap(({ value, place }) => variablesIn(value).map((name) => ({ name, place })));
  const untaken = [...named, ...reads].filter(({ name }) => !takings.has(name));
  const unknown = [...groupBy(untaken, ({ name }) => name)].map(([name, [{ place }]]) => ({
    place,
    message: `\`$${name}\` is never taken`,
    cure: `add \`take $${name} = E\`, or make it a level of a wave`,
  }));
  if (strays.length + unknown.length > 0 || reads.length === 0) return [...strays, ...unknown];
  const circular = circularVariable(takings);
  if (circular)
    return [
      {
        place: circular.place,
        message: `\`$${circular.name}\` rests on a variable that is taken from itself`,
        cure: "give the new value a name of its own",
      },
    ];
  const isNeverLater = neverLater(diagram);
  return reads.flatMap(({ name, label, place }) => {
    const labels = (takings.get(name) ?? []).map((taking) => taking.label);
    if (labels.some((taken) => isNeverLater(taken, label))) return [];
    const cure =
      label === START
        ? `give the wave the level \`X\` until \`${labels[0]}\`, or take \`$${name}\` at the start`
        : `put the labels in order, as with \`${labels[0]} -> ${label} [0, inf)\``;
    return {
      place,
      message: `\`$${name}\` is taken at \`${labels[0]}\`, so it may have no value yet at \`${label}\``,
      cure,
    };
  });
}
