// The lexer: how text is cut into names, numbers and signs.
import { createToken, type IToken, Lexer, type TokenType } from "chevrotain";

const token = (name: string, pattern: RegExp | string, categories: TokenType[] = []): TokenType =>
  createToken({ name, pattern, categories, label: typeof pattern === "string" ? `\`${pattern}\`` : `a ${name}` });
const category = (name: string): TokenType => createToken({ name, pattern: Lexer.NA, label: `an ${name}` });

/** A line that ends in one of these goes on. */
export const Continues = category("operator or comma");
export const Infix = createToken({ name: "operator", pattern: Lexer.NA, categories: [Continues] });
export const Prefix = createToken({ name: "prefix", pattern: Lexer.NA, categories: [Continues] });
export const Opening = category("opening bracket");
export const Closing = category("closing bracket");

export const LineEnd = token("line end", /\n/);
export const Semicolon = token("semicolon", ";");
// An index is part of a name only where a dot follows it, as in `lane[0].valid`.
export const Name = token("name", /[A-Za-z_][\w$]*(?:(?:\[\w+\])*\.[A-Za-z_][\w$]*)*|\\[!-~\u00a1-\uffff]+/);
export const Variable = token("variable", /\$[A-Za-z_]\w*/);
export const Numeral = token("number", /(?:\d[\d_]*)?'[A-Za-z][\w?]*|\d\w*(?:\.\d\w*)?(?:[\u00b5\u03bc]s)?/);
export const Text = token("string", /"(?:\\.|[^"\\\n])*"/);
export const Arrow = token("arrow", "->", [Continues]);
export const Equals = token("equals", "=", [Continues]);
export const Colon = token("colon", ":", [Continues]);
export const Question = token("question", "?", [Continues]);
export const Comma = token("comma", ",", [Continues]);
export const Range = token("range", "..");
export const At = token("at", "@");
export const LeftParen = token("left paren", "(", [Opening]);
export const RightParen = token("right paren", ")", [Closing]);
export const LeftBracket = token("left bracket", "[", [Opening]);
export const RightBracket = token("right bracket", "]", [Closing]);
export const LeftBrace = token("left brace", "{", [Opening]);
export const RightBrace = token("right brace", "}", [Closing]);
export const OpenComment = token("open comment", /\/\*[\s\S]*/);
export const Stray = token("stray character", /[\s\S]/);

const skipped = (name: string, pattern: RegExp): TokenType => createToken({ name, pattern, group: Lexer.SKIPPED });

export const TOKENS = [
  skipped("space", /[ \t\f\v\r\u00a0\ufeff]+/),
  skipped("comment", /\/\/[^\n]*|\/\*[\s\S]*?\*\//),
  OpenComment,
  LineEnd,
  Semicolon,
  Name,
  Variable,
  Numeral,
  Text,
  Arrow,
  token("long operator", /===|!==|==|!=|<=|>=|<<|>>|&&|\|\|/, [Infix]),
  token("reduction", /~&|~\|/, [Prefix]),
  token("either operator", /~\^|\^~|[-+&|^]/, [Infix, Prefix]),
  token("short operator", /[<>*/%]/, [Infix]),
  token("negation", /[!~]/, [Prefix]),
  Equals,
  Colon,
  Question,
  Comma,
  Range,
  At,
  LeftParen,
  RightParen,
  LeftBracket,
  RightBracket,
  LeftBrace,
  RightBrace,
  Stray,
  Continues,
  Infix,
  Prefix,
  Opening,
  Closing,
];

let lexer: Lexer | undefined;

/** The lexer is built on first use, since a run with only prebuilt protocols reads no text. */
export function tokenize(text: string): IToken[] {
  lexer ??= new Lexer(TOKENS, { positionTracking: "onlyOffset", safeMode: true, skipValidations: true });
  return lexer.tokenize(text).tokens;
}
