// Turns an automaton's logic into words. Only what is asked for is sized and built, and each name only once.
import type { Logic, Reached, SizedLogic, Sizer } from "../../automata/index.js";
import type { BinaryOperator, UnaryOperator } from "../../diagram/index.js";
import { BitOperators, type Bits, bit } from "./bits.js";
import { ONE, type Word, type Words, ZERO } from "./words.js";

/** The wires of one block. Each is sized when it is first read. */
export class Wires {
  private readonly definitions: ReadonlyMap<string, Logic>;
  private readonly sized = new Map<string, SizedLogic>();

  constructor(
    wires: readonly { readonly name: string; readonly value: Logic }[],
    readonly sizer: Sizer,
  ) {
    this.definitions = new Map(wires.map(({ name, value }) => [name, value]));
  }

  get(name: string): SizedLogic | undefined {
    let logic = this.sized.get(name);
    const definition = logic ? undefined : this.definitions.get(name);
    if (definition) {
      logic = this.sizer.size(definition);
      this.sized.set(name, logic);
    }
    return logic;
  }
}

/** Where the leaves of a block's logic get their values. Each gives nothing for a name that is not the block's own. */
export interface Leaves {
  signal(name: string): Bits | undefined;
  register(name: string): Bits | undefined;
  reached(logic: Reached): Word | undefined;
}

/** A value without the zeros that were put in front to widen it. */
function unextended(logic: SizedLogic): SizedLogic {
  if (logic.kind !== "concat" || logic.parts.length !== 2) return logic;
  const [front, rest] = logic.parts;
  return front.kind === "constant" && front.value === 0n && front.unknown === 0n ? rest : logic;
}

export class Evaluator {
  readonly operators: BitOperators;
  private readonly values = new Map<string, Bits>();
  private readonly levels = [new Map<string, Word>(), new Map<string, Word>()];

  /** A transaction's block has the shared one as its `outer`. */
  constructor(
    readonly words: Words,
    private readonly wires: Wires,
    private readonly leaves: Leaves,
    private readonly outer?: Evaluator,
  ) {
    this.operators = new BitOperators(words);
  }

  /** 1 if the logic has a bit that is 1, else 0. */
  condition(logic: Logic): Word {
    const sized = this.wires.sizer.size(logic);
    return sized.width === 1 ? this.level(sized, true) : this.anyOne(this.value(sized));
  }

  bits(logic: Logic): Bits {
    return this.value(this.wires.sizer.size(logic));
  }

  /** The logic, cut or extended to the width of `like`. */
  assigned(logic: Logic, like: Logic): Bits {
    return this.value(this.wires.sizer.assigned(logic, like));
  }

  width(logic: Logic): number {
    return this.wires.sizer.width(logic);
  }

  private value(logic: SizedLogic): Bits {
    const { operators } = this;
    switch (logic.kind) {
      case "constant":
        return operators.constant(logic);
      case "signal":
        return this.leaves.signal(logic.name) ?? this.outside(logic);
      case "reference":
        return this.named(logic);
      case "reached": {
        const word = this.leaves.reached(logic);
        return word === undefined ? this.outside(logic) : bit(word);
      }
      case "unary":
        return this.unary(logic.operator, this.value(logic.operand));
      case "binary": {
        const identical = logic.operator === "===" || logic.operator === "!==" ? this.isLevel(logic) : undefined;
        if (identical !== undefined) return bit(logic.operator === "===" ? identical : this.words.not(identical));
        return this.binary(logic.operator, this.value(logic.left), this.value(logic.right));
      }
      case "choice": {
        const condition = this.value(logic.condition);
        if (condition.b[0] === ZERO && condition.a[0] <= ONE)
          return this.value(condition.a[0] === ONE ? logic.whenTrue : logic.whenFalse);
        return operators.choice(condition, this.value(logic.whenTrue), this.value(logic.whenFalse));
      }
      case "concat":
        return operators.concat(logic.parts.map((part) => this.value(part)));
      case "slice":
        return operators.slice(this.value(logic.operand), logic.offset, logic.width);
    }
  }

