// Whether a goal can be reached under a constraint, in the one form that every checker takes: a single output, only
// its cone of influence, and all latches 0 at first.
import {
  Aig,
  type Cone,
  copyCone,
  copyGates,
  FALSE,
  type Literal,
  markCone,
  nodeOf,
  not,
  type Run,
  stuckValues,
  TRUE,
} from "../aig/index.js";
import type { Cube } from "./certificate.js";

/** What is left of a graph once logic that cannot affect the question is cut away. */
export interface ProblemSize {
  readonly stateBits: number;
  readonly inputs: number;
  readonly gates: number;
}

export function sizeOf(aig: Aig, roots: readonly Literal[]): ProblemSize {
  const marks = markCone(aig, roots);
  const inputs = aig.inputs.filter((literal) => marks[nodeOf(literal)]).length;
  const stateBits = aig.latches.filter(({ literal }) => marks[nodeOf(literal)]).length;
  const nodes = marks.reduce((total, mark) => total + mark, 0) - marks[0];
  return { stateBits, inputs, gates: nodes - inputs - stateBits };
}

/** States that no run of the source reaches. Its cube is over the source's latches, and `BEGUN`. */
export interface Lemma {
  readonly cube: Cube;
  /** It speaks of the frames from this one on. */
  readonly skipped: number;
}

/** Stands in a lemma for a latch that is 0 on the problem's first frame alone. */
const BEGUN = -1;
/** Lemmas may add this many literals to a problem for each of its gates. Beyond that they cost more than they save. */
const MOST_LEMMA_LITERALS_A_GATE = 4;

export interface ProblemOptions {
  /** Only runs on which this is true, up to and including the frame of the goal, count. */
  readonly constraint?: Literal;
  /**
   * Inputs, or their inverses, that the constraint makes true on the first frame. The problem then starts after that
   * frame: most latches have a known first value, and no clause needs a proviso for the time before the reset.
   */
  readonly resets?: readonly Literal[];
  /** The shortest first. Those that are about this problem's latches join the constraint. */
  readonly lemmas?: readonly Lemma[];
}

/** How a latch of the problem holds one of the source. */
interface Origin {
  readonly latch: number;
  readonly inverted: boolean;
  /** It means nothing on the first frame, where inputs give the value. */
  readonly startsFree: boolean;
}

export class Problem {
  readonly aig: Aig;
  readonly goals: readonly Literal[];
  /** How many frames of the source come before the problem's first. */
  readonly skipped: 0 | 1;
  /** True on every frame but the first. */
  readonly begun: Literal;
  private readonly cone: Cone;
  /** For each latch but the first two, which are `begun` and the one that says that the constraint was broken. */
  private readonly origins: readonly Origin[];
  /** For each latch and input of the cone, the literal here that gives its value. */
  private readonly given: { latches: Literal[]; skippedInputs: Literal[]; inputs: Literal[] };

