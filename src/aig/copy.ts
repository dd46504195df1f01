// Copying logic from one graph into another: with other leaves, or cut down to a cone of influence.
import { Aig, type Literal, nodeOf } from "./aig.js";
import type { Run } from "./runs.js";

/** Gives the copy of a literal. */
export type LiteralMap = (literal: Literal) => Literal;

/** Inputs that stand for other literals of their own graph, and so may close a loop. */
export interface Definitions {
  definitionOf(input: Literal): Literal | undefined;
  /** Takes the literals on a loop, and gives the copy of the first. */
  onLoop(loop: Literal[]): Literal;
}

const UNSEEN = -1;
const OPEN = -2;

/**
 * Copies the gates of `source` into `target` as they are asked for; the two may be one graph. `copyLeaf` is called
 * once for each input or latch that is met. The walk keeps its own stack, since logic can be a million gates deep.
 */
export function copier(source: Aig, target: Aig, copyLeaf: LiteralMap, definitions?: Definitions): LiteralMap {
  const copies = new Int32Array(source.size).fill(UNSEEN, 1);
  const path: number[] = [];
  const descend = (literal: Literal): boolean => {
    if (copies[nodeOf(literal)] !== UNSEEN) return false;
    copies[nodeOf(literal)] = OPEN;
    path.push(nodeOf(literal));
    return true;
  };
  const copyOf = (literal: Literal): Literal => {
    const node = nodeOf(literal);
    if (copies[node] !== OPEN || !definitions) return copies[node] ^ (literal & 1);
    return definitions.onLoop(path.slice(path.lastIndexOf(node)).map((on) => 2 * on)) ^ (literal & 1);
  };
  return (root) => {
    descend(root);
    while (path.length > 0) {
      const node = path[path.length - 1];
      if (source.isGate(node)) {
        if (descend(source.left(node)) || descend(source.right(node))) continue;
        copies[node] = target.and(copyOf(source.left(node)), copyOf(source.right(node)));
      } else {
        const definition = definitions?.definitionOf(2 * node);
        if (definition !== undefined && descend(definition)) continue;
        copies[node] = definition === undefined ? copyLeaf(2 * node) : copyOf(definition);
      }
      path.pop();
    }
    return copyOf(root);
  };
}

/** A `copier` that puts these literals of `target` in place of the source's inputs and latches, in their order. */
export function copyGates(
  source: Aig,
  target: Aig,
  inputs: readonly Literal[],
  latches: readonly Literal[],
): LiteralMap {
  return copier(
    source,
    target,
    (leaf) => (source.isInput(nodeOf(leaf)) ? inputs : latches)[source.indexOf(nodeOf(leaf))],
  );
}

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
  readonly map: LiteralMap;
  /** For each input and latch of the copy, its index in the original. */
  readonly inputs: readonly number[];
  readonly latches: readonly number[];
  /** A run of the copy as a run of the original, in which what lies outside the cone is 0 if it may be. */
  lift(run: Run): Run;
}

/** Copies the cone of influence of the roots. Inputs, latches and gates keep their order. */
export function copyCone(source: Aig, roots: Iterable<Literal>): Cone {
  const marks = markCone(source, roots);
  const aig = new Aig();
  const inputs = [...source.inputs.keys()].filter((index) => marks[nodeOf(source.inputs[index])]);
  const latches = [...source.latches.keys()].filter((index) => marks[nodeOf(source.latches[index].literal)]);
  const kept = latches.map((index) => source.latches[index]);
  const leaves = new Int32Array(source.size);
  for (const index of inputs) leaves[nodeOf(source.inputs[index])] = aig.addInput();
  for (const latch of kept) leaves[nodeOf(latch.literal)] = aig.addLatch(latch.init);
  const copy = copier(source, aig, (leaf) => leaves[nodeOf(leaf)]);
  for (let node = 1; node < source.size; node++) if (marks[node]) copy(2 * node);
  const map: LiteralMap = (literal) => (marks[nodeOf(literal)] ? copy(literal) : literal & 1);
  for (const latch of kept) aig.setNext(map(latch.literal), map(latch.next));

  const spread = (into: Uint8Array, places: readonly number[], values: ArrayLike<number>): Uint8Array => {
    for (const [index, place] of places.entries()) into[place] = values[index];
    return into;
  };
  const lift = (run: Run): Run => {
    const first = Uint8Array.from(source.latches, ({ init }) => init ?? 0);
    return {
      latches: spread(first, latches, run.latches),
      inputs: run.inputs.map((frame) => spread(new Uint8Array(source.inputs.length), inputs, frame)),
    };
  };
  return { aig, map, inputs, latches, lift };
}
