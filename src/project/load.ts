// Joins the project file and the caller's own settings into the options of a check, and refuses what is wrong in either.
import { InputError } from "../base/index.js";
import { PROTOCOL_NAMES } from "../bind/index.js";
import { type Diagram, loadDiagrams } from "../diagram/index.js";
import { type Config, type ConfigBinding, findConfig, loadConfig } from "./config.js";
import { vetFlags, warningsOf } from "./diagram-files.js";
import { diagramNames, strayWaivers, type Waiver } from "./waivers.js";

type Texts = Readonly<Record<string, string>>;

interface BindingSettings {
  readonly protocols?: readonly string[];
  readonly scope?: string;
  readonly prefix?: string;
  readonly map?: Texts;
  readonly params?: Texts;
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
    readonly selections: readonly (BindingSettings & { readonly diagrams?: readonly Diagram[] })[];
    readonly waivers?: readonly Waiver[];
    readonly strict: boolean;
  };
  /** About diagrams that are left out, or whose bounds no run can meet. */
  readonly warnings: readonly string[];
}

const asText = (values: ConfigBinding["map"] = {}): Texts =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)]));

/** The caller's setting wins over a binding's own, and that over the project's. */
function settingsOf(binding: ConfigBinding, config: Config, given: ProjectOptions): BindingSettings {
  return {
    protocols: binding.protocols,
    scope: given.scope ?? binding.scope ?? config.scope,
    prefix: given.prefix ?? binding.prefix ?? config.prefix,
    map: { ...asText(config.map), ...asText(binding.map), ...given.map },
    params: { ...asText(config.params), ...asText(binding.params), ...given.params },
  };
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
  const protocol = discovers ? (files.length > 0 ? PROTOCOL_NAMES : []) : named;
  vetFlags(files, { protocol, map: given.map, param: given.params });
  // The project's settings may be meant for diagrams other than those that the caller named.
  if (path !== undefined && !isNamed) {
    blaming(path, () => {
      for (const { settings } of loaded) vetFlags(files, { protocol, map: settings.map, param: settings.params });
      const [stray] = strayWaivers(config.waivers ?? [], files.flatMap(diagramNames));
      if (stray) throw new InputError(stray);
    });
  }
  const selections = loaded.map(({ settings, files }) => ({
    ...settings,
    diagrams: files.length > 0 ? files.flatMap((file) => file.diagrams) : undefined,
  }));
  return {
    path,
    options: { selections, waivers: config.waivers, strict: given.strict ?? config.strict ?? false },
    warnings: [...new Set(files.flatMap(warningsOf))],
  };
}
