// Finding and reading source files, and the errors for those that are wrong.
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { InputError } from "../../src/base/index.js";
import { loadNetlist } from "../../src/rtl/index.js";
import { scratch } from "../support/run.js";
import { possibleValues, READERS } from "./support.js";

/** Paths that start with `@` are in a folder of these files, which messages then leave out. */
async function loadWith(yosys, files, options = {}) {
  const folder = scratch(files);
  const request = JSON.stringify({ files: [`@${Object.keys(files)[0]}`], yosys, ...options });
  return loadNetlist(JSON.parse(request.replaceAll('"@', `"${folder}/`))).catch((error) => {
    if (error instanceof InputError) return error.message.replaceAll(join(folder, "/"), "");
    throw error;
  });
}

const giving = (value, before = "") => `${before}\nmodule t(output [7:0] y); assign y = ${value}; endmodule\n`;

describe.each(READERS)("sources, for %s", (_, yosys) => {
  const loadIn = (files, options) => loadWith(yosys, files, options);
  async function valueOfY(files, options) {
    const netlist = await loadIn(files, options);
    return typeof netlist === "string" ? netlist : possibleValues(netlist, "y")[0];
  }

  test.each(["a b.v", 'it\'s "q".v', "x; help; y.v", "-dash.v", "<a>#$(b)*.v", "ü/字.v"])("named %s", async (name) => {
    expect(await valueOfY({ [name]: giving(7) })).toEqual([7]);
    expect(await loadIn({ [name]: giving("+") })).toContain(
      `${name}:2: ${yosys === "classic" ? "syntax error" : "expected expression"}`,
    );
  });

  const text = giving("`SUM", "// café\n`define SUM 3 + \\\n 4");
  test.each([
    ["CRLF", text.replaceAll("\n", "\r\n")],
    ["a byte order mark", `\ufeff${text}`],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["Latin-1", Buffer.from(text, "latin1")],
  ])("saved with %s", async (_, content) => {
    expect(await valueOfY({ "t.v": content })).toEqual([7]);
  });

  test("includes are found beside the file, up a folder, through -I and through a macro", async () => {
    const files = {
      "rtl/t.v": giving("`A + `B + `C + `D", '`include "a.vh"\n`include "../a.vh"\n`include "c c.vh"\n`include `NAME'),
      "rtl/a.vh": '`define A 1\n`ifdef NEVER\n`include "absent.vh"\n`endif',
      "a.vh": Buffer.from("\ufeff`define B 2", "utf16le"),
      "in c/c c.vh": "`define C 4",
      "in c/sub/d.vh": "`define D 8",
    };
    expect(await valueOfY(files, { includes: ["@in c"], defines: { NAME: '"sub/d.vh"' } })).toEqual([15]);
  });

  test("$readmemh reads a file named by a string or by a parameter", async () => {
    const files = {
      "t.v": `module t #(parameter FILE = "") (output [7:0] y); reg [7:0] m [0:1], n [2:3];
        initial $readmemh("a; b.hex", m); initial $readmemb(FILE, n); assign y = m[1] + n[3]; endmodule`,
      "a; b.hex": "\ufeff01\r\n10\r\n",
      "data/n.bin": "@3 11",
    };
    expect(await valueOfY(files, { parameters: { FILE: "data/n.bin" } })).toEqual([19]);
  });

  test("a .v file may be SystemVerilog, or use its keywords as names", async () => {
    const files = {
      "t.v": "module t(output logic [7:0] y); logic [7:0] w; old u(w); always_comb y = w + p::ONE; endmodule",
      "p.sv": "package p; localparam ONE = 1; endpackage",
      "old.v": "module old(output [7:0] logic); assign logic = 4; endmodule",
    };
    expect(await valueOfY(files, { files: ["@p.sv", "@t.v", "@old.v", "@t.v"] })).toEqual([5]);
  });

  test.each([
    ["200", "P", 200],
    ["-3", "P < 0 ? -P : 0", 3],
    ["8'h2a", "P", 42],
    ["0x2a", "P", 42],
    ["2.5", "$rtoi(P * 2)", 5],
    ["a; b", 'P == "a; b"', 1],
    ['"7"', "P", 55],
  ])("-G P=%s", async (value, use, expected) => {
    const files = { "t.v": `module t #(parameter P = 0) (output [7:0] y); assign y = ${use}; endmodule` };
    expect(await valueOfY(files, { parameters: { P: value } })).toEqual([expected]);
  });

  test("file lists nest, and hold folders, macros, comments and variables", async () => {
    process.env.RTD_TEST_FOLDER = "ip";
    onTestFinished(() => void delete process.env.RTD_TEST_FOLDER);
    const files = {
      "all.f": "// the design\r\n+define+A=1+B=9 # macros\r\n-F $(RTD_TEST_FOLDER)/ip.f\r\n",
      "ip/ip.f": '+incdir+inc /* headers */ "t 1.v"',
      "ip/t 1.v": giving("`A + `B + `C", '`include "c.vh"'),
      "ip/inc/c.vh": "`define C 4",
    };
    expect(await valueOfY(files, { files: [], fileLists: ["@all.f"], defines: { B: "2" } })).toEqual([7]);
  });
});

