// Writes monitors as one Verilog file, and says what is in it.
import { cannotFail, staticWarnings } from "../automata/index.js";
import { groupBy, InputError, nearestNames } from "../base/index.js";
import { bundledProtocols } from "../bind/index.js";
import { formatPlace } from "../diagram/index.js";
import { CompiledMonitor, type MonitorOptions, type MonitorRequest } from "./compile.js";
import { monitorModules } from "./module.js";
import { ALWAYS_WAIVED, Namer, paragraphs, waive } from "./verilog.js";
import { bindStatement, groupModule, type NamedMonitor, STOP_YOSYS, wiringNotes } from "./wiring.js";

export interface Monitor {
  readonly diagram: string;
  readonly module: string;
  /** The part that each bit of `failed_parts` stands for, from bit 0 up. */
  readonly parts: readonly string[];
}

export interface MonitorFile {
  readonly verilog: string;
  readonly monitors: readonly Monitor[];
  /** The modules that a user instantiates, or that are bound: one for each group, and each monitor in none. */
  readonly tops: readonly string[];
  /** Ports that had to be renamed, inputs that need care, bounds that were rounded, and slots that can run out. */
  readonly notes: readonly { readonly module: string; readonly text: string }[];
  /** What makes a monitor check less than it seems to. */
  readonly warnings: readonly string[];
}

/** A group may be named after a bus, as in `apb_tb.dut.p*`. */
const groupStem = (group: string): string => group.replace(/[\W_]+/g, "_").replace(/_$/, "");

const stemOf = ({ group, diagram }: MonitorRequest): string =>
  (group ? `${groupStem(group)}_` : "") + diagram.name.replace(/\[(-?\d+)\]$/, "_$1");

function refuseRepeats(requests: readonly MonitorRequest[]): void {
  const own = requests.flatMap(({ group, diagram }) => (group ? [] : diagram));
  for (const [name, [first, second]] of groupBy(own, (diagram) => diagram.name)) {
    if (!second) continue;
    const [there, here] = [first, second].map(({ place }) => formatPlace(place));
    throw new InputError(`${here}: module ${name}_monitor is also made from ${there}; rename one diagram`);
  }
}

/** A protocol's diagrams adapt to whatever signals there are, so only a user's own are looked at. */
function doubtsAbout({ request: { diagram, group, shapes = new Map() }, automaton }: CompiledMonitor): string[] {
  const problems = group ? [] : [cannotFail(diagram, shapes) ?? [], staticWarnings(automaton, shapes)].flat();
  return problems.map(({ place, message, cure }) => `${formatPlace(place)}: ${message}; ${cure}`);
}

/** A misspelt name would leave a bus one bit wide. One map may serve several diagrams. */
function strayNames(requests: readonly MonitorRequest[]): string[] {
  const known = new Set(requests.flatMap(({ diagram }) => [...diagram.signals.keys()]));
  const given = new Set(
    requests.flatMap(({ shapes, sources }) => [...(shapes?.keys() ?? []), ...(sources?.keys() ?? [])]),
  );
  return [...given]
    .filter((name) => !known.has(name))
    .map(
      (name) =>
        `the diagrams have no signal ${name}, so what is said of it is ignored; nearest: ${nearestNames(name, known).join(", ")}`,
    );
}

/** The request with every signal tied to its default that is not kept; or else the first such signal that has none. */
export function narrowed(request: MonitorRequest, keeps: (signal: string) => boolean): MonitorRequest | string {
  const { diagram } = request;
  const sources = new Map(request.sources);
  for (const name of diagram.signals.keys()) {
    if (keeps(name) || name === diagram.clock?.signal || "constant" in (sources.get(name) ?? {})) continue;
    const constant = diagram.defaults.get(name);
    if (!constant) return name;
    sources.set(name, { constant });
  }
  return { ...request, sources };
}

/** A diagram's module, and the one that its group uses if that reads more signals than the first has ports for. */
interface Member extends NamedMonitor {
  readonly full?: NamedMonitor;
}

/**
 * A protocol's file may fix the inputs of its monitors, so that instances of them stay right as its rules come to read
 * more signals. Those then take their defaults, unless a request says something of them.
 */
