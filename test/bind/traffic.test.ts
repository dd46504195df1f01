// What a dump's traffic decides: clocks, enables, resets, pairings, payloads, unused halves, guesses and copies.
import { describe, expect, test } from "vitest";
import { CONTROLS, failing, named, reportOn, SOUND_APB, signalsOf, TRAFFIC, wide } from "./support.js";

const firstBus = async (columns, options) => signalsOf((await reportOn(columns, options)).buses[0]);
const idle = (names) => Object.fromEntries(names.split(" ").map((name) => [name, "000"]));
/** Each column with every cycle lasting `times` as long. */
const slowed = (columns, times) =>
  Object.fromEntries(
    Object.entries(columns).map(([name, column]) => {
      const values = [...(column.values ?? column)].flatMap((value) => Array(times).fill(value));
      return [name, column.width ? { ...column, values } : values.join("")];
    }),
  );

describe("clock", () => {
  test("it is the one on which the bus changes", async () => {
    const slow = { "u.valid": "0111100001111000011110000", "u.ready": "0001100000011000000110000" };
    const clocks = { clk_a: "0010010010010010010010010", clk_b: "0101010101010101010101010", clk_en: "01" };
    expect((await firstBus({ ...slow, ...clocks })).clk).toBe("clk_b");
  });

  test("one with the bus's prefix wins", async () => {
    expect((await firstBus({ clk: "0101", usb_clk: "clock", ...idle("usb_valid usb_ready") })).clk).toBe("usb_clk");
  });

  test("but not if the bus moves between its edges", async () => {
    const bus = named(slowed(TRAFFIC.channel(false), 2), "spi_valid spi_ready spi_data");
    expect((await firstBus({ clk: "10".repeat(16), spi_clk: "1111111100000000".repeat(2), ...bus })).clk).toBe("clk");
  });

  test("one that never ticks gives way to the one above", async () => {
    const bus = named(TRAFFIC.channel(false), "u.valid u.ready u.data");
    expect((await firstBus({ clk: "clock", "u.clk": "z", ...bus })).clk).toBe("clk");
  });

  const clocks = (cycles) => ({ clk: "10".repeat(cycles), clk_div2: "1100".repeat(cycles / 2) });
  const onDivided = { valid: "111111110000".repeat(2000), ready: "000011110000".repeat(2000) };

  test("a bus that keeps to a divided clock is on that one", async () => {
    expect((await firstBus({ ...clocks(12_000), ...onDivided })).clk).toBe("clk_div2");
  });

  test("unless the end of a long dump shows otherwise", async () => {
    const late = { valid: `${onDivided.valid}001100000000`, ready: `${onDivided.ready}000000000000` };
    const report = await reportOn({ ...clocks(12_006), ...late });
    expect([signalsOf(report.buses[0]).clk, failing(report)]).toEqual(["clk", ["valid-ready/holds"]]);
  });
});

describe("clock enable", () => {
  const halfRate = (fault) => ({ ...CONTROLS, ...slowed(TRAFFIC.apb(fault), 2) });

  test.each(["PCLKEN", "clk_en", "ce"])("a bus that moves only with %s steps only then", async (name) => {
    const enable = { [name]: "01".repeat(16) };
    const report = await reportOn({ ...halfRate(false), ...enable });
    expect([report.verdict, signalsOf(report.buses[0]).clken]).toEqual(["pass", name]);
    expect(failing(await reportOn({ ...halfRate(true), ...enable }))).toEqual(["apb/transfer"]);
    expect((await reportOn({ ...halfRate(false), ...enable }, { map: { clken: "1" } })).verdict).toBe("fail");
  });

  test("one that the bus ignores is another's", async () => {
    const report = await reportOn({ ...CONTROLS, ...TRAFFIC.apb(false), clk_en: "01".repeat(8) });
    expect([report.verdict, report.buses[0].signals.clken]).toEqual(["pass", undefined]);
  });
});

