// One result on the page: its failures beside the diagram, its coverage or the parts of its proof, and its signals.
import { counted, formatTime } from "../base/index.js";
import type { Coverage, Failure, Latency } from "../check/index.js";
import type { ProofPart } from "../prove/index.js";
import { type Content, markup } from "./markup.js";
import { paint } from "./picture.js";
import { diagramScene, failureScene, type Scene } from "./scene.js";
import { type Entry, type Outcome, remarksOf, unlisted, waiverText } from "./summary.js";
import { leadUpTable } from "./transactions-page.js";
import { failureFacts, failureText, ruleText, WAIVER_LEAD, waiverLines } from "./wording.js";

const MOST_LISTED = 100;
const MOST_BARS = 16;
const MOST_ORDERS = 8;

type Bar = Latency["buckets"][number];

/** Equal bins from the lower bound to the upper, so that empty ones show which allowed delays were never seen. */
function barsOf({ buckets, lower, upper }: Latency): Bar[] {
  const first = Math.min(lower ?? Infinity, buckets[0].least);
  const seen = buckets[buckets.length - 1].most;
  const last = upper === undefined || upper - first > MOST_BARS * (seen - first + 1) ? seen : Math.max(upper, seen);
  const size = Math.ceil((last - first + 1) / MOST_BARS);
  const bars: Bar[] = [];
  for (let least = first, next = 0; least <= last && bars.length < MOST_BARS; ) {
    let [most, count] = [Math.min(least + size - 1, last), 0];
    // A bucket cannot be split, so the bar that it starts in takes all of it.
    for (; next < buckets.length && buckets[next].least <= most; next++) {
      most = Math.max(most, buckets[next].most);
      count += buckets[next].count;
    }
    bars.push({ least, most, count });
    least = most + 1;
  }
  // A far upper bound would squeeze all that was seen into one bar.
  if (upper !== undefined && upper > last) bars.push({ least: last + 1, most: upper, count: 0 });
  return bars;
}

function histogram(latency: Latency, show: (amount: number) => string, unit: string): Content {
  const { from, to, bounds = "", buckets } = latency;
  const heading = markup`<code>${from} → ${to} ${bounds}</code>`;
  if (buckets.length === 0) return markup`<figure><figcaption>${heading}<br>never completed</figcaption></figure>`;
  const range = (least: number, most: number): string =>
    least === most ? show(least) : `${show(least)} to ${show(most)}`;
  const bars = barsOf(latency);
  const tallest = Math.max(...bars.map(({ count }) => count));
  const rows = bars.map(({ least, most, count }, index) => {
    const atLower = index === 0 && latency.lower !== undefined;
    const atUpper = index === bars.length - 1 && latency.upper !== undefined;
    const bound = atLower && atUpper ? "bounds" : atLower ? "lower bound" : atUpper ? "upper bound" : "";
    const meter = markup`<div class="bar"><div style="width:${Math.ceil((100 * count) / tallest)}%"></div></div>`;
    return markup`<tr><th>${range(least, most)}<td>${meter}<td class="number">${count}<td class="soft">${bound}`;
  });
  const seen = range(buckets[0].least, buckets[buckets.length - 1].most);
  return markup`<figure><figcaption>${heading}<br>took ${seen} ${unit && (seen === "1" ? unit : `${unit}s`)}</figcaption><table class="histogram">${rows}</table></figure>`;
}

function ordersTable(orders: Coverage["orders"]): Content {
  const rows = orders
    .slice(0, MOST_ORDERS)
    .map(({ order, count }) => markup`<tr><td class="number">${count} ×<td><code>${order}</code>`);
  const more = orders.length > MOST_ORDERS && markup`<tr><td><td class="soft">and ${orders.length - MOST_ORDERS} more`;
  return markup`<figure><figcaption>${counted(orders.length, "order")} of labels seen</figcaption><table class="histogram">${rows}${more}</table></figure>`;
}

/** What the passing transactions did: a histogram for each dependency, and the orders of their labels. */
function coverageHtml({ latencies, orders }: Coverage, unit: "cycle" | "tick" | "time", timescale?: string): Content {
  const show = (amount: number): string =>
    unit === "time" ? formatTime(BigInt(Math.round(amount)).toString(), timescale) : String(amount);
  const figures = [
    ...latencies.map((latency) => histogram(latency, show, unit === "time" ? "" : unit)),
    ...(orders.some(({ order }) => order !== "start") ? [ordersTable(orders)] : []),
  ];
  return figures.length > 0 && markup`<h4>Coverage of the passing transactions</h4><div class="row">${figures}</div>`;
}

function proofPartsHtml(parts: readonly ProofPart[]): Content {
  const failingFirst = parts.toSorted((a, b) => Number(b.verdict === "fail") - Number(a.verdict === "fail"));
  const rows = failingFirst.map(({ name, verdict, engine, seconds, size, depth, note }) => {
    const numbers = [seconds.toFixed(2), size.stateBits, size.gates, depth].map(
      (value) => markup`<td class="number">${value}`,
    );
    const colour = verdict === "proved" ? "pass" : verdict;
    return markup`<tr><td><code>${name}</code><td><span class="badge ${colour}">${verdict}</span><td>${engine}${numbers}<td>${note}`;
  });
  const numbers = ["seconds", "state bits", "gates", "steps"].map((name) => markup`<th class="number">${name}`);
  return markup`<h4>Parts</h4><table><tr><th>part<th>verdict<th>engine${numbers}<th>${rows}</table>`;
}

