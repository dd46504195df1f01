// A proof's report as text for people: what failed, what was assumed, what held, and what was left unchecked.
import { counted, formatTime, groupBy, printable } from "../base/index.js";
import type { ProofPart, ProofVerdict, ProveReport, ProveResult } from "../prove/index.js";
import { describeFailure } from "./terminal.js";
import { indent, paint, type TerminalOptions } from "./terminal-style.js";

/** With more diagrams than this, those that are proved get a line each, and no table of parts. */
const MOST_TABLES = 6;

const NONZENO = {
  checked: "time can always advance",
  failed: "time can get stuck, and then any deadline holds",
  unchecked: "not checked that time can always advance, and stuck time makes any deadline hold; give --nonzeno SIGNAL",
};
const FILES = { cex: "counterexample", witness: "witness", product: "product" };

function remarkOn({ verdict, engine, depth, clauses, note }: ProofPart): string {
  if (verdict === "unknown") return [note, depth ? `clear for ${counted(depth, "step")}` : []].flat().join("; ");
  const detail =
    verdict === "fail" && depth ? counted(depth, "step") : clauses === undefined ? [] : counted(clauses, "clause");
  return [[engine, detail].flat().join(", "), note ?? []].flat().join("; ");
}

function partTable(parts: readonly ProofPart[], options: TerminalOptions): string[] {
  const rows = parts.map((part) => [
    printable(part.name),
    `${part.seconds.toFixed(2)} s`,
    `${part.size.stateBits} state bits`,
    `${part.size.gates} gates`,
  ]);
  const width = (column: number): number => Math.max(...rows.map((row) => row[column].length));
  return parts.map((part, index) => {
    const cells = rows[index].map((cell, column) =>
      column === 0 ? cell.padEnd(width(0)) : cell.padStart(width(column)),
    );
    return [paint(part.verdict, part.verdict.padEnd(7), options), ...cells, printable(remarkOn(part))].join("  ");
  });
}

/** A limit under which verdicts hold stands on their line. */
function limitOf(results: readonly ProveResult[]): string {
  const limits = results.flatMap(({ outstanding }) => outstanding ?? []);
  return limits.length > 0 ? `, with at most ${Math.min(...limits)} outstanding` : "";
}

/** The rules of a bus that hold, or never apply, share one line. */
function describeBus(results: readonly ProveResult[], options: TerminalOptions): string {
  const idle = results.filter(({ verdict }) => verdict === "vacuous").map(({ diagram }) => diagram);
  const verdict = idle.length < results.length ? "proved" : "vacuous";
  const never = idle.length > 0 ? `; never put to the test: ${idle.join(", ")}` : "";
  const text = `${results[0].protocol} bus ${results[0].bus}: ${counted(results.length - idle.length, "rule")}${limitOf(results)}${never}`;
  return `${paint(verdict, verdict.padEnd(7), options)}  ${printable(text)}`;
}

function describeResult(result: ProveResult, brief: boolean, options: TerminalOptions): string[] {
  const { verdict, protocol, diagram, parts, failures, timescale, depth } = result;
  const name = printable(`${protocol ? `${protocol}/` : ""}${diagram} in ${result.bus ?? result.scope}`);
  const isShare = verdict === "unknown" && parts.every((part) => part.verdict === "proved");
  const summary = {
    proved: counted(parts.length, "part"),
    fail: `${parts.filter((part) => part.verdict === "fail").length} of ${counted(parts.length, "part")} refuted`,
    vacuous: parts.find((part) => part.verdict === "vacuous")?.note,
    unknown: isShare
      ? "its other parts are in other shards"
      : depth
        ? `no counterexample within ${counted(depth, "step")}`
        : "not settled",
  }[verdict];
  const advice = verdict === "fail" && result.advice ? `; only advice, since ${result.advice}` : "";
  const title = `${paint(verdict, (verdict === "fail" ? "FAIL" : verdict).padEnd(7), options)}  ${name}: ${printable(`${summary}${limitOf([result])}${advice}`)}`;
  const shown = verdict === "vacuous" ? [] : parts.filter((part) => !brief || part.verdict !== "proved" || part.note);
  const [first, ...others] = failures;
  const loop = first?.loop && `the run repeats from ${formatTime(first.loop, timescale)} to its end, for ever`;
  const details = [
    ...partTable(shown, options),
    ...(result.nonzeno && verdict === "proved" ? [`tick: ${NONZENO[result.nonzeno]}`] : []),
    ...(first
      ? ["", ...(result.rule ? [printable(`rule: ${result.rule}`)] : []), ...describeFailure(first, result)]
      : []),
    ...(loop ? [loop] : []),
    ...others.map(({ message, time }) => printable(`on another run, at ${formatTime(time, timescale)}: ${message}`)),
  ];
  return [title, ...indent(indent(details))];
}

