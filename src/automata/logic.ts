import type { BinaryOperator, Constant } from "../diagram/index.js";
import type { Logic, Reference } from "./model.js";

export function constant(width: number, value: number | bigint): Constant {
  return { kind: "constant", width, value: BigInt(value), unknown: 0n };
}

export const TRUE = constant(1, 1);
export const FALSE = constant(1, 0);

/** The bits in a `count` or a `tally`. */
export const COUNT_WIDTH = 16;

export function reference(name: string): Reference {
  return { kind: "reference", name };
}

export function binary(operator: BinaryOperator, left: Logic, right: Logic): Logic {
  return { kind: "binary", operator, left, right };
}

export function same(left: Logic, right: Logic): Logic {
  return binary("===", left, right);
}

export function differs(left: Logic, right: Logic): Logic {
  return binary("!==", left, right);
}

/** Operators whose result is one bit, whatever their operands. */
export const ONE_BIT_OPERATORS: ReadonlySet<string> = new Set("&& || == != === !== < <= > >=".split(" "));

/** The condition that a value has a bit that is 1. */
export function isTrue(value: Logic): Logic {
  if (value.kind === "constant") return (value.value & ~value.unknown) !== 0n ? TRUE : FALSE;
  if (value.kind === "binary" && (value.operator === "===" || value.operator === "!==")) return value;
  const oneBit =
    (value.kind === "binary" && ONE_BIT_OPERATORS.has(value.operator)) ||
    (value.kind === "unary" && value.operator !== "~" && value.operator !== "-");
  return same(oneBit ? value : { kind: "unary", operator: "|", operand: value }, TRUE);
}

// The rest take conditions, which are one bit and never unknown.

export function not(condition: Logic): Logic {
  if (condition === TRUE || condition === FALSE) return condition === TRUE ? FALSE : TRUE;
  if (condition.kind === "binary" && condition.operator === "===") return differs(condition.left, condition.right);
  return { kind: "unary", operator: "!", operand: condition };
}

/** Long lists are halved, so that their depth grows slowly. */
function join(operator: "&&" | "||", terms: readonly Logic[]): Logic {
  if (terms.length <= 16) return terms.reduce((left, right) => binary(operator, left, right));
  const half = terms.length >> 1;
  return binary(operator, join(operator, terms.slice(0, half)), join(operator, terms.slice(half)));
}

export function all(...conditions: Logic[]): Logic {
  const terms = conditions.filter((condition) => condition !== TRUE);
  if (terms.includes(FALSE)) return FALSE;
  return terms.length === 0 ? TRUE : join("&&", terms);
}

export function any(...conditions: Logic[]): Logic {
  const terms = conditions.filter((condition) => condition !== FALSE);
  if (terms.includes(TRUE)) return TRUE;
  return terms.length === 0 ? FALSE : join("||", terms);
}

export function choose(condition: Logic, whenTrue: Logic, whenFalse: Logic): Logic {
  if (condition === TRUE || condition === FALSE) return condition === TRUE ? whenTrue : whenFalse;
  return { kind: "choice", condition, whenTrue, whenFalse };
}

/** The value of the first case whose condition holds, or else of the last. */
export function firstOf(cases: readonly (readonly [condition: Logic, value: Logic])[]): Logic {
  if (cases.length === 1) return cases[0][1];
  const front = cases.slice(0, cases.length > 16 ? cases.length >> 1 : 1);
  return choose(any(...front.map(([condition]) => condition)), firstOf(front), firstOf(cases.slice(front.length)));
}
