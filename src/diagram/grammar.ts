// The grammar of one statement, and the running of its rules over a statement's tokens.
import { EmbeddedActionsParser, EOF, type IParserErrorMessageProvider, type IToken, tokenLabel } from "chevrotain";
import { LIMITS } from "./model.js";
import type { Problem, SourceText, Span } from "./problems.js";
import { refuse } from "./problems.js";
import type { BoundsSyntax, PointSyntax, StatementBody, Term, Word } from "./syntax.js";
import * as t from "./tokens.js";

/** Loosest first, as in Verilog. */
const PRECEDENCE = new Map(
  ["||", "&&", "|", "^ ~^ ^~", "&", "== != === !==", "< <= > >=", "<< >>", "+ -", "* / %"].flatMap((level, rank) =>
    level.split(" ").map((operator) => [operator, rank] as const),
  ),
);

export function wordOf(token: IToken): Word {
  return { text: token.image, from: token.startOffset, to: token.startOffset + token.image?.length };
}

function groupByPrecedence(first: Term, rest: readonly [operator: string, operand: Term][]): Term {
  const rank = (operator: string): number => PRECEDENCE.get(operator) ?? 0;
  let next = 0;
  const climb = (start: Term, least: number): Term => {
    let left = start;
    while (next < rest.length && rank(rest[next][0]) >= least) {
      const [operator, operand] = rest[next++];
      const right = climb(operand, rank(operator) + 1);
      left = { kind: "binary", operator, left, right, from: left.from, to: right.to };
    }
    return left;
  };
  return climb(first, 0);
}

const found = (token: IToken): string => (token.tokenType === EOF ? "the end of the statement" : `\`${token.image}\``);

const messages: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected, actual }) => `expected ${tokenLabel(expected)}, found ${found(actual)}`,
  buildNotAllInputParsedMessage: ({ firstRedundant }) => `unexpected ${found(firstRedundant)}`,
  buildNoViableAltMessage: ({ customUserDescription, actual }) =>
    `expected ${customUserDescription}, found ${found(actual[0])}`,
  buildEarlyExitMessage: ({ customUserDescription, actual }) =>
    `expected ${customUserDescription}, found ${found(actual[0])}`,
};

class TooDeep {
  constructor(readonly span: Span) {}
}

/** Reads one statement at a time. Each rule named after a keyword reads what follows that keyword. */
export class Grammar extends EmbeddedActionsParser {
  nesting = 0;

  constructor() {
    super(t.TOKENS, { maxLookahead: 2, skipValidations: true, errorMessageProvider: messages });
    this.performSelfAnalysis();
  }

  private spanFrom(from: number): Span {
    return { from, to: wordOf(this.LA(0)).to };
  }

  private nested(read: () => Term): Term {
    this.ACTION(() => {
      if (++this.nesting > LIMITS.nesting) throw new TooDeep(wordOf(this.LA(0)));
    });
    const term = read();
    this.ACTION(() => this.nesting--);
    return term;
  }

  readonly word = this.RULE("word", (): Word => wordOf(this.CONSUME(t.Name)));
  readonly quoted = this.RULE("quoted", (): Word => wordOf(this.CONSUME(t.Text)));

  readonly words = this.RULE("words", (): Word[] => {
    const words: Word[] = [];
    this.MANY(() => words.push(this.SUBRULE(this.word)));
    return words;
  });

  readonly expression = this.RULE("expression", (): Term => {
    const first = this.SUBRULE(this.unary);
    const rest: [string, Term][] = [];
    this.MANY(() => rest.push([this.CONSUME(t.Infix).image, this.SUBRULE2(this.unary)]));
    const condition = this.ACTION(() => groupByPrecedence(first, rest));
    const choice = this.OPTION((): Term => {
      this.CONSUME(t.Question);
      const whenTrue = this.nested(() => this.SUBRULE(this.expression));
      this.CONSUME(t.Colon);
      const whenFalse = this.nested(() => this.SUBRULE2(this.expression));
      return { kind: "choice", condition, whenTrue, whenFalse, ...this.spanFrom(first.from) };
    });
    return choice ?? condition;
  });

  private readonly unary = this.RULE("unary", (): Term => {
    const prefixed = (): Term => {
      const { text: operator, from } = wordOf(this.CONSUME(t.Prefix));
      return { kind: "unary", operator, operand: this.nested(() => this.SUBRULE(this.unary)), ...this.spanFrom(from) };
    };
    return this.OR({ DEF: [{ ALT: prefixed }, { ALT: () => this.SUBRULE(this.selected) }], ERR_MSG: "a value" });
  });

