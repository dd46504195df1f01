import { type Aig, type Literal, not, TRUE } from "../../aig/index.js";
import type { Source } from "../../automata/index.js";
import { findScope, findSignal, InputError } from "../../base/index.js";
import { type Binding, type BindOptions, mappedSources, type Namespace, nearestSignals } from "../../bind/index.js";
import { type Diagram, DiagramError, parseDiagrams } from "../../diagram/index.js";
import type { DesignSignal } from "../../rtl/index.js";
import type { Claim } from "../options.js";
import { definitionsIn, withDefinitions } from "./expressions.js";
import { both, type Recurrence, strongFairness } from "./liveness.js";

/** A diagram whose trigger is the expression. */
export type Condition = Diagram;

export type Fairness = { readonly text: string } & (
  | { readonly kind: "often"; readonly taken: Condition }
  | { readonly kind: "weak" | "strong"; readonly enabled: Condition; readonly taken: Condition }
);

const CLOCK = "rtd_fairness_clock";

export function parseCondition(flag: string, text: string): Condition {
  try {
    const source = `diagram fair { clock posedge ${CLOCK}; wave rtd_fair = 1 : 1; when (${text}\n) }`;
    const { diagrams } = parseDiagrams(source, { file: flag });
    if (diagrams.length === 1) return diagrams[0];
  } catch (error) {
    if (!(error instanceof DiagramError)) throw error;
    throw new InputError(`${flag} ${text}: ${error.problems[0].message}`);
  }
  throw new InputError(`${flag} ${text}: this is not one expression`);
}

export function parseFairness({ fair = [], weakFair = [], strongFair = [] }: Claim): Fairness[] {
  const pair = (kind: "weak" | "strong", written: string): Fairness => {
    const flag = `--${kind}-fair`;
    const [enabled, taken, extra] = written.split("->").map((side) => side.trim());
    if (!enabled || !taken || extra !== undefined) {
      throw new InputError(`${flag} ${written}: write it as "ENABLED -> TAKEN"`);
    }
    const premise = kind === "weak" ? "stays true" : "is true again and again";
    const text = `if ${enabled} ${premise}, ${taken} is true again and again`;
    return { kind, text, enabled: parseCondition(flag, enabled), taken: parseCondition(flag, taken) };
  };
  return [
    ...fair.map((text): Fairness => {
      return { kind: "often", text: `${text} is true again and again`, taken: parseCondition("--fair", text) };
    }),
    ...weakFair.map((text) => pair("weak", text)),
    ...strongFair.map((text) => pair("strong", text)),
  ];
}

/** Reads a condition as part of a diagram: with its clock, its lets and its signals, and then those of its scope. */
export function bindCondition(
  condition: Condition,
  owner: Binding<DesignSignal>,
  space: Namespace<DesignSignal>,
  options: BindOptions,
): Binding<DesignSignal> {
  const definitions = definitionsIn(owner.diagram);
  const sources = new Map<string, Source<DesignSignal>>([...mappedSources(space, options), ...owner.sources]);
  const own = [...condition.signals].filter(([name]) => name !== CLOCK && !definitions.has(name));
  const home = findScope(space.root, owner.scope) ?? space.root;
  for (const [name, { file: flag }] of own.filter(([each]) => !sources.has(each))) {
    let signal: DesignSignal | undefined;
    for (let scope: typeof home | undefined = home; scope && !signal; scope = scope.parent) {
      signal = findSignal(scope, (options.prefix ?? "") + name) ?? findSignal(scope, name);
    }
    if (!signal) {
      const where = `${owner.scope}, the scope of diagram ${owner.diagram.name},`;
      throw new InputError(
        `${flag}: there is no signal ${name} in ${where} or around it; ${nearestSignals(space.root, name, home)}`,
      );
    }
    sources.set(name, { signal });
  }
  const { clock, reset, registers, signals } = owner.diagram;
  const trigger = condition.trigger && withDefinitions(condition.trigger, definitions);
  const diagram = { ...condition, clock, reset, registers, trigger, signals: new Map([...signals, ...own]) };
  return { ...owner, diagram, sources };
}

/** `holds` gives a condition's value on a step of the diagram. */
export function fairRuns(
  aig: Aig,
  all: readonly Fairness[],
  step: Literal,
  holds: (condition: Condition) => Literal,
): Recurrence {
  const recurrences = all.map((fairness): Recurrence => {
    const taken = aig.and(step, holds(fairness.taken));
    if (fairness.kind === "often") return { always: TRUE, often: [taken] };
    const enabled = holds(fairness.enabled);
    if (fairness.kind === "strong") return strongFairness(aig, aig.and(step, enabled), taken);
    return { always: TRUE, often: [aig.or(taken, aig.and(step, not(enabled)))] };
  });
  return recurrences.reduce((a, b) => both(aig, a, b), { always: TRUE, often: [] });
}
