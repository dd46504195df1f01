// `initial` blocks, which say what registers start with and which neither reader takes in all their forms. Each is
// rewritten into a form that the reader does take, or refused.
import { type Definition, type FileEdit, matchesIn, type SourceSet } from "./sources.js";
import { closing, type Edit, onOneLine, type Span, statementEnd } from "./verilog-text.js";

/** Marks the processes that `read_verilog` makes of `initial` blocks, which otherwise look like logic. */
export const INITIAL_ATTRIBUTE = "rtd_initial";

/** Files for `$readmemh`, with names of one length. Words beyond the first file's would merely start free. */
const [ZEROS, NO_WORDS] = ["rtd_zeros.hex", "rtd_empty.hex"];
export const clearingFiles = (): [name: string, text: string][] => [
  [ZEROS, "0\n".repeat(2 ** 20)],
  [NO_WORDS, "\n"],
];

export function initialBlocks(definition: Definition): Span[] {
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
      throw sources.errorIn(
        definition,
        from,
        "an initial block waits before it assigns, as a testbench does; put it under `ifndef SYNTHESIS",
      );
    }
  }
}

/** `read_slang` refuses `<=` in an `initial` block. It means the same as `=` if nothing there reads what it assigns. */
export function makeInitialBlocking(sources: SourceSet): FileEdit[] {
  return [...sources.definitions().values()].flatMap((definition) =>
    initialBlocks(definition).flatMap((block) => {
      const { code, file } = definition;
      const text = code.slice(block.from, block.to);
      let outline = "";
      for (let at = 0; at < text.length; at = outline.length) {
        outline += "([".includes(text[at]) ? text[at].padEnd(closing(text, at) - at) : text[at];
      }
      const assignments = [...outline.matchAll(/([\w$]+)[\s[]*(<?=)(?!=)[^;]*/dg)];
      const targets = new Set(assignments.map(([, name]) => name));
      const mentions = text.match(/[\w$]+/g)?.filter((word) => targets.has(word)) ?? [];
      if (mentions.length > assignments.length || assignments.some(({ 2: operator }) => operator === "=")) return [];
      return assignments.map(({ indices }) => {
        const from = block.from + (indices?.[2]?.[0] ?? 0);
        return { file, from, to: from + 1, text: " " };
      });
    }),
  );
}

const ZERO = String.raw`(?:0|'0|\d*'[bdh]0+|\{[^{};]+\{\s*1'b0\s*\}\s*\})`;
const CLEARING = String.raw`(?<memory>[\w$]+)\s*\[\s*\k<k>\s*\]\s*=\s*${ZERO}\s*;`;
const CLEARING_LOOP = new RegExp(
  String.raw`\bfor\s*\(\s*(?<local>int\s+|integer\s+)?(?<k>[\w$]+)\s*=(?<first>[^;]+);\s*\k<k>\s*<(?<inclusive>=?)(?<end>[^;&|?=]+);` +
    String.raw`\s*\k<k>\s*(?:\+\+|=\s*\k<k>\s*\+\s*1)\s*\)\s*(?<block>begin\s+)?${CLEARING}`,
  "g",
);

/**
 * The time that `read_verilog` takes over a loop grows with the square of its length, to minutes for one that clears a
 * large RAM. Such a loop becomes a `$readmemh` of zeros. `isMemory` says that a name is of an array of one dimension.
 */
export function clearByReading(definition: Definition, isMemory: (name: string) => boolean): Edit[] {
  return initialBlocks(definition).flatMap(({ from, to }) => {
    const text = definition.code.slice(from, to);
    return [...text.matchAll(CLEARING_LOOP)].flatMap(({ 0: loop, groups = {}, index }) => {
      const { memory, k, local, inclusive, block } = groups;
      const ending = block ? /^\s*end\b(?!\s*:)/.exec(text.slice(index + loop.length))?.[0] : "";
      const usesCounter = `${groups.first} ${groups.end}`.match(/[\w$]+/g)?.includes(k);
      if (ending === undefined || usesCounter || !isMemory(memory)) return [];
      const [first, end] = [`(${onOneLine(groups.first)})`, `((${onOneLine(groups.end)})${inclusive && " + 1"})`];
      const read = `$readmemh(${first} < ${end} ? "${ZEROS}" : "${NO_WORDS}", ${memory}, ${first}, ${end} - 1);`;
      const count = local ? "" : `${k} = ${first} < ${end} ? ${end} : ${first};`;
      return { from: from + index, to: from + index + loop.length + ending.length, text: `begin ${read} ${count} end` };
    });
  });
}

export const readsZeros = (text: string): boolean => text.includes(ZEROS);
