// From a picture's lanes to signals and levels: which lane is the clock, and what each of the others holds on each step.

import { attempt, readNumber } from "../diagram/index.js";
import type { Lane, Mark, Notes } from "./sheet.js";

export function identifier(text: string, fallback: string): string {
  const words = text.match(/[A-Za-z0-9_]+/g)?.join("_") ?? fallback;
  return /^\d/.test(words) ? `_${words}` : words;
}

/** Hands out names, numbering any that is taken. */
export class Names {
  private readonly copies = new Map<string, number>();

  constructor(...reserved: string[]) {
    for (const name of reserved) this.fresh(name);
  }

  fresh(stem: string): string {
    let name = stem;
    while (this.copies.has(name)) {
      const copy = (this.copies.get(stem) ?? 1) + 1;
      this.copies.set(stem, copy);
      name = `${stem}_${copy}`;
    }
    this.copies.set(name, 1);
    return name;
  }
}

/** The signal that a lane's name stands for. A range down to 0 only gives the width; any other picks bits. */
export function signalOf(laneName: string, notes: Notes): string {
  const [, base = laneName, select = ""] = /^(.*\S) ?(\[\d{1,4}(?::\d{1,4})?\])$/.exec(laneName) ?? [];
  const bits = select.endsWith(":0]") ? "" : select;
  if (/^[A-Za-z_][\w$]*(?:\.[A-Za-z_][\w$]*)*$/.test(base)) return base + bits;
  const name = identifier(base, "unnamed") + (/^[/!~]|#$/.test(base) ? "_n" : "");
  notes.add(`lane \`${laneName}\` became signal \`${name}\`; rename it, or bind it with --map`);
  return name + bits;
}

export interface DrawnClock {
  readonly name: string;
  readonly edge: "posedge" | "negedge";
  readonly lane?: Lane;
  /** The cycle in which a change at this time is first seen. One drawn on an edge is seen at the next. */
  readonly cycleAt: (time: number) => number;
}

const CLOCK_NAME = /cl(?:oc)?k|^s?ck$/i;
/** Sums of fractional periods are not exact. */
const TOLERANCE = 1e-6;

export function hasClockMarks({ marks }: Lane): boolean {
  return marks.some(({ character }) => /[pn]/i.test(character));
}

function clockOn(lane: Lane): DrawnClock {
  const characters = lane.marks.map(({ character }) => character).join("");
  // A capital letter draws an arrow on the edge that matters.
  const falls = /[nNL]/.test((/[PNHL]/.exec(characters) ?? /[pn]/.exec(characters))?.[0] ?? "");
  const edges: number[] = [];
  let [shape, level] = ["x", "x"];
  const reach = (next: string, time: number): void => {
    if (level !== "x" && next !== level && next === (falls ? "0" : "1")) edges.push(time);
    level = next;
  };
  for (const { time, character } of lane.marks) {
    if (!/[.|]/.test(character)) shape = character.toLowerCase();
    if (shape === "p" || shape === "n") {
      const [first, second] = shape === "p" ? "10" : "01";
      if (level === "x") level = second;
      reach(first, time);
      reach(second, time + lane.period / 2);
    } else reach(/[1hu]/.test(shape) ? "1" : /[0ld]/.test(shape) ? "0" : "x", time);
  }
  const last = edges.at(-1) ?? 0;
  const pace = edges.length > 1 ? last - edges[edges.length - 2] : lane.period;
  // A clock that is drawn too short, but running, goes on.
  const running = lane.end - last <= pace + TOLERANCE && pace > TOLERANCE;
  const cycleAt = (time: number): number => {
    let [low, high] = [0, edges.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (edges[middle] <= time + TOLERANCE) low = middle + 1;
      else high = middle;
    }
    return low + (running && time > last ? Math.floor((time - last + TOLERANCE) / pace) : 0);
  };
  return { name: lane.name, edge: falls ? "negedge" : "posedge", lane, cycleAt };
}

function isHandDrawnClock({ name, marks }: Lane): boolean {
  const levels = marks
    .map(({ character }) => character)
    .join("")
    .replace(/[.|]/g, "");
  return CLOCK_NAME.test(name) && /^[01hl]{6,}$/i.test(levels) && !/en|req|ack|sel|gate/i.test(name);
}

/** The lane with the chosen name, or else the first that is drawn or named as a clock. */
export function findClock(lanes: readonly Lane[], chosen: string | undefined, notes: Notes): DrawnClock | undefined {
  const lane = chosen
    ? lanes.find(({ name }) => name === chosen)
    : (lanes.find(hasClockMarks) ?? lanes.find(isHandDrawnClock));
  for (const other of lanes.filter((each) => each !== lane && hasClockMarks(each))) {
    notes.add(`clock \`${other.name}\` was left out: a diagram has one clock, which --clock chooses`);
  }
  if (lane) return clockOn(lane);
  return chosen ? { name: chosen, edge: "posedge", cycleAt: (time) => Math.floor(time + TOLERANCE) } : undefined;
}

/** Numbers have a `value`, by which two spellings are equal. */
export interface DrawnLevel {
  readonly text: string;
  readonly value?: bigint;
  /** It is a number that was written on a bus, and not drawn as a line. */
  readonly onBus?: boolean;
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
  return number?.kind === "whole" && !number.literal?.unknown ? { text, value: number.value, onBus: true } : undefined;
}

/** Drops each change that a later one hides or that changes nothing. */
export function tidied(changes: readonly Change[]): Change[] {
  const last = changes.filter(({ step }, index) => step !== changes[index + 1]?.step);
  const identity = (change?: Change): unknown => change?.level.value ?? change?.level.text;
  return last.filter((change, index) => identity(change) !== identity(last[index - 1]));
}

/**
 * Turns lanes into tracks. Equal text on buses is one variable, in whichever lanes it stands. If `loose`, so is a number
 * on a bus that is sometimes undefined: that is an example of data, where one that always has a value shows a state.
 */
export function tracksOf(
  lanes: readonly Lane[],
  stepAt: (time: number) => number,
  loose: boolean,
  notes: Notes,
): Track[] {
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
    const showsExamples = loose && lane.marks.some(({ character }) => /[xz]/i.test(character));
    const levelOf = ({ character, data }: Mark): DrawnLevel => {
      if (data !== undefined && showsExamples && numberIn(data, binary)) return variable(`${signal} ${data}`, lane);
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
