// Latches that follow a diagram's transactions: all of them, as the dump checker does, or one that is guessed.
import { type Aig, FALSE, type Literal, not, TRUE, words } from "../../aig/index.js";
import { type Gates, stepTransactions } from "../../automata/index.js";
import { lazy } from "../../base/index.js";
import type { AutomatonCircuit, Move } from "./circuit.js";
import { addLatches, driveLatches, zeros } from "./latches.js";

export interface Tracker {
  /** Some transaction that it follows makes such a move on this frame. */
  some(event: (move: Move) => Literal): Literal;
  /** For each slot: a transaction is in it before this frame. */
  readonly open: readonly Literal[];
  /** For each slot: the same one is in it before this frame and after it. */
  readonly pending: readonly Literal[];
  /** A transaction begins for which there is no slot. */
  readonly overflow: Literal;
}

interface Taken {
  readonly when: Literal;
  readonly move: Move;
}

/** Whether a transaction stays open after a move. */
type Stays = (move: Move) => Literal;

const asDefined: Stays = (move) => move.stays;

/**
 * The same until a transaction fails, and it reads only the locators. A proof about the handshake then need not know
 * the payload.
 */
export const untilPlaced: Stays = (move) => not(move.allPlaced);

const gatesOf = (aig: Aig): Gates<Literal> => ({ and: (a, b) => aig.and(a, b), not, any: (terms) => aig.any(terms) });

function someOf(aig: Aig, taken: readonly Taken[]): Tracker["some"] {
  return (event) => aig.any(taken.map(({ when, move }) => aig.and(when, event(move))));
}

/**
 * The complement automaton: on a step where `pick` is 1 it follows the transaction that the trigger would begin,
 * whether or not another is open. One that `stays` longer reads less of the automaton, and has every real transaction
 * among its runs.
 */
function guessOne(circuit: AutomatonCircuit, pick: Literal, stays: Stays): Tracker {
  const { aig, step, abort } = circuit;
  const open = aig.addLatch(0);
  const state = addLatches(aig, circuit.stateWidth);
  // Masking, rather than clearing, spares the proof a clause for every bit.
  const goesOn = aig.and(open, not(aig.and(abort, circuit.begin)));
  const masked = state.map((literal) => aig.and(goesOn, literal));
  const anythingLearned = Array.from({ length: circuit.learnedWidth }, () => aig.addInput());
  const move = circuit.move(masked, anythingLearned);
  const conditions = { step, abort, begin: aig.and(circuit.begin, pick) };
  const slot = { open, stays: stays(move), blocks: TRUE };
  const { advances, kept, begins } = stepTransactions(gatesOf(aig), conditions, [slot]);
  aig.setNext(open, aig.or(kept[0], aig.and(begins, slot.stays)));
  driveLatches(aig, state, move.next, step);
  const taken = { when: aig.or(advances[0], begins), move };
  return { some: someOf(aig, [taken]), open: [open], pending: kept, overflow: FALSE };
}

/**
 * Follows every transaction. Overlapping ones take up to `slots` places, and those in the same state share one.
 * `someAtOnce` is `some` as it would be if every frame were a step.
 */
export function trackAll(
  circuit: AutomatonCircuit,
  slots = 1,
  stays = asDefined,
): Tracker & { readonly someAtOnce: Tracker["some"] } {
  const { aig, step } = circuit;
  const { mostOpen } = circuit.automaton;
  const learned = addLatches(aig, circuit.learnedWidth);
  const places = Array.from({ length: Math.min(mostOpen, slots) }, () => {
    const open = aig.addLatch(0);
    const state = addLatches(aig, circuit.stateWidth);
    const move = circuit.move(state, learned);
    return { open, state, move, stays: stays(move), blocks: move.blocks === move.stays ? stays(move) : move.blocks };
  });
  const { advances, kept, begins } = stepTransactions(gatesOf(aig), circuit, places);
  const fresh = circuit.move(zeros(circuit.stateWidth), learned);
  const taken = [...places.map(({ move }, slot) => ({ when: advances[slot], move })), { when: begins, move: fresh }];
  const goesOn = taken.map(({ when, move }) => aig.and(when, stays(move)));
  const needsSlot = taken.map(({ move }, index) => {
    const rivals = mostOpen > 1 ? taken.slice(0, index) : [];
    const twins = rivals.map((other, at) => aig.and(goesOn[at], words.equal(aig, move.next, other.move.next)));
    return aig.and(goesOn[index], not(aig.any(twins)));
  });

  let homeless = places.length > 0 ? needsSlot[places.length] : FALSE;
  for (const [slot, { open, state, move }] of places.entries()) {
    const next = words.choose(aig, needsSlot[slot], [TRUE, ...move.next], [homeless, ...fresh.next]);
    driveLatches(aig, [open, ...state], next, step);
    homeless = aig.and(homeless, needsSlot[slot]);
  }
  const learn = (before: words.Word, { when, move }: Taken): words.Word =>
    words.choose(aig, when, move.learn(before), before);
  driveLatches(aig, learned, taken.reduce(learn, learned));
  const atOnce = stepTransactions(gatesOf(aig), { step: TRUE, abort: circuit.abort, begin: circuit.begin }, places);
  const conditions = [...atOnce.advances, atOnce.begins];
  return {
    some: someOf(aig, taken),
    someAtOnce: someOf(
      aig,
      taken.map(({ move }, index) => ({ when: conditions[index], move })),
    ),
    open: places.map(({ open }) => open),
    pending: mostOpen > 1 ? places.map(({ open }, slot) => aig.mux(step, needsSlot[slot], open)) : kept,
    overflow: mostOpen > 1 ? homeless : FALSE,
  };
}

/** The ways to follow the transactions of a diagram that is to be proved. They share one guess, and so their runs. */
export interface Framings {
  /** From every trigger, and for ever: a part's cone then holds only its own locators. */
  readonly endless: () => Tracker;
  /** From every trigger, until every label is placed. */
  readonly untilPlaced: () => Tracker;
  /** Just the transactions that the diagram begins. */
  readonly exact: () => Tracker;
}

export function framingsOf(circuit: AutomatonCircuit): Framings {
  const { aig, automaton } = circuit;
  const pick = lazy(() => aig.addInput());
  const guessing = (stays: Stays): (() => Tracker) => lazy(() => guessOne(circuit, pick(), stays));
  const exact = automaton.mostOpen > 1 ? guessing(asDefined) : lazy(() => trackAll(circuit));
  if (automaton.mostOpen === 0) return { exact, untilPlaced: exact, endless: exact };
  return { exact, untilPlaced: guessing(untilPlaced), endless: guessing(() => TRUE) };
}
