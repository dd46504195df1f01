import type { Lanes, Logic, Register } from "../automata/index.js";
import { TRUE } from "../automata/index.js";
import type { BinaryOperator, Constant } from "../diagram/index.js";
import type { Plan } from "./plan.js";
import { type Lines, statement } from "./text.js";
import type { Waiver } from "./waivers.js";
import { Widths } from "./widths.js";

const COMPARISONS: ReadonlySet<string> = new Set("== != === !== < <= > >=".split(" "));

const FOUR_STATE = ":FOUR_STATE";

type Binary = Extract<Logic, { kind: "binary" }>;

const isName = (logic: Logic): boolean => logic.kind === "signal" || logic.kind === "reference";
const hasUnknowns = (logic: Logic): logic is Constant => logic.kind === "constant" && logic.unknown !== 0n;

function printConstant({ width, value, unknown }: Constant): string {
  if (unknown === 0n)
    return width === 1 ? `1'b${value}` : value < 256n ? `${width}'d${value}` : `${width}'h${value.toString(16)}`;
  const [values, unknowns] = [value, unknown].map((bits) => bits.toString(2).padStart(width, "0"));
  return `${width}'b${[...values].map((bit, index) => (unknowns[index] === "1" ? "zx"[Number(bit)] : bit)).join("")}`;
}

/** Brackets are left out only where every reader knows the precedence. */
function needsBrackets(operand: Logic, within: BinaryOperator): boolean {
  const isLogical = within === "&&" || within === "||";
  if (operand.kind === "unary") return !(isLogical && operand.operator === "!");
  if (operand.kind === "binary") return !(isLogical && COMPARISONS.has(operand.operator));
  return operand.kind === "choice";
}

/** Prints the logic of one module, and keeps track of what the module must declare for it. */
export class Printer {
  readonly widths: Widths;
  readonly waivers = new Set<Waiver>();
  /** Text to print in place of some names. */
  readonly aliases = new Map<string, string>();
  /** The numbers with x or z that something is compared with, by the names of their parameters. */
  private readonly unknowns = new Map<string, Constant>();

  constructor(readonly plan: Plan) {
    this.widths = new Widths(plan);
  }

  name(key: string): string {
    return this.aliases.get(key) ?? this.plan.names.of(key);
  }

  /** Ends with a space, unless it is empty. */
  range(key: string): string {
    const width = this.widths.named(key);
    if (typeof width === "string") return `[${width}-1:0] `;
    return width > 1 || this.plan.selected.has(key) ? `[${width - 1}:0] ` : "";
  }

  wire(key: string, value: Logic): string {
    const head = `wire ${this.range(key)}${this.name(key)} =`;
    if (value.kind === "lanes") return [...this.lanes(key, value), `${head} ${this.name(`${key}:masked`)};`].join("\n");
    if (value.kind !== "binary" || (value.operator !== "||" && value.operator !== "&&"))
      return `${head} ${this.print(value)};`;
    return statement(head, this.terms(value), value.operator);
  }

  register({ name }: Register<Logic>): string {
    return `reg ${this.range(name)}${this.name(name)} = 0;`;
  }

  update({ name, next, enable = TRUE }: Register<Logic>): string {
    return `${enable === TRUE ? "" : `if (${this.print(enable)}) `}${this.name(name)} <= ${this.print(next)};`;
  }

  /** Declarations that the logic printed so far relies on. */
  preamble(): Lines {
    if (this.unknowns.size === 0) return [];
    const as = (directive: string, fourState: boolean): Lines => [
      directive,
      `localparam ${this.name(FOUR_STATE)} = 1'b${Number(fourState)};`,
      ...[...this.unknowns].map(
        ([name, number]) => `localparam ${name} = ${fourState ? printConstant(number) : `${number.width}'b0`};`,
      ),
    ];
    return [
      "// Where signals have no x or z, none equals a number with one. Yosys would take such a bit as any value.",
      ...["`ifdef SYNTHESIS", "`elsif YOSYS", "`elsif VERILATOR"].flatMap((directive) => as(directive, false)),
      ...as("`else", true),
      "`endif",
    ];
  }

  /** Text that can stand beside any operator. */
  operand(logic: Logic): string {
    return ["unary", "binary", "choice"].includes(logic.kind) ? `(${this.print(logic)})` : this.print(logic);
  }

