// Prints logic as Verilog expressions that mean the same at any value of the monitor's width parameters.
import { type CountOnes, type Logic, type Register, selfWidth, TRUE } from "../automata/index.js";
import { cached } from "../base/index.js";
import type { BinaryOperator, Constant } from "../diagram/index.js";
import type { CompiledMonitor } from "./compile.js";
import { indent, initialZeros, type Lines, paragraphs, statement, type Waiver } from "./verilog.js";

/** A number of bits, or the name of the parameter that holds it. */
type Width = number | string;

/** The widths that one module needs, by Verilog's rules, in terms of the parameters of its inputs. */
class Widths {
  /** The signals whose parameters have been read. */
  readonly signals = new Set<string>();
  /** The parameter for each formula, each after those that it reads. */
  private readonly formulas = new Map<string, string>();
  private readonly known = new Map<string, Width>();

  constructor(private readonly monitor: CompiledMonitor) {}

  /** `NAME = formula` for each width that follows from others. */
  derived(): string[] {
    return [...this.formulas].map(([formula, name]) => `${name} = ${formula}`);
  }

  named(name: string): Width {
    const { logic, slotsParameter } = this.monitor;
    if (slotsParameter && logic.vectors.has(name)) return slotsParameter;
    const width = this.known.get(name) ?? this.of(this.monitor.likeOf(name), name);
    this.known.set(name, width);
    return width;
  }

  /** `owner` lends its name to any new parameter. */
  of(logic: Logic, owner = "value"): Width {
    return selfWidth<string>(logic, {
      of: ({ kind, name }) => (kind === "signal" ? this.input(name) : this.named(name)),
      wider: (a, b) => this.wider(a, b, owner),
      sum: (widths) => this.sum(widths, owner),
    });
  }

  private input(name: string): Width {
    this.signals.add(name);
    return this.monitor.ports.input(name).parameter;
  }

  private wider(a: Width, b: Width, owner: string): Width {
    if (typeof a === "number" && typeof b === "number") return Math.max(a, b);
    if (a === b || b === 1) return a;
    if (a === 1) return b;
    const [first, second] = [a, b].sort();
    return this.parameter(`${first} > ${second} ? ${first} : ${second}`, owner);
  }

  private sum(widths: readonly Width[], owner: string): Width {
    const counts = new Map<string, number>();
    let fixed = 0;
    for (const width of widths) {
      if (typeof width === "number") fixed += width;
      else counts.set(width, (counts.get(width) ?? 0) + 1);
    }
    if (counts.size === 0 || widths.length === 1) return fixed || widths[0];
    const terms = [...counts].map(([width, count]) => (count > 1 ? `${count} * ${width}` : width));
    return this.parameter([...terms, ...(fixed > 0 ? [fixed] : [])].join(" + "), owner);
  }

  private parameter(formula: string, owner: string): string {
    const name = this.formulas.get(formula) ?? this.monitor.names.fresh(`${owner}_BITS`);
    this.formulas.set(formula, name);
    return name;
  }
}

const COMPARISONS: ReadonlySet<string> = new Set("== != === !== < <= > >=".split(" "));

/** No value is this wide, and Verilator 5.006 refuses a shift by a constant that needs more than 32 bits. */
const FARTHEST_SHIFT = 2n ** 30n;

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

/** Widths are parameters, so what acts on each bit or lane is a function with a loop. `local` names its variables. */
type FunctionWriter = (name: string, widths: readonly Width[], local: (role: string) => string) => Lines;

/** The last lane may be short, so the loop is over the data padded to whole lanes. */
const lanesFunction: FunctionWriter = (name, [bits, count], local) => {
  const [data, strobes, padded, lane] = ["data", "strobes", "padded", "index"].map(local);
  const size = local(`${name}_SIZE`);
  return [
    `localparam ${size} = (${bits} + ${count} - 1) / ${count};`,
    `function [${bits}-1:0] ${name}(input [${bits}-1:0] ${data}, input [${count}-1:0] ${strobes});`,
    ...indent([
      `reg [${count}*${size}-1:0] ${padded};`,
      `integer ${lane};`,
      "begin",
      `  ${padded} = ${data};`,
      `  for (${lane} = 0; ${lane} < ${count}; ${lane} = ${lane} + 1)`,
      `    if (${strobes}[${lane}] !== 1'b1) ${padded}[${lane}*${size} +: ${size}] = 0;`,
      `  ${name} = ${padded};`,
      "end",
    ]),
    "endfunction",
  ];
};

