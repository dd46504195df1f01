import { Aig, type Cone, copyCone, FALSE, type Literal, nodeOf, not, TRUE } from "../aig/index.js";
import type { ProductSize } from "../prove/index.js";
import type { Run } from "../rtl/index.js";

/** Copies the gates of `source`, or `only` those marked, into `target`, with these literals for its leaves. */
export function copyGates(
  source: Aig,
  target: Aig,
  inputs: readonly Literal[],
  latches: readonly Literal[],
  only?: Uint8Array,
): (literal: Literal) => Literal {
  const copies = new Int32Array(source.size);
  const map = (literal: Literal): Literal => copies[nodeOf(literal)] ^ (literal & 1);
  for (let node = 1; node < source.size; node++) {
    if (only && !only[node]) continue;
    if (source.isGate(node)) copies[node] = target.and(map(source.left(node)), map(source.right(node)));
    else copies[node] = (source.isInput(node) ? inputs : latches)[source.indexOf(node)];
  }
  return map;
}

const UNKNOWN = 2;

/** For each latch, the constant that it keeps for ever, if three-valued simulation shows one. */
function stuckValues(aig: Aig, first: readonly Literal[]): (Literal | undefined)[] {
  const values = new Uint8Array(aig.size).fill(UNKNOWN, 1);
  const read = (literal: Literal): number => {
    const value = values[nodeOf(literal)];
    return value === UNKNOWN ? value : value ^ (literal & 1);
  };
  let state = first.map((literal) => Math.min(literal, UNKNOWN));
  for (let changed = true; changed; ) {
    for (const [index, { literal }] of aig.latches.entries()) values[nodeOf(literal)] = state[index];
    for (let node = aig.size - aig.gateCount; node < aig.size; node++) {
      const [left, right] = [read(aig.left(node)), read(aig.right(node))];
      values[node] = left === 0 || right === 0 ? 0 : Math.max(left, right);
    }
    const next = state.map((value, index) => (read(aig.latches[index].next) === value ? value : UNKNOWN));
    changed = next.some((value, index) => value !== state[index]);
    state = next;
  }
  return state.map((value) => (value === UNKNOWN ? undefined : value));
}

/**
 * Whether goals can be reached, in the form that every checker takes: only their cone, and all latches 0 at first.
 * Given the `resets`, inputs without which no run counts, it starts after the first frame. Most latches then have a
 * known first value, and no lemma needs a proviso for the time before the reset.
 */
export class Problem {
  readonly aig: Aig;
  readonly goals: readonly Literal[];
  readonly size: ProductSize;
  /** How many frames of the source come before the problem's first. */
  readonly skipped: 0 | 1;
  /** For each latch, its index in the source, or -1 for the one that is 0 on the first frame alone. */
  readonly origins: readonly number[];
  private readonly cone: Cone;
  /** For each latch and input of the cone, the literal here that gives its value. */
  private readonly given: { latches: Literal[]; skippedInputs: Literal[]; inputs: Literal[] };

  constructor(
    private readonly source: Aig,
    goals: readonly Literal[],
    resets: readonly Literal[] = [],
  ) {
    const cone = copyCone(source, goals);
    const { inputs, latches, gateCount } = cone.aig;
    this.cone = cone;
    this.size = { stateBits: latches.length, inputs: inputs.length, gates: gateCount };
    const draft = new Aig();
    const initial = latches.map(({ init }) => init ?? draft.addInput());
    const forced = new Map(resets.map((literal) => [source.indexOf(nodeOf(literal)), not(literal & 1)]));
    const skippedInputs = cone.inputs.map((original) => forced.get(original) ?? draft.addInput());
    const onFirstFrame = copyGates(cone.aig, draft, skippedInputs, initial);
    this.skipped = resets.length > 0 && goals.every((goal) => onFirstFrame(cone.map(goal)) === FALSE) ? 1 : 0;
    const first = this.skipped ? latches.map(({ next }) => onFirstFrame(next)) : initial;

    const laterInputs = inputs.map(() => draft.addInput());
    const begun = draft.addLatch(0);
    draft.setNext(begun, TRUE);
    const held = first.map((literal) => draft.addLatch(0) ^ Number(literal === TRUE));
    const stuck = stuckValues(cone.aig, first);
    const values = first.map(
      (literal, index) => stuck[index] ?? (literal <= TRUE ? held[index] : draft.mux(begun, held[index], literal)),
    );
    const map = copyGates(cone.aig, draft, laterInputs, values);
    for (const [index, { next }] of latches.entries()) draft.setNext(held[index], map(next) ^ (held[index] & 1));
    const draftGoals = goals.map((goal) => map(cone.map(goal)));

    // ABC's engines want at least one input and one latch.
    const final = copyCone(draft, [...draftGoals, begun, draft.addInput()]);
    this.aig = final.aig;
    this.goals = draftGoals.map(final.map);
    this.origins = final.latches.map((index) => cone.latches[index - 1] ?? -1);
    this.given = {
      latches: initial.map(final.map),
      skippedInputs: skippedInputs.map(final.map),
      inputs: laterInputs.map(final.map),
    };
  }

  /** Reads ABC's counterexample, a line of latches and then a line of inputs a frame, as a run of the source graph. */
  readRun(text: string): Run {
    const [, ...frames] = text.split("\n").flatMap((line) => /^[01]+/.exec(line) ?? []);
    if (frames.length === 0 || frames.some((frame) => frame.length !== this.aig.inputs.length)) {
      throw new Error("ABC wrote a counterexample that does not fit the problem");
    }
    return this.liftRun(frames.map((frame) => Uint8Array.from(frame, Number)));
  }

  /** The run of the source graph that has these inputs here. */
  liftRun(frames: Run["inputs"]): Run {
    const { source, cone, given } = this;
    const spread = (
      values: Uint8Array,
      places: readonly number[],
      literals: readonly Literal[],
      frame: ArrayLike<number>,
    ): Uint8Array => {
      for (const [index, literal] of literals.entries()) {
        values[places[index]] = literal <= TRUE ? literal : frame[nodeOf(literal) - 1];
      }
      return values;
    };
    const inputsOn = (literals: readonly Literal[], frame: ArrayLike<number>): Uint8Array =>
      spread(new Uint8Array(source.inputs.length), cone.inputs, literals, frame);
    return {
      latches: spread(
        Uint8Array.from(source.latches, ({ init }) => init ?? 0),
        cone.latches,
        given.latches,
        frames[0],
      ),
      inputs: [
        ...(this.skipped ? [inputsOn(given.skippedInputs, frames[0])] : []),
        ...frames.map((frame) => inputsOn(given.inputs, frame)),
      ],
    };
  }
}
