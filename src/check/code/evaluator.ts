import type { Reached, SizedLogic } from "../../automata/index.js";
import type { BinaryOperator, UnaryOperator } from "../../diagram/index.js";
import { BitOperators, type Bits, bit, bitsOf, constantBits, maskOf, wordCount } from "./bits.js";
import type { Layout, Storage } from "./layout.js";
import { ONE, type Word, type Words, ZERO } from "./words.js";

/** Writes the code that evaluates logic. A wire is computed where it is first needed. */
export abstract class Evaluator<Out extends Words> {
  private readonly operators: BitOperators;

  constructor(
    protected readonly layout: Layout,
    readonly out: Out,
  ) {
    this.operators = new BitOperators(out);
  }

  /** Makes the value of a signal or a reference, unless it is at hand. */
  protected abstract remember<T>(kind: string, name: string, make: () => T): T;
  /** A word of the Nth piece of all the inputs, in which values and unknowns take turns. */
  protected abstract inputWord(piece: number, offset: number): Word;
  protected abstract storedWord(storage: Storage, offset: number): Word;
  protected abstract reached(logic: Reached): Word;

  condition(logic: SizedLogic): Word {
    return this.value(logic).a[0];
  }

  value(logic: SizedLogic): Bits {
    switch (logic.kind) {
      case "constant":
        return constantBits(logic);
      case "signal":
        return this.remember(logic.kind, logic.name, () => this.input(logic.name));
      case "reference":
        return this.remember(logic.kind, logic.name, () => this.reference(logic.name));
      case "reached":
        return bit(this.reached(logic));
      case "unary":
        return this.unary(logic.operator, this.value(logic.operand));
      case "binary":
        return this.binary(logic.operator, this.value(logic.left), this.value(logic.right));
      case "choice":
        return this.operators.choice(
          this.value(logic.condition),
          this.value(logic.whenTrue),
          this.value(logic.whenFalse),
        );
      case "concat":
        return this.operators.concat(logic.parts.map((part) => this.value(part)));
      case "slice":
        return this.operators.slice(this.value(logic.operand), logic.offset, logic.width);
    }
  }

  /** Each cell of a register, with its word of these bits. */
  cellsOf(register: string, { a, b }: Bits): [cell: number, word: Word][] {
    const { at, knownOnly } = this.layout.storageOf(register);
    return (knownOnly ? a : [...a, ...b]).map((word, index) => [at + index, word]);
  }

  protected register(name: string): Bits {
    const storage = this.layout.storageOf(name);
    const { width, knownOnly } = storage;
    return bitsOf(width, (index) => {
      const cell = (offset: number): Word =>
        this.out.within(this.storedWord(storage, offset), Number(maskOf(width, index)));
      return [cell(index), knownOnly ? ZERO : cell(wordCount(width) + index)];
    });
  }

  private reference(name: string): Bits {
    const wire = this.layout.wires.get(name);
    return wire ? this.value(wire) : this.register(name);
  }

  private input(name: string): Bits {
    let piece = 0;
    for (const [input, pieces] of this.layout.inputs) {
      if (input === name) return this.operators.concat(pieces.map((width, index) => this.piece(piece + index, width)));
      piece += pieces.length;
    }
    throw new Error(`the automaton has no input ${name}`);
  }

  private piece(piece: number, width: number): Bits {
    if (width === 0) return bit(ONE, ONE);
    return bitsOf(width, (index) => {
      const cell = (offset: number): Word =>
        this.out.within(this.inputWord(piece, offset), Number(maskOf(width, index)));
      return [cell(2 * index), cell(2 * index + 1)];
    });
  }

  private unary(operator: UnaryOperator, x: Bits): Bits {
    const { operators } = this;
    switch (operator) {
      case "!":
      case "~":
        return operators.not(x);
      case "-":
        return operators.sum("-", constantBits({ width: x.width, value: 0n, unknown: 0n }), x);
      case "|":
        return operators.anyOne(x);
      case "&":
        return operators.not(operators.anyOne(operators.not(x)));
      case "^":
        return operators.parity(x);
    }
  }

  private binary(operator: BinaryOperator, x: Bits, y: Bits): Bits {
    const { operators } = this;
    switch (operator) {
      case "&":
      case "&&":
        return operators.and(x, y);
      case "|":
      case "||":
        return operators.or(x, y);
      case "^":
        return operators.xor(x, y);
      case "!=":
        return operators.anyOne(operators.xor(x, y));
      case "==":
        return operators.not(this.binary("!=", x, y));
      case "!==":
        return operators.notIdentical(x, y);
      case "===":
        return operators.not(operators.notIdentical(x, y));
      case "<":
        return operators.less(x, y);
      case ">":
        return operators.less(y, x);
      case "<=":
        return operators.not(operators.less(y, x));
      case ">=":
        return operators.not(operators.less(x, y));
      case "+":
      case "-":
        return operators.sum(operator, x, y);
      case "<<":
      case ">>":
        return operators.shift(operator, x, y);
    }
  }
}
