// Monitors with formal statements prove a sound design and refute a broken one, in Yosys and ABC.
import { describe, expect, test } from "vitest";
import { parseDiagrams } from "../../src/diagram/index.js";
import { monitorsFor } from "../../src/monitor/index.js";
import { rtd, run, scratch } from "../support/run.js";
import { DEBIAN } from "./tools.js";

const { quietly } = DEBIAN;

const DIAGRAMS = `clock posedge clk
diagram holds { by manager; when req && !ack; wave req : 1; wave ack : 0 1 }
diagram answers { by subordinate; when req && !ack; wave ack : 0 1@grant; start -> grant [1, 3] }
diagram ends { by subordinate; must finish; when req && !ack; wave ack : 0 1 }
diagram also_ends { must finish; when req && !ack; wave ack : 0 1 }
diagram piles { by subordinate; mode overlapping; must finish; when req && !ack; wave ack : 0 1 }
`;

/** Answers once a request has waited for some cycles, so it relies on the request being held. */
const design = (answer, monitors) => `module top(input wire clk, input wire req, input wire whim);
  reg [2:0] waited = 0;
  wire ack = ${answer};
  always @(posedge clk) waited <= req && !ack ? waited + 1 : 0;
  ${monitors.map((name) => `${name}_monitor ${name} (.clk(clk), .req(req), .ack(ack));`).join("\n  ")}
endmodule`;

/** ABC reads no liveness from AIGER, so "eventually" becomes "within 12 steps". */
const within = (cell, verb) => `module \\$${cell} (input A, input EN);
  reg [3:0] waited = 0;
  always @($global_clock) waited <= A ? 0 : waited + 1;
  always @* ${verb} (waited < 12);
endmodule
`;

const NEVER_COVERED = "module \\$cover (input A, input EN); always @* assert (!(A && EN)); endmodule";
const MAPPING = within("live", "assert") + within("fair", "assume") + NEVER_COVERED;

const TO_GATES =
  "flatten; opt_clean; techmap; opt -fast -nosdff -nodffe; dffunmap; setundef -undriven -anyseq; aigmap; opt_clean";

async function verdict({ answer, monitors, options, prepare }) {
  const diagrams = parseDiagrams(DIAGRAMS).diagrams;
  const { verilog } = await monitorsFor({ diagrams, formal: true, assume: ["manager"], ...options });
  const folder = scratch({ "m.v": verilog, "top.v": design(answer, monitors), "map.v": MAPPING });
  const script = `read_verilog -formal map.v; design -stash mapping; read_verilog -formal m.v top.v; prep -top top; flatten; ${prepare}; ${TO_GATES}; write_aiger -zinit m.aig`;
  quietly("yosys", ["-q", "-p", script], folder);
  const log = quietly("berkeley-abc", ["-c", `read_aiger m.aig; fold; strash; pdr`], folder);
  return /Property proved/.test(log) ? "holds" : /was asserted in frame/.test(log) ? "fails" : log;
}

const safety = (options) => verdict({ prepare: "chformal -live -fair -cover -remove", ...options });

describe.each([false, true])("with Yosys and ABC (parts: %s)", (parts) => {
  const options = { parts };
  const monitors = ["holds", "answers"];

  test("a good design is proved, and a slow one refuted", async () => {
    expect(await safety({ answer: "waited == 3", monitors, options })).toBe("holds");
    expect(await safety({ answer: "waited == 4", monitors, options })).toBe("fails");
  });
});

test("a party's diagrams are assumed only when asked", async () => {
  expect(await safety({ answer: "waited == 3", monitors: ["answers"] })).toBe("fails");
  expect(await safety({ answer: "waited == 3", monitors: ["holds"], options: { assume: [] } })).toBe("fails");
  expect(await safety({ answer: "waited == 3", monitors: ["holds", "answers"], options: { assume: ["holds"] } })).toBe(
    "holds",
  );
});

test("too few slots refute the proof, and never fake one", async () => {
  expect(await safety({ answer: "waited == 3", monitors: ["holds", "piles"], options: { slots: 3 } })).toBe("holds");
  expect(await safety({ answer: "waited == 3", monitors: ["holds", "piles"], options: { slots: 2 } })).toBe("fails");
});

const liveness = (options) =>
  verdict({ prepare: "chformal -cover -assert -remove; techmap -autoproc -map %mapping", ...options });

test.each(["ends", "piles"])("must finish is a liveness property: %s", async (name) => {
  const monitors = ["holds", name];
  expect(await liveness({ answer: "waited == 3", monitors })).toBe("holds");
  expect(await liveness({ answer: "0", monitors })).toBe("fails");
});

test("must finish is a fairness assumption when it is assumed", async () => {
  const options = { assume: ["ends"] };
  expect(await liveness({ answer: "whim", monitors: ["also_ends"], options })).toBe("fails");
  expect(await liveness({ answer: "whim", monitors: ["also_ends", "ends"], options })).toBe("holds");
});

test("the cover is reached just when a transaction can pass", async () => {
  const prepare = "chformal -assert -live -fair -remove; techmap -autoproc -map %mapping";
  expect(await verdict({ answer: "waited == 3", monitors: ["answers"], prepare })).toBe("fails");
  expect(await verdict({ answer: "0", monitors: ["answers"], prepare })).toBe("holds");
});

test("Yosys is stopped from proving a design whose bound monitors it would skip", () => {
  const folder = scratch({ "d.rtd": DIAGRAMS });
  expect(rtd(["monitor", "d.rtd", "--formal", "--bind", "top", "-o", "m.v"], { cwd: folder }).status).toBe(0);
  const { status, stderr } = run("yosys", ["-q", "-p", "read_verilog -formal m.v"], { cwd: folder });
  expect([status, stderr]).toEqual([1, expect.stringContaining("Yosys_ignores_bind")]);
});
