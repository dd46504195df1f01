// What is known before any dump is read: numbers, times, strings, params, and arithmetic on them.

import { parseDecimal, TIME_UNITS } from "../base/index.js";
import { parseTerm } from "./grammar.js";
import type { Constant, Place } from "./model.js";
import { LIMITS } from "./model.js";
import type { Span } from "./problems.js";
import { refuse, SourceText } from "./problems.js";
import type { Definition, Term } from "./syntax.js";
import { plainName, unquote } from "./syntax.js";

/** A value that is known before any dump is read. */
export type Quantity =
  | { readonly kind: "whole"; readonly value: bigint; readonly literal?: Constant }
  | { readonly kind: "fraction"; readonly value: bigint; readonly denominator: bigint }
  /** In femtoseconds. */
  | { readonly kind: "time"; readonly value: bigint };

const UNSIZED_WIDTH = 32;
const BITS_PER_DIGIT: Record<string, number> = { b: 1, o: 3, h: 4 };
const NUMBER_FORMS = "numbers look like `42`, `0x2a` or `8'h2a`, and times like `1.5ns`";

export function bitLength(value: bigint): number {
  return value === 0n ? 0 : value.toString(2).length;
}

export function unsizedConstant(value: bigint): Constant {
  return { kind: "constant", width: Math.max(UNSIZED_WIDTH, bitLength(value)), value, unknown: 0n };
}

function basedDigits(base: string, digits: string): string | undefined {
  if (base === "d") return /^\d+$/.test(digits) ? BigInt(digits).toString(2) : /^[xz]$/.exec(digits)?.[0];
  const size = BITS_PER_DIGIT[base];
  let bits = "";
  for (const digit of digits) {
    const value = Number.parseInt(digit, 2 ** size);
    if (digit !== "x" && digit !== "z" && Number.isNaN(value)) return undefined;
    bits += Number.isNaN(value) ? digit.repeat(size) : value.toString(2).padStart(size, "0");
  }
  return bits || undefined;
}

function basedLiteral(text: string, place: Place): Constant {
  const [, size, base, digits] = /^(\d*)'([bodh])(.*)$/.exec(text) ?? [];
  const written = base && basedDigits(base, digits.replaceAll("?", "z"));
  if (!written) refuse(place, "this is not an unsigned number", NUMBER_FORMS);
  const width = size ? Number(size) : Math.max(UNSIZED_WIDTH, written.length);
  if (width < 1 || width > LIMITS.width) refuse(place, `a number has 1 to ${LIMITS.width} bits`, "correct its size");
  if (written.slice(0, -width).includes("1"))
    refuse(place, `this does not fit in ${width} bits`, "give it a larger size");
  const bits = written.slice(-width).padStart(width, /^[xz]/.exec(written)?.[0] ?? "0");
  const plane = (ones: RegExp): bigint => BigInt(`0b${bits.replace(/./g, (bit) => (ones.test(bit) ? "1" : "0"))}`);
  return { kind: "constant", width, value: plane(/[1x]/), unknown: plane(/[xz]/) };
}

export function readNumber(written: string, place: Place): Quantity {
  const text = written
    .toLowerCase()
    .replaceAll("_", "")
    .replace(/[\u00b5\u03bc]/, "u");
  const tooWide = (): never => refuse(place, `a number has at most ${LIMITS.width} bits`, "shorten it");
  if (text.length > LIMITS.width + 16) tooWide();
  if (text.includes("'")) {
    const literal = basedLiteral(text, place);
    return { kind: "whole", value: literal.value, literal };
  }
  if (/^(\d+|0x[\da-f]+|0b[01]+)$/.test(text)) {
    return bitLength(BigInt(text)) > LIMITS.width ? tooWide() : { kind: "whole", value: BigInt(text) };
  }
  const [, digits, unitName] = /^(\d+(?:\.\d+)?)([munpf]?s)?$/.exec(text) ?? [];
  if (!digits) refuse(place, `\`${written.slice(0, 40)}\` is not a number or a time`, NUMBER_FORMS);
  const [value, denominator] = parseDecimal(digits);
  const unit = TIME_UNITS.get(unitName);
  if (unit === undefined) return { kind: "fraction", value, denominator };
  if ((value * unit) % denominator !== 0n) refuse(place, "this time is finer than 1 fs", "round it");
  return { kind: "time", value: (value * unit) / denominator };
}

/** Packs a string as Verilog does: eight bits a character, the last one lowest. */
export function readString(written: string, place: Place): Constant {
  const bytes = Buffer.from(unquote(written));
  if (bytes.length * 8 > LIMITS.width) refuse(place, `a string has at most ${LIMITS.width / 8} bytes`, "shorten it");
  const value = BigInt(`0x0${bytes.toString("hex")}`);
  return { kind: "constant", width: Math.max(1, bytes.length) * 8, value, unknown: 0n, text: unquote(written) };
}

