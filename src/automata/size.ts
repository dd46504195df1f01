// Spells out every width by Verilog's rules, once the shapes of the signals are known. What the shapes settle is
// settled here too: the names of enums, and branches that a constant rules out.

import { cached, InputError, nearestNames } from "../base/index.js";
import type { Binary, BinaryOperator, Constant, Index, Select, SignalName } from "../diagram/index.js";
import { formatPlace, LIMITS } from "../diagram/index.js";
import { binary, constant, mapAutomaton, mapOperands, ONE_BIT_OPERATORS, smallest, TRUE } from "./logic.js";
import type { Automaton, Block, Lanes, Logic, Reference, Shape, SizedAutomaton, SizedLogic } from "./model.js";

export function shapeWidth({ left, right }: Shape): number {
  return Math.abs(left - right) + 1;
}

/** How to work with widths, which may be symbols of type `W` as well as numbers. */
export interface WidthArithmetic<W> {
  of(name: SignalName | Reference): W | number;
  wider(a: W | number, b: W | number): W | number;
  sum(widths: readonly (W | number)[]): W | number;
}

/** The width that Verilog gives an expression on its own. */
export function selfWidth<W>(logic: Logic, widths: WidthArithmetic<W>): W | number {
  const of = (operand: Logic): W | number => selfWidth(operand, widths);
  switch (logic.kind) {
    case "constant":
      return logic.width;
    case "signal":
    case "reference":
      return widths.of(logic);
    case "unary":
      return logic.operator === "~" || logic.operator === "-" ? of(logic.operand) : 1;
    case "binary":
      if (ONE_BIT_OPERATORS.has(logic.operator)) return 1;
      return logic.operator === "<<" || logic.operator === ">>"
        ? of(logic.left)
        : widths.wider(of(logic.left), of(logic.right));
    case "choice":
      return widths.wider(of(logic.whenTrue), of(logic.whenFalse));
    case "concat":
      return widths.sum(logic.parts.map(of));
    case "select":
      return shapeWidth(logic);
    case "lanes":
      return of(logic.data);
    case "width":
    case "countones":
      return 32;
    case "index":
    case "reached":
      return 1;
  }
}

function unknownBits(width: number): SizedLogic {
  const ones = (1n << BigInt(width)) - 1n;
  return { kind: "constant", width, value: ones, unknown: ones };
}

function join(parts: readonly SizedLogic[]): SizedLogic {
  const present = parts.filter((part) => part.width > 0);
  return present.length === 1
    ? present[0]
    : { kind: "concat", parts: present, width: present.reduce((sum, part) => sum + part.width, 0) };
}

function slice(operand: SizedLogic, offset: number, width: number): SizedLogic {
  return width === operand.width ? operand : { kind: "slice", operand, offset, width };
}

function extend(logic: SizedLogic, width: number): SizedLogic {
  if (logic.width === width) return logic;
  return logic.kind === "constant" ? { ...logic, width } : join([constant(width - logic.width, 0), logic]);
}

function isOne(bit: SizedLogic): SizedLogic {
  return { kind: "binary", operator: "===", left: bit, right: TRUE, width: 1 };
}

/** A balanced sum, in no more bits than it needs. */
function countOnes(bits: readonly SizedLogic[]): SizedLogic {
  if (bits.length === 1) return bits[0];
  const [half, { width }] = [bits.length >> 1, smallest(bits.length)];
  const [left, right] = [bits.slice(0, half), bits.slice(half)].map((some) => extend(countOnes(some), width));
  return { kind: "binary", operator: "+", left, right, width };
}

const EQUALITIES: ReadonlySet<string> = new Set(["==", "!=", "===", "!=="]);

