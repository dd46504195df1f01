// Turns a candidate into a bus: opens the questions that its names leave, and with the answers binds its rules.
import { cached, scopePath } from "../base/index.js";
import { CLOCK_ENABLE, type Constant, type Diagram, type Params, type Protocol } from "../diagram/index.js";
import {
  type Bindable,
  type Binding,
  describeSource,
  identityOf,
  type Source,
  sameSources,
  type Wire,
  wiresOf,
} from "./binding.js";
import { type Bus, type Unchecked, unchecked } from "./bus.js";
import type { Candidate } from "./candidate.js";
import { ClockChoice, type Context, EnableChoice, inverse, ResetChoice, tracesOf } from "./controls.js";
import { type Holding, type Releases, watchFlags, watchHolding, watchReleases, watchSharing } from "./evidence.js";
import { flatten } from "./names.js";
import { loadProtocol, type ProtocolSet } from "./protocols.js";
import { RoleChoice } from "./roles.js";

/** Evidence that needs a clock is gathered for this many of the likeliest. */
const MOST_CLOCKS = 4;
/** A guess that breaks this many waits, and over a quarter of all, never promised to hold. */
const HABITUAL_BREAKS = 16;

export interface Settled<S> {
  readonly bus?: Bus<S>;
  /** Why the bus may be none, so that beside a standard one its failures are only advice. */
  readonly doubt?: string;
  readonly unchecked: readonly Unchecked[];
}

/** The sources of a diagram's names, if the bus has all that have no default. */
function sourcesFor<S>(diagram: Diagram, sources: ReadonlyMap<string, Source<S>>): Map<string, Source<S>> | undefined {
  const own = new Map<string, Source<S>>();
  const names = namesWithDefaults(diagram);
  for (let index = 0; index < names.length; index++) {
    const { name, fallback } = names[index];
    const source = sources.get(name) ?? fallback;
    if (!source) return undefined;
    own.set(name, source);
  }
  return own;
}

const defaultsByDiagram = new WeakMap<Diagram, { name: string; fallback?: { constant: Constant } }[]>();

/** Worked out once, as a chip has a hundred buses with the same rules. */
function namesWithDefaults(diagram: Diagram): readonly { name: string; fallback?: { constant: Constant } }[] {
  return cached(defaultsByDiagram, diagram, () =>
    [...diagram.signals.keys()].map((name) => {
      const constant = diagram.defaults.get(name);
      return { name, fallback: constant && { constant } };
    }),
  );
}

/** Why an acknowledge is not of the kind that outlasts its request, and whether the request still waits for it. */
function unlikeFourPhases(releases: Releases): { reason: string; waits: boolean } | undefined {
  const { all, outlasted, unanswered, request, answer } = releases;
  if (!request.wasHigh && answer.wasHigh) return { reason: "it acknowledges but never requests", waits: false };
  if (all > 1 && unanswered === all) return { reason: "its requests never wait for an answer", waits: false };
  if (all === 0 || outlasted > 0) return undefined;
  return { reason: "its acknowledge never outlasts its request", waits: unanswered <= all / 2 };
}

/** What another protocol calls the role that has the same part in its handshake. */
function renamed(role: string, from: Protocol, to: Protocol): string {
  const partsOf = ({ handshakes: [first], payload }: Protocol): unknown[] => [first?.request, first?.answer, payload];
  return String(partsOf(to)[partsOf(from).indexOf(role)] ?? role);
}

/** One candidate, with its open questions. */
export class PendingBus<S extends Bindable<S>> {
  private readonly clock?: ClockChoice<S>;
  private readonly enable?: EnableChoice<S>;
  private readonly reset?: ResetChoice<S>;
  private readonly roles: RoleChoice<S>;
  /** For each clock that the bus may turn out to have. */
  private readonly holding = new Map<S | undefined, Holding>();
  private readonly releases?: Releases;
  private readonly isUndriven?: () => boolean;
  private readonly sharing: { shared: Protocol["shared"][number]; isShared: () => boolean }[] = [];
  /** A param that its rules cannot do without. */
  private readonly unsetParam: string | undefined;
  /** As it was last settled. The end of a dump nearly always confirms it, and then its rules need no new binding. */
  private settled: Bus<S> | undefined;

