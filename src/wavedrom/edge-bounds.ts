// The bounds that people write on an edge, such as `1..4 cycles` or `tSU >= 5ns`.

import { formatDuration, parseDuration } from "../base/index.js";
import { LIMITS } from "../diagram/index.js";

/** Cycles, or femtoseconds if `timed`. */
export interface EdgeBounds {
  readonly timed: boolean;
  readonly lower: bigint;
  readonly upper?: bigint;
  readonly upperOpen?: boolean;
}

const CYCLES = /(?:clock |clk )?cycles?|cyc|clks?|clocks?|ticks?|steps?|t?ck|t/.source;
const AMOUNT = `(\\d+(?:\\.\\d+)?) ?(?:([munpf]?s)|${CYCLES})?`;
const AT_MOST = "(?:<=|max\\.?|maximum|at most|up to|within)";
const AT_LEAST = "(?:>=|min\\.?|minimum|at least)";

type Kind = "range" | "open range" | "at most" | "below" | "at least" | "above" | "exact";

const FORMS = (
  [
    ["range", `\\[ ?# ?, ?# ?\\]|# ?(?:\\.\\.\\.?|-|~|to) ?#`],
    ["open range", `\\[ ?# ?, ?# ?\\)`],
    ["at most", `${AT_MOST} ?#|# ?\\(?(?:max\\.?|maximum|at most|or less|or fewer)\\)?`],
    ["below", "< ?#"],
    [
      "at least",
      `${AT_LEAST} ?#|# ?\\(?(?:min\\.?|minimum|at least|or more)\\)?|\\[ ?# ?, ?inf ?\\)|#\\+(?: (?:${CYCLES}))?`,
    ],
    ["above", "> ?#"],
    ["exact", `(?:exactly )?#|\\[ ?# ?\\]`],
  ] satisfies [Kind, string][]
).map(([kind, form]) => [kind, new RegExp(`^(?:${form.replaceAll("#", AMOUNT)})$`)] as const);

/** Drops a name such as `tSU` or `Delay:` from the front; a `max` or `min` in it still counts. */
function withoutName(label: string): string {
  const text = label
    .toLowerCase()
    .replace(/\s+/g, " ")
    .replace(/[≤≥–…µμ]/g, (sign) => ({ "≤": "<=", "≥": ">=", "–": "-", "…": ".." })[sign] ?? "u");
  const [, name, rest] = /^([a-z_][\w ()]*?) ?(?:[:=] ?|(?=[<>]|\b(?:max|min)\b))(.+)$/.exec(text) ?? [];
  // With no unit, `addr = 5` may be about anything.
  const isDistance = /\d ?[a-z]|delay|latency|wait|cycle|time|max|min/.test(text);
  if (rest === undefined || !isDistance) return text;
  const limit = /max|min/.exec(name)?.[0];
  return limit && /^\d/.test(rest) ? `${limit} ${rest}` : rest;
}

/** Reads the whole of a label such as `[1, 8]`, `2 cycles`, `1..4`, `max 20 ns` or `tSU >= 5ns`, or none of it. */
export function readEdgeBounds(label: string): EdgeBounds | undefined {
  const text = withoutName(label);
  const kind = FORMS.find(([, form]) => form.test(text))?.[0];
  if (!kind) return undefined;
  const written = [...text.matchAll(new RegExp(AMOUNT, "g"))];
  const unit = written.findLast((match) => match[2])?.[2];
  const amounts = written.map(([, digits, own]) => {
    if (unit) return parseDuration(digits + (own ?? unit));
    return /^\d+$/.test(digits) && BigInt(digits) < LIMITS.boundSteps + 1n ? BigInt(digits) : undefined;
  });
  const [first, second] = amounts;
  if (first === undefined || amounts.includes(undefined)) return undefined;
  const timed = unit !== undefined;
  // "Within 8 cycles" is about something that follows, so not in the same cycle.
  const soonest = timed ? 0n : 1n;
  const bounds: Record<Kind, Omit<EdgeBounds, "timed">> = {
    range: { lower: first, upper: second },
    "open range": { lower: first, upper: second, upperOpen: true },
    "at most": { lower: soonest, upper: first },
    below: { lower: soonest, upper: first, upperOpen: true },
    "at least": { lower: first },
    above: { lower: first + 1n },
    exact: { lower: first, upper: first },
  };
  return { timed, ...bounds[kind] };
}

export function writeBounds({ timed, lower, upper, upperOpen }: EdgeBounds): string {
  const show = (amount: bigint): string =>
    timed && amount > 0n ? formatDuration(amount).replace(" ", "") : String(amount);
  if (upper === undefined) return `[${show(lower)}, inf)`;
  return lower === upper && !upperOpen ? `[${show(lower)}]` : `[${show(lower)}, ${show(upper)}${upperOpen ? ")" : "]"}`;
}