const denominatorOf = (quantity: Quantity): bigint => (quantity.kind === "fraction" ? quantity.denominator : 1n);

/** Exact arithmetic, rounded down to a whole number or a whole femtosecond unless a fraction is among plain numbers. */
export function calculate(operator: string, left: Quantity, right: Quantity, place: Place): Quantity | undefined {
  const [a, b, over, under] = [left.value, right.value, denominatorOf(left), denominatorOf(right)];
  const [leftTime, rightTime] = [Number(left.kind === "time"), Number(right.kind === "time")];
  const result = (value: bigint, denominator: bigint, timePower: number): Quantity => {
    if (denominator === 0n) refuse(place, "this divides by zero", "correct the divisor");
    if (timePower !== 0 && timePower !== 1) refuse(place, "this is neither a number nor a time", "check its units");
    if (bitLength(value) + bitLength(denominator) > LIMITS.width) refuse(place, "this number is too large", "lower it");
    if (timePower === 1) return { kind: "time", value: value / denominator };
    const exact = over !== 1n || under !== 1n;
    return exact ? { kind: "fraction", value, denominator } : { kind: "whole", value: value / denominator };
  };
  const sharedPower = (): number => {
    if (leftTime !== rightTime) refuse(place, "this mixes a time with a plain number", "give both a unit, as in `5ns`");
    return leftTime;
  };
  const wholes = left.kind === "whole" && right.kind === "whole";
  switch (operator) {
    case "+":
      return result(a * under + b * over, over * under, sharedPower());
    case "-":
      return result(a * under - b * over, over * under, sharedPower());
    case "*":
      return result(a * b, over * under, leftTime + rightTime);
    case "/":
      return result(a * under, over * b, leftTime - rightTime);
    case "%":
      return wholes ? result(b === 0n ? a : a % b, b === 0n ? 0n : 1n, 0) : undefined;
    case "<<":
      return wholes && b >= 0n && b <= LIMITS.width ? result(a << b, 1n, 0) : undefined;
    case ">>":
      return wholes && b >= 0n ? result(a >> b, 1n, 0) : undefined;
    default:
      return undefined;
  }
}

/** Thrown on meeting a param that is `off`; the diagram is then left out. */
export class ParamOff {
  constructor(readonly param: string) {}
}

export type Params = Readonly<Record<string, string>>;

export interface Counter {
  readonly name: string;
  readonly value: number;
}

/** Works out what is known before any dump is read: params, bounds, levels and indices. */
export class Constants {
  private readonly values = new Map<Term, Quantity | undefined>();
  private entered = new Set<string>();
  private depth = 0;

  constructor(
    readonly source: SourceText,
    readonly definitions: ReadonlyMap<string, Definition>,
    private readonly params: Params,
    /** In a diagram that a `for` makes, its name and value. It hides any definition of that name. */
    private readonly counter?: Counter,
  ) {}

  place(span: Span): Place {
    return this.source.place(span);
  }

