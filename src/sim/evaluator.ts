import { type Aig, type Literal, nodeOf } from "../aig/index.js";

/** Runs a graph step by step: `evaluate` with the step's inputs, read values, `advance`. Free latches start at 0. */
export class Evaluator {
  /** By literal, so that reading needs no negation. */
  private readonly values: Uint8Array;
  /** Three literals a gate: itself and its operands. */
  private readonly gates: Int32Array;
  private readonly nextState: Uint8Array;

  constructor(private readonly aig: Aig) {
    this.values = new Uint8Array(2 * aig.size).map((_, literal) => literal & 1);
    this.gates = new Int32Array(3 * aig.gateCount);
    for (let node = 1, at = 0; node < aig.size; node++) {
      if (!aig.isGate(node)) continue;
      this.gates[at++] = 2 * node;
      this.gates[at++] = aig.left(node);
      this.gates[at++] = aig.right(node);
    }
    this.nextState = Uint8Array.from(aig.latches, (latch) => latch.init ?? 0);
    this.setLatches(this.nextState);
  }

  /** A value for each of the graph's latches, in order. */
  setLatches(bits: ArrayLike<number>): void {
    const { latches } = this.aig;
    for (let index = 0; index < latches.length; index++) this.set(latches[index].literal, bits[index]);
  }

  /** Takes a value for each of the graph's inputs, in order. */
  evaluate(inputBits: ArrayLike<number>): void {
    const { values, gates } = this;
    const { inputs } = this.aig;
    for (let index = 0; index < inputs.length; index++) this.set(inputs[index], inputBits[index]);
    for (let at = 0; at < gates.length; at += 3) {
      const value = values[gates[at + 1]] & values[gates[at + 2]];
      values[gates[at]] = value;
      values[gates[at] + 1] = value ^ 1;
    }
  }

  advance(): void {
    const { latches } = this.aig;
    for (let index = 0; index < latches.length; index++) this.nextState[index] = this.values[latches[index].next];
    this.setLatches(this.nextState);
  }

  bit(literal: Literal): number {
    return this.values[literal];
  }

  /** Least significant bit first. */
  word(bits: readonly Literal[]): bigint {
    return bits.reduceRight((value, literal) => (value << 1n) | BigInt(this.values[literal]), 0n);
  }

  private set(leaf: Literal, value: number): void {
    this.values[2 * nodeOf(leaf)] = value & 1;
    this.values[2 * nodeOf(leaf) + 1] = (value & 1) ^ 1;
  }
}