  private readonly selected = this.RULE("selected", (): Term => {
    let operand = this.SUBRULE(this.primary);
    this.MANY(() => {
      this.CONSUME(t.LeftBracket);
      const left = this.nested(() => this.SUBRULE(this.expression));
      const right = this.OPTION(() => {
        this.CONSUME(t.Colon);
        return this.nested(() => this.SUBRULE2(this.expression));
      });
      this.CONSUME(t.RightBracket);
      operand = { kind: "select", operand, left, right, ...this.spanFrom(operand.from) };
    });
    return operand;
  });

  private readonly primary = this.RULE("primary", (): Term => {
    const call = (): Term => {
      const name = this.SUBRULE(this.word);
      this.CONSUME(t.LeftParen);
      const operands = this.SUBRULE(this.list);
      this.CONSUME(t.RightParen);
      return { kind: "call", name, operands, ...this.spanFrom(name.from) };
    };
    const atom = (): Term => {
      const term = this.SUBRULE(this.atom);
      const unitFollows = (): boolean => term.kind === "number" && /^[munpf]?s$/.test(this.LA(1).image);
      const unit = this.OPTION({ GATE: unitFollows, DEF: () => this.CONSUME(t.Name) });
      if (!unit || term.kind !== "number") return term;
      return { kind: "number", text: term.text + unit.image, ...this.spanFrom(term.from) };
    };
    return this.OR({
      DEF: [{ ALT: call }, { ALT: () => this.SUBRULE(this.concat) }, { ALT: atom }],
      ERR_MSG: "a value",
    });
  });

  private readonly atom = this.RULE("atom", (): Term => {
    const bracketed = (): Term => {
      const from = this.CONSUME(t.LeftParen).startOffset;
      const inner = this.nested(() => this.SUBRULE(this.expression));
      this.CONSUME(t.RightParen);
      return { ...inner, ...this.spanFrom(from) };
    };
    return this.OR<Term>({
      DEF: [
        { ALT: () => ({ kind: "number", ...wordOf(this.CONSUME(t.Numeral)) }) },
        { ALT: () => ({ kind: "name", ...wordOf(this.CONSUME(t.Name)) }) },
        { ALT: () => ({ kind: "variable", ...wordOf(this.CONSUME(t.Variable)) }) },
        { ALT: () => ({ kind: "string", ...wordOf(this.CONSUME(t.Text)) }) },
        { ALT: bracketed },
      ],
      ERR_MSG: "a value",
      MAX_LOOKAHEAD: 1,
    });
  });

  private readonly list = this.RULE("list", (): Term[] => {
    const terms: Term[] = [];
    const DEF = (): number => terms.push(this.nested(() => this.SUBRULE(this.expression)));
    this.AT_LEAST_ONE_SEP({ SEP: t.Comma, DEF, ERR_MSG: "a value" });
    return terms;
  });

  private readonly concat = this.RULE("concat", (): Term => {
    const from = this.CONSUME(t.LeftBrace).startOffset;
    const parts = this.SUBRULE(this.list);
    const repeated = this.OPTION({
      GATE: () => parts.length === 1,
      DEF: () => this.nested(() => this.SUBRULE(this.concat)),
    });
    this.CONSUME(t.RightBrace);
    return {
      kind: "concat",
      ...(repeated ? { parts: [repeated], times: parts[0] } : { parts }),
      ...this.spanFrom(from),
    };
  });

  readonly clock = this.RULE("clock", (): StatementBody => {
    return { kind: "clock", edge: this.SUBRULE(this.word), signal: this.SUBRULE(this.expression) };
  });

  readonly assignment = this.RULE("assignment", (): { name: Word; value: Term } => {
    const name = this.SUBRULE(this.word);
    this.CONSUME(t.Equals);
    return { name, value: this.SUBRULE(this.expression) };
  });

  readonly reg = this.RULE("reg", (): StatementBody => {
    const name = this.SUBRULE(this.word);
    const width = this.OPTION(() => {
      this.CONSUME(t.LeftBracket);
      const bits = this.SUBRULE(this.expression);
      this.CONSUME(t.RightBracket);
      return bits;
    });
    this.CONSUME(t.Equals);
    return { kind: "reg", name, width, value: this.SUBRULE2(this.expression) };
  });

