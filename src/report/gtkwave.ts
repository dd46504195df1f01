import { resolve } from "node:path";
import type { Shape } from "../automata/index.js";
import { parseDuration } from "../base/index.js";
import type { Failure } from "../check/index.js";
import { spellOut } from "./markup.js";
import { type Entry, titleOf } from "./summary.js";
import { failureText } from "./wording.js";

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

/** A name may also be bound to `!path`, or to a number. */
export function tracedPaths({ result }: Entry): string[] {
  const paths = Object.values(result.signals).filter((source) => !/^\d+(?:'\w+)?$/.test(source));
  return [...new Set(paths.map((path) => path.replace(/^!/, "")))];
}

function traceLines(path: string, { left, right }: Shape): string[] {
  // Any other first character would make the line one of GTKWave's commands, some of which run programs.
  if (!/^[\w\\$/]/.test(path)) return [FLAGS.comment, `-${oneLine(path)} cannot be named here`];
  const range = left === right ? "" : `[${left}:${right}]`;
  // A path has lost the backslash of an escaped name. GTKWave skips whichever spelling it does not know.
  const escaped = path.replace(/(?<=^|\.)(?=[^.]*[^\w$.[\]])/g, "\\");
  return [range ? FLAGS.bus : FLAGS.bit, ...[...new Set([path, escaped])].map((name) => oneLine(name) + range)];
}

/**
 * A GTKWave save file that shows an entry's signals, with the marker on its first failure.
 * Without `ranges` from the dump, a bus is taken to end at bit 0.
 */
export function gtkwaveOf(entry: Entry | undefined, ranges?: ReadonlyMap<string, Shape>): string {
  if (!entry) return "[*] no diagram was checked\n";
  const { failures, timescale } = entry.result;
  const [failure] = failures;
  const widthOf = (path: string): number =>
    failure?.waveform?.rows.find((row) => row.path === path)?.values[0].length ?? 1;
  const lines = [
    `[*] ${oneLine(`${titleOf(entry)}: ${failure ? failureText(failure, entry.result) : entry.tally}`)}`,
    ...(entry.dump ? [`[dumpfile] "${oneLine(resolve(entry.dump))}"`] : []),
    `[size] ${WINDOW.width} ${WINDOW.height}`,
    ...(failure ? viewLines(failure, timescale) : []),
    `[signals_width] ${WINDOW.names}`,
    "[sst_expanded] 0",
    FLAGS.comment,
    `-${oneLine(entry.name)}`,
    ...tracedPaths(entry).flatMap((path) =>
      traceLines(path, ranges?.get(path) ?? { left: widthOf(path) - 1, right: 0 }),
    ),
  ];
  return `${lines.join("\n")}\n`;
}
