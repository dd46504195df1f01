// Long times, long runs and many transactions at once.
import { describe, expect, test } from "vitest";
import { checkText, resultOf } from "./support.js";

const HEADER = "$timescale 1fs $end $var wire 1 a a $end $var wire 1 c clk $end $enddefinitions $end\n";
const PULSE = "diagram d { when rose(a); wave a : 1 0@low; start -> low [2fs, 3fs] }";
const times = ({ failures }) => failures.map(({ start, time, kind }) => [start, time, kind]);

describe("time", () => {
  test("is exact up to 64 bits", async () => {
    const base = 2n ** 64n - 100n;
    const changes = [0, 1, 3, 10, 11, 20, 24].map((time, index) => `#${base + BigInt(time)} ${index % 2}a\n`);
    const [result] = (await checkText(`${HEADER}#0 0a\n${changes.join("")}`, PULSE)).results;
    expect(result.passed).toBe(1);
    expect(times(result)).toEqual([
      [`${base + 10n}`, `${base + 11n}`, "early"],
      [`${base + 20n}`, `${base + 23n}`, "late"],
    ]);
  });

  test("runs on for an open transaction while the timers' origin moves", async () => {
    const vcd = `${HEADER}#0 0a\n#4503599626 1a\n#4503599628 1c\n#4503599700 0a\n`;
    const [result] = (await checkText(vcd, PULSE.replace("wave a", "wave clk : X; wave a"))).results;
    expect(times(result)).toEqual([["4503599626", "4503599629", "late"]]);
  });

  test("may run out between two ticks", async () => {
    const vcd = `${HEADER.replace("1fs", "1ns")}#0 0a\n#1 1a\n#3 0a\n`;
    const [result] = (await checkText(vcd, PULSE.replace("[2fs, 3fs]", "[0, 1.5ns]"))).results;
    expect(times(result)).toEqual([["1", "2.5", "late"]]);
  });
});

describe("many steps", () => {
  test("skipped steps of an unchanging rule are all counted", async () => {
    const result = await resultOf("when 1; wave a : 1", { a: `${"1".repeat(500)}00${"1".repeat(300)}` });
    expect(result).toMatchObject({ passed: 800, failed: 2 });
  });

  test("100,000 transactions are open at once, and each is judged by its own age", async () => {
    const body = "mode overlapping; when go; wave done : 0 1@end; start -> end [10, 99990]";
    const result = await resultOf(
      body,
      { go: `${"1".repeat(100_000)}0`, done: `${"0".repeat(100_000)}1` },
      { maxFailures: 0 },
    );
    expect(result).toMatchObject({ passed: 99_981, failed: 19, open: 0 });
    expect(result.failures.map(({ kind }) => kind)).toEqual([...Array(10).fill("late"), ...Array(9).fill("early")]);
  });

  test("too many open transactions are refused", async () => {
    const { errors } = await resultOf("mode overlapping; when 1; wave a : 0 1", { a: "0".repeat(500_000) });
    expect(errors[0].message).toMatch(/more than \d+ transactions are open at once/);
  });

  test("a late failure's waveform shows the steps round it", async () => {
    const a = `${"01".repeat(60_000)}1010101`;
    const { failures } = await resultOf("when a; wave a : 1 0@low; start -> low [1]", { a });
    const { times, rows, failing, labels } = failures[0].waveform;
    expect(times[failing]).toBe("1200005");
    expect(rows[0].values.slice(failing - 3).join("")).toBe("1011010");
    expect(labels[0]).toEqual({ label: "start", time: "1199995" });
  });
});

test("coverage counts latencies and orders", async () => {
  const body = "when go; wave a : 0 1@x; wave b : 0 1@y; start -> x [1, 4]";
  const { coverage } = await resultOf(body, { go: "1001001000", a: "0110010110", b: "0010010010" }, { coverage: true });
  expect(coverage.latencies).toMatchObject([
    {
      from: "start",
      to: "x",
      lower: 1,
      upper: 4,
      buckets: [
        { least: 1, count: 2 },
        { least: 2, count: 1 },
      ],
    },
  ]);
  expect(coverage.orders).toEqual([
    { order: "start < x < y", count: 2 },
    { order: "start < x = y", count: 1 },
  ]);
});

test("coverage counts short and long latencies alike", async () => {
  const waits = [1, 31, 32, 33, 1, 70, 31, 2];
  const [go, done] = [(wait) => `1${"0".repeat(wait + 1)}`, (wait) => `${"0".repeat(wait)}10`].map((column) =>
    waits.map(column).join(""),
  );
  const { coverage } = await resultOf(
    "when go; wave done : 0 1@x; start -> x [1, 99]",
    { go, done },
    { coverage: true },
  );
  const counted = coverage.latencies[0].buckets.flatMap(({ least, count }) => Array(count).fill(least));
  expect(counted).toEqual(waits.toSorted((a, b) => a - b));
  expect(coverage.orders).toEqual([{ order: "start < x", count: waits.length }]);
});
