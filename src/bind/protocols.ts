// From a protocol's name or path to its header and its rules. Rules are parsed only for protocols that are in use.
import { readdirSync } from "node:fs";
import { cached, InputError, nearestNames, packagePath, prebuilt, readText } from "../base/index.js";
import {
  CLOCK_ENABLE,
  DiagramError,
  type DiagramFile,
  LIMITS,
  type Params,
  type Problem,
  type Protocol,
  parseDiagrams,
  readProtocol,
  sampledIn,
} from "../diagram/index.js";
import type { BindOptions } from "./binding.js";

/** A bundled protocol's name, the path of a `.rtd` file, or what `resolveProtocol` made of either. */
export type ProtocolChoice = string | Protocol;

/** Which buses to look for, and where. */
export interface BusOptions extends BindOptions {
  /** Only these, and each must be there. All, if absent or empty. */
  readonly protocols?: readonly ProtocolChoice[];
  /** One's own protocols, to be looked for beside the bundled ones. */
  readonly known?: readonly ProtocolChoice[];
  readonly params?: Params;
}

const FOLDER = "diagrams/protocols";

/** The bundled protocols. */
export const PROTOCOL_NAMES: readonly string[] = readdirSync(packagePath(FOLDER))
  .filter((file) => file.endsWith(".rtd"))
  .map((file) => file.slice(0, -".rtd".length))
  .sort();

let bundled: ReadonlyMap<string, Protocol | undefined> | undefined;
const headers = new Map<string, Protocol | undefined>();
const rules = new WeakMap<Protocol, Map<string, DiagramFile>>();

function readBundled(): Map<string, Protocol | undefined> {
  const folder = packagePath(FOLDER);
  const texts = new Map(PROTOCOL_NAMES.map((name) => [name, readText(`${folder}/${name}.rtd`)]));
  return prebuilt("headers", [...texts].join(), () => {
    const read = new Map<string, Protocol | undefined>();
    const named = (name: string): Protocol | undefined => {
      const text = texts.get(name);
      // Places name the file as the package does, so that reports do not depend on where it is installed.
      return text === undefined
        ? undefined
        : cached(read, name, () => readProtocol(text, `rtdcheck/${FOLDER}/${name}.rtd`, named));
    };
    PROTOCOL_NAMES.forEach(named);
    return read;
  });
}

function bundledProtocol(name: string): Protocol | undefined {
  bundled ??= readBundled();
  return bundled.get(name);
}

export function bundledProtocols(): Protocol[] {
  return PROTOCOL_NAMES.flatMap((name) => bundledProtocol(name) ?? []);
}

/** The protocol that a file's text declares, if any. Equal texts give the same object, and so share their rules. */
export function protocolIn(text: string, file: string): Protocol | undefined {
  return cached(headers, `${file}\n${text}`, () => readProtocol(text, file, bundledProtocol));
}

export function resolveProtocol(choice: ProtocolChoice): Protocol {
  if (typeof choice !== "string") return choice;
  const isPath = /\.rtd$/i.test(choice);
  const protocol = isPath ? protocolIn(readText(choice, LIMITS.fileBytes), choice) : bundledProtocol(choice);
  if (protocol) return protocol;
  throw new InputError(
    isPath
      ? `${choice}: it has no \`protocol NAME { ... }\` header; add one, or give the file as a diagram`
      : `there is no protocol ${choice}; choose from ${PROTOCOL_NAMES.join(", ")}, or give the path of a .rtd file`,
  );
}

/** The names that a protocol's buses bind: its roles, and its clock, clock enable and reset. */
export function namesOf({ roles, clock, reset }: Protocol): string[] {
  return [...(clock ? [clock, CLOCK_ENABLE] : []), ...(reset ? [reset.role] : []), ...roles];
}

/** Where the rules and the header disagree. Such a rule would be left out on every bus, or never be assumed. */
function mismatches(protocol: Protocol, { diagrams, transactions }: DiagramFile): Problem[] {
  const [names, parties] = [namesOf(protocol), Object.keys(protocol.parties)];
  return [...diagrams, ...transactions.flatMap(sampledIn)].flatMap(({ signals, defaults, party, place }) => [
    ...[...signals]
      .filter(([name]) => !names.includes(name) && !defaults.has(name))
      .map(([name, use]) => ({
        place: use,
        message: `\`${name}\` is no role of protocol ${protocol.name}`,
        cure: `add it to a \`party\` line, or correct it; nearest: ${nearestNames(name, names).join(", ")}`,
      })),
    ...(party === undefined || parties.includes(party)
      ? []
      : [
          {
            place,
            message: `protocol ${protocol.name} has no party \`${party}\``,
            cure: `use ${parties.join(" or ")}`,
          },
        ]),
  ]);
}

/** A protocol's diagrams under these params. All its buses share them. */
export function loadProtocol(choice: ProtocolChoice, params: Params = {}): DiagramFile {
  const protocol = resolveProtocol(choice);
  const byParams = cached(rules, protocol, () => new Map<string, DiagramFile>());
  const parse = (): DiagramFile => {
    const file = parseDiagrams(protocol.text, { file: protocol.file, params });
    const problems = mismatches(protocol, file);
    if (problems.length > 0) throw new DiagramError(problems);
    return file;
  };
  const own = Object.entries(params).filter(([name]) => protocol.params.includes(name));
  const isAsBuilt = own.length === 0 && bundledProtocol(protocol.name) === protocol;
  return cached(
    byParams,
    JSON.stringify(own),
    isAsBuilt ? () => prebuilt(`${protocol.name}.rules`, protocol.text, parse) : parse,
  );
}

