import type { Shape, Source } from "../../automata/index.js";
import { InputError, nearestNames, type ScopeOf, scopePath, walkScopes } from "../../base/index.js";
import type { Bindable, Binding, Discovery } from "../../bind/index.js";
import { bindDiagrams, bindProtocols, loadProtocol } from "../../bind/index.js";
import { Plan } from "../../check/index.js";
import type { Diagram } from "../../diagram/index.js";
import { unsizedConstant } from "../../diagram/index.js";
import type { MonitorRequest } from "../../monitor/index.js";
import type { DesignScope, DesignSignal } from "../../rtl/index.js";
import { openDump } from "../../trace/index.js";
import { rtlSources } from "../rtl.js";
import type { MonitorFlags } from "./command.js";

// What to write monitors for, and what their names stand for: told by the flags alone, by a dump, or by a design.

function mappedSource(name: string, text: string, flags: MonitorFlags): Source<string[]> {
  if (/^(\d+|0x[\da-f]+)$/i.test(text)) return { constant: unsizedConstant(BigInt(text)) };
  if (!flags.bind) throw new InputError(`--map ${name}=${text}: a path needs --bind, a dump or a design`);
  return { signal: text.replace(/^[!~]/, "").split("."), inverted: /^[!~]/.test(text) };
}

function unbound(diagram: Diagram, flags: MonitorFlags, group?: string): MonitorRequest {
  const mapped = new Map(Object.entries(flags.map ?? {}));
  const sources = new Map<string, Source<string[]>>();
  for (const name of diagram.signals.keys()) {
    const text = mapped.get(name);
    if (text !== undefined) sources.set(name, mappedSource(name, text, flags));
    else if (flags.prefix && !diagram.ambient.has(name))
      sources.set(name, { signal: (flags.prefix + name).split(".") });
  }
  return { diagram, group, sources };
}

export function fromFlags(diagrams: readonly Diagram[], flags: MonitorFlags): MonitorRequest[] {
  if (flags.scope !== undefined) throw new InputError("--scope needs a dump or a design");
  if (flags.prefix && !flags.bind) throw new InputError("--prefix needs --bind, a dump or a design");
  const bundled = [...new Set(flags.protocol)].flatMap((protocol) => {
    const file = loadProtocol(protocol, flags.param);
    const unset = [...new Set(file.off.flatMap(({ params }) => params))].join(", ");
    if (file.diagrams.length === 0) throw new InputError(`the rules of ${protocol} need --param ${unset}`);
    if (unset) console.error(`note: more rules of ${protocol} apply with --param ${unset}`);
    return file.diagrams.map((diagram) => unbound(diagram, flags, protocol));
  });
  return [...diagrams.map((diagram) => unbound(diagram, flags)), ...bundled];
}

/** The names that lead to a signal from the scope at path `from`, or from the top if it lies outside. */
function pathFrom<S extends Bindable<S>>(from: string, signal: S): string[] {
  const names = [signal.name];
  for (let scope: ScopeOf<S> = signal.scope; scope.parent && scopePath(scope) !== from; scope = scope.parent) {
    names.unshift(scope.name);
  }
  return names;
}

function bound<S extends Bindable<S>>(binding: Binding<S>, home = binding.scope): MonitorRequest {
  const [shapes, sources] = [new Map<string, Shape>(), new Map<string, Source<string[]>>()];
  for (const [name, source] of binding.sources) {
    if ("constant" in source) {
      sources.set(name, { constant: source.constant });
      continue;
    }
    shapes.set(name, { left: source.signal.left, right: source.signal.right });
    sources.set(name, { signal: pathFrom(home, source.signal), inverted: source.inverted });
  }
  return { diagram: binding.diagram, shapes, sources };
}

