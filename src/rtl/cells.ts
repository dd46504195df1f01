// The meaning of Yosys's cells that hold no state: operators, multiplexers and `assume` statements.
import { type Aig, choose, FALSE, type Literal, negate, not, resize, TRUE, type Word, words } from "../aig/index.js";
import type { Instance } from "./draft.js";
import { type Cell, digitsOf, flag, numberOf, widthOf } from "./rtlil.js";

interface Operands {
  readonly aig: Aig;
  readonly a: Word;
  readonly b: Word;
  readonly aSigned: boolean;
  readonly bSigned: boolean;
  /** Of the result, which is cut or filled with zeros to fit. */
  readonly width: number;
  /** A new free word of that width, for where Verilog gives x. */
  unknown(): Word;
}

type Operator = (operands: Operands) => Word;

const signOf = (word: Word, signed: boolean): Literal => (signed ? (word.at(-1) ?? FALSE) : FALSE);
const parity = (aig: Aig, word: Word): Literal => word.reduce((sum, literal) => aig.xor(sum, literal), FALSE);

function extended({ a, b, aSigned, bSigned }: Operands, width: number): [Word, Word] {
  return [resize(a, width, aSigned && bSigned), resize(b, width, aSigned && bSigned)];
}

function arithmetic(compute: (aig: Aig, a: Word, b: Word) => Word): Operator {
  return (operands) => compute(operands.aig, ...extended(operands, operands.width));
}

function bitwise(compute: (aig: Aig, a: Literal, b: Literal) => Literal): Operator {
  return arithmetic((aig, a, b) => a.map((literal, bit) => compute(aig, literal, b[bit])));
}

function comparison(compare: (aig: Aig, a: Word, b: Word) => Literal): Operator {
  return (operands) => {
    const pair = extended(operands, Math.max(operands.a.length, operands.b.length));
    // With their sign bits flipped, signed numbers compare as unsigned ones.
    const [a, b] = pair.map((word) =>
      operands.aSigned && operands.bSigned ? word.with(-1, not(signOf(word, true))) : word,
    );
    return [compare(operands.aig, a, b)];
  };
}

function division(part: "quotient" | "remainder"): Operator {
  return (operands) => {
    const { aig, width } = operands;
    const [a, b] = extended(operands, Math.max(operands.a.length, operands.b.length, width));
    const [aSign, bSign] = [a, b].map((word) => signOf(word, operands.aSigned && operands.bSigned));
    const negateIf = (sign: Literal, word: Word): Word => choose(aig, sign, negate(aig, word), word);
    const magnitude = words.divide(aig, negateIf(aSign, a), negateIf(bSign, b))[part];
    const result = negateIf(part === "quotient" ? aig.xor(aSign, bSign) : aSign, magnitude);
    return choose(aig, aig.any(b), resize(result, width), operands.unknown());
  };
}

function power({ aig, a, b, aSigned, bSigned, width, unknown }: Operands): Word {
  const one = words.constantWord(1n, width);
  let result = one;
  let square = resize(a, width, aSigned);
  for (const literal of b) {
    result = words.multiply(aig, result, choose(aig, literal, square, one));
    square = words.multiply(aig, square, square);
  }
  const isUnit = aig.or(words.equal(aig, a, words.constantWord(1n, a.length)), aSigned ? aig.all(a) : FALSE);
  const fraction = choose(aig, aig.any(a), resize([], width), unknown());
  return choose(aig, aig.and(signOf(b, bSigned), not(isUnit)), fraction, result);
}

/** To the right, or to the left by a negative amount. */
function shiftEitherWay({ aig, b, bSigned, width }: Operands, word: Word): Word {
  const right = resize(words.shiftRight(aig, word, b), width);
  if (!bSigned) return right;
  return choose(aig, signOf(b, true), words.shiftLeft(aig, resize(word, width), negate(aig, b)), right);
}

