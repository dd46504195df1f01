// An imported diagram, checked on dumps of the levels that WaveDrom itself draws for the picture.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import parseWaveLane from "../../node_modules/wavedrom/lib/parse-wave-lane.js";
import { checkDump } from "../../src/check/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";
import { importWaveDrom } from "../../src/wavedrom/index.js";
import { scaled, seed } from "../reference/cases.js";
import { arbitrary } from "../reference/dice.js";
import { scratch } from "../support/run.js";

/** Each cycle's level, from the second of the two bricks that WaveDrom lays for it. */
function drawnValues({ wave, data = [] }) {
  const [bricks] = parseWaveLane(wave, 0, { period: 1, phase: 0 });
  let bus = -1;
  return [...wave].map((_, cycle) => {
    const [first, second] = bricks.slice(2 * cycle);
    if (second.startsWith("v") && (cycle === 0 || first !== second)) bus++;
    return second.startsWith("v") ? data[bus].charCodeAt(0) : { "000": 0, "111": 1 }[second];
  });
}

function vcdOf(rows) {
  const variables = rows.map((_, lane) => `$var wire 8 v${lane} s${lane} $end`);
  const cycles = rows[0].map((_, cycle) => {
    const values = rows.map((row, lane) => `b${row[cycle]?.toString(2) ?? "x"} v${lane}`);
    return `#${2 * cycle} 0c ${values.join(" ")} #${2 * cycle + 1} 1c`;
  });
  return `$scope module t $end $var wire 1 c clk $end ${variables.join(" ")} $upscope $end $enddefinitions $end\n${cycles.join("\n")}\n`;
}

function randomPicture(dice, loose) {
  const length = dice.between(4, 12);
  const gap = loose ? dice.between(2, 2 * length) : -1;
  const lane = (n) => {
    const alphabet = dice.pick(loose ? ["01", "01x", "=x", "01z"] : ["01", "=x"]);
    const wave = dice.times(length, (at) =>
      at === gap ? "|" : at > 0 && dice.chance(0.6) ? "." : dice.pick(alphabet),
    );
    const node = wave.map((_, at) => (dice.chance(0.3) ? String.fromCharCode(0x3b1 + 12 * n + at) : "."));
    return {
      name: `s${n}`,
      wave: wave.join(""),
      data: dice.times(length, () => dice.pick("ABC")),
      node: node.join(""),
    };
  };
  // The first lane's pulse gives each picture a visible beginning and end.
  const lanes = [
    { name: "s0", wave: `01${".".repeat(length - 3)}0` },
    ...dice.times(dice.between(1, 3), (n) => lane(n + 1)),
  ];
  const nodes = lanes.flatMap(({ node = "" }) => [...node].flatMap((name, at) => (name === "." ? [] : { name, at })));
  const edge = dice.times(loose && nodes.length ? 3 : 0, () => {
    const [from, to] = [dice.pick(nodes), dice.pick(nodes)].sort((a, b) => a.at - b.at);
    const distance = to.at - from.at;
    return `${from.name}->${to.name} ${dice.pick(["", `${distance} cycles`, `max ${distance + 1}`, `min ${distance}`])}`;
  });
  return { signal: [{ name: "clk", wave: "p" }, ...lanes], edge };
}

function checker() {
  const path = join(scratch(), "run.vcd");
  return async (picture, rows, options) => {
    writeFileSync(path, vcdOf(rows));
    const { diagrams } = parseDiagrams(importWaveDrom(JSON.stringify(picture), options).text);
    return (await checkDump(path, { diagrams })).results[0];
  };
}

it("the run that a picture shows passes, whatever its gaps and arrows", async () => {
  const check = checker();
  const pictures = arbitrary((dice) => randomPicture(dice, true));
  const property = fc.asyncProperty(pictures, async (picture) => {
    const rows = picture.signal.slice(1).map(drawnValues);
    const { passed, failures } = await check(picture, rows);
    // The last cycle may start a second transaction. Only an edge from the first column asks anything of its first step.
    const countsFromStart = importWaveDrom(JSON.stringify(picture)).text.includes("an edge counts from the start");
    const excused = countsFromStart ? String(2 * rows[0].length - 1) : undefined;
    expect([passed, failures.filter(({ start }) => start !== excused)]).toEqual([1, []]);
  });
  await fc.assert(property, { seed, numRuns: scaled(150) });
});

it("with no gap or arrow, a run fails if any drawn bit differs after the first change", async () => {
  const check = checker();
  const trials = arbitrary((dice) => ({ picture: randomPicture(dice, false), choice: dice.between(0, 999) }));
  const property = fc.asyncProperty(trials, async ({ picture, choice }) => {
    const rows = picture.signal.slice(1).map(drawnValues);
    const bits = rows.flatMap((row, lane) =>
      row.flatMap((value, cycle) => (cycle > 1 && value < 2 ? { lane, cycle } : [])),
    );
    const { lane, cycle } = bits[choice % bits.length];
    rows[lane][cycle] ^= 1;
    expect((await check(picture, rows)).failed).toBeGreaterThan(0);
  });
  await fc.assert(property, { seed, numRuns: scaled(150) });
});

it("with --loose, a run passes however long each of its cycles is drawn out, and the exact import fails it", async () => {
  const check = checker();
  const trials = arbitrary((dice) => ({
    picture: randomPicture(dice, false),
    waits: dice.times(12, () => dice.between(2, 4)),
  }));
  const property = fc.asyncProperty(trials, async ({ picture, waits }) => {
    const rows = picture.signal
      .slice(1)
      .map((lane) =>
        drawnValues(lane).flatMap((value, cycle, row) => Array(cycle < row.length - 1 ? waits[cycle] : 1).fill(value)),
      );
    expect(await check(picture, rows, { loose: true })).toMatchObject({ passed: 1, failed: 0 });
    expect((await check(picture, rows)).failed).toBeGreaterThan(0);
  });
  await fc.assert(property, { seed, numRuns: scaled(100) });
});
