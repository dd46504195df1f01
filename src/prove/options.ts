import type { Shard } from "../base/index.js";
import type { BindOptions } from "../bind/index.js";
import type { Diagram, Params } from "../diagram/index.js";
import type { ProofMethod } from "./results.js";

/** What is to be proved, and under which assumptions. */
export interface Claim extends BindOptions {
  readonly diagrams?: readonly Diagram[];
  /** Bundled protocols to look for. With neither these nor diagrams, all of them. */
  readonly protocols?: readonly string[];
  /** For the diagrams of the protocols. */
  readonly params?: Params;
  /** Names of diagrams or parties, or further diagrams, to assume rather than prove. */
  readonly assume?: readonly (string | Diagram)[];
  /** Expressions that are true again and again. */
  readonly fair?: readonly string[];
  /** Each is `ENABLED -> TAKEN`. */
  readonly weakFair?: readonly string[];
  readonly strongFair?: readonly string[];
  /** The default is 1. */
  readonly resetCycles?: number;
  /** Considers only runs on which no queue of a diagram overflows. */
  readonly assumeCapacity?: boolean;
  readonly method?: ProofMethod;
  readonly inductive?: boolean;
}

export interface ProveOptions extends Claim {
  /** A signal that must always be able to be true again. */
  readonly nonzeno?: string;
  /** In seconds, for all the engines together. 0 is no limit. */
  readonly timeout?: number;
  /** The default is the number of cores. */
  readonly jobs?: number;
  /** `bundled`, or a program. */
  readonly abc?: string;
  readonly shard?: Shard;
  /** Paths to write. */
  readonly cex?: string;
  readonly witness?: string;
  readonly emit?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (settled: number, total: number) => void;
}

export const DEFAULT_TIMEOUT_SECONDS = 600;
