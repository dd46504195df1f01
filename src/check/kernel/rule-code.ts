// The code and the cells of one diagram within a kernel: how its transactions begin, step and end.
import {
  type Automaton,
  binary,
  type Deadline,
  type Logic,
  type NamedValue,
  operandsOf,
  type Reached,
  type Register,
  type Shape,
  Sizer,
} from "../../automata/index.js";
import { Op } from "../../base/index.js";
import { Clock, Head } from "./addresses.js";
import { type Bits, bit, bitsOf } from "./bits.js";
import { Evaluator, Wires } from "./evaluator.js";
import { COUNTED_LATENCIES, COUNTERS, Event, Outcome, Phase, STAMP_DOUBLES } from "./layout.js";
import type { Member } from "./merge.js";
import type { Routine, Store } from "./routine.js";
import { type Allocator, Field } from "./state.js";
import { BASE, ONE, type Word, type Words, ZERO } from "./words.js";

/** What a rule is to tell of, for warnings. */
export interface Watch {
  /** `level`: a trigger comes anew when it turns true. `event`: on every step on which it is true. */
  readonly trigger?: "level" | "event";
  readonly variables?: boolean;
  /** The indices of the waves whose changes should all be seen. */
  readonly waves?: readonly number[];
}

/** What a rule's code is built in. */
export interface Host {
  readonly words: Words;
  readonly allocator: Allocator;
  readonly shapes: ReadonlyMap<string, Shape>;
  readonly sizer: Sizer;
  readonly logic: Evaluator;
  readonly sharedWires: readonly NamedValue<Logic>[];
  readonly options: { readonly coverage?: boolean };
  routine(key: string, write: (routine: Routine) => void): WebAssembly.Module;
  unitsOf(amount: bigint): number;
  reached(nowAt: number, timerAt: number, amount: number): Word;
  readingsOf(timerAt: number): Word[];
  writeDeadlines(
    routine: Routine,
    deadlines: readonly Deadline<Logic>[],
    logic: Evaluator,
    timerAt: (deadline: Deadline<Logic>) => number,
  ): void;
}

/** A transaction may act differently once the timer in this cell reads `amount`. */
export interface Threshold {
  readonly timer: number;
  readonly amount: number;
}

export class RuleCode {
  readonly automaton: Automaton;
  readonly countersAt: number;
  /** A transaction's cells: its registers in words, then its timers and its labels' stamps in doubles. */
  readonly registersAt: number;
  readonly registerWords: number;
  readonly timersAt: number;
  readonly stampsAt: number;
  readonly doubles: number;
  /** Whether any transaction is open. */
  readonly openAt: number;
  readonly outcomeAt: number;
  /** The most steps that a transaction has taken to pass. */
  readonly longestAt: number;
  /** What its timers count in, and what its stamps count in. */
  readonly nowAt: number;
  readonly stepsAt: number;
  /** Its `COUNTED_LATENCIES`, if it has them. */
  readonly latenciesAt: number | undefined;
  /** For each variable, whether it has taken a known bit. */
  private readonly knownAt: number;
  private readonly fields = new Map<string, Field>();
  private readonly learned = new Set<string>();
  private readonly wires: Wires;
  private readonly evaluators: Evaluator[] = [];
  private deadlineRoutine: WebAssembly.Module | undefined;
  private foundThresholds: Threshold[] | undefined;

  constructor(
    readonly kernel: Host,
    readonly member: Member,
    readonly index: number,
    readonly watch: Watch,
  ) {
    const { automaton, mayBeUnknown } = member;
    const { transaction, learned, diagram } = automaton;
    const { allocator } = kernel;
    this.automaton = automaton;
    this.wires = new Wires(transaction.wires, new Sizer(automaton, kernel.shapes, kernel.sizer));
    const reserve = ({ name, like }: Register<Logic>): void =>
      void this.fields.set(name, Field.reserve(allocator, this.wires.sizer.width(like), mayBeUnknown.has(name)));
    this.countersAt = Head.bytes + 8 * COUNTERS * index;
    this.registersAt = allocator.size;
    transaction.registers.forEach(reserve);
    this.registerWords = (allocator.size - this.registersAt) / 4;
    this.doubles = transaction.timers.length + STAMP_DOUBLES * transaction.locators.length;
    this.timersAt = allocator.doubles(this.doubles);
    this.stampsAt = this.timersAt + 8 * transaction.timers.length;
    this.longestAt = allocator.doubles(1);
    const isSimple = diagram.clock && !diagram.tick && automaton.mostOpen === 1 && transaction.locators.length === 2;
    if (kernel.options.coverage && isSimple) this.latenciesAt = allocator.doubles(COUNTED_LATENCIES);
    this.nowAt = diagram.tick ? allocator.doubles(1) : Head.now;
    this.stepsAt = diagram.tick ? this.nowAt : Head.steps;
    [this.openAt, this.outcomeAt] = [allocator.words(1), allocator.words(1)];
    this.knownAt = allocator.words(transaction.variables.length);
    learned.forEach(reserve);
    for (const { name } of learned) this.learned.add(name);
  }

