// Opens pages and parses XML in Chromium.
import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { findProgram } from "../../src/base/index.js";

let launching: ReturnType<typeof chromium.launch> | undefined;
afterAll(async () => (await launching)?.close());

/** Opens a file in Chromium. The test fails if the page asks for anything else, or logs an error. */
export async function open(path, options = {}) {
  const executablePath = findProgram("chromium", "chromium-browser", "google-chrome");
  if (!executablePath) throw new Error("chromium is not on the PATH");
  launching ??= chromium.launch({ executablePath });
  const page = await (await launching).newPage({ viewport: { width: 1400, height: 900 }, offline: true, ...options });
  const url = pathToFileURL(path).href;
  const faults = [];
  page.on("request", (request) => request.url() !== url && faults.push(request.url()));
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** The texts in a page's pictures that overlap another, or stick out of their picture. */
export function misplacedTexts(page) {
  return page.evaluate(() =>
    [...document.querySelectorAll("svg[role=img]")].flatMap((svg) => {
      const frame = svg.getBoundingClientRect();
      const texts = [...svg.querySelectorAll("text")].map((text) => ({ text, box: text.getBoundingClientRect() }));
      const touch = (a, b) =>
        a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
      const outside = (box) =>
        box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom;
      return texts
        .filter(({ box }, n) => outside(box) || texts.slice(0, n).some((other) => touch(box, other.box)))
        .map(({ text }) => text.textContent);
    }),
  );
}

/** Chromium's own reading of an XML text, as nested `{tag, ...attributes, text, children}`. */
export async function parseXml(path) {
  writeFileSync(`${path}.html`, "<!doctype html>");
  return (await open(`${path}.html`)).evaluate(
    (xml) => {
      const parsed = new DOMParser().parseFromString(xml, "application/xml");
      if (parsed.querySelector("parsererror")) throw new Error(parsed.querySelector("parsererror").textContent);
      const tree = (element) => ({
        tag: element.tagName,
        ...Object.fromEntries([...element.attributes].map(({ name, value }) => [name, value])),
        text: element.textContent,
        children: [...element.children].map(tree),
      });
      return tree(parsed.documentElement);
    },
    readFileSync(path, "utf8"),
  );
}
