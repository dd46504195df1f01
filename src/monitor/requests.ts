// Decides what to write monitors for, and what their names stand for: from the options alone, from a dump, or from a
// design. The ports of a monitor that is bound into a module are checked against whatever is known of that module.
import { type Shape, shapeWidth } from "../automata/index.js";
import {
  findScope,
  findSignal,
  groupBy,
  InputError,
  nearestNames,
  type ScopeOf,
  scopePath,
  sum,
  walkScopes,
} from "../base/index.js";
import {
  type Bindable,
  type Binding,
  bindDesign,
  type Findings,
  loadProtocol,
  resolveProtocol,
  type Selection,
  shapeOf,
  unusedKeys,
  type Wire,
  wiresOf,
} from "../bind/index.js";
import { type Diagram, LIMITS, type Protocol, unsizedConstant } from "../diagram/index.js";
import type { DesignScope, DesignSignal, RtlSources } from "../rtl/index.js";
import type { Signal } from "../trace/index.js";
import type { MonitorOptions, MonitorRequest, PortSource, PortWire } from "./compile.js";
import { type MonitorFile, narrowed, writeMonitors } from "./file.js";
import { DEFAULT_SAMPLE_CLOCK } from "./ports.js";
import { canMeasure } from "./wiring.js";

/** With neither diagrams nor protocols, every bus that the dump or the design has. */
export interface MonitorsForOptions extends Selection, MonitorOptions {
  /** A dump, or else a design, in which to find the signals and their widths. */
  readonly dump?: string;
  readonly design?: RtlSources;
  readonly widths?: Readonly<Record<string, number>>;
  /** Signals that get no port. Each takes its default, and a protocol's rule that needs it is left out. */
  readonly absent?: readonly string[];
  /** With `formal`: the diagrams, or the parties whose diagrams, are assumed. */
  readonly assume?: readonly string[];
}

/** What is said on the way, apart from the notes on each module. */
export interface Remarks {
  readonly warnings: string[];
  /** What was left out, or taken for granted. */
  readonly remarks: string[];
}

type Options = MonitorsForOptions;

function mappedSource(name: string, text: string, { bind }: Options): PortSource {
  if (/^(\d+|0x[\da-f]+)$/i.test(text)) return { constant: unsizedConstant(BigInt(text)) };
  if (!bind) throw new InputError(`--map ${name}=${text}: a path needs --bind, a dump or a design`);
  // With no design to give the declared range, a select stays as it was written.
  const [first, ...more] = (/^\{(.*)\}$/s.exec(text)?.[1].split(",") ?? [text]).map((field) => ({
    signal: field.trim().replace(/^[!~]/, "").split("."),
    inverted: /^\s*[!~]/.test(field),
  }));
  return { ...first, more };
}

function unbound(diagram: Diagram, options: Options, protocol?: Protocol): MonitorRequest {
  const mapped = new Map(Object.entries(options.map ?? {}));
  const sources = new Map<string, PortSource>();
  for (const name of diagram.signals.keys()) {
    const text = mapped.get(name);
    const isPort = protocol?.monitorPorts?.includes(name) !== false || Object.hasOwn(options.widths ?? {}, name);
    if (text !== undefined) sources.set(name, mappedSource(name, text, options));
    else if (options.prefix && isPort && !diagram.ambient.has(name))
      sources.set(name, { signal: (options.prefix + name).split(".") });
  }
  return { diagram, sources };
}

function protocolRequests(protocol: Protocol, options: Options, said: Remarks): MonitorRequest[] {
  const { name } = protocol;
  const file = loadProtocol(protocol, options.params);
  const unset = [...new Set(file.off.flatMap(({ params }) => params))].join(", ");
  if (file.diagrams.length === 0) throw new InputError(`the rules of ${name} need --param ${unset}`);
  if (unset) said.remarks.push(`more rules of ${name} apply with --param ${unset}`);
  return file.diagrams.map((diagram) => ({ ...unbound(diagram, options, protocol), group: name, protocol }));
}

