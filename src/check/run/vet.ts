// Refuses a binding whose signals cannot mean what the diagram needs them to.
import { InputError } from "../../base/index.js";
import { type Binding, describeSource, shapeOf } from "../../bind/index.js";
import type { Diagram, Expression } from "../../diagram/index.js";
import { formatPlace } from "../../diagram/index.js";
import type { Signal } from "../../trace/index.js";
import type { Group } from "./groups.js";

/** The signals whose bits a diagram takes for a number, and does not merely compare with their own past. */
function numericSignals(diagram: Diagram): Set<string> {
  const found = new Set<string>();
  const seen = new Set<unknown>();
  const isPlain = (value: Expression): boolean =>
    value.kind === "let" ? isPlain(value.value) : value.kind === "signal";
  const visit = (node: unknown): void => {
    if (typeof node !== "object" || node === null || seen.has(node)) return;
    seen.add(node);
    const value = node as Expression;
    if (value.kind === "signal") found.add(value.name);
    if (value.kind === "call" && (value.name === "stable" || value.name === "known") && isPlain(value.operands[0]))
      return;
    for (const inner of Object.values(node)) visit(inner);
  };
  const numericWaves = diagram.waves.filter(
    ({ value, points }) => !isPlain(value) || points.some(({ level }) => level.kind === "number"),
  );
  visit([
    diagram.reset,
    diagram.trigger,
    diagram.tick,
    diagram.takes.filter(({ value }) => !isPlain(value)),
    numericWaves.map(({ value }) => value),
    [...diagram.registers.values()],
  ]);
  return found;
}

function vetBinding({ diagram, sources }: Binding<Signal>, dumpName: string): void {
  for (const [name, source] of sources) {
    const refuse = (cause: string): never => {
      throw new InputError(
        `${formatPlace(diagram.signals.get(name) ?? diagram.place)}: ${name} is ${describeSource(source)} in ${dumpName}, ${cause}`,
      );
    };
    if (name === diagram.clock?.signal && ("constant" in source || shapeOf(source).width !== 1))
      refuse("but a clock must be a signal of one bit");
    if ("signal" in source && source.signal?.kind === "real" && numericSignals(diagram).has(name)) {
      refuse("a real, which can only be held by a variable or given to `stable` or `known`");
    }
  }
}

export function vetGroup({ bindings, sources }: Group, dumpName: string): void {
  // They all have one clock, so without a real the first speaks for the rest.
  const hasReal = [...sources.values()].some((source) => source.signal?.kind === "real");
  for (const binding of hasReal ? bindings : bindings.slice(0, 1)) vetBinding(binding, dumpName);
}
