// From what a rule has counted to its result. A diagram passes only if a transaction passed and one could have failed.
import { cannotFail, failsOnlyOnUnknown, type Shape, type StaticWarning, staticWarnings } from "../automata/index.js";
import { cached, lazy } from "../base/index.js";
import { type Binding, describeSources } from "../bind/index.js";
import type { Diagram, Problem } from "../diagram/index.js";
import type { Signal } from "../trace/index.js";
import type { CheckResult, Warning } from "./results.js";
import type { Rule } from "./run/rule.js";
import { timeText } from "./run/times.js";
import type { Stamp } from "./run/transaction.js";
import {
  cannotFailWarning,
  isOpenToDoubt,
  noClockWarning,
  ruleWarnings,
  textWarning,
  unendedWarning,
} from "./warnings.js";

export interface Judgement {
  readonly binding: Binding<Signal>;
  readonly result: CheckResult;
  readonly warnings: Warning[];
  /** Why the diagram could not be checked to the end, if it could not. */
  readonly problem: string | undefined;
}

/** A transaction hangs once it has been owed for this many steps, and this many times the longest finished wait. */
const [HANG_STEPS, HANG_FACTOR] = [100, 10];
/** A protocol's request that is younger than this at the dump's end is no cause for a word. */
const OWED_STEPS = 16;

/** What a diagram's text gets wrong, given the shapes of its signals. */
interface Flaws {
  readonly cannotFail: () => Problem | undefined;
  readonly warnings: () => readonly StaticWarning[];
}

const flawsByKernel = new WeakMap<object, Map<Diagram, Flaws>>();

/** Nothing for a bundled rule, which the project's own tests have been through. */
function flawsOf({ binding: { diagram, protocol }, code: { kernel } }: Rule): Flaws | undefined {
  if (protocol !== undefined && diagram.place.file.startsWith("rtdcheck/")) return undefined;
  const known = cached(flawsByKernel, kernel, () => new Map<Diagram, Flaws>());
  const shapes: ReadonlyMap<string, Shape> = kernel.shapes;
  return cached(known, diagram, () => {
    // Nearly every diagram can fail on known values, which answers both questions in the smaller search.
    const isSound = lazy(() => !cannotFail(diagram, shapes, { twoState: true }));
    return {
      cannotFail: lazy(() => (isSound() ? undefined : cannotFail(diagram, shapes))),
      warnings: lazy(() => [
        ...staticWarnings({ diagram }, shapes),
        ...(isSound() ? [] : failsOnlyOnUnknown(diagram, shapes)),
      ]),
    };
  });
}

/** A transaction that the default trigger began on an idle bus, and that has seen nothing since, was never asked for. */
function isIdle({ trigger, waves }: Diagram, stamps: readonly Stamp[] | undefined): boolean {
  const startsLow = waves.every(({ points: [{ level }] }) => level.kind !== "number" || level.value.value === 0n);
  return !trigger && startsLow && (stamps?.length ?? 1) === 1;
}

interface Circumstances {
  /** The dump was read to its end, and no reset has cut short what is open there. */
  readonly isComplete: boolean;
  readonly hasStepped: boolean;
  readonly warns: boolean;
}

export function judge(rule: Rule, { isComplete, hasStepped, warns }: Circumstances): Judgement {
  const { binding, waiver, code, machine, oldest, problem } = rule;
  const { diagram, scope, protocol, bus, advice } = binding;
  const { passed, failed: broken, aborted, open } = rule.counts;
  const isExcused = waiver !== undefined || advice !== undefined;
  const flaws = flawsOf(rule);
  const warnings: Warning[] = [];

  let vacuity: CheckResult["vacuity"];
  const harmless = broken === 0 ? flaws?.cannotFail() : undefined;
  if (harmless) {
    vacuity = "cannot-fail";
    warnings.push(cannotFailWarning(rule, harmless));
  } else if (passed === 0 && (broken === 0 || (advice !== undefined && waiver === undefined)))
    vacuity = aborted + open === 0 || isIdle(diagram, oldest) ? "never-triggered" : "none-ended";

  const owed = oldest ? rule.steps - oldest[0].steps : 0;
  const isOwed = oldest && isComplete && code.automaton.mustFinish && isOpenToDoubt(rule);
  const hangs = isOwed && owed >= HANG_STEPS && owed >= HANG_FACTOR * rule.longestWait;
  const isUnended =
    vacuity === "none-ended" && isComplete && (protocol === undefined || (isOwed && owed >= OWED_STEPS));
  if (hangs || (isUnended && problem === undefined)) warnings.push(unendedWarning(rule, hangs === true, owed));
  if (diagram.clock && !hasStepped && isComplete && protocol === undefined)
    warnings.push(noClockWarning(rule, diagram.clock));
  if (warns && isOpenToDoubt(rule)) {
    for (const flaw of flaws?.warnings() ?? []) warnings.push(textWarning(rule, flaw));
    warnings.push(...ruleWarnings(rule));
  }

  const failed = isExcused ? 0 : broken;
  const result: CheckResult = {
    trace: machine.policy.trace,
    diagram: diagram.name,
    scope,
    protocol,
    bus,
    rule: diagram.rule,
    party: diagram.party,
    verdict: failed > 0 ? "fail" : vacuity ? "vacuous" : "pass",
    passed,
    failed,
    aborted,
    open,
    waived: waiver !== undefined && broken > 0 ? { count: broken, reason: waiver } : undefined,
    advice:
      advice !== undefined && waiver === undefined && broken > 0
        ? { count: broken, reason: advice, failures: rule.failures }
        : undefined,
    vacuity,
    hang: hangs ? { start: timeText(oldest[0].high, oldest[0].rest), steps: owed } : undefined,
    failures: isExcused ? [] : rule.failures,
    timescale: machine.policy.timescale,
    signals: describeSources(binding.sources),
    place: diagram.place,
    coverage: rule.coverage?.coverage(),
  };
  return { binding, result, warnings, problem };
}
