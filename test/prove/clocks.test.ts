// Proofs with several clocks, both edges, and clocks that the design makes.
import { expect, test } from "vitest";
import { prover, verdicts } from "./support.js";

const follows = (name, clock, rule, reset = "mode weak") =>
  `diagram ${name} { clock ${clock}; ${reset}; when past(past(1) && count(1, 0) > 0); wave rule = ${rule} : 1 }\n`;

test("a diagram may step on the other edge, and may read the clock", async () => {
  const prove = await prover(
    "module top(input clk, d, output reg q = 0, output reg t = 0, output zero); assign zero = 0; always @(posedge clk) {q, t} <= {d, !t}; endmodule",
  );
  const rising = follows("delay", "posedge clk", "q == past(d)") + follows("low", "posedge clk", "clk == zero");
  expect(verdicts(await prove(rising))).toEqual({ delay: "proved", low: "proved" });
  const falling = [
    follows("toggles", "negedge clk", "t != past(t)"),
    follows("high", "negedge clk", "clk != zero"),
    follows("stale", "negedge clk", "q == past(d)"),
  ];
  expect(verdicts(await prove(rising + falling.join("")))).toEqual({
    delay: "proved",
    low: "proved",
    toggles: "proved",
    high: "proved",
    stale: "fail",
  });
  const inverted = await prove(follows("high", "posedge c", "clk"), { map: { c: "!top.clk" } });
  expect(inverted.verdict).toBe("proved");
});

test("a design with both edges is reset on both", async () => {
  const prove = await prover(`module top(input clk, rst, output reg early, late);
    always @(posedge clk) early <= !rst && !early;
    always @(negedge clk) late <= !rst && early; endmodule`);
  const rule = (name, value) =>
    `diagram ${name} { clock posedge clk; reset rst; when !past(rst); wave rule = ${value} : 1 }\n`;
  expect(verdicts(await prove(rule("covered", "early || !late") + rule("apart", "early != late")))).toEqual({
    covered: "proved",
    apart: "fail",
  });
});

const CROSSING = `module top(input fast, slow, rst, go, output reg req, ack);
  reg [1:0] reqs, acks;
  always @(posedge fast, posedge rst) if (rst) {req, acks} <= 0; else begin
    acks <= {acks[0], ack};
    if (req == acks[1]) req <= req ? 0 : go;
  end
  always @(posedge slow, posedge rst) if (rst) {ack, reqs} <= 0; else {ack, reqs} <= {reqs, req};
endmodule`;

test("two clocks run in any ratio, and neither stops", async () => {
  const prove = await prover(CROSSING);
  const answer = (name, more) =>
    `diagram ${name} { reset rst; when req && !ack; wave req : 1; wave ack : 0 1@got; ${more} }\n`;
  const report = await prove(
    answer("answered", "clock posedge fast; must finish") +
      answer("timely", "clock posedge fast; start -> got [1, 6]") +
      "diagram synchronised { clock posedge slow; reset rst; when req && !ack; wave ack : 0 1@got; start -> got [1, 3] }",
  );
  expect(verdicts(report)).toEqual({ answered: "proved", timely: "fail", synchronised: "proved" });
  expect(report.assumptions.map(({ text }) => text)).toContain("no clock stops for good");
});

test("a diagram may step on a divided clock, or on an input that clocks nothing", async () => {
  const prove = await prover(`module top(input clk, probe, a, output reg half = 0, output reg t = 0, output y);
    always @(posedge clk) half <= !half;
    always @(posedge half) t <= !t;
    assign y = !a; endmodule`);
  const divided = follows("toggles", "posedge half", "t != past(t)") + follows("faster", "posedge clk", "t != past(t)");
  expect(verdicts(await prove(divided))).toEqual({ toggles: "proved", faster: "fail" });
  const probed = follows("inverts", "posedge probe", "y != a") + follows("copies", "posedge probe", "y == a");
  expect(verdicts(await prove(divided + probed))).toEqual({
    toggles: "proved",
    faster: "fail",
    inverts: "proved",
    copies: "fail",
  });
});

test("reset waits for a divided clock, unless it holds that clock still", async () => {
  const rule = "diagram clear { clock posedge half; reset rst; when 1; wave q : 0 }";
  const design = (divider) => `module top(input clk, rst, output reg half = 0, output reg q); ${divider} endmodule`;
  const running = design("always @(posedge clk) half <= !half; always @(posedge half) if (rst) q <= 0;");
  const held = design(
    "always @(posedge clk) half <= !half && !rst; always @(posedge half, posedge rst) if (rst) q <= 0;",
  );
  for (const verilog of [running, held]) expect((await (await prover(verilog))(rule)).verdict).toBe("proved");
});

test("an unclocked diagram is refused", async () => {
  const prove = await prover("module top(input a, output y); assign y = a; endmodule");
  await expect(prove("diagram timed { wave a : 0 1@x; wave y : 0 1@z; x -> z [0, 2ns] }")).rejects.toThrow(
    /<text>:1:9: diagram timed has no clock/,
  );
});
