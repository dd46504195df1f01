// Arithmetic on words of literals, as gates.
import { type Aig, FALSE, type Literal, not, TRUE } from "./aig.js";

/** Least significant bit first. Where a function takes two words, they have one width unless it says otherwise. */
export type Word = readonly Literal[];

export function constantWord(value: bigint, width: number): Word {
  return Array.from({ length: width }, (_, bit) => Number((value >> BigInt(bit)) & 1n));
}

export function resize(word: Word, width: number, signed = false): Word {
  const fill = signed ? (word.at(-1) ?? FALSE) : FALSE;
  return word.length === width ? word : Array.from({ length: width }, (_, bit) => word[bit] ?? fill);
}

export function choose(aig: Aig, select: Literal, whenTrue: Word, whenFalse: Word): Word {
  return whenTrue.map((literal, bit) => aig.mux(select, literal, whenFalse[bit]));
}

export function equal(aig: Aig, a: Word, b: Word): Literal {
  return aig.all(a.map((literal, bit) => not(aig.xor(literal, b[bit]))));
}

/** Unsigned. */
export function less(aig: Aig, a: Word, b: Word): Literal {
  return a.reduce((below, literal, bit) => majority(aig, not(literal), b[bit], below), FALSE);
}

function majority(aig: Aig, a: Literal, b: Literal, c: Literal): Literal {
  return aig.or(aig.and(a, b), aig.and(aig.or(a, b), c));
}

export function add(aig: Aig, a: Word, b: Word, carryIn = FALSE): Word {
  let carry = carryIn;
  return a.map((literal, bit) => {
    const sum = aig.xor(aig.xor(literal, b[bit]), carry);
    carry = majority(aig, literal, b[bit], carry);
    return sum;
  });
}

export function subtract(aig: Aig, a: Word, b: Word): Word {
  return add(aig, a, b.map(not), TRUE);
}

export function negate(aig: Aig, word: Word): Word {
  return subtract(aig, resize([], word.length), word);
}

export function multiply(aig: Aig, a: Word, b: Word): Word {
  let product = resize([], a.length);
  for (const [shift, factor] of b.entries()) {
    if (factor === FALSE) continue;
    const row = a.map((_, bit) => aig.and(factor, a[bit - shift] ?? FALSE));
    product = add(aig, product, row);
  }
  return product;
}

/** Unsigned. The results mean nothing where `b` is 0. */
export function divide(aig: Aig, a: Word, b: Word): { quotient: Word; remainder: Word } {
  const quotient: Literal[] = [];
  let remainder: Word = [];
  for (let bit = a.length - 1; bit >= 0; bit--) {
    remainder = [a[bit], ...remainder];
    const low = b.slice(0, remainder.length);
    const fits = not(aig.or(aig.any(b.slice(remainder.length)), less(aig, remainder, low)));
    remainder = choose(aig, fits, subtract(aig, remainder, low), remainder);
    quotient.unshift(fits);
  }
  return { quotient, remainder };
}

/** The unsigned amount may have any width. */
export function shiftRight(aig: Aig, word: Word, amount: Word, fill = FALSE): Word {
  const stages = Math.min(amount.length, 32 - Math.clz32(word.length));
  let result = word;
  for (let stage = 0; stage < stages; stage++) {
    const before = result;
    result = before.map((literal, bit) => aig.mux(amount[stage], before[bit + 2 ** stage] ?? fill, literal));
  }
  const beyond = aig.any(amount.slice(stages));
  return result.map((literal) => aig.mux(beyond, fill, literal));
}

export function shiftLeft(aig: Aig, word: Word, amount: Word): Word {
  return shiftRight(aig, word.toReversed(), amount).toReversed();
}

/** For each value that the word can have, from 0 up, whether it has it. */
export function decode(aig: Aig, word: Word, enable = TRUE): Literal[] {
  let lines = [enable];
  for (const bit of word) lines = [not(bit), bit].flatMap((level) => lines.map((line) => aig.and(line, level)));
  return lines;
}
