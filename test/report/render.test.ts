// Drawing diagrams: where labels stand, the SVG in a browser, and `rtd render`.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Schedule } from "../../src/base/index.js";
import { parseDiagrams, placeLabels } from "../../src/diagram/index.js";
import { drawingOf, svgOf } from "../../src/report/index.js";
import { cases, sampleCases, scaled, seed } from "../reference/cases.js";
import { printDiagram } from "../reference/print.js";
import { root, rtd, scratch } from "../support/run.js";
import { misplacedTexts, open } from "./browser.js";

const drawingsOf = (text) => parseDiagrams(text).diagrams.map(drawingOf);

it("a schedule takes just the bounds that some times can meet", () => {
  const event = fc.integer({ min: 0, max: 2 });
  const bound = fc.record({ from: event, to: event, lower: fc.integer({ min: 0, max: 2 }), slack: fc.nat(2) });
  const allTimes = Array.from({ length: 9 ** 3 }, (_, n) => [n % 9, Math.floor(n / 9) % 9, Math.floor(n / 81)]);
  const meets = (times, { from, to, lower, slack }) =>
    times[to] - times[from] >= lower && times[to] - times[from] <= lower + slack;
  const property = fc.property(fc.array(bound), (bounds) => {
    const schedule = new Schedule();
    let possible = allTimes;
    for (const each of bounds) {
      const left = possible.filter((times) => meets(times, each));
      const { from, to, lower, slack } = each;
      expect(schedule.tryBound(`${from}`, `${to}`, BigInt(lower), BigInt(lower + slack))).toBe(left.length > 0);
      if (left.length > 0) possible = left;
      expect(possible.map(String)).toContain(String(["0", "1", "2"].map((name) => schedule.timeOf(name))));
    }
  });
  fc.assert(property, { seed, numRuns: scaled(200) });
});

describe("the layout", () => {
  it("follows every wave and dependency, and draws exact delays to scale unless it marks a gap", () => {
    const property = fc.property(cases({ tick: false }), ({ diagram }) => {
      const [drawing] = drawingsOf(printDiagram(diagram));
      const { columnOf, gaps } = placeLabels(drawing);
      for (const { points } of drawing.waves) {
        const columns = points.map(({ label }) => columnOf.get(label));
        expect(columns).toEqual([...new Set(columns)].sort((a, b) => a - b));
      }
      for (const { from, to, bounds } of drawing.dependencies) {
        const [left, right] = [columnOf.get(from), columnOf.get(to)];
        expect(right - left).toBeGreaterThanOrEqual(bounds?.lower === "0" ? 0 : 1);
        if (!drawing.clock || !bounds || gaps.some((gap) => left <= gap && gap < right)) continue;
        expect(right - left).toBeGreaterThanOrEqual(Number(bounds.lower));
        expect(right - left).toBeLessThanOrEqual(Number(bounds.upper ?? Infinity));
      }
    });
    fc.assert(property, { seed, numRuns: scaled(300) });
  });

  it("takes an order that only the bounds imply, and stays small for a huge bound", () => {
    const [drawing] = drawingsOf(`diagram d { clock posedge c; wave a : 0 1@slow; wave b : 0 1@quick
      start -> slow [1000000]; start -> quick [1, 3] }`);
    const { columnOf, columns } = placeLabels(drawing);
    expect(columnOf.get("quick")).toBeLessThan(columnOf.get("slow"));
    expect(columns).toBeLessThan(8);
  });
});