describe("reset", () => {
  const traffic = { clk: "clock", "u.valid": "0001100110011000", "u.ready": "0000100010001000" };

  test.each([
    ["rst", "110", "rst"],
    ["rst_n", "001", "!rst_n"],
    ["reset", "001", "!reset"],
    ["aresetn", "110", "aresetn"],
    ["reset", "1", "!reset"],
    ["nRST", "101", "!nRST"],
    ["rst_n", "0000000000111100", "!rst_n"],
    ["first_burst", "110", undefined],
    ["res", "0001100", undefined],
  ])("%s going %s", async (name, levels, expected) => {
    expect((await firstBus({ ...traffic, [name]: levels })).rst).toBe(expected);
  });

  test("it is the one named like the clock", async () => {
    const { clk: _, ...bus } = traffic;
    expect((await firstBus({ ...bus, clk_b: "0", core_clk: "clock", io2_rst: "110", core_rst: "100" })).rst).toBe(
      "core_rst",
    );
  });

  test("one that clears something else amid the traffic gives way to the one above", async () => {
    expect((await firstBus({ ...traffic, rst: "110", "u.clk": "=tb.clk", "u.timer_rst": "000100010001010" })).rst).toBe(
      "rst",
    );
  });

  test("--map gives it, and with `!` its polarity too", async () => {
    expect((await firstBus({ ...traffic, up: "001" }, { map: { rst: "tb.up" } })).rst).toBe("!up");
    expect((await firstBus({ ...traffic, up: "110" }, { map: { rst: "!tb.up" } })).rst).toBe("!up");
  });
});

describe("marks of direction", () => {
  const into = (fault) => ({ ...TRAFFIC.channel(fault) });
  const outOf = { valid: "0000001100001110", ready: "0000000100000010", data: wide(8, "0000003300005550") };

  test.each([
    ["i_valid o_ready i_data", "o_valid i_ready o_data"],
    ["i_valid i_ready i_data", "o_valid o_ready o_data"],
    ["i_tvalid o_tready i_tdata", "o_tvalid i_tready o_tdata"],
    ["i_tvalid i_tready i_tdata", "o_tvalid o_tready o_tdata"],
    ["in_valid in_ready in_data", "out_valid out_ready out_data"],
    ["in_valid out_ready in_data", "out_valid in_ready out_data"],
    ["valid_in ready_in data_in", "valid_out ready_out data_out"],
    ["valid_in ready_out data_in", "valid_out ready_in data_out"],
    ["valid_i ready_o data_i", "valid_o ready_i data_o"],
    ["valid_i ready_i data_i", "valid_o ready_o data_o"],
  ])("%s goes together, and %s", async (first, second) => {
    for (const fault of [false, true]) {
      const report = await reportOn({ ...CONTROLS, ...named(into(fault), first), ...named(outOf, second) });
      const found = report.buses.map((bus) => Object.values(signalsOf(bus)).slice(2).sort());
      expect(found).toEqual([first, second].map((names) => names.split(" ").sort()));
      expect(failing(report).length).toBe(Number(fault));
    }
  });
});

describe("payload", () => {
  const bus = { ...CONTROLS, ...named(TRAFFIC.channel(false), "mem_valid mem_ready mem_addr") };
  const withAnswer = wide(8, "0000077777799999");

  test("all fields are held, in the order declared, and the logic around them is not", async () => {
    const more = { mem_we: "1", mem_count: wide(4, "0123456789"), mem_fire: "0000010000010", mem_clk: "=tb.clk" };
    const other = named(TRAFFIC.channel(false), "mem_rsp_valid mem_rsp_ready mem_rsp_data");
    expect((await firstBus({ ...bus, ...more, ...other })).data).toBe("{mem_addr,mem_we}");
  });

  test("read data is no part of the request", async () => {
    const report = await reportOn({ ...bus, mem_rdata: withAnswer });
    expect([report.verdict, signalsOf(report.buses[0]).data, report.unchecked]).toEqual(["pass", "mem_addr", []]);
  });

  test("nor is plain data that comes with the answer, which is listed with the flag that holds it", async () => {
    const columns = { ...bus, mem_data: withAnswer };
    const report = await reportOn(columns);
    const cure = "hold it with --map 'data={tb.mem_addr,tb.mem_data}'";
    expect(report).toMatchObject({
      verdict: "pass",
      unchecked: [{ name: "tb.mem_data", reason: "it changes with the answer", cure }],
    });
    expect(failing(await reportOn(columns, { map: { data: "{tb.mem_addr,tb.mem_data}" } }))).toEqual([
      "valid-ready/holds",
    ]);
  });

  test("a signal that may be the answer is held where the traffic shows it to be the request's", async () => {
    const result = (last) => wide(8, `${"1110222033304440".repeat(2)}${last}0`);
    const many = { clk: "clock", op_valid: "1110".repeat(9), op_ready: "0010".repeat(9) };
    expect(failing(await reportOn({ ...many, op_result: result("566") }))).toEqual(["valid-ready/holds"]);
    expect((await reportOn({ ...many, op_result: wide(8, "0120".repeat(9)) })).verdict).toBe("pass");
  });

  test("data that a broken source changes in every wait is still held", async () => {
    expect(failing(await reportOn({ ...bus, mem_data: wide(8, "0123456789abcdef") }))).toEqual(["valid-ready/holds"]);
  });
});

