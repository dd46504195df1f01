import type { Diagram } from "../../diagram/index.js";
import type { Run, Runner } from "./runner.js";
import { MILLIONTHS, ticksBetween } from "./times.js";

/** Timers count in whole units, and stay exact while no bound is longer than this. */
const LONGEST_UNITS = 2 ** 51;

function longestBound({ dependencies }: Diagram): bigint {
  const amounts = dependencies.map(({ bounds }) => bounds?.upper ?? bounds?.lower ?? 0n);
  return amounts.sort((a, b) => Number(b - a))[0] ?? 0n;
}

/** Units in one of the dump's ticks: as many as stay exact, since a bound may end between two ticks. */
function unitsPerTick(diagram: Diagram, tick: bigint): number {
  const longest = Number(longestBound(diagram) / tick) + 1;
  let units = MILLIONTHS;
  while (units > 1 && longest * units > LONGEST_UNITS / 2) units /= 10;
  return units;
}

/** Converts a diagram's amounts of time to the units of its timers, rounding up. */
export function unitsConverter(diagram: Diagram, tick: bigint): (amount: bigint) => number {
  if (diagram.clock) return Number;
  const units = BigInt(unitsPerTick(diagram, tick));
  return (amount) => Number((amount * units + tick - 1n) / tick);
}

/** Gives an unclocked diagram its steps: one at each change of its signals, and one at each deadline. */
export class Unclocked {
  steps = 0;
  private readonly units: number;
  private readonly cells: Int32Array;
  private readonly hasOverlongBound: boolean;
  /** The time from which timers count. It moves on now and then, to keep their readings exact. */
  private originHigh = 0;
  private originRest = 0;
  private due = true;

  constructor(
    readonly runner: Runner,
    private readonly run: Run,
  ) {
    const { diagram } = runner.binding;
    this.units = unitsPerTick(diagram, run.tick);
    this.hasOverlongBound = longestBound(diagram) / run.tick > LONGEST_UNITS;
    const slots = [...runner.inputs.values()].flatMap((signal) => run.slots.of(signal));
    this.cells = Int32Array.from(slots.flatMap((slot) => [2 * slot, 2 * slot + 1]));
  }

  /** Takes the steps at deadlines before the present time, whose changes are not yet in the values. */
  approach(): void {
    const { runner } = this;
    const { time } = this.run;
    const [high, rest] = [time[0], time[1]];
    let now = Math.round(ticksBetween(this.originHigh, this.originRest, high, rest) * this.units);
    let deadline = runner.transactions.deadline(now);
    for (; deadline < now && runner.problem === undefined; deadline = runner.transactions.deadline(now)) {
      runner.now[0] = deadline;
      time[0] = this.originHigh;
      time[1] = this.originRest + deadline / this.units;
      runner.step(++this.steps);
    }
    time[0] = high;
    time[1] = rest;
    this.due ||= deadline === now;
    if (now > 2 * LONGEST_UNITS) {
      this.moveOrigin(now);
      now = 0;
    }
    runner.now[0] = now;
  }

  /** Looks for a change between the values and those that are about to replace them. */
  compare(latest: Int32Array): void {
    const { cells, run } = this;
    for (let index = 0; index < cells.length && !this.due; index++)
      this.due = latest[cells[index]] !== run.values[cells[index]];
  }

  /** Takes the step at the present time, if there is one. */
  arrive(): void {
    if (this.due) this.runner.step(++this.steps);
    this.due = false;
  }

  private moveOrigin(units: number): void {
    const { timersAt, labelsAt } = this.runner.program.layout;
    if (this.hasOverlongBound && this.runner.transactions.open > 0)
      this.runner.giveUp("a bound is longer than 2^51 ticks");
    this.runner.transactions.adjust((cells) => {
      for (let cell = timersAt; cell < labelsAt; cell++)
        cells[cell] = Math.max(cells[cell] - units, -2 * LONGEST_UNITS);
    });
    [this.originHigh, this.originRest] = this.run.time;
  }
}
