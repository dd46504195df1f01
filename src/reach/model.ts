import type { Aig, Literal } from "../aig/index.js";
import type { Run } from "../rtl/index.js";

export const ENGINES = ["explicit", "bdd", "abc"] as const;
export type Engine = (typeof ENGINES)[number];

/** What the engines search: a graph, cut down to what matters, and the question about it. */
export interface System {
  readonly aig: Aig;
  /** The latches, by index, whose joint values are counted. */
  readonly counted: readonly number[];
  /** Steps on which it is false do not happen, and a state with no other step is not reached. */
  readonly constraint: Literal;
  /** If given, the engine also looks for a state from which no step makes it true. */
  readonly tick: Literal | undefined;
  /** If given, the engine counts nothing, and looks only for a state in which the latch of this index is 1. */
  readonly goal?: number;
  /** Under a symmetry: for each latch, its value in the one state that stands for all those like the present one. */
  readonly canonical: readonly Literal[] | undefined;
  /** Latches and inputs that form numbers, least significant first. Only a hint, for ordering BDD variables. */
  readonly numbers: readonly (readonly Literal[])[];
}

/** A 0 or 1 for each latch. */
export type State = Uint8Array;

/** A longer run to a stuck state is not worth a dump. */
export const MAX_RUN_STEPS = 100_000;

export interface Search {
  readonly states: bigint;
  /** Whether a state was found in which time is stuck, or the goal is met. */
  readonly found: boolean;
  /** If the goal is out of reach: a graph whose inputs are the latches, and whose output holds on every run. */
  readonly invariant?: Uint8Array;
  /** A shortest way to the state that was found, unless it is longer than `MAX_RUN_STEPS`. */
  readonly path?: readonly State[];
}

export interface Answer extends Omit<Search, "path"> {
  /** Absent if no search was needed. */
  readonly engine?: Engine;
  /** The path with its inputs, ending with a step in its last state. */
  readonly run?: Run;
}

export interface Progress {
  readonly engine: Engine;
  readonly states: bigint;
  /** Such as `depth 12`. */
  readonly detail: string;
}

export interface Budget {
  readonly bytes: number;
  /** Called often. It asks for the figures only when it will show them. */
  progress(figures: () => Omit<Progress, "engine">): void;
}

/** The search ended with no answer, for the reason in the message: a limit on memory or on size. */
export class NoAnswer extends Error {
  override name = "NoAnswer";
}

export function formatBytes(bytes: number): string {
  return `${Math.round(bytes / 2 ** 20)} MiB`;
}

/** Zeroed memory that the system commits only as it is touched, so that tables can grow in place. */
export function reserveWords(length: number): Int32Array {
  try {
    return new Int32Array(length);
  } catch {
    throw new NoAnswer(`the system refused ${formatBytes(4 * length)} of memory; lower --memory`);
  }
}
