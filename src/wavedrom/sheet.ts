// Reads WaveDrom's source as data: lanes of marks, edges between nodes, and gaps.
import JSON5 from "json5";
import { errorMessage, InputError } from "../base/index.js";
import { pictureIn } from "./page.js";

/** What `rtd render` adds to a WaveDrom file, under the key `rtd`, to hold all that a picture cannot. */
export interface Extension {
  readonly name: string;
  /** The label that each node stands for. */
  readonly labels: Readonly<Record<string, string>>;
  /** Every statement but the waves and the dependencies. */
  readonly statements: readonly string[];
}

/** One character of a lane's `wave` or `node`, at its time in columns. */
export interface Mark {
  readonly time: number;
  readonly character: string;
  /** The text on a bus. */
  readonly data?: string;
}

export interface Lane {
  readonly name: string;
  /** From the lane's key `rtd`: what stands between `wave` and the colon, if that is not just its name. */
  readonly head?: string;
  /** From the key `rtd_keyword`: the lane stands for `always` or `never` and its head. */
  readonly keyword?: string;
  readonly marks: readonly Mark[];
  readonly nodes: readonly Mark[];
  readonly period: number;
  /** The time at which its wave stops. */
  readonly end: number;
}

export interface Edge {
  readonly text: string;
  readonly from: string;
  readonly to: string;
  /** It has one arrowhead, so it shows a cause and not just a distance. */
  readonly directed: boolean;
  readonly label: string;
}

/** A WaveDrom file, as drawn. */
export interface Sheet {
  readonly title?: string;
  readonly lanes: readonly Lane[];
  readonly edges: readonly Edge[];
  /** The times of the marks that say "and so on". */
  readonly gaps: readonly number[];
  readonly extension?: Extension;
}

/** What could not be carried over, each said once. */
export type Notes = Set<string>;

export const IMPORT_LIMITS = {
  fileBytes: 2 ** 20,
  groupDepth: 64,
  lanes: 1024,
  edges: 4096,
  /** Of a name, a title or the text on a bus or an edge. */
  textLength: 4096,
  /** Of a lane's `wave` or `node`. */
  waveLength: 65536,
  /** Of a period or a phase. */
  columns: 1e6,
} as const;

type Fields = Readonly<Record<string, unknown>>;

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function parse(text: string, file: string): unknown {
  try {
    // The parser prints a warning of its own for these two separators.
    return JSON5.parse(text.replace(/[\u2028\u2029]/g, " "));
  } catch (error) {
    const [, cause, place] = /^JSON5: (.*) at (\d+:\d+)$/s.exec(errorMessage(error)) ?? [];
    throw new InputError(`${file}:${place}: ${cause}; a WaveDrom file is read as JSON5, and code in it is never run`);
  }
}

/** The words of a text that may be a number, have tags such as `<sub>`, or be a tree like `["tspan", {}, "words"]`. */
function plainText(value: unknown, depth = 0): string {
  if (Array.isArray(value) && depth < IMPORT_LIMITS.groupDepth) {
    return value
      .slice(1)
      .map((child) => plainText(child, depth + 1))
      .join("");
  }
  if (typeof value !== "string" && typeof value !== "number") return "";
  return String(value).replace(/<\/?(?:o|ins|s|sub|sup|b|i|tt)>/g, "");
}

class SheetReader {
  private readonly lanes: Lane[] = [];
  private readonly gaps: number[] = [];

  constructor(
    private readonly file: string,
    private readonly notes: Notes,
  ) {}

  sheet(source: unknown): Sheet {
    if (!isFields(source) || !Array.isArray(source.signal)) {
      const other = isFields(source) && (source.reg ?? source.assign) !== undefined;
      const cause = other ? "it draws a register or a circuit, not waves" : "it has no `signal` list";
      throw new InputError(`${this.file}: this is not a WaveDrom timing diagram: ${cause}`);
    }
    this.group(source.signal, "signal", 0);
    const columns = typeof source.gaps === "string" ? source.gaps.trim().split(/\s+/) : [];
    for (const [column, mark] of columns.entries()) if (/[^.]/.test(mark)) this.gaps.push(column + 0.5);
    if (isFields(source.config) && source.config.hbounds)
      this.notes.add("`hbounds` was ignored; the whole of each wave was read");
    const edges = this.strings(source.edge ?? [], "edge");
    if (edges.length > IMPORT_LIMITS.edges) this.refuse("edge", `there are more than ${IMPORT_LIMITS.edges} edges`);
    return {
      title: isFields(source.head) ? this.text(source.head.text, "head.text") : undefined,
      lanes: this.lanes,
      edges: edges.flatMap((edge, index) => this.edge(edge, `edge[${index}]`) ?? []),
      gaps: this.gaps,
      extension: source.rtd === undefined ? undefined : this.extension(source.rtd),
    };
  }

  private refuse(path: string, cause: string): never {
    throw new InputError(`${this.file}: ${path}: ${cause}`);
  }

