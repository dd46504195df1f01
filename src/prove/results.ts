// The report of a proof. It is plain JSON, and times are decimal strings in the ticks of the counterexample's dump.
import type { PartKind } from "../automata/index.js";
import type { ShardStamp } from "../base/index.js";
import type { Failure, Unchecked } from "../check/index.js";
import type { Drawing, Place } from "../diagram/index.js";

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
 * `capacity`, that no queue of the diagram overflows; `start`, that a transaction can start and end under the
 * assumptions; `base` and `step`, the two halves of an induction; and `flow`, for what a flow carries.
 */
export type ProofPartKind = PartKind | "all" | "finish" | "capacity" | "start" | "base" | "step" | "flow";

export interface ProofPart {
  readonly kind: ProofPartKind;
  /** As users read it, such as `wave ack`. Unique in a result. */
  readonly name: string;
  /** `vacuous` only for `start`. */
  readonly verdict: ProofVerdict;
  /** Parts that were settled together share their time equally. */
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
  /** The verdict is only on runs where no rule counts above this. */
  readonly outstanding?: number;
  /** Only in a shard's report: the part's place among all those of the proof, from 0. */
  readonly index?: number;
}

/** A counterexample, as the dump checker saw it. */
export interface ProofFailure extends Failure {
  /** For a lasso: the run repeats from this time to its end, for ever. */
  readonly loop?: string;
}

/** One diagram in one scope of the design, or one flow. */
export interface ProveResult {
  readonly diagram: string;
  readonly scope: string;
  readonly protocol?: string;
  readonly bus?: string;
  readonly rule?: string;
  readonly party?: string;
  /** For a flow, the names of its buses. */
  readonly flow?: { readonly from: string; readonly to: string };
  /** Why a failure here is only advice, which leaves the report's verdict alone. */
  readonly advice?: string;
  readonly verdict: ProofVerdict;
  /** One for each part that fails in its own way, shortest run first. Each comes from a run of its own. */
  readonly failures: readonly ProofFailure[];
  readonly parts: readonly ProofPart[];
  /** For `unknown`: no counterexample has this many steps or fewer. */
  readonly depth?: number;
  /** The verdict is only on runs where no rule counts more requests outstanding, or beats of a burst, than this. */
  readonly outstanding?: number;
  /** Only for a diagram with `tick`: whether time was shown to be able to advance for ever. */
  readonly nonzeno?: "checked" | "failed" | "unchecked";
  /** The length of a tick in `failures`. */
  readonly timescale: string;
  /** The path of the signal bound to each name. */
  readonly signals: Readonly<Record<string, string>>;
  readonly place: Place;
}

export interface Assumption {
  readonly kind:
    | "reset"
    | "initial"
    | "unknown"
    | "clock"
    | "diagram"
    | "fairness"
    | "capacity"
    | "design"
    | "outstanding"
    | "inputs";
  /** A whole sentence with no full stop, such as `!rst_n is true for the first step`. */
  readonly text: string;
}

/** Something that was not put to the test. If it is `requested`, as a standard port is, the verdict is `unknown` at best. */
export type Unproved = Omit<Unchecked, "trace">;

export interface ProveReport {
  readonly format: 1;
  readonly command: "prove";
  /** The first that applies of: `fail`; `unknown`; `vacuous`, if nothing was proved; `proved`. */
  readonly verdict: ProofVerdict;
  readonly top: string;
  readonly method: ProofMethod;
  /** Which ABC ran: `bundled`, or the name of a program. */
  readonly abc: string;
  /** What read the RTL. */
  readonly reader?: string;
  readonly seconds: number;
  readonly assumptions: readonly Assumption[];
  readonly results: readonly ProveResult[];
  /** From `--nonzeno`. If false the verdict is `fail`; if null, which is undecided, it is `unknown` at best. */
  readonly nonzeno?: boolean | null;
  readonly unchecked?: readonly Unproved[];
  /** Signs that the claim is not the one that was meant. */
  readonly warnings: readonly string[];
  /** How the buses were bound. */
  readonly notes?: readonly string[];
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
