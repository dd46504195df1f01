// Gives terms their meaning: names become signals, lets and regs, and calls are vetted against the table of functions.

import { nearestNames } from "../base/index.js";
import type { Constants } from "./constants.js";
import { readAmount, unsizedConstant } from "./constants.js";
import { COMPARISONS, FUNCTIONS, hasHistory } from "./functions.js";
import type { BinaryOperator, Expression, Place, Quotation, UnaryOperator, UserRegister } from "./model.js";
import { LIMITS, subexpressions } from "./model.js";
import { refuse } from "./problems.js";
import type { Definition, Term, Word } from "./syntax.js";
import { plainName } from "./syntax.js";

type TermOf<K extends Term["kind"]> = Extract<Term, { kind: K }>;

const MOST_INDEX = 2 ** 31 - 1;

const HISTORY_CURE = "look back at the signals alone, and compare the result with the variable";

const unary = (operator: UnaryOperator, operand: Expression): Expression => ({ kind: "unary", operator, operand });

/** Gives terms their meaning within one diagram, and notes the signals and registers that they use. */
export class Expressions {
  readonly signals = new Map<string, Place>();
  readonly registers = new Map<string, UserRegister>();
  readonly quotations: Quotation[] = [];
  /** The lets and regs that have been read. */
  readonly named = new Map<string, Expression>();
  /** How many operators and operands each expression stands for once its replications are spelled out. */
  private readonly sizes = new Map<Expression, number>();

  private readonly variablePlaces = new Map<Expression, Place>();

  constructor(
    private readonly constants: Constants,
    /** With no clock, `since` is a time. */
    private readonly clocked: boolean,
  ) {}

  /** Reads a term that all transactions share, and that therefore has no variables. `role` is for the error. */
  readShared(term: Term, role: string, cure = "look back with `past` or `latest` instead"): Expression {
    const expression = this.read(term);
    this.refuseVariables([expression], role, cure);
    return expression;
  }

  read(term: Term): Expression {
    return this.constants.descend(term, () => this.convert(term));
  }

