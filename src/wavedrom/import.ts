// Turns WaveDrom's source into the text of a diagram, whether someone drew it or `rtd render` wrote it.
import { basename } from "node:path";
import { cannotFail } from "../automata/index.js";
import { InputError, printable } from "../base/index.js";
import { DiagramError, formatExcerpt, parseDiagrams } from "../diagram/index.js";
import { readEdgeBounds, writeBounds } from "./edge-bounds.js";
import type { Draft } from "./picture.js";
import { draftFromPicture } from "./picture.js";
import type { Extension, Lane, Notes, Sheet } from "./sheet.js";
import { readSheet } from "./sheet.js";
import { ANY, hasClockMarks, identifier, lineLevel, signalOf } from "./tracks.js";

function pointsOf({ marks, nodes }: Lane, labelOf: (node: string) => string): string[] {
  const nodeAt = new Map(nodes.map(({ time, character }) => [time, character]));
  let level = ANY.text;
  return marks.flatMap(({ time, character, data }, index) => {
    const changes = !/[.|]/.test(character);
    if (changes) level = data ?? lineLevel(character).text;
    const node = index > 0 ? nodeAt.get(time) : undefined;
    if (node) return `${level}@${labelOf(node)}`;
    return changes || index === 0 ? level : [];
  });
}

/** Reads a file from `rtd render`, in which only nodes and edges tie changes together, and columns mean nothing. */
function draftFromRendering({ lanes, edges }: Sheet, { labels, statements }: Extension, notes: Notes): Draft {
  const labelOf = (node: string): string => (Object.hasOwn(labels, node) ? labels[node] : node);
  const waves = lanes
    .filter((lane) => lane.marks.length > 0 && !hasClockMarks(lane))
    .map((lane) => ({
      head: lane.head ?? signalOf(lane.name, notes),
      keyword: lane.keyword,
      points: pointsOf(lane, labelOf),
    }));
  const dependencies = edges.map(({ from, to, label, text }) => {
    if (/^\[.*\$.*[\])]$/.test(label)) return `${labelOf(from)} -> ${labelOf(to)} ${label}`;
    const bounds = readEdgeBounds(label);
    if (label && !bounds) notes.add(`the text of edge \`${text}\` was left out: it gives no bounds`);
    return `${labelOf(from)} -> ${labelOf(to)}${bounds ? ` ${writeBounds(bounds)}` : ""}`;
  });
  return { statements, waves, dependencies, exact: [] };
}

export interface ImportOptions {
  /** The name that errors give the text, and by default the diagram's. */
  readonly file?: string;
  readonly name?: string;
  /** The lane that is the clock. If no lane has this name, each column is a cycle of that signal. */
  readonly clock?: string;
  /** Keeps only the order of events and the drawn arrows, not the distances or the examples of data. */
  readonly loose?: boolean;
  /** Which picture of a Markdown, HTML or reStructuredText page to read, counted from 1. */
  readonly picture?: number;
}

export interface Imported {
  /** The text of a `.rtd` file with one well-formed diagram. */
  readonly text: string;
  /** What was taken as exact though the picture may show it by chance, and how to loosen it. The text starts with it. */
  readonly exact: readonly string[];
  /** What could not be carried over, or had to be guessed. The text has them as comments. */
  readonly notes: readonly string[];
}

const WIDEST_ALIGNED = 24;

function diagramText(name: string, { statements, waves, dependencies }: Draft): string {
  const width = Math.max(0, ...waves.map(({ head }) => head.length).filter((length) => length <= WIDEST_ALIGNED));
  const waveLines = waves.map(({ head, points, keyword }) =>
    keyword ? `${keyword} ${head}` : `wave ${head.padEnd(width)} : ${points.join("  ")}`,
  );
  const paragraphs = [statements, waveLines, dependencies].filter((lines) => lines.length > 0);
  return `diagram ${name} {\n${paragraphs.map((lines) => lines.map((line) => `  ${line}\n`).join("")).join("\n")}}\n`;
}

/** Nothing is written that `rtd lint` would refuse. */
function vet(text: string, file: string, isDrawn: boolean): void {
  try {
    const { unmeetable, diagrams } = parseDiagrams(text, { file });
    if (unmeetable.length > 0) throw new DiagramError(unmeetable);
    if (diagrams.length !== 1)
      throw new InputError(`${file}: rtd.statements: these must be the statements of one diagram`);
    if (isDrawn && cannotFail(diagrams[0]))
      throw new InputError(
        `${file}: nothing in the picture changes at a moment that a checker can see, so no run could fail it`,
      );
  } catch (error) {
    if (!(error instanceof DiagramError)) throw error;
    const [{ message, place, cure }] = error.problems;
    const details = [...formatExcerpt(place), `help: ${printable(cure)}`].join("\n  ");
    throw new InputError(`${file}: this makes no well-formed diagram: ${printable(message)}\n  ${details}`);
  }
}

/** Turns WaveDrom's source into a diagram. The source is read as data and never run. */
export function importWaveDrom(source: string, options: ImportOptions = {}): Imported {
  const { file = "<text>", name, clock, loose = false, picture } = options;
  const losses: Notes = new Set();
  const sheet = readSheet(source, file, picture, losses);
  const { extension } = sheet;
  if (extension && loose)
    losses.add("--loose changes nothing in a file that rtd render wrote; its columns already mean nothing");
  const draft = extension
    ? draftFromRendering(sheet, extension, losses)
    : draftFromPicture(sheet, { file, clock, loose }, losses);
  const stem = basename(file).replace(/\..*/, "") + (picture === undefined ? "" : `_${picture}`);
  const diagram = diagramText(identifier(name ?? extension?.name ?? stem, "imported"), draft);
  vet(diagram, file, !extension);
  const [exact, notes] = [draft.exact, [...losses]].map((lines) =>
    lines.map((line) => printable(line.replace(/\s+/g, " "))),
  );
  const header = [
    "A picture shows one run. Legal traffic that differs from it in any of these ways will fail:",
    ...exact.map((line) => `- ${line}`),
    ...(loose ? [] : ["`rtd import --loose` keeps only the order of events and the drawn arrows."]),
  ];
  const comments = [...(exact.length > 0 ? header : []), ...notes.map((note) => `Note: ${note}`)];
  return { text: comments.map((line) => `// ${line}\n`).join("") + diagram, exact, notes };
}
