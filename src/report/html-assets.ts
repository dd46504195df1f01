// The page's style sheet and its one script.
import { createRequire } from "node:module";
import { prebuilt } from "../base/index.js";
import { Markup } from "./markup.js";

export const PAGE_STYLE = new Markup(`
:root{color-scheme:light dark;--paper:#fff;--panel:#f6f8fa;--ink:#1f2328;--soft:#59636e;--rule:#d1d9e0;--bar:#2f7fe0;
--fail:#c81e2b;--pass:#1a7f37;--unknown:#8f5f00;--waived:#7a45d6;--mark:#ffe3e3}
@media (prefers-color-scheme:dark){:root{--paper:#0d1117;--panel:#161c24;--ink:#e6edf3;--soft:#9fa8b2;--rule:#343b44;
--fail:#ff7b72;--pass:#4cc561;--unknown:#e0ab3c;--waived:#bd93ff;--mark:#4a1a1e}}
body{max-width:1400px;margin:0 auto;padding:16px 24px 48px;font:14px/1.5 system-ui,sans-serif;background:var(--paper);color:var(--ink);overflow-wrap:anywhere}
h1{font-size:24px;margin:8px 0} h2{font-size:18px;margin:28px 0 8px} h4{margin:16px 0 4px} p,ul{margin:8px 0}
code,pre{font:12.5px/1.5 ui-monospace,Menlo,Consolas,"DejaVu Sans Mono",monospace}
pre{margin:8px 0;padding:6px 10px;background:var(--panel);border-radius:6px;white-space:pre-wrap}
.waiver{user-select:all} mark{background:var(--mark);color:var(--fail);font-weight:bold} a{color:inherit} [hidden]{display:none!important}
table{border-collapse:collapse} th{text-align:left;font-weight:normal;color:var(--soft)}
td,th{padding:3px 16px 3px 0;vertical-align:baseline;border-bottom:1px solid var(--rule)}
.number{text-align:right;font-variant-numeric:tabular-nums;white-space:nowrap} .soft,figcaption{color:var(--soft)}
.badge{display:inline-block;min-width:4.2em;padding:0 .5em;border:1px solid;border-radius:1em;font-size:.86em;font-weight:bold;text-align:center;white-space:nowrap}
.badge.fail,.badge.error,.errors{color:var(--fail)} .badge.pass,.badge.proved{color:var(--pass)} .badge.unknown,.badge.advice{color:var(--unknown)}
.badge.waived{color:var(--waived)} .badge.vacuous{color:var(--soft)}
summary{cursor:pointer} .result{margin:6px 0;border:1px solid var(--rule);border-radius:6px}
.result>summary,div.result{padding:6px 12px;background:var(--panel);border-radius:6px} div.result{padding-left:26px}
.body{padding:4px 16px 12px} .body details{margin-top:6px} .failure{margin:12px 0;padding-left:12px;border-left:3px solid var(--fail)}
.row{display:flex;flex-wrap:wrap;gap:8px 32px;align-items:flex-start} figure{margin:0;max-width:100%}
.picture{overflow-x:auto} .picture svg{display:block} .definitions{position:absolute}
.histogram td,.histogram th{border:0;padding:0 8px 0 0;font-size:12px;line-height:16px} .histogram th{text-align:right}
.bar{width:140px;height:10px;background:var(--panel)} .bar div{height:100%;background:var(--bar)}
#filter{display:flex;flex-wrap:wrap;gap:8px 16px;align-items:center;margin:8px 0}
input[type=search],button{font:inherit;padding:4px 10px} input[type=search]{background:var(--paper);color:var(--ink);border:1px solid var(--rule);border-radius:6px;width:22em;max-width:100%}
`);

/** The page reads well without this script, which some CI servers block. It only narrows the list of results. */
export const PAGE_SCRIPT = new Markup(`
const filter = document.getElementById("filter");
const more = document.getElementById("more");
const search = filter.querySelector("[type=search]");
const results = [...document.querySelectorAll(".result")].map((element) => ({
  element,
  words: (element.querySelector("summary") ?? element).textContent.toLowerCase(),
}));
const BATCH = 200;
let limit = BATCH;
function update() {
  const outcomes = [...filter.querySelectorAll(":checked")].map((box) => box.value);
  const wanted = search.value.toLowerCase().split(" ");
  let matches = 0;
  for (const { element, words } of results) {
    const match = outcomes.includes(element.dataset.outcome) && wanted.every((word) => words.includes(word));
    const hidden = !match || ++matches > limit;
    if (element.hidden !== hidden) element.hidden = hidden;
  }
  more.hidden = matches <= limit;
  filter.querySelector("output").textContent = "showing " + Math.min(matches, limit) + " of " + matches;
}
filter.oninput = () => { limit = BATCH; update(); };
more.onclick = () => { limit += BATCH; update(); };
for (const link of document.querySelectorAll("a[href^='#']")) {
  link.onclick = () => {
    const target = document.getElementById(link.hash.slice(1));
    target.hidden = false;
    target.open = true;
  };
}
filter.hidden = false;
update();
`);

/** By which the page's policy lets that script run. `node:crypto` is slow to load, so the build works it out. */
export function scriptHash(): string {
  const hash = (): [string] => {
    const { createHash }: typeof import("node:crypto") = createRequire(import.meta.url)("node:crypto");
    return [createHash("sha256").update(PAGE_SCRIPT.text).digest("base64")];
  };
  return prebuilt("page-script", PAGE_SCRIPT.text, hash)[0];
}
