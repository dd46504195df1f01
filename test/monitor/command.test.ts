// `rtd monitor`: where widths and signals come from, what is refused, and what is bound.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { rtd, scratch } from "../support/run.js";
import { BUS, DESIGN } from "./designs.js";
import { TODAY } from "./tools.js";

const { icarus, lint, quietly } = TODAY;

const scope = (name, bits, id) => `$scope module ${name} $end
$var wire 1 v${id} valid $end $var wire 1 r${id} ready $end $var wire ${bits} d${id} data [${bits - 1}:0] $end $upscope $end`;

const DUMP = `$scope module tb $end $var wire 1 c clk $end $var wire 1 n rst_n $end
${scope("narrow", 8, 1)} ${scope("wide", 70, 2)} $upscope $end $enddefinitions $end
#0
0c
`;

function monitor(args, files = {}) {
  const folder = scratch({ "bus.rtd": BUS, "top.v": DESIGN, "run.vcd": DUMP, ...files });
  const result = rtd(["monitor", "-o", "m.v", ...args], { cwd: folder });
  const path = join(folder, "m.v");
  return { ...result, folder, verilog: existsSync(path) ? readFileSync(path, "utf8") : undefined };
}

test("inputs are one bit wide, with a warning for one that looks like a bus", () => {
  const { verilog, stderr, stdout } = monitor(["bus.rtd"]);
  expect(verilog).toContain("parameter data_WIDTH = 1");
  expect(stderr).toMatch(/^note: hold_monitor: inputs are 1 bit wide .*: data\n$/);
  expect(stdout).toBe("Wrote 1 monitor to m.v; instantiate hold_monitor\n");
});

test.each([
  [["--width", "data=12"], 12, "[data_WIDTH-1:0]", true],
  [["--width", "data=12", "--absent", "last"], 12, "[data_WIDTH-1:0]", false],
  [["--width", "data=12", "--map", "last=1"], 12, "[data_WIDTH-1:0]", false],
  [["run.vcd", "--scope", "tb.wide"], 70, "[data_WIDTH-1:0]", false],
  [["top.v"], 40, "[data_WIDTH:1]", false],
  [["top.v", "--top", "port", "-G", "BITS=9"], 9, "[data_WIDTH:1]", false],
  [["top.v", "--width", "data=3"], 3, "[data_WIDTH:1]", false],
])("widths and absent signals: %j", (args, width, range, hasLast) => {
  const { verilog, stderr, folder } = monitor(["bus.rtd", ...args]);
  expect(stderr).toBe("");
  expect(verilog).toMatch(new RegExp(`parameter data_WIDTH = ${width}\\b`));
  expect(verilog).toContain(`input wire ${range} data`);
  expect(verilog.includes("last_WIDTH")).toBe(hasLast);
  lint(folder, "m.v");
});

test("with no output file, standard output holds only the Verilog", () => {
  const { folder, verilog } = monitor(["bus.rtd"]);
  expect(rtd(["monitor", "bus.rtd"], { cwd: folder })).toMatchObject({ status: 0, stdout: verilog });
});

const PULSE = "diagram pulse { when rose(a); wave a : 1 0@low; start -> low [15ns, 35ns] }";

test.each([
  [[], /give a diagram/],
  [["none.rtd"], /none.rtd: no such file/],
  [["empty.rtd"], /empty.rtd.* no diagram/],
  [["bus.rtd", "--width", "dat=8"], /--width dat: .*nearest: data/],
  [["bus.rtd", "--width", "data=0"], /whole number from 1/],
  [["bus.rtd", "--absent", "valid"], /--absent valid: .*with a default/],
  [["bus.rtd", "--assume", "hold"], /needs --formal/],
  [["bus.rtd", "--formal", "--assume", "manager"], /no such party or diagram/],
  [["bus.rtd", "--map", "data=u0.d"], /needs --bind/],
  [["bus.rtd", "--bind", "a`b"], /cannot name "a`b"/],
  [["bus.rtd", "top.v", "--bind", "prot"], /no such module.*nearest: port/],
  [["bus.rtd", "run.vcd"], /tb.narrow and tb.wide.*--scope/],
  [["bus.rtd", "run.vcd", "top.v"], /one dump or one design/],
  [["bus.rtd", "copy.rtd"], /copy.rtd:4.*hold_monitor is also made from bus.rtd:4/],
  [["bus.rtd", "top.v", "-o", "./top.v"], /also an input/],
  [["pulse.rtd"], /pulse.rtd:1.*--period.*divides 5 ns/],
  [["pulse.rtd", "--period", "10"], /with a unit/],
  [["pulse.rtd", "--period", "40ns"], /no whole number of 40 ns periods meets start -> low/],
])("bad usage is refused, and writes nothing: %j", (args, message) => {
  const { status, stderr, verilog } = monitor(args, { "copy.rtd": BUS, "pulse.rtd": PULSE, "empty.rtd": "" });
  expect({ status, verilog }).toEqual({ status: 2, verilog: undefined });
  expect(stderr).toMatch(/^error: /);
  expect(stderr).toMatch(message);
});

test("a period that does not divide a bound allows just the delays that meet it, and says which", () => {
  const { folder, stderr } = monitor(["p.rtd", "--period", "10ns", "--sample-clock", "fast"], {
    "p.rtd": PULSE,
    "tb.v": `module tb; reg fast = 0, a = 0; wire pass, fail; integer cycles;
  pulse_monitor m (.fast(fast), .a(a), .pass(pass), .fail(fail));
  always #5 fast = !fast;
  always @(negedge fast) if (pass || fail) $display("%0d %s", cycles, pass ? "pass" : "fail");
  initial begin #20 for (cycles = 1; cycles <= 5; cycles = cycles + 1) begin a = 1; #(10 * cycles) a = 0; #30; end $finish; end
endmodule`,
  });
  expect(stderr).toContain("start -> low [15 ns, 35 ns] allows 2 to 3 periods of 10 ns");
  expect(icarus(folder, ["tb.v", "m.v"])).toBe("1 fail\n2 pass\n3 pass\n4 fail\n5 fail\n");
});

test("a bind statement follows --map, --prefix and the design's own names", () => {
  const flags = ["--map", "rst_n=!reset", "--map", "data=lane[0].input", "--prefix", "m_"];
  expect(monitor(["bus.rtd", "--bind", "dut", ...flags]).verilog).toMatch(
    /\.clk\(clk\),\s+\.rst_n\(~reset\),\s+\.valid\(m_valid\),.*\.data\(lane\[0\]\.\\input \)/s,
  );
  const { verilog, folder } = monitor(["bus.rtd", "top.v", "--bind", "top", "--scope", "top.u0"]);
  expect(verilog).toContain(".data(u0.data)");
  quietly("verilator", ["--lint-only", "top.v", "m.v"], folder);
});