  private convert(term: Term): Expression {
    switch (term.kind) {
      case "number":
      case "string":
        return this.constants.bits(term, "a value");
      case "name":
        return this.name(term);
      case "variable": {
        const variable: Expression = { kind: "variable", name: term.text.slice(1) };
        this.variablePlaces.set(variable, this.constants.place(term));
        return variable;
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

  private refuseVariables(expressions: readonly Expression[], role: string, cure: string): void {
    if (this.variablePlaces.size === 0) return;
    for (const node of subexpressions(expressions)) {
      const place = this.variablePlaces.get(node);
      if (place && node.kind === "variable")
        refuse(place, `\`$${node.name}\` belongs to one transaction, so it cannot stand ${role}`, cure);
    }
  }

  /** A negative constant is the negation of its size, as in Verilog. */
  private constant(term: Term, role: string): Expression {
    const quantity = this.constants.find(term);
    const isNegative = quantity?.kind === "whole" && quantity.value < 0n;
    return isNegative ? unary("-", unsizedConstant(-quantity.value)) : this.constants.bits(term, role);
  }

  private name(term: Word & Term): Expression {
    const written = plainName(term.text);
    if (this.constants.isConstant(written)) return this.constant(term, "a value");
    const definition = this.constants.definitions.get(written);
    if (definition) return this.named.get(written) ?? this.define(written, definition);
    // A scope's index may be a param, as in `lane[i].valid`.
    const index = (_: string, text: string): string =>
      `[${this.constants.integer({ from: term.from, to: term.to, kind: "name", text }, "a scope's index", 0, MOST_INDEX)}]`;
    const name = term.text === written ? written.replace(/\[([A-Za-z_]\w*)\]/g, index) : written;
    if (!this.signals.has(name)) this.signals.set(name, this.constants.place(term));
    return { kind: "signal", name };
  }

  private define(name: string, definition: Definition): Expression {
    if (definition.kind === "reg") {
      const width = definition.width ? this.constants.integer(definition.width, "a width", 1, LIMITS.width) : 1;
      this.named.set(name, { kind: "register", name });
      this.registers.set(name, {
        width,
        next: this.constants.apart(() => this.readShared(definition.value, "in a `reg`")),
      });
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
    if (operator === "/" || operator === "%" || (operator === "*" && this.constants.find(term))) {
      return this.constant(term, `a result of \`${operator}\``);
    }
    const elapsed = COMPARISONS.has(operator) && this.comparedSince(term);
    if (elapsed) return elapsed;
    const [left, right] = [this.read(term.left), this.read(term.right)];
    if (operator.includes("~")) return unary("~", { kind: "binary", operator: "^", left, right });
    const result = { kind: "binary", operator: operator as BinaryOperator, left, right } as const;
    return COMPARISONS.has(operator) ? this.quote(term, result) : result;
  }

  private quote(term: Term, expression: Quotation["expression"]): Expression {
    this.quotations.push({ expression, text: this.constants.written(term), place: this.constants.place(term) });
    return expression;
  }

  /** The operand of the `since` that a term is, itself or through lets. */
  private sinceOperand(term: Term): Term | undefined {
    if (term.kind === "call")
      return term.name.text === "since" && term.operands.length === 1 ? term.operands[0] : undefined;
    const definition = term.kind === "name" ? this.constants.definitions.get(plainName(term.text)) : undefined;
    if (definition?.kind !== "let") return undefined;
    return this.constants.descend(term, () =>
      this.constants.enter(definition, () => this.sinceOperand(definition.value)),
    );
  }

  /** Whether a term is a time, which only a comparison can use. */
  isTime(term: Term): boolean {
    return !this.clocked && this.sinceOperand(term) !== undefined;
  }

  /** `since(E)` against a constant, as thresholds: these need a timer only as long as the constant. */
  private comparedSince({ operator, left, right }: TermOf<"binary">): Expression | undefined {
    const isLeft = this.sinceOperand(left) !== undefined;
    const [event, limit] = isLeft ? [this.sinceOperand(left), right] : [this.sinceOperand(right), left];
    if (!event || !this.constants.find(limit)) return undefined;
    const amount = readAmount(limit, !this.clocked, this.constants, "a limit of `since`");
    const operand = this.readShared(event, "under `since`", HISTORY_CURE);
    if (!this.clocked && subexpressions([operand]).some(({ kind }) => kind === "elapsed")) {
      refuse(
        this.constants.place(event),
        "with no clock, one `since` cannot stand inside another",
        "add a clock, or write two diagrams",
      );
    }
    const atLeast = (amount: bigint): Expression =>
      amount > 0n ? { kind: "elapsed", operand, amount } : { kind: "constant", width: 1, value: 1n, unknown: 0n };
    const [reached, passed] = [atLeast(amount), atLeast(amount + 1n)];
    const equal: Expression = { kind: "binary", operator: "&&", left: reached, right: unary("!", passed) };
    switch (isLeft ? operator : operator.replace(/[<>]/, (sign) => (sign === "<" ? ">" : "<"))) {
      case ">=":
        return reached;
      case ">":
        return passed;
      case "<":
        return unary("!", reached);
      case "<=":
        return unary("!", passed);
      default:
        return operator.startsWith("!") ? unary("!", equal) : equal;
    }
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
    return this.quote(term, { kind: "select", operand, left, right });
  }

  private call(term: TermOf<"call">): Expression {
    const name = term.name.text;
    const definition = FUNCTIONS.get(name);
    if (!definition) {
      const [nearest] = nearestNames(name, FUNCTIONS.keys(), 1);
      refuse(this.constants.place(term.name), `there is no function \`${name}\``, `did you mean \`${nearest}\`?`);
    }
    const { usage, operandCounts, constant, meaning } = definition;
    if (!operandCounts.includes(term.operands.length)) {
      const message = `\`${name}\` takes ${operandCounts.join(" or ")} operands, not ${term.operands.length}`;
      refuse(this.constants.place(term), message, `write it like \`${usage}\``);
    }
    const operands = term.operands.map((operand, index) =>
      index === constant?.operand ? this.constantOperand(operand, constant.least, constant.most) : this.read(operand),
    );
    if (meaning === "has" && operands[0].kind !== "signal") {
      refuse(this.constants.place(term), "`has` takes the name of a signal", "write it like `has(wlast)`");
    }
    if (this.isTime(term)) {
      const message = "with no clock `since` is a time, which can only be compared with a constant";
      refuse(this.constants.place(term), message, "write it like `since(E) >= 2ns`");
    }
    const result: Expression =
      typeof meaning === "string" ? { kind: "call", name: meaning, operands } : meaning(operands);
    if (this.variablePlaces.size > 0)
      this.refuseVariables(subexpressions([result]).filter(hasHistory), `under \`${name}\``, HISTORY_CURE);
    return result;
  }

  private constantOperand(term: Term, least: number, most: number): Expression {
    const value = unsizedConstant(BigInt(this.constants.integer(term, "this operand", least, most)));
    const isParam = term.kind === "name" && this.constants.definitions.get(term.text)?.kind === "param";
    return isParam ? { ...value, param: term.text } : value;
  }
}
