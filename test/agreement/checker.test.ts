// The checker against the reference semantics, on random diagrams and dumps.
import fc from "fast-check";
import { expect, test } from "vitest";
import { assignments } from "../reference/assignment.js";
import { cases, scaled, seed } from "../reference/cases.js";
import { printDiagram } from "../reference/print.js";
import { expectedResult, judge } from "../reference/semantics.js";
import { scratch } from "../support/run.js";
import { checked } from "./checked.js";
import { FORMS } from "./forms.js";

const COUNTS = ["passed", "failed", "aborted", "open"];

function summary(result) {
  const failures = result.failures.map(({ start, time }) => ({ start, time }));
  return { ...Object.fromEntries(COUNTS.map((key) => [key, result[key]])), failures };
}

/** Compares the checker with the naive reading, and gives the number of cases that reached each outcome. */
async function agree(runs, options, alsoCheck = () => {}) {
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

function expectReached(reached, least, outcomes) {
  for (const outcome of outcomes) expect(reached[outcome] ?? 0, outcome).toBeGreaterThanOrEqual(least);
}

const EVERY_OUTCOME = [...COUNTS, "order", "early", "late", "level", "strong", "unfinished"];

test.each([
  ["clocked", { clocked: true, tick: false }],
  ["with tick", { clocked: true, tick: true }],
  ["unclocked", { clocked: false }],
])("the checker agrees with a naive reading of the language: %s", async (_, options) => {
  expectReached(await agree(300, options), 5, EVERY_OUTCOME);
});

test("the checker agrees on the rules that waves alone cannot say", async () => {
  const passing = [];
  const reached = await agree(
    250,
    { forms: true, length: 25 },
    ({ passed }, _, diagram) => passed > 0 && passing.push(printDiagram(diagram)),
  );
  expectReached(reached, 3, EVERY_OUTCOME);
  for (const form of FORMS)
    expect(
      passing.some((text) => form.test(text)),
      String(form),
    ).toBe(true);
});

test("the checker passes just those transactions for which a search finds an assignment", async () => {
  const reached = await agree(100, { length: 20 }, ({ passed, failures }, { run, transactions }) => {
    const satisfied = transactions.filter(({ first }) => assignments(run, first).length > 0);
    // A transaction that satisfies the diagram can still break the order of `mode strong`.
    const failed = failures.filter(({ start }) => satisfied.some(({ first }) => run.steps[first].time === start));
    expect(failed.filter(({ kind }) => kind !== "strong")).toEqual([]);
    expect(passed).toBe(satisfied.length - failed.length);
  });
  expectReached(reached, 20, ["passed", "failed"]);
});

test("the checker follows many overlapping transactions with long bounds", async () => {
  let crowdedCases = 0;
  const options = { mode: "overlapping", stride: 40, length: 300, labels: 3, expressions: false };
  const reached = await agree(60, options, (_, { transactions }) => {
    const openAt = (at) => transactions.filter(({ first, last }) => first <= at && !(last <= at)).length;
    crowdedCases += transactions.some(({ first }) => openAt(first) >= 30);
  });
  expect(crowdedCases).toBeGreaterThanOrEqual(10);
  expectReached(reached, 3, [...COUNTS, "early", "late", "level"]);
});
