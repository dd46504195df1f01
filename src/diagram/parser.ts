import { EOF, type IToken, tokenMatcher } from "chevrotain";
import { nearestNames } from "../base/index.js";
import { isFunctionName } from "./functions.js";
import { Grammar, TooDeep, wordOf } from "./grammar.js";
import { LIMITS } from "./limits.js";
import { unquote } from "./literals.js";
import type { Place } from "./model.js";
import { attempt, type Problem, refuse } from "./problems.js";
import type { SourceText, Span } from "./source.js";
import {
  type DiagramSyntax,
  type FileSyntax,
  STATEMENT_FORMS,
  type Statement,
  type StatementBody,
  type Term,
  type Word,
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
  stopsAt?: (token: IToken) => void,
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
  if (stopsAt && error.name === "NotAllInputParsedException") {
    stopsAt(error.token);
    return result;
  }
  const end = spanOf(tokens).to;
  const span = error.token.tokenType === EOF ? { from: end, to: end + 1 } : wordOf(error.token);
  return refuse(source.place(span), error.message, cure);
}

/** Reads one line of a declaration from left to right. What does not fit is refused, with `cure` as the help. */
export class Cursor {
  cure = "see docs/language.md";
  readonly span: Span;
  private at = 0;

  constructor(
    private readonly source: SourceText,
    private readonly tokens: IToken[],
    /** The lines between the braces that follow this one, if any do. */
    readonly body?: readonly Cursor[],
  ) {
    this.span = spanOf(tokens);
  }

  get place(): Place {
    return this.source.place(this.span);
  }

  /** The text of the next token, or of a later one. Past the end of the line there is none. */
  peek(ahead = 0): string | undefined {
    return this.tokens[this.at + ahead]?.image;
  }

  /** Moves past the next token if it is this word or sign. */
  accept(text: string): boolean {
    const matches = this.peek() === text;
    if (matches) this.at++;
    return matches;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.expected(`\`${text}\``);
  }

  name(): Word {
    if (this.tokens[this.at]?.tokenType !== t.Name) this.expected("a name");
    return wordOf(this.tokens[this.at++]);
  }

  /** A string, without its quotes. */
  quoted(): Word {
    if (this.tokens[this.at]?.tokenType !== t.Text) this.expected("a string");
    const word = wordOf(this.tokens[this.at++]);
    return { ...word, text: unquote(word.text) };
  }

  /** All up to the next space or comma, such as `axi4-lite` or `*_valid`. */
  bareWord(): Word {
    if (this.peek() === undefined || this.peek() === ",") this.expected("a word");
    let { from, to } = wordOf(this.tokens[this.at++]);
    while (this.tokens[this.at]?.startOffset === to && this.peek() !== ",") to = wordOf(this.tokens[this.at++]).to;
    return { text: this.source.text.slice(from, to), from, to };
  }

  /** The longest expression that starts here. */
  expression(): Term {
    const rest = this.tokens.slice(this.at);
    if (rest.length === 0) this.expected("a value");
    this.at = this.tokens.length;
    const stopsAt = (token: IToken): void => {
      this.at = this.tokens.indexOf(token);
    };
    return runRule(this.source, rest, 0, this.cure, (grammar) => grammar.expression(), stopsAt);
  }

  /** One or more of something, with commas between them. */
  list<T>(read: () => T): T[] {
    const items = [read()];
    while (this.accept(",")) items.push(read());
    return items;
  }

  end(): void {
    if (this.peek() !== undefined) this.expected("the end of the statement");
  }

  expected(what: string): never {
    const token = this.tokens[this.at];
    const place = this.source.place(token ? wordOf(token) : { from: this.span.to, to: this.span.to + 1 });
    const found = token ? `\`${token.image.slice(0, 40)}\`` : "the end of the statement";
    return refuse(place, `expected ${what}, found ${found}`, this.cure);
  }
}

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

/** The index just past `diagram NAME {`, if that starts here. */
function skipHeader(tokens: readonly IToken[], start: number): number | undefined {
  if (tokens[start].image !== "diagram" || !/^\w+$/.test(tokens[start + 1]?.image ?? "")) return undefined;
  let index = start + 2;
  while (tokens[index]?.tokenType === t.LineEnd) index++;
  return tokens[start + 1].tokenType === t.Name && tokens[index]?.tokenType === t.LeftBrace ? index + 1 : undefined;
}

/** Cuts a file into statements and reads each alone, so that one error hides no other. */
export function parseFile(source: SourceText, problems: Problem[]): FileSyntax & { declarations: Cursor[] } {
  const { tokens } = t.lexer.tokenize(source.text);
  const top: Statement[] = [];
  const diagrams: DiagramSyntax[] = [];
  const declarations: Cursor[] = [];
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

/** Reads a text that is one expression, such as the value of a flag. */
export function parseTerm(source: SourceText, cure: string): Term {
  const tokens = t.lexer.tokenize(source.text).tokens.filter((token) => token.tokenType !== t.LineEnd);
  if (tokens.length === 0) refuse(source.place({ from: 0, to: 1 }), "expected a value", cure);
  return runRule(source, tokens, 0, cure, (grammar) => grammar.expression());
}
