// Every request that must be answered has a live rule, so a bus that stops answering is no pass.
import { expect, test } from "vitest";
import { checkRows } from "./rows.js";

const LITE = "awvalid awready wvalid wready bvalid bready arvalid arready rvalid rready awaddr:8 araddr:8";
const SIGNALS = {
  "ahb-lite": "htrans:2 haddr:8 hready=1",
  apb: "psel penable pready",
  "avalon-mm": "read write address:8 burstcount:3=1 waitrequest readdatavalid writeresponsevalid",
  "axi-low-power": "csysreq=1 csysack=1",
  axi4: `${LITE} awlen:8 arlen:8 wlast=1 rlast=1`,
  "axi4-lite": LITE,
  obi: "req gnt addr:8 rvalid rready=1",
  "tilelink-ul": "a_valid a_ready a_opcode:3=4 a_address:8 d_valid d_ready=1",
  wishbone: "cyc stb adr:8 ack",
  "wishbone-pipelined": "cyc stb adr:8 ack stall",
};

const [AW, W, B, AR, R] = ["aw", "w", "b", "ar", "r"].map((channel) => `${channel}valid ${channel}ready`);
const FAIR = { FAIR: "1" };

/** The protocol, the rule, the rows that lead to the hang, the row that then repeats, and params. */
const HANGS = [
  ...["axi4", "axi4-lite"].flatMap((protocol) => [
    [protocol, "b_comes", `${AW} ${W} | ${B} | ${AW} ${W}`, ""],
    [protocol, "r_comes", `${AR} | ${R} | ${AR}`, ""],
    [protocol, "w_comes", AW, ""],
    [protocol, "aw_comes", W, ""],
    [protocol, "b_wait", `${AW} ${W}`, "bvalid"],
    [protocol, "r_wait", AR, "rvalid"],
    [protocol, "no_deadlock", `${AR} | ${R}`, "awvalid wvalid"],
    [protocol, "reads_served", `${AW} ${W}`, `arvalid ${AW} ${W} ${B}`, FAIR],
    [protocol, "writes_served", AR, `awvalid wvalid ${AR} ${R}`, FAIR],
  ]),
  ["ahb-lite", "completes", "htrans=2 | htrans=2", "hready=0"],
  ["apb", "completes", "psel | psel penable pready | psel", "psel penable"],
  ["avalon-mm", "accepts", "write | writeresponsevalid", "read waitrequest"],
  ["avalon-mm", "data_comes", "read burstcount=2 | readdatavalid", ""],
  ["avalon-mm", "response_comes", "write", ""],
  ["avalon-mm", "burst_completes", "write burstcount=2", ""],
  ["axi-low-power", "acknowledges", "", "csysreq=0"],
  ["obi", "grants", "req gnt | rvalid", "req"],
  ["obi", "responds", "req gnt | req gnt rvalid", ""],
  ["obi", "r_wait", "req gnt", "rvalid rready=0"],
  ["tilelink-ul", "accepts", "a_valid a_ready | d_valid", "a_valid"],
  ["tilelink-ul", "responds", "a_valid a_ready | d_valid | a_valid a_ready", ""],
  ["tilelink-ul", "d_wait", "a_valid a_ready", "d_valid d_ready=0"],
  ["wishbone", "completes", "cyc stb | cyc stb ack", "cyc stb"],
  ["wishbone-pipelined", "accepts", "cyc stb ack", "cyc stb stall"],
  ["wishbone-pipelined", "answers", "cyc stb | cyc stb ack", "cyc"],
];

test.each(HANGS)("%s/%s tells of a hang", async (protocol, diagram, ...rest) => {
  const [lead, stuck, params] = rest;
  const report = await checkRows(
    protocol,
    SIGNALS[protocol],
    [[...lead.split("|"), ...Array(120).fill(stuck)]],
    params,
  );
  expect(["pass", "fail"]).not.toContain(report.verdict);
  expect(report.warnings.map((warning) => warning.diagram)).toContain(diagram);
});
