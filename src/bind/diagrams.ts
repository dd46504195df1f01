// Binds a user's own diagrams, whose names must be those of the signals, in every scope that has them.
import { findSignal, InputError, type ScopeOf, scopePath, walkScopes } from "../base/index.js";
import type { Diagram } from "../diagram/index.js";
import { formatExcerpt, formatPlace } from "../diagram/index.js";
import {
  type Bindable,
  type Binding,
  type BindOptions,
  chosenScope,
  mappedSources,
  type Namespace,
  nearestSignals,
  type Source,
} from "./binding.js";

/** How far one scope gets in supplying a diagram's names. */
interface Attempt<S> {
  readonly scope: ScopeOf<S>;
  readonly found: Map<string, S>;
  readonly missing: string[];
  readonly usesPrefix: boolean;
}

class DiagramBinder<S extends Bindable<S>> {
  private readonly mapped: Map<string, Source<S>>;
  private readonly free: string[];

  constructor(
    private readonly diagram: Diagram,
    private readonly space: Namespace<S>,
    private readonly options: BindOptions,
  ) {
    this.mapped = mappedSources(space, options);
    this.free = [...diagram.signals.keys()].filter((name) => !this.mapped.has(name));
  }

  bindings(): Binding<S>[] {
    let complete: Attempt<S>[] = [];
    let best: Attempt<S> | undefined;
    for (const scope of this.scopes()) {
      const attempt = this.attempt(scope);
      if (attempt.missing.length === 0) complete.push(attempt);
      else if (!best || attempt.missing.length < best.missing.length) best = attempt;
    }
    if (complete.length === 0) throw this.unbound(best ?? this.attempt(this.space.root));
    // With a prefix, a scope that has the bare names holds some other bus.
    if (complete.some((attempt) => attempt.usesPrefix)) complete = complete.filter((attempt) => attempt.usesPrefix);
    return this.distinct(complete).map((attempt) => this.binding(attempt));
  }

  private *scopes(): Generator<ScopeOf<S>> {
    if (this.options.scope !== undefined) return yield chosenScope(this.space, this.options.scope);
    const local = this.free.filter((name) => !this.diagram.ambient.has(name));
    const anchor = [...this.diagram.signals.keys()]
      .map((name) => this.mapped.get(name)?.signal)
      .findLast((signal) => signal);
    if (local.length === 0 && anchor && this.attempt(anchor.scope).missing.length === 0) return yield anchor.scope;
    if (this.free.length === 0) return yield this.space.root;
    const own = local.length > 0 ? local : this.free;
    for (const scope of walkScopes(this.space.root)) if (own.some((name) => this.lookUp(scope, name))) yield scope;
  }

  private lookUp(scope: ScopeOf<S>, name: string): S | undefined {
    return this.prefixed(scope, name) ?? findSignal(scope, name);
  }

  private prefixed(scope: ScopeOf<S>, name: string): S | undefined {
    return this.options.prefix ? findSignal(scope, this.options.prefix + name) : undefined;
  }

  private attempt(scope: ScopeOf<S>): Attempt<S> {
    const found = new Map<string, S>();
    for (const name of this.free) {
      let signal = this.lookUp(scope, name);
      if (this.diagram.ambient.has(name)) {
        for (let outer = scope.parent; outer && !signal; outer = outer.parent) signal = this.lookUp(outer, name);
      }
      if (signal) found.set(name, signal);
    }
    const missing = this.free.filter((name) => !found.has(name) && !this.diagram.defaults.has(name));
    return { scope, found, missing, usesPrefix: this.free.some((name) => this.prefixed(scope, name)) };
  }

  /** Drops aliases, and scopes that see the same signals but for some that have defaults. */
  private distinct(attempts: readonly Attempt<S>[]): Attempt<S>[] {
    const identityOf = (attempt: Attempt<S>, name: string): string | undefined => {
      const signal = attempt.found.get(name);
      return signal && this.space.identity(signal);
    };
    const required = this.free.filter((name) => !this.diagram.defaults.has(name));
    const kept = new Map<string, Attempt<S>[]>();
    for (const attempt of attempts.toSorted((a, b) => b.found.size - a.found.size)) {
      const key = JSON.stringify(required.map((name) => identityOf(attempt, name)));
      const rivals = kept.get(key) ?? [];
      const covers = (rival: Attempt<S>): boolean =>
        [...attempt.found.keys()].every((name) => identityOf(rival, name) === identityOf(attempt, name));
      if (!rivals.some(covers)) kept.set(key, [...rivals, attempt]);
    }
    const survivors = new Set([...kept.values()].flat());
    return attempts.filter((attempt) => survivors.has(attempt));
  }

  private binding({ scope, found }: Attempt<S>): Binding<S> {
    const sources = new Map<string, Source<S>>();
    for (const name of this.diagram.signals.keys()) {
      const [signal, constant] = [found.get(name), this.diagram.defaults.get(name)];
      const source = this.mapped.get(name) ?? (signal ? { signal } : constant && { constant });
      if (source) sources.set(name, source);
    }
    return { diagram: this.diagram, scope: scopePath(scope), sources };
  }

  private unbound({ scope, missing }: Attempt<S>): InputError {
    const names = missing.length > 0 ? missing : this.free;
    const place = this.diagram.signals.get(names[0]) ?? this.diagram.place;
    const where = scope.parent ? `scope ${scopePath(scope)} of ${this.space.name}` : this.space.name;
    const lines = [
      `${formatPlace(place)}: diagram ${this.diagram.name} needs ${names.join(", ")}, which ${where} lacks`,
      ...formatExcerpt(place),
      ...names
        .slice(0, 5)
        .map((name) => `${name}: ${nearestSignals(this.space.root, (this.options.prefix ?? "") + name, scope)}`),
      `help: use --scope PATH, --prefix P or --map ${names[0]}=PATH`,
    ];
    return new InputError(lines.join("\n  "));
  }
}

/** Binds a diagram in each scope that holds all its names, once for each distinct set of signals. */
function bindDiagram<S extends Bindable<S>>(
  diagram: Diagram,
  space: Namespace<S>,
  options: BindOptions = {},
): Binding<S>[] {
  return new DiagramBinder(diagram, space, options).bindings();
}

/** As `bindDiagram`, and refuses a prefix that no name takes, since some other bus would be checked instead. */
export function bindDiagrams<S extends Bindable<S>>(
  diagrams: readonly Diagram[],
  space: Namespace<S>,
  options: BindOptions = {},
): Binding<S>[] {
  const bindings = diagrams.flatMap((diagram) => bindDiagram(diagram, space, options));
  const { prefix } = options;
  const takesPrefix = ({ sources }: Binding<S>): boolean =>
    [...sources].some(
      ([name, { signal }]) => signal && `${scopePath(signal.scope)}.${signal.name}`.endsWith(prefix + name),
    );
  if (prefix && bindings.length > 0 && !bindings.some(takesPrefix)) {
    throw new InputError(
      `${space.name}: no name in the diagrams exists with the prefix ${prefix}; correct it or leave it out`,
    );
  }
  return bindings;
}
