// Dumps from the tables in the manual, which have a row for each signal and a column for each cycle or time.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkDump } from "../../src/check/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { root, scratch } from "../support/run.js";

export const page = (name) => readFileSync(join(root, "docs", name), "utf8");

/** Rows such as `data[7:0] 0 x 0xff`. A row named `time` has nanoseconds; without one, each column is a cycle of `clk`. */
export function vcdOf(rows) {
  const all = rows.map((row) => row.trim().split(/\s+/));
  const times = all.find(([name]) => name === "time")?.slice(1);
  const signals = all
    .filter(([name]) => name !== "time")
    .map(([head, ...values]) => {
      const [, name, left] = /^(\w+)(?:\[(\d+):0\])?$/.exec(head);
      const bits = values.map((value) => (value === "x" ? "x" : BigInt(value).toString(2)));
      return { name, bits, width: left ? Number(left) + 1 : Math.max(...bits.map(({ length }) => length)) };
    });
  const variables = [...signals, ...(times ? [] : [{ name: "clk", width: 1 }])].map(
    ({ name, width }) => `$var wire ${width} ${name} ${name} $end`,
  );
  const columns = signals[0].bits.map((_, at) => {
    const values = signals.map(({ name, bits }) => `b${bits[at]} ${name}`).join("\n");
    return times ? `#${times[at]}\n${values}` : `#${10 * at}\n0clk\n${values}\n#${10 * at + 5}\n1clk`;
  });
  return `$timescale 1ns $end $scope module tb $end\n${variables.join("\n")}\n$upscope $end $enddefinitions $end\n${columns.join("\n")}\n`;
}

/** The report of a check of these rows. */
export function checkRows(text, rows, options = {}) {
  const path = join(scratch(), "run.vcd");
  writeFileSync(path, vcdOf(rows));
  const diagrams = typeof text === "string" ? parseDiagrams(text).diagrams : text;
  return checkDump(path, { diagrams, scope: "tb", ...options });
}

/** Each `rtd` block of a page, with the two runs of the table that follows it. */
export function snippetsOf(text) {
  return [...text.matchAll(/```rtd\n(.*?)```\s*(?:```text\n.*?passes *\| fails\n(.*?)```)?/gs)].map(
    ([, source, table = ""]) => {
      const rows = table
        .split("\n")
        .filter(Boolean)
        .map((row) => row.split("|"));
      const name = /diagram (\w+)/.exec(source)?.[1];
      return {
        name,
        source,
        passes: rows.map(([left]) => left),
        fails: rows.map(([left, right]) => `${left.split(" ")[0]} ${right}`),
      };
    },
  );
}

/** The rows of the table of properties, each with its diagram. */
export function propertyRows() {
  const table = /## Properties\n(.*?)\n## /s.exec(page("assertions.md"))[1];
  return [...table.matchAll(/^\| `(.*)` \| `(.*)` \|$/gm)].map(([, property, statements]) => ({
    property: property.replaceAll("\\|", "|"),
    source: `diagram d { clock posedge clk; ${statements.replaceAll("\\|", "|")} }`,
  }));
}