const widened = ({ a, aSigned, width }: Operands): Word => resize(a, Math.max(a.length, width), aSigned);
const shiftLeft: Operator = ({ aig, a, b, aSigned, width }) => words.shiftLeft(aig, resize(a, width, aSigned), b);
const equal = comparison(words.equal);
const unequal = comparison((aig, a, b) => not(words.equal(aig, a, b)));

/** Yosys's cells with operands A and B and a result Y. */
const OPERATORS: Readonly<Record<string, Operator | undefined>> = {
  $pos: widened,
  $not: (operands) => widened(operands).map(not),
  $neg: (operands) => negate(operands.aig, widened(operands)),
  $and: bitwise((aig, a, b) => aig.and(a, b)),
  $or: bitwise((aig, a, b) => aig.or(a, b)),
  $xor: bitwise((aig, a, b) => aig.xor(a, b)),
  $xnor: bitwise((aig, a, b) => not(aig.xor(a, b))),
  $reduce_and: ({ aig, a }) => [aig.all(a)],
  $reduce_or: ({ aig, a }) => [aig.any(a)],
  $reduce_bool: ({ aig, a }) => [aig.any(a)],
  $reduce_xor: ({ aig, a }) => [parity(aig, a)],
  $reduce_xnor: ({ aig, a }) => [not(parity(aig, a))],
  $logic_not: ({ aig, a }) => [not(aig.any(a))],
  $logic_and: ({ aig, a, b }) => [aig.and(aig.any(a), aig.any(b))],
  $logic_or: ({ aig, a, b }) => [aig.or(aig.any(a), aig.any(b))],
  $eq: equal,
  $eqx: equal,
  $ne: unequal,
  $nex: unequal,
  $lt: comparison(words.less),
  $gt: comparison((aig, a, b) => words.less(aig, b, a)),
  $le: comparison((aig, a, b) => not(words.less(aig, b, a))),
  $ge: comparison((aig, a, b) => not(words.less(aig, a, b))),
  $add: arithmetic(words.add),
  $sub: arithmetic(words.subtract),
  $mul: arithmetic(words.multiply),
  $div: division("quotient"),
  $mod: division("remainder"),
  $pow: power,
  $shl: shiftLeft,
  $sshl: shiftLeft,
  $shr: (operands) => words.shiftRight(operands.aig, widened(operands), operands.b),
  $sshr: (operands) =>
    words.shiftRight(operands.aig, widened(operands), operands.b, signOf(operands.a, operands.aSigned)),
  $shift: (operands) => shiftEitherWay(operands, widened(operands)),
  $shiftx: (operands) => {
    const inside = shiftEitherWay(operands, resize([TRUE], operands.a.length, true));
    const outside = operands.unknown();
    return shiftEitherWay(operands, operands.a).map((literal, bit) =>
      operands.aig.mux(inside[bit], literal, outside[bit]),
    );
  },
};

function addOperator(instance: Instance, cell: Cell): boolean {
  const operator = OPERATORS[cell.type];
  if (!operator) return false;
  const { nets } = instance.draft;
  const width = widthOf(cell.ports.get("Y") ?? []);
  const [a, b] = [instance.port(cell, "A"), instance.port(cell, "B")];
  const isUnknown = (literal: Literal): boolean => ["x", "z"].includes(nets.leafOf(literal)?.kind ?? "");
  let result: Word;
  if ((cell.type === "$eqx" || cell.type === "$nex") && a.some(isUnknown) !== b.some(isUnknown)) {
    instance.draft.remark("every bit is 0 or 1, so nothing is === x or z", instance.placeOf(cell));
    result = [cell.type === "$eqx" ? FALSE : TRUE];
  } else {
    const [aSigned, bSigned] = [flag(cell, "A_SIGNED"), flag(cell, "B_SIGNED")];
    const unknown = (): Word => instance.free(width, "range", cell);
    result = operator({ aig: nets.aig, a, b, aSigned, bSigned, width, unknown });
  }
  instance.drive(cell, "Y", resize(result, width));
  return true;
}

