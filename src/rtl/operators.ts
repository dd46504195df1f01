import { type Aig, choose, FALSE, type Literal, negate, not, resize, TRUE, type Word } from "../aig/index.js";
import * as words from "../aig/words.js";

export interface Operands {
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
export const OPERATORS: Readonly<Record<string, Operator | undefined>> = {
  $buf: widened,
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
