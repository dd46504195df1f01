import { counted, formatTime, printable } from "../base/index.js";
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
  const title = `${paint(verdict, (verdict === "fail" ? "FAIL" : verdict).padEnd(7), options)}  ${name}: ${summary}`;
  const shown = verdict === "vacuous" ? [] : parts.filter((part) => !brief || part.verdict !== "proved" || part.note);
  const [first, ...others] = failures;
  const loop = first?.loop && `the run repeats from ${formatTime(first.loop, timescale)} to its end, for ever`;
  const details = [
    ...partTable(shown, options),
    ...(result.nonzeno && verdict === "proved" ? [`tick: ${NONZENO[result.nonzeno]}`] : []),
    ...(first
      ? ["", ...(result.rule ? [printable(`rule: ${result.rule}`)] : []), ...describeFailure(first, timescale)]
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
  const tally = [
    `${counted(having("proved"), shard ? "part" : "diagram")} proved`,
    ...others.filter(([, count]) => count > 0).map(([name, count]) => `${count} ${name}`),
    ...(typeof nonzeno === "boolean" ? [nonzeno ? "time can always advance" : "time can get stuck"] : []),
  ].join(", ");
  const strictly = verdict === "proved" && options.strict && having("vacuous") > 0 ? "vacuous" : verdict;
  const word = strictly === "fail" ? "FAIL" : strictly === "proved" ? "PROVED" : "NO ANSWER";
  const lead = shard ? `SHARD ${shard.index}/${shard.count}` : word;
  const time = `${report.seconds.toFixed(1)} s with ${report.abc === "bundled" ? "the bundled ABC" : report.abc}`;
  const advice = shard ? "; rtd merge gives the verdict" : results.length === 0 ? "; no diagram is left to prove" : "";
  return `${paint(strictly, lead, options)}: ${tally} (${printable(time)})${advice}`;
}

/** A proof's report as text for people. Its warnings are left for standard error. */
export function formatProof(report: ProveReport, options: TerminalOptions = {}): string {
  const results = report.results.filter(({ parts }) => parts.length > 0);
  const assumptions = report.assumptions.map(({ text }) => printable(text));
  const blocks = [
    assumptions.length > 0 ? ["assuming that", ...indent(assumptions)] : [],
    results.flatMap((result) => describeResult(result, results.length > MOST_TABLES, options)),
    [
      ...report.files.map(({ kind, path }) => printable(`${FILES[kind]} written to ${path}`)),
      conclusion(report, options),
    ],
  ];
  const texts = blocks.filter((lines) => lines.length > 0).map((lines) => lines.join("\n").trimEnd());
  return `${texts.join("\n\n")}\n`;
}
