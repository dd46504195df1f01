// After a gap in a dump, all that a diagram remembers may be wrong. This logic follows each memory until it is right
// again, so that no failure rests on one.

import { cached } from "../base/index.js";
import type { Diagram, Expression } from "../diagram/index.js";
import { expressionsOf, hasHistory, operandsOfExpression, subexpressions } from "../diagram/index.js";
import type { Lowering } from "./expressions.js";
import { all, any, binary, choose, differs, FALSE, not, same, smallest, TRUE } from "./logic.js";
import type { Gap, Logic } from "./model.js";

/** Adds the logic, and gives its registers with the condition that nothing is stale. */
export function followGaps(diagram: Diagram, lowering: Lowering): { gap: Gap; fresh: Logic } | undefined {
  const memories = subexpressions(expressionsOf(diagram)).filter(
    (node) => hasHistory(node) && !looksAtOneStep(node, diagram),
  );
  if (memories.length === 0) return undefined;
  const { shared } = lowering;
  const [opened, stale] = [shared.declare("gap_opened"), shared.declare("gap_stale")];
  const enable = shared.wire("gap_counts", any(opened, stale));
  const registers = new Map(memories.map((memory) => [memory, shared.declare("stale")]));

  const known = new Map<Expression, Logic>();
  const inOperands = (expression: Expression): Logic => any(...operandsOfExpression(expression).map(isStale));
  const isStale = (expression: Expression): Logic =>
    cached(known, expression, () => {
      const register = registers.get(expression);
      const cleared = isClearedByReset(expression) ? shared.wasReset : FALSE;
      const own = register ? all(not(cleared), any(opened, differs(register, FALSE))) : FALSE;
      const condition = any(own, inOperands(expression));
      return condition === FALSE ? FALSE : shared.named(condition, "is_stale");
    });
  const resetIsStale = diagram.reset ? isStale(diagram.reset) : FALSE;
  const untilReset = (staysStale: Logic): Logic => any(resetIsStale, all(not(shared.reset), staysStale));

  /** What a memory's register holds after this step: not 0 if it is stale. `like` is its width. */
  const after = (memory: Expression, register: Logic): { next: Logic; like?: Logic } => {
    const [first, second] = operandsOfExpression(memory);
    const forSteps = (steps: number | bigint): { next: Logic; like: Logic } => {
      const like = smallest(steps);
      const left = choose(opened, like, register);
      return {
        like,
        next: choose(inOperands(memory), like, choose(same(left, FALSE), FALSE, binary("-", left, TRUE))),
      };
    };
    const untilEvent = (then: Logic): Logic =>
      any(isStale(first), choose(lowering.condition(first), then, any(opened, register)));
    if (memory.kind === "register") {
      const next = diagram.registers.get(memory.name)?.next;
      return { next: untilReset(next ? isStale(next) : FALSE) };
    }
    if (memory.kind === "elapsed") return diagram.clock ? forSteps(memory.amount - 1n) : { next: untilEvent(FALSE) };
    switch (memory.kind === "call" && memory.name) {
      case "past":
      case "rose":
      case "fell":
      case "stable":
        return forSteps(second?.kind === "constant" ? second.value : 1);
      case "since":
        return { next: untilEvent(FALSE) };
      case "latest":
        return { next: untilEvent(isStale(second)) };
      default:
        return { next: untilReset(isStale(memory)) };
    }
  };
  const nexts = [...registers].map(([memory, register]) => {
    const { next, like } = after(memory, register);
    const wire = shared.wire("stale_next", next);
    shared.drive(register, wire, { like, enable });
    return differs(wire, FALSE);
  });
  shared.drive(opened, FALSE, { enable });
  shared.drive(stale, any(...nexts), { enable });
  return { gap: { opened: opened.name, stale: stale.name }, fresh: not(enable) };
}

function isClearedByReset(memory: Expression): boolean {
  return memory.kind === "call"
    ? ["count", "tally", "oldest", "queued"].includes(memory.name)
    : memory.kind === "register";
}

/** `past(E, 0)` and `since(E) >= 1` are written as history, but keep none. */
function looksAtOneStep(node: Expression, { clock }: Diagram): boolean {
  if (node.kind === "elapsed") return clock !== undefined && node.amount === 1n;
  const steps = node.kind === "call" && node.name === "past" ? node.operands[1] : undefined;
  return steps?.kind === "constant" && steps.value === 0n;
}
