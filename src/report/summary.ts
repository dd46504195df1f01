// A report of either kind, check or proof, in the one form that every writer reads.
import { cached, counted, groupBy } from "../base/index.js";
import type { CheckReport, CheckResult, FoundBus, Unchecked } from "../check/index.js";
import { type Drawing, drawingKey } from "../diagram/index.js";
import type { FarmReport } from "../farm/index.js";
import type { ProveReport, ProveResult } from "../prove/index.js";
import { describeTransaction, failureText, qualifiedName } from "./wording.js";

export type Report = FarmReport | ProveReport;

/** Worst first. `advice` and `waived` are results whose only failures rest on a guess, or are waived. */
export const OUTCOMES = ["fail", "unknown", "advice", "waived", "pass", "vacuous"] as const;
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
  /** What looked like a bus or a payload, and was not checked. */
  readonly unchecked: readonly Message[];
  /** Dumps in which nothing was triggered. One with no bus has no entry either. */
  readonly idleDumps: readonly string[];
  readonly assumptions: readonly string[];
  /** A shard's proofs are unknown until they are merged. */
  readonly partial: boolean;
}

function entryOf(
  report: Report,
  result: Entry["result"],
  { outcome, subject, tally, dump }: Pick<Entry, "outcome" | "subject" | "tally" | "dump">,
): Entry {
  const drawing = report.drawings?.[drawingKey(result.place)];
  return {
    result,
    name: qualifiedName(result),
    where: result.bus ?? result.scope,
    drawing,
    outcome,
    subject,
    tally,
    dump,
  };
}

function checkTally(result: CheckResult): string {
  const { passed, failed, aborted, open, waived, advice, vacuity, hang } = result;
  const counts = [
    failed && `${failed} failed`,
    waived?.count && `${waived.count} waived`,
    advice?.count && `${advice.count} in doubt`,
    aborted && `${aborted} aborted`,
    open && `${open} open`,
  ].filter(Boolean);
  const all = `${passed} passed${counts.length > 0 ? ", " : ""}${counts.join(", ")}`;
  if (hang) {
    const request = hang.request ? describeTransaction(hang.request, result.timescale) : "a request";
    return `${request} was never answered, in ${counted(hang.steps, "step")}; ${all}`;
  }
  if (vacuity === "cannot-fail") return "no run can fail it";
  if (passed === 0 && counts.length === 0) return "never triggered";
  return result.verdict === "vacuous" ? `none ended; ${counts.join(", ")}` : all;
}

function checkOutcome({ verdict, hang, advice, waived }: CheckResult): Outcome {
  if (verdict === "fail") return verdict;
  return hang ? "unknown" : advice?.count ? "advice" : waived?.count ? "waived" : verdict;
}

function checkEntry(report: CheckReport, result: CheckResult): Entry {
  const { trace } = result;
  const dump = trace === "-" ? undefined : trace;
  return entryOf(report, result, { outcome: checkOutcome(result), subject: trace, tally: checkTally(result), dump });
}

function uncheckedMessage({ trace, name, reason, cure }: Unchecked): Message {
  return { subject: trace, text: `${name}: ${reason}${cure ? `; ${cure}` : ""}` };
}

/** Why a check that found no failure has no answer, where no one result says it. */
function unanswered({ results, unchecked = [] }: CheckReport): Message[] {
  const answered = new Set(results.flatMap(({ verdict, diagram }) => (verdict === "pass" ? diagram : [])));
  const unjudged = results.filter(
    ({ protocol, vacuity, diagram }) => !protocol && vacuity && vacuity !== "never-triggered" && !answered.has(diagram),
  );
  const reasons = [
    ...unchecked.filter(({ requested }) => requested).map(uncheckedMessage),
    ...unjudged.map((result) => ({
      subject: result.trace,
      text: `${result.diagram} judged nothing: ${checkTally(result)}`,
    })),
  ];
  if (reasons.length > 0 || results.some(({ hang }) => hang)) return reasons;
  const cause = results.some(({ aborted, open }) => aborted + open > 0) ? "transaction ended" : "diagram was triggered";
  return [{ subject: "rtd", text: `nothing was checked, since no ${cause}` }];
}

function proofTally({ verdict, parts, depth, outstanding }: ProveResult): string {
  if (verdict === "vacuous") return parts.find((part) => part.verdict === "vacuous")?.note ?? "can never start";
  const refuted = parts.filter((part) => part.verdict === "fail").map(({ name }) => name);
  if (refuted.length > 0) return `refuted: ${refuted.join("; ")}`;
  const proved = `${parts.filter((part) => part.verdict === "proved").length} of ${counted(parts.length, "part")} proved`;
  if (verdict === "proved" && outstanding !== undefined) return `${proved}, with at most ${outstanding} outstanding`;
  return verdict === "unknown" && depth ? `${proved}, no counterexample within ${counted(depth, "step")}` : proved;
}

