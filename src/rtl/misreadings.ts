// Constructs that Yosys takes without complaint and gives another meaning than a simulator does. A model that lacked
// some of the design's runs would give false proofs, so each is either rewritten into a form that is read rightly, or
// refused. Most concern only `read_verilog`.
import type { InputError } from "../base/index.js";
import {
  type Cell,
  flag,
  type Module,
  type SigSpec,
  type Switch,
  sourceNameOf,
  type Wire,
  widthOf,
  wiresOf,
} from "./rtlil.js";
import type { Definition, SourceFile, SourceSet } from "./sources.js";
import {
  applyEdits,
  closing,
  type Edit,
  lineAt,
  onOneLine,
  type Span,
  skipSpace,
  splitList,
  statementEnd,
} from "./verilog-text.js";

/** Marks the processes that come from `initial` blocks. */
export const INITIAL_ATTRIBUTE = "rtd_initial";
/** An index is widened to at least this many bits, by a cell that can be told from the design's own. */
const INDEX_BITS = 37;

function refusal(sources: SourceSet, { file, code }: Definition, at: number, cause: string): InputError {
  return sources.errorAt(file.alias, lineAt(code, at), cause);
}

function matchesIn({ code, from, to }: Definition, pattern: RegExp): Span[] {
  const matches = code.slice(from, to).matchAll(pattern);
  return Array.from(matches, ({ 0: found, index }) => ({ from: from + index, to: from + index + found.length }));
}

function initialBlocks(definition: Definition): Span[] {
  return matchesIn(definition, /\binitial\b/g).map(({ from, to }) => ({ from, to: statementEnd(definition.code, to) }));
}

/** Both readers drop delays, and so would take the last value that an `initial` block gives for the first. */
export function refuseTestbenchCode(sources: SourceSet, modules: readonly string[]): void {
  for (const definition of [...new Set(modules)].flatMap((name) => sources.definitionOf(name) ?? [])) {
    for (const { from, to } of initialBlocks(definition)) {
      const block = definition.code.slice(from, to);
      if (
        !/(?:#(?!\s*0\b)|@|\bwait\b)[\s\S]*?[\w\]]\s*<?=(?!=)|=\s*#(?!\s*0\b)/.test(block) ||
        /\bproperty\b/.test(block)
      )
        continue;
      throw refusal(
        sources,
        definition,
        from,
        "an initial block waits before it assigns, as a testbench does; put it under `ifndef SYNTHESIS",
      );
    }
  }
}

interface ArrayDeclaration extends Span {
  readonly name: string;
  /** The text of the ranges before and after the name. */
  readonly word: string;
  readonly ranges: readonly string[];
}

const DATA_TYPE =
  /\b(?:reg|logic|wire|bit|var|tri|integer|int|byte|shortint|longint|[\w$]+_t)\b(?:\s*\b(?:logic|signed|unsigned)\b)*/g;

/** The bracketed groups that follow one another from here. */
function bracketsAt(code: string, at: number): Span[] {
  const from = skipSpace(code, at);
  return code[from] === "[" ? [{ from, to: closing(code, from) }, ...bracketsAt(code, closing(code, from))] : [];
}

function arraysOf(definition: Definition): ArrayDeclaration[] {
  const { code } = definition;
  const textOf = ({ from, to }: Span): string => code.slice(from, to);
  return matchesIn(definition, DATA_TYPE).flatMap((type) => {
    const packed = bracketsAt(code, type.to);
    const from = packed.at(-1)?.to ?? type.to;
    return splitList(code, { from, to: code.indexOf(";", from) }).flatMap((item) => {
      const name = /^[\w$]+/.exec(textOf(item))?.[0] ?? "";
      const ranges = name && !name.match(DATA_TYPE) ? bracketsAt(code, item.from + name.length) : [];
      if (ranges.length === 0 || ["input", "output", "inout"].includes(name)) return [];
      return {
        name,
        from: item.from,
        to: ranges[ranges.length - 1].to,
        word: packed.map(textOf).join(""),
        ranges: ranges.map(textOf),
      };
    });
  });
}

/** Each place where an array is indexed, with its bracketed groups. */
function usesOf(definition: Definition, array: ArrayDeclaration): Span[][] {
  const name = new RegExp(`(?<![\\w$.\`])${array.name.replaceAll("$", "\\$")}(?=\\s*\\[)`, "g");
  return matchesIn(definition, name).flatMap(({ from, to }) =>
    from === array.from ? [] : [bracketsAt(definition.code, to)],
  );
}

/**
 * `read_verilog` cuts an array's index to the bits that its words need, and forgets whether it was signed, so an index
 * out of range may reach a word. Each index becomes its own value as a wide signed number, which `restoreIndices` finds.
 */
function widenIndices(definition: Definition): Edit[] {
  const { code } = definition;
  const arrays = arraysOf(definition);
  const untouched = [...arrays, ...initialBlocks(definition)];
  const indices = arrays.flatMap((array) =>
    array.ranges.length === 1 ? usesOf(definition, array).map(([index]) => index) : [],
  );
  return [...new Map(indices.map((index) => [index.from, index])).values()].flatMap(({ from, to }) => {
    const index = onOneLine(code.slice(from + 1, to - 1));
    const outer = index.replace(/\[[^\]]*\]|::/g, "");
    const isRange = outer.split(":").length > outer.split("?").length;
    if (isRange || /^\s*\d+\s*$/.test(index) || untouched.some((span) => span.from < from && from < span.to)) return [];
    return [
      { from: from + 1, to: from + 1, text: `$signed({(${index}) < 1'sb0, (` },
      { from: to - 1, to: to - 1, text: `)}) ^ ${INDEX_BITS}'sd0` },
    ];
  });
}

