// Leaves out the assumptions that a goal has no use for. A bus's rules hold every bit of its payload still, and a
// checker that is given them all drags those bits through a proof about two control wires.
import {
  type Aig,
  cutRun,
  type Evaluator,
  FALSE,
  framesOf,
  type Literal,
  markCone,
  nodeOf,
  not,
  type Run,
  TRUE,
} from "../aig/index.js";

/** After so many runs that the real constraint forbids, it is used whole. */
const MOST_REFINEMENTS = 5;

/**
 * A constraint with all that the goal does not depend on taken as unknown, and unknown taken as true. It allows every
 * run that the real one does, so a proof under it stands. A run that only it allows shows what to put back.
 */
export class RelaxedConstraint {
  literal: Literal;
  private readonly needed: Literal[];
  /** By node: it depends on an input that nothing needed does. */
  private foreign: Uint8Array = new Uint8Array();
  private refinements = 0;

  constructor(
    private readonly aig: Aig,
    private readonly exact: Literal,
    needed: readonly Literal[],
  ) {
    this.needed = [...needed];
    this.literal = this.relax();
  }

  /** Puts back what forbids this run on that frame. */
  refine(run: Run, frame: number): void {
    if (++this.refinements > MOST_REFINEMENTS) this.needed.push(this.exact);
    else this.needed.push(...this.culprits([...framesOf(this.aig, cutRun(run, frame + 1))][frame]));
    this.literal = this.relax();
  }

  private relax(): Literal {
    const { aig, exact } = this;
    const foreign = this.markForeign();
    const now = markCone(aig, [exact], false);
    // For each literal, when it can be true.
    const possible = Int32Array.from({ length: 2 * now.length }, (_, literal) => literal);
    for (let node = 1; node < now.length; node++) {
      if (!now[node] || !foreign[node]) continue;
      const [left, right] = aig.isGate(node) ? [aig.left(node), aig.right(node)] : [];
      const isLeaf = left === undefined || right === undefined;
      possible[2 * node] = isLeaf ? TRUE : aig.and(possible[left], possible[right]);
      possible[2 * node + 1] = isLeaf ? TRUE : aig.or(possible[not(left)], possible[not(right)]);
    }
    this.foreign = foreign;
    return exact === FALSE ? FALSE : possible[exact];
  }

  private markForeign(): Uint8Array {
    const { aig } = this;
    const [kept, read] = [markCone(aig, this.needed), markCone(aig, [this.exact])];
    const others: number[] = [];
    for (let node = 1; node < read.length; node++) if (read[node] && !kept[node]) others.push(node);
    const foreign = new Uint8Array(aig.size);
    const isForeign = (node: number): number => {
      if (aig.isGate(node)) return foreign[nodeOf(aig.left(node))] | foreign[nodeOf(aig.right(node))];
      return aig.isInput(node) ? 1 : foreign[nodeOf(aig.latches[aig.indexOf(node)].next)];
    };
    for (let grew = true; grew; ) {
      grew = false;
      for (const node of others) {
        if (foreign[node] || !isForeign(node)) continue;
        foreign[node] = 1;
        grew = true;
      }
    }
    return foreign;
  }

  /** Foreign inputs and latches whose values on this frame are enough to make the constraint false. */
  private culprits(values: Evaluator): Literal[] {
    const { aig, foreign } = this;
    const nodes = new Set([nodeOf(this.exact)]);
    const leaves: Literal[] = [];
    for (const node of nodes) {
      if (!foreign[node]) continue;
      if (!aig.isGate(node)) {
        leaves.push(2 * node);
        continue;
      }
      const operands = [aig.left(node), aig.right(node)];
      const zeros = operands.filter((operand) => !values.bit(operand));
      const reason = zeros.find((operand) => !foreign[nodeOf(operand)]) ?? zeros[0];
      for (const operand of reason === undefined ? operands : [reason]) nodes.add(nodeOf(operand));
    }
    return leaves;
  }
}
