// The functions of the language. One that can be written in terms of others needs only its row here; a primitive also
// needs its logic, in automata/functions.ts.

import { cached } from "../base/index.js";
import type { Binary, BinaryOperator, Expression, Primitive } from "./model.js";
import { LIMITS } from "./model.js";

export interface LanguageFunction {
  /** How a call is written, for error messages. */
  readonly usage: string;
  readonly operandCounts: readonly number[];
  /** An operand that must be a constant, and the values it may have. */
  readonly constant?: { readonly operand: number; readonly least: number; readonly most: number };
  /** The primitive that it is, or its value in terms of others. */
  readonly meaning: Primitive | ((operands: readonly Expression[]) => Expression);
}

const call = (name: Primitive, ...operands: Expression[]): Expression => ({ kind: "call", name, operands });
const ones = (operator: BinaryOperator, value: Expression): Expression => ({
  kind: "binary",
  operator,
  left: call("countones", value),
  right: { kind: "constant", width: 1, value: 1n, unknown: 0n },
});

const ofOne = (name: string, meaning: LanguageFunction["meaning"]): LanguageFunction => ({
  usage: `${name}(E)`,
  operandCounts: [1],
  meaning,
});
const depth = { operand: 0, least: 1, most: LIMITS.queueDepth };

const ROWS: readonly LanguageFunction[] = [
  {
    usage: "past(E, n)",
    operandCounts: [1, 2],
    constant: { operand: 1, least: 0, most: LIMITS.pastSteps },
    meaning: "past",
  },
  ...(["rose", "fell", "stable", "since", "known", "countones", "signed", "width", "has"] as const).map((name) =>
    ofOne(name, name),
  ),
  ofOne("changed", ([value]) => ({ kind: "unary", operator: "!", operand: call("stable", value) })),
  ofOne("onehot", ([value]) => ones("==", value)),
  ofOne("onehot0", ([value]) => ones("<=", value)),
  { usage: "count(UP, DOWN)", operandCounts: [2], meaning: "count" },
  { usage: "lanes(DATA, STROBES)", operandCounts: [2], meaning: "lanes" },
  { usage: "tally(DEPTH, UP, CLEAR, KEY)", operandCounts: [4], constant: depth, meaning: "tally" },
  { usage: "latest(WHEN, E)", operandCounts: [2], meaning: "latest" },
  {
    usage: "oldest(DEPTH, PUSH, VALUE, POP, PUSH_KEY, POP_KEY)",
    operandCounts: [4, 6],
    constant: depth,
    meaning: "oldest",
  },
  { usage: "queued(DEPTH, PUSH, POP, PUSH_KEY, POP_KEY)", operandCounts: [3, 5], constant: depth, meaning: "queued" },
];

export const FUNCTIONS = new Map(ROWS.map((row) => [row.usage.split("(")[0], row]));

const TIMELESS: readonly Primitive[] = ["known", "width", "lanes", "countones", "signed", "has"];

/** Whether this node itself, leaving its operands aside, depends on earlier steps. */
export function hasHistory(expression: Expression): boolean {
  if (expression.kind === "call") return !TIMELESS.includes(expression.name);
  return expression.kind === "register" || expression.kind === "elapsed";
}

/**
 * Whether a value is a signed number: `signed(E)`, or arithmetic on such values and constants. With `orConstant`, one
 * that is made of constants alone counts too.
 */
export function isSigned(expression: Expression, orConstant = false): boolean {
  const kinds = new Map<Expression, "signed" | "constant" | "unsigned">();
  const classify = (node: Expression): "signed" | "constant" | "unsigned" => {
    if (node.kind === "constant") return "constant";
    if (node.kind === "call") return node.name === "signed" ? "signed" : "unsigned";
    const operands = arithmeticOperands(node).map((operand) => cached(kinds, operand, () => classify(operand)));
    if (operands.length === 0 || operands.includes("unsigned")) return "unsigned";
    return operands.includes("signed") ? "signed" : "constant";
  };
  const kind = classify(expression);
  return kind === "signed" || (orConstant && kind === "constant");
}

/** The operands whose sign passes to the result. */
function arithmeticOperands(node: Expression): readonly Expression[] {
  if (node.kind === "let") return [node.value];
  if (node.kind === "choice") return [node.whenTrue, node.whenFalse];
  if (node.kind === "unary") return node.operator === "-" ? [node.operand] : [];
  if (node.kind !== "binary") return [];
  return node.operator === "<<" ? [node.left] : ["+", "-", "*"].includes(node.operator) ? [node.left, node.right] : [];
}

export function isSignedComparison({ left, right }: Binary<Expression>): boolean {
  return (isSigned(left) && isSigned(right, true)) || (isSigned(right) && isSigned(left, true));
}

export const COMPARISONS: ReadonlySet<string> = new Set("== != === !== < <= > >=".split(" "));
