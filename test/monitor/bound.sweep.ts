// A bound monitor at work in a simulation.
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseDiagrams } from "../../src/diagram/index.js";
import { monitorsFor } from "../../src/monitor/index.js";
import { run, scratch } from "../support/run.js";
import { BUS, DESIGN } from "./designs.js";
import { TOOLSETS } from "./tools.js";

test.each(TOOLSETS)(
  "in $name's Verilator, a bound monitor takes its instance's widths and reports what fails",
  async ({ quietly, verilator }) => {
    const { diagrams } = parseDiagrams(BUS.replace("diagram hold {", "diagram hold { must finish"));
    const { verilog } = await monitorsFor({ diagrams, bind: "port", absent: ["last"] });
    const folder = scratch({
      "m.v": verilog,
      "top.v": DESIGN,
      "tb.v": `module tb; reg clk = 0, v = 0, r = 0; reg [39:0] d = 0; wire seen;
  top dut (clk, 1'b1, v, r, d, seen);
  always #5 clk = !clk;
  initial begin
    #10 v = 1; #20 d = {$test$plusargs("slip") != 0, 39'b0}; r = $test$plusargs("hang") == 0; #10 v = 0; #20 $finish;
  end
endmodule`,
    });
    expect(verilog).toMatch(/^bind port hold_monitor/m);
    quietly("verilator", ["--lint-only", "-Wall", "-Wno-DECLFILENAME", "top.v", "m.v"], folder);
    expect(verilator(folder, ["tb.v", "top.v", "m.v"])).not.toMatch(/error/i);
    const outputWith = (flag) =>
      run(join(folder, "obj_dir", "Vtb"), [flag, "+verilator+error+limit+9"], { cwd: folder }).stdout;
    expect(outputWith("+slip")).toMatch(/\[35\] %Error.*dut.u0.rtd_hold.*diagram hold: wave data failed/);
    expect(outputWith("+hang")).toMatch(/diagram hold: a transaction never finished/);
  },
);
