// The latencies and the orders of the transactions that pass.
import { cached } from "../../base/index.js";
import type { Dependency } from "../../diagram/index.js";
import { COUNTED_LATENCIES, STAMP_DOUBLES } from "../kernel/layout.js";
import type { Coverage, Latency } from "../results.js";
import { MILLIONTHS, ticksBetween } from "./times.js";
import type { Cells } from "./transaction.js";

const MOST_BUCKETS = 48;
const MOST_ORDERS = 64;

/** Exact while there are few distinct values; after that, buckets widen by halves. */
class Histogram {
  private buckets = new Map<number, { least: number; most: number; count: number }>();
  private width = 0;

  /** Small whole numbers are counted here first, which is much faster. */
  private readonly small = new Float64Array(64);

  add(value: number, count = 1): void {
    if (value < this.small.length && value === (value | 0)) this.small[value] += count;
    else this.include(value, count);
  }

  private include(value: number, count: number): void {
    this.merge(value, value, count);
    while (this.buckets.size > MOST_BUCKETS) {
      const old = this.buckets;
      [this.width, this.buckets] = [Math.max(1, 2 * this.width), new Map()];
      for (const { least, most, count } of old.values()) this.merge(least, most, count);
    }
  }

  sorted(): Latency["buckets"] {
    for (const [value, count] of this.small.entries()) if (count > 0) this.include(value, count);
    this.small.fill(0);
    return [...this.buckets.values()].sort((a, b) => a.least - b.least);
  }

  private merge(least: number, most: number, count: number): void {
    const key = this.width === 0 ? least : Math.floor(least / this.width);
    const bucket = this.buckets.get(key);
    if (!bucket) return void this.buckets.set(key, { least, most, count });
    bucket.least = Math.min(bucket.least, least);
    bucket.most = Math.max(bucket.most, most);
    bucket.count += count;
  }
}

export class CoverageCollector {
  private readonly doubles: Float64Array;
  /** Each with the index of its stamp in `doubles`. */
  private readonly labels: { readonly label: string; readonly at: number }[];
  private readonly latencies: readonly { dependency: Dependency; from: number; to: number; histogram: Histogram }[];
  private readonly orders = new Map<string, { count: number }>();
  /** The order of the latest transaction, which most repeat: its labels, and which came with the one before. */
  private latest: { readonly ats: number[]; readonly ties: boolean[]; readonly tally: { count: number } } | undefined;
  /** The latencies that the kernel counts, until they are taken over. */
  private counted: Float64Array | undefined;
  private readonly countsSteps: boolean;
  /** The femtoseconds in one of the dump's ticks. */
  private readonly tick: number;

  constructor({ code, machine, base }: Cells) {
    const { diagram, transaction } = code.automaton;
    this.doubles = machine.doubles;
    this.tick = Number(machine.policy.tick);
    this.countsSteps = Boolean(diagram.clock || diagram.tick);
    const { latenciesAt } = code;
    if (latenciesAt) this.counted = new Float64Array(machine.doubles.buffer, base + latenciesAt, COUNTED_LATENCIES);
    const first = (base + code.stampsAt) >> 3;
    this.labels = transaction.locators.map(({ label }, index) => ({ label, at: first + STAMP_DOUBLES * index }));
    const stampOf = (label: string): number => this.labels.find((entry) => entry.label === label)?.at ?? 0;
    this.latencies = diagram.dependencies.map((dependency) => ({
      dependency,
      from: stampOf(dependency.from),
      to: stampOf(dependency.to),
      histogram: new Histogram(),
    }));
  }

  /** Counts the transaction in the cells. */
  add(): void {
    const { doubles, latencies } = this;
    for (let index = 0; index < latencies.length; index++) {
      const { from, to, histogram } = latencies[index];
      histogram.add(
        this.countsSteps ? doubles[to] - doubles[from] : Math.round(this.ticks(from, to) * MILLIONTHS) / MILLIONTHS,
      );
    }
    if (!this.latest || !this.repeats(this.latest.ats, this.latest.ties)) this.latest = this.order();
    this.latest.tally.count++;
  }

  /** Takes over what the kernel has counted. What it counts after this is left out. */
  close(): void {
    const [first, second] = this.labels;
    for (const [steps, count] of this.counted?.entries() ?? []) {
      if (count === 0) continue;
      for (const { from, to, histogram } of this.latencies) histogram.add(steps && Math.sign(to - from) * steps, count);
      cached(this.orders, `${first.label} ${steps > 0 ? "<" : "="} ${second.label}`, () => ({ count: 0 })).count +=
        count;
    }
    this.counted = undefined;
  }

  coverage(): Coverage {
    this.close();
    const amount = (bound: bigint | undefined): number | undefined =>
      bound === undefined ? undefined : Number(bound) / (this.countsSteps ? 1 : this.tick);
    return {
      latencies: this.latencies.map(({ dependency: { from, to, bounds }, histogram }) => ({
        from,
        to,
        bounds: bounds?.text,
        lower: amount(bounds?.lower),
        upper: amount(bounds?.upper),
        buckets: histogram.sorted(),
      })),
      orders: [...this.orders].map(([order, { count }]) => ({ order, count })).sort((a, b) => b.count - a.count),
    };
  }

  private ticks(from: number, to: number): number {
    const { doubles } = this;
    return ticksBetween(doubles[from + 1], doubles[from + 2], doubles[to + 1], doubles[to + 2]);
  }

  private repeats(ats: readonly number[], ties: readonly boolean[]): boolean {
    for (let index = 1; index < ats.length; index++) {
      const gap = this.ticks(ats[index - 1], ats[index]);
      if (ties[index] ? gap !== 0 : gap <= 0) return false;
    }
    return true;
  }

  private order(): NonNullable<CoverageCollector["latest"]> {
    const sorted = this.labels.toSorted((a, b) => this.ticks(b.at, a.at));
    const ties = sorted.map(({ at }, index) => index > 0 && this.ticks(sorted[index - 1].at, at) === 0);
    let order = sorted
      .map(({ label }, index) => (index === 0 ? label : `${ties[index] ? " = " : " < "}${label}`))
      .join("");
    if (!this.orders.has(order) && this.orders.size >= MOST_ORDERS) order = "other orders";
    return { ats: sorted.map(({ at }) => at), ties, tally: cached(this.orders, order, () => ({ count: 0 })) };
  }
}
