// Dumps written as rows of signal values, one row for each clock cycle, and tables of tests made from them.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cached } from "../../src/base/index.js";
import { checkProtocol } from "./designs.js";

/** `"a b:4 c=1 d:4@2"` declares a bit, a vector, a bit that rests at 1, and `d[5:2]`. */
function declare(text, bus) {
  return text.split(/\s+/).map((word, index) => {
    const [, name, width = "1", low = "0", rest = "0"] = /^(\w+)(?::(\d+))?(?:@(\d+))?(?:=(\w+))?$/.exec(word);
    const range = `[${Number(low) + Number(width) - 1}:${low}]`;
    return { name, width, range, rest, id: `s${bus}_${index}` };
  });
}

/** `"a b=0x3 c=x d=0bx0"` sets four signals for one row; the others rest. */
function changes(signals, row) {
  const given = new Map(row.split(" ").flatMap((word) => (word ? [[...word.split("="), "1"].slice(0, 2)] : [])));
  const stray = [...given.keys()].find((name) => !signals.some((signal) => signal.name === name));
  if (stray) throw new Error(`${stray} is not declared`);
  const digits = (value) => (/^(0b[01xz]+|[xz])$/.test(value) ? value.replace("0b", "") : BigInt(value).toString(2));
  return signals.map(({ name, rest, id }) => `b${digits(given.get(name) ?? rest)} ${id}\n`).join("");
}

/** A scope `busN` for each list of rows. A row lasts 10 ns, and the scope's own clock rises in the middle of each. */
function dumpOfRows(declarations, lists) {
  const buses = lists.map((rows, bus) => ({ rows, bus, signals: declare(`rst ${declarations}`, bus) }));
  const scopes = buses.map(({ bus, signals }) => {
    const variables = signals.map(({ name, width, range, id }) => `$var wire ${width} ${id} ${name} ${range} $end\n`);
    return `$scope module bus${bus} $end\n$var wire 1 c${bus} clk $end\n${variables.join("")}$upscope $end\n`;
  });
  let text = `$timescale 1ns $end\n${scopes.join("")}$enddefinitions $end\n`;
  for (let row = 0; lists.some((rows) => row < rows.length); row++) {
    const running = buses.filter(({ rows }) => row < rows.length);
    text += `#${10 * row}\n${running.map(({ bus, rows, signals }) => `0c${bus}\n${changes(signals, rows[row])}`).join("")}`;
    text += `#${10 * row + 5}\n${running.map(({ bus }) => `1c${bus}\n`).join("")}`;
  }
  return text;
}

/** Checks each list of rows, after a reset and a quiet cycle, as a bus of its own in one dump. */
export async function checkRows(protocol, declarations, lists, params = {}) {
  const folder = mkdtempSync(join(tmpdir(), "rtd-test-"));
  try {
    const afterReset = lists.map((rows) => ["rst", "rst", "", ...rows]);
    writeFileSync(join(folder, "rows.vcd"), dumpOfRows(declarations, afterReset));
    return await checkProtocol(join(folder, "rows.vcd"), protocol, params);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** For each list of rows, how often each diagram fails. Throws where a bus was not judged at all. */
export async function failuresOn(protocol, declarations, lists, params = {}) {
  const { results, errors, warnings } = await checkRows(protocol, declarations, lists, params);
  expect(errors).toEqual([]);
  return lists.map((rows, bus) => {
    const own = results.filter(({ scope }) => scope === `bus${bus}`);
    if (!own.some(({ passed, failed }) => passed + failed > 0))
      throw new Error(`nothing judged ${rows.join("|")}: ${JSON.stringify(warnings)}`);
    return Object.fromEntries(own.flatMap(({ diagram, failed }) => (failed > 0 ? [[diagram, failed]] : [])));
  });
}

/**
 * A test for each case: a title, rows split by `|`, the failures that they must give, and params.
 * Cases with the same params share one check.
 */
export function cases(protocol, declarations, list) {
  const named = list.map(([title, rows, failures = {}, params = {}]) => ({ title, rows, failures, params }));
  const checks = new Map();
  describe(protocol, () => {
    for (const each of named) {
      test(`${Object.keys(each.failures).length > 0 ? "refuses" : "allows"} ${each.title}`, async () => {
        const key = JSON.stringify(each.params);
        const peers = named.filter(({ params }) => JSON.stringify(params) === key);
        const lists = peers.map(({ rows }) => rows.split("|"));
        const found = await cached(checks, key, () => failuresOn(protocol, declarations, lists, each.params));
        expect(found[peers.indexOf(each)]).toEqual(each.failures);
      });
    }
  });
}
