/** The changes of one signal at the start of a dump. */
export interface Trace {
  /** The number of each time at which it changes, counting the dump's times from 0. */
  readonly moments: readonly number[];
  /** For one bit: 0, 1 or `UNKNOWN`. For more: 0, `UNKNOWN` or some other number that follows the value. */
  readonly levels: readonly number[];
}

export const UNKNOWN = -1;

/** What a dump shows of its signals. A design has no such evidence, and names must decide. */
export type Evidence<S> = (signal: S) => Trace;

/** The level that holds just before a moment. */
export function levelBefore({ moments, levels }: Trace, moment: number): number {
  let [low, high] = [0, moments.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (moments[middle] < moment) low = middle + 1;
    else high = middle;
  }
  return levels[low - 1] ?? UNKNOWN;
}

/** The moments at which the level goes from 0 to something else that is known. */
export function rises({ moments, levels }: Trace): number[] {
  return moments.filter((_, index) => levels[index - 1] === 0 && levels[index] > 0);
}

export function falls({ moments, levels }: Trace): number[] {
  return moments.filter((_, index) => levels[index - 1] > 0 && levels[index] === 0);
}

/** Equal for traces that agree from each one's first 1 on, since copies may start unknown for different times. */
export function fingerprint(trace: Trace): string {
  const from = trace.levels.findIndex((level) => level > 0);
  return from < 0 ? "" : `${trace.moments.slice(from)} ${trace.levels.slice(from)}`;
}
