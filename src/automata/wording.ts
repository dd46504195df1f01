// How failure messages speak of a diagram's labels, delays and values.

import { counted, formatDuration } from "../base/index.js";
import type { Diagram, Expression } from "../diagram/index.js";
import { exactDelay, measuresTime } from "../diagram/index.js";

/** An amount of the diagram's own time: `8 cycles`, `2 ticks`, `1.5 ns`. */
export function describeDelay(diagram: Diagram, amount: bigint): string {
  return measuresTime(diagram) ? formatDuration(amount) : counted(amount, diagram.tick ? "tick" : "cycle");
}

/** A label as a user would say it. One that they did not write goes by its wave and level. */
export function describeLabel(diagram: Diagram, label: string): string {
  if (!label.includes("#")) return label;
  const wave = diagram.waves.find(({ points }) => points.some((point) => point.label === label));
  return `the change of ${wave?.name} to ${wave?.points.find((point) => point.label === label)?.level.text}`;
}

/** A label with the exact delay that places it, if there is one: `done (1 cycle after release)`. */
export function describeMoment(diagram: Diagram, label: string): string {
  const delay = diagram.dependencies.find((dependency) => dependency.to === label && exactDelay(dependency));
  const amount = delay && exactDelay(delay);
  return amount ? `${label} (${describeDelay(diagram, amount)} after ${delay.from})` : describeLabel(diagram, label);
}

const LONGEST_QUOTED_TRIGGER = 32;

/** When a level applies that has no label to start or end it, to follow "must be 1". */
export function describeOccasion({ labels, written: { trigger } }: Diagram): string {
  if (labels.length > 1) return " throughout";
  return trigger && trigger !== "1" && trigger.length <= LONGEST_QUOTED_TRIGGER ? ` when ${trigger}` : "";
}

function describeValue(value: Expression): string | undefined {
  if (value.kind !== "concat") return value.kind === "signal" || value.kind === "let" ? value.name : undefined;
  const parts = value.parts.map(describeValue);
  return parts.every(Boolean) ? `{${parts.join(", ")}}` : undefined;
}

/** For `known(E)` or `unless || known(E)`: E and its name, which say more than the 0 that the whole gave. */
export function knownOperand(value: Expression): { name: string; operand: Expression } | undefined {
  const inner = value.kind === "unary" && value.operator === "!" ? value.operand : undefined;
  if (inner?.kind === "unary" && inner.operator === "!") return knownOperand(inner.operand);
  if (value.kind === "binary" && value.operator === "||") return knownOperand(value.right);
  const operand = value.kind === "call" && value.name === "known" ? value.operands[0] : undefined;
  const name = operand && describeValue(operand);
  return name ? { name, operand } : undefined;
}
