// The master-slave system and its seeded bugs, in simulation and in proofs.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkDump } from "../../src/check/index.js";
import { loadDiagrams } from "../../src/diagram/index.js";
import { proveDesign } from "../../src/prove/index.js";
import { loadNetlist } from "../../src/rtl/index.js";
import { simulate } from "../../src/sim/index.js";
import { root, rtd, run, scratch } from "../support/run.js";

const folder = join(root, "rtl", "master-slave");
const files = ["master", "slave", "master_slave", "testbench"].map((name) => join(folder, `${name}.v`));
const bugs = JSON.parse(readFileSync(join(folder, "bugs.json"), "utf8"));
const { diagrams } = loadDiagrams(join(root, "diagrams", "master-slave.rtd"));
const METHODS = ["decomposed", "monolithic"];
const SMALL = { SLAVES: "2", DATA_BITS: "1", OFFSET_BITS: "0" };

async function checkSimulation(parameters, chosen = diagrams, top = "testbench", simulator = "icarus") {
  const output = join(scratch(), "run.vcd");
  expect(await simulate({ files, top, parameters, simulator, output })).toMatchObject({ ending: "finished" });
  return (await checkDump(output, { diagrams: chosen, maxFailures: 0 })).results;
}

const loadSmall = (BUG) => loadNetlist({ files, top: "master_slave", parameters: { ...SMALL, BUG } });
const blamed = ({ failures }) => [...new Set(failures.map(({ part }) => `${part.kind}: ${part.name}`))];

describe("the sound design", () => {
  test.each([{}, SMALL, { SLAVES: "5" }, { SLAVES: "64", DATA_BITS: "32", COMMANDS: "160" }])(
    "passes with %j",
    async (size) => {
      const [read, write] = await checkSimulation(size);
      expect([read.verdict, write.verdict, read.open + write.open]).toEqual(["pass", "pass", 0]);
      expect(read.passed + write.passed).toBe(Number(size.COMMANDS ?? 200));
    },
  );

  test("passes on random inputs in the built-in simulator", async () => {
    expect(await checkSimulation({}, diagrams, "master_slave", "builtin")).toMatchObject([
      { verdict: "pass" },
      { verdict: "pass" },
    ]);
  });

  test("orders its reads in more than one way, so they meet the weak semantics only", async () => {
    const [result] = await checkSimulation({}, [{ ...diagrams[0], mode: "strong" }]);
    expect(blamed(result)).toEqual(["order: order of withdraw and done"]);
  });

  test.each(METHODS)("is proved by the %s method", async (method) => {
    const { results } = await proveDesign(await loadSmall("none"), { diagrams, method });
    expect(results).toMatchObject([{ verdict: "proved" }, { verdict: "proved" }]);
  });
});

test("the seeded bugs are all listed, and break each kind of part", () => {
  const text = files.map((path) => readFileSync(path, "utf8")).join("");
  expect(new Set(text.match(/(?<=BUG [=!]= ")\w+/g))).toEqual(new Set(["none", ...bugs.map(({ name }) => name)]));
  expect(new Set(bugs.map(({ kind }) => kind))).toEqual(new Set(["wave", "dependency", "shared", "order"]));
});

describe.each(bugs)("$name", ({ name, diagram, kind, part }) => {
  const chosen = diagrams.filter((candidate) => candidate.name === diagram);

  test(`breaks ${part}, and nothing else, in simulation`, async () => {
    const [result] = await checkSimulation({ BUG: name }, chosen);
    expect(blamed(result)).toEqual([`${kind}: ${part}`]);
  });

  test("and in proofs by both methods", async () => {
    const netlist = await loadSmall(name);
    for (const method of METHODS) {
      const [result] = (await proveDesign(netlist, { diagrams: chosen, method })).results;
      expect([result.verdict, ...blamed(result)]).toEqual(["fail", `${kind}: ${part}`]);
    }
  });
});

test("the dumps in traces/ show what their names say, as do fresh ones", async () => {
  const fresh = scratch();
  expect(run(process.execPath, ["scripts/make-traces.mjs", fresh]).status).toBe(0);
  expect(readdirSync(fresh)).toHaveLength(5);
  for (const name of readdirSync(fresh)) {
    const bug = bugs.find((candidate) => name.includes(candidate.name));
    for (const place of [fresh, join(root, "traces")]) {
      const { verdict, results } = await checkDump(join(place, name), { diagrams });
      expect(verdict).toBe(bug ? "fail" : "pass");
      expect(new Set(results.flatMap(blamed))).toEqual(new Set(bug && [`${bug.kind}: ${bug.part}`]));
    }
  }
});

test("the demo needs nothing but Node, works from any folder, and leaves nothing behind", () => {
  const cwd = scratch();
  const { status, stdout } = rtd(["demo"], { cwd, env: { PATH: "", TMPDIR: cwd } });
  expect(stdout).toMatch(/PASS[\s\S]*answer must follow ask[\s\S]*PROVED.*bundled[\s\S]*answer must follow ask/);
  expect({ status, left: readdirSync(cwd) }).toEqual({ status: 0, left: [] });
});
