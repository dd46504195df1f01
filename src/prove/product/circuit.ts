// A diagram's automaton as gates in the design's graph: its shared block once, and its transaction as often as asked.
import { type Aig, FALSE, type Literal, not, TRUE, words } from "../../aig/index.js";
import {
  type FourState,
  FourStateGates,
  type Leaf,
  mapPlanes,
  mayBeUnknown,
  type Part,
  type Reached,
  type Register,
  type SizedAutomaton,
  type SizedLogic,
  thresholdsOf,
  twoState,
  type Wire,
} from "../../automata/index.js";
import { sum } from "../../base/index.js";
import { Definitions, History } from "./history.js";
import { bitLength, driveLatches, increment, isBelow, zeros } from "./latches.js";

/** How a diagram sees the design: on which frames of the graph it takes a step, and its signals' values then. */
export interface Sampling {
  readonly step: Literal;
  readonly signal: (name: string) => words.Word;
}

/** What a transaction does on a step, given its state. */
export interface Move {
  readonly fails: Literal;
  readonly passes: Literal;
  readonly stays: Literal;
  readonly blocks: Literal;
  readonly allPlaced: Literal;
  readonly next: words.Word;
  rejects(part: Part<SizedLogic>): Literal;
  /** The learned registers after the move, given them before it. */
  learn(before: words.Word): words.Word;
}

const thresholdOf = ({ amount, strictly }: Reached): bigint => amount + BigInt(strictly);

/** For each timer, the highest reading that any condition tells from the one below. */
function timerCeilings(automaton: SizedAutomaton): Map<string, bigint> {
  const highest = (tests: readonly Reached[]): bigint => tests.map(thresholdOf).reduce((a, b) => (a > b ? a : b), 0n);
  return new Map([...thresholdsOf(automaton)].map(([timer, tests]) => [timer, highest(tests)]));
}

export interface CircuitOptions {
  readonly history?: History;
  /** Counters get only the bits that this number needs. */
  readonly mostCount?: number;
}

export class AutomatonCircuit {
  readonly step: Literal;
  /** These four say nothing of `step`. */
  readonly reset: Literal;
  readonly abort: Literal;
  readonly begin: Literal;
  readonly tick: Literal;
  /** The capacities that the diagram states, each with the literal that it is exceeded on this step. */
  readonly capacities: readonly { readonly exceeded: Literal; readonly message: string }[];
  /** That a queue which was shortened, or a counter which was narrowed, is too small for this step. */
  readonly overflows: { readonly queues: readonly Literal[]; readonly counters: readonly Literal[] };
  /** The latches of the registers that count events. */
  readonly counters: readonly words.Word[];
  readonly stateWidth: number;
  readonly learnedWidth: number;
  private readonly unknowns: Set<string>;
  private readonly ceilings: Map<string, bigint>;
  private readonly shared = new Map<string, FourState>();

  constructor(
    readonly aig: Aig,
    readonly automaton: SizedAutomaton,
    private readonly sampling: Sampling,
    { history = new History(aig), mostCount = Infinity }: CircuitOptions = {},
  ) {
    const { shared, transaction, learned } = automaton;
    const { step } = sampling;
    this.step = step;
    this.unknowns = mayBeUnknown(automaton, false);
    this.ceilings = timerCeilings(automaton);
    this.stateWidth = this.widthOf(transaction.registers) + sum([...this.ceilings.values()].map(bitLength));
    this.learnedWidth = this.widthOf(learned);

    const definitions = new Definitions(shared);
    const counters = shared.registers.flatMap(
      (each) => (!this.unknowns.has(each.name) && definitions.counterOf(each)) || [],
    );
    const narrowed = counters.filter(
      ({ register, from }) => bitLength(mostCount) < register.like.width - from - 1 && mostCount < Infinity,
    );
    const state = history.latchesOf(shared, `${step} ${mostCount}`, sampling.signal, (register) => {
      const width = this.widthOf([register]);
      const counter = narrowed.find((each) => each.register === register);
      if (!counter) return { width, stored: width };
      return { width, stored: counter.from + bitLength(mostCount) + Number(counter.wraps), signed: counter.wraps };
    });
    this.unpack(shared.registers, state, this.shared);
    const gates = this.evaluate(shared.wires, this.shared, new Map());
    const next = this.nextOf(shared.registers, state, gates);
    driveLatches(aig, state, next, step);
    const [before, after] = [this.shared, new Map<string, FourState>()];
    const wordOf = (values: ReadonlyMap<string, FourState>, { name }: Register<SizedLogic>): words.Word =>
      values.get(name)?.value ?? [];
    this.unpack(shared.registers, next, after);
    for (const register of shared.registers) {
      if (!register.asyncSet) continue;
      const [[latch], [loaded]] = [wordOf(before, register), wordOf(after, register)];
      aig.setNext(latch, aig.mux(step, loaded, aig.or(latch, gates.bit(register.asyncSet))));
    }

    this.reset = gates.bit(automaton.reset);
    this.abort = gates.bit(automaton.abort);
    this.begin = gates.bit(automaton.begin);
    this.tick = gates.bit(automaton.tick);
    const capacities = automaton.capacities.map((each) => ({
      ...each,
      exceeded: aig.and(step, gates.bit(each.exceeded)),
    }));
    this.capacities = capacities.filter(({ shortened }) => !shortened);
    this.counters = counters.map(({ register, from }) => wordOf(before, register).slice(from));
    this.overflows = {
      queues: capacities.filter(({ shortened }) => shortened).map(({ exceeded }) => exceeded),
      counters: narrowed.map(({ register, from, wraps }) => {
        const count = wordOf(after, register).slice(from);
        return aig.all([step, not(isBelow(aig, count, mostCount + 1)), not(wraps ? aig.all(count) : FALSE)]);
      }),
    };
  }

