import { type Aig, FALSE, type Literal, not, TRUE, words } from "../../aig/index.js";
import type { Part, Register, SizedAutomaton, SizedLogic, Wire } from "../../automata/index.js";
import { operandsOf } from "../../automata/index.js";
import { History } from "./history.js";
import { Blaster, knownRails, type Leaf, mapRails, type Rails } from "./rails.js";

/** How a diagram sees the design: on which frames of the graph it takes a step, and its signals' values then. */
export interface Sampling {
  readonly step: Literal;
  readonly signal: (name: string) => words.Word;
}

/** What a transaction does on a step, given its state. */
export interface Move {
  readonly fails: Literal;
  readonly passes: Literal;
  readonly allPlaced: Literal;
  readonly next: words.Word;
  rejects(part: Part<SizedLogic>): Literal;
  /** The learned registers after the move, given them before it. */
  learn(before: words.Word): words.Word;
}

/** The wires and registers that an x or a z of the diagram's own can reach. Only they need a second rail. */
function namesWithUnknowns({ shared, transaction, learned }: SizedAutomaton): Set<string> {
  const names = new Set<string>();
  const mayBeUnknown = (logic: SizedLogic): boolean => {
    if (logic.kind === "constant") return logic.unknown !== 0n;
    if (logic.kind === "reference") return names.has(logic.name);
    if (logic.kind === "binary" && (logic.operator === "===" || logic.operator === "!==")) return false;
    return operandsOf(logic).some(mayBeUnknown);
  };
  const registers = [...shared.registers, ...transaction.registers, ...learned];
  const all = [...shared.wires, ...transaction.wires, ...registers.map(({ name, next }) => ({ name, value: next }))];
  for (let before = -1; before !== names.size; ) {
    before = names.size;
    for (const { name, value } of all) if (!names.has(name) && mayBeUnknown(value)) names.add(name);
  }
  return names;
}

/** For each timer, the highest reading that any condition tells from the one below. */
function timerCeilings({ transaction, learned }: SizedAutomaton): Map<string, bigint> {
  const ceilings = new Map(transaction.timers.map(({ name }) => [name, 0n]));
  const pending = [
    ...transaction.wires.map(({ value }) => value),
    ...[...transaction.registers, ...learned].flatMap(({ next, enable }) => (enable ? [next, enable] : [next])),
    ...transaction.timers.map(({ start }) => start),
    ...transaction.locators.map(({ now }) => now),
    transaction.fails,
    transaction.passes,
  ];
  for (let logic = pending.pop(); logic; logic = pending.pop()) {
    for (const operand of operandsOf(logic)) pending.push(operand);
    if (logic.kind === "reached" && thresholdOf(logic) > (ceilings.get(logic.timer) ?? 0n)) {
      ceilings.set(logic.timer, thresholdOf(logic));
    }
  }
  return ceilings;
}

const thresholdOf = ({ amount, strictly }: { amount: bigint; strictly: boolean }): bigint => amount + BigInt(strictly);
const bitLength = (amount: bigint): number => amount.toString(2).length;
const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

/** New latches that start at 0. */
export function addLatches(aig: Aig, width: number): Literal[] {
  return Array.from({ length: width }, () => aig.addLatch(0));
}

export function driveLatches(aig: Aig, latches: words.Word, next: words.Word, enable = TRUE): void {
  for (const [bit, latch] of latches.entries()) aig.setNext(latch, aig.mux(enable, next[bit], latch));
}

/** A latch that says whether `event` was true on an earlier frame. */
export function earlier(aig: Aig, event: Literal): Literal {
  if (event === FALSE) return FALSE;
  const latch = aig.addLatch(0);
  aig.setNext(latch, aig.or(latch, event));
  return latch;
}

/** Whether `event` is true on this frame or was on an earlier one. */
export function soFar(aig: Aig, event: Literal): Literal {
  return aig.or(event, earlier(aig, event));
}

/** An automaton as gates in the design's graph: its shared block once, and its transaction as often as asked. */
export class Circuit {
  readonly step: Literal;
  /** These three say nothing of `step`. */
  readonly abort: Literal;
  readonly begin: Literal;
  readonly tick: Literal;
  /** For each capacity, that it is exceeded on this step. */
  readonly exceeded: readonly Literal[];
  readonly stateWidth: number;
  readonly learnedWidth: number;
  private readonly unknowns: Set<string>;
  private readonly ceilings: Map<string, bigint>;
  private readonly shared = new Map<string, Rails>();

