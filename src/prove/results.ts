import type { PartKind } from "../automata/index.js";
import type { ShardStamp } from "../base/index.js";
import type { Failure } from "../check/index.js";
import type { Place } from "../diagram/index.js";
import type { Drawing } from "../report/index.js";

// Everything here is plain JSON. Times of failures are decimal strings in the ticks of the counterexample's dump.

export type ProofVerdict = "proved" | "fail" | "vacuous" | "unknown";
export type ProofMethod = "decomposed" | "monolithic";

/** What is left of the product once logic that cannot affect the question is cut away. */
export interface ProductSize {
  readonly stateBits: number;
  readonly inputs: number;
  readonly gates: number;
}

/**
 * Besides the automaton's own parts: `all` of them at once, under the monolithic method; `finish`, for `must finish`;
 * `capacity`, that no queue of the diagram overflows; `start`, that the diagram can start under the assumptions;
 * and `base` and `step`, the two halves of an induction.
 */
export type ProofPartKind = PartKind | "all" | "finish" | "capacity" | "start" | "base" | "step";

export interface ProofPart {
  readonly kind: ProofPartKind;
  /** As users read it, such as `wave ack`. Unique in a result. */
  readonly name: string;
  /** `vacuous` only for `start`. */
  readonly verdict: ProofVerdict;
  readonly seconds: number;
  readonly size: ProductSize;
  /** What settled it: `constant`, `simulation`, `bmc`, `pdr`, `bdd` or `explicit`. */
  readonly engine?: string;
  /** For `fail`, the steps in the counterexample; for `unknown`, the steps searched without finding one. */
  readonly depth?: number;
  /** The size of the invariant, which a separate SAT call has confirmed. */
  readonly clauses?: number;
  /** Why it is `unknown` or `vacuous`, or a caveat. */
  readonly note?: string;
  /** Only in a shard's report: the part's place among all those of the proof, from 0. */
  readonly index?: number;
}

/** A counterexample, as the dump checker saw it. */
export interface ProofFailure extends Failure {
  /** For a lasso: the run repeats from this time to its end, for ever. */
  readonly loop?: string;
}

/** One diagram in one scope of the design. */
export interface ProveResult {
  readonly diagram: string;
  readonly scope: string;
  readonly protocol?: string;
  readonly bus?: string;
  readonly rule?: string;
  readonly party?: string;
  readonly verdict: ProofVerdict;
  /** One for each part that fails in its own way, shortest run first. Each comes from a run of its own. */
  readonly failures: readonly ProofFailure[];
  readonly parts: readonly ProofPart[];
  /** For `unknown`: no counterexample has this many steps or fewer. */
  readonly depth?: number;
  /** Only for a diagram with `tick`: whether time was shown to be able to advance for ever. */
  readonly nonzeno?: "checked" | "failed" | "unchecked";
  /** The length of a tick in `failures`. */
  readonly timescale: string;
  /** The path of the signal bound to each name. */
  readonly signals: Readonly<Record<string, string>>;
  readonly place: Place;
}

export interface Assumption {
  readonly kind: "reset" | "initial" | "unknown" | "clock" | "diagram" | "fairness" | "capacity" | "design";
  /** A whole sentence with no full stop, such as `!rst_n is true for the first step`. */
  readonly text: string;
}

export interface ProveReport {
  readonly format: 1;
  readonly command: "prove";
  /** The first that applies of: `fail`; `unknown`; `vacuous`, if nothing was proved; `proved`. */
  readonly verdict: ProofVerdict;
  readonly top: string;
  readonly method: ProofMethod;
  /** Which ABC ran: `bundled`, or the name of a program. */
  readonly abc: string;
  readonly seconds: number;
  readonly assumptions: readonly Assumption[];
  readonly results: readonly ProveResult[];
  /** From `--nonzeno`. If false the verdict is `fail`; if null, which is undecided, it is `unknown` at best. */
  readonly nonzeno?: boolean | null;
  readonly warnings: readonly string[];
  /** The files that were written, with the diagram that each is about. */
  readonly files: readonly {
    readonly kind: "cex" | "witness" | "product";
    readonly path: string;
    readonly diagram?: string;
    readonly scope?: string;
    readonly bus?: string;
  }[];
  /** Each diagram's picture, by `drawingKey` of its place. */
  readonly drawings?: Readonly<Record<string, Drawing>>;
  /** A shard's verdict is on its own parts. None of its results is `proved` unless it has all that one's parts. */
  readonly shard?: ShardStamp;
}
