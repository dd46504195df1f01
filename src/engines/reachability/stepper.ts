// The successors of 128 states at once, for the explicit-state engine. The graph is compiled to WebAssembly SIMD
// rather than given to `Evaluator`, since this loop is nearly all of that engine's time.
import { type Aig, FALSE, type Literal, markCone, nodeOf } from "../../aig/index.js";
import { encodeModule, Op, PAGE_BYTES, Type, unsigned, VectorOp, vector, type WasmFunction } from "../../base/index.js";

/** Bytes in a plane: one bit for each of the 128 evaluations that run side by side. */
export const PLANE = 16;
/** Bytes in a block: 32 planes or, transposed, one 32-bit word for each evaluation. */
export const BLOCK = 32 * PLANE;

/** A graph as WebAssembly SIMD code. */
export interface SimdKernel {
  readonly memory: Int32Array;
  /** Reads the leaves' planes and writes the outputs'. */
  evaluate(): void;
  /** Turns planes into words, or back. Bit p of a plane's 32-bit lane l belongs to word 4p + l. */
  transpose(blockAddress: number): void;
}

/** Planes and their byte addresses, all below `end`. */
export interface PlaneAddresses {
  readonly leaves: ReadonlyMap<Literal, number>;
  readonly outputs: readonly (readonly [Literal, number])[];
  readonly end: number;
}

/** The optimizing compiler slows down on long functions. */
const FUNCTION_BYTES = 8000;
const MAX_INLINE_DEPTH = 12;

const access = (code: number, offset: number): number[] => [...vector(code), 4, ...unsigned(offset)];
const splat = (word: number): number[] => [
  ...vector(VectorOp.const),
  ...new Uint8Array(new Int32Array(4).fill(word).buffer),
];

/** Four 32 by 32 bit matrices at once, by swapping ever smaller off-diagonal squares. */
function transposeCode(): number[] {
  const [address, upper, lower, moved] = [0, 1, 2, 3];
  const code: number[] = [];
  for (let size = 16, mask = 0xffff; size > 0; size >>= 1, mask ^= mask << size) {
    for (let row = 0; row < 32; row++) {
      if (row & size) continue;
      const [first, second] = [row * PLANE, (row + size) * PLANE];
      const get = (local: number): number[] => [Op.localGet, local];
      const load = (offset: number, local: number): number[] => [
        ...get(address),
        ...access(VectorOp.load, offset),
        Op.localTee,
        local,
      ];
      const shift = (direction: number): number[] => [Op.i32Const, size, ...vector(direction)];
      const storeXor = (offset: number): number[] => [...vector(VectorOp.xor), ...access(VectorOp.store, offset)];
      code.push(
        ...[...load(first, upper), ...shift(VectorOp.i32x4ShrU), ...load(second, lower), ...vector(VectorOp.xor)],
        ...[...splat(mask), ...vector(VectorOp.and), Op.localSet, moved],
        ...[...get(address), ...get(lower), ...get(moved), ...storeXor(second)],
        ...[...get(address), ...get(moved), ...shift(VectorOp.i32x4Shl), ...get(upper), ...storeXor(first)],
      );
    }
  }
  return code;
}

/** A gate with one reader is computed inside that reader's expression; the others get planes of their own. */
function gateCode(aig: Aig, planes: PlaneAddresses): { bodies: number[][]; end: number } {
  const roots = planes.outputs.map(([literal]) => literal);
  const needed = markCone(aig, roots, false);
  const gates = [...needed.keys()].filter((node) => needed[node] && aig.isGate(node));
  const readers = new Int32Array(aig.size);
  for (const literal of [...roots, ...gates.flatMap((node) => [aig.left(node), aig.right(node)])]) {
    readers[nodeOf(literal)]++;
  }
  const addresses = new Map([...planes.leaves].map(([literal, address]) => [nodeOf(literal), address]));
  const bodies: number[][] = [[]];
  let code = bodies[0];

  function push(literal: Literal): void {
    const node = nodeOf(literal);
    const address = addresses.get(node);
    let negated = literal & 1;
    if (node === 0) code.push(...splat(0));
    else if (address !== undefined) code.push(Op.i32Const, 0, ...access(VectorOp.load, address));
    else {
      const [a, b] = [aig.left(node), aig.right(node)].sort((x, y) => (x & 1) - (y & 1));
      push(a & ~1);
      push(b & ~1);
      code.push(...vector(a & 1 ? VectorOp.or : b & 1 ? VectorOp.andNot : VectorOp.and));
      negated ^= a & 1;
    }
    if (negated) code.push(...vector(VectorOp.not));
  }

  function store(literal: Literal, address: number): void {
    if (code.length > FUNCTION_BYTES) {
      code = [];
      bodies.push(code);
    }
    code.push(Op.i32Const, 0);
    push(literal);
    code.push(...access(VectorOp.store, address));
  }

  let end = planes.end;
  const depths = new Uint8Array(aig.size);
  for (const node of gates) {
    depths[node] = 1 + Math.max(depths[nodeOf(aig.left(node))], depths[nodeOf(aig.right(node))]);
    if (readers[node] === 1 && depths[node] < MAX_INLINE_DEPTH) continue;
    store(2 * node, end);
    addresses.set(node, end);
    depths[node] = 0;
    end += PLANE;
  }
  for (const [literal, address] of planes.outputs) store(literal, address);
  return { bodies, end };
}

