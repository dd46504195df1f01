// Units of time, read and written exactly.
/** Femtoseconds in each unit of time, largest first. */
export const TIME_UNITS: ReadonlyMap<string, bigint> = new Map([
  ["s", 10n ** 15n],
  ["ms", 10n ** 12n],
  ["us", 10n ** 9n],
  ["ns", 10n ** 6n],
  ["ps", 10n ** 3n],
  ["fs", 1n],
]);

/** What viewers take a tick to be when a dump does not say: a nanosecond. */
export const ASSUMED_TICK = 10n ** 6n;

/** Reads digits with an optional fraction as a ratio of whole numbers. */
export function parseDecimal(text: string): [numerator: bigint, denominator: bigint] {
  const [whole, fraction = ""] = text.split(".");
  return [BigInt(whole + fraction), 10n ** BigInt(fraction.length)];
}

/** Reads `10ns` or `1.5 us` as femtoseconds. */
export function parseDuration(text: string): bigint | undefined {
  const [, digits, unitName] = /^(\d+(?:\.\d+)?)\s*([a-z]+)$/.exec(text.trim()) ?? [];
  const unit = TIME_UNITS.get(unitName);
  if (unit === undefined) return undefined;
  const [numerator, denominator] = parseDecimal(digits);
  return (numerator * unit) % denominator === 0n ? (numerator * unit) / denominator : undefined;
}

/** Writes femtoseconds exactly, in the largest unit that leaves a whole part: `1.5 ns`. */
export function formatDuration(femtoseconds: bigint): string {
  if (femtoseconds === 0n) return "0 s";
  const [name, unit] = [...TIME_UNITS].find(([, size]) => size <= femtoseconds) ?? ["fs", 1n];
  const fraction = (unit + (femtoseconds % unit)).toString().slice(1).replace(/0+$/, "");
  return `${femtoseconds / unit}${fraction && `.${fraction}`} ${name}`;
}

/** Writes a time in a dump's ticks in real units, given the length of a tick such as `10 ps`. */
export function formatTime(ticks: string, timescale: string | undefined): string {
  const tick = timescale === undefined ? undefined : parseDuration(timescale);
  if (tick === undefined) return `#${ticks}`;
  const [numerator, denominator] = parseDecimal(ticks);
  return formatDuration((numerator * tick) / denominator);
}
