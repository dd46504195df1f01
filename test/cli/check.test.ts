// `rtd check` as a process: its exit statuses, its refusals, and the project file.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { vcdOf } from "../check/support.js";
import { rtd, rtdJson, scratch } from "../support/run.js";

const RULES = `clock posedge clk
param WAIT = 1
diagram answer { when rose(req); wave ack : 0 1@grant; start -> grant [1, WAIT * 2] }
diagram never { when req && past(req); wave ack : 1 }
`;
const dump = (ack) => vcdOf({ "tb.clk": "clock", "tb.req": "01000100001000", "tb.ack": ack });
const files = {
  "r.rtd": RULES,
  "good.vcd": dump("00100010000100"),
  "slow.vcd": dump("00100000100001"),
  "idle.vcd": dump("0").replaceAll("b1 ", "b0 "),
};
const check = (args, extra = {}) => rtd(["check", ...args.split(" ")], { cwd: scratch({ ...files, ...extra }) });

describe("rtd check", () => {
  test.each([
    ["r.rtd good.vcd", 0],
    ["r.rtd good.vcd --strict", 3],
    ["r.rtd idle.vcd", 3],
    ["r.rtd slow.vcd", 1],
    ["r.rtd slow.vcd --param WAIT=2", 0],
    ["r.rtd good.vcd slow.vcd", 1],
  ])("%s exits with %i", (args, status) => expect(check(args).status).toBe(status));

  test.each([
    ["r.rtd", /no dump is given/],
    ["r.rtd absent.vcd", /absent\.vcd: no such file/],
    ["absent.rtd good.vcd", /absent\.rtd: no such file/],
    ["r.rtd good.vcd --param WAITS=2", /no such param; nearest: WAIT/],
    ["r.rtd good.vcd --param WAIT=soon", /param WAIT:1:1: a param must be a constant/],
    ["r.rtd good.vcd --map akc=tb.ack", /no such signal; nearest: .*ack/],
    ["r.rtd good.vcd --protocol apb", /no apb bus was found/],
    ["good.vcd --protocol pcie", /no protocol pcie; choose from/],
    ["r.rtd good.vcd --max-failures some", /whole number/],
  ])("%s is refused", (args, message) => {
    const { status, stdout, stderr } = check(args);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  test("a failure shows its line, its time, the values and a waveform", () => {
    const { stdout } = check("r.rtd slow.vcd");
    expect(stdout).toContain("at 75 ns (began at 55 ns): grant must follow start within 2 cycles; ack stayed 0");
    expect(stdout).toContain("r.rtd:3:56, start -> grant [1, 2] (late)");
    expect(stdout).toMatch(
      / {2}35ns {2}45ns {2}55ns {2}65ns {2}75ns {2}85ns\n +req {2}▁{12}▔{6}▁{18}\n +ack {2}▁{30}▔{6}\n/,
    );
  });

  test("JSON bounds the list of failures, never the counts, and reads a pipe", () => {
    const cwd = scratch(files);
    const { report } = rtdJson(["check", "r.rtd", "-", "--max-failures", "1"], { cwd, input: files["slow.vcd"] });
    expect(report).toMatchObject({
      format: 1,
      verdict: "fail",
      results: [
        {
          diagram: "answer",
          scope: "tb",
          verdict: "fail",
          passed: 1,
          failed: 2,
          aborted: 0,
          open: 0,
          failures: [{ start: "55", time: "75", kind: "late" }],
        },
        { diagram: "never", verdict: "vacuous" },
      ],
    });
    expect(rtdJson(["check", "r.rtd", "slow.vcd", "--fail-fast"], { cwd }).report.results[0].failed).toBe(1);
  });

  test("odd names stay text", () => {
    const name = "a\"];process.exit(9)//<b>'$x`";
    const cwd = scratch({
      "o.rtd": `diagram d { wave \\${name} : 0 1@x; start -> x [0, 1ns] }`,
      "o.vcd": `$timescale 1ns $end $var wire 1 ! ${name} $end $enddefinitions $end #0 0! #5 1!\n`,
    });
    expect(rtd(["signals", "o.vcd"], { cwd }).stdout).toBe(`${name}\n`);
    const { status, report } = rtdJson(["check", "o.rtd", "o.vcd"], { cwd });
    expect([status, report.results[0].failures[0].message]).toEqual([
      1,
      `x must follow start within 1 ns; ${name} stayed 0`,
    ]);
  });
});

describe("the project file", () => {
  const withConfig = (config, args = "slow.vcd") =>
    check(args, { "rtd.config.json": typeof config === "string" ? config : JSON.stringify(config) });

  test("supplies diagrams and params, which flags override", () => {
    const config = { diagrams: ["r.rtd"], params: { WAIT: 2 } };
    expect(withConfig(config).status).toBe(0);
    expect(withConfig(config, "slow.vcd --param WAIT=1").status).toBe(1);
    expect(withConfig(config, "r.rtd slow.vcd --no-config").status).toBe(1);
    expect(withConfig({ ...config, strict: true }).status).toBe(3);
  });

  test("is found from a folder below it, and binds one file several ways", () => {
    const config = {
      bindings: [
        { diagrams: ["r.rtd"], params: { WAIT: 2 } },
        { diagrams: ["r.rtd"], map: { ack: 0 } },
      ],
    };
    const folder = scratch({ ...files, "rtd.config.json": JSON.stringify(config), "out/run.vcd": files["slow.vcd"] });
    const { report } = rtdJson(["check", "run.vcd"], { cwd: join(folder, "out") });
    expect(report.results.map(({ verdict }) => verdict)).toEqual(["pass", "vacuous", "fail", "vacuous"]);
  });

  test("a waiver silences its own diagram in its own scope, and says so", () => {
    const waived = (waiver) =>
      withConfig({ diagrams: ["r.rtd"], waivers: [{ reason: "slow model", ...waiver }] }, "slow.vcd --fail-fast");
    expect(waived({ diagram: "answer" })).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/1 passed, 2 waived\n +waived: slow model/),
    });
    expect(waived({ diagram: "never" }).status).toBe(1);
    expect(waived({ diagram: "answer", scope: "t" }).status).toBe(1);
  });

  test.each([
    ['{ "diagrams": [ }', /rtd\.config\.json:1:17: invalid character/],
    [{ diagram: ["r.rtd"] }, /diagram is not a setting; did you mean "diagrams"/],
    [{ waivers: [{ diagram: "answer" }] }, /waivers\[0\] needs "reason"/],
    [{ waivers: [{ diagram: "answer", reason: " " }] }, /waivers\[0\]\.reason must be text that is not blank/],
    [
      { diagrams: ["r.rtd"], waivers: [{ diagram: "anwser", reason: "r" }] },
      /names anwser, which is no diagram; nearest: answer/,
    ],
    [{ protocols: ["pcie"] }, /no protocol pcie; choose from .*axi4-lite/],
    [{ map: { clk: true } }, /map\.clk must be a string or a whole number/],
    [{ diagrams: ["r.rtd"], params: { WAITS: 1 } }, /rtd\.config\.json: param WAITS/],
  ])("%j is refused", (config, message) =>
    expect(withConfig(config)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) }),
  );
});
