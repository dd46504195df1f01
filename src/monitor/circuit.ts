import {
  type Automaton,
  all,
  any,
  type Block,
  binary,
  choose,
  constant,
  differs,
  FALSE,
  type Logic,
  mapOperands,
  not,
  operandsOf,
  type Register,
  reference,
  TRUE,
  type Wire,
} from "../automata/index.js";
import type { Timing } from "./timing.js";

// Names made here have a colon, so that none is also the automaton's.

/** Unclocked only: this sample is a step. */
export const STEP = ":step";
/** The transaction that was open before this step goes on to take it. */
export const ADVANCES = ":advances";
/** A transaction begins on this step. */
export const BEGINS = ":begins";

export const firstStepName = (wire: string): string => `new:${wire}`;

/** A register of one transaction. It takes `first` at the end of the transaction's first step. */
export interface SlotRegister extends Register<Logic> {
  readonly first: Logic;
}

/** A wire on a transaction's first step. It keeps the width of the wire that it was made from. */
export interface FirstWire extends Wire<Logic> {
  readonly like: Logic;
}

/** An automaton as plain clocked logic: timers are counters, and the first step of a transaction is spelled out. */
export interface Circuit {
  readonly shared: Block<Logic>;
  readonly firstWires: readonly FirstWire[];
  readonly wires: readonly Wire<Logic>[];
  readonly registers: readonly SlotRegister[];
  readonly learned: readonly Register<Logic>[];
  /** Unclocked only: this sample is the first, or a signal has a new value. */
  readonly changed: Logic;
  /** Unclocked only: a bound of the open transaction runs out on this sample. */
  readonly due: Logic;
  /** Logic of the transaction, as it is on the first step. */
  onFirstStep(logic: Logic): Logic;
}

export function* nodesOf(logic: Logic): Generator<Logic> {
  yield logic;
  for (const operand of operandsOf(logic)) yield* nodesOf(operand);
}

const bitsFor = (most: bigint): number => most.toString(2).length;

/** Rewrites a transaction's logic from the leaves up, and drops the conditions that this settles. */
function rewrite(logic: Logic, leaf: (logic: Logic) => Logic): Logic {
  if (operandsOf(logic).length === 0) return leaf(logic);
  const node = mapOperands(logic, (operand) => rewrite(operand, leaf));
  if (node.kind === "unary" && node.operator === "!") return not(node.operand);
  if (node.kind === "choice") return choose(node.condition, node.whenTrue, node.whenFalse);
  if (node.kind === "binary" && node.operator === "&&") return all(node.left, node.right);
  if (node.kind === "binary" && node.operator === "||") return any(node.left, node.right);
  return node;
}

/** On its first step all of a transaction's registers are 0, so little of its logic is left. */
function firstStep({ transaction }: Automaton): Pick<Circuit, "firstWires" | "onFirstStep"> {
  const values = new Map<string, Logic>(transaction.registers.map(({ name }) => [name, FALSE]));
  const onFirstStep = (logic: Logic): Logic =>
    rewrite(logic, (leaf) =>
      leaf.kind === "reached" ? FALSE : (leaf.kind === "reference" && values.get(leaf.name)) || leaf,
    );
  const firstWires = transaction.wires.flatMap((wire) => {
    const [name, value] = [firstStepName(wire.name), onFirstStep(wire.value)];
    const isSettled = value === TRUE || value === FALSE;
    values.set(wire.name, isSettled ? value : reference(name));
    return isSettled ? [] : { name, value, like: reference(wire.name) };
  });
  return { firstWires, onFirstStep };
}

/** Each timer counts up to the most cycles that anything compares it with, and stays there. */
function timerLimits({ transaction }: Automaton, timing: Timing): Map<string, bigint> {
  const limits = new Map<string, bigint>();
  const raise = (timer: string, cycles: bigint): void => {
    if (cycles > (limits.get(timer) ?? 0n)) limits.set(timer, cycles);
  };
  const { wires, registers, deadlines } = transaction;
  for (const logic of [
    ...wires.map(({ value }) => value),
    ...registers.flatMap(({ next, enable }) => [next, enable ?? TRUE]),
  ]) {
    for (const node of nodesOf(logic))
      if (node.kind === "reached") raise(node.timer, timing.cycles(node.amount, node.strictly));
  }
  for (const { timer, amount } of deadlines) raise(timer, timing.cycles(amount, true));
  return limits;
}

