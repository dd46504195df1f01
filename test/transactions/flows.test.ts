// The edges of flows: resets, gaps, unknowns, fields beside the data, posted writes, ranges, limits and waivers.
import { appendFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { checkTraffic, parseFlow, parseMemory } from "../../src/transactions/index.js";
import { APB, AXI, apbRead, apbWrite, ar, aw, b, beat, dumpOf, prefixed, r, scoreOf, w } from "./dumps.js";

const FLOW = { from: "s_", to: "m_" };
const flowOf = (dump, more = {}, options = {}) => scoreOf(dump, { flows: [{ ...FLOW, ...more }], ...options });

describe("between streams", () => {
  const STREAM = { tvalid: 1, tready: 1, tdata: 8, tlast: 1 };
  const enter = (data, more) => prefixed("s_", beat({ data, last: 1, ...more }));
  const leave = (data, more) => prefixed("m_", beat({ data, last: 1, ...more }));
  const streams = (cycles, from = {}, to = from) =>
    dumpOf({ ...prefixed("s_", { ...STREAM, ...from }), ...prefixed("m_", { ...STREAM, ...to }) }, cycles);

  test("a failure names the item, when it went in, and what came out in its place", async () => {
    const { failures } = await flowOf(streams([enter(1), enter(2), enter(3), leave(1), leave(3)]));
    expect(failures).toMatchObject([
      { kind: "lost", start: "40", time: "70", expected: "0x02", seen: "0x03", before: [{ data: ["0x01"] }] },
    ]);
    expect(failures[0].message).toMatch(/^0x02 entered tb.s_\* at 40 ns .* in its place 0x03 left tb.m_\* at 70 ns/);
  });

  test("what is inside at the end is counted, and with nothing through there is no answer", async () => {
    expect(await flowOf(streams([enter(1), enter(2), leave(1)]))).toMatchObject({
      verdict: "pass",
      passed: 1,
      open: 1,
    });
    expect(await flowOf(streams([enter(1)]))).toMatchObject({ verdict: "vacuous", overall: "vacuous", open: 1 });
  });

  test("a reset empties it, and it is followed again after one", async () => {
    const reset = [{ rst: 1 }, {}];
    expect(await flowOf(streams([enter(1), ...reset, enter(2), leave(2)]))).toMatchObject({
      verdict: "pass",
      aborted: 1,
    });
    expect(await flowOf(streams([enter(1), ...reset, leave(1), leave(5), ...reset, enter(2), leave(2)]))).toMatchObject(
      { failed: 1, passed: 1 },
    );
  });

  test("a word that is only offered can leave once, not for ever", async () => {
    const offered = (data) => ({ ...enter(7, { ready: 0 }), ...leave(data) });
    expect((await flowOf(streams([offered(7), enter(7)]))).verdict).toBe("pass");
    expect((await flowOf(streams(Array(5).fill(offered(7))))).verdict).toBe("fail");
  });

  test("an unknown may leave as anything, but nothing else as an unknown", async () => {
    expect((await flowOf(streams([enter("x"), leave(9)]))).verdict).toBe("pass");
    expect((await flowOf(streams([enter(0), leave("0x")]))).verdict).toBe("fail");
  });

  test("no failure rests on a gap in the dump", async () => {
    const result = await flowOf(streams([enter(1), leave(1), "off", enter(2), "on", {}, leave(2)]));
    expect(result).toMatchObject({
      verdict: "vacuous",
      overall: "vacuous",
      unchecked: [{ reason: expect.stringMatching(/dumping had been off/) }],
    });
  });

  test("an ID is compared unless it is tied off or ignored", async () => {
    const ids = (...outputs) =>
      streams([enter(1, { id: 1 }), enter(2, { id: 2 }), ...outputs.map((id, index) => leave(index + 1, { id }))], {
        tid: 2,
      });
    expect((await flowOf(ids(1, 3))).message).toMatch(/with id 0x2, .* with id 0x3/);
    expect((await flowOf(ids(0, 2))).message).toMatch(/with id 0x1, .* with id 0x0/);
    expect(await flowOf(ids(0, 0))).toMatchObject({
      verdict: "pass",
      notes: [expect.stringMatching(/id is not carried/)],
    });
    expect((await flowOf(ids(1, 3), { ignore: ["id"] })).verdict).toBe("pass");
  });

  test("a wider output with no TKEEP may fill up a frame's last word, and one with TKEEP may not", async () => {
    const input = [enter(1, { last: 0 }), enter(2)];
    expect((await flowOf(streams([...input, leave(0x990201)], {}, { tdata: 32 }))).verdict).toBe("pass");
    expect((await flowOf(streams([...input, leave(0x990201, { keep: 7 })], {}, { tdata: 32, tkeep: 4 }))).verdict).toBe(
      "fail",
    );
  });

  test.each([
    ["a later frame that begins like a dropped one", [1, 2, 4], "pass"],
    ["two frames spliced", [1, 2, 6], "fail"],
    ["the start of a frame alone", [1, 2], "fail"],
  ])("with drops allowed: %s", async (_, output, verdict) => {
    const frame = (side) => (words) =>
      words.map((data, index) => side(data, { last: Number(index === words.length - 1) }));
    const input = [
      [1, 2, 3],
      [1, 2, 4],
      [5, 6],
    ].flatMap(frame(enter));
    expect((await flowOf(streams([...input, ...frame(leave)(output)]), { allowDrops: true })).verdict).toBe(verdict);
  });

  test("past its limit there is no answer, with the cause", async () => {
    const wide = { tdata: 65536 };
    const dump = streams([enter(1), leave(1), enter(0)], wide);
    const edges = Array.from({ length: 2100 }, (_, index) => `#${10 * index + 105}\n0v0\n#${10 * index + 110}\n1v0\n`);
    appendFileSync(dump, `#100\n1v2\n1v3\n${edges.join("")}`);
    expect(await flowOf(dump, {}, { rules: false })).toMatchObject({
      verdict: "vacuous",
      unchecked: [{ reason: expect.stringMatching(/fill the 64 MiB/), requested: true }],
    });
  });

  test("is waived like any result", async () => {
    const waivers = [{ diagram: "flow", scope: "tb.s_*=tb.m_*", reason: "known" }];
    const result = await flowOf(streams([enter(1), leave(2)]), {}, { waivers });
    expect(result).toMatchObject({
      verdict: "pass",
      overall: "pass",
      failed: 0,
      waived: { count: 1, reason: "known" },
    });
  });

  test.each([
    [{ to: "s_" }, {}, /a flow needs two buses/],
    [{ range: "0-3" }, {}, /no range of addresses/],
    [{ ignore: ["colour"] }, {}, /no field colour to ignore/],
    [{}, { tdata: 9 }, /carries 8 bits and tb.m_\* 9/],
  ])("refuses %j %j", (more, to, message) =>
    expect(flowOf(streams([enter(1)], {}, to), more)).rejects.toThrow(message),
  );
});

describe("across a bridge", () => {
  const near = (...cycles) => cycles.map((cycle) => prefixed("s_", cycle));
  const far = (cycles) => cycles.map((cycle) => prefixed("m_", cycle));
  const bridged = (...cycles) => dumpOf({ ...prefixed("s_", AXI), ...prefixed("m_", APB) }, cycles.flat());
  const posted = (addr, data) => near({ ...aw({ addr }), ...w({ data }) }, b());

  test("a posted write may leave later, and be inside at the end", async () => {
    const result = await flowOf(bridged(posted(4, 1), posted(8, 2), far(apbWrite(4, 1, { pslverr: 1 }))));
    expect(result).toMatchObject({ verdict: "pass", passed: 1, open: 1 });
    expect(result.notes.join()).toMatch(/1 write failed on tb.m_\* only after being answered/);
  });

  test.each([
    ["overtaken by a write", [posted(4, 1), posted(8, 2), far([...apbWrite(8, 2), ...apbWrite(4, 1)])]],
    [
      "overtaken by a read of its bytes",
      [posted(4, 1), near(ar({ addr: 4 })), far(apbRead(4, 0)), near(r({ data: 0 }))],
    ],
  ])("a write may not be %s", async (_, cycles) => {
    expect((await flowOf(bridged(...cycles))).failures).toMatchObject([
      { kind: "lost", request: { kind: "write", address: "0x00000004" } },
    ]);
  });

  test("a fixed burst keeps the order of its beats", async () => {
    const burst = near(aw({ addr: 4, len: 1, burst: 0 }), w({ data: 0x01010101, last: 0 }), w({ data: 0x02020202 }));
    const order = (first, second) => bridged(burst, far([...apbWrite(4, first), ...apbWrite(4, second)]), near(b()));
    expect((await flowOf(order(0x01010101, 0x02020202))).verdict).toBe("pass");
    expect((await flowOf(order(0x02020202, 0x01010101))).message).toMatch(/in another order/);
  });

  test("the bridge may refuse an access itself, but not hide an error", async () => {
    const refused = near(ar({ addr: 4 }), r({ resp: 3 }));
    const read = (pslverr) => [near(ar({ addr: 8 })), far(apbRead(8, 5, { pslverr })), near(r({ data: 5 }))];
    expect((await flowOf(bridged(refused, ...read(0)))).verdict).toBe("pass");
    expect((await flowOf(bridged(...read(1)))).message).toMatch(/answered with OKAY, but .* with SLVERR/);
  });

  test("only the address bits that both sides have count, and only addresses in the range", async () => {
    const dump = bridged(posted(0x8000_0000, 9), posted(0x4000_0104, 1), far(apbWrite(0x104, 1)));
    expect((await flowOf(dump)).verdict).toBe("fail");
    expect(await flowOf(dump, { range: "0x4000_0000-0x4000_0fff" })).toMatchObject({
      verdict: "pass",
      passed: 1,
      open: 0,
    });
  });

  test("Wishbone's addresses may count words, and a retry is no second write", async () => {
    const widths = {
      ...prefixed("s_", AXI),
      ...prefixed("m_", { cyc: 1, stb: 1, we: 1, adr: 30, dat_w: 32, sel: 4, ack: 1, rty: 1 }),
    };
    const write = (adr, answer) => far([{ cyc: 1, stb: 1, we: 1, adr, dat_w: 1, sel: 15, ...answer }, {}]);
    const run = (adr) => dumpOf(widths, [...posted(20, 1), ...write(adr, { rty: 1 }), ...write(adr, { ack: 1 })]);
    expect(await Promise.all([5, 20, 6].map(async (adr) => (await flowOf(run(adr))).verdict))).toEqual([
      "pass",
      "pass",
      "fail",
    ]);
  });

  test("between two Wishbones that count words, the lowest bit of an address counts", async () => {
    const side = { cyc: 1, stb: 1, we: 1, adr: 8, dat_w: 32, sel: 4, ack: 1 };
    const write = (adr) => [{ cyc: 1, stb: 1, we: 1, adr, dat_w: 1, sel: 15, ack: 1 }, {}];
    const run = (adr) =>
      dumpOf({ ...prefixed("s_", side), ...prefixed("m_", side) }, [...near(...write(6)), ...far(write(adr))]);
    expect([(await flowOf(run(6))).verdict, (await flowOf(run(7))).verdict]).toEqual(["pass", "fail"]);
  });

  test("a stream cannot flow into a memory bus", async () => {
    const dump = dumpOf({ s_tvalid: 1, s_tdata: 8, ...prefixed("m_", APB) }, [{ s_tvalid: 1 }]);
    await expect(checkTraffic(dump, { flows: [FLOW] })).rejects.toThrow(
      /tb.s_\* carries a stream, and tb.m_\* reads and writes/,
    );
  });
});

test("flags are read, and slips in them refused", () => {
  expect([parseFlow("a@0x10-31=b"), parseMemory("ram")]).toEqual([
    { from: "a", to: "b", range: "0x10-31" },
    { bus: "ram" },
  ]);
  for (const text of ["a", "a=", "a=b=c", "a@5=b", "a@9-3=b"])
    expect(() => parseFlow(text)).toThrow(text.includes("@") ? /range/ : /FROM=TO/);
});