  constructor(
    readonly aig: Aig,
    readonly automaton: SizedAutomaton,
    private readonly sampling: Sampling,
    history = new History(aig),
  ) {
    const { shared, transaction, learned } = automaton;
    this.step = sampling.step;
    this.unknowns = namesWithUnknowns(automaton);
    this.ceilings = timerCeilings(automaton);
    this.stateWidth = this.widthOf(transaction.registers) + sum([...this.ceilings.values()].map(bitLength));
    this.learnedWidth = this.widthOf(learned);

    const state = history.latchesOf(shared, this.step, sampling.signal, (register) => this.widthOf([register]));
    this.unpack(shared.registers, state, this.shared);
    const blaster = this.evaluate(shared.wires, this.shared, new Map());
    driveLatches(aig, state, this.nextOf(shared.registers, state, blaster), this.step);
    this.abort = blaster.bit(automaton.abort);
    this.begin = blaster.bit(automaton.begin);
    this.tick = blaster.bit(automaton.tick);
    this.exceeded = automaton.capacities.map(({ exceeded }) => aig.and(this.step, blaster.bit(exceeded)));
  }

  /** A transaction's first move is from the state that is all 0. */
  move(state: words.Word, learned: words.Word): Move {
    const { aig, automaton } = this;
    const { registers, wires, timers, locators, fails, passes } = automaton.transaction;
    const values = new Map<string, Rails>();
    this.unpack(automaton.learned, learned, values);
    let offset = this.unpack(registers, state, values);
    const readings = new Map<string, words.Word>();
    for (const [name, ceiling] of this.ceilings) {
      readings.set(name, state.slice(offset, offset + bitLength(ceiling)));
      offset += bitLength(ceiling);
    }
    const blaster = this.evaluate(wires, values, readings);
    const bit = (name: string): Literal => blaster.bit({ kind: "reference", name, width: 1 });
    const nextReadings = timers.flatMap(({ name, start }) => {
      const reading = (readings.get(name) ?? []).map((literal) => aig.and(literal, not(blaster.bit(start))));
      const counts = aig.and(this.tick, this.below(reading, this.ceilings.get(name) ?? 0n));
      return words.add(aig, reading, words.resize([], reading.length), counts);
    });
    return {
      fails: blaster.bit(fails),
      passes: blaster.bit(passes),
      allPlaced: aig.all(locators.map(({ now, placed }) => aig.or(blaster.bit(now), bit(placed)))),
      next: [...this.nextOf(registers, state, blaster), ...nextReadings],
      rejects: (part) => bit(part.id),
      learn: (before) => this.nextOf(automaton.learned, before, blaster),
    };
  }

  /** A transaction would begin and fail on this step, if reset did not excuse it. */
  failsButForReset(): Literal {
    const { shared, abort, begin } = this.automaton;
    const name = abort.kind === "reference" ? abort.name : undefined;
    const values = new Map(name ? [[name, knownRails([FALSE])]] : []);
    const others = shared.wires.filter((wire) => wire.name !== name);
    const triggered = this.evaluate(others, values, new Map()).bit(begin);
    const { fails } = this.move(words.resize([], this.stateWidth), words.resize([], this.learnedWidth));
    return this.aig.all([this.step, triggered, fails]);
  }

  private below(reading: words.Word, amount: bigint): Literal {
    return words.less(this.aig, reading, words.constantWord(amount, reading.length));
  }

  private evaluate(
    wires: readonly Wire<SizedLogic>[],
    values: Map<string, Rails>,
    readings: ReadonlyMap<string, words.Word>,
  ): Blaster {
    const blaster = new Blaster(this.aig, (leaf: Leaf): Rails => {
      if (leaf.kind === "signal") return knownRails(this.sampling.signal(leaf.name));
      if (leaf.kind === "reached")
        return knownRails([not(this.below(readings.get(leaf.timer) ?? [], thresholdOf(leaf)))]);
      const rails = values.get(leaf.name) ?? this.shared.get(leaf.name);
      if (!rails) throw new Error(`the automaton reads ${leaf.name} before it has a value`);
      return rails;
    });
    for (const { name, value } of wires) values.set(name, blaster.rails(value));
    return blaster;
  }

  private widthOf(registers: readonly Register<SizedLogic>[]): number {
    return sum(registers.map(({ name, like }) => like.width * (this.unknowns.has(name) ? 2 : 1)));
  }

  /** Names the bits of a state, and returns how many the registers took. */
  private unpack(registers: readonly Register<SizedLogic>[], state: words.Word, into: Map<string, Rails>): number {
    let offset = 0;
    for (const register of registers) {
      const { width } = register.like;
      const bits = state.slice(offset, offset + this.widthOf([register]));
      into.set(register.name, { value: bits.slice(0, width), unknown: words.resize(bits.slice(width), width) });
      offset += bits.length;
    }
    return offset;
  }

  private nextOf(registers: readonly Register<SizedLogic>[], state: words.Word, blaster: Blaster): Literal[] {
    let offset = 0;
    return registers.flatMap(({ name, like, next, enable }) => {
      const { value, unknown } = mapRails(blaster.rails(next), (rail) => words.resize(rail, like.width));
      const bits = this.unknowns.has(name) ? [...value, ...unknown] : value;
      offset += bits.length;
      return words.choose(
        this.aig,
        enable ? blaster.bit(enable) : TRUE,
        bits,
        state.slice(offset - bits.length, offset),
      );
    });
  }
}
