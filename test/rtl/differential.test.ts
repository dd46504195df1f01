// One random design with two pieces of each kind, against Icarus, under each reader.
import { expect, test } from "vitest";
import { compareWithIcarus } from "./differential.js";
import { PIECES } from "./random-designs.js";
import { READERS } from "./support.js";

test.each(READERS)("the model from %s allows whatever Icarus does", async (_, yosys) => {
  const kinds = Object.keys(PIECES).flatMap((kind) => [kind, kind]);
  const { faults, compared } = await compareWithIcarus(1, yosys, kinds);
  expect(faults).toEqual([]);
  expect(compared).toBeGreaterThan(0.75 * kinds.length);
});
