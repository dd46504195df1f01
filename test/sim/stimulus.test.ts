// Clocks, resets and random inputs for a design that has no testbench.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runToVcd, stepTime } from "../../src/rtl/index.js";
import { findControls, randomRun } from "../../src/sim/stimulus.js";
import { load, signal } from "../rtl/support.js";
import { rtdJson, scratch } from "../support/run.js";

const levels = (controls) => controls.map(({ signal, active }) => `${signal.name}=${active}`);

test("clocks are found by their use, and a reset's level by what it does rather than by its name", async () => {
  const netlist = await load(`module t(input phi, tick, rst_n, RESET, nreset, first, burst, output reg a, b);
    always @(negedge phi or posedge rst_n) if (rst_n) a <= 0; else a <= first;
    always @(posedge tick or negedge RESET) if (!RESET) b <= 1; else b <= burst;
  endmodule`);
  const { clocks, resets } = findControls(netlist, [], []);
  expect(levels(clocks)).toEqual(["phi=0", "tick=1"]);
  expect(levels(resets).sort()).toEqual(["RESET=0", "nreset=0", "rst_n=1"]);
});

test("random inputs meet the assume statements, or the run is refused", async () => {
  const assuming = (condition) =>
    load(`module t(input clk, input [3:0] a); always @(posedge clk) assume(${condition}); endmodule`);
  const valuesOf = (netlist) => {
    const stimulus = { ...findControls(netlist, [], []), cycles: 200, resetCycles: 0, seed: 1 };
    return new Set(
      Array.from(randomRun(netlist, stimulus), (values) => Number(values.word(signal(netlist, "a").bits))),
    );
  };
  expect(valuesOf(await assuming("a > 12"))).toEqual(new Set([13, 14, 15]));
  const impossible = await assuming("a < a");
  expect(() => valuesOf(impossible)).toThrow("no random inputs meet the assume statements in cycle 0");
});

test.each(["posedge", "negedge"])("a diagram on %s samples exactly the steps of a written run", async (edge) => {
  const netlist = await load(
    `module t(input clk, d); reg q = 0; wire \\<a.b> = q; reg m [0:0]; always @(${edge} clk) q <= d; endmodule`,
  );
  const folder = scratch({ "low.rtd": `diagram low { clock ${edge} clk; when 1; wave q : 0 }` });
  const inputs = [0, 1, 0, 1, 0].map((d) => [d, 1, 1]);
  writeFileSync(join(folder, "run.vcd"), runToVcd(netlist, { latches: [1, 1, 1], inputs }));
  const [result] = rtdJson(["check", "low.rtd", "run.vcd"], { cwd: folder }).report.results;
  expect(result.passed).toBe(2);
  expect(result.failures.map(({ time }) => time)).toEqual([0, 2, 4].map((step) => String(stepTime(netlist, step))));
});
