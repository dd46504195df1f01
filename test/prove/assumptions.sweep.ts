// What a proof assumes: diagrams, resets, free values and capacities, and when that leaves nothing to prove.
import { describe, expect, test } from "vitest";
import { parseDiagrams } from "../../src/diagram/index.js";
import { HANDSHAKE, partsOf, prover, RESPONDER, verdicts } from "./support.js";

const texts = ({ assumptions }) => assumptions.map(({ text }) => text).join("\n");

test("a diagram, a party or further diagrams can be assumed, and each is printed", async () => {
  const prove = await prover(RESPONDER);
  const alone = await prove(HANDSHAKE);
  expect(verdicts(alone)).toEqual({ patient: "fail", prompt: "fail" });
  const [patient, prompt] = parseDiagrams(HANDSHAKE).diagrams;
  for (const options of [
    { assume: ["patient"] },
    { assume: ["requester"] },
    { diagrams: [prompt], assume: [patient] },
  ]) {
    const report = await prove(HANDSHAKE, options);
    expect(verdicts(report)).toEqual({ prompt: "proved" });
    expect(texts(report)).toContain("the requester obeys patient");
  }
  await expect(prove(HANDSHAKE, { assume: ["requestor"] })).rejects.toThrow(/--assume requestor: .*nearest: requester/);
  expect((await prove(HANDSHAKE, { assume: ["requester", "responder"] })).verdict).toBe("vacuous");
});

const WIRES = "module top(input clk, rst, a, b, input [3:0] din, dout); reg q; always @(posedge clk) q <= a; endmodule";

test("an assumption holds on the failing step too", async () => {
  const prove = await prover(WIRES);
  const text = "clock posedge clk\ndiagram given { when a; wave b : 1 }\ndiagram claimed { when a; wave b : 1 }";
  expect(verdicts(await prove(text, { assume: ["given"] }))).toEqual({ claimed: "proved" });
});

test("every transaction of an assumed overlapping diagram binds the inputs", async () => {
  const prove = await prover(WIRES);
  const delay = (name, steps) =>
    `diagram ${name} { mode overlapping; when a; wave b : X 1@later; start -> later [${steps}] }`;
  const text = ["clock posedge clk", delay("given", 6), delay("same", 6), delay("sooner", 5)].join("\n");
  expect(verdicts(await prove(text, { assume: ["given"] }))).toEqual({ same: "proved", sooner: "fail" });
});

describe("vacuity", () => {
  const rule = "clock posedge clk\nreset rst\ndiagram claimed { when a; wave held = q == past(a) || !past(1) : 1 }\n";
  const outcome = async (prove, given) => partsOf(await prove(rule + given, { assume: ["given"] }))["can start"];

  test("a trigger that cannot be true, or that the assumptions forbid", async () => {
    const prove = await prover(WIRES);
    const never = await prove(
      "clock posedge clk\ndiagram never { when q != past(a) && past(1) && past(b) && !b && stable(b); wave b : 1 }",
    );
    expect(never.verdict).toBe("vacuous");
    expect((await outcome(prove, "diagram given { when 1; wave a : 0 }")).note).toMatch(/trigger is never true/);
    expect((await outcome(prove, "diagram given { when 1; wave b : 0 }")).verdict).toBe("proved");
  });

  test("assumptions that die out after the diagram has started, though a reset would revive them", async () => {
    const prove = await prover(WIRES);
    const dying = "diagram given { when a; wave both = b && !b : X 1@later; start -> later [3] }";
    expect(await outcome(prove, dying)).toMatchObject({
      verdict: "vacuous",
      note: expect.stringMatching(/no run goes on/),
    });
    const endless = "diagram given { must finish; when a; wave both = b && !b : 0 1 }";
    expect((await outcome(prove, endless)).verdict).toBe("vacuous");
  });

  test("a loop too long to find leaves the proof standing, and says so", async () => {
    const prove = await prover(`module top(input clk, rst, a, output b); reg [39:0] n = 0; assign b = &n;
      always @(posedge clk) n <= n + 1; reg q; always @(posedge clk) q <= a; endmodule`);
    const report = await prove(`${rule}diagram given { when b; wave a : 0 }`, { assume: ["given"] });
    expect(partsOf(report)["can start"]).toMatchObject({
      verdict: "proved",
      note: expect.stringMatching(/no endless run/),
    });
  });

  test("an assume statement in the RTL that no run meets", async () => {
    const prove = await prover(WIRES.replace("endmodule", "always @* assume(b && din == 3 && din == 4); endmodule"));
    expect((await prove(rule)).verdict).toBe("vacuous");
  });
});

