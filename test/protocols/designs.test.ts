// The protocol files against their manual, and against the sound designs in rtl/protocols.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkDump } from "../../src/check/index.js";
import { root, rtd, scratch } from "../support/run.js";
import { checkInBothTiers } from "../support/tiers.js";
import { checkProtocol, diagramsOf, expectAllPass, named, PARAMS, PROTOCOLS, simulate } from "./designs.js";

const folder = join(root, "diagrams", "protocols");

/** With those that rows test, and no design. */
function everyDiagramOf(protocol) {
  const switches = readFileSync(join(folder, `${protocol}.rtd`), "utf8").matchAll(/^param (\w+) = off/gm);
  return diagramsOf(protocol, {
    ...Object.fromEntries([...switches].map(([, name]) => [name, "1"])),
    ...PARAMS[protocol],
  });
}

test("every bundled file is tested here, and lints clean", () => {
  const files = readdirSync(folder).sort();
  expect(files).toEqual(PROTOCOLS.map((protocol) => `${protocol}.rtd`).sort());
  expect(rtd(["lint", ...files.map((file) => join(folder, file))]).status).toBe(0);
});

describe.each(PROTOCOLS)("%s", (protocol) => {
  test("the manual lists each diagram", () => {
    const sections = readFileSync(join(root, "docs", "protocols.md"), "utf8").split(/^## /m);
    const own = sections.find((section) => section.split("\n")[0].includes(`\`${protocol}\``));
    expect(
      everyDiagramOf(protocol)
        .map(({ name }) => name)
        .filter((name) => !own.includes(`\`${name}\``)),
    ).toEqual([]);
  });

  test("each diagram names its party and cites its rule", () => {
    for (const { party, rule } of everyDiagramOf(protocol))
      expect(`${party}: ${rule}`).toMatch(/^(?!undefined)\w+: .+\(.+\)/);
  });

  test("the sound design passes every diagram in Icarus, and when its bus is found unasked", async () => {
    const dump = simulate(scratch(), protocol);
    const { results, warnings } = await checkInBothTiers(dump, { protocols: [protocol], params: PARAMS[protocol] }, 40);
    expectAllPass(protocol, results);
    expect(warnings).toEqual([]);
    const bare = await checkDump(dump, { params: protocol === "uart" ? PARAMS.uart : {} });
    expect([...new Set(bare.buses.map((bus) => bus.protocol))]).toEqual([protocol]);
    expect(bare).toMatchObject({ verdict: "pass", warnings: [] });
  });
});

test.each([1, 2, 3])("SPI mode %i passes as itself, and not as the other phase", async (mode) => {
  const dump = simulate(scratch(), "spi", { MODE: mode });
  expectAllPass("spi", (await checkProtocol(dump, "spi", { ...PARAMS.spi, MODE: `${mode}` })).results);
  const other = await checkProtocol(dump, "spi", { MODE: `${mode ^ 1}` });
  expect(named(other.results, "fail")).toEqual(["miso_phase", "mosi_phase"]);
});

test.each([
  [5, 1],
  [9, 2],
  [10, 1],
])("UART frames of %i bits and %i stop bits pass slightly off their rate, and fail far off it", async (bits, stops) => {
  const dump = simulate(scratch(), "uart", { BITS: bits, STOP_BITS: stops });
  const verdictAt = async (bit) =>
    (await checkProtocol(dump, "uart", { BIT: bit, BITS: `${bits}`, STOP_BITS: `${stops}` })).verdict;
  expect([await verdictAt("78.4ns"), await verdictAt("81.6ns")]).toEqual(["pass", "pass"]);
  expect([await verdictAt("73.6ns"), await verdictAt("86.4ns")]).toEqual(["fail", "fail"]);
});
