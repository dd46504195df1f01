// An automaton as plain clocked logic, before any of it is text. Timers become counters. A transaction is there twice:
// as it is on its first step, which needs no register, and as it is while open, in a slot. The control joins the two.
import {
  type Automaton,
  all,
  any,
  type Block,
  binary,
  choose,
  constant,
  type Deadline,
  differs,
  FALSE,
  type Gates,
  type Logic,
  mapOperands,
  not,
  operandsOf,
  type Register,
  reference,
  type Store,
  stepTransactions,
  type Timer,
  TRUE,
  type Wire,
} from "../automata/index.js";
import type { Timing } from "./timing.js";

// Names made here have a colon, so that none is also the automaton's.

/** For each slot: it holds a transaction. */
export const BUSY = ":busy";
/** For each slot: the transaction that was in it before this step still is after it. */
export const REMAINS = ":remains";
/** For each slot: the transaction that began on this step goes into it. */
export const TAKES = ":takes";

/** A wire of the transaction, on the first step. */
export const firstStepName = (wire: string): string => `new:${wire}`;
/** A wire of the open transaction, as a vector with a bit for each slot. */
export const eachSlotName = (wire: string): string => `each:${wire}`;

/** How many transactions can be open at once. */
export type SlotCount = "none" | "one" | "many";

/** It has the width of `like`, whatever was dropped from its value. */
export interface TypedWire extends Wire<Logic> {
  readonly like: Logic;
}

/** A register of one transaction. It takes `first` at the end of the transaction's first step. */
export interface SlotRegister extends Register<Logic> {
  readonly first: Logic;
}

/** A queue or a delay, which is a module of its own. */
export interface MonitorStore {
  readonly store: Store<Logic>;
  readonly inputs: readonly Logic[];
  /** The names that it drives. */
  readonly outputs: readonly string[];
  /** The one among a queue's that says that a push has found no room. */
  readonly overflows: string;
}

export interface MonitorLogic {
  /** This cycle is a step. */
  readonly step: Logic;
  readonly stores: readonly MonitorStore[];
  readonly sharedWires: readonly Wire<Logic>[];
  /** All that are not a slot's. They are updated last, and so may read any wire. Some only stand for a store's outputs. */
  readonly registers: readonly Register<Logic>[];
  readonly firstWires: readonly TypedWire[];
  readonly slotWires: readonly TypedWire[];
  readonly slotRegisters: readonly SlotRegister[];
  /** Which transactions take this step, and how they fare. */
  readonly controlWires: readonly Wire<Logic>[];
  /** The names that have a bit for each slot, if there are many. */
  readonly vectors: ReadonlySet<string>;
  /** These are about the present step; the outputs show them a cycle later. */
  readonly passing: Logic;
  readonly rejections: readonly Logic[];
  readonly outOfSlots: Logic;
  readonly overCapacity: Logic;
  /** A transaction is open. */
  readonly open: Logic;
}

export function* nodesOf(logic: Logic): Generator<Logic> {
  yield logic;
  for (const operand of operandsOf(logic)) yield* nodesOf(operand);
}

const logicOf = ({ wires, registers }: Block<Logic>): Logic[] => [
  ...wires.map(({ value }) => value),
  ...registers.flatMap(({ next, enable = TRUE }) => [next, enable]),
];

function monitorStore(store: Store<Logic>): MonitorStore {
  if (store.kind === "delay") return { store, inputs: [store.value], outputs: [store.output], overflows: "" };
  const { push, pop, clear, keys, columns, holdsMatch } = store;
  const overflows = `${holdsMatch}:overflows`;
  return {
    store,
    inputs: [push, pop, clear, ...(keys ? [keys.push, keys.pop] : []), ...columns.map(({ value }) => value)],
    outputs: [holdsMatch, ...columns.map(({ oldest }) => oldest), overflows],
    overflows,
  };
}

/** All the logic that is evaluated on a step. */
export const allLogic = ({ shared, transaction }: Automaton): Logic[] => [...logicOf(shared), ...logicOf(transaction)];

/** Nodes whose value depends on the widths of their operands, or whose operands must be names. */
const KEEPS_OPERANDS: ReadonlySet<string> = new Set(["select", "index", "lanes", "countones", "concat", "width"]);

/** Puts other logic in the place of some leaves, and drops the conditions that this settles. */
function rewrite(logic: Logic, replace: (leaf: Logic, mustStayName: boolean) => Logic, mustStayName = false): Logic {
  if (operandsOf(logic).length === 0) return replace(logic, mustStayName);
  const node = mapOperands(logic, (operand) => rewrite(operand, replace, KEEPS_OPERANDS.has(logic.kind)));
  if (node.kind === "unary" && node.operator === "!") return not(node.operand);
  if (node.kind === "choice") return choose(node.condition, node.whenTrue, node.whenFalse);
  if (node.kind === "binary" && node.operator === "&&") return all(node.left, node.right);
  if (node.kind === "binary" && node.operator === "||") return any(node.left, node.right);
  return node;
}

