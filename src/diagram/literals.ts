import { parseDecimal, TIME_UNITS } from "../base/index.js";
import { LIMITS } from "./limits.js";
import type { Constant, Place } from "./model.js";
import { refuse } from "./problems.js";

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

export function unquote(written: string): string {
  return written.slice(1, -1).replace(/\\(.)/g, "$1");
}

/** Packs a string as Verilog does: eight bits a character, the last one lowest. */
export function readString(written: string, place: Place): Constant {
  const bytes = Buffer.from(unquote(written));
  if (bytes.length * 8 > LIMITS.width) refuse(place, `a string has at most ${LIMITS.width / 8} bytes`, "shorten it");
  const value = BigInt(`0x0${bytes.toString("hex")}`);
  return { kind: "constant", width: Math.max(1, bytes.length) * 8, value, unknown: 0n };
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
