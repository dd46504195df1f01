// A well-formed diagram as plain data, and the limits of its size.

export const LIMITS = {
  fileBytes: 4 * 2 ** 20,
  /** Brackets, `?:` and unary operators inside one another. */
  nesting: 128,
  /** Operators on one path through an expression and the lets that it uses. */
  depth: 1000,
  width: 65536,
  labels: 1024,
  /** A strong diagram has a part for each pair of labels. */
  strongLabels: 64,
  /** Points and statements in one diagram. */
  points: 8192,
  pastSteps: 4096,
  /** The width of `past`'s operand times its steps. */
  pastBits: 2 ** 22,
  /** Multiplying takes time that grows with the square of this. */
  productWidth: 1024,
  /** The diagrams that one `for` makes. */
  instances: 1024,
  queueDepth: 256,
  boundSteps: 2n ** 48n,
} as const;

/** A stretch of one source line. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly length: number;
  /** The whole line, so that a report can show it without the file. */
  readonly text: string;
  /** Tells apart the diagrams that one `for` makes, which all stand in one place. */
  readonly instance?: number;
}

export type UnaryOperator = "!" | "~" | "-" | "&" | "|" | "^";
export type BinaryOperator =
  "&" | "|" | "^" | "&&" | "||" | "==" | "!=" | "===" | "!==" | "<" | "<=" | ">" | ">=" | "*" | "+" | "-" | "<<" | ">>";

/** Four-state bits, as (value, unknown) pairs: 0 is (0, 0), 1 is (1, 0), z is (0, 1) and x is (1, 1). */
export interface Constant {
  readonly kind: "constant";
  readonly width: number;
  readonly value: bigint;
  readonly unknown: bigint;
  /** For a function's constant operand: the param that it was written as. */
  readonly param?: string;
  /** The string that it was written as, which may be the name of an enum's value. */
  readonly text?: string;
}

export interface SignalName {
  readonly kind: "signal";
  readonly name: string;
}

export interface Unary<E> {
  readonly kind: "unary";
  readonly operator: UnaryOperator;
  readonly operand: E;
}

export interface Binary<E> {
  readonly kind: "binary";
  readonly operator: BinaryOperator;
  readonly left: E;
  readonly right: E;
}

export interface Choice<E> {
  readonly kind: "choice";
  readonly condition: E;
  readonly whenTrue: E;
  readonly whenFalse: E;
}

/** Most significant part first. */
export interface Concat<E> {
  readonly kind: "concat";
  readonly parts: readonly E[];
}

/** `operand[left:right]`. A signal's bits go by its declared range, anything else's by `[width - 1:0]`. */
export interface Select<E> {
  readonly kind: "select";
  readonly operand: E;
  readonly left: number;
  readonly right: number;
}

/** `operand[index]`, where the index is not a constant. */
export interface Index<E> {
  readonly kind: "index";
  readonly operand: E;
  readonly index: E;
}

/** Verilog's operators, with Verilog's rules for widths, unsigned. */
export type Expression =
  | Constant
  | SignalName
  | Unary<Expression>
  | Binary<Expression>
  | Choice<Expression>
  | Concat<Expression>
  | Select<Expression>
  | Index<Expression>
  /** A `let`, which has the width of its own value, like a wire. Each use shares one object. */
  | { readonly kind: "let"; readonly name: string; readonly value: Expression }
  | { readonly kind: "register"; readonly name: string }
  /** `name` has no `$`. */
  | { readonly kind: "variable"; readonly name: string }
  /** `since(operand) >= amount`, in steps or, with no clock, in femtoseconds. `amount` is above 0. */
  | { readonly kind: "elapsed"; readonly operand: Expression; readonly amount: bigint }
  | { readonly kind: "call"; readonly name: Primitive; readonly operands: readonly Expression[] };

/** The functions that take logic or state of their own. The others are written in terms of these. */
export type Primitive =
  | "past"
  | "rose"
  | "fell"
  | "stable"
  | "known"
  | "count"
  | "width"
  | "lanes"
  | "tally"
  | "latest"
  | "oldest"
  | "queued"
  | "since"
  | "countones"
  | "signed"
  | "has";

/** A comparison or a select as it was written, so that a warning can quote it. */
export interface Quotation {
  readonly expression: Binary<Expression> | Select<Expression>;
  readonly text: string;
  readonly place: Place;
}

/** From `reg NAME[BITS] = NEXT`. */
export interface UserRegister {
  readonly width: number;
  readonly next: Expression;
}

export type Level =
  | { readonly kind: "number"; readonly value: Constant; readonly text: string }
  | { readonly kind: "any"; readonly text: string }
  /** `name` has no `$`. */
  | { readonly kind: "variable"; readonly name: string; readonly text: string }
  | { readonly kind: "expression"; readonly value: Expression; readonly text: string };

export interface Point {
  readonly level: Level;
  /** `start` for a wave's first point. A point written with no label has one like `ack#1`. */
  readonly label: string;
  readonly place: Place;
}

export interface Wave {
  readonly name: string;
  readonly value: Expression;
  readonly points: readonly Point[];
  readonly place: Place;
  /** `always E` and `never E` are waves of `!!(E)` with one level, and no part of the default trigger. */
  readonly keyword?: "always" | "never";
}

/** From `take $NAME = E @label`. */
export interface Take {
  readonly name: string;
  readonly value: Expression;
  readonly text: string;
  readonly label: string;
  readonly place: Place;
}

/** An end of some bounds that reads variables. It counts steps or ticks. */
export interface ComputedBound {
  readonly value: Expression;
  readonly text: string;
  readonly open: boolean;
}