const body = (text) => `module t #(parameter WIDTH = 1) (input clk, a, b, output y);\n\n${text}\nendmodule\n`;
const sub = "module sub #(parameter N = 1) (input a); endmodule";

describe("read_slang's refusals give the file, the line and the cause", () => {
  test.each([
    [body("assign y = a +;"), {}, "t.v:3: expected expression\n  3 | assign y = a +;"],
    [body("assign y = `NOPE;"), {}, "t.v:3: the macro `NOPE is not defined"],
    [body('`include "gone.vh"'), {}, "t.v:3: cannot find gone.vh"],
    [body('reg m [0:1]; initial $readmemh("gone.hex", m);'), {}, "t.v:3: cannot find gone.hex"],
    [body("sbu u(a);") + sub, { top: "t" }, /^t\.v:3: no module sbu; .*sub/],
    [body("sub #(.M(2)) u(a);") + sub, {}, /^t\.v:3: .*'M'/],
    [body(""), { top: "tt" }, /no module tt in t.v; nearest: t$/],
    [body(""), { parameters: { WIDHT: "2" } }, "-G for t: the module has no parameter WIDHT; nearest: WIDTH"],
    [body("localparam L = 1;"), { parameters: { L: "2" } }, /^-G for t: .*\bL\b/],
    [body(""), { parameters: { "bus.W": "2" } }, "-G bus.W: t has no interface port bus"],
    [body("assign y = a; assign y = b;"), {}, "t.v:1: t.y has more than one driver"],
    [body("wire w = y & a; assign y = !w;"), {}, /^t\.v:\d: combinational loop through t\.[wy], t\.[wy]/],
    [body("reg r; always @(posedge clk) begin r <= 0; @(posedge clk); r <= 1; end"), {}, /^t: .*waits in its middle/],
    [body("reg r; initial begin r = 1; #5 r = 0; end"), {}, "t.v:3: an initial block waits before it assigns"],
    [body("assume property (@(posedge clk) a ##1 b);"), {}, /^t\.v:3: an assumption may hold .* no sequence/],
    [body(""), { yosys: "@t.v" }, "--yosys t.v: it has no read_slang"],
    [body(""), { yosys: "@gone" }, "--yosys gone: no such program"],
  ])("%# %s", async (verilog, options, message) => {
    expect(await loadWith(READERS[0][1], { "t.v": verilog }, options)).toMatch(message);
  });
});

