// Monitors are Verilog that tools take without complaint, whatever the names and widths.
import { expect, test } from "vitest";
import { KEYWORDS, UNESCAPABLE } from "../../src/monitor/verilog.js";
import { sampleCases } from "../reference/cases.js";
import { newTool, run, scratch } from "../support/run.js";
import { writeAll, written } from "./bench.js";
import { DEBIAN, expectClean, TODAY, TOOLSETS } from "./tools.js";

test("random monitors draw no warning from today's tools, many to a file", () => {
  expectClean(TODAY, scratch({ "m.v": writeAll(sampleCases(20, { forms: true, length: 3 })).verilog }), "m.v");
});

test.each(TOOLSETS)(
  "a monitor stays clean when an instance sets its widths, and leaves the user's warnings on: $name",
  ({ name, lint }) => {
    const { verilog } = written(
      "diagram d { clock posedge clk; mode overlapping; wave a : $v X@b; wave c : X $v@b; start -> b [2] }",
    );
    const top = (extra) => `\`timescale 1ns/1ps
module top(input wire clk, input wire [69:0] a, input wire [2:0] c, output wire [7:0] o); ${extra}
  d_monitor #(.a_WIDTH(70), .c_WIDTH(3), .SLOTS(5)) m (clk, a, c, o[0], o[1], o[5:2], o[6], o[7]);
endmodule
`;
    lint(scratch({ "m.v": verilog, "top.v": top("") }), "m.v", "top.v");
    const folder = scratch({ "top.v": verilog + top("wire [3:0] idle = c;") });
    const { stderr } = run(name === "Debian" ? "verilator" : newTool("verilator"), ["--lint-only", "-Wall", "top.v"], {
      cwd: folder,
    });
    expect(stderr).toMatch(/%Warning-WIDTH.*%Warning-UNUSED/s);
  },
);

const OWN_NAMES = "pass fail open overflow failed_parts pass_in busy stays takes begins slot slots SLOTS ASSUME passes";
const ODD_NAMES = [
  "u0.state",
  "lane[0].valid",
  "u0_state",
  "a$b",
  "a",
  "a_WIDTH",
  "a;b",
  "<a>",
  'a"b',
  "a`b",
  "a//b",
  "a/*b",
  "é",
  "-a",
];

test.each([
  [false, TODAY],
  [true, DEBIAN],
])("signals may have any name (parts: %s)", (parts, { lint, quietly, icarus }) => {
  const names = [
    ...KEYWORDS,
    ...UNESCAPABLE,
    "delete",
    // Today's Verilator takes no top module with a port of this name.
    ...(parts ? ["std"] : []),
    ...OWN_NAMES.split(" "),
    "clean_clock",
    "placed_start",
    "wave_all",
    ...ODD_NAMES,
  ];
  const data = names.filter((name) => name !== "posedge");
  const { verilog, notes } = written(
    `diagram module { clock posedge \\posedge ; mode overlapping; when \\open
       rule "verilator lint_off NONSENSE */ synopsys translate_off"
       wave all = {${data.map((name) => `\\${name} `)}} : $v X@end
       wave fail : X $w@end
       start -> end [1] }`,
    { parts, formal: true },
  );
  expect(notes.map(({ text }) => text)).toEqual(
    expect.arrayContaining(["signal pass has the port pass_in_2", "output open has the port open_monitor"]),
  );
  // Only `open`, the trigger, is 1.
  const driven = ["\\input ", "\\u0.state ", "open", "fail_in", "pass_in_2", "\\a;b "];
  const folder = scratch({
    "m.v": verilog,
    "tb.v": `module tb; reg clk = 0; reg [5:0] bits = 4; wire pass, fail; integer n;
  module_monitor m (.\\posedge (clk), .pass(pass), .fail(fail), ${driven.map((port, n) => `.${port}(bits[${n}])`)});
  initial for (n = 0; n < 2; n = n + 1) begin #1 clk = 1; #1 clk = 0; $display("%b%b", pass, fail); end
endmodule`,
  });
  // Today's Verilator says of any design that two of its names differ only in case.
  lint(folder, ...(parts ? [] : ["-Wno-SIMILARNAME"]), "m.v");
  quietly("yosys", ["-q", "-p", "read_verilog -formal -sv m.v; hierarchy -check; proc"], folder);
  quietly("iverilog", ["-g2012", "-o", "sim", "m.v"], folder);
  expect(icarus(folder, ["tb.v", "m.v"])).toBe("00\n10\n");
});

test.each(TOOLSETS)("no signal equals a number with x or z in it, once synthesized: $name", ({ lint, quietly }) => {
  const { verilog } = written("diagram d { clock posedge clk; when 1; wave driven = a !== 1'bx && !(a === 1'bz) : 1 }");
  const folder = scratch({ "m.v": verilog });
  lint(folder, "m.v");
  const script = "read_verilog m.v; synth; sat -seq 3 -prove fail 0 -verify";
  quietly("yosys", ["-q", "-p", script], folder);
});

test("a long bound costs a counter, and up to 1024 slots are given unasked", () => {
  const size = (bound, mode) =>
    written(`diagram d { clock posedge clk; mode ${mode}; wave a : 0 1@b; start -> b [1, ${bound}] }`);
  for (const mode of ["weak", "overlapping"]) {
    expect(size(1000000, mode).verilog.length).toBeLessThan(size(8, mode).verilog.length + 400);
  }
  expect(size(1000000, "overlapping").notes[0].text).toMatch(/up to 1000000 transactions .* 16 slots/);
  const { verilog, notes } = size(1024, "overlapping");
  expect([notes, verilog.match(/SLOTS = \d+/)[0]]).toEqual([[], "SLOTS = 1024"]);
});
