// The monitors of protocols, bundled or a user's own: their ports, and how they are found in and bound to a design.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProtocol, PROTOCOL_NAMES } from "../../src/bind/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { monitorsFor, writeMonitors } from "../../src/monitor/index.js";
import { rtd, scratch } from "../support/run.js";
import { TODAY } from "./tools.js";

const period = 1_000_000n;

/** The inputs of each module, which must have a parameter each, in their order, and be followed by the outputs. */
function inputsOf(verilog) {
  const found = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name);
  const monitors = [...verilog.matchAll(/^module (\w+_monitor) ([^;]*);/gm)].map(([, module, head]) => {
    const inputs = found(head, /input wire (?:\[.*\] )?(\w+)/g);
    expect(found(head, /parameter (\w+)_WIDTH/g)).toEqual(inputs.slice(1));
    expect(head).toMatch(/ pass,\s.* fail,\s.* failed_\w+,\s.* open,\s.* overflow\s\)$/);
    return [module, inputs.join(" ")];
  });
  return Object.fromEntries(monitors);
}

const RELEASED = JSON.parse(readFileSync(new URL("released-ports.json", import.meta.url), "utf8"));

test.each(Object.keys(RELEASED))(
  "the %s monitors keep their released ports, and the rules their bits",
  async (name) => {
    const { params, inputs, withoutParams, order } = RELEASED[name];
    expect(inputsOf((await monitorsFor({ protocols: [name], period, params })).verilog)).toMatchObject(inputs);
    // A program that knows no more than the first release's functions.
    const { diagrams } = loadProtocol(name, name === "uart" ? params : {});
    const { verilog, monitors } = writeMonitors(
      diagrams.map((diagram) => ({ diagram, group: name })),
      { period },
    );
    expect(inputsOf(verilog)).toMatchObject(withoutParams);
    expect(
      monitors
        .map(({ diagram }) => diagram)
        .slice(0, order.split(" ").length)
        .join(" "),
    ).toBe(order);
  },
);

test("a signal that came later gets a port when it is asked for, but not in a released rule's module", async () => {
  const inputs = inputsOf((await monitorsFor({ protocols: ["apb"], widths: { pauser: 4 } })).verilog);
  expect(inputs.apb_monitor).toBe(`${RELEASED.apb.withoutParams.apb_monitor} pauser`);
  expect(inputs.apb_transfer_monitor).toBe(RELEASED.apb.inputs.apb_transfer_monitor);
  expect(inputs.apb_transfer_full_monitor).toBe(`${inputs.apb_transfer_monitor} pauser`);
});

test("every protocol's monitors share a file that is clean in today's Verilator", () => {
  const folder = scratch();
  const flags = [...PROTOCOL_NAMES.flatMap((name) => ["--protocol", name]), "--param", "BIT=80ns", "--period", "1ns"];
  const { status, stdout } = rtd(["monitor", ...flags, "-o", "m.v"], { cwd: folder });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/instantiate .*ahb_lite_monitor, .*apb_monitor, /)]);
  TODAY.lint(folder, "m.v");
});

/** Writes the monitors for the design in `text`, which with them must be clean, and gives their Verilog. */
async function boundTo(module, text, options) {
  const folder = scratch({ [`${module}.sv`]: text });
  const { verilog } = await monitorsFor({
    design: { files: [join(folder, `${module}.sv`)] },
    bind: module,
    ...options,
  });
  TODAY.lint(scratch({ [`${module}.sv`]: text, "m.v": verilog }), "-Wno-UNUSED", `${module}.sv`, "m.v");
  return verilog;
}

test("a bus is found in a design, and the monitors are bound to its own names", async () => {
  const text = `module regs (input wire PCLK, input wire PRESETn, input wire PSEL, input wire PENABLE, input wire PWRITE,
  input wire [7:0] PADDR, input wire [15:0] PWDATA, output reg [15:0] PRDATA);
  always @(posedge PCLK) if (!PRESETn) PRDATA <= 0; else if (PSEL && PENABLE && PWRITE && PADDR == 0) PRDATA <= PWDATA;
endmodule
`;
  const verilog = await boundTo("regs", text, { protocols: ["apb"] });
  expect(verilog).toMatch(/bind regs apb_transfer_monitor [^;]*\.clk\(PCLK\),\s+\.rst\(~PRESETn\)/);
  expect(verilog).not.toMatch(/pready_WIDTH/);
});

test("a design whose reset is asynchronous stays clean when a monitor samples it", async () => {
  const text = `module flop (input wire clk, input wire rst_n, input wire d, output reg q);
  always @(posedge clk or negedge rst_n) if (!rst_n) q <= 0; else q <= d;
endmodule
`;
  const { diagrams } = parseDiagrams("diagram d { clock posedge clk; when past(rst_n) && rst_n; always q == past(d) }");
  await boundTo("flop", text, { diagrams });
});

test("each lane of packed ports gets its monitors, however the vectors are declared", async () => {
  const text = `module lanes (input logic clk, input logic rst, input logic [1:0] s_axis_tvalid,
  output logic [1:0] s_axis_tready, input logic [1:0][7:0] s_axis_tdata, output logic [15:0] last);
  always_ff @(posedge clk) if (rst) {s_axis_tready, last} <= 0; else {s_axis_tready, last} <= {s_axis_tvalid, s_axis_tdata};
endmodule
`;
  const verilog = await boundTo("lanes", text);
  expect(verilog).toMatch(/\.tvalid\(1'\(s_axis_tvalid\)\),[^;]*\.tdata\(8'\(s_axis_tdata\)\)/);
  expect(verilog).toMatch(/\.tvalid\(1'\(s_axis_tvalid >> 1\)\),[^;]*\.tdata\(8'\(s_axis_tdata >> 8\)\)/);
});

const OWN = `protocol mailbox {
  party sender : post letter
  party receiver : taken
  bit post taken
  needs post taken
  active post
}
clock posedge clk
reset rst
default letter = 0
diagram holds { by sender; when post && !taken; wave post : 1; wave taken : 0 1; wave letter : $l }
`;

test("a user's own protocol is monitored like a bundled one", async () => {
  const folder = scratch({
    "own.rtd": OWN,
    "tb.v": `module tb; reg clk = 0, post = 0; reg [7:0] letter = 0; wire fail;
  mailbox_monitor m (.clk(clk), .rst(1'b0), .post(post), .taken(1'b0), .letter(letter), .fail(fail));
  always #5 clk = !clk;
  initial begin #10 post = 1; #20 letter = 128; #30 $finish; end
  always @(posedge fail) $display("%0d", $time);
endmodule`,
  });
  const { status, stdout } = rtd(["monitor", "--protocol", "own.rtd", "--width", "letter=8", "-o", "m.v"], {
    cwd: folder,
  });
  expect([status, stdout]).toEqual([0, "Wrote 1 monitor to m.v; instantiate mailbox_monitor\n"]);
  expect(TODAY.icarus(folder, ["tb.v", "m.v"])).toMatch(/^35\n/);

  const text = `module box (input wire clk, input wire rst, input wire in_post, output reg in_taken, input wire [4:0] in_letter);
  always @(posedge clk) in_taken <= !rst && in_post;
endmodule
`;
  const verilog = await boundTo("box", text, { protocols: [join(folder, "own.rtd")] });
  expect(verilog).toMatch(/bind box mailbox_holds_monitor [^;]*\.letter\(in_letter\)/);
});
