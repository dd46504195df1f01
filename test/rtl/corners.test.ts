// Corners of Verilog that one reader or both would misread, each with the values that a simulator allows.
import { describe, expect, test } from "vitest";
import { load, possibleValues, READERS } from "./support.js";

const ANY = [0, 1];
const design = (body) => `module t(input clk, rst, a, b, output logic y); ${body} endmodule`;
const twice = (step) => [step, step];

describe.each(READERS)("%s", (reader, yosys) => {
  test.each([
    [
      "an index beyond an array of registers reads anything",
      "reg m [0:1]; always @(posedge clk or posedge rst) if (rst) begin m[0] <= 0; m[1] <= 0; end else m[{a, b}] <= 1; assign y = m[{a, b}];",
      [
        { rst: 1, a: 0, b: 0 },
        { rst: 0, a: 1, b: 0 },
        { rst: 0, a: 0, b: 0 },
      ],
      [[0], ANY, [0]],
    ],
    [
      "an index below the first word writes nothing",
      "(* mem2reg *) reg m [1:2]; always @(posedge clk) m[{a, b}] <= 1; assign y = m[{a, b}];",
      twice({ a: 0, b: 0 }),
      [ANY, ANY],
    ],
    [
      "an unsigned index is never negative",
      "reg m [-1:3]; initial begin m[-1] = 0; m[3] = 1; end assign y = m[{a, b}];",
      [{ a: 1, b: 1 }],
      [[1]],
    ],
    ["a signed index may be", "reg m [0:3]; initial m[3] = 1; assign y = m[$signed({a, b})];", [{ a: 1, b: 1 }], [ANY]],
    [
      "an initial loop over an array leaves its other words alone",
      "logic m [0:1]; initial for (int i = 1; i <= 1; i++) m[i] = 0; assign m[0] = a; always_ff @(posedge clk) m[1] <= m[0]; assign y = m[1];",
      [{ a: 1 }, { a: 0 }, {}],
      [[0], [1], [0]],
    ],
    ["an initial <= runs once", "initial y <= a;", [{ a: 1 }, { a: 0 }], [ANY, ANY]],
    ["and may give a first value", "initial y <= 1; always @(posedge clk) y <= a;", twice({ a: 0 }), [[1], [0]]],
    [
      "a loop clears just its own words",
      "reg m [0:3]; integer i; initial for (i = 1; i < 3; i = i + 1) begin m[i] = 0; end assign y = m[{a, b}];",
      [0, 1, 2, 3].map((index) => ({ a: index >> 1, b: index & 1 })),
      [ANY, [0], [0], ANY],
    ],
    [
      "a register that only its reset assigns",
      "localparam ON = 0; initial y = 0; always @(posedge clk or posedge rst) if (rst) y <= 1; else if (ON) y <= a;",
      [0, 1, 0].map((rst) => ({ rst })),
      [[0], [1], [1]],
    ],
    [
      "either of two blocks that write one word may win",
      "reg m [0:1]; initial begin m[0] = 0; m[1] = 0; end always @(posedge clk) m[a] <= 0; always @(posedge clk) m[b] <= 1; assign y = m[1];",
      [{ a: 1, b: 1 }, { a: 0, b: 1 }, {}],
      [[0], ANY, [1]],
    ],
    [
      "in one block the later write wins",
      "reg m [0:1]; initial m[1] = 0; always @(posedge clk) begin m[a] <= 0; m[b] <= 1; end assign y = m[1];",
      twice({ a: 1, b: 1 }),
      [[0], [1]],
    ],
    [
      "a value assigned with = may run through a chain of blocks on one edge",
      "reg u = 0, v = 0; initial y = 0; always @(posedge clk) y <= v; always @(posedge clk) v = u; always @(posedge clk) u = a;",
      [{ a: 1 }, { a: 1 }, { a: 1 }, { a: 1 }],
      [[0], ANY, ANY, [1]],
    ],
    [
      "but its own block reads it in order",
      "reg u = 0; initial y = 0; always @(posedge clk) begin y <= u; u = a; end",
      [{ a: 1 }, { a: 1 }, { a: 1 }],
      [[0], [0], [1]],
    ],
  ])("%s", async (_, body, steps, expected) => {
    expect(possibleValues(await load(design(body), { yosys }), "y", steps)).toEqual(expected);
  });

  test.each([
    ["// synthesis translate_off\ninitial #5 y = 1;\n// synthesis translate_on", true],
    ["/* pragma translate_off */\nalways @* y = a;\n/* pragma translate_on */", true],
    ["`ifndef SYNTHESIS\nalways @* y = a;\n`endif", true],
    ['`ifndef SYNTHESIS\nalways @* if (a) $display("a");\n`endif', false],
  ])("code that is hidden from synthesis is left out, and reported if it assigns: %j", async (hidden, isReported) => {
    const netlist = await load(design(`initial y = 0; ${hidden}\n`), { yosys });
    expect(possibleValues(netlist, "y")).toEqual([[0]]);
    expect(/gives a simulator other code \(.*t\.sv:2\)/.test(netlist.assumptions.join())).toBe(isReported);
  });

  test("an initial block may see either value of an input", async () => {
    const verilog = "module t(input logic a, output logic y); initial if (a) y = 1; else y = 0; endmodule";
    expect(possibleValues(await load(verilog, { yosys }), "y", [{ a: 1 }])).toEqual([ANY]);
  });

  test("of two initial blocks that disagree, neither is taken for the last", async () => {
    const loading = load(design("initial y = 0; initial y = 1; always @(posedge clk) y <= a;"), { yosys });
    if (reader === "read_slang") expect(possibleValues(await loading, "y")).toEqual([ANY]);
    else await expect(loading).rejects.toThrow(/conflicting/);
  });

  test("a sensitivity list that lacks a signal is reported", async () => {
    const notes = async (list) => (await load(design(`always @(${list}) y = a & b;`), { yosys })).assumptions.join();
    expect(await notes("a")).toMatch(/sensitivity list lacks a signal \(b at .*t\.sv:1\)/);
    expect(await notes("a or b")).toBe("");
  });

  test.each([
    [
      "a select in a word",
      design(
        "reg [0:1] m [0:1]; initial m[0] = 0; always @(posedge clk) m[a][b] <= 1; wire [1:0] w = m[0]; assign y = w[1];",
      ),
      [[0], [1]],
    ],
    [
      "a signed parameter",
      `${design("s #(2'b11) u(y);")} module s #(parameter signed P = 0) (output y); assign y = P < 0; endmodule`,
      [[1], [1]],
    ],
    [
      "an index out of range in one of the dimensions",
      design("reg m [0:1][0:0]; initial begin m[0][0] = 0; m[1][0] = 0; end assign y = m[a][!b];"),
      [ANY, ANY],
    ],
  ])("%s is read rightly or refused, with the way to the other reader", async (construct, verilog, expected) => {
    const loading = load(verilog, { yosys, top: "t" });
    if (reader === "read_slang") expect(possibleValues(await loading, "y", twice({ a: 0, b: 0 }))).toEqual(expected);
    else
      await expect(loading).rejects.toThrow(
        new RegExp(`t\\.sv:1: read_verilog misreads ${construct}.*Node 22.*--yosys`),
      );
  });
});
