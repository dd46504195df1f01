import type { Diagram, Expression } from "../diagram/index.js";
import { BlockBuilder, type Names } from "./builder.js";
import { numberOf } from "./depth.js";
import { FUNCTIONS } from "./functions.js";
import { choose, constant, FALSE, isTrue } from "./logic.js";
import type { Capacity, Logic, Reference, Store } from "./model.js";

/** Lowers a diagram's expressions to the wires and registers that all its transactions share. */
export class SharedBuilder extends BlockBuilder {
  readonly inputs = new Set<string>();
  readonly capacities: Capacity<Logic>[] = [];
  readonly reset: Logic;
  isCutDown = false;
  readonly shortened = new Set<Logic>();
  private readonly postponed: (() => void)[] = [];
  private readonly made = new Map<string, unknown>();

  constructor(
    names: Names,
    private readonly diagram: Diagram,
    private readonly mostDepth: number,
    readonly stores: Store<Logic>[] | undefined,
  ) {
    super(names);
    this.reset = diagram.reset ? this.wire("in_reset", this.condition(diagram.reset)) : FALSE;
  }

  condition(expression: Expression): Logic {
    return isTrue(this.lower(expression));
  }

  lower(expression: Expression): Logic {
    switch (expression.kind) {
      case "constant":
        return expression;
      case "signal":
        this.inputs.add(expression.name);
        return expression;
      case "unary":
        return { ...expression, operand: this.lower(expression.operand) };
      case "binary":
        return { ...expression, left: this.lower(expression.left), right: this.lower(expression.right) };
      case "choice": {
        const { condition, whenTrue, whenFalse } = expression;
        return {
          kind: "choice",
          condition: this.lower(condition),
          whenTrue: this.lower(whenTrue),
          whenFalse: this.lower(whenFalse),
        };
      }
      case "concat":
        return { kind: "concat", parts: expression.parts.map((part) => this.lower(part)) };
      case "select":
        return { ...expression, operand: this.named(this.lower(expression.operand)) };
      case "index":
        return {
          ...expression,
          operand: this.named(this.lower(expression.operand)),
          index: this.lower(expression.index),
        };
      case "let":
        return this.once(["let", expression.name], () =>
          this.wire(`let_${expression.name}`, this.lower(expression.value)),
        );
      case "register":
        return this.once(["reg", expression.name], () => this.userRegister(expression.name));
      case "call": {
        const operands = expression.operands.map((operand) => this.named(this.lower(operand), true));
        return this.once([expression.name, operands], () => FUNCTIONS[expression.name](this, operands));
      }
    }
  }

  /** Makes a thing the first time its key is asked for, so that equal calls share their registers. */
  once<T>(key: readonly unknown[], make: () => T): T {
    const text = JSON.stringify(key, (_, value) => (typeof value === "bigint" ? value.toString(16) : value));
    if (!this.made.has(text)) this.made.set(text, make());
    return this.made.get(text) as T;
  }

  /** The value under a name, which fixes its width and lets it be selected from. */
  named(value: Logic, orConstant = false, name = "term"): Logic {
    const isPlain = value.kind === "signal" || value.kind === "reference" || (orConstant && value.kind === "constant");
    return isPlain ? value : this.once(["term", value], () => this.wire(name, value));
  }

  /** A register that a store drives. */
  storeOutput(name: string, like: Logic): Reference {
    const output = this.declare(name);
    this.drive(output, output, { like });
    return output;
  }

  /** The entries that a queue or a tally gets. */
  depth(asked: Logic): Logic {
    if (numberOf(asked) <= this.mostDepth) return asked;
    this.isCutDown = true;
    const depth = constant(32, this.mostDepth);
    this.shortened.add(depth);
    return depth;
  }

  /** Puts off work that reads `reset`, since the reset expression may be the very one that is being lowered. */
  afterwards(work: () => void): void {
    this.postponed.push(work);
  }

  /** Does the work that was put off. Call it once every expression is lowered. */
  finish(): void {
    for (let index = 0; index < this.postponed.length; index++) this.postponed[index]();
  }

  private userRegister(name: string): Reference {
    const register = this.declare(`reg_${name}`);
    const definition = this.diagram.registers.get(name);
    if (!definition) throw new Error(`register ${name} is not defined`);
    const like = constant(definition.width, 0);
    this.afterwards(() => this.drive(register, choose(this.reset, like, this.lower(definition.next)), { like }));
    return register;
  }
}
