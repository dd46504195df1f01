// Shards, saved reports and their merging.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { joinItems, parseShard, stampShard } from "../../src/base/index.js";
import { vetWholeRun } from "../../src/farm/merge.js";
import { readReport } from "../../src/farm/saved.js";
import { fuzz } from "../support/mutate.js";
import { root, rtd, rtdJson, scratch } from "../support/run.js";
import { ANSWER } from "./handshake.mjs";
import { FAILING, PASSING, regression } from "./regression.js";

const SAVED = join(root, "test", "farm", "format-1");
const savedText = (name) => readFileSync(join(SAVED, name), "utf8");

function saveShards(cwd, count, args, indices = Array.from({ length: count }, (_, index) => index + 1)) {
  return indices.map((index) => {
    const { status, stdout } = rtd([...args, "--shard", `${index}/${count}`, "--jobs", "1", "--json"], { cwd });
    writeFileSync(join(cwd, `${index}.json`), stdout);
    return status;
  });
}

describe("shards", () => {
  test("take every item once, and their stamps restore the order", async () => {
    const property = fc.asyncProperty(fc.array(fc.string()), fc.integer({ min: 1, max: 15 }), async (items, count) => {
      const stamps = Array.from({ length: count }, (_, index) => stampShard({ index: count - index, count }, items, 0));
      expect(joinItems(await Promise.all(stamps))).toEqual(items);
    });
    await fc.assert(property, { seed: 6 });
  });

  test.each(["0/2", "3/2", "2", "1/0", "1/2/3", "1/100001"])("%s is refused", (text) => {
    expect(() => parseShard(text)).toThrow("write it as I/N");
  });

  test("of a check merge into the report of one run, with its JUnit file and page", () => {
    const cwd = regression({ "a.vcd": PASSING, "b.vcd": "junk", "c.vcd": FAILING });
    const args = ["check", "answer.rtd", "."];
    const whole = rtdJson([...args, "--junit", "whole.xml", "--html", "whole.html"], { cwd });
    expect(saveShards(cwd, 2, args)).toEqual([1, 2]);
    const merged = rtdJson(["merge", "2.json", "1.json", "--junit", "merged.xml", "--html", "merged.html"], { cwd });
    expect([merged.status, merged.report]).toEqual([1, whole.report]);
    const [text, kinds] = [(name) => readFileSync(join(cwd, name), "utf8"), ["xml", "html"]];
    for (const kind of kinds) expect(text(`merged.${kind}`)).toBe(text(`whole.${kind}`));
  });

  test("that are empty have no answer themselves, yet merge", () => {
    const cwd = regression({ "a.vcd": PASSING });
    expect(saveShards(cwd, 2, ["check", "answer.rtd", "a.vcd"])).toEqual([0, 3]);
    expect(rtd(["merge", "."], { cwd }).status).toBe(0);
    expect(rtd(["merge", "1.json"], { cwd })).toMatchObject({ status: 2, stdout: "" });
  });

  test("hand a project's strictness on to the merge", () => {
    const idle = ANSWER.replace("answer", "never").replace(
      "req && !ack",
      "req && !ack && past(ack) && past(ack, 2) && past(ack, 3)",
    );
    const cwd = regression({ "a.vcd": PASSING, "never.rtd": idle, "rtd.config.json": '{ "strict": true }' });
    saveShards(cwd, 1, ["check", "answer.rtd", "never.rtd", "a.vcd"]);
    expect(rtd(["merge", "1.json"], { cwd }).status).toBe(3);
  });

  test.each([
    ["a dump was written anew", "b.vcd", `${PASSING}#999\n`],
    ["a dump was added", "c.vcd", PASSING],
    ["a diagram was edited", "answer.rtd", ANSWER.replace("[1, 2]", "[1, 9]")],
  ])("are of different runs if %s between them", (_, name, content) => {
    const cwd = regression({ "a.vcd": PASSING, "b.vcd": PASSING });
    saveShards(cwd, 2, ["check", "answer.rtd", "."], [1]);
    writeFileSync(join(cwd, name), content);
    saveShards(cwd, 2, ["check", "answer.rtd", "."], [2]);
    expect(rtd(["merge", "*.json"], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("different runs"),
    });
  });

  test.each([
    ["1/3 3/3", "shard 2 of 3 is missing"],
    ["2/20", "shards 1, 3, 4, 5, 6, 7, 8, 9, 10, 11 and 9 more of 20 are missing"],
    ["1/2 2/2 1/2", "shard 1/2 is given twice, as r0 and r2"],
    ["1/2 2/3", "r0 (shard 1/2) and r1 (shard 2/3) divide the work differently"],
    ["1/1 whole", "r1 is no shard, but r0 is"],
  ])("%s are refused", (names, message) => {
    const shardOf = (name) => (name === "whole" ? undefined : { ...parseShard(name), run: "r", items: [] });
    const shares = names.split(" ").map((name, index) => ({ path: `r${index}`, shard: shardOf(name) }));
    expect(() => vetWholeRun(shares)).toThrow(message);
  });

  test.each([
    ["proved", "ack <= req && !ack", 0],
    ["fail", "ack <= 0", 1],
  ])("of a proof merge into the verdict of one run: %s", (verdict, next, status) => {
    const design = `module dut(input clk, input go, output reg req = 0, output reg ack = 0);
      always @(posedge clk) begin req <= req ? !ack : go; ${next}; end
    endmodule`;
    const cwd = regression({ "dut.v": design });
    const args = ["prove", "answer.rtd", "dut.v", "--top", "dut"];
    saveShards(cwd, 2, args);
    const parts = ({ report }) => report.results.flatMap((one) => one.parts.map((part) => [part.name, part.verdict]));
    const merged = rtdJson(["merge", "1.json", "2.json"], { cwd });
    expect([merged.status, merged.report.verdict]).toEqual([status, verdict]);
    expect(parts(merged)).toEqual(parts(rtdJson(args, { cwd })));
    expect(rtd(["merge", "2.json"], { cwd }).status).toBe(2);
  });
});

