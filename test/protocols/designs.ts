// The designs in rtl/protocols: their files, their seeded bugs, and how to simulate and check them.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { checkDump } from "../../src/check/index.js";
import { loadDiagrams } from "../../src/diagram/index.js";
import { root, run } from "../support/run.js";

const CLOCKED = { MAX_WAIT: "24", KNOWN_DATA: "1" };

/** For each protocol, params that its design meets, and that switch on every rule with a seeded bug. */
export const PARAMS = {
  "ahb-lite": CLOCKED,
  apb: CLOCKED,
  "axi-stream": CLOCKED,
  "avalon-mm": CLOCKED,
  "axi-low-power": { MAX_WAIT: "24" },
  axi4: { ...CLOCKED, MAX_WAIT: "100" },
  "axi4-lite": CLOCKED,
  handshake: CLOCKED,
  obi: { ...CLOCKED, BE_FULL: "0" },
  "tilelink-ul": CLOCKED,
  "valid-ready": CLOCKED,
  wishbone: CLOCKED,
  "wishbone-pipelined": { ...CLOCKED, NO_ABORTS: "1" },
  spi: {
    ...{ MODE: "0", WORD: "8", T_SETUP: "20ns", T_HOLD: "20ns" },
    ...{ T_PULSE: "60ns", T_LEAD: "60ns", T_LAG: "60ns", T_IDLE: "60ns" },
  },
  i2c: {
    ...{ T_LOW: "60ns", T_HIGH: "40ns", T_PERIOD: "120ns", T_HD_STA: "50ns", T_SU_STA: "50ns" },
    ...{ T_SU_DAT: "30ns", T_SU_STO: "50ns", T_BUF: "80ns", MAX_STRETCH: "300ns" },
  },
  uart: { BIT: "80ns" },
};

export const PROTOCOLS = Object.keys(PARAMS);

const rtl = join(root, "rtl", "protocols");

export const moduleOf = (protocol, part) => `${protocol.replaceAll("-", "_")}_${part}`;
export const fileOf = (protocol, part) => join(rtl, protocol, `${part}.sv`);
export const filesOf = (protocol) => readdirSync(join(rtl, protocol)).map((name) => join(rtl, protocol, name));
export const stimulus = join(rtl, "stimulus.sv");

export function diagramsOf(protocol, params = PARAMS[protocol]) {
  return loadDiagrams(join(root, "diagrams", "protocols", `${protocol}.rtd`), { params }).diagrams;
}

/** The value of BUG that breaks a diagram, and the part of the design that holds the bug. */
export function bugFor(protocol, diagram) {
  for (const file of filesOf(protocol)) {
    const found = new RegExp(`\\b${diagram.toUpperCase()} = (\\d+)`).exec(readFileSync(file, "utf8"));
    if (found) return { number: Number(found[1]), part: /(\w+)\.sv$/.exec(file)[1] };
  }
  throw new Error(`${protocol}/${diagram} has no seeded bug`);
}

export function succeed(program, args, options) {
  const result = run(program, args, options);
  if (result.status !== 0) throw new Error(`${program} failed: ${result.stderr}${result.stdout}`);
}

/** Simulates a protocol's testbench in Icarus, and returns the dump's path. */
export function simulate(folder, protocol, parameters = {}) {
  const top = moduleOf(protocol, "tb");
  const dumper = `module dumper; initial begin $dumpfile("run.vcd"); $dumpvars(0, ${top}); end endmodule\n`;
  writeFileSync(join(folder, "dumper.v"), dumper);
  const overrides = Object.entries(parameters).map(([name, value]) => `-P${top}.${name}=${value}`);
  const sources = [stimulus, ...filesOf(protocol), "dumper.v"];
  succeed("iverilog", ["-g2012", "-s", top, "-s", "dumper", ...overrides, "-o", "run.vvp", ...sources], {
    cwd: folder,
  });
  succeed("vvp", ["-n", "run.vvp"], { cwd: folder });
  return join(folder, "run.vcd");
}

export const checkProtocol = (dump, protocol, params = PARAMS[protocol]) =>
  checkDump(dump, { protocols: [protocol], params });

/** The names of the diagrams with this verdict on some bus, sorted. */
export const named = (results, verdict) =>
  [...new Set(results.filter((result) => result.verdict === verdict).map((result) => result.diagram))].sort();

export const namesOf = (protocol) => diagramsOf(protocol).map((diagram) => diagram.name);

export function expectAllPass(protocol, results) {
  expect(named(results, "fail")).toEqual([]);
  expect(named(results, "pass")).toEqual(namesOf(protocol).sort());
}
