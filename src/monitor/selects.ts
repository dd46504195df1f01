import type { Automaton, Logic, Shape, SizedAutomaton, Wire } from "../automata/index.js";
import { mapAutomaton, mapOperands, reference } from "../automata/index.js";
import { LIMITS } from "../diagram/index.js";

function unknownBits(width: number): Logic[] {
  const ones = (1n << BigInt(width)) - 1n;
  return width > 0 ? [{ kind: "constant", width, value: ones, unknown: ones }] : [];
}

/**
 * A select that lies outside its operand, at the default widths, can crash Verilator. This makes it read a copy with x
 * round it instead, which means the same at every width.
 */
export function padSelects(automaton: Automaton, sized: SizedAutomaton, shapes: ReadonlyMap<string, Shape>): Automaton {
  const widths = new Map([
    ...sized.shared.wires.map(({ name, value }) => [name, value.width] as const),
    ...sized.shared.registers.map(({ name, like }) => [name, like.width] as const),
  ]);
  // The copy of a wire is declared just after it.
  const copies = new Map<string, Wire<Logic> & { after?: string }>();

  const pad = (old: Logic): Logic => {
    const logic = mapOperands(old, pad);
    if (logic.kind !== "select" || (logic.operand.kind !== "signal" && logic.operand.kind !== "reference"))
      return logic;
    const { kind, name } = logic.operand;
    const { left, right } =
      kind === "signal" ? (shapes.get(name) ?? { left: 0, right: 0 }) : { left: (widths.get(name) ?? 1) - 1, right: 0 };
    const isInside = logic.left <= left && logic.right >= right;
    if (isInside || left < right || right < 0 || logic.left < logic.right || logic.left > LIMITS.width) return logic;
    const copy = `padded:${kind === "signal" ? "" : ":"}${name}:${logic.left}`;
    const parts = [...unknownBits(logic.left - right), logic.operand, ...unknownBits(right)];
    const isWire = kind === "reference" && automaton.shared.wires.some((wire) => wire.name === name);
    copies.set(copy, { name: copy, value: { kind: "concat", parts }, after: isWire ? name : undefined });
    return { ...logic, operand: reference(copy) };
  };

  const padded = mapAutomaton(automaton, pad);
  const following = (name?: string): Wire<Logic>[] => [...copies.values()].filter(({ after }) => after === name);
  const wires = [...following(), ...padded.shared.wires.flatMap((wire) => [wire, ...following(wire.name)])];
  return { ...padded, shared: { ...padded.shared, wires } };
}
