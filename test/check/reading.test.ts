// One pass where the dump's start tells the truth, a second where it does not, and probes that ride along.
import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkDump, EVENT_DUMP_OFF, ROW_HEAD_WORDS } from "../../src/check/index.js";
import { Spool } from "../../src/check/spool.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { run, scratch } from "../support/run.js";
import { axiVcd, checkText, vcdOf } from "./support.js";

function checkPipe(vcd, options) {
  const path = join(scratch(), "live.vcd");
  run("mkfifo", [path]);
  const report = checkDump(path, options);
  createWriteStream(path).end(vcd);
  return report;
}

/** Counts the passes, as each asks for an observer. */
function countingPasses() {
  const options = { passes: 0, observe: () => void options.passes++ };
  return options;
}

/** The bus is idle for so long that the first choice must go by the reset's name, which is wrong. */
const IDLE = 270_000;
const MISNAMED = vcdOf({
  clk: "clock",
  rst: `${"0".repeat(IDLE)}${"1".repeat(202)}`,
  m_tvalid: `${"0".repeat(IDLE + 2)}${"0110".repeat(49)}0100`,
  m_tready: `${"0".repeat(IDLE + 2)}${"0010".repeat(49)}0000`,
  "m_tdata [7:0]": [7],
});

test("an ordinary dump is gone through once", async () => {
  const options = countingPasses();
  await checkText(axiVcd({ cycles: 3000 }), undefined, options);
  expect(options.passes).toBe(1);
});

test.each([
  ["file", (vcd, options) => checkText(vcd, undefined, options)],
  ["pipe", checkPipe],
])("a %s whose later part overturns the reset's polarity is gone through again", async (_, check) => {
  const options = countingPasses();
  const report = await check(MISNAMED, options);
  expect([options.passes, report.verdict, report.buses[0].signals.rst]).toEqual([2, "fail", "!rst"]);
});

test("with one pass only, that is no answer", async () => {
  const { warnings, verdict } = await checkText(MISNAMED, undefined, { onePass: true });
  expect(warnings.map(({ kind }) => kind)).toContain("binding");
  expect(verdict).toBe("vacuous");
});

test("buses dealt out to threads give the same report, gaps and params included", async () => {
  const vcd = axiVcd({ buses: 5, cycles: 400, faultEvery: 10 }).replace(
    "\n#3000\n",
    "\n#2999\n$dumpoff $end\n#3000\n$dumpon $end\n",
  );
  const path = join(scratch({ "t.vcd": vcd }), "t.vcd");
  for (const options of [
    { coverage: true },
    { params: { MAX_WAIT: "3" }, waivers: [{ diagram: "w_holds", reason: "known" }] },
  ]) {
    const report = await checkDump(path, options);
    expect([report.verdict, report.warnings[0].kind]).toEqual(["fail", "stale"]);
    expect(await checkDump(path, { ...options, ruleThreads: 3 })).toEqual(report);
  }
});

test("a spool gives back what outgrew its memory", () => {
  const spool = new Spool();
  const batches = Array.from({ length: 20 }, (_, index) => new Int32Array(3 * (100_000 + index)).fill(index));
  for (const batch of batches) spool.add(batch);
  const seen = [];
  spool.replay((records) => seen.push([records.length, records[0], records.at(-1)]) > 0);
  spool.close();
  expect(seen).toEqual(batches.map(({ length }, index) => [length, index, index]));
});

test("a probe gets a row for each step on which its event is true, at rest and in reset too", async () => {
  const [diagram] = parseDiagrams("diagram p { clock posedge clk; wave valid && ready : X; wave data : X }").diagrams;
  const steps = 5000;
  const columns = {
    clk: "clock",
    rst: "100",
    valid: "1",
    ready: `10${"1".repeat(steps - 2)}`,
    "data [35:0]": [2 ** 35 + 1, "x", 9],
  };
  const words = [];
  const observe = ([{ sources }]) => ({
    probes: [
      {
        binding: {
          diagram,
          scope: "",
          sources: new Map([...diagram.signals.keys()].map((name) => [name, sources.get(name)])),
        },
        events: [{ when: 0, values: [1] }],
      },
    ],
    begin: (widths) => expect(widths).toEqual([[1, 36]]),
    take: ([rows]) => words.push(...rows) >= 0,
    end: (time) => expect(time).toBe("50005"),
  });
  const vcd = `${vcdOf(columns)}#50005\n$dumpoff $end\n`;
  const { results } = await checkText(vcd, undefined, {
    observe,
    rules: false,
    protocols: ["valid-ready"],
    map: { data: "data" },
  });
  const size = ROW_HEAD_WORDS + 4;
  expect(results).toEqual([]);
  expect(words).toHaveLength((steps - 1) * size + ROW_HEAD_WORDS);
  expect(words.slice(0, 2 * size)).toEqual([0, 1, 5, 0, 1, 8, 0, 0, 0, 3, 25, 0, 9, 0, 0, 0]);
  expect(words.slice(-ROW_HEAD_WORDS)).toEqual([EVENT_DUMP_OFF, steps, 50005, 0]);
});
