// Reading diagram files, and the errors for those that are not well formed.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadDiagrams, parseDiagrams } from "../../src/diagram/index.js";
import { rtd, scratch } from "../support/run.js";

const one = (body, options) => parseDiagrams(`diagram d {\n${body}\n}`, options).diagrams[0];
const clocked = (body, options) => one(`clock posedge clk; ${body}`, options);

function problemsOf(text, options) {
  try {
    return parseDiagrams(text, options).unmeetable;
  } catch (error) {
    return error.problems;
  }
}

function shape(expression) {
  if (expression.kind === "binary")
    return `(${shape(expression.left)} ${expression.operator} ${shape(expression.right)})`;
  if (expression.kind === "unary") return expression.operator + shape(expression.operand);
  if (expression.kind === "choice")
    return `(${[expression.condition, expression.whenTrue, expression.whenFalse].map(shape).join(" ? ")})`;
  return expression.name ?? String(expression.value);
}

describe("reading", () => {
  test.each([
    ["a || b && c | d ^ e & f == g < h << i + j", "(a || (b && (c | (d ^ (e & (f == (g < (h << (i + j)))))))))"],
    ["a - b - c", "((a - b) - c)"],
    ["!a == ~b", "(!a == ~b)"],
    ["a ? b : c ? d : e", "(a ? b ? (c ? d ? e))"],
    ["a & &b", "(a & &b)"],
    ["a == 3 * 4 / 2", "(a == 6)"],
    ["u0.lane[2].valid && \\odd<name> ", "(u0.lane[2].valid && odd<name>)"],
  ])("%s", (text, expected) => expect(shape(one(`when ${text}\nwave a : 1`).trigger)).toBe(expected));

  test.each([
    ["42", 32, 42n, 0n],
    ["0x2A", 32, 42n, 0n],
    ["8'h2a", 8, 42n, 0n],
    ["6'b10_1010", 6, 42n, 0n],
    ["4'bz1", 4, 1n, 14n],
    ["0x1_0000_0000_0000_0000", 65, 2n ** 64n, 0n],
    ['"GO"', 16, 0x474fn, 0n],
  ])("the level %s", (text, width, value, unknown) => {
    expect(one(`wave a : ${text}`).waves[0].points[0].level.value).toMatchObject({
      kind: "constant",
      width,
      value,
      unknown,
    });
  });

  test("keywords are names anywhere but at the start of a statement", () => {
    const diagram = one(
      "clock posedge clock\nreset reset\nwhen mode && wave\nwave when : 0 1@let 0@by\nlet -> by [1, 2]",
    );
    expect([...diagram.signals.keys()]).toEqual(["clock", "reset", "mode", "wave", "when"]);
  });

  test("a line goes on inside brackets and after an operator, and comments are nothing", () => {
    const diagram = clocked("when (a // why\n && b) ||\n\n /* }; */ c\nwave a :\n 0 1@x\nstart ->\n x [1,\n 4)");
    expect(diagram.written.trigger).toBe("(a && b) || c");
    expect(diagram.dependencies[0].bounds).toMatchObject({ lower: 1n, upper: 3n, text: "[1, 4)" });
  });

  test("a diagram's own statements win over the file's, and an unused let names no signal", () => {
    const text =
      "clock posedge a\nparam N = 1\nlet spare = s\ndiagram x { wave w : N }\ndiagram y { clock negedge b; param N = 2; wave w : N }";
    const [x, y] = parseDiagrams(text).diagrams;
    expect([x, y].map(({ signals, waves }) => [[...signals.keys()], waves[0].points[0].level.value.value])).toEqual([
      [["a", "w"], 1n],
      [["b", "w"], 2n],
    ]);
  });

  test("params are overridden, may be times, and may be off", () => {
    const text = "param BIT = off\nparam HALF = BIT / 2\ndiagram d { wave a : 0 1@x; start -> x [HALF, 1.5 * BIT) }";
    expect(parseDiagrams(text).off).toEqual([{ diagram: "d", params: ["BIT"] }]);
    const { bounds } = parseDiagrams(text, { params: { BIT: "1 us" } }).diagrams[0].dependencies[0];
    expect(bounds).toEqual({ lower: 500_000_000n, upper: 1_500_000_000n, upperOpen: true, text: "[500 ns, 1.5 us)" });
    expect(clocked("param W = off; must finish; wave a : 0 1@x; start -> x [1, W]").dependencies[0].bounds.text).toBe(
      "[1, inf)",
    );
  });

  const text = "// caf\u00e9\ndiagram d {\n  wave a : 0 1\n}\n";
  test.each([
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["a BOM", Buffer.from(`\ufeff${text}`)],
    ["UTF-16LE", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["Latin-1", Buffer.from(text, "latin1")],
  ])("a file with %s reads like a clean one", (_, bytes) => {
    const path = join(scratch({ "d.rtd": bytes }), "d.rtd");
    expect(loadDiagrams(path)).toEqual(parseDiagrams(text, { file: path }));
  });
});

describe("refusing", () => {
  // The caret marks where the error must point.
  test.each([
    ["wave a : 0 ^X@e", /`e` cannot be located/],
    ["wave a : 1 ^1", /does not change/],
    ["wave a : 0 ^$v@e; start -> e [1, 2]", /cannot be located/],
    ["wave a : 0 1@x; wave b : X ^1@y; x -> y [0]", /`y` cannot be located/],
    ["wave a : 0 1@x; ^x -> y", /`y` stands on no wave/],
    ["wave a : 0 1@x 0@y; ^y -> x", /cycle: x -> y -> x/],
    ["wave a : 0 1@x ^0@x", /cycle/],
    ["wave a : ^0@first 1", /first point/],
    ["wave a : 0 1@x; start -> x ^[5, 2]", /no delay lies within/],
    ["wave a : 0 1@x; start -> x ^[2, 2)", /no delay lies within/],
    ["wave a : 0 1@x; start -> x [^5ns]", /counts steps/],
    ["wave a : 0 1@x; start -> x [1, ^MAX]", /must be a constant/],
    ["wave a : 0 1@x 0@y; ^start -> y [1]", /no run can meet/],
    ["wave a : 0 1@x; wave b : 0 1@y; start -> x [5, 9]; x -> y [2, 3]; ^start -> y [1, 6]", /no run can meet/],
    ["wave a : ^4'h1f", /does not fit/],
    ["wave a : ^x", /not a level/],
    ["wave a : 1; when ^$rose(a)", /functions have no/],
    ["wave a : $v; when ^$v == 1", /cannot stand in `when`/],
    ["wave a : 1; when ^roze(a)", /no function/],
    ["wave a : 1; when ^count(a)", /takes 2 operands/],
    ["wave a : 1; when ^a / 2", /must be a constant/],
    ["wave a : 1; when past(a, ^5000)", /from 0 to 4096/],
    ["let ^p = q; let q = p; wave p : 1", /defined by itself/],
    ["wave a : 1; mode ^fast", /no mode/],
    ["wave a : 1; when a; ^when b", /already given/],
    ["wave a ^0 1", /expected `:`/],
    ["wave a : 1; ^wav b : 1", /no statement starts with/],
    ["wave a : 1 ^# why", /unexpected character/],
  ])("%s", (marked, message) => {
    const head = "diagram d { clock posedge clk; ";
    const [problem] = problemsOf(`${head}${marked.replace("^", "")} }`);
    expect(problem.message).toMatch(message);
    expect(problem.place.column).toBe(head.length + marked.indexOf("^") + 1);
    expect(problem.cure).not.toBe("");
  });

  test.each([
    ["", /no diagram/],
    ["diagram d { }", /has no wave/],
    ["diagram d { wave a : 1", /never closed/],
    ["diagram d { wave a : 1 } /* and", /never ends/],
    ["wave a : 1\ndiagram d { wave a : 1 }", /outside any diagram/],
    ["diagram d { wave a : 1 }\ndiagram d { wave a : 1 }", /already given on line 1/],
    ["diagram d { wave a : 0 1@x; start -> x [3] }", /needs a unit/],
    ["diagram d { tick t; wave a : 0 1@x; start -> x [2ns] }", /counts steps/],
    ["diagram d { wave a : 0 1@x 0@y; start -> x [2ns]; start -> y [0, 2ns] }", /no run can meet/],
    [`diagram d { wave a : 1; when ${"(".repeat(100_000)}a${")".repeat(100_000)} }`, /nested more than 128/],
    [`diagram d { wave a : 1; when a${" | a".repeat(100_000)} }`, /1000 operators deep/],
    ["diagram d { wave a : 1; when {60000{{60000{a}}}} }", /wider than 65536/],
    [`diagram d { wave a : ${"0 1 ".repeat(600)} }`, /at most 1024 labels/],
  ])("file %#", (text, message) => expect(problemsOf(text)[0].message).toMatch(message));

  test("bounds that can only just be met are kept", () => {
    expect(problemsOf("diagram d { clock posedge c; wave a : 0 1@x 0@y; start -> y [2] }")).toEqual([]);
    expect(problemsOf("diagram d { wave a : 0 1@x 0 1 0@y; start -> y [1fs] }")).toEqual([]);
    expect(problemsOf("diagram d { clock posedge c; tick t; wave a : 0 1@x 0@y; start -> y [0] }")).toEqual([]);
  });

  test("lint shows every error of every file, with its line, a caret and a cure", () => {
    const cwd = scratch({
      "bad.rtd": "diagram a {\n  when (go &&\n  wave p : 0 1\n  mod weak\n}\ndiagram b { wave q : 0 X }\n",
      "tight.rtd": "diagram t { clock posedge c; wave a : 0 1 0@y; start -> y [1] }",
      "good.rtd": "diagram g { always a }",
    });
    const { status, stdout, stderr } = rtd(["lint", "bad.rtd", "tight.rtd", "good.rtd"], { cwd });
    expect(status).toBe(2);
    expect(stderr.match(/^error: \S+/gm)).toEqual(
      ["bad.rtd:2:14:", "bad.rtd:4:3:", "bad.rtd:6:24:", "tight.rtd:1:48:"].map((at) => `error: ${at}`),
    );
    expect(stderr).toContain("  4 |   mod weak\n    |   ^^^\n  help: did you mean `mode`?");
    expect(stdout).toBe("good.rtd: 1 diagram well formed\n");
  });
});
