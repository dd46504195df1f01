// Facts about an automaton by which a back end sizes its storage.

import { append } from "../base/index.js";
import type { Diagram } from "../diagram/index.js";
import { precedencesOf, START } from "../diagram/index.js";
import { operandsOf } from "./logic.js";
import type { Automaton, Logic, Reached, SizedAutomaton, SizedLogic } from "./model.js";

/** The wires and registers that can hold an x or a z. `inputsMayBe` is false for a design, which has none of its own. */
export function mayBeUnknown(
  { shared, transaction, learned, stores }: SizedAutomaton,
  inputsMayBe: boolean,
): Set<string> {
  const sources = [
    ...[...shared.wires, ...transaction.wires],
    ...[...shared.registers, ...transaction.registers, ...learned].map(({ name, next }) => ({ name, value: next })),
    ...stores.flatMap((store) =>
      store.kind === "delay"
        ? { name: store.output, value: store.value }
        : store.columns.map(({ oldest, value }) => ({ name: oldest, value })),
    ),
  ];
  const unknown = new Set<string>();
  const readers = new Map<string, string[]>();
  const visit = (logic: SizedLogic, name: string): void => {
    if (logic.kind === "binary" && (logic.operator === "===" || logic.operator === "!==")) return;
    if (logic.kind === "constant" ? logic.unknown !== 0n : logic.kind === "signal" && inputsMayBe) unknown.add(name);
    if (logic.kind === "reference") append(readers, logic.name, name);
    for (const operand of operandsOf(logic)) visit(operand, name);
  };
  for (const { name, value } of sources) visit(value, name);
  for (const name of unknown) for (const reader of readers.get(name) ?? []) unknown.add(reader);
  return unknown;
}

/** For each timer, shared or a transaction's, the readings that some logic compares it with. */
export function thresholdsOf({ shared, transaction, timers }: Automaton | SizedAutomaton): Map<string, Reached[]> {
  const thresholds = new Map([...timers, ...transaction.timers].map(({ name }): [string, Reached[]] => [name, []]));
  const visit = (logic: Logic | SizedLogic): void => {
    if (logic.kind === "reached") append(thresholds, logic.timer, logic);
    for (const operand of operandsOf(logic as Logic)) visit(operand);
  };
  // `reached` stands only in wires.
  for (const { value } of [...shared.wires, ...transaction.wires]) visit(value);
  return thresholds;
}

/**
 * The most steps after its first for which a transaction can be open, if the diagram bounds that. `stepsOf` turns a
 * bound into steps.
 */
export function lifetimeOf(diagram: Diagram, stepsOf: (amount: bigint) => bigint): bigint | undefined {
  if (diagram.tick && diagram.labels.length > 1) return undefined;
  // By its due step, a label has been placed or the transaction has failed.
  const due = new Map([[START, 0n]]);
  const limits = [
    ...diagram.dependencies.flatMap(({ from, to, bounds }) =>
      bounds?.upper === undefined ? [] : { known: from, label: to, after: stepsOf(bounds.upper) },
    ),
    ...precedencesOf(diagram)
      .map(({ from, to }) => ({ known: to, label: from, after: 0n }))
      .reverse(),
  ];
  for (let settled = false; !settled; ) {
    settled = true;
    for (const { known, label, after } of limits) {
      const [base, old] = [due.get(known), due.get(label)];
      if (base === undefined || (old !== undefined && old <= base + after)) continue;
      due.set(label, base + after);
      settled = false;
    }
  }
  return due.size < diagram.labels.length ? undefined : [...due.values()].sort((a, b) => Number(b - a))[0];
}
