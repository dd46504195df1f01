// A check's report as text: the failures first, then a line for each bus and diagram, then the verdict.
import { counted, formatTime, groupBy, inert, printable } from "../base/index.js";
import type { CheckReport, CheckResult, Failure, FoundBus } from "../check/index.js";
import { formatExcerpt, formatPlace } from "../diagram/index.js";
import type { FarmReport } from "../farm/index.js";
import {
  type Entry,
  faultsOf,
  type Message,
  messageText,
  remarksOf,
  type Summary,
  summarize,
  titleOf,
  unlisted,
} from "./summary.js";
import { indent, paint, type TerminalOptions } from "./terminal-style.js";
import { drawWaveform } from "./waveform-text.js";
import {
  type BoundDiagram,
  describeTransaction,
  failureMessage,
  failureText,
  isConstant,
  localPath,
  ruleText,
  userName,
  valuesText,
  WAIVER_LEAD,
  waiverLines,
} from "./wording.js";

const MOST_BRIEF_FAILURES = 4;
/** Faults beyond this many get a line each, and so does the rest of what was not checked. */
const MOST_IN_FULL = 10;
/** With more dumps than this, each gets a single line. */
const MOST_DETAILED_DUMPS = 4;
const LINE_WIDTH = 110;

const LABELS = {
  fail: "FAIL",
  unknown: "HANG",
  advice: "hint",
  waived: "pass",
  pass: "pass",
  vacuous: "idle",
} as const;

function wrap(items: readonly string[], lead: string): string[] {
  const lines = [lead];
  for (const [index, item] of items.entries()) {
    const text = ` ${item}${index + 1 < items.length ? "," : ""}`;
    if (index > 0 && lines[lines.length - 1].length + text.length > LINE_WIDTH) lines.push(" ".repeat(lead.length));
    lines[lines.length - 1] += text;
  }
  return lines;
}

function headline(failure: Failure, result: BoundDiagram): string {
  const [start, time] = [failure.start, failure.time].map((ticks) => formatTime(ticks, result.timescale));
  return printable(`at ${time}${start === time ? "" : ` (began at ${start})`}: ${failureMessage(failure, result)}`);
}

/** One failure in full: its time and cause, the request and values, the diagram's line, and the waveform. */
export function describeFailure(failure: Failure, result: BoundDiagram): string[] {
  const { place, part, expected, seen, request, waveform } = failure;
  if (place.text === "" && !waveform) return [printable(failureText(failure, result))];
  const values = valuesText(failure, result);
  const rows = waveform?.rows.filter(({ path }) => !isConstant(path)) ?? [];
  const facts = [
    request && `in ${describeTransaction(request, result.timescale)}`,
    expected !== undefined && failure.kind !== "level" && `expected ${expected}, seen ${seen}`,
    values && `with ${values}`,
    place.text !== "" && `${formatPlace(place)}${part ? `, ${part.name}` : ""} (${failure.kind})`,
  ].flatMap((fact) => (fact ? printable(fact) : []));
  const picture =
    waveform &&
    drawWaveform({ ...waveform, rows }, failure, result.timescale, (name) => userName(name, result) ?? name);
  const details = [...facts, ...(place.text ? formatExcerpt(place) : []), ...(picture ? ["", ...picture, ""] : [])];
  return [headline(failure, result), ...indent(details)];
}

/** The later failures of a result: their times if they say the same again, or else a line each. */
function laterFailures(entry: Entry): string[] {
  const { result } = entry;
  const [first, ...others] = result.failures;
  const next = others.slice(0, MOST_BRIEF_FAILURES);
  const repeats = next.every(({ message }) => message === first.message);
  const brief = repeats ? [] : next.map((failure) => headline(failure, result));
  const more = others.length + unlisted(entry) - brief.length;
  const times = next.map(({ time }) => formatTime(time, result.timescale)).join(", ");
  const when = repeats && times ? `, at ${times}${more > next.length ? " and later" : ""}` : "";
  return [...brief, ...(more > 0 ? [`and ${more} more${when}`] : [])];
}

const label = (outcome: Entry["outcome"], options: TerminalOptions): string =>
  paint(
    outcome === "advice" || outcome === "unknown" ? "vacuous" : outcome === "waived" ? "pass" : outcome,
    LABELS[outcome],
    options,
  );

