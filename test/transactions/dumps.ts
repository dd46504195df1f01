// Small dumps written cycle by cycle, for the tests of transactions.
import { join } from "node:path";
import { checkTraffic, logDump } from "../../src/transactions/index.js";
import { scratch } from "../support/run.js";

export const prefixed = (prefix, values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [prefix + name, value]));

/**
 * `widths` gives each signal's bits, or its range as text. A cycle gives what its edge samples, as numbers or binary
 * digits, and whatever it leaves out is 0; "off" and "on" switch dumping. Cycle N's edge is at 10 N + 30 ticks.
 */
export function vcdOf(widths, cycles, { top = "tb", timescale = "1ns" } = {}) {
  const all = { clk: 1, rst: 1, ...widths };
  const names = Object.keys(all);
  const declare = (name, index) => {
    const [left, right] = typeof all[name] === "string" ? all[name].split(":").map(Number) : [all[name] - 1, 0];
    return `$var wire ${left - right + 1} v${index} ${name}${left > 0 ? ` [${left}:${right}]` : ""} $end`;
  };
  const values = (cycle) => names.map((name, index) => `b${(cycle[name] ?? 0).toString(2)} v${index}`).join("\n");
  let isOff = false;
  const body = [{ rst: 1 }, {}, ...cycles, {}].map((cycle, index) => {
    const stray = typeof cycle === "object" && Object.keys(cycle).find((name) => !(name in all));
    if (stray) throw new Error(`no signal ${stray}`);
    if (cycle === "off" || cycle === "on") {
      isOff = cycle === "off";
      return `#${10 * index + 5}\n$dump${cycle}\n${values(isOff ? Object.fromEntries(names.map((name) => [name, "x"])) : {})}\n$end`;
    }
    return isOff ? "" : `#${10 * index + 5}\n${values(cycle)}\n#${10 * index + 10}\n1v0`;
  });
  const header = `$timescale ${timescale} $end\n$scope module ${top} $end\n${names.map(declare).join("\n")}\n$upscope $end`;
  return `${header}\n$enddefinitions $end\n${body.join("\n")}\n`;
}

export const saved = (text, name = "run.vcd") => join(scratch({ [name]: text }), name);

export const dumpOf = (widths, cycles, options) => saved(vcdOf(widths, cycles, options));

/** A dump with no clock: each entry is the changes at one time, 10 ns after the last. */
export function linesOf(names, changes) {
  const header = names.map((name) => `$var wire 1 ${name} ${name} $end`).join("\n");
  const body = changes.map(
    (change, index) =>
      `#${10 * index}\n${Object.entries(change)
        .map(([name, level]) => level + name)
        .join("\n")}`,
  );
  return saved(
    `$timescale 1ns $end\n$scope module tb $end\n${header}\n$upscope $end\n$enddefinitions $end\n${body.join("\n")}\n#${10 * changes.length}\n`,
  );
}

export async function recordsOf(dump, options = {}) {
  const records = [];
  await logDump(dump, options, (record) => records.push(record));
  return records;
}

/** The result of the one flow or memory, with the report's verdict and what it left unchecked. */
export async function scoreOf(dump, options) {
  const { results, verdict, unchecked } = await checkTraffic(dump, options);
  const result = results.find(({ protocol }) => !protocol);
  return { ...result, overall: verdict, unchecked, message: result.failures[0]?.message };
}

export const APB = {
  psel: 1,
  penable: 1,
  pwrite: 1,
  paddr: 12,
  pwdata: 32,
  pstrb: 4,
  prdata: 32,
  pready: 1,
  pslverr: 1,
};

function apbCycles(request, answer, waits) {
  const access = { psel: 1, penable: 1, ...request };
  return [{ psel: 1, ...request }, ...Array(waits).fill(access), { ...access, pready: 1, ...answer }];
}

export const apbWrite = (paddr, pwdata, { pstrb = 15, pslverr = 0, waits = 0 } = {}) =>
  apbCycles({ pwrite: 1, paddr, pwdata, pstrb }, { pslverr }, waits);
export const apbRead = (paddr, prdata, { pslverr = 0, waits = 0 } = {}) =>
  apbCycles({ paddr }, { prdata, pslverr }, waits);

const ADDRESS = { valid: 1, ready: 1, addr: 32, id: 4, len: 8, size: 3, burst: 2 };
export const AXI = {
  ...prefixed("aw", ADDRESS),
  ...prefixed("ar", ADDRESS),
  ...prefixed("w", { valid: 1, ready: 1, data: 32, strb: 4, last: 1 }),
  ...prefixed("b", { valid: 1, ready: 1, id: 4, resp: 2 }),
  ...prefixed("r", { valid: 1, ready: 1, id: 4, data: 32, resp: 2, last: 1 }),
};

const transfer = (channel, defaults) => (fields) => prefixed(channel, { valid: 1, ready: 1, ...defaults, ...fields });
export const [aw, ar] = ["aw", "ar"].map((channel) => transfer(channel, { size: 2, burst: 1 }));
export const [w, b, r] = [transfer("w", { strb: 15, last: 1 }), transfer("b"), transfer("r", { last: 1 })];
export const beat = transfer("t");
