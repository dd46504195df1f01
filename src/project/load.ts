// Joins the project file and the caller's own settings into the options of a check, and refuses what is wrong in either.
import { InputError } from "../base/index.js";
import { loadProtocol, PROTOCOL_NAMES, resolveProtocol, unusedKeys } from "../bind/index.js";
import { type Diagram, loadDiagrams } from "../diagram/index.js";
import { type Config, type ConfigBinding, findConfig, loadConfig } from "./config.js";
import { isDiagramFile, refuseUnused, warningsOf } from "./diagram-files.js";
import { diagramNames, strayWaivers } from "./waivers.js";

type Texts = Readonly<Record<string, string>>;

interface BindingSettings {
  readonly protocols?: readonly string[];
  /** Paths of one's own protocols, to be looked for beside the bundled ones. */
  readonly known?: readonly string[];
  readonly scope?: string;
  readonly prefix?: string;
  readonly map?: Texts;
  readonly params?: Texts;
}

interface ProjectSelection extends BindingSettings {
  readonly diagrams?: readonly Diagram[];
}

/** What the flags of `rtd check` say. Each wins over the project file. */
export interface ProjectOptions extends BindingSettings {
  /** The project file, or false for none. The default is the nearest `rtd.config.json`, if there is one. */
  readonly config?: string | false;
  /** Paths of diagram files. These and `protocols` replace what the project file has checked. */
  readonly files?: readonly string[];
  readonly strict?: boolean;
}

export interface Project {
  /** The project file that was read. */
  readonly path?: string;
  /** For `checkDump` and `checkDumps`. */
  readonly options: {
    readonly selections: readonly ProjectSelection[];
    readonly strict: boolean;
  } & Pick<Config, "waivers" | "lastStep" | "flows" | "memories">;
  /** About diagrams that are left out, or whose bounds no run can meet. */
  readonly warnings: readonly string[];
}

const asText = (values: ConfigBinding["map"] = {}): Texts =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)]));

/** The caller's setting wins over a binding's own, and that over the project's. */
function settingsOf(binding: ConfigBinding, config: Config, given: ProjectOptions): BindingSettings {
  return {
    protocols: binding.protocols,
    known: given.known ?? config.known,
    scope: given.scope ?? binding.scope ?? config.scope,
    prefix: given.prefix ?? binding.prefix ?? config.prefix,
    map: { ...asText(config.map), ...asText(binding.map), ...given.map },
    params: { ...asText(config.params), ...asText(binding.params), ...given.params },
  };
}

/** Drops the params that diagrams have taken already, and the names that are meant for another binding. */
function withoutUnused(selection: ProjectSelection): ProjectSelection {
  const unused = unusedKeys(selection);
  const kept = (values: Texts = {}, kind: string): Texts =>
    Object.fromEntries(
      Object.entries(values).filter(([key]) => !unused.some((each) => each.kind === kind && each.name === key)),
    );
  return { ...selection, params: kept(selection.params, "param"), map: kept(selection.map, "map") };
}

function blaming(path: string | undefined, vet: () => void): void {
  try {
    vet();
  } catch (error) {
    if (!(error instanceof InputError) || error.name !== "InputError") throw error;
    throw new InputError(`${path}: ${error.message.replace(/^--(param|map)/, "$1")}`);
  }
}

/** Reads the project file and the diagrams that it names. Bad input throws an `InputError`. */
export async function loadProject(given: ProjectOptions = {}): Promise<Project> {
  const path = given.config === false ? undefined : (given.config ?? findConfig());
  const config = path === undefined ? {} : await loadConfig(path);
  const isNamed = Boolean(given.files?.length) || given.protocols !== undefined;
  const ownBinding = config.diagrams || config.protocols || !config.bindings?.length ? [config] : [];
  const bindings = isNamed
    ? [{ diagrams: given.files, protocols: given.protocols }]
    : [...ownBinding, ...(config.bindings ?? [])];
  const loaded = bindings.map((binding) => {
    const settings = settingsOf(binding, config, given);
    return { settings, files: (binding.diagrams ?? []).map((file) => loadDiagrams(file, { params: settings.params })) };
  });

  const files = loaded.flatMap((each) => each.files);
  const discovers = loaded.some((each) => each.files.length === 0 && !each.settings.protocols?.length);
  const named = loaded.flatMap(({ settings }) => settings.protocols ?? []);
  const known = given.known ?? config.known ?? [];
  const protocols = !discovers
    ? named
    : files.length > 0 || named.length > 0
      ? [...PROTOCOL_NAMES, ...known, ...named]
      : [];
  const vet = ({ map, params }: BindingSettings): void => refuseUnused({ protocols, known, map, params }, files);
  vet(given);
  // The project's settings may be meant for diagrams other than those that the caller named.
  if (path !== undefined && !isNamed) {
    blaming(path, () => {
      for (const { settings } of loaded) vet(settings);
      const own = [...known, ...named.filter(isDiagramFile)].map(resolveProtocol);
      const rules = own.flatMap((each) => diagramNames(loadProtocol(each)).map((name) => `${each.name}/${name}`));
      const [stray] = strayWaivers(config.waivers ?? [], [...files.flatMap(diagramNames), ...rules]);
      if (stray) throw new InputError(stray);
    });
  }
  const selections = loaded.map(({ settings, files }) =>
    withoutUnused({ ...settings, diagrams: files.length > 0 ? files.flatMap((file) => file.diagrams) : undefined }),
  );
  const { waivers, lastStep } = config;
  const { flows, memories } = isNamed ? ({} as Config) : config;
  return {
    path,
    options: {
      selections,
      waivers,
      flows,
      memories,
      strict: given.strict ?? config.strict ?? false,
      lastStep,
    },
    warnings: [...new Set(files.flatMap(warningsOf))],
  };
}