/** A transaction's logic where some of its registers are known to be 0 or 1. Little of it may be left. */
class Specialised {
  /** Every wire, and every known register, under its new name. */
  readonly wires: TypedWire[] = [];
  private readonly values = new Map<string, Logic>();

  constructor(
    { wires, registers }: Block<Logic>,
    known: (register: string) => Logic | undefined,
    private readonly rename: (name: string) => string,
    private readonly timerReads: (reached: Logic) => Logic = (reached) => reached,
  ) {
    for (const { name, like } of registers) {
      const value = known(name);
      if (value) this.define(name, value, like);
    }
    for (const { name, value } of wires) this.define(name, this.of(value), value);
  }

  of(logic: Logic): Logic {
    return rewrite(logic, (leaf, mustStayName) => {
      if (leaf.kind === "reached") return this.timerReads(leaf);
      const value = leaf.kind === "reference" ? this.values.get(leaf.name) : undefined;
      if (leaf.kind !== "reference" || !value) return leaf;
      return (value === TRUE || value === FALSE) && !mustStayName ? value : reference(this.rename(leaf.name));
    });
  }

  private define(name: string, value: Logic, like: Logic): void {
    this.values.set(name, value);
    this.wires.push({ name: this.rename(name), value, like });
  }
}

/** A register that a transaction's first step sets, and no later one clears, is 1 in every slot and need not be kept. */
function whileOpen({ transaction }: Automaton, first: Specialised): Specialised {
  let set = transaction.registers.filter(({ next, enable = TRUE }) => first.of(all(enable, next)) === TRUE);
  for (;;) {
    const names = new Set(set.map(({ name }) => name));
    const open = new Specialised(
      transaction,
      (name) => (names.has(name) ? TRUE : undefined),
      (name) => name,
    );
    set = set.filter(({ next, enable = TRUE }) => open.of(choose(enable, next, TRUE)) === TRUE);
    if (set.length === names.size) return open;
  }
}

/** Each timer counts up to the most cycles that anything compares it with, and stays there. */
class Counters {
  private readonly limits = new Map<string, bigint>();

  constructor(
    automaton: Automaton,
    private readonly timing: Timing,
  ) {
    const readings = allLogic(automaton).flatMap((logic) =>
      [...nodesOf(logic)].filter((node) => node.kind === "reached"),
    );
    const deadlines = [...automaton.deadlines, ...automaton.transaction.deadlines];
    for (const { timer, amount, strictly } of [
      ...readings,
      ...deadlines.map((each) => ({ ...each, strictly: true })),
    ]) {
      const cycles = timing.cycles(timer, amount, strictly);
      if (cycles > this.limit(timer)) this.limits.set(timer, cycles);
    }
  }

  /** The logic, reading counters in place of timers. */
  of(logic: Logic): Logic {
    return rewrite(logic, (leaf) =>
      leaf.kind === "reached"
        ? binary(
            ">=",
            reference(leaf.timer),
            this.reading(leaf.timer, this.timing.cycles(leaf.timer, leaf.amount, leaf.strictly)),
          )
        : leaf,
    );
  }

  register({ name, start }: Timer<Logic>, counts: Logic): Register<Logic> {
    const [own, limit] = [reference(name), this.reading(name, this.limit(name))];
    return {
      name,
      like: limit,
      next: choose(start, counts, binary("+", own, TRUE)),
      enable: any(start, all(counts, binary("!=", own, limit))),
    };
  }

  isDue({ timer, amount, pending }: Deadline<Logic>): Logic {
    return all(pending, binary("==", reference(timer), this.reading(timer, this.timing.cycles(timer, amount))));
  }

  private limit(timer: string): bigint {
    return this.limits.get(timer) ?? 1n;
  }

  private reading(timer: string, cycles: bigint): Logic {
    return constant(this.limit(timer).toString(2).length, cycles);
  }
}

/** Builds the control. Where there are many slots, a condition about a slot is a vector, so all are stepped at once. */
class Control implements Gates<Logic> {
  readonly wires: Wire<Logic>[] = [];
  readonly vectors = new Set<string>();
  /** Wires to add to each slot. */
  readonly slotWires: TypedWire[] = [];
  readonly busy: Logic;

  constructor(private readonly slotCount: SlotCount) {
    this.busy = slotCount === "none" ? FALSE : reference(BUSY);
    if (slotCount === "many") this.vectors.add(BUSY);
  }

  and(a: Logic, b: Logic): Logic {
    if (this.isVector(a) === this.isVector(b)) return this.isVector(a) ? binary("&", a, b) : all(a, b);
    return this.isVector(a) ? choose(b, a, FALSE) : choose(a, b, FALSE);
  }

