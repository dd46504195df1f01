// Each way in which the checker saves time must give what the plain way gives.
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { seededDice } from "../../scripts/fuzz/engine/mutate.mjs";
import { bindDump, checkBindings, checkDump } from "../../src/check/index.js";
import { Kernel } from "../../src/check/kernel/kernel.js";
import { Instance } from "../../src/check/run/instance.js";
import { StepCode } from "../../src/check/run/step-code.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { openDump, RECORD_WORDS } from "../../src/trace/index.js";
import { sampleCases } from "../reference/cases.js";
import { printDiagram, printDump } from "../reference/print.js";
import { rtd, rtdJson, scratch } from "../support/run.js";
import { axiVcd, checkText, resultOf, vcdOf } from "./support.js";

const saved = (vcd) => join(scratch({ "t.vcd": vcd }), "t.vcd");
const score = ({ diagram, passed, failed, aborted, open, failures }) => ({
  diagram,
  passed,
  failed,
  aborted,
  open,
  failures,
});

async function runBindings(path, bind, options) {
  const dump = await openDump(path);
  try {
    return await checkBindings(dump, bind(dump), options);
  } finally {
    await dump.close();
  }
}

/** A binding's sources, in another opening of its dump. */
function rebound(binding, { root }) {
  const scopeOf = ({ parent, name }) => (parent ? scopeOf(parent).scopes.get(name) : root);
  const sourceOf = (source) =>
    source.signal ? { ...source, signal: scopeOf(source.signal.scope).signals.get(source.signal.name) } : source;
  return { ...binding, sources: new Map([...binding.sources].map(([name, source]) => [name, sourceOf(source)])) };
}

function damaged(vcd, seed, odds) {
  const { below, pick } = seededDice(seed);
  return vcd.replace(/(?<=^b?)[01](?!!)/gm, (digit, at) =>
    at > vcd.length / 3 && below(odds) === 0 ? pick("01x") : digit,
  );
}

test("AXI4's rules merged into one kernel give what each gives alone, on sound and damaged traffic", async () => {
  const sound = axiVcd({ cycles: 1500 });
  const failing = new Set();
  for (const seed of [0, 1, 2, 3]) {
    const path = saved(seed === 0 ? sound : damaged(sound, seed, 150));
    const [{ bindings }] = (await bindDump(path)).buses;
    // A copy of a diagram belongs to no family, and a bus of its own keeps it from joining one.
    const alone = (dump) =>
      bindings.map((each, index) => ({ ...rebound(each, dump), diagram: copies(each.diagram), bus: `${index}` }));
    const { results } = await checkDump(path, { maxFailures: 3 });
    expect(results.map(score)).toEqual((await runBindings(path, alone, { maxFailures: 3 })).map(score));
    for (const { diagram, verdict } of results) if (verdict === "fail") failing.add(diagram);
    if (seed === 0) expect(failing.size).toBe(0);
  }
  expect(failing.size).toBeGreaterThan(8);
});

const copied = new Map();
const copies = (diagram) => copied.get(diagram) ?? copied.set(diagram, { ...diagram }).get(diagram);

test("random diagrams give the same beside a twin, with whom they share all their state", async () => {
  for (const { diagram, dump } of sampleCases(25, { clocked: true, length: 60 })) {
    const [vcd, text] = [printDump(dump), printDiagram(diagram)];
    const [alone] = (await checkText(vcd, text, { warnings: false })).results;
    const { results } = await checkText(vcd, text + printDiagram({ ...diagram, name: "twin" }), { warnings: false });
    const counts = ({ passed, failed, aborted, open, failures }) => [
      passed,
      failed,
      aborted,
      open,
      failures.map(({ time }) => time),
    ];
    expect(results.map(counts), text).toEqual([counts(alone), counts(alone)]);
  }
});

test("registers of one name and different meanings are kept apart", async () => {
  const rule = (name, step) => `diagram ${name} { reg m[4] = n; reg n[4] = m + ${step}; when go; wave n == 4 : 1 }`;
  const vcd = vcdOf({ clk: "clock", go: "0001" });
  const { results } = await checkText(vcd, `clock posedge clk\n${rule("ones", 1)}\n${rule("twos", 2)}`);
  expect(results.map(({ verdict }) => verdict)).toEqual(["fail", "pass"]);
});

test("one kernel keeps many buses apart", async () => {
  const vcd = axiVcd({ buses: 12, cycles: 400, faultEvery: 150 });
  const { results, buses } = await checkText(vcd);
  expect(buses).toHaveLength(12);
  for (const scope of ["chip.port3", "chip.port11"]) {
    const alone = await checkText(vcd, undefined, { scope });
    expect(results.filter((result) => result.scope === scope).map(score)).toEqual(alone.results.map(score));
  }
  const failed = new Set(results.flatMap(({ verdict, bus }) => (verdict === "fail" ? bus : [])));
  expect(failed.size).toBeGreaterThan(0);
  expect(failed.size).toBeLessThan(12);
});