  constructor(
    readonly candidate: Candidate<S>,
    private readonly context: Context<S>,
    private readonly set: ProtocolSet,
    private readonly params: Params,
  ) {
    const { protocol, requested, pairing } = candidate;
    const { traffic, mapped } = context;
    this.unsetParam = protocol.requires.find((param) => !Object.hasOwn(params, param));
    if (protocol.reset) this.reset = new ResetChoice(candidate, context);
    if (protocol.clock) this.clock = new ClockChoice(candidate, context);
    const clocks = [
      ...wiresOf(mapped.get(protocol.clock ?? "")),
      ...(this.clock?.candidates.slice(0, MOST_CLOCKS) ?? []),
    ];
    if (protocol.clock) this.enable = new EnableChoice(candidate, clocks, context);
    this.roles = new RoleChoice(candidate, clocks, context);
    if (!traffic) return;
    if (!requested) this.isUndriven = watchFlags(candidate, traffic);
    if (protocol.outlasts && !requested) this.releases = watchReleases(candidate, traffic);
    for (const clock of pairing || (protocol.guess && !requested) ? clocks : [])
      this.holding.set(clock.signal, watchHolding(candidate, traffic.trace(clock), traffic));
  }

  /** Asks whether a role that buses may share is shared with any of these. */
  compareWith(others: readonly Candidate<S>[]): void {
    const { candidate, params } = this;
    const { space, traffic } = this.context;
    for (const shared of candidate.protocol.shared.filter(({ param }) => !Object.hasOwn(params, param))) {
      const kin = others.filter((other) => other !== candidate && other.roles.has(shared.role));
      const wireOf = ({ roles }: Candidate<S>): string => identityOf(space, roles.get(shared.role));
      const isOneWire = (): boolean => kin.some((other) => wireOf(other) === wireOf(candidate));
      this.sharing.push({ shared, isShared: traffic ? watchSharing(candidate, shared.role, kin, traffic) : isOneWire });
    }
  }

  get canBeChecked(): boolean {
    return this.unsetParam === undefined;
  }

  /** Every signal that the bus may turn out to have. */
  get signals(): S[] {
    const { roles, fields, undecided } = this.candidate;
    const controls = [this.clock, this.enable, this.reset].flatMap(
      (choice): readonly Wire<S>[] => choice?.candidates ?? [],
    );
    const wires = [...roles.values(), ...this.context.mapped.values()].flatMap((source) => wiresOf(source));
    return [...wires, ...fields, ...undecided.map(({ wire }) => wire), ...controls].map(({ signal }) => signal);
  }

  get hasBeenActive(): boolean {
    const { candidate } = this;
    const { traffic } = this.context;
    return (
      traffic !== undefined && tracesOf(candidate, candidate.protocol.active, traffic).some(({ wasHigh }) => wasHigh)
    );
  }

  /** How badly the traffic fits this way of pairing the signals. A repeated offer is legal, but less usual. */
  get misfits(): number {
    const clock = this.clock?.choose();
    const { broken = 0, repeated = 0 } = (typeof clock === "object" && this.holding.get(clock.signal)) || {};
    return broken + repeated / 2;
  }

  settle(aliases = this.candidate.aliases): Settled<S> {
    const { candidate, unsetParam } = this;
    const { protocol, requested } = candidate;
    const refuse = (reason: string, cure: string): Settled<S> => ({
      unchecked: [unchecked("bus", candidate, reason, cure)],
    });
    if (unsetParam) {
      // Any bit named `tx` would do for a serial line, so one is worth a word only if its name or the user says so.
      const { hints } = protocol;
      if (!requested && hints.length > 0 && !hints.some((hint) => flatten(candidate.name).includes(hint)))
        return { unchecked: [] };
      return refuse(
        `its rules need --param ${unsetParam}`,
        `give --param ${unsetParam}=${protocol.clock ? "VALUE" : "TIME"}`,
      );
    }
    const clock = this.clock?.choose();
    // A package's constant of a bus's type is no bus.
    if (typeof clock === "string" && /pkg|package/i.test(candidate.name) && !this.hasBeenActive)
      return { unchecked: [] };
    if (typeof clock === "string") return refuse(clock, `give --map ${protocol.clock}=PATH`);

    const { roles, notes, unchecked: left } = this.roles.choose(clock?.signal);
    const unlike = this.releases && unlikeFourPhases(this.releases);
    const hasPayload = roles.has(protocol.payload ?? "");
    const other = unlike?.waits && hasPayload ? this.set.named(protocol.outlasts?.otherwise) : undefined;
    if (unlike && !other) return refuse(unlike.reason, `--protocol ${protocol.name} checks it all the same`);
    if (unlike && other) notes.push(`it is taken for ${other.name}, as ${unlike.reason}`);
    const header = other ?? protocol;
    const own = other ? new Map([...roles].map(([role, source]) => [renamed(role, protocol, other), source])) : roles;
    const bus = this.bind({ header, aliases, clock }, own, notes);
    if (bus.bindings.length > 0 || bus.file.diagrams.length === 0)
      return { bus, doubt: this.doubt(bus, hasPayload), unchecked: left };
    const [{ signals, defaults }] = bus.file.diagrams;
    const wanted = [...signals.keys()].find((name) => !bus.sources.has(name) && !defaults.has(name));
    return refuse(`its rules need ${wanted}`, `name it with --map ${wanted}=PATH`);
  }

