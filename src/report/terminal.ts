import { counted, formatTime, printable } from "../base/index.js";
import type { CheckReport, CheckResult, Failure, FoundBus } from "../check/index.js";
import { formatExcerpt, formatPlace, groupBy } from "../diagram/index.js";
import type { FarmReport } from "../farm/index.js";
import { indent, paint, type TerminalOptions } from "./terminal-style.js";
import { drawWaveform } from "./waveform-text.js";

const MOST_BRIEF_FAILURES = 4;
/** With more dumps or buses than this, one that passes gets a single line. */
const MOST_DETAILED = 4;
const LINE_WIDTH = 110;

function wrap(items: readonly string[], lead: string): string[] {
  const lines = [lead];
  for (const [index, item] of items.entries()) {
    const text = ` ${item}${index + 1 < items.length ? "," : ""}`;
    if (index > 0 && lines[lines.length - 1].length + text.length > LINE_WIDTH) lines.push(" ".repeat(lead.length));
    lines[lines.length - 1] += text;
  }
  return lines;
}

function headline({ start, time, message }: Failure, timescale: string | undefined): string {
  const began = start === time ? "" : ` (began at ${formatTime(start, timescale)})`;
  return printable(`at ${formatTime(time, timescale)}${began}: ${message}`);
}

/** One failure in full: its time and cause, the diagram's line, the values, and the waveform. */
export function describeFailure(failure: Failure, timescale: string | undefined): string[] {
  const { place, part, expected, seen, waveform } = failure;
  const details = [
    printable(`${formatPlace(place)}${part ? `, ${part.name}` : ""} (${failure.kind})`),
    ...formatExcerpt(place),
    ...(expected === undefined ? [] : [printable(`expected ${expected}, seen ${seen}`)]),
    ...(waveform ? ["", ...drawWaveform(waveform, failure, timescale), ""] : []),
  ];
  return [headline(failure, timescale), ...indent(details)];
}

function counts({ passed, failed, aborted, open, waived }: CheckResult): string {
  const others = Object.entries({ failed, waived: waived?.count ?? 0, aborted, open }).filter(([, count]) => count > 0);
  return [`${passed} passed`, ...others.map(([name, count]) => `${count} ${name}`)].join(", ");
}

class Printer {
  constructor(private readonly options: TerminalOptions) {}

  result(result: CheckResult): string[] {
    const { verdict, protocol, diagram, scope, failures, timescale } = result;
    const name = printable(protocol ? `${protocol}/${diagram}` : scope ? `${diagram} in ${scope}` : diagram);
    if (verdict === "vacuous") return [`${paint(verdict, "idle", this.options)}  ${name}: never triggered`];
    const title = `${paint(verdict, verdict === "fail" ? "FAIL" : "pass", this.options)}  ${name}: ${counts(result)}`;
    if (result.waived)
      return [printable(`waived: ${result.waived.reason}`)].flatMap((reason) => [title, `      ${reason}`]);
    if (verdict === "pass") return [result.passed === 0 ? `${title}; none finished` : title];
    const next = failures.slice(1, 1 + MOST_BRIEF_FAILURES);
    const repeats = next.every(({ message }) => message === failures[0].message);
    const brief = repeats ? [] : next.map((failure) => headline(failure, timescale));
    const more = result.failed - 1 - brief.length;
    const times =
      repeats && next.length > 0
        ? `, at ${next.map(({ time }) => formatTime(time, timescale)).join(", ")}${more > next.length ? " and later" : ""}`
        : "";
    const details = [
      ...(result.rule ? [printable(`rule: ${result.rule}`)] : []),
      ...failures.slice(0, 1).flatMap((failure) => describeFailure(failure, timescale)),
      ...brief,
      ...(more > 0 ? [`and ${more} more${times}`] : []),
    ];
    return [title, ...indent(indent(details))];
  }

