import { InputError, nearestNames } from "../base/index.js";
import { loadProtocol, PROTOCOL_NAMES } from "../bind/index.js";
import type { DiagramFile } from "../diagram/index.js";
import { type Config, type ConfigBinding, findConfig, loadConfig } from "../project/index.js";
import type { CheckFlags } from "./check/command.js";
import { type CheckRequest, filesOf, type SelectionRequest } from "./check-one.js";
import { readDiagramText, vetFlags, warningsOf } from "./diagrams.js";

const asText = (values: ConfigBinding["map"] = {}): Record<string, string> =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)]));

/** A flag wins over a binding's own setting, and that over the project's. */
function selectionOf(binding: ConfigBinding, config: Config, flags: CheckFlags): SelectionRequest {
  return {
    files: (binding.diagrams ?? []).map(readDiagramText),
    protocols: binding.protocols,
    scope: flags.scope ?? binding.scope ?? config.scope,
    prefix: flags.prefix ?? binding.prefix ?? config.prefix,
    map: { ...asText(config.map), ...asText(binding.map), ...flags.map },
    params: { ...asText(config.params), ...asText(binding.params), ...flags.param },
  };
}

const namesIn = ({ diagrams, off }: DiagramFile): string[] => [
  ...diagrams.map(({ name }) => name),
  ...off.map(({ diagram }) => diagram),
];

/** A waiver that names nothing is most likely misspelt. */
function vetWaivers({ waivers = [] }: Config, files: readonly DiagramFile[]): void {
  const own = files.flatMap(namesIn);
  for (const { diagram } of waivers.filter((waiver) => !own.includes(waiver.diagram))) {
    const [protocol] = diagram.split("/");
    const protocols = PROTOCOL_NAMES.includes(protocol) ? [protocol] : PROTOCOL_NAMES;
    const bundled = protocols.flatMap((name) => namesIn(loadProtocol(name)).map((each) => `${name}/${each}`));
    if (bundled.some((name) => name === diagram || name.endsWith(`/${diagram}`))) continue;
    throw new InputError(
      `a waiver names ${diagram}, which is no diagram; nearest: ${nearestNames(diagram, [...own, ...bundled]).join(", ")}`,
    );
  }
}

function blaming(path: string | undefined, vet: () => void): void {
  try {
    vet();
  } catch (error) {
    if (!(error instanceof InputError) || error.name !== "InputError") throw error;
    throw new InputError(`${path}: ${error.message.replace(/^--(param|map)/, "$1")}`);
  }
}

/** Joins the command line and the project file into one request, and refuses what is wrong in either. */
export async function buildRequest(
  diagramFiles: readonly string[],
  flags: CheckFlags,
): Promise<{ request: CheckRequest; strict: boolean }> {
  const configPath = flags.config === false ? undefined : (flags.config ?? findConfig());
  const config = configPath === undefined ? {} : await loadConfig(configPath);
  const isNamed = diagramFiles.length > 0 || flags.protocol !== undefined;
  const ownBinding = config.diagrams || config.protocols || !config.bindings?.length ? [config] : [];
  const bindings = isNamed
    ? [{ diagrams: diagramFiles, protocols: flags.protocol }]
    : [...ownBinding, ...(config.bindings ?? [])];
  const selections = bindings.map((binding) => selectionOf(binding, config, flags));

  const files = selections.flatMap(filesOf);
  const discovers = selections.some((selection) => selection.files.length === 0 && !selection.protocols?.length);
  const protocol =
    discovers && files.length > 0
      ? PROTOCOL_NAMES
      : discovers
        ? []
        : selections.flatMap((selection) => selection.protocols ?? []);
  vetFlags(files, { ...flags, protocol });
  // The project's settings may be meant for diagrams other than those named on the command line.
  if (!isNamed) {
    blaming(configPath, () => {
      for (const { map, params } of configPath ? selections : []) vetFlags(files, { protocol, map, param: params });
      vetWaivers(config, files);
    });
  }
  for (const warning of new Set(files.flatMap(warningsOf))) console.error(`warning: ${warning}`);

  const { maxFailures, failFast, reader } = flags;
  const coverage = Boolean(flags.coverage || flags.html || flags.shard);
  return {
    request: { selections, waivers: config.waivers, maxFailures, failFast, reader, coverage },
    strict: flags.strict ?? config.strict ?? false,
  };
}
