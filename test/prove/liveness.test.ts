// `must finish`, fairness, ticks and induction.
import { describe, expect, test } from "vitest";
import { partsOf, prover, verdicts } from "./support.js";

const SERVED = "clock posedge clk\nreset rst\ndiagram served { must finish; wave waiting : 1 0 }\n";

/** A request waits until a step on which it is scheduled while the lock is open. `lock` says how the lock moves. */
const waiter = (lock) => `module top(input clk, rst, ask, run, output reg waiting, open);
  always @(posedge clk) begin
    waiting <= !rst && (waiting ? !(run && open) : ask);
    open <= rst || ${lock};
  end endmodule`;

test("a transaction that can wait for ever gives a lasso, and fairness rules it out", async () => {
  const prove = await prover(waiter("1"));
  const [{ verdict, failures }] = (await prove(SERVED)).results;
  expect(verdict).toBe("fail");
  expect(failures).toMatchObject([{ kind: "unfinished", start: "30", loop: "40" }]);
  expect(failures[0].message).toContain("can wait for ever for");
  expect((await prove(SERVED, { fair: ["ask"] })).verdict).toBe("fail");
  expect((await prove(SERVED, { fair: ["run"] })).verdict).toBe("proved");
  expect((await prove(SERVED, { fair: ["run && !run"] })).verdict).toBe("vacuous");
});

test("an assumed diagram that must finish is a condition of fairness", async () => {
  const prove = await prover(waiter("1"));
  const given = (more) => `${SERVED}diagram given { ${more}; wave run : 0 1 }`;
  const outcomes = [];
  for (const more of ["mode weak", "must finish", "must finish; mode overlapping"]) {
    outcomes.push((await prove(given(more), { assume: ["given"] })).verdict);
  }
  expect(outcomes).toEqual(["fail", "proved", "proved"]);
});

test("a step that is enabled only now and then needs strong fairness", async () => {
  const condition = ["waiting && open -> run && open"];
  const steady = await prover(waiter("1"));
  expect((await steady(SERVED, { weakFair: condition })).verdict).toBe("proved");
  const blinking = await prover(waiter("!open"));
  expect((await blinking(SERVED, { weakFair: condition })).verdict).toBe("fail");
  expect((await blinking(SERVED, { strongFair: condition })).verdict).toBe("proved");
  const closing = await prover(waiter("0"));
  expect((await closing(SERVED, { strongFair: condition })).verdict).toBe("fail");
});

test("a condition of fairness may use the diagram's lets, and a bad one is refused", async () => {
  const prove = await prover(waiter("1"));
  const text =
    "diagram served { clock posedge clk; reset rst; let moves = run && open; must finish; when waiting && !moves; wave waiting : 1 0 }";
  expect((await prove(text, { fair: ["moves"] })).verdict).toBe("proved");
  await expect(prove(text, { fair: ["runs"] })).rejects.toThrow(/--fair: there is no signal runs .*nearest: top.run/);
  await expect(prove(text, { fair: ["run &&"] })).rejects.toThrow(/^--fair run &&: /);
  await expect(prove(text, { weakFair: ["run"] })).rejects.toThrow(/ENABLED -> TAKEN/);
});

test("a long wait is proved to end", async () => {
  const prove =
    await prover(`module top(input clk, rst, ask, output waiting); reg [5:0] left; assign waiting = left != 0;
    always @(posedge clk) left <= rst ? 0 : waiting ? left - 1 : ask ? 40 : 0; endmodule`);
  expect((await prove(SERVED)).verdict).toBe("proved");
});

describe("tick", () => {
  const timer = (
    tick,
  ) => `module top(input clk, rst, ask, wants, output tick, waiting); reg [1:0] left; assign waiting = left != 0;
    assign tick = ${tick};
    always @(posedge clk) left <= rst ? 0 : waiting ? left - tick : ask ? 3 : 0; endmodule`;
  const within = (ticks) =>
    `diagram within_${ticks} { clock posedge clk; reset rst; tick tick; wave waiting : 1 0@done; start -> done [0, ${ticks}] }\n`;

  test("bounds count ticks, and a proof says whether time can advance", async () => {
    const prove = await prover(timer("wants"));
    const report = await prove(within(3) + within(2));
    expect(verdicts(report)).toEqual({ within_3: "proved", within_2: "fail" });
    expect(report.results[0].nonzeno).toBe("unchecked");
    expect(await prove(within(3), { nonzeno: "tick" })).toMatchObject({
      verdict: "proved",
      nonzeno: true,
      results: [{ nonzeno: "checked" }],
    });
    const other = await prove(within(3), { nonzeno: "ask" });
    expect(other).toMatchObject({
      results: [{ nonzeno: "unchecked" }],
      warnings: [expect.stringContaining("is not the tick")],
    });
  });

  test("stuck time lets no transaction end, and fails --nonzeno, which a reset does not satisfy", async () => {
    const prove = await prover(timer("wants && left != 2"));
    expect(await prove(within(2), { nonzeno: "tick" })).toMatchObject({
      verdict: "fail",
      nonzeno: false,
      results: [{ verdict: "vacuous", nonzeno: "failed" }],
    });
  });
});

describe("--inductive", () => {
  const COUNTER = `module top(input clk, rst, up, output reg [3:0] n);
    always @(posedge clk) n <= rst || n == 9 ? 0 : n + up; endmodule`;
  const rule = (name, value) => `diagram ${name} { clock posedge clk; reset rst; when 1; wave rule = ${value} : 1 }\n`;

  test("tells an inductive invariant from a mere one, and shows the step", async () => {
    const prove = await prover(COUNTER);
    const text = rule("inductive", "n <= 9") + rule("mere", "n != 12") + rule("false_at_first", "n != 0");
    expect(verdicts(await prove(text))).toEqual({ inductive: "proved", mere: "proved", false_at_first: "fail" });
    const report = await prove(text, { inductive: true });
    expect(verdicts(report)).toEqual({ inductive: "proved", mere: "fail", false_at_first: "fail" });
    expect(partsOf(report, "false_at_first")["holds at first"].verdict).toBe("fail");
    expect(partsOf(report, "mere")["holds at first"].verdict).toBe("proved");
    expect(report.results[1].failures[0].waveform.rows.find(({ name }) => name === "n").values).toEqual([
      "1011",
      "1100",
    ]);
  });

  test("carries the rule through a later reset", async () => {
    const prove = await prover(`module top(input clk, rst, output reg ran = 0, output reg bad = 0);
      always @(posedge clk) {ran, bad} <= {ran | !rst, bad | ran & rst}; endmodule`);
    expect((await prove(rule("good", "!bad"), { inductive: true })).verdict).toBe("fail");
  });

  test("refuses a diagram of several steps", async () => {
    const prove = await prover(COUNTER);
    await expect(prove("diagram long { clock posedge clk; wave up : 0 1 }", { inductive: true })).rejects.toThrow(
      /rules about one step/,
    );
  });
});
