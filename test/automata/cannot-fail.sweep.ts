// The long runs of the decision whether a diagram can fail.
import fc from "fast-check";
import { expect, test } from "vitest";
import { cannotFail } from "../../src/automata/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { sampleCases, scaled, seed } from "../reference/cases.js";
import { arbitrary } from "../reference/dice.js";
import { binary, signal, unary } from "../reference/expression.js";
import { printDiagram } from "../reference/print.js";
import { expressionMaker, randomSignal } from "../reference/random-expression.js";
import { expectedResult } from "../reference/semantics.js";

test("no diagram that the reference semantics fails is said to be unable to", () => {
  let [failing, unable] = [0, 0];
  for (const forms of [false, true]) {
    for (const { diagram, dump } of sampleCases(60, {
      forms,
      labels: 2,
      widths: [1, 1, 2],
      damage: 2,
      length: 20,
      gaps: false,
    })) {
      const text = printDiagram(diagram);
      const problem = cannotFail(
        parseDiagrams(text).diagrams[0],
        new Map(dump.signals.map((each) => [each.name, each])),
      );
      const { failed } = expectedResult(diagram, dump);
      if (failed > 0) expect(problem, text).toBeUndefined();
      failing += failed > 0;
      unable += problem !== undefined;
    }
  }
  expect(failing).toBeGreaterThan(50);
  expect(unable).toBeGreaterThan(0);
});

test("a demand that its trigger implies is found out, whatever the expression", () => {
  const trials = arbitrary((dice) => {
    const signals = dice.times(3, (n) => randomSignal(dice, `s${n}`, [1, 2, 4]));
    return { signals, value: expressionMaker(dice, signals, { forms: true, widths: [1, 2, 4] })(2) };
  });
  const property = fc.property(trials, ({ signals, value }) => {
    const wave = {
      name: "w",
      value: unary("!", binary("||", value, signal("other"))),
      points: [{ label: "start", bits: "0" }],
    };
    const text = printDiagram({
      name: "d",
      clock: { name: "clk", edge: "posedge" },
      mode: "weak",
      when: value,
      waves: [wave],
      dependencies: [],
    });
    const shapes = new Map(signals.map((each) => [each.name, each]));
    if (!text.includes("width(")) expect(cannotFail(parseDiagrams(text).diagrams[0], shapes), text).toBeDefined();
  });
  fc.assert(property, { seed, numRuns: scaled(60) });
});
