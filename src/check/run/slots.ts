// Where the words of each signal that is read are kept, and how a bound name's bits are found among them.
import { cached, InputError, signalPath } from "../../base/index.js";
import { type Binding, type Source, type Wire, wiresOf } from "../../bind/index.js";
import { type Channel, MAX_SIGNAL_WIDTH, type Signal, slotCount, TAG_DUMP_ON } from "../../trace/index.js";
import type { Piece } from "../kernel/state.js";

/** A table with an entry for every tag of a record begins with this one. */
export const LOWEST_TAG = TAG_DUMP_ON;

/** A piece, which begins at bit `skew` of this slot. */
export interface PlacedPiece extends Piece {
  readonly slot: number;
  readonly skew: number;
}

/** The values are an array with two words for each slot: its bits, and which of them are unknown. */
export class Slots {
  readonly channels: Channel[] = [];
  count = 0;
  private readonly firsts = new Map<Channel, number>();
  private readonly placed = new Map<Source<Signal>, readonly PlacedPiece[]>();

  constructor(
    dumpName: string,
    readonly signals: readonly Signal[],
  ) {
    for (const signal of signals) {
      if (signal.width > MAX_SIGNAL_WIDTH)
        throw new InputError(
          `${dumpName}: ${signalPath(signal)} has ${signal.width} bits; the limit is ${MAX_SIGNAL_WIDTH}`,
        );
      for (const channel of signal.pieces) {
        if (!channel || this.firsts.has(channel)) continue;
        this.firsts.set(channel, this.count);
        this.channels.push(channel);
        this.count += slotCount(channel.width);
      }
    }
  }

  /** The slot of a signal's lowest bits, or -1 if the dump lacks them. */
  lowest(signal: Signal): number {
    const channel = signal.pieces.at(-1);
    return (channel && this.firsts.get(channel)) ?? -1;
  }

  /** Most significant first. */
  piecesOf(source: Source<Signal>): readonly PlacedPiece[] {
    return cached(this.placed, source, () => wiresOf(source).flatMap((wire) => this.piecesOfWire(wire)));
  }

  /** Values in which every bit is x. */
  unknownValues(): Int32Array {
    const values = new Int32Array(2 * this.count).fill(-1);
    this.firsts.forEach((first, { width }) => {
      const last = 2 * (first + slotCount(width) - 1);
      values[last] = values[last + 1] = -1 >>> -width;
    });
    return values;
  }

  private piecesOfWire({ signal, select, inverted = false }: Wire<Signal>): PlacedPiece[] {
    const low = select?.offset ?? 0;
    const high = low + (select ?? signal).width;
    const pieces: PlacedPiece[] = [];
    let top = signal.width;
    for (const channel of signal.pieces) {
      const bottom = top - (channel?.width ?? 1);
      const from = Math.max(low, bottom) - bottom;
      const to = Math.min(high, top) - bottom;
      const kind = !channel ? "missing" : to - from === channel.width ? "whole" : "part";
      const slot = ((channel && this.firsts.get(channel)) ?? 0) + (from >> 5);
      if (to > from) pieces.push({ width: to - from, kind, inverted, slot, skew: from & 31 });
      top = bottom;
    }
    return pieces;
  }
}

/** Each slot that these pieces lie in, with the mask of their bits in it. */
export function slotsOf(pieces: readonly PlacedPiece[]): [slot: number, mask: number][] {
  const slots: [number, number][] = [];
  for (const { kind, slot, skew, width } of pieces) {
    for (let word = 0; kind !== "missing" && 32 * word < skew + width; word++) {
      const below = skew + width - 32 * word >= 32 ? -1 : ~(-1 << (skew + width));
      slots.push([slot + word, word === 0 ? below & (-1 << skew) : below]);
    }
  }
  return slots;
}

/** One bit as 0 or 1, or as 2 if it is unknown. */
function levelOf({ kind, slot, skew, inverted }: PlacedPiece, values: Int32Array): number {
  if (kind === "missing" || (values[2 * slot + 1] >>> skew) & 1) return 2;
  return ((values[2 * slot] >>> skew) & 1) ^ Number(inverted);
}

/** When a clocked diagram steps: as the clock comes to `level`, if the enable is 1. */
export interface Edge {
  readonly clock: PlacedPiece;
  readonly level: number;
  readonly enable: PlacedPiece | undefined;
}

export function edgeOf({ diagram, sources, enable }: Binding<Signal>, slots: Slots): Edge | undefined {
  const source = diagram.clock && sources.get(diagram.clock.signal);
  if (!source) return undefined;
  const level = Number(diagram.clock?.edge === "posedge");
  return { clock: slots.piecesOf(source)[0], level, enable: enable && slots.piecesOf(enable).at(-1) };
}

export function isEdge({ clock, level, enable }: Edge, before: Int32Array, after: Int32Array): boolean {
  const cell = 2 * clock.slot;
  // Most times have no edge, which is seen at once.
  if ((((before[cell] ^ after[cell]) & ~(before[cell + 1] | after[cell + 1])) >>> clock.skew) & 1) {
    return levelOf(clock, after) === level && (!enable || levelOf(enable, before) === 1);
  }
  return false;
}

/** Binary digits with x and z, most significant first. `word` gives the values for plane 0, the unknowns for 1. */
export function digitsOf(width: number, word: (index: number, plane: number) => number, skew = 0): string {
  let digits = "";
  for (let bit = width + skew - 1; bit >= skew; bit--)
    digits += "01zx"[((word(bit >> 5, 0) >>> bit) & 1) + 2 * ((word(bit >> 5, 1) >>> bit) & 1)];
  return digits;
}

/** The digits of a bound name, as a diagram sees them but that z stays z. */
export function digitsOfPieces(pieces: readonly PlacedPiece[], values: Int32Array): string {
  const ofPiece = ({ kind, slot, skew, width, inverted }: PlacedPiece): string => {
    if (kind === "missing") return "x";
    const digits = digitsOf(width, (index, plane) => values[2 * (slot + index) + plane], skew);
    return inverted ? digits.replace(/[01]/g, (digit) => (digit === "0" ? "1" : "0")) : digits;
  };
  return pieces.map(ofPiece).join("");
}
