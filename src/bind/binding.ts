// What a name in a diagram stands for in a dump or a design, and how users write that in `--map`.
import {
  cached,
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
import { type Constant, type Diagram, unsizedConstant } from "../diagram/index.js";

/** A signal of a dump or of a design. */
export interface Bindable<S> extends NamedSignal<S> {
  readonly width: number;
  /** The declared range, `[left:right]`. */
  readonly left: number;
  readonly right: number;
  /** Of a design's port: `input`, `output` or `inout`. */
  readonly direction?: string;
}

/** The signals of a dump or a design. */
export interface Namespace<S> {
  /** What error messages call it. */
  readonly name: string;
  readonly root: ScopeOf<S>;
  /** Equal for two signals that are one wire under two names. */
  identity(signal: S): string;
}

/** A signal or some of its bits, perhaps inverted. */
export interface Wire<S> {
  readonly signal: S;
  readonly inverted?: boolean;
  /** `offset` counts from the least significant bit, whatever the declared range. */
  readonly select?: { readonly offset: number; readonly width: number };
}

/** What stands for a name: a wire, with `more` joined on below it, or a fixed value. */
export type Source<S> = (Wire<S> & { readonly more?: readonly Wire<S>[] }) | FixedValue;

interface FixedValue {
  readonly constant: Constant;
  readonly signal?: undefined;
  readonly inverted?: undefined;
  readonly select?: undefined;
  readonly more?: undefined;
}

export interface BindOptions {
  readonly scope?: string;
  readonly prefix?: string;
  /** From a name to a number, or to a path, `!path`, `path[3]`, `path[7:4]` or `{path,path}`. */
  readonly map?: Readonly<Record<string, string>>;
}

/** A diagram with a source for each of its names. */
export interface Binding<S> {
  readonly diagram: Diagram;
  readonly scope: string;
  readonly sources: ReadonlyMap<string, Source<S>>;
  readonly protocol?: string;
  readonly bus?: string;
  /** Other names of that bus, under which a waiver may know it. */
  readonly aliases?: readonly string[];
  /** An edge of the clock is a step only if this is 1. */
  readonly enable?: Wire<S>;
  /** Why its failures are only advice. */
  readonly advice?: string;
}

/** The wires of a source, most significant first. */
export function wiresOf<S>(source: Source<S> | undefined): Wire<S>[] {
  if (!source || "constant" in source) return [];
  if (!source.more) return [source];
  const { more, ...first } = source;
  return [first, ...more];
}

/** The wires as one source, the first on top. */
export function joinWires<S>([first, ...more]: readonly Wire<S>[]): Source<S> {
  return more.length > 0 ? { ...first, more } : first;
}

export function wireWidth<S extends Bindable<S>>({ signal, select }: Wire<S>): number {
  return (select ?? signal).width;
}

/** A whole signal keeps its declared range, and anything else counts down to 0. */
export function shapeOf<S extends Bindable<S>>(source: Source<S>): { left: number; right: number; width: number } {
  if (source.signal && !source.select && !source.more?.length) {
    const { left, right, width } = source.signal;
    return { left, right, width };
  }
  const width =
    "constant" in source ? source.constant.width : wiresOf(source).reduce((bits, wire) => bits + wireWidth(wire), 0);
  return { left: width - 1, right: 0, width };
}

/** The declared index of the bit at an offset. */
export function indexAt<S extends Bindable<S>>({ left, right }: S, offset: number): number {
  return left >= right ? right + offset : right - offset;
}

/** Equal for two sources that always have the same value because they are the same wires. */
export function identityOf<S>(space: Namespace<S>, source: Source<S> | undefined): string {
  if (!source || "constant" in source) return source ? `=${source.constant.value}` : "";
  const one = ({ signal, select, inverted }: Wire<S>): string =>
    `${inverted ? "!" : ""}${space.identity(signal)}${select ? `@${select.offset}+${select.width}` : ""}`;
  return source.more ? wiresOf(source).map(one).join() : one(source);
}

function describeWire<S extends Bindable<S>>({ signal, inverted, select }: Wire<S>): string {
  const path = (inverted ? "!" : "") + signalPath(signal);
  if (!select) return path;
  const [left, right] = [indexAt(signal, select.offset + select.width - 1), indexAt(signal, select.offset)];
  return select.width === 1 ? `${path}[${right}]` : `${path}[${left}:${right}]`;
}

/** A source as `--map` takes it. */
export function describeSource<S extends Bindable<S>>(source: Source<S>): string {
  if ("constant" in source) return source.constant.unknown ? "x" : String(source.constant.value);
  return source.more?.length ? `{${wiresOf(source).map(describeWire).join()}}` : describeWire(source);
}

/** Whether the same names stand for the same wires and values. */
export function sameSources<S extends Bindable<S>>(
  a: ReadonlyMap<string, Source<S>>,
  b: ReadonlyMap<string, Source<S>>,
): boolean {
  let isSame = a.size === b.size;
  a.forEach((source, name) => {
    const other = b.get(name);
    isSame &&= source === other || (other !== undefined && describeSource(source) === describeSource(other));
  });
  return isSame;
}

/** The rules of a bus share their sources, so each is put into words once. */
const descriptions = new WeakMap<object, string>();

export function describeSources<S extends Bindable<S>>(
  sources: ReadonlyMap<string, Source<S>>,
): Record<string, string> {
  const paths: Record<string, string> = sources.has("__proto__") ? Object.create(null) : {};
  sources.forEach((source, name) => {
    paths[name] = cached(descriptions, source, () => describeSource(source));
  });
  return paths;
}

/** `--map NAME=...` as it can be pasted into a shell. */
export function mapFlag<S extends Bindable<S>>(name: string, source: Source<S>): string {
  const setting = `${name}=${describeSource(source)}`;
  return `--map ${/^[\w.=]+$/.test(setting) ? setting : `'${setting.replaceAll("'", "'\\''")}'`}`;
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

/** The sources that `--map` fixes. A path starts at the top, or at `--scope`. */
export function mappedSources<S extends Bindable<S>>(
  space: Namespace<S>,
  options: BindOptions,
): Map<string, Source<S>> {
  const scope = options.scope === undefined ? space.root : chosenScope(space, options.scope);
  const find = (path: string): S | undefined => findSignal(space.root, path) ?? findSignal(scope, path);

  // A signal's own name may hold any of the marks, so the text is first tried as it stands.
  const wireOf = (name: string, text: string): Wire<S> => {
    const whole = find(text);
    if (whole) return { signal: whole };
    if (/^[!~][^!~]/.test(text)) return { ...wireOf(name, text.slice(1)), inverted: true };
    const [, path = text, left, right = left] = /^(.+?)\s*\[(-?\d+)(?::(-?\d+))?\]$/.exec(text) ?? [];
    const signal = find(path);
    if (!signal) {
      const nearest = nearestSignals(space.root, path, scope);
      throw new InputError(`${space.name}: there is no signal ${path} to map ${name} to; ${nearest}`);
    }
    const [top, offset] = [left, right].map(
      (index) => (Number(index) - signal.right) * (indexAt(signal, 1) - signal.right),
    );
    if (offset < 0 || top < offset || top >= signal.width) {
      const declared = `${path} is declared [${signal.left}:${signal.right}]`;
      throw new InputError(`${space.name}: ${name} cannot be mapped to ${text}, as ${declared}`);
    }
    return { signal, select: { offset: Math.abs(offset), width: top - offset + 1 } };
  };
  const sourceOf = (name: string, text: string): Source<S> => {
    if (find(text)) return wireOf(name, text);
    if (/^(\d+|0x[\da-f]+)$/i.test(text)) return { constant: unsizedConstant(BigInt(text)) };
    const parts = /^\{(.+)\}$/.exec(text)?.[1].split(",") ?? [text];
    return joinWires(parts.map((part) => wireOf(name, part.trim())));
  };
  return new Map(Object.entries(options.map ?? {}).map(([name, text]) => [name, sourceOf(name, text)]));
}
