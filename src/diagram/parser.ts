// Cuts a file into diagrams, declarations and statements, and reads each statement alone.
import { type IToken, tokenMatcher } from "chevrotain";
import { nearestNames } from "../base/index.js";
import { Cursor } from "./declarations.js";
import type { Grammar } from "./grammar.js";
import { runRule, spanOf, wordOf } from "./grammar.js";
import { LIMITS } from "./model.js";
import type { Problem, SourceText } from "./problems.js";
import { attempt, Refusal, refuse } from "./problems.js";
import type { DiagramSyntax, RangeSyntax, Statement, StatementBody } from "./syntax.js";
import { STATEMENT_FORMS } from "./syntax.js";
import { refuseAssertion, refuseSystemFunctions } from "./systemverilog.js";
import * as t from "./tokens.js";

const DIAGRAM_FORM = "write it like `diagram handshake { ... }`";
/** A file with more syntax errors than this is some other kind of file. */
const MOST_ERRORS = 200;

/** The keywords of the items that other files read, line by line. */
const DECLARATIONS: ReadonlySet<string> = new Set(["protocol", "transaction"]);

/** A line of a declaration with the block that it opens, and the index just past them. */
function cutDeclaration(
  source: SourceText,
  tokens: readonly IToken[],
  start: number,
  problems: Problem[],
  depth = 0,
): [Cursor, number] {
  let [line, index] = cutStatement(tokens, start, depth < LIMITS.nesting);
  if (tokens[index]?.tokenType !== t.LeftBrace) return [new Cursor(source, line), index];
  const body: Cursor[] = [];
  for (index++; index < tokens.length && tokens[index].tokenType !== t.RightBrace; ) {
    if (skipHeader(tokens, index) !== undefined) break;
    if (tokens[index].tokenType === t.LineEnd || tokens[index].tokenType === t.Semicolon) index++;
    else [body[body.length], index] = cutDeclaration(source, tokens, index, problems, depth + 1);
  }
  const cursor = new Cursor(source, line, body);
  if (tokens[index]?.tokenType === t.RightBrace) return [cursor, index + 1];
  problems.push({ place: cursor.place, message: "this block is never closed", cure: "end it with `}`" });
  return [cursor, index];
}

function ruleAfter(keyword: string, grammar: Grammar): StatementBody {
  switch (keyword) {
    case "clock":
    case "wave":
    case "reg":
    case "take":
      return grammar[keyword]();
    case "reset":
    case "when":
    case "always":
    case "never":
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

/** `async` is a signal where an expression can go on from it, as in `reset async || rst`. */
function isAsyncReset([first, second, third]: readonly IToken[]): boolean {
  if (first.image !== "reset" || second?.image !== "async" || !third) return false;
  return !tokenMatcher(third, t.Infix) && third.tokenType !== t.LeftBracket && third.tokenType !== t.Question;
}

function parseStatement(source: SourceText, tokens: IToken[]): Statement {
  try {
    refuseSystemFunctions(source, tokens);
    return readStatement(source, tokens);
  } catch (error) {
    if (error instanceof Refusal) refuseAssertion(source, spanOf(tokens));
    throw error;
  }
}

function readStatement(source: SourceText, tokens: IToken[]): Statement {
  const [first, second] = tokens;
  if (isAsyncReset(tokens)) {
    const value = runRule(source, tokens, 2, "write it like `reset async !rst_n`", (grammar) => grammar.expression());
    return { kind: "reset", value, async: true, ...spanOf(tokens) };
  }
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
function cutStatement(tokens: readonly IToken[], start: number, opensBlock = false): [IToken[], number] {
  const statement: IToken[] = [];
  const open: IToken[] = [];
  let index = start;
  for (; index < tokens.length; index++) {
    const token = tokens[index];
    if (token.tokenType === t.Semicolon) break;
    // Inside a declaration, a brace opens a block only at the end of a line; elsewhere it starts a concatenation.
    const last = statement.at(-1);
    const mayOpen = opensBlock && open.length === 0 && last && !tokenMatcher(last, t.Continues);
    const endsLine = tokens[index + 1]?.tokenType === t.LineEnd;
    if (mayOpen && token.tokenType === t.LeftBrace && (endsLine || DECLARATIONS.has(statement[0].image))) break;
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

/** The index just past `diagram NAME {` or `diagram NAME for ... {`, if that starts here. */
function skipHeader(tokens: readonly IToken[], start: number): number | undefined {
  if (tokens[start].image !== "diagram" || !/^\w+$/.test(tokens[start + 1]?.image ?? "")) return undefined;
  let index = start + 2;
  if (tokens[index]?.image === "for") {
    while (index < tokens.length && ![t.LineEnd, t.LeftBrace].includes(tokens[index].tokenType)) index++;
  }
  while (tokens[index]?.tokenType === t.LineEnd) index++;
  return tokens[start + 1].tokenType === t.Name && tokens[index]?.tokenType === t.LeftBrace ? index + 1 : undefined;
}

function parseRange(source: SourceText, tokens: IToken[]): RangeSyntax {
  const cursor = new Cursor(source, tokens);
  cursor.cure = "write it like `diagram fair for i in 0..3 { ... }`";
  cursor.expect("for");
  const name = cursor.name();
  cursor.expect("in");
  const first = cursor.expression();
  cursor.expect("..");
  const last = cursor.expression();
  cursor.end();
  return { name, first, last, ...cursor.span };
}

export interface FileSyntax {
  /** Those outside any diagram. */
  readonly statements: readonly Statement[];
  readonly diagrams: readonly DiagramSyntax[];
  readonly declarations: readonly Cursor[];
}

/** Cuts a file into statements and reads each alone, so that one error hides no other. */
export function parseFile(source: SourceText, problems: Problem[]): FileSyntax {
  const tokens = t.tokenize(source.text);
  const top: Statement[] = [];
  const diagrams: DiagramSyntax[] = [];
  const declarations: Cursor[] = [];
  let current: { header: number; statements: Statement[]; errorsBefore: number; range?: RangeSyntax } | undefined;

  const close = (to: number, closed: boolean): void => {
    if (!current) return;
    const [from, name] = [tokens[current.header].startOffset, wordOf(tokens[current.header + 1])];
    diagrams.push({
      name,
      range: current.range,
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
      const range = tokens.slice(index + 2, body - 1).filter(({ tokenType }) => tokenType !== t.LineEnd);
      if (range.length > 0) current.range = attempt(problems, () => parseRange(source, range));
      index = body;
    } else if (token.tokenType === t.LineEnd || token.tokenType === t.Semicolon) {
      index++;
    } else if (token.tokenType === t.RightBrace) {
      const place = source.place(wordOf(token));
      if (!current) problems.push({ place, message: "this `}` closes nothing", cure: "remove it" });
      close(token.startOffset + 1, true);
      index++;
    } else if (!current && DECLARATIONS.has(token.image)) {
      [declarations[declarations.length], index] = cutDeclaration(source, tokens, index, problems);
    } else {
      const [statementTokens, end] = cutStatement(tokens, index);
      const statement = attempt(problems, () => parseStatement(source, statementTokens));
      if (statement) (current?.statements ?? top).push(statement);
      index = end;
    }
  }
  close(source.text.length, false);
  return { statements: top, diagrams, declarations };
}
