// Writes a diagram as WaveDrom's JSON, with all that a picture cannot show under a key of its own.

import type { Columns, Diagram, Drawing, DrawnWave, Params, Statement } from "../diagram/index.js";
import { drawingOf, isWritten, parseFile, placeLabels, plainName, SourceText } from "../diagram/index.js";
import type { Extension } from "./sheet.js";

/** The parts of a diagram's text that its picture does not show. */
interface Unpictured {
  /** For each wave, what stands between `wave` and the colon. */
  readonly heads: readonly string[];
  /** Its other statements but the dependencies, with those that it takes from the top of its file. */
  readonly statements: readonly string[];
}

const NAME = /[A-Za-z_][\w$]*|\\\S+/g;
const DOTTED_NAME = /[A-Za-z_][\w$]*(?:(?:\[\d+\])*\.[A-Za-z_][\w$]*)+/g;

/** What makes a statement replace another: a diagram's own replaces the file's. */
function identityOf(statement: Statement): string {
  if (statement.kind === "take") return statement.variable.text;
  return `${statement.kind === "default"} ${definedName(statement) ?? `(${statement.kind})`}`;
}

function definedName(statement: Statement): string | undefined {
  return statement.kind !== "wave" && "name" in statement ? plainName(statement.name.text) : undefined;
}

/** A file's text, from which the WaveDrom JSON of any of its diagrams is written. */
export class WaveDromWriter {
  private readonly source: SourceText;
  private readonly file: ReturnType<typeof parseFile>;

  /** The file must be well formed with these params. */
  constructor(
    text: string,
    private readonly params: Params = {},
  ) {
    this.source = new SourceText("", text);
    this.file = parseFile(this.source, []);
  }

  write(diagram: Diagram): string {
    return jsonOf(drawingOf(diagram), this.unpictured(diagram));
  }

  private unpictured(diagram: Diagram): Unpictured {
    const { source, params } = this;
    const syntax = this.file.diagrams.find(({ name }) => name.text === diagram.name.replace(/\[.*/, ""));
    if (!syntax) throw new Error(`diagram ${diagram.name} is not in this file`);
    const counter = syntax.range?.name.text;
    const written = (statement: Statement): string => {
      const name = definedName(statement) ?? "";
      return statement.kind === "param" && Object.hasOwn(params, name)
        ? `param ${name} = ${params[name]}`
        : source.written(statement);
    };
    const waves = syntax.statements.filter(
      (statement) => statement.kind === "wave" || statement.kind === "always" || statement.kind === "never",
    );
    const pictured = new Set<Statement>([...waves, ...syntax.statements.filter(({ kind }) => kind === "dependency")]);
    const others = [...this.file.statements, ...syntax.statements].filter(
      (statement) => !pictured.has(statement) && (!counter || definedName(statement) !== counter),
    );
    const inForce = [...new Map(others.map((statement) => [identityOf(statement), statement])).values()];
    // Plain bounds come back as numbers, so only those with a variable need their params.
    const needed = new Set([
      ...[...pictured].filter((statement) => statement.kind !== "dependency" || written(statement).includes("$")),
      ...inForce.filter((statement) => definedName(statement) === undefined),
    ]);
    for (const statement of needed) {
      const names = new Set(
        [NAME, DOTTED_NAME].flatMap((pattern) => written(statement).match(pattern) ?? []).map(plainName),
      );
      for (const other of inForce) if (names.has(definedName(other) ?? "")) needed.add(other);
    }
    return {
      heads: waves.map((wave) =>
        source.written({ from: ((wave.kind === "wave" && wave.name) || wave.value).from, to: wave.value.to }),
      ),
      statements: [
        ...(counter ? [`param ${counter} = ${diagram.place.instance}`] : []),
        ...inForce.filter((statement) => needed.has(statement)).map(written),
      ],
    };
  }
}

const LETTERS = "abcdefghijklmnopqrstuvwxyzαβγδεζηθικλμνξπρστυφχψω";
const FIRST_IDEOGRAPH = 0x4e00;
const SHAPES = { low: "0", high: "1", any: "x", value: "=" };

/** A node is one character, and WaveDrom hides capitals. */
function nodeName(index: number): string {
  return LETTERS[index] ?? String.fromCharCode(FIRST_IDEOGRAPH + index);
}

function blankWave({ columns, gaps }: Columns): string[] {
  return Array.from({ length: columns }, (_, column) => (gaps.includes(column) ? "|" : "."));
}

function laneOf(
  { name, points }: DrawnWave,
  layout: Columns,
  nodes: ReadonlyMap<string, string>,
  isFirst: boolean,
): object {
  const wave = blankWave(layout);
  const node = wave.map(() => ".");
  const changes = points.filter(({ text }, index) => text !== points[index - 1]?.text);
  const columnOf = (label: string): number => layout.columnOf.get(label) ?? 0;
  for (const { label, shape } of changes) wave[columnOf(label)] = SHAPES[shape];
  for (const { label } of points.slice(isFirst ? 0 : 1)) node[columnOf(label)] = nodes.get(label) ?? ".";
  const data = changes.filter(({ shape }) => shape === "value").map(({ text }) => text);
  return { name, wave: wave.join(""), data: data.length > 0 ? data : undefined, node: node.join("") };
}

function jsonList(items: readonly unknown[], indent: string): string {
  return items.length === 0
    ? "[]"
    : `[\n${items.map((item) => `${indent}  ${JSON.stringify(item)}`).join(",\n")}\n${indent}]`;
}

/** WaveDrom's JSON for a diagram. The key `rtd`, which WaveDrom ignores, lets `rtd import` restore the rest. */
function jsonOf(drawing: Drawing, { heads, statements }: Unpictured): string {
  const layout = placeLabels(drawing);
  const startsArrow = drawing.dependencies.some(({ from }) => from === drawing.labels[0]);
  const named = drawing.labels.slice(startsArrow ? 0 : 1).filter(isWritten);
  const nodes = new Map(named.map((label, index) => [label, nodeName(index)]));
  const lanes = drawing.waves.map((wave, index) => ({
    ...laneOf(wave, layout, nodes, wave === drawing.waves.find(({ keyword }) => !keyword)),
    rtd: heads[index] === wave.name && /^\w+$/.test(wave.name) ? undefined : heads[index],
    rtd_keyword: wave.keyword,
  }));
  const { clock } = drawing;
  const clockLane = clock && { name: clock.signal, wave: [clock.edge[0], ...blankWave(layout).slice(1)].join("") };
  const edges = drawing.dependencies.map(({ from, to, bounds }) =>
    `${nodes.get(from)}~>${nodes.get(to)} ${bounds?.text ?? ""}`.trimEnd(),
  );
  const labels: Extension["labels"] = Object.fromEntries([...nodes].map(([label, node]) => [node, label]));
  const legend = [...nodes].map(([label, node]) => `${node}: ${label}`).join(", ");
  return `{
  "signal": ${jsonList([...(clockLane ? [clockLane] : []), ...lanes], "  ")},
  "edge": ${jsonList(edges, "  ")},
  "head": ${JSON.stringify({ text: drawing.name })},
  "foot": ${JSON.stringify({ text: legend })},
  "config": {"hscale":2},
  "rtd": {
    "name": ${JSON.stringify(drawing.name)},
    "labels": ${JSON.stringify(labels)},
    "statements": ${jsonList(statements, "    ")}
  }
}
`;
}
