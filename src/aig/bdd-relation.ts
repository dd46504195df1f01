// A graph's transition relation as BDDs: the order of the variables, the partition, and images under it.
import { type Aig, FALSE, type Literal, nodeOf, TRUE } from "./aig.js";
import { BddManager } from "./bdd.js";
import { type Bdd, GROUP } from "./bdd-nodes.js";
import { markCone } from "./copy.js";

/** Narrower words are taken for control, and stay whole at the top of an interleaved order. */
const DATA_BITS = 6;

/** The group of BDD variables for a latch or an input. */
function groupOf(aig: Aig, node: number): number {
  return aig.indexOf(node) + (aig.isLatch(node) ? 0 : aig.latches.length);
}

/** Each leaf follows the one met just before it in a depth-first walk of the roots' logic. */
function structuralOrder(aig: Aig, roots: readonly Literal[]): number[] {
  const after = new Map<number, number | undefined>([[0, undefined]]);
  const walked = new Uint8Array(aig.size);
  let cursor = 0;
  const walk = (node: number): void => {
    if (aig.isGate(node)) {
      if (walked[node]) return;
      walked[node] = 1;
      walk(nodeOf(aig.left(node)));
      walk(nodeOf(aig.right(node)));
    } else if (node !== 0) {
      if (!after.has(node)) after.set(node, after.get(cursor)).set(cursor, node);
      cursor = node;
    }
  };
  for (const [index, root] of roots.entries()) {
    walk(nodeOf(root));
    if (index < aig.latches.length) walk(nodeOf(aig.latches[index].literal));
  }
  const order: number[] = [];
  for (let node = after.get(0); node !== undefined; node = after.get(node)) order.push(node);
  return order;
}

/**
 * Orders worth trying, as lists of groups: data words interleaved bit by bit, which suits adders, comparisons and
 * memories; word after word, which suits loosely coupled parts; and the order of the logic itself.
 * The first roots are the latches' next values.
 */
export function candidateOrders(
  aig: Aig,
  roots: readonly Literal[],
  words: readonly (readonly Literal[])[],
): number[][] {
  const leaves = [...aig.inputs, ...aig.latches.map((latch) => latch.literal)].map(nodeOf);
  const complete = (nodes: number[]): number[] => [...new Set([...nodes, ...leaves])].map((node) => groupOf(aig, node));
  const data = words.filter((word) => word.length >= DATA_BITS);
  const significance = new Map(data.flatMap((word) => word.map((literal, bit) => [nodeOf(literal), bit])));
  const byWord = [...new Set([...aig.inputs, ...words.flat()].map(nodeOf).concat(leaves))];
  const interleaved = byWord.toSorted((a, b) => (significance.get(a) ?? -1) - (significance.get(b) ?? -1));
  const structural = structuralOrder(aig, roots);
  return (data.length > 0 ? [interleaved, byWord, structural] : [byWord, structural]).map(complete);
}

/** Nodes that a trial of an order may make, in the first round and in the second. */
const TRIAL_NODES = [120_000, 500_000];
export const PART_SIZE = 20_000;

/** Builds the steps under each likely order of the variables, and keeps the order under which they are smallest. */
export function bestEncoding(
  aig: Aig,
  next: readonly Literal[],
  guard: Literal,
  numbers: readonly (readonly Literal[])[],
  bytes: number,
): BddEncoding {
  const orders = candidateOrders(aig, [...next, guard], numbers);
  for (const nodes of TRIAL_NODES) {
    const sizes = orders.map((order) => {
      const trial = new BddEncoding(aig, new BddManager(order, Math.min(bytes, 128 * nodes)));
      return trial.bdd.attempt(nodes, () => trial.relation(next, guard, PART_SIZE).size) ?? Infinity;
    });
    const least = Math.min(...sizes);
    if (least < Infinity) return new BddEncoding(aig, new BddManager(orders[sizes.indexOf(least)], bytes));
  }
  return new BddEncoding(aig, new BddManager(orders[0], bytes));
}

/** A graph's latches and inputs as BDD variables. */
export class BddEncoding {
  /** Each latch's variable. The one after it is the latch's next value. */
  readonly state: readonly number[];
  readonly inputs: readonly number[];

  constructor(
    readonly aig: Aig,
    readonly bdd: BddManager,
  ) {
    this.state = aig.latches.map((_, index) => GROUP * index);
    this.inputs = aig.inputs.map((input) => GROUP * groupOf(aig, nodeOf(input)));
  }