export function compileKernel(aig: Aig, planes: PlaneAddresses): SimdKernel {
  const { bodies, end } = gateCode(aig, planes);
  const signature = { params: [], results: [] };
  const functions: WasmFunction[] = [
    { name: "transpose", params: [Type.i32], results: [], locals: [[3, Type.v128]], body: transposeCode() },
    { ...signature, name: "evaluate", body: bodies.flatMap((_, index) => [Op.call, ...unsigned(index + 2)]) },
    ...bodies.map((body) => ({ ...signature, body })),
  ];
  const bytes = encodeModule({ pages: Math.ceil(end / PAGE_BYTES), functions });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes));
  return {
    memory: new Int32Array((exports.memory as WebAssembly.Memory).buffer),
    evaluate: exports.evaluate as SimdKernel["evaluate"],
    transpose: exports.transpose as SimdKernel["transpose"],
  };
}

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
  private readonly kernel: SimdKernel;
  private readonly inputCount: number;
  // Offsets in the kernel's memory, in words.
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
    this.kernel = compileKernel(aig, {
      leaves: new Map([...planes(state, 0), ...planes(inputs, inputsAt)]),
      outputs: [...planes(padded, nextAt), ...planes(filters, filtersAt)],
      end: filtersAt + filters.length * PLANE,
    });
    [this.nextAt, this.inputsAt, this.filtersAt] = [nextAt / 4, inputsAt / 4, filtersAt / 4];
  }

  /** Calls `visit` for each step that passes the filter from the first `count` of `sources`. */
  forEach(states: Int32Array, count: number, filter: number, visit: (source: number, lane: number) => void): void {
    const { kernel, words, sources, inputCount, inputsAt } = this;
    const { memory } = kernel;
    const spare = Math.min(inputCount, Math.clz32(count - 1) - (32 - LANE_BITS));
    const lanes = count << spare;
    for (let word = 0; word < words; word++) {
      for (let lane = 0; lane < lanes; lane++)
        memory[word * LANES + lane] = states[sources[lane >> spare] * words + word];
      kernel.transpose(word * BLOCK);
    }
    for (let at = 0; at < 4 * spare; at++) memory[inputsAt + at] = LANES_WITH_BIT[at >> 2][at & 3];
    const used = LANES_BELOW[lanes];
    const filterAt = this.filtersAt + 4 * filter;
    for (let rest = 0; rest < 1 << (inputCount - spare); rest++) {
      for (let at = 4 * spare; at < 4 * inputCount; at++) memory[inputsAt + at] = -((rest >> ((at >> 2) - spare)) & 1);
      kernel.evaluate();
      let unpacked = false;
      for (let quarter = 0; quarter < 4; quarter++) {
        for (let passed = memory[filterAt + quarter] & used[quarter]; passed !== 0; passed &= passed - 1) {
          if (!unpacked) for (let word = 0; word < words; word++) kernel.transpose(4 * this.nextAt + word * BLOCK);
          unpacked = true;
          const lane = 4 * (31 - Math.clz32(passed & -passed)) + quarter;
          visit(sources[lane >> spare], lane);
        }
      }
    }
  }

  /** During a visit, copies out the state that the step leads to. */
  copyNext(lane: number, target: Int32Array, offset: number): void {
    const { memory } = this.kernel;
    for (let word = 0; word < this.words; word++) target[offset + word] = memory[this.nextAt + word * LANES + lane];
  }
}
