// What the model makes of Verilog, under both readers, by exhaustive search of small designs.
import { describe, expect, test } from "vitest";
import { signalPath, walkScopes } from "../../src/base/index.js";
import { stepsOn } from "../../src/rtl/index.js";
import { load as loadWith, possibleValues, READERS, signal } from "./support.js";

const ANY = [0, 1];

describe.each(READERS)("%s", (_, yosys) => {
  const load = (verilog, options) => loadWith(verilog, { yosys, ...options });

  describe("what Verilog leaves open is free", () => {
    test.each([
      ["an x", "assign y = 1'bx;"],
      ["an x arm", "assign y = a ? 1'bx : 1'b0;"],
      ["an x in a gate", "assign y = a & 1'bx;"],
      ["an x branch", "always @* if (b) y = 0; else if (a) y = 1'bx; else y = 0;"],
      ["an x default", "always @* if (b) y = 0; else case ({a, b}) 0: y = 0; 1: y = 0; default: y = 'x; endcase"],
      ["an x given first", "always @* begin y = 1'bx; if (!a) begin if (!b) y = 0; end end"],
      ["an x parameter", "localparam P = 1'bx; always @* if (a) y = P; else y = 0;"],
      ["a function's x", "function f(input c); if (c) f = 1'bx; else f = 0; endfunction assign y = f(a);"],
      ["a function's unset result", "function f(input c); if (!c) f = 0; endfunction assign y = f(a);"],
      ["a false full_case", "always @* (* full_case *) case (a) 0: y = 0; endcase"],
      ["an x that also feeds a latch", "reg l; assign y = a ? 1'bx : 1'b0; always @* if (b) l = y;"],
      ["a variable initialised from an input", "logic v = a & !b; assign y = v;"],
      ["a variable that an initial block takes from an input", "initial y = a;"],
      ["a z", "assign y = a ? 1'bz : 1'b0;"],
      ["an undriven wire", "wire w; assign y = w & a;"],
      ["an open input", "pass u(.y(y));"],
      ["a black box", "box u(.a(a), .y(y));"],
      ["a select out of range", "wire [1:0] w = 0; assign y = w[{a, b}];"],
      ["a division by 0", "assign y = a / b;"],
      ["a read out of range", "reg m [0:1]; initial begin m[0] = 0; m[1] = 0; end assign y = m[{a, b}];"],
      ["a register that keeps its value", "always @(posedge clk) y <= y;"],
      ["a register that is only cleared", "always @(posedge clk) if (b) y <= 0;"],
      ["an unwritten memory word", "reg m [0:1]; always @(posedge clk) m[b] <= 0; assign y = m[a];"],
      ["a word that a ROM lacks", "reg m [0:1]; initial m[0] = 0; assign y = m[a];"],
    ])("%s", async (_, body) => {
      const others =
        "module pass(input a, output y); assign y = a; endmodule (* blackbox *) module box(input a, output y); endmodule";
      const netlist = await load(`module t(input clk, a, b, output logic y); ${body} endmodule ${others}`, {
        top: "t",
      });
      expect(possibleValues(netlist, "y", Array(2).fill({ a: 1, b: 0 }))).toEqual([ANY, ANY]);
      expect(netlist.assumptions.join("\n")).toContain("free");
    });

    test.each([
      ["a register", "reg r = 0; always @(posedge clk) if (a) if (!b) r <= 'x; assign y = r;"],
      ["a memory", "reg m [0:1]; initial m[1] = 0; always @(posedge clk) if (a) if (!b) m[a] <= 'x; assign y = m[a];"],
      ["a latch", "reg l = 0; reg e = 0; always @(posedge clk) e <= 1; always @* if (e) l = 'x; assign y = l;"],
    ])("an x written to %s", async (_, body) => {
      const netlist = await load(`module t(input clk, a, b, output y); ${body} endmodule`);
      expect(possibleValues(netlist, "y", Array(2).fill({ a: 1, b: 0 }))).toEqual([[0], ANY]);
    });

    test("a wire has one value, however often it is read", async () => {
      const netlist = await load("module t(output y); wire w = 1'bx, u; assign y = (w ^ w) | (u ^ u); endmodule");
      expect(possibleValues(netlist, "y")).toEqual([[0]]);
    });

    test("nested branches, loops, functions and array writes add no free values", async () => {
      const netlist = await load(`module t(input clk, a, b, input [1:0] c, output reg [3:0] q, output [1:0] r);
      reg [1:0] m [0:3]; (* mem2reg *) reg [1:0] n [0:3]; integer i;
      function [1:0] f(input [1:0] v); if (v[0]) f = 1; else f = v; endfunction
      assign r = m[c] ^ n[c];
      always @(posedge clk) if (a) case (c)
        0: if (b) m[c] <= f(c); else n[c] <= n[~c];
        1: for (i = 0; i < 4; i = i + 1) if (b) q[i] <= !q[i];
        default: if (b) q[c] <= 1;
      endcase
    endmodule`);
      expect(netlist.aig.inputs.length).toBe(netlist.ports.length);
    });
  });

  describe("shared wires", () => {
    test("a three-state bus follows its one driver, and is free with none or in a fight", async () => {
      const netlist = await load(`module t(input a, b, output y); wire bus; assign y = bus;
        d #(0) low(.on(a), .bus(bus)); d #(1) high(.on(b), .bus(bus)); endmodule
      module d #(parameter [0:0] V = 0)(input on, inout bus); assign bus = on ? V : 1'bz; endmodule`);
      const steps = [0, 1, 2, 3].map((both) => ({ a: both & 1, b: both >> 1 }));
      expect(possibleValues(netlist, "y", steps)).toEqual([ANY, [0], [1], ANY]);
    });

    test("the outside drives an inout port while the design lets go", async () => {
      const netlist = await load("module t(input a, inout sda); assign sda = a ? 1'b0 : 1'bz; endmodule");
      expect(possibleValues(netlist, "sda", [{ a: 1 }, { a: 0 }])).toEqual([[0], ANY]);
    });

    test("a vector that feeds its own higher bits is no loop, nor is one that a constant cuts", async () => {
      const netlist = await load(`module t(input a, output [3:0] c, output p); wire off = 0, q;
      assign c = {~c[2:0], a}; assign p = off ? q : a; assign q = !p; endmodule`);
      expect(possibleValues(netlist, "c", [{ a: 1 }, { a: 0 }])).toEqual([[5], [10]]);
      expect(possibleValues(netlist, "q", [{ a: 1 }, { a: 0 }])).toEqual([[0], [1]]);
    });
  });

  describe("names", () => {
    test("every wire is in the tree, with its range and direction", async () => {
      const netlist = await load(`module t(input [0:3] a, output [5:2] y); wire \\odd.name ; wire unread = a[0];
        for (genvar g = 0; g < 1; g++) begin : lane s u(.a(a), .y(y)); end endmodule
      module s(input [3:0] a, output [3:0] y); assign y = a; endmodule`);
      expect([...netlist.root.scopes.keys()]).toEqual(["t"]);
      const paths = ["t.a", "t.lane[0].u.a", "t.lane[0].u.y", "t.odd.name", "t.unread", "t.y"];
      expect(
        [...walkScopes(netlist.root)].flatMap((scope) => [...scope.signals.values()].map(signalPath)).sort(),
      ).toEqual(paths);
      expect(netlist.top.signals.get("odd.name").direction).toBeUndefined();
      expect(signal(netlist, "a")).toMatchObject({ width: 4, left: 0, right: 3, direction: "input" });
      expect(signal(netlist, "y")).toMatchObject({ left: 5, right: 2, direction: "output" });
      expect(netlist.top.scopes.get("lane[0]").scopes.get("u").module).toBe("s");
      expect(possibleValues(netlist, "unread", [{ a: 8 }, { a: 7 }])).toEqual([[1], [0]]);
    });

    test("interfaces, structures and enumerations are read", async () => {
      const netlist = await load(
        `interface link; logic [1:0] v; modport from(output v); modport to(input v); endinterface
      module give(link.from l, input [1:0] a); assign l.v = a; endmodule
      module take(link.to l, output [1:0] y); assign y = ~l.v; endmodule
      module t(input [1:0] a, output [1:0] y); link bus(); give g(.l(bus), .a(a)); take k(.l(bus), .y(y));
        typedef enum logic { OFF, ON } mode; struct packed { mode m; logic n; } s; assign s.m = ON; assign s.n = a[0];
      endmodule`,
        { top: "t" },
      );
      expect(possibleValues(netlist, "y", [{ a: 1 }, { "bus.v": 3 }])).toEqual([[2], [0]]);
      expect(possibleValues(netlist, "s", [{ a: 0 }])).toEqual([[2]]);
    });

    test("an unread variable is a register if it counts, or only has `=` in its declaration", async () => {
      const netlist = await load(
        "module t(input clk, x); reg a = 0, c = 0; always @(posedge clk) a <= x; always @(posedge clk) c = c + 1; endmodule",
      );
      expect(netlist.registers.map(({ path }) => path)).toEqual(["t.a", "t.c"]);
    });

    test("an interface's own ports and logic are connected", async () => {
      const netlist = await load(
        `interface link(input on); logic v, both; assign both = v & on; endinterface
      module give(link l, input a, output y); assign l.v = a; assign y = l.both; endmodule
      module t(input a, b, output y); link bus(b); give g(.l(bus), .a(a), .y(y)); endmodule`,
        { top: "t" },
      );
      expect(possibleValues(netlist, "y", [{ a: 1, b: 1 }, { a: 0 }, { b: 0 }])).toEqual([[1], [0], [0]]);
    });

    test("no register is merged or dropped, and temporaries are not registers", async () => {
      const netlist = await load(`module t(input clk, d, output y); reg twin, other, unread, stuck = 0, kept, temporary;
      reg [1:0] m [1:2]; integer i; assign y = twin ^ other ^ kept;
      always @(posedge clk) begin twin <= d; other <= d; unread <= d; stuck <= 0; kept = !kept; end
      always @(posedge clk) if (d) for (i = 1; i < 3; i = i + 1) begin temporary = !d; m[i] <= temporary; end
      always @(posedge clk) for (i = 0; i < 1; i = i + 1) ;
    endmodule`);
      for (const { registers } of [netlist, netlist.fineGrained()]) {
        const names = registers.map(({ path, bits }) => `${path}:${bits.length}`);
        expect(names.sort()).toEqual([
          "t.kept:1",
          "t.m[1]:2",
          "t.m[2]:2",
          "t.other:1",
          "t.stuck:1",
          "t.twin:1",
          "t.unread:1",
        ]);
        expect(new Set(registers.flatMap(({ bits }) => bits)).size).toBe(9);
      }
    });
  });

  describe("clocks", () => {
    const flop = (events, extra = "") =>
      load(
        `module t(input clk, d, e, output reg q = 0); wire inverse = !clk; always @(${events}) q <= d; ${extra} endmodule`,
      );

    test("one edge of one clock gives a step an edge", async () => {
      const netlist = await flop("posedge inverse");
      expect(netlist.clock).toMatchObject({ edge: "negedge", signal: { name: "clk" } });
      expect(stepsOn(signal(netlist, "clk"), "negedge") && stepsOn(signal(netlist, "inverse"), "posedge")).toBe(true);
      expect(stepsOn(signal(netlist, "clk"), "posedge") || stepsOn(signal(netlist, "d"), "posedge")).toBe(false);
      expect(possibleValues(netlist, "q", [{ d: 1 }, { d: 0 }, {}, {}])).toEqual([[0], [1], [0], ANY]);
    });

    test.each([
      ["both edges", "reg r; always @(negedge clk) r <= d;"],
      ["two clocks", "reg r; always @(posedge e) r <= d;"],
      ["a clock read as data", "wire gated = clk & e;"],
      ["a latch", "reg l; wire read = l; always @* if (e) l = d;"],
    ])("%s gives the fine-grained model", async (_, extra) => {
      expect((await flop("posedge clk", extra)).clock).toBeUndefined();
    });

    test("in the fine-grained model an edge samples the step before it", async () => {
      const netlist = (await flop("posedge clk")).fineGrained();
      const steps = ["11", "01", "10", "10", "00", "11"].map(([clk, d]) => ({ clk, d }));
      expect(possibleValues(netlist, "q", steps)).toEqual([[0], [0], [1], [1], [1], [0]]);
      expect(netlist.clocks).toMatchObject([{ edge: "posedge", signal: { name: "clk" } }]);
    });

    test("an asynchronous reset acts at once, and between edges", async () => {
      const netlist = await load(`module t(input clk, rst_n, output reg q = 1);
      always @(posedge clk or negedge rst_n) if (!rst_n) q <= 0; else q <= 1; endmodule`);
      const steps = [1, 0, 1, 1].map((rst_n) => ({ rst_n }));
      expect(possibleValues(netlist, "q", steps)).toEqual([[1], [0], [0], [1]]);
      const stopped = steps.map((step) => ({ ...step, clk: 0 }));
      expect(possibleValues(netlist.fineGrained(), "q", stopped)).toEqual([[1], [0], [0], [0]]);
    });
  });

  describe("the RTL's assume statements", () => {
    test.each([
      ["always @* if (b) assume(a);", [[1], [1], ANY]],
      ["assume property (a || !b);", [[1], [1], ANY]],
      ["always @(posedge clk) assume(a || !b);", [[1], [1], ANY]],
      ["reg r; always @(posedge b or posedge clk) if (b) r <= 0; else begin r <= a; assume(a); end", [ANY, ANY, [1]]],
      ["initial assume(a);", [[1], ANY, ANY]],
      ["always @* assert(a);", [ANY, ANY, ANY]],
      ["`ifdef FORMAL always @* assume(a); `endif", [ANY, ANY, ANY]],
    ])("%s", async (body, expected) => {
      const netlist = await load(`module t(input clk, a, b); reg q; always @(posedge clk) q <= a;\n${body}\nendmodule`);
      expect(possibleValues(netlist, "a", [{ b: 1 }, { b: 1 }, { b: 0 }])).toEqual(expected);
    });

    test("a clocked one binds only the step before an edge", async () => {
      const netlist = await load(
        "module t(input clk, a);\n`ifdef FORMAL\nalways @(posedge clk) assume(a);\n`endif\nendmodule",
        {
          defines: { FORMAL: "1" },
        },
      );
      const steps = [{ clk: 0, a: 0 }, {}, {}];
      expect(possibleValues(netlist.fineGrained(), "clk", steps)).toEqual([[0], [0], ANY]);
      expect(netlist.assumptions.join("\n")).toMatch(/assume statements hold \(.*t\.sv:3\)/);
    });
  });
});
