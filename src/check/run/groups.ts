// Sorts bindings into groups that take their steps together, and finds or compiles each group's kernel.
import { compile, type Shape, sizeAutomaton } from "../../automata/index.js";
import { append, cached, InputError, isPrebuilt, prebuilt } from "../../base/index.js";
import {
  type Binding,
  describeSource,
  loadProtocol,
  PROTOCOL_NAMES,
  resolveProtocol,
  type Source,
  shapeOf,
  wiresOf,
} from "../../bind/index.js";
import type { Diagram } from "../../diagram/index.js";
import type { Signal } from "../../trace/index.js";
import { CodeCache } from "../kernel/cache.js";
import { Kernel, type KernelOptions } from "../kernel/kernel.js";
import { type Merged, merge } from "../kernel/merge.js";
import type { Input } from "../kernel/state.js";
import type { Slots } from "./slots.js";
import { unitsPerTick } from "./times.js";

/** Diagrams of one bus or scope, with one clock and one reset. An unclocked diagram is alone in its group. */
export interface Group {
  readonly bindings: Binding<Signal>[];
  /** Of all the names in them. */
  readonly sources: Map<string, Source<Signal>>;
}

/** More diagrams than this make a function that is slow to optimise. */
const MOST_DIAGRAMS = 128;

function isSame(a: Source<Signal>, b: Source<Signal>): boolean {
  if (a === b) return true;
  if ("constant" in a && "constant" in b)
    return (
      a.constant.width === b.constant.width &&
      a.constant.value === b.constant.value &&
      a.constant.unknown === b.constant.unknown
    );
  return describeSource(a) === describeSource(b);
}

function fits({ bindings, sources }: Group, binding: Binding<Signal>): boolean {
  const [{ diagram, enable }] = bindings;
  const { clock, written, resetIsAsync } = binding.diagram;
  const isAlike = clock && clock.signal === diagram.clock?.signal && clock.edge === diagram.clock.edge;
  if (
    !isAlike ||
    written.reset !== diagram.written.reset ||
    resetIsAsync !== diagram.resetIsAsync ||
    bindings.length === MOST_DIAGRAMS
  )
    return false;
  if (enable && binding.enable ? !isSame(enable, binding.enable) : enable !== binding.enable) return false;
  let agrees = true;
  binding.sources.forEach((source, name) => {
    agrees &&= isSame(sources.get(name) ?? source, source);
  });
  return agrees;
}

export function groupBindings(bindings: readonly Binding<Signal>[]): Group[] {
  const groups: Group[] = [];
  const byPlace = new Map<string, Group[]>();
  for (const binding of bindings) {
    const place = binding.bus ?? binding.scope;
    let group = byPlace.get(place)?.find((each) => fits(each, binding));
    if (!group) {
      group = { bindings: [], sources: new Map() };
      groups.push(group);
      append(byPlace, place, group);
    }
    group.bindings.push(binding);
    const { sources } = group;
    binding.sources.forEach((source, name) => void sources.set(name, source));
  }
  return groups;
}

/** A bound name's range, and what a string that is compared with it means. */
export function shapeOfSource(source: Source<Signal>): Shape {
  const { left, right } = shapeOf(source);
  const [wire, ...more] = wiresOf(source);
  if (!wire || wire.select || more.length > 0) return { left, right };
  return { left, right, enumeration: wire.signal.enumeration, isText: wire.signal.kind === "string" };
}

/** Some diagrams merged, with the kernels that have been compiled from them. */
interface Family {
  readonly diagrams: readonly Diagram[];
  readonly gaps: boolean;
  readonly merged: Merged;
  readonly kernels: Map<string, Kernel>;
  /** Its name among those that the build made, if it is one. */
  readonly name?: string;
}

const families = new WeakMap<Diagram, Family[]>();

function mergeDiagrams(diagrams: readonly Diagram[], gaps: boolean): Merged {
  return merge(diagrams.map((diagram) => compile(diagram, { stores: true, gaps })));
}

/** Remembers these diagrams' merged automata, for any group of some of them. */
function addFamily(diagrams: readonly Diagram[], merged: Merged, gaps: boolean, name?: string): Family {
  const family = { diagrams, gaps, merged, kernels: new Map(), name };
  for (const diagram of diagrams) families.set(diagram, [...(families.get(diagram) ?? []), family]);
  return family;
}

