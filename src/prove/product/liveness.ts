// Runs that go on for ever, as goals that a finite run can reach: a loop, or a number of fair rounds.
import { type Aig, FALSE, type Literal, markCone, nodeOf, not, TRUE, words } from "../../aig/index.js";
import { addLatches, driveLatches, earlier, increment } from "./latches.js";

/** The infinite runs on which, from some frame on, `always` is true throughout and each of `often` again and again. */
export interface Recurrence {
  readonly always: Literal;
  readonly often: readonly Literal[];
}

export const EVERY_RUN: Recurrence = { always: TRUE, often: [] };

export function both(aig: Aig, a: Recurrence, b: Recurrence): Recurrence {
  return {
    always: aig.and(a.always, b.always),
    often: [...new Set([...a.often, ...b.often])].filter((one) => one !== TRUE),
  };
}

/** If `enabled` is true again and again, so is `taken`. The run guesses whether, and when, `enabled` stops for good. */
export function strongFairness(aig: Aig, enabled: Literal, taken: Literal): Recurrence {
  const stopped = earlier(aig, aig.addInput());
  return { always: not(aig.and(stopped, enabled)), often: [aig.or(stopped, taken)] };
}

export interface Lasso {
  /** The frames before this one end in a loop of the recurrence. */
  readonly closed: Literal;
  /** The loop begins on the last frame before `closed` on which this is true. */
  readonly begins: Literal;
}

/** Liveness as safety: guess where a loop begins, keep that state, and wait for it to come back. */
export function lassoOf(aig: Aig, { always, often }: Recurrence, constraints: readonly Literal[]): Lasso {
  const marks = markCone(aig, [always, ...constraints, ...often]);
  const state = aig.latches.map(({ literal }) => literal).filter((literal) => marks[nodeOf(literal)]);
  const begins = aig.addInput();
  const kept = addLatches(aig, state.length);
  driveLatches(aig, kept, state, begins);
  const looping = aig.addLatch(0);
  aig.setNext(looping, aig.and(aig.or(looping, begins), always));
  const seen = addLatches(aig, often.length);
  const seenNext = often.map((event, index) => aig.or(event, aig.and(seen[index], not(begins))));
  driveLatches(aig, seen, seenNext);
  return { closed: aig.all([looping, ...seen, words.equal(aig, kept, state)]), begins };
}

/** Up to here rounds are counted with a latch for each, which gives simpler invariants. */
const UNARY_ROUNDS = 32;

/**
 * Gives, for a power of 2, the literal that `always` has lasted for so many rounds, in each of which all of `often`
 * came. If that cannot happen there is no lasso, and this is far easier to prove, since it needs no copy of the state.
 */
export function roundCounter(aig: Aig, { always, often }: Recurrence): (rounds: number) => Literal {
  const seen = addLatches(aig, often.length);
  const seenNow = often.map((event, index) => aig.or(event, seen[index]));
  const round = aig.all(seenNow);
  const [unary, binary] = [addLatches(aig, UNARY_ROUNDS), addLatches(aig, 31)];
  const next = [
    ...seenNow.map((literal) => aig.and(literal, not(round))),
    ...unary.map((latch, index) => aig.or(latch, aig.and(round, unary[index - 1] ?? TRUE))),
    ...increment(aig, binary, round),
  ];
  const whileAlways = next.map((literal) => aig.mux(always, literal, FALSE));
  driveLatches(aig, [...seen, ...unary, ...binary], whileAlways);
  return (rounds) => unary[rounds - 1] ?? binary[Math.log2(rounds)];
}