function describeFault(fault: readonly Entry[], inFull: boolean, options: TerminalOptions): string[] {
  const [entry, ...others] = fault;
  const { result } = entry;
  const [failure] = result.failures;
  const title = `${label("fail", options)}  ${printable(`${titleOf(entry)} of ${entry.subject}`)}`;
  if (!inFull) return [`${title}: ${printable(failure ? failureText(failure, result) : entry.tally)}`];
  const rule = ruleText(result);
  const alsoBroken = others.map(
    ({ name, result }) => `the same fault breaks ${name} ${failureText(result.failures[0], result)}`,
  );
  const details = [
    ...(rule ? [printable(`required: ${rule}`)] : []),
    ...(failure ? describeFailure(failure, result) : []),
    ...laterFailures(entry),
    ...[...alsoBroken, ...remarksOf(entry)].map(printable),
    WAIVER_LEAD,
    ...indent(waiverLines(fault.map((each) => each.result)).map(printable)),
  ];
  return [`${title}: ${entry.tally}`, ...indent(indent(details)), ""];
}

function resultLines(entry: Entry, title: string, options: TerminalOptions): string[] {
  const waived = "waived" in entry.result && entry.result.waived;
  const remarks =
    entry.outcome === "fail" ? [] : [...(waived ? [`waived: ${waived.reason}`] : []), ...remarksOf(entry)];
  const line = `${label(entry.outcome, options)}  ${printable(`${title}: ${entry.tally}`)}`;
  return [line, ...remarks.map((remark) => `      ${printable(remark)}`)];
}

function tally(entries: readonly Entry[], noun: string): string {
  const having = (outcome: Entry["outcome"]): Entry[] => entries.filter((entry) => entry.outcome === outcome);
  const idle = having("vacuous").filter(({ tally }) => tally === "never triggered").length;
  const others = Object.entries({
    failed: having("fail").length,
    hung: having("unknown").length,
    "in doubt": having("advice").length,
    waived: having("waived").length,
    "never triggered": idle,
    "judged nothing": having("vacuous").length - idle,
  }).flatMap(([name, count]) => (count > 0 ? `${count} ${name}` : []));
  return [`${counted(having("pass").length, noun)} passed`, ...others].join(", ");
}

/** A bus that passes is one line. One that fails shows its binding too, in case that is what is wrong. */
function busLines(bus: FoundBus, entries: readonly Entry[], options: TerminalOptions): string[] {
  const worst = (["fail", "unknown", "advice", "waived", "pass"] as const).find((one) =>
    entries.some(({ outcome }) => outcome === one),
  );
  const showsBinding = options.verbose || worst === "fail" || worst === "unknown";
  const bound = Object.keys(bus.signals)
    .filter((role) => showsBinding || role === "clk" || role === "rst")
    .map((role) => printable(`${role}=${localPath(bus.signals[role], entries[0]?.result.scope)}`));
  const timing = showsBinding ? [] : bound;
  const title = printable(`${bus.protocol} bus ${bus.name}: ${tally(entries, "rule")}`);
  const listed = entries.filter(({ outcome }) => options.verbose || (outcome !== "pass" && outcome !== "vacuous"));
  const details = [
    ...(showsBinding ? [...wrap(bound, "bound"), ...bus.notes.map((note) => printable(`note  ${note}`))] : []),
    ...listed.flatMap((entry) => resultLines(entry, entry.name, options)),
  ];
  const line = `${label(worst ?? "vacuous", options)}  ${title}${timing.length > 0 ? ` (${timing.join(", ")})` : ""}`;
  return [line, ...indent(indent(indent(details)))];
}

function dumpLines(entries: readonly Entry[], buses: readonly FoundBus[], options: TerminalOptions): string[] {
  const byBus = groupBy(entries, ({ result }) =>
    result.protocol && result.bus ? `${result.protocol} ${result.bus}` : "",
  );
  return [
    ...(byBus.get("") ?? []).flatMap((entry) => resultLines(entry, titleOf(entry), options)),
    ...buses.flatMap((bus) => busLines(bus, byBus.get(`${bus.protocol} ${bus.name}`) ?? [], options)),
  ];
}

function overview({ entries, buses }: Summary, options: TerminalOptions): string[] {
  const byDump = groupBy(entries, ({ subject }) => subject);
  const busesOf = groupBy(buses, ({ trace }) => trace);
  return [...byDump].flatMap(([trace, own]) =>
    byDump.size > MOST_DETAILED_DUMPS && !options.verbose
      ? printable(`${trace}: ${tally(own, "diagram")}`)
      : [printable(trace), ...indent(dumpLines(own, busesOf.get(trace) ?? [], options))],
  );
}

/** What many dumps of one design have in common is said once. */
function uncheckedLines(unchecked: readonly Message[], { verbose }: TerminalOptions): string[] {
  const texts = [...new Set(unchecked.map(({ text }) => printable(text)))];
  const shown = verbose ? texts : texts.slice(0, MOST_IN_FULL);
  const more = texts.length > shown.length ? [`and ${texts.length - shown.length} more, which --verbose lists`] : [];
  return texts.length > 0 ? ["not checked", ...indent([...shown, ...more])] : [];
}

