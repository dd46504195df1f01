import type { Aig, Literal } from "../aig/index.js";
import type { Run } from "../rtl/index.js";
import { Evaluator } from "../sim/index.js";

/** Fills in the latches and inputs that the graph has gained since the run was found. */
export function completeRun(aig: Aig, { latches, inputs }: Run): Run {
  return {
    latches: Uint8Array.from(aig.latches, ({ init }, index) => latches[index] ?? init ?? 0),
    inputs: inputs.map((frame) => Uint8Array.from(aig.inputs, (_, index) => frame[index] ?? 0)),
  };
}

export function cutRun({ latches, inputs }: Run, frames: number): Run {
  return { latches, inputs: inputs.slice(0, frames) };
}

/** Plays a run on the whole graph, and gives each literal's value on each frame. */
export function play(aig: Aig, run: Run, literals: readonly Literal[]): boolean[][] {
  const { latches, inputs } = completeRun(aig, run);
  const evaluator = new Evaluator(aig);
  const values = literals.map((): boolean[] => []);
  evaluator.setLatches(latches);
  for (const frame of inputs) {
    evaluator.evaluate(frame);
    for (const [index, literal] of literals.entries()) values[index].push(Boolean(evaluator.bit(literal)));
    evaluator.advance();
  }
  return values;
}

/** The run up to the first frame on which the goal is true, if there is one. */
export function runUntil(aig: Aig, run: Run, goal: Literal): Run | undefined {
  const frame = play(aig, run, [goal])[0].indexOf(true);
  return frame < 0 ? undefined : cutRun(run, frame + 1);
}
