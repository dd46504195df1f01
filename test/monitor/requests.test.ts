// What the library notices when it makes monitors: ports that a design lacks, enums, clock enables and slips.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseDiagrams } from "../../src/diagram/index.js";
import { monitorsFor, writeMonitors } from "../../src/monitor/index.js";
import { scratch } from "../support/run.js";
import { written } from "./bench.js";
import { TODAY } from "./tools.js";

const diagramsOf = (text) => parseDiagrams(text).diagrams;

describe("the ports of a bound monitor are checked against every instance of the module", () => {
  const DESIGN = `module inner #(parameter BITS = 1) (input wire clk, input wire a, output reg [BITS-1:0] q);
  always @(posedge clk) q <= {BITS{a}};
endmodule
module unit #(parameter BITS = 4, EXTRA = 1) (input wire clk, input wire a, output wire [BITS-1:0] q);
  inner #(BITS) u (clk, a, q);
  generate if (EXTRA) begin : extra reg seen; always @(posedge clk) seen <= a; end endgenerate
endmodule
module top (input wire clk, input wire a, output wire [3:0] p, output wire [7:0] q);
  unit #(4, 1) first (clk, a, p);
  unit #(8, 0) second (clk, a, q);
endmodule
`;
  const bound = (body, options) =>
    monitorsFor({
      diagrams: diagramsOf(`diagram d { ${body} }`),
      design: { files: [join(scratch({ "top.v": DESIGN }), "top.v")] },
      bind: "unit",
      ...options,
    });
  const holding = (signal) => `clock posedge clk; when a; wave a : 1 0; wave ${signal} : $v`;

  test.each([
    [holding("qq"), {}, /qq.*nearest/s],
    [holding("extra.seen"), {}, /--bind unit: its instance top.second has no signal extra.seen/],
    [holding("u.q"), {}, /the port u.q has 4 bits, but top.second.u.q has 8/],
    ["when a; wave a : 1 0; wave q : $v", {}, /no one-bit signal sample_clk .*--sample-clock, such as clk/],
  ])("%s is refused", async (body, options, message) => {
    await expect(bound(body, options)).rejects.toThrow(message);
  });

  test("a signal of the module itself takes each instance's width", async () => {
    const { verilog, remarks } = await bound("when a; wave a : 1 0; wave q : $v", { sampleClock: "clk" });
    expect([remarks, verilog]).toEqual([[], expect.stringContaining(".q_WIDTH($bits(q))")]);
  });

  test("with no design, it is said that they were not", async () => {
    expect((await bound(holding("qq"), { design: undefined })).remarks).toEqual([
      expect.stringMatching(/give the design/),
    ]);
  });
});

/** Drives a monitor's inputs with one value a cycle, and gives the cycles after which `fail` is high. */
function failures(verilog, ports, width, values) {
  const folder = scratch({
    "m.v": verilog,
    "tb.v": `module tb; reg clk = 0; reg [${width - 1}:0] v; wire fail; d_monitor m (.clk(clk), .fail(fail), ${ports});
  initial begin ${values.map((value, cycle) => `v = ${value}; #1 clk = 1; #1 clk = 0; if (fail) $write("${cycle} ");`).join("\n")} end
endmodule`,
  });
  return TODAY.icarus(folder, ["tb.v", "m.v"]).trim();
}

test("an enum is compared by its name, with the table of a dump", async () => {
  const dump = `$attrbegin misc 07 state_t 3 IDLE BUSY BROKEN 00 01 11 1 $end $var wire 1 ! clk $end
    $attrbegin misc 07 "" 1 $end $var logic 2 # state [1:0] $end $enddefinitions $end #0 0! b0 #\n`;
  const diagrams = diagramsOf('diagram d { clock posedge clk; never state == "broken" }');
  const { verilog, warnings } = await monitorsFor({ diagrams, dump: join(scratch({ "run.vcd": dump }), "run.vcd") });
  expect([warnings, failures(verilog, ".state(v)", 2, [0, 1, 3, 2])]).toEqual([[], "2"]);
  expect((await monitorsFor({ diagrams, widths: { state: 2 } })).warnings.join()).toMatch(/diagram d.*"broken"/);
});

test("with a clock enable, only the edges on which it is 1 are steps", () => {
  const [diagram] = diagramsOf("diagram d { clock posedge clk; when a; wave a : 1 0@low; start -> low [2] }");
  const { verilog } = writeMonitors([{ diagram, enable: { signal: ["ce"] } }]);
  // The enable is the high bit. The pulse lasts two steps, and then three.
  const values = [3, 0, 1, 3, 1, 2, 3, 3, 0, 3];
  expect(failures(verilog, ".clock_enable(v[1]), .a(v[0])", 2, values)).toBe("9");
});

test("the diagrams of a loop get a module each", () => {
  const { tops } = written("diagram lane for i in 0..1 { clock posedge clk; never a[i] }");
  expect(tops).toEqual(["lane_0_monitor", "lane_1_monitor"]);
});

test("a misspelt signal and a diagram that cannot fail are warned of", () => {
  const [diagram] = diagramsOf("diagram d { clock posedge clk; wave valid : 1 }");
  const { warnings } = writeMonitors([{ diagram, shapes: new Map([["vaild", { left: 7, right: 0 }]]) }]);
  expect(warnings).toEqual([
    expect.stringMatching(/no signal vaild.*nearest: valid/),
    expect.stringMatching(/diagram d/),
  ]);
});
