// The built-in simulator must write the dump that Icarus does, under both readers.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { simulate } from "../../src/sim/index.js";
import { READERS } from "../rtl/support.js";
import { scratch } from "../support/run.js";
import { DESIGNS } from "./designs.js";

/** For each time at which anything changes, the value of each signal of the top module. */
function readDump(path) {
  const [header, body] = readFileSync(path, "utf8").split("$enddefinitions $end");
  const [, top] = header.split(/\$scope/);
  const signals = [...top.matchAll(/\$var \w+ (\d+) (\S+) (\S+)/g)];
  const values = new Map();
  const times = new Map();
  for (const block of body.split(/^#/m).slice(1)) {
    for (const [, vector, bit, id] of block.matchAll(/\n(?:b(\S+) |([01xz]))(\S+)$/gm)) values.set(id, vector ?? bit);
    const padded = (text, width) => text.padStart(Number(width), text[0] === "1" ? "0" : text[0]);
    times.set(
      Number.parseInt(block, 10),
      new Map(signals.map(([, width, id, name]) => [name, padded(values.get(id), width)])),
    );
  }
  return times;
}

/** Every bit that Icarus knows must be the same in our dump, and Icarus must know each signal at some time. */
async function expectAgreementUnder(yosys, verilog, cycles, mustBeKnown = true) {
  const folder = scratch({ "t.v": verilog });
  const dumpOf = async (simulator) => {
    const output = join(folder, `${simulator}.vcd`);
    expect(await simulate({ files: [join(folder, "t.v")], output, simulator, cycles, yosys })).toMatchObject({
      simulator,
    });
    return readDump(output);
  };
  const [theirs, ours] = [await dumpOf("icarus"), await dumpOf("builtin")];
  const unknown = new Set(theirs.get(0).keys());
  let [expected, seen] = [theirs.get(0), ours.get(0)];
  // Icarus takes a clock's first value for an edge; and a dump with a step an edge ends on the edge itself.
  for (let time = 0; time < 10 * cycles; time += 5) {
    [expected, seen] = [theirs.get(time) ?? expected, ours.get(time) ?? seen];
    if (time < 20) continue;
    for (const [name, digits] of expected) {
      const masked = [...seen.get(name)]
        .map((digit, bit) => ("xz".includes(digits[bit]) ? digits[bit] : digit))
        .join("");
      if (masked !== digits) expect(`${name} = ${masked} at ${time}`).toBe(`${name} = ${digits} at ${time}`);
      if (!/[xz]/.test(digits)) unknown.delete(name);
    }
  }
  if (mustBeKnown) expect([...unknown]).toEqual([]);
}

async function expectAgreement(...args) {
  for (const [, yosys] of READERS) await expectAgreementUnder(yosys, ...args);
}

test.each(Object.entries(DESIGNS))("%s", (_, verilog) => expectAgreement(verilog, 300));

const BINARY = "+ - * / % & | ^ ~^ << >> <<< >>> < <= > >= == != && ||".split(" ");
const UNARY = "- ~ ! & | ^ ~& ~| ~^ $signed $unsigned".split(" ");
const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom("a", "b", "s", "r", "e", "3'd5", "-3'sd2", "a[2:1]"),
    {
      weight: 4,
      arbitrary: fc
        .tuple(tie("expression"), fc.constantFrom(...BINARY), tie("expression"))
        .map((parts) => `(${parts.join(" ")})`),
    },
    fc.tuple(fc.constantFrom(...UNARY), tie("expression")).map(([operator, operand]) => `(${operator}(${operand}))`),
    fc.tuple(tie("expression"), tie("expression"), tie("expression")).map(([a, b, c]) => `(${a} ? ${b} : ${c})`),
  ),
}));
const INPUTS = "input [3:0] a, input [5:0] b, input signed [3:0] s, input signed [2:0] r, input e";

test("random expressions, and each operator on each mix of signs", () => {
  const pairs = [...BINARY, "**"].flatMap((operator) =>
    ["a b", "s r", "a r", "s a"].map((pair) => pair.replace(" ", ` ${operator} `)),
  );
  // Icarus takes a negative power of an unsigned number of all ones for one of -1.
  const expressions = [
    ...pairs.filter((text) => text !== "a ** r"),
    ...fc.sample(expression, { seed: 1, numRuns: 250 }),
  ];
  const wires = expressions.map((text, index) => `wire [${[8, 2, 5][index % 3]}:0] y${index} = ${text};`);
  return expectAgreement(`module t(${INPUTS});\n${wires.join("\n")}\nendmodule`, 200, false);
});

const { statement } = fc.letrec((tie) => {
  const target = fc.constantFrom("U", "V", "U[2:1]", "V[a[1:0]]", "V[3]");
  const value = fc.constantFrom("a", "b", "U", "V", "U + V", "V ^ s", "4'd9");
  const test = fc.constantFrom("e", "a[0]", "b[1]", "U[1]", "V > a", "1", "0");
  const label = fc.constantFrom("0", "1", "2, 3", "2'b1?", "2'b?0", "a[1:0]");
  const inner = tie("statement");
  const arms = fc.array(fc.tuple(label, inner), { minLength: 1, maxLength: 4 });
  return {
    statement: fc.oneof(
      { maxDepth: 4 },
      fc.tuple(target, value).map(([left, right]) => `${left} IS ${right};`),
      fc.tuple(inner, inner).map(([first, second]) => `begin ${first} ${second} end`),
      fc
        .tuple(test, inner, fc.option(inner, { freq: 2, nil: ";" }))
        .map(([c, yes, no]) => `if (${c}) ${yes} else ${no}`),
      fc
        .tuple(arms, fc.option(inner, { freq: 2 }))
        .map(
          ([cases, other]) =>
            `casez (b[3:2]) ${cases.map((arm) => arm.join(": ")).join(" ")} ${other ? `default: ${other}` : ""} endcase`,
        ),
    ),
  };
});

test("random statements, blocking and not, clocked and not", () => {
  const blocks = fc.sample(statement, { seed: 2, numRuns: 120 }).map((text, index) => {
    const block = [
      `always @(posedge clk) ${text.replaceAll("IS", "<=")}`,
      `always @(posedge clk) ${text.replaceAll("IS", "=")}`,
      `always @* begin U = a; V = s; ${text.replaceAll("IS", "=")} end`,
    ][index % 3];
    return `reg [3:0] U = 1, V = 2; ${block}`.replace(/\b[UV]\b/g, `$&${index}`);
  });
  return expectAgreement(`module t(input clk, ${INPUTS});\n${blocks.join("\n")}\nendmodule`, 150);
});
