// Compiles the diagrams of a bus into one WebAssembly function that takes a step. The function is given the address
// of an instance's state, so one kernel serves every bus of the same kind and widths, in any dump.
import {
  type Deadline,
  FALSE,
  type Logic,
  type NamedValue,
  type QueueStore,
  reference,
  type Shape,
  Sizer,
} from "../../automata/index.js";
import { append, cached, groupBy, InputError, lazy, Op } from "../../base/index.js";
import { formatPlace } from "../../diagram/index.js";
import { type Probe, ROW_HEAD_WORDS } from "../probes.js";
import { Clock, Head } from "./addresses.js";
import { type Bits, wordCount } from "./bits.js";
import type { CodeCache } from "./cache.js";
import { Evaluator, Wires } from "./evaluator.js";
import { COUNTERS, Event } from "./layout.js";
import type { Member, Merged } from "./merge.js";
import { Routine } from "./routine.js";
import { type Host, RuleCode, type Watch } from "./rule-code.js";
import {
  Allocator,
  DelayLine,
  type Input,
  PIECE_WORDS,
  Queue,
  readInput,
  SharedRegister,
  type Stateful,
  type Update,
} from "./state.js";
import { twoStateCopy } from "./two-state.js";
import { BASE, ONE, type Word, Words, ZERO } from "./words.js";

export interface KernelOptions {
  readonly coverage?: boolean;
  /** Whether to look for a reset that comes and goes between two edges. */
  readonly watchesReset?: boolean;
  /** The automata have the logic for gaps in a dump. */
  readonly gaps?: boolean;
  /** Keep even a queue that nothing turns out to read, so that it is reported if it runs out of room. */
  readonly everyQueue?: boolean;
  /** One for each member. */
  readonly watches?: readonly Watch[];
  /** The one member is a probe: it has no transactions, and makes rows. */
  readonly events?: Probe["events"];
  /** With no clock: the timers' units in a tick of the dump, and the femtoseconds in that tick. */
  readonly units?: { readonly perTick: number; readonly tick: bigint };
}

/** Where a probe's rows are gathered. The word at `usedAt` counts their bytes. */
export interface RowBuffer {
  readonly usedAt: number;
  readonly at: number;
  readonly widths: number[];
}

/** What is known only once the step has been written. It is plain data, and so can be kept between runs. */
export interface Layout {
  /** The bytes of an instance. Those from `stateAt` to `stateEnd` decide what a further step would do. */
  readonly bytes: number;
  readonly stateEnd: number;
  readonly rows?: RowBuffer;
  /** The offsets of the shared registers that some rule reads, and the names of those that are set between steps. */
  readonly registersAt: Readonly<Record<string, number>>;
  readonly asyncRegisters: readonly string[];
  /** The signals that the reset reads, and those that only other logic does. */
  readonly resetSignals: readonly string[];
  readonly otherSignals: readonly string[];
}

/** The step in four states, with the words of unknowns that it reads. */
interface Written {
  readonly step: Routine;
  readonly unknowns: readonly Word[];
  readonly layout: Layout;
}

/** Once a probe has this much, its rows are handed over. */
const ROW_BUFFER_BYTES = 16384;
/** What engines allow. */
const MOST_FUNCTION_BYTES = 7_600_000;
const INPUT_LACKING: Input = { shape: { left: 0, right: 0 }, pieces: [{ width: 1, kind: "missing", inverted: false }] };

export class Kernel implements Host {
  readonly words = new Words();
  readonly allocator: Allocator;
  readonly shapes: ReadonlyMap<string, Shape>;
  readonly sizer: Sizer;
  /** The shared logic. */
  readonly logic: Evaluator;
  readonly rules: readonly RuleCode[];
  /** Where an instance says what each input's pieces are. */
  readonly inputsAt = new Map<string, number>();
  /** The queues, in the order of their events. */
  readonly queues: QueueStore<Logic>[] = [];
  /** The cells of the shared timers. */
  readonly timersAt: ReadonlyMap<string, number>;
  /** Room for a word for each slot that an instance reads. */
  readonly classesAt: number;
  readonly stateAt: number;
  readonly layout: Layout;
  /** With all that a run needs in the cache, the step is not written at all. */
  private readonly written: () => Written;
  private readonly makers = new Map<string, () => Stateful>();
  private readonly parts = new Map<string, Stateful>();
  /** Words that other routines than the step will use. */
  private usedElsewhere: readonly Word[] = [];
  private readonly inputValues = new Map<string, Bits>();
  private readonly readings = new Map<number, Word[]>();
  private readonly routines = new Map<string, WebAssembly.Module>();

