import type { CheckReport } from "../../check/index.js";
import { progressLine } from "../progress-line.js";
import { type FarmReport, joinReports, listed } from "./join.js";

/** Takes the dumps' reports in any order, and joins them in the order of the dumps. */
export class Tally {
  private readonly reports = new Map<number, CheckReport>();
  private readonly progress = progressLine();
  private failed = 0;

  constructor(
    readonly dumps: readonly string[],
    private readonly failFast: boolean,
  ) {}

  get isComplete(): boolean {
    return this.reports.size === this.dumps.length;
  }

  /** Whether to check no more dumps. */
  get isOver(): boolean {
    return this.isComplete || (this.failFast && this.failed > 0);
  }

  has(index: number): boolean {
    return this.reports.has(index);
  }

  add(index: number, report: CheckReport): void {
    this.reports.set(index, report);
    if (report.verdict === "fail") this.failed++;
    this.showProgress();
  }

  showProgress(detail = ""): void {
    this.progress.show(`checked ${this.reports.size} of ${this.dumps.length} dumps, ${this.failed} failed${detail}`);
  }

  clearProgress(): void {
    this.progress.clear();
  }

  join(): FarmReport {
    return joinReports(this.dumps.map((path, index) => listed(path, this.reports.get(index))));
  }
}
