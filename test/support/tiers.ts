// Checks a dump by each of the checker's paths, and requires one report from them all.
import { expect } from "vitest";
import { checkDump } from "../../src/check/index.js";

const withoutCoverage = ({ drawings: _, ...report }) => ({
  ...report,
  results: report.results.map(({ coverage: _, ...result }) => result),
});

/**
 * `checkDump`, and the proof that the code compiled for other needs gives the same report: with coverage, with
 * the logic for gaps there from the start, as it is for a pipe, and with new two-state code after a few unknowns.
 */
export async function checkInBothTiers(path, options = {}) {
  const report = await checkDump(path, options);
  const other = await checkDump(path, { ...options, coverage: true, onePass: true, fuseAfter: 1 });
  expect(withoutCoverage(other)).toEqual(withoutCoverage(report));
  return report;
}