  get thresholds(): readonly Threshold[] {
    const readings = (logic: Logic): Reached[] =>
      logic.kind === "reached" ? [logic] : operandsOf(logic).flatMap(readings);
    this.foundThresholds ??= this.automaton.transaction.wires
      .flatMap(({ value }) => readings(value))
      .flatMap((reading) => this.thresholdOf(reading) ?? []);
    return this.foundThresholds;
  }

  /** The logic of a transaction in this phase. */
  logic(phase: Phase): Evaluator {
    const { kernel } = this;
    this.evaluators[phase] ??= new Evaluator(
      kernel.words,
      this.wires,
      {
        signal: () => undefined,
        register: (name) => this.register(name, phase),
        reached: (logic) => {
          const threshold = this.thresholdOf(logic);
          return threshold && kernel.reached(this.nowAt, this.timersAt + 8 * threshold.timer, threshold.amount);
        },
      },
      kernel.logic,
    );
    return this.evaluators[phase];
  }

  /** A transaction was open before this step, or may begin on it. */
  get isActive(): Word {
    const { words, logic } = this.kernel;
    const open = this.automaton.mostOpen > 0 ? words.load(BASE, this.openAt, 1) : ZERO;
    return words.or(open, logic.condition(this.automaton.begin));
  }

  /** Takes a step, as `stepTransactions` does but with branches. */
  writeStep(routine: Routine): void {
    const { automaton, kernel, openAt, watch } = this;
    const { words, logic } = kernel;
    const [abort, begin] = [logic.condition(automaton.abort), logic.condition(automaton.begin)];
    const open = automaton.mostOpen > 0 ? words.load(BASE, openAt, 1) : ZERO;
    if (automaton.mostOpen > 1) {
      const work = words.or(abort, words.shift(begin, 1));
      routine.when(words.or(open, begin), () => routine.tell(Event.overlapping, this.index, work));
      return;
    }
    let blocked = ZERO;
    if (open !== ZERO) {
      // Whether it blocks is known only inside its branch, which leaves the answer in a cell.
      const { blocks, stays } = automaton.transaction;
      const [blocksNow, staysNow] = [blocks, stays].map((each) => this.logic(Phase.open).condition(each));
      if (blocksNow !== staysNow) routine.set(this.outcomeAt, ZERO);
      const advance = (): void => {
        if (blocksNow !== staysNow) routine.set(this.outcomeAt, blocksNow);
        this.writeAdvance(routine, Phase.open);
      };
      const drop = (): void => {
        this.count(routine, 1);
        routine.set(openAt, ZERO);
      };
      routine.when(open, () => routine.when(abort, drop, advance));
      blocked = words.reload(blocksNow === staysNow ? openAt : this.outcomeAt, 1);
    }
    if (watch.trigger && blocked !== ZERO) {
      const [wasAt, toldAt] = [kernel.allocator.words(1), kernel.allocator.words(1)];
      const isAnew = watch.trigger === "event" ? begin : words.without(begin, words.load(BASE, wasAt, 1));
      routine.when(words.without(words.and(isAnew, blocked), words.load(BASE, toldAt, 1)), () => {
        routine.tell(Event.skipped, this.index);
        routine.set(toldAt, ONE);
      });
      routine.set(wasAt, begin);
    }
    routine.when(words.without(begin, blocked), () => this.writeAdvance(routine, Phase.fresh));
  }

  /** For a rule with many transactions: steps the one in the cells, and leaves an `Outcome`. It counts nothing. */
  writeLoneAdvance(routine: Routine): void {
    const { words } = this.kernel;
    const logic = this.logic(Phase.any);
    const { fails, passes, blocks } = this.automaton.transaction;
    const blocking = words.shift(logic.condition(blocks), Math.log2(Outcome.blocks));
    const leave = (outcome: number): void => routine.set(this.outcomeAt, words.or(words.constant(outcome), blocking));
    if (this.watch.variables) this.writeVariableWatch(routine, Phase.any);
    routine.when(
      logic.condition(fails),
      () => leave(Outcome.failed),
      () => {
        const passed = logic.condition(passes);
        routine.set(this.outcomeAt, words.or(words.choose(passed, words.constant(Outcome.passed), ZERO), blocking));
        this.writeStamps(routine, Phase.any);
        routine.store([
          ...this.nextOf(this.automaton.learned, Phase.any),
          ...this.nextOf(this.automaton.transaction.registers, Phase.any),
        ]);
        this.writeTimers(routine, Phase.any);
      },
    );
  }