const RELATIONS: Partial<Record<BinaryOperator, (a: bigint, b: bigint) => boolean>> = {
  "==": (a, b) => a === b,
  "===": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "!==": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** Sizes logic on demand. A name that the automaton lacks is asked of `outer`. */
export class Sizer {
  private readonly definitions = new Map<string, Logic>();
  private readonly wires: ReadonlyMap<string, Logic>;
  private readonly settled = new Map<Logic, bigint | undefined>();
  private readonly sources = new Map<string, string | undefined>();
  private readonly widths = new Map<string, number>();
  private readonly arithmetic: WidthArithmetic<number> = {
    of: (named) => (named.kind === "signal" ? shapeWidth(this.shape(named)) : this.namedWidth(named.name)),
    wider: Math.max,
    sum: (widths) => widths.reduce((total, width) => total + width, 0),
  };

  constructor(
    private readonly automaton: Pick<Automaton, "diagram" | "shared" | "learned"> & {
      readonly transaction: Block<Logic>;
    },
    private readonly shapes: ReadonlyMap<string, Shape>,
    private readonly outer?: Sizer,
  ) {
    const { shared, transaction, learned } = automaton;
    for (const { name, value } of [...shared.wires, ...transaction.wires]) this.definitions.set(name, value);
    for (const { name, like } of [...shared.registers, ...transaction.registers, ...learned])
      this.definitions.set(name, like);
    this.wires = new Map(shared.wires.map(({ name, value }) => [name, value]));
    for (const { like, delay } of shared.registers) {
      if (!delay || delay * this.width(like) <= LIMITS.pastBits) continue;
      this.refuse(
        `past keeps ${delay} values of ${this.width(like)} bits, and the limit is ${LIMITS.pastBits} bits in all; look back less far, or at fewer bits`,
      );
    }
  }

  width(logic: Logic): number {
    const width = selfWidth(logic, this.arithmetic);
    return width <= LIMITS.width
      ? width
      : this.refuse(`a value of ${width} bits is wider than the limit of ${LIMITS.width}`);
  }

  /** `logic` evaluated in a context of `width` bits, which is at least its own. */
  size(logic: Logic, width = this.width(logic)): SizedLogic {
    switch (logic.kind) {
      case "constant":
        return { ...logic, width };
      case "signal":
      case "reference":
      case "reached":
        return extend({ ...logic, width: this.width(logic) }, width);
      case "width":
        return constant(width, this.width(logic.operand));
      case "unary":
        if (logic.operator === "~" || logic.operator === "-")
          return { ...logic, operand: this.size(logic.operand, width), width };
        if (logic.operator === "!") return extend({ ...logic, operand: this.truth(logic.operand), width: 1 }, width);
        return extend({ ...logic, operand: this.size(logic.operand), width: 1 }, width);
      case "binary": {
        const { operator, left, right } = this.resolveEnum(logic);
        if (operator === "&&" || operator === "||") {
          const settled = this.settledValue(logic);
          if (settled !== undefined) return constant(width, settled);
          return extend({ ...logic, left: this.truth(left), right: this.truth(right), width: 1 }, width);
        }
        if (operator === "<<" || operator === ">>")
          return { ...logic, left: this.size(left, width), right: this.size(right), width };
        if (operator === "*" && width > LIMITS.productWidth) {
          this.refuse(`a product of ${width} bits is wider than the limit of ${LIMITS.productWidth}`);
        }
        const compares = ONE_BIT_OPERATORS.has(operator);
        const inner = compares ? Math.max(this.width(left), this.width(right)) : width;
        return extend(
          { ...logic, left: this.size(left, inner), right: this.size(right, inner), width: compares ? 1 : width },
          width,
        );
      }
      case "choice": {
        const settled = this.settledValue(logic.condition);
        if (settled !== undefined) return this.size(settled ? logic.whenTrue : logic.whenFalse, width);
        const [whenTrue, whenFalse] = [this.size(logic.whenTrue, width), this.size(logic.whenFalse, width)];
        return { kind: "choice", condition: this.truth(logic.condition), whenTrue, whenFalse, width };
      }
      case "concat":
        return extend(join(logic.parts.map((part) => this.size(part))), width);
      case "select":
        return extend(this.select(logic), width);
      case "index":
        return extend(this.index(logic), width);
      case "lanes":
        return extend(this.lanes(logic), width);
      case "countones": {
        const operand = this.size(logic.operand);
        return extend(
          countOnes(Array.from({ length: operand.width }, (_, bit) => isOne(slice(operand, bit, 1)))),
          width,
        );
      }
    }
  }

  assigned(logic: Logic, like: Logic): SizedLogic {
    const width = this.width(like);
    return slice(this.size(logic, Math.max(width, this.width(logic))), 0, width);
  }

  /** A comparison of a signal with a string, as one with the value of that name if the signal is an enum. */
  resolveEnum(logic: Binary<Logic>): Binary<Logic> {
    if (!EQUALITIES.has(logic.operator)) return logic;
    for (const [side, other] of [
      ["right", "left"],
      ["left", "right"],
    ] as const) {
      const literal = this.stringOf(logic[side]);
      const name = literal && this.signalBehind(logic[other]);
      const shape = name ? this.shapes.get(name) : undefined;
      if (!literal || !name || !shape) continue;
      if (shape.enumeration)
        return {
          ...logic,
          [side]: constant(shapeWidth(shape), this.enumValue(name, shape.enumeration, literal.text ?? "")),
        };
      if (!shape.isText) continue;
      // Letters differ from their capitals in one bit.
      const caseBits = Buffer.from(literal.text ?? "").reduce(
        (bits, byte) => (bits << 8n) | (/[a-z]/i.test(String.fromCharCode(byte)) ? 0x20n : 0n),
        0n,
      );
      const [value, mask] = [literal.value | caseBits, caseBits].map((bits) => constant(literal.width, bits));
      return { ...logic, [side]: value, [other]: binary("|", logic[other], mask) };
    }
    return logic;
  }

  /** The signal whose values some logic passes on, through lets, history and variables. */
  private signalBehind(logic: Logic): string | undefined {
    if (logic.kind === "signal") return logic.name;
    if (logic.kind === "choice") return this.signalBehind(logic.whenTrue) ?? this.signalBehind(logic.whenFalse);
    if (logic.kind === "binary" && logic.operator === "|") return this.signalBehind(logic.left);
    if (logic.kind !== "reference") return undefined;
    const definition = this.definitions.get(logic.name);
    return definition
      ? cached(this.sources, logic.name, () => this.signalBehind(definition))
      : this.outer?.signalBehind(logic);
  }

  private stringOf(logic: Logic): Constant | undefined {
    if (logic.kind === "constant") return logic.text === undefined ? undefined : logic;
    if (logic.kind !== "reference") return undefined;
    const wire = this.wires.get(logic.name);
    return wire ? this.stringOf(wire) : this.outer?.stringOf(logic);
  }

  private enumValue(signal: string, values: ReadonlyMap<string, bigint>, text: string): bigint {
    const value = values.get(text) ?? [...values].find(([name]) => name.toLowerCase() === text.toLowerCase())?.[1];
    if (value !== undefined) return value;
    const names = nearestNames(text, values.keys(), 8).join(", ");
    return this.refuse(
      `the enum ${signal} has no value "${text}"; the nearest are ${names}`,
      this.automaton.diagram.signals.get(signal),
    );
  }

  /** The value of logic that constants alone decide, where that is easy to see. Branches that it rules out are dropped. */
  private settledValue(logic: Logic): bigint | undefined {
    if (logic.kind === "constant") return logic.unknown === 0n ? logic.value : undefined;
    if (logic.kind === "width") return BigInt(this.width(logic.operand));
    if (logic.kind === "reference") {
      const wire = this.wires.get(logic.name);
      return wire
        ? cached(this.settled, wire, () => this.settledValue(wire))
        : this.definitions.has(logic.name)
          ? undefined
          : this.outer?.settledValue(logic);
    }
    if (logic.kind === "unary" && (logic.operator === "!" || logic.operator === "|")) {
      const operand = this.settledValue(logic.operand);
      return operand === undefined ? undefined : BigInt((operand === 0n) === (logic.operator === "!"));
    }
    if (logic.kind !== "binary" || !ONE_BIT_OPERATORS.has(logic.operator)) return undefined;
    if (this.settled.has(logic)) return this.settled.get(logic);
    const [a, b] = [this.settledValue(logic.left), this.settledValue(logic.right)];
    const relation = RELATIONS[logic.operator];
    const decisive = logic.operator === "||";
    const decides = (value?: bigint): boolean => !relation && value !== undefined && (value !== 0n) === decisive;
    const rest = a === undefined || b === undefined ? undefined : BigInt(relation ? relation(a, b) : !decisive);
    const value = decides(a) || decides(b) ? BigInt(decisive) : rest;
    this.settled.set(logic, value);
    return value;
  }

  private refuse(message: string, place = this.automaton.diagram.place): never {
    throw new InputError(`${formatPlace(place)}: in diagram ${this.automaton.diagram.name}, ${message}`);
  }

  private namedWidth(name: string): number {
    const definition = this.definitions.get(name);
    if (!definition && this.outer) return this.outer.namedWidth(name);
    if (!definition) throw new Error(`nothing in the automaton is named ${name}`);
    const width = this.widths.get(name) ?? this.width(definition);
    this.widths.set(name, width);
    return width;
  }

  private shape(logic: Logic): Shape {
    if (logic.kind !== "signal") return { left: this.width(logic) - 1, right: 0 };
    return this.shapes.get(logic.name) ?? { left: 0, right: 0 };
  }

  private truth(logic: Logic): SizedLogic {
    const operand = this.size(logic);
    return operand.width === 1 ? operand : { kind: "unary", operator: "|", operand, width: 1 };
  }

  /** Bits outside the declared range read as x. */
  private select(logic: Select<Logic>): SizedLogic {
    const { left, right } = this.shape(logic.operand);
    const offsetOf = (bit: number): number => (left >= right ? bit - right : right - bit);
    const [high, low] = [offsetOf(logic.left), offsetOf(logic.right)];
    const operand = this.size(logic.operand);
    if (high < low) {
      const name = logic.operand.kind === "signal" ? logic.operand.name : "a value";
      const message = `[${logic.left}:${logic.right}] runs against the range [${left}:${right}] of ${name}; swap its ends`;
      this.refuse(message, this.automaton.diagram.signals.get(name));
    }
    const [from, to] = [Math.max(low, 0), Math.min(high, operand.width - 1)];
    if (from > to) return unknownBits(high - low + 1);
    return join([unknownBits(high - to), slice(operand, from, to - from + 1), unknownBits(from - low)]);
  }

  private lanes(logic: Lanes): SizedLogic {
    const [data, strobes] = [this.size(logic.data), this.size(logic.strobes)];
    const size = Math.ceil(data.width / strobes.width);
    const lanes = Array.from({ length: Math.ceil(data.width / size) }, (_, lane): SizedLogic => {
      const width = Math.min(size, data.width - lane * size);
      return {
        kind: "choice",
        condition: isOne(slice(strobes, lane, 1)),
        whenTrue: slice(data, lane * size, width),
        whenFalse: constant(width, 0),
        width,
      };
    });
    return join(lanes.reverse());
  }

  private index({ operand, index }: Index<Logic>): SizedLogic {
    const { left, right } = this.shape(operand);
    // The spare bits make an index below the range wrap round to one far above it.
    const width = Math.max(this.width(index), 32) + 2;
    const [own, base]: Logic[] = [
      { kind: "concat", parts: [index] },
      constant(width, BigInt.asUintN(width, BigInt(right))),
    ];
    const offset = left >= right ? (right === 0 ? own : binary("-", own, base)) : binary("-", base, own);
    const shifted = slice(this.size(binary(">>", operand, offset)), 0, 1);
    const condition = this.size(binary("<", offset, constant(32, this.width(operand))));
    return { kind: "choice", condition, whenTrue: shifted, whenFalse: unknownBits(1), width: 1 };
  }
}

/** Spells out every width, given the range of each input. An input with none is one bit. */
export function sizeAutomaton(automaton: Automaton, shapes: ReadonlyMap<string, Shape>): SizedAutomaton {
  const sizer = new Sizer(automaton, shapes);
  return mapAutomaton(automaton, (logic, target) => (target ? sizer.assigned(logic, target.like) : sizer.size(logic)));
}

/** For a back end that does not size its logic: puts each enum's value in the place of its name. */
export function resolveEnums(automaton: Automaton, shapes: ReadonlyMap<string, Shape>): Automaton {
  if (![...shapes.values()].some(({ enumeration, isText }) => enumeration || isText)) return automaton;
  const sizer = new Sizer(automaton, shapes);
  const resolve = (logic: Logic): Logic =>
    mapOperands(logic.kind === "binary" ? sizer.resolveEnum(logic) : logic, resolve);
  return mapAutomaton(automaton, resolve);
}
