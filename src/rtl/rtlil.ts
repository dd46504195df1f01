// RTLIL, the text in which Yosys hands over an elaborated design: its parts, and its parser. A reader adds to these
// parts what only the source says, so that nothing after it need know which reader ran.
import type { Direction } from "./netlist.js";

/** A constant's digits (0, 1, x, z) come least significant first. */
export type Chunk = string | { readonly wire: Wire; readonly offset: number; readonly width: number };
/** Least significant chunk first. */
export type SigSpec = readonly Chunk[];

/** As much of a SystemVerilog type as gives its bits their names. */
export type DataType = { readonly width: number } & (
  | { readonly kind: "vector"; readonly left: number; readonly right: number; readonly signed: boolean }
  | { readonly kind: "struct"; readonly fields: readonly Field[] }
  | {
      readonly kind: "array";
      readonly left: number;
      readonly right: number;
      readonly element: DataType;
      readonly packed: boolean;
    }
);

export interface Field {
  readonly name: string;
  readonly type: DataType;
  readonly offset: number;
}

/** What the source says of a wire, a memory or an instance. Those that Yosys made up have none. */
export interface Declaration {
  /** From the RTLIL module down, through the blocks and instances that the reader has flattened into it. */
  readonly path: readonly string[];
  /** Of a wire, or of a memory's word. Without it, that is a plain vector. */
  readonly type?: DataType;
  /** Set for the ports of flattened instances too. */
  readonly direction?: Direction;
  /** Whether it is assigned with `=`. */
  isBlocking: boolean;
  /** The `always` blocks that assign it, by numbers that differ within the RTLIL module. */
  readonly blocks: Set<number>;
}

export interface Item {
  /** A backslash starts a name from the source, and a dollar sign one that Yosys made. */
  readonly name: string;
  attributes: ReadonlyMap<string, string>;
  declared?: Declaration;
}

export interface Wire extends Item {
  readonly width: number;
  readonly offset: number;
  readonly upto: boolean;
  readonly isSigned: boolean;
  direction: Direction | undefined;
}

export interface Memory extends Item {
  readonly width: number;
  readonly offset: number;
  readonly size: number;
  /** Whether addresses of this width are signed, which RTLIL does not say; `undefined` if some are and some are not. */
  isSigned?: (addressWidth: number) => boolean | undefined;
}

/** Parameters and ports are known by their names less the backslash. */
export interface Cell extends Item {
  readonly type: string;
  readonly parameters: Map<string, string>;
  readonly ports: Map<string, SigSpec>;
}

export type Assignment = readonly [target: SigSpec, source: SigSpec];

/** With no patterns it is a default. Its assignments come before its switches. */
export interface Branch {
  patterns: readonly SigSpec[];
  readonly assignments: Assignment[];
  readonly switches: Switch[];
}

export interface Switch {
  subject: SigSpec;
  readonly branches: Branch[];
}

/** What a process stores on an event: `always`, `posedge`, `negedge`, `global`, or the level `high` or `low`. */
export interface Trigger {
  readonly event: string;
  readonly signal: SigSpec;
  readonly updates: Assignment[];
  readonly writes: {
    readonly memory: string;
    readonly ports: readonly [address: SigSpec, data: SigSpec, enable: SigSpec];
  }[];
}

/** An `always` or `initial` block. */
export interface Process extends Item {
  readonly body: Branch;
  readonly triggers: Trigger[];
  /** It gives variables their first values, though Yosys writes it as logic. */
  isInitial?: boolean;
}

export interface Module extends Item {
  readonly wires: Map<string, Wire>;
  readonly memories: Memory[];
  cells: Cell[];
  readonly processes: Process[];
  readonly connections: Assignment[];
  /** The instances that the reader has flattened into it. */
  readonly flattened: { readonly path: readonly string[]; readonly module: string }[];
}