function changeDetector(inputs: readonly string[]): Block<Logic> {
  const signal = (name: string): Logic => ({ kind: "signal", name });
  const changes = inputs.map((name) => differs(signal(name), reference(`sampled:${name}`)));
  return {
    wires: [{ name: ":changed", value: any(not(reference(":sampled")), ...changes) }],
    registers: [
      { name: ":sampled", like: FALSE, next: TRUE },
      ...inputs.map((name) => ({ name: `sampled:${name}`, like: signal(name), next: signal(name) })),
    ],
  };
}

export function buildCircuit(automaton: Automaton, timing: Timing): Circuit {
  const { diagram, shared, transaction, tick } = automaton;
  const step = diagram.clock ? TRUE : reference(STEP);
  const first = firstStep(automaton);
  const limits = timerLimits(automaton, timing);
  const reading = (timer: string, cycles: bigint): Logic => constant(bitsFor(limits.get(timer) ?? 1n), cycles);
  const counted = (logic: Logic): Logic =>
    rewrite(logic, (leaf) =>
      leaf.kind === "reached"
        ? binary(">=", reference(leaf.timer), reading(leaf.timer, timing.cycles(leaf.amount, leaf.strictly)))
        : leaf,
    );

  const state = transaction.registers.map(({ name, like, next, enable = TRUE }) => ({
    name,
    like,
    next: counted(next),
    enable: all(step, counted(enable)),
    first: first.onFirstStep(choose(enable, next, FALSE)),
  }));
  const timers = transaction.timers.map(({ name, start }) => {
    const [own, starts, limit] = [reference(name), all(step, start), reading(name, limits.get(name) ?? 1n)];
    return {
      name,
      like: limit,
      next: choose(starts, tick, binary("+", own, TRUE)),
      enable: any(starts, all(tick, binary("!=", own, limit))),
      first: first.onFirstStep(all(start, tick)),
    };
  });
  const learned = automaton.learned.map(({ name, like, next, enable = TRUE }) => {
    const [byOpen, byNew] = [all(reference(ADVANCES), enable), all(reference(BEGINS), first.onFirstStep(enable))];
    return { name, like, next: choose(byNew, first.onFirstStep(next), next), enable: any(byOpen, byNew) };
  });
  const deadlines = transaction.deadlines.map(({ timer, amount, pending }) =>
    all(pending, binary("==", reference(timer), reading(timer, timing.cycles(amount)))),
  );
  const detector = changeDetector(automaton.inputs);
  const history = shared.registers.map((register) => ({ ...register, enable: all(step, register.enable ?? TRUE) }));
  return {
    ...first,
    shared: { wires: [...shared.wires, ...detector.wires], registers: [...history, ...detector.registers] },
    wires: [
      ...transaction.wires.map(({ name, value }) => ({ name, value: counted(value) })),
      { name: ":due", value: any(...deadlines) },
    ],
    registers: [...state, ...timers],
    learned,
    changed: reference(":changed"),
    due: deadlines.length > 0 ? reference(":due") : FALSE,
  };
}

export interface Cone {
  readonly names: ReadonlySet<string>;
  readonly signals: ReadonlySet<string>;
}

/** All that `roots` read, now or through registers. What lies behind a name for which `stopsAt` holds is left out. */
export function coneOf(circuit: Circuit, roots: readonly Logic[], stopsAt: (name: string) => boolean): Cone {
  const { shared, firstWires, wires, registers, learned } = circuit;
  const reads = new Map<string, Logic[]>();
  for (const { name, value } of [...shared.wires, ...firstWires, ...wires]) reads.set(name, [value]);
  for (const { name, next, enable = TRUE } of [...shared.registers, ...registers, ...learned])
    reads.set(name, [next, enable]);
  for (const { name, first } of registers) reads.get(name)?.push(first);

  const cone = { names: new Set<string>(), signals: new Set<string>() };
  const pending = [...roots];
  for (let logic = pending.pop(); logic; logic = pending.pop()) {
    if (logic.kind === "signal") cone.signals.add(logic.name);
    if (logic.kind === "reference" && !cone.names.has(logic.name)) {
      cone.names.add(logic.name);
      if (!stopsAt(logic.name)) pending.push(...(reads.get(logic.name) ?? []));
    }
    pending.push(...operandsOf(logic));
  }
  return cone;
}
