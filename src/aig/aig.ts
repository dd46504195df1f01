// The and-inverter graph: literals, inputs, latches, and gates that are built once each.
import { InputError } from "../base/index.js";

/** As in AIGER: twice a node's number, plus 1 if it is negated. Node 0 is the constant. */
export type Literal = number;

export const FALSE: Literal = 0;
export const TRUE: Literal = 1;

export const MAX_NODES = 2 ** 25;

export const not = (literal: Literal): Literal => literal ^ 1;
export const nodeOf = (literal: Literal): number => literal >> 1;

export interface Latch {
  readonly literal: Literal;
  /** `undefined` leaves the first value free. */
  readonly init: 0 | 1 | undefined;
  next: Literal;
}

const INPUT = -1;
const LATCH = -2;
const GROWTH_STEP = 2 ** 14;

/** An and-inverter graph with structural hashing. A gate's operands always have lower numbers than the gate. */
export class Aig {
  readonly inputs: Literal[] = [];
  readonly latches: Latch[] = [];
  /** Nodes are numbered from 0 to `size - 1`. */
  size = 1;
  /** Two words a node: a gate's operands, or a leaf's kind and its index in `inputs` or `latches`. */
  private operands = new Int32Array(2048);
  private table = new Int32Array(2048);

  /** `onGrowth` is called now and then as nodes are added, and may throw to stop the building. Clones lack it. */
  constructor(private readonly onGrowth?: () => void) {}

  get gateCount(): number {
    return this.size - 1 - this.inputs.length - this.latches.length;
  }

  addInput(): Literal {
    const literal = this.addNode(INPUT, this.inputs.length);
    this.inputs.push(literal);
    return literal;
  }

  /** The latch keeps its value until `setNext` says otherwise. */
  addLatch(init: Latch["init"]): Literal {
    const literal = this.addNode(LATCH, this.latches.length);
    this.latches.push({ literal, init, next: literal });
    return literal;
  }

  setNext(latch: Literal, next: Literal): void {
    this.latches[this.indexOf(nodeOf(latch))].next = next;
  }

  isGate(node: number): boolean {
    return this.operands[2 * node] > 0;
  }

  isInput(node: number): boolean {
    return this.operands[2 * node] === INPUT;
  }

  isLatch(node: number): boolean {
    return this.operands[2 * node] === LATCH;
  }

  /** Where an input stands in `inputs`, or a latch in `latches`. */
  indexOf(node: number): number {
    return this.operands[2 * node + 1];
  }

  /** A gate's smaller operand. */
  left(node: number): Literal {
    return this.operands[2 * node];
  }

  right(node: number): Literal {
    return this.operands[2 * node + 1];
  }

  and(a: Literal, b: Literal): Literal {
    const low = a < b ? a : b;
    const high = a < b ? b : a;
    if (low === FALSE || low === not(high)) return FALSE;
    if (low === TRUE || low === high) return high;
    const slot = this.findSlot(low, high);
    if (this.table[slot] !== 0) return 2 * this.table[slot];
    this.table[slot] = this.size;
    return this.addNode(low, high);
  }

  or(a: Literal, b: Literal): Literal {
    return not(this.and(not(a), not(b)));
  }

  xor(a: Literal, b: Literal): Literal {
    const differ = this.and(not(this.and(a & ~1, b & ~1)), this.or(a & ~1, b & ~1));
    return differ ^ ((a ^ b) & 1);
  }

  mux(select: Literal, whenTrue: Literal, whenFalse: Literal): Literal {
    if (whenTrue === whenFalse) return whenTrue;
    if (whenTrue === TRUE) return this.or(select, whenFalse);
    if (whenFalse === TRUE) return this.or(not(select), whenTrue);
    return this.or(this.and(select, whenTrue), this.and(not(select), whenFalse));
  }

  /** The conjunction, as a balanced tree. */
  all(literals: readonly Literal[], from = 0, to = literals.length): Literal {
    if (to - from < 2) return to > from ? literals[from] : TRUE;
    const middle = (from + to) >> 1;
    return this.and(this.all(literals, from, middle), this.all(literals, middle, to));
  }

  any(literals: readonly Literal[]): Literal {
    return not(this.all(literals.map(not)));
  }

  /** A copy with the same literals, to build on without changing this graph. */
  clone(): Aig {
    const copy = new Aig();
    for (const input of this.inputs) copy.inputs.push(input);
    for (const latch of this.latches) copy.latches.push({ ...latch });
    copy.size = this.size;
    copy.operands = this.operands.slice();
    copy.table = this.table.slice();
    return copy;
  }

  private findSlot(low: Literal, high: Literal): number {
    const { table, operands } = this;
    const mask = table.length - 1;
    const hash = Math.imul(Math.imul(low, 0x9e3779b1) ^ high, 0x85ebca6b);
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const node = table[slot];
      if (node === 0 || (operands[2 * node] === low && operands[2 * node + 1] === high)) return slot;
    }
  }

  private addNode(first: number, second: number): Literal {
    const node = this.size++;
    this.operands[2 * node] = first;
    this.operands[2 * node + 1] = second;
    if (2 * this.size === this.operands.length) this.grow();
    if (node % GROWTH_STEP === 0) this.onGrowth?.();
    return 2 * node;
  }

  private grow(): void {
    if (this.size >= MAX_NODES) throw new InputError(`the design is larger than the limit of ${MAX_NODES} gates`);
    const operands = new Int32Array(2 * this.operands.length);
    operands.set(this.operands);
    this.operands = operands;
    this.table = new Int32Array(operands.length);
    for (let node = 1; node < this.size; node++) {
      if (this.isGate(node)) this.table[this.findSlot(this.left(node), this.right(node))] = node;
      if (node % GROWTH_STEP === 0) this.onGrowth?.();
    }
  }
}