  readonly take = this.RULE("take", (): StatementBody => {
    const variable = wordOf(this.CONSUME(t.Variable));
    this.CONSUME(t.Equals);
    return { kind: "take", variable, value: this.SUBRULE(this.expression), label: this.SUBRULE(this.label) };
  });

  private readonly label = this.RULE("label", (): Word | undefined =>
    this.OPTION(() => {
      this.CONSUME(t.At);
      return this.SUBRULE(this.word);
    }),
  );

  readonly wave = this.RULE("wave", (): StatementBody => {
    const name = this.OPTION({
      GATE: () => this.LA(2).tokenType === t.Equals,
      DEF: () => {
        const word = this.SUBRULE(this.word);
        this.CONSUME(t.Equals);
        return word;
      },
    });
    const value = this.SUBRULE(this.expression);
    this.CONSUME(t.Colon);
    const points: PointSyntax[] = [];
    this.AT_LEAST_ONE({ DEF: () => points.push(this.SUBRULE(this.point)), ERR_MSG: "a level" });
    return { kind: "wave", name, value, points };
  });

  private readonly point = this.RULE("point", (): PointSyntax => {
    const level = this.SUBRULE(this.atom);
    const label = this.SUBRULE(this.label);
    return { level, label, ...this.spanFrom(level.from) };
  });

  readonly dependency = this.RULE("dependency", (): StatementBody => {
    const source = this.SUBRULE(this.word);
    this.CONSUME(t.Arrow);
    const target = this.SUBRULE2(this.word);
    return { kind: "dependency", source, target, bounds: this.OPTION(() => this.SUBRULE(this.bounds)) };
  });

  private readonly bounds = this.RULE("bounds", (): BoundsSyntax => {
    const from = this.CONSUME(t.LeftBracket).startOffset;
    const lower = this.SUBRULE(this.expression);
    const upper = this.OPTION(() => {
      this.CONSUME(t.Comma);
      return this.SUBRULE2(this.expression);
    });
    const closing = this.OR({
      DEF: [{ ALT: () => this.CONSUME(t.RightBracket) }, { ALT: () => this.CONSUME(t.RightParen) }],
      ERR_MSG: "`]` or `)`",
    });
    return { lower, upper, upperOpen: closing.image === ")", ...this.spanFrom(from) };
  });
}

let grammar: Grammar | undefined;

export function spanOf(tokens: readonly IToken[]): Span {
  return { from: tokens[0].startOffset, to: wordOf(tokens[tokens.length - 1]).to };
}

/** Runs one rule over all of `tokens` but the first `skip`. With `stopsAt`, it may end early, and says where. */
export function runRule<T>(
  source: SourceText,
  tokens: IToken[],
  skip: number,
  cure: string,
  rule: (grammar: Grammar) => T,
  stopsAt?: (token: IToken) => void,
): T {
  for (const token of tokens) {
    const place = (): Problem["place"] => source.place(wordOf(token));
    if (token.tokenType === t.OpenComment) refuse(place(), "this comment never ends", "close it with `*/`");
    if (token.tokenType !== t.Stray) continue;
    if (token.image === '"') refuse(place(), "this string never ends", 'close it with `"` on the same line');
    refuse(place(), `unexpected character ${JSON.stringify(token.image)}`, cure);
  }
  grammar ??= new Grammar();
  grammar.input = tokens.slice(skip);
  grammar.nesting = 0;
  let result: T;
  try {
    result = rule(grammar);
  } catch (error) {
    if (!(error instanceof TooDeep)) throw error;
    refuse(source.place(error.span), `nested more than ${LIMITS.nesting} deep`, "name inner parts with `let`");
  }
  const [error] = grammar.errors;
  if (!error) return result;
  if (stopsAt && error.name === "NotAllInputParsedException") {
    stopsAt(error.token);
    return result;
  }
  const end = spanOf(tokens).to;
  const span = error.token.tokenType === EOF ? { from: end, to: end + 1 } : wordOf(error.token);
  return refuse(source.place(span), error.message, cure);
}

/** Reads a text that is one expression, such as the value of a flag. */
export function parseTerm(source: SourceText, cure: string): Term {
  const tokens = t.tokenize(source.text).filter((token) => token.tokenType !== t.LineEnd);
  if (tokens.length === 0) refuse(source.place({ from: 0, to: 1 }), "expected a value", cure);
  return runRule(source, tokens, 0, cure, (grammar) => grammar.expression());
}