/** One module serves a diagram in all its scopes, provided that they need the same ports. */
function ownRequests<S extends Bindable<S>>(
  bindings: readonly Binding<S>[],
  flags: MonitorFlags,
  home?: string,
): MonitorRequest[] {
  const first = new Map<Diagram, { scope: string; request: MonitorRequest }>();
  const portsOf = ({ shapes }: MonitorRequest): string => JSON.stringify([...(shapes ?? [])]);
  for (const binding of bindings) {
    const [request, earlier] = [bound(binding, home), first.get(binding.diagram)];
    if (!earlier) first.set(binding.diagram, { scope: binding.scope, request });
    else if (!flags.bind && portsOf(earlier.request) !== portsOf(request)) {
      throw new InputError(
        `diagram ${binding.diagram.name} fits both ${earlier.scope} and ${binding.scope}, whose signals differ in width; choose with --scope`,
      );
    }
  }
  return [...first.values()].map(({ request }) => request);
}

function busRequests<S extends Bindable<S>>(
  { buses, doubts }: Discovery<S>,
  source: string,
  flags: MonitorFlags,
  home?: string,
): MonitorRequest[] {
  for (const doubt of doubts) console.error(`warning: ${doubt}`);
  const lacking = flags.protocol?.find(
    (name) => !buses.some((bus) => [bus.protocol, bus.candidate.protocol.name].includes(name)),
  );
  if (lacking || buses.length === 0) {
    throw new InputError(
      `${source}: no ${lacking ? `${lacking} ` : ""}bus was found; name its signals with --map NAME=PATH, or give a diagram`,
    );
  }
  const scopes = new Set(buses.map(({ candidate }) => scopePath(candidate.scope)));
  if (flags.bind && home === undefined && scopes.size > 1) {
    throw new InputError(
      `${source}: there are buses in ${[...scopes].join(", ")}; say with --scope which is a ${flags.bind}`,
    );
  }
  return buses.flatMap(({ protocol, name, bindings, notes }) => {
    for (const note of notes) console.error(`note: ${name}: ${note}`);
    const isAlone = buses.filter((bus) => bus.protocol === protocol).length === 1;
    const group = isAlone ? protocol : `${protocol}_${name}`;
    return bindings.map((binding) => ({ ...bound(binding, home), group }));
  });
}

const wantsBuses = (diagrams: readonly Diagram[], flags: MonitorFlags): boolean =>
  diagrams.length === 0 || !!flags.protocol;

export async function fromDump(
  path: string,
  diagrams: readonly Diagram[],
  flags: MonitorFlags,
): Promise<MonitorRequest[]> {
  const dump = await openDump(path);
  try {
    const { scope, prefix, map, protocol: protocols, param: params } = flags;
    const plan = new Plan(dump, [
      { diagrams: diagrams.length > 0 ? diagrams : undefined, protocols, params, scope, prefix, map },
    ]);
    const own = ownRequests(plan.bindings, flags);
    if (!wantsBuses(diagrams, flags)) return own;
    // The start of the dump tells the clock and the reset, as it does when the dump is checked.
    await dump.read(plan.slots.channels, (records) => {
      plan.sample.add(records);
      return !plan.canSettle;
    });
    return [...own, ...busRequests(plan.settle(), path, flags, scope)];
  } finally {
    await dump.close();
  }
}

function instanceOf(module: string, top: DesignScope): string {
  const scopes = [...walkScopes(top)];
  const instance = scopes.find((scope) => scope.module === module);
  if (instance) return scopePath(instance);
  const nearest = nearestNames(
    module,
    scopes.flatMap((scope) => scope.module ?? []),
  );
  throw new InputError(`--bind ${module}: ${top.name} has no such module in it; nearest: ${nearest.join(", ")}`);
}

export async function fromDesign(
  files: readonly string[],
  diagrams: readonly Diagram[],
  flags: MonitorFlags,
): Promise<MonitorRequest[]> {
  const { loadNetlist } = await import("../../rtl/index.js");
  const { root, top } = await loadNetlist(rtlSources(files, flags));
  const space = { name: `design ${top.name}`, root, identity: ({ bits }: DesignSignal) => bits.join(" ") };
  const home = flags.bind === undefined ? undefined : instanceOf(flags.bind, top);
  const options = { scope: flags.scope ?? home, prefix: flags.prefix, map: flags.map };
  const own = ownRequests(bindDiagrams(diagrams, space, options), flags, home);
  if (!wantsBuses(diagrams, flags)) return own;
  const discovery = bindProtocols(space, { ...options, protocols: flags.protocol, params: flags.param });
  return [...own, ...busRequests(discovery, space.name, flags, home)];
}
