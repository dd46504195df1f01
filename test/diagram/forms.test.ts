// Reading the rules that waves alone cannot say, and the errors for SystemVerilog. test/agreement has their meaning.
import { describe, expect, test } from "vitest";
import { drawingKey, drawingOf, parseDiagrams } from "../../src/diagram/index.js";
import { svgOf } from "../../src/report/index.js";

const one = (statements) => parseDiagrams(`diagram d { clock posedge clk; ${statements} }`).diagrams[0];

function problemsOf(text) {
  try {
    parseDiagrams(text);
    return [];
  } catch (error) {
    return error.problems;
  }
}

describe("files that parsed before the new keywords", () => {
  test("may use them as names", () => {
    const { diagrams } = parseDiagrams(
      "diagram never { wave always : 0 1@take 0@never; wave for : 0 1@always\n take -> never\n always -> take }",
    );
    expect(diagrams[0].dependencies.map(({ from, to }) => `${from} ${to}`)).toEqual(["take never", "always take"]);
    expect([...one("when protocol && transaction; wave since : 1; wave signed : 0").signals.keys()]).toContain("since");
  });

  test.each(["async", "async || rst", "async[0]", "async & rst", "async - 1", "async ? a : b"])(
    "keep the signal in `reset %s`",
    (reset) => {
      expect(one(`reset ${reset}; always a`)).toMatchObject({ resetIsAsync: false, written: { reset } });
    },
  );

  test.each(["rst", "!rst_n", "~rst_n", "(a || b)", "async"])("and `reset async %s` is asynchronous", (reset) => {
    expect(one(`reset async ${reset}; always a`)).toMatchObject({ resetIsAsync: true, written: { reset } });
  });
});

describe("for", () => {
  const text = `param N = 3
    let mine = req[i]
    diagram fair for i in 1..N - 1 { clock posedge clk; when mine; wave lane[i].gnt : 0 (i + 1)@g; start -> g [1, 2 * i] }`;

  test("makes a diagram for each value, which stands for its name everywhere", () => {
    const { diagrams, params } = parseDiagrams(text, { params: { N: "4", i: "7" } });
    expect(params).toEqual(["N"]);
    expect(diagrams.map(({ name }) => name)).toEqual(["fair[1]", "fair[2]", "fair[3]"]);
    expect(diagrams[1]).toMatchObject({
      trigger: { value: { kind: "select", left: 2 } },
      waves: [
        { name: "lane[2].gnt", value: { name: "lane[2].gnt" }, points: [{}, { level: { value: { value: 3n } } }] },
      ],
      dependencies: [{ bounds: { upper: 4n } }],
    });
    expect(new Set(diagrams.map(({ place }) => drawingKey(place))).size).toBe(3);
  });

  test("may use a let of the file that other diagrams could not", () => {
    const lets = "let mine = lane[i].req; let settled = since(a) > 1ns";
    expect(
      problemsOf(
        `${lets}\n diagram a { clock posedge c; always a }\n diagram b for i in 0..1 { always mine && settled }`,
      ),
    ).toEqual([]);
    expect(problemsOf(`${lets}\n diagram a { clock posedge c; always a }`)).toHaveLength(2);
  });

  test("is left out while an end is off", () => {
    expect(parseDiagrams(text, { params: { N: "off" } }).off).toEqual([{ diagram: "fair", params: ["N"] }]);
  });

  test.each([
    ["for i in 3..0", /no value lies in 3\.\.0/],
    ["for i in 0..5000", /at most 1024 diagrams/],
    ["for i in 0..n", /must be a constant/],
    ["for i = 0..3", /expected `in`/],
    ["for i in 0:3", /expected `\.\.`/],
  ])("refuses %s", (range, message) =>
    expect(problemsOf(`diagram d ${range} { always a }`)).toMatchObject([{ message: expect.stringMatching(message) }]),
  );
});

test("a param that the file does not declare gets a warning", () => {
  const { warnings } = parseDiagrams("param WAIT = 1; diagram d { always a }", {
    file: "d.rtd",
    params: { WAIT: "2", WIAT: "3" },
  });
  expect(warnings).toEqual(["d.rtd declares no param WIAT; the nearest are WAIT"]);
});

