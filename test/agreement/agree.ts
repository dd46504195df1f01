// Compares the checker with the reference semantics on random diagrams and dumps.
import fc from "fast-check";
import { expect } from "vitest";
import { cases, scaled, seed } from "../reference/cases.js";
import { printDiagram } from "../reference/print.js";
import { expectedResult, judge } from "../reference/semantics.js";
import { scratch } from "../support/run.js";
import { checked } from "./checked.js";

export const COUNTS = ["passed", "failed", "aborted", "open"];

function summary(result) {
  const failures = result.failures.map(({ start, time }) => ({ start, time }));
  return { ...Object.fromEntries(COUNTS.map((key) => [key, result[key]])), failures };
}

/** Compares the checker with the naive reading, and gives the number of cases that reached each outcome. */
export async function agree(runs, options, alsoCheck = () => {}) {
  const folder = scratch();
  const reached = {};
  const property = fc.asyncProperty(cases(options), async ({ diagram, dump }) => {
    const judged = judge(diagram, dump);
    const check = checked(folder, printDiagram(diagram), dump);
    if (judged.run.overflowedAt < Infinity) return void (await expect(check).rejects.toThrow(/of depth \d+ ran out/));
    const [result] = await check;
    const expected = expectedResult(diagram, dump, judged);
    expect(summary(result)).toEqual(summary(expected));
    for (const [n, { kind }] of result.failures.entries()) expect(expected.failures[n].kinds).toContain(kind);
    alsoCheck(result, judged, diagram);
    const outcomes = [...COUNTS.filter((key) => result[key] > 0), ...result.failures.map(({ kind }) => kind)];
    for (const key of new Set(outcomes)) reached[key] = (reached[key] ?? 0) + 1;
  });
  await fc.assert(property, { seed, numRuns: scaled(runs) });
  return reached;
}

export function expectReached(reached, least, outcomes) {
  for (const outcome of outcomes) expect(reached[outcome] ?? 0, outcome).toBeGreaterThanOrEqual(least);
}

export const EVERY_OUTCOME = [...COUNTS, "order", "early", "late", "level", "strong", "unfinished"];