/** Throws a `DiagramError` if the text has a header that is wrong, or that its rules do not agree with. */
export function vetProtocolText(text: string, file: string, params?: Params): void {
  const protocol = protocolIn(text, file);
  if (protocol) loadProtocol(protocol, params);
}

/** The protocols that a search knows, and those of them that were asked for. */
export class ProtocolSet {
  /** One's own come first, and replace bundled ones of the same name. */
  readonly all: readonly Protocol[];
  readonly requested: readonly Protocol[];

  constructor({ protocols = [], known = [] }: Pick<BusOptions, "protocols" | "known">) {
    const own = known.map(resolveProtocol);
    this.requested = protocols.map((choice) => own.find(({ name }) => name === choice) ?? resolveProtocol(choice));
    const byName = new Map<string, Protocol>();
    for (const protocol of [...this.requested, ...own]) {
      const other = cached(byName, protocol.name, () => protocol);
      if (other.text !== protocol.text && this.requested.includes(protocol))
        throw new InputError(`${protocol.file}: ${other.file} is protocol ${protocol.name} too; rename one of them`);
    }
    for (const protocol of bundledProtocols()) cached(byName, protocol.name, () => protocol);
    this.all = [...byName.values()];
  }

  named(name: string | undefined): Protocol | undefined {
    return this.all.find((protocol) => protocol.name === name);
  }

  isOwn(protocol: Protocol): boolean {
    return bundledProtocol(protocol.name) !== protocol;
  }

  /** The protocols that build on no other, in an order that does not depend on what was asked for. */
  get bases(): Protocol[] {
    return this.all.filter(({ name, base }) => !base || base.name === name).sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  /** A protocol with the roles and names of all that build on it, so that one reading finds a bus of any of them. */
  withVariants(base: Protocol): Protocol {
    const all = [base, ...this.builtOn(base).map((variant) => this.withVariants(variant))];
    if (all.length === 1) return base;
    const union = <T>(listOf: (protocol: Protocol) => readonly T[]): T[] => [...new Set(all.flatMap(listOf))];
    const parties = union(({ parties }) => Object.keys(parties)).map(
      (party) => [party, union(({ parties }) => (Object.hasOwn(parties, party) ? parties[party] : []))] as const,
    );
    const lists = { bits: union(({ bits }) => bits), aliases: union(({ aliases }) => aliases) };
    return { ...base, ...lists, parties: Object.fromEntries(parties), roles: parties.flatMap(([, roles]) => roles) };
  }

  /** The protocol that applies to a bus with these roles: the last of those that build on each other. */
  variantFor(base: Protocol, roles: ReadonlyMap<string, unknown>): Protocol {
    const variant = this.builtOn(base).find((each) => each.base?.when.some((role) => roles.has(role)));
    return variant ? this.variantFor(variant, roles) : base;
  }

  private builtOn(base: Protocol): Protocol[] {
    return this.all.filter((protocol) => protocol !== base && protocol.base?.name === base.name);
  }

  /** Whether a bus of `protocol` is what asking for `wanted` means. */
  satisfies(protocol: Protocol, wanted: Protocol): boolean {
    const base = protocol.base?.isVariant ? this.named(protocol.base.name) : undefined;
    return protocol.name === wanted.name || (base !== undefined && base !== protocol && this.satisfies(base, wanted));
  }

  isRequested(protocol: Protocol): boolean {
    return this.requested.some((wanted) => this.satisfies(protocol, wanted));
  }

  isWanted(protocol: Protocol): boolean {
    return this.requested.length === 0 || this.isRequested(protocol);
  }
}

/** A key of `params` or `map` that nothing takes. */
export interface UnusedKey {
  readonly kind: "param" | "map";
  readonly name: string;
  readonly nearest: readonly string[];
  readonly message: string;
}

/**
 * The keys that neither the protocols nor the diagrams take, since a misspelt one would leave a check undone.
 * Loaded diagrams take no params any more; `files` are those that were loaded with these.
 */
export function unusedKeys(
  options: BusOptions & { readonly diagrams?: DiagramFile["diagrams"] },
  files: readonly DiagramFile[] = [],
): UnusedKey[] {
  const [params, map] = [Object.keys(options.params ?? {}), Object.keys(options.map ?? {})];
  if (params.length + map.length === 0) return [];
  const diagrams = [...(options.diagrams ?? []), ...files.flatMap((file) => file.diagrams)];
  const set = new ProtocolSet(options);
  const seeksBuses = set.requested.length > 0 || (files.length === 0 && !options.diagrams);
  const protocols = seeksBuses ? set.all.filter((protocol) => set.isWanted(protocol)) : [];
  const unused = (kind: UnusedKey["kind"], given: string[], known: string[]): UnusedKey[] =>
    given
      .filter((name) => !known.includes(name))
      .map((name) => {
        const nearest = nearestNames(name, known);
        const hint = nearest.length > 0 ? `nearest: ${nearest.join(", ")}` : "they have none";
        const message = `--${kind} ${name}: the diagrams have no such ${kind === "map" ? "signal" : kind}; ${hint}`;
        return { kind, name, nearest, message };
      });
  const declared = [...files.flatMap((file) => file.params), ...protocols.flatMap((protocol) => protocol.params)];
  const signals = [...protocols.flatMap(namesOf), ...diagrams.flatMap((diagram) => [...diagram.signals.keys()])];
  return [
    ...unused("param", params, declared),
    // A diagram that is off may be the one that has the name.
    ...unused("map", files.some((file) => file.off.length > 0) ? [] : map, signals),
  ];
}