// The caret marks where the error must point.
test.each([
  ["take $v = a; tick ^$v; always a", /cannot stand in `tick`/],
  ["take $v = a; let w = ^$v; reset w; always a", /cannot stand in `reset`/],
  ["take $v = a; always past(^$v)", /cannot stand under `past`/],
  ["take $v = a; always changed(a + ^$v)", /cannot stand under `changed`/],
  ["take $v = a; always since(a == ^$v) < 3", /cannot stand under `since`/],
  ["take $v = a; reg r = ^$v; always r", /cannot stand in a `reg`/],
  ["^always a == $v", /`\$v` is never taken/],
  ["take $v = a; ^take $v = b; always $v", /already given/],
  ["^take $v = a @nowhere; always $v", /`nowhere` stands on no wave/],
  ["^take $v = $w; take $w = $v; always $v", /taken from itself/],
  ["wave a : 0 1@x; take $v = d @x; always ^$v", /taken at `x`, so it may have no value yet at `start`/],
  ["wave a : 0 1@x; wave b : 0 1@y; take $v = d @x; wave q : X ^($v)@y", /may have no value yet at `y`/],
  ["wave a : 0 1@x; wave b : 0 1@y; take $v = d @x; wave q : X ^$v@y", /may have no value yet at `y`/],
  ["wave a : 0 1@x; take $n = d @x; ^start -> x [$n]", /may have no value yet at `start`/],
  ["take $n = d; wave a : X ^1@x; start -> x [$n]", /`x` cannot be located/],
  ["take $n = d; wave a : 0 ^($n)@x", /`x` cannot be located/],
  ["take $n = d; wave a : 0 1@x; start -> x [^$n + len]", /may not change while it runs/],
  ["wave a : 0 1@x; start -> x [^len]", /must be a constant/],
  ["reset async ^past(rst); always a", /cannot read history/],
  ["always since(a) < ^5ns", /counts steps/],
  ["always ^has(a + b)", /the name of a signal/],
])("%s is refused", (marked, message) => {
  const head = "diagram d { clock posedge clk; ";
  const [problem] = problemsOf(`${head}${marked.replace("^", "")} }`);
  expect(problem.message).toMatch(message);
  expect(problem.place.column).toBe(head.length + marked.indexOf("^") + 1);
});

test.each([
  ["always since(a) < 5", /needs a unit/],
  ["always since(a) < since(b)", /can only be compared with a constant/],
  ["always since(since(a) > 1ns) > 1ns", /inside another/],
  ["take $n = d; wave a : 0 1@x; start -> x [$n * 1ns]", /counts steps or ticks/],
])("with no clock, %s is refused", (statements, message) =>
  expect(problemsOf(`diagram d { ${statements} }`)[0].message).toMatch(message),
);

test("a variable may be read where the order or the bounds show that it is taken", () => {
  expect(one("wave a : 0 1@x 0@y; wave d : X $v@x X@y; wave q == $v : X 1@y").takes).toEqual([]);
  expect(one("wave q : X X@x ($v)@y; take $v = d @x; start -> x [1]; start -> y [3]").takes).toHaveLength(1);
  expect(one("wave p : X X@x; wave q : X ($v)@y; take $v = d @x; start -> x [1]; start -> y [3]").takes).toHaveLength(
    1,
  );
  expect(parseDiagrams("let age = since(a); diagram d { always 2ns <= age }").diagrams).toHaveLength(1);
});

test("each form is drawn", () => {
  const diagram = one(
    "reset async rst; tick t; take $n = len; take $d = d @x; always ok; never bad; wave a : 0 1@x; wave q : X ($d + 1)@x; start -> x [1, $n]",
  );
  const svg = svgOf([drawingOf(diagram)]);
  for (const text of [
    "reset async rst",
    "take $n = len",
    "@x",
    ">always ok<",
    ">never bad<",
    ">($d + 1)<",
    ">[1, $n]<",
  ])
    expect(svg).toContain(text);
});

describe("SystemVerilog", () => {
  test.each([
    ["when $rose(req)", "write `rose`"],
    ["always !$isunknown(d)", "write `!known`"],
    ["wave d : $past(q)", "write `past`"],
    ["req |-> ack", "`when req; always ack`"],
    ["always req |=> $stable(d)", "`when req; mode overlapping; wave stable(d) : X 1@then; start -> then [1]`"],
    ["when a |-> ##[1:8] b", "`when a; mode overlapping; wave b : 0 1@then; start -> then [1, 8]`"],
    ["a |-> ##[1:$] b", "[1, inf); must finish"],
    ["ask -> grant ##[1:8]", "start -> done [1, 8]"],
    ["disable iff (!rst_n)", "`reset !rst_n`"],
    ["always @(posedge clk)", "`clock posedge clk`"],
    ["always busy throughout done[->1]", "hold the rest"],
    ["always busy[*3]", "hold a level"],
    ["always s inside {1, 4}", "compare with each value"],
    ["assume property (a |-> b)", "--assume"],
    ["property p", "a property is a diagram"],
  ])("%s gets our way to say it", (statement, cure) => {
    expect(problemsOf(`diagram d {\n ${statement}\n}`)[0].cure).toContain(cure);
  });

  test.each([
    "ok: assert property (@(posedge clk) disable iff (!rst_n) $rose(req) |-> ##[1:8] (ack || err));",
    'assert property (@(negedge clk)\n  a && b |=> ##2 $stable(d)) else $error("no");',
    "assert property (@(posedge clk) req |-> ##[0:$] ack);",
    "assert property (@(posedge clk) $onehot0(gnt));",
  ])("%s is answered with a whole diagram, which is well formed", (assertion) => {
    const [diagram] = /diagram \w+ \{.*\}/.exec(problemsOf(assertion)[0].cure);
    expect(parseDiagrams(diagram).diagrams[0].clock.signal).toBe("clk");
  });
});
