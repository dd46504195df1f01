// Reachability as its definition reads: every state, every input, one gate at a time.

export function evaluate(aig, state, input) {
  const values = [0];
  const bit = (literal) => values[literal >> 1] ^ (literal & 1);
  for (let node = 1; node < aig.size; node++) {
    if (aig.isGate(node)) values[node] = bit(aig.left(node)) & bit(aig.right(node));
    else values[node] = ((aig.isLatch(node) ? state : input) >> aig.indexOf(node)) & 1;
  }
  return { bit, next: pack(aig.latches.map((latch) => bit(latch.next))) };
}

export const pack = (bits) => Array.from(bits).reduce((sum, bit, index) => sum + (bit << index), 0);
const upTo = (bits) => Array.from({ length: 2 ** bits }, (_, index) => index);

/** The reachable states with their distances, and those from which time cannot advance. */
export function naiveSearch(aig, { constraint = 1, tick = 1 } = {}) {
  const steps = upTo(aig.latches.length).map((state) =>
    upTo(aig.inputs.length)
      .map((input) => evaluate(aig, state, input))
      .filter(({ bit }) => bit(constraint))
      .map(({ bit, next }) => ({ next, ticks: bit(tick) })),
  );
  const live = (state) => steps[state].length > 0;
  const from = (starts) => {
    const distances = new Map(starts.filter(live).map((state) => [state, 0]));
    for (const [state, distance] of distances) {
      for (const { next } of steps[state]) if (live(next) && !distances.has(next)) distances.set(next, distance + 1);
    }
    return distances;
  };
  const isFirst = (state) => aig.latches.every(({ init }, at) => init === undefined || init === ((state >> at) & 1));
  const reached = from(upTo(aig.latches.length).filter(isFirst));
  const canTick = (state) => steps[state].some(({ next, ticks }) => ticks && live(next));
  const stuck = [...reached.keys()].filter((state) => ![...from([state]).keys()].some(canTick));
  return { reached, stuck, isFirst };
}

/** The state on each step of a run, or an error if the run breaks the constraint. */
export function statesOn(aig, run, constraint = 1) {
  let state = pack(run.latches);
  return run.inputs.map((inputs) => {
    const { bit, next } = evaluate(aig, state, pack(inputs));
    if (!bit(constraint)) throw new Error("the run breaks the constraint");
    const now = state;
    state = next;
    return now;
  });
}
