// What only `read_slang` reads, which reader is chosen, and stopping a load.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { signalPath, walkSignals } from "../../src/base/index.js";
import { command, newTool, run, scratch } from "../support/run.js";
import { load, possibleValues, READERS, signal } from "./support.js";

const ANY = [0, 1];
const ports = (netlist) =>
  [...walkSignals(netlist.top)]
    .flatMap((one) => (one.direction ? `${one.direction} ${signalPath(one)}:${one.width}` : []))
    .sort();

const PACKAGE = `package p;
  typedef enum logic [1:0] { IDLE, BUSY } state_t;
  typedef struct packed { logic [2:0] addr; state_t state; } channel_t;
  typedef struct packed { channel_t aw; logic valid; } request_t;
  localparam int TWO = 2;
endpackage`;

const LINK = `interface link #(parameter W = 1, parameter type T = logic) (input logic clk);
  logic [W-1:0] data; T tag; logic ready;
  modport rx(input data, tag, output ready);
endinterface`;

describe("the top's ports", () => {
  test("a struct's fields are signals, with the port's direction", async () => {
    const netlist = await load(`${PACKAGE}
      module t(input p::request_t q, output p::channel_t [1:0] r); assign r = {q.aw, ~q.aw}; endmodule`);
    expect(ports(netlist).filter((port) => port.startsWith("input"))).toEqual(
      ["q.aw.addr:3", "q.aw.state:2", "q.aw:5", "q.valid:1", "q:6"].map((port) => `input t.${port}`),
    );
    expect(signal(netlist, "r[0].addr").direction).toBe("output");
    expect(possibleValues(netlist, "r[1].addr", [{ q: 0b101_00_1 }])).toEqual([[5]]);
    expect(possibleValues(netlist, "r[0].state", [{ "q.aw.state": 1 }])).toEqual([[2]]);
  });

  test("an unpacked array's words are ports, each under its own index", async () => {
    const netlist = await load("module t(input logic [1:0] u [1:2], output [1:0] y); assign y = u[2]; endmodule");
    expect(ports(netlist)).toEqual(["input t.u[1]:2", "input t.u[2]:2", "output t.y:2"]);
    expect(possibleValues(netlist, "y", [{ "u[1]": 1, "u[2]": 2 }])).toEqual([[2]]);
  });

  test("-G gives a type, a package's constant or a struct, also through instances", async () => {
    const verilog = `${PACKAGE}
      module pass #(type U = logic) (input U i, output U o); assign o = i; endmodule
      module t #(parameter type A = logic, B = logic, parameter int N = 1, parameter p::channel_t C = '0)
        (input A a, input B b, output A y, output [7:0] z); pass #(A) u(a, y); assign z = N + C.addr; endmodule`;
    const parameters = { A: "p::channel_t", B: "logic [3:1]", N: "p::TWO", C: "'{addr: 5, state: p::BUSY}" };
    const netlist = await load(verilog, { top: "t", parameters });
    expect([signal(netlist, "b").left, signal(netlist, "u.o.addr").width, netlist.top.scopes.get("u").module]).toEqual([
      3,
      3,
      "pass",
    ]);
    expect(possibleValues(netlist, "z")).toEqual([[7]]);
    await expect(load(verilog, { top: "t", parameters: { A: "logic) (input x" } })).rejects.toThrow(
      "is not a SystemVerilog type",
    );
  });

  test("an interface port takes the top's parameters and -G, and its modport's directions", async () => {
    const netlist = await load(
      `${LINK} module t #(parameter W = 2, N = 2) (link.rx l [N-1:0], output logic y);
        assign l[0].ready = l[1].data[1]; assign l[1].ready = 0; initial y = 0; always_ff @(posedge l[0].clk) y <= l[1].tag[1];
      endmodule`,
      { parameters: { "l.T": "logic [1:0]" } },
    );
    expect(ports(netlist).filter((port) => port.includes("l[1]"))).toEqual([
      ...["clk:1", "data:2", "tag:2"].map((member) => `input t.l[1].${member}`),
      "output t.l[1].ready:1",
    ]);
    expect(netlist.assumptions).toContain("an interface port has W=2, T=logic[1:0], which -G PORT.NAME sets (l)");
    expect([...netlist.top.signals.keys(), signalPath(netlist.clock.signal)]).toEqual(["y", "t.l[0].clk"]);
    expect(possibleValues(netlist, "y", [{ "l[1].tag": 2 }, {}])).toEqual([[0], [1]]);
  });

  test("with no modport, an interface's outputs are what the design assigns", async () => {
    const netlist = await load(
      `${LINK} module s(link.rx l); assign l.ready = l.data; endmodule
      module t(link l, m); s u(l); endmodule`,
      { top: "t" },
    );
    expect(["l.data", "l.ready", "m.ready"].map((path) => signal(netlist, path).direction)).toEqual([
      "input",
      "output",
      "input",
    ]);
    expect(possibleValues(netlist, "l.ready", [{ "l.data": 1 }])).toEqual([[1]]);
  });
});

