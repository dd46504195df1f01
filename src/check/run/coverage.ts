import type { Dependency } from "../../diagram/index.js";
import { LABEL_CELLS, type Layout } from "../code/layout.js";
import type { Cells } from "../code/program.js";
import type { Coverage, Latency } from "../results.js";
import { MILLIONTHS, ticksBetween } from "./times.js";

const MOST_BUCKETS = 48;
const MOST_ORDERS = 64;

/** Exact while there are few distinct values; after that, buckets widen by halves. */
class Histogram {
  private buckets = new Map<number, { least: number; most: number; count: number }>();
  private width = 0;

  add(value: number): void {
    this.merge(value, value, 1);
    while (this.buckets.size > MOST_BUCKETS) {
      const old = this.buckets;
      [this.width, this.buckets] = [Math.max(1, 2 * this.width), new Map()];
      for (const { least, most, count } of old.values()) this.merge(least, most, count);
    }
  }

  sorted(): Latency["buckets"] {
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

/** The latencies and orders of the transactions that pass. */
export class CoverageCollector {
  private readonly labels: readonly { readonly label: string; readonly cell: number }[];
  private readonly latencies: readonly { dependency: Dependency; from: number; to: number; histogram: Histogram }[];
  private readonly orders = new Map<string, number>();
  private readonly clocked: boolean;

  /** `tick` is the femtoseconds in one of the dump's ticks. */
  constructor(
    layout: Layout,
    private readonly tick: bigint,
  ) {
    const { diagram, transaction } = layout.automaton;
    this.clocked = diagram.clock !== undefined;
    this.labels = transaction.locators.map(({ label }, index) => ({
      label,
      cell: layout.labelsAt + LABEL_CELLS * index,
    }));
    const cellOf = (label: string): number => this.labels.find((entry) => entry.label === label)?.cell ?? 0;
    this.latencies = diagram.dependencies.map((dependency) => ({
      dependency,
      from: cellOf(dependency.from),
      to: cellOf(dependency.to),
      histogram: new Histogram(),
    }));
  }

  add(cells: Cells): void {
    if (this.labels.length === 1) return;
    const ticks = (from: number, to: number): number =>
      ticksBetween(cells[from + 1], cells[from + 2], cells[to + 1], cells[to + 2]);
    for (const { from, to, histogram } of this.latencies) {
      histogram.add(this.clocked ? cells[to] - cells[from] : Math.round(ticks(from, to) * MILLIONTHS) / MILLIONTHS);
    }
    const sorted = this.labels.toSorted((a, b) => ticks(b.cell, a.cell));
    let order = sorted[0].label;
    for (let index = 1; index < sorted.length; index++) {
      order += `${ticks(sorted[index - 1].cell, sorted[index].cell) === 0 ? " = " : " < "}${sorted[index].label}`;
    }
    if (!this.orders.has(order) && this.orders.size >= MOST_ORDERS) order = "other orders";
    this.orders.set(order, (this.orders.get(order) ?? 0) + 1);
  }

  coverage(): Coverage {
    const amount = (bound: bigint | undefined): number | undefined =>
      bound === undefined ? undefined : Number(bound) / (this.clocked ? 1 : Number(this.tick));
    return {
      latencies: this.latencies.map(({ dependency: { from, to, bounds }, histogram }) => ({
        from,
        to,
        bounds: bounds?.text,
        lower: amount(bounds?.lower),
        upper: amount(bounds?.upper),
        buckets: histogram.sorted(),
      })),
      orders: [...this.orders].map(([order, count]) => ({ order, count })).sort((a, b) => b.count - a.count),
    };
  }
}
