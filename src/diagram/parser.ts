import { EOF, type IToken, tokenMatcher } from "chevrotain";
import { nearestNames } from "../base/index.js";
import { isFunctionName } from "./functions.js";
import { Grammar, TooDeep, wordOf } from "./grammar.js";
import { LIMITS } from "./limits.js";
import { attempt, type Problem, refuse } from "./problems.js";
import type { SourceText, Span } from "./source.js";
import {
  type DiagramSyntax,
  type FileSyntax,
  STATEMENT_FORMS,
  type Statement,
  type StatementBody,
  type Term,
} from "./syntax.js";
import * as t from "./tokens.js";

const DIAGRAM_FORM = "write it like `diagram handshake { ... }`";
/** A file with more syntax errors than this is some other kind of file. */
const MOST_ERRORS = 200;

let grammar: Grammar | undefined;

function spanOf(tokens: readonly IToken[]): Span {
  return { from: tokens[0].startOffset, to: wordOf(tokens[tokens.length - 1]).to };
}

/** Runs one grammar rule over all of `tokens` but the first `skip`. */
function runRule<T>(
  source: SourceText,
  tokens: IToken[],
  skip: number,
  cure: string,
  rule: (grammar: Grammar) => T,
): T {
  for (const [index, token] of tokens.entries()) {
    const place = (): Problem["place"] => source.place(wordOf(token));
    if (token.tokenType === t.OpenComment) refuse(place(), "this comment never ends", "close it with `*/`");
    if (
      token.tokenType === t.Variable &&
      isFunctionName(token.image.slice(1)) &&
      tokens[index + 1]?.startOffset === wordOf(token).to &&
      tokens[index + 1].tokenType === t.LeftParen
    ) {
      refuse(place(), "functions have no `$` here", `write \`${token.image.slice(1)}\``);
    }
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
  const end = spanOf(tokens).to;
  const span = error.token.tokenType === EOF ? { from: end, to: end + 1 } : wordOf(error.token);
  return refuse(source.place(span), error.message, cure);
}

function ruleAfter(keyword: string, grammar: Grammar): StatementBody {
  switch (keyword) {
    case "clock":
    case "wave":
    case "reg":
      return grammar[keyword]();
    case "reset":
    case "when":
    case "tick":
      return { kind: keyword, value: grammar.expression() };
    case "let":
    case "param":
    case "default":
      return { kind: keyword, ...grammar.assignment() };
    case "mode":
    case "by":
      return { kind: keyword, word: grammar.word() };
    case "rule":
      return { kind: keyword, word: grammar.quoted() };
    default:
      return { kind: "must", words: grammar.words() };
  }
}

function parseStatement(source: SourceText, tokens: IToken[]): Statement {
  const [first, second] = tokens;
  if (second?.tokenType === t.Arrow) {
    const cure = "write it like `ask -> grant [1, 8]`; bounds are `[3]`, `[1, 8]`, `[1, 8)` or `[2, inf)`";
    return { ...runRule(source, tokens, 0, cure, (grammar) => grammar.dependency()), ...spanOf(tokens) };
  }
  const form = STATEMENT_FORMS.get(first.image);
  if (form) {
    const body = runRule(source, tokens, 1, `write it like \`${form}\``, (grammar) => ruleAfter(first.image, grammar));
    return { ...body, ...spanOf(tokens) };
  }
  const place = source.place(wordOf(first));
  if (first.tokenType === t.OpenComment) refuse(place, "this comment never ends", "close it with `*/`");
  if (first.image === "diagram") refuse(place, "a diagram needs a plain name and then `{`", DIAGRAM_FORM);
  if (tokenMatcher(first, t.Infix)) {
    refuse(place, `a statement cannot start with \`${first.image}\``, "to go on with a line, end it with the operator");
  }
  const [nearest] = nearestNames(first.image, [...STATEMENT_FORMS.keys(), "diagram"], 1);
  const cure =
    first.tokenType === t.Name
      ? `did you mean \`${nearest}\`? A dependency is written \`ask -> grant\``
      : "start with a keyword such as `diagram` or `wave`; comments are `//` and `/* */`";
  return refuse(place, `no statement starts with \`${first.image.slice(0, 40)}\``, cure);
}

/** The tokens of the statement that starts at `start`, without its line ends, and the index just past it. */
function cutStatement(tokens: readonly IToken[], start: number): [IToken[], number] {
  const statement: IToken[] = [];
  const open: IToken[] = [];
  let index = start;
  for (; index < tokens.length; index++) {
    const token = tokens[index];
    if (token.tokenType === t.Semicolon) break;
    if (token.tokenType === t.RightBrace && !open.some((bracket) => bracket.tokenType === t.LeftBrace)) break;
    if (token.tokenType === t.LineEnd) {
      const goesOn = open.length > 0 || tokenMatcher(statement[statement.length - 1], t.Continues);
      // An unclosed bracket must not swallow the statements after it.
      const [next, second] = [tokens[index + 1], tokens[index + 2]];
      const keywordFollows = STATEMENT_FORMS.has(next?.image) || next?.image === "diagram";
      const statementFollows = second?.tokenType === t.Arrow || (keywordFollows && second?.tokenType === t.Name);
      if (goesOn && !statementFollows) continue;
      break;
    }
    if (tokenMatcher(token, t.Opening) && open.length <= LIMITS.nesting) open.push(token);
    if (tokenMatcher(token, t.Closing)) open.pop();
    statement.push(token);
  }
  return [statement, index];
}

/** The index just past `diagram NAME {`, if that starts here. */
function skipHeader(tokens: readonly IToken[], start: number): number | undefined {
  if (tokens[start].image !== "diagram" || !/^\w+$/.test(tokens[start + 1]?.image ?? "")) return undefined;
  let index = start + 2;
  while (tokens[index]?.tokenType === t.LineEnd) index++;
  return tokens[start + 1].tokenType === t.Name && tokens[index]?.tokenType === t.LeftBrace ? index + 1 : undefined;
}

/** Cuts a file into statements and reads each alone, so that one error hides no other. */
export function parseFile(source: SourceText, problems: Problem[]): FileSyntax {
  const { tokens } = t.lexer.tokenize(source.text);
  const top: Statement[] = [];
  const diagrams: DiagramSyntax[] = [];
  let current: { header: number; statements: Statement[]; errorsBefore: number } | undefined;

  const close = (to: number, closed: boolean): void => {
    if (!current) return;
    const [from, name] = [tokens[current.header].startOffset, wordOf(tokens[current.header + 1])];
    diagrams.push({
      name,
      statements: current.statements,
      complete: problems.length === current.errorsBefore,
      from,
      to,
    });
    const message = `diagram \`${name.text}\` is never closed`;
    if (!closed) problems.push({ place: source.place(name), message, cure: "end it with `}`" });
    current = undefined;
  };

  for (let index = 0; index < tokens.length && problems.length < MOST_ERRORS; ) {
    const token = tokens[index];
    const body = skipHeader(tokens, index);
    if (body !== undefined) {
      close(token.startOffset, false);
      current = { header: index, statements: [], errorsBefore: problems.length };
      index = body;
    } else if (token.tokenType === t.LineEnd || token.tokenType === t.Semicolon) {
      index++;
    } else if (token.tokenType === t.RightBrace) {
      const place = source.place(wordOf(token));
      if (!current) problems.push({ place, message: "this `}` closes nothing", cure: "remove it" });
      close(token.startOffset + 1, true);
      index++;
    } else {
      const [statementTokens, end] = cutStatement(tokens, index);
      const statement = attempt(problems, () => parseStatement(source, statementTokens));
      if (statement) (current?.statements ?? top).push(statement);
      index = end;
    }
  }
  close(source.text.length, false);
  return { statements: top, diagrams };
}

/** Reads a text that is one expression, such as the value of a flag. */
export function parseTerm(source: SourceText, cure: string): Term {
  const tokens = t.lexer.tokenize(source.text).tokens.filter((token) => token.tokenType !== t.LineEnd);
  if (tokens.length === 0) refuse(source.place({ from: 0, to: 1 }), "expected a value", cure);
  return runRule(source, tokens, 0, cure, (grammar) => grammar.expression());
}
