// Writes monitors as one Verilog file, and says what is in it.
import { cannotFail, staticWarnings } from "../automata/index.js";
import { groupBy, InputError, nearestNames } from "../base/index.js";
import { formatPlace } from "../diagram/index.js";
import { CompiledMonitor, type MonitorOptions, type MonitorRequest } from "./compile.js";
import { monitorModules } from "./module.js";
import { ALWAYS_WAIVED, Namer, paragraphs, waive } from "./verilog.js";
import { bindStatement, groupModule, STOP_YOSYS, wiringNotes } from "./wiring.js";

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

/** Writes a monitor for each diagram, as one Verilog file. */
export function writeMonitors(requests: readonly MonitorRequest[], options: MonitorOptions = {}): MonitorFile {
  refuseRepeats(requests);
  const { bind } = options;
  const names = new Namer(bind === undefined ? [] : [bind]);
  const modules = names.keepAll(
    requests.map((request) => `${stemOf(request)}_monitor`),
    "",
  );
  const members = requests.map((request, index) => ({
    monitor: new CompiledMonitor(request, options),
    module: modules[index],
  }));
  const alone = members.filter(({ monitor }) => !monitor.request.group);
  const groups = [
    ...groupBy(
      members.filter(({ monitor }) => monitor.request.group),
      ({ monitor }) => monitor.request.group ?? "",
    ),
  ]
    .filter(() => bind === undefined)
    .map(([group, own]) => ({ module: names.fresh(`${groupStem(group)}_monitor`), members: own }));

  const waivers = new Set(ALWAYS_WAIVED);
  if (bind !== undefined || groups.length > 0) waivers.add("PINCONNECTEMPTY");
  const texts = members.map(({ monitor, module }) => {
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
    ...waive(waivers, paragraphs(...groups.map((group) => groupModule(group.module, group.members)), ...texts)),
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
      ...wired.flatMap(({ module, members }) =>
        wiringNotes(members.map(({ monitor }) => monitor)).map((text) => ({ module, text })),
      ),
      ...members.flatMap(({ monitor, module }) => monitor.notes.map((text) => ({ module, text }))),
    ],
  };
}
