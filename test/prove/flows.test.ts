// Flows between streams, on sound designs and seeded bugs. The dump checker must see each failure too.
import { join } from "node:path";
import { expect, test } from "vitest";
import { proveDesign, proveStatus } from "../../src/prove/index.js";
import { checkTraffic } from "../../src/transactions/index.js";
import { scratch } from "../support/run.js";

const flows = [{ from: "s_", to: "m_" }];

const fifo = ({ full = "(wr ^ rd) == 4", taken = "m_tready", stored = "s_tdata" } = {}) => `
module top(input clk, rst, s_tvalid, output s_tready, input [7:0] s_tdata, output m_tvalid, input m_tready, output [7:0] m_tdata);
  reg [7:0] words [0:3]; reg [2:0] rd, wr;
  assign s_tready = !(${full}), m_tvalid = rd != wr, m_tdata = words[rd[1:0]];
  always @(posedge clk) if (rst) {rd, wr} <= 0; else begin
    if (s_tvalid && s_tready) begin words[wr[1:0]] <= ${stored}; wr <= wr + 1; end
    if (m_tvalid && ${taken}) rd <= rd + 1;
  end
endmodule`;

/** Passes on the low byte of a word before it takes the word, and leaves out a byte that TKEEP does. */
const narrowing = (last) => `
module top(input clk, rst, s_tvalid, output s_tready, input [15:0] s_tdata, input [1:0] s_tkeep, input s_tlast,
    output m_tvalid, input m_tready, output [7:0] m_tdata, output m_tkeep, m_tlast);
  reg high;
  assign m_tvalid = s_tvalid, s_tready = high && m_tready, m_tkeep = s_tkeep[high], m_tlast = ${last};
  assign m_tdata = high ? s_tdata[15:8] : s_tdata[7:0];
  always @(posedge clk) high <= !rst && high ^ (m_tvalid && m_tready);
endmodule`;

async function proveFlow(verilog) {
  const folder = scratch({ "top.v": verilog });
  const report = await proveDesign(
    { files: [join(folder, "top.v")] },
    { flows, diagrams: [], cex: join(folder, "cex.vcd") },
  );
  return { report, flow: report.results.find((result) => result.flow), cex: join(folder, "cex.vcd") };
}

test.each([
  ["a FIFO", fifo()],
  ["a change of width", narrowing("s_tlast && high")],
])("%s is proved", async (_, verilog) => {
  const { report, flow } = await proveFlow(verilog);
  expect([report.verdict, flow.verdict, flow.flow]).toEqual(["proved", "proved", { from: "top.s_*", to: "top.m_*" }]);
});

test.each([
  ["overwrites a word", fifo({ full: "wr - rd == 3'd5" })],
  ["doubles a word", fifo({ taken: "m_tready && words[rd[1:0]] != 8'h5a" })],
  ["changes one value", fifo({ stored: "s_tdata == 8'hc3 ? 8'h43 : s_tdata" })],
  ["ends a frame early", narrowing("s_tlast")],
])("a design that %s is refuted", async (_, verilog) => {
  const { flow, cex } = await proveFlow(verilog);
  expect(flow).toMatchObject({ verdict: "fail", failures: [{ message: expect.stringMatching(/left at top\.m_\*/) }] });
  const { results } = await checkTraffic(cex, { flows });
  expect(results.find(({ diagram }) => diagram === "flow").verdict).not.toBe("pass");
});

test("a flow through which nothing can pass is no answer, and a bus that is not there is refused", async () => {
  const { report, flow } = await proveFlow(fifo({ full: "rd == wr" }));
  expect([flow.verdict, proveStatus(report)]).toEqual(["vacuous", 3]);
  await expect(proveFlow(fifo().replaceAll("m_t", "out_t"))).rejects.toThrow(
    /no bus has "m_" in its name; choose from/,
  );
});
