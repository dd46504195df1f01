// What a diagram's text gets wrong once its signals' shapes are known: selects outside a signal, and comparisons that
// do not mean what they seem to.

import { type Literal, not as negate } from "../aig/index.js";
import { counted } from "../base/index.js";
import type { Binary, Diagram, Expression, Problem, Quotation, Select } from "../diagram/index.js";
import { expressionsOf, isSigned, isSignedComparison, operandsOfExpression, subexpressions } from "../diagram/index.js";
import { cannotFail } from "./cannot-fail.js";
import { startLowering } from "./compile.js";
import { FALSE, TRUE } from "./logic.js";
import type { Automaton, Logic, Shape, Wire } from "./model.js";
import { Search } from "./search.js";
import { Sizer } from "./size.js";
import { TransactionBuilder } from "./transaction.js";

export interface StaticWarning extends Problem {
  readonly kind: "select-out-of-range" | "unsigned-comparison" | "constant-comparison" | "fails-only-on-unknown";
  /** As the diagram names it. */
  readonly signal?: string;
}

const signalsIn = (expression: Expression): string[] =>
  subexpressions([expression]).flatMap((node) => (node.kind === "signal" ? node.name : []));

function isNegative(expression: Expression): boolean {
  if (expression.kind === "let") return isNegative(expression.value);
  return (
    expression.kind === "unary" && expression.operator === "-" && isSigned(expression, true) && !isSigned(expression)
  );
}

/** Lowers expressions of one diagram, and asks about their widths and values. */
class Inspection {
  private readonly lowered: ReadonlyMap<Expression, Logic>;
  private readonly wires: readonly Wire<Logic>[];
  private readonly sizer: Sizer;

  constructor(diagram: Diagram, shapes: ReadonlyMap<string, Shape>, expressions: readonly Expression[]) {
    const shared = startLowering(diagram, { stores: true });
    const builder = new TransactionBuilder(diagram, shared, TRUE);
    builder.allVariables();
    this.lowered = new Map(expressions.map((expression) => [expression, builder.lowering.lower(expression)]));
    shared.shared.finish();
    this.wires = [...shared.shared.wires, ...builder.block.wires];
    this.sizer = new Sizer({ diagram, shared: shared.shared, transaction: builder.block, learned: [] }, shapes);
  }

  width(expression: Expression): number {
    return this.sizer.width(this.lowered.get(expression) ?? FALSE);
  }

  /** The value of a comparison, if it has only one while its signals are known. */
  onlyValue(comparison: Expression): boolean | undefined {
    const canBe = (wanted: boolean): boolean => {
      const search = new Search(this.wires, this.sizer, { known: ["signal", "reference"], exact: [] });
      return search.reaches((): Literal => {
        const { value, unknown } = search.value(this.lowered.get(comparison) ?? FALSE);
        return search.aig.or(unknown[0], wanted ? value[0] : negate(value[0]));
      });
    };
    return !canBe(true) ? false : !canBe(false) ? true : undefined;
  }
}

type Finding = Pick<StaticWarning, "kind" | "message" | "cure">;

function selectFinding(
  inspection: Inspection,
  select: Select<Expression>,
  text: string,
  shapes: ReadonlyMap<string, Shape>,
): Finding | undefined {
  const { operand } = select;
  const { left, right } = (operand.kind === "signal" && shapes.get(operand.name)) || {
    left: inspection.width(operand) - 1,
    right: 0,
  };
  if ([select.left, select.right].every((bit) => Math.min(left, right) <= bit && bit <= Math.max(left, right)))
    return undefined;
  const name =
    "name" in operand && operand.kind !== "call"
      ? `${operand.kind === "variable" ? "$" : ""}${operand.name}`
      : "its operand";
  return {
    kind: "select-out-of-range",
    message: `\`${text}\` selects outside ${name}, which is [${left}:${right}], so those bits are x for ever`,
    cure: `select within [${left}:${right}]`,
  };
}

