// Proofs with no diagram: what the ports of a design promise, the limit on what is outstanding, and large memories.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { proveDesign, proveStatus } from "../../src/prove/index.js";
import { formatProof } from "../../src/report/index.js";
import { scratch } from "../support/run.js";
import { prover } from "./support.js";

const failing = ({ results }) => results.filter(({ verdict }) => verdict === "fail").map(({ diagram }) => diagram);
const texts = ({ assumptions }) => assumptions.map(({ text }) => text).join("\n");
const prove = (verilog, options = {}) =>
  proveDesign({ files: [join(scratch({ "top.v": verilog }), "top.v")] }, options);

const STREAMS = `input a_tvalid, output a_tready, input [3:0] a_tdata, output b_tvalid, input b_tready, output [3:0] b_tdata`;
const WIRED = "assign b_tvalid = a_tvalid, a_tready = b_tready, b_tdata = a_tdata;";

describe("what is assumed", () => {
  test("--assume never covers the design's own outputs", async () => {
    const report = await prove(
      `module top(input clk, rst, ${STREAMS}); reg v; always @(posedge clk) v <= !rst && a_tvalid;
        assign b_tvalid = v, a_tready = b_tready, b_tdata = 0; endmodule`,
      { assume: ["source"] },
    );
    expect(failing(report)).toEqual(["holds"]);
    const own = await (await prover("module top(input clk, a, output reg q); always @(posedge clk) q <= a; endmodule"))(
      "diagram low { clock posedge clk; when 1; wave q : 0 }",
      { assume: ["low"] },
    );
    expect(own).toMatchObject({ verdict: "fail", warnings: [expect.stringContaining("proved and not assumed")] });
  });

  test("an unread qualifier and a pair that is tied off are listed, and inner wires are no bus", async () => {
    const report = await prove(`module top(input clk, rst, ${STREAMS}, input a_tkeep, sleep_req, output sleep_ack);
      ${WIRED} assign sleep_ack = 0; reg x_valid, x_ready;
      always @(posedge clk) {x_valid, x_ready} <= {sleep_req && !rst, 1'b0}; endmodule`);
    expect(report.verdict).toBe("proved");
    expect(report.unchecked.map(({ reason }) => reason).join()).toMatch(
      /nothing reads.*tied off|tied off.*nothing reads/,
    );
    expect(new Set(report.results.map(({ protocol }) => protocol))).toEqual(new Set(["axi-stream"]));
    expect(texts(report)).toMatch(/only the inputs a_tvalid, a_tdata$/m);
  });

  test("resets come together, unless they are freed", async () => {
    const design = `module top(input clk, a_rst, b_rst, ${STREAMS}); reg put, got; reg [3:0] word;
      assign a_tready = put == got, b_tvalid = put != got, b_tdata = word;
      always @(posedge clk) begin
        if (a_rst) put <= 0; else if (a_tvalid && a_tready) {put, word} <= {!put, a_tdata};
        if (b_rst) got <= 0; else if (b_tvalid && b_tready) got <= !got;
      end endmodule`;
    const together = await prove(design);
    expect([together.verdict, texts(together)]).toEqual(["proved", expect.stringContaining("always come together")]);
    expect((await prove(design, { freeResets: true })).verdict).toBe("fail");
  });

  test("a port's inputs keep its rules between its edges, where another clock can see them", async () => {
    const report = await prove(`module top(input a_clk, b_clk, rst, ${STREAMS}); reg asked, got, seen, heard;
      assign a_tready = asked && heard, b_tvalid = seen && !got, b_tdata = a_tdata;
      always @(posedge a_clk) {asked, heard} <= rst ? 0 : {asked ? !heard : a_tvalid && !heard, got};
      always @(posedge b_clk) {seen, got} <= rst ? 0 : {asked, seen && (got || b_tready)}; endmodule`);
    expect([report.verdict, texts(report)]).toEqual([
      "proved",
      expect.stringContaining("change only at posedge top.a_clk"),
    ]);
  });
});

