// `rtd reach`: counts, views, symmetries and stuck time, on designs whose answers are known.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { reachDesign } from "../../src/reach/index.js";
import { command, rtd, rtdJson, scratch } from "../support/run.js";

/** One design, in the library, where Yosys stays warm. */
function reach(body, options = {}) {
  const folder = scratch({ "m.v": `module m(input clk, input a, input b, input [63:0] d);\n${body}\nendmodule\n` });
  return reachDesign({ files: [join(folder, "m.v")], top: "m" }, options);
}

describe("counts with no flags", () => {
  test.each([
    ["no registers", "wire w = a;", 1n],
    ["a register that nothing reads", "reg [3:0] q = 0;\nalways @(posedge clk) q <= q == 9 ? 0 : q + 1;", 10n],
    [
      "registers that start free and then agree",
      "reg p, q;\nreg r = 0;\nalways @(posedge clk) {p, q, r} <= {a, a, 1'b1};",
      6n,
    ],
    ["a wide register", "reg [63:0] q = 0;\nalways @(posedge clk) if (d != 5) q <= d;", 2n ** 64n - 1n],
    [
      "a deep counter",
      "reg [31:0] q = 0;\nalways @(posedge clk) if (a) q <= q == 32'd2999999999 ? 0 : q + 1;",
      3_000_000_000n,
    ],
    [
      "a shift register with feedback",
      "reg [16:0] q = 1;\nalways @(posedge clk) q <= {q[15:0], q[16] ^ q[13]};",
      2n ** 17n - 1n,
    ],
    [
      "a memory with no initial values",
      "reg [31:0] ram [0:63];\nalways @(posedge clk) ram[d[37:32]] <= d;",
      2n ** 2048n,
    ],
    [
      "an asynchronous reset",
      "reg [2:0] q = 0;\nalways @(posedge clk or posedge a) if (a) q <= 7; else if (q < 2) q <= q + 1;",
      4n,
    ],
    [
      "two clocks",
      "reg [1:0] p = 0, q = 0;\nalways @(posedge a) p <= p + 1;\nalways @(negedge b) if (p != 3) q <= p;",
      12n,
    ],
    ["an x", "reg [2:0] q = 0;\nalways @(posedge clk) q <= {1'b1, 2'bxx};", 5n],
    [
      "a loop index",
      "reg [3:0] q = 0;\ninteger i;\nalways @(posedge clk)\nfor (i = 0; i < 4; i = i + 1) q[i] <= a;",
      2n,
    ],
  ])("%s", async (_, body, states) => {
    expect((await reach(body)).states).toBe(String(states));
  });
});

test("only runs that meet the design's assumptions count", async () => {
  const counter = "reg [3:0] q = 0;\nalways @(posedge clk) q <= q + a;\n";
  expect((await reach(`${counter}always @* assume (q < 5);`)).states).toBe("5");
  expect(await reach(`${counter}always @* assume (q > 0);`)).toMatchObject({ verdict: "vacuous", states: "0" });
});

describe("views", () => {
  const timeout = `
    reg [7:0] now = 200, due = 200;
    always @(posedge clk) begin
      now <= now + 1;
      if (due == now) due <= now + (a ? 5 : 1);
    end`;

  test("a shifted register counts by its distance from the base", async () => {
    expect((await reach(timeout)).states).toBe(String(256 * 5));
    expect((await reach(timeout, { shift: { due: "now" } })).states).toBe("5");
    expect((await reach(timeout.replaceAll(" = 200", ""), { shift: { due: "now" } })).states).toBe("256");
  });

  test("a register that is left out still steers the others", async () => {
    const body =
      "reg [7:0] now = 0;\nreg [1:0] q = 0;\nalways @(posedge clk) begin now <= now + 1; if (now == 99 && q < 2) q <= q + 1; end";
    expect((await reach(body, { ignore: ["now"] })).states).toBe("3");
  });

  test("a run under a shift is a run of the design", async () => {
    const body = `
      reg [7:0] now = 200, due;
      wire late = due - now == 8'd3;
      always @(posedge clk) begin now <= now + 1; due <= due + 1; end`;
    const { stuck } = await reach(body, { shift: { due: "now" }, nonzeno: "!late" });
    expect(stuck).toMatchObject({ steps: 0, registers: { now: "200", due: "203" } });
  });

  test("a shift is refused if the design reads the time itself", async () => {
    await expect(reach(timeout.replace("(a ?", "(a && now != 77 ?"), { shift: { due: "now" } })).rejects.toThrow(
      /moving now/,
    );
  });
});

