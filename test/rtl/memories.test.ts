// Memories that are left out of the graph, and runs of the real design made from runs without them.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { framesOf, nodeOf } from "../../src/aig/index.js";
import { concretize } from "../../src/rtl/index.js";
import { arbitrary } from "../reference/dice.js";
import { load, READERS, signal } from "./support.js";

/** A run on which the ports have these values, and all else is random. */
function runOf({ aig, ports }, steps, dice) {
  const frameOf = (values) => {
    const frame = dice.times(aig.inputs.length, () => dice.between(0, 1));
    for (const { literal, signal, bit } of ports)
      frame[aig.indexOf(nodeOf(literal))] = (values[signal.name] >> bit) & 1;
    return frame;
  };
  return { latches: aig.latches.map(({ init }) => init ?? 0), inputs: steps.map(frameOf) };
}

const valuesOf = (netlist, run, path) =>
  Array.from(framesOf(netlist.aig, run), (frame) => frame.word(signal(netlist, path).bits));
const [dice] = fc.sample(
  arbitrary((own) => own),
  { seed: 3, numRuns: 1 },
);

describe.each(READERS)("%s", (_, yosys) => {
  test("a concretized run is the run of the design with its memory", async () => {
    const netlist = await load(
      `module t(input clk, input [1:0] we, input [2:0] a, b, input [3:0] d, output [3:0] y);
        reg [3:0] m [0:7]; integer i; initial for (i = 0; i < 8; i = i + 1) m[i] = 3 * i;
        wire [3:0] link = m[b]; assign y = m[link[2:0]];
        always @(posedge clk) begin if (we[0]) m[a][1:0] <= d; if (we[1]) m[b] <= y + d; end
      endmodule`,
      { yosys },
      { abstractMemoryBits: 16 },
    );
    const exact = netlist.withMemories();
    expect([netlist.abstracted.map(({ path }) => path), netlist.registers, exact.abstracted]).toEqual([
      ["t.m"],
      [],
      [],
    ]);
    expect(netlist.assumptions.join()).toMatch(/memory is left out.*t\.m/);
    const steps = dice.times(60, () =>
      Object.fromEntries(["we", "a", "b", "d"].map((name) => [name, dice.between(0, 15)])),
    );
    const loose = runOf(netlist, steps, dice);
    for (const path of ["y", "m[5]"]) {
      const expected = valuesOf(exact, runOf(exact, steps, dice), path);
      expect(valuesOf(netlist, loose, path)).not.toEqual(expected);
      expect(valuesOf(netlist, concretize(netlist, loose), path)).toEqual(expected);
    }
  });

  test("a memory too large for the graph loads without it, and a word keeps what was first read from it", async () => {
    const netlist = await load(
      `module t(input clk, we, input [19:0] a, input [31:0] d, output [31:0] y);
        reg [31:0] m [0:2**20-1]; assign y = m[a]; always @(posedge clk) if (we) m[a] <= d;
      endmodule`,
      { yosys },
      { abstractMemoryBits: 1024 },
    );
    const loose = runOf(netlist, [{ a: 9 }, { a: 70000 }, { a: 9, we: 1, d: 5 }, { a: 9 }], dice);
    const [first, second] = valuesOf(netlist, loose, "y");
    expect(valuesOf(netlist, concretize(netlist, loose), "y")).toEqual([first, second, first, 5n]);
    expect(() => netlist.withMemories()).toThrow("t.m has 33554432 bits");
  });
});