  constructor(source: Aig, goals: readonly Literal[], { constraint = TRUE, resets = [], lemmas = [] }: ProblemOptions) {
    const cone = copyCone(source, [...goals, constraint]);
    const { inputs, latches } = cone.aig;
    this.cone = cone;
    const draft = new Aig();
    const initial = latches.map(({ init }) => init ?? draft.addInput());
    const forced = new Map(resets.map((literal) => [source.indexOf(nodeOf(literal)), not(literal & 1)]));
    const skippedInputs = cone.inputs.map((original) => forced.get(original) ?? draft.addInput());
    const onFirstFrame = copyGates(cone.aig, draft, skippedInputs, initial);
    this.skipped = resets.length > 0 && goals.every((goal) => onFirstFrame(cone.map(goal)) === FALSE) ? 1 : 0;
    const first = this.skipped ? latches.map(({ next }) => onFirstFrame(next)) : initial;
    const heldAtFirst = this.skipped ? onFirstFrame(cone.map(constraint)) : TRUE;

    const laterInputs = inputs.map(() => draft.addInput());
    const [begun, broken] = [draft.addLatch(0), draft.addLatch(0)];
    const held = first.map((literal) => draft.addLatch(0) ^ Number(literal === TRUE));
    const stuck = stuckValues(
      cone.aig,
      first.map((literal) => (literal <= TRUE ? literal : undefined)),
    );
    const values = first.map(
      (literal, index) => stuck[index] ?? (literal <= TRUE ? held[index] : draft.mux(begun, held[index], literal)),
    );
    const map = copyGates(cone.aig, draft, laterInputs, values);
    const state = new Map([[BEGUN, begun], ...cone.latches.map((latch, index) => [latch, values[index]] as const)]);
    const known = this.applyLemmas(draft, lemmas, state);
    const counts = draft.all([not(broken), draft.or(begun, heldAtFirst), map(cone.map(constraint)), ...known]);
    draft.setNext(begun, TRUE);
    draft.setNext(broken, not(counts));
    for (const [index, { next }] of latches.entries()) draft.setNext(held[index], map(next) ^ (held[index] & 1));
    const draftGoals = goals.map((goal) => draft.and(counts, map(cone.map(goal))));

    // ABC's engines want at least one input.
    const final = copyCone(draft, [...draftGoals, begun, broken, draft.addInput()]);
    this.aig = final.aig;
    this.goals = draftGoals.map(final.map);
    this.begun = final.map(begun);
    this.origins = final.latches.slice(2).map((index) => ({
      latch: cone.latches[index - 2],
      inverted: first[index - 2] === TRUE,
      startsFree: first[index - 2] > TRUE,
    }));
    this.given = {
      latches: initial.map(final.map),
      skippedInputs: skippedInputs.map(final.map),
      inputs: laterInputs.map(final.map),
    };
  }

  private applyLemmas(draft: Aig, lemmas: readonly Lemma[], state: ReadonlyMap<number, Literal>): Literal[] {
    const clauses: Literal[] = [];
    let room = MOST_LEMMA_LITERALS_A_GATE * this.cone.aig.gateCount;
    for (const { cube, skipped } of lemmas) {
      if (skipped !== this.skipped || !cube.every(([latch]) => state.has(latch))) continue;
      room -= cube.length;
      if (room < 0) break;
      clauses.push(not(draft.all(cube.map(([latch, value]) => (state.get(latch) ?? FALSE) ^ Number(!value)))));
    }
    return clauses;
  }

  /** What the cubes of a confirmed invariant of this problem say about the source. */
  lemmasFrom(cubes: readonly Cube[]): Lemma[] {
    return cubes.flatMap((local) => {
      const [begun, broken] = [0, 1].map((latch) => local.find(([each]) => each === latch)?.[1]);
      const own = local.filter(([latch]) => latch > 1).map(([latch, value]) => ({ ...this.origins[latch - 2], value }));
      const needsBegun = own.some(({ startsFree }) => startsFree);
      if (broken || (needsBegun && begun === false)) return [];
      const cube = own.map(({ latch, inverted, value }): Cube[number] => [latch, value !== inverted]);
      if (needsBegun || begun !== undefined) cube.push([BEGUN, begun ?? true]);
      return { cube, skipped: this.skipped };
    });
  }

  /** The run of the source that has these inputs here. */
  liftRun(frames: Run["inputs"]): Run {
    const { cone, given } = this;
    const read = (literals: readonly Literal[], frame: ArrayLike<number>): number[] =>
      literals.map((literal) => (literal <= TRUE ? literal : frame[nodeOf(literal) - 1]));
    const skipped = this.skipped ? [read(given.skippedInputs, frames[0])] : [];
    const inputs = [...skipped, ...frames.map((frame) => read(given.inputs, frame))];
    return cone.lift({ latches: read(given.latches, frames[0]), inputs });
  }
}