  not(a: Logic): Logic {
    return this.isVector(a) ? { kind: "unary", operator: "~", operand: a } : not(a);
  }

  any(terms: readonly Logic[]): Logic {
    const vectors = terms.filter((term) => this.isVector(term));
    return vectors.length > 0 ? vectors.reduce((a, b) => binary("|", a, b)) : any(...terms);
  }

  /** A condition about a slot holds in some slot. */
  some(condition: Logic): Logic {
    return this.isVector(condition) ? { kind: "unary", operator: "|", operand: condition } : condition;
  }

  /** A condition of the open transaction, in each slot. `name` is for a wire, if it needs one. */
  each(name: string, condition: Logic): Logic {
    if (this.slotCount !== "many" || condition === TRUE || condition === FALSE) return condition;
    if (condition.kind !== "reference") this.slotWires.push({ name, value: condition, like: FALSE });
    const vector = eachSlotName(condition.kind === "reference" ? condition.name : name);
    this.vectors.add(vector);
    return reference(vector);
  }

  /** A wire with this value, unless it is 0. */
  wire(name: string, value: Logic): Logic {
    return value === FALSE ? FALSE : this.named(name, value);
  }

  named(name: string, value: Logic, aboutSlots = this.isVector(value)): Logic {
    this.wires.push({ name, value });
    if (aboutSlots && this.slotCount === "many") this.vectors.add(name);
    return reference(name);
  }

  private isVector(logic: Logic): boolean {
    if (logic.kind === "reference") return this.vectors.has(logic.name);
    const isReduction = logic.kind === "unary" && logic.operator !== "~";
    return !isReduction && operandsOf(logic).some((operand) => this.isVector(operand));
  }
}

/** With no clock, a sample is a step if it is the first, or if a signal has a new value. */
function changeDetector(inputs: readonly string[]): { changed: Logic; registers: Register<Logic>[] } {
  const signal = (name: string): Logic => ({ kind: "signal", name });
  return {
    changed: any(
      not(reference(":sampled")),
      ...inputs.map((name) => differs(signal(name), reference(`sampled:${name}`))),
    ),
    registers: [
      { name: ":sampled", like: FALSE, next: TRUE },
      ...inputs.map((name) => ({ name: `sampled:${name}`, like: signal(name), next: signal(name) })),
    ],
  };
}

/** Where a new transaction goes if it outlasts its first step: into the lowest slot that is free after this step. */
function admit(
  control: Control,
  slotCount: SlotCount,
  remains: Logic,
  lasts: Logic,
): { takes: Logic; outOfSlots: Logic } {
  if (slotCount !== "many") return { takes: control.named(TAKES, lasts), outOfSlots: FALSE };
  const needed = control.named(":needs_slot", lasts);
  const lowestFree = binary("&", control.not(remains), binary("+", remains, TRUE));
  return {
    takes: control.named(TAKES, choose(needed, lowestFree, FALSE)),
    outOfSlots: control.wire(":out_of_slots", all(needed, { kind: "unary", operator: "&", operand: remains })),
  };
}

