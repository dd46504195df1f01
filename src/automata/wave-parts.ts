import type { Point, Wave } from "../diagram/index.js";
import { groupBy, START, transitionsOf } from "../diagram/index.js";
import { addPart, type Context, wavesWith } from "./context.js";
import { all, any, binary, differs, firstOf, not, TRUE } from "./logic.js";
import type { Fault, Logic, Part } from "./model.js";
import { describeLabel, describeMoment, describeOccasion } from "./wording.js";

/** The value of each variable: what its earliest use saw. */
function bindVariables({ diagram, block, labels, waveValue }: Context): Map<string, Logic> {
  const uses = diagram.waves.flatMap((wave) =>
    wave.points.flatMap(({ level, label }) => (level.kind === "variable" ? { name: level.name, label, wave } : [])),
  );
  const values = new Map<string, Logic>();
  for (const [name, group] of groupBy(uses, (use) => use.name)) {
    const kept = block.declare(`kept_${name}`);
    const bound = any(...group.map(({ label }) => labels.earlier(label)));
    const value = block.wire(
      `var_${name}`,
      firstOf([[bound, kept], ...group.map(({ label, wave }) => [labels.now(label), waveValue(wave)] as const)]),
    );
    const like = [...new Set(group.map(({ wave }) => waveValue(wave)))].reduce((left, right) =>
      binary("|", left, right),
    );
    block.drive(kept, value, { like, enable: all(not(bound), any(...group.map(({ label }) => labels.now(label)))) });
    values.set(name, value);
  }
  return values;
}

/**
 * One part for each wave, and one for each label that several waves share. On the step where a shared label is
 * placed, its part answers for the levels; on other steps the wave's does.
 */
export function waveParts(context: Context): Part<Logic>[] {
  const { diagram, labels, waveValue } = context;
  const variables = bindVariables(context);
  const sharers = [...groupBy(transitionsOf(diagram.waves), ({ point }) => point.label)].filter(
    ([, group]) => group.length > 1,
  );
  const sharedLabels = new Set(sharers.map(([label]) => label));

  const levelFault = (wave: Wave, { level, place }: Point, during: Logic, when: string): Fault<Logic>[] => {
    const wanted = level.kind === "number" ? level.value : level.kind === "variable" && variables.get(level.name);
    if (!wanted) return [];
    const expected = level.kind === "number" ? [level.text] : [`${level.text} = `, wanted];
    const seen = waveValue(wave);
    const condition = all(during, differs(seen, wanted));
    const unknown = level.text === "1" && context.mustBeKnown(wave);
    if (unknown) {
      const message = [`${unknown.name} is unknown${when}: it was `, unknown.value];
      return [{ kind: "level", condition, message, expected: ["no x or z"], seen: [unknown.value], place }];
    }
    const message = [`${wave.name} must be `, ...expected, `${when}; it was `, seen];
    return [{ kind: "level", condition, message, expected, seen: [seen], place }];
  };

  const holdFault = (wave: Wave, point: Point, next: Point | undefined): Fault<Logic>[] => {
    const begun = sharedLabels.has(point.label) ? labels.earlier(point.label) : labels.has(point.label);
    const from = point.label === START ? "" : ` from ${describeMoment(diagram, point.label)}`;
    const until = next ? ` until ${describeLabel(diagram, next.label)}` : "";
    const when = from + until || describeOccasion(diagram);
    return levelFault(wave, point, all(begun, next ? not(labels.has(next.label)) : TRUE), when);
  };

  const orderFault = (wave: Wave, before: Point, point: Point): Fault<Logic> => ({
    kind: "order",
    condition: all(labels.now(point.label), not(labels.earlier(before.label))),
    message: [
      `${describeLabel(diagram, point.label)} must come after ${describeLabel(diagram, before.label)} on wave ${wave.name}`,
    ],
    place: point.place,
  });

  const ofWaves = diagram.waves.map((wave): Part<Logic> => {
    const { name, place, points } = wave;
    const faults = points.flatMap((point, index) => [
      // Nothing but `start` is placed on the first step, so the second point is always in order.
      ...(index > 1 ? [orderFault(wave, points[index - 1], point)] : []),
      ...holdFault(wave, point, points[index + 1]),
    ]);
    const ownLabels = points.map(({ label }) => label);
    return { kind: "wave", id: `wave_${name}`, name: `wave ${name}`, place, waves: [name], labels: ownLabels, faults };
  });
  const ofLabels = sharers.map(([label, group]): Part<Logic> => {
    const when = ` at ${describeMoment(diagram, label)}`;
    const faults = group.flatMap(({ wave, point }) => levelFault(wave, point, labels.now(label), when));
    const waves = wavesWith(diagram, [label]);
    return {
      kind: "shared",
      id: `label_${label}`,
      name: `label ${label}`,
      place: group[0].point.place,
      waves,
      labels: [label],
      faults,
    };
  });
  return [...ofWaves, ...ofLabels].map((part) => addPart(context, part));
}