  private outside(logic: SizedLogic): Bits {
    if (!this.outer) throw new Error(`the automaton does not define ${JSON.stringify(Object.values(logic)[1])}`);
    return this.outer.value(logic);
  }

  private named(logic: SizedLogic & { readonly name: string }): Bits {
    let bits = this.values.get(logic.name);
    if (!bits) {
      const wire = this.wires.get(logic.name);
      bits = wire ? this.value(wire) : (this.leaves.register(logic.name) ?? this.outside(logic));
      this.values.set(logic.name, bits);
    }
    return bits;
  }

  /** For one bit that is compared with 0 or 1: whether it is at that level. */
  private isLevel({ left, right }: { readonly left: SizedLogic; readonly right: SizedLogic }): Word | undefined {
    if (right.kind !== "constant" || right.unknown !== 0n || right.value > 1n) return undefined;
    const operand = unextended(left);
    return operand.width === 1 ? this.level(operand, right.value === 1n) : undefined;
  }

  /**
   * 1 if one bit is known to be high, or else known to be low. Most logic is asked nothing more, and this takes one
   * operation for each operator where the four-state value takes five.
   */
  private level(logic: SizedLogic, high: boolean): Word {
    const { words } = this;
    if (logic.kind === "reference") return this.namedLevel(logic, high);
    if (logic.kind === "unary" && (logic.operator === "!" || logic.operator === "~"))
      return this.level(logic.operand, !high);
    if (logic.kind === "unary" && logic.operator === "|") {
      if (logic.operand.width === 1) return this.level(logic.operand, high);
      if (high) return this.anyOne(this.value(logic.operand));
    }
    if (logic.kind === "binary") {
      const { operator, left, right } = logic;
      if (operator === "==" || operator === "!=")
        return this.operators.equality(this.value(left), this.value(right), high === (operator === "=="));
      const isAnd = operator === "&&" || operator === "&";
      if (isAnd || operator === "||" || operator === "|") {
        const x = this.level(left, high);
        if (x === (isAnd === high ? ZERO : ONE)) return x;
        const y = this.level(right, high);
        return isAnd === high ? words.and(x, y) : words.or(x, y);
      }
    }
    return this.levelOf(this.value(logic), high);
  }

  private namedLevel(logic: SizedLogic & { readonly name: string }, high: boolean): Word {
    const known = this.levels[Number(high)];
    let word = known.get(logic.name);
    if (word === undefined) {
      const wire = this.wires.get(logic.name);
      const register = wire ? undefined : this.leaves.register(logic.name);
      if (wire) word = this.level(wire, high);
      else if (register || !this.outer) word = this.levelOf(register ?? this.outside(logic), high);
      else word = this.outer.namedLevel(logic, high);
      known.set(logic.name, word);
    }
    return word;
  }

  private levelOf({ a, b }: Bits, high: boolean): Word {
    return high ? this.words.without(a[0], b[0]) : this.words.xor(this.words.or(a[0], b[0]), ONE);
  }

  private anyOne({ a, b }: Bits): Word {
    return this.words.nonzero(this.words.union(a.map((word, index) => this.words.without(word, b[index]))));
  }

  private unary(operator: UnaryOperator, x: Bits): Bits {
    const { operators } = this;
    switch (operator) {
      case "!":
      case "~":
        return operators.not(x);
      case "-": {
        const zeros = x.a.map(() => ZERO);
        return operators.sum("-", { width: x.width, a: zeros, b: zeros }, x);
      }
      case "|":
        return operators.anyOne(x);
      case "&":
        return operators.not(operators.anyOne(operators.not(x)));
      case "^":
        return operators.parity(x);
    }
  }

  private binary(operator: BinaryOperator | "*", x: Bits, y: Bits): Bits {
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
      case "*":
        return operators.product(x, y);
      case "<<":
      case ">>":
        return operators.shift(operator, x, y);
    }
  }
}