/** The outputs of a cell that passes on one of its inputs. `Nets.choose` lets a z or a held value through as it is. */
function multiplex(instance: Instance, cell: Cell): Word | undefined {
  const { nets } = instance.draft;
  const port = (name: string): Word => instance.port(cell, name);
  const width = widthOf(cell.ports.get("Y") ?? []);
  const pick = (select: Literal, whenTrue: Word, whenFalse: Word): Word =>
    whenTrue.map((literal, bit) => nets.choose(select, literal, whenFalse[bit]));
  switch (cell.type) {
    case "$mux":
      return pick(port("S")[0], port("B"), port("A"));
    case "$tribuf":
      return pick(port("EN")[0], port("A"), instance.free(width, "z", cell));
    case "$_TBUF_":
      return pick(port("E")[0], port("A"), instance.free(width, "z", cell));
    case "$bwmux": {
      const [selects, whenTrue, whenFalse] = ["S", "B", "A"].map(port);
      return selects.map((select, bit) => nets.choose(select, whenTrue[bit], whenFalse[bit]));
    }
    case "$bmux": {
      // An x among the choices stands for an index that is out of range.
      const outside = instance.free(width, "range", cell);
      let choices: Word = port("A").map((bit, at) => (nets.leafOf(bit)?.kind === "x" ? outside[at % width] : bit));
      for (const select of port("S").toReversed()) {
        choices = choose(nets.aig, select, choices.slice(choices.length / 2), choices.slice(0, choices.length / 2));
      }
      return choices;
    }
    case "$demux": {
      const data = port("A");
      return words.decode(nets.aig, port("S")).flatMap((chosen) => data.map((bit) => nets.aig.and(chosen, bit)));
    }
    default:
      return undefined;
  }
}

function addCheck(instance: Instance, cell: Cell): void {
  const { draft } = instance;
  const { aig } = draft.nets;
  const place = instance.placeOf(cell);
  const flavor = cell.parameters.get("FLAVOR");
  if (flavor !== '"assume"') {
    draft.remark("the RTL's own assertions and covers are ignored", place);
    return;
  }
  const rising = digitsOf(cell.parameters.get("TRG_POLARITY") ?? "0");
  const triggers = instance.port(cell, "TRG").map((literal, index) => (rising[index] === "1" ? literal : not(literal)));
  // Of `posedge rst or posedge clk`, the clock is the one that clocks registers too.
  const clock = triggers.find((trigger) => draft.ticks.has(trigger)) ?? triggers.at(0);
  let when = TRUE;
  if (flag(cell, "TRG_ENABLE")) when = clock === undefined ? draft.firstStep() : draft.tick(clock, place);
  const resetting = aig.any(triggers.filter((trigger) => trigger !== clock));
  draft.constraints.push(
    not(aig.all([when, not(resetting), instance.port(cell, "EN")[0], not(instance.port(cell, "A")[0])])),
  );
  draft.remark("the RTL's assume statements hold", place);
}

/** Adds a cell that holds none of the design's state. Returns false if it is of another kind. */
export function addLogicCell(instance: Instance, cell: Cell): boolean {
  const { draft } = instance;
  const chosen = multiplex(instance, cell);
  if (chosen) {
    instance.drive(cell, "Y", chosen);
    return true;
  }
  switch (cell.type) {
    case "$check":
      addCheck(instance, cell);
      return true;
    case "$anyseq":
      instance.drive(cell, "Y", instance.free(numberOf(cell, "WIDTH"), "any", cell));
      return true;
    case "$anyconst":
      instance.drive(
        cell,
        "Y",
        instance.port(cell, "Y").map(() => draft.nets.aig.addLatch(undefined)),
      );
      return true;
    case "$initstate":
      instance.drive(cell, "Y", [draft.firstStep()]);
      return true;
    case "$print":
      return true;
    default:
      return addOperator(instance, cell);
  }
}
