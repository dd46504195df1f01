// Random diagrams' monitors give the verdicts of the naive reading and of the checker. The sweep has more of them.
import { expect, test } from "vitest";
import { sampleCases } from "../reference/cases.js";
import { agree, agreeInIcarus } from "./bench.js";
import { TODAY } from "./tools.js";

test("in Icarus, monitors agree with the checker on every cycle", () => agreeInIcarus(TODAY, 50, false));

test("overlapping transactions with a bound never run out of slots", () => {
  const options = { mode: "overlapping", tick: false, gaps: false, expressions: false, units: [1] };
  const results = agree(sampleCases(20, { ...options, stride: 4, length: 60, labels: 3 }));
  expect(results.filter(({ isExact }) => isExact).length).toBeGreaterThan(4);
});
