// Every diagram in the cookbook and the page on assertions passes one dump and fails another, as the page says.
import { describe, expect, test } from "vitest";
import { cannotFail } from "../../src/automata/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { checkRows, page, propertyRows, snippetsOf } from "./runs.js";

describe.each(["cookbook.md", "assertions.md"])("%s", (name) => {
  test.each(snippetsOf(page(name)))("$name", async ({ source, passes, fails }) => {
    expect(
      parseDiagrams(source)
        .diagrams.map((diagram) => cannotFail(diagram))
        .filter(Boolean),
    ).toEqual([]);
    const good = await checkRows(source, passes);
    expect(new Set(good.results.map(({ verdict }) => verdict))).toEqual(new Set(["pass"]));
    expect(good.warnings).toEqual([]);
    expect((await checkRows(source, fails)).results.map(({ verdict }) => verdict)).toContain("fail");
  });
});

test("the cookbook has at least fifteen rules", () =>
  expect(snippetsOf(page("cookbook.md")).length).toBeGreaterThanOrEqual(15));

/** Each property as SystemVerilog defines it: whether the attempt that starts on cycle `t` fails within the run. */
const within = (from, to, holds) => Array.from({ length: to - from + 1 }, (_, n) => from + n).some(holds);
const ones = (value) => value.toString(2).replaceAll("0", "").length;
const FAILS_AT = {
  "a || b": ({ a, b }, t) => !(a[t] || b[t]),
  "!(a && b)": ({ a, b }, t) => a[t] && b[t],
  "a |-> b": ({ a, b }, t) => a[t] && !b[t],
  "a |=> b": ({ a, b }, t) => a[t] && b[t + 1] === 0,
  "a |-> ##3 b": ({ a, b }, t) => a[t] && b[t + 3] === 0,
  "a |-> ##[0:3] b": ({ a, b }, t) => a[t] && !within(t, t + 3, (u) => b[u] !== 0),
  "a |-> ##[1:3] b": ({ a, b }, t) => a[t] && !within(t + 1, t + 3, (u) => b[u] !== 0),
  "a |-> !b ##1 !b ##[1:2] b": ({ a, b }, t) => a[t] && (b[t] || b[t + 1] || !within(t + 2, t + 3, (u) => b[u] !== 0)),
  "a |-> b [*3]": ({ a, b }, t) => a[t] && within(t, t + 2, (u) => b[u] === 0),
  "a ##1 b |-> c": ({ a, b, c }, t) => a[t] && b[t + 1] && !c[t + 1],
  "a |-> b until c": ({ a, b, c }, t) => a[t] && within(t, a.length - 1, (u) => !b[u] && !within(t, u, (v) => c[v])),
  "a |-> s_eventually b": ({ a, b }, t) => a[t] && !b.slice(t).includes(1),
  "a |=> $stable(d)": ({ a, d }, t) => a[t] && t + 1 < a.length && d[t + 1] !== d[t],
  "(a, v = d) |-> ##2 q == v + 1": ({ a, d, q }, t) => a[t] && t + 2 < a.length && q[t + 2] !== d[t] + 1,
  "$rose(a) |-> $past(b, 2)": ({ a, b }, t) => t >= 2 && a[t] && !a[t - 1] && !b[t - 2],
  "$fell(a) |-> $changed(d)": ({ a, d }, t) => t >= 1 && !a[t] && a[t - 1] && d[t] === d[t - 1],
  "$onehot0(d)": ({ d }, t) => d[t] !== "x" && ones(d[t]) > 1,
  "$countones(d) <= 1": ({ d }, t) => d[t] !== "x" && ones(d[t]) > 1,
  "!$isunknown(d)": ({ d }, t) => d[t] === "x",
  "$signed(d) >= -2": ({ d }, t) => d[t] === 4 || d[t] === 5,
  "d inside {0, 1, 3}": ({ d }, t) => ![0, 1, 3].includes(d[t]),
};

test.each(propertyRows())(
  "the diagram for $property fails just when the property does",
  async ({ property, source }) => {
    let state = 12345;
    const random = (count) => {
      state = (state * 48271) % 2147483647;
      return state % count;
    };
    const verdicts = new Set();
    for (let trial = 0; trial < 24; trial++) {
      const row = (make) => Array.from({ length: 7 }, (_, t) => make(t));
      const bits = (percent = [15, 50, 90][random(3)]) => row(() => Number(random(100) < percent));
      const wide = random(2) === 0;
      const d = row(() => (property.includes("unknown") && random(9) === 0 ? "x" : random(wide ? 8 : 2)));
      // History starts differently here, so nothing happens on the first two cycles of a property that looks back.
      const a = bits([15, 30][random(2)]).map((bit, t) => (property.includes("$past") && t < 2 ? 0 : bit));
      // Noise seldom keeps a strict property, so some runs have one request and one answer.
      const isTidy = trial % 6 === 5 && !property.includes("$past");
      if (isTidy) a.fill(0).fill(1, 1, 2);
      const run = {
        a,
        b: isTidy ? row((t) => Number(t === 3 || trial > 12)) : bits(),
        c: bits(),
        d,
        q: row((t) => (typeof d[t - 2] === "number" && random(5) > 0 ? d[t - 2] + 1 : 0)),
      };
      const rows = Object.entries(run).map(
        ([name, values]) => `${name}${{ d: "[2:0]", q: "[3:0]" }[name] ?? ""} ${values.join(" ")}`,
      );
      const [{ verdict }] = (await checkRows(source, rows)).results;
      expect(verdict === "fail", rows.join("\n")).toBe(a.some((_, t) => FAILS_AT[property](run, t)));
      verdicts.add(verdict);
    }
    expect([...verdicts]).toEqual(expect.arrayContaining(["pass", "fail"]));
  },
);
