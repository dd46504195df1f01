import { counted, formatTime } from "../base/index.js";
import type { Coverage, Latency } from "../check/index.js";
import type { ProofPart } from "../prove/index.js";
import { type Content, markup } from "./markup.js";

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
export function coverageHtml(
  { latencies, orders }: Coverage,
  unit: "cycle" | "tick" | "time",
  timescale?: string,
): Content {
  const show = (amount: number): string =>
    unit === "time" ? formatTime(BigInt(Math.round(amount)).toString(), timescale) : String(amount);
  const figures = [
    ...latencies.map((latency) => histogram(latency, show, unit === "time" ? "" : unit)),
    ...(orders.some(({ order }) => order !== "start") ? [ordersTable(orders)] : []),
  ];
  return figures.length > 0 && markup`<h4>Coverage of the passing transactions</h4><div class="row">${figures}</div>`;
}

export function proofPartsHtml(parts: readonly ProofPart[]): Content {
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