  private doubt({ guessed, protocol, clock, header }: Bus<S>, hasPayload: boolean): string | undefined {
    const cure = `--protocol ${protocol} holds it to the rules`;
    const { broken = 0, waits = 0 } = this.holding.get(clock?.signal) ?? {};
    if (this.candidate.isWiring && (guessed || !header.guess))
      return "it is named like the wiring inside its module, not like a port; --prefix holds it to the rules";
    if (this.isUndriven?.()) return `nothing ever drives it, from either side, so it may be unused; ${cure}`;
    if (guessed && !hasPayload)
      return `no standard names it and it has no payload, so it may be two mere flags; ${cure}`;
    const isHabit = broken >= HABITUAL_BREAKS && broken > waits / 4;
    return guessed && isHabit
      ? `no standard names it, and it withdraws too many offers to have promised not to; ${cure}`
      : undefined;
  }

  private bind(
    { header, aliases, clock }: Pick<Bus<S>, "header" | "aliases" | "clock">,
    roles: ReadonlyMap<string, Source<S>>,
    roleNotes: readonly string[],
  ): Bus<S> {
    const { name, scope, requested } = this.candidate;
    const enable = this.enable?.choose(clock?.signal);
    const { source: reset, notes: resetNotes = [] } = this.reset?.choose(clock?.signal) ?? {};
    const notes = [...resetNotes, ...roleNotes];
    const sources = new Map<string, Source<S>>();
    if (clock && header.clock) sources.set(header.clock, clock);
    if (enable) sources.set(CLOCK_ENABLE, enable);
    if (reset && header.reset) sources.set(header.reset.role, header.reset.activeLow ? inverse(reset) : reset);
    roles.forEach((source, role) => void sources.set(role, source));
    if (enable && !this.context.mapped.has(CLOCK_ENABLE))
      notes.push(`it steps only while ${describeSource(enable)} is high; --map ${CLOCK_ENABLE}=1 takes every edge`);

    let { params } = this;
    for (const { shared } of this.sharing.filter(({ isShared }) => isShared())) {
      params = { ...params, [shared.param]: shared.value };
      notes.push(`its ${shared.role} serves other buses too, so ${shared.param} is taken to be ${shared.value}`);
    }
    const file = loadProtocol(header, params);
    const { settled } = this;
    const isAsBefore =
      settled?.file === file && String(settled.aliases) === String(aliases) && sameSources(settled.sources, sources);
    const [path, protocol] = [scopePath(scope), header.name];
    const bindingOf = (diagram: Diagram): Binding<S> | undefined => {
      const own = sourcesFor(diagram, sources);
      const binding = own && { diagram, sources: own, scope: path, protocol, bus: name, aliases };
      return binding && enable ? { ...binding, enable } : binding;
    };
    const bindings = isAsBefore ? settled.bindings : file.diagrams.map(bindingOf).filter((each) => each !== undefined);
    const bound = new Set(bindings.map(({ diagram }) => diagram));
    const lacking = file.diagrams.filter((diagram) => !bound.has(diagram)).map((diagram) => diagram.name);
    const unset = [...new Set(file.off.flatMap((diagram) => diagram.params))];
    if (lacking.length > 0) notes.push(`left out for want of their signals: ${lacking.join(", ")}`);
    if (unset.length > 0) notes.push(`more rules apply with --param ${unset.join(", ")}`);
    const { parties, guess } = header;
    const guessed = guess && !requested;
    this.settled = {
      protocol,
      header,
      file,
      parties,
      guessed,
      name,
      aliases,
      scope,
      sources,
      clock,
      enable,
      reset,
      bindings,
      notes,
    };
    return this.settled;
  }
}
