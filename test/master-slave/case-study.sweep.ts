// The case study's table against a plain search.
import { join } from "node:path";
import { expect, test } from "vitest";
import { Evaluator } from "../../src/aig/index.js";
import { loadNetlist } from "../../src/rtl/index.js";
import { root, run } from "../support/run.js";

test("the table's count for the system alone is what a plain search finds", async () => {
  const files = ["master.v", "slave.v", "master_slave.v"].map((name) => join(root, "rtl", "master-slave", name));
  const { aig } = await loadNetlist({ files, parameters: { SLAVES: "2", DATA_BITS: "1", OFFSET_BITS: "0" } });
  const evaluator = new Evaluator(aig);
  // A reset clears every register, and the memories can be written with anything.
  const states = new Set(["0".repeat(aig.latches.length)]);
  for (const state of states) {
    evaluator.setLatches([...state].map(Number));
    for (let choice = 0; choice < 2 ** aig.inputs.length; choice++) {
      evaluator.evaluate(aig.inputs.map((_, index) => (choice >> index) & 1));
      states.add(aig.latches.map(({ next }) => evaluator.bit(next)).join(""));
    }
  }
  const { status, stdout } = run(process.execPath, ["scripts/case-study.mjs"]);
  expect(status).toBe(0);
  expect(stdout).toMatch(new RegExp(`the system alone \\| \\d+ \\| ${states.size} \\|`));
  expect(stdout.match(/^\| with /gm)).toHaveLength(3);
});