describe("the SVG, in Chromium", () => {
  it("has no text that overlaps another or is cut off, for random and bundled diagrams", async () => {
    const files = readdirSync(join(root, "diagrams"), { recursive: true }).filter((name) => name.endsWith(".rtd"));
    const texts = [
      ...sampleCases(60).map(({ diagram }) => printDiagram(diagram)),
      ...files.map((name) => readFileSync(join(root, "diagrams", name), "utf8")),
    ];
    const path = join(scratch(), "all.svg");
    writeFileSync(path, svgOf(texts.flatMap(drawingsOf)));
    const page = await open(path);
    expect(await page.locator("text.title").count()).toBeGreaterThan(60);
    expect(await misplacedTexts(page)).toEqual([]);
  });

  it.each([
    ["light", "rgb(255, 255, 255)", "rgb(31, 35, 40)"],
    ["dark", "rgb(13, 17, 23)", "rgb(230, 237, 243)"],
  ])("shows the README's labels, arrows and bounds on its own paper, when %s", async (colorScheme, paper, ink) => {
    const page = await open(join(root, "docs", "handshake.svg"), { colorScheme });
    const fill = (selector) =>
      page
        .locator(selector)
        .first()
        .evaluate((element) => getComputedStyle(element).fill);
    expect([await fill("svg > rect"), await fill(".title")]).toEqual([paper, ink]);
    expect(await page.locator(".note").allTextContents()).toEqual([
      "start",
      "request",
      "answer",
      "withdraw",
      "idle",
      "[1, 8]",
      "[1, 2]",
    ]);
    expect(await page.locator(".arrow").count()).toBe(3);
  });

  it("keeps quotes, angle brackets and control characters as text", async () => {
    const cwd = scratch({
      "d.rtd": `diagram d { rule "</text><script>x()</script> \u0001 &amp;"; wave \\a<b>"&' : "<i>" 1 }`,
    });
    expect(rtd(["render", "d.rtd", "-o", "d.svg"], { cwd }).status).toBe(0);
    const page = await open(join(cwd, "d.svg"));
    expect(await page.locator("text").allTextContents()).toEqual(
      expect.arrayContaining(["</text><script>x()</script> \\u0001 &amp;", `a<b>"&'`, '"<i>"']),
    );
    expect(await page.locator("script, parsererror").count()).toBe(0);
  });
});

describe("rtd render", () => {
  const FILE =
    "param N = off\nclock posedge c\ndiagram one { wave a : 0 1 }\ndiagram two { wave b : 0 1 }\ndiagram three { wave b : 0 1@up; start -> up [N] }";

  it("gives docs/handshake.svg as it is; after a change, run `rtd render diagrams/handshake.rtd -o docs/handshake.svg`", () => {
    expect(rtd(["render", "diagrams/handshake.rtd"]).stdout).toBe(
      readFileSync(join(root, "docs", "handshake.svg"), "utf8"),
    );
  });

  it("writes a file a diagram into a folder, and says which are off", () => {
    const cwd = scratch({ "d.rtd": FILE });
    expect(rtd(["render", "d.rtd", "-o", "out/", "--format", "wavedrom"], { cwd }).stderr).toBe(
      "note: three is off until --param sets N\n",
    );
    expect(readdirSync(join(cwd, "out"))).toEqual(["one.json", "two.json"]);
    rtd(["render", "d.rtd", "--diagram", "three", "--param", "N=5", "-o", "three.json"], { cwd });
    expect(JSON.parse(readFileSync(join(cwd, "three.json"), "utf8")).edge).toEqual(["a~>b [5]"]);
  });

  it("draws a bundled protocol", () => {
    expect(rtd(["render", "--protocol", "apb"], { cwd: scratch() }).stdout).toMatch(/^<svg.*>penable</is);
  });

  it.each([
    [[], /give a \.rtd file/],
    [["d.rtd", "--format", "wavedrom"], /holds one diagram.*: one, two/],
    [["d.rtd", "--diagram", "tow"], /nearest are two/],
    [["d.rtd", "--diagram", "three"], /nothing to draw: three is off/],
    [["d.rtd", "--param", "M=1"], /--param M/],
    [["--protocol", "abp"], /apb/],
    [["d.rtd", "-o", "d.rtd"], /name of an input/],
    [["d.rtd", "-o", "d.png"], /draws SVG/],
  ])("refuses %j", (args, message) => {
    const cwd = scratch({ "d.rtd": FILE });
    expect(rtd(["render", ...args], { cwd })).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
    expect(readdirSync(cwd)).toEqual(["d.rtd"]);
  });
});
