import { nearestNames } from "../base/index.js";
import { exactDelay, isChange, START, sortLabels, type Timing, type Transition, transitionsOf } from "./order.js";
import type { Problem } from "./problems.js";

function missingLabels({ waves, dependencies }: Timing): Problem[] {
  const labels = new Set(waves.flatMap((wave) => wave.points.map((point) => point.label)));
  const written = [...labels].filter((label) => !label.includes("#"));
  return dependencies.flatMap(({ from, to, place }) =>
    [from, to]
      .filter((label) => !labels.has(label))
      .map((label) => ({
        place,
        message: `label \`${label}\` stands on no wave`,
        cure: `mark a level with \`@${label}\`, or use one of: ${nearestNames(label, written, 3).join(", ")}`,
      })),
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
