// What to look out for in a run that may have checked less than it seems to, and the words for each such warning.
import type { StaticWarning } from "../automata/index.js";
import { counted, formatTime, groupBy } from "../base/index.js";
import { type Binding, describeSource } from "../bind/index.js";
import {
  type Clock,
  type Diagram,
  type Expression,
  formatPlace,
  type Problem,
  subexpressions,
} from "../diagram/index.js";
import type { Signal } from "../trace/index.js";
import { Head } from "./kernel/addresses.js";
import type { Watch } from "./kernel/rule-code.js";
import type { Failure, Warning, WarningKind } from "./results.js";
import type { Instance } from "./run/instance.js";
import type { Rule } from "./run/rule.js";
import { timeText } from "./run/times.js";
import { awaitedLabel } from "./run/transaction.js";

/** A reset covers the traffic if there is this many times as much in it as outside it. */
const RESET_SHARE = 4;

const hasCall = (expression: Expression): boolean => subexpressions([expression]).some(({ kind }) => kind === "call");

const signalsIn = (expression: Expression | undefined): string[] =>
  subexpressions(expression ? [expression] : []).flatMap((node) => (node.kind === "signal" ? node.name : []));

/** `changed(d)` is a new event on each step on which it is true. */
function isChange(trigger: Expression): boolean {
  if (trigger.kind === "let") return isChange(trigger.value);
  const { operand } = trigger.kind === "unary" && trigger.operator === "!" ? trigger : { operand: undefined };
  return operand?.kind === "call" && operand.name === "stable";
}

/** The default trigger comes again by design if a wave is drawn coming back to its first level. */
function returnsToStart({ waves }: Diagram): boolean {
  return waves.some(({ points: [first, ...rest] }) =>
    rest.some(
      ({ level }) =>
        level.kind === "number" && first.level.kind === "number" && level.value.value === first.level.value.value,
    ),
  );
}

/** What a diagram of the user's own is watched for. A protocol's rules leave gaps for one another on purpose. */
export function watchOf({ diagram }: Binding<Signal>): Watch {
  const { trigger, waves } = diagram;
  // A trigger picks its occasions. A READY that it names, or an event such as `rose(clk)`, comes on many others too.
  const inTrigger = signalsIn(trigger);
  const isPicked = (value: Expression): boolean =>
    hasCall(value) || signalsIn(value).some((name) => inTrigger.includes(name));
  const isWatched = ({ points, value }: Diagram["waves"][number]): boolean =>
    points.length > 1 && !(trigger && isPicked(value));
  const isAlways = !trigger && waves.every(({ points }) => points[0].level.kind !== "number");
  return {
    trigger:
      trigger && isChange(trigger) ? "event" : trigger || !(isAlways || returnsToStart(diagram)) ? "level" : undefined,
    variables: true,
    waves: waves.flatMap((wave, index) => (isWatched(wave) ? index : [])),
  };
}

/** A rule whose failures would not count is worth no warning either. */
export const isOpenToDoubt = ({ waiver, binding }: Rule): boolean =>
  waiver === undefined && binding.advice === undefined;

function pathOf({ binding }: Rule, name: string | undefined): string | undefined {
  const source = name === undefined ? undefined : binding.sources.get(name);
  return source && !("constant" in source) ? describeSource(source).replace(/^!/, "") : undefined;
}

/** The path of the first signal in an expression. */
const pathIn = (rule: Rule, expression: Expression | undefined): string | undefined =>
  signalsIn(expression)
    .map((name) => pathOf(rule, name))
    .find(Boolean);

const at = ({ machine }: Rule, time: string): string => formatTime(time, machine.policy.timescale);

interface Details {
  readonly signal?: string;
  readonly time?: string;
  readonly cure: string;
  /** If it is about more diagrams than one. */
  readonly subject?: string;
}

function warning(rule: Rule, kind: WarningKind, what: string, { signal, time, cure, subject }: Details): Warning {
  const { diagram, bus, scope } = rule.binding;
  const place = bus ?? scope;
  const named = signal === undefined || what.includes(signal) ? what : `${what} (${signal})`;
  const message = `${subject ?? diagram.name}${place && ` in ${place}`}: ${named}; ${cure}`;
  return { trace: rule.machine.policy.trace, message, kind, diagram: diagram.name, scope: place, signal, time, cure };
}

