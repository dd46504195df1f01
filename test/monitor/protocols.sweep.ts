// Each bundled protocol's monitor, beside that protocol's testbench with a seeded bug, fails just when the checker does.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkDump } from "../../src/check/index.js";
import { monitorsFor } from "../../src/monitor/index.js";
import {
  bugFor,
  diagramsOf,
  filesOf,
  moduleOf,
  PARAMS,
  PROTOCOLS,
  simulate,
  stimulus,
  succeed,
} from "../protocols/designs.js";
import { scaled } from "../reference/cases.js";
import { scratch } from "../support/run.js";
import { DEBIAN } from "./tools.js";

/** In nanoseconds. It divides every bound, and the times at which the testbenches change their signals. */
const periodOf = (protocol) => (protocol === "uart" ? 1 : 5);

const periodIn = (protocol) => BigInt(periodOf(protocol)) * 1_000_000n;

/** Runs the testbench with the protocol's monitor beside it, and gives `diagram at time` for each failure. */
function failuresInIcarus(folder, protocol, verilog, signals, parameters) {
  const [top, module] = ["tb", "monitor"].map((part) => moduleOf(protocol, part));
  const header = verilog.slice(verilog.indexOf(`module ${module} `)).split(");")[0];
  const inputs = [...header.matchAll(/input wire (?:\[.*\] )?(\w+)/g)].map((match) => match[1]);
  const diagrams = [...verilog.matchAll(/failed_diagrams\[(\d+)\] +(\w+)/g)];
  const net = (name) => signals[name] ?? name;
  writeFileSync(
    join(folder, "watcher.v"),
    `\`timescale 1ns / 1ps
module watcher;
  reg sample_clk = 0;
  initial begin #0.1; forever begin sample_clk = 1; #0.5 sample_clk = 0; #${periodOf(protocol) - 0.5}; end end
  ${module} m (${inputs.map((name) => `.${name}(${net(name)})`)});
  always @(posedge ${net(inputs[0])}) begin
    #0.1 if (m.overflow) $display("overflow");
    ${diagrams.map(([, bit, name]) => `if (m.failed_diagrams[${bit}]) $display("${name} at %0d", $time);`).join("\n")}
  end
endmodule`,
  );
  const overrides = Object.entries(parameters).map(([name, value]) => `-P${top}.${name}=${value}`);
  const sources = [stimulus, ...filesOf(protocol), "m.v", "watcher.v"];
  const flags = ["-g2012", "-s", top, "-s", "watcher", ...overrides, "-o", "watched"];
  succeed("iverilog", [...flags, ...sources], { cwd: folder });
  return DEBIAN.quietly("vvp", ["-n", "watched"], folder).split("\n").filter(Boolean);
}

const seeded = PROTOCOLS.flatMap((protocol) =>
  diagramsOf(protocol)
    .filter(({ mustFinishInDump }) => !mustFinishInDump)
    .slice(0, scaled(1))
    .map(({ name }) => [protocol, name]),
);

test.each(seeded)("the %s monitor fails just when the checker does, with the bug for %s", async (protocol, diagram) => {
  const folder = scratch();
  const parameters = { BUG: bugFor(protocol, diagram).number, CYCLES: protocol === "i2c" ? 3000 : 500 };
  const dump = simulate(folder, protocol, parameters);
  const options = { protocols: [protocol], params: PARAMS[protocol], maxFailures: 0 };
  // Of the buses on which the bug shows, the innermost has its scope to itself.
  const { scope } = (await checkDump(dump, options)).results.findLast(({ failed }) => failed > 0);
  const { results, buses } = await checkDump(dump, { ...options, scope });
  const expected = results.flatMap(({ diagram, failures }) =>
    failures.filter(({ kind }) => kind !== "unfinished").map(({ time }) => `${diagram} at ${time}`),
  );
  const { verilog } = await monitorsFor({
    protocols: [protocol],
    params: PARAMS[protocol],
    period: periodIn(protocol),
    dump,
    scope,
    slots: 64,
  });
  writeFileSync(join(folder, "m.v"), verilog);
  const seen = failuresInIcarus(folder, protocol, verilog, buses[0].signals, parameters);
  // The last step ends the simulation before the monitor can show it.
  const shown = (line) => Number(line.split(" at ")[1] ?? 0) < parameters.CYCLES * 10;
  expect(expected.length).toBeGreaterThan(0);
  expect(seen.filter(shown).sort()).toEqual([...new Set(expected)].filter(shown).sort());
});

test.each(["axi4", "ahb-lite"])(
  "the released modules of single %s rules pass sound traffic, with the ports that they had",
  async (protocol) => {
    const [folder, params, parameters] = [scratch(), PARAMS[protocol], { CYCLES: 600 }];
    const dump = simulate(folder, protocol, parameters);
    const { scope } = (await checkDump(dump, { protocols: [protocol], params })).results.at(-1);
    const { buses } = await checkDump(dump, { protocols: [protocol], params, scope });
    const { verilog } = await monitorsFor({ protocols: [protocol], params, dump, scope, slots: 64 });
    // Puts the spare instances to work, and has each say when it fails.
    const [start, end] = ["generate if (0)", "end endgenerate"].map((text) => verilog.indexOf(text));
    expect(start).toBeGreaterThan(0);
    const spares = [...verilog.slice(start, end).matchAll(/\) (rule_\w+) \(/g)].map(([, name]) => name);
    const watchers = spares.map((name) => `always @(posedge ${name}.fail) $display("${name}");`).join("\n");
    writeFileSync(
      join(folder, "m.v"),
      (verilog.slice(0, end) + watchers + verilog.slice(end)).replace("generate if (0)", "generate if (1)"),
    );
    expect(failuresInIcarus(folder, protocol, verilog, buses[0].signals, parameters)).toEqual([]);
  },
);
