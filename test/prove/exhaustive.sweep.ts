// The prover against an exhaustive search of small random designs.
import fc from "fast-check";
import { expect, test } from "vitest";
import { cannotFail } from "../../src/automata/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { scaled, seed } from "../reference/cases.js";
import { arbitrary } from "../reference/dice.js";
import { signal } from "../reference/expression.js";
import { printDiagram } from "../reference/print.js";
import { printMachine, randomMachine, searchMachine } from "./machines.js";
import { prover } from "./support.js";

/** Two steps after each step with `free` high, it is low. Its transactions overlap. */
const RESTLESS = {
  name: "restless",
  clock: { name: "clk", edge: "posedge" },
  mode: "overlapping",
  when: signal("free"),
  waves: [{ name: "free", value: signal("free"), points: [{ label: "start" }, { label: "later", bits: "0" }] }],
  dependencies: [{ from: "start", to: "later", bounds: { lower: 2, upper: 2 } }],
};

const SETTINGS = [
  { name: "free inputs", count: 24 },
  { name: "an assumed diagram", count: 12, assumed: RESTLESS },
  { name: "fairness", count: 12, fair: true },
];

test.each(SETTINGS)("both methods agree with an exhaustive search of random designs, with $name", async (setting) => {
  const { count, assumed, fair } = setting;
  const sample = fc.sample(arbitrary(randomMachine), {
    seed: seed + SETTINGS.indexOf(setting),
    numRuns: scaled(count),
  });
  const cases = sample
    .map((machine, n) => ({
      ...machine,
      diagram: { ...machine.diagram, name: `d${n}`, mustFinish: fair || n % 2 === 0 },
    }))
    .map((machine) => ({ machine, expected: searchMachine(machine, setting) }))
    .filter(({ expected }) => expected);
  const logic = cases.map(({ machine }) => printMachine(machine, `${machine.diagram.name}_`));
  const prove = await prover(`module top(input clk, rst, rst_n, free);\n${logic.join("\n")}\nendmodule`);
  const texts = cases.map(({ machine: { diagram } }) =>
    printDiagram(diagram).replace(/\b(s\d|go|en)\b/g, `${diagram.name}_$1`),
  );
  const options = { assume: assumed ? [assumed.name] : [], fair: fair ? ["free"] : [] };

  for (const method of ["decomposed", "monolithic"]) {
    const { results } = await prove([...texts, assumed ? printDiagram(assumed) : ""].join(""), { ...options, method });
    for (const [n, { expected }] of cases.entries()) {
      const context = `${method}\n${texts[n]}${logic[n]}`;
      // The search is of one design, so it cannot tell that no other could fail the diagram.
      const checksNothing = expected.verdict === "proved" && cannotFail(parseDiagrams(texts[n]).diagrams[0]);
      expect(results[n].verdict, context).toBe(checksNothing ? "vacuous" : expected.verdict);
      const refuted = results[n].parts.filter(({ verdict, kind }) => verdict === "fail" && kind !== "finish");
      expect(refuted.length > 0, context).toBe(expected.steps !== undefined);
      for (const { depth } of refuted) expect(depth, context).toBeGreaterThanOrEqual(expected.steps);
    }
  }
  const having = (verdict) => cases.filter(({ expected }) => expected.verdict === verdict).length;
  expect(Math.min(having("proved"), having("fail"))).toBeGreaterThanOrEqual(count / 6);
});
