import type { SizedLogic } from "../../automata/index.js";
import { describeDelay, describeLabel } from "../../automata/index.js";
import { formatDigits } from "../../base/index.js";
import { LABEL_CELLS, type Layout } from "../code/layout.js";
import type { Cells, Memory, Program } from "../code/program.js";
import type { Failure, Waveform } from "../results.js";
import { digitsOf } from "./slots.js";
import { ticksBetween, timeText } from "./times.js";

export function labelTimes(layout: Layout, cells: Cells): Waveform["labels"] {
  return layout.automaton.transaction.locators.flatMap(({ label }, index) => {
    const at = layout.labelsAt + LABEL_CELLS * index;
    return Number.isNaN(cells[at]) ? [] : { label, time: timeText(cells[at + 1], cells[at + 2]) };
  });
}

function span(layout: Layout, { time }: Memory, cells: Cells): Pick<Failure, "start" | "time"> {
  return { start: timeText(cells[layout.labelsAt + 1], cells[layout.labelsAt + 2]), time: timeText(time[0], time[1]) };
}

function delaySince(layout: Layout, { now, time }: Memory, cells: Cells, label: string, tick: bigint): string {
  const { diagram } = layout.automaton;
  const at = layout.labelsAt + LABEL_CELLS * diagram.labels.indexOf(label);
  const amount = diagram.clock
    ? now[0] - cells[at]
    : ticksBetween(cells[at + 1], cells[at + 2], time[0], time[1]) * Number(tick);
  return `${describeDelay(diagram, BigInt(Math.round(amount)))} after ${label}`;
}

/** Puts into words why a transaction failed on the present step. */
export function describeFailure(program: Program, memory: Memory, cells: Cells, tick: bigint): Failure {
  const { part, fault, values } = program.diagnose(memory, cells);
  const show = (piece: string | SizedLogic): string => {
    const value = typeof piece === "string" ? undefined : values.get(piece);
    return value
      ? formatDigits(
          digitsOf(
            value.width,
            (word) => value.a[word],
            (word) => value.b[word],
          ),
        )
      : String(piece);
  };
  const [message, expected, seen] = [fault.message, fault.expected, fault.seen].map((text) => text?.map(show).join(""));
  return {
    ...span(program.layout, memory, cells),
    kind: fault.kind,
    message: message ?? "",
    part: { kind: part.kind, name: part.name, waves: part.waves, labels: part.labels },
    place: fault.place,
    expected,
    seen: fault.seenSince ? delaySince(program.layout, memory, cells, fault.seenSince, tick) : seen,
  };
}

export function describeUnfinished(layout: Layout, memory: Memory, cells: Cells): Failure {
  const { diagram } = layout.automaton;
  const placed = new Set(labelTimes(layout, cells).map(({ label }) => label));
  const awaited = diagram.labels.find((label) => !placed.has(label)) ?? "";
  const message = `the transaction must finish, but the dump ends before ${describeLabel(diagram, awaited)}`;
  return { ...span(layout, memory, cells), kind: "unfinished", message, place: diagram.place };
}
