// Transactions on the page and in the terminal, and the commands that print them.
import { expect, test } from "vitest";
import { htmlOf, TransactionTable } from "../../src/report/index.js";
import { checkTraffic } from "../../src/transactions/index.js";
import { rtd } from "../support/run.js";
import { APB, apbRead, apbWrite, dumpOf } from "../transactions/dumps.js";

const stale = [...apbWrite(4, 1, { pstrb: 3 }), ...apbRead(4, 2, { waits: 2 })];

test("the page has a time line, latencies and what led to the failure, with names as text", async () => {
  const report = await checkTraffic(dumpOf(APB, stale, { top: "<b>" }), { memories: [{ bus: "b" }], traffic: true });
  const page = htmlOf(JSON.parse(JSON.stringify(report)));
  expect(page).toContain('aria-label="a time line of &lt;b&gt;.*"');
  expect(page).not.toContain("<b>.*");
  expect(page).toContain("Latency of each read: 3 cycles");
  expect(page.match(/<line class="mark"/g)).toHaveLength(1);
  expect(page).toMatch(/The transactions that led to it.*0x00000001\/3.*<tr class="request">.*0x00000002/s);
});

test("a long run is drawn as slices, and only its first transactions one by one", async () => {
  const cycles = Array.from({ length: 300 }, (_, index) => apbWrite(index, index)).flat();
  const page = htmlOf(await checkTraffic(dumpOf(APB, cycles), { traffic: true }));
  expect(page).toContain("The whole run");
  expect(page.match(/<title>start /g)).toHaveLength(120);
});

test("a long table is printed as it comes, with every column", () => {
  const table = new TransactionTable();
  const record = { bus: "a\u001b[2J", kind: "read", start: "1", beats: 1 };
  const text = Array.from({ length: 600 }, () => table.add(record, "1 ns")).join("");
  expect(text.split("\n")).toHaveLength(602);
  expect(text).toMatch(/^start +end +bus +kind +address +id/);
  expect(text).not.toContain("\u001b");
});

test("the commands print only what was asked for, and give their statuses", () => {
  const [dump, other, idle] = [dumpOf(APB, stale), dumpOf(APB, apbWrite(4, 1)), dumpOf({ count: 8 }, [{}])];
  const lines = rtd(["log", dump, "--jsonl"]).stdout.trimEnd().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([{ kind: "write", timescale: "1 ns" }, { kind: "read" }]);
  expect(rtd(["log", dump, "--stats"]).stdout).toMatch(/the subordinate stalled .* 2 cycles/);
  expect(rtd(["log", idle, "--jsonl"])).toMatchObject({ status: 3, stdout: "" });
  expect([dump, other, idle].map((second) => rtd(["diff", dump, second]).status)).toEqual([0, 1, 3]);
});
