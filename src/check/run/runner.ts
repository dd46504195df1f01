import { formatDuration, formatTime } from "../../base/index.js";
import { type Binding, describeSources } from "../../bind/index.js";
import type { Signal } from "../../trace/index.js";
import { type Cells, type Machine, type Memory, Outcome, type Program, Sensed } from "../code/program.js";
import type { Arena } from "../fused/arena.js";
import type { CheckResult, Failure } from "../results.js";
import { CoverageCollector } from "./coverage.js";
import { describeFailure, describeUnfinished, labelTimes } from "./failures.js";
import type { History, WaveformRequest } from "./history.js";
import { Overlapping } from "./overlapping.js";
import type { Slots } from "./slots.js";
import { timeText } from "./times.js";
import { type Listener, OneAtATime, type Transactions } from "./transactions.js";

const WAVEFORMS_PER_RESULT = 3;
const MOST_OPEN_BYTES = 96 * 2 ** 20;
const TRANSACTION_OVERHEAD_BYTES = 200;

/** What the runners of one dump have in common. */
export interface Run {
  readonly trace: string;
  readonly timescale: bigint | undefined;
  /** Femtoseconds in a tick, assumed if the dump does not say. */
  readonly tick: bigint;
  readonly slots: Slots;
  readonly arena: Arena;
  readonly values: Int32Array;
  readonly time: Float64Array;
  readonly history: History;
  readonly maxFailures: number;
  readonly coverage: boolean;
  readonly failFast: boolean;
  readonly fuseAfter: number | undefined;
  waveformsLeft: number;
  /** Between `$dumpoff` and `$dumpon`. */
  off: boolean;
  stopped: boolean;
}

/** Takes one bound diagram through its steps, and keeps its score. */
export class Runner implements Listener {
  readonly now = new Float64Array(1);
  readonly transactions: Transactions;
  /** The signals that the automaton reads. */
  readonly inputs: ReadonlyMap<string, Signal>;
  readonly edge: WaveformRequest["edge"];
  readonly gathersCoverage: boolean;
  /** Why this diagram could not be checked to the end, if it could not. */
  problem: string | undefined;
  readonly memory: Memory;
  private readonly machine: Machine;
  private readonly mostOpen: number;
  private readonly coverage: CoverageCollector | undefined;
  private readonly failures: Failure[] = [];
  private passed = 0;
  private failed = 0;
  private aborted = 0;
  private lastStep = 0;
  /** Each step that is skipped would have been a whole transaction that passes. */
  private passesWhileAsleep = false;

  constructor(
    readonly binding: Binding<Signal>,
    readonly program: Program,
    private readonly run: Run,
    private readonly waiver: string | undefined,
  ) {
    const { layout } = program;
    const { clock } = binding.diagram;
    const signalOf = (name: string): [string, Signal][] => {
      const signal = binding.sources.get(name)?.signal;
      return signal ? [[name, signal]] : [];
    };
    this.inputs = new Map(layout.automaton.inputs.flatMap(signalOf));
    const source = clock && binding.sources.get(clock.signal);
    if (clock && source?.signal) {
      const level = Number((clock.edge === "posedge") !== Boolean(source.inverted));
      this.edge = { slot: run.slots.first(source.signal.pieces.at(-1)), level };
    }
    this.memory = {
      values: run.values,
      pieces: [...this.inputs.values()].flatMap(({ pieces }) => pieces.map((channel) => 2 * run.slots.first(channel))),
      shared: new Int32Array(layout.sharedCells),
      next: new Int32Array(layout.sharedCells),
      learned: new Int32Array(layout.learnedCells),
      now: this.now,
      time: run.time,
    };
    this.machine = program.instantiate(this.memory);
    const lastsOneStep = layout.automaton.transaction.locators.length === 1;
    this.transactions =
      layout.automaton.exclusive || lastsOneStep
        ? new OneAtATime(layout, this.machine, this)
        : new Overlapping(layout, this.machine, this, this.now);
    this.mostOpen = Math.floor(MOST_OPEN_BYTES / (TRANSACTION_OVERHEAD_BYTES + 8 * layout.transactionCells));
    this.coverage = run.coverage ? new CoverageCollector(layout, run.tick) : undefined;
    this.gathersCoverage = run.coverage && !lastsOneStep;
  }

  /** Whether the next failure would need more than counting. */
  get listsFailures(): boolean {
    return this.waiver === undefined && (this.run.failFast || this.failures.length < this.run.maxFailures);
  }