function proofEntry(report: ProveReport, result: ProveResult): Entry {
  const cex = report.files.find(
    ({ kind, diagram, scope = result.scope }) => kind === "cex" && diagram === result.diagram && scope === result.scope,
  );
  return entryOf(report, result, {
    outcome:
      result.verdict === "proved" ? "pass" : result.advice && result.verdict !== "vacuous" ? "advice" : result.verdict,
    subject: report.top,
    tally: proofTally(result),
    dump: cex?.path,
  });
}

function isProof(report: Report): report is ProveReport {
  return "command" in report && report.command === "prove";
}

export function summarize(report: Report): Summary {
  const partial = "shard" in report && report.shard !== undefined;
  const common = { verdict: report.verdict, partial };
  const isVacuous = report.verdict === "vacuous" && !partial;
  if (isProof(report)) {
    const about = (text: string): Message => ({ subject: report.top, text });
    const unchecked = (report.unchecked ?? []).map((each) => ({ ...each, trace: report.top }));
    const errors = [
      ...(report.nonzeno === false ? [about("the design can reach a state in which time never advances again")] : []),
      ...unchecked.filter(({ requested }) => requested).map(uncheckedMessage),
    ];
    if (errors.length === 0 && !partial && report.verdict !== "proved" && report.verdict !== "fail") {
      const isExplained = report.results.some(({ verdict, advice }) => verdict === "unknown" && !advice);
      if (!isExplained)
        errors.push(
          about(
            isVacuous && report.results.every(({ verdict }) => verdict !== "proved")
              ? "nothing was proved"
              : "the proof has no answer",
          ),
        );
    }
    return {
      ...common,
      command: "prove",
      entries: report.results.map((result) => proofEntry(report, result)),
      errors,
      warnings: report.warnings.map(about),
      buses: [],
      unchecked: unchecked.map(uncheckedMessage),
      idleDumps: [],
      assumptions: report.assumptions.map(({ text }) => text),
    };
  }
  const message = (entry: CheckReport["errors"][number]): Message => ({ subject: entry.trace, text: entry.message });
  return {
    ...common,
    command: "check",
    entries: report.results.map((result) => checkEntry(report, result)),
    errors: [...report.errors.map(message), ...(isVacuous ? unanswered(report) : [])],
    warnings: report.warnings.map(message),
    buses: report.buses ?? [],
    unchecked: (report.unchecked ?? []).map(uncheckedMessage),
    idleDumps: (report.dumps ?? []).flatMap(({ trace, verdict }) => (verdict === "vacuous" ? trace : [])),
    assumptions: [],
  };
}

/** The same for every result of one diagram. Flows and memories have no place, so the name counts too. */
export function diagramKey({ result }: Entry): string {
  return `${result.diagram} ${drawingKey(result.place)}`;
}

export function titleOf({ name, where }: Entry): string {
  return where ? `${name} in ${where}` : name;
}

/** Most messages about a file start with its name already. */
export function messageText({ subject, text }: Message): string {
  return text.startsWith(subject) || subject === "rtd" ? text : `${subject}: ${text}`;
}

/** Whether two results first failed for one reason: on the same step, or in the same request. */
function shareFault({ result: a }: Entry, { result: b }: Entry): boolean {
  const [[first], [second]] = [a.failures, b.failures];
  if (!first || !second || "parts" in a) return false;
  const requestOf = ({ request }: typeof first): unknown => request && `${request.kind} ${request.start} ${request.id}`;
  return first.time === second.time || (first.request !== undefined && requestOf(first) === requestOf(second));
}

/** The failing entries, as one list for each fault: dump by dump, the earliest first. */
export function faultsOf(entries: readonly Entry[]): Entry[][] {
  const timeOf = ({ result }: Entry): number => Number(result.failures[0]?.time ?? Infinity);
  const failing = entries.filter(({ outcome }) => outcome === "fail");
  return [...groupBy(failing, ({ subject }) => subject).values()].flatMap((ofDump) => {
    const faults: Entry[][] = [];
    const byPlace = new Map<string, Entry[][]>();
    for (const entry of ofDump.sort((a, b) => timeOf(a) - timeOf(b))) {
      const nearby = cached(byPlace, entry.where, () => []);
      const known = nearby.find(([first]) => shareFault(first, entry));
      const fault = known ?? [];
      fault.push(entry);
      if (!known) for (const list of [nearby, faults]) list.push(fault);
    }
    return faults;
  });
}

/** How many failures were counted but not listed. */
export function unlisted({ result }: Entry): number {
  return "failed" in result ? result.failed - result.failures.length : 0;
}

export function waiverText({ result }: Entry): string | undefined {
  if (!("waived" in result) || !result.waived?.count) return undefined;
  return `${counted(result.waived.count, "failure")} waived: ${result.waived.reason}`;
}

/** What a result says beside its counts: its advice, and its notes. */
export function remarksOf({ result }: Entry): string[] {
  if ("parts" in result) return result.advice && result.verdict === "fail" ? [`Advice only: ${result.advice}`] : [];
  const [first] = result.advice?.failures ?? [];
  const advice =
    result.advice && `${first ? `${failureText(first, result)}. ` : ""}Advice only: ${result.advice.reason}`;
  return [...(advice ? [advice] : []), ...(result.notes ?? [])];
}