function conclusion(report: CheckReport, { entries, errors }: Summary, options: TerminalOptions): string[] {
  const { verdict, warnings } = report;
  const noAnswer = paint("vacuous", "NO ANSWER", options);
  if (entries.length === 0 && report.errors.length === 0) {
    return [
      `${noAnswer}: no bus was found to check. Try one of these:`,
      "  rtd signals DUMP                                    see what the dump holds",
      "  rtd check --protocol NAME --map NAME=PATH ... DUMP  name a bus's signals yourself",
      "  rtd check DIAGRAM.rtd DUMP                          check a diagram of your own",
    ];
  }
  const hasDoubts = warnings.length > 0 || report.results.some(({ verdict }: CheckResult) => verdict === "vacuous");
  const isStrictlyUnanswered = verdict === "pass" && options.strict && hasDoubts;
  const word =
    verdict === "vacuous" || isStrictlyUnanswered ? noAnswer : paint(verdict, verdict.toUpperCase(), options);
  const counts = [
    tally(entries, "diagram"),
    report.errors.length > 0 && counted(report.errors.length, "error"),
    warnings.length > 0 && counted(warnings.length, "warning"),
  ];
  const isIdle = verdict === "vacuous" && entries.every((entry) => entry.tally === "never triggered");
  const reasons = isIdle
    ? ["Nothing was triggered: see that the clock runs, the reset ends and the trigger comes true."]
    : errors.slice(report.errors.length).map((error) => printable(messageText(error)));
  const strictly = isStrictlyUnanswered
    ? ["--strict takes a warning, or a diagram that judged nothing, for no answer."]
    : [];
  return [`${word}: ${counts.filter(Boolean).join("; ")}`, ...reasons, ...strictly];
}

/** The warnings and errors of a report, which the command prints on standard error. */
export function formatRemarks({ warnings, errors }: CheckReport): string {
  const lines = (level: string, remarks: CheckReport["errors"]): string[] =>
    remarks.map(
      ({ trace, message }) => `${inert(`${level}: ${message.includes(trace) ? "" : `${trace}: `}${message}`)}\n`,
    );
  return [...lines("warning", warnings), ...lines("error", errors)].join("");
}

/** A report as text for people. */
export function formatReport(report: CheckReport, options: TerminalOptions = {}): string {
  const summary = summarize(report);
  const faults = faultsOf(summary.entries).flatMap((fault, index) =>
    describeFault(fault, index < MOST_IN_FULL || Boolean(options.verbose), options),
  );
  const blocks = [
    faults,
    overview(summary, options),
    uncheckedLines(summary.unchecked, options),
    conclusion(report, summary, options),
  ];
  const text = blocks.flatMap((lines) => (lines.length > 0 ? lines.join("\n").trimEnd() : [])).join("\n\n");
  // A dump's own name starts a line, and `inert` would take the colours too.
  return `${options.remarks === false ? "" : formatRemarks(report)}${text.replace(/^\s*::.*$/gm, inert)}\n`;
}

const MOST_NAMED = 20;

const OUTCOME_WORDS: Readonly<Record<string, string>> = {
  pass: "passed",
  fail: "failed",
  error: "could not be checked",
  vacuous: "gave no answer",
  skipped: "skipped by --fail-fast",
};

function dumpsLine({ dumps = [], shard }: FarmReport): string {
  const counts = Object.entries(OUTCOME_WORDS).flatMap(([verdict, words]) => {
    const count = dumps.filter((dump) => dump.verdict === verdict).length;
    return count > 0 ? `${count} ${words}` : [];
  });
  const which = shard ? ` in shard ${shard.index}/${shard.count}` : "";
  return `${counted(dumps.length, "dump")}${which}${counts.length > 0 ? ": " : ""}${counts.join(", ")}\n`;
}

/** Among thousands of results, the few failures have scrolled away by the end. */
function failedLines({ dumps = [] }: FarmReport): string {
  const failed = dumps.filter(({ verdict }) => verdict === "fail").map(({ trace }) => `failed: ${printable(trace)}`);
  const more = failed.length > MOST_NAMED ? [`and ${failed.length - MOST_NAMED} more`] : [];
  return [...failed.slice(0, MOST_NAMED), ...more].map((line) => `  ${line}\n`).join("");
}

/** How the dumps of a farm came out; nothing for the report of a lone dump. */
export function formatDumps(report: FarmReport): string {
  return report.dumps ? dumpsLine(report) + failedLines(report) : "";
}
