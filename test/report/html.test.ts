// The HTML report, as Chromium shows it.
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { htmlOf } from "../../src/report/index.js";
import { root, rtd, rtdJson, scratch } from "../support/run.js";
import { misplacedTexts, open } from "./browser.js";
import { HANDSHAKE, handshakeDump, ODD, project } from "./runs.js";

const texts = (scope, selector) => scope.locator(selector).allTextContents();
const rows = (scope) =>
  scope.locator("tr").evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent.trim())));
const figure = (page, caption) =>
  page.locator("figure", { has: page.locator("figcaption", { hasText: caption }) }).first();

async function pageOf(args, cwd, status, options = {}) {
  const path = join(scratch(), "page.html");
  expect(rtd([...args, "--html", path], { cwd }).status).toBe(status);
  return open(path, options);
}

describe("the page of a check", () => {
  it("sets the diagram beside the failing stretch, marks the broken part, and needs no script", async () => {
    const page = await pageOf(["check", "bus.rtd", "bad.vcd"], project(), 1, { javaScriptEnabled: false });
    expect(await page.title()).toBe("rtd check: fail");
    expect(await page.textContent("#headline")).toContain("1 violated. Transactions: 4 passed, 1 failed");
    expect(await page.textContent("mark")).toBe("request -> answer [1, 8]");
    const [diagram, real] = [figure(page, "The diagram"), figure(page, "What happened")];
    expect(await texts(diagram, ".broken text")).toEqual(["request", "answer", "[1, 8]"]);
    expect(await texts(real, ".broken text")).toEqual(["request", "[1, 8] no answer", "2.75 ns"]);
    const [left, right] = [await diagram.boundingBox(), await real.boundingBox()];
    expect([right.y, right.x > left.x + left.width]).toEqual([left.y, true]);
    expect(await page.textContent("#idle")).toBe("idle");
  });

  it("shows the latencies against their bounds, and the orders", async () => {
    const page = await pageOf(["check", "bus.rtd", "bad.vcd"], project(), 1);
    const histogram = await rows(figure(page, "request → answer [1, 8]"));
    expect(histogram.map(([delay, , count]) => `${delay}:${count}`).join(" ")).toBe("1:1 2:2 3:1 4:0 5:0 6:0 7:0 8:0");
    expect([histogram[0][3], histogram[7][3]]).toEqual(["lower bound", "upper bound"]);
    expect(await rows(figure(page, "order of labels"))).toEqual([
      ["4 ×", "start < request < answer < withdraw < idle"],
    ]);
    expect(await misplacedTexts(page)).toEqual([]);
  });

  it("gives an unclocked diagram's latencies as times, and marks the signals under a broken expression", async () => {
    const diagrams = `diagram wait { when rose(req); wave ack : 0 1@up; start -> up [0.1ns, 1us] }
      diagram calm { let both = req && ack; when req; wave overlap = both : 0 }`;
    const page = await pageOf(["check", "d.rtd", "good.vcd"], project({ "d.rtd": diagrams }), 1);
    const histogram = await rows(figure(page, "start → up"));
    expect(histogram.reduce((sum, [, , count]) => sum + Number(count), 0)).toBe(2);
    expect(histogram.at(-1)).toEqual([expect.stringMatching(/ to 1 us$/), "", "0", "upper bound"]);
    expect(await texts(figure(page, "What happened"), ".broken .end")).toEqual(["reqtb.req", "acktb.ack"]);
  });

  it("shows waived failures, unreadable dumps and the buses that were found", async () => {
    const waivers = [{ diagram: "handshake", reason: "slow on <purpose>" }];
    const cwd = project({
      "rtd.config.json": JSON.stringify({ diagrams: ["bus.rtd"], bindings: [{ protocols: ["handshake"] }], waivers }),
      "broken.vcd": "$scope module",
    });
    const page = await pageOf(["check", "bad.vcd", "broken.vcd"], cwd, 2);
    expect(await page.textContent(".errors")).toContain("broken.vcd");
    expect(await page.textContent("[data-outcome=waived]")).toContain("1 failure waived: slow on <purpose>");
    expect(await page.textContent(".bus")).toMatch(/^handshake at tb.* in bad\.vcd/);
  });

  it("keeps odd names as text", async () => {
    const name = `${ODD}\u0007.vcd`;
    const cwd = project({
      [name]: handshakeDump([12], ODD),
      "bus.rtd": HANDSHAKE.replace("reset", 'rule "</p><script>x()</script>"; reset'),
    });
    const page = await pageOf(["check", "bus.rtd", name], cwd, 1);
    expect(await page.textContent(".result summary")).toContain(`in ${ODD} · ${ODD}\\u0007.vcd`);
    expect(await page.textContent(".body p")).toBe("</p><script>x()</script>");
    expect([await page.locator("i").count(), await page.locator("script").count()]).toEqual([0, 1]);
  });

  it("stays small and can be searched with 10,000 results", async () => {
    const cwd = project();
    const { report } = rtdJson(["check", "bus.rtd", "bad.vcd", "--coverage"], { cwd });
    const results = Array.from({ length: 5000 }, (_, n) =>
      report.results.map((result) => ({ ...result, trace: `seed${n}.vcd` })),
    ).flat();
    const path = join(cwd, "big.html");
    writeFileSync(path, htmlOf({ ...report, results }));
    expect(statSync(path).size).toBeLessThan(8e6);

    const page = await open(path);
    const shown = page.locator(".result:not([hidden])");
    expect(await page.textContent("output")).toBe("showing 200 of 10000");
    await page.click("#more");
    expect(await shown.count()).toBe(400);
    await page.fill("[type=search]", "seed4321");
    expect(await shown.count()).toBe(2);
    await page.uncheck("[value=vacuous]");
    expect(await shown.textContent()).toContain("at 2.75 ns: answer must follow request");
    await page.click("#idle a");
    expect(await page.locator("[data-outcome=vacuous] svg").first().isVisible()).toBe(true);
  });
});

it("the page of a proof shows its assumptions, each part, and the counterexample", async () => {
  const cwd = project({
    "top.v": `module top (input clk, input rst, input go);
      reg req = 0, ack = 0;
      wire [7:0] data = 0;
      always @(posedge clk) req <= !rst && (req || go);
    endmodule`,
  });
  const page = await pageOf(["prove", join(root, "diagrams", "handshake.rtd"), "top.v", "--top", "top"], cwd, 1);
  expect(await page.title()).toBe("rtd prove: fail");
  expect(await page.textContent("h2:text('Assumptions') + ul")).toContain("rst");
  const parts = await rows(page.locator("h4:text('Parts') + table"));
  expect(parts.filter(([, verdict]) => verdict === "fail").map(([name]) => name)).toEqual(["request -> answer [1, 8]"]);
  expect(await texts(figure(page, "What happened"), ".broken text")).toContain("[1, 8] no answer");
});