/** Femtoseconds if the diagram `measuresTime`; otherwise steps or ticks, and `[1, 8)` is stored as `[1, 7]`. */
export interface Bounds {
  readonly lower: bigint;
  /** Absent for `inf`. */
  readonly upper?: bigint;
  readonly upperOpen: boolean;
  /** The ends that read variables. For such an end `lower` is 0, or `upper` is absent. */
  readonly computed?: { readonly lower?: ComputedBound; readonly upper?: ComputedBound };
  /** With params replaced by their values: `[1, 8]`, `[1.5 ns, inf)`. */
  readonly text: string;
}

export interface Dependency {
  readonly from: string;
  readonly to: string;
  /** Without bounds, `to` comes on a later step than `from`. */
  readonly bounds?: Bounds;
  readonly place: Place;
}

export const MODES = ["weak", "strong", "overlapping"] as const;
export type Mode = (typeof MODES)[number];

export interface Clock {
  readonly signal: string;
  readonly edge: "posedge" | "negedge";
}

/** A well-formed diagram, with its params replaced by their values. */
export interface Diagram {
  readonly name: string;
  readonly place: Place;
  /** The diagram's own source text. */
  readonly text: string;
  /** From `rule "..."`: what the diagram demands, in words, and where that is laid down. */
  readonly rule?: string;
  /** From `by NAME`. */
  readonly party?: string;
  readonly clock?: Clock;
  readonly reset?: Expression;
  /** From `reset async` in a clocked diagram: the reset counts between edges too. */
  readonly resetIsAsync: boolean;
  readonly tick?: Expression;
  /** Absent when the default trigger applies. */
  readonly trigger?: Expression;
  /** The source text of the `when`, `reset` and `tick` expressions. */
  readonly written: { readonly trigger?: string; readonly reset?: string; readonly tick?: string };
  readonly mode: Mode;
  readonly mustFinish: boolean;
  /** From `must finish in proofs`: a transaction that a dump cuts short is merely open. */
  readonly onlyInProofs: boolean;
  readonly waves: readonly Wave[];
  readonly takes: readonly Take[];
  readonly dependencies: readonly Dependency[];
  /** `start` first, and each label after all those that must precede it. */
  readonly labels: readonly string[];
  /** Every signal that the diagram names, its clock included, with the place of its first use. */
  readonly signals: ReadonlyMap<string, Place>;
  /** The clock and the signals of the reset, which may come from an enclosing scope. */
  readonly ambient: ReadonlySet<string>;
  /** From `default NAME = number`: the value of a signal that a design may lack. */
  readonly defaults: ReadonlyMap<string, Constant>;
  readonly registers: ReadonlyMap<string, UserRegister>;
  readonly quotations: readonly Quotation[];
}

/** Whether a diagram's bounds are times, rather than numbers of steps or ticks. */
export function measuresTime({ clock, tick }: Diagram): boolean {
  return !clock && !tick;
}

export function operandsOfExpression(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "unary":
    case "select":
    case "elapsed":
      return [expression.operand];
    case "index":
      return [expression.operand, expression.index];
    case "binary":
      return [expression.left, expression.right];
    case "choice":
      return [expression.condition, expression.whenTrue, expression.whenFalse];
    case "concat":
      return expression.parts;
    case "let":
      return [expression.value];
    case "call":
      return expression.operands;
    default:
      return [];
  }
}

/** The expression with each of its operands replaced. */
export function mapExpression(expression: Expression, map: (operand: Expression) => Expression): Expression {
  switch (expression.kind) {
    case "unary":
    case "select":
    case "elapsed":
      return { ...expression, operand: map(expression.operand) };
    case "index":
      return { ...expression, operand: map(expression.operand), index: map(expression.index) };
    case "binary":
      return { ...expression, left: map(expression.left), right: map(expression.right) };
    case "choice": {
      const [condition, whenTrue, whenFalse] = operandsOfExpression(expression).map((operand) => map(operand));
      return { kind: "choice", condition, whenTrue, whenFalse };
    }
    case "concat":
      return { ...expression, parts: expression.parts.map((part) => map(part)) };
    case "let":
      return { ...expression, value: map(expression.value) };
    case "call":
      return { ...expression, operands: expression.operands.map((operand) => map(operand)) };
    default:
      return expression;
  }
}

/** These expressions and all within them. A let is one object however often it is used, so it is visited once. */
export function subexpressions(roots: Iterable<Expression>): Expression[] {
  const found = new Set(roots);
  for (const expression of found) for (const operand of operandsOfExpression(expression)) found.add(operand);
  return [...found];
}

/** The names of the variables that an expression reads. */
export function variablesIn(expression: Expression): string[] {
  return [...new Set(subexpressions([expression]).flatMap((node) => (node.kind === "variable" ? node.name : [])))];
}

/** The expressions that a diagram's statements hold, those of its regs included. */
export function expressionsOf(diagram: Diagram): Expression[] {
  const { reset, tick, trigger, waves, takes, dependencies, registers } = diagram;
  return [
    reset,
    tick,
    trigger,
    ...waves.map(({ value }) => value),
    ...waves.flatMap(({ points }) =>
      points.map(({ level }) => (level.kind === "expression" ? level.value : undefined)),
    ),
    ...takes.map(({ value }) => value),
    ...dependencies.flatMap(({ bounds }) => [bounds?.computed?.lower?.value, bounds?.computed?.upper?.value]),
    ...[...registers.values()].map(({ next }) => next),
  ].filter((expression) => expression !== undefined);
}
