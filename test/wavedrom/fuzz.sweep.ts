// Damaged input gives a result or a refusal, never a crash or a hang.
import { expect, test } from "vitest";
import { fuzz } from "../support/mutate.js";

test("mutated pictures are read or refused", () => {
  const { accepted, refused } = fuzz("wavedrom", 1000);
  expect(Math.min(accepted, refused)).toBeGreaterThan(50);
});