test("a name in another module is read", async () => {
  const netlist = await load(
    "module s(input a); wire n = !a; endmodule module t(input a, output y); s u(a); assign y = u.n; endmodule",
  );
  expect(possibleValues(netlist, "y", [{ a: 0 }])).toEqual([[1]]);
});

test.each([
  ["assume property (@(posedge clk) b |-> a);", [[1], [1], ANY]],
  ["assume property (@(posedge clk) (b |=> a));", [ANY, [1], [1]]],
  ["assume property (@(posedge clk) disable iff (b) 1 |-> a);", [ANY, ANY, [1]]],
  [
    "always_comb assume (a); assert property (@(posedge clk) a |-> ##[1:3] b); cover property (@(posedge clk) a [*2]);",
    [[1], [1], [1]],
  ],
  ["assume property (@(posedge clk) $fell(b) |-> $onehot({a, b}));", [ANY, ANY, [1]]],
  ['always @(posedge clk) if (!a) $error("%m at %t", $time); else assume (b);', [ANY, ANY, [0]]],
  ["assert property (@(posedge clk) a |=> b);", [ANY, ANY, ANY]],
])("beside temporal assertions, assumptions hold: %s", async (body, expected) => {
  const netlist = await load(`module t(input clk, a, b); reg q; always @(posedge clk) q <= a;\n${body}\nendmodule`);
  expect(netlist.reader).toMatch(/^read_slang/);
  expect(possibleValues(netlist, "a", [{ b: 1 }, { b: 1 }, { b: 0 }])).toEqual(expected);
});

describe("the reader", () => {
  test("is read_verilog for what only that reads, and the report says why", async () => {
    const netlist = await load(`module t(input clk, s, r, output reg q);
      always @(posedge clk or posedge s or posedge r) if (r) q <= 0; else if (s) q <= 1; else q <= !q; endmodule`);
    expect(netlist.reader).toMatch(/^read_verilog .*since read_slang says: .*multiple asynchronous loads/);
  });

  test("is the WebAssembly build, if asked, on a Node that can run it", () => {
    const verilog = `${PACKAGE} module t(input clk); p::state_t s = p::IDLE; always_ff @(posedge clk) s <= p::BUSY; endmodule`;
    const path = join(scratch({ "t.sv": verilog }), "t.sv");
    const { stdout } = run(newTool("node"), [command, "reach", path, "--yosys", "wasm", "--json"]);
    expect(JSON.parse(stdout)).toMatchObject({
      states: "2",
      reader: expect.stringMatching(/^read_slang .*WebAssembly/),
    });
  });
});

describe("loading stops", () => {
  const slow =
    "module t(output reg [31:0] y); integer i, j; initial for (i = 0; i < 2000; i++) for (j = 0; j < 2000; j++) y = i + j; endmodule";
  test.each(READERS)("while %s runs", async (_, yosys) => {
    await expect(load(slow, { yosys }, { signal: AbortSignal.timeout(300) })).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });

  test("while the graph is built", async () => {
    const large = "module t(input [4095:0] a, b, output [4095:0] y); assign y = a * b; endmodule";
    await expect(load(large, {}, { deadline: performance.now() + 500 })).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });
});
