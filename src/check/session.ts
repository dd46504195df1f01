import { TIME_UNITS } from "../base/index.js";
import type { Binding } from "../bind/index.js";
import { type Waiver, waiverFor } from "../project/index.js";
import type { Dump, Signal } from "../trace/index.js";
import { Arena } from "./fused/arena.js";
import { seatBytes } from "./fused/seat.js";
import type { CheckResult } from "./results.js";
import { History } from "./run/history.js";
import { programFor } from "./run/programs.js";
import { type Run, Runner } from "./run/runner.js";
import type { Slots } from "./run/slots.js";
import { Stepper } from "./run/stepper.js";
import { vetBinding } from "./run/vet.js";

export const DEFAULT_MAX_FAILURES = 20;
const MOST_WAVEFORMS = 200;
/** What viewers take a tick to be when a dump does not say. */
const ASSUMED_TICK = TIME_UNITS.get("ns") ?? 1n;

export interface RunOptions {
  /** How many failures to list for each result; 0 lists all. Counts are never cut. */
  readonly maxFailures?: number;
  /** Stop reading at the first failure. */
  readonly failFast?: boolean;
  /** Gather latencies and orders. */
  readonly coverage?: boolean;
  readonly waivers?: readonly Waiver[];
  /** How many steps a bus takes before its diagrams are compiled into one. It changes the speed, never the report. */
  readonly fuseAfter?: number;
}

/** Runs bound diagrams over one dump's records. */
export class Session {
  readonly warnings: string[] = [];
  private readonly runners: Runner[];
  private readonly stepper: Stepper;

  constructor(
    private readonly dump: Dump,
    slots: Slots,
    bindings: readonly Binding<Signal>[],
    options: RunOptions,
  ) {
    const tick = dump.timescale ?? ASSUMED_TICK;
    const programs = bindings.map((binding) => {
      vetBinding(binding, dump.path);
      return programFor(binding, tick);
    });
    const arena = new Arena(
      slots.unknownValues(),
      programs.reduce((sum, { layout }) => sum + seatBytes(layout), 0),
    );
    const run: Run = {
      trace: dump.path,
      timescale: dump.timescale,
      tick,
      slots,
      arena,
      values: arena.values,
      time: arena.present.subarray(1),
      history: new History(slots),
      maxFailures: (options.maxFailures ?? DEFAULT_MAX_FAILURES) || Infinity,
      coverage: options.coverage ?? false,
      failFast: options.failFast ?? false,
      fuseAfter: options.fuseAfter,
      waveformsLeft: MOST_WAVEFORMS,
      off: false,
      stopped: false,
    };
    this.runners = bindings.map(
      (binding, index) => new Runner(binding, programs[index], run, waiverFor(options.waivers ?? [], binding)?.reason),
    );
    this.stepper = new Stepper(run, this.runners);
    const measuresTime = bindings.some(
      ({ diagram }) => !diagram.clock && diagram.dependencies.some(({ bounds }) => bounds),
    );
    if (measuresTime && dump.timescale === undefined)
      this.warnings.push("the dump has no timescale, so a tick is taken to be 1 ns");
  }

  take(records: Int32Array): boolean {
    return this.stepper.take(records);
  }

  /** Each binding's result, and why any could not be checked to the end. */
  finish(): { results: Map<Binding<Signal>, CheckResult>; problems: string[] } {
    this.stepper.finish(this.dump.lastTimeIncomplete ?? false);
    return {
      results: new Map(this.runners.map((runner) => [runner.binding, runner.result()])),
      problems: this.runners.flatMap(({ problem }) => (problem === undefined ? [] : `${this.dump.path}: ${problem}`)),
    };
  }
}