describe("guesses", () => {
  const flags = { fetch_valid: "0001100011000", fetch_ready: "0000100000000" };
  const advised = ({ results }) => results.filter(({ advice }) => advice).map(({ diagram }) => diagram);

  test("a pair with no payload gives advice beside a standard bus, and is judged alone or on request", async () => {
    const beside = await reportOn({ ...CONTROLS, ...SOUND_APB, ...flags });
    expect([beside.verdict, advised(beside)]).toEqual(["pass", ["holds"]]);
    expect((await reportOn({ ...CONTROLS, ...flags })).verdict).toBe("fail");
    expect((await reportOn({ ...CONTROLS, ...SOUND_APB, ...flags }, { protocols: ["valid-ready"] })).verdict).toBe(
      "fail",
    );
  });

  test("one with a payload is judged, unless it withdraws its offers as a habit", async () => {
    const withdrawing = (times) => ({
      ...{ ...CONTROLS, ...SOUND_APB, fetch_valid: `000${"110".repeat(times)}`, fetch_ready: "0" },
      fetch_addr: wide(8, "1"),
    });
    expect((await reportOn(withdrawing(3))).verdict).toBe("fail");
    const habit = await reportOn(withdrawing(40));
    expect([habit.verdict, advised(habit)]).toEqual(["pass", ["holds"]]);
  });

  test("wiring beside a module's ports gives advice, and is judged under --prefix", async () => {
    const streams = {
      ...{ ...CONTROLS, ...named(TRAFFIC.stream(false), (role) => `s_axis_${role}`) },
      ...named(TRAFFIC.stream(true), (role) => `int_axis_${role}`),
    };
    expect(await reportOn(streams)).toSatisfy((report) => report.verdict === "pass" && advised(report).length === 1);
    expect((await reportOn(streams, { prefix: "int_" })).verdict).toBe("fail");
  });

  test("a bus that neither party ever drives gives advice; one that either does, even late, is judged", async () => {
    const spare = (ready) => ({
      ...{ ...CONTROLS, ...SOUND_APB },
      ...{ spare_cyc: "x", spare_stb: "x", spare_ack: ready, spare_we: "x" },
    });
    const unused = await reportOn(spare("x"));
    expect([unused.verdict, advised(unused)]).toEqual(["pass", ["manager_known"]]);
    expect((await reportOn(spare("x"), { protocols: ["wishbone"] })).verdict).toBe("fail");
    expect((await reportOn(spare("xxxxxxxxxxxx0"))).verdict).toBe("fail");
  });

  test("a pulsed acknowledge is no four-phase handshake, unless the user says so", async () => {
    const columns = { clk: "clock", req: "0111110", ack: "0010010" };
    expect((await reportOn(columns)).warnings[0].message).toMatch(/--protocol handshake/);
    expect((await reportOn(columns, { protocols: ["handshake"] })).verdict).toBe("fail");
  });

  test("nor are strobes, even with a payload", async () => {
    const strobes = { wr_req: "00010001000", wr_ack: "00001000100", wr_addr: wide(8, "00010002000") };
    const report = await reportOn({ ...CONTROLS, ...SOUND_APB, ...strobes });
    expect(report).toMatchObject({ verdict: "pass", unchecked: [{ reason: "its requests never wait for an answer" }] });
  });
});

