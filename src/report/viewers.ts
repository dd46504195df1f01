// Files that open a waveform viewer at the first failure: GTKWave's save file, and Surfer's command file.
import { resolve } from "node:path";
import { append, parseDuration } from "../base/index.js";
import type { Failure } from "../check/index.js";
import type { Declaration, Dump } from "../trace/index.js";
import { spellOut } from "./markup.js";
import { type Entry, titleOf } from "./summary.js";
import { failureText, isConstant } from "./wording.js";

/** The flags that stand before a trace: right-justified binary or hexadecimal, or a comment. */
const FLAGS = { bit: "@28", bus: "@22", comment: "@200" };
/** In pixels. `waves` is a little more than the other panes leave. */
const WINDOW = { width: 1400, height: 600, names: 260, waves: 1090 };
/** At zoom 0, GTKWave draws this many pixels for each unit of time, and half as many for each level below. */
const PIXELS_PER_UNIT = 200;
const NAMED_MARKERS = 26;

function oneLine(text: string): string {
  return spellOut(text).replace(/\s/g, " ");
}

/** GTKWave counts in the unit of the timescale, so a tick of `10 ps` is 10. */
function viewerTime(ticks: string, timescale: string | undefined): bigint {
  const [whole] = ticks.split(".");
  const factor = timescale !== undefined && parseDuration(timescale) !== undefined ? Number.parseFloat(timescale) : 1;
  return BigInt(whole) * BigInt(Math.round(factor));
}

/**
 * The stretch of time to show: the failed transaction and a little more. GTKWave jumps to time 0 if the view
 * passes the dump's end, so it stops at a time that the dump is known to reach, unless it starts at 0 anyway.
 */
function viewOf({ start, time, waveform }: Failure, timescale: string | undefined): [left: number, right: number] {
  const times = waveform?.times ?? [start, time];
  const [first, began, failed, last] = [times[0], start, time, times[times.length - 1]].map((ticks) =>
    Number(viewerTime(ticks, timescale)),
  );
  const span = failed - began || failed - first || failed || 1;
  const left = Math.floor(failed - 1.25 * span);
  return left < 2 * span ? [0, failed + span / 2] : [left, Math.min(last, failed + span / 2)];
}

function viewLines(failure: Failure, timescale: string | undefined): string[] {
  const [left, right] = viewOf(failure, timescale);
  const zoom = -Math.log2(((right - left) * PIXELS_PER_UNIT) / WINDOW.waves);
  const labels = (failure.waveform?.labels ?? [{ label: "start", time: failure.start }]).slice(0, NAMED_MARKERS);
  const markers = Array.from({ length: NAMED_MARKERS }, (_, index) =>
    index < labels.length ? viewerTime(labels[index].time, timescale) : -1,
  );
  return [
    `[timestart] ${BigInt(left)}`,
    `*${Math.min(zoom, 0).toFixed(6)} ${viewerTime(failure.time, timescale)} ${markers.join(" ")}`,
    ...labels.map(({ label }, index) => `[markername] ${String.fromCharCode(65 + index)}${oneLine(label)}`),
  ];
}

/** The result with the earliest failure in the first dump that has any; else the first result that was triggered. */
export function entryToOpen(entries: readonly Entry[]): Entry | undefined {
  const failing = entries.filter(({ result }) => result.failures.length > 0);
  const dump = failing.find((entry) => entry.dump !== undefined)?.dump;
  const timeOf = ({ result }: Entry): bigint => viewerTime(result.failures[0].time, undefined);
  const [earliest] = failing.filter((entry) => entry.dump === dump).sort((a, b) => Number(timeOf(a) - timeOf(b)));
  return earliest ?? entries.find(({ outcome }) => outcome !== "vacuous") ?? entries[0];
}

/** How a dump declares the signals of one result. A viewer knows a signal only by that spelling. */
export interface Declared {
  readonly format: Dump["format"];
  readonly byPath: ReadonlyMap<string, readonly Declaration[]>;
}

function tracedPaths({ result }: Entry): string[] {
  const paths = Object.values(result.signals).filter((source) => !isConstant(source));
  // A source may be an inverse, or several signals joined.
  return [
    ...new Set(
      paths.flatMap((path) =>
        (/^!?\{(.*)\}$/.exec(path)?.[1].split(", ") ?? [path]).map((each) => each.replace(/^!/, "")),
      ),
    ),
  ];
}

