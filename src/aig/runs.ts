// A run of a graph, as every engine reports one, and playing it back.
import type { Aig, Literal } from "./aig.js";
import { Evaluator } from "./evaluator.js";

/** A 0 or 1 for each of a graph's `latches` at first, and for each of its `inputs` on every frame. */
export interface Run {
  readonly latches: ArrayLike<number>;
  readonly inputs: readonly ArrayLike<number>[];
}

/** Fits a run to a graph that has gained latches and inputs since it was found, or that it was built on. */
export function completeRun(aig: Aig, { latches, inputs }: Run): Run {
  return {
    latches: Uint8Array.from(aig.latches, ({ init }, index) => latches[index] ?? init ?? 0),
    inputs: inputs.map((frame) => Uint8Array.from(aig.inputs, (_, index) => frame[index] ?? 0)),
  };
}

export function cutRun({ latches, inputs }: Run, frames: number): Run {
  return { latches, inputs: inputs.slice(0, frames) };
}

/** Plays a run, and yields the one evaluator on each frame. It stays on the last. */
export function* framesOf(aig: Aig, run: Run): Generator<Evaluator> {
  const { latches, inputs } = completeRun(aig, run);
  const evaluator = new Evaluator(aig);
  evaluator.setLatches(latches);
  for (const [index, frame] of inputs.entries()) {
    if (index > 0) evaluator.advance();
    evaluator.evaluate(frame);
    yield evaluator;
  }
}

/** Each literal's value on each frame of a run. */
export function play(aig: Aig, run: Run, literals: readonly Literal[]): boolean[][] {
  const values = literals.map((): boolean[] => []);
  for (const frame of framesOf(aig, run)) {
    for (const [index, literal] of literals.entries()) values[index].push(frame.bit(literal) === 1);
  }
  return values;
}

/** The run up to the first frame on which the goal is true, if there is one. */
export function runUntil(aig: Aig, run: Run, goal: Literal): Run | undefined {
  const frame = play(aig, run, [goal])[0].indexOf(true);
  return frame < 0 ? undefined : cutRun(run, frame + 1);
}

/** The evaluator as it stands on the last frame of a run, which must have one. */
export function lastFrame(aig: Aig, run: Run): Evaluator {
  return [...framesOf(aig, run)][0];
}
