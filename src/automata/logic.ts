// Building, walking and rewriting an automaton's logic.
import type { BinaryOperator, Constant, UnaryOperator } from "../diagram/index.js";
import type { Automaton, AutomatonOf, Block, Fault, Logic, Reference, Register, SizedLogic, Store } from "./model.js";

export function constant(width: number, value: number | bigint): Constant {
  return { kind: "constant", width, value: BigInt(value), unknown: 0n };
}

export const TRUE = constant(1, 1);
export const FALSE = constant(1, 0);

export function reference(name: string): Reference {
  return { kind: "reference", name };
}

export function unary(operator: UnaryOperator, operand: Logic): Logic {
  return { kind: "unary", operator, operand };
}

export function binary(operator: BinaryOperator, left: Logic, right: Logic): Logic {
  return { kind: "binary", operator, left, right };
}

export function same(left: Logic, right: Logic): Logic {
  return binary("===", left, right);
}

export function differs(left: Logic, right: Logic): Logic {
  return binary("!==", left, right);
}

/** Operators whose result is one bit, whatever their operands. */
export const ONE_BIT_OPERATORS: ReadonlySet<string> = new Set("&& || == != === !== < <= > >=".split(" "));

/** The condition that a value has a bit that is 1. */
export function isTrue(value: Logic): Logic {
  if (value.kind === "constant") return (value.value & ~value.unknown) !== 0n ? TRUE : FALSE;
  if (value.kind === "binary" && (value.operator === "===" || value.operator === "!==")) return value;
  const oneBit =
    (value.kind === "binary" && ONE_BIT_OPERATORS.has(value.operator)) ||
    (value.kind === "unary" && value.operator !== "~" && value.operator !== "-");
  return same(oneBit ? value : { kind: "unary", operator: "|", operand: value }, TRUE);
}

// The rest take conditions, which are one bit and never unknown.

export function not(condition: Logic): Logic {
  if (condition === TRUE || condition === FALSE) return condition === TRUE ? FALSE : TRUE;
  if (condition.kind === "binary" && condition.operator === "===") return differs(condition.left, condition.right);
  return { kind: "unary", operator: "!", operand: condition };
}

/** Long lists are halved, so that their depth grows slowly. */
function join(operator: "&&" | "||", terms: readonly Logic[]): Logic {
  if (terms.length <= 16) return terms.reduce((left, right) => binary(operator, left, right));
  const half = terms.length >> 1;
  return binary(operator, join(operator, terms.slice(0, half)), join(operator, terms.slice(half)));
}

export function all(...conditions: Logic[]): Logic {
  const terms = conditions.filter((condition) => condition !== TRUE);
  if (terms.includes(FALSE)) return FALSE;
  return terms.length === 0 ? TRUE : join("&&", terms);
}

export function any(...conditions: Logic[]): Logic {
  const terms = conditions.filter((condition) => condition !== FALSE);
  if (terms.includes(TRUE)) return TRUE;
  return terms.length === 0 ? FALSE : join("||", terms);
}

export function choose(condition: Logic, whenTrue: Logic, whenFalse: Logic): Logic {
  if (condition === TRUE || condition === FALSE) return condition === TRUE ? whenTrue : whenFalse;
  return { kind: "choice", condition, whenTrue, whenFalse };
}

/** The value of the first case whose condition holds, or else of the last. */
export function firstOf(cases: readonly (readonly [condition: Logic, value: Logic])[]): Logic {
  if (cases.length === 1) return cases[0][1];
  const front = cases.slice(0, cases.length > 16 ? cases.length >> 1 : 1);
  return choose(any(...front.map(([condition]) => condition)), firstOf(front), firstOf(cases.slice(front.length)));
}

export function operandsOf(logic: Logic): readonly Logic[];
export function operandsOf(logic: SizedLogic): readonly SizedLogic[];
export function operandsOf(logic: Logic | SizedLogic): readonly (Logic | SizedLogic)[] {
  switch (logic.kind) {
    case "unary":
    case "select":
    case "slice":
    case "countones":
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
    case "countones":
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
    delay: old.delay,
    timer: old.timer,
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
    reset: convert(automaton.reset),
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

function signalsIn(logic: Logic, found = new Set<string>()): Set<string> {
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
  const absent = automaton.presence.filter(({ signal }) => replacements.get(signal)?.kind === "constant");
  const own = rewritten.shared.wires.map((old) =>
    absent.some(({ wire }) => wire === old.name) ? { ...old, value: FALSE } : old,
  );
  const sourceOf = (input: string): Logic => replacements.get(input) ?? { kind: "signal", name: input };
  const wires = [...wireNames].map(([input, name]) => ({ name, value: sourceOf(input) }));
  return {
    ...rewritten,
    inputs: [...new Set(automaton.inputs.flatMap((input) => [...signalsIn(sourceOf(input))]))],
    shared: { ...rewritten.shared, wires: [...wires, ...own] },
  };
}

/** The value of a function's constant operand. */
export function numberOf(operand: Logic): number {
  return operand.kind === "constant" ? Number(operand.value) : 0;
}

/** A constant with just the bits that it needs. */
export function smallest(value: number | bigint): Constant {
  return constant(value.toString(2).length, value);
}

/** No bit is x or z. This needs no x literal, which synthesis would take as "don't care". */
export function isKnown(value: Logic): Logic {
  return same(binary("==", value, value), TRUE);
}