  get loneAdvance(): WebAssembly.Module {
    return this.kernel.routine(`${this.index} advance`, (routine) => this.writeLoneAdvance(routine));
  }

  /** Lowers the instance's deadline to the earliest of the transaction in the cells. */
  get deadline(): WebAssembly.Module {
    const timerAt = ({ timer }: Deadline<Logic>): number => this.timersAt + 8 * this.timerIndex(timer);
    this.deadlineRoutine ??= this.kernel.routine(`${this.index} deadline`, (routine) =>
      this.kernel.writeDeadlines(routine, this.automaton.transaction.deadlines, this.logic(Phase.any), timerAt),
    );
    return this.deadlineRoutine;
  }

  /** Tells, once for each wave, of a change that the wave draws and that no transaction is there to see. */
  writeWaveWatch(routine: Routine, watchersOf: (value: Bits) => Word): void {
    const { words, logic, allocator } = this.kernel;
    const { diagram, abort } = this.automaton;
    for (const index of this.watch.waves ?? []) {
      const { name, points } = diagram.waves[index];
      const wave = this.automaton.waves.find((each) => each.name === name);
      if (!wave) continue;
      const runs = words.not(logic.condition(abort));
      const levels = points.map(({ level }) =>
        level.kind === "number" ? words.and(runs, logic.condition(binary("===", wave.value, level.value))) : ZERO,
      );
      const wasAt = new Map([...new Set(levels)].map((level) => [level, allocator.words(1)]));
      const was = (level: Word): Word => (level === ZERO ? ZERO : words.load(BASE, wasAt.get(level) ?? 0, 1));
      const drawn = levels.map((level, point) =>
        point > 0 && level !== levels[point - 1] ? words.and(was(levels[point - 1]), level) : ZERO,
      );
      const toldAt = allocator.words(1);
      const excused = words.or(watchersOf(logic.bits(wave.value)), words.load(BASE, toldAt, 1));
      routine.when(words.without(words.union(drawn), excused), () => {
        routine.tell(Event.unwatched, this.index, words.constant(index));
        routine.set(toldAt, ONE);
      });
      routine.store([...wasAt].flatMap(([value, offset]) => (value === ZERO ? [] : { pointer: BASE, offset, value })));
    }
  }

  /** The signals that logic reads through wires. Those that merely place a label, or give a width, are left out. */
  signalsBehind(roots: readonly Logic[]): string[] {
    const { transaction } = this.automaton;
    const wires = new Map([...this.kernel.sharedWires, ...transaction.wires].map(({ name, value }) => [name, value]));
    for (const { now } of transaction.locators) if (now.kind === "reference") wires.delete(now.name);
    const signals = new Set<string>();
    const visit = (logic: Logic): void => {
      if (logic.kind === "width") return;
      if (logic.kind === "signal") signals.add(logic.name);
      const wire = logic.kind === "reference" && wires.get(logic.name);
      if (wire) wires.delete(logic.name);
      for (const operand of wire ? [wire] : operandsOf(logic)) visit(operand);
    };
    roots.forEach(visit);
    return [...signals];
  }

  /** The offset of the word that says that a label was placed on an earlier step. */
  placedAt(label: number): number {
    return this.fields.get(this.automaton.transaction.locators[label].placed)?.at ?? 0;
  }

  private timerIndex(name: string): number {
    return this.automaton.transaction.timers.findIndex((timer) => timer.name === name);
  }

  private thresholdOf({ timer, amount, strictly }: Reached): Threshold | undefined {
    const index = this.timerIndex(timer);
    const units = this.automaton.diagram.tick ? Number(amount) : this.kernel.unitsOf(amount);
    return index < 0 ? undefined : { timer: index, amount: units + Number(strictly) };
  }

  private register(name: string, phase: Phase): Bits | undefined {
    const { words } = this.kernel;
    const field = this.fields.get(name);
    if (!field) return undefined;
    // What an open transaction learns on a step, a new one on the same step knows.
    if (this.learned.has(name) && phase === Phase.fresh)
      return field.read((offset, mask) => words.reload(offset, mask));
    if (phase === Phase.fresh) return bitsOf(field.width, () => [ZERO, ZERO]);
    const { locators } = this.automaton.transaction;
    if (phase === Phase.open && name === locators[0].placed) return bit(ONE);
    return field.read((offset, mask) => words.load(BASE, offset, mask));
  }