  constructor(
    readonly merged: Merged,
    members: readonly Member[],
    readonly inputs: ReadonlyMap<string, Input>,
    readonly options: KernelOptions,
    private readonly cache?: CodeCache,
  ) {
    const { common, mayBeUnknown } = merged;
    const { words } = this;
    this.allocator = new Allocator(Head.bytes + 8 * COUNTERS * members.length);
    let slots = 0;
    inputs.forEach(({ pieces }, name) => {
      this.inputsAt.set(name, this.allocator.words(PIECE_WORDS * pieces.length));
      for (const { width } of pieces) slots += wordCount(width) + 1;
    });
    this.classesAt = this.allocator.words(slots);
    this.stateAt = this.allocator.doubles(0);
    this.timersAt = new Map(common.timers.map(({ name }) => [name, this.allocator.doubles(1)]));
    this.shapes = new Map([...inputs].map(([name, { shape }]) => [name, shape]));
    const absent = new Set(
      common.presence.flatMap(({ signal, wire }) => (inputs.get(signal)?.pieces.length ? [] : wire)),
    );
    const wires = common.shared.wires.map((wire) => (absent.has(wire.name) ? { ...wire, value: FALSE } : wire));
    this.sizer = new Sizer({ ...common, shared: { ...common.shared, wires } }, this.shapes);
    this.logic = new Evaluator(words, new Wires(wires, this.sizer), {
      signal: (name) => this.signal(name),
      register: (name) => (this.parts.get(name) ?? this.makers.get(name)?.())?.read(name),
      reached: ({ timer, amount, strictly }) =>
        this.reached(Head.now, this.timersAt.get(timer) ?? 0, this.unitsOf(amount) + Number(strictly)),
    });
    const context = { words, allocator: this.allocator, logic: this.logic, mayBeUnknown };
    for (const register of common.shared.registers)
      this.define([register.name], () => new SharedRegister(register, context));
    for (const store of common.stores) {
      if (store.kind === "delay") this.define([store.output], () => new DelayLine(store, context));
      else {
        const index = this.queues.push(store) - 1;
        const outputs = [store.holdsMatch, ...store.columns.map(({ oldest }) => oldest)];
        this.define(outputs, () => new Queue(store, context, (routine) => routine.tell(Event.overflowed, index)));
      }
    }

    this.rules = members.map((member, index) => new RuleCode(this, member, index, options.watches?.[index] ?? {}));
    this.written = lazy(() => this.write());
    const layout = cache?.get("layout", () => Buffer.from(JSON.stringify(this.written().layout)));
    this.layout = layout ? JSON.parse(Buffer.from(layout).toString()) : this.written().layout;
  }

  get fourState(): WebAssembly.Module {
    return this.module("four-state", () => this.written().step, this.cache);
  }

  /** The step for when all unknowns are 0 but the `allowed` ones. If another is not, it tells `Event.unknown`. */
  twoState(allowed: ReadonlySet<number>): WebAssembly.Module {
    const copy = (): Routine => {
      const { step, unknowns } = this.written();
      return twoStateCopy(step, new Set(unknowns.filter((_, index) => !allowed.has(index))));
    };
    return this.module(`two-state ${[...allowed].sort()}`, copy, this.cache);
  }

  /** Tells the numbers of the unknowns that are not 0. */
  get unknowns(): WebAssembly.Module {
    const write = (routine: Routine): void => {
      for (const [index, word] of this.written().unknowns.entries())
        routine.when(word, () => routine.tell(Event.word, 0, this.words.constant(index)));
    };
    return this.routine("unknowns", write, this.cache);
  }

  /** A further function, compiled when it is first asked for. It must read no shared state that a step does not. */
  routine(key: string, write: (routine: Routine) => void, cache?: CodeCache): WebAssembly.Module {
    const make = (): Routine => {
      const routine = new Routine(this.written().step.words);
      write(routine);
      return routine;
    };
    return this.module(key, make, cache);
  }

  /** An amount of a diagram's time in the units of its timers, rounded up. */
  unitsOf(amount: bigint): number {
    const { units } = this.options;
    return Number(units ? (amount * BigInt(units.perTick) + units.tick - 1n) / units.tick : amount);
  }

  reached(nowAt: number, timerAt: number, amount: number): Word {
    const { words } = this;
    const reading = words.arithmetic(Op.f64Sub, words.loadDouble(BASE, nowAt), words.loadDouble(BASE, timerAt));
    const word = words.atLeast(reading, words.double(amount));
    this.readingsOf(timerAt).push(word);
    return word;
  }

