import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkText, vcdOf } from "../check/support.js";
import { hasShared, rtd, rtdJson, scratch, shared } from "../support/run.js";

const idle = (names) => Object.fromEntries(names.split(" ").map((name) => [`tb.${name}`, "000"]));
const found = async (columns, options) => checkText(vcdOf(columns), undefined, options);

/** Each bus as its protocol and its signals but for the clock. */
async function busesIn(names, options) {
  const { buses } = await found({ "tb.clk": "clock", ...idle(names) }, options);
  const short = ([role, path]) => `${role}=${path.replace("tb.", "")}`;
  return buses.map(
    ({ protocol, signals: { clk: _, ...signals } }) => `${protocol}: ${Object.entries(signals).map(short).join(" ")}`,
  );
}

describe("names", () => {
  test.each([
    ["PSEL PENABLE PREADY", ["apb: psel=PSEL penable=PENABLE pready=PREADY"]],
    ["i_psel i_penable o_pready", ["apb: psel=i_psel penable=i_penable pready=o_pready"]],
    ["m_psel m_penable s_pready", ["apb: psel=m_psel penable=m_penable pready=s_pready"]],
    ["PSELx iPenable oPReady", ["apb: psel=PSELx penable=iPenable pready=oPReady"]],
    [
      "psel0 psel1 penable pready0",
      ["apb: psel=psel0 penable=penable pready=pready0", "apb: psel=psel1 penable=penable"],
    ],
    ["psel penable psel_q", ["apb: psel=psel penable=penable"]],
    [
      "s_axis_tvalid s_axis_tready m_axis_tvalid m_axis_tready",
      [
        "axi-stream: tvalid=s_axis_tvalid tready=s_axis_tready",
        "axi-stream: tvalid=m_axis_tvalid tready=m_axis_tready",
      ],
    ],
    [
      "tvalid_i tready_o tdata_i tvalid_o tready_i tdata_o",
      [
        "axi-stream: tvalid=tvalid_i tdata=tdata_i tready=tready_o",
        "axi-stream: tvalid=tvalid_o tdata=tdata_o tready=tready_i",
      ],
    ],
    [
      "io_ar_valid io_ar_ready io_ar_bits_addr io_r_valid io_r_ready",
      ["axi4-lite: arvalid=io_ar_valid araddr=io_ar_bits_addr rready=io_r_ready arready=io_ar_ready rvalid=io_r_valid"],
    ],
    [
      "M00_ARVALID M00_ARREADY M00_RVALID M00_RLAST M01_RLAST",
      ["axi4: arvalid=M00_ARVALID arready=M00_ARREADY rvalid=M00_RVALID rlast=M00_RLAST"],
    ],
    [
      "HTRANSS HADDRS HREADYS HREADYOUTS",
      ["ahb-lite: htrans=HTRANSS haddr=HADDRS hreadyout=HREADYOUTS hready=HREADYS"],
    ],
    [
      "wb_cyc_i wb_stb_i wb_ack_o wb_dat_i wb_dat_o",
      ["wishbone: cyc=wb_cyc_i stb=wb_stb_i dat_w=wb_dat_i ack=wb_ack_o dat_r=wb_dat_o"],
    ],
    ["CYC_O STB_O ACK_I DAT_I DAT_O", ["wishbone: cyc=CYC_O stb=STB_O dat_w=DAT_O ack=ACK_I dat_r=DAT_I"]],
    [
      "i_wb_cyc i_wb_stb o_wb_ack o_wb_stall",
      ["wishbone-pipelined: cyc=i_wb_cyc stb=i_wb_stb ack=o_wb_ack stall=o_wb_stall"],
    ],
    [
      "in_valid in_ready in_data out_vld out_rdy",
      ["valid-ready: valid=in_valid data=in_data ready=in_ready", "valid-ready: valid=out_vld ready=out_rdy"],
    ],
    ["valid_i ready_o data_i data_o", ["valid-ready: valid=valid_i data=data_i ready=ready_o"]],
    ["arvalid arready rvalid arid ar_id r_id", ["axi4-lite: arvalid=arvalid arid=arid arready=arready rvalid=rvalid"]],
    ["cyc stb ack cycle strobe", ["wishbone: cyc=cyc stb=stb ack=ack"]],
    ["m_axis_tvalid_int m_axis_tready_int", []],
    ["valid_i ready_i", []],
    ["in_valid out_ready", []],
    ["valid_next ready_next", []],
    ["scl_i sda_i scl_o sda_o scl_oe sda_oe", ["i2c: scl=scl_i sda=sda_i"]],
  ])("%s", async (names, expected) => expect(await busesIn(names)).toEqual(expected));

  test("a serial line is checked once its bit time is given", async () => {
    const names = "uart_tx uart_rx tx_busy";
    expect(await busesIn(names)).toEqual([]);
    expect(await busesIn(names, { params: { BIT: "1us" } })).toEqual(["uart: line=uart_tx", "uart: line=uart_rx"]);
  });

  test("flags narrow the search, and name what cannot be guessed", async () => {
    const names = "a_psel a_penable b_psel b_penable valid ready go take";
    expect(await busesIn(names, { prefix: "b_" })).toEqual(["apb: psel=b_psel penable=b_penable"]);
    expect(await busesIn(names, { protocols: ["valid-ready"] })).toEqual(["valid-ready: valid=valid ready=ready"]);
    const map = { valid: "tb.go", ready: "tb.take" };
    expect(await busesIn(names, { protocols: ["valid-ready"], map })).toEqual(["valid-ready: valid=go ready=take"]);
  });

  test("what cannot be told is said, with the flag that decides", async () => {
    const streams = await found({ "tb.clk": "clock", ...idle("valid_in ready_in valid_out ready_out") });
    expect([streams.buses, streams.warnings[0].message]).toEqual([
      [],
      expect.stringMatching(/--map valid=PATH --map ready=PATH/),
    ]);
    const clockless = await found({ "tb.phi": "clock", ...idle("valid ready") });
    expect([clockless.verdict, clockless.warnings[0].message]).toEqual([
      "vacuous",
      expect.stringMatching(/--map clk=PATH/),
    ]);
  });
});

