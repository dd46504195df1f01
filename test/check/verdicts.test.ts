// No pass without a check: vacuous results, hangs, last values, gaps, advice, and the status that each gives.
import { describe, expect, test } from "vitest";
import { checkStatus } from "../../src/check/index.js";
import { axiVcd, checkText, reportOf, vcdOf } from "./support.js";

const HANDSHAKE = "wave req : 0 1@ask 0@release; wave ack : 0 1@grant 0@done; ask -> grant [1, 8]";
const SOUND = "diagram sound { when 1; wave known(req) : 1 }";
const kinds = ({ warnings }) => warnings.map(({ kind }) => kind);
const several = (text, columns, options) =>
  checkText(vcdOf({ clk: "clock", ...columns }), `clock posedge clk\n${text}`, options);

describe("a diagram is vacuous", () => {
  test("if it cannot fail, and no diagram that passes makes up for it", async () => {
    const report = await several(`diagram both { wave req && ack : 0 }\n${SOUND}`, { req: "0110", ack: "0110" });
    expect(report.results).toMatchObject([
      { verdict: "vacuous", vacuity: "cannot-fail", passed: 2 },
      { verdict: "pass" },
    ]);
    expect(report.warnings).toMatchObject([
      { kind: "cannot-fail", diagram: "both", cure: expect.stringContaining("never") },
    ]);
    expect(checkStatus(report)).toBe(3);
  });

  test("if none of its transactions ended", async () => {
    const report = await several(`diagram stuck { ${HANDSHAKE} }\n${SOUND}`, { req: "011111", ack: "001111" });
    expect(report.results[0]).toMatchObject({ verdict: "vacuous", vacuity: "none-ended", open: 1 });
    expect(report.warnings).toMatchObject([{ kind: "none-ended", diagram: "stuck", signal: "req", time: "5" }]);
    expect(report.warnings[0].message).toMatch(/label release still to come.*must finish/);
    expect(checkStatus(report)).toBe(3);
  });

  test("if a reset aborted them all", async () => {
    const report = await reportOf("reset rst; when req; wave ack : 0 1@x; start -> x [1, 4]", {
      rst: "0010",
      req: "0100",
      ack: "0000",
    });
    expect(report.results[0]).toMatchObject({ vacuity: "none-ended", aborted: 1 });
    expect(report.warnings[0].message).toMatch(/aborted all 1 \(rst\)/);
  });

  test("if it was never triggered, which beside one that passes is no answer only when strict", async () => {
    const report = await several(`diagram idle { ${HANDSHAKE} }\n${SOUND}`, { req: "0000", ack: "0000" });
    expect(report.results[0]).toMatchObject({ verdict: "vacuous", vacuity: "never-triggered" });
    expect([kinds(report), checkStatus(report), checkStatus(report, true)]).toEqual([[], 0, 3]);
    expect(checkStatus(await reportOf(HANDSHAKE, { req: "0000", ack: "0000" }))).toBe(3);
  });

  test("in one scope, and yet answered by another", async () => {
    const report = await reportOf(HANDSHAKE, {
      "a.req": "01100",
      "a.ack": "00110",
      "b.req": "01111",
      "b.ack": "00111",
    });
    expect(report.results.map(({ verdict }) => verdict)).toEqual(["pass", "vacuous"]);
    expect([checkStatus(report), checkStatus(report, true)]).toEqual([0, 3]);
  });
});