function conclusion(report: ProveReport, options: TerminalOptions): string {
  const { verdict, results, shard, nonzeno } = report;
  const verdicts = (shard ? results.flatMap(({ parts }) => parts) : results).map((item) => item.verdict);
  const having = (wanted: ProofVerdict): number => verdicts.filter((each) => each === wanted).length;
  const others = Object.entries({ refuted: having("fail"), vacuous: having("vacuous"), unknown: having("unknown") });
  const missed = report.unchecked?.filter(({ requested }) => requested).length ?? 0;
  const tally = [
    `${counted(having("proved"), shard ? "part" : "diagram")} proved`,
    ...others.filter(([, count]) => count > 0).map(([name, count]) => `${count} ${name}`),
    ...(missed > 0 ? [`${missed} not checked`] : []),
    ...(typeof nonzeno === "boolean" ? [nonzeno ? "time can always advance" : "time can get stuck"] : []),
  ].join(", ");
  const isInDoubt = having("vacuous") > 0 || limitOf(results) !== "" || report.warnings.length > 0;
  const strictly = verdict === "proved" && options.strict && isInDoubt ? "unknown" : verdict;
  const word = strictly === "fail" ? "FAIL" : strictly === "proved" ? "PROVED" : "NO ANSWER";
  const lead = shard ? `SHARD ${shard.index}/${shard.count}` : word;
  const time = `${report.seconds.toFixed(1)} s with ${report.abc === "bundled" ? "the bundled ABC" : report.abc}`;
  const advice = shard ? "; rtd merge gives the verdict" : results.length === 0 ? "; no diagram is left to prove" : "";
  return `${paint(strictly, lead, options)}: ${tally}${limitOf(results)} (${printable(time)})${advice}`;
}

/** Its warnings are left for standard error. */
export function formatProof(report: ProveReport, options: TerminalOptions = {}): string {
  const results = report.results.filter(({ parts }) => parts.length > 0);
  const isFolded = ({ bus, flow, verdict }: ProveResult): boolean =>
    !options.verbose && !report.shard && !flow && bus !== undefined && (verdict === "proved" || verdict === "vacuous");
  const listed = results.filter((result) => !isFolded(result));
  const brief = !options.verbose && results.length > MOST_TABLES;
  const describe = (failing: boolean): string[] =>
    listed
      .filter(({ verdict }) => (verdict === "fail") === failing)
      .flatMap((result) => describeResult(result, brief, options));
  const buses = groupBy(results.filter(isFolded), ({ bus }) => bus);
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [title, ...indent(lines.map(printable))] : [];
  const unchecked = (report.unchecked ?? []).map(
    ({ name, reason, cure }) => `${name}: ${reason}${cure ? `; ${cure}` : ""}`,
  );
  const blocks = [
    describe(true),
    section(
      "assuming that",
      report.assumptions.map(({ text }) => text),
    ),
    [...[...buses.values()].map((own) => describeBus(own, options)), ...describe(false)],
    section("not checked", unchecked),
    section("notes", (options.verbose && report.notes) || []),
    [
      ...report.files.map(({ kind, path }) => printable(`${FILES[kind]} written to ${path}`)),
      ...(report.reader ? [printable(`the RTL was read by ${report.reader}`)] : []),
      conclusion(report, options),
    ],
  ];
  const texts = blocks.filter((lines) => lines.length > 0).map((lines) => lines.join("\n").trimEnd());
  return `${texts.join("\n\n")}\n`;
}