describe("clock and reset", () => {
  const traffic = { "tb.u.valid": "0001100110011000", "tb.u.ready": "0000100010001000" };
  const signalsOf = async (columns) => (await found({ ...traffic, ...columns })).buses[0].signals;

  test.each([
    ["rst", "110", "tb.rst"],
    ["rst_n", "001", "!tb.rst_n"],
    ["reset", "001", "!tb.reset"],
    ["aresetn", "110", "tb.aresetn"],
    ["reset", "1", "!tb.reset"],
    ["nRST", "101", "!tb.nRST"],
    ["first_burst", "110", undefined],
  ])("%s going %s", async (name, levels, expected) => {
    expect((await signalsOf({ "tb.clk": "clock", [`tb.${name}`]: levels })).rst).toBe(expected);
  });

  test("the clock is the one on which the bus changes", async () => {
    const slow = { "tb.u.valid": "0111100001111000011110000", "tb.u.ready": "0001100000011000000110000" };
    const clocks = {
      "tb.clk_a": "0010010010010010010010010",
      "tb.clk_b": "0101010101010101010101010",
      "tb.clk_en": "01",
    };
    expect((await signalsOf({ ...slow, ...clocks })).clk).toBe("tb.clk_b");
  });

  test("a clock with the bus's prefix wins", async () => {
    const { buses } = await found({ "tb.clk": "0101", "tb.usb_clk": "clock", ...idle("usb_valid usb_ready") });
    expect(buses[0].signals.clk).toBe("tb.usb_clk");
  });

  test("a copy of a bus is reported once, unless it comes out differently", async () => {
    const copy = { "tb.clk": "clock", ...traffic, "tb.valid": traffic["tb.u.valid"] };
    expect((await found({ ...copy, "tb.ready": traffic["tb.u.ready"] })).buses.map(({ name }) => name)).toEqual([
      "tb.*",
    ]);
    const broken = await found({ ...copy, "tb.ready": "0000100010000000" });
    expect([broken.buses.length, broken.verdict]).toEqual([2, "fail"]);
  });

  test("a pulsed acknowledge is no four-phase handshake, unless the user says so", async () => {
    const columns = { "tb.clk": "clock", "tb.req": "0111110", "tb.ack": "0010010" };
    expect((await found(columns)).warnings[0].message).toMatch(/--protocol handshake/);
    expect((await found(columns, { protocols: ["handshake"] })).verdict).toBe("fail");
  });
});

test("a request that several responders see is checked only where their answers are joined", async () => {
  expect(rtdJson(["check", "traces/master-slave.vcd"]).report).toMatchObject({
    verdict: "pass",
    buses: [{ name: "testbench.system.*" }],
  });
  const apart = await found({
    "tb.clk": "clock",
    "tb.a.valid": "0110",
    "tb.a.ready": "0010",
    "tb.b.valid": "=tb.a.valid",
    "tb.b.ready": "0000",
  });
  expect([apart.buses, apart.warnings[0].message]).toEqual([[], expect.stringMatching(/several parties answer it/)]);
});

test("a dump with no bus gives status 3 and says what to try", () => {
  const cwd = scratch({ "t.vcd": vcdOf({ "tb.clk": "clock", "tb.count [3:0]": [0, 1, 2] }) });
  expect(rtd(["check", "t.vcd"], { cwd })).toMatchObject({
    status: 3,
    stdout: expect.stringMatching(/no bus was found.*\n.*rtd signals/),
  });
});

describe.skipIf(!hasShared)("the real dumps beside the checkout", () => {
  const failing = ({ results }) =>
    results
      .filter(({ failed }) => failed > 0)
      .map(({ protocol, diagram, failed }) => `${protocol}/${diagram} ${failed}`);

  test.each(["vcd", "vcd.fst"])("a waiver silences one rule of the CPU's memory and no other (%s)", (ending) => {
    const args = ["check", join(shared, `dumps/surfer/picorv32.${ending}`)];
    expect(failing(rtdJson(args).report)).toEqual(["axi4-lite/b_after_write 82", "axi4-lite/r_after_address 213"]);
    const waivers = [{ diagram: "axi4-lite/r_after_address", reason: "the model answers at once" }];
    const { report } = rtdJson(args, { cwd: scratch({ "rtd.config.json": JSON.stringify({ waivers }) }) });
    expect(failing(report)).toEqual(["axi4-lite/b_after_write 82"]);
    expect(report.results.flatMap(({ waived }) => waived ?? [])).toEqual([{ count: 213, reason: waivers[0].reason }]);
  });
});