describe("a hang", () => {
  const waits = (finished, owed, options, mode = "weak") =>
    reportOf(
      `mode ${mode}; must finish in proofs; when rose(req); wave req : 1 0@served`,
      { req: `0${"1".repeat(finished)}0${"1".repeat(owed + 1)}` },
      options,
    );

  test.each([
    [3, 99, false],
    [3, 100, true],
    [20, 199, false],
    [20, 200, true],
  ])("after a wait of %i, one of %i: %s", async (finished, owed, hangs) => {
    for (const mode of ["weak", "overlapping"]) {
      const report = await waits(finished, owed, {}, mode);
      const start = String(10 * (finished + 2) + 5);
      expect(report.results[0].hang).toEqual(hangs ? { start, steps: owed } : undefined);
      expect(report.warnings).toMatchObject(hangs ? [{ kind: "hang", diagram: "d", signal: "req", time: start }] : []);
      expect(checkStatus(report)).toBe(hangs ? 3 : 0);
    }
  });

  test("is not hidden by a $dumpoff that ends the dump", async () => {
    const vcd = `${vcdOf({ clk: "clock", req: `010${"1".repeat(200)}` })}#9000\n$dumpoff xs0 xs1 $end\n`;
    const report = await checkText(vcd, "diagram d { clock posedge clk; must finish in proofs; wave req : 1 0 }");
    expect(report.results).toMatchObject([{ aborted: 1, hang: { start: "35", steps: 199 } }]);
  });

  test("can be waived", async () => {
    const report = await waits(3, 500, { waivers: [{ diagram: "d", reason: "known" }] });
    expect([kinds(report), checkStatus(report)]).toEqual([[], 0]);
  });
});

describe("the values after the last edge", () => {
  const HOLDS = "diagram d { clock posedge clk; when valid && !ready; wave ready : 0 1; wave data : $d }";
  const dump = (ending) =>
    `$timescale 1ns $end $var wire 1 c clk $end $var wire 1 v valid $end $var wire 1 r ready $end $var wire 4 d data $end
     $enddefinitions $end #0 0c 0v 0r b0 d #10 1c 1v b1 d #15 0c #20 1c 1r #25 0c #30 1c 0r b10 d #35 0c #40 1c ${ending}\n`;

  test("are warned of if they would fail a rule, and count for nothing", async () => {
    const report = await checkText(dump("b11 d"), HOLDS);
    expect(report.results).toMatchObject([{ verdict: "pass", passed: 1, failed: 0, open: 1 }]);
    expect(report.warnings).toMatchObject([
      { kind: "last-values", signal: "data", time: "40", cure: "--last-step judges them" },
    ]);
  });

  test("are judged as one more step with lastStep", async () => {
    const { results, warnings } = await checkText(dump("b11 d"), HOLDS, { lastStep: true });
    expect(results).toMatchObject([{ verdict: "fail", failures: [{ start: "40", time: "40", seen: "3" }] }]);
    const { rows, failing } = results[0].failures[0].waveform;
    expect(rows.find(({ name }) => name === "data").values.slice(failing - 1)).toEqual(["0010", "0011"]);
    expect(warnings).toEqual([]);
  });

  test.each([
    ["are sound", "1r"],
    ["come long after the clock has stopped", "#900 b11 d"],
  ])("are no matter if they %s", async (_, ending) => {
    expect((await checkText(dump(ending), HOLDS)).warnings).toEqual([]);
  });
});

describe("after $dumpoff", () => {
  /** Leaves out the cycles from `from` up to `to` of a dump made from columns. */
  function withGap(columns, from, to) {
    const vcd = vcdOf({ clk: "clock", ...columns });
    const values = Object.values(columns).map((column, index) => `b${column[to]} s${index + 1}`);
    const unknowns = [0, ...values].map((_, index) => `bx s${index}`);
    const gap = `#${10 * from}\n$dumpoff ${unknowns.join(" ")} $end\n#${10 * to}\n$dumpon 0s0 ${values.join(" ")} $end\n`;
    return vcd.slice(0, vcd.indexOf(`#${10 * from}\n`)) + gap + vcd.slice(vcd.indexOf(`#${10 * to + 5}\n`));
  }
  const OWED = "diagram d { clock posedge clk; reset rst; when ack; wave count(req, ack) != 0 : 1 }";
  const pad = (column) => column.padEnd(40, "0");

  test("no failure rests on a count, until a reset has cleared it", async () => {
    const columns = { rst: pad(`1${"0".repeat(24)}1`), req: pad("010010"), ack: pad(`00100001${"0".repeat(22)}1`) };
    const report = await checkText(withGap(columns, 4, 6), OWED);
    expect(report.results).toMatchObject([{ passed: 1, failed: 1, failures: [{ time: "305" }] }]);
    expect(report.warnings).toMatchObject([{ kind: "stale", diagram: "d", time: "40" }]);
  });

  test("history is trusted again once it has been refilled", async () => {
    const rule = "diagram d { clock posedge clk; when rose(a); wave b : 1 }";
    const report = await checkText(withGap({ a: "00001111011", b: "00001000000" }, 3, 6), rule);
    expect(report.results).toMatchObject([{ failed: 1, failures: [{ time: "95" }] }]);
    expect(report.warnings).toEqual([]);
  });

  test("a gap that ends the dump is no matter", async () => {
    const vcd = `${vcdOf({ clk: "clock", rst: "1000", req: "0100", ack: "0010" })}#50\n$dumpoff xs0 xs1 xs2 xs3 $end\n#90\n`;
    expect(await checkText(vcd, OWED)).toMatchObject({ verdict: "pass", warnings: [] });
  });
});

