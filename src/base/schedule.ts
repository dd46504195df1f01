// Solves difference constraints: the earliest times that meet a set of bounds.
interface Gap {
  readonly to: string;
  readonly least: bigint;
}

/** The earliest times for named events that meet a growing set of bounds on their distances. */
export class Schedule {
  private readonly times = new Map<string, bigint>();
  private readonly gaps = new Map<string, Gap[]>();

  timeOf(event: string): bigint {
    return this.times.get(event) ?? 0n;
  }

  /** Puts `to` from `lower` to `upper` after `from`. If earlier bounds rule that out, changes nothing and says no. */
  tryBound(from: string, to: string, lower: bigint, upper?: bigint): boolean {
    const before = new Map<string, bigint>();
    if (this.tryGap(from, { to, least: lower }, before)) {
      if (upper === undefined || this.tryGap(to, { to: from, least: -upper }, before)) return true;
      this.gaps.get(from)?.pop();
    }
    for (const [event, time] of before) this.times.set(event, time);
    return false;
  }

  private tryGap(from: string, gap: Gap, before: Map<string, bigint>): boolean {
    const moved = new Set<string>();
    const push = (source: string, { to, least }: Gap): void => {
      const time = this.timeOf(source) + least;
      if (time <= this.timeOf(to)) return;
      if (!before.has(to)) before.set(to, this.timeOf(to));
      this.times.set(to, time);
      moved.add(to);
    };
    push(from, gap);
    for (const event of moved) {
      // The new gap has pushed its own source, and would go on doing so for ever.
      if (event === from) return false;
      moved.delete(event);
      for (const next of this.gaps.get(event) ?? []) push(event, next);
    }
    const known = this.gaps.get(from);
    if (known) known.push(gap);
    else this.gaps.set(from, [gap]);
    return true;
  }
}