export function badge(outcome: Outcome, command: "check" | "prove"): Content {
  return markup`<span class="badge ${outcome}">${outcome === "pass" && command === "prove" ? "proved" : outcome}</span>`;
}

function figure(caption: string, scene: Scene): Content {
  const { width, height, body } = paint(scene);
  return markup`<figure><figcaption>${caption}</figcaption><div class="picture"><svg class="rtd" role="img" aria-label="${scene.description}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">${body}</svg></div></figure>`;
}

function diagramFigure({ drawing }: Entry, part?: Failure["part"]): Content {
  return drawing && figure(part ? `The diagram, with ${part.name} marked` : "The diagram", diagramScene(drawing, part));
}

function failureHtml(failure: Failure, entry: Entry, pictured: boolean): Content {
  const { place, waveform, part } = failure;
  const [from, to] = [place.column - 1, place.column - 1 + place.length];
  const line = markup`${place.text.slice(0, from).trimStart()}<mark>${place.text.slice(from, to)}</mark>${place.text.slice(to)}`;
  const real =
    waveform && figure("What happened", failureScene(failure, waveform, entry.drawing, entry.result.timescale));
  return markup`<div class="failure"><p><b>${failureText(failure, entry.result)}</b><br><span class="soft">${[failure.kind, ...failureFacts(failure, entry.result)].join("; ")}</span></p>
${place.text !== "" && markup`<pre><span class="soft">${place.file}:${place.line}</span>  ${line}</pre>`}${pictured && markup`<div class="row">${diagramFigure(entry, part)}${real}</div>`}${pictured && leadUpTable(failure, entry.result.timescale)}</div>`;
}

function failuresHtml(entry: Entry): Content {
  const { failures } = entry.result;
  // One picture for each way of failing; the same fault again is a line of text.
  const ways = new Set<string>();
  const repeats: Failure[] = [];
  const shown = failures.map((failure) => {
    const way = `${failure.kind} ${failure.part?.name}`;
    if (ways.has(way)) return void repeats.push(failure);
    ways.add(way);
    return failureHtml(failure, entry, ways.size === 1 || failure.waveform !== undefined);
  });
  const items = repeats.slice(0, MOST_LISTED).map((failure) => markup`<li>${failureText(failure, entry.result)}`);
  const more = unlisted(entry) + repeats.length - items.length;
  const list = markup`<ul>${items}${more > 0 && markup`<li class="soft">and ${more} more`}</ul>`;
  return [
    shown,
    items.length + more > 0 && markup`<details><summary>${items.length + more} more failed</summary>${list}</details>`,
  ];
}

export function signalsHtml(signals: Readonly<Record<string, string>>): Content {
  const rows = Object.entries(signals).map(
    ([name, path]) => markup`<tr><td><code>${name}</code><td><code>${path}</code>`,
  );
  return markup`<details><summary>Signals</summary><table>${rows}</table></details>`;
}

function evidenceHtml({ result, drawing }: Entry): Content {
  if ("parts" in result) return proofPartsHtml(result.parts);
  if (!result.coverage || result.passed === 0) return undefined;
  const ticked = drawing?.conditions.some((condition) => condition.startsWith("tick "));
  return coverageHtml(
    result.coverage,
    drawing && !drawing.clock ? "time" : ticked ? "tick" : "cycle",
    result.timescale,
  );
}

function remarks(entry: Entry): Content {
  const { result, drawing } = entry;
  const statements = drawing ? [...drawing.conditions, ...drawing.waves.flatMap((wave) => wave.definition ?? [])] : [];
  const unchecked = "nonzeno" in result && result.nonzeno === "unchecked";
  return [
    result.rule && markup`<p>${ruleText(result)}</p>`,
    remarksOf(entry).map((remark) => markup`<p>${remark}</p>`),
    statements.length > 0 && markup`<p class="soft"><code>${statements.join("; ")}</code></p>`,
    waiverText(entry) && markup`<p><b>${waiverText(entry)}</b></p>`,
    unchecked && markup`<p><b>That time can always advance was not checked; stuck time meets any deadline.</b></p>`,
  ];
}

/** Everything about one result: its pictures, failures, coverage, signals and source, and what else its fault broke. */
export function fullBody(entry: Entry, sameFault: readonly Entry[] = []): Content {
  const { result, drawing } = entry;
  return [
    remarks(entry),
    result.failures.length > 0 ? failuresHtml(entry) : markup`<div class="row">${diagramFigure(entry)}</div>`,
    sameFault.map(
      (other) =>
        markup`<p>The same fault breaks <b>${other.name}</b> ${failureText(other.result.failures[0], other.result)}</p>`,
    ),
    entry.outcome === "fail" &&
      !("parts" in result) &&
      markup`<p class="soft">${WAIVER_LEAD}</p><pre class="waiver">${waiverLines([entry, ...sameFault].map((each) => each.result)).join("\n")}</pre>`,
    evidenceHtml(entry),
    signalsHtml(result.signals),
    drawing && markup`<details><summary>Source</summary><pre>${drawing.text}</pre></details>`,
  ];
}

/** For the results of a large report that get no pictures: only what went wrong. */
export function briefBody(entry: Entry): Content {
  const [first] = entry.result.failures;
  const text = first ? failureText(first, entry.result) : waiverText(entry);
  return text && markup`<p>${text}</p>`;
}