  /** The words that read a timer, those yet to be made included. */
  readingsOf(timerAt: number): Word[] {
    return cached(this.readings, timerAt, () => []);
  }

  writeDeadlines(
    routine: Routine,
    deadlines: readonly Deadline<Logic>[],
    logic: Evaluator,
    timerAt: (deadline: Deadline<Logic>) => number,
  ): void {
    const { words } = this;
    for (const deadline of deadlines) {
      const [started, amount] = [
        words.loadDouble(BASE, timerAt(deadline)),
        words.double(this.unitsOf(deadline.amount)),
      ];
      const due = words.arithmetic(Op.f64Add, started, amount);
      routine.when(logic.condition(deadline.pending), () =>
        routine.set(Head.deadline, words.arithmetic(Op.f64Min, due, words.loadDouble(BASE, Head.deadline))),
      );
    }
  }

  /** Lowers the instance's deadline to the earliest of the shared timers'. */
  get sharedDeadline(): WebAssembly.Module | undefined {
    const { deadlines } = this.merged.common;
    if (deadlines.length === 0) return undefined;
    return this.routine("deadline", (routine) =>
      this.writeDeadlines(routine, deadlines, this.logic, ({ timer }) => this.timersAt.get(timer) ?? 0),
    );
  }

  /** To run between steps: sets those registers, and says whether the present values would make a step one in reset. */
  get between(): WebAssembly.Module {
    const write = (routine: Routine): void => {
      routine.set(Head.inReset, this.logic.condition(this.rules[0].automaton.reset));
      for (const { name, asyncSet } of this.merged.common.shared.registers) {
        const at = this.registerAt(name);
        if (asyncSet && at !== undefined) routine.when(this.logic.condition(asyncSet), () => routine.set(at, ONE));
      }
    };
    return this.routine("between", write, this.cache);
  }

  get sharedWires(): readonly NamedValue<Logic>[] {
    return this.merged.common.shared.wires;
  }

  /** The offset of a shared register, if any rule reads it. */
  registerAt(name: string): number | undefined {
    const { registersAt } = this.layout;
    return Object.hasOwn(registersAt, name) ? registersAt[name] : undefined;
  }

  private write(): Written {
    const { allocator, parts, rules, options } = this;
    const step = new Routine(this.words);
    const rows = options.events && this.writeRows(step, options.events);
    if (!rows) this.writeRules(step);
    const live = this.writeSharedState(step);
    const resetSignals = rules[0].signalsBehind([rules[0].automaton.reset]);
    const read = new Set(rules.flatMap(({ automaton }) => automaton.inputs));
    const registers = [...parts].flatMap(([name, part]) =>
      part instanceof SharedRegister ? [[name, part.field.at]] : [],
    );
    const { shared } = this.merged.common;
    const layout = {
      stateEnd: allocator.size,
      bytes: allocator.doubles(0),
      rows,
      registersAt: Object.fromEntries(registers),
      asyncRegisters: shared.registers.flatMap(({ name, asyncSet }) => (asyncSet && parts.has(name) ? name : [])),
      resetSignals,
      otherSignals: [...read].filter((name) => !resetSignals.includes(name)),
    };
    return { step, unknowns: [...this.words.unknowns].filter((word) => live.has(word)), layout };
  }

  private signal(name: string): Bits {
    // A queue may have a column that only an absent rule reads.
    const input = this.inputs.get(name) ?? INPUT_LACKING;
    return cached(this.inputValues, name, () => readInput(this.words, input, this.inputsAt.get(name) ?? 0));
  }

  /** The part is made when one of these names is first read. */
  private define(names: readonly string[], make: () => Stateful): void {
    const makeOnce = (): Stateful => {
      const part = make();
      for (const name of names) this.parts.set(name, part);
      return part;
    };
    for (const name of names) this.makers.set(name, makeOnce);
  }

  private writeRules(routine: Routine): void {
    const { rules, logic, words } = this;
    const elsewhere = new Routine(words);
    routine.set(Head.inReset, logic.condition(rules[0].automaton.reset));
    if (rules.some(({ watch }) => watch.waves?.length)) this.writeWaveWatches(routine);
    for (const rule of rules) {
      rule.writeStep(routine);
      if (rule.automaton.mostOpen > 1) rule.writeLoneAdvance(elsewhere);
    }
    for (const rule of rules) {
      const { capacities, tick, diagram } = rule.automaton;
      for (const [index, { exceeded }] of capacities.entries())
        routine.when(logic.condition(exceeded), () => routine.tell(Event.exceeded, rule.index, words.constant(index)));
      const later = words.arithmetic(Op.f64Add, words.loadDouble(BASE, rule.nowAt), words.double(1));
      if (diagram.tick) routine.when(logic.condition(tick), () => routine.set(rule.nowAt, later));
    }
    const queues = this.options.everyQueue ? rules.flatMap(({ member }) => member.queues) : [];
    for (const name of queues) logic.bits(reference(name));
    this.usedElsewhere = [...elsewhere.operands, ...queues.flatMap((name) => this.parts.get(name)?.loads ?? [])];
  }

