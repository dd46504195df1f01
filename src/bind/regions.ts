// Cuts a hierarchy into the regions in which buses are looked for: a module, with the structs, records and interfaces
// inside it. Dumps seldom say which scope is which, so a small scope with no clock of its own is taken for a record.
import { type ScopeOf, walkScopes } from "../base/index.js";
import type { Bindable } from "./binding.js";
import type { ControlFinder } from "./control-names.js";
import { isFlowMark } from "./names.js";

/** A signal, under its name within the region, such as `axi_req.aw.addr`. */
export interface Entry<S> {
  readonly name: string;
  readonly signal: S;
}

export interface Region<S> {
  readonly scope: ScopeOf<S>;
  readonly entries: readonly Entry<S>[];
}

const MOST_FIELDS = 256;

export interface RegionOptions<S> {
  /** A region is worth a look only if a name in it matches. */
  readonly anchor: RegExp;
  /** Scopes that are looked at whatever their names. */
  readonly also: readonly ScopeOf<S>[];
  readonly accepts: (signal: S) => boolean;
}

/** The regions that hold `top` or lie inside it, in the order declared. One is gathered at a time, to save memory. */
export function* regionsOf<S extends Bindable<S>>(
  top: ScopeOf<S>,
  controls: ControlFinder<S>,
  { anchor, also, accepts }: RegionOptions<S>,
): Generator<Region<S>> {
  const isRecord = (scope: ScopeOf<S>): boolean =>
    scope.parent?.parent !== undefined &&
    scope.signals.size <= MOST_FIELDS &&
    (!controls.hasClock(scope) ||
      isFlowMark(/(?:^|_)([a-z\d]+?)(?:_[io])?(?:\[\d+\])?$/.exec(scope.name.toLowerCase())?.[1] ?? ""));
  const moduleOf = (inner: ScopeOf<S>): ScopeOf<S> => {
    let scope = inner;
    while (scope.parent && isRecord(scope)) scope = scope.parent;
    return scope;
  };
  const isAnchored = (scope: ScopeOf<S>): boolean => {
    for (const name of scope.signals.keys()) if (anchor.test(name)) return true;
    return false;
  };
  const gather = (scope: ScopeOf<S>, path: string, entries: Entry<S>[]): Entry<S>[] => {
    for (const [name, signal] of scope.signals) {
      // A packed struct may be there both whole and as its fields.
      if (accepts(signal) && !scope.scopes.has(name)) entries.push({ name: path + name, signal });
    }
    for (const inner of scope.scopes.values()) if (isRecord(inner)) gather(inner, `${path}${inner.name}.`, entries);
    return entries;
  };

  const modules = new Set<ScopeOf<S>>();
  for (const scope of walkScopes(top)) if (isAnchored(scope)) modules.add(moduleOf(scope));
  for (const scope of also) modules.add(moduleOf(scope));
  for (const scope of modules) yield { scope, entries: gather(scope, "", []) };
}

/** The scope in which the part of an entry's name from `offset` on is a path. */
export function scopeAt<S extends Bindable<S>>({ name, signal }: Entry<S>, offset: number): ScopeOf<S> {
  let { scope } = signal;
  for (let start = name.length - signal.name.length; start > offset && scope.parent; scope = scope.parent)
    start -= scope.name.length + 1;
  return scope;
}
