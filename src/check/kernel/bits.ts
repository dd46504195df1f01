// Verilog's four-state values of any width, and its operators on them, as operations on words.
import type { Constant } from "../../diagram/index.js";
import { ONE, type Word, type Words, ZERO } from "./words.js";

/** Four-state bits as words, lowest first: `a` holds values and `b` unknowns. Bits above the width are 0. */
export interface Bits {
  readonly width: number;
  readonly a: readonly Word[];
  readonly b: readonly Word[];
}

export const wordCount = (width: number): number => Math.ceil(width / 32);

/** The bits of one word that a value of this width can have. */
export function maskOf(width: number, index: number): number {
  const bits = width - 32 * index;
  return bits >= 32 ? -1 : ~(-1 << bits);
}

export function bitsOf(width: number, pair: (index: number) => readonly [a: Word, b: Word]): Bits {
  const a: Word[] = [];
  const b: Word[] = [];
  for (let index = 0; 32 * index < width; index++) {
    const words = pair(index);
    a.push(words[0]);
    b.push(words[1]);
  }
  return { width, a, b };
}

export const bit = (a: Word, b = ZERO): Bits => ({ width: 1, a: [a], b: [b] });

export class BitOperators {
  constructor(private readonly out: Words) {}

  constant({ width, value, unknown }: Omit<Constant, "kind">): Bits {
    const word = (plane: bigint, index: number): Word =>
      plane === 0n ? ZERO : this.out.constant(Number(BigInt.asIntN(32, plane >> BigInt(32 * index))));
    return bitsOf(width, (index) => [word(value, index), word(unknown, index)]);
  }

  not({ width, a, b }: Bits): Bits {
    return bitsOf(width, (i) => [this.out.or(this.out.xor(a[i], this.ones(width, i)), b[i]), b[i]]);
  }

  and(x: Bits, y: Bits): Bits {
    const { out } = this;
    return bitsOf(x.width, (i) => {
      const notZero = out.and(out.or(x.a[i], x.b[i]), out.or(y.a[i], y.b[i]));
      return [notZero, out.and(notZero, out.or(x.b[i], y.b[i]))];
    });
  }

  or(x: Bits, y: Bits): Bits {
    const { out } = this;
    return bitsOf(x.width, (i) => {
      const one = out.or(out.without(x.a[i], x.b[i]), out.without(y.a[i], y.b[i]));
      const unknown = out.without(out.or(x.b[i], y.b[i]), one);
      return [out.or(one, unknown), unknown];
    });
  }

  xor(x: Bits, y: Bits): Bits {
    const { out } = this;
    return bitsOf(x.width, (i) => {
      const unknown = out.or(x.b[i], y.b[i]);
      return [out.or(out.xor(x.a[i], y.a[i]), unknown), unknown];
    });
  }

  anyOne(x: Bits): Bits {
    const { out } = this;
    const one = this.flag(x, out.union(x.a.map((a, i) => out.without(a, x.b[i]))));
    const unknown = out.without(this.hasUnknown(x), one);
    return bit(out.or(one, unknown), unknown);
  }

  parity(x: Bits): Bits {
    const { out } = this;
    let folded = x.a.reduce((sum, word) => out.xor(sum, word));
    for (let half = 16; half >= 1; half /= 2) if (half < x.width) folded = out.xor(folded, out.shift(folded, -half));
    return this.unlessUnknown(this.hasUnknown(x), 1, [out.and(folded, ONE)]);
  }

  notIdentical(x: Bits, y: Bits): Bits {
    const { out } = this;
    return bit(this.flag(x, out.union(x.a.flatMap((a, i) => [out.xor(a, y.a[i]), out.xor(x.b[i], y.b[i])]))));
  }

  less(x: Bits, y: Bits): Bits {
    const { out } = this;
    let less = ZERO;
    for (const [i, a] of x.a.entries()) {
      const here = out.less(a, y.a[i]);
      less = less === ZERO ? here : out.choose(out.xor(a, y.a[i]), here, less);
    }
    return this.unlessUnknown(out.or(this.hasUnknown(x), this.hasUnknown(y)), 1, [less]);
  }

  sum(operator: "+" | "-", x: Bits, y: Bits): Bits {
    const { out } = this;
    let carry = ZERO;
    const words = x.a.map((a, i) => {
      const partial = out.sum(operator, a, y.a[i]);
      const total = out.sum(operator, partial, carry);
      const wraps = (from: Word, to: Word): Word => (operator === "+" ? out.less(to, from) : out.less(from, to));
      if (i + 1 < x.a.length) carry = out.or(wraps(a, partial), wraps(partial, total));
      return out.and(total, this.ones(x.width, i));
    });
    return this.unlessUnknown(out.or(this.hasUnknown(x), this.hasUnknown(y)), x.width, words);
  }

  /** Long multiplication in digits of 16 bits, whose products fit in a word. */
  product(x: Bits, y: Bits): Bits {
    const { out } = this;
    const unknown = out.or(this.hasUnknown(x), this.hasUnknown(y));
    const { width } = x;
    if (width <= 32)
      return this.unlessUnknown(unknown, width, [out.and(out.product(x.a[0], y.a[0]), this.ones(width, 0))]);
    const low = (word: Word): Word => out.and(word, out.constant(0xffff));
    const [left, right] = [x, y].map(({ a }) => a.flatMap((word) => [low(word), out.shift(word, -16)]));
    const digits = left.map(() => ZERO);
    for (const [i, factor] of left.entries()) {
      let carry = ZERO;
      for (let j = 0; factor !== ZERO && i + j < digits.length; j++) {
        const total = out.sum("+", out.sum("+", out.product(factor, right[j]), digits[i + j]), carry);
        [digits[i + j], carry] = [low(total), out.shift(total, -16)];
      }
    }
    const words = x.a.map((_, i) =>
      out.and(out.or(digits[2 * i], out.shift(digits[2 * i + 1], 16)), this.ones(width, i)),
    );
    return this.unlessUnknown(unknown, width, words);
  }