function fromOptions(options: Options, said: Remarks): MonitorRequest[] {
  const { diagrams = [], protocols = [], bind } = options;
  if (diagrams.length + protocols.length === 0) {
    throw new InputError("give a diagram (.rtd), --protocol NAME, or a dump or design to find buses in");
  }
  if (options.scope !== undefined) throw new InputError("--scope needs a dump or a design");
  if (options.prefix && !bind) throw new InputError("--prefix needs --bind, a dump or a design");
  if (bind !== undefined) said.remarks.push(`give the design's files to have the ports checked against ${bind}`);
  const distinct = groupBy(
    protocols.map((each) => resolveProtocol(each)),
    ({ name }) => name,
  );
  return [
    ...diagrams.map((diagram) => unbound(diagram, options)),
    ...[...distinct.values()].flatMap(([protocol]) => protocolRequests(protocol, options, said)),
  ];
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
  const portWire = ({ signal, inverted, select }: Wire<S>): PortWire => ({
    signal: pathFrom(home, signal),
    inverted,
    select,
  });
  const [shapes, sources] = [new Map<string, Shape>(), new Map<string, PortSource>()];
  for (const [name, source] of binding.sources) {
    if ("constant" in source) {
      sources.set(name, source);
      continue;
    }
    const [first, ...more] = wiresOf(source).map(portWire);
    const { left, right } = shapeOf(source);
    const { enumeration }: Shape = more.length === 0 && !first.select ? source.signal : { left, right };
    shapes.set(name, { left, right, enumeration });
    sources.set(name, { ...first, more });
  }
  return { diagram: binding.diagram, shapes, sources, enable: binding.enable && portWire(binding.enable) };
}

/** One module serves a diagram in all its scopes, provided that they need the same ports. */
function ownRequests<S extends Bindable<S>>(
  bindings: readonly Binding<S>[],
  { bind }: Options,
  home?: string,
): MonitorRequest[] {
  const first = new Map<Diagram, { scope: string; request: MonitorRequest }>();
  const portsOf = ({ shapes }: MonitorRequest): string =>
    JSON.stringify([...(shapes ?? [])].map(([name, { left, right }]) => [name, left, right]));
  for (const binding of bindings) {
    const [request, earlier] = [bound(binding, home), first.get(binding.diagram)];
    if (!earlier) first.set(binding.diagram, { scope: binding.scope, request });
    else if (!bind && portsOf(earlier.request) !== portsOf(request)) {
      throw new InputError(
        `diagram ${binding.diagram.name} fits both ${earlier.scope} and ${binding.scope}, whose signals differ in width; choose with --scope`,
      );
    }
  }
  return [...first.values()].map(({ request }) => request);
}

function busRequests<S extends Bindable<S>>(
  source: string,
  { buses, unchecked, missing }: Findings<S>,
  { bind }: Options,
  said: Remarks,
  home?: string,
): MonitorRequest[] {
  said.warnings.push(
    ...unchecked.filter(({ kind, standard }) => kind === "bus" || standard).map(({ message }) => message),
  );
  if (missing.length > 0 || buses.length === 0) {
    const what = missing.length > 0 ? `${missing[0]} bus` : "bus";
    const doubts = unchecked.map(({ message }) => `\n${message}`).join("");
    throw new InputError(
      `${source}: no ${what} was found; name its signals with --map NAME=PATH, or give a diagram${doubts}`,
    );
  }
  const scopes = new Set(buses.map(({ scope }) => scopePath(scope)));
  if (bind && home === undefined && scopes.size > 1) {
    throw new InputError(
      `${source}: there are buses in ${[...scopes].join(", ")}; say with --scope which is a ${bind}`,
    );
  }
  return buses.flatMap(({ protocol, header, name, bindings, notes }) => {
    said.remarks.push(...notes.map((note) => `${name}: ${note}`));
    // A bound monitor ends a simulation, which a guess must not do.
    const guesses = bind ? bindings.filter(({ advice }) => advice) : [];
    for (const { diagram, advice } of guesses)
      said.remarks.push(`${name}: diagram ${diagram.name} is not bound: ${advice}`);
    const isAlone = buses.filter((bus) => bus.protocol === protocol).length === 1;
    const group = isAlone ? protocol : `${protocol}_${name}`;
    return bindings
      .filter((binding) => !guesses.includes(binding))
      .map((binding) => ({ ...bound(binding, home), group, protocol: header }));
  });
}

