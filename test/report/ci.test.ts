// What CI servers read: JUnit files and GitHub annotations.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { annotationsOf, junitOf } from "../../src/report/index.js";
import { rtd, rtdJson } from "../support/run.js";
import { parseXml } from "./browser.js";
import { HANDSHAKE, handshakeDump, IDLE, ODD, project } from "./runs.js";

/** The attributes that junit-10.xsd of Jenkins's xUnit plug-in allows; a `!` marks those that it requires. */
const ALLOWED = {
  testsuites: "name time tests failures errors",
  testsuite: "!name !tests !failures !errors group time skipped timestamp hostname id package file log url version",
  testcase: "!name time classname group",
  failure: "type message",
  error: "type message",
  skipped: "type message",
  "system-out": "",
  "system-err": "",
};

function expectValid({ tag, text: _, children, ...attributes }) {
  const allowed = ALLOWED[tag].split(" ");
  for (const name of Object.keys(attributes)) expect(allowed.map((each) => each.replace("!", ""))).toContain(name);
  for (const name of allowed.filter((each) => each[0] === "!")) expect(attributes).toHaveProperty(name.slice(1));
  children.forEach(expectValid);
}

async function junit(args, cwd) {
  const { status } = rtd(["check", ...args, "--junit", "out/junit.xml"], { cwd });
  const top = await parseXml(join(cwd, "out", "junit.xml"));
  expectValid(top);
  return {
    status,
    top,
    cases: top.children.flatMap((suite) => suite.children.filter(({ tag }) => tag === "testcase")),
  };
}

describe("JUnit", () => {
  it("has a suite a dump and a case a diagram", async () => {
    const { top, cases } = await junit(
      ["bus.rtd", "bad.vcd", "broken.vcd", "good.vcd"],
      project({ "broken.vcd": "$scope" }),
    );
    expect(top).toMatchObject({ tag: "testsuites", tests: "5", failures: "1", errors: "1" });
    expect(cases.map(({ classname, name, children }) => `${classname} ${name} ${children[0].tag}`).sort()).toEqual([
      "broken.vcd run (broken.vcd) error",
      "tb handshake in tb (bad.vcd) failure",
      "tb handshake in tb (good.vcd) system-out",
      "tb idle in tb (bad.vcd) skipped",
      "tb idle in tb (good.vcd) skipped",
    ]);
    expect(cases.find(({ children }) => children[0].tag === "failure").children[0]).toMatchObject({
      type: "late",
      message: expect.stringMatching(/^at 2\.75 ns: answer must follow request within 8 cycles/),
      text: expect.stringContaining("bus.rtd:10: request -> answer [1, 8]"),
    });
  });

  it.each([
    [["bus.rtd"], 0],
    [["bus.rtd", "--strict"], 3],
    [["idle.rtd"], 3],
    [["--strict", "handshake.rtd", "reset.vcd"], 3],
  ])("is green only if the exit status is 0, for %j", async (args, expected) => {
    const { status, top } = await junit(
      [...args, "good.vcd"],
      project({ "idle.rtd": IDLE, "handshake.rtd": HANDSHAKE, "reset.vcd": handshakeDump([1]).replace("0r", "1r") }),
    );
    expect([status, top.failures, top.errors === "0"]).toEqual([expected, "0", expected === 0]);
  });

  it("lists a dump that has no bus, and so no result", () => {
    const report = {
      verdict: "pass",
      results: [],
      errors: [],
      warnings: [],
      dumps: [{ trace: "a.vcd", verdict: "vacuous" }],
    };
    expect(junitOf(report)).toContain('name="a.vcd" tests="1" failures="0" errors="0" skipped="1"');
    expect(junitOf(report, { strict: true })).toContain('name="a.vcd" tests="1" failures="0" errors="1"');
  });

  it("counts an unfinished proof and stuck time as errors", () => {
    const place = { file: "d.rtd", line: 1, column: 1 };
    const result = { diagram: "d", scope: "top", verdict: "unknown", depth: 40, failures: [], parts: [], place };
    const report = {
      command: "prove",
      top: "top",
      nonzeno: false,
      results: [result],
      assumptions: [],
      warnings: [],
      files: [],
    };
    expect(junitOf(report)).toMatch(/errors="2".*time never advances.*no counterexample within 40 steps/s);
  });

  it("keeps odd names as text", async () => {
    const name = `${ODD}\u001b\uffff.vcd`;
    const { top, cases } = await junit(["bus.rtd", name], project({ [name]: handshakeDump([12], ODD) }));
    expect(top.children[0].name).toBe(`${ODD}\\u001b\\uffff.vcd`);
    expect(cases[0]).toMatchObject({ classname: ODD, name: `handshake in ${ODD}` });
  });
});

