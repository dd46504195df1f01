import { formatDuration, InputError } from "../base/index.js";
import { type Bounds, type Diagram, formatPlace, precedencesOf, START } from "../diagram/index.js";

function greatestDivisor(a: bigint, b: bigint): bigint {
  return b === 0n ? a : greatestDivisor(b, a % b);
}

const amountsOf = (bounds: Bounds | undefined): bigint[] =>
  [bounds?.lower ?? 0n, bounds?.upper ?? 0n].filter((amount) => amount > 0n);

/** Turns a diagram's amounts of time into cycles of the monitor's clock. */
export class Timing {
  readonly notes: string[] = [];
  private readonly period: bigint;

  /** `period` is that of the sampling clock, in femtoseconds. A clocked diagram has no use for it. */
  constructor(
    private readonly diagram: Diagram,
    period: bigint | undefined,
  ) {
    this.period = diagram.clock ? 1n : (period ?? 1n);
    if (diagram.clock) return;
    const longest = diagram.dependencies.flatMap(({ bounds }) => amountsOf(bounds)).reduce(greatestDivisor, 0n);
    const cure = `a period that divides ${formatDuration(longest)} keeps every bound exact`;
    for (const { from, to, bounds, place } of diagram.dependencies) {
      if (!bounds || amountsOf(bounds).length === 0) continue;
      const subject = `${from} -> ${to} ${bounds.text}`;
      const refuse = (cause: string): never => {
        throw new InputError(`${formatPlace(place)}: in diagram ${diagram.name}, ${cause}; ${cure}`);
      };
      if (period === undefined) refuse(`${subject} measures time, so give the sampling clock's period with --period`);
      if (amountsOf(bounds).every((amount) => amount % this.period === 0n)) continue;
      const least = this.cycles(bounds.lower);
      const most = bounds.upper === undefined ? undefined : this.cycles(bounds.upper, !bounds.upperOpen) - 1n;
      const each = formatDuration(this.period);
      if (most !== undefined && most < least) refuse(`no whole number of ${each} periods meets ${subject}`);
      this.notes.push(`${subject} allows ${least} ${most === undefined ? "or more" : `to ${most}`} periods of ${each}`);
    }
  }

  /** The fewest cycles that last at least `amount`, or if `strictly` more than it. */
  cycles(amount: bigint, strictly = false): bigint {
    return (amount + this.period - (strictly ? 0n : 1n)) / this.period;
  }

  /** The most cycles after its first for which a transaction can be open, if the diagram bounds that. */
  lifetime(): bigint | undefined {
    const { diagram } = this;
    if (diagram.tick && diagram.labels.length > 1) return undefined;
    // By its due cycle, a label has been placed or the transaction has failed.
    const due = new Map([[START, 0n]]);
    const limits = [
      ...diagram.dependencies.flatMap(({ from, to, bounds }) =>
        bounds?.upper === undefined ? [] : { known: from, label: to, after: this.cycles(bounds.upper) },
      ),
      ...precedencesOf(diagram)
        .map(({ from, to }) => ({ known: to, label: from, after: 0n }))
        .reverse(),
    ];
    for (let settled = false; !settled; ) {
      settled = true;
      for (const { known, label, after } of limits) {
        const [base, old] = [due.get(known), due.get(label)];
        if (base === undefined || (old !== undefined && old <= base + after)) continue;
        due.set(label, base + after);
        settled = false;
      }
    }
    return due.size < diagram.labels.length ? undefined : [...due.values()].sort((a, b) => Number(b - a))[0];
  }
}
