// What a memory may and may not return.
import { describe, expect, test } from "vitest";
import { APB, AXI, apbRead, apbWrite, ar, aw, b, dumpOf, r, scoreOf, w } from "./dumps.js";

const memoryOf = (widths, cycles, range) =>
  scoreOf(dumpOf(widths, cycles.flat()), { memories: [{ bus: "tb", range }] });

/** Which of these values pass as the last read's. */
async function allowed(widths, cyclesFor, values) {
  const verdicts = await Promise.all(values.map(async (value) => (await memoryOf(widths, cyclesFor(value))).verdict));
  return values.filter((_, index) => verdicts[index] !== "fail");
}

describe("on APB", () => {
  test("bytes are kept under their strobes", async () => {
    const cycles = (value) => [apbWrite(4, 0x11223344), apbWrite(4, 0xaabbccdd, { pstrb: 2 }), apbRead(4, value)];
    expect(await allowed(APB, cycles, [0x1122cc44, 0x11223344, 0xaabbccdd, "x"])).toEqual([0x1122cc44]);
    expect((await memoryOf(APB, cycles(0))).message).toBe(
      "a read of 0x4 on tb.* returned 0x00000000 at 80 ns, but it holds 0x1122cc44, and was last written at 60 ns",
    );
  });

  test("a byte never written holds anything, but the same each time", async () => {
    expect(await allowed(APB, (value) => [apbRead(8, 77), apbRead(8, value)], [77, 78])).toEqual([77]);
    expect(await memoryOf(APB, [apbWrite(4, 1), apbRead(8, 77)])).toMatchObject({
      verdict: "vacuous",
      overall: "vacuous",
    });
  });

  test("a failed write may have happened or not, and a read settles which", async () => {
    const failed = [apbWrite(4, 1), apbWrite(4, 2, { pslverr: 1 })];
    expect(await allowed(APB, (value) => [...failed, apbRead(4, value)], [1, 2, 3])).toEqual([1, 2]);
    expect(await allowed(APB, (value) => [...failed, apbRead(4, 2), apbRead(4, value)], [1, 2])).toEqual([2]);
    expect(await allowed(APB, (value) => [apbWrite(4, 1), apbRead(4, value, { pslverr: 1 })], [9])).toEqual([9]);
  });

  test("registers outside the range are left alone, to the byte", async () => {
    const cycles = [apbWrite(0, 1), apbRead(0, 2), apbWrite(8, 0x0101), apbRead(8, 0x0102)];
    const failures = async (range) => (await memoryOf(APB, cycles, range)).failed;
    expect([await failures(undefined), await failures("8-15"), await failures("9-15"), await failures("1-7")]).toEqual([
      2, 1, 0, 0,
    ]);
  });

  test("a reset or a gap in the dump may change anything", async () => {
    for (const between of [
      [{ rst: 1 }, {}],
      ["off", {}, "on"],
    ]) {
      expect(await allowed(APB, (value) => [apbWrite(4, 1), between, apbRead(4, value)], [0, 1])).toEqual([0, 1]);
    }
  });
});

describe("on AXI4", () => {
  const write = (data, id = 0) => ({ ...aw({ addr: 4, id }), ...w({ data }) });
  const [settled, read] = [[write(1), b()], ar({ addr: 4 })];

  test.each([
    ["ends during the read", (data) => [settled, write(2), read, b(), r({ data })], [1, 2]],
    ["is answered after the read", (data) => [settled, read, write(2), r({ data }), b()], [1, 2]],
    ["is never answered", (data) => [settled, read, write(2), r({ data })], [1, 2]],
    ["is answered before the read", (data) => [settled, write(2), b(), read, r({ data })], [2]],
    ["begins after the read", (data) => [settled, read, r({ data }), write(2), b()], [1]],
    [
      "overlaps one of another ID",
      (data) => [write(1, 1), write(2, 2), b({ id: 1 }), b({ id: 2 }), read, r({ data })],
      [1, 2],
    ],
    ["follows one of its own ID", (data) => [write(1), write(2), b(), b(), read, r({ data })], [2]],
  ])("a write that %s", async (_, cycles, values) => expect(await allowed(AXI, cycles, [1, 2, 3])).toEqual(values));

  test("addresses that differ only above bit 32 are apart", async () => {
    const at = (addr, data) => [{ ...aw({ addr }), ...w({ data }) }, b()];
    const cycles = (data) => [at(0xf000000000000004n, 1), at(4, 2), ar({ addr: 0xf000000000000004n }), r({ data })];
    expect(await allowed({ ...AXI, awaddr: 64, araddr: 64 }, cycles, [1, 2])).toEqual([1]);
  });
});

test("on AHB, a read right behind a write sees it", async () => {
  const widths = { htrans: 2, haddr: 8, hwrite: 1, hwdata: 8, hrdata: 8, hready: 1 };
  const [write, read] = [{ htrans: 2, hwrite: 1 }, { htrans: 2 }];
  const cycles = (hrdata) =>
    [write, { ...write, hwdata: 1 }, { ...read, hwdata: 2 }, { hrdata }].map((cycle) => ({ ...cycle, hready: 1 }));
  expect(await allowed(widths, cycles, [1, 2])).toEqual([2]);
});

test("on Wishbone, addresses may count words or bytes", async () => {
  const widths = { cyc: 1, stb: 1, we: 1, adr: 8, dat_w: 32, dat_r: 32, sel: 4, ack: 1 };
  const access = (fields) => ({ cyc: 1, stb: 1, ack: 1, sel: 15, ...fields });
  const first = access({ we: 1, adr: 0, dat_w: 0x0101 });
  const cycles = (sel) => (dat_r) => [first, access({ we: 1, adr: 1, dat_w: 0x0202, sel }), access({ adr: 0, dat_r })];
  expect(await allowed(widths, cycles(15), [0x0101, 0x0201])).toEqual([0x0101]);
  expect(await allowed(widths, cycles(2), [0x0101, 0x0201])).toEqual([0x0201]);
});

test("a stream is no memory", async () => {
  await expect(memoryOf({ tvalid: 1, tdata: 8 }, [{ tvalid: 1 }])).rejects.toThrow(/is no memory/);
});
