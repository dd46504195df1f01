// Transactions on the page: each bus's time line and latencies, and the table of those that led to a failure.
import { counted, formatTime, sum } from "../base/index.js";
import type { BusTraffic, CheckReport, Failure, TransactionRecord } from "../check/index.js";
import { type Content, Markup, markup } from "./markup.js";
import { cellsOf, columnsFor } from "./transactions-terminal.js";

/** Beyond this many buses, those with a failure and then the busiest are drawn. */
const MOST_BUSES = 48;
const OPEN_BUSES = 4;
const MOST_LANES = 8;
const MOST_MARKS = 20;
const KIND_COLOURS = 4;

const [WIDTH, LEFT, RIGHT, TOP, AXIS] = [1000, 64, 30, 14, 20];
const [LANE, DENSITY_HEIGHT] = [17, 70];
const [PLOT_WIDTH, PLOT_HEIGHT, PLOT_LEFT] = [440, 96, 52];
const CHARACTER = 6.2;

export const TRAFFIC_STYLE = new Markup(`
.traffic{margin:6px 0;border:1px solid var(--rule);border-radius:6px} .traffic>summary{padding:6px 12px;background:var(--panel);border-radius:6px}
.traffic figure{margin-top:8px} .chart{display:block;width:100%;height:auto;font:10px ui-monospace,Menlo,Consolas,"DejaVu Sans Mono",monospace}
.chart text{fill:var(--soft)} .chart line{stroke:var(--rule)} .chart .inside{fill:#fff;pointer-events:none}
.kind0{fill:#2f6fd0;color:#2f6fd0} .kind1{fill:#0e8a74;color:#0e8a74} .kind2{fill:#8a55d6;color:#8a55d6} .kind3{fill:#a86a00;color:#a86a00}
.chart .cut{opacity:.4} .chart .mark{stroke:var(--fail);stroke-dasharray:3 2} .chart .marked{fill:var(--fail)}
.lead-up{margin:8px 0} .lead-up td{font:12.5px/1.5 ui-monospace,Menlo,Consolas,"DejaVu Sans Mono",monospace} .lead-up .request{background:var(--mark)}
`);

/** The transactions before a failure, and last the one that led to it. */
export function leadUpTable({ request, before = [] }: Failure, timescale: string | undefined): Content {
  const records = [...before, ...(request ? [request] : [])].sort((a, b) => Number(a.start) - Number(b.start));
  if (records.length === 0) return undefined;
  const rows = records.map((record) => cellsOf(record, timescale));
  const columns = columnsFor(rows);
  const lines = rows.map(
    (cells, index) =>
      markup`<tr class="${records[index] === request && "request"}">${columns.map((column) => markup`<td>${cells[column]}`)}`,
  );
  const caption = `The transactions that led to it${columns.includes("bus") ? "" : `, on ${records[0].bus}`}`;
  return markup`<figure class="lead-up"><figcaption>${caption}</figcaption><table><tr>${columns.map((column) => markup`<th>${column}`)}${lines}</table></figure>`;
}

const fixed = (value: number): string => String(Math.round(value * 10) / 10);

/** Round values between two others, about `count` of them. */
function ticksBetween(from: number, to: number, count: number): number[] {
  const rough = Math.max(1, (to - from) / count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.max(0, Math.floor(to / step) - first + 1) }, (_, index) => (first + index) * step);
}

const timeText = (ticks: number, { timescale }: BusTraffic): string =>
  formatTime(BigInt(Math.round(ticks)).toString(), timescale);

function chart(caption: Content, label: string, width: number, height: number, body: Content): Content {
  return markup`<figure style="width:${width}px"><figcaption>${caption}</figcaption><svg class="chart" role="img" aria-label="${label}" viewBox="0 0 ${width} ${height}">${body}</svg></figure>`;
}

/** A stretch of time across the page. */
class TimeAxis {
  constructor(
    private readonly from: number,
    private readonly to: number,
    private readonly traffic: BusTraffic,
  ) {}

  x(time: number): number {
    return LEFT + ((time - this.from) / Math.max(1, this.to - this.from)) * (WIDTH - LEFT - RIGHT);
  }

  grid(bottom: number): Content {
    return ticksBetween(this.from, this.to, 8).map((time) => {
      const x = fixed(this.x(time));
      return markup`<line x1="${x}" x2="${x}" y1="${TOP}" y2="${bottom + 4}"/><text x="${x}" y="${bottom + 15}" text-anchor="middle">${timeText(time, this.traffic)}</text>`;
    });
  }

