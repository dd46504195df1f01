// The state-space engines on many random systems, and on a very deep one.
import { expect, test } from "vitest";
import { checkNonZeno, countStates } from "../../../src/engines/reachability/index.js";
import { compareWithNaive, counter } from "./systems.js";

compareWithNaive(1);

test("a counter too deep to walk is counted exactly, above 2^53", async () => {
  const last = 2n ** 60n + 12344n;
  const { aig, count, running } = counter(62, last);
  expect(await countStates(aig)).toBe(last + 1n);
  expect(await countStates(aig, count.slice(0, 3))).toBe(8n);
  expect(await checkNonZeno(aig, running)).toEqual({ nonzeno: false, run: undefined });
});
