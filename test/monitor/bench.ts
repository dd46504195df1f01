// Replays many random cases through their monitors in one simulation, and compares the outputs with the naive reading
// of the language and with the checker.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { parseDiagrams } from "../../src/diagram/index.js";
import { writeMonitors } from "../../src/monitor/index.js";
import { checked } from "../agreement/checked.js";
import { sampleCases } from "../reference/cases.js";
import { printCase, printDiagram, TICK_PS } from "../reference/print.js";
import { judge } from "../reference/semantics.js";
import { scratch } from "../support/run.js";
import { DEBIAN } from "./tools.js";

/** Unclocked diagrams are sampled twice a tick, since their bounds may be half ticks. */
export const PERIOD = BigInt(TICK_PS * 500);
export const SLOTS = 5;

/** What the testbench drives, row by row: first the clock, then the other signals. `time` marks a row to look at. */
function rowsOf({ diagram, dump: { moments } }) {
  if (diagram.clock) return moments.map(({ time, values }) => ({ time, clock: values.clk, values }));
  const rows = [];
  for (let time = 0; time <= moments.at(-1).time; time += 0.5) {
    const { values } = moments.findLast((moment) => moment.time <= time);
    rows.push({ clock: "0", values }, { time, clock: "1", values });
  }
  return rows;
}

const dataOf = ({ dump }) => dump.signals.filter(({ name }) => name !== "clk");

function driver(testCase, rows, parts, overrides) {
  const { name, clock } = testCase.diagram;
  const data = dataOf(testCase);
  const width = data.reduce((sum, signal) => sum + signal.width, 1);
  const parameters = overrides ? `#(${data.map((signal) => `.${signal.name}_WIDTH(${signal.width})`)})` : "";
  return `module ${name}_driver;
  reg [${width - 1}:0] rows [0:${rows.length - 1}];
  reg clk${rows[0].clock === "1" ? " = 1" : ""};
  ${data.map((signal) => `reg [${signal.width - 1}:0] ${signal.name};`).join(" ")}
  wire pass, fail, open, overflow;
  wire [${parts.length - 1}:0] failed_parts;
  ${name}_monitor ${parameters} monitor (.${clock ? "clk" : "sample_clk"}(clk), ${data.map((s) => `.${s.name}(${s.name})`)},
    .pass(pass), .fail(fail), .open(open), .overflow(overflow), .failed_parts(failed_parts));
  integer row;
  initial begin
    $readmemb("${name}.mem", rows);
    for (row = 0; row < ${rows.length}; row = row + 1) begin
      #1 clk = rows[row][${width - 1}];
      #1 {${data.map((signal) => signal.name)}} = rows[row][${width - 2}:0];
      #1 $display("${name} %b%b%b%b %b", pass, fail, open, overflow, failed_parts);
    end
  end
endmodule
`;
}

/** With `overrides`, every other monitor is written for the wrong widths, and its instance has the right ones. */
const isOverridden = (n, { overrides = true }) => overrides && n % 2 === 1;

/** The monitors of the diagrams in this text. */
export const written = (text, options) =>
  writeMonitors(
    parseDiagrams(text).diagrams.map((diagram) => ({ diagram })),
    options,
  );

export function writeAll(cases, options = {}) {
  const requests = cases.map(({ diagram, dump }, n) => {
    const wrong = ({ left, right }) =>
      left < right ? { left, right: right + 3 } : { left: right === 0 ? 0 : left + 3, right };
    const shapes = new Map(
      dump.signals.map((signal) => [signal.name, isOverridden(n, options) ? wrong(signal) : signal]),
    );
    return { diagram: parseDiagrams(printDiagram(diagram)).diagrams[0], shapes };
  });
  return writeMonitors(requests, { period: PERIOD, slots: SLOTS, ...options });
}

/** For each case, the outputs after each moment of its dump, or each sample: `{time, flags, failedParts}`. */
export function simulate(cases, { simulator = DEBIAN.icarus, ...options } = {}) {
  const { verilog, monitors, notes } = writeAll(cases, options);
  const rows = cases.map(rowsOf);
  const folder = scratch({
    "monitors.v": verilog,
    "tb.v": `${cases.map((each, n) => driver(each, rows[n], monitors[n].parts, isOverridden(n, options))).join("")}module tb;
  ${cases.map(({ diagram }) => `${diagram.name}_driver ${diagram.name} ();`).join("\n  ")}
  initial #${3 * Math.max(...rows.map((each) => each.length)) + 1} $finish;
endmodule
`,
  });
  cases.forEach((each, n) => {
    const lines = rows[n].map(
      ({ clock, values }) =>
        clock +
        dataOf(each)
          .map(({ name }) => values[name])
          .join(""),
    );
    writeFileSync(join(folder, `${each.diagram.name}.mem`), `${lines.join("\n")}\n`);
  });
  const shown = new Map(cases.map(({ diagram }) => [diagram.name, []]));
  for (const line of simulator(folder, ["tb.v", "monitors.v"]).split("\n")) {
    const [name, ...fields] = line.split(" ");
    shown.get(name)?.push(fields);
  }
  return cases.map(({ diagram }, n) => ({
    isExact: !notes.some(({ module, text }) => module === monitors[n].module && text.includes("--slots")),
    cycles: rows[n].flatMap(({ time }, row) => {
      const [flags, bits] = shown.get(diagram.name)[row];
      const failedParts = monitors[n].parts.filter((_, bit) => bits.at(-1 - bit) !== "0");
      return time === undefined ? [] : { time, flags, failedParts };
    }),
  }));
}

