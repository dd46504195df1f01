// Places in a file's text, and errors that show the line, the cause and the cure.
import { InputError, printable } from "../base/index.js";
import type { Place } from "./model.js";

/** Offsets into a file's text; `to` is just past the end. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** A file's text, which turns offsets into places. */
export class SourceText {
  private readonly lines: string[];
  private readonly lineStarts: number[] = [];

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    this.lines = text.split("\n");
    let offset = 0;
    for (const line of this.lines) {
      this.lineStarts.push(offset);
      offset += line.length + 1;
    }
  }

  place({ from, to }: Span): Place {
    let low = 0;
    for (let high = this.lines.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.lineStarts[middle] <= from) low = middle;
      else high = middle - 1;
    }
    const text = this.lines[low];
    const column = from - this.lineStarts[low];
    const length = Math.max(1, Math.min(to - from, text.length - column));
    return { file: this.file, line: low + 1, column: column + 1, length, text };
  }

  /** The text of a span on one line, without comments. */
  written({ from, to }: Span): string {
    const verbatimOrGap = /("(?:\\.|[^"\\])*"|\\\S+)|(?:\s|\/\/[^\n]*|\/\*[\s\S]*?\*\/)+/g;
    return this.text.slice(from, to).replace(verbatimOrGap, (_, verbatim) => verbatim ?? " ");
  }
}

export interface Problem {
  readonly place: Place;
  readonly message: string;
  /** A way to mend it. */
  readonly cure: string;
}

const MOST_SHOWN = 50;
const EXCERPT_MARGIN = 80;

export function formatPlace(place: Place): string {
  return `${place.file}:${place.line}:${place.column}`;
}

/** The place's line with carets under it, cut down if the line is very long. */
export function formatExcerpt(place: Place): string[] {
  const from = Math.max(0, place.column - 1 - EXCERPT_MARGIN);
  const length = Math.min(place.length, 2 * EXCERPT_MARGIN);
  const text = printable(place.text.slice(from, place.column + length + EXCERPT_MARGIN).replaceAll("\t", " "));
  const gutter = " ".repeat(String(place.line).length);
  const carets = " ".repeat(place.column - 1 - from) + "^".repeat(Math.max(1, length));
  return [`${place.line} | ${text}`, `${gutter} | ${carets}`];
}

export function formatProblem({ place, message, cure }: Problem): string {
  const details = [...formatExcerpt(place), `help: ${printable(cure)}`].map((line) => `  ${line}`);
  return [`${formatPlace(place)}: ${printable(message)}`, ...details].join("\n");
}

/** Everything that is wrong with a diagram file, in the order of its lines. */
export class DiagramError extends InputError {
  override name = "DiagramError";
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const ordered = distinctProblems(problems);
    const hidden = ordered.length - MOST_SHOWN;
    const shown = ordered.slice(0, MOST_SHOWN).map(formatProblem).join("\n\nerror: ");
    super(hidden > 0 ? `${shown}\n\n... and ${hidden} more` : shown);
    this.problems = ordered;
  }
}

/** A fault in a statement at the top of a file is met once by each diagram. */
function distinctProblems(problems: readonly Problem[]): Problem[] {
  const byIdentity = new Map(problems.map((problem) => [`${formatPlace(problem.place)} ${problem.message}`, problem]));
  return [...byIdentity.values()].sort((a, b) => a.place.line - b.place.line || a.place.column - b.place.column);
}

/** Gives up on one statement. It is not an `Error`, since a stack trace for each of many would be slow. */
export class Refusal {
  constructor(readonly problem: Problem) {}
}

export function refuse(place: Place, message: string, cure: string): never {
  throw new Refusal({ place, message, cure });
}

/** Runs `work`, and notes a refusal instead of stopping at it. */
export function attempt<T>(problems: Problem[], work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    problems.push(error.problem);
    return undefined;
  }
}
