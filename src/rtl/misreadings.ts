// Constructs that `read_verilog` takes without complaint and gives another meaning than a simulator does. A model that
// lacked some of the design's runs would give false proofs, so each is rewritten into a form that it reads rightly, or
// refused.
import { clearByReading, INITIAL_ATTRIBUTE, initialBlocks } from "./initial-blocks.js";
import {
  type Cell,
  digitsOf,
  flag,
  type Module,
  numberOf,
  type SigSpec,
  type Switch,
  sourceNameOf,
  type Wire,
  widthOf,
  wiresOf,
} from "./rtlil.js";
import { type Definition, matchesIn, type SourceFile, type SourceSet } from "./sources.js";
import {
  applyEdits,
  closing,
  type Edit,
  hideFromSynthesis,
  onOneLine,
  type Span,
  skipSpace,
  splitList,
} from "./verilog-text.js";

/** An index is widened to at least this many bits, by a cell that can be told from the design's own. */
const INDEX_BITS = 37;

/** A vector or an array. The span is that of its name and the ranges after it. */
interface Declarator extends Span {
  readonly name: string;
  /** The text of the ranges before and after the name. */
  readonly word: string;
  readonly ranges: readonly string[];
}

const DATA_TYPE =
  /\b(?:input|output|inout|reg|logic|wire|bit|var|tri|integer|int|byte|shortint|longint|[\w$]+_t)\b(?:\s*\b(?:reg|wire|var|logic|bit|signed|unsigned|[\w$]+_t(?=\s+\w))\b)*/g;

/** The bracketed groups that follow one another from here. */
function bracketsAt(code: string, at: number): Span[] {
  const from = skipSpace(code, at);
  return code[from] === "[" ? [{ from, to: closing(code, from) }, ...bracketsAt(code, closing(code, from))] : [];
}

function declaratorsOf(definition: Definition): Declarator[] {
  const { code } = definition;
  const textOf = ({ from, to }: Span): string => code.slice(from, to);
  return matchesIn(definition, DATA_TYPE).flatMap((type) => {
    const packed = bracketsAt(code, type.to);
    const from = packed.at(-1)?.to ?? type.to;
    const found: Declarator[] = [];
    for (const item of splitList(code, { from, to: code.indexOf(";", from) })) {
      const name = /^[\w$]+/.exec(textOf(item))?.[0];
      // In a list of ports, the next declaration follows a comma.
      if (!name || (found.length > 0 && name.match(DATA_TYPE))) break;
      const ranges = bracketsAt(code, item.from + name.length);
      const to = ranges.at(-1)?.to ?? item.from + name.length;
      found.push({ name, from: item.from, to, word: packed.map(textOf).join(""), ranges: ranges.map(textOf) });
    }
    return found.filter(({ word, ranges }) => word || ranges.length > 0);
  });
}

/** A place where a vector or an array is indexed. */
interface Select {
  readonly declarator: Declarator;
  readonly groups: readonly Span[];
}

