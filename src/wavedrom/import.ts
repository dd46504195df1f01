import { basename } from "node:path";
import { InputError, printable } from "../base/index.js";
import { DiagramError, formatExcerpt, parseDiagrams } from "../diagram/index.js";
import { draftFromPicture } from "./drawn.js";
import type { Draft, Notes } from "./model.js";
import { identifier } from "./names.js";
import { draftFromRendering } from "./rendered.js";
import { readSheet } from "./sheet.js";

export interface ImportOptions {
  /** The name that errors give the text, and by default the diagram's. */
  readonly file?: string;
  readonly name?: string;
  /** The lane that is the clock. If no lane has this name, each column is a cycle of that signal. */
  readonly clock?: string;
}

export interface Imported {
  /** The text of a `.rtd` file with one well-formed diagram. */
  readonly text: string;
  /** What could not be carried over, or had to be guessed. The text starts with them, as comments. */
  readonly notes: readonly string[];
}

const WIDEST_ALIGNED = 24;

function diagramText(name: string, { statements, waves, dependencies }: Draft): string {
  const width = Math.max(0, ...waves.map(({ head }) => head.length).filter((length) => length <= WIDEST_ALIGNED));
  const waveLines = waves.map(({ head, points }) => `wave ${head.padEnd(width)} : ${points.join("  ")}`);
  const paragraphs = [statements, waveLines, dependencies].filter((lines) => lines.length > 0);
  return `diagram ${name} {\n${paragraphs.map((lines) => lines.map((line) => `  ${line}\n`).join("")).join("\n")}}\n`;
}

/** Nothing is written that `rtd lint` would refuse. */
function vet(text: string, file: string): void {
  try {
    const { unmeetable, diagrams } = parseDiagrams(text, { file });
    if (unmeetable.length > 0) throw new DiagramError(unmeetable);
    if (diagrams.length !== 1)
      throw new InputError(`${file}: rtd.statements: these must be the statements of one diagram`);
  } catch (error) {
    if (!(error instanceof DiagramError)) throw error;
    const [{ message, place, cure }] = error.problems;
    const details = [...formatExcerpt(place), `help: ${printable(cure)}`].join("\n  ");
    throw new InputError(`${file}: this makes no well-formed diagram: ${printable(message)}\n  ${details}`);
  }
}

/** Turns WaveDrom's source into a diagram. The source is read as data and never run. */
export function importWaveDrom(source: string, { file = "<text>", name, clock }: ImportOptions = {}): Imported {
  const losses: Notes = new Set();
  const sheet = readSheet(source, file, losses);
  const { extension } = sheet;
  const draft = extension ? draftFromRendering(sheet, extension, losses) : draftFromPicture(sheet, file, clock, losses);
  const diagram = diagramText(
    identifier(name ?? extension?.name ?? basename(file).replace(/\..*/, ""), "imported"),
    draft,
  );
  vet(diagram, file);
  const notes = [...losses].map((note) => printable(note.replace(/\s+/g, " ")));
  return { text: notes.map((note) => `// Note: ${note}\n`).join("") + diagram, notes };
}
