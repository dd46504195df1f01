// After `$dumpoff`, no failure may rest on what a diagram remembers from before the gap.
import fc from "fast-check";
import { expect, test } from "vitest";
import { checked } from "../agreement/checked.js";
import { scaled, seed } from "../reference/cases.js";
import { arbitrary } from "../reference/dice.js";
import { binary, call, Evaluator, signal, widthOf } from "../reference/expression.js";
import { printDiagram } from "../reference/print.js";
import { expressionMaker } from "../reference/random-expression.js";
import { remembers } from "../reference/semantics.js";
import { scratch } from "../support/run.js";

const [STEPS, GAP_FROM, GAP_TO, RESET_AT] = [40, 8, 12, 24];
const INPUTS = [signal("p"), signal("q"), signal("k", 2)];

/** A rule that holds of the whole run by construction: `want` is the value that the reference gives the expression. */
function trial(value, rows) {
  const reference = new Evaluator(
    rows.map((values) => ({ values })),
    signal("rst"),
  );
  const want = signal("want", widthOf(value));
  const moments = rows.flatMap((row, at) =>
    [0, 1].map((clk) => ({ time: 2 * at + clk, values: { ...row, want: reference.value(value, at), clk: `${clk}` } })),
  );
  const signals = [signal("clk"), signal("rst"), want, ...INPUTS];
  for (const moment of moments.slice(2 * GAP_FROM, 2 * GAP_TO)) {
    Object.assign(moment, {
      off: true,
      values: Object.fromEntries(signals.map(({ name, width }) => [name, "x".repeat(width)])),
    });
  }
  const waves = [
    {
      name: "right",
      value: binary("===", call("past", value, { op: "literal", bits: "0", args: [] }), want),
      points: [{ label: "start", bits: "1" }],
    },
  ];
  const when = { op: "literal", bits: "1", args: [] };
  const diagram = {
    name: "d",
    clock: { name: "clk", edge: "posedge" },
    mode: "weak",
    reset: signal("rst"),
    when,
    waves,
    dependencies: [],
  };
  return { diagram, dump: { signals, moments } };
}

test("a rule that holds of the whole run never fails across a gap, and is checked again once it can be", async () => {
  const trials = arbitrary((dice) => {
    const value = expressionMaker(dice, INPUTS, { forms: true, unknowns: false, widths: [1, 2], depths: [STEPS] })(3);
    const row = (at) => ({
      rst: at === RESET_AT ? "1" : "0",
      ...Object.fromEntries(INPUTS.map(({ name, width }) => [name, dice.bits(width)])),
    });
    return trial(value, dice.times(STEPS, row));
  });
  const folder = scratch();
  const outcomes = { soon: 0, afterReset: 0 };
  const property = fc.asyncProperty(trials, async ({ diagram, dump }) => {
    const [{ passed, failed }] = await checked(folder, printDiagram(diagram), dump);
    expect(failed, printDiagram(diagram)).toBe(0);
    expect(passed).toBeGreaterThanOrEqual(GAP_FROM);
    const afterGap = passed - GAP_FROM;
    if (remembers(diagram) && afterGap > 0) outcomes[afterGap < STEPS - RESET_AT ? "afterReset" : "soon"]++;
  });
  await fc.assert(property, { seed, numRuns: scaled(150) });
  expect(Math.min(outcomes.soon, outcomes.afterReset)).toBeGreaterThan(20);
});
