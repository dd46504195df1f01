import { nearestNames } from "../base/index.js";
import { type Constants, plainName } from "./constants.js";
import { isFunctionName, SIGNATURES, type Signature } from "./functions.js";
import { LIMITS } from "./limits.js";
import { unsizedConstant } from "./literals.js";
import type { BinaryOperator, Expression, Place, UnaryOperator, UserRegister } from "./model.js";
import { refuse } from "./problems.js";
import type { Definition, Term } from "./syntax.js";

type TermOf<K extends Term["kind"]> = Extract<Term, { kind: K }>;

const MOST_INDEX = 2 ** 31 - 1;

const unary = (operator: UnaryOperator, operand: Expression): Expression => ({ kind: "unary", operator, operand });

/** Gives terms their meaning within one diagram, and notes the signals and registers that they use. */
export class Expressions {
  readonly signals = new Map<string, Place>();
  readonly registers = new Map<string, UserRegister>();
  private readonly named = new Map<string, Expression>();
  /** How many operators and operands each expression stands for once its replications are spelled out. */
  private readonly sizes = new Map<Expression, number>();

  constructor(private readonly constants: Constants) {}

  read(term: Term): Expression {
    return this.constants.descend(term, () => this.convert(term));
  }

  private convert(term: Term): Expression {
    switch (term.kind) {
      case "number":
      case "string":
        return this.constants.bits(term, "a value");
      case "name":
        return this.name(term, plainName(term.text));
      case "variable": {
        const cure = "use it as a level of a wave, or look back with `past` or `latest`";
        return refuse(this.constants.place(term), `\`${term.text}\` cannot stand in an expression`, cure);
      }
      case "unary":
        return this.unary(term);
      case "binary":
        return this.binary(term);
      case "choice": {
        const [condition, whenTrue, whenFalse] = [term.condition, term.whenTrue, term.whenFalse].map((t) =>
          this.read(t),
        );
        return { kind: "choice", condition, whenTrue, whenFalse };
      }
      case "concat":
        return this.concat(term);
      case "select":
        return this.select(term);
      case "call":
        return this.call(term);
    }
  }

  private name(term: Term, name: string): Expression {
    const definition = this.constants.definitions.get(name);
    if (definition?.kind === "param") return this.constants.bits(term, "a value");
    if (definition) return this.named.get(name) ?? this.define(name, definition);
    if (!this.signals.has(name)) this.signals.set(name, this.constants.place(term));
    return { kind: "signal", name };
  }

  private define(name: string, definition: Definition): Expression {
    if (definition.kind === "reg") {
      const width = definition.width ? this.constants.integer(definition.width, "a width", 1, LIMITS.width) : 1;
      this.named.set(name, { kind: "register", name });
      this.registers.set(name, { width, next: this.constants.apart(() => this.read(definition.value)) });
      return { kind: "register", name };
    }
    const value = this.constants.enter(definition, () => this.read(definition.value));
    const expression = this.named.get(name) ?? { kind: "let", name, value };
    this.named.set(name, expression);
    return expression;
  }

  private unary({ operator, operand }: TermOf<"unary">): Expression {
    const value = this.read(operand);
    if (operator === "+") return value;
    if (operator.length === 1) return unary(operator as UnaryOperator, value);
    return unary("!", unary(operator.replace("~", "") as UnaryOperator, value));
  }

  private binary(term: TermOf<"binary">): Expression {
    const { operator } = term;
    if ("*/%".includes(operator)) return this.constants.bits(term, `a result of \`${operator}\``);
    const [left, right] = [this.read(term.left), this.read(term.right)];
    if (operator.includes("~")) return unary("~", { kind: "binary", operator: "^", left, right });
    return { kind: "binary", operator: operator as BinaryOperator, left, right };
  }

  private concat(term: TermOf<"concat">): Expression {
    const once = term.parts.map((part) => this.read(part));
    const times = term.times ? this.constants.integer(term.times, "a repeat count", 1, LIMITS.width) : 1;
    const size = times * once.reduce((sum, part) => sum + (this.sizes.get(part) ?? 1), 0);
    if (size > LIMITS.width) refuse(this.constants.place(term), `wider than ${LIMITS.width} bits`, "make it narrower");
    const result: Expression = { kind: "concat", parts: Array.from({ length: times }, () => once).flat() };
    this.sizes.set(result, size);
    return result;
  }

  private select(term: TermOf<"select">): Expression {
    const operand = this.read(term.operand);
    if (!term.right && !this.constants.find(term.left)) return { kind: "index", operand, index: this.read(term.left) };
    const [left, right] = [term.left, term.right ?? term.left].map((bound) =>
      this.constants.integer(bound, "a bit number", -MOST_INDEX, MOST_INDEX),
    );
    if (Math.abs(left - right) >= LIMITS.width) {
      refuse(this.constants.place(term), `wider than ${LIMITS.width} bits`, "select fewer bits");
    }
    return { kind: "select", operand, left, right };
  }

  private call(term: TermOf<"call">): Expression {
    const name = term.name.text;
    if (!isFunctionName(name)) {
      const [nearest] = nearestNames(name, Object.keys(SIGNATURES), 1);
      refuse(this.constants.place(term.name), `there is no function \`${name}\``, `did you mean \`${nearest}\`?`);
    }
    const { usage, operandCounts, constant }: Signature = SIGNATURES[name];
    if (!operandCounts.includes(term.operands.length)) {
      const message = `\`${name}\` takes ${operandCounts.join(" or ")} operands, not ${term.operands.length}`;
      refuse(this.constants.place(term), message, `write it like \`${usage}\``);
    }
    const operands = term.operands.map((operand, index) =>
      index === constant?.operand ? this.constantOperand(operand, constant.least, constant.most) : this.read(operand),
    );
    return { kind: "call", name, operands };
  }

  private constantOperand(term: Term, least: number, most: number): Expression {
    const value = unsizedConstant(BigInt(this.constants.integer(term, "this operand", least, most)));
    const isParam = term.kind === "name" && this.constants.definitions.get(term.text)?.kind === "param";
    return isParam ? { ...value, param: term.text } : value;
  }
}
