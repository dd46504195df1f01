import { type Aig, type Literal, nodeOf } from "../../aig/index.js";

/** Narrower words are taken for control, and stay whole at the top of an interleaved order. */
const DATA_BITS = 6;

/** The group of BDD variables for a latch or an input. */
export function groupOf(aig: Aig, node: number): number {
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
