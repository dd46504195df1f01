// Turns a diagram's amounts of time into cycles of the clock that samples it.
import { type Automaton, lifetimeOf } from "../automata/index.js";
import { formatDuration, InputError } from "../base/index.js";
import { type Bounds, formatPlace, type Place } from "../diagram/index.js";

function greatestDivisor(a: bigint, b: bigint): bigint {
  return b === 0n ? a : greatestDivisor(b, a % b);
}

const amountsOf = (bounds: Bounds | undefined): bigint[] =>
  [bounds?.lower ?? 0n, bounds?.upper ?? 0n].filter((amount) => amount > 0n);

/** The fewest periods that last at least `amount`, or if `strictly` more than it. */
const periodsIn = (amount: bigint, period: bigint, strictly: boolean): bigint =>
  (amount + period - (strictly ? 0n : 1n)) / period;

export class Timing {
  /** Where an amount is no whole number of periods. */
  readonly notes: string[] = [];
  private readonly cure: string;

  /** `period` is that of the sampling clock, in femtoseconds. A clocked diagram has no use for it. */
  constructor(
    private readonly automaton: Automaton,
    private readonly period: bigint | undefined,
  ) {
    const { diagram, deadlines } = automaton;
    const dependencies = automaton.measuresTime ? diagram.dependencies : [];
    const others = [...new Set(deadlines.map(({ amount }) => amount))].filter((amount) => amount > 0n);
    const longest = [...dependencies.flatMap(({ bounds }) => amountsOf(bounds)), ...others].reduce(greatestDivisor, 0n);
    this.cure = `a period that divides ${formatDuration(longest)} keeps every bound exact`;
    for (const { from, to, bounds, place } of dependencies) {
      if (bounds && amountsOf(bounds).length > 0) this.vetBounds(`${from} -> ${to} ${bounds.text}`, bounds, place);
    }
    for (const amount of others) {
      const subject = `the comparison with ${formatDuration(amount)}`;
      const period = this.needPeriod(subject, diagram.place);
      if (amount % period !== 0n) this.notes.push(`${subject} falls between two samples of ${formatDuration(period)}`);
    }
  }

  /** The least reading of a timer that is at least `amount`, or if `strictly` more than it. */
  cycles(timer: string, amount: bigint, strictly = false): bigint {
    const inTime = this.automaton.measuresTime || this.automaton.timers.some(({ name }) => name === timer);
    return periodsIn(amount, inTime ? (this.period ?? 1n) : 1n, strictly);
  }

  /** The most cycles after its first for which a transaction can be open, if the diagram bounds that. */
  lifetime(): bigint | undefined {
    const { diagram, measuresTime } = this.automaton;
    return lifetimeOf(diagram, (amount) => (measuresTime ? periodsIn(amount, this.period ?? 1n, false) : amount));
  }

  private vetBounds(subject: string, bounds: Bounds, place: Place): void {
    const period = this.needPeriod(subject, place);
    if (amountsOf(bounds).every((amount) => amount % period === 0n)) return;
    const least = periodsIn(bounds.lower, period, false);
    const most = bounds.upper === undefined ? undefined : periodsIn(bounds.upper, period, !bounds.upperOpen) - 1n;
    const each = formatDuration(period);
    if (most !== undefined && most < least) this.refuse(`no whole number of ${each} periods meets ${subject}`, place);
    this.notes.push(`${subject} allows ${least} ${most === undefined ? "or more" : `to ${most}`} periods of ${each}`);
  }

  private needPeriod(subject: string, place: Place): bigint {
    return (
      this.period ?? this.refuse(`${subject} measures time, so give the sampling clock's period with --period`, place)
    );
  }

  private refuse(cause: string, place: Place): never {
    throw new InputError(`${formatPlace(place)}: in diagram ${this.automaton.diagram.name}, ${cause}; ${this.cure}`);
  }
}
