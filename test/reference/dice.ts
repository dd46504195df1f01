// Seeded random choices for hand-written generators, as fast-check arbitraries.
import fc from "fast-check";

/** Random choices, drawn from fast-check's seeded source. */
export class Dice {
  constructor(source) {
    this.source = source;
  }

  between(least, most) {
    return this.source.nextInt(least, most);
  }

  chance(probability) {
    return this.between(0, 999) < probability * 1000;
  }

  pick(options) {
    return options[this.between(0, options.length - 1)];
  }

  /** Calls one of these functions. */
  either(...makers) {
    return this.pick(makers)();
  }

  times(count, make) {
    return Array.from({ length: count }, (_, n) => make(n));
  }

  /** Small values and all ones are common, so that values meet and carries run far. */
  bits(width) {
    const any = (count) => this.times(count, () => this.pick("01")).join("");
    return this.either(
      () => any(width),
      () => any(width),
      () => any(Math.min(width, 2)).padStart(width, "0"),
      () => any(Math.min(width, 2)).padStart(width, this.pick("01")),
    );
  }

  /** One bit flipped, often at an end. */
  flip(bits) {
    const at = this.pick([0, bits.length - 1, this.between(0, bits.length - 1)]);
    return [...bits].with(at, bits[at] === "1" ? "0" : "1").join("");
  }

  /** One bit, or all, made x or z. */
  blur(bits) {
    if (this.chance(0.3)) return this.pick("xz").repeat(bits.length);
    return [...bits].with(this.between(0, bits.length - 1), this.pick("xz")).join("");
  }
}

/** An arbitrary whose values come from `roll(dice)`, and shrink to the candidates in `simplify(value)`. */
export function arbitrary(roll, simplify = () => []) {
  return new (class extends fc.Arbitrary {
    generate(source) {
      return new fc.Value(roll(new Dice(source)), undefined);
    }

    canShrinkWithoutContext() {
      return false;
    }

    shrink(value) {
      return new fc.Stream(simplify(value)[Symbol.iterator]()).map((simpler) => new fc.Value(simpler, undefined));
    }
  })();
}