  marks(failures: readonly number[], bottom: number): Content {
    return failures
      .filter((time) => time >= this.from && time <= this.to)
      .map((time, index) => {
        const x = fixed(this.x(time));
        const label =
          index === 0 && markup`<text class="marked" x="${x}" y="${TOP - 4}" text-anchor="middle">failure</text>`;
        return markup`<line class="mark" x1="${x}" x2="${x}" y1="${TOP}" y2="${bottom}"/>${label}`;
      });
  }
}

const colourOf = (index: number): string => `kind${index % KIND_COLOURS}`;

function legend({ kinds }: BusTraffic): Content {
  return kinds.map(({ kind }, index) => markup` <span class="${colourOf(index)}">■</span> ${kind}`);
}

/** Each transaction as a bar from its first offer to its end, in a lane of its own where it overlaps another. */
function barsChart(traffic: BusTraffic, failures: readonly number[]): Content {
  const { first, count, timescale } = traffic;
  const isAll = first.length === count;
  const [from, last] = [
    Math.min(...first.map(({ start }) => Number(start))),
    Math.max(...first.map(({ start, end }) => Number(end ?? start))),
  ];
  const to = isAll ? Math.max(last, Number(traffic.to), ...failures) : last;
  const axis = new TimeAxis(isAll ? Math.min(from, ...failures) : from, to, traffic);
  let top = TOP + 2;
  const bars = traffic.kinds.map(({ kind }, index) => {
    const laneEnds: number[] = [];
    const own = first.filter((record) => record.kind === kind).sort((a, b) => Number(a.start) - Number(b.start));
    const bar = (record: TransactionRecord): Content => {
      const left = axis.x(Number(record.start));
      const width = Math.max(3, axis.x(Number(record.end ?? to)) - left);
      const free = laneEnds.findIndex((end) => end < left);
      const lane = free >= 0 ? free : Math.min(laneEnds.length, MOST_LANES - 1);
      laneEnds[lane] = left + width;
      const cells = cellsOf(record, timescale);
      const told = columnsFor([cells]).map((column) => `${column} ${cells[column]}`);
      const label = record.address ?? record.data?.[0] ?? "";
      const y = top + lane * LANE;
      const text =
        label.length * CHARACTER + 4 < width &&
        markup`<text class="inside" x="${fixed(left + 3)}" y="${y + 11}">${label}</text>`;
      const isCut = record.aborted || record.end === undefined;
      return markup`<rect class="${colourOf(index)}${isCut && " cut"}" x="${fixed(left)}" y="${y}" width="${fixed(width)}" height="${LANE - 2}" rx="2"><title>${told.join("\n")}</title></rect>${text}`;
    };
    const drawn = [own.length > 0 && markup`<text x="0" y="${top + 11}">${kind.slice(0, 9)}</text>`, own.map(bar)];
    top += laneEnds.length * LANE + (own.length > 0 ? 4 : 0);
    return drawn;
  });
  const caption = isAll
    ? "Each transaction, from its first offer to its end"
    : `The first ${first.length}, each from its first offer to its end`;
  return chart(caption, `a time line of ${traffic.bus}`, WIDTH, top + AXIS, [
    axis.grid(top),
    bars,
    axis.marks(failures, top),
  ]);
}

/** The whole run, as the number of transactions that ended in each slice of it. */
function densityChart(traffic: BusTraffic, failures: readonly number[]): Content {
  const { kinds } = traffic;
  const [from, to] = [Number(traffic.from), Number(traffic.to)];
  const axis = new TimeAxis(Math.min(from, ...failures), Math.max(to, ...failures), traffic);
  const slices = kinds[0].slices.length;
  const reach = (kindCount: number, slice: number): number =>
    sum(kinds.slice(0, kindCount).map((each) => each.slices[slice]));
  const tallest = Math.max(1, ...kinds[0].slices.map((_, slice) => reach(kinds.length, slice)));
  const bottom = TOP + DENSITY_HEIGHT;
  const areas = kinds.map((kind, index) => {
    const steps = kind.slices.map(
      (_, slice) =>
        `V${fixed(bottom - (DENSITY_HEIGHT * reach(index + 1, slice)) / tallest)}H${fixed(axis.x(from + ((slice + 1) * (to - from)) / slices))}`,
    );
    return markup`<path class="${colourOf(index)}" d="M${fixed(axis.x(from))} ${bottom}${steps.join("")}V${bottom}Z"/>`;
  });
  const scale = markup`<text x="${LEFT - 6}" y="${TOP + 8}" text-anchor="end">${tallest}</text><text x="${LEFT - 6}" y="${bottom}" text-anchor="end">0</text>`;
  const caption = markup`The whole run: how many ended in each ${timeText((to - from) / slices, traffic)} ${legend(traffic)}`;
  return chart(caption, `the traffic of ${traffic.bus}`, WIDTH, bottom + AXIS, [
    axis.grid(bottom),
    areas.reverse(),
    scale,
    axis.marks(failures, bottom),
  ]);
}