function selectsOf(definition: Definition): Select[] {
  const declarators = declaratorsOf(definition);
  const places = new Set(declarators.map(({ from }) => from));
  // Of two with one name, in different blocks, the array needs the more care.
  const byName = new Map(
    declarators.toSorted((a, b) => a.ranges.length - b.ranges.length).map((one) => [one.name, one]),
  );
  return matchesIn(definition, /(?<![\w$.`\\])[\w$]+(?=\s*\[)/g).flatMap(({ from, to }) => {
    const declarator = byName.get(definition.code.slice(from, to));
    return declarator && !places.has(from) ? { declarator, groups: bracketsAt(definition.code, to) } : [];
  });
}

/** The index in `[index]` or `[index +: width]`, unless it is a plain number or the brackets hold a range. */
function computedIndex(code: string, { from, to }: Span): Span | undefined {
  let choices = 0;
  let at = from + 1;
  for (
    ;
    at < to - 1 && !/^[-+]:/.test(code.slice(at, at + 2));
    at = "([{".includes(code[at]) ? closing(code, at) : at + 1
  ) {
    if (code[at] === "?") choices++;
    if (code[at] === ":" && code[at - 1] !== ":" && code[at + 1] !== ":" && --choices < 0) return undefined;
  }
  return /^\s*\d+\s*$/.test(code.slice(from + 1, at)) ? undefined : { from: from + 1, to: at };
}

const isAssignedAt = (code: string, at: number): boolean => /^\s*<?=(?!=)/.test(code.slice(at, at + 200));

/** What to put before and after an array's index. It is made negative if it lies below the first word. */
function aroundAddress(index: string, range: string): [before: string, after: string] {
  const bounds = /^\[([^:?]*):([^:?]*)\]$/.exec(onOneLine(range))?.slice(1) ?? [];
  const tests = bounds.some((bound) => bound.trim() === "0")
    ? []
    : bounds.map((bound) => `$signed({1'b0, ${index}}) < (${bound})`);
  const isBelow = `|(${index} >>> 31)${tests.length > 0 ? ` || ${tests.join(" && ")}` : ""}`;
  return [`$signed({${isBelow}, (`, `)}) ^ ${INDEX_BITS}'sd0`];
}

/** The same for the index of a bit or a part. One that Yosys would take for a negative integer is made merely large. */
function aroundOffset(index: string): [before: string, after: string] {
  const isNegative = `${index} < 1'sb0`;
  return [`(${index} >> 30) && !(${isNegative}) ? 32'sd1 << 30 : $signed({${isNegative}, (`, ")}) "];
}

/**
 * `read_verilog` computes with an index in the width and the sign that suit it, cuts that of an array to the bits that
 * its words need, and may add words below the first. So an index out of range may reach an element. Each is made its
 * own value as a wide signed number; `restoreIndices` finds those of arrays.
 */
function widenIndices(definition: Definition): Edit[] {
  const { code } = definition;
  const constant = initialBlocks(definition);
  return selectsOf(definition).flatMap(({ declarator: { ranges }, groups }) =>
    groups.flatMap((group, at) => {
      const span = computedIndex(code, group);
      if (!span || constant.some(({ from, to }) => from < group.from && group.from < to)) return [];
      const index = `(${onOneLine(code.slice(span.from, span.to))})`;
      let [before, after] = at < ranges.length ? aroundAddress(index, ranges[at]) : aroundOffset(index);
      if (ranges.length > 0 && at >= ranges.length && isAssignedAt(code, group.to)) {
        // Yosys takes no signed index in a write to a memory's word, so there a negative one is made large.
        if (span.to < group.to - 1) return [];
        [before, after] = [`{{16{${index} < 1'sb0}}, (`, ")}"];
      }
      return [
        { from: span.from, to: span.from, text: before },
        { from: span.to, to: span.to, text: after },
      ];
    }),
  );
}

/** The text that `read_verilog` gets for a file. Every line stays where it was. */
export function classicText(sources: SourceSet, file: SourceFile): string {
  const marks = Array.from(sources.activeCode(file).matchAll(/(?<![\w$`\\])initial\b/g), ({ index }) => ({
    from: index,
    to: index,
    text: `(* ${INITIAL_ATTRIBUTE} *) `,
  }));
  const own = [...sources.definitions().values()].filter((definition) => definition.file === file);
  const clearings = own.flatMap((definition) => {
    const memories = declaratorsOf(definition).filter(({ ranges }) => ranges.length === 1);
    return clearByReading(definition, (name) => memories.some((memory) => memory.name === name));
  });
  return applyEdits(file.text, [...hideFromSynthesis(file.text), ...marks, ...clearings, ...own.flatMap(widenIndices)]);
}

/** Where an array has become separate registers, a `case` on the low bits of an index picks one. It gets them all. */
export function restoreIndices(module: Module): void {
  const isMark = (signal: SigSpec | undefined): boolean => new RegExp(`^0{${INDEX_BITS},}$`).test(String(signal));
  const outputOf = ({ ports }: Cell): Wire => wiresOf(ports.get("Y") ?? [])[0];
  // The sign of an unsigned index is put in as 0, so that a `case` that lists every word is seen to need no default.
  const isNarrow = (cell: Cell): boolean => !flag(cell, "A_SIGNED") && numberOf(cell, "A_WIDTH") < 32;
  const shifts = module.cells.filter(
    (cell) => cell.type === "$sshr" && isNarrow(cell) && String(cell.ports.get("B")) === digitsOf("31"),
  );
  const zeros = new Set(shifts.map(outputOf));
  for (const cell of module.cells) {
    if (cell.type === "$reduce_or" && zeros.has(wiresOf(cell.ports.get("A") ?? [])[0])) zeros.add(outputOf(cell));
  }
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
  // Simulators take an index of 32 bits as an integer. A narrower one has been widened.
  for (const memory of module.memories) memory.isSigned = (width) => width >= 32;
}

/** Whether the text alone shows that an index stays in a range: it is a loop's counter, or has too few bits to leave. */
function staysInRange(definition: Definition, index: string, range: string): boolean {
  const widthIn = (text = ""): number => {
    const [, high, low = high] = /^\[\s*(\d+)\s*(?::\s*(\d+)\s*)?\]$/.exec(text) ?? [];
    return Math.abs(Number(high) - Number(low)) + 1;
  };
  const [, name, select] = /^\s*([\w$]+)\s*(\[.*\])?\s*$/.exec(index) ?? [];
  if (!name) return false;
  const counters = matchesIn(definition, /(?<=\bfor\s*\(\s*(?:\w+\s+)?)[\w$]+(?=\s*=)/g);
  if (/^\d/.test(name) || counters.some(({ from, to }) => definition.code.slice(from, to) === name)) return true;
  const declarator = declaratorsOf(definition).find((one) => one.name === name);
  const isSigned = !select && /\bsigned\b[^;]*$/.test(definition.code.slice(definition.from, declarator?.from));
  const width = declarator?.ranges.length === 0 && !isSigned ? widthIn(select ?? declarator.word) : Infinity;
  return /[[:]\s*0\s*[\]:]/.test(range) && 2 ** width <= widthIn(range);
}

function misreadArray(definition: Definition, module: Module): [at: number, cause: string] | undefined {
  const { code } = definition;
  const lastName = (path: string): string => path.replace(/.*[\\.]/, "");
  const wires = [...module.wires.keys()];
  const memories = new Set(module.memories.map(({ name }) => lastName(name)));
  const split = new Set(wires.flatMap((wire) => /^\\(?:.*\.)?([\w$]+)\[\d+\]$/.exec(wire)?.[1] ?? []));
  const indexed = new Set(
    wires.flatMap((wire) => /^\$mem2reg_\w+\$(\\.*?)\$rtd_source/.exec(wire)?.[1] ?? []).map(lastName),
  );
  for (const { declarator, groups } of selectsOf(definition)) {
    const { name, word, ranges, from } = declarator;
    if (!memories.has(name) && !split.has(name)) continue;
    const select = groups.at(ranges.length);
    if (select && word && !/^\[[^\]]*:\s*0\s*\]$/.test(word))
      return [select.from, `a select in a word of ${name}, whose range does not end at 0`];
    const index = select && computedIndex(code, select);
    if (index && code[index.to] === "-" && isAssignedAt(code, select.to))
      return [select.from, `a write to a word of ${name} with -:`];
    if (split.has(name) && ranges.some((range) => /[[:]\s*-/.test(range)))
      return [from, `the negative indices of ${name}`];
    const mayLeave = ({ from, to }: Span, at: number): boolean =>
      !staysInRange(definition, code.slice(from + 1, to - 1), ranges[at]);
    if (ranges.length > 1 && (memories.has(name) || indexed.has(name)) && groups.slice(0, ranges.length).some(mayLeave))
      return [from, `an index out of range in one of the dimensions of ${name}`];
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

function misreadGate(definition: Definition): [at: number, cause: string] | undefined {
  const [gate] = matchesIn(definition, /\bnotif[01]\b/g);
  return gate && [gate.from, "an inverting three-state gate"];
}

/** Refuses what `read_verilog` has misread in one of its modules. `cure` says how to get the other reader. */
export function refuseMisreadings(sources: SourceSet, module: Module, cure: string): void {
  const definition = sources.definitionOf(sourceNameOf(module));
  const found =
    definition && (misreadArray(definition, module) ?? misreadParameter(definition, module) ?? misreadGate(definition));
  if (found) throw sources.errorIn(definition, found[0], `read_verilog misreads ${found[1]}; ${cure}`);
}
