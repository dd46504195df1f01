// Where RTL means one thing to a simulator and another to synthesis. The model follows synthesis, since that is the
// circuit, and each such place is listed among its assumptions.
import type { Draft } from "./draft.js";
import { type Definition, matchesIn } from "./sources.js";
import { lineAt, statementEnd } from "./verilog-text.js";

const ASSIGNED = /(?<![\w$'.`])[A-Za-z_][\w$]*(?=\s*(?:\[[^=;]*\]\s*|\.[\w$]+\s*)*<?=(?!=))/g;

function noteSensitivityLists(draft: Draft, definition: Definition, signals: ReadonlySet<string>): void {
  const { code, file } = definition;
  for (const { from, to } of matchesIn(definition, /\balways\s*@\s*\([^*()]+\)/g)) {
    const [list, block] = [code.slice(from, to), code.slice(to, statementEnd(code, to))];
    if (/\b(pos|neg)?edge\b/.test(list)) continue;
    const known = new Set([...(list.match(/[\w$]+/g) ?? []), ...(block.match(ASSIGNED) ?? [])]);
    const missing = block.match(/(?<![\w$'.`])[A-Za-z_][\w$]*/g)?.find((word) => signals.has(word) && !known.has(word));
    if (!missing) continue;
    const place = `${missing} at ${file.path}:${lineAt(code, from)}`;
    draft.remark("a block with no edge is logic, as in synthesis, though its sensitivity list lacks a signal", place);
  }
}

/** Hidden assertions and messages are everywhere and change nothing, so only what may drive a signal is listed. */
function noteHiddenCode(draft: Draft, definition: Definition, simulated: string, signals: ReadonlySet<string>): void {
  const { code, file, from, to } = definition;
  if (code.slice(from, to) === simulated.slice(from, to)) return;
  const differs = (at: number): boolean => code[at] !== simulated[at];
  const places = [code, simulated].flatMap((view) => [
    ...matchesIn({ ...definition, code: view }, ASSIGNED).filter((name) => signals.has(view.slice(name.from, name.to))),
    ...matchesIn({ ...definition, code: view }, /\b(parameter|localparam|defparam)\b|\$readmem|[(,]\s*\.[\w$]+\s*\(/g),
  ]);
  const first = places.find((place) => differs(place.from));
  if (!first) return;
  const assumption =
    "the RTL is read as synthesis reads it, and translate_off or `ifdef SYNTHESIS gives a simulator other code";
  draft.remark(assumption, `${file.path}:${lineAt(code, first.from)}`);
}

export function noteSynthesisGaps(draft: Draft): void {
  const { sources } = draft;
  const signals = new Set(draft.signals.map(({ path }) => path[path.length - 1].replace(/\[.*/, "")));
  const simulated = sources.codesFor("simulation");
  for (const name of new Set(draft.instances.map(({ module }) => module))) {
    const definition = sources.definitionOf(name);
    if (!definition) continue;
    noteSensitivityLists(draft, definition, signals);
    noteHiddenCode(draft, definition, simulated.get(definition.file) ?? definition.code, signals);
  }
}
