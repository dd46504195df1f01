// A diagram that is rendered as WaveDrom and imported again means what it meant.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import wavedrom from "wavedrom";
import { parseDiagrams } from "../../src/diagram/index.js";
import { importWaveDrom, WaveDromWriter } from "../../src/wavedrom/index.js";
import { cases, scaled, seed } from "../reference/cases.js";
import { printDiagram } from "../reference/print.js";
import { root } from "../support/run.js";
import { toWaveDrom } from "./pictures.js";

/** A diagram without its places and spellings. */
function meaning(diagram) {
  const level = ({ kind, name, value }) =>
    kind === "number" ? `${value.value} ${value.unknown}` : `${kind} ${name} ${withoutPlaces(value)}`;
  const { name, place, text, quotations, written, signals, waves, dependencies, ...rest } = diagram;
  const withoutPlaces = (value) =>
    JSON.stringify(value, (key, inner) => {
      if (key === "place" || key === "text") return undefined;
      return inner instanceof Map ? [...inner].sort() : typeof inner === "bigint" ? String(inner) : inner;
    });
  return {
    rest: withoutPlaces(rest),
    signals: [...signals.keys()].sort(),
    name: name.replace(/\[(\d+)\]/, "_$1"),
    written: diagram.name.match(/\d\]?$/) ? undefined : written,
    waves: waves.map(({ name, keyword, value, points }) => [
      diagram.name.match(/\d\]?$/) ? undefined : name,
      keyword,
      withoutPlaces(value),
      points.map((p) => [p.label, level(p.level)]),
    ]),
    dependencies: dependencies.map(({ from, to, bounds }) => [
      from,
      to,
      bounds?.lower,
      bounds?.upper,
      bounds?.upperOpen,
      withoutPlaces(bounds?.computed),
    ]),
  };
}

function expectRoundTrips(text, params = {}) {
  const writer = new WaveDromWriter(text, params);
  for (const diagram of parseDiagrams(text, { params }).diagrams) {
    const { text: back, notes } = importWaveDrom(writer.write(diagram));
    expect(notes).toEqual([]);
    expect(meaning(parseDiagrams(back).diagrams[0])).toEqual(meaning(diagram));
  }
}

it.each([false, true])("render and then import gives back any diagram (forms: %s)", (forms) => {
  const property = fc.property(cases({ forms }), ({ diagram }) => expectRoundTrips(printDiagram(diagram)));
  fc.assert(property, { seed, numRuns: scaled(150) });
});

const bundled = readdirSync(join(root, "diagrams"), { recursive: true }).filter((name) => name.endsWith(".rtd"));
it.each(bundled)("render and then import gives back each diagram of %s", (name) => {
  expectRoundTrips(readFileSync(join(root, "diagrams", name), "utf8"));
});

it("keeps odd names, strings, params that were set, and more labels than letters", () => {
  const points = Array.from({ length: 80 }, (_, n) => `${(n + 1) % 2}@l${n}`).join(" ");
  const text = `param TOP = 3; param N = off
    diagram d { clock posedge \\c<b>k ; wave \\a<i>"' : 0 ${points}; wave s : "<b>" "x y"@l5; wave t : TOP (N + 1)@l9; l0 -> l79 [N, 1000] }`;
  expectRoundTrips(text, { TOP: "9", N: "100" });
});

it("gives back each diagram of a for, with its variables", () => {
  expectRoundTrips(`param N = 2; param SLACK = 1
    diagram d for i in 0..N { clock posedge c; take $n = len; take $m = lane[i].len; never bad[i]; wave a[i] : 0 1@x; start -> x [$n, $m + SLACK + i] }`);
});

it("takes edits to the rendered picture", () => {
  const json = toWaveDrom(readFileSync(join(root, "diagrams", "handshake.rtd"), "utf8"));
  expect(importWaveDrom(json.replace("[1, 8]", "at most 4 cycles")).text).toContain("request -> answer [1, 4]");
  expect(() => importWaveDrom(json.replace("a~>b", "b~>a"))).toThrow(/no well-formed diagram: the labels form a cycle/);
});

it("WaveDrom itself draws every arrow of the JSON, from left to right", () => {
  const property = fc.property(cases(), ({ diagram }) => {
    const source = JSON.parse(toWaveDrom(printDiagram(diagram)));
    const svg = wavedrom.onml.stringify(wavedrom.renderAny(0, source, wavedrom.waveSkin, true));
    const reaches = [...svg.matchAll(/id="gmark_[^"]*" d="M [^c]*c [^"]* (-?[\d.]+), -?[\d.]+" style/g)];
    expect(reaches.length).toBe(diagram.dependencies.length);
    for (const [, dx] of reaches) expect(Number(dx)).toBeGreaterThanOrEqual(0);
  });
  fc.assert(property, { seed, numRuns: scaled(50) });
});
