// Random expressions, evaluated by Icarus, by the reference semantics and by the checker.
import fc from "fast-check";
import { expect, test } from "vitest";
import { BINARY, UNARY } from "../reference/bits.js";
import { scaled, seed } from "../reference/cases.js";
import { arbitrary } from "../reference/dice.js";
import { Evaluator, nodesOf, signal, widthOf } from "../reference/expression.js";
import { printExpression } from "../reference/print.js";
import { expressionMaker, randomSignal } from "../reference/random-expression.js";
import { run, scratch } from "../support/run.js";
import { checked } from "./checked.js";

/** Expressions over some signals, and rows of values for the signals. */
const batches = (options) =>
  arbitrary((dice) => {
    const signals = dice.times(10, (n) => randomSignal(dice, `s${n}`));
    const expression = expressionMaker(dice, signals, options);
    const value = ({ width }) => (dice.chance(0.2) ? dice.blur(dice.bits(width)) : dice.bits(width));
    return {
      signals,
      expressions: dice.times(100, () => expression(dice.between(1, 4))),
      rows: dice.times(25, () => Object.fromEntries(signals.map((each) => [each.name, value(each)]))),
    };
  });

const definitionsOf = (e) => [...new Set(nodesOf(e).filter(({ op }) => op === "let" || op === "reg"))];

/** For each row, the value of each expression. Icarus picks the width, but for that of a let. */
function inIcarus({ signals, expressions, rows }) {
  const text = (e) => printExpression(e, { sized: true });
  const show = expressions.map((e) => `$write("%b ", ${text(e)});`).join("\n");
  const set = (row) => signals.map(({ name, width }) => `${name} = ${width}'b${row[name]};`).join(" ");
  const folder = scratch({
    "tb.v": `module tb;
${signals.map(({ name, left, right }) => `reg [${left}:${right}] ${name};`).join("\n")}
${expressions
  .flatMap(definitionsOf)
  .map((e) => `wire [${widthOf(e) - 1}:0] ${e.name} = ${text(e.args[0])};`)
  .join("\n")}
task show; begin ${show} $display; end endtask
initial begin ${rows.map((row) => `${set(row)} #1 show;`).join("\n")} end
endmodule`,
  });
  expect(run("iverilog", ["-o", "sim", "tb.v"], { cwd: folder })).toMatchObject({ status: 0 });
  const lines = run("vvp", ["-n", "sim"], { cwd: folder }).stdout.trim().split("\n");
  return lines.map((line) => line.trim().split(" "));
}

function inReference({ expressions, rows }) {
  const evaluator = new Evaluator(rows.map((values) => ({ values })));
  return rows.map((_, at) => expressions.map((e) => evaluator.value(e, at)));
}

/** The expressions that the checker does not find equal to `wanted`. A leading 1 makes their widths count too. */
async function missedByChecker({ signals, expressions, rows }, wanted) {
  const wants = expressions.map((_, n) => signal(`want${n}`, wanted[0][n].length + 1));
  const moments = rows.flatMap((row, at) => {
    const values = { ...row, ...Object.fromEntries(wants.map(({ name }, n) => [name, `1${wanted[at][n]}`])) };
    return [0, 1].map((clk) => ({ time: 2 * at + clk, values: { ...values, clk: `${clk}` } }));
  });
  const diagrams = expressions.map((e, n) => {
    const definitions = definitionsOf(e).map(
      ({ op, name, width, args }) => `${op} ${name}${op === "reg" ? `[${width}]` : ""} = ${printExpression(args[0])}`,
    );
    return `diagram d${n} { clock posedge clk; ${[...definitions, `let e = ${printExpression(e)}`].join("; ")}
      wave want${n} : $v; wave got = {1'b1, e} : $v }`;
  });
  const results = await checked(scratch(), diagrams.join("\n"), {
    signals: [signal("clk"), ...signals, ...wants],
    moments,
  });
  expect(results).toHaveLength(expressions.length);
  return results.flatMap(({ passed, failures: [failure] }, n) =>
    passed === rows.length ? [] : [[diagrams[n], failure.message, rows[(failure.time - 1) / 2]]],
  );
}

test("the checker and the naive reading evaluate Verilog's operators as Icarus does", async () => {
  const operators = new Set();
  for (const batch of fc.sample(batches({ history: false, products: true }), { seed, numRuns: scaled(3) })) {
    const [wanted, naive] = [inIcarus(batch), inReference(batch)];
    batch.expressions.forEach((e, n) => {
      const at = wanted.findIndex((row, step) => row[n] !== naive[step][n]);
      if (at >= 0)
        expect(naive[at][n], `${printExpression(e)} with ${JSON.stringify(batch.rows[at])}`).toBe(wanted[at][n]);
      for (const { op, operator } of nodesOf(e)) if (operator) operators.add(op + operator);
    });
    expect((await missedByChecker(batch, wanted)).slice(0, 1)).toEqual([]);
  }
  expect(operators.size).toBe(Object.keys(UNARY).length + Object.keys(BINARY).length);
});

test("the checker evaluates functions of history as the naive reading does", async () => {
  for (const batch of fc.sample(batches({ depths: [25], wideIndexes: true, forms: true }), {
    seed,
    numRuns: scaled(2),
  })) {
    expect((await missedByChecker(batch, inReference(batch))).slice(0, 1)).toEqual([]);
  }
});
