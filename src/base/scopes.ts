// Trees of named scopes, and the paths that lead through them.
/** A tree of named scopes, as both dumps and designs have. The root has no name. */
export interface ScopeOf<S> {
  readonly name: string;
  readonly parent: ScopeOf<S> | undefined;
  readonly scopes: ReadonlyMap<string, ScopeOf<S>>;
  readonly signals: ReadonlyMap<string, S>;
}

export interface NamedSignal<S> {
  readonly name: string;
  readonly scope: ScopeOf<S>;
}

/** The names from the top down, joined by dots; empty for the root. */
export function scopePath<S>(scope: ScopeOf<S>): string {
  let path = scope.parent ? scope.name : "";
  for (let outer = scope.parent; outer?.parent; outer = outer.parent) path = `${outer.name}.${path}`;
  return path;
}

export function signalPath<S>(signal: NamedSignal<S>): string {
  return signal.scope.parent ? `${scopePath(signal.scope)}.${signal.name}` : signal.name;
}

export function encloses<S>(outer: ScopeOf<S>, inner: ScopeOf<S>): boolean {
  for (let scope = inner.parent; scope; scope = scope.parent) if (scope === outer) return true;
  return false;
}

/** This scope and all below it, each before its children, in the order declared. */
export function* walkScopes<T extends { readonly scopes: ReadonlyMap<string, T> }>(top: T): Generator<T> {
  const pending = [top];
  for (let scope = pending.pop(); scope; scope = pending.pop()) {
    yield scope;
    if (scope.scopes.size > 0) for (const child of [...scope.scopes.values()].reverse()) pending.push(child);
  }
}

export function* walkSignals<S>(top: ScopeOf<S>): Generator<S> {
  for (const scope of walkScopes(top)) yield* scope.signals.values();
}

/** Follows a dotted path down from `scope`. A name may itself hold dots, so each dot is tried as the divide. */
function follow<S, T>(
  scope: ScopeOf<S>,
  path: string,
  last: (scope: ScopeOf<S>, name: string) => T | undefined,
): T | undefined {
  let found = last(scope, path);
  for (let dot = path.indexOf("."); !found && dot >= 0; dot = path.indexOf(".", dot + 1)) {
    const inner = scope.scopes.get(path.slice(0, dot));
    found = inner && follow(inner, path.slice(dot + 1), last);
  }
  return found;
}

export function findSignal<S>(scope: ScopeOf<S>, path: string): S | undefined {
  return follow(scope, path, (inner, name) => inner.signals.get(name));
}

export function findScope<S>(scope: ScopeOf<S>, path: string): ScopeOf<S> | undefined {
  return path === "" ? scope : follow(scope, path, (inner, name) => inner.scopes.get(name));
}
