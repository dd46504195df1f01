// A dump's times, which have 64 bits and may have a fraction, and the units in which unclocked timers count them.
import { type Logic, operandsOf } from "../../automata/index.js";
import type { Merged } from "../kernel/merge.js";

const HALF = 2 ** 32;
export const MILLIONTHS = 1e6;

/** A dump's time is `high * 2^32 + rest`, in two numbers since one holds only 53 bits. `rest` may have a fraction. */
export function timeText(high: number, rest: number): string {
  const whole = Math.floor(rest + 0.5 / MILLIONTHS);
  const fraction = Math.max(0, Math.round((rest - whole) * MILLIONTHS));
  const digits =
    fraction === 0
      ? ""
      : `.${String(MILLIONTHS + fraction)
          .slice(1)
          .replace(/0+$/, "")}`;
  return `${(BigInt(high) << 32n) + BigInt(whole)}${digits}`;
}

/** The ticks from one time to another. */
export function ticksBetween(fromHigh: number, fromRest: number, toHigh: number, toRest: number): number {
  return (toHigh - fromHigh) * HALF + (toRest - fromRest);
}

/** Timers count in whole units, and stay exact while no bound is longer than this. */
export const LONGEST_UNITS = 2 ** 51;

/** Of an unclocked diagram, in ticks of the dump. */
export function longestBound({ common, members: [{ automaton }] }: Merged, tick: bigint): number {
  const longest = (logic: Logic): number =>
    logic.kind === "reached" ? Number(logic.amount / tick) : Math.max(0, ...operandsOf(logic).map(longest));
  const { wires, registers } = common.shared;
  const values = [
    ...[...wires, ...automaton.transaction.wires].map(({ value }) => value),
    ...registers.map(({ next }) => next),
  ];
  return values.reduce((most, value) => Math.max(most, longest(value)), 0);
}

/** Units in one of the dump's ticks: as many as stay exact, since a bound may end between two ticks. */
export function unitsPerTick(merged: Merged, tick: bigint): number {
  const longest = longestBound(merged, tick) + 1;
  let units = MILLIONTHS;
  while (units > 1 && longest * units > LONGEST_UNITS / 2) units /= 10;
  return units;
}