describe("symmetry", () => {
  const units = (step) => `
    reg [1:0] count [1:3];
    reg [2:0] seen = 0;
    reg [1:0] last = 0;
    initial begin count[1] = 0; count[2] = 0; count[3] = 0; end
    wire [1:0] who = d[1:0];
    always @(posedge clk) if (who != 0) begin count[who] <= ${step}; seen[who - 1] <= 1; last <= who; end`;
  const all = { symmetric: ["count[*]", "seen[*]"], index: ["last"] };

  test("covers memory words, bits of vectors and instance numbers", async () => {
    // The last one has any of 4 counts, and the two others any pair of 5 states, in no order; or none has moved.
    expect((await reach(units("count[who] + 1"), all)).states).toBe(String(4 * 15 + 1));
  });

  test.each([
    [
      "one instance that differs in one state",
      units("who == 3 && count[3] == 2 ? 0 : count[who] + 1"),
      all,
      /exchanging count\[2\] and count\[3\]/,
    ],
    ["an instance number left out", units("count[who] + 1"), { ...all, index: [] }, /name it with --index/],
    ["numbers that start elsewhere", units("count[who] + 1"), { ...all, index: ["last=0"] }, /exchanging/],
    ["a tick that favours one", units("count[who] + 1"), { ...all, nonzeno: "seen[0]" }, /exchanging/],
    ["a view that favours one", units("count[who] + 1"), { ...all, ignore: ["count[1]"] }, /every instance/],
    ["instances that start unlike", units("count[who] + 1").replace("count[3] = 0;", ""), all, /start alike/],
    [
      "instances of two shapes",
      "reg u0 = 0;\nreg [1:0] u1 = 0;\nalways @(posedge clk) {u0, u1} <= d;",
      { symmetric: ["u*"] },
      /same registers/,
    ],
    ["a pattern with no star", units("1"), { symmetric: ["count"] }, /with one \*/],
    ["a misspelt name", units("1"), { ...all, index: ["lats"] }, /no register lats; the nearest are last/],
  ])("is refused with %s", async (_, body, options, message) => {
    await expect(reach(body, options)).rejects.toThrow(message);
  });
});

describe("the command", () => {
  const files = {
    "a b.v": `
      module stall(input clk, input go, output tick);
        reg [2:0] left = 3;
        assign tick = left != 0;
        always @(posedge clk) if (go && tick) left <= left - 1;
      endmodule
      module endless(input clk);
        reg [39:0] q = 1;
        always @(posedge clk) q <= q + 1;
      endmodule`,
    "ticks.rtd": "diagram ticks {\nclock posedge clk\nwhen 1\nwave tick : 1\n}",
  };

  test("gives a run to stuck time, which the dump checker can read", () => {
    const cwd = scratch(files);
    const { status, report } = rtdJson(["reach", "a b.v", "--top", "stall", "--nonzeno", "tick", "--cex", "z.vcd"], {
      cwd,
    });
    expect(status).toBe(1);
    expect(report).toMatchObject({ states: "4", nonzeno: false, stuck: { steps: 3, registers: { left: "0" } } });
    expect(rtdJson(["check", "ticks.rtd", "z.vcd"], { cwd }).report.results[0]).toMatchObject({ passed: 3, failed: 1 });
  });

  test("passes, and writes no run, where the signal stays possible", () => {
    const cwd = scratch(files);
    const { status, stdout } = rtd(["reach", "a b.v", "--top", "stall", "--nonzeno", "stall.go", "--cex", "z.vcd"], {
      cwd,
    });
    expect(stdout).toMatch(/stall: 4 reachable states.*\nnon-Zeno/);
    expect(status).toBe(0);
    expect(existsSync(join(cwd, "z.vcd"))).toBe(false);
  });

  test("gives no count when memory runs out", () => {
    const args = ["reach", "a b.v", "--top", "endless", "--engine", "explicit", "--memory", "1"];
    const { status, report, stderr } = rtdJson(args, { cwd: scratch(files) });
    expect(report).toMatchObject({ verdict: "unknown", reason: expect.stringMatching(/do not fit in 1 MiB/) });
    expect([status, report.states, stderr]).toEqual([3, undefined, ""]);
  });

  test("shows progress on a terminal, and stops at Ctrl-C", async () => {
    const args = ["reach", "a b.v", "--top", "endless", "--engine", "explicit"];
    const terminal = "data:text/javascript,process.stderr.isTTY=true";
    const child = spawn(process.execPath, ["--import", terminal, command, ...args], { cwd: scratch(files) });
    onTestFinished(() => void child.kill("SIGKILL"));
    expect(String(await once(child.stderr, "data"))).toMatch(/explicit: [\d,]+ states/);
    child.kill("SIGINT");
    expect((await once(child, "exit"))[0]).toBe(130);
  });
});
