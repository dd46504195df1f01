// The reference semantics against the paper's own definition.
import fc from "fast-check";
import { expect, test } from "vitest";
import { assignments } from "./assignment.js";
import { cases, scaled, seed } from "./cases.js";
import { judge } from "./semantics.js";

test("a transaction passes just when the paper's definition finds an assignment, and there is only one", () => {
  const reached = new Map();
  const property = fc.property(cases({ length: 20 }), ({ diagram, dump }) => {
    const { run, transactions } = judge(diagram, dump);
    for (const { first, outcome, kinds, placed } of transactions) {
      for (const key of [outcome, ...(kinds ?? [])]) reached.set(key, (reached.get(key) ?? 0) + 1);
      // One transaction alone cannot break the order of `mode strong`.
      if (String(kinds) === "strong") continue;
      expect(assignments(run, first)).toEqual(outcome === "passed" ? [placed] : []);
    }
  });
  fc.assert(property, { seed, numRuns: scaled(400) });
  for (const key of ["passed", "aborted", "open", "order", "early", "late", "level", "strong"]) {
    expect(reached.get(key), key).toBeGreaterThan(10);
  }
});