/** What a reader makes of the sources. */
export interface RtlilDesign {
  readonly reader: string;
  readonly modules: ReadonlyMap<string, Module>;
  readonly top: Module;
  /** What the reader took for granted, each with the name or place that it is about. */
  readonly remarks: readonly (readonly [assumption: string, subject: string])[];
}

/** The module's name in the source. */
export function sourceNameOf(module: Module): string {
  return module.declared?.path[0] ?? module.name.slice(1);
}

export function wiresOf(signal: SigSpec): Wire[] {
  return signal.flatMap((chunk) => (typeof chunk === "string" ? [] : chunk.wire));
}

/** The digits of `4'01xz` or of a 32-bit decimal, least significant first. */
export function digitsOf(constant: string): string {
  const [width, written] = constant.includes("'")
    ? constant.split(/'s?/)
    : ["32", (Number(constant) >>> 0).toString(2).padStart(32, "0")];
  return [...written].reverse().join("").padEnd(Number(width), "x").slice(0, Number(width));
}

export function flag(cell: Cell, parameter: string): boolean {
  return digitsOf(cell.parameters.get(parameter) ?? "0").includes("1");
}

export function numberOf(cell: Cell, parameter: string): number {
  return [...digitsOf(cell.parameters.get(parameter) ?? "0")].reduceRight((sum, digit) => 2 * sum + Number(digit), 0);
}

export function widthOf(signal: SigSpec): number {
  return signal.reduce((sum, chunk) => sum + (typeof chunk === "string" ? chunk.length : chunk.width), 0);
}

const LINES_BETWEEN_POLLS = 2 ** 14;
const NO_ATTRIBUTES: ReadonlyMap<string, string> = new Map();
const DIRECTIONS: readonly Direction[] = ["input", "output", "inout"];

/** Takes one signal off the words, which are in reverse, since a concatenation can have very many. */
function takeSignal(words: string[], wires: Module["wires"]): SigSpec {
  const word = words.pop() ?? "";
  if (word === "{") {
    const parts: SigSpec[] = [];
    while (words.at(-1) !== "}") parts.push(takeSignal(words, wires));
    words.pop();
    return parts.reverse().flat();
  }
  const wire = wires.get(word);
  if (!wire) return [word.startsWith('"') ? stringDigits(word) : digitsOf(word)];
  if (!words.at(-1)?.startsWith("[")) return [{ wire, offset: 0, width: wire.width }];
  const [high, low = high] = (words.pop() ?? "").slice(1, -1).split(":").map(Number);
  return [{ wire, offset: low, width: high - low + 1 }];
}

function stringDigits(quoted: string): string {
  const escapes: Record<string, string> = { n: "\n", t: "\t" };
  const text = quoted
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, code) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (escapes[code] ?? code),
    );
  return [...text].reduce((digits, letter) => digitsOf(String(letter.charCodeAt(0))).slice(0, 8) + digits, "");
}

const newBranch = (patterns: readonly SigSpec[]): Branch => ({ patterns, assignments: [], switches: [] });

/** Reads the text that Yosys writes, which has one statement a line. */
class Parser {
  private readonly lines: Iterator<string>;
  private count = 0;
  private keyword = "";
  private words: string[] = [];
  private attributes = NO_ATTRIBUTES;
  private wires: Module["wires"] = new Map();

  constructor(
    text: string,
    private readonly poll: () => void,
  ) {
    this.lines = text.split("\n").values();
  }

  design(): Map<string, Module> {
    const modules = new Map<string, Module>();
    while (this.advance()) if (this.keyword === "module") modules.set(this.words[0], this.module());
    return modules;
  }

  /** Moves to the next statement, and says whether the enclosing block goes on. */
  private advance(): boolean {
    let attributes: Map<string, string> | undefined;
    for (let next = this.lines.next(); !next.done; next = this.lines.next()) {
      if (++this.count % LINES_BETWEEN_POLLS === 0) this.poll();
      const line = next.value.trim();
      const words = line.includes('"') ? (line.match(/"(?:\\.|[^"\\])*"|\S+/g) ?? []) : line.split(" ");
      [this.keyword, ...this.words] = words;
      if (this.keyword !== "attribute") {
        this.attributes = attributes ?? NO_ATTRIBUTES;
        return this.keyword !== "end";
      }
      attributes ??= new Map();
      attributes.set(this.words[0].slice(1), this.words[1]);
    }
    return false;
  }