function compileMember(
  given: MonitorRequest,
  options: MonitorOptions,
): { own: CompiledMonitor; full?: CompiledMonitor } | string {
  const { diagram, group, shapes, sources } = given;
  const protocol = given.protocol ?? bundledProtocols().find(({ file }) => file === diagram.place.file);
  const rulePorts = protocol?.rulePorts?.find(({ rule }) => rule === diagram.name)?.ports;
  const isAsked = (signal: string): boolean => Boolean(shapes?.has(signal) || sources?.has(signal));
  const listed = group ? protocol?.monitorPorts : rulePorts;
  const request = narrowed({ ...given, protocol }, (signal) => !listed || listed.includes(signal) || isAsked(signal));
  if (typeof request === "string") return request;
  const full = new CompiledMonitor(request, options, rulePorts);
  const hasMore =
    group &&
    rulePorts &&
    options.bind === undefined &&
    full.ports.inputs.some(({ signal }) => !rulePorts.includes(signal));
  const own = hasMore ? narrowed({ ...request, enable: undefined }, (signal) => rulePorts.includes(signal)) : undefined;
  return typeof own === "object" ? { own: new CompiledMonitor(own, options, rulePorts), full } : { own: full };
}

/** Writes a monitor for each diagram, as one Verilog file. */
export function writeMonitors(requests: readonly MonitorRequest[], options: MonitorOptions = {}): MonitorFile {
  refuseRepeats(requests);
  const { bind } = options;
  const names = new Namer(bind === undefined ? [] : [bind]);
  const modules = names.keepAll(
    requests.map((request) => `${stemOf(request)}_monitor`),
    "",
  );
  const leftOut: { module: string; text: string }[] = [];
  const members = requests.flatMap((request, index): Member[] => {
    const [compiled, module] = [compileMember(request, options), modules[index]];
    if (typeof compiled === "string") {
      leftOut.push({ module, text: `it is left out until --width or --map names ${compiled}` });
      return [];
    }
    const { own, full } = compiled;
    return [
      { monitor: own, module, full: full && { monitor: full, module: names.fresh(`${stemOf(request)}_full_monitor`) } },
    ];
  });
  const alone = members.filter(({ monitor }) => !monitor.request.group);
  const grouped = bind === undefined ? members.filter((member) => !alone.includes(member)) : [];
  const groups = [...groupBy(grouped, ({ monitor }) => monitor.request.group ?? "")].map(([group, own]) => ({
    module: names.fresh(`${groupStem(group)}_monitor`),
    members: own.map((member) => member.full ?? member),
    spares: own.filter(({ full }) => full),
  }));

  const waivers = new Set(ALWAYS_WAIVED);
  if (bind !== undefined || groups.length > 0) waivers.add("PINCONNECTEMPTY");
  const written = members.flatMap((member) => (member.full ? [member, member.full] : member));
  const texts = written.map(({ monitor, module }) => {
    const stem = stemOf(monitor.request);
    const text = monitorModules(monitor, module, (id) => names.fresh(`${stem}_${id}`));
    for (const waiver of text.waivers) waivers.add(waiver);
    return paragraphs(
      text.lines,
      bind === undefined ? [] : bindStatement(monitor, bind, module, names.fresh(`rtd_${stem}`)),
    );
  });
  const lines = [
    "// Written by `rtd monitor`. To change it, change the diagrams and write it again.",
    "",
    ...(bind !== undefined && options.formal ? STOP_YOSYS : []),
    ...waive(
      waivers,
      paragraphs(...groups.map((group) => groupModule(group.module, group.members, group.spares)), ...texts),
    ),
  ];

  const wired = [
    ...groups,
    ...(bind === undefined ? alone : members).map((member) => ({ module: member.module, members: [member] })),
  ];
  return {
    verilog: `${lines.join("\n")}\n`,
    monitors: members.map(({ monitor, module }) => ({
      diagram: monitor.request.diagram.name,
      module,
      parts: monitor.automaton.transaction.parts.map(({ name }) => name),
    })),
    warnings: [...strayNames(requests), ...members.flatMap(({ monitor }) => doubtsAbout(monitor))],
    tops: wired.map(({ module }) => module),
    notes: [
      ...leftOut,
      ...wired.flatMap(({ module, members }) =>
        wiringNotes(members.map(({ monitor }) => monitor)).map((text) => ({ module, text })),
      ),
      ...members.flatMap(({ monitor, module }) => monitor.notes.map((text) => ({ module, text }))),
    ],
  };
}