function latencyChart(traffic: BusTraffic, { kind, latencies }: BusTraffic["kinds"][number], index: number): Content {
  if (latencies.length === 0) return undefined;
  const show = (value: number): string => (traffic.unit === "cycles" ? String(value) : timeText(value, traffic));
  const range = (least: number, most: number): string =>
    least === most ? show(least) : `${show(least)} to ${show(most)}`;
  const [least, most] = [latencies[0].least, latencies[latencies.length - 1].most];
  const span = Math.max(8, most * 1.05 + 1);
  const x = (value: number): number => PLOT_LEFT + ((value + 0.5) / span) * (PLOT_WIDTH - PLOT_LEFT - 20);
  const tallest = Math.max(...latencies.map(({ count }) => count));
  const bottom = 6 + PLOT_HEIGHT;
  const bars = latencies.map((bucket) => {
    const height = Math.max(1.5, (PLOT_HEIGHT * bucket.count) / tallest);
    const [left, right] = [x(bucket.least - 0.45), x(bucket.most + 0.45)];
    return markup`<rect class="${colourOf(index)}" x="${fixed(left)}" y="${fixed(bottom - height)}" width="${fixed(Math.max(2, right - left))}" height="${fixed(height)}"><title>${range(bucket.least, bucket.most)}: ${bucket.count}</title></rect>`;
  });
  const labels = ticksBetween(0, span - 1, traffic.unit === "cycles" ? 8 : 4).map(
    (value) => markup`<text x="${fixed(x(value))}" y="${bottom + 13}" text-anchor="middle">${show(value)}</text>`,
  );
  const frame = markup`<line x1="${PLOT_LEFT}" x2="${PLOT_WIDTH - 10}" y1="${bottom}" y2="${bottom}"/><text x="${PLOT_LEFT - 6}" y="14" text-anchor="end">${tallest}</text><text x="${PLOT_LEFT - 6}" y="${bottom}" text-anchor="end">0</text>`;
  const caption = `Latency of each ${kind}: ${range(least, most)}${traffic.unit === "cycles" ? (most === 1 ? " cycle" : " cycles") : ""}`;
  return chart(caption, caption, PLOT_WIDTH, bottom + AXIS, [frame, bars, labels]);
}

/** The times at which a rule, a flow or a memory failed on the bus. */
function failuresOn({ trace, bus }: BusTraffic, results: CheckReport["results"]): number[] {
  const isOn = (name = ""): boolean => name === bus || name.split(/[=@]/).includes(bus);
  const times = results
    .filter((result) => result.trace === trace && isOn(result.bus))
    .flatMap(({ failures }) => failures.map(({ time }) => Number(time)));
  return [...new Set(times)].sort((a, b) => a - b).slice(0, MOST_MARKS);
}

/** Empty unless the report has `traffic`. */
export function trafficSection({ traffic = [], results }: Pick<CheckReport, "traffic" | "results">): Content {
  const failing = results.filter(({ failures }) => failures.length > 0);
  const busy = traffic.filter(({ count }) => count > 0).map((bus) => ({ bus, failures: failuresOn(bus, failing) }));
  if (busy.length === 0) return undefined;
  const isCrowded = busy.length > MOST_BUSES;
  busy.sort(
    (a, b) =>
      Math.sign(b.failures.length) - Math.sign(a.failures.length) || (isCrowded ? b.bus.count - a.bus.count : 0),
  );
  const hasManyDumps = new Set(traffic.map(({ trace }) => trace)).size > 1;
  const panels = busy.slice(0, MOST_BUSES).map(({ bus, failures }, index) => {
    const about = `${bus.protocol}, ${counted(bus.count, "transaction")}${hasManyDumps ? `, in ${bus.trace}` : ""}`;
    const plots = bus.kinds.map((kind, place) => latencyChart(bus, kind, place));
    return markup`<details class="traffic"${index < OPEN_BUSES && markup` open`}><summary><b>${bus.bus}</b> <span class="soft">${about}</span></summary><div class="body">
${bus.count > bus.first.length && densityChart(bus, failures)}${barsChart(bus, failures)}<div class="row">${plots}</div></div></details>`;
  });
  const more =
    isCrowded &&
    markup`<p class="soft">and ${busy.length - MOST_BUSES} more buses, which <code>rtd log --stats</code> counts</p>`;
  return markup`<h2>Transactions</h2>${panels}${more}`;
}
