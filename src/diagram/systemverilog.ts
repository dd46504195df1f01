// Errors for those who type SystemVerilog: each shows our way to say the same. docs/assertions.md has the whole table.
import type { IToken } from "chevrotain";
import { FUNCTIONS } from "./functions.js";
import { wordOf } from "./grammar.js";
import type { SourceText, Span } from "./problems.js";
import { refuse } from "./problems.js";
import * as t from "./tokens.js";

/** SystemVerilog's functions, with what stands for each. `E` is the operand. */
const SYSTEM_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ...["past", "rose", "fell", "stable", "changed", "onehot", "onehot0", "countones", "signed"].map(
    (name): [string, string] => [name, name],
  ),
  ["isunknown", "!known"],
  ["bits", "width"],
  ["sampled", ""],
  ["unsigned", ""],
]);

/** `$rose(a)` would otherwise read as a variable and a bracket. */
export function refuseSystemFunctions(source: SourceText, tokens: readonly IToken[]): void {
  for (let index = 1; index < tokens.length; index++) {
    if (tokens[index].tokenType !== t.LeftParen || tokens[index - 1].tokenType !== t.Variable) continue;
    const word = wordOf(tokens[index - 1]);
    const name = word.text.slice(1);
    const ours = SYSTEM_FUNCTIONS.get(name) ?? (FUNCTIONS.has(name) ? name : undefined);
    if (ours === undefined || tokens[index].startOffset !== word.to) continue;
    const cure = ours ? `write \`${ours}\`` : "leave it out: values are always sampled and unsigned";
    refuse(source.place(word), "functions have no `$` here", cure);
  }
}

/** What marks a statement as SystemVerilog, and our way to say it. The first that matches is shown. */
const CONSTRUCTS: readonly (readonly [pattern: RegExp, cure: string])[] = [
  [/^(?:\w+\s*:\s*)?assume\b/, "write a diagram with `by environment`, and prove with `--assume environment`"],
  [/\bs_eventually\b|##\s*\[\s*\w+\s*:\s*\$\s*\]/, "write `when req; wave ack : 0 1; must finish`"],
  [
    /\b(?:throughout|s?_?until(?:_with)?)\b/,
    "let a wave change at the end, and hold the rest: `wave done : 0 1; always busy`",
  ],
  [/\[\s*\*/, "hold a level for an exact time: `wave busy : 1 X@end; start -> end [3]`"],
  [/\[\s*(?:->|=)/, "count those steps only: `tick beat; wave last : 0 1@end; start -> end [3]`"],
  [/\binside\b/, "compare with each value: `state == 1 || state == 4`"],
  [/##/, "a delay is a bound between two labels: `wave ack : 0 1@done; start -> done [1, 8]`"],
  [/\|->/, "the left side is the trigger: `when req; always ack`"],
  [/\|=>/, "the left side is the trigger: `when req; mode overlapping; wave ack : X 1@next; start -> next [1]`"],
  [/\bdisable\s+iff\b/, "write `reset !rst_n`, or `reset async !rst_n` if it counts between edges too"],
  [/@\s*\(\s*(?:pos|neg)edge\b/, "write `clock posedge clk`"],
  [
    /^(?:\w+\s*:\s*)?(?:assert|cover|restrict)\b|^(?:end)?(?:property|sequence)\b/,
    "a property is a diagram: `diagram NAME { clock posedge clk; always E }`",
  ],
];

/** Takes `(...)` off the front of a text, and gives what was inside and what follows. */
function bracketed(text: string): [inside: string, rest: string] | undefined {
  if (!text.startsWith("(")) return undefined;
  for (let at = 0, depth = 0; at < text.length; at++) {
    depth += Number(text[at] === "(") - Number(text[at] === ")");
    if (depth === 0) return [text.slice(1, at).trim(), text.slice(at + 1).trim()];
  }
  return undefined;
}

/** The statements for `B`, `A |-> B`, `A |=> B`, `A |-> ##n B` and `A |-> ##[m:n] B`. */
function translateImplication(property: string): string[] | undefined {
  const [, trigger, arrow, rest = property] = /^(.+?) ?(\|->|\|=>) ?(.+)$/.exec(property) ?? [];
  const [, exact, least, most, value] = /^(?:## ?(?:(\d+)|\[ ?(\d+) ?: ?(\d+|\$) ?\]) ?)?(.*)$/.exec(rest) ?? [];
  const isPlain = (text: string): boolean => !text.includes("$") && !CONSTRUCTS.some(([pattern]) => pattern.test(text));
  if (!value || !isPlain(value) || !isPlain(trigger ?? "")) return undefined;
  const [from, to] = [exact ?? least ?? "0", exact ?? most ?? "0"].map(
    (delay) => Number(delay) + Number(arrow === "|=>"),
  );
  const when = (condition?: string): string[] => (condition ? [`when ${condition}`] : []);
  if (to === 0) return [...when(trigger), `always ${value}`];
  if (from === to) return [...when(trigger), "mode overlapping", `wave ${value} : X 1@then`, `start -> then [${to}]`];
  const unanswered = from === 0 ? `(${trigger ?? 1}) && !(${value})` : trigger;
  const bounds = `[${Math.max(from, 1)}, ${most === "$" ? "inf)" : `${to}]`}`;
  const lines = [...when(unanswered), "mode overlapping", `wave ${value} : 0 1@then`, `start -> then ${bounds}`];
  return most === "$" ? [...lines, "must finish"] : lines;
}

/** A whole assertion as a diagram, if it has one of the everyday shapes. */
function translateAssertion(statement: string): string | undefined {
  const text = statement.replace(/\$(\w+)(?=\()/g, (all, name) => SYSTEM_FUNCTIONS.get(name) ?? all);
  const [head, name = "NAME"] = /^(?:(\w+) ?: ?)?assert property ?/.exec(text) ?? [""];
  let property = head ? bracketed(text.slice(head.length))?.[0] : text.replace(/^(?:when|always) (?!@)/, "");
  if (!property || (!head && !/\|[-=]>/.test(text)) || /^(?:wave|let|never|cover|assume)\b/.test(text))
    return undefined;
  const lines: string[] = [];
  for (const [pattern, keyword] of [
    [/^@ ?/, "clock"],
    [/^disable iff ?/, "reset"],
  ] as const) {
    const parts: [string, string] | undefined = pattern.test(property)
      ? bracketed(property.replace(pattern, ""))
      : undefined;
    if (!parts) continue;
    lines.push(`${keyword} ${parts[0]}`);
    property = parts[1];
  }
  const body = translateImplication(property);
  if (!body) return undefined;
  return head ? `diagram ${name} { ${[...lines, ...body].join("; ")} }` : [...lines, ...body].join("; ");
}

const LONGEST_TRANSLATED = 2000;

/** Call it on a statement that could not be read. It returns if the statement does not look like SystemVerilog. */
export function refuseAssertion(source: SourceText, span: Span): void {
  const text = source.written(span);
  const bare = text.replace(/"(?:\\.|[^"\\])*"/g, '""');
  const construct = CONSTRUCTS.find(([pattern]) => pattern.test(bare));
  if (!construct) return;
  const translation = text.length <= LONGEST_TRANSLATED ? translateAssertion(text) : undefined;
  const cure = translation ? `write \`${translation}\`` : construct[1];
  refuse(source.place(span), "this is SystemVerilog, which a diagram cannot hold", `${cure} (see docs/assertions.md)`);
}
