// Reads the transaction that is in a rule's cells: when its labels were placed, and in words why it has just failed.
import { describeDelay, describeLabel, FAULT_KINDS, type Fault, type Logic } from "../../automata/index.js";
import { formatDigits } from "../../base/index.js";
import { wordCount } from "../kernel/bits.js";
import { Event, Phase, STAMP_DOUBLES } from "../kernel/layout.js";
import type { RuleCode } from "../kernel/rule-code.js";
import type { Word } from "../kernel/words.js";
import type { Failure } from "../results.js";
import type { Machine } from "./machine.js";
import { digitsOf } from "./slots.js";
import { ticksBetween, timeText } from "./times.js";

/** When a label was placed: the count of steps or ticks, and the two halves of the dump's time. */
export interface Stamp {
  readonly label: string;
  readonly steps: number;
  readonly high: number;
  readonly rest: number;
}

export interface Diagnosis {
  readonly failure: Failure;
  /** Of the labels that are placed, `start` first. */
  readonly stamps: readonly Stamp[];
  /** The names of the signals that the broken part reads on this step. */
  readonly signals: readonly string[];
}

/** A rule in one instance. */
export interface Cells {
  readonly code: RuleCode;
  readonly machine: Machine;
  readonly base: number;
}

const isLogic = (piece: string | Logic): piece is Logic => typeof piece !== "string";

/** The stamps of the labels that were placed on earlier steps. */
export function stampsOf({ code, machine, base }: Cells): Stamp[] {
  return code.automaton.transaction.locators.flatMap(({ label }, index) => {
    if (machine.words[(base + code.placedAt(index)) >> 2] === 0) return [];
    const at = ((base + code.stampsAt) >> 3) + STAMP_DOUBLES * index;
    return { label, steps: machine.doubles[at], high: machine.doubles[at + 1], rest: machine.doubles[at + 2] };
  });
}

/** The values of some words, which `key` names among those of the rule. */
function ask({ code, machine, base }: Cells, key: string, words: () => Word[]): number[] {
  const routine = code.kernel.routine(`${code.index} ${key}`, (routine) => {
    for (const word of words()) routine.tell(Event.word, 0, word);
  });
  return machine.ask(routine, base);
}

/** A fault's texts, with the values in them filled in. `show` may have a better word for a value. */
function textsOf(cells: Cells, phase: Phase, key: string, fault: Fault<Logic>, show: Show): (string | undefined)[] {
  const logic = cells.code.logic(phase);
  const texts = [fault.message, fault.expected, fault.seen];
  const values = texts.flatMap((text) => text?.filter(isLogic) ?? []);
  const words = ask(cells, key, () => values.map((value) => logic.bits(value)).flatMap(({ a, b }) => [...a, ...b]));
  const fill = (piece: string | Logic): string => {
    if (!isLogic(piece)) return piece;
    const width = logic.width(piece);
    const own = words.splice(0, 2 * wordCount(width));
    const digits = digitsOf(width, (index, plane) => own[index + plane * wordCount(width)]);
    return piece.kind === "signal" ? show(piece.name, digits) : formatDigits(digits);
  };
  return texts.map((text) => text?.map(fill).join(""));
}

/** Words for a signal's digits. */
export type Show = (name: string, digits: string) => string;

/** For a transaction that fails on the present step, and is still as it was before it. */
export function diagnose(cells: Cells, phase: Phase, show: Show): Diagnosis {
  const { code, machine, base } = cells;
  const { diagram, transaction, waves } = code.automaton;
  const faults = transaction.parts
    .flatMap((part) => part.faults.map((fault) => ({ part, fault })))
    .sort((x, y) => FAULT_KINDS.indexOf(x.fault.kind) - FAULT_KINDS.indexOf(y.fault.kind));
  const conditions = [...transaction.locators.map(({ now }) => now), ...faults.map(({ fault }) => fault.condition)];
  const holds = ask(cells, `${phase}`, () => conditions.map((each) => code.logic(phase).condition(each)));
  const index = holds.indexOf(1, transaction.locators.length) - transaction.locators.length;
  const { part, fault } = faults[index];

  const present = { steps: machine.doubles[(base + code.stepsAt) >> 3], high: machine.time[0], rest: machine.time[1] };
  const earlier = new Map((phase === Phase.fresh ? [] : stampsOf(cells)).map((stamp) => [stamp.label, stamp]));
  const stamps = transaction.locators.flatMap(
    ({ label }, at) => earlier.get(label) ?? (holds[at] ? { label, ...present } : []),
  );
  const delaySince = (label: string): string => {
    const { steps, high, rest } = earlier.get(label) ?? present;
    const elapsed = ticksBetween(high, rest, present.high, present.rest) * Number(machine.policy.tick);
    const amount = diagram.clock || diagram.tick ? present.steps - steps : Math.round(elapsed);
    return `${describeDelay(diagram, BigInt(amount))} after ${label}`;
  };
  const [message = "", expected, seen] = textsOf(cells, phase, `${phase} ${index}`, fault, show);
  const failure: Failure = {
    start: timeText(stamps[0].high, stamps[0].rest),
    time: machine.timeText,
    kind: fault.kind,
    message,
    part: { kind: part.kind, name: part.name, waves: part.waves, labels: part.labels },
    place: fault.place,
    expected,
    seen: fault.seenSince ? delaySince(fault.seenSince) : seen,
  };
  const partWaves = waves.filter(({ name }) => part.waves.includes(name) && part.kind !== "shared");
  return { failure, stamps, signals: code.signalsBehind([...partWaves.map(({ value }) => value), fault.condition]) };
}

/** The first label that an open transaction has yet to place, as a user would say it. */
export function awaitedLabel({ automaton: { diagram } }: RuleCode, stamps: readonly Stamp[]): string {
  return describeLabel(diagram, diagram.labels.find((label) => stamps.every((stamp) => stamp.label !== label)) ?? "");
}

/** For a transaction that is open at the dump's end, and must not be. */
export function diagnoseUnfinished(cells: Cells): Diagnosis {
  const stamps = stampsOf(cells);
  const failure: Failure = {
    start: timeText(stamps[0].high, stamps[0].rest),
    time: cells.machine.timeText,
    kind: "unfinished",
    message: `the transaction must finish, but the dump ends before ${awaitedLabel(cells.code, stamps)}`,
    place: cells.code.automaton.diagram.place,
  };
  return { failure, stamps, signals: [] };
}