  /** The text of a span, with the number that it now stands for in place of a `for`'s name. */
  written(span: Span): string {
    const text = this.source.written(span);
    const { counter } = this;
    if (!counter) return text;
    return text.replace(/"(?:\\.|[^"\\])*"|\\\S+|[\w$.']+/g, (word) =>
      word === counter.name ? `${counter.value}` : word,
    );
  }

  /** Guards a walk over terms against running out of stack. */
  descend<T>(term: Term, work: () => T): T {
    try {
      if (++this.depth <= LIMITS.depth) return work();
      return refuse(this.place(term), `more than ${LIMITS.depth} operators deep`, "group its terms with brackets");
    } finally {
      this.depth--;
    }
  }

  /** Guards a walk into a definition against going round in circles. */
  enter<T>(definition: Definition, work: () => T): T {
    const name = definition.name.text;
    if (this.entered.has(name)) {
      refuse(this.place(definition.name), `\`${name}\` is defined by itself`, "rename it, or keep state with `reg`");
    }
    this.entered.add(name);
    try {
      return work();
    } finally {
      this.entered.delete(name);
    }
  }

  /** Walks a register's next value, which may lead back to the lets that read the register. */
  apart<T>(work: () => T): T {
    const outer = this.entered;
    this.entered = new Set();
    try {
      return work();
    } finally {
      this.entered = outer;
    }
  }

  /** Whether a name is a param or a `for`'s. */
  isConstant(name: string): boolean {
    return name === this.counter?.name || this.definitions.get(name)?.kind === "param";
  }

  /** The term's value, if it is a constant. */
  find(term: Term): Quantity | undefined {
    if (!this.values.has(term))
      this.values.set(
        term,
        this.descend(term, () => this.evaluate(term)),
      );
    return this.values.get(term);
  }

  quantity(term: Term, role: string): Quantity {
    const quantity = this.find(term);
    if (quantity?.kind === "whole" && quantity.literal?.unknown) {
      refuse(this.place(term), `${role} cannot hold x or z`, "use a plain number");
    }
    if (quantity) return quantity;
    const written = this.source.written(term).slice(0, 60);
    const cure = term.kind === "name" ? `declare it, as in \`param ${written} = 8\`` : "use numbers and params only";
    return refuse(this.place(term), `${role} must be a constant, and \`${written}\` is not one`, cure);
  }

  integer(term: Term, role: string, least: number, most: number): number {
    const quantity = this.quantity(term, role);
    if (quantity.kind === "whole" && quantity.value >= least && quantity.value <= most) return Number(quantity.value);
    return refuse(this.place(term), `${role} must be a whole number from ${least} to ${most}`, "correct it");
  }

  /** The term as bits, to compare signals with. */
  bits(term: Term, role: string): Constant {
    const quantity = this.find(term) ?? this.quantity(term, role);
    if (quantity.kind === "whole" && quantity.value >= 0n) return quantity.literal ?? unsizedConstant(quantity.value);
    return refuse(this.place(term), `${role} must be a whole number from 0 up`, "times and fractions belong in bounds");
  }

  private evaluate(term: Term): Quantity | undefined {
    switch (term.kind) {
      case "number":
        return readNumber(term.text, this.place(term));
      case "string": {
        const literal = readString(term.text, this.place(term));
        return { kind: "whole", value: literal.value, literal };
      }
      case "name": {
        if (term.text === this.counter?.name) return { kind: "whole", value: BigInt(this.counter.value) };
        const definition = this.definitions.get(plainName(term.text));
        if (definition?.kind === "param") return this.enter(definition, () => this.param(definition));
        return definition?.kind === "let" ? this.enter(definition, () => this.find(definition.value)) : undefined;
      }
      case "unary": {
        const operand = term.operator === "-" ? this.known(term.operand) : undefined;
        return operand && calculate("*", operand, { kind: "whole", value: -1n }, this.place(term));
      }
      case "binary": {
        const left = this.known(term.left);
        const right = left && this.known(term.right);
        return left && right && calculate(term.operator, left, right, this.place(term));
      }
      default:
        return undefined;
    }
  }

  private known(term: Term): Quantity | undefined {
    const quantity = this.find(term);
    return quantity?.kind === "whole" && quantity.literal?.unknown ? undefined : quantity;
  }

  private param({ name, value }: Definition): Quantity {
    const isOff = (term: Term): boolean => term.kind === "name" && term.text === "off" && !this.definitions.has("off");
    let [constants, term]: [Constants, Term] = [this, value];
    if (Object.hasOwn(this.params, name.text)) {
      const source = new SourceText(`param ${name.text}`, String(this.params[name.text]));
      [constants, term] = [new Constants(source, new Map(), {}), parseTerm(source, "give a number or a time")];
    }
    if (isOff(term)) throw new ParamOff(name.text);
    return (
      constants.find(term) ??
      refuse(constants.place(term), "a param must be a constant", "give a number, a time or `off`")
    );
  }
}

/** A bound, or the like: femtoseconds if `isTime`, and otherwise steps or ticks. */
export function readAmount(term: Term, isTime: boolean, constants: Constants, role = "a bound"): bigint {
  const quantity = constants.quantity(term, role);
  const place = constants.place(term);
  if (quantity.value < 0n)
    refuse(place, `${role} cannot be negative`, role === "a bound" ? "swap the labels instead" : "correct it");
  if (isTime) {
    if (quantity.kind === "time" || quantity.value === 0n) return quantity.value;
    refuse(
      place,
      `${role} needs a unit in an unclocked diagram`,
      "write a time such as `20ns`, or add `clock posedge clk`",
    );
  }
  if (quantity.kind === "time") {
    refuse(
      place,
      "a diagram with `clock` or `tick` counts steps, not time",
      "give a number of steps, or remove the `clock` or `tick`",
    );
  }
  const denominator = denominatorOf(quantity);
  if (quantity.value % denominator !== 0n) refuse(place, "a number of steps must be whole", "round it");
  if (quantity.value / denominator > LIMITS.boundSteps)
    refuse(place, `${role} is at most 2^48 steps`, "lower it, or use `inf` in a bound");
  return quantity.value / denominator;
}
