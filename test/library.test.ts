// The library as a program sees it: it does what the command does, and notices what the command notices.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as library from "../src/index.js";
import { OPTIONS } from "../src/options.js";
import { FAILING, PASSING, regression } from "./farm/regression.js";
import { root, rtdJson } from "./support/run.js";

const { checkDump, checkDumps, checkStatus, loadDiagrams, loadProject, mergeReports } = library;

function answering(files = {}) {
  const cwd = regression({ "a.vcd": PASSING, "b.vcd": FAILING, "c.vcd": PASSING, ...files });
  const file = loadDiagrams(join(cwd, "answer.rtd"));
  return { cwd, file, diagrams: file.diagrams, failing: join(cwd, "b.vcd") };
}

const messages = ({ warnings }) => warnings.map((warning) => warning.message ?? warning).join("\n");

test("every function of the first release is still there", () => {
  const released = `DiagramError InputError PROTOCOL_NAMES checkDump drawingOf formatReport htmlOf importWaveDrom junitOf
    loadDiagrams loadProtocol parseDiagrams proveDesign reachDesign simulate svgOf writeMonitors`;
  expect(Object.keys(library)).toEqual(expect.arrayContaining(released.split(/\s+/)));
});

test("its page lists every function and every option", () => {
  const page = readFileSync(join(root, "docs", "library.md"), "utf8");
  const names = new Set([...Object.keys(library), ...Object.values(OPTIONS).flat()]);
  expect([...names].filter((name) => !new RegExp(`\`${name}[\`(]`).test(page))).toEqual([]);
});

describe("a slip in a call", () => {
  test("with diagrams in place of the options still gives their verdict", async () => {
    const { diagrams, file, failing } = answering();
    const { results } = await checkDump(failing, { diagrams });
    for (const slip of [diagrams, diagrams[0]]) {
      const report = await checkDump(failing, slip);
      expect([report.results, messages(report)]).toEqual([results, expect.stringContaining("in place of its options")]);
    }
    expect((await checkDump(failing, file)).results).toEqual(results);
  });

  test.each([
    [{ maxFailure: 1 }, /no option maxFailure.*did you mean maxFailures/],
    [{ params: { WAITS: "2" } }, /WAITS/],
    [{ map: { akc: "tb.ack" } }, /akc.*ack/],
    [{ waivers: [{ diagram: "anwser", reason: "slow" }] }, /anwser.*answer/],
  ])("with %j is a warning, in the report and in its text", async (slip, message) => {
    const { diagrams, cwd } = answering();
    const report = await checkDump(join(cwd, "a.vcd"), { diagrams, ...slip });
    expect(messages(report)).toMatch(message);
    expect(library.formatReport(report)).toMatch(message);
    expect([checkStatus(report), checkStatus(report, true)]).toEqual([0, 3]);
  });

  test("inside or beside a selection is a warning too", async () => {
    const { diagrams, failing } = answering();
    const report = await checkDump(failing, { scope: "x", selections: [{ diagrams, prefx: "m_" }] });
    expect(messages(report)).toMatch(/no option prefx.*\n.*ignores the option scope/);
  });

  test.each(["answer.rtd", { diagrams: ["answer.rtd"] }, ["answer.rtd"]])("with %j is refused", async (slip) => {
    await expect(checkDump(answering().failing, slip)).rejects.toThrow(library.InputError);
  });

  test("to a function that returns no report is a warning of the process", () => {
    const emit = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    onTestFinished(() => emit.mockRestore());
    library.parseDiagrams("param N = 1; diagram d { always a }", { param: { N: "2" } });
    library.parseDiagrams("param WAIT = 1; diagram d { always a }", { params: { WAITS: "2" } });
    library.parseDiagrams("param N = 1; diagram d { always a }", { params: { N: "2" } });
    expect(emit.mock.calls.map(([message]) => message)).toEqual([
      expect.stringMatching(/no option param,.*params/),
      expect.stringMatching(/WAITS.*WAIT/),
    ]);
  });
});

describe("projects and farms", () => {
  test("a project file and a folder give the command's report", async () => {
    const config = { diagrams: ["answer.rtd"], waivers: [{ diagram: "answer", reason: "slow" }] };
    const { cwd } = answering({ "rtd.config.json": JSON.stringify(config) });
    const path = join(cwd, "rtd.config.json");
    const { options } = await loadProject({ config: path });
    const report = await checkDumps(cwd, { ...options, jobs: 2 });
    expect(report.results.map(({ waived }) => waived?.count > 0)).toEqual([false, true, false]);
    expect(report).toEqual(rtdJson(["check", "--config", path, cwd, "-j", "1"]).report);
  });

  test("shards merge into the whole run, and not without each other", async () => {
    const { cwd, diagrams } = answering();
    const options = { diagrams, jobs: 1, coverage: true, traffic: true, strict: true };
    const shards = await Promise.all(
      [2, 1].map((index) => checkDumps(cwd, { ...options, shard: { index, count: 2 } })),
    );
    expect(await mergeReports(shards)).toEqual({ report: await checkDumps(cwd, options), strict: true });
    await expect(mergeReports([shards[0]])).rejects.toThrow("shard 1 of 2 is missing");
    await expect(checkDumps(cwd, { diagrams, shard: { index: 0, count: 2 } })).rejects.toThrow("I from 1 to N");
  });
});