/** An edge of a clocked diagram's clock is a step only if `enabled` is 1. */
export function buildLogic(automaton: Automaton, timing: Timing, slotCount: SlotCount, enabled: Logic): MonitorLogic {
  const { shared, transaction, abort, begin } = automaton;
  const counters = new Counters(automaton, timing);
  const isOwnTimer = (leaf: Logic): boolean =>
    leaf.kind === "reached" && transaction.timers.some(({ name }) => name === leaf.timer);
  const first = new Specialised(
    transaction,
    () => FALSE,
    firstStepName,
    (leaf) => (isOwnTimer(leaf) ? FALSE : leaf),
  );
  const open = whileOpen(automaton, first);
  const control = new Control(slotCount);
  const inSlots = (name: string, condition: Logic): Logic => control.each(name, open.of(condition));

  const detector = changeDetector(automaton.inputs);
  const due = (deadlines: readonly Deadline<Logic>[]): Logic => any(...deadlines.map((each) => counters.isDue(each)));
  const step = automaton.diagram.clock
    ? enabled
    : control.named(
        ":step",
        any(
          control.named(":changed", detector.changed),
          due(automaton.deadlines),
          control.some(control.and(control.busy, inSlots(":due", due(transaction.deadlines)))),
        ),
      );

  const conditions = { step, abort, begin };
  const slots = { open: control.busy, stays: inSlots(":stays", transaction.stays), blocks: FALSE };
  const stepped = stepTransactions(control, conditions, [slots]);
  const advances = control.wire(":advances", stepped.advances[0]);
  const remains = control.named(REMAINS, stepped.kept[0], true);
  // To a new transaction, all the slots that block it are as one.
  const blocking = control.some(control.and(control.busy, inSlots(":blocks", transaction.blocks)));
  const { begins: begun } = stepTransactions(control, conditions, [{ open: blocking, stays: FALSE, blocks: TRUE }]);
  const begins = control.named(":begins", begun);
  const { takes, outOfSlots } = admit(control, slotCount, remains, all(begins, first.of(transaction.stays)));

  const inAny = (name: string, condition: Logic): Logic =>
    control.named(
      name,
      any(control.some(control.and(advances, inSlots(`${name}:open`, condition))), all(begins, first.of(condition))),
    );
  const passing = inAny(":passing", transaction.passes);
  const rejections = transaction.parts.map(({ id }) => inAny(`failing:${id}`, reference(id)));
  const stores = automaton.stores.map(monitorStore);
  const exceeded = any(
    ...automaton.capacities.map((capacity) => capacity.exceeded),
    ...stores.flatMap(({ overflows }) => (overflows ? reference(overflows) : [])),
  );
  const overCapacity = control.wire(":over_capacity", all(step, exceeded));

  const settled = new Set(open.wires.map(({ name }) => name));
  const counts = automaton.measuresTime ? TRUE : automaton.tick;
  const slotRegisters: SlotRegister[] = [
    ...transaction.registers
      .filter(({ name }) => !settled.has(name))
      .map(({ name, like, next, enable = TRUE }) => ({
        name,
        like,
        next: open.of(next),
        enable: all(step, open.of(enable)),
        first: first.of(choose(enable, next, FALSE)),
      })),
    ...transaction.timers.map(({ name, start }) => ({
      ...counters.register(
        { name, start: all(step, open.of(start)) },
        automaton.measuresTime ? TRUE : all(step, counts),
      ),
      first: first.of(all(start, counts)),
    })),
  ];
  const registers: Register<Logic>[] = [
    ...shared.registers.map((register) => ({ ...register, enable: all(step, register.enable ?? TRUE) })),
    ...automaton.timers.map(({ name, start }) => counters.register({ name, start: all(step, start) }, TRUE)),
    ...automaton.learned.map(({ name, like, next, enable = TRUE }) => {
      const [byOpen, byNew] = [all(advances, open.of(enable)), all(begins, first.of(enable))];
      return { name, like, next: choose(byNew, first.of(next), open.of(next)), enable: any(byOpen, byNew) };
    }),
    ...detector.registers,
    { name: BUSY, like: FALSE, next: control.any([remains, takes]) },
  ];

  const counted = <W extends Wire<Logic>>(wire: W): W => ({ ...wire, value: counters.of(wire.value) });
  const countedRegister = <R extends Register<Logic>>(register: R): R => ({
    ...register,
    next: counters.of(register.next),
    enable: counters.of(register.enable ?? TRUE),
  });
  return {
    step,
    stores,
    sharedWires: shared.wires.map(counted),
    registers: registers.map(countedRegister),
    firstWires: first.wires.map(counted),
    slotWires: [...open.wires, ...control.slotWires].map(counted),
    slotRegisters: slotRegisters.map((register) => ({
      ...countedRegister(register),
      first: counters.of(register.first),
    })),
    controlWires: control.wires.map(counted),
    vectors: control.vectors,
    passing,
    rejections,
    outOfSlots,
    overCapacity,
    open: control.some(control.busy),
  };
}

/** What some logic reads, now or through registers. */
export interface Cone {
  readonly names: ReadonlySet<string>;
  readonly signals: ReadonlySet<string>;
}

/** What lies behind a name for which `stopsAt` holds is left out. */
export function coneOf(logic: MonitorLogic, roots: readonly Logic[], stopsAt: (name: string) => boolean): Cone {
  const { sharedWires, firstWires, slotWires, controlWires, registers, slotRegisters } = logic;
  const reads = new Map<string, Logic[]>();
  for (const { name, value } of [...sharedWires, ...firstWires, ...slotWires, ...controlWires])
    reads.set(name, [value]);
  for (const { name, next, enable = TRUE, asyncSet = FALSE } of registers) reads.set(name, [next, enable, asyncSet]);
  for (const { name, next, enable = TRUE, first } of slotRegisters) reads.set(name, [next, enable, first]);
  for (const { name } of [...slotWires, ...slotRegisters]) reads.set(eachSlotName(name), [reference(name)]);
  for (const { inputs, outputs } of logic.stores) for (const name of outputs) reads.set(name, [logic.step, ...inputs]);

  const cone = { names: new Set<string>(), signals: new Set<string>() };
  const pending = [...roots];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind === "signal") cone.signals.add(node.name);
    if (node.kind === "reference" && !cone.names.has(node.name)) {
      cone.names.add(node.name);
      if (!stopsAt(node.name)) pending.push(...(reads.get(node.name) ?? []));
    }
    pending.push(...operandsOf(node));
  }
  return cone;
}
