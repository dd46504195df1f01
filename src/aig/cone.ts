import { Aig, type Literal, nodeOf } from "./aig.js";

/** Marks, by node, what the roots depend on: now, and unless `throughLatches` is false, on earlier steps. */
export function markCone(aig: Aig, roots: Iterable<Literal>, throughLatches = true): Uint8Array {
  const marks = new Uint8Array(aig.size);
  const pending = Array.from(roots, nodeOf);
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (marks[node]) continue;
    marks[node] = 1;
    if (aig.isGate(node)) pending.push(nodeOf(aig.left(node)), nodeOf(aig.right(node)));
    else if (throughLatches && aig.isLatch(node)) pending.push(nodeOf(aig.latches[aig.indexOf(node)].next));
  }
  return marks;
}

export interface Cone {
  /** Numbered as AIGER wants: inputs, then latches, then gates. */
  readonly aig: Aig;
  /** The copy of a literal that is in the cone. */
  map(literal: Literal): Literal;
  /** For each input and latch of the copy, its index in the original. */
  readonly inputs: readonly number[];
  readonly latches: readonly number[];
}

/** Copies the cone of influence of the roots. Inputs and latches keep their order. */
export function copyCone(source: Aig, roots: Iterable<Literal>): Cone {
  const marks = markCone(source, roots);
  const aig = new Aig();
  const copies = new Int32Array(source.size);
  const map = (literal: Literal): Literal => copies[nodeOf(literal)] ^ (literal & 1);
  const inputs = [...source.inputs.keys()].filter((index) => marks[nodeOf(source.inputs[index])]);
  const latches = [...source.latches.keys()].filter((index) => marks[nodeOf(source.latches[index].literal)]);
  const kept = latches.map((index) => source.latches[index]);
  for (const index of inputs) copies[nodeOf(source.inputs[index])] = aig.addInput();
  for (const latch of kept) copies[nodeOf(latch.literal)] = aig.addLatch(latch.init);
  for (let node = 1; node < source.size; node++) {
    if (marks[node] && source.isGate(node)) copies[node] = aig.and(map(source.left(node)), map(source.right(node)));
  }
  for (const latch of kept) aig.setNext(map(latch.literal), map(latch.next));
  return { aig, map, inputs, latches };
}