  /** The diagrams of these literals, held until released. `state` fixes the latches. */
  build(roots: readonly Literal[], state?: ArrayLike<number>): Bdd[] {
    const { aig, bdd } = this;
    const needed = markCone(aig, roots, false);
    const lastReader = new Int32Array(aig.size);
    for (let node = 1; node < aig.size; node++) {
      if (!needed[node] || !aig.isGate(node)) continue;
      lastReader[nodeOf(aig.left(node))] = node;
      lastReader[nodeOf(aig.right(node))] = node;
    }
    for (const root of roots) lastReader[nodeOf(root)] = 0;
    const values = bdd.hold(new Array<Bdd>(aig.size).fill(FALSE));
    const valueFor = (literal: Literal): Bdd => values[nodeOf(literal)] ^ (literal & 1);
    for (let node = 1; node < aig.size; node++) {
      if (!needed[node]) continue;
      if (aig.isGate(node)) {
        const operands = [aig.left(node), aig.right(node)];
        values[node] = bdd.run(() => bdd.and(valueFor(operands[0]), valueFor(operands[1])));
        for (const operand of operands) if (lastReader[nodeOf(operand)] === node) values[nodeOf(operand)] = FALSE;
      } else if (state && aig.isLatch(node)) values[node] = state[aig.indexOf(node)];
      else values[node] = bdd.run(() => bdd.variable(GROUP * groupOf(aig, node)));
    }
    bdd.release(values);
    return bdd.hold(roots.map(valueFor));
  }

  /** The steps on which `guard` holds, in parts of about `partSize` nodes. */
  relation(next: readonly Literal[], guard: Literal, partSize: number): Relation {
    const { bdd, state } = this;
    const functions = this.build([...next, guard]);
    const parts = bdd.hold([functions[next.length]]);
    const upwards = [...state.keys()].sort((a, b) => bdd.levelOf(state[b]) - bdd.levelOf(state[a]));
    for (const index of upwards) {
      const last = parts.length - 1;
      bdd.run(() => {
        const bit = bdd.xor(bdd.variable(state[index] + 1), functions[index]) ^ 1;
        const joined = bdd.and(parts[last], bit);
        if (parts[last] !== TRUE && partSize < Infinity && bdd.size(joined) > partSize) parts.push(bit);
        else parts[last] = joined;
      });
      functions[index] = FALSE;
    }
    bdd.release(functions);
    return new Relation(this, parts.reverse());
  }
}

/** Steps between states, as a conjunction of held parts from which each variable is quantified as early as it can be. */
export class Relation {
  private readonly forwards: Bdd[];
  private readonly backwards: Bdd[];

  constructor(
    private readonly encoding: BddEncoding,
    readonly parts: Bdd[],
  ) {
    const { bdd, state, inputs } = encoding;
    const [firstUse, lastUse] = [new Map<number, number>(), new Map<number, number>()];
    for (const [index, part] of parts.entries()) {
      const support = new Set<number>();
      bdd.size(part, support);
      for (const variable of support) {
        firstUse.set(variable, firstUse.get(variable) ?? index);
        lastUse.set(variable, index);
      }
    }
    const endingAt = (variables: readonly number[], index: number): Bdd =>
      bdd.cube(variables.filter((variable) => (lastUse.get(variable) ?? 0) === index));
    const local = inputs.filter((variable) => firstUse.get(variable) === lastUse.get(variable));
    for (const [index, part] of parts.entries()) {
      parts[index] = bdd.run(() => bdd.andExists(part, TRUE, endingAt(local, index)));
    }
    const schedule = (variables: readonly number[]): Bdd[] =>
      bdd.hold(bdd.run(() => parts.map((_, index) => endingAt(variables, index))));
    this.forwards = schedule([...state, ...inputs]);
    this.backwards = schedule([...state.map((variable) => variable + 1), ...inputs]);
  }

  get size(): number {
    return this.parts.reduce((sum, part) => sum + this.encoding.bdd.size(part), 0);
  }

  /** The states one step after these. The argument must be held, and the result is not. */
  after(states: Bdd): Bdd {
    const { bdd } = this.encoding;
    return this.apply(
      () => states,
      this.forwards,
      (result) => bdd.earlier(result),
    );
  }

  /** The states among `within` that are one step before these. */
  before(states: Bdd, within: Bdd): Bdd {
    const { bdd } = this.encoding;
    return this.apply(
      () => bdd.later(states),
      this.backwards,
      (result) => bdd.and(result, within),
    );
  }

  /** The relation, in one part, that takes up to two of this one's steps, unless it needs more nodes than given. */
  doubled(nodes: number): Relation | undefined {
    const { bdd, state, inputs } = this.encoding;
    return bdd.attempt(nodes, () => {
      const steps = bdd.andExists(
        this.parts.reduce((whole, part) => bdd.and(whole, part)),
        TRUE,
        bdd.cube(inputs),
      );
      const middle = bdd.cube(state.map((variable) => variable + 1));
      const twice = bdd.earlier(bdd.andExists(steps, bdd.later(steps), middle));
      return new Relation(this.encoding, bdd.hold([bdd.or(steps, twice)]));
    });
  }

  release(): void {
    for (const holder of [this.parts, this.forwards, this.backwards]) this.encoding.bdd.release(holder);
  }

  private apply(begin: () => Bdd, cubes: readonly Bdd[], end: (result: Bdd) => Bdd): Bdd {
    const { bdd } = this.encoding;
    const held = bdd.hold({ product: bdd.run(begin) });
    for (const [index, part] of this.parts.entries()) {
      held.product = bdd.run(() => bdd.andExists(held.product, part, cubes[index]));
    }
    const result = bdd.run(() => end(held.product));
    bdd.release(held);
    return result;
  }
}
