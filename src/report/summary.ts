import { counted, formatTime } from "../base/index.js";
import type { CheckReport, CheckResult, Failure, FoundBus } from "../check/index.js";
import { type Drawing, drawingKey } from "../diagram/index.js";
import type { ProveReport, ProveResult } from "../prove/index.js";

/** A check of several dumps also lists each with its verdict. */
type ManyDumps = { readonly dumps?: readonly { readonly trace: string; readonly verdict: string }[] };
export type Report = (CheckReport & ManyDumps) | ProveReport;

/** Worst first. `waived` is a result whose only failures are waived. */
export const OUTCOMES = ["fail", "unknown", "waived", "pass", "vacuous"] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** One diagram in one scope, whether it was checked or proved. */
export interface Entry {
  readonly result: CheckResult | ProveResult;
  readonly outcome: Outcome;
  /** The dump, or the design's top module. */
  readonly subject: string;
  /** The diagram's name, with its protocol if it is a bundled one. */
  readonly name: string;
  /** The bus or the scope. */
  readonly where: string;
  /** The counts, or how far the proof went, in words. */
  readonly tally: string;
  readonly drawing?: Drawing;
  /** The dump that shows its first failure, if there is one on disk. */
  readonly dump?: string;
}

export interface Message {
  readonly subject: string;
  readonly text: string;
}

/** A report of either kind, in the one form that the writers read. */
export interface Summary {
  readonly command: "check" | "prove";
  readonly verdict: string;
  readonly entries: readonly Entry[];
  /** What went wrong outside any one diagram: an unreadable dump, stuck time, or a run that checked nothing. */
  readonly errors: readonly Message[];
  readonly warnings: readonly Message[];
  readonly buses: readonly FoundBus[];
  /** Dumps in which nothing was triggered. One with no bus has no entry either. */
  readonly idleDumps: readonly string[];
  readonly assumptions: readonly string[];
  /** A shard's proofs are unknown until they are merged. */
  readonly partial: boolean;
}

function entryOf(report: Report, result: Entry["result"]): Pick<Entry, "result" | "name" | "where" | "drawing"> {
  const { protocol, diagram, bus, scope, place } = result;
  const name = protocol ? `${protocol}/${diagram}` : diagram;
  return { result, name, where: bus ?? scope, drawing: report.drawings?.[drawingKey(place)] };
}

function checkEntry(report: CheckReport, result: CheckResult): Entry {
  const { failed, aborted, open, waived, verdict, trace } = result;
  const others = Object.entries({ failed, waived: waived?.count, aborted, open }).filter(([, count]) => count);
  const counts = [`${result.passed} passed`, ...others.map(([word, count]) => `${count} ${word}`)].join(", ");
  return {
    ...entryOf(report, result),
    outcome: verdict !== "fail" && waived?.count ? "waived" : verdict,
    subject: trace,
    tally: result.passed || others.length ? counts : "never triggered",
    dump: trace === "-" ? undefined : trace,
  };
}

function proofTally({ verdict, parts, depth }: ProveResult): string {
  if (verdict === "vacuous") return parts.find((part) => part.verdict === "vacuous")?.note ?? "can never start";
  const refuted = parts.filter((part) => part.verdict === "fail").map(({ name }) => name);
  if (refuted.length > 0) return `refuted: ${refuted.join("; ")}`;
  const proved = `${parts.filter((part) => part.verdict === "proved").length} of ${counted(parts.length, "part")} proved`;
  return verdict === "unknown" && depth ? `${proved}, no counterexample within ${counted(depth, "step")}` : proved;
}

function proofEntry(report: ProveReport, result: ProveResult): Entry {
  const cex = report.files.find(
    ({ kind, diagram, scope = result.scope }) => kind === "cex" && diagram === result.diagram && scope === result.scope,
  );
  return {
    ...entryOf(report, result),
    outcome: result.verdict === "proved" ? "pass" : result.verdict,
    subject: report.top,
    tally: proofTally(result),
    dump: cex?.path,
  };
}

function isProof(report: Report): report is ProveReport {
  return "command" in report && report.command === "prove";
}

export function summarize(report: Report): Summary {
  const partial = "shard" in report && report.shard !== undefined;
  const common = { verdict: report.verdict, partial };
  const empty = (text: string): Message[] =>
    report.verdict === "vacuous" && !partial ? [{ subject: "rtd", text }] : [];
  if (isProof(report)) {
    const stuck = { subject: report.top, text: "the design can reach a state in which time never advances again" };
    return {
      ...common,
      command: "prove",
      entries: report.results.map((result) => proofEntry(report, result)),
      errors: report.nonzeno === false ? [stuck] : empty("nothing was proved, since no diagram can start"),
      warnings: report.warnings.map((text) => ({ subject: report.top, text })),
      buses: [],
      idleDumps: [],
      assumptions: report.assumptions.map(({ text }) => text),
    };
  }
  const message = (entry: CheckReport["errors"][number]): Message => ({ subject: entry.trace, text: entry.message });
  return {
    ...common,
    command: "check",
    entries: report.results.map((result) => checkEntry(report, result)),
    errors: [...report.errors.map(message), ...empty("nothing was checked, since no diagram was triggered")],
    warnings: report.warnings.map(message),
    buses: report.buses,
    idleDumps: (report.dumps ?? []).flatMap(({ trace, verdict }) => (verdict === "vacuous" ? trace : [])),
    assumptions: [],
  };
}

export function titleOf({ name, where }: Entry): string {
  return where ? `${name} in ${where}` : name;
}

/** Most messages about a file start with its name already. */
export function messageText({ subject, text }: Message): string {
  return text.startsWith(subject) || subject === "rtd" ? text : `${subject}: ${text}`;
}

export function failureText(failure: Failure, { result }: Entry): string {
  return `at ${formatTime(failure.time, result.timescale)}: ${failure.message}`;
}

/** The facts of a failure that its message leaves out, each a short phrase. */
export function failureFacts(failure: Failure & { readonly loop?: string }, { result }: Entry): string[] {
  const { start, expected, seen, loop } = failure;
  return [
    `began at ${formatTime(start, result.timescale)}`,
    expected && `expected ${expected}`,
    seen && `saw ${seen}`,
    loop && `repeats for ever from ${formatTime(loop, result.timescale)}`,
  ].flatMap((fact) => fact || []);
}

/** How many failures were counted but not listed. */
export function unlisted({ result }: Entry): number {
  return "failed" in result ? result.failed - result.failures.length : 0;
}

export function waiverText({ result }: Entry): string | undefined {
  if (!("waived" in result) || !result.waived?.count) return undefined;
  return `${counted(result.waived.count, "failure")} waived: ${result.waived.reason}`;
}
