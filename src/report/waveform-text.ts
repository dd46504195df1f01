// Draws the steps round a failure in a terminal.
import { formatDigits, formatTime, printable } from "../base/index.js";
import type { Failure, Waveform } from "../check/index.js";

const LINE_WIDTH = 104;
const MOST_STEPS = 12;
const MOST_ROWS = 14;
const LONGEST_VALUE = 18;
const BIT_STROKES: Record<string, string> = { 0: "\u2581", 1: "\u2594", x: "x", z: "z" };

type Row = Waveform["rows"][number];

function shorten(text: string, most: number): string {
  return text.length > most ? `\u2026${text.slice(1 - most)}` : text;
}

/** The steps to draw: as many as fit round the failing one, from just before the transaction began. */
function visibleSteps({ times, failing }: Waveform, start: string, widths: readonly number[], room: number): number[] {
  const last = Math.min(times.length - 1, failing + 1);
  const earliest = Math.max(0, times.indexOf(start) - 2, last + 1 - MOST_STEPS);
  let first = failing;
  let used = widths[failing] + (last > failing ? widths[last] : 0);
  while (first > earliest && used + widths[first - 1] <= room) used += widths[--first];
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** Draws the steps round a failure: bits as lines, buses as their values, and the labels where they were placed. */
export function drawWaveform(
  waveform: Waveform,
  failure: Failure,
  timescale: string | undefined,
  nameOf: (name: string) => string,
): string[] {
  const isAtFault = (name: string): number => Number(failure.part?.waves.includes(name) ?? false);
  const chosen = new Set(waveform.rows.toSorted((a, b) => isAtFault(b.name) - isAtFault(a.name)).slice(0, MOST_ROWS));
  const rows = waveform.rows.filter((row) => chosen.has(row));
  const times = waveform.times.map((time) => formatTime(time, timescale).replace(" ", ""));
  const labels = waveform.times.map((time) =>
    shorten(
      waveform.labels
        .filter((label) => label.time === time && !label.label.includes("#"))
        .map(({ label }) => label)
        .join(","),
      LONGEST_VALUE,
    ),
  );
  const valueText = ({ values, texts }: Row, step: number): string =>
    values[step].length > 1 ? `|${shorten(printable(texts?.[step] ?? formatDigits(values[step])), LONGEST_VALUE)}` : "";
  const widths = times.map(
    (time, step) =>
      1 + Math.max(5, time.length, labels[step].length, ...rows.map((row) => valueText(row, step).length)),
  );
  const names = rows.map((row) => shorten(printable(nameOf(row.name)), 32));
  const margin = 2 + Math.max(0, ...names.map((name) => name.length));
  const steps = visibleSteps(waveform, failure.start, widths, LINE_WIDTH - margin);

  const line = (name: string, cell: (step: number) => string): string =>
    (name.padEnd(margin) + steps.map((step) => cell(step).padEnd(widths[step])).join("")).trimEnd();
  const stroke = (row: Row, step: number): string => {
    const { values } = row;
    if (values[step].length === 1) return BIT_STROKES[values[step]].repeat(widths[step]);
    return step === steps[0] || values[step] !== values[step - 1] ? valueText(row, step) : "";
  };
  return [
    line("", (step) => times[step]),
    ...rows.map((row, index) => line(names[index], (step) => stroke(row, step))),
    line("", (step) => labels[step]),
    line("", (step) => (step === waveform.failing ? "^ here" : "")),
  ].filter((text) => text !== "");
}