  /**
   * Takes the step with this number. Returns false if the next one would only repeat it, in which case steps may be
   * skipped until an input changes.
   */
  step(number: number): boolean {
    if (this.problem !== undefined) return false;
    this.catchUp(number - 1);
    this.lastStep = number;
    const sensed = this.machine.sense();
    const { transactions } = this;
    const wasOpen = transactions.open > 0;
    if ((sensed & ~Sensed.Tick) === 0 && !wasOpen) return false;

    const { passed } = this;
    const aborts = (sensed & Sensed.Abort) !== 0 || this.run.off;
    const begins = (sensed & Sensed.Begin) !== 0 && !aborts;
    if (aborts) this.abort();
    else if (begins || wasOpen) transactions.step(begins);
    if (sensed & Sensed.Tick && this.edge !== undefined) this.now[0]++;
    if (transactions.open > this.mostOpen) this.giveUp(`more than ${this.mostOpen} transactions are open at once`);
    if (sensed & Sensed.Exceeded) this.giveUp(this.program.exceededCapacity(this.memory));
    if (sensed & Sensed.Moves) {
      const { shared, next } = this.memory;
      for (let cell = 0; cell < next.length; cell++) shared[cell] = next[cell];
      return true;
    }
    if (wasOpen || transactions.open > 0) return true;
    this.passesWhileAsleep = this.passed > passed;
    return begins && !this.passesWhileAsleep;
  }

  ended(transaction: Cells, outcome: number): void {
    if (outcome === Outcome.Passed) {
      this.passed++;
      this.coverage?.add(transaction);
    } else if (this.countFailure()) {
      this.list(describeFailure(this.program, this.memory, transaction, this.run.tick), transaction);
    }
  }

  /** Counts what the steps that were skipped, up to this one, would have passed. */
  catchUp(through: number): void {
    if (this.passesWhileAsleep) this.passed += through - this.lastStep;
    this.passesWhileAsleep = false;
  }

  /** Counts transactions that ended in steps taken on the runner's behalf. */
  credit(passed: number, failed: number, aborted: number): void {
    this.passed += passed;
    this.failed += failed;
    this.aborted += aborted;
  }

  abort(): void {
    if (this.transactions.open > 0) this.aborted += this.transactions.drain().length;
  }

  giveUp(reason: string): void {
    const time = formatTime(timeText(this.run.time[0], this.run.time[1]), this.timescale());
    this.problem ??= `diagram ${this.binding.diagram.name} in ${this.binding.bus ?? this.binding.scope} was not checked beyond ${time}: ${reason}`;
  }

  /** Closes the score after `steps` steps. `complete` says that the dump was read to its end. */
  finish(steps: number, complete: boolean): void {
    this.catchUp(steps);
    const { layout } = this.program;
    if (!complete || this.problem !== undefined || !layout.automaton.mustFinishInDump) return;
    for (const transaction of this.transactions.drain()) {
      if (this.countFailure()) this.list(describeUnfinished(layout, this.memory, transaction), transaction);
    }
  }

  result(): CheckResult {
    const { diagram, scope, protocol, bus, sources } = this.binding;
    const { passed, aborted, waiver } = this;
    const { open } = this.transactions;
    const failed = waiver === undefined ? this.failed : 0;
    return {
      trace: this.run.trace,
      diagram: diagram.name,
      scope,
      protocol,
      bus,
      rule: diagram.rule,
      party: diagram.party,
      verdict: failed > 0 ? "fail" : passed + this.failed + aborted + open > 0 ? "pass" : "vacuous",
      passed,
      failed,
      aborted,
      open,
      waived: waiver !== undefined && this.failed > 0 ? { count: this.failed, reason: waiver } : undefined,
      failures: this.failures,
      timescale: this.timescale(),
      signals: describeSources(sources),
      place: diagram.place,
      coverage: this.coverage?.coverage(),
    };
  }

  private timescale(): string | undefined {
    return this.run.timescale === undefined ? undefined : formatDuration(this.run.timescale);
  }

  /** Returns whether the failure is to be listed too. */
  private countFailure(): boolean {
    this.failed++;
    if (this.waiver !== undefined) return false;
    if (this.run.failFast) this.run.stopped = true;
    return this.failures.length < this.run.maxFailures;
  }

  private list(failure: Failure, transaction: Cells): void {
    const index = this.failures.push(failure) - 1;
    if (index >= WAVEFORMS_PER_RESULT || this.run.waveformsLeft-- <= 0) return;
    this.run.history.request({
      signals: this.inputs,
      inverted: new Set([...this.inputs.keys()].filter((name) => this.binding.sources.get(name)?.inverted)),
      edge: this.edge,
      time: [this.run.time[0], this.run.time[1]],
      labels: labelTimes(this.program.layout, transaction),
      deliver: (waveform) => {
        this.failures[index] = { ...failure, waveform };
      },
    });
  }
}
