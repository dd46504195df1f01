// The checker against the reference semantics, on many more seeds.
import { expect, test } from "vitest";
import { assignments } from "../reference/assignment.js";
import { printDiagram } from "../reference/print.js";
import { agree, COUNTS, EVERY_OUTCOME, expectReached } from "./agree.js";
import { FORMS } from "./forms.js";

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
