// Seeded cases, each a `{diagram, dump}`. The options are those of `randomDiagram` and `randomDump`.
import fc from "fast-check";
import { arbitrary } from "./dice.js";
import { printCase } from "./print.js";
import { randomDiagram } from "./random-diagram.js";
import { randomDump } from "./random-dump.js";
import { changeRules, exactDelays, labelsOf } from "./semantics.js";

/** RTD_SEED picks other cases, and RTD_SCALE runs that many times as many. */
export const seed = Number(process.env.RTD_SEED ?? 1);
export const scaled = (count) => count * Number(process.env.RTD_SCALE ?? 1);

export const printable = (value) => ({ ...value, [fc.toStringMethod]: () => `\n${printCase(value)}` });

function randomCase(dice, options) {
  const diagram = randomDiagram(dice, options);
  // A unit of 2.5 ticks makes bounds run out between the dump's own times.
  const unit = diagram.clock || diagram.tick ? 1 : dice.pick(options.units ?? [1, 2, 5, 2.5]);
  const dump = randomDump(dice, diagram, { ...options, unit });
  const dependencies = diagram.dependencies.map(({ bounds, ...ends }) => ({
    ...ends,
    bounds: bounds && { ...bounds, lower: bounds.lower * unit, upper: bounds.upper * unit },
  }));
  return printable({ diagram: { ...diagram, dependencies }, dump });
}

function isWellFormed(diagram) {
  const labels = labelsOf(diagram);
  return (
    labels.length > 0 &&
    (diagram.takes ?? []).every(({ label }) => labels.includes(label)) &&
    diagram.dependencies.every(({ from, to }) => labels.includes(from) && labels.includes(to)) &&
    labels.slice(1).every((label) => changeRules(diagram, label).length + exactDelays(diagram, label).length > 0)
  );
}

function* simplerDiagrams(diagram) {
  const { waves, dependencies } = diagram;
  for (const key of ["reset", "tick", "when", "mustFinish"])
    if (diagram[key] && (key !== "tick" || diagram.clock))
      yield { ...diagram, [key]: undefined, ...(key === "reset" && { resetIsAsync: false }) };
  if (diagram.mode !== "weak") yield { ...diagram, mode: "weak" };
  for (const n of dependencies.keys()) yield { ...diagram, dependencies: dependencies.toSpliced(n, 1) };
  for (const n of waves.keys()) yield { ...diagram, waves: waves.toSpliced(n, 1) };
  for (const label of labelsOf(diagram).slice(1)) {
    yield {
      ...diagram,
      waves: waves.map((wave) => ({ ...wave, points: wave.points.filter((point) => point.label !== label) })),
      dependencies: dependencies.filter(({ from, to }) => from !== label && to !== label),
    };
  }
}

function* simplerCases({ diagram, dump }) {
  for (const simpler of simplerDiagrams(diagram))
    if (isWellFormed(simpler)) yield printable({ diagram: simpler, dump });
  for (let size = 2 ** Math.floor(Math.log2(dump.moments.length)); size >= 1; size /= 2) {
    for (let from = 0; from < dump.moments.length; from += size) {
      const moments = dump.moments.toSpliced(from, size);
      if (moments.length > 0 && !moments[0].off) yield printable({ diagram, dump: { ...dump, moments } });
    }
  }
}

export const cases = (options = {}) => arbitrary((dice) => randomCase(dice, options), simplerCases);

/** For tools that are too slow to start once a case. The diagrams are named d0, d1 and so on. */
export function sampleCases(count, options) {
  const sample = fc.sample(cases(options), { seed, numRuns: scaled(count) });
  return sample.map(({ diagram, dump }, n) => ({ diagram: { ...diagram, name: `d${n}` }, dump }));
}
