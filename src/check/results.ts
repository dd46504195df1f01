import type { FaultKind, PartKind } from "../automata/index.js";
import type { Place } from "../diagram/index.js";
import type { Drawing } from "../report/index.js";

// Everything here is plain JSON. Times are decimal strings in the dump's own ticks.

export type Verdict = "pass" | "fail" | "vacuous";

/** The steps around a failure. */
export interface Waveform {
  readonly times: readonly string[];
  /** One value a step for each signal, as binary digits with x and z, most significant first. */
  readonly rows: readonly { readonly name: string; readonly path: string; readonly values: readonly string[] }[];
  /** The index in `times` of the failing step. */
  readonly failing: number;
  /** The time at which each label was placed, for those that were. It may lie before `times`. */
  readonly labels: readonly { readonly label: string; readonly time: string }[];
}

export interface Failure {
  /** The time of the transaction's first step. */
  readonly start: string;
  /** The time of the step on which it failed. */
  readonly time: string;
  readonly kind: FaultKind | "unfinished";
  readonly message: string;
  /** The part that failed; absent for `unfinished`. */
  readonly part?: {
    readonly kind: PartKind;
    readonly name: string;
    readonly waves: readonly string[];
    readonly labels: readonly string[];
  };
  readonly place: Place;
  readonly expected?: string;
  readonly seen?: string;
  /** Present for the first few failures of a result. */
  readonly waveform?: Waveform;
}

/** How long one dependency took in the transactions that passed: in steps, or when unclocked in ticks of the dump. */
export interface Latency {
  readonly from: string;
  readonly to: string;
  /** As written, such as `[1, 8]`; absent if the dependency has none. */
  readonly bounds?: string;
  readonly lower?: number;
  readonly upper?: number;
  /** Rising and disjoint, each from `least` to `most` inclusive. */
  readonly buckets: readonly { readonly least: number; readonly most: number; readonly count: number }[];
}

export interface Coverage {
  readonly latencies: readonly Latency[];
  /** The orders in which passing transactions placed their labels, such as `start < a = b`, commonest first. */
  readonly orders: readonly { readonly order: string; readonly count: number }[];
}

/** One diagram in one scope of one dump. */
export interface CheckResult {
  readonly trace: string;
  readonly diagram: string;
  readonly scope: string;
  /** For a bundled diagram: its protocol, and the bus that it was bound to. */
  readonly protocol?: string;
  readonly bus?: string;
  readonly rule?: string;
  readonly party?: string;
  readonly verdict: Verdict;
  readonly passed: number;
  readonly failed: number;
  readonly aborted: number;
  readonly open: number;
  /** Failures that a waiver covers. They are in neither `failed` nor `failures`. */
  readonly waived?: { readonly count: number; readonly reason: string };
  readonly failures: readonly Failure[];
  /** The length of a tick, such as `10 ps`, if the dump gives it. */
  readonly timescale?: string;
  /** The path of the signal bound to each name. */
  readonly signals: Readonly<Record<string, string>>;
  /** The diagram's file, line and column. */
  readonly place: Place;
  readonly coverage?: Coverage;
}

/** A bus that was found by its signal names. */
export interface FoundBus {
  readonly trace: string;
  readonly protocol: string;
  /** Its scope and the common part of its names, such as `tb.cpu.mem_axi_*`. */
  readonly name: string;
  readonly signals: Readonly<Record<string, string>>;
  /** How the clock and the reset were settled, and which rules cannot apply. */
  readonly notes: readonly string[];
}

export interface CheckReport {
  readonly format: 1;
  /** `fail` if any result fails; else `error` if a dump was unreadable; else `vacuous` if nothing was triggered. */
  readonly verdict: Verdict | "error";
  readonly results: readonly CheckResult[];
  readonly buses: readonly FoundBus[];
  readonly warnings: readonly { readonly trace: string; readonly message: string }[];
  /** Dumps that could not be checked. */
  readonly errors: readonly { readonly trace: string; readonly message: string }[];
  /** With coverage: how to draw each diagram, by its place as `file:line:column`. */
  readonly drawings?: Readonly<Record<string, Drawing>>;
}
