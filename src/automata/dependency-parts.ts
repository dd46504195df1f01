import type { Bounds, Dependency } from "../diagram/index.js";
import { isChange, START, transitionsOf } from "../diagram/index.js";
import { addPart, type Context, wavesWith } from "./context.js";
import { all, any, not } from "./logic.js";
import type { Deadline, Fault, Logic, Part } from "./model.js";
import { describeDelay } from "./wording.js";

function earlyFault({ diagram, labels }: Context, { from, to, bounds, place }: Dependency): Fault<Logic>[] {
  // Nothing shares a step with `start`.
  if (bounds ? bounds.lower === 0n : from === START) return [];
  const tooSoon = bounds ? all(labels.has(from), not(labels.atLeast(from, bounds.lower))) : labels.now(from);
  const least =
    bounds && `${bounds.lower === bounds.upper ? "exactly" : "at least"} ${describeDelay(diagram, bounds.lower)}`;
  const message = least
    ? `${to} must come ${least} after ${from}; it came sooner`
    : `${to} must come after ${from}, not with it`;
  const expected = [`${least ?? "a step"} after ${from}`];
  return [
    { kind: "early", condition: all(labels.now(to), tooSoon), message: [message], expected, seenSince: from, place },
  ];
}

function isLate({ diagram, labels, tick }: Context, { from, to }: Dependency, upper: bigint, open: boolean): Logic {
  if (open) return all(not(labels.earlier(to)), labels.atLeast(from, upper));
  const usedUp = all(not(labels.has(to)), labels.atLeast(from, upper), tick);
  // A monitor that samples time may first look after the bound has gone by.
  return diagram.clock ? usedUp : any(usedUp, all(labels.now(to), labels.atLeast(from, upper, true)));
}

function lateFault(context: Context, dependency: Dependency, { upper, upperOpen }: Bounds): Fault<Logic>[] {
  if (upper === undefined) return [];
  const { from, to, place } = dependency;
  const limit = `${upperOpen ? "in less than" : "within"} ${describeDelay(context.diagram, upper)}`;
  const change = transitionsOf(context.diagram.waves).find((step) => step.point.label === to && isChange(step));
  const stayed = change && !upperOpen ? [`; ${change.wave.name} stayed `, context.waveValue(change.wave)] : [];
  const message = [`${to} must follow ${from} ${limit}`, ...stayed];
  const condition = isLate(context, dependency, upper, upperOpen);
  const seen = upperOpen ? [`no ${to} in that time`] : [`no ${to} yet`];
  return [{ kind: "late", condition, message, expected: [`${to} ${limit} of ${from}`], seen, place }];
}

export function dependencyParts(context: Context): Part<Logic>[] {
  const { diagram, labels } = context;
  return diagram.dependencies.map((dependency) => {
    const { from, to, bounds, place } = dependency;
    const condition = all(labels.now(to), not(labels.has(from)));
    const order: Fault<Logic>[] =
      from === START ? [] : [{ kind: "order", condition, message: [`${to} came before ${from}`], place }];
    return addPart(context, {
      kind: "dependency",
      id: `${from.replace(/^(?=\d)/, "_")}_to_${to}`,
      name: `${from} -> ${to}${bounds ? ` ${bounds.text}` : ""}`,
      place,
      waves: wavesWith(diagram, [from, to]),
      labels: [from, to],
      faults: [...order, ...earlyFault(context, dependency), ...(bounds ? lateFault(context, dependency, bounds) : [])],
    });
  });
}

export function deadlinesOf({ diagram, labels }: Context): Deadline<Logic>[] {
  if (diagram.clock) return [];
  return diagram.dependencies.flatMap(({ from, to, bounds }) =>
    bounds?.upper
      ? { timer: labels.timer(from), amount: bounds.upper, pending: all(labels.earlier(from), not(labels.earlier(to))) }
      : [],
  );
}
