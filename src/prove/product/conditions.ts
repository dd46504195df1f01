// Expressions that flags give, such as `--fair`, read as if they stood in a diagram.
import { findScope, findSignal, InputError } from "../../base/index.js";
import { type BindOptions, mappedSources, type Namespace, nearestSignals, type Source } from "../../bind/index.js";
import {
  type Diagram,
  DiagramError,
  type Expression,
  expressionsOf,
  mapExpression,
  parseDiagrams,
  subexpressions,
} from "../../diagram/index.js";
import type { DesignSignal } from "../../rtl/index.js";
import type { DesignBinding } from "./signals.js";

/** A diagram whose trigger is the expression. */
export type Condition = Diagram;

const CLOCK = "rtd_condition_clock";

export const expressionsIn = (diagram: Diagram): Expression[] => subexpressions(expressionsOf(diagram));

/** The expression with definitions in place of the signals that have their names. */
function withDefinitions(expression: Expression, definitions: ReadonlyMap<string, Expression>): Expression {
  if (expression.kind === "signal") return definitions.get(expression.name) ?? expression;
  return mapExpression(expression, (operand) => withDefinitions(operand, definitions));
}

export function parseCondition(flag: string, text: string): Condition {
  try {
    const source = `diagram condition { clock posedge ${CLOCK}; wave rtd_condition = 1 : 1; when (${text}\n) }`;
    const { diagrams } = parseDiagrams(source, { file: flag });
    if (diagrams.length === 1) return diagrams[0];
  } catch (error) {
    if (!(error instanceof DiagramError)) throw error;
    throw new InputError(`${flag} ${text}: ${error.problems[0].message}`);
  }
  throw new InputError(`${flag} ${text}: this is not one expression`);
}

/** Reads a condition as part of a diagram: with its clock, its lets and its signals, and then those of its scope. */
export function bindCondition(
  condition: Condition,
  owner: DesignBinding,
  space: Namespace<DesignSignal>,
  options: BindOptions,
): DesignBinding {
  const named = expressionsIn(owner.diagram).filter((one) => one.kind === "let" || one.kind === "register");
  const definitions = new Map(named.map((one) => [one.name, one]));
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
      const nearest = nearestSignals(space.root, name, home);
      throw new InputError(`${flag}: there is no signal ${name} in ${where} or around it; ${nearest}`);
    }
    sources.set(name, { signal });
  }
  const { clock, reset, registers, signals } = owner.diagram;
  const trigger = condition.trigger && withDefinitions(condition.trigger, definitions);
  const diagram = { ...condition, clock, reset, registers, trigger, signals: new Map([...signals, ...own]) };
  return { ...owner, diagram, sources };
}