/** The reference's `pass`, `fail`, `open` and `overflow` at each of `times`, as far as the first overflow. */
export function expectedFlags({ diagram, dump }, times, slots) {
  const { run, transactions } = judge(diagram, dump);
  const expected = [];
  for (const time of times) {
    const at = run.steps.findLastIndex((step) => step.time <= time);
    // Outputs last until the next edge of the monitor's clock, which when unclocked need not be a step.
    const shows = diagram.clock || run.steps[at]?.time === time;
    const ended = (outcome) => shows && transactions.some((each) => each.outcome === outcome && each.last === at);
    const open = transactions.filter((each) => each.first <= at && !(each.last <= at)).length;
    const overflow = open > slots || at >= run.overflowedAt;
    expected.push({ time, flags: [ended("passed"), ended("failed"), open > 0, overflow].map(Number).join("") });
    if (overflow) break;
  }
  return expected;
}

const OUTPUTS = ["pass", "fail", "open", "overflow"];
const isHigh = (output) => (cycle) => cycle.flags[OUTPUTS.indexOf(output)] === "1";

/** Compares every output on every cycle with the naive reading. Gives what was simulated. */
export function agree(cases, options = {}) {
  const results = simulate(cases, options);
  results.forEach(({ cycles, isExact }, n) => {
    const times = cycles.map(({ time }) => time);
    const expected = expectedFlags(cases[n], times, isExact ? Infinity : SLOTS);
    const seen = cycles.slice(0, expected.length).map(({ time, flags }) => ({ time, flags }));
    if (JSON.stringify(seen) !== JSON.stringify(expected)) expect(seen, printCase(cases[n])).toEqual(expected);
    expect(cycles.filter((cycle) => isHigh("fail")(cycle) !== cycle.failedParts.length > 0)).toEqual([]);
  });
  for (const output of ["pass", "fail", "open"]) {
    expect(results.filter(({ cycles }) => cycles.some(isHigh(output))).length, output).toBeGreaterThan(
      cases.length / 3,
    );
  }
  return results;
}

/** The cycles that follow a step. Between its clock's edges, a monitor's outputs only hold their values. */
function afterSteps({ diagram, dump: { moments } }, cycles) {
  const edge = diagram.clock?.edge === "posedge" ? "01" : "10";
  return cycles.filter((_, n) => !diagram.clock || moments[n - 1]?.values.clk + moments[n].values.clk === edge);
}

async function agreeWithChecker(testCase, cycles) {
  const [{ passed, open, failures }] = await checked(scratch(), printDiagram(testCase.diagram), testCase.dump);
  const steps = afterSteps(testCase, cycles);
  const faults = failures.filter(({ kind }) => kind !== "unfinished");
  const context = printCase(testCase);
  expect(
    steps.filter(isHigh("fail")).map(({ time }) => time),
    context,
  ).toEqual([...new Set(faults.map(({ time }) => time))]);
  for (const { time, part } of faults)
    expect(steps.find((step) => step.time === time).failedParts, context).toContain(part.name);
  expect(isHigh("open")(cycles.at(-1)), context).toBe(open + failures.length - faults.length > 0);
  // Overlapping transactions may pass on the same step.
  if (testCase.diagram.mode !== "overlapping") expect(steps.filter(isHigh("pass")).length, context).toBe(passed);
}

/** Every output on every cycle, in Icarus, which has x and z. */
export async function agreeInIcarus(tools, count, parts) {
  const cases = sampleCases(count, { gaps: false, length: 30, units: [1, 2, 2.5] });
  const results = agree(cases, { parts, simulator: tools.icarus });
  const overflowed = results.filter(({ cycles }) => cycles.some(isHigh("overflow")));
  expect(overflowed.length).toBeGreaterThan(0);
  for (const [n, result] of results.entries())
    if (!overflowed.includes(result)) await agreeWithChecker(cases[n], result.cycles);
}
