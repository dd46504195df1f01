// Puts a failure into sentences, in the user's own signal names. Every format takes its words from here.
import { counted, formatTime } from "../base/index.js";
import type { Failure, TransactionRecord } from "../check/index.js";

/** What the words depend on, in a result of either kind. */
export interface BoundDiagram {
  readonly diagram: string;
  readonly scope: string;
  readonly protocol?: string;
  readonly bus?: string;
  readonly rule?: string;
  readonly timescale?: string;
  readonly signals: Readonly<Record<string, string>>;
}

/** A path from inside the result's scope, with any `!` kept. */
export function localPath(path: string, scope: string): string {
  const [, sign, rest] = /^(!?)(.*)$/s.exec(path) ?? [];
  return scope && rest.startsWith(`${scope}.`) ? sign + rest.slice(scope.length + 1) : path;
}

/** A name may be bound to a number instead of a signal. */
export function isConstant(source: string): boolean {
  return /^\d+(?:'\w+)?$/.test(source);
}

/** What the user calls the signal that a diagram calls `name`. */
export function userName(name: string, { signals, scope }: BoundDiagram): string | undefined {
  return Object.hasOwn(signals, name) && !isConstant(signals[name]) ? localPath(signals[name], scope) : undefined;
}

/** Words of our own messages, which a signal may be called too. */
const OWN_WORDS = /^(?:start|value|cycles?|ticks?|change|order|first|before|after|from|to|in|it|is|of|the|keep|[a-z])$/;

function inUserNames(text: string, { part }: Failure, result: BoundDiagram): string {
  const isSignal = (word: string): boolean =>
    part !== undefined && (part.waves.includes(word) || !(part.labels.includes(word) || OWN_WORDS.test(word)));
  return text.replace(/[\w$.]*\w/g, (word) => (isSignal(word) && userName(word, result)) || word);
}

/** A protocol's rule spells its signals in capitals, as its specification does; its source follows in brackets. */
export function ruleText(result: BoundDiagram): string | undefined {
  if (!result.protocol) return result.rule;
  return result.rule?.replace(/\([^)]*\)$|\b[A-Z][A-Z\d_]+\b/g, (word) => userName(word.toLowerCase(), result) ?? word);
}

export function failureMessage(failure: Failure, result: BoundDiagram): string {
  // A protocol's rule names each of its conditions, and the name says more than its 1 and 0.
  const [, condition] = /^(\w+) must be 1\b[^;]*; it was 0$/.exec(failure.message) ?? [];
  if (result.protocol && condition && !Object.hasOwn(result.signals, condition))
    return `"${condition.replaceAll("_", " ")}" does not hold`;
  return inUserNames(failure.message, failure, result);
}

/** `at 75 ns: grant must follow ask within 2 cycles; ack stayed 0`. */
export function failureText(failure: Failure, result: BoundDiagram): string {
  return `at ${formatTime(failure.time, result.timescale)}: ${failureMessage(failure, result)}`;
}

const hexadecimal = (digits: string): string => (/^(0x|[\dx]$)/.test(digits) ? digits : `0x${digits}`);

/** `the write of 4 beats at 0x1000 with ID 3 that began at 105 ns`. */
export function describeTransaction(record: TransactionRecord, timescale: string | undefined): string {
  const { kind, beats, address, id, start } = record;
  return [
    `the ${kind}`,
    beats > 0 && `of ${counted(beats, "beat")}`,
    address !== undefined && `at ${hexadecimal(address)}`,
    id !== undefined && `with ID ${hexadecimal(id)}`,
    `that began at ${formatTime(start, timescale)}`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** The values that the broken part read on the failing step. */
export function valuesText({ values = [] }: Failure, { scope }: BoundDiagram): string | undefined {
  const signals = values.filter(({ path }) => !isConstant(path));
  return signals.map(({ path, value }) => `${localPath(path, scope)} = ${value}`).join(", ") || undefined;
}

/** The facts of a failure that its message leaves out, each a short phrase. */
export function failureFacts(failure: Failure & { readonly loop?: string }, result: BoundDiagram): string[] {
  const { start, expected, seen, loop, request, place } = failure;
  // A flow or a memory has no line of text, and its message says it all.
  if (place.text === "") return [];
  return [
    request
      ? `in ${describeTransaction(request, result.timescale)}`
      : `began at ${formatTime(start, result.timescale)}`,
    expected && `expected ${expected}`,
    seen && `saw ${seen}`,
    valuesText(failure, result),
    loop && `repeats for ever from ${formatTime(loop, result.timescale)}`,
  ].flatMap((fact) => fact || []);
}

/** The diagram's name, with its protocol if it has one. */
export function qualifiedName({ protocol, diagram }: BoundDiagram): string {
  return protocol ? `${protocol}/${diagram}` : diagram;
}

export const WAIVER_LEAD = 'To accept this, add to "waivers" in rtd.config.json:';

/** The entries of `waivers` that would excuse these results and no others, one a line. */
export function waiverLines(results: readonly BoundDiagram[]): string[] {
  return results.map((result, index) => {
    const waiver = { diagram: qualifiedName(result), scope: (result.bus ?? result.scope) || undefined };
    const fields = Object.entries({ ...waiver, reason: "why this is acceptable" }).filter(([, value]) => value);
    const text = fields.map(([key, value]) => `"${key}": ${JSON.stringify(value)}`).join(", ");
    return `{ ${text} }${index + 1 < results.length ? "," : ""}`;
  });
}
