// Finding buses by their names: what is taken for a bus, what is not, and what each is called.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { isActiveLowName, isBoundAt, isClockName, isResetName } from "../../src/bind/index.js";
import { checkDump } from "../../src/check/index.js";
import { checkText, vcdOf } from "../check/support.js";
import { hasShared, root, rtd, scratch, shared } from "../support/run.js";
import { CONTROLS, columnsOf, failing, named, reportOn, SOUND_APB, signalsOf, TRAFFIC, wide } from "./support.js";

const idle = (names) => Object.fromEntries(names.split(" ").map((name) => [`tb.${name}`, "000"]));
const found = async (columns, options) => checkText(vcdOf(columns), undefined, options);

/** Each bus as its protocol and its signals but for the clock. */
async function busesIn(names, options) {
  const { buses } = await found({ "tb.clk": "clock", ...idle(names) }, options);
  const short = ([role, path]) => `${role}=${path.replaceAll("tb.", "")}`;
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
    ["scl_i sda_i scl_posedge sda_posedge", ["i2c: scl=scl_i sda=sda_i"]],
    ["invalid ready", []],
    [
      "M_ARVALID M_ARREADY M_ARADDR M_RVALID M_RREADY M_RDATA M_RRESP m_arlen",
      [
        "axi4-lite: arvalid=M_ARVALID araddr=M_ARADDR rready=M_RREADY arready=M_ARREADY rvalid=M_RVALID rdata=M_RDATA rresp=M_RRESP",
      ],
    ],
    ["req_valid rsp_ready", []],
    ["addr write write_data", []],
    ["psel penable open", ["apb: psel=psel penable=penable"]],
    ["read write waitrequest writes", ["avalon-mm: read=read write=write waitrequest=waitrequest"]],
    ["read_n waitrequest", ["avalon-mm: read=!read_n waitrequest=waitrequest"]],
    ["cyc stb ack error_i", ["wishbone: cyc=cyc stb=stb ack=ack"]],
    ["s_psel s_penable s_pready m_pslverr", ["apb: psel=s_psel penable=s_penable pready=s_pready"]],
    [
      "s_awvalid s_awready s_wvalid s_wready m_arvalid m_arready m_rvalid",
      [
        "axi4-lite: awvalid=s_awvalid wvalid=s_wvalid awready=s_awready wready=s_wready",
        "axi4-lite: arvalid=m_arvalid arready=m_arready rvalid=m_rvalid",
      ],
    ],
    [
      "q.ar_valid p.ar_ready p.r_valid q.ar.id p.r.id",
      ["axi4-lite: arvalid=q.ar_valid arid=q.ar.id arready=p.ar_ready rvalid=p.r_valid rid=p.r.id"],
    ],
    [
      "axilite_ar_valid axilite_ar_ready axilite_r_valid axilite_r_last",
      ["axi4-lite: arvalid=axilite_ar_valid arready=axilite_ar_ready rvalid=axilite_r_valid rlast=axilite_r_last"],
    ],
    [
      "obi_req.req obi_rsp.gnt obi_rsp.rvalid obi_req.a.addr",
      ["obi: req=obi_req.req addr=obi_req.a.addr gnt=obi_rsp.gnt rvalid=obi_rsp.rvalid"],
    ],
    ["spi_clk spi_mosi spi_cs_n", ["spi: sclk=spi_clk cs_n=spi_cs_n mosi=spi_mosi"]],
    ["sck mosi cs_n ram_cs", ["spi: sclk=sck cs_n=cs_n mosi=mosi"]],
    [
      "sck mosi flash_cs_n adc_cs_n",
      ["spi: sclk=sck cs_n=flash_cs_n mosi=mosi", "spi: sclk=sck cs_n=adc_cs_n mosi=mosi"],
    ],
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

describe("bus names", () => {
  const namesIn = async (columns, options) =>
    (await reportOn({ ...CONTROLS, ...columns }, options)).buses.map(({ name }) => name);

  test("buses of two protocols with one pattern differ, whichever is asked for", async () => {
    const both = { ...TRAFFIC.channel(false), ...TRAFFIC.apb(false) };
    expect(await namesIn(both)).toEqual(["tb.*", "tb.*:valid-ready"]);
    expect(await namesIn(both, { protocols: ["valid-ready"] })).toEqual(["tb.*:valid-ready"]);
  });

  test("a waiver names a bus whole, or without its lane or its protocol", () => {
    const names = ["tb.*", "tb.*:valid-ready", "tb.*[1]", "tb.*_i", "tb.u.*"];
    expect(names.map((name) => isBoundAt({ scope: "tb", bus: name }, "tb.*"))).toEqual([
      true,
      true,
      true,
      false,
      false,
    ]);
    expect(names.map((name) => isBoundAt({ scope: "tb", bus: name }, "tb.*[1]"))).toEqual([
      false,
      false,
      true,
      false,
      false,
    ]);
  });

  test("a bus in two structs is named after the request's, and --scope finds it from there or from above", async () => {
    const halves = named(TRAFFIC.apb(false), (role) => (role === "pready" ? `rsp.${role}` : `req.${role}`));
    for (const scope of [undefined, "tb", "tb.req"]) {
      const { buses } = await reportOn({ ...CONTROLS, ...halves }, { scope });
      expect(buses.map((bus) => [bus.name, signalsOf(bus).pready])).toEqual([["tb.req.*", "rsp.pready"]]);
    }
  });
});

describe("packed ports", () => {
  const lanes = {
    m_tvalid: wide(2, "0003330022220000"),
    m_tready: wide(2, "0000030000020000"),
    m_tdata: { width: 16, values: [0, 0, 0, 0x101, 0x101, 0x101, 0, 0, 0x200, 0x207, 0x307, 0x300, 0] },
  };

  test("each lane is a bus, with its own part of the data", async () => {
    const { buses, results } = await reportOn({ ...CONTROLS, ...lanes });
    expect(buses.map((bus) => [bus.name, signalsOf(bus).tdata])).toEqual([
      ["tb.m_*[0]", "m_tdata[7:0]"],
      ["tb.m_*[1]", "m_tdata[15:8]"],
    ]);
    const failures = results.flatMap(({ bus, failures }) => failures.map(({ time }) => [bus, time]));
    expect(failures).toEqual([["tb.m_*[1]", "105"]]);
  });

  test("a select for each subordinate shares the address, and splits the answers", async () => {
    const packed = { psel: wide(2, "0001110022220000"), pready: wide(2, "0000010000020000"), prdata: wide(16, "0") };
    const { buses, verdict } = await reportOn({ ...CONTROLS, ...TRAFFIC.apb(false), ...packed });
    expect([verdict, signalsOf(buses[1])]).toMatchObject([
      "pass",
      { psel: "psel[1]", paddr: "paddr", prdata: "prdata[15:8]" },
    ]);
  });

  test("vectors that are no lanes are listed, and --map selects from them", async () => {
    const odd = { ...CONTROLS, ...SOUND_APB, ...lanes, m_tready: wide(3, "0000030000020000") };
    expect((await reportOn(odd)).unchecked).toMatchObject([{ name: "tb.m_*", reason: "its tvalid is a vector" }]);
    const map = { tvalid: "tb.m_tvalid[1]", tready: "tb.m_tready[1]", tdata: "tb.m_tdata[15:8]" };
    expect(failing(await reportOn(odd, { protocols: ["axi-stream"], map }))).toEqual(["axi-stream/holds"]);
  });

  test("vectors of mere flags are no lanes", async () => {
    const { buses } = await reportOn({ ...CONTROLS, way_valid: wide(4, "0130"), way_ready: wide(4, "0") });
    expect(buses).toEqual([]);
  });
});

test("most of a standard bus is listed with the flag that completes it", async () => {
  const columns = {
    ...CONTROLS,
    ...SOUND_APB,
    ...named(TRAFFIC.apb(true), "chosen u_penable u_pwrite u_paddr u_pwdata u_pready"),
  };
  expect((await reportOn(columns)).unchecked).toMatchObject([
    { name: "tb.u_*", reason: "it has no psel", cure: "name it with --map psel=PATH" },
  ]);
  expect(failing(await reportOn(columns, { prefix: "u_", map: { psel: "tb.chosen" } }))).toEqual(["apb/transfer"]);
});

test.each([
  ["rst_n aresetn PRESETn nRST rst_ni sys_rst_b res_n RstxRBI i_reset_n n_reset", "reset, low"],
  ["rst reset ap_rst wb_rst_i sysrst b_rst reset0 io_reset", "reset"],
  ["clk ACLK clk_i clock sys_clk clk100 clkin ClkxCI", "clock"],
  ["res res_ready first burst_len worst rst_count reset_done clk_en PCLKEN clk_sel ack block", "other"],
])("%s: %s", (names, kind) => {
  const kindOf = (name) =>
    isResetName(name) ? `reset${isActiveLowName(name) ? ", low" : ""}` : isClockName(name) ? "clock" : "other";
  expect(names.split(" ").filter((name) => kindOf(name) !== kind)).toEqual([]);
});

test("a request that several responders see is checked only where their answers are joined", async () => {
  expect(await checkDump(join(root, "traces/master-slave.vcd"))).toMatchObject({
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
  const counts = ({ results }) =>
    results
      .filter(({ failed }) => failed > 0)
      .map(({ protocol, diagram, failed }) => `${protocol}/${diagram} ${failed}`);

  test.each(["vcd", "vcd.fst"])("a waiver silences one rule of the CPU's memory and no other (%s)", async (ending) => {
    const path = join(shared, `dumps/surfer/picorv32.${ending}`);
    expect(counts(await checkDump(path))).toEqual(["axi4-lite/b_after_write 82", "axi4-lite/r_after_address 213"]);
    const waivers = [{ diagram: "axi4-lite/r_after_address", reason: "the model answers at once" }];
    const report = await checkDump(path, { waivers });
    expect(counts(report)).toEqual(["axi4-lite/b_after_write 82"]);
    expect(report.results.flatMap(({ waived }) => waived ?? [])).toEqual([{ count: 213, reason: waivers[0].reason }]);
  });
});

test.each([
  ["the port that it is one wire with", "tb.u.s_*", "u.s_", true],
  ["a copy of it", "tb.u.s_*", "u.s_", false],
  ["the scope of a copy", "tb.u", "u.s_", false],
  ["a star that takes in its mark", "tb.*", "u.s_", true],
])("a waiver may name a bus by %s", async (_, scope, inner, isOneWire) => {
  const outer = named(TRAFFIC.stream(true), (role) => `i_${role}`);
  const paths = Object.keys(columnsOf(outer));
  const view = Object.entries(columnsOf(named(TRAFFIC.stream(true), (role) => inner + role)));
  const views = Object.fromEntries(view.map(([path, column], at) => [path, isOneWire ? `=${paths[at]}` : column]));
  const verdictWith = async (place) =>
    (
      await found(
        { ...columnsOf({ ...CONTROLS, ...outer }), ...views },
        { waivers: [{ diagram: "holds", scope: place, reason: "r" }] },
      )
    ).verdict;
  expect([await verdictWith(scope), await verdictWith("tb.v")]).toEqual(["pass", "fail"]);
});
