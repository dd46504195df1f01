import type { Automaton, Logic, Shape, Source } from "../automata/index.js";
import { substitute } from "../automata/index.js";
import {
  findScope,
  findSignal,
  InputError,
  type NamedSignal,
  nearestNames,
  type ScopeOf,
  scopePath,
  signalPath,
  walkScopes,
} from "../base/index.js";
import type { Diagram } from "../diagram/index.js";
import { unsizedConstant } from "../diagram/index.js";

export interface Bindable<S> extends NamedSignal<S>, Shape {
  readonly width: number;
}

/** The signals of a dump or a design. */
export interface Namespace<S> {
  /** What error messages call it. */
  readonly name: string;
  readonly root: ScopeOf<S>;
  /** Equal for two signals that are one wire under two names. */
  identity(signal: S): string;
}

export interface BindOptions {
  readonly scope?: string;
  readonly prefix?: string;
  /** From a name to a path, to `!path` for its inverse, or to a number. */
  readonly map?: Readonly<Record<string, string>>;
}

/** A diagram with a source for each of its names. */
export interface Binding<S> {
  readonly diagram: Diagram;
  readonly scope: string;
  readonly sources: ReadonlyMap<string, Source<S>>;
  readonly protocol?: string;
  readonly bus?: string;
}

/** The automaton with its tied-off and inverted inputs built in. */
export function applySources<S>(automaton: Automaton, sources: ReadonlyMap<string, Source<S>>): Automaton {
  const replacements = new Map<string, Logic>();
  for (const [name, source] of sources) {
    if ("constant" in source) replacements.set(name, source.constant);
    else if (source.inverted)
      replacements.set(name, { kind: "unary", operator: "~", operand: { kind: "signal", name } });
  }
  return substitute(automaton, replacements);
}

/** A source as `--map` takes it. */
export function describeSource<S extends Bindable<S>>(source: Source<S>): string {
  if ("constant" in source) return source.constant.unknown ? "x" : String(source.constant.value);
  return (source.inverted ? "!" : "") + signalPath(source.signal);
}

export function describeSources<S extends Bindable<S>>(
  sources: ReadonlyMap<string, Source<S>>,
): Record<string, string> {
  return Object.fromEntries([...sources].map(([name, source]) => [name, describeSource(source)]));
}

/** The paths of the signals whose own names are most like the last part of `name`, those in `first` ahead. */
export function nearestSignals<S extends Bindable<S>>(root: ScopeOf<S>, name: string, first = root): string {
  const byName = new Map<string, S>(first.signals);
  for (const scope of walkScopes(root)) {
    for (const [own, signal] of scope.signals) if (!byName.has(own)) byName.set(own, signal);
  }
  const names = nearestNames(name.slice(name.lastIndexOf(".") + 1), byName.keys());
  const paths = names.flatMap((own) => byName.get(own) ?? []).map((signal) => signalPath(signal));
  return paths.length > 0 ? `nearest: ${paths.join(", ")}` : "it has no signals at all";
}

export function chosenScope<S>(space: Pick<Namespace<S>, "name" | "root">, path: string): ScopeOf<S> {
  const scope = findScope(space.root, path);
  if (scope) return scope;
  const paths = [...walkScopes(space.root)].slice(1).map((each) => scopePath(each));
  const hint = paths.length > 0 ? `nearest: ${nearestNames(path, paths).join(", ")}` : "it has no scopes";
  throw new InputError(`${space.name}: there is no scope ${path}; ${hint}`);
}

/** The sources that `--map` fixes. */
export function mappedSources<S extends Bindable<S>>(
  space: Namespace<S>,
  options: BindOptions,
): Map<string, Source<S>> {
  const scope = options.scope === undefined ? space.root : chosenScope(space, options.scope);
  const find = (path: string): S | undefined => findSignal(space.root, path) ?? findSignal(scope, path);
  const sourceOf = (name: string, text: string): Source<S> => {
    const [plain, inverse] = [find(text), /^[!~]/.test(text) ? find(text.slice(1)) : undefined];
    if (plain) return { signal: plain };
    if (inverse) return { signal: inverse, inverted: true };
    if (/^(\d+|0x[\da-f]+)$/i.test(text)) return { constant: unsizedConstant(BigInt(text)) };
    throw new InputError(
      `${space.name}: there is no signal ${text} to map ${name} to; ${nearestSignals(space.root, text, scope)}`,
    );
  };
  return new Map(Object.entries(options.map ?? {}).map(([name, text]) => [name, sourceOf(name, text)]));
}