describe("annotations", () => {
  const onGitHub = (cwd, workspace = cwd) => ({
    cwd,
    env: { ...process.env, GITHUB_ACTIONS: "true", GITHUB_WORKSPACE: workspace },
  });
  const commands = (text) => text.split("\n").filter((line) => line.startsWith("::"));

  it("stand on the broken line, named from the root of the checkout, and only under GitHub Actions", () => {
    const cwd = project({ "sim/bus.rtd": HANDSHAKE });
    expect(commands(rtd(["check", "bus.rtd", "../bad.vcd"], onGitHub(join(cwd, "sim"), cwd)).stdout)).toEqual([
      expect.stringMatching(
        /^::error file=sim\/bus\.rtd,line=10,col=3,title=handshake in tb::\.\.\/bad\.vcd, at 2\.75 ns: .*%0A4 passed, 1 failed/,
      ),
    ]);
    expect(commands(rtd(["check", "bus.rtd", "good.vcd"], onGitHub(cwd)).stdout)).toEqual([]);
    expect(commands(rtd(["check", "bus.rtd", "bad.vcd"], { cwd }).stdout)).toEqual([]);
  });

  it("go to standard error with --json, and read back as the runner would", () => {
    const name = `${ODD}\n::stop-commands::x\r.vcd`;
    const cwd = project({ [name]: handshakeDump([12], ODD) });
    const { report, stderr } = rtdJson(["check", "bus.rtd", name], onGitHub(cwd));
    expect(report.verdict).toBe("fail");
    const [, title, message] = /^::error file=bus\.rtd,line=\d+,col=\d+,title=([^,:]*)::(.*)\n$/.exec(stderr);
    expect(decodeURIComponent(title)).toBe(`handshake in ${ODD}`);
    expect(decodeURIComponent(message)).toContain(`${ODD}\n::stop-commands::x\\u000d.vcd, at`);
  });

  it.each(["a\n::error::x.vcd", "::error::x.vcd", " ::error::x.vcd"])("cannot be forged by the name %j", (name) => {
    const cwd = project({ [name]: handshakeDump([12]), [`${name}2`]: "junk" });
    for (const dumps of [[name], [`${name}2`], [name, `${name}2`, "-j", "1"], [`${name}.absent`]]) {
      const { stdout, stderr } = rtd(["check", "bus.rtd", ...dumps], { cwd });
      expect(stdout + stderr).toContain("error::x");
      expect(stdout + stderr).not.toMatch(/^\s*::/m);
    }
  });

  it("keep within GitHub's ten, one a diagram, and say how many more there are", () => {
    const { report } = rtdJson(["check", "bus.rtd", "bad.vcd"], { cwd: project() });
    const [result] = report.results;
    const results = Array.from({ length: 60 }, (_, n) => ({ ...result, place: { ...result.place, line: n % 30 } }));
    const lines = commands(annotationsOf({ ...report, results }, process.cwd()));
    expect(lines.length).toBe(10);
    expect(lines[0]).toContain("likewise in 1 other dump or scope");
    expect(lines[9]).toContain("and 21 more");
  });
});

describe("report files", () => {
  it("never take the place of an input whose flag lacks its own file", () => {
    const cwd = project();
    expect(rtd(["check", "--html", "bus.rtd", "bad.vcd"], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("name of an input"),
    });
    expect(readFileSync(join(cwd, "bus.rtd"), "utf8")).toBe(HANDSHAKE + IDLE);
  });

  it("are each written though another cannot be", () => {
    const cwd = project();
    writeFileSync(join(cwd, "file"), "");
    const { status, stderr } = rtd(["check", "bus.rtd", "good.vcd", "--junit", "file/a.xml", "--html", "a.html"], {
      cwd,
    });
    expect([status, stderr]).toEqual([2, "error: file/a.xml: part of the path is not a folder\n"]);
    expect(readFileSync(join(cwd, "a.html"), "utf8")).toMatch(/<\/html>\n$/);
  });
});