export function cannotFailWarning(rule: Rule, { message, cure }: Problem): Warning {
  const what = message.replace(`diagram ${rule.binding.diagram.name} `, "it ");
  return warning(rule, "cannot-fail", what, { cure });
}

const TEXT_KINDS: Readonly<Record<string, WarningKind>> = {
  "select-out-of-range": "select-outside",
  "fails-only-on-unknown": "fails-only-on-unknown",
};

export function textWarning(rule: Rule, { kind, message, signal, cure, place }: StaticWarning): Warning {
  const ownKind = TEXT_KINDS[kind] ?? "comparison";
  return warning(
    rule,
    ownKind,
    `at ${formatPlace(place)}, ${message.replace(`in diagram ${rule.binding.diagram.name}, `, "")}`,
    { signal: pathOf(rule, signal), cure },
  );
}

/** For a rule that hangs, or none of whose transactions ended. The oldest has been open for `owed` steps. */
export function unendedWarning(rule: Rule, hangs: boolean, owed: number): Warning {
  const { diagram } = rule.binding;
  const { oldest, counts, longestWait } = rule;
  if (!oldest) {
    const cure = `check that \`reset ${diagram.written.reset}\` is true only in reset, or simulate for longer`;
    const what = `no transaction ended, as a reset or a gap in the dump aborted all ${counts.aborted}`;
    return warning(rule, "none-ended", what, {
      signal: pathIn(rule, diagram.reset),
      cure: diagram.reset ? cure : "dump for longer at a time",
    });
  }
  const time = timeText(oldest[0].high, oldest[0].rest);
  const label = diagram.labels.find((each) => oldest.every((stamp) => stamp.label !== each));
  const signal = pathIn(rule, diagram.waves.find(({ points }) => points.some((point) => point.label === label))?.value);
  const awaited = label?.includes("#") ? awaitedLabel(rule.code, oldest) : `label ${label}`;
  const wait = `${counted(owed, diagram.tick ? "tick" : diagram.clock ? "cycle" : "step")} later, with ${awaited} still to come`;
  const request = `the request of ${at(rule, time)} was never answered: the dump ends ${wait}`;
  if (hangs) {
    const others = counts.passed > 0 ? `, where no other took more than ${longestWait}` : "";
    return warning(rule, "hang", request + others, {
      signal,
      time,
      cure: `find what stalls it, simulate for longer, or waive ${diagram.name}`,
    });
  }
  if (rule.code.automaton.mustFinish)
    return warning(rule, "none-ended", `no transaction ended; ${request}`, {
      signal,
      time,
      cure: "simulate for longer",
    });
  const cure = "bound that wait or add `must finish` to make it a failure, or simulate for longer";
  return warning(
    rule,
    "none-ended",
    `no transaction ended: one began at ${at(rule, time)}, and the dump ends ${wait}`,
    { signal, time, cure },
  );
}

export function noClockWarning(rule: Rule, { signal: name, edge }: Clock): Warning {
  const signal = pathOf(rule, name);
  const what = `its clock ${signal} never ${edge === "posedge" ? "rises from 0 to 1" : "falls from 1 to 0"}, so it took no step`;
  return warning(rule, "no-clock", what, { signal, cure: `start the clock, or name another with --map ${name}=PATH` });
}

export function lastValuesWarning(rule: Rule, { message, time, values }: Failure): Warning {
  const what = `the dump ends at ${at(rule, time)} with values that no clock edge samples, and they would fail: ${message}`;
  const signal = (values?.find(({ name }) => message.includes(name)) ?? values?.[0])?.path;
  return warning(rule, "last-values", what, { signal, time, cure: "--last-step judges them" });
}

