// How another part of the library watches a bus in the checker's own pass: it names expressions, and is given rows.
import type { Binding, Bus } from "../bind/index.js";
import type { Dump, Signal } from "../trace/index.js";

/** A diagram whose waves are only sampled. Buses of one kind should share the `Diagram` and `events` objects. */
export interface Probe {
  readonly binding: Binding<Signal>;
  /** Given if the build and this name settle what the diagram is, so that its code may be kept between runs. */
  readonly name?: string;
  /** Indices of waves. Each step on which `when` is true, in reset too, makes a row of `values`. */
  readonly events: readonly { readonly when: number; readonly values: readonly number[] }[];
}

/**
 * A row begins with its event's index, the number of the step, and the low and high words of the time. Each value
 * follows as its words of values, lowest first, and then its words of unknowns.
 */
export const ROW_HEAD_WORDS = 4;

/** The event of a row, with no values, that says that dumping was turned off. */
export const EVENT_DUMP_OFF = -1;

export interface Observer {
  readonly probes: readonly Probe[];
  /** For each probe, the width of each wave. */
  begin(widths: number[][]): void;
  /** Each probe's new rows, all complete up to one time, and valid only during the call. False stops the reading. */
  take(rows: Int32Array[]): boolean;
  /** Hears of a listed failure, no later than of the rows of its time. */
  failed?(bus: string, time: string): void;
  end(lastTime: string): void;
}

/** Called once the buses are settled. `copies` has those that so far seem to repeat another, each with that one. */
export type Observe = (
  buses: readonly Bus<Signal>[],
  dump: Pick<Dump, "path" | "timescale" | "root">,
  copies: ReadonlyMap<Bus<Signal>, Bus<Signal>>,
) => Observer | undefined;
