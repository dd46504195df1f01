// Joins the reports of dumps into the report of a whole run.
import type { ShardStamp } from "../base/index.js";
import type { CheckReport } from "../check/index.js";
import { overallVerdict } from "../check/index.js";

export interface DumpOutcome {
  readonly trace: string;
  /** `skipped` if `--fail-fast` ended the run first. */
  readonly verdict: CheckReport["verdict"] | "skipped";
}

/** The report of any number of dumps. */
export interface FarmReport extends CheckReport {
  /** Absent from the report of a lone dump. */
  readonly dumps?: readonly DumpOutcome[];
  readonly shard?: ShardStamp;
}

function emptyReport(): CheckReport {
  return { format: 1, verdict: "vacuous", results: [], buses: [], warnings: [], errors: [] };
}

export function unreadable(trace: string, message: string): CheckReport {
  return { ...emptyReport(), verdict: "error", errors: [{ trace, message }] };
}

/** Names a dump in its own report, so that one with no results does not vanish among the others. */
export function listed(trace: string, report: CheckReport | undefined): FarmReport {
  if (!report) return { ...emptyReport(), dumps: [{ trace, verdict: "skipped" }] };
  const { verdict, results } = report;
  const isIdle = results.every(({ passed, aborted, open }) => passed + aborted + open === 0);
  const idle =
    verdict === "vacuous"
      ? [{ trace, message: `no ${isIdle ? "diagram was triggered in" : "answer for"} this dump` }]
      : [];
  return { ...report, warnings: [...report.warnings, ...idle], dumps: [{ trace, verdict }] };
}

function outcomesOf(report: FarmReport): readonly DumpOutcome[] {
  const trace = [report.results, report.errors, report.warnings].flat()[0]?.trace ?? "";
  return report.dumps ?? [{ trace, verdict: report.verdict }];
}

/** One report of them all, with a verdict worked out afresh. `order` lists the dumps, if the reports' order will not do. */
export function joinReports(reports: readonly FarmReport[], order: readonly string[] = []): FarmReport {
  const places = new Map(order.map((trace, place) => [trace, place]));
  const gather = <T extends { trace: string }>(pick: (report: FarmReport) => readonly T[]): T[] =>
    reports.flatMap(pick).sort((a, b) => (places.get(a.trace) ?? 0) - (places.get(b.trace) ?? 0));
  const results = gather((report) => report.results);
  const errors = gather((report) => report.errors);
  const unchecked = gather((report) => report.unchecked ?? []);
  const traffic = gather((report) => report.traffic ?? []);
  const drawings = reports.flatMap((report) => Object.entries(report.drawings ?? {}));
  return {
    format: 1,
    verdict: overallVerdict(results, errors, unchecked),
    dumps: gather(outcomesOf),
    results,
    buses: gather((report) => report.buses),
    unchecked: unchecked.length > 0 ? unchecked : undefined,
    warnings: gather((report) => report.warnings),
    errors,
    drawings: drawings.length > 0 ? Object.fromEntries(drawings) : undefined,
    traffic: traffic.length > 0 ? traffic : undefined,
  };
}

/** Takes the dumps' reports in any order, and joins them in the order of the dumps. */
export class ReportCollector {
  private readonly reports = new Map<number, CheckReport>();
  private failed = 0;

  constructor(
    readonly dumps: readonly string[],
    private readonly failFast: boolean,
    private readonly onProgress: (text: string) => void = () => {},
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
    this.onProgress(`checked ${this.reports.size} of ${this.dumps.length} dumps, ${this.failed} failed${detail}`);
  }

  join(): FarmReport {
    return joinReports(this.dumps.map((path, index) => listed(path, this.reports.get(index))));
  }
}
