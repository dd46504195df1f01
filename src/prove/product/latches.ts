// Small pieces of state that every part of a product builds with.
import { type Aig, FALSE, type Literal, TRUE, words } from "../../aig/index.js";

/** New latches that start at 0. */
export function addLatches(aig: Aig, width: number): Literal[] {
  return Array.from({ length: width }, () => aig.addLatch(0));
}

/** Bits of the word that are constants, as those of a narrowed counter are, stay so. */
export function driveLatches(aig: Aig, latches: words.Word, next: words.Word, enable = TRUE): void {
  for (const [bit, latch] of latches.entries()) if (latch > TRUE) aig.setNext(latch, aig.mux(enable, next[bit], latch));
}

/** The literal's value on the frame before, or 0 on the first. */
export function previous(aig: Aig, literal: Literal): Literal {
  if (literal === FALSE) return FALSE;
  const latch = aig.addLatch(0);
  aig.setNext(latch, literal);
  return latch;
}

/** Whether `event` was true on an earlier frame. */
export function earlier(aig: Aig, event: Literal): Literal {
  if (event === FALSE) return FALSE;
  const latch = aig.addLatch(0);
  aig.setNext(latch, aig.or(latch, event));
  return latch;
}

/** Whether `event` is true on this frame or was on an earlier one. */
export function soFar(aig: Aig, event: Literal): Literal {
  return aig.or(event, earlier(aig, event));
}

export const zeros = (width: number): words.Word => words.resize([], width);

export function increment(aig: Aig, word: words.Word, by: Literal): words.Word {
  return words.add(aig, word, zeros(word.length), by);
}

export const bitLength = (amount: bigint | number): number => amount.toString(2).length;

export function isBelow(aig: Aig, word: words.Word, amount: bigint | number): Literal {
  return bitLength(amount) > word.length
    ? TRUE
    : words.less(aig, word, words.constantWord(BigInt(amount), word.length));
}
