// A mode or a function that is added in one place works in the checker, the monitors and the prover. The ones here are
// made up, so that no back end can have heard of them.
import { join } from "node:path";
import { expect, test } from "vitest";
import { FALSE, TRUE } from "../../src/automata/index.js";
import { MODE_RULES } from "../../src/automata/modes.js";
import { FUNCTIONS } from "../../src/diagram/functions.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { proveDesign, writeMonitors } from "../../src/index.js";
import { checkRows } from "../docs/runs.js";
import { run, scratch } from "../support/run.js";

Object.assign(MODE_RULES, {
  /** A new trigger drops the open transaction. */
  restarting: { overlaps: false, keepsOrder: false, blocks: () => FALSE, aborts: (triggered) => triggered },
  /** None begins on the step where another ends. */
  resting: { overlaps: false, keepsOrder: false, blocks: () => TRUE },
});
FUNCTIONS.set("was_low", {
  usage: "was_low(E)",
  operandCounts: [1],
  meaning: (operands) => ({ kind: "unary", operator: "!", operand: { kind: "call", name: "past", operands } }),
});

// In `again`, the second request is answered in time and the first is not. In `next`, one comes with the first's answer
// and gets none of its own.
const RUNS = { again: { req: "01010000", ack: "00000100" }, next: { req: "01010000", ack: "00010000" } };
const FAILS = {
  weak: { again: true, next: true },
  overlapping: { again: true, next: true },
  restarting: { again: false, next: true },
  resting: { again: true, next: false },
};

const cases = Object.entries(FAILS).flatMap(([mode, runs]) =>
  Object.entries(runs).map(([name, fails]) => {
    const text = `diagram ${mode}_${name} { clock posedge clk; when req_${name} && was_low(req_${name})
      wave ack_${name} : X X@soon 1@done; start -> soon [1]; start -> done [2] }`;
    return { diagram: { ...parseDiagrams(text).diagrams[0], mode }, fails };
  }),
);
const diagrams = cases.map(({ diagram }) => diagram);
const expected = Object.fromEntries(cases.map(({ diagram, fails }) => [diagram.name, fails]));
const signals = Object.entries(RUNS).flatMap(([name, rows]) =>
  Object.entries(rows).map(([signal, bits]) => [`${signal}_${name}`, bits]),
);

const DESIGN = `module top(input clk, ${signals.map(([name]) => `output ${name}`).join(", ")});
  reg [2:0] n = 0;
  always @(posedge clk) if (n != 7) n <= n + 1;
${signals.map(([name, bits]) => `  assign ${name} = 8'b${[...bits].reverse().join("")} >> n;`).join("\n")}
endmodule
`;

test("in the checker", async () => {
  const { results } = await checkRows(
    diagrams,
    signals.map(([name, bits]) => `${name} ${[...bits].join(" ")}`),
  );
  expect(Object.fromEntries(results.map(({ diagram, verdict }) => [diagram, verdict === "fail"]))).toEqual(expected);
});

test("in monitors", () => {
  const { verilog } = writeMonitors(diagrams.map((diagram) => ({ diagram })));
  const instances = diagrams.map(({ name, signals: own }) => {
    const ports = [...own.keys()].map((signal) => `.${signal}(${signal})`);
    return `wire ${name}_fail; ${name}_monitor ${name} (${ports}, .fail(${name}_fail)); always @(posedge ${name}_fail) $display("${name}");`;
  });
  const bench = `module tb; reg clk = 0; wire ${signals.map(([name]) => name)}; top top(.*); initial repeat (24) #1 clk = !clk;\n${instances.join("\n")}\nendmodule\n`;
  const cwd = scratch({ "all.sv": verilog + DESIGN + bench });
  expect(run("iverilog", ["-g2012", "-s", "tb", "-o", "sim", "all.sv"], { cwd })).toMatchObject({ status: 0 });
  const failed = run("vvp", ["-n", "sim"], { cwd }).stdout.split("\n");
  expect(Object.fromEntries(diagrams.map(({ name }) => [name, failed.includes(name)]))).toEqual(expected);
});

test("in proofs", async () => {
  const { results } = await proveDesign(
    { files: [join(scratch({ "top.v": DESIGN }), "top.v")], top: "top" },
    { diagrams },
  );
  expect(Object.fromEntries(results.map(({ diagram, verdict }) => [diagram, verdict]))).toEqual(
    Object.fromEntries(Object.entries(expected).map(([name, fails]) => [name, fails ? "fail" : "proved"])),
  );
});
