import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError, nearestNames, packagePath, writeWhole } from "../../base/index.js";
import { checkProtocolName } from "../../bind/index.js";
import { parseDiagrams } from "../../diagram/index.js";
import { type Drawing, drawingOf, svgOf, waveDromOf } from "../../report/index.js";
import { Names, type Unpictured, unpicturedParts } from "../../wavedrom/index.js";
import { readDiagramText, vetFlags } from "../diagrams.js";
import type { DiagramFlags } from "../flags.js";

interface RenderFlags extends DiagramFlags {
  readonly output?: string;
  readonly format?: "svg" | "wavedrom";
  readonly diagram?: readonly string[];
}

interface Subject {
  readonly drawing: Drawing;
  readonly unpictured: Unpictured;
}

function protocolFile(name: string): string {
  checkProtocolName(name);
  return packagePath("diagrams", "protocols", `${name}.rtd`);
}

function load(paths: readonly string[], { diagram: chosen, param: params = {} }: RenderFlags): Subject[] {
  const files = paths.map((file) => {
    const { text } = readDiagramText(file);
    return { ...parseDiagrams(text, { file, params }), parts: unpicturedParts(text, params) };
  });
  vetFlags(files, { param: params });
  const names = files.flatMap(({ parts }) => [...parts.keys()]);
  const missing = chosen?.find((name) => !names.includes(name));
  if (missing)
    throw new InputError(
      `--diagram ${missing}: no such diagram; the nearest are ${nearestNames(missing, names).join(", ")}`,
    );

  const isChosen = (name: string): boolean => !chosen || chosen.includes(name);
  const off = files
    .flatMap((file) => file.off)
    .filter(({ diagram }) => isChosen(diagram))
    .map(({ diagram, params }) => `${diagram} is off until --param sets ${params.join(" and ")}`);
  const subjects = files.flatMap(({ diagrams, parts }) =>
    diagrams.flatMap((diagram) => {
      const unpictured = parts.get(diagram.name);
      return unpictured && isChosen(diagram.name) ? { drawing: drawingOf(diagram), unpictured } : [];
    }),
  );
  if (subjects.length === 0) throw new InputError(`there is nothing to draw: ${off.join("; ")}`);
  for (const line of off) console.error(`note: ${line}`);
  return subjects;
}

function rendered(subjects: readonly Subject[], format: RenderFlags["format"]): string {
  if (format === "svg") return svgOf(subjects.map(({ drawing }) => drawing));
  if (subjects.length === 1) return waveDromOf(subjects[0].drawing, subjects[0].unpictured);
  const names = subjects.map(({ drawing }) => drawing.name).join(", ");
  throw new InputError(`a WaveDrom file holds one diagram; give -o a folder, or pick one with --diagram: ${names}`);
}

export function runRender(files: readonly string[], flags: RenderFlags): void {
  const { output = "", protocol = [], format = /\.json5?$/i.test(output) ? "wavedrom" : "svg" } = flags;
  if (files.length + protocol.length === 0) throw new InputError("give a .rtd file or --protocol NAME to draw");
  if (/\.(?:png|jpe?g|gif|pdf)$/i.test(output))
    throw new InputError(`${output}: rtd draws SVG; name the file .svg, and convert that`);
  const subjects = load([...files, ...protocol.map(protocolFile)], flags);
  if (!output) process.stdout.write(rendered(subjects, format));
  else if (/[/\\]$/.test(output) || (existsSync(output) && statSync(output).isDirectory())) {
    const names = new Names();
    for (const subject of subjects) {
      const file = `${names.fresh(subject.drawing.name)}.${format === "svg" ? "svg" : "json"}`;
      writeWhole(join(output, file), rendered([subject], format));
    }
  } else writeWhole(output, rendered(subjects, format));
}
