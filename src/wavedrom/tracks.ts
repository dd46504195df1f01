import { attempt, readNumber } from "../diagram/index.js";
import type { Lane, Mark, Notes } from "./model.js";
import { identifier, Names, signalOf } from "./names.js";

/** Numbers have a `value`, by which two spellings are equal. */
export interface DrawnLevel {
  readonly text: string;
  readonly value?: bigint;
}

export interface Change {
  readonly step: number;
  readonly level: DrawnLevel;
}

/** A lane as levels at steps: cycles if there is a clock, otherwise columns. */
export interface Track {
  readonly lane: Lane;
  readonly signal: string;
  readonly changes: readonly Change[];
}

export const ANY: DrawnLevel = { text: "X" };
const NOWHERE = { file: "", line: 0, column: 0, length: 0, text: "" };
/** Words that describe a value without naming it, so that two uses need not be equal. */
const NO_NAME = /^(?:|valid|stable|value|\W+)$/i;
const NO_MATTER = /^(?:x+|don'?t ?care|invalid|undefined|unknown|n\/a)$/i;

export function lineLevel(character: string): DrawnLevel {
  if (/[0lLd]/.test(character)) return { text: "0", value: 0n };
  return /[1hHu]/.test(character) ? { text: "1", value: 1n } : ANY;
}

function numberIn(data: string, binary: boolean): DrawnLevel | undefined {
  const text = binary && /^[01]+$/.test(data) ? `${data.length}'b${data}` : data.replace(/^([\da-f]+)h$/i, "0x$1");
  if (!/^(?:\d\w*|\d*'[bodh]\w+)$/i.test(text)) return undefined;
  const number = attempt([], () => readNumber(text, NOWHERE));
  return number?.kind === "whole" && !number.literal?.unknown ? { text, value: number.value } : undefined;
}

/** Drops each change that a later one hides or that changes nothing. */
export function tidied(changes: readonly Change[]): Change[] {
  const last = changes.filter(({ step }, index) => step !== changes[index + 1]?.step);
  const identity = (change?: Change): unknown => change?.level.value ?? change?.level.text;
  return last.filter((change, index) => identity(change) !== identity(last[index - 1]));
}

/** Turns lanes into tracks. Equal text on buses is one variable, in whichever lanes it stands. */
export function tracksOf(lanes: readonly Lane[], stepAt: (time: number) => number, notes: Notes): Track[] {
  const names = new Names();
  const variables = new Map<string, { readonly level: DrawnLevel; readonly lane: Lane }>();
  const variable = (data: string, lane: Lane): DrawnLevel => {
    const known = variables.get(data);
    if (known && known.lane !== lane)
      notes.add(`\`${data}\` stands in several lanes, so they must carry one value there`);
    if (known) return known.level;
    const level = { text: `$${names.fresh(identifier(NO_NAME.test(data) ? lane.name : data, "value"))}` };
    if (NO_NAME.test(data)) return level;
    variables.set(data, { level, lane });
    notes.add("text on a bus that is no number became a variable, which may have any value but must keep it");
    return level;
  };

  const changing = (lane: Lane): Mark[] => lane.marks.filter(({ character }) => !/[.|]/.test(character));
  const lastChange = lanes.reduce((last, lane) => Math.max(last, changing(lane).at(-1)?.time ?? 0), 0);
  const signals = new Set<string>();
  return lanes.map((lane) => {
    const signal = signalOf(lane.name, notes);
    if (signals.has(signal)) notes.add(`several lanes are named \`${signal}\`, and that signal must match them all`);
    signals.add(signal);
    const digits = lane.marks.flatMap(({ data }) => (data && /^\d+$/.test(data) ? data : []));
    const binary = digits.some((data) => /^0./.test(data)) && digits.every((data) => /^[01]+$/.test(data));
    const levelOf = ({ character, data }: Mark): DrawnLevel => {
      if (data !== undefined) return NO_MATTER.test(data) ? ANY : (numberIn(data, binary) ?? variable(data, lane));
      if (character === "z") notes.add(`\`z\` on \`${lane.name}\` became X, so that it floats is not checked`);
      else if (!/[01xXlLhHdu]/.test(character))
        notes.add(`\`${character}\` on \`${lane.name}\` is no level; it became X`);
      return lineLevel(character);
    };
    const drawn = changing(lane).map((mark) => ({ step: stepAt(Math.max(mark.time, 0)), level: levelOf(mark) }));
    if (changing(lane).some(({ time }, index) => time > 0 && drawn[index].step === drawn[index - 1]?.step)) {
      notes.add(`\`${lane.name}\` shows a level that no clock edge samples; it was left out`);
    }
    if (
      digits.some((data) => data.length > 1) &&
      lane.marks.some(({ data = "" }) => /^\d*[a-f][\da-f]?$/i.test(data)) &&
      !binary
    ) {
      notes.add(`the digits on \`${lane.name}\` were read as decimal; if they are hexadecimal, put 0x before them`);
    }
    const first = { step: stepAt(0), level: lane.marks[0].time > 0 ? (drawn[0]?.level ?? ANY) : ANY };
    // Past its end, a short lane shows nothing.
    const end = { step: stepAt(Math.max(lane.end, 0)), level: ANY };
    const stops = lane.end <= lastChange && end.step > (drawn.at(-1) ?? first).step;
    return { lane, signal, changes: tidied([first, ...drawn, ...(stops ? [end] : [])]) };
  });
}
