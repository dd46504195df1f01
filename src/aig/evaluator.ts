// Simulating a graph. One evaluator serves for a single run, for 32 runs side by side, and for three-valued logic.
import { type Aig, type Literal, not, TRUE } from "./aig.js";

/** A bit, or `undefined` for one that is not known. */
type Ternary = number | undefined;

const ALL_LANES = -1;

/**
 * Runs a graph step by step: `evaluate` with the step's inputs, read values, `advance`. Free latches start at 0.
 *
 * Each literal has a word whose bits, the lanes, are the runs on which it is known to be true. A literal and its
 * negation both have one, so a value is unknown where neither is set. Methods that take or give single bits treat
 * all lanes alike.
 */
export class Evaluator {
  private readonly trueIn: Int32Array;
  /** Three literals a gate: itself and its operands. */
  private readonly gates: Int32Array;
  /** Two words a latch, so that all latches can change at once. */
  private readonly nextState: Int32Array;

  constructor(private readonly aig: Aig) {
    this.trueIn = new Int32Array(2 * aig.size);
    this.trueIn[TRUE] = ALL_LANES;
    this.gates = new Int32Array(3 * aig.gateCount);
    for (let node = 1, at = 0; node < aig.size; node++) {
      if (!aig.isGate(node)) continue;
      this.gates[at++] = 2 * node;
      this.gates[at++] = aig.left(node);
      this.gates[at++] = aig.right(node);
    }
    this.nextState = new Int32Array(2 * aig.latches.length);
    for (const { literal, init } of aig.latches) this.set(literal, init ?? 0);
  }

  /** Gives an input or a latch, or its negation, a value. */
  set(leaf: Literal, value: Ternary): void {
    this.trueIn[leaf] = value === 1 ? ALL_LANES : 0;
    this.trueIn[not(leaf)] = value === 0 ? ALL_LANES : 0;
  }

  /** Makes an input or a latch 1 in these lanes, and 0 in the others. */
  setLanes(leaf: Literal, lanes: number): void {
    this.trueIn[leaf] = lanes;
    this.trueIn[not(leaf)] = ~lanes;
  }

  /** A value for each of the graph's latches, in order. Those that are left out are unknown. */
  setLatches(bits: ArrayLike<Ternary>): void {
    const { latches } = this.aig;
    for (let index = 0; index < latches.length; index++) this.set(latches[index].literal, bits[index]);
  }

  /** Takes a value for each of the graph's inputs, in order, and propagates. Those that are left out are unknown. */
  evaluate(bits: ArrayLike<Ternary>): void {
    const { inputs } = this.aig;
    for (let index = 0; index < inputs.length; index++) this.set(inputs[index], bits[index]);
    this.propagate();
  }

  /** Computes the gates from the inputs and latches as they are set. */
  propagate(): void {
    const { trueIn, gates } = this;
    for (let at = 0; at < gates.length; at += 3) {
      const gate = gates[at];
      const left = gates[at + 1];
      const right = gates[at + 2];
      trueIn[gate] = trueIn[left] & trueIn[right];
      trueIn[gate + 1] = trueIn[left ^ 1] | trueIn[right ^ 1];
    }
  }

  /** Gives the latches their next values, in these lanes. */
  advance(lanes = ALL_LANES): void {
    const { trueIn, nextState } = this;
    const { latches } = this.aig;
    const count = nextState.length / 2;
    for (let index = 0; index < count; index++) {
      const { literal, next } = latches[index];
      nextState[2 * index] = (trueIn[next] & lanes) | (trueIn[literal] & ~lanes);
      nextState[2 * index + 1] = (trueIn[next ^ 1] & lanes) | (trueIn[literal + 1] & ~lanes);
    }
    for (let index = 0; index < count; index++) {
      const { literal } = latches[index];
      trueIn[literal] = nextState[2 * index];
      trueIn[literal + 1] = nextState[2 * index + 1];
    }
  }

  /** The lanes in which a literal is true. */
  lanes(literal: Literal): number {
    return this.trueIn[literal];
  }

  /** 1 if the literal is true, else 0. */
  bit(literal: Literal): number {
    return this.trueIn[literal] & 1;
  }

  /** The literal's value, unless it depends on something unknown. */
  known(literal: Literal): 0 | 1 | undefined {
    if (this.bit(literal)) return 1;
    return this.bit(not(literal)) ? 0 : undefined;
  }

  /** Least significant bit first. */
  word(bits: readonly Literal[]): bigint {
    return bits.reduceRight((value, literal) => (value << 1n) | BigInt(this.bit(literal)), 0n);
  }
}

/**
 * For each latch, the value that it keeps for ever, if three-valued simulation shows one. `first` has the latches'
 * first values, and `inputs` those of any inputs that never change.
 */
export function stuckValues(
  aig: Aig,
  first: readonly Ternary[],
  inputs: ArrayLike<Ternary> = [],
): (number | undefined)[] {
  const evaluator = new Evaluator(aig);
  for (let state = first; ; ) {
    evaluator.setLatches(state);
    evaluator.evaluate(inputs);
    const kept = state.map((value, index) => (evaluator.known(aig.latches[index].next) === value ? value : undefined));
    if (kept.every((value, index) => value === state[index])) return kept;
    state = kept;
  }
}