describe("requests outstanding", () => {
  const READS =
    "input s_arvalid, output s_arready, input [3:0] s_araddr, output s_rvalid, input s_rready, output [7:0] s_rdata";
  const counting = (bits, ready) => `module top(input clk, rst, ${READS}); reg [${bits - 1}:0] owed;
    assign s_arready = ${ready}, s_rvalid = owed != 0, s_rdata = 0;
    always @(posedge clk) owed <= rst ? 0 : owed + (s_arvalid && s_arready) - (s_rvalid && s_rready); endmodule`;

  test("a design that bounds them is proved with no limit", async () => {
    const report = await prove(counting(3, "owed != 6"));
    expect([report.verdict, ...new Set(report.results.map(({ outstanding }) => outstanding))]).toEqual([
      "proved",
      undefined,
    ]);
  });

  test("a limit stands on the verdict's line, and is no answer when strict", async () => {
    const report = await prove(counting(16, "~&owed"), { outstanding: 3 });
    expect([proveStatus(report), proveStatus(report, true)]).toEqual([0, 3]);
    expect(formatProof(report)).toMatch(/^PROVED: .*at most 3 outstanding/m);
  });

  test("a bug beyond the limit is found", async () => {
    expect(failing(await prove(counting(5, "1"), { outstanding: 2 }))).toContain("r_comes");
  });
});

describe("a large memory", () => {
  const ram = (words, data) => `module top(input clk, rst, we, input [15:0] at, ${STREAMS});
    reg [3:0] store [0:${words - 1}]; reg v; reg [3:0] word; reg [15:0] from;
    assign a_tready = !v, b_tvalid = v, b_tdata = ${data};
    always @(posedge clk) begin
      v <= !rst && (v ? !b_tready : a_tvalid);
      if (!v) {word, from} <= {store[at], at & 16'd${words - 1}};
      if (WRITES) store[at] <= a_tdata;
    end endmodule`;

  test("is left out where no rule depends on it", async () => {
    const report = await prove(ram(65_536, "word").replace("WRITES", "we"));
    expect(report.verdict).toBe("proved");
    expect(Math.max(...report.results.flatMap(({ parts }) => parts.map(({ size }) => size.stateBits)))).toBeLessThan(
      100,
    );
  });

  test("comes back where one does, so that a counterexample is real", async () => {
    expect((await prove(ram(128, "store[from]").replace("WRITES", "we && !v"))).verdict).toBe("proved");
    expect(failing(await prove(ram(128, "store[from]").replace("WRITES", "we")))).toEqual(["holds"]);
  });
});

test("a run that checks nothing that it was asked to is no answer", async () => {
  const proveText = await prover("module top(input clk, a, output y, z); assign y = a, z = 0; endmodule");
  const sound = "clock posedge clk\ndiagram same { when a; wave y : 1 }\n";
  for (const idle of [
    "diagram idle { wave both = y && z : 0 }",
    "diagram idle { when a; wave z : 0 1; wave high = y || !a : 1 }",
  ]) {
    const report = await proveText(sound + idle);
    expect([proveStatus(report), report.results[1].verdict]).toEqual([3, "vacuous"]);
    expect(report.warnings.join()).toMatch(/idle in top checks nothing/);
  }
  const misspelt = await proveText(sound, { map: { yy: "top.y" } });
  expect([proveStatus(misspelt), proveStatus(misspelt, true), misspelt.warnings]).toEqual([
    0,
    3,
    [expect.stringMatching(/yy/)],
  ]);
  expect(proveStatus(await proveText(undefined))).toBe(3);
});

test("a queue in a condition of fairness is never shortened unchecked", async () => {
  const proveText = await prover(`module top(input clk, rst, output push, pop, req, ack); reg [3:0] t;
    always @(posedge clk) t <= rst ? 0 : t + (t != 15);
    assign push = t < 7, pop = t >= 7 && t < 12, req = t > 12, ack = t == 1; endmodule`);
  const text = "diagram d { clock posedge clk; reset rst; must finish; when rose(req); wave ack : 0 1 }";
  expect((await proveText(text, { fair: ["queued(8, push, pop)"] })).verdict).toBe("fail");
});
