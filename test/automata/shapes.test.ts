// What becomes known with the shapes of the signals: warnings, the names of enums, absent signals, and limits.
import { expect, test } from "vitest";
import { compile, constant, sizeAutomaton, staticWarnings, substitute } from "../../src/automata/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";

const automatonOf = (statements, options) =>
  compile(parseDiagrams(`diagram d { clock posedge clk; ${statements} }`).diagrams[0], options);
const SHAPES = new Map(
  Object.entries({
    a: { left: 0, right: 0 },
    level: { left: 7, right: 0 },
    other: { left: 7, right: 0 },
    addr: { left: 31, right: 2 },
    rising: { left: 0, right: 3 },
    wide: { left: 1024, right: 0 },
    state: {
      left: 1,
      right: 0,
      enumeration: new Map([
        ["Idle", 0n],
        ["BUSY", 2n],
        ["busy", 3n],
      ]),
    },
    text: { left: 511, right: 0, isText: true },
  }),
);

test.each([
  ["wave level[15:8] : $v", "select-out-of-range", /`level\[15:8\]` selects outside level, which is \[7:0\]/],
  ["always addr[1:0] == 0", "select-out-of-range", /outside addr, which is \[31:2\]/],
  ["always rising[4]", "select-out-of-range", /which is \[0:3\]/],
  ["take $v = level; always $v[8]", "select-out-of-range", /outside \$v/],
  ["let sum = level + other; always sum[8]", "select-out-of-range", /outside sum/],
  ["always level >= -4", "unsigned-comparison", /negative number counts as a very large one.*signed\(level\)/],
  ["param LOW = -4; always LOW < level", "unsigned-comparison", /signed\(level\)/],
  ["never level < 0", "unsigned-comparison", /never true, because it is unsigned/],
  ["always level - other >= 0", "unsigned-comparison", /always true, because it is unsigned/],
  ["never level == -1", "unsigned-comparison", /never true/],
  ["always signed(level) < other", "unsigned-comparison", /only one side is signed/],
  ["always level <= 255", "constant-comparison", /always true, given the 8 bits of level/],
  ["never ~level == 0", "constant-comparison", /never true.*gains ones/],
  ["never signed(level) == 200", "constant-comparison", /never true/],
  ["wave level : 0 256", "constant-comparison", /`level === 256` is never true/],
  ['never level == "BROKEN"', "constant-comparison", /no table of names/],
])("%s gets a warning", (statements, kind, text) => {
  const warnings = staticWarnings(automatonOf(statements), SHAPES);
  expect(warnings).toMatchObject([{ kind, message: expect.stringMatching(/^in diagram d, /) }]);
  expect(`${warnings[0].message}; ${warnings[0].cure}`).toMatch(text);
});

test.each([
  "always level[7:4] < 15 && addr[31:2] != 0 && rising[0:3] > 0",
  "always signed(level) >= -4 && signed(level) - signed(other) < 0",
  "always level == 8'hff - other || level === 8'hx",
  "always known(addr[0]) || width(level) == 8",
  "param N = 2; always N > 1 && a",
  "always unshaped[40] && unshaped < 0",
  "always count(a, !a) < 300 && past(level) != level",
  'always state == "idle" || text == "RUN"',
])("%s gets none", (statements) => expect(staticWarnings(automatonOf(statements), SHAPES)).toEqual([]));

const firstWave = (automaton) => {
  const sized = sizeAutomaton(automaton, SHAPES);
  return sized.shared.wires.find(({ name }) => name === sized.waves[0].value.name).value;
};

test.each([
  ['state == "IDLE"', 0n],
  ['state == "busy"', 3n],
  ['state == "BUSY"', 2n],
  ['past(state, 2) === "BUSY"', 2n],
])("in %s the name stands for %i", (expression, value) => {
  expect(firstWave(automatonOf(`wave ${expression} : 1`)).right).toMatchObject({ kind: "constant", value });
});

test("a name that an enum lacks is refused, with those that it has", () => {
  expect(() => firstWave(automatonOf('wave state == "IDEL" : 1'))).toThrow(
    /<text>:1:\d+: .*no value "IDEL"; the nearest are Idle/,
  );
});

test("has() is 0 for a signal that is tied off, and the branch that it guards is dropped", () => {
  const automaton = automatonOf("wave w = has(level) ? level : other : 1");
  expect(firstWave(automaton)).toMatchObject({ kind: "signal", name: "level" });
  expect(firstWave(substitute(automaton, new Map([["level", constant(8, 0)]])))).toMatchObject({
    kind: "signal",
    name: "other",
  });
});

test.each([false, true])("the bits that past keeps are limited (stores: %s)", (stores) => {
  const size = (statements) => sizeAutomaton(automatonOf(statements, { stores }), SHAPES);
  expect(size("always past(wide[1023:0], 4096)").inputs).toEqual(["wide"]);
  expect(() => size("always past(wide, 4096)")).toThrow(
    /<text>:1:9: .*4096 values of 1025 bits, and the limit is 4194304/,
  );
});

test("so is the width of a product", () => {
  expect(() => sizeAutomaton(automatonOf("always wide * a"), SHAPES)).toThrow(/product of 1025 bits/);
});