  /** A barrel shifter, which a constant amount folds down to plain moves. */
  shift(direction: "<<" | ">>", x: Bits, amount: Bits): Bits {
    const { out } = this;
    const stages = Math.min(amount.width, 32 - Math.clz32(x.width - 1));
    const inOneWord = (plane: readonly Word[]): Word =>
      out.and(out.shiftBy(direction, plane[0], amount.a[0]), this.ones(x.width, 0));
    let value = x.width <= 32 ? bitsOf(x.width, () => [inOneWord(x.a), inOneWord(x.b)]) : x;
    for (let stage = 0; stage < stages && x.width > 32; stage++) {
      const distance = 2 ** stage;
      const taken = out.and(amount.a[0], out.constant(distance));
      if (taken === ZERO) continue;
      const moved = this.slice(value, direction === "<<" ? -distance : distance, x.width);
      value = this.pick(taken, moved, value);
    }
    const beyond = out.union([out.shift(amount.a[0], -stages), ...amount.a.slice(1)].map((word) => out.nonzero(word)));
    const unknown = this.hasUnknown(amount);
    const ones = bitsOf(x.width, (i) => [this.ones(x.width, i), this.ones(x.width, i)]);
    return this.pick(
      unknown,
      ones,
      this.pick(
        beyond,
        bitsOf(x.width, () => [ZERO, ZERO]),
        value,
      ),
    );
  }

  choice(condition: Bits, x: Bits, y: Bits): Bits {
    const { out } = this;
    const chosen = this.pick(condition.a[0], x, y);
    if (condition.b[0] === ZERO) return chosen;
    const blend = bitsOf(x.width, (i) => {
      // A bit on which both sides agree is kept even if it is z, as a monitor in Icarus keeps it.
      const differs = out.or(out.xor(x.a[i], y.a[i]), out.xor(x.b[i], y.b[i]));
      return [out.or(x.a[i], differs), out.or(x.b[i], differs)];
    });
    return this.pick(condition.b[0], blend, chosen);
  }

  /** Bits outside `x` are 0. */
  slice(x: Bits, offset: number, width: number): Bits {
    const { out } = this;
    const word = (plane: readonly Word[], index: number): Word => {
      const first = Math.floor(offset / 32) + index;
      const skew = offset & 31;
      const low = out.shift(plane[first] ?? ZERO, -skew);
      const both = skew === 0 ? low : out.or(low, out.shift(plane[first + 1] ?? ZERO, 32 - skew));
      return offset + width >= x.width ? both : out.and(both, this.ones(width, index));
    };
    return bitsOf(width, (index) => [word(x.a, index), word(x.b, index)]);
  }

  /** Most significant part first. */
  concat(parts: readonly Bits[]): Bits {
    const { out } = this;
    if (parts.length === 1) return parts[0];
    let width = 0;
    for (const part of parts) width += part.width;
    const a = new Array<Word>(wordCount(width)).fill(ZERO);
    const b = a.slice();
    const insert = (plane: Word[], word: Word, offset: number): void => {
      if (word === ZERO) return;
      const at = offset >> 5;
      const skew = offset & 31;
      plane[at] = out.or(plane[at], out.shift(word, skew));
      if (skew > 0 && at + 1 < plane.length) plane[at + 1] = out.or(plane[at + 1], out.shift(word, skew - 32));
    };
    let offset = width;
    for (const part of parts) {
      offset -= part.width;
      for (let i = 0; i < part.a.length; i++) {
        insert(a, part.a[i], offset + 32 * i);
        insert(b, part.b[i], offset + 32 * i);
      }
    }
    return { width, a, b };
  }

  /** 1 if `x == y` is known to be 1, or else, with `level` 0, known to be 0. */
  equality(x: Bits, y: Bits, level: boolean): Word {
    const { out } = this;
    const words = x.a.map((a, i) => {
      const differs = out.xor(a, y.a[i]);
      const unknown = out.or(x.b[i], y.b[i]);
      return level ? out.or(differs, unknown) : out.without(differs, unknown);
    });
    const any = out.nonzero(out.union(words));
    return level ? out.not(any) : any;
  }

  /** 1 if some bit is neither x nor z. */
  hasKnown({ width, b }: Bits): Word {
    return this.out.nonzero(this.out.union(b.map((word, i) => this.out.xor(word, this.ones(width, i)))));
  }

  private ones(width: number, index: number): Word {
    return this.out.constant(maskOf(width, index));
  }

  pick(condition: Word, x: Bits, y: Bits): Bits {
    return bitsOf(x.width, (i) => [
      this.out.choose(condition, x.a[i], y.a[i]),
      this.out.choose(condition, x.b[i], y.b[i]),
    ]);
  }

  /** 1 if a word drawn from `x` is not 0. */
  private flag(x: Bits, word: Word): Word {
    return x.width === 1 ? word : this.out.nonzero(word);
  }

  private hasUnknown(x: Bits): Word {
    return this.flag(x, this.out.union(x.b));
  }

  private unlessUnknown(unknown: Word, width: number, words: readonly Word[]): Bits {
    return bitsOf(width, (i) => {
      const b = width === 1 ? unknown : this.out.choose(unknown, this.ones(width, i), ZERO);
      return [this.out.or(words[i], b), b];
    });
  }
}
