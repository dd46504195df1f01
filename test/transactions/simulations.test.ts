// Flows and memories on real simulations: the designs of rtl/flows when sound, and with each seeded bug.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { checkTraffic, diffDumps, parseFlow } from "../../src/transactions/index.js";
import { root, run } from "../support/run.js";

const folder = mkdtempSync(join(tmpdir(), "rtd-test-"));
const BUILDS = { streams: ["streams.v"], ram: ["memories.v"], bridge: ["memories.v", "-Pmemories.BRIDGED=1"] };

beforeAll(() => {
  for (const [name, [file, ...flags]] of Object.entries(BUILDS)) {
    const { status, stderr } = run("iverilog", [...flags, "-o", join(folder, name), join(root, "rtl/flows", file)]);
    expect(status, stderr).toBe(0);
  }
});
afterAll(() => rmSync(folder, { recursive: true }));

function simulate(design, bug = "", format = "vcd") {
  const dump = join(folder, `${design}-${bug}.${format}`);
  expect(run("vvp", ["-n", join(folder, design), `-${format}`, `+bug=${bug}`, `+dump=${dump}`]).status).toBe(0);
  return dump;
}

/** The results of the flows and memories. No rule may fail, as every bug keeps the protocol. */
async function check(dump, options) {
  const { results } = await checkTraffic(dump, options);
  expect(
    results.filter(({ protocol, verdict }) => protocol && verdict === "fail").map(({ diagram }) => diagram),
  ).toEqual([]);
  return results.filter(({ protocol }) => !protocol);
}

describe("streams", () => {
  const flows = [
    parseFlow("in_=mid_"),
    { from: "mid_", to: "kept_", allowDrops: true },
    parseFlow("kept_=out_"),
    { from: "in_", to: "out_", allowDrops: true },
  ];

  test("a sound FIFO, filter and adapter pass, alone and in a row", async () => {
    const results = await check(simulate("streams"), { flows });
    expect(results.map(({ verdict }) => verdict)).toEqual(["pass", "pass", "pass", "pass"]);
    for (const { passed } of results) expect(passed).toBeGreaterThan(100);
    expect(results[0].aborted).toBeGreaterThan(0);
    expect(results[1].notes.join()).toMatch(/\d+ frames dropped/);
  });

  test("dropped frames fail unless they are allowed", async () => {
    const [result] = await check(simulate("streams"), { flows: [parseFlow("mid_=kept_")] });
    expect(result.verdict).toBe("fail");
  });

  test.each([
    ["lose", 0, "lost", /as transfer 41 and was lost/],
    ["double", 0, "extra", /a second time|again/],
    ["flip", 0, "changed", /as transfer 41; in its place/],
    ["swap", 0, "lost", /lost or overtaken/],
    ["survive", 0, "changed", /in its place/],
    ["part", 1, "lost", /no later frame/],
    ["pad", 2, "extra", /the frame went on/],
    ["early_last", 2, "lost", /its frame ended without all of it/],
  ])("the bug %s fails just its own stage", async (bug, stage, kind, message) => {
    const results = (await check(simulate("streams", bug), { flows })).slice(0, 3);
    expect(results.map(({ verdict }) => verdict === "fail")).toEqual([0, 1, 2].map((each) => each === stage));
    expect(results[stage].failures[0]).toMatchObject({ kind, message: expect.stringMatching(message) });
  });
});

describe("an AXI4 RAM", () => {
  const memories = [{ bus: "axi" }];

  test("passes when sound", async () => {
    const [result] = await check(simulate("ram"), { memories });
    expect(result).toMatchObject({ diagram: "memory", verdict: "pass", failed: 0 });
    expect(result.passed).toBeGreaterThan(300);
  });

  test.each(["skip", "no_wrap", "all_lanes", "stale"])("fails with the bug %s", async (bug) => {
    const [result] = await check(simulate("ram", bug), { memories });
    expect(result.failures[0]).toMatchObject({ kind: "stale", request: { kind: "read" } });
  });

  test("is the same in VCD and FST, and differs from one with a bug", async () => {
    const sound = simulate("ram");
    expect((await diffDumps(sound, simulate("ram", "", "fst"))).verdict).toBe("same");
    const { verdict, buses } = await diffDumps(sound, simulate("ram", "all_lanes"));
    expect(verdict).toBe("different");
    expect(buses[0].difference.a.kind).toBe("read");
  });
});

describe("a bridge from AXI4 to APB", () => {
  const options = { flows: [parseFlow("axi=apb")], memories: [{ bus: "axi" }, { bus: "apb" }] };

  test("passes when sound, and so does the memory on either side", async () => {
    const results = await check(simulate("bridge"), options);
    expect(results.map(({ verdict }) => verdict)).toEqual(["pass", "pass", "pass"]);
    expect(results[0].passed).toBeGreaterThan(100);
  });

  test.each([
    ["twice", "extra", /the write of .* on memories.apb_\* .* is more than was asked for/],
    ["reread", "extra", /the read of .* on memories.apb_\*/],
    ["skip", "lost", /did not reach memories.apb_\*/],
    ["no_wrap", "changed", /came out as the write/],
    ["no_strobes", "extra", /the part .* of the write/],
    ["stale", "changed", /does not agree with/],
    ["hide_error", "changed", /answered with OKAY, but .* with SLVERR/],
    ["invent_error", "changed", /answered with SLVERR, but .* with OKAY/],
  ])("fails with the bug %s, though the RAM behind it is sound", async (bug, kind, message) => {
    const [flow, , ram] = await check(simulate("bridge", bug), options);
    expect(flow.failures[0]).toMatchObject({ kind, message: expect.stringMatching(message) });
    expect(ram.verdict).toBe("pass");
  });
});