const prepared = new Set<string>();

/** Takes up the merged automata that the build has made of a bundled protocol, as it is with no params. */
export function prepareProtocol(name: string, gaps: boolean): void {
  const variant = gaps ? `${name}.gaps` : name;
  if (prepared.has(variant)) return;
  prepared.add(variant);
  const { diagrams } = loadProtocol(name);
  const clocked = diagrams.filter(({ clock }) => clock);
  const sets = [
    ...(clocked.length > 0 ? [clocked] : []),
    ...diagrams.filter(({ clock }) => !clock).map((one) => [one]),
  ];
  // An automaton must point to the very diagram that is bound, so the stored ones point to none.
  const withDiagrams = ({ common, members, mayBeUnknown }: Merged, set: readonly Diagram[]): Merged => ({
    common: { ...common, diagram: set[0] },
    members: members.map((member, index) => ({ ...member, automaton: { ...member.automaton, diagram: set[index] } })),
    mayBeUnknown,
  });
  const stored = prebuilt(`${variant}.automata`, resolveProtocol(name).text, () =>
    sets.map((set) => withDiagrams(mergeDiagrams(set, gaps), [])),
  );
  for (const [index, set] of sets.entries())
    addFamily(set, withDiagrams(stored[index], set), gaps, isPrebuilt(stored) ? `${variant} ${index}` : undefined);
}

/** Equal for sources that the same code can read. */
function keyOf(source: Source<Signal>, slots: Slots): string {
  if ("constant" in source) return `;${source.constant.width}'${source.constant.value} ${source.constant.unknown};`;
  const { left, right, kind, enumeration } = source.signal;
  const pieces = slots.piecesOf(source);
  const names = enumeration ? JSON.stringify([...enumeration].map(String)) : "";
  let key = source.select || source.more?.length ? ";" : `;${left}:${right} ${kind} ${names}`;
  for (let at = 0; at < pieces.length; at++) key += ` ${pieces[at].kind}${pieces[at].width}${pieces[at].inverted}`;
  return `${key};`;
}

/** Groups of one shape share their kernel, in one dump and across dumps. `name` is that of a probe. */
export function kernelFor(
  { bindings, sources }: Group,
  slots: Slots,
  tick: bigint,
  options: KernelOptions,
  name?: string,
): Kernel {
  const { gaps = false } = options;
  const diagrams = bindings.map(({ diagram }) => diagram);
  const { protocol = "" } = bindings[0];
  if (PROTOCOL_NAMES.includes(protocol) && loadProtocol(protocol).diagrams.includes(diagrams[0]))
    prepareProtocol(protocol, gaps);
  const family =
    families
      .get(diagrams[0])
      ?.find((each) => each.gaps === gaps && diagrams.every((diagram) => each.diagrams.includes(diagram))) ??
    addFamily(diagrams, mergeDiagrams(diagrams, gaps), gaps, name);
  const indices = diagrams.map((diagram) => family.diagrams.indexOf(diagram));
  let key = `${indices} ${JSON.stringify(options)} ${diagrams[0].clock ? "" : tick}`;
  sources.forEach((source, input) => {
    key += input + keyOf(source, slots);
  });
  const { merged, kernels } = family;
  return cached(kernels, key, () => {
    const inputs = new Map<string, Input>();
    for (const [name, source] of sources) {
      const constant = "constant" in source ? source.constant : undefined;
      inputs.set(name, { shape: shapeOfSource(source), constant, pieces: slots.piecesOf(source) });
    }
    const members = indices.map((index) => merged.members[index]);
    const units = diagrams[0].clock ? undefined : { perTick: unitsPerTick(merged, tick), tick };
    const cache = family.name === undefined ? undefined : CodeCache.open(`${family.name} ${key}`);
    try {
      return new Kernel(merged, members, inputs, { ...options, units }, cache);
    } catch (error) {
      // Logic that is merged belongs to no one diagram. Sized alone, the one that is at fault is named.
      const shapes = new Map([...inputs].map(([name, { shape }]) => [name, shape]));
      if (error instanceof InputError)
        for (const diagram of diagrams) sizeAutomaton(compile(diagram, { stores: true }), shapes);
      throw error;
    }
  });
}
