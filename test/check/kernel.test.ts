// Each way in which the checker saves time must give what the plain way gives.
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { seededDice } from "../../scripts/fuzz/engine/mutate.mjs";
import { bindDump, checkBindings, checkDump } from "../../src/check/index.js";
import { Instance } from "../../src/check/run/instance.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { openDump } from "../../src/trace/index.js";
import { sampleCases } from "../reference/cases.js";
import { printDiagram, printDump } from "../reference/print.js";
import { rtdJson, scratch } from "../support/run.js";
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
  expect(slept).toBeGreaterThan(1900);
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