describe("what nothing drives", () => {
  const reads = { arvalid: "000110000", arready: "000010000", araddr: wide(8, "4"), rvalid: "000000100", rready: "1" };
  const writes = { awvalid: "0", awready: "z", wvalid: "0", wready: "z", bvalid: "z", bready: "0" };

  test("an unused half is no failure, but the same flags in a half that is used are", async () => {
    expect((await reportOn({ ...CONTROLS, ...reads, ...writes })).verdict).toBe("pass");
    const used = { awvalid: `${"0".repeat(12)}1`, wvalid: `${"0".repeat(12)}1` };
    expect(failing(await reportOn({ ...CONTROLS, ...reads, ...writes, ...used }))).toContain(
      "axi4-lite/subordinate_known",
    );
  });

  test("a response on an unused half still fails", async () => {
    const report = await reportOn({ ...CONTROLS, ...reads, ...writes, bvalid: "0000010", bready: "1" });
    expect(failing(report)).toContain("axi4-lite/b_after_write");
  });

  test("an optional signal that is never driven is absent", async () => {
    const { signals, notes } = (await reportOn({ ...CONTROLS, ...reads, arprot: "z" })).buses[0];
    expect([signals.arprot, notes]).toEqual([
      undefined,
      expect.arrayContaining([expect.stringMatching(/not wired.*arprot/)]),
    ]);
  });
});

describe("a strobe that several subordinates share", () => {
  const cpu = TRAFFIC.wishbone(false);
  const port = (name, cyc, ack) => named({ ...cpu, cyc, ack }, (role) => `${name}_${role}`);
  const ram = port("ram", "0001110000000000", "0000010000000000");

  test("is no fault while another bus has a cycle", async () => {
    const report = await reportOn({ ...CONTROLS, ...port("cpu", cpu.cyc, cpu.ack), ...ram });
    expect([report.verdict, report.buses[1].notes]).toEqual([
      "pass",
      expect.arrayContaining([expect.stringMatching(/SHARED_STB/)]),
    ]);
  });

  test("and is one beside a bus that has nothing to do with it", async () => {
    const other = named({ cyc: "00000011000", stb: "00000011000", ack: "00000001000" }, (role) => `dma_${role}`);
    expect(failing(await reportOn({ ...CONTROLS, ...ram, ...other }))).toEqual(["wishbone/stb_in_cycle"]);
  });
});

test("a select that is high while the clock runs is active high", async () => {
  const { cs_n } = await firstBus({ sck: "00010101010000", mosi: "0", cs: "01111111111100" });
  expect(cs_n).toBe("!cs");
});

describe("copies", () => {
  const traffic = { clk: "clock", "u.valid": "0001100110011000", "u.ready": "0000100010001000" };
  const copy = { ...traffic, valid: traffic["u.valid"] };

  test("a copy of a bus is reported once, unless it comes out differently", async () => {
    expect((await reportOn({ ...copy, ready: traffic["u.ready"] })).buses.map(({ name }) => name)).toEqual(["tb.*"]);
    const broken = await reportOn({ ...copy, ready: "0000100010000000" });
    expect([broken.buses.length, broken.verdict]).toEqual([2, "fail"]);
  });

  test("a stage that changes the data is no copy, and nor is a twin", async () => {
    const stream = (scope, changes) => named({ ...TRAFFIC.stream(false), ...changes }, (role) => scope + role);
    const count = async (columns) => (await reportOn({ ...CONTROLS, ...columns })).buses.length;
    expect(await count({ ...stream(""), ...stream("u.") })).toBe(1);
    expect(await count({ ...stream(""), ...stream("u.", { tdata: wide(8, "0007770099990000") }) })).toBe(2);
    expect(await count({ ...stream("a."), ...stream("b.") })).toBe(2);
  });
});
