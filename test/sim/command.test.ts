// `rtd sim` on testbenches and on designs with inputs.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { command, rtd, scratch } from "../support/run.js";

const COUNTER = `module counter #(parameter STEP = 1) (input clk, init, input [3:0] d, output reg [3:0] q);
  always @(posedge clk) if (!init) q <= 0; else q <= q + STEP + d;
endmodule`;
const bench = (body) => `module tb; parameter P = 0; reg clk = 0; always #5 clk = !clk;\n${body}\nendmodule`;

function sim(files, args = [], env = {}) {
  const cwd = scratch(files);
  const words = ["sim", "-o", "out.vcd", ...args, "--", Object.keys(files)[0]];
  const result = rtd(words, { cwd, env: { ...process.env, ...env } });
  const dump = existsSync(join(cwd, "out.vcd")) ? readFileSync(join(cwd, "out.vcd"), "utf8") : undefined;
  return {
    ...result,
    dump,
    end: dump?.match(/^#\d+/gm)?.at(-1),
    made: readdirSync(cwd).filter((name) => !(name in files)),
  };
}

describe("a testbench", () => {
  test("with no $dumpvars is dumped, and the output says that Icarus ran", () => {
    const { stdout, dump, end } = sim({ "tb.v": bench('initial begin #42 $display("hello"); $finish; end') });
    expect(stdout).toBe("hello\nIcarus Verilog ran tb and wrote out.vcd.\n");
    expect(dump).toMatch(/\$scope module tb[\s\S]* clk /);
    expect(end).toBe("#42");
  });

  test("with a dump file of its own writes ours instead", () => {
    const body =
      'initial begin if (1) $dumpfile("own (1).vcd"); else ; $dumpvars(0, tb); #9 $display("$dumpvars"); $finish; end';
    expect(sim({ "tb.v": bench(body) })).toMatchObject({
      made: ["out.vcd"],
      end: "#9",
      stdout: expect.stringContaining("$dumpvars"),
    });
  });

  test("with no $finish is stopped, at --until if given", () => {
    expect(sim({ "tb.v": bench("") })).toMatchObject({
      status: 0,
      end: "#1000000",
      stdout: expect.stringContaining("no $finish"),
    });
    expect(sim({ "tb.v": bench("initial #9999 $finish;") }, ["--until", "2us"]).end).toBe("#2000");
  });

  test("that calls $fatal keeps its dump and gives status 1", () => {
    const { status, stdout, end } = sim({ "tb.v": bench('initial #7 $fatal(1, "broken"); initial #99 $finish;') });
    expect({ status, end }).toEqual({ status: 1, end: "#7" });
    expect(stdout).toContain("tb.v:2: broken");
  });

  test("gets macros, parameters, includes, data and plusargs, whatever the files are called and however saved", () => {
    const body = `\`include "h; i.vh"\nreg [7:0] m [0:0]; reg logic;
      initial begin $readmemh("m.hex", m); $display("%0d %0d %0d %0d %0d", P, \`D, \`H, m[0], $test$plusargs("go")); $finish; end`;
    const files = {
      "-t b'\";.v": Buffer.from(`\ufeff${bench(body)}`, "utf16le"),
      "in c/h; i.vh": "\ufeff`define H 3\r\n",
      "m.hex": "04",
    };
    const TMPDIR = join(scratch(), "tmp 'a'; b");
    mkdirSync(TMPDIR);
    const { stdout, stderr } = sim(files, ["-G", "P=-1", "-D", "D=1 + 1", "-I", "in c", "+go", "--json"], { TMPDIR });
    expect(stderr).toBe("-1 2 3 4 1\n");
    expect(JSON.parse(stdout)).toMatchObject({ simulator: "icarus", top: "tb", ending: "finished", dump: "out.vcd" });
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  test("that is interrupted leaves no file and no simulator", async () => {
    const cwd = scratch({ "tb.v": bench('initial begin $display("running"); $fflush; end initial if (0) $finish;') });
    const child = spawn(process.execPath, [command, "sim", "tb.v", "-o", "out.vcd"], {
      cwd,
      env: { ...process.env, TMPDIR: cwd },
    });
    await once(child.stdout, "data");
    const simulator = readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, "utf8").trim();
    expect(simulator).toMatch(/^\d+$/);
    child.kill("SIGINT");
    expect((await once(child, "exit"))[0]).toBe(130);
    expect(readdirSync(cwd)).toEqual(["tb.v"]);
    const status = `/proc/${simulator}/status`;
    while (existsSync(status) && !/State:\s+Z/.test(readFileSync(status, "utf8"))) await setTimeout(20);
  });
});

describe("a design with inputs", () => {
  test("runs in the built-in simulator if it has an interface port, whose clock is found", () => {
    const verilog = `interface link; logic clk, d; endinterface
      module t(link l, output logic q); always_ff @(posedge l.clk) q <= l.d; endmodule`;
    const { stdout } = sim({ "t.sv": verilog }, ["--cycles", "5"]);
    expect(stdout).toMatch(
      /Icarus Verilog cannot drive.*\nread by read_slang.*\nThe built-in simulator ran t .*clock l\.clk/,
    );
  });

  test("runs in the built-in simulator where Icarus is absent, the same for the same seed", () => {
    const [first, again, other] = ["1", "1", "2"].map((seed) =>
      sim({ "c.v": COUNTER }, ["--seed", seed, "--cycles", "20", "--reset", "!init"], { PATH: "" }),
    );
    expect(first.stdout).toContain(
      "The built-in simulator ran counter for 20 cycles on random inputs (seed 1, clock clk, reset !init)",
    );
    expect(first.end).toBe("#200");
    expect(again.dump).toBe(first.dump);
    expect(other.dump).not.toBe(first.dump);
  });
});

test.each([
  [bench("wire = ;"), [], "tb.v:2: syntax error"],
  [bench("nope u();"), [], /tb\.v:2: .*nope/],
  [bench('`include "gone.vh"'), [], /tb\.v:\d: .*gone\.vh/],
  [bench(""), ["--top", "tv"], "no module tv in tb.v; nearest: tb"],
  [bench(""), ["-G", "Q=1"], "-G for tb: the module has no parameter Q"],
  [bench(""), ["--simulator", "builtin"], "the built-in simulator runs no testbench"],
  [bench(""), ["--cycles", "5"], "tb has no inputs"],
  [bench(""), ["-o", "tb.v"], "the dump would overwrite a source"],
  [bench(""), ["-o", "."], "is a folder"],
  [COUNTER, ["--clock", "clock"], "--clock clock: counter has no such one-bit input; nearest: clk"],
  [COUNTER, ["--until", "5ns"], "use --cycles"],
])("refuses %# %2$j", (verilog, args, message) => {
  const { status, stderr, made } = sim({ "tb.v": verilog }, args);
  expect(stderr).toMatch(message);
  expect({ status, made, lines: stderr.trim().split("\n").length }).toEqual({ status: 2, made: [], lines: 1 });
});