const countOnesFunction: FunctionWriter = (name, [bits], local) => {
  const [value, bit] = ["value", "index"].map(local);
  return [
    `function [31:0] ${name}(input [${bits}-1:0] ${value});`,
    ...indent([
      `integer ${bit};`,
      "begin",
      `  ${name} = 0;`,
      `  for (${bit} = 0; ${bit} < ${bits}; ${bit} = ${bit} + 1) ${name} = ${name} + (${value}[${bit}] === 1'b1);`,
      "end",
    ]),
    "endfunction",
  ];
};

/** Prints the logic of one module, and keeps track of what the module must declare for it. */
export class Printer {
  readonly widths: Widths;
  readonly waivers = new Set<Waiver>();
  /** Text to print in place of some names. */
  readonly aliases = new Map<string, string>();
  /** The numbers with x or z that something is compared with, by the names of their parameters. */
  private readonly unknowns = new Map<string, Constant>();
  /** The functions that have been called, by their kind and the widths of their arguments. */
  private readonly functions = new Map<string, { name: string; lines: Lines }>();

  constructor(readonly monitor: CompiledMonitor) {
    this.widths = new Widths(monitor);
  }

  name(key: string): string {
    return this.aliases.get(key) ?? this.monitor.names.of(key);
  }

  /** Ends with a space, unless it is empty. */
  range(key: string): string {
    const width = this.widths.named(key);
    if (typeof width === "string") return `[${width}-1:0] `;
    return width > 1 || this.monitor.selected.has(key) ? `[${width - 1}:0] ` : "";
  }

  wire(key: string, value: Logic): string {
    const head = `wire ${this.range(key)}${this.name(key)} =`;
    if (value.kind !== "binary" || (value.operator !== "||" && value.operator !== "&&"))
      return `${head} ${this.print(value)};`;
    return statement(head, this.terms(value), value.operator);
  }

  /** Verilator warns of a value in the declaration of a register, so that is given apart. */
  registers(registers: readonly Register<Logic>[]): Lines {
    return [
      ...registers.map(({ name }) => `reg ${this.range(name)}${this.name(name)};`),
      ...initialZeros(registers.map(({ name }) => this.name(name))),
    ];
  }

  update({ name, next, enable = TRUE }: Register<Logic>): string {
    return `${enable === TRUE ? "" : `if (${this.print(enable)}) `}${this.name(name)} <= ${this.print(next)};`;
  }

  /** Declarations that the logic printed so far relies on. */
  preamble(): Lines {
    return paragraphs(this.unknownNumbers(), ...[...this.functions.values()].map(({ lines }) => lines));
  }

  private unknownNumbers(): Lines {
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

  print(logic: Logic | CountOnes): string {
    switch (logic.kind) {
      case "constant":
        return printConstant(logic);
      case "signal":
        return this.monitor.ports.input(logic.name).port;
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
        return this.call("strobed_lanes", [logic.data, logic.strobes], lanesFunction);
      case "countones":
        return this.call("ones_in", [logic.operand], countOnesFunction);
      case "reached":
        throw new Error("a timer must be made a counter before it is printed");
    }
  }

  private call(kind: string, operands: readonly Logic[], write: FunctionWriter): string {
    const widths = operands.map((operand) => this.widths.of(operand, kind));
    const { name } = cached(this.functions, [kind, ...widths].join(" "), () => {
      const name = this.monitor.names.fresh(kind);
      return { name, lines: write(name, widths, (local) => this.name(`:${kind}_${local}`)) };
    });
    return `${name}(${operands.map((operand) => this.print(operand)).join(", ")})`;
  }

  private binary(logic: Binary): string {
    const { operator, left, right } = logic;
    if (/^[<>]=?$/.test(operator)) this.waivers.add("UNSIGNED").add("CMPCONST");
    if (
      (operator === "<<" || operator === ">>") &&
      right.kind === "constant" &&
      !right.unknown &&
      right.value >= FARTHEST_SHIFT
    ) {
      return `${this.operand(left)} ${operator} ${FARTHEST_SHIFT}`;
    }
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