  print(logic: Logic): string {
    switch (logic.kind) {
      case "constant":
        return printConstant(logic);
      case "signal":
        return this.plan.ports.input(logic.name).port;
      case "reference":
        return this.name(logic.name);
      case "width":
        return `$unsigned(${this.widths.of(logic.operand)})`;
      case "unary":
        return logic.operator + this.operand(logic.operand);
      case "binary":
        return this.binary(logic);
      case "choice":
        return `${this.operand(logic.condition)} ? ${this.operand(logic.whenTrue)} : ${
          logic.whenFalse.kind === "choice" ? this.print(logic.whenFalse) : this.operand(logic.whenFalse)
        }`;
      case "concat": {
        const parts = logic.parts.map((part) => this.print(part));
        return parts.length > 1 && new Set(parts).size === 1
          ? `{${parts.length}{${parts[0]}}}`
          : `{${parts.join(", ")}}`;
      }
      case "select":
        this.waivers.add("SELRANGE");
        return `${this.print(logic.operand)}[${logic.left}${logic.left === logic.right ? "" : `:${logic.right}`}]`;
      case "index":
        this.waivers.add("SELRANGE");
        return `${this.print(logic.operand)}[${this.print(logic.index)}]`;
      case "lanes":
      case "reached":
        throw new Error(`logic of kind ${logic.kind} cannot be printed as an expression`);
    }
  }

  /** The number of lanes is a parameter, so they take a loop. The last may be short, so the data is padded. */
  private lanes(key: string, { data, strobes }: Lanes): Lines {
    const names = ["SIZE", "data", "strobes", "masked", "lane", "loop"].map((role) => this.name(`${key}:${role}`));
    const [size, padded, enables, masked, lane, loop] = names;
    const [bits, count] = [data, strobes].map((operand) => this.widths.of(operand, key));
    const slice = `[${lane}*${size} +: ${size}]`;
    return [
      `localparam ${size} = (${bits} + ${count} - 1) / ${count};`,
      `wire [${count}-1:0] ${enables} = ${this.print(strobes)};`,
      `wire [${count}*${size}-1:0] ${padded} = ${this.print(data)};`,
      `wire [${count}*${size}-1:0] ${masked};`,
      `genvar ${lane};`,
      `generate for (${lane} = 0; ${lane} < ${count}; ${lane} = ${lane} + 1) begin : ${loop}`,
      `  assign ${masked}${slice} = ${enables}[${lane}] === 1'b1 ? ${padded}${slice} : 1'b0;`,
      "end endgenerate",
    ];
  }

  private binary(logic: Binary): string {
    const { operator, left, right } = logic;
    if (/^[<>]=?$/.test(operator)) this.waivers.add("UNSIGNED").add("CMPCONST");
    // Beside an unsigned name, a bare number means the same as a sized one.
    const isBare =
      COMPARISONS.has(operator) &&
      isName(left) &&
      right.kind === "constant" &&
      !right.unknown &&
      right.value < 2n ** 31n;
    if (isBare) return `${this.print(left)} ${operator} ${right.value}`;
    const [unknown, other] = hasUnknowns(left) ? [left, right] : [right, left];
    if ((operator !== "===" && operator !== "!==") || !hasUnknowns(unknown) || hasUnknowns(other)) {
      return this.terms(logic).join(` ${operator} `);
    }
    const name = this.name(`:NUMBER_${printConstant(unknown).split("'b")[1]}`);
    this.unknowns.set(name, unknown);
    const [fourState, text] = [this.name(FOUR_STATE), `${this.operand(other)} ${operator} ${name}`];
    return operator === "===" ? `(${fourState} && ${text})` : `(!${fourState} || ${text})`;
  }

  /** The operands of a chain of one logical operator, or the two of any other. */
  private terms({ operator, left, right }: Binary): string[] {
    return [left, right].flatMap((operand) => {
      const chains =
        operand.kind === "binary" && operand.operator === operator && (operator === "&&" || operator === "||");
      if (chains) return this.terms(operand);
      return needsBrackets(operand, operator) ? `(${this.print(operand)})` : this.print(operand);
    });
  }
}