describe("refusals give the file, the line and the cause", () => {
  const loadIn = (files, options) => loadWith("classic", files, options);
  test.each([
    [body("assign y = a +;"), {}, "t.v:3: syntax error, unexpected ';'\n  3 | assign y = a +;"],
    [body("logic w;\nassign y = = w;"), {}, "t.v:4: syntax error"],
    [body("wire logic;\nassign y = = a;"), {}, "t.v:4: syntax error"],
    ["module t(input a);\nwire b;", {}, /^t\.v:\d: .*end of file/],
    [body("assign y = `NOPE;"), {}, "t.v:3: the macro `NOPE is not defined"],
    [body('`include "gone.vh"'), {}, "t.v:3: cannot find gone.vh"],
    [body('reg m [0:1]; initial $readmemh("gone.hex", m);'), {}, "t.v:3: cannot find gone.hex"],
    [`\`default_nettype none\n${body("assign y = typo;")}`, {}, /^t\.v:4: .*typo/],
    [body("assign y = u.inner;"), {}, /^t\.v:3: .*u\.inner/],
    [body("sbu u(a);") + sub, { top: "t" }, /^t\.v:3: no module sbu; .*sub/],
    [body("sub u(.z(a));") + sub, {}, "t.v:3: sub has no port z"],
    [body("sub #(.M(2)) u(a);") + sub, {}, /^t\.v:3: .*no parameter M/],
    [body(""), { top: "tt" }, /no module tt in t.v; nearest: t$/],
    [body(""), { top: "t; help" }, "no module t; help in t.v"],
    [body("") + sub, {}, "--top: t, sub"],
    [body(""), { parameters: { WIDHT: "2" } }, "-G for t: the module has no parameter WIDHT; nearest: WIDTH"],
    [body("localparam L = 1;"), { parameters: { L: "2" } }, /^-G for t: .*\bL\b/],
    [body(""), { parameters: { WIDTH: "8'hzg" } }, "-G WIDTH: 8'hzg is not a Verilog number"],
    [body(""), { defines: { "A B": "1" } }, "-D A B: a macro's name must be an identifier"],
    [body(""), { includes: ["@gone"] }, "-I gone: no such folder"],
    [body(""), { files: ["@gone.v"] }, "gone.v: no such file or folder"],
    [body("wire w = y & a; assign y = !w;"), {}, /^t\.v:\d: combinational loop through t\.[wy], t\.[wy]/],
    [body("assign y = a; assign y = b;"), {}, "t.v:1: t.y has more than one driver"],
    [body("wire w = 0; assign w = 1; assign y = w;"), {}, "t.v:3: t.w has more than one driver"],
    [body("assign a = 0; assign y = a;"), {}, "t.a has more than one driver"],
    [
      body("reg r; always @(posedge clk) r <= a; always @(posedge clk) r <= b; assign y = r;"),
      {},
      "t.v:3: t.r has more",
    ],
    [body("reg r; wire c = clk & r; always @(posedge c) r <= a;"), {}, "t.v:3: a clock depends on a register"],
    [body("reg r; always @(posedge clk or posedge a) r <= b;"), {}, /^t\.v:3: .*edge/],
    [body("reg [31:0] m [0:65535]; assign y = m[{a, b}];"), {}, "t.v:3: t.m has 2097152 bits"],
    [body("t again(clk, a, b, y);"), { top: "t" }, /^t\.v:\d: .*(itself|deeper)/],
    [body('`include "t.v"'), {}, "t.v:3: t.v includes itself"],
    [body("`define A `A\nassign y = `A;"), {}, /^t\.v:3: the macro `A .*itself/],
    [body("reg r; always @(posedge clk) while (a) r <= 1;"), {}, "t.v:3: while loops"],
    [
      body("reg r; always @(posedge clk or posedge a) if (a) begin if (b) r <= 0; end else r <= 1;"),
      {},
      "t.v:3: the asynchronous reset a",
    ],
    [body("assert property (@(posedge clk) a |=> b);"), {}, /^t\.v:3: .*no temporal assertions/],
    ["", {}, "t.v: holds no module"],
  ])("%# %s", async (verilog, options, message) => {
    expect(await loadIn({ "t.v": verilog }, options)).toMatch(message);
  });

  test("an error in an included file names that file", async () => {
    expect(await loadIn({ "t.v": body('`include "a.vh"'), "a.vh": "\nwire = ;" })).toMatch(/^a\.vh:2: syntax error/);
  });

  test.each([
    ["t.v\ngone.v", "a.f:2: gone.v: no such file"],
    ["-y lib", "a.f:1: unknown option -y"],
    ["-f a.f", "a.f: the file list includes itself"],
    ["$RTD_UNSET/t.v", "a.f:1: the environment variable RTD_UNSET is not set"],
    ["-I", "a.f:1: -I needs a value"],
  ])("a file list with %s", async (list, message) => {
    expect(await loadIn({ "t.v": body(""), "a.f": list }, { fileLists: ["@a.f"] })).toMatch(message);
  });
});
