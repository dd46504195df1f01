// What a proof can be asked.
import type { Shard } from "../base/index.js";
import type { Selection } from "../bind/index.js";
import type { Diagram } from "../diagram/index.js";
import type { FlowRequest } from "../transactions/index.js";
import type { ProofMethod } from "./results.js";

/** What is to be proved, and under which assumptions. With no diagrams or protocols, the rules of every bus port. */
export interface Claim extends Omit<Selection, "protocols"> {
  /** Names of bundled protocols, or paths of your own. */
  readonly protocols?: readonly string[];
  /** Names of diagrams or parties, or further diagrams, to assume rather than prove. */
  readonly assume?: readonly (string | Diagram)[];
  /** Expressions that are true again and again. */
  readonly fair?: readonly string[];
  /** Each is `ENABLED -> TAKEN`. */
  readonly weakFair?: readonly string[];
  readonly strongFair?: readonly string[];
  /** The default is 1. */
  readonly resetCycles?: number;
  /** After the first, resets may come one at a time and at any length. */
  readonly freeResets?: boolean;
  /** Considers only runs on which no rule counts above this. Bugs are still sought beyond it. */
  readonly outstanding?: number;
  /** What enters at one stream leaves at the other. Any part of a bus's name that is unique will do. */
  readonly flows?: readonly FlowRequest[];
  /** Considers only runs on which no queue of a diagram overflows. */
  readonly assumeCapacity?: boolean;
  readonly method?: ProofMethod;
  readonly inductive?: boolean;
}

export interface ProveOptions extends Claim {
  /** A signal that must always be able to be true again. */
  readonly nonzeno?: string;
  /** In seconds, for the whole proof, with the reading of the RTL. 0 is no limit. */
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
