import { InputError, signalPath } from "../../base/index.js";
import { type Channel, MAX_SIGNAL_WIDTH, type Signal, slotCount } from "../../trace/index.js";

/** The channels to read from a dump, and where each one's words are kept. */
export class Slots {
  readonly channels: Channel[] = [];
  count = 0;
  private readonly firsts = new Map<Channel, number>();

  constructor(private readonly dumpName: string) {}

  add(signal: Signal): void {
    if (signal.width > MAX_SIGNAL_WIDTH) {
      throw new InputError(
        `${this.dumpName}: ${signalPath(signal)} has ${signal.width} bits; the limit is ${MAX_SIGNAL_WIDTH}`,
      );
    }
    for (const channel of signal.pieces) {
      if (!channel || this.firsts.has(channel)) continue;
      this.firsts.set(channel, this.count);
      this.channels.push(channel);
      this.count += slotCount(channel.width);
    }
  }

  first(channel: Channel | undefined): number {
    return (channel && this.firsts.get(channel)) ?? 0;
  }

  of(signal: Signal): number[] {
    return signal.pieces.flatMap((channel) =>
      Array.from({ length: slotCount(channel?.width ?? 0) }, (_, word) => this.first(channel) + word),
    );
  }

  /** Two words for each slot, with every bit x. */
  unknownValues(): Int32Array {
    const values = new Int32Array(2 * this.count).fill(-1);
    for (const [{ width }, first] of this.firsts) {
      const last = 2 * (first + slotCount(width) - 1);
      values.fill(-1 >>> -width, last, last + 2);
    }
    return values;
  }

  /** A signal's binary digits, most significant first. */
  digits(signal: Signal, values: Int32Array): string {
    const pieceDigits = (channel: Channel): string => {
      const at = 2 * this.first(channel);
      return digitsOf(
        channel.width,
        (word) => values[at + 2 * word],
        (word) => values[at + 2 * word + 1],
      );
    };
    return signal.pieces.map((channel) => (channel ? pieceDigits(channel) : "x")).join("");
  }
}

export function digitsOf(width: number, value: (word: number) => number, unknown: (word: number) => number): string {
  let digits = "";
  for (let bit = width - 1; bit >= 0; bit--)
    digits += "01zx"[((value(bit >> 5) >>> bit) & 1) + 2 * ((unknown(bit >> 5) >>> bit) & 1)];
  return digits;
}
