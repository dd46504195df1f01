import { loadProtocol } from "../bind/index.js";
import type { CheckReport, RunOptions, Selection } from "../check/index.js";
import { checkDump } from "../check/index.js";
import type { DiagramFile } from "../diagram/index.js";
import { parseDiagrams } from "../diagram/index.js";
import { drawingKey, drawingOf } from "../report/index.js";
import type { OpenOptions, ReadOptions } from "../trace/index.js";
import type { DiagramText } from "./diagrams.js";

export interface SelectionRequest extends Omit<Selection, "diagrams"> {
  readonly files: readonly DiagramText[];
}

/** Everything that decides a dump's report, as plain JSON, so that another process can be given it. */
export interface CheckRequest extends RunOptions, OpenOptions {
  readonly selections: readonly SelectionRequest[];
}

const parsed = new WeakMap<SelectionRequest, readonly DiagramFile[]>();

export function filesOf(selection: SelectionRequest): readonly DiagramFile[] {
  const files =
    parsed.get(selection) ??
    selection.files.map(({ file, text }) => parseDiagrams(text, { file, params: selection.params }));
  parsed.set(selection, files);
  return files;
}

/** Checks one dump. One that cannot be read, or bound, throws an `InputError`. */
export async function checkOne(path: string, request: CheckRequest, options: ReadOptions = {}): Promise<CheckReport> {
  const selections = request.selections.map((selection) => ({
    ...selection,
    diagrams: selection.files.length > 0 ? filesOf(selection).flatMap((file) => file.diagrams) : undefined,
  }));
  const report = await checkDump(path, { ...request, ...options, selections });
  if (!request.coverage) return report;

  const protocols = [...new Set(report.buses.map((bus) => bus.protocol))];
  const diagrams = selections.flatMap(({ diagrams = [], params }) => [
    ...diagrams,
    ...protocols.flatMap((name) => loadProtocol(name, params).diagrams),
  ]);
  const used = new Set(report.results.map((result) => drawingKey(result.place)));
  const drawings = diagrams
    .filter(({ place }) => used.has(drawingKey(place)))
    .map((diagram) => [drawingKey(diagram.place), drawingOf(diagram)]);
  return { ...report, drawings: Object.fromEntries(drawings) };
}
