import type { Direction } from "./model.js";

/** A constant's digits (0, 1, x, z) come least significant first. */
export type Chunk = string | { readonly wire: Wire; readonly offset: number; readonly width: number };
/** Least significant chunk first. */
export type SigSpec = readonly Chunk[];

export interface Item {
  /** A backslash starts a name from the source, and a dollar sign one that Yosys made. */
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
}

export interface Wire extends Item {
  readonly width: number;
  readonly offset: number;
  readonly upto: boolean;
  readonly direction: Direction | undefined;
}

export interface Memory extends Item {
  readonly width: number;
  readonly offset: number;
  readonly size: number;
}

/** Parameters and ports are known by their names less the backslash. */
export interface Cell extends Item {
  readonly type: string;
  readonly parameters: Map<string, string>;
  readonly ports: Map<string, SigSpec>;
}

export type Assignment = readonly [target: SigSpec, source: SigSpec];

/** With no patterns it is a default. Its assignments come before its switches. */
export interface Branch {
  readonly patterns: readonly SigSpec[];
  readonly assignments: Assignment[];
  readonly switches: Switch[];
}

export interface Switch {
  readonly subject: SigSpec;
  readonly branches: Branch[];
}

/** What a process stores on an event: `always`, `posedge`, `negedge`, `global`, or the level `high` or `low`. */
export interface Trigger {
  readonly event: string;
  readonly signal: SigSpec;
  readonly updates: Assignment[];
  readonly writes: {
    readonly memory: string;
    readonly ports: readonly [address: SigSpec, data: SigSpec, enable: SigSpec];
  }[];
}

/** An `always` or `initial` block. */
export interface Process extends Item {
  readonly body: Branch;
  readonly triggers: Trigger[];
}

export interface Module extends Item {
  readonly wires: Map<string, Wire>;
  readonly memories: Memory[];
  readonly cells: Cell[];
  readonly processes: Process[];
  readonly connections: Assignment[];
}

/** The digits of `4'01xz` or of a 32-bit decimal, least significant first. */
export function digitsOf(constant: string): string {
  const [width, written] = constant.includes("'")
    ? constant.split(/'s?/)
    : ["32", (Number(constant) >>> 0).toString(2).padStart(32, "0")];
  return [...written].reverse().join("").padEnd(Number(width), "x").slice(0, Number(width));
}

export function flag(cell: Cell, parameter: string): boolean {
  return digitsOf(cell.parameters.get(parameter) ?? "0").includes("1");
}

export function numberOf(cell: Cell, parameter: string): number {
  return [...digitsOf(cell.parameters.get(parameter) ?? "0")].reduceRight((sum, digit) => 2 * sum + Number(digit), 0);
}

export function widthOf(signal: SigSpec): number {
  return signal.reduce((sum, chunk) => sum + (typeof chunk === "string" ? chunk.length : chunk.width), 0);
}