function comparisonFinding(inspection: Inspection, comparison: Binary<Expression>, text: string): Finding | undefined {
  const { operator, left, right } = comparison;
  const [value, other] = signalsIn(left).length > 0 || isSigned(right, true) ? [left, right] : [right, left];
  const isUnsigned = !isSignedComparison(comparison);
  const isOrdering = /^[<>]/.test(operator);
  const signedCure = `write \`signed(${value.kind === "signal" ? value.name : "E"})\` if it holds a signed number`;
  if (isUnsigned && isOrdering && isNegative(other)) {
    return {
      kind: "unsigned-comparison",
      message: `\`${text}\` is unsigned, so the negative number counts as a very large one`,
      cure: signedCure,
    };
  }
  if (isUnsigned && isOrdering && (isSigned(left) || isSigned(right))) {
    return {
      kind: "unsigned-comparison",
      message: `\`${text}\` is unsigned, because only one side is signed`,
      cure: "put `signed(...)` round both sides; `signed({1'b0, E})` keeps E positive",
    };
  }
  // A comparison with x or z is meant to be false while all is known.
  if (subexpressions([comparison]).some((node) => node.kind === "constant" && node.unknown !== 0n)) return undefined;
  const only = inspection.onlyValue(comparison);
  if (only === undefined) return undefined;
  const always = `\`${text}\` is ${only ? "always" : "never"} true`;
  if (isUnsigned && (isNegative(other) || (isOrdering && other.kind === "constant" && other.value === 0n))) {
    return { kind: "unsigned-comparison", message: `${always}, because it is unsigned`, cure: signedCure };
  }
  const message = `${always}, given the ${counted(inspection.width(value), "bit")} of ${value.kind === "signal" ? value.name : "its operand"}`;
  return {
    kind: "constant-comparison",
    message,
    cure: other.kind === "constant" && other.text !== undefined ? ENUM_CURE : WIDTH_CURE,
  };
}

const ENUM_CURE =
  "this signal has no table of names: compare with the enum's number, or dump an FST, which keeps the names";
const WIDTH_CURE =
  "correct the number, or the signal; both sides are first widened to the wider one, so `~a` gains ones";

/** A number that a wave must have is a comparison too. */
function levelQuotations({ waves }: Diagram): Quotation[] {
  return waves.flatMap(({ name, value, points }) =>
    points.flatMap(({ level, place }): Quotation[] => {
      if (level.kind !== "number" || level.value.value <= 1n || level.value.unknown !== 0n) return [];
      return [
        {
          expression: {
            kind: "binary",
            operator: "===",
            left: value.kind === "signal" ? value : { kind: "concat", parts: [value] },
            right: level.value,
          },
          text: `${name} === ${level.text}`,
          place,
        },
      ];
    }),
  );
}

/** Each names the diagram. What reads a signal that has no shape, or asks after shapes itself, is left alone. */
export function staticWarnings(
  { diagram }: Pick<Automaton, "diagram">,
  shapes: ReadonlyMap<string, Shape>,
): StaticWarning[] {
  const candidates = [...diagram.quotations, ...levelQuotations(diagram)];
  if (candidates.length === 0) return [];
  // `known(addr[0])` is how a rule asks whether there is such a bit.
  const probes = new Set(
    subexpressions(expressionsOf(diagram)).flatMap((node) =>
      node.kind === "call" && node.name === "known" ? node.operands : [],
    ),
  );
  const quotations = candidates.filter(({ expression }) => {
    const nodes = subexpressions([expression]);
    const isOpen = (node: Expression): boolean =>
      node.kind === "signal"
        ? !shapes.has(node.name)
        : node.kind === "call" && (node.name === "width" || node.name === "has");
    return (
      !probes.has(expression) &&
      !nodes.some(isOpen) &&
      nodes.some(({ kind }) => kind === "signal" || kind === "register" || kind === "variable")
    );
  });
  const inspection = new Inspection(
    diagram,
    shapes,
    quotations.flatMap(({ expression }) => [expression, ...operandsOfExpression(expression)]),
  );
  return quotations.flatMap(({ expression, text, place }) => {
    const finding =
      expression.kind === "select"
        ? selectFinding(inspection, expression, text, shapes)
        : comparisonFinding(inspection, expression, text);
    return finding
      ? {
          ...finding,
          message: `in diagram ${diagram.name}, ${finding.message}`,
          signal: signalsIn(expression)[0],
          place,
        }
      : [];
  });
}

/** A diagram that only an x or a z can fail checks nothing on most dumps, unless that is what it is about. */
export function failsOnlyOnUnknown(diagram: Diagram, shapes?: ReadonlyMap<string, Shape>): StaticWarning[] {
  const levels = diagram.waves.flatMap(({ points }) =>
    points.flatMap(({ level }) => (level.kind === "number" ? level.value : [])),
  );
  const isAboutUnknowns = (node: Expression): boolean =>
    (node.kind === "call" && node.name === "known") ||
    (node.kind === "constant" && node.unknown !== 0n) ||
    (node.kind === "binary" && (node.operator === "===" || node.operator === "!=="));
  if (subexpressions([...expressionsOf(diagram), ...levels]).some(isAboutUnknowns)) return [];
  const flaw = cannotFail(diagram, shapes, { twoState: true });
  if (!flaw || cannotFail(diagram, shapes)) return [];
  const message = `in diagram ${diagram.name}, only an x or a z can cause a failure, so known values are not checked`;
  return [{ kind: "fails-only-on-unknown", message, cure: flaw.cure, place: flaw.place }];
}