  private item(): Item {
    return { name: this.words[this.words.length - 1], attributes: this.attributes };
  }

  private option(key: string, fallback: number): number {
    return this.words.includes(key) ? Number(this.words[this.words.indexOf(key) + 1]) : fallback;
  }

  private signal(): SigSpec {
    const signal = takeSignal(this.words.reverse(), this.wires);
    this.words.reverse();
    return signal;
  }

  private module(): Module {
    this.wires = new Map();
    const module: Module = {
      ...this.item(),
      wires: this.wires,
      memories: [],
      cells: [],
      processes: [],
      connections: [],
      flattened: [],
    };
    while (this.advance()) {
      const { keyword, words } = this;
      const { name, attributes } = this.item();
      const [width, offset] = [this.option("width", 1), this.option("offset", 0)];
      if (keyword === "wire") {
        const direction = DIRECTIONS.find((key) => words.includes(key));
        const [upto, isSigned] = [words.includes("upto"), words.includes("signed")];
        module.wires.set(name, { name, attributes, width, offset, upto, isSigned, direction });
      } else if (keyword === "memory")
        module.memories.push({ name, attributes, width, offset, size: this.option("size", 0) });
      else if (keyword === "cell") module.cells.push(this.cell());
      else if (keyword === "process") module.processes.push(this.process());
      else if (keyword === "connect") module.connections.push([this.signal(), this.signal()]);
    }
    return module;
  }

  private cell(): Cell {
    const cell: Cell = { ...this.item(), type: this.words[0], parameters: new Map(), ports: new Map() };
    while (this.advance()) {
      const { keyword, words } = this;
      if (keyword === "parameter") cell.parameters.set(words[words.length - 2].slice(1), words[words.length - 1]);
      else if (keyword === "connect") cell.ports.set((words.shift() ?? "").replace(/^\\/, ""), this.signal());
    }
    return cell;
  }

  private process(): Process {
    const process: Process = { ...this.item(), body: newBranch([]), triggers: [] };
    while (this.advance()) {
      const { keyword, words } = this;
      const trigger = process.triggers.at(-1);
      if (keyword === "sync") {
        const event = words.shift() ?? "";
        process.triggers.push({ event, signal: words.length > 0 ? this.signal() : [], updates: [], writes: [] });
      } else if (keyword === "update") trigger?.updates.push([this.signal(), this.signal()]);
      else if (keyword === "memwr") {
        trigger?.writes.push({ memory: words.shift() ?? "", ports: [this.signal(), this.signal(), this.signal()] });
      } else this.statement(process.body);
    }
    return process;
  }

  private statement(branch: Branch): void {
    const { keyword } = this;
    if (keyword === "assign") branch.assignments.push([this.signal(), this.signal()]);
    if (keyword !== "switch") return;
    const statement: Switch = { subject: this.signal(), branches: [] };
    branch.switches.push(statement);
    while (this.advance()) {
      if (this.keyword !== "case") {
        this.statement(statement.branches[statement.branches.length - 1]);
        continue;
      }
      const patterns: SigSpec[] = [];
      for (; this.words.length > 0; this.words.shift()) patterns.push(this.signal());
      statement.branches.push(newBranch(patterns));
    }
  }
}

/** A design's modules, by name. `poll` is called now and then, and may throw. */
export function parseRtlil(text: string, poll: () => void): Map<string, Module> {
  return new Parser(text, poll).design();
}

export const vectorType = (left: number, right: number, signed = false): DataType => ({
  kind: "vector",
  width: Math.abs(left - right) + 1,
  left,
  right,
  signed,
});
