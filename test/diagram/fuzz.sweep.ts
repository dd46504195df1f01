// Damaged input gives a result or a refusal, never a crash or a hang.
import { expect, test } from "vitest";
import { fuzz } from "../support/mutate.js";

test("mutated diagrams are read or refused", () => {
  const { accepted, refused } = fuzz("diagram");
  expect(Math.min(accepted, refused)).toBeGreaterThan(10);
});