describe("saved reports", () => {
  test.each([
    ["check", 1, "3 dumps: 1 passed, 1 failed, 1 could not be checked"],
    ["prove", 1, "answer"],
  ])("of %s in format 1 keep opening", (command, status, text) => {
    const folder = scratch();
    const outputs = ["--junit", join(folder, "r.xml"), "--html", join(folder, "r.html")];
    const result = rtd(["merge", `${command}-*.json`, ...outputs], { cwd: SAVED });
    expect([result.status, result.stdout]).toEqual([status, expect.stringContaining(text)]);
    expect(readFileSync(join(folder, "r.html"), "utf8")).toContain("grant must follow");
  });

  test("of whole runs are joined as they are, but not the same file twice, nor a check with a proof", () => {
    const cwd = regression({ "run.vcd": PASSING });
    const { stdout } = rtd(["check", "answer.rtd", "run.vcd", "--json"], { cwd });
    for (const name of ["a.json", "b.json"]) writeFileSync(join(cwd, name), stdout);
    const merge = (...paths) => rtd(["merge", ...paths], { cwd });
    expect(merge("a.json", "b.json")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("2 dumps: 2 passed"),
    });
    expect(merge("a.json", "./a.json").stderr).toContain("./a.json is given twice");
    expect(merge("a.json", join(SAVED, "prove-1.json")).stderr).toContain("a check and a proof cannot be merged");
  });

  const opened = (content) => readReport(join(scratch({ "r.json": content }), "r.json"));

  test("open alike with CRLF and a byte order mark, and in UTF-16", () => {
    const text = savedText("check-1.json");
    const windows = `\ufeff${text.replaceAll("\n", "\r\n")}`;
    const wide = Buffer.from(windows, "utf16le");
    for (const content of [windows, wide, Buffer.from(wide).swap16()])
      expect(opened(content)).toEqual(JSON.parse(text));
  });

  test.each([
    ["", "empty; the run that was to write it did not finish"],
    ['{"format": 1, "verd', "not a whole report"],
    ["null", "not a report from"],
    ['{"format": 2}', "its format is 2"],
    ['{"format": 1, "verdict": "pass"}', 'the file needs "results"'],
  ])("that hold %j are refused", (content, message) => {
    expect(() => opened(content)).toThrow(`r.json: ${message}`);
  });

  test.each([
    [
      "check",
      (r) => Object.assign(r.results[1].failures[0], { time: 25 }),
      "results[1].failures[0].time must be a time",
    ],
    ["check", (r) => Object.assign(r, { verdict: "pass" }), "its verdict, pass, does not fit its results"],
    ["check", (r) => Object.assign(r.results[1], { verdict: "pass" }), "does not fit its count of failures"],
    ["check", (r) => r.results.shift(), "it has no results for a.vcd"],
    ["check", (r) => r.dumps.shift(), "it does not list the dumps of its shard"],
    ["prove", (r) => r.shard.items.push("more"), "it does not list the parts of its shard"],
  ])("of %s are refused after the edit %s", (command, edit, message) => {
    const report = JSON.parse(savedText(`${command}-1.json`));
    edit(report);
    expect(() => opened(JSON.stringify(report))).toThrow(message);
  });

  test("give a page or a clear refusal under seeded mutations", () => {
    const { accepted, refused } = fuzz("report", 1000);
    expect(Math.min(accepted, refused)).toBeGreaterThan(50);
  });
});