  /** A change is watched if any diagram that draws the same value has a transaction going. */
  private writeWaveWatches(routine: Routine): void {
    const keyOf = ({ a, b }: Bits): string => `${a} ${b}`;
    const watchers = new Map<string, Word[]>();
    for (const rule of this.rules.filter(({ automaton }) => automaton.mostOpen > 0))
      for (const { value } of rule.automaton.waves) append(watchers, keyOf(this.logic.bits(value)), rule.isActive);
    for (const rule of this.rules) {
      rule.writeWaveWatch(routine, (value) => this.words.union(watchers.get(keyOf(value)) ?? []));
    }
  }

  private writeRows(routine: Routine, events: Probe["events"]): RowBuffer {
    const { words, logic, allocator } = this;
    const { waves } = this.rules[0].automaton;
    const head = [words.load(BASE, Head.stepWord), words.load(ZERO, Clock.lowWord), words.load(ZERO, Clock.highWord)];
    const rows = events.map(({ when, values }, index) => ({
      condition: logic.condition(waves[when].value),
      row: [
        words.constant(index),
        ...head,
        ...values.map((wave) => logic.bits(waves[wave].value)).flatMap(({ a, b }) => [...a, ...b]),
      ],
    }));
    const usedAt = allocator.words(1);
    const spareWords = rows.reduce((total, { row }) => total + row.length, ROW_HEAD_WORDS);
    const at = allocator.words(ROW_BUFFER_BYTES / 4 + spareWords);
    for (const { condition, row } of rows) {
      routine.when(condition, () => {
        const used = words.reload(usedAt);
        const [pointer, after] = [words.sum("+", BASE, used), words.sum("+", used, words.constant(4 * row.length))];
        const stores = row.map((value, index) => ({ pointer, offset: at + 4 * index, value }));
        routine.store([...stores, { pointer: BASE, offset: usedAt, value: after }]);
      });
    }
    routine.when(words.less(words.constant(ROW_BUFFER_BYTES), words.reload(usedAt)), () =>
      routine.tell(Event.rowsFull, 0),
    );
    return { usedAt, at, widths: waves.map(({ value }) => logic.width(value)) };
  }

  /**
   * Steps the registers, queues and delay lines that some code uses once constants are folded, and no others.
   * Returns the words in use.
   */
  private writeSharedState(routine: Routine): ReadonlySet<Word> {
    const { timers, deadlines } = this.merged.common;
    const starts = timers.map(({ start }) => this.logic.condition(start));
    const pendings = deadlines.map(({ pending }) => this.logic.condition(pending));
    const live = new Set<Word>();
    const updates = new Map<Stateful, Update>();
    for (let used = [...routine.operands, ...this.usedElsewhere, ...starts, ...pendings]; used.length > 0; ) {
      this.words.addCone(live, used);
      const trial = new Routine(this.words);
      for (const part of this.parts.values()) {
        if (updates.has(part) || !part.loads.some((load) => live.has(load))) continue;
        const update = part.prepare();
        updates.set(part, update);
        trial.when(update.condition, () => update.write(trial));
      }
      used = trial.operands;
    }
    for (const [condition, group] of groupBy(updates.values(), (update) => update.condition)) {
      routine.when(condition, () => {
        for (const update of group) update.write(routine);
      });
    }
    for (const [index, at] of [...this.timersAt.values()].entries())
      routine.when(starts[index], () => routine.set(at, this.words.loadDouble(BASE, Head.now), this.readingsOf(at)));
    return live;
  }

  private module(key: string, make: () => Routine, cache: CodeCache | undefined): WebAssembly.Module {
    const assemble = (): Uint8Array<ArrayBuffer> => this.assemble(make());
    return cached(this.routines, key, () => new WebAssembly.Module(cache ? cache.get(key, assemble) : assemble()));
  }

  private assemble(routine: Routine): Uint8Array<ArrayBuffer> {
    const bytes = routine.assemble();
    if (bytes.length < MOST_FUNCTION_BYTES) return bytes;
    const { place, name } = this.rules[0].automaton.diagram;
    throw new InputError(
      `${formatPlace(place)}: diagram ${name} is too large to compile; narrow its values, or split it`,
    );
  }
}
