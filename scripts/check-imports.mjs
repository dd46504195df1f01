// Refuses a circle of imports, an import against the table below, one that goes round a folder's index.ts, and a file
// that does not open by saying what it is for. Imports of types count too.
import { readdirSync, readFileSync } from "node:fs";
import { posix, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** What each folder of src may import, beside `base` and whatever those folders may. */
const MAY_IMPORT = {
  base: [],
  diagram: [],
  wavedrom: ["automata"],
  automata: ["diagram", "aig"],
  trace: [],
  bind: ["diagram"],
  project: ["bind"],
  check: ["automata", "project", "trace"],
  transactions: ["check"],
  aig: [],
  rtl: ["aig"],
  engines: ["aig"],
  prove: ["rtl", "engines", "transactions"],
  reach: ["rtl", "engines", "trace"],
  monitor: ["check", "rtl"],
  sim: ["rtl", "bind", "trace"],
  farm: ["transactions", "prove"],
  report: ["wavedrom"],
  demo: ["prove", "sim", "report"],
  library: ["farm", "reach", "monitor", "demo"],
  cli: ["library"],
};
/** `report` shows every kind of result and computes none. */
const MAY_IMPORT_TYPES = { report: ["farm", "reach"] };

const reachable = (folders) => folders.flatMap((folder) => [folder, ...reachable(MAY_IMPORT[folder])]);
const folderOf = (file) => (file.includes("/") ? file.split("/")[0] : "library");

function importsOf(file, text) {
  const found = text.matchAll(/^(?:import|export) (type )?(?:[^;"]*? from )?"(\.[^"]+)"|\bimport\("(\.[^"]+)"\)/gm);
  return [...found].map(([, type, plain, dynamic]) => ({
    target: posix.join(posix.dirname(file), plain ?? dynamic).replace(/(\.js)?$/, ".ts"),
    typeOnly: Boolean(type),
  }));
}

function importFault(file, { target, typeOnly }) {
  const [from, to] = [folderOf(file), folderOf(target)];
  if (from === to) return undefined;
  const allowed = reachable(["base", ...MAY_IMPORT[from], ...((typeOnly && MAY_IMPORT_TYPES[from]) || [])]);
  if (!allowed.includes(to)) return `${file}: ${from} may not import ${to}`;
  return posix.basename(target) === "index.ts" ? undefined : `${file}: import ${target} through ${to}/index.ts`;
}

function circlesIn(graph) {
  const [done, circles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push(`circle: ${[...path.slice(path.indexOf(file)), file].join(" -> ")}`);
    if (done.has(file) || path.includes(file)) return;
    for (const target of new Set(graph.get(file)?.map((each) => each.target))) visit(target, [...path, file]);
    done.add(file);
  };
  for (const file of graph.keys()) visit(file, []);
  return circles;
}

const source = process.argv[2] ?? fileURLToPath(new URL("../src", import.meta.url));
const files = readdirSync(source, { recursive: true }).filter((name) => name.endsWith(".ts"));
const texts = new Map(files.map((name) => [name.replaceAll(sep, "/"), readFileSync(`${source}/${name}`, "utf8")]));
const graph = new Map([...texts].map(([file, text]) => [file, importsOf(file, text)]));
const faults = [...texts].flatMap(([file, text]) => {
  if (!MAY_IMPORT[folderOf(file)]) return `${file}: its folder is not in the table of scripts/check-imports.mjs`;
  const opening = /^(#!.*\n)?\/\//.test(text) ? [] : `${file}: open it with a // comment that says what it is for`;
  return [opening, ...graph.get(file).map((each) => importFault(file, each) ?? [])].flat();
});
faults.push(...circlesIn(graph));
for (const fault of new Set(faults)) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