/** A name, and the same without each of its last selects in turn, all spelt without escapes and spaces. */
function stemsOf(name: string): string[] {
  const stems = [name.replace(/[\\ ]|\.(?=\[)/g, "")];
  while (/.\[[-\d:]+\]$/.test(stems[stems.length - 1])) stems.push(stems[stems.length - 1].replace(/\[[^[]*$/, ""));
  return stems;
}

const fullName = ({ scopes, reference }: Declaration): string =>
  [...scopes.filter(Boolean), reference.replaceAll(" [", "[")].join(".");

/** `readHeader` shows each declaration of the entry's dump to its argument, and gives the dump's format. */
export async function findDeclared(
  entry: Entry,
  readHeader: (onVariable: (declaration: Declaration) => void) => Promise<Dump["format"]>,
): Promise<Declared> {
  const paths = tracedPaths(entry);
  const wanted = new Set(paths.flatMap(stemsOf));
  const byStem = new Map<string, Declaration[]>();
  const format = await readHeader((declaration) => {
    const kept = { ...declaration, scopes: [...declaration.scopes] };
    for (const stem of stemsOf(fullName(kept))) if (wanted.has(stem)) append(byStem, stem, kept);
  });
  const nearest = (path: string): Declaration[] =>
    stemsOf(path)
      .flatMap((stem) => [byStem.get(stem) ?? []])
      .find((found) => found.length > 0) ?? [];
  return { format, byPath: new Map(paths.map((path) => [path, nearest(path)])) };
}

/** GTKWave gives a variable of these types no range, whatever the dump says. */
const RANGELESS = {
  vcd: /^(?:integer|parameter|real\w*|shortreal|string)$/,
  fst: /^(?:integer|parameter|real\w*|shortreal|string|int|shortint|longint)$/,
};

function gtkwaveName(declaration: Declaration, format: Dump["format"]): string {
  const name = fullName(declaration);
  const { width } = declaration.channel;
  const [, stem = name, left, right] = /^(.*)\[(-?\d+)(?::(-?\d+))?\]$/.exec(name) ?? [];
  if (RANGELESS[format].test(declaration.type)) return right === undefined ? name : stem;
  if (width === 1) return right !== undefined && left === right ? `${stem}[${left}]` : name;
  if (right !== undefined) return name;
  // In a VCD, GTKWave takes a vector's lone index for its range.
  const isIndexed = left !== undefined && format === "vcd" && !declaration.reference.startsWith("\\");
  return isIndexed ? `${stem}[${left}:${left}]` : `${name}[${width - 1}:0]`;
}

/** A bus that is dumped bit by bit is named by its range, and GTKWave joins it. */
function gtkwaveNames(declarations: readonly Declaration[], format: Dump["format"]): string[] {
  const names = [...new Set(declarations.map((declaration) => gtkwaveName(declaration, format)))];
  const bits = names.map((name) => /^(.*)\[(\d+)\]$/.exec(name));
  const indices = bits.map((bit) => Number(bit?.[2]));
  const [low, high] = [Math.min(...indices), Math.max(...indices)];
  const isBus = names.length > 1 && high - low + 1 === names.length && bits.every((bit) => bit?.[1] === bits[0]?.[1]);
  return isBus ? [`${bits[0]?.[1]}[${high}:${low}]`] : names;
}

function traceLines(name: string, isBit: boolean): string[] {
  // Any other first character would make the line one of GTKWave's commands, some of which run programs.
  if (!/^[\w\\$/]/.test(name)) return [FLAGS.comment, `-${oneLine(name)} cannot be named here`];
  return [isBit ? FLAGS.bit : FLAGS.bus, oneLine(name)];
}

function caption(entry: Entry): string {
  const [failure] = entry.result.failures;
  return oneLine(`${titleOf(entry)}: ${failure ? failureText(failure, entry.result) : entry.tally}`);
}

/** Shows an entry's signals, with the marker on its first failure. Without `declared`, a bus is taken to end at bit 0. */
export function gtkwaveOf(entry: Entry | undefined, declared?: Declared): string {
  if (!entry) return "[*] no diagram was checked\n";
  const { failures, timescale } = entry.result;
  const [failure] = failures;
  const traces = tracedPaths(entry).flatMap((path): [name: string, isBit: boolean][] => {
    if (!declared) {
      const width = failure?.waveform?.rows.find((row) => row.path === path)?.values[0].length ?? 1;
      return [[width > 1 ? `${path}[${width - 1}:0]` : path, width === 1]];
    }
    const found = declared.byPath.get(path) ?? [];
    return gtkwaveNames(found, declared.format).map((name) => [
      name,
      found.length === 1 && found[0].channel.width === 1,
    ]);
  });
  const lines = [
    `[*] ${caption(entry)}`,
    ...(entry.dump ? [`[dumpfile] "${oneLine(resolve(entry.dump))}"`] : []),
    `[size] ${WINDOW.width} ${WINDOW.height}`,
    ...(failure ? viewLines(failure, timescale) : []),
    `[signals_width] ${WINDOW.names}`,
    "[sst_expanded] 0",
    FLAGS.comment,
    `-${oneLine(entry.name)}`,
    ...[...new Map(traces)].flatMap(([name, isBit]) => traceLines(name, isBit)),
  ];
  return `${lines.join("\n")}\n`;
}

/** Surfer drops a variable's range, and makes a scope of an array's name, with the index as the variable. */
function surferName({ scopes, reference, channel }: Declaration): string {
  const name = reference.replace(channel.width === 1 ? / ?\[[-\d:]+\]$/ : / ?\[-?\d+:-?\d+\]$/, "");
  return [...scopes.filter(Boolean), name.replace(/(?<=.) ?(?=\[-?\d+\](?: ?\[-?\d+\])*$)/g, ".")].join(".");
}

/** The same for `surfer DUMP --command-file FILE`. Surfer counts in the dump's ticks. */
export function surferOf(entry: Entry | undefined, declared?: Declared): string {
  if (!entry) return "# no diagram was checked\n";
  const [failure] = entry.result.failures;
  const names = tracedPaths(entry).flatMap((path) => declared?.byPath.get(path)?.map(surferName) ?? path);
  // Nothing escapes the characters that end a command.
  const adding = [...new Set(names)].map((name) =>
    /[#;\s]/.test(name) ? `# ${oneLine(name)} cannot be named here` : `variable_add ${oneLine(name)}`,
  );
  const view = failure && [
    `zoom_to ${viewOf(failure, undefined)
      .map((time) => BigInt(Math.ceil(time)))
      .join(" ")}`,
    `cursor_set ${viewerTime(failure.time, undefined)}`,
  ];
  return `${[`# ${caption(entry)}`, ...adding, ...(view ?? [])].join("\n")}\n`;
}