  private writeAdvance(routine: Routine, phase: Phase): void {
    const { kernel, automaton, openAt } = this;
    const logic = this.logic(phase);
    const { fails, passes, registers, locators } = automaton.transaction;
    if (this.watch.variables) this.writeVariableWatch(routine, phase);
    const close = (): void => {
      if (phase === Phase.open) routine.set(openAt, ZERO);
    };
    const fail = (): void => {
      routine.tell(Event.failed, this.index, kernel.words.constant(phase));
      close();
    };
    const pass = (): void => {
      this.count(routine, 0);
      if (phase === Phase.open && automaton.mustFinish) this.writeLongest(routine);
      if (kernel.options.coverage && locators.length > 1) {
        this.writeStamps(routine, phase);
        this.writeLatency(routine);
      }
      routine.store(this.nextOf(automaton.learned, phase));
      close();
    };
    const stay = (): void => {
      this.writeStamps(routine, phase);
      routine.store([...this.nextOf(automaton.learned, phase), ...this.nextOf(registers, phase)]);
      this.writeTimers(routine, phase);
      if (phase === Phase.fresh) routine.set(openAt, ONE);
    };
    const goOn = automaton.mostOpen === 0 ? pass : (): void => routine.when(logic.condition(passes), pass, stay);
    routine.when(logic.condition(fails), fail, goOn);
  }

  private count(routine: Routine, counter: number): void {
    this.increase(routine, BASE, this.countersAt + 8 * counter);
  }

  private increase(routine: Routine, pointer: Word, offset: number): void {
    const { words } = this.kernel;
    const value = words.arithmetic(Op.f64Add, words.loadDouble(pointer, offset), words.double(1));
    routine.store([{ pointer, offset, value }]);
  }

  private writeLatency(routine: Routine): void {
    const { latenciesAt: offset, kernel } = this;
    const { words } = kernel;
    const tell = (): void => routine.tell(Event.passed, this.index);
    if (offset === undefined) {
      tell();
      return;
    }
    const [start, end] = [0, 1].map((label) => words.loadDouble(BASE, this.stampsAt + 8 * STAMP_DOUBLES * label));
    const latency = words.arithmetic(Op.f64Sub, end, start);
    routine.when(words.atLeast(latency, words.double(COUNTED_LATENCIES)), tell, () =>
      this.increase(routine, words.sum("+", BASE, words.shift(words.truncated(latency), 3)), offset),
    );
  }

  private writeLongest(routine: Routine): void {
    const { words } = this.kernel;
    const [steps, start, longest] = [this.stepsAt, this.stampsAt, this.longestAt].map((at) =>
      words.loadDouble(BASE, at),
    );
    routine.set(this.longestAt, words.arithmetic(Op.f64Max, longest, words.arithmetic(Op.f64Sub, steps, start)));
  }

  private writeStamps(routine: Routine, phase: Phase): void {
    const { words } = this.kernel;
    for (const [label, { now }] of this.automaton.transaction.locators.entries()) {
      const values = [
        words.loadDouble(BASE, this.stepsAt),
        words.loadDouble(ZERO, Clock.high),
        words.loadDouble(ZERO, Clock.rest),
      ];
      const at = this.stampsAt + 8 * STAMP_DOUBLES * label;
      routine.when(this.logic(phase).condition(now), () =>
        routine.store(values.map((value, index) => ({ pointer: BASE, offset: at + 8 * index, value }))),
      );
    }
  }

  /** Last of all, since a timer's reading is not kept from before its start. */
  private writeTimers(routine: Routine, phase: Phase): void {
    const { kernel } = this;
    for (const [index, { start }] of this.automaton.transaction.timers.entries()) {
      const at = this.timersAt + 8 * index;
      routine.when(this.logic(phase).condition(start), () =>
        routine.set(at, kernel.words.loadDouble(BASE, this.nowAt), kernel.readingsOf(at)),
      );
    }
  }

  private nextOf(registers: readonly Register<Logic>[], phase: Phase): Store[] {
    const logic = this.logic(phase);
    return registers.flatMap(({ name, like, next, enable }) => {
      const [field, kept] = [this.fields.get(name) as Field, this.register(name, phase) as Bits];
      const takes = enable ? logic.condition(enable) : ONE;
      const bits = takes === ZERO ? kept : logic.operators.pick(takes, logic.assigned(next, like), kept);
      const stores = field.stores(bits);
      const [before, isStored] = [field.stores(kept), phase !== Phase.fresh || this.learned.has(name)];
      return stores.filter(({ value }, index) => !isStored || value !== before[index].value);
    });
  }

  /** Tells of each value that a variable takes, until one has a known bit. */
  private writeVariableWatch(routine: Routine, phase: Phase): void {
    const { words } = this.kernel;
    const logic = this.logic(phase);
    for (const [index, { taken, value }] of this.automaton.transaction.variables.entries()) {
      const at = this.knownAt + 4 * index;
      routine.when(words.without(logic.condition(taken), words.reload(at, 1)), () => {
        const isKnown = logic.operators.hasKnown(logic.bits(value));
        routine.tell(Event.taken, this.index, words.or(words.constant(2 * index), isKnown));
        routine.set(at, isKnown);
      });
    }
  }
}
