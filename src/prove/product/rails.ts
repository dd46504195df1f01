import { type Aig, FALSE, type Literal, not, words } from "../../aig/index.js";
import type { SizedLogic } from "../../automata/index.js";
import type { BinaryOperator, UnaryOperator } from "../../diagram/index.js";

/**
 * Four-state bits in a graph, least significant first: 0 is (0, 0), 1 is (1, 0), z is (0, 1) and x is (1, 1).
 * A design has no unknowns, so the second rail folds away unless the diagram itself makes one.
 */
export interface Rails {
  readonly value: words.Word;
  readonly unknown: words.Word;
}

export type Leaf = Extract<SizedLogic, { kind: "signal" | "reference" | "reached" }>;

export function knownRails(value: words.Word): Rails {
  return { value, unknown: value.map(() => FALSE) };
}

export function mapRails({ value, unknown }: Rails, change: (rail: words.Word) => words.Word): Rails {
  return { value: change(value), unknown: change(unknown) };
}

/** Turns logic into gates, with Verilog's four-state results. */
export class Blaster {
  private readonly done = new Map<SizedLogic, Rails>();

  constructor(
    private readonly aig: Aig,
    private readonly leaf: (leaf: Leaf) => Rails,
  ) {}

  rails(logic: SizedLogic): Rails {
    const rails = this.done.get(logic) ?? this.build(logic);
    this.done.set(logic, rails);
    return rails;
  }

  /** For a condition, which is one bit and never unknown. */
  bit(logic: SizedLogic): Literal {
    return this.rails(logic).value[0];
  }

  private build(logic: SizedLogic): Rails {
    switch (logic.kind) {
      case "constant":
        return {
          value: words.constantWord(logic.value, logic.width),
          unknown: words.constantWord(logic.unknown, logic.width),
        };
      case "unary":
        return this.unary(logic.operator, this.rails(logic.operand));
      case "binary":
        return this.binary(logic.operator, this.rails(logic.left), this.rails(logic.right));
      case "choice":
        return this.choice(this.rails(logic.condition), this.rails(logic.whenTrue), this.rails(logic.whenFalse));
      case "concat": {
        const parts = logic.parts.map((part) => this.rails(part)).reverse();
        return { value: parts.flatMap((part) => part.value), unknown: parts.flatMap((part) => part.unknown) };
      }
      case "slice":
        return mapRails(this.rails(logic.operand), (rail) => rail.slice(logic.offset, logic.offset + logic.width));
      default:
        return this.leaf(logic);
    }
  }

  private ones({ value, unknown }: Rails): Literal[] {
    return value.map((literal, bit) => this.aig.and(literal, not(unknown[bit])));
  }

  private zeros({ value, unknown }: Rails): Literal[] {
    return value.map((literal, bit) => this.aig.and(not(literal), not(unknown[bit])));
  }

  /** A bit that is neither surely 1 nor surely 0 is x. */
  private surely(ones: words.Word, zeros: words.Word): Rails {
    return { value: zeros.map(not), unknown: ones.map((one, bit) => not(this.aig.or(one, zeros[bit]))) };
  }

  /** All x if the operands have any unknown bit. */
  private spoiled(result: Rails, ...operands: Rails[]): Rails {
    const spoils = this.aig.any(operands.flatMap((operand) => operand.unknown));
    return mapRails(result, (rail) => rail.map((literal) => this.aig.or(spoils, literal)));
  }

  private unary(operator: UnaryOperator, a: Rails): Rails {
    const { aig } = this;
    switch (operator) {
      case "!":
      case "~":
        return this.surely(this.zeros(a), this.ones(a));
      case "-":
        return this.spoiled(knownRails(words.negate(aig, a.value)), a);
      case "&":
        return this.surely([aig.all(this.ones(a))], [aig.any(this.zeros(a))]);
      case "|":
        return this.surely([aig.any(this.ones(a))], [aig.all(this.zeros(a))]);
      case "^":
        return this.spoiled(knownRails([a.value.reduce((parity, bit) => aig.xor(parity, bit), FALSE)]), a);
    }
  }

  private binary(operator: BinaryOperator, a: Rails, b: Rails): Rails {
    const { aig } = this;
    const pair = (gate: "and" | "or" | "xor", left: words.Word, right: words.Word): Literal[] =>
      left.map((literal, bit) => aig[gate](literal, right[bit]));
    const arithmetic = (result: words.Word): Rails => this.spoiled(knownRails(result), a, b);
    switch (operator) {
      case "&":
      case "&&":
        return this.surely(pair("and", this.ones(a), this.ones(b)), pair("or", this.zeros(a), this.zeros(b)));
      case "|":
      case "||":
        return this.surely(pair("or", this.ones(a), this.ones(b)), pair("and", this.zeros(a), this.zeros(b)));
      case "^": {
        const unknown = pair("or", a.unknown, b.unknown);
        return { value: pair("or", pair("xor", a.value, b.value), unknown), unknown };
      }
      case "==":
        return this.unary("!", this.binary("!=", a, b));
      case "!=":
        return this.unary("|", this.binary("^", a, b));
      case "===":
        return knownRails([aig.and(words.equal(aig, a.value, b.value), words.equal(aig, a.unknown, b.unknown))]);
      case "!==":
        return this.unary("!", this.binary("===", a, b));
      case "<":
        return arithmetic([words.less(aig, a.value, b.value)]);
      case ">":
        return this.binary("<", b, a);
      case "<=":
        return this.unary("!", this.binary("<", b, a));
      case ">=":
        return this.unary("!", this.binary("<", a, b));
      case "+":
        return arithmetic(words.add(aig, a.value, b.value));
      case "-":
        return arithmetic(words.subtract(aig, a.value, b.value));
      case "<<":
      case ">>": {
        const shift = operator === "<<" ? words.shiftLeft : words.shiftRight;
        const shifted = mapRails(a, (rail) => shift(aig, rail, b.value));
        return this.spoiled(shifted, b);
      }
    }
  }

  private choice(condition: Rails, a: Rails, b: Rails): Rails {
    const { aig } = this;
    const [select, unsure] = [condition.value[0], condition.unknown[0]];
    const chosen = {
      value: words.choose(aig, select, a.value, b.value),
      unknown: words.choose(aig, select, a.unknown, b.unknown),
    };
    if (unsure === FALSE) return chosen;
    const differ = this.binary("^", a, b).value;
    const agreed = a.value.map((literal, bit) => aig.or(literal, differ[bit]));
    return {
      value: words.choose(aig, unsure, agreed, chosen.value),
      unknown: words.choose(aig, unsure, differ, chosen.unknown),
    };
  }
}
