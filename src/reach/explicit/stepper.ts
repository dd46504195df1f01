import { type Aig, FALSE, type Literal } from "../../aig/index.js";
import { BLOCK, type Circuit, compileCircuit, PLANE } from "./circuit.js";

export const LANES = 128;
const LANE_BITS = 7;

/** The 32-bit words in a packed state. */
export const wordsFor = (bits: number): number => Math.max(1, Math.ceil(bits / 32));

/** The plane, as four words, of the lanes whose number meets a test. */
function planeWhere(test: (lane: number) => boolean): Int32Array {
  const plane = new Int32Array(4);
  for (let lane = 0; lane < LANES; lane++) if (test(lane)) plane[lane & 3] |= 1 << (lane >> 2);
  return plane;
}

const LANES_WITH_BIT = Array.from({ length: LANE_BITS }, (_, bit) => planeWhere((lane) => ((lane >> bit) & 1) === 1));
const LANES_BELOW = Array.from({ length: LANES + 1 }, (_, count) => planeWhere((lane) => lane < count));

export interface Step {
  readonly state: readonly Literal[];
  readonly inputs: readonly Literal[];
  readonly next: readonly Literal[];
  /** Tests of a step, of which each call picks one. */
  readonly filters: readonly Literal[];
}

/** Takes every step from up to 128 packed states at once. With fewer, values of the inputs fill the spare lanes. */
export class Stepper {
  readonly words: number;
  /** The indices of the states to step from. */
  readonly sources = new Int32Array(LANES);
  private readonly circuit: Circuit;
  private readonly inputCount: number;
  // Offsets in the circuit's memory, in words.
  private readonly nextAt: number;
  private readonly inputsAt: number;
  private readonly filtersAt: number;

  constructor(aig: Aig, { state, inputs, next, filters }: Step) {
    this.words = wordsFor(next.length);
    this.inputCount = inputs.length;
    const nextAt = this.words * BLOCK;
    const inputsAt = 2 * nextAt;
    const filtersAt = inputsAt + inputs.length * PLANE;
    const planes = (literals: readonly Literal[], base: number) =>
      literals.map((literal, index) => [literal, base + index * PLANE] as const);
    const padded = Array.from({ length: 32 * this.words }, (_, bit) => next[bit] ?? FALSE);
    this.circuit = compileCircuit(aig, {
      leaves: new Map([...planes(state, 0), ...planes(inputs, inputsAt)]),
      outputs: [...planes(padded, nextAt), ...planes(filters, filtersAt)],
      end: filtersAt + filters.length * PLANE,
    });
    [this.nextAt, this.inputsAt, this.filtersAt] = [nextAt / 4, inputsAt / 4, filtersAt / 4];
  }

  /** Calls `visit` for each step that passes the filter from the first `count` of `sources`. */
  forEach(states: Int32Array, count: number, filter: number, visit: (source: number, lane: number) => void): void {
    const { circuit, words, sources, inputCount, inputsAt } = this;
    const { memory } = circuit;
    const spare = Math.min(inputCount, Math.clz32(count - 1) - (32 - LANE_BITS));
    const lanes = count << spare;
    for (let word = 0; word < words; word++) {
      for (let lane = 0; lane < lanes; lane++)
        memory[word * LANES + lane] = states[sources[lane >> spare] * words + word];
      circuit.transpose(word * BLOCK);
    }
    for (let at = 0; at < 4 * spare; at++) memory[inputsAt + at] = LANES_WITH_BIT[at >> 2][at & 3];
    const used = LANES_BELOW[lanes];
    const filterAt = this.filtersAt + 4 * filter;
    for (let rest = 0; rest < 1 << (inputCount - spare); rest++) {
      for (let at = 4 * spare; at < 4 * inputCount; at++) memory[inputsAt + at] = -((rest >> ((at >> 2) - spare)) & 1);
      circuit.evaluate();
      let unpacked = false;
      for (let quarter = 0; quarter < 4; quarter++) {
        for (let passed = memory[filterAt + quarter] & used[quarter]; passed !== 0; passed &= passed - 1) {
          if (!unpacked) for (let word = 0; word < words; word++) circuit.transpose(4 * this.nextAt + word * BLOCK);
          unpacked = true;
          const lane = 4 * (31 - Math.clz32(passed & -passed)) + quarter;
          visit(sources[lane >> spare], lane);
        }
      }
    }
  }

  /** During a visit, copies out the state that the step leads to. */
  copyNext(lane: number, target: Int32Array, offset: number): void {
    const { memory } = this.circuit;
    for (let word = 0; word < this.words; word++) target[offset + word] = memory[this.nextAt + word * LANES + lane];
  }
}