describe("buses", () => {
  const APB = {
    "s.psel": "0110",
    "s.penable": "0010",
    "s.pready": "1111",
    "s.pwrite": "0000",
    "s.paddr [3:0]": [0, 4, 4, 0],
  };

  test("what a guess breaks is advice, and leaves the status alone", async () => {
    const columns = { clk: "clock", ...APB, "f.x_valid": "0100", "f.x_ready": "0000" };
    const report = await checkText(vcdOf(columns));
    const advised = report.results.filter(({ advice }) => advice);
    expect(advised).toMatchObject([{ failed: 0, failures: [], advice: { count: 1, failures: [{ time: "25" }] } }]);
    expect(checkStatus(report)).toBe(0);
    expect(checkStatus(await checkText(vcdOf(columns), undefined, { protocols: ["valid-ready"] }))).toBe(1);
  });

  test("one that was asked for and is not checked gives no answer", async () => {
    const good = { "a.clk": "clock", "a.valid": "0110", "a.ready": "0010" };
    const vcd = vcdOf({ ...good, "b.valid": "0100", "b.ready": "0000" });
    const report = await checkText(vcd, undefined, { protocols: ["valid-ready"] });
    expect(report.unchecked).toMatchObject([{ name: "b.*", requested: true, cure: expect.stringContaining("--map") }]);
    expect(checkStatus(report)).toBe(3);
  });

  test("a param or a name to map that nothing takes is pointed out", async () => {
    const { warnings } = await checkText(vcdOf({ clk: "clock", ...APB }), undefined, {
      params: { MAX_WIAT: "4" },
      map: { clck: "clk" },
    });
    expect(warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^param MAX_WIAT.*MAX_WAIT/),
      expect.stringMatching(/^map clck.*clk/),
    ]);
  });

  test("sound traffic gives no warning, wherever the dump ends", async () => {
    const vcd = axiVcd({ buses: 4, cycles: 330 });
    for (let cycle = 300; cycle < 330; cycle += 4) {
      const report = await checkText(vcd.slice(0, vcd.indexOf(`\n#${10 * cycle}\n`) + 1));
      expect([report.verdict, report.buses.length, report.warnings]).toEqual(["pass", 4, []]);
    }
  });

  test("a failure carries the values that broke the rule, under the user's names", async () => {
    const { results } = await checkText(axiVcd({ cycles: 300, faultEvery: 7 }));
    const [failure] = results.find(({ verdict }) => verdict === "fail").failures;
    expect(failure.values).toContainEqual({
      name: "wdata",
      path: "chip.port0.axi_wdata",
      value: expect.stringMatching(/^0x/),
    });
  });
});

test("an asynchronous reset after the clock's last edge excuses a transaction that must finish", async () => {
  const rule =
    "diagram d { clock posedge clk; reset async cs_n; must finish; when a; wave b : 0 1@x; start -> x [1, 4] }";
  const vcd = vcdOf({ clk: "clock", cs_n: "0000", a: "1001", b: "0100" });
  expect((await checkText(vcd, rule)).verdict).toBe("fail");
  expect((await checkText(`${vcd}#50\n1s1\n`, rule)).verdict).toBe("pass");
});
