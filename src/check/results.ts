// What a check reports. Everything here is plain JSON, and times are decimal strings in the dump's own ticks.
import type { FaultKind, PartKind } from "../automata/index.js";
import type { Drawing, Place } from "../diagram/index.js";

export type Verdict = "pass" | "fail" | "vacuous";

/** The steps around a failure. */
export interface Waveform {
  readonly times: readonly string[];
  /** One value a step for each signal, as binary digits with x and z, most significant first. */
  readonly rows: readonly {
    readonly name: string;
    readonly path: string;
    readonly values: readonly string[];
    /** For an enum or a string: each value by its name. */
    readonly texts?: readonly string[];
  }[];
  /** The index in `times` of the failing step. */
  readonly failing: number;
  /** The time at which each label was placed, for those that were. It may lie before `times`. */
  readonly labels: readonly { readonly label: string; readonly time: string }[];
}

/** One transaction of a bus. Values are hexadecimal, with x for an unknown digit. */
export interface TransactionRecord {
  readonly bus: string;
  readonly kind: string;
  readonly start: string;
  /** Absent while it is under way. */
  readonly end?: string;
  readonly cycles?: number;
  readonly address?: string;
  readonly id?: string;
  readonly beats: number;
  readonly addresses?: readonly string[];
  readonly data?: readonly string[];
  readonly strobes?: readonly string[];
  readonly response?: string;
  readonly fields?: Readonly<Record<string, string>>;
  readonly aborted?: true;
}

/** A signal that the broken part of a rule reads, as the rule saw it. */
export interface SeenValue {
  /** The diagram's name for it. */
  readonly name: string;
  readonly path: string;
  /** On the failing step, as people read it: `1`, `0x2a`, or an enum's name. */
  readonly value: string;
}

export interface Failure {
  /** The time of the transaction's first step. */
  readonly start: string;
  /** The time of the step on which it failed. */
  readonly time: string;
  readonly kind: FaultKind | "unfinished" | "lost" | "extra" | "changed" | "stale";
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
  readonly values?: readonly SeenValue[];
  /** The transaction that led to the failure, and the few that ended before it. */
  readonly request?: TransactionRecord;
  readonly before?: readonly TransactionRecord[];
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
  /** Failures that rest on a guess, and so leave the verdict alone. They are in neither `failed` nor `failures`. */
  readonly advice?: { readonly count: number; readonly reason: string; readonly failures: readonly Failure[] };
  /** Why the verdict is `vacuous`. */
  readonly vacuity?: "cannot-fail" | "never-triggered" | "none-ended";
  /** A transaction that has been owed for so long at the dump's end that the run gives no answer. */
  readonly hang?: { readonly start: string; readonly steps: number; readonly request?: TransactionRecord };
  readonly notes?: readonly string[];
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

/** What a bus carried, in brief. */
export interface BusTraffic {
  readonly trace: string;
  readonly bus: string;
  readonly protocol: string;
  readonly timescale?: string;
  readonly count: number;
  readonly unit: "cycles" | "ticks";
  readonly from: string;
  readonly to: string;
  readonly first: readonly TransactionRecord[];
  /** For each kind: how many ended in each equal slice from `from` to `to`, and their latencies. */
  readonly kinds: readonly {
    readonly kind: string;
    readonly slices: readonly number[];
    readonly latencies: Latency["buckets"];
  }[];
}

/** docs/verdicts.md explains each. */
export type WarningKind =
  | "cannot-fail"
  | "fails-only-on-unknown"
  | "none-ended"
  | "no-clock"
  | "hang"
  | "last-values"
  | "stale"
  | "unwatched"
  | "trigger-skipped"
  | "reset-unsampled"
  | "reset-covers-traffic"
  | "select-outside"
  | "only-unknown"
  | "comparison"
  | "unused-option"
  | "binding";

/** `message` alone says all that the other fields do. An oddity of the dump itself has no `kind`. */
export interface Warning {
  readonly trace: string;
  readonly message: string;
  readonly kind?: WarningKind;
  readonly diagram?: string;
  /** The bus, or else the scope. */
  readonly scope?: string;
  /** Its path in the dump. */
  readonly signal?: string;
  /** The first time at which it showed. */
  readonly time?: string;
  readonly cure?: string;
}

/** Something that looked like a bus or a payload, and was not checked. */
export interface Unchecked {
  readonly trace: string;
  readonly kind?: "bus" | "payload" | "signal";
  /** The bus's name, or the signal's path. */
  readonly name: string;
  readonly protocol?: string;
  /** Its names are a standard's, and no guess. */
  readonly standard?: boolean;
  readonly reason: string;
  /** The flag that mends it. */
  readonly cure?: string;
  /** It was asked for by name, so the run gives no answer. */
  readonly requested?: boolean;
}

export interface CheckReport {
  readonly format: 1;
  /**
   * `fail` if any result fails; else `error` if a dump was unreadable; else `vacuous` if nothing passed, a bus hung,
   * or something that was asked for by name was not checked.
   */
  readonly verdict: Verdict | "error";
  readonly results: readonly CheckResult[];
  readonly buses: readonly FoundBus[];
  readonly unchecked?: readonly Unchecked[];
  readonly warnings: readonly Warning[];
  /** Dumps that could not be checked. */
  readonly errors: readonly { readonly trace: string; readonly message: string }[];
  /** With coverage: how to draw each diagram, by its place as `file:line:column`. */
  readonly drawings?: Readonly<Record<string, Drawing>>;
  readonly traffic?: readonly BusTraffic[];
}