describe("reset", () => {
  // A reset of two steps clears both stages.
  const STAGES = `module top(input clk, rst_n, soft, input other); reg first, second;
    always @(posedge clk) begin if (!rst_n || soft) first <= 0; second <= first; end endmodule`;
  const low = (reset, signal) => `clock posedge clk\ndiagram low { ${reset}; when 1; wave ${signal} : 0 }`;

  test("registers start free, and the reset expression is held for --reset-cycles", async () => {
    const prove = await prover(STAGES);
    expect((await prove(low("mode weak", "first"))).verdict).toBe("fail");
    expect((await prove(low("reset rst_n", "first"))).verdict).toBe("fail");
    expect((await prove(low("reset !rst_n", "first"), { resetCycles: 0 })).verdict).toBe("fail");
    expect((await prove(low("reset !rst_n || soft", "first"))).verdict).toBe("proved");
    expect((await prove(low("reset !rst_n", "second"))).verdict).toBe("fail");
    const twice = await prove(low("reset rst", "second"), { resetCycles: 2, map: { rst: "!top.rst_n" } });
    expect(twice.verdict).toBe("proved");
    expect(texts(twice)).toMatch(/starts free \(top.first, top.second\)\n!top.rst_n is true for the first 2 steps/);
  });

  test("a neighbour's reset neither helps nor hinders", async () => {
    const prove = await prover(STAGES);
    const text = `${low("reset !rst_n", "first")}\ndiagram opposite { reset rst_n; when 1; wave first : 0 }`;
    expect(verdicts(await prove(text))).toEqual({ low: "proved", opposite: "fail" });
  });

  test("a reset that cannot be true at first is named as the cause", async () => {
    const prove = await prover(
      "module top(input clk, a); reg flush = 0, q = 0; always @(posedge clk) flush <= a; endmodule",
    );
    expect(partsOf(await prove(low("reset flush", "q")))["can start"].note).toMatch(/--reset-cycles 0/);
    expect((await prove(low("reset flush", "q"), { resetCycles: 0 })).verdict).toBe("proved");
  });

  test("the reset may come again", async () => {
    const prove = await prover(`module top(input clk, rst); reg ran = 0, again = 0;
      always @(posedge clk) begin ran <= ran | !rst; again <= again | ran & rst; end endmodule`);
    expect((await prove(low("reset rst", "again"))).verdict).toBe("fail");
  });
});

test("an x in the RTL is a free value, and is printed", async () => {
  const prove = await prover(
    "module top(input clk, a, output reg q = 0); always @(posedge clk) q <= a ? 1'bx : 0; endmodule",
  );
  const report = await prove(
    "clock posedge clk\ndiagram low { when 1; wave q : 0 }\ndiagram idle { when !past(a); wave q : 0 }",
  );
  expect(verdicts(report)).toEqual({ low: "fail", idle: "proved" });
  expect(texts(report)).toContain("an x in the RTL is a free value");
});

describe("a queue's capacity", () => {
  const FIFO = `module top(input clk, rst, push, pop, input [1:0] din, output [1:0] dout, output put, took);
    reg [1:0] memory[0:3]; reg [2:0] head, tail;
    assign put = push && tail - head != 3'd4, took = pop && head != tail, dout = memory[head[1:0]];
    always @(posedge clk) if (rst) {head, tail} <= 0; else begin
      if (put) begin memory[tail[1:0]] <= din; tail <= tail + 1; end
      if (took) head <= head + 1;
    end endmodule`;
  const inOrder = (depth, name = "in_order") => `diagram ${name} { clock posedge clk; reset rst; when took
    wave right = dout == oldest(${depth}, put, din, took) : 1 }\n`;

  test("gives neither a proof nor a failure once it is exceeded, unless that is assumed away", async () => {
    const prove = await prover(FIFO);
    expect((await prove(inOrder(4))).verdict).toBe("proved");
    const small = await prove(inOrder(2));
    expect(small.verdict).toBe("unknown");
    expect(partsOf(small).capacity.note).toMatch(/a queue of depth 2 ran out of room/);
    const assumed = await prove(inOrder(2), { assumeCapacity: true });
    expect(assumed.verdict).toBe("proved");
    expect(texts(assumed)).toContain("no queue of in_order ever runs out of room");
  });

  test("is tried short first, which hides nothing that only a longer queue shows", async () => {
    const prove = await prover(WIRES);
    const sixth = "diagram d { clock posedge clk; reset rst; when count(a, b) == 6; wave held = queued(32, a, b) : 0 }";
    expect((await prove(sixth)).verdict).toBe("fail");
    const emptied =
      "diagram d { clock posedge clk; reset rst; when count(a, b) == 1; wave held = queued(32, a, b) : 1 }";
    const atMostSix = "diagram few { clock posedge clk; reset rst; when a; wave room = count(a, b) < 6 : 1 }";
    expect((await prove(emptied + atMostSix, { assume: ["few"] })).verdict).toBe("proved");
  });

  test("in an assumed diagram does not cut runs off", async () => {
    const prove = await prover(FIFO);
    const shallow = "diagram shallow { clock posedge clk; reset rst; when 1; wave few = count(put, took) < 4 : 1 }";
    const report = await prove(inOrder(2, "given") + shallow, { assume: ["given"] });
    expect(report.verdict).toBe("unknown");
    expect(partsOf(report)["wave few"].note).toMatch(/in the assumed diagram given, a queue of depth 2/);
  });
});