/** `home` is the scope from which a bound monitor names its signals; by default, that of each binding. */
function fromFindings<S extends Bindable<S>>(
  source: string,
  found: Findings<S>,
  options: Options,
  said: Remarks,
  home?: string,
): MonitorRequest[] {
  const own = ownRequests(found.bindings, options, home);
  return options.diagrams && !options.protocols ? own : [...own, ...busRequests(source, found, options, said, home)];
}

/** Every instance of the module gets the same bind statements, so each must have the signals, at widths that fit. */
function checkBoundPorts<S extends Bindable<S>>(
  requests: readonly MonitorRequest[],
  instances: readonly ScopeOf<S>[],
  root: ScopeOf<S>,
  options: Options,
): void {
  const refuse = (cause: string): never => {
    throw new InputError(`--bind ${options.bind}: ${cause}`);
  };
  const sampleClock = options.sampleClock ?? DEFAULT_SAMPLE_CLOCK;
  for (const instance of instances) {
    const where = scopePath(instance);
    const widthOf = ({ signal, select }: PortWire): number => {
      const path = signal.join(".");
      const { width } =
        findSignal(instance, path) ?? findSignal(root, path) ?? refuse(`its instance ${where} has no signal ${path}`);
      if (select && select.offset + select.width > width)
        refuse(`in its instance ${where}, ${path} has only ${width} bits`);
      return select?.width ?? width;
    };
    for (const { diagram, shapes, sources = [], enable } of requests) {
      if (!diagram.clock && findSignal(instance, sampleClock)?.width !== 1) {
        const bits = [...instance.signals.values()].filter(({ width }) => width === 1).map(({ name }) => name);
        refuse(
          `diagram ${diagram.name} has no clock, and ${where} has no one-bit signal ${sampleClock} to sample it by; ` +
            `name one with --sample-clock, such as ${nearestNames("clk", bits).join(" or ")}`,
        );
      }
      if (enable) widthOf(enable);
      for (const [name, source] of sources) {
        const [wires, shape] = [wiresOf(source), shapes?.get(name)];
        const width = sum(wires.map(widthOf));
        if (!shape || canMeasure(wires) || width === shapeWidth(shape)) continue;
        refuse(
          `the port ${name} has ${shapeWidth(shape)} bits, but ${where}.${wires[0].signal.join(".")} has ${width}; ` +
            "a port takes its width from each instance only if it is bound to the module that declares the signal",
        );
      }
    }
  }
}

function selectionOf({ diagrams, protocols, known, params, scope, prefix, map }: Options): Selection {
  return { diagrams, protocols, known, params, scope, prefix, map };
}

async function fromDump(path: string, options: Options, said: Remarks): Promise<MonitorRequest[]> {
  const { bindDump } = await import("../check/index.js");
  const found = await bindDump(path, selectionOf(options));
  const requests = adjusted(fromFindings(path, found, options, said, options.scope), options, said);
  const [binding] = [...found.bindings, ...found.buses.flatMap(({ bindings }) => bindings)];
  if (options.bind === undefined || !binding) return requests;
  const [wire] = [...binding.sources.values()].flatMap((source) => wiresOf<Signal>(source));
  if (!wire) return requests;
  let root: ScopeOf<Signal> = wire.signal.scope;
  while (root.parent) root = root.parent;
  // A dump does not say which scopes are instances of the module. In the one that was found, all but the clock was.
  const instance = findScope(root, options.scope ?? binding.scope) ?? root;
  checkBoundPorts(
    requests.map(({ diagram }) => ({ diagram })),
    [instance],
    root,
    options,
  );
  return requests;
}

function instancesOf(module: string, top: DesignScope): DesignScope[] {
  const scopes = [...walkScopes(top)];
  const instances = scopes.filter((scope) => scope.module === module);
  if (instances.length > 0) return instances;
  const nearest = nearestNames(
    module,
    scopes.flatMap((scope) => scope.module ?? []),
  );
  throw new InputError(`--bind ${module}: ${top.name} has no such module in it; nearest: ${nearest.join(", ")}`);
}

