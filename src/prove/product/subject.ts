import { FALSE, type Literal, not } from "../../aig/index.js";
import { lazily } from "../parts/obligation.js";
import { type Circuit, soFar } from "./circuit.js";
import type { Recurrence } from "./liveness.js";
import { guessOne, isOneStep, type Tracker, trackAll } from "./trackers.js";

/** A diagram to be proved, with the ways of framing its transactions. They share one guess, and so their runs. */
export class Subject {
  /** From every trigger, and for ever: a part's cone then holds only its own locators. */
  readonly endless: () => Tracker;
  /** From every trigger, until every label is placed. */
  readonly untilPlaced: () => Tracker;
  /** Just the transactions of the diagram's mode. */
  readonly exact: () => Tracker;
  /** No capacity has been exceeded, by now. */
  readonly trusted: Literal;

  constructor(
    readonly circuit: Circuit,
    /** What `must finish` may rely on. */
    readonly fairness: Recurrence,
  ) {
    const { aig, automaton } = circuit;
    const pick = lazily(() => aig.addInput());
    const oneStep = isOneStep(circuit);
    this.exact = lazily(() =>
      automaton.exclusive || oneStep
        ? trackAll(circuit)
        : guessOne(circuit, pick(), (move) => aig.or(move.fails, move.passes)),
    );
    this.untilPlaced = oneStep ? this.exact : lazily(() => guessOne(circuit, pick(), (move) => move.allPlaced));
    this.endless = oneStep ? this.exact : lazily(() => guessOne(circuit, pick(), () => FALSE));
    this.trusted = not(soFar(aig, aig.any(circuit.exceeded)));
  }
}