test("the protocols as the build compiled them give what their text gives", async () => {
  const path = saved(damaged(axiVcd({ cycles: 1000 }), 5, 150));
  const fromText = JSON.parse(JSON.stringify((await checkDump(path)).results.map(score)));
  const withoutRequests = ({ failures, ...rest }) => ({
    ...rest,
    failures: failures.map(({ request, before, ...own }) => own),
  });
  expect(rtdJson(["check", "--no-config", path]).report.results.map(score).map(withoutRequests)).toEqual(fromText);
});

describe("two states", () => {
  const spied = (object, method) => {
    const spy = vi.spyOn(object, method);
    onTestFinished(() => spy.mockRestore());
    return spy;
  };

  test("give what four states give, on traffic that x and faults damage", async () => {
    const paths = [30, 150, 2000].map((odds) => saved(damaged(axiVcd({ cycles: 1200 }), odds, odds)));
    const reports = (options) => Promise.all(paths.map((path) => checkDump(path, { coverage: true, ...options })));
    const slowSteps = spied(StepCode.prototype, "stepFourState");
    const usual = await reports({});
    expect(slowSteps.mock.calls.length).toBeGreaterThan(100);
    expect(slowSteps.mock.calls.length).toBeLessThan(3000);
    expect(await reports({ fuseAfter: 3 })).toEqual(usual);
    spied(Kernel.prototype, "twoState").mockImplementation(function () {
      return this.fourState;
    });
    expect(await reports({})).toEqual(usual);
  });

  test("come to allow for a signal that stays unknown, and still see another turn unknown", async () => {
    const slowSteps = spied(StepCode.prototype, "stepFourState");
    const columns = { go: "01".repeat(500), idle: "x", data: `${"1".repeat(901)}x1` };
    const result = await resultOf("when go; wave ok = data || idle && !go : 1", columns, { fuseAfter: 100 });
    expect(result).toMatchObject({ passed: 499, failures: [{ time: "9015" }] });
    expect(slowSteps.mock.calls.length).toBe(101);
  });

  test("see an x that a queue or a delay kept from long ago", async () => {
    const columns = { push: "010000000", pop: "000000100", data: "0x0000000" };
    for (const kept of ["oldest(4, push, data, pop)", "past(data, 5)", "latest(push, data)"])
      expect(await resultOf(`when pop; wave sound = known(${kept}) : 1`, columns), kept).toMatchObject({ failed: 1 });
  });
});

describe("the cache of kernels", () => {
  const check = (path, cache) => {
    const { status, stdout } = rtd(["check", "--no-config", "--json", "--coverage", path], {
      env: { ...process.env, GITHUB_ACTIONS: "", RTD_CACHE: cache },
    });
    return { status, report: JSON.parse(stdout) };
  };
  const entriesOf = (cache) => readdirSync(cache).map((name) => join(cache, name));
  const faulty = () => saved(damaged(axiVcd({ cycles: 400 }), 7, 100));

  test("changes no report, whether it is off, empty, full, damaged or not to be written", () => {
    const [path, cache] = [faulty(), join(scratch(), "made", "anew")];
    const plain = check(path, "off");
    expect(plain.status).toBe(1);
    expect(check(path, cache)).toEqual(plain);
    const stamps = () => entriesOf(cache).map((entry) => statSync(entry).ino);
    const before = stamps();
    expect(check(path, cache)).toEqual(plain);
    expect(stamps().filter((stamp) => before.includes(stamp)).length).toBeGreaterThan(3);
    for (const [index, entry] of entriesOf(cache).entries()) {
      const bytes = readFileSync(entry);
      bytes[bytes.length - 9] ^= 1;
      writeFileSync(entry, index % 3 === 2 ? bytes.subarray(0, 20) : bytes);
    }
    expect(check(path, cache)).toEqual(plain);
    expect(check(path, join(path, "below a file"))).toEqual(plain);
  });

  test("keeps the code for gaps apart, and that gives what the protocol's text gives", async () => {
    const [cache, vcd] = [scratch(), damaged(axiVcd({ cycles: 600 }), 9, 200)];
    const path = saved(vcd.replace("#2000\n", "#2000\n$dumpoff $end\n").replace("#3000\n", "#3000\n$dumpon $end\n"));
    const counts = ({ results }) => results.map((result) => ({ ...score(result), failures: undefined }));
    const fromText = counts(await checkDump(path));
    expect(counts(check(saved(vcd), cache).report)).not.toEqual(fromText);
    for (const _ of ["compiled", "kept"]) expect(counts(check(path, cache).report)).toEqual(fromText);
  });

  test("never serves one bus with another's code", () => {
    const [cache, sound] = [scratch(), axiVcd({ cycles: 300 })];
    const variants = [
      sound,
      sound
        .replace(/wire 32 (\S+) axi_wdata \[31:0\]/, "wire 64 $1 axi_wdata [63:0]")
        .replace(/wire 4 (\S+) axi_wstrb \[3:0\]/, "wire 8 $1 axi_wstrb [7:0]"),
      sound.replace("axi_awaddr [31:0]", "axi_awaddr [33:2]"),
      sound.replace("axi_rlast", "unrelated"),
      sound.replace("axi_awlock", "axi_awuser"),
    ].map(saved);
    const reports = variants.map((path) => check(path, cache));
    expect(reports).toEqual(variants.map((path) => check(path, "off")));
    expect(new Set(reports.map(({ status }) => status))).toEqual(new Set([0, 1]));
  });
});