  bus(bus: FoundBus, results: readonly CheckResult[], brief: boolean): string[] {
    const title = printable(`${bus.protocol} bus ${bus.name}`);
    if (brief && results.every((result) => result.verdict !== "fail" && !result.waived))
      return [`${title}: ${tally(results)}`];
    const scope = `${results[0]?.scope}.`;
    const bound = Object.entries(bus.signals).map(([role, path]) => printable(`${role}=${path.replace(scope, "")}`));
    const idle = results.filter((result) => result.verdict === "vacuous").map((result) => result.diagram);
    const lines = [
      ...wrap(bound, "bound"),
      ...bus.notes.map((note) => printable(`note  ${note}`)),
      ...results.filter((result) => result.verdict === "pass").flatMap((result) => this.result(result)),
      ...(idle.length > 0 ? wrap(idle, "idle  never triggered:") : []),
      ...results.filter((result) => result.verdict === "fail").flatMap((result) => this.result(result)),
    ];
    return [title, ...indent(lines)];
  }

  dump(trace: string, results: readonly CheckResult[], buses: readonly FoundBus[], brief: boolean): string[] {
    if (brief && results.every((result) => result.verdict !== "fail"))
      return [`${printable(trace)}: ${tally(results)}`];
    const byBus = groupBy(results, ({ protocol, bus }) => (bus === undefined ? "" : `${protocol} ${bus}`));
    const lines = [
      ...(byBus.get("") ?? []).flatMap((result) => this.result(result)),
      ...buses.flatMap((bus) =>
        this.bus(bus, byBus.get(`${bus.protocol} ${bus.name}`) ?? [], buses.length > MOST_DETAILED),
      ),
    ];
    return [printable(trace), ...indent(lines)];
  }

  summary({ verdict, results, errors }: CheckReport): string[] {
    const unread = errors.length > 0 ? `; ${counted(errors.length, "error")}` : "";
    if (results.length === 0 && errors.length === 0) {
      return [
        `${paint("vacuous", "NO ANSWER", this.options)}: no bus was found to check. Try one of these:`,
        "  rtd signals DUMP                                    see what the dump holds",
        "  rtd check --protocol NAME --map NAME=PATH ... DUMP  name a bus's signals yourself",
        "  rtd check DIAGRAM.rtd DUMP                          check a diagram of your own",
      ];
    }
    const lacksAnswer =
      verdict === "vacuous" ||
      (verdict === "pass" && this.options.strict && results.some((result) => result.verdict === "vacuous"));
    const word = lacksAnswer
      ? paint("vacuous", "NO ANSWER", this.options)
      : paint(verdict, verdict.toUpperCase(), this.options);
    const advice =
      verdict === "vacuous"
        ? ["Nothing was triggered: see that the clock runs, the reset ends and the trigger comes true."]
        : [];
    return [`${word}: ${tally(results)}${unread}`, ...advice];
  }
}

function tally(results: readonly CheckResult[]): string {
  const having = (verdict: string): number => results.filter((result) => result.verdict === verdict).length;
  const waived = results.filter((result) => result.waived).length;
  const others = Object.entries({ failed: having("fail"), waived, "never triggered": having("vacuous") }).filter(
    ([, count]) => count > 0,
  );
  return [
    `${counted(having("pass") - waived, "diagram")} passed`,
    ...others.map(([name, count]) => `${count} ${name}`),
  ].join(", ");
}

/** A report as text for people. Its warnings and errors are left for standard error. */
export function formatReport(report: CheckReport, options: TerminalOptions = {}): string {
  const printer = new Printer(options);
  const byTrace = groupBy(report.results, ({ trace }) => trace);
  const buses = groupBy(report.buses, ({ trace }) => trace);
  const dumps = [...byTrace].flatMap(([trace, results]) =>
    printer.dump(trace, results, buses.get(trace) ?? [], byTrace.size > MOST_DETAILED),
  );
  return `${[...dumps, ...(dumps.at(-1) ? [""] : []), ...printer.summary(report)].join("\n")}\n`;
}

const MOST_NAMED = 20;

const OUTCOME_WORDS: Readonly<Record<string, string>> = {
  pass: "passed",
  fail: "failed",
  error: "could not be checked",
  vacuous: "triggered nothing",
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