async function fromDesign(sources: RtlSources, options: Options, said: Remarks): Promise<MonitorRequest[]> {
  const { loadNetlist } = await import("../rtl/index.js");
  // Only names and widths matter here, so no memory is worth modelling.
  const { root, top } = await loadNetlist(sources, { abstractMemoryBits: 0 });
  const space = { name: `design ${top.name}`, root, top, identity: ({ bits }: DesignSignal) => bits.join(" ") };
  const instances = options.bind === undefined ? [] : instancesOf(options.bind, top);
  const isChosen = (instance: DesignScope): boolean => `${options.scope}.`.startsWith(`${scopePath(instance)}.`);
  const home = instances.length > 0 ? scopePath(instances.find(isChosen) ?? instances[0]) : undefined;
  const found = bindDesign(space, { ...selectionOf(options), scope: options.scope ?? home });
  const requests = adjusted(fromFindings(space.name, found, options, said, home), options, said);
  checkBoundPorts(requests, instances, root, options);
  return requests;
}

/** A misspelt name would leave a bus one bit wide, or a rule asserted, with no word said. */
function refuseUnknown(flag: string, given: readonly string[], what: string, known: readonly string[]): void {
  const unknown = given.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const hint = known.length > 0 ? `; nearest: ${nearestNames(unknown, known).join(", ")}` : "";
  throw new InputError(`--${flag} ${unknown}: the diagrams have no such ${what}${hint}`);
}

function resized(shape: Shape = { left: 0, right: 0 }, width = 1): Shape {
  const { left, right } = shape;
  return left >= right ? { ...shape, left: right + width - 1 } : { ...shape, right: left + width - 1 };
}

/** Applies `widths`, `absent` and `assume`. */
function adjusted(
  requests: readonly MonitorRequest[],
  { widths = {}, absent = [], assume = [] }: Options,
  said: Remarks,
): MonitorRequest[] {
  const namesOf = (of: (diagram: Diagram) => Iterable<string>): string[] =>
    requests.flatMap(({ diagram }) => [...of(diagram)]);
  refuseUnknown(
    "width",
    Object.keys(widths),
    "signal",
    namesOf(({ signals }) => signals.keys()),
  );
  refuseUnknown(
    "absent",
    absent,
    "signal with a default",
    namesOf(({ defaults }) => defaults.keys()),
  );
  refuseUnknown(
    "assume",
    assume,
    "party or diagram",
    namesOf(({ name, party }) => (party ? [party, name] : [name])),
  );
  return requests.flatMap((request) => {
    const { diagram } = request;
    const shapes = new Map(request.shapes);
    for (const [name, bits] of Object.entries(widths))
      if (diagram.signals.has(name)) shapes.set(name, resized(shapes.get(name), bits));
    const assumed = assume.some((name) => name === diagram.name || name === diagram.party);
    const present = narrowed({ ...request, shapes, assumed }, (signal) => !absent.includes(signal));
    if (typeof present === "object") return present;
    said.remarks.push(`diagram ${diagram.name} is left out, since it needs ${present}`);
    return [];
  });
}

/** All that `rtd monitor` does, but for writing the file. Bad input throws an `InputError`. */
export async function monitorsFor(given: MonitorsForOptions): Promise<MonitorFile & Remarks> {
  const some = <T>(list?: readonly T[]): readonly T[] | undefined => (list?.length ? list : undefined);
  const options = { ...given, diagrams: some(given.diagrams), protocols: some(given.protocols) };
  const { dump, design } = options;
  if (options.assume && !options.formal) throw new InputError("--assume needs --formal");
  if (dump !== undefined && design)
    throw new InputError(`${[dump, ...design.files].join(", ")}: give one dump or one design`);
  for (const [name, bits] of Object.entries(options.widths ?? {})) {
    if (Number.isInteger(bits) && bits >= 1 && bits <= LIMITS.width) continue;
    throw new InputError(`--width ${name}: it must be a whole number from 1 to ${LIMITS.width}`);
  }
  const said: Remarks = { warnings: unusedKeys(options).map(({ message }) => message), remarks: [] };
  const requests = design
    ? await fromDesign(design, options, said)
    : dump !== undefined
      ? await fromDump(dump, options, said)
      : adjusted(fromOptions(options, said), options, said);
  const file = writeMonitors(requests, options);
  return { ...file, warnings: [...said.warnings, ...file.warnings], remarks: said.remarks };
}
