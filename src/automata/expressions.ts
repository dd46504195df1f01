// Lowers a diagram's expressions to logic. What reads no variable goes to the block that all transactions share.

import { cached } from "../base/index.js";
import type { Diagram, Expression } from "../diagram/index.js";
import { isSigned, isSignedComparison, operandsOfExpression } from "../diagram/index.js";
import type { BlockBuilder, SharedBuilder } from "./builder.js";
import { compareSigned, PRIMITIVES, signExtended, stepsElapsed, timeElapsed } from "./functions.js";
import { constant, isTrue } from "./logic.js";
import type { Logic } from "./model.js";

export class Lowering {
  private readonly definitions = new Map<string, Logic>();
  private readonly varying = new Map<Expression, boolean>();
  private readonly block: BlockBuilder;

  constructor(
    private readonly diagram: Diagram,
    readonly shared: SharedBuilder,
    /** For the expressions of one transaction. */
    private readonly own?: { readonly block: BlockBuilder; readonly outer: Lowering; variable(name: string): Logic },
  ) {
    this.block = own?.block ?? shared;
  }

  /** Lowers into a transaction's block, with these values for the variables. */
  within(block: BlockBuilder, variable: (name: string) => Logic): Lowering {
    return new Lowering(this.diagram, this.shared, { block, outer: this, variable });
  }

  condition(expression: Expression): Logic {
    return isTrue(this.lower(expression));
  }

  /** The expression under a name, which fixes its width. */
  named(expression: Expression, name?: string): Logic {
    if (this.own && !this.readsVariable(expression)) return this.own.outer.named(expression, name);
    return this.block.named(this.lower(expression), name);
  }

  lower(expression: Expression): Logic {
    if (this.own && !this.readsVariable(expression)) return this.own.outer.lower(expression);
    const { block, shared } = this;
    switch (expression.kind) {
      case "constant":
        return expression;
      case "signal":
        shared.inputs.add(expression.name);
        return expression;
      case "variable":
        if (!this.own) throw new Error(`$${expression.name} is read outside a transaction`);
        return this.own.variable(expression.name);
      case "unary":
        return { ...expression, operand: this.lower(expression.operand) };
      case "binary": {
        const logic = { ...expression, left: this.lower(expression.left), right: this.lower(expression.right) };
        return ORDERINGS.has(expression.operator) && isSignedComparison(expression)
          ? compareSigned(block, logic)
          : logic;
      }
      case "choice": {
        const [condition, whenTrue, whenFalse] = operandsOfExpression(expression).map((operand) => this.lower(operand));
        return { kind: "choice", condition, whenTrue, whenFalse };
      }
      case "concat":
        return { kind: "concat", parts: expression.parts.map((part) => this.lower(part)) };
      case "select":
        return { ...expression, operand: this.named(expression.operand) };
      case "index":
        return { ...expression, operand: this.named(expression.operand), index: this.lower(expression.index) };
      case "let": {
        const { name, value } = expression;
        return cached(this.definitions, name, () => {
          const wire = block.wire(`let_${name}`, this.lower(value));
          return isSigned(value) ? signExtended(block, wire) : wire;
        });
      }
      case "register":
        return cached(this.definitions, expression.name, () => this.register(expression.name));
      case "elapsed": {
        const [value, { amount }] = [this.named(expression.operand), expression];
        const elapsed = this.diagram.clock ? stepsElapsed : timeElapsed;
        return shared.once(["elapsed", value, amount], () => elapsed(shared, value, amount));
      }
      case "call": {
        const operands = expression.operands.map((operand) =>
          operand.kind === "constant" ? operand : this.named(operand),
        );
        return block.once([expression.name, operands], () => PRIMITIVES[expression.name](operands, shared, block));
      }
    }
  }

  readsVariable(expression: Expression): boolean {
    const reads = (): boolean =>
      expression.kind === "variable" || operandsOfExpression(expression).some((operand) => this.readsVariable(operand));
    return cached(this.varying, expression, reads);
  }

  private register(name: string): Logic {
    const { shared } = this;
    const definition = this.diagram.registers.get(name);
    if (!definition) throw new Error(`register ${name} is not defined`);
    const register = shared.declareClearable(`reg_${name}`);
    shared.afterwards(() =>
      shared.driveClearable(register, this.lower(definition.next), constant(definition.width, 0)),
    );
    return register.value;
  }
}

const ORDERINGS: ReadonlySet<string> = new Set(["<", "<=", ">", ">="]);
