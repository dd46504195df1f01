import { formatDuration } from "../base/index.js";
import { type Constants, ParamOff } from "./constants.js";
import { LIMITS } from "./limits.js";
import type { Bounds } from "./model.js";
import { refuse } from "./problems.js";
import type { BoundsSyntax, Term } from "./syntax.js";

function amountOf(term: Term, clocked: boolean, constants: Constants): bigint {
  const quantity = constants.quantity(term, "a bound");
  const place = constants.place(term);
  if (quantity.value < 0n) refuse(place, "a bound cannot be negative", "swap the labels instead");
  if (!clocked) {
    if (quantity.kind === "time" || quantity.value === 0n) return quantity.value;
    refuse(
      place,
      "a bound of an unclocked diagram needs a unit",
      "write a time such as `20ns`, or add `clock posedge clk`",
    );
  }
  if (quantity.kind === "time") {
    refuse(place, "a clocked diagram counts steps, not time", "give a number of steps, or remove the `clock`");
  }
  const denominator = quantity.kind === "fraction" ? quantity.denominator : 1n;
  if (quantity.value % denominator !== 0n) refuse(place, "a number of steps must be whole", "round it");
  if (quantity.value / denominator > LIMITS.boundSteps) refuse(place, "a bound is at most 2^48 steps", "use `inf`");
  return quantity.value / denominator;
}

function isOff(term: Term, constants: Constants): boolean {
  try {
    constants.find(term);
    return false;
  } catch (error) {
    if (error instanceof ParamOff) return true;
    throw error;
  }
}

/** With `mustFinish` a diagram says something even with no upper bound, so one that is `off` reads as `inf`. */
export function readBounds(syntax: BoundsSyntax, clocked: boolean, mustFinish: boolean, constants: Constants): Bounds {
  const isInfinite = (term: Term): boolean =>
    term.kind === "name" && (term.text === "inf" || (mustFinish && term === syntax.upper && isOff(term, constants)));
  const show = (amount: bigint): string => (clocked || amount === 0n ? String(amount) : formatDuration(amount));
  const place = constants.place(syntax);
  if (isInfinite(syntax.lower)) refuse(place, "only an upper bound can be `inf`", "write it like `[2, inf)`");

  const lower = amountOf(syntax.lower, clocked, constants);
  if (syntax.upper && isInfinite(syntax.upper)) return { lower, upperOpen: false, text: `[${show(lower)}, inf)` };
  const upper = syntax.upper ? amountOf(syntax.upper, clocked, constants) : lower;
  const text = `[${show(lower)}${syntax.upper ? `, ${show(upper)}` : ""}${syntax.upperOpen ? ")" : "]"}`;
  if (upper < lower || (upper === lower && syntax.upperOpen)) {
    refuse(place, `no delay lies within ${text}`, upper < lower ? "put the smaller bound first" : "close it with `]`");
  }
  if (clocked && syntax.upperOpen) return { lower, upper: upper - 1n, upperOpen: false, text };
  return { lower, upper, upperOpen: syntax.upperOpen, text };
}
