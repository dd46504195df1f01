// What counts as a difference between two dumps, and which one is shown.
import { join } from "node:path";
import { expect, test } from "vitest";
import { axi, Dump, dice, manager, ram } from "../../scripts/bench/transactions-traffic.mjs";
import { formatDiff } from "../../src/report/index.js";
import { diffDumps } from "../../src/transactions/index.js";
import { scratch } from "../support/run.js";
import { APB, AXI, apbRead, apbWrite, ar, aw, b, beat, dumpOf, prefixed, r, w } from "./dumps.js";

const verdictOf = async (widths, first, second, options) =>
  (await diffDumps(dumpOf(widths, first), dumpOf(widths, second), options)).verdict;
const writes = (values, options) => values.flatMap((value, index) => apbWrite(4 * (index % 64), value, options));

test("timing, timescale, top scope and the bus's name do not count", async () => {
  const slow = writes([1, 2, 3], { waits: 3 }).map((cycle) => prefixed("ram_", cycle));
  const report = await diffDumps(
    dumpOf(APB, writes([1, 2, 3])),
    dumpOf(prefixed("ram_", APB), slow, { top: "TOP", timescale: "10ps" }),
  );
  expect(report).toMatchObject({ verdict: "same", buses: [{ a: "tb.*", b: "TOP.ram_*", counts: { a: 3, b: 3 } }] });
});

test("the first difference is shown with both times and what came before", async () => {
  const report = await diffDumps(
    dumpOf(APB, writes([1, 2, 3, 4, 5, 6, 7, 8])),
    dumpOf(APB, writes([1, 2, 3, 4, 5, 9, 7, 0], { waits: 1 })),
  );
  const { a, b, before } = report.buses[0].difference;
  expect([a.start, b.start, before.map((pair) => Number(pair.b.data[0]))]).toEqual(["130", "180", [2, 3, 4, 5]]);
  expect(formatDiff(report)).toMatch(
    /the write at 130 ns in .* and the write at 180 ns in .* differ in data\n.*\n.* 50 ns +60 ns /,
  );
});

test("a transaction that only one dump has is a difference", async () => {
  const [short, long] = [dumpOf(APB, writes([1])), dumpOf(APB, writes([1, 2]))];
  expect(formatDiff(await diffDumps(short, long))).toMatch(/the write at 50 ns in .* is not in/);
  expect((await diffDumps(long, short)).buses[0].difference).toMatchObject({ a: { start: "50" }, before: [{}] });
});

test("only the reordering that the protocol allows is allowed", async () => {
  const read = (id, addr) => [ar({ id, addr }), r({ id, data: addr })];
  const write = [{ ...aw({}), ...w({}) }, b()];
  expect(await verdictOf(AXI, [...read(1, 4), ...read(2, 8), ...write], [...write, ...read(2, 8), ...read(1, 4)])).toBe(
    "same",
  );
  expect(await verdictOf(AXI, [...read(1, 4), ...read(1, 8)], [...read(1, 8), ...read(1, 4)])).toBe("different");
  expect(await verdictOf(APB, [...apbRead(4, 0), ...apbWrite(8, 0)], [...apbWrite(8, 0), ...apbRead(4, 0)])).toBe(
    "different",
  );
});

test("lanes that carry nothing do not count, but strobes, responses and fields do", async () => {
  const narrow = (data) => [ar({ addr: 1, size: 0 }), r({ data })];
  expect(await verdictOf(AXI, narrow(0x11aa22), narrow(0x33aa44))).toBe("same");
  expect(await verdictOf(AXI, narrow(0x11aa22), narrow(0x11ab22))).toBe("different");
  expect(await verdictOf(APB, apbWrite(0, 0x100, { pstrb: 1 }), apbWrite(0, 0x200, { pstrb: 1 }))).toBe("same");
  expect(await verdictOf(APB, apbWrite(0, 0, { pstrb: 1 }), apbWrite(0, 0))).toBe("different");
  expect(await verdictOf(APB, apbWrite(0, 0, { pslverr: 1 }), apbWrite(0, 0))).toBe("different");
  const [widths, guarded] = [{ ...APB, pprot: 3 }, apbWrite(0, 0).map((cycle) => ({ ...cycle, pprot: 1 }))];
  expect(await verdictOf(widths, guarded, apbWrite(0, 0))).toBe("different");
  expect(await verdictOf(widths, guarded, apbWrite(0, 0), { ignore: ["prot"] })).toBe("same");
});

test("frames are compared by their kept bytes, and a last one as far as it goes", async () => {
  const widths = { tvalid: 1, tready: 1, tdata: 16, tkeep: 2, tlast: 1 };
  const whole = [beat({ data: 0x0201, keep: 3 }), beat({ data: 3, keep: 1, last: 1 })];
  expect(
    await verdictOf(widths, whole, [beat({ data: 0x0901, keep: 1 }), beat({ data: 0x0302, keep: 3, last: 1 })]),
  ).toBe("same");
  expect(await verdictOf(widths, whole, [whole[0]])).toBe("same");
  expect(await verdictOf(widths, whole, [beat({ data: 0x0202, keep: 3 })])).toBe("different");
});

test("with nothing to compare, or a busy bus in one dump only, there is no answer", async () => {
  expect(await verdictOf(APB, [], [])).toBe("unknown");
  const [one, two] = [
    dumpOf(APB, writes([1])),
    dumpOf({ ...APB, tvalid: 1, tdata: 8 }, [...writes([1]), { tvalid: 1 }]),
  ];
  expect(await diffDumps(one, two)).toMatchObject({
    verdict: "unknown",
    uncompared: [expect.stringMatching(/is only in/)],
  });
});

test("a dump too long to hold is compared through a file, to its very end", async () => {
  const run = (cycles) => {
    const [dump, roll] = [new Dump(), dice(5)];
    manager(dump, axi(dump, "s_", roll, { width: 32, serve: ram(dump, roll, 32) }), roll);
    return dump.write(join(scratch(), "run.vcd"), cycles);
  };
  const [{ counts, difference }] = (await diffDumps(run(20_000), run(19_900))).buses;
  expect(counts.b).toBeGreaterThan(6000);
  expect(difference.b).toBeUndefined();
  expect(Number(difference.a.end)).toBeGreaterThan(198_900);
});