/** The warnings from what a rule saw on its way. */
export function ruleWarnings(rule: Rule): Warning[] {
  const { diagram } = rule.binding;
  const { unwatched, skipped, onlyUnknown, staleSince } = rule.sightings;
  const warnings: Warning[] = [];
  if (staleSince !== undefined) {
    const what = `what it remembers is stale after the $dumpoff at ${at(rule, staleSince)}, so it was not checked from there until a reset`;
    warnings.push(warning(rule, "stale", what, { time: staleSince, cure: "dump without a gap, or from a reset on" }));
  }
  for (const [index, time] of onlyUnknown ?? []) {
    const { name, source, value } = rule.code.automaton.transaction.variables[index];
    const what = `$${name} took nothing but x or z from ${source}, first at ${at(rule, time)}, so holding it checks nothing`;
    const signal = pathOf(rule, rule.code.signalsBehind([value])[0]);
    warnings.push(
      warning(rule, "only-unknown", what, {
        signal,
        time,
        cure: "see that the signal is driven and dumped, or --map the one that is",
      }),
    );
  }
  // What follows a failure is out of step with the diagram as a matter of course.
  if (rule.counts.failed > 0) return warnings;
  for (const [index, time] of unwatched ?? []) {
    const { name, value } = diagram.waves[index];
    const cure = diagram.trigger
      ? `widen \`when ${diagram.written.trigger}\`, or write a diagram for the other occasions`
      : "a transaction begins only where every wave is at its first level, so give a `when` that this traffic meets";
    const what = `${name} changed at ${at(rule, time)} as its wave is drawn, but no transaction was there to watch`;
    warnings.push(warning(rule, "unwatched", what, { signal: pathIn(rule, value), time, cure }));
  }
  if (skipped) {
    const { time, start } = skipped;
    const what = `its trigger came anew at ${at(rule, time)}, while the transaction of ${at(rule, start)} was open, and began none`;
    const cure = "add `mode overlapping` to follow each, or make `when` false where it is meant to be ignored";
    warnings.push(
      warning(rule, "trigger-skipped", what, {
        signal: pathIn(rule, diagram.trigger ?? diagram.waves[0]?.value),
        time,
        cure,
      }),
    );
  }
  return warnings;
}

function listed(names: readonly string[]): string {
  return names.length > 4 ? `${names.slice(0, 3).join(", ")} and ${names.length - 3} more` : names.join(", ");
}

/** The warnings about the one reset that these rules have. */
export function resetWarnings(instance: Instance): Warning[] {
  const resetNames = instance.kernel.layout.resetSignals;
  const rules = instance.rules.filter(isOpenToDoubt);
  const [rule] = rules;
  if (!rule || resetNames.length === 0) return [];
  const { protocol, diagram } = rule.binding;
  const signal = resetNames.map((name) => pathOf(rule, name)).find(Boolean);
  const subject = protocol ?? listed(rules.map(({ binding }) => binding.diagram.name));
  const reset = protocol === undefined ? `\`reset ${diagram.written.reset}\`` : `the reset ${signal}`;
  const warnings: Warning[] = [];
  const { trafficInReset, trafficTime, unsampledTime } = instance.resetLog;
  const hasWorked = rules.some(({ code, counts }) => code.automaton.mostOpen > 0 && counts.passed + counts.failed > 0);
  const isCovered = trafficInReset > RESET_SHARE * instance.get(Head.trafficOutside) && !hasWorked && instance.inReset;
  if (trafficTime !== undefined && isCovered) {
    const opposite =
      protocol === undefined ? "invert it" : `--map ${resetNames[0]}=PATH or '${resetNames[0]}=!PATH' sets it`;
    const what = `${reset} covers all the traffic, from ${at(rule, trafficTime)} on, so none of it was checked`;
    warnings.push(
      warning(rule, "reset-covers-traffic", what, {
        signal,
        time: trafficTime,
        subject,
        cure: `if its polarity is the other way, ${opposite}`,
      }),
    );
  }
  if (unsampledTime !== undefined) {
    const what = `${reset} came at ${at(rule, unsampledTime)} and went before any edge of ${diagram.clock?.signal}, so it reset nothing`;
    const cure =
      protocol === undefined ? `write \`reset async ${diagram.written.reset}\`` : "let the clock run during a reset";
    warnings.push(warning(rule, "reset-unsampled", what, { signal, time: unsampledTime, subject, cure }));
  }
  return warnings;
}

/** A gap leaves many rules of a bus stale at once, which is said once. */
export function joinStale(warnings: readonly Warning[]): Warning[] {
  const keyOf = (each: Warning): unknown => (each.kind === "stale" ? `${each.scope} ${each.time}` : each);
  return [...groupBy(warnings, keyOf).values()].map(([first, ...more]) => {
    if (more.length === 0) return first;
    const names = [first, ...more].map(({ diagram }) => diagram).join(", ");
    const rest = first.message
      .slice(first.diagram?.length)
      .replace("it remembers", "they remember")
      .replace("it was not", "they were not");
    return { ...first, message: names + rest };
  });
}
