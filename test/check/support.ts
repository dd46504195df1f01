// Small dumps written from columns of values, and checks of them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { writeAxiDump } from "../../scripts/bench/axi-dump.mjs";
import { checkDump } from "../../src/check/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { scratch } from "../support/run.js";

/**
 * A VCD from columns, one value a cycle; a string is one bit a cycle. A key is a path with an optional range, and a
 * value such as `=tb.clk` makes it an alias. The value `clock` rises at 5, 15, 25 and so on; the rest change at 0, 10, 20.
 */
export function vcdOf(columns, { timescale = "1ns" } = {}) {
  const keys = Object.keys(columns);
  const isAlias = (key) => columns[key][0] === "=";
  const idOf = (key) => `s${keys.indexOf(isAlias(key) ? columns[key].slice(1) : key)}`;
  const lines = [`$timescale ${timescale} $end`];
  for (const key of keys) {
    const [, path, left = 0, right = 0] = /^(\S+)(?: \[(\d+):(\d+)\])?$/.exec(key);
    const scopes = path.split(".").slice(0, -1);
    lines.push(...scopes.map((scope) => `$scope module ${scope} $end`));
    lines.push(`$var wire ${Math.abs(left - right) + 1} ${idOf(key)} ${key.slice(path.lastIndexOf(".") + 1)} $end`);
    lines.push(...scopes.map(() => "$upscope $end"));
  }
  lines.push("$enddefinitions $end");
  const clocks = keys.filter((key) => columns[key] === "clock");
  const others = keys.filter((key) => !isAlias(key) && !clocks.includes(key));
  for (let cycle = 0; cycle < Math.max(...others.map((key) => columns[key].length)); cycle++) {
    lines.push(`#${10 * cycle}`, ...clocks.map((key) => `0${idOf(key)}`));
    for (const key of others) {
      const value = columns[key][cycle];
      if (value !== undefined && value !== columns[key][cycle - 1]) lines.push(`b${value.toString(2)} ${idOf(key)}`);
    }
    lines.push(`#${10 * cycle + 5}`, ...clocks.map((key) => `1${idOf(key)}`));
  }
  return `${lines.join("\n")}\n`;
}

/** The text of a VCD of legal AXI4 traffic, with the options of `writeAxiDump`. */
export function axiVcd(options) {
  const path = join(scratch(), "axi.vcd");
  writeAxiDump(path, options);
  return readFileSync(path, "latin1");
}

export function checkText(vcd, diagramText, options = {}) {
  const diagrams = diagramText && parseDiagrams(diagramText).diagrams;
  return checkDump(join(scratch({ "t.vcd": vcd }), "t.vcd"), { diagrams, ...options });
}

/** The report on one clocked diagram, given by its statements, on these columns. */
export const reportOf = (body, columns, options) =>
  checkText(vcdOf({ clk: "clock", ...columns }), `diagram d { clock posedge clk; ${body} }`, options);

/** The same as its one result, with the report's errors. */
export async function resultOf(body, columns, options) {
  const report = await reportOf(body, columns, options);
  return { ...report.results[0], errors: report.errors };
}
