import { FALSE, type Literal, not, TRUE, words } from "../../aig/index.js";
import { addLatches, type Circuit, driveLatches, type Move } from "./circuit.js";

/** Follows some or all of a diagram's transactions. */
export interface Tracker {
  /** Some transaction that it follows makes such a move on this frame. */
  some(event: (move: Move) => Literal): Literal;
  /** For each place that can hold a transaction: one is there before this frame. */
  readonly open: readonly Literal[];
  /** For each place: the same one is there before this frame and after it. */
  readonly pending: readonly Literal[];
  /** A transaction begins for which there is no place. */
  readonly overflow: Literal;
}

interface Taken {
  readonly when: Literal;
  readonly move: Move;
}

function someOf({ aig }: Circuit, taken: readonly Taken[]): Tracker["some"] {
  return (event) => aig.any(taken.map(({ when, move }) => aig.and(when, event(move))));
}

const zeros = (width: number): words.Word => words.resize([], width);

/** Whether every transaction ends on its first step. */
export function isOneStep(circuit: Circuit): boolean {
  return circuit.automaton.transaction.locators.length <= 1;
}

/**
 * The complement automaton: on a step where `pick` is 1 it follows the transaction that the trigger would begin,
 * whether or not another is open, until `ends`. A framing that ends late or never reads less of the automaton, and
 * has every real transaction among its runs.
 */
export function guessOne(circuit: Circuit, pick: Literal, ends: (move: Move) => Literal): Tracker {
  const { aig, step } = circuit;
  const open = aig.addLatch(0);
  const state = addLatches(aig, circuit.stateWidth);
  // Masking, rather than clearing, spares the proof a lemma for every bit.
  const masked = state.map((literal) => aig.and(open, literal));
  const anythingLearned = Array.from({ length: circuit.learnedWidth }, () => aig.addInput());
  const move = circuit.move(masked, anythingLearned);
  const active = aig.mux(open, not(circuit.abort), aig.and(circuit.begin, pick));
  const stays = aig.and(active, not(ends(move)));
  driveLatches(aig, [open, ...state], [stays, ...move.next], step);
  return {
    some: someOf(circuit, [{ when: aig.and(step, active), move }]),
    open: [open],
    pending: [aig.and(open, aig.or(not(step), stays))],
    overflow: FALSE,
  };
}

/**
 * Follows every transaction, as the dump checker does. Overlapping ones take up to `slots` places, and those that
 * reach the same state share one.
 */
export function trackAll(circuit: Circuit, slots = 1): Tracker {
  const { aig, step } = circuit;
  const { exclusive } = circuit.automaton;
  const learned = addLatches(aig, circuit.learnedWidth);
  const goesOn = ({ when, move }: Taken): Literal => aig.and(when, not(aig.or(move.fails, move.passes)));
  const places = Array.from({ length: isOneStep(circuit) ? 0 : exclusive ? 1 : slots }, () => {
    const open = aig.addLatch(0);
    const state = addLatches(aig, circuit.stateWidth);
    return { open, state, when: aig.all([step, open, not(circuit.abort)]), move: circuit.move(state, learned) };
  });
  const blocked = exclusive ? aig.any(places.map(goesOn)) : FALSE;
  const fresh = {
    when: aig.all([step, circuit.begin, not(blocked)]),
    move: circuit.move(zeros(circuit.stateWidth), learned),
  };
  const taken = [...places, fresh];
  const needsPlace = taken.map((one, index) => {
    const rivals = exclusive ? [] : taken.slice(0, index);
    const twins = rivals.map((other) => aig.and(goesOn(other), words.equal(aig, one.move.next, other.move.next)));
    return aig.and(goesOn(one), not(aig.any(twins)));
  });

  let homeless = places.length > 0 ? needsPlace[places.length] : FALSE;
  for (const [index, { open, state, move }] of places.entries()) {
    const kept = needsPlace[index];
    const next = words.choose(aig, kept, [TRUE, ...move.next], [homeless, ...fresh.move.next]);
    driveLatches(aig, [open, ...state], next, step);
    homeless = aig.and(homeless, kept);
  }
  const learn = (before: words.Word, { when, move }: Taken): words.Word =>
    words.choose(aig, when, move.learn(before), before);
  driveLatches(aig, learned, taken.reduce(learn, learned));
  return {
    some: someOf(circuit, taken),
    open: places.map(({ open }) => open),
    pending: places.map(({ open }, index) => aig.mux(step, needsPlace[index], open)),
    overflow: exclusive ? FALSE : homeless,
  };
}
