// From a report's results to its verdict, and from that to the one number that CI reads.
import type { CheckReport, CheckResult } from "./results.js";

/** A diagram of the user's own was asked for by name. A protocol's rule may well find nothing to judge. */
const wasAskedFor = ({ protocol }: CheckResult): boolean => protocol === undefined;

/** The verdict of a report with these contents. */
export function overallVerdict(
  results: readonly CheckResult[],
  errors: CheckReport["errors"],
  unchecked: CheckReport["unchecked"] = [],
): CheckReport["verdict"] {
  if (results.some(({ verdict }) => verdict === "fail")) return "fail";
  if (errors.length > 0) return "error";
  // One scope or dump in which a diagram passes answers for those in which it was cut short.
  const answered = new Set(
    results.flatMap((result) => (wasAskedFor(result) && result.verdict === "pass" ? result.diagram : [])),
  );
  const isUnanswered = (result: CheckResult): boolean =>
    result.hang !== undefined ||
    (wasAskedFor(result) &&
      result.vacuity !== undefined &&
      result.vacuity !== "never-triggered" &&
      !answered.has(result.diagram));
  if (results.some(isUnanswered) || unchecked.some(({ requested }) => requested)) return "vacuous";
  return results.some(({ verdict }) => verdict === "pass") ? "pass" : "vacuous";
}

/** 0 if all holds, 1 if violated, 2 for bad input, 3 for no answer. `strict` takes any doubt for no answer. */
export function checkStatus({ verdict, results, warnings }: CheckReport, strict = false): 0 | 1 | 2 | 3 {
  if (verdict === "fail") return 1;
  if (verdict === "error") return 2;
  const hasDoubts = warnings.length > 0 || results.some((result) => result.verdict === "vacuous");
  return verdict === "vacuous" || (strict && hasDoubts) ? 3 : 0;
}
