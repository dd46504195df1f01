// How users name what they want checked: a bus by a part of its name, `FROM=TO`, and `BUS@LOW-HIGH`.
import { InputError } from "../base/index.js";
import type { Bus } from "../bind/index.js";

export interface FlowRequest {
  /** A unique part of a bus's name, as is `to`. */
  readonly from: string;
  readonly to: string;
  /** Across a bridge: only the addresses in this range, such as `0x1000-0x1fff`, go to `to`. */
  readonly range?: string;
  /** Whole frames may vanish. */
  readonly allowDrops?: boolean;
  /** Fields of a stream that the design may change, such as `user`. */
  readonly ignore?: readonly string[];
}

export interface MemoryRequest {
  readonly bus: string;
  /** The first and the last address, such as `0x1000-0x1fff`. */
  readonly range?: string;
}

/** Both ends are in it. */
export interface AddressRange {
  readonly first: bigint;
  readonly last: bigint;
}

const MOST_LISTED = 12;

function listed(names: readonly string[]): string {
  const more = names.length > MOST_LISTED ? `, and ${names.length - MOST_LISTED} more` : "";
  return names.slice(0, MOST_LISTED).join(", ") + more;
}

/**
 * The one bus that has this text in a name. A whole name wins over a part of another. `copies` has the buses that
 * repeat another, each with that one, so that two views of the same wires are no ambiguity.
 */
export function chooseBus<S>(
  buses: readonly Bus<S>[],
  text: string,
  where = "",
  copies: ReadonlyMap<Bus<S>, Bus<S>> = new Map(),
): Bus<S> {
  const namesOf = (bus: Bus<S>): string[] => [bus.name, ...bus.aliases];
  const tests = [
    (bus: Bus<S>) => namesOf(bus).includes(text),
    (bus: Bus<S>) => bus.name.includes(text),
    (bus: Bus<S>) => namesOf(bus).some((name) => name.includes(text)),
  ];
  const matches = tests.map((test) => buses.filter(test)).find((found) => found.length > 0) ?? [];
  const distinct = new Map(matches.map((bus) => [copies.get(bus) ?? bus, bus]));
  const candidates = [...distinct].map(([original, bus]) => (matches.includes(original) ? original : bus));
  if (candidates.length === 1) return candidates[0];

  const prefix = where && `${where}: `;
  if (candidates.length > 1) {
    const names = listed(candidates.map(({ name }) => name));
    throw new InputError(
      `${prefix}"${text}" is a part of the names of ${candidates.length} buses; choose from ${names}`,
    );
  }
  const names = buses.filter((bus) => !copies.has(bus)).map(({ name }) => name);
  const choice = names.length > 0 ? `choose from ${listed(names)}` : "no bus was found at all";
  throw new InputError(`${prefix}no bus has "${text}" in its name; ${choice}`);
}

export function parseRange(text: string): AddressRange {
  const ends = /^(0x[\da-f]+|\d+)(?:-|:|\.\.)(0x[\da-f]+|\d+)$/i.exec(text.replace(/[_\s]/g, ""));
  if (!ends)
    throw new InputError(`"${text}" is no range of addresses; write the first and the last, as in 0x100-0x1ff`);
  const [first, last] = [BigInt(ends[1]), BigInt(ends[2])];
  if (first > last) throw new InputError(`the range ${text} ends before it begins`);
  if (last >> 64n) throw new InputError(`the range ${text} goes beyond 64 bits`);
  return { first, last };
}

/** Reads `BUS` or `BUS@LOW-HIGH`. */
export function parseMemory(text: string): MemoryRequest {
  const [, bus, range] = /^(.*?)(?:@([^@]*))?$/s.exec(text) ?? [];
  if (!bus) throw new InputError(`"${text}" names no bus; write BUS, or BUS@0x100-0x1ff for a range of addresses`);
  if (range === undefined) return { bus };
  parseRange(range);
  return { bus, range };
}

/** Reads `FROM=TO` or `FROM@LOW-HIGH=TO`. */
export function parseFlow(text: string): FlowRequest {
  const sides = text.split("=");
  if (sides.length !== 2 || sides.includes("")) {
    throw new InputError(`"${text}" is no flow; write it as FROM=TO, each a part of a bus's name`);
  }
  const { bus: from, range } = parseMemory(sides[0]);
  return range === undefined ? { from, to: sides[1] } : { from, to: sides[1], range };
}

/** What a flow's result has as its `bus`, and a waiver as its `scope`. */
export function flowName<S>(from: Bus<S>, to: Bus<S>): string {
  return `${from.name}=${to.name}`;
}
