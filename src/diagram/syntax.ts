// A file as it is written: statements and terms with their spans, before names and numbers mean anything.
import type { Span } from "./problems.js";

export interface Word extends Span {
  readonly text: string;
}

/** An expression as written, before names and numbers mean anything. */
export type Term = Span &
  (
    | { readonly kind: "number" | "string" | "name" | "variable"; readonly text: string }
    | { readonly kind: "unary"; readonly operator: string; readonly operand: Term }
    | { readonly kind: "binary"; readonly operator: string; readonly left: Term; readonly right: Term }
    | { readonly kind: "choice"; readonly condition: Term; readonly whenTrue: Term; readonly whenFalse: Term }
    | { readonly kind: "concat"; readonly parts: readonly Term[]; readonly times?: Term }
    | { readonly kind: "select"; readonly operand: Term; readonly left: Term; readonly right?: Term }
    | { readonly kind: "call"; readonly name: Word; readonly operands: readonly Term[] }
  );

export interface PointSyntax extends Span {
  readonly level: Term;
  readonly label?: Word;
}

export interface BoundsSyntax extends Span {
  readonly lower: Term;
  readonly upper?: Term;
  readonly upperOpen: boolean;
}

export type Definition = { readonly name: Word; readonly value: Term } & (
  | { readonly kind: "let" }
  | { readonly kind: "param" }
  | { readonly kind: "default" }
  | { readonly kind: "reg"; readonly width?: Term }
);

export type StatementBody =
  | Definition
  | { readonly kind: "clock"; readonly edge: Word; readonly signal: Term }
  | { readonly kind: "reset"; readonly value: Term; readonly async?: boolean }
  | { readonly kind: "always"; readonly value: Term }
  | { readonly kind: "never"; readonly value: Term }
  | { readonly kind: "take"; readonly variable: Word; readonly value: Term; readonly label?: Word }
  | { readonly kind: "when"; readonly value: Term }
  | { readonly kind: "tick"; readonly value: Term }
  | { readonly kind: "mode"; readonly word: Word }
  | { readonly kind: "by"; readonly word: Word }
  | { readonly kind: "rule"; readonly word: Word }
  | { readonly kind: "must"; readonly words: readonly Word[] }
  | { readonly kind: "wave"; readonly name?: Word; readonly value: Term; readonly points: readonly PointSyntax[] }
  | { readonly kind: "dependency"; readonly source: Word; readonly target: Word; readonly bounds?: BoundsSyntax };

export type Statement = StatementBody & Span;
export type StatementOf<K extends Statement["kind"]> = Extract<Statement, { kind: K }>;

/** `for name in first..last` */
export interface RangeSyntax extends Span {
  readonly name: Word;
  readonly first: Term;
  readonly last: Term;
}

export interface DiagramSyntax extends Span {
  readonly name: Word;
  readonly range?: RangeSyntax;
  readonly statements: readonly Statement[];
  /** No statement was lost to a syntax error, so a missing label really is missing. */
  readonly complete: boolean;
}

/** An example of each statement, shown when one cannot be read. */
export const STATEMENT_FORMS: ReadonlyMap<string, string> = new Map([
  ["clock", "clock posedge clk"],
  ["reset", "reset !rst_n"],
  ["when", "when valid && !ready"],
  ["tick", "tick baud_enable"],
  ["mode", "mode overlapping"],
  ["must", "must finish"],
  ["by", "by manager"],
  ["rule", 'rule "data holds until it is taken"'],
  ["wave", "wave req : 0 1@ask 0"],
  ["always", "always onehot0(grant)"],
  ["never", "never ack && err"],
  ["take", "take $tag = id @ask"],
  ["let", "let taken = valid && ready"],
  ["param", "param WAIT = 8"],
  ["default", "default ready = 1"],
  ["reg", "reg beats[8] = beats + taken"],
]);

export function unquote(written: string): string {
  return written.slice(1, -1).replace(/\\(.)/g, "$1");
}

/** The name that a word stands for: an escaped one loses its backslash. */
export function plainName(written: string): string {
  return written.replace(/^\\/, "");
}
