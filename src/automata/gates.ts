// Sized logic as gates in an and-inverter graph, with Verilog's four-state results.
import { type Aig, FALSE, type Literal, not, words } from "../aig/index.js";
import type { BinaryOperator, UnaryOperator } from "../diagram/index.js";
import type { SizedLogic } from "./model.js";

/**
 * Four-state bits in a graph, least significant first: 0 is (0, 0), 1 is (1, 0), z is (0, 1) and x is (1, 1).
 * A design has no unknowns, so the second plane folds away unless the diagram itself makes one.
 */
export interface FourState {
  readonly value: words.Word;
  readonly unknown: words.Word;
}

export type Leaf = Extract<SizedLogic, { kind: "signal" | "reference" | "reached" }>;

export function twoState(value: words.Word): FourState {
  return { value, unknown: value.map(() => FALSE) };
}

export function mapPlanes({ value, unknown }: FourState, change: (plane: words.Word) => words.Word): FourState {
  return { value: change(value), unknown: change(unknown) };
}

/** Turns logic into gates, with Verilog's four-state results. */
export class FourStateGates {
  private readonly done = new Map<SizedLogic, FourState>();

  constructor(
    private readonly aig: Aig,
    private readonly leaf: (leaf: Leaf) => FourState,
  ) {}

  value(logic: SizedLogic): FourState {
    const value = this.done.get(logic) ?? this.build(logic);
    this.done.set(logic, value);
    return value;
  }

  /** For a condition, which is one bit and never unknown. */
  bit(logic: SizedLogic): Literal {
    return this.value(logic).value[0];
  }

  private build(logic: SizedLogic): FourState {
    switch (logic.kind) {
      case "constant":
        return {
          value: words.constantWord(logic.value, logic.width),
          unknown: words.constantWord(logic.unknown, logic.width),
        };
      case "unary":
        return this.unary(logic.operator, this.value(logic.operand));
      case "binary":
        return this.binary(logic.operator, this.value(logic.left), this.value(logic.right));
      case "choice":
        return this.choice(this.value(logic.condition), this.value(logic.whenTrue), this.value(logic.whenFalse));
      case "concat": {
        const parts = logic.parts.map((part) => this.value(part)).reverse();
        return { value: parts.flatMap((part) => part.value), unknown: parts.flatMap((part) => part.unknown) };
      }
      case "slice":
        return mapPlanes(this.value(logic.operand), (plane) => plane.slice(logic.offset, logic.offset + logic.width));
      default:
        return this.leaf(logic);
    }
  }

  private ones({ value, unknown }: FourState): Literal[] {
    return value.map((literal, bit) => this.aig.and(literal, not(unknown[bit])));
  }

  private zeros({ value, unknown }: FourState): Literal[] {
    return value.map((literal, bit) => this.aig.and(not(literal), not(unknown[bit])));
  }

  /** A bit that is neither surely 1 nor surely 0 is x. */
  private surely(ones: words.Word, zeros: words.Word): FourState {
    return { value: zeros.map(not), unknown: ones.map((one, bit) => not(this.aig.or(one, zeros[bit]))) };
  }

  /** All x if the operands have any unknown bit. */
  private spoiled(result: FourState, ...operands: FourState[]): FourState {
    const spoils = this.aig.any(operands.flatMap((operand) => operand.unknown));
    return mapPlanes(result, (plane) => plane.map((literal) => this.aig.or(spoils, literal)));
  }

  private unary(operator: UnaryOperator, a: FourState): FourState {
    const { aig } = this;
    switch (operator) {
      case "!":
      case "~":
        return this.surely(this.zeros(a), this.ones(a));
      case "-":
        return this.spoiled(twoState(words.negate(aig, a.value)), a);
      case "&":
        return this.surely([aig.all(this.ones(a))], [aig.any(this.zeros(a))]);
      case "|":
        return this.surely([aig.any(this.ones(a))], [aig.all(this.zeros(a))]);
      case "^":
        return this.spoiled(twoState([a.value.reduce((parity, bit) => aig.xor(parity, bit), FALSE)]), a);
    }
  }

  private binary(operator: BinaryOperator, a: FourState, b: FourState): FourState {
    const { aig } = this;
    const pair = (gate: "and" | "or" | "xor", left: words.Word, right: words.Word): Literal[] =>
      left.map((literal, bit) => aig[gate](literal, right[bit]));
    const arithmetic = (result: words.Word): FourState => this.spoiled(twoState(result), a, b);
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
        return twoState([aig.and(words.equal(aig, a.value, b.value), words.equal(aig, a.unknown, b.unknown))]);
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
      case "*":
        return arithmetic(words.multiply(aig, a.value, b.value));
      case "<<":
      case ">>": {
        const shift = operator === "<<" ? words.shiftLeft : words.shiftRight;
        const shifted = mapPlanes(a, (plane) => shift(aig, plane, b.value));
        return this.spoiled(shifted, b);
      }
    }
  }

  private choice(condition: FourState, a: FourState, b: FourState): FourState {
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
