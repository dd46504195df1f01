// A diagram that is to be proved, as its obligations see it.
import { type Literal, not } from "../../aig/index.js";
import type { AutomatonCircuit, Move } from "../product/circuit.js";
import type { Environment } from "../product/environment.js";
import type { FairRuns } from "../product/fairness.js";
import { soFar } from "../product/latches.js";
import { type Framings, framingsOf } from "../product/trackers.js";

export class Subject {
  readonly framings: Framings;
  /** No capacity has been exceeded, by now. */
  readonly trusted: Literal;

  constructor(
    readonly circuit: AutomatonCircuit,
    readonly environment: Environment,
    /** What `must finish` may rely on. */
    readonly fairness: FairRuns,
  ) {
    const { aig, capacities } = circuit;
    this.framings = framingsOf(circuit);
    this.trusted = not(soFar(aig, aig.any(capacities.map(({ exceeded }) => exceeded))));
  }

  /** That a real transaction makes such a move on this frame. */
  reallyDoes(event: (move: Move) => Literal): Literal {
    return this.circuit.aig.and(this.trusted, this.framings.exact().some(event));
  }
}