/** The text that `read_verilog` gets for a file. Every line stays where it was. */
export function classicText(sources: SourceSet, file: SourceFile): string {
  const marks = Array.from(sources.activeCode(file).matchAll(/(?<![\w$`\\])initial\b/g), ({ index }) => ({
    from: index,
    to: index,
    text: `(* ${INITIAL_ATTRIBUTE} *) `,
  }));
  const own = [...sources.definitions().values()].filter((definition) => definition.file === file);
  return applyEdits(file.text, [...marks, ...own.flatMap(widenIndices)]);
}

/** Where an array has become separate registers, a `case` on the low bits of an index picks one. It gets them all. */
export function restoreIndices(module: Module): void {
  const isMark = (signal: SigSpec | undefined): boolean => new RegExp(`^0{${INDEX_BITS},}$`).test(String(signal));
  const outputOf = ({ ports }: Cell): Wire => wiresOf(ports.get("Y") ?? [])[0];
  // The sign of an unsigned index is put in as 0, so that a `case` that lists every word is seen to need no default.
  const comparisons = module.cells.filter(
    (cell) => cell.type === "$lt" && !flag(cell, "A_SIGNED") && cell.ports.get("B")?.join() === "0",
  );
  const zeros = new Set(comparisons.map(outputOf));
  const indices = new Map<Wire, SigSpec>();
  for (const cell of module.cells.filter(({ type, ports }) => type === "$xor" && isMark(ports.get("B")))) {
    const index = (cell.ports.get("A") ?? []).map((chunk) =>
      typeof chunk !== "string" && zeros.has(chunk.wire) ? "0" : chunk,
    );
    indices.set(outputOf(cell), widthOf(index) >= INDEX_BITS ? index : (cell.ports.get("Y") ?? []));
  }
  for (const [target, source] of module.connections) {
    const [[copy], index] = [wiresOf(target), indices.get(wiresOf(source)[0])];
    if (index && copy.name.includes("$mem2reg_")) indices.set(copy, index);
  }
  const restore = (statement: Switch): void => {
    const index = indices.get(wiresOf(statement.subject)[0]);
    if (index) statement.subject = index;
    for (const branch of statement.branches) {
      if (index) branch.patterns = branch.patterns.map((pattern) => [pattern.join("").padEnd(widthOf(index), "0")]);
      branch.switches.forEach(restore);
    }
  };
  for (const { body } of module.processes) body.switches.forEach(restore);
  // An index that was not widened is at most an integer, or is taken as unsigned as before.
  for (const memory of module.memories) memory.isSigned = (width) => width >= 32;
}

function misreadArray(definition: Definition, module: Module): [at: number, cause: string] | undefined {
  const wires = [...module.wires.keys()];
  for (const array of arraysOf(definition)) {
    const { name, word, ranges, from } = array;
    const isMemory = module.memories.some((memory) => memory.name.split(/[\\.]/).at(-1) === name);
    const isSplit = wires.some((wire) => wire.startsWith(`\\${name}[`) || wire.includes(`.${name}[`));
    if (!isMemory && !isSplit) continue;
    const uses = usesOf(definition, array);
    const select = uses.find((groups) => groups.length > ranges.length);
    if (select && word && !/^\[[^\]]*:\s*0\s*\]$/.test(word))
      return [select[0].from, `a select in a word of ${name}, whose range does not end at 0`];
    if (isSplit && ranges.some((range) => /[[:]\s*-/.test(range))) return [from, `the negative indices of ${name}`];
    const isComputed = isMemory || wires.some((wire) => /^\$mem2reg_/.test(wire) && wire.includes(`${name}$`));
    if (ranges.length > 1 && isComputed) return [from, `an index out of range in one of the dimensions of ${name}`];
  }
  return undefined;
}

/** A `parameter signed` with no range takes the width of its value and stays signed. Yosys takes the value's sign too. */
function misreadParameter(definition: Definition, module: Module): [at: number, cause: string] | undefined {
  const [signed] = matchesIn(definition, /\bparameter\s+signed\s+(?!\[)[\w$]+/g);
  return signed && module.name.startsWith("$paramod")
    ? [signed.from, "a signed parameter with no range, once it is overridden"]
    : undefined;
}

/** Refuses what `read_verilog` has misread in one of its modules. `cure` says how to get the other reader. */
export function refuseMisreadings(sources: SourceSet, module: Module, cure: string): void {
  const definition = sources.definitionOf(sourceNameOf(module));
  const found = definition && (misreadArray(definition, module) ?? misreadParameter(definition, module));
  if (found) throw refusal(sources, definition, found[0], `read_verilog misreads ${found[1]}; ${cure}`);
}
