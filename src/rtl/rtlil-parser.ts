import type { Direction } from "./model.js";
import {
  type Branch,
  type Cell,
  type Chunk,
  digitsOf,
  type Item,
  type Module,
  type Process,
  type SigSpec,
  type Switch,
} from "./rtlil.js";

const NO_ATTRIBUTES: ReadonlyMap<string, string> = new Map();
const DIRECTIONS: readonly Direction[] = ["input", "output", "inout"];

/** Takes one signal off the front of the words. */
function takeSignal(words: string[], wires: Module["wires"]): SigSpec {
  const word = words.shift() ?? "";
  if (word === "{") {
    const chunks: Chunk[] = [];
    while (words[0] !== "}") chunks.push(...takeSignal(words, wires));
    words.shift();
    return chunks.reverse();
  }
  const wire = wires.get(word);
  if (!wire) return [word.startsWith('"') ? stringDigits(word) : digitsOf(word)];
  if (!words[0]?.startsWith("[")) return [{ wire, offset: 0, width: wire.width }];
  const [high, low = high] = (words.shift() ?? "").slice(1, -1).split(":").map(Number);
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
  private keyword = "";
  private words: string[] = [];
  private attributes = NO_ATTRIBUTES;
  private wires: Module["wires"] = new Map();

  constructor(text: string) {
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
    return takeSignal(this.words, this.wires);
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
    };
    while (this.advance()) {
      const { keyword, words } = this;
      const { name, attributes } = this.item();
      const [width, offset] = [this.option("width", 1), this.option("offset", 0)];
      if (keyword === "wire") {
        const direction = DIRECTIONS.find((key) => words.includes(key));
        module.wires.set(name, { name, attributes, width, offset, upto: words.includes("upto"), direction });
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

/** A design's modules, by name. */
export function parseRtlil(text: string): Map<string, Module> {
  return new Parser(text).design();
}
