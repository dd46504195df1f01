// Whether a diagram can fail: known answers, and the bundled rules.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cannotFail, failsOnlyOnUnknown } from "../../src/automata/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { root, rtd, scratch } from "../support/run.js";

const diagramOf = (statements) => parseDiagrams(`diagram d { clock posedge clk; ${statements} }`).diagrams[0];
const shapesOf = (widths) =>
  new Map(Object.entries(widths).map(([name, width]) => [name, { left: width - 1, right: 0 }]));

test.each([
  ["wave ack && err : 0", /its own trigger.*never ack && err/],
  ["wave state : 5", /its own trigger.*== 5/],
  ["wave past(d, 4096) == 0 : 1", /its own trigger/],
  ["when req; wave req : 1", /whenever its trigger does \(taking req as one bit/],
  ["when state == 3; always state != 4", /whenever its trigger does/],
  ["when rose(a); always a", /whenever its trigger does/],
  ["when stable(d); always d === past(d)", /whenever its trigger does/],
  ["when count(a, b) > 5; always count(a, b) > 2", /whenever its trigger does/],
  ["when a && !a; always b", /`a && !a` is never true/],
  ["when clk; always b", /`clk` is never true/],
  ["reset go; when go; always b", /never true outside reset/],
  ["wave d : $a", /holds of any values/],
  ["take $a = d; always $a === d", /holds of any values/],
  ["reg n[2] = n == 2 ? 0 : n + 1; always n != 3", /holds of any values/],
  ["wave known(d) : 0 1", /need never change.*add bounds/],
  ["wave known(d) : 0 1@a; start -> a [1, inf)", /need never change/],
  ["wave d : X X@a; start -> a [1000]", /need never change/],
])("%s cannot fail", (statements, expected) => {
  const { message, cure } = cannotFail(diagramOf(statements));
  expect(`${message}; ${cure}`).toMatch(expected);
  expect(message).toMatch(/^diagram d cannot fail/);
});

test.each([
  "never ack && err",
  "wave req : 0 1",
  "when len != 0; wave len : 1",
  "always width(d) >= 8",
  "reg n[16] = n + 1; always n != 60000",
  "wave known(d) : 0 1@a; start -> a [1, 100000]",
  "wave known(d) : 0 1; must finish",
  "when d == 0xdeadbeef; take $d = d; wave q : X ($d)@a; start -> a [500]",
  "when known(a) && known(b); always {a + b} >= a",
  "when known(a) && known(b); always {a * b * a} === {a * b} + 0 || a > 1",
  "mode strong; wave known(a) : 0 1; wave known(b) : 0 1",
])("%s can fail", (statements) => expect(cannotFail(diagramOf(statements))).toBeUndefined());

test("real shapes, and a design's lack of x, settle what the text alone does not", () => {
  const level = diagramOf("when a; wave a : 1");
  expect(cannotFail(level, shapesOf({ a: 1 }))).toBeDefined();
  expect(cannotFail(level, shapesOf({ a: 2 }))).toBeUndefined();
  const range = diagramOf("always n < 16");
  expect(cannotFail(range, shapesOf({ n: 4 }))).toBeUndefined();
  expect(cannotFail(range, shapesOf({ n: 4 }), { twoState: true })).toBeDefined();
  expect(cannotFail(range, shapesOf({ n: 5 }), { twoState: true })).toBeUndefined();
  expect(cannotFail(diagramOf("always known(past(n[9]))"), shapesOf({ n: 4 }), { twoState: true })).toBeUndefined();
});

test.each([
  ["wave req : 0 1", true],
  ["when req && !ack; wave ack : 0 1@g; start -> g [1, inf)", true],
  ["always a || !a", true],
  ["when req && !ack; wave ack : 0 1@g; start -> g [1, 8]", false],
  ["wave req : 0 1; must finish", false],
  ["always known(a)", false],
  ["never a === 1'bz", false],
  ["wave a : 0", false],
])("%s is warned of as failing only on x: %s", (statements, warns) => {
  expect(failsOnlyOnUnknown(diagramOf(statements))).toHaveLength(Number(warns));
});

// The checker and the prover rely on this, and do not ask of a bundled rule.
test.each(readdirSync(join(root, "diagrams"), { recursive: true }).filter((name) => name.endsWith(".rtd")))(
  "every rule of %s can fail",
  (name) => {
    const { diagrams } = parseDiagrams(readFileSync(join(root, "diagrams", name), "utf8"));
    expect(diagrams.flatMap((diagram) => cannotFail(diagram)?.message ?? [])).toEqual([]);
  },
);

test("lint refuses such a diagram at its line, with the cure", () => {
  const cwd = scratch({ "d.rtd": "clock posedge clk\ndiagram not_both {\n  wave ack && err : 0\n}\n" });
  const { status, stderr } = rtd(["lint", "d.rtd"], { cwd });
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: d\.rtd:2:9: diagram not_both cannot fail.*help: write `never ack && err`/s);
});
