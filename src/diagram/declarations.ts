// What the readers of `protocol` and `transaction` items are given: the items' lines, and the file around them.

import type { IToken } from "chevrotain";
import type { Elaboration } from "./elaborate.js";
import { runRule, spanOf, wordOf } from "./grammar.js";
import type { Place } from "./model.js";
import type { Problem, SourceText, Span } from "./problems.js";
import { refuse } from "./problems.js";
import type { Statement, Term, Word } from "./syntax.js";
import { unquote } from "./syntax.js";
import * as t from "./tokens.js";

export { attempt, type Problem, refuse } from "./problems.js";
export type { Statement, Term, Word } from "./syntax.js";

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

export interface Declarations {
  readonly source: SourceText;
  /** Takes what is wrong. `attempt(problems, ...)` puts a `refuse` here and goes on. */
  readonly problems: Problem[];
  /** The items that start with this keyword. Each cursor stands at the keyword, and its `body` has the lines inside. */
  items(keyword: string): Cursor[];
  /** Gives terms their meaning under the file's params, lets, regs and defaults, and any statements of one's own. */
  scope(name: Word, own?: readonly Statement[]): Pick<Elaboration, "constants" | "expressions" | "guard" | "observer">;
}
