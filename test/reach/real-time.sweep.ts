// The real-time examples, against the paper's figures and a literal reading of its specifications.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadDiagrams, proveDesign, reachDesign } from "../../src/index.js";
import { root, run, scratch } from "../support/run.js";
import { fischerStates, leaderStates } from "./paper-models.js";

const filesIn = (folder) => readdirSync(join(root, "rtl", folder)).map((name) => join(root, "rtl", folder, name));
const asText = (values) => Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)]));
const design = (top, parameters) => ({
  files: [...filesIn("timers"), ...filesIn(top.split("_")[0])],
  top,
  parameters: asText(parameters),
});
const states = async (sources, options) => Number((await reachDesign(sources, options)).states);
const threads = { symmetric: ["thread[*]"], index: ["lock"] };

async function prove(file, sources, { params = {}, ...options } = {}) {
  const { diagrams } = loadDiagrams(join(root, "diagrams", "realtime", file), { params: asText(params) });
  return (await proveDesign(sources, { diagrams, ...options })).results.map((result) => result.verdict).join();
}

describe("the Verilog has as many states as", () => {
  test("the paper gives", async () => {
    expect(await states(design("fischer_simple", { K: 2 }))).toBe(155_976);
    expect(await states(design("fischer", { THREADS: 5, DELTA: 5 }), threads)).toBe(3311);
    expect(await states(design("leader", {}))).toBe(5760);
  });

  test("a literal reading of Fischer's specifications", async () => {
    const unsafe = design("fischer", { THREADS: 3, DELTA: 3, EPSILON: 1 });
    expect(await states(unsafe)).toBe(fischerStates({ threads: 3, delta: 3, epsilon: 1 }));
    const bounded = { threads: 3, delta: 2, epsilon: 3, gamma: 5 };
    const parameters = { THREADS: 3, DELTA: 2, EPSILON: 3, GAMMA: 5 };
    expect(await states(design("fischer", parameters))).toBe(fischerStates(bounded));
    const both = { symmetric: ["algorithm.thread[*]"], index: ["algorithm.lock"], shift: { since: "clock.now" } };
    expect(await states(design("fischer_history", parameters), both)).toBe(
      fischerStates({ ...bounded, history: true, symmetric: true }),
    );
  });

  test("a literal reading of the leader election, on a graph that the paper lacks", async () => {
    const star = design("leader", { NODES: 4, LINKS: "'h14_24_34", PERIOD: 2, MSG_DELAY: 1, TO_DELAY: 2 });
    const neighbours = [[3], [3], [3], [0, 1, 2]];
    expect(await states(star)).toBe(leaderStates({ neighbours, period: 2, msgDelay: 1, toDelay: 2 }));
  });
});

describe("Fischer's algorithm", () => {
  test("excludes only if DELTA is at most EPSILON", async () => {
    expect(await prove("fischer.rtd", design("fischer", { THREADS: 2, DELTA: 2, EPSILON: 2 }))).toBe("proved");
    expect(await prove("fischer.rtd", design("fischer", { THREADS: 2, DELTA: 3, EPSILON: 2 }))).toBe("fail");
  });

  test("is Zeno only if GAMMA is at most EPSILON, with symmetry or without", async () => {
    for (const options of [{}, threads]) {
      const check = (GAMMA) => reachDesign(design("fischer", { GAMMA }), { ...options, nonzeno: "tick" });
      expect(await check(2)).toMatchObject({ nonzeno: false, stuck: { steps: 4 } });
      expect(await check(3)).toMatchObject({ nonzeno: true });
    }
  });

  test("makes progress only if time and the threads get their turns", async () => {
    const sources = design("fischer", { THREADS: 2, DELTA: 1 });
    const weakFair = ["can_run[0] -> runs[0]", "can_run[1] -> runs[1]"];
    expect(await prove("fischer-progress.rtd", sources, { weakFair, strongFair: ["can_tick -> tick"] })).toBe("proved");
    expect(await prove("fischer-progress.rtd", sources, { weakFair })).toBe("fail");
  });

  test("meets the paper's bound on waiting, and not a much lower one", async () => {
    const params = { DELTA: 1, EPSILON: 1, GAMMA: 2 };
    const sources = design("fischer", { THREADS: 2, ...params });
    expect(await prove("fischer-waiting.rtd", sources, { params })).toBe("proved");
    expect(await prove("fischer-waiting.rtd", sources, { params: { ...params, WAIT: 1 } })).toBe("fail");
  });
});

test("the leader is known in time, and channels that are too small are found out", async () => {
  expect(await prove("leader.rtd", design("leader", { NODES: 2, LINKS: "'h12" }))).toBe("proved,proved");
  expect(await prove("leader.rtd", design("leader", { NODES: 2, LINKS: "'h12", PERIOD: 1, SLOTS: 1 }))).toMatch(
    /,fail$/,
  );
});

test("the three kinds of timer agree on every run", async () => {
  const ports = ".clk(clk), .tick(tick), .start(start), .stop(stop), .duration(3'd5)";
  const folder = scratch({
    "all.v": `module all(input clk, input tick, input start, input stop, output [2:0] expired, output [2:0] urgent);
      wire [2:0] now;
      time_of_day #(3) clock (clk, tick, now);
      countdown_timer #(3) down (${ports}, .expired(expired[0]), .urgent(urgent[0]));
      countup_timer #(3) up (${ports}, .expired(expired[1]), .urgent(urgent[1]));
      expiration_timer #(3) at (${ports}, .now(now), .expired(expired[2]), .urgent(urgent[2]));
    endmodule`,
    "agree.rtd":
      "diagram agree {\nclock posedge clk\nwhen 1\nwave same = (&expired || !expired) && (&urgent || !urgent) : 1\n}",
  });
  const sources = { files: [...filesIn("timers"), join(folder, "all.v")], top: "all" };
  const { diagrams } = loadDiagrams(join(folder, "agree.rtd"));
  expect((await proveDesign(sources, { diagrams, scope: "all" })).verdict).toBe("proved");
  expect(await states(sources, { shift: { "at.deadline": "clock.now" } })).toBe(6);
});

test.each(["fischer", "fischer_simple", "fischer_history", "leader"])("%s compiles in Icarus", (top) => {
  const { status, stderr } = run("iverilog", ["-g2005", "-t", "null", "-s", top, ...design(top, {}).files]);
  expect([status, stderr]).toEqual([0, ""]);
});
