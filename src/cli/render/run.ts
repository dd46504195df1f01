// Runs `rtd render`: picks the diagrams, and writes them to a file, a folder or standard output.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError, nearestNames, readText, writeWhole } from "../../base/index.js";
import { resolveProtocol } from "../../bind/index.js";
import { type Diagram, drawingOf, LIMITS, parseDiagrams } from "../../diagram/index.js";
import { refuseUnused } from "../../project/index.js";
import { svgOf } from "../../report/index.js";
import { identifier, Names, WaveDromWriter } from "../../wavedrom/index.js";
import type { DiagramFlags } from "../flags.js";
import { print } from "../terminal.js";

interface RenderFlags extends DiagramFlags {
  readonly output?: string;
  readonly format?: "svg" | "wavedrom";
  readonly diagram?: readonly string[];
}

interface Subject {
  readonly diagram: Diagram;
  readonly writer: WaveDromWriter;
}

function load(
  texts: readonly { file: string; text: string }[],
  { diagram: chosen, param: params = {} }: RenderFlags,
): Subject[] {
  const files = texts.map(({ file, text }) => {
    return { ...parseDiagrams(text, { file, params }), writer: new WaveDromWriter(text, params) };
  });
  refuseUnused({ params }, files);
  // A name without its index stands for all the diagrams of a `for`.
  const spellings = (name: string): string[] => [name, name.replace(/\[.*/, "")];
  const names = files.flatMap(({ diagrams, off }) => [
    ...diagrams.flatMap(({ name }) => spellings(name)),
    ...off.map(({ diagram }) => diagram),
  ]);
  const missing = chosen?.find((name) => !names.includes(name));
  if (missing)
    throw new InputError(
      `--diagram ${missing}: no such diagram; the nearest are ${nearestNames(missing, names).join(", ")}`,
    );

  const isChosen = (name: string): boolean => !chosen || spellings(name).some((each) => chosen.includes(each));
  const off = files
    .flatMap((file) => file.off)
    .filter(({ diagram }) => isChosen(diagram))
    .map(({ diagram, params }) => `${diagram} is off until --param sets ${params.join(" and ")}`);
  const subjects = files.flatMap(({ diagrams, writer }) =>
    diagrams.filter(({ name }) => isChosen(name)).map((diagram) => ({ diagram, writer })),
  );
  if (subjects.length === 0) throw new InputError(`there is nothing to draw: ${off.join("; ")}`);
  for (const line of off) console.error(`note: ${line}`);
  return subjects;
}

function rendered(subjects: readonly Subject[], format: RenderFlags["format"]): string {
  if (format === "svg") return svgOf(subjects.map(({ diagram }) => drawingOf(diagram)));
  if (subjects.length === 1) return subjects[0].writer.write(subjects[0].diagram);
  const names = subjects.map(({ diagram }) => diagram.name).join(", ");
  throw new InputError(`a WaveDrom file holds one diagram; give -o a folder, or pick one with --diagram: ${names}`);
}

export function runRender(files: readonly string[], flags: RenderFlags): void {
  const { output = "", protocol = [], format = /\.json5?$/i.test(output) ? "wavedrom" : "svg" } = flags;
  if (files.length + protocol.length === 0) throw new InputError("give a .rtd file or --protocol NAME to draw");
  if (/\.(?:png|jpe?g|gif|pdf)$/i.test(output))
    throw new InputError(`${output}: rtd draws SVG; name the file .svg, and convert that`);
  const own = files.map((file) => ({ file, text: readText(file, LIMITS.fileBytes) }));
  const subjects = load([...own, ...protocol.map((name) => resolveProtocol(name))], flags);
  if (!output) print(rendered(subjects, format));
  else if (/[/\\]$/.test(output) || (existsSync(output) && statSync(output).isDirectory())) {
    const names = new Names();
    for (const subject of subjects) {
      const file = `${names.fresh(identifier(subject.diagram.name, "diagram"))}.${format === "svg" ? "svg" : "json"}`;
      writeWhole(join(output, file), rendered([subject], format));
    }
  } else writeWhole(output, rendered(subjects, format));
}