  private text(value: unknown, path: string): string {
    // What rtd wrote is source text, in which a tag is no tag.
    const text = typeof value === "string" && value.startsWith('"') ? value : plainText(value).trim();
    if (text.length <= IMPORT_LIMITS.textLength) return text;
    return this.refuse(path, `this text is longer than ${IMPORT_LIMITS.textLength} characters`);
  }

  private string(value: unknown, path: string): string {
    return typeof value === "string" ? value : this.refuse(path, "this must be a string in quotes");
  }

  private characters(value: unknown, path: string): string {
    const text = this.string(value ?? "", path);
    return text.length <= IMPORT_LIMITS.waveLength
      ? text
      : this.refuse(path, `this is longer than ${IMPORT_LIMITS.waveLength} characters`);
  }

  private strings(value: unknown, path: string): string[] {
    if (!Array.isArray(value)) this.refuse(path, "this must be a list of strings");
    return value.map((item, index) => this.string(item, `${path}[${index}]`));
  }

  private columns(value: unknown, path: string): number {
    const number = typeof value === "string" ? Number(value) : value;
    if (typeof number === "number" && Math.abs(number) <= IMPORT_LIMITS.columns) return number;
    return this.refuse(path, `this must be a number, at most ${IMPORT_LIMITS.columns}`);
  }

  private group(items: readonly unknown[], path: string, depth: number): void {
    if (depth > IMPORT_LIMITS.groupDepth)
      this.refuse("signal", `groups are nested more than ${IMPORT_LIMITS.groupDepth} deep`);
    for (const [index, item] of items.entries()) {
      if (Array.isArray(item)) this.group(item, `${path}[${index}]`, depth + 1);
      else if (isFields(item)) this.lanes.push(this.lane(item, `${path}[${index}]`));
      if (this.lanes.length > IMPORT_LIMITS.lanes)
        this.refuse("signal", `there are more than ${IMPORT_LIMITS.lanes} lanes`);
    }
  }

  private lane(fields: Fields, path: string): Lane {
    const name = this.text(fields.name, `${path}.name`);
    const period = this.columns(fields.period || 1, `${path}.period`);
    const phase = this.columns(fields.phase || 0, `${path}.phase`);
    if (period <= 0) this.refuse(`${path}.period`, "this must be above 0");
    const data = Array.isArray(fields.data) ? fields.data : plainText(fields.data).trim().split(/\s+/);
    const marks: Mark[] = [];
    let [time, width, buses] = [-phase, period, 0];
    for (const character of this.characters(fields.wave, `${path}.wave`)) {
      if (character === "<" || character === ">") {
        width = character === "<" ? 0.5 : period;
        continue;
      }
      if (character === "|") this.gaps.push(time + width / 2);
      const text = /[=2-9]/.test(character) ? this.text(data[buses++], `${path}.data`) : undefined;
      marks.push({ time, character, data: text });
      time += width;
    }
    const nodes = [...this.characters(fields.node, `${path}.node`)].flatMap((character, index) =>
      character === "." ? [] : { time: index * period - phase, character },
    );
    if (fields.over || fields.under) this.notes.add(`the marks over or under \`${name}\` were left out`);
    const head = fields.rtd === undefined ? undefined : this.string(fields.rtd, `${path}.rtd`);
    const keyword = ["always", "never"].find((word) => word === fields.rtd_keyword);
    return { name, head, keyword, marks, nodes, period, end: time };
  }

  private edge(written: string, path: string): Edge | undefined {
    const text = this.text(written, path);
    const [word] = text.split(/\s/, 1);
    const [first, ...shape] = word;
    const last = shape.pop();
    if (last === undefined) return void this.notes.add(`edge \`${text}\` was left out: it does not name two nodes`);
    const [backward, forward] = [shape.includes("<"), shape.includes(">")];
    const [from, to] = backward && !forward ? [last, first] : [first, last];
    return { text, from, to, directed: backward !== forward, label: text.slice(word.length).trim() };
  }

  private extension(value: unknown): Extension {
    if (!isFields(value) || !isFields(value.labels))
      this.refuse("rtd", "this must hold `name`, `labels` and `statements`");
    const labels = Object.entries(value.labels).map(([node, label]) => [node, this.string(label, "rtd.labels")]);
    const statements = this.strings(value.statements, "rtd.statements");
    return { name: this.string(value.name, "rtd.name"), labels: Object.fromEntries(labels), statements };
  }
}

export function readSheet(text: string, file: string, picture: number | undefined, notes: Notes): Sheet {
  if (text.length > IMPORT_LIMITS.fileBytes) {
    throw new InputError(`${file}: larger than the limit of ${IMPORT_LIMITS.fileBytes / 2 ** 20} MiB`);
  }
  return new SheetReader(file, notes).sheet(
    parse(
      pictureIn(text, file, picture, (note) => notes.add(note)),
      file,
    ),
  );
}
