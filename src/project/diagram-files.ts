// A user's diagram files, and whether the params and names that were given with them all find a taker.
import { InputError, nearestNames } from "../base/index.js";
import { CATALOG, loadProtocol, PROTOCOL_NAMES, rolesOf } from "../bind/index.js";
import { type DiagramFile, formatProblem } from "../diagram/index.js";

export function isDiagramFile(path: string): boolean {
  return /\.rtd$/i.test(path);
}

interface Given {
  readonly protocol?: readonly string[];
  readonly param?: Readonly<Record<string, string>>;
  readonly map?: Readonly<Record<string, string>>;
}

function refuseUnknown(flag: string, given: readonly string[], known: readonly string[]): void {
  const unknown = given.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const hint = known.length > 0 ? `nearest: ${nearestNames(unknown, known).join(", ")}` : "they have none";
  throw new InputError(`--${flag} ${unknown}: the diagrams have no such ${flag === "map" ? "signal" : flag}; ${hint}`);
}

/** Refuses a `--param` or a `--map` that nothing would take, since a misspelt one would leave a check undone. */
export function vetFlags(files: readonly DiagramFile[], flags: Given): void {
  const named = flags.protocol?.flatMap((name) => (name === "wishbone" ? [name, "wishbone-pipelined"] : name)) ?? [];
  const protocols = named.length === 0 && files.length === 0 ? PROTOCOL_NAMES : named;
  const unclaimed = Object.keys(flags.param ?? {}).filter((name) => !files.some((file) => file.params.includes(name)));
  // Loading a protocol vets its name, and the values of its params.
  const bundled = (unclaimed.length > 0 ? protocols : named).map((name) => loadProtocol(name, flags.param));
  refuseUnknown(
    "param",
    unclaimed,
    [...files, ...bundled].flatMap((file) => file.params),
  );

  const families = CATALOG.filter(
    ({ name, variant }) => protocols.includes(name) || protocols.includes(variant?.name ?? ""),
  );
  const roles = families.flatMap((protocol) => ["clk", "rst", ...rolesOf(protocol)]);
  const signals = files.flatMap((file) => file.diagrams.flatMap((diagram) => [...diagram.signals.keys()]));
  if (files.every((file) => file.off.length === 0))
    refuseUnknown("map", Object.keys(flags.map ?? {}), [...roles, ...signals]);
}

/** What a user should know about a file that can be used all the same. */
export function warningsOf({ file, off, unmeetable }: DiagramFile): string[] {
  return [
    ...unmeetable.map(formatProblem),
    ...off.map(
      ({ diagram, params }) => `${file}: diagram ${diagram} is left out until --param sets ${params.join(" and ")}`,
    ),
  ];
}