test("a time's changes may come in any number of batches", async () => {
  const path = saved(damaged(axiVcd({ cycles: 300 }), 4, 100));
  const [{ bindings }] = (await bindDump(path)).buses;
  const inBatchesOf = (size) => (dump) => {
    const read = dump.read.bind(dump);
    const cut = (sink) => (records) => {
      for (let at = 0; at < records.length; at += size * RECORD_WORDS)
        sink(records.subarray(at, at + size * RECORD_WORDS));
      return true;
    };
    dump.read = (channels, sink, options) => read(channels, cut(sink), options);
    return bindings.map((each) => rebound(each, dump));
  };
  const whole = await runBindings(path, inBatchesOf(1e6));
  expect(whole.some(({ failed }) => failed > 0)).toBe(true);
  for (const size of [1, 2, 7]) expect(await runBindings(path, inBatchesOf(size))).toEqual(whole);
});

test("a bus at rest is not stepped, yet every step counts and a bound still runs out", async () => {
  const { catchUp } = Instance.prototype;
  const wakings = vi.spyOn(Instance.prototype, "catchUp");
  let slept = 0;
  wakings.mockImplementation(function (steps) {
    slept += steps - this.steps;
    catchUp.call(this, steps);
  });
  const vcd = vcdOf({
    clk: "clock",
    req: `0110${"0".repeat(1000)}${"1".repeat(1000)}`,
    ack: `0010${"0".repeat(2000)}`,
  });
  const { results } = await checkText(
    vcd,
    `clock posedge clk
     diagram sound { when 1; wave known(req) : 1 }
     diagram waits { when rose(req); wave ack : 0 1@done; start -> done [1, 700] }`,
  );
  expect(results).toMatchObject([
    { passed: 2004 },
    { passed: 1, failures: [{ start: "10045", time: "17045", kind: "late" }] },
  ]);
  expect(2004 - slept).toBeLessThan(100);
  wakings.mockRestore();
});

test("lanes, joined fields and an enabled clock are read as the signals that they stand for", async () => {
  const { below } = seededDice(1);
  const values = Array.from({ length: 60 }, () => [0, 1, 2].reduce((all) => (all << 30n) | BigInt(below(2 ** 30)), 0n));
  const field = (offset, width) => values.map((value) => (value >> BigInt(offset)) & (2n ** BigInt(width) - 1n));
  const [{ diagrams }, enable] = [
    parseDiagrams("diagram d { clock posedge clk; always got === want }"),
    "01".repeat(30),
  ];
  for (const [offset, width] of [
    [0, 1],
    [31, 1],
    [29, 8],
    [32, 32],
    [17, 40],
    [25, 65],
  ]) {
    const want = field(offset, width).map((value, at) => (value << 1n) | BigInt(enable[at] === "0"));
    const columns = { clk: "clock", "v [89:0]": values, en: enable, [`want [${width}:0]`]: want };
    const bind = ({ root: { signals } }) => {
      const got = {
        signal: signals.get("v"),
        select: { offset, width },
        more: [{ signal: signals.get("en"), inverted: true }],
      };
      const sources = new Map([...["clk", "want"].map((name) => [name, { signal: signals.get(name) }]), ["got", got]]);
      return [undefined, { signal: signals.get("en") }].map((wire) => ({
        diagram: diagrams[0],
        scope: "",
        sources,
        enable: wire,
      }));
    };
    expect(await runBindings(saved(vcdOf(columns)), bind)).toMatchObject([
      { passed: 60, failed: 0 },
      { passed: 30, failed: 0 },
    ]);
  }
});

test("a long past of a wide value is the value of that long ago", async () => {
  const d = Array.from({ length: 9000 }, (_, step) => (BigInt(step + 1) << 230n) | BigInt(step));
  const old = d.map((_, step) => d[Math.max(0, step - 4096)]);
  old[8500] = 0n;
  const result = await resultOf("always past(d, 4096) === old", { "d [255:0]": d, "old [255:0]": old });
  expect(result).toMatchObject({ passed: 8999, failures: [{ time: "85005" }] });
});

test("values of the greatest width need more locals than a function has", async () => {
  const [a, b] = [1n << 65535n, (1n << 65535n) - 1n];
  const body = "when 1; wave (a - b == 1 || a + b == 0) && (a ^ b) !== (a & b) && (a | b) > past(b) : 1";
  expect(await resultOf(body, { "a [65535:0]": [a, a, b], "b [65535:0]": [b, b, b] })).toMatchObject({
    passed: 2,
    failed: 1,
  });
});
