// What parts come to for a diagram, diagrams for a report, shards for a whole proof, and a report for the exit status.
import { sum } from "../base/index.js";
import type { ProofFailure, ProofPart, ProofVerdict, ProveReport, ProveResult } from "./results.js";

type Findings = Pick<ProveResult, "verdict" | "failures" | "parts" | "depth" | "outstanding">;

/** Several parts may share a counterexample, or be reported as the same first fault. */
function distinct(failures: readonly ProofFailure[]): ProofFailure[] {
  const sorted = failures.toSorted((a, b) => Number(a.time) - Number(b.time));
  return sorted.filter((failure, index) => sorted.findIndex(({ part }) => part?.name === failure.part?.name) === index);
}

const least = (numbers: readonly number[]): number | undefined =>
  numbers.length > 0 ? Math.min(...numbers) : undefined;

/** What a diagram's parts come to. Unless they are `whole`, they cannot prove it. */
export function findingsOf(parts: readonly ProofPart[], failures: readonly ProofFailure[], whole: boolean): Findings {
  const worst = (["fail", "vacuous", "unknown"] as const).find((one) => parts.some((part) => part.verdict === one));
  const verdict = worst ?? (whole ? "proved" : "unknown");
  const open = parts.filter((part) => part.verdict === "unknown" && part.kind !== "start");
  const depth = verdict === "unknown" && whole ? least(open.flatMap(({ depth }) => depth ?? [])) : undefined;
  const outstanding = verdict === "fail" ? undefined : least(parts.flatMap((part) => part.outstanding ?? []));
  return { verdict, failures: distinct(failures), parts, depth, outstanding };
}

/** A shard's verdict is on its own parts. */
export function reportVerdict(
  results: readonly ProveResult[],
  nonzeno: ProveReport["nonzeno"],
  unchecked: ProveReport["unchecked"] = [],
): ProofVerdict {
  const verdicts = results
    .filter(({ parts, advice }) => parts.length > 0 && advice === undefined)
    .map(({ parts }) => findingsOf(parts, [], true).verdict);
  if (nonzeno === false || nonzeno === null) verdicts.push(nonzeno === false ? "fail" : "unknown");
  const verdict = (["fail", "unknown", "proved"] as const).find((each) => verdicts.includes(each)) ?? "vacuous";
  const isWhole = verdict !== "proved" && (verdict !== "vacuous" || verdicts.length > 0);
  return !isWhole && unchecked.some(({ requested }) => requested) ? "unknown" : verdict;
}

/** The exit status. With `strict`, a vacuous diagram, a limit or a warning is enough for no answer. */
export function proveStatus({ verdict, results, warnings }: ProveReport, strict = false): 0 | 1 | 3 {
  if (verdict === "fail") return 1;
  const isInDoubt = results.some((result) => result.verdict === "vacuous" || result.outstanding !== undefined);
  return verdict === "proved" && !(strict && (isInDoubt || warnings.length > 0)) ? 0 : 3;
}

function unique<T>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}

/** Every shard lists every diagram, with its own share of the parts. */
function joinShards(reports: readonly ProveReport[]): ProveResult[] {
  return reports[0].results.map((first, position) => {
    const shares = reports.map(({ results }) => results[position]);
    const parts = shares.flatMap((share) => share.parts).sort((a, b) => (a.index ?? 0) - (b.index ?? 0));
    const failures = shares.flatMap((share) => share.failures);
    const unnumbered = parts.map(({ index: _, ...part }) => part);
    return { ...first, ...findingsOf(unnumbered, failures, true) };
  });
}

/** Joins all the shards of one proof, in order, or several whole proofs. */
export function mergeProveReports(reports: readonly ProveReport[]): ProveReport {
  const { shard, ...first } = reports[0];
  const results = shard ? joinShards(reports) : reports.flatMap((report) => report.results);
  const nonzeno = [false, null, true].find((answer) => reports.some((report) => report.nonzeno === answer));
  const all = <T>(listOf: (report: ProveReport) => readonly T[] | undefined): T[] =>
    unique(reports.flatMap((report) => listOf(report) ?? []));
  const listed = (field: "top" | "abc" | "reader"): string => all((report) => [report[field] ?? []].flat()).join(", ");
  const unchecked = all((report) => report.unchecked);
  return {
    ...first,
    verdict: reportVerdict(results, nonzeno, unchecked),
    top: listed("top"),
    abc: listed("abc"),
    reader: listed("reader") || undefined,
    seconds: Math.round(1000 * sum(reports.map(({ seconds }) => seconds))) / 1000,
    assumptions: all((report) => report.assumptions),
    results,
    nonzeno,
    unchecked,
    warnings: all((report) => report.warnings),
    notes: all((report) => report.notes),
    files: reports.flatMap((report) => report.files),
    drawings: Object.assign({}, ...reports.map((report) => report.drawings)),
  };
}
