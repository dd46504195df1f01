import type { Automaton, AutomatonOf, Block, Fault, Logic, Register, SizedLogic, Store } from "./model.js";

export function operandsOf(logic: Logic): readonly Logic[];
export function operandsOf(logic: SizedLogic): readonly SizedLogic[];
export function operandsOf(logic: Logic | SizedLogic): readonly (Logic | SizedLogic)[] {
  switch (logic.kind) {
    case "unary":
    case "select":
    case "slice":
    case "width":
      return [logic.operand];
    case "index":
      return [logic.operand, logic.index];
    case "lanes":
      return [logic.data, logic.strobes];
    case "binary":
      return [logic.left, logic.right];
    case "choice":
      return [logic.condition, logic.whenTrue, logic.whenFalse];
    case "concat":
      return logic.parts;
    default:
      return [];
  }
}

export function mapOperands(logic: Logic, map: (operand: Logic) => Logic): Logic {
  switch (logic.kind) {
    case "unary":
    case "select":
    case "width":
      return { ...logic, operand: map(logic.operand) };
    case "index":
      return { ...logic, operand: map(logic.operand), index: map(logic.index) };
    case "lanes":
      return { ...logic, data: map(logic.data), strobes: map(logic.strobes) };
    case "binary":
      return { ...logic, left: map(logic.left), right: map(logic.right) };
    case "choice":
      return {
        ...logic,
        condition: map(logic.condition),
        whenTrue: map(logic.whenTrue),
        whenFalse: map(logic.whenFalse),
      };
    case "concat":
      return { ...logic, parts: logic.parts.map(map) };
    default:
      return logic;
  }
}

/** Rebuilds an automaton with each piece of logic converted. `target` is the register that the logic is assigned to. */
export function mapAutomaton<L>(
  automaton: Automaton,
  convert: (logic: Logic, target?: Register<Logic>) => L,
): AutomatonOf<L> {
  const { transaction } = automaton;
  const register = (old: Register<Logic>): Register<L> => ({
    name: old.name,
    like: convert(old.like),
    next: convert(old.next, old),
    enable: old.enable && convert(old.enable),
    asyncSet: old.asyncSet && convert(old.asyncSet),
  });
  const block = ({ wires, registers }: Block<Logic>): Block<L> => ({
    wires: wires.map(({ name, value }) => ({ name, value: convert(value) })),
    registers: registers.map(register),
  });
  const text = (pieces: readonly (string | Logic)[]): (string | L)[] =>
    pieces.map((piece) => (typeof piece === "string" ? piece : convert(piece)));
  const fault = (old: Fault<Logic>): Fault<L> => ({
    ...old,
    condition: convert(old.condition),
    message: text(old.message),
    expected: old.expected && text(old.expected),
    seen: old.seen && text(old.seen),
  });
  return {
    ...automaton,
    shared: block(automaton.shared),
    stores: automaton.stores.map((old): Store<L> => {
      if (old.kind === "delay") return { ...old, value: convert(old.value) };
      return {
        ...old,
        push: convert(old.push),
        pop: convert(old.pop),
        clear: convert(old.clear),
        keys: old.keys && { push: convert(old.keys.push), pop: convert(old.keys.pop) },
        columns: old.columns.map(({ value, oldest }) => ({ value: convert(value), oldest })),
      };
    }),
    timers: automaton.timers.map((timer) => ({ ...timer, start: convert(timer.start) })),
    deadlines: automaton.deadlines.map((deadline) => ({ ...deadline, pending: convert(deadline.pending) })),
    waves: automaton.waves.map(({ name, value }) => ({ name, value: convert(value) })),
    abort: convert(automaton.abort),
    begin: convert(automaton.begin),
    tick: convert(automaton.tick),
    transaction: {
      ...block(transaction),
      timers: transaction.timers.map((timer) => ({ ...timer, start: convert(timer.start) })),
      deadlines: transaction.deadlines.map((deadline) => ({ ...deadline, pending: convert(deadline.pending) })),
      locators: transaction.locators.map((locator) => ({ ...locator, now: convert(locator.now) })),
      parts: transaction.parts.map((part) => ({ ...part, faults: part.faults.map(fault) })),
      fails: convert(transaction.fails),
      passes: convert(transaction.passes),
      stays: convert(transaction.stays),
      blocks: convert(transaction.blocks),
      variables: transaction.variables.map((old) => ({ ...old, value: convert(old.value), taken: convert(old.taken) })),
    },
    learned: automaton.learned.map(register),
    capacities: automaton.capacities.map((capacity) => ({ ...capacity, exceeded: convert(capacity.exceeded) })),
  };
}

export function signalsIn(logic: Logic, found = new Set<string>()): Set<string> {
  if (logic.kind === "signal") found.add(logic.name);
  for (const operand of operandsOf(logic)) signalsIn(operand, found);
  return found;
}

/** Puts logic in the place of some inputs, to tie them off or invert them. Each keeps its own width, as a wire does. */
export function substitute(automaton: Automaton, replacements: ReadonlyMap<string, Logic>): Automaton {
  const { shared, transaction, learned } = automaton;
  const taken = new Set(
    [shared.wires, shared.registers, transaction.wires, transaction.registers, learned].flat().map(({ name }) => name),
  );
  const wireNames = new Map<string, string>();
  for (const input of automaton.inputs.filter((name) => replacements.has(name))) {
    let name = `bound_${input.replace(/\W/g, "_")}`;
    while (taken.has(name)) name += "_";
    taken.add(name);
    wireNames.set(input, name);
  }
  if (wireNames.size === 0) return automaton;

  const rewrite = (logic: Logic): Logic => {
    const name = logic.kind === "signal" ? wireNames.get(logic.name) : undefined;
    return name ? { kind: "reference", name } : mapOperands(logic, rewrite);
  };
  const rewritten = mapAutomaton(automaton, rewrite);
  const sourceOf = (input: string): Logic => replacements.get(input) ?? { kind: "signal", name: input };
  const wires = [...wireNames].map(([input, name]) => ({ name, value: sourceOf(input) }));
  return {
    ...rewritten,
    inputs: [...new Set(automaton.inputs.flatMap((input) => [...signalsIn(sourceOf(input))]))],
    shared: { ...rewritten.shared, wires: [...wires, ...rewritten.shared.wires] },
  };
}
