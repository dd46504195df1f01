// Many random pieces of each kind, against Icarus, under each reader.
import { describe, expect, test } from "vitest";
import { compareWithIcarus } from "./differential.js";
import { PIECES } from "./random-designs.js";
import { READERS } from "./support.js";

const PIECES_OF_A_KIND = 24;

describe.each(READERS)("the model from %s allows whatever Icarus does", (reader, yosys) => {
  test.each(Object.keys(PIECES))("%s", async (kind) => {
    const { faults, compared } = await compareWithIcarus(2, yosys, Array(PIECES_OF_A_KIND).fill(kind));
    expect(faults).toEqual([]);
    if (reader === "read_verilog" && kind === "two dimensions") expect(compared).toBe(0);
    else expect(compared).toBeGreaterThan(PIECES_OF_A_KIND / 4);
  });
});