  /** A transaction's first move is from the state that is all 0. */
  move(state: words.Word, learned: words.Word): Move {
    const { aig, automaton } = this;
    const { registers, wires, timers, locators, fails, passes, stays, blocks } = automaton.transaction;
    const values = new Map<string, FourState>();
    this.unpack(automaton.learned, learned, values);
    let offset = this.unpack(registers, state, values);
    const readings = new Map<string, words.Word>();
    for (const [name, ceiling] of this.ceilings) {
      readings.set(name, state.slice(offset, offset + bitLength(ceiling)));
      offset += bitLength(ceiling);
    }
    const gates = this.evaluate(wires, values, readings);
    const bit = (name: string): Literal => gates.bit({ kind: "reference", name, width: 1 });
    const nextReadings = timers.flatMap(({ name, start }) => {
      const reading = (readings.get(name) ?? []).map((literal) => aig.and(literal, not(gates.bit(start))));
      return increment(aig, reading, aig.and(this.tick, isBelow(aig, reading, this.ceilings.get(name) ?? 0n)));
    });
    return {
      fails: gates.bit(fails),
      passes: gates.bit(passes),
      stays: gates.bit(stays),
      blocks: gates.bit(blocks),
      allPlaced: aig.all(locators.map(({ now, placed }) => aig.or(gates.bit(now), bit(placed)))),
      next: [...this.nextOf(registers, state, gates), ...nextReadings],
      rejects: (part) => bit(part.id),
      learn: (before) => this.nextOf(automaton.learned, before, gates),
    };
  }

  /** The value of each of the diagram's waves. */
  waves(): words.Word[] {
    const gates = this.evaluate([], this.shared, new Map());
    return this.automaton.waves.map(({ value }) => gates.value(value).value);
  }

  /** A transaction would begin and fail on this step, if reset did not excuse it. */
  failsButForReset(): Literal {
    const { shared, reset, begin } = this.automaton;
    const name = reset.kind === "reference" ? reset.name : undefined;
    const values = new Map(name ? [[name, twoState([FALSE])]] : []);
    const others = shared.wires.filter((wire) => wire.name !== name);
    const triggered = this.evaluate(others, values, new Map()).bit(begin);
    const { fails } = this.move(zeros(this.stateWidth), zeros(this.learnedWidth));
    return this.aig.all([this.step, triggered, fails]);
  }

  /** Adds the wires' values to `values`. */
  private evaluate(
    wires: readonly Wire<SizedLogic>[],
    values: Map<string, FourState>,
    readings: ReadonlyMap<string, words.Word>,
  ): FourStateGates {
    const gates = new FourStateGates(this.aig, (leaf: Leaf): FourState => {
      if (leaf.kind === "signal") return twoState(this.sampling.signal(leaf.name));
      if (leaf.kind === "reached") {
        return twoState([not(isBelow(this.aig, readings.get(leaf.timer) ?? [], thresholdOf(leaf)))]);
      }
      const value = values.get(leaf.name) ?? this.shared.get(leaf.name);
      if (!value) throw new Error(`the automaton reads ${leaf.name} before it has a value`);
      return value;
    });
    for (const { name, value } of wires) values.set(name, gates.value(value));
    return gates;
  }

  private widthOf(registers: readonly Register<SizedLogic>[]): number {
    return sum(registers.map(({ name, like }) => like.width * (this.unknowns.has(name) ? 2 : 1)));
  }

  /** Names the bits of a state, and returns how many the registers took. */
  private unpack(registers: readonly Register<SizedLogic>[], state: words.Word, into: Map<string, FourState>): number {
    let offset = 0;
    for (const register of registers) {
      const { width } = register.like;
      const bits = state.slice(offset, offset + this.widthOf([register]));
      into.set(register.name, { value: bits.slice(0, width), unknown: words.resize(bits.slice(width), width) });
      offset += bits.length;
    }
    return offset;
  }

  private nextOf(registers: readonly Register<SizedLogic>[], state: words.Word, gates: FourStateGates): Literal[] {
    let offset = 0;
    return registers.flatMap(({ name, like, next, enable }) => {
      const { value, unknown } = mapPlanes(gates.value(next), (bits) => words.resize(bits, like.width));
      const loaded = this.unknowns.has(name) ? [...value, ...unknown] : value;
      const kept = state.slice(offset, offset + loaded.length);
      offset += loaded.length;
      return words.choose(this.aig, enable ? gates.bit(enable) : TRUE, loaded, kept);
    });
  }
}
