// Turns a candidate into a bus: asks the traffic what its names leave open, and then binds its protocol's rules.
import { scopePath } from "../base/index.js";
import { CLOCK_ENABLE, type Constant, type Diagram, type Params, type Protocol } from "../diagram/index.js";
import {
  type Bindable,
  type Binding,
  describeSource,
  joinWires,
  mapFlag,
  type Source,
  type Wire,
  wiresOf,
} from "./binding.js";
import { type Bus, type Unchecked, unchecked } from "./bus.js";
import { isActiveLowName } from "./control-names.js";
import { ClockChoice, type Context, countTransfers, EnableChoice, inverse, ResetChoice, tracesOf } from "./controls.js";
import {
  type Releases,
  watchField,
  watchHalves,
  watchOptional,
  watchPairing,
  watchReleases,
  watchSharing,
} from "./evidence.js";
import type { Candidate } from "./find.js";
import { wordsOf } from "./names.js";
import { doubtAbout, type FieldTraffic } from "./payload.js";
import { loadProtocol, type ProtocolSet } from "./protocols.js";
import type { Trace, Traffic } from "./traffic.js";

const LOW: Constant = { kind: "constant", width: 1, value: 0n, unknown: 0n };
/** Evidence that needs a clock is gathered for this many of the likeliest. */
const MOST_CLOCKS = 4;

export interface Settled<S> {
  readonly bus?: Bus<S>;
  readonly unchecked: readonly Unchecked[];
}

/** The sources of a diagram's names, if the bus has all that have no default. */
function sourcesFor<S>(diagram: Diagram, sources: ReadonlyMap<string, Source<S>>): Map<string, Source<S>> | undefined {
  const own = new Map<string, Source<S>>();
  for (const name of diagram.signals.keys()) {
    const constant = diagram.defaults.get(name);
    const source = sources.get(name) ?? (constant && { constant });
    if (!source) return undefined;
    own.set(name, source);
  }
  return own;
}

/** Why a request and an acknowledge are no handshake in which the second outlasts the first, if they are not. */
function unlikeFourPhases({
  all,
  outlasted,
  unanswered,
  request,
  answer,
}: Releases): { reason: string; isHeld: boolean } | undefined {
  if (!request.wasHigh && answer.wasHigh) return { reason: "it acknowledges but never requests", isHeld: false };
  if (all > 1 && unanswered === all)
    return { reason: "its requests are strobes, which never wait for an answer", isHeld: false };
  if (all > 0 && outlasted === 0)
    return { reason: "its acknowledge never outlasts its request", isHeld: unanswered <= all / 2 };
  return undefined;
}

/** One candidate, with its open questions. */
export class PendingBus<S extends Bindable<S>> {
  private readonly clock?: ClockChoice<S>;
  private readonly enable?: EnableChoice<S>;
  private readonly reset?: ResetChoice<S>;
  /** What is learnt on the edges of a clock, for each clock that the bus may turn out to have. */
  private readonly byClock = new Map<
    S,
    { fields: Map<Wire<S>, FieldTraffic | undefined>; pairing?: { misfits: number } }
  >();
  private readonly lowRoles: { role: string; wire: Wire<S>; transfers: number[] }[] = [];
  private readonly releases?: Releases;
  private readonly undriven: () => string[] = () => [];
  private readonly floating: () => string[] = () => [];
  private readonly sharing: { shared: Protocol["shared"][number]; isShared: () => boolean }[] = [];

  constructor(
    readonly candidate: Candidate<S>,
    private readonly context: Context<S>,
    private readonly set: ProtocolSet,
    private readonly params: Params,
  ) {
    const { protocol } = candidate;
    const { traffic, mapped } = context;
    if (this.lacksParam) return;
    if (protocol.reset) this.reset = new ResetChoice(candidate, context);
    if (protocol.clock) {
      this.clock = new ClockChoice(candidate, context);
      const clocks = [...wiresOf(mapped.get(protocol.clock)), ...this.clock.candidates.slice(0, MOST_CLOCKS)];
      this.enable = new EnableChoice(candidate, clocks, context);
      if (traffic) for (const clock of clocks) this.listenOn(clock, traffic.trace(clock), traffic);
    }
    if (!traffic) return;
    this.undriven = watchOptional(candidate, traffic);
    this.floating = watchHalves(candidate, traffic);
    if (protocol.outlasts && !candidate.requested) this.releases = watchReleases(candidate, traffic);
    for (const role of protocol.low) {
      const [wire] = wiresOf(candidate.roles.get(role));
      if (wire && !wire.inverted && !isActiveLowName(wire.signal.name))
        this.lowRoles.push({ role, wire, transfers: countTransfers(candidate, traffic.trace(wire), 0, traffic) });
    }
  }

  /** Asks whether a role that buses may share is shared with any of these. */
  compareWith(others: readonly Candidate<S>[]): void {
    const { candidate, context, params } = this;
    for (const shared of candidate.protocol.shared.filter(({ param }) => !Object.hasOwn(params, param))) {
      const kin = others.filter(
        (other) => other !== candidate && other.protocol.shared.some(({ role }) => role === shared.role),
      );
      const identity = (bus: Candidate<S>): string =>
        wiresOf(bus.roles.get(shared.role))
          .map(({ signal, select }) => `${context.space.identity(signal)} ${select?.offset}`)
          .join();
      const isOneWire = (): boolean => kin.some((other) => identity(other) === identity(candidate));
      const isShared = context.traffic ? watchSharing(candidate, shared.role, kin, context.traffic) : isOneWire;
      this.sharing.push({ shared, isShared });
    }
  }

  private listenOn({ signal }: Wire<S>, clock: Trace, traffic: Traffic<S>): void {
    const { candidate } = this;
    const doubtful = [
      ...candidate.fields.filter(({ standing }) => standing !== "sure"),
      ...candidate.undecided.map(({ wire }) => wire),
    ];
    this.byClock.set(signal, {
      fields: new Map(doubtful.map((wire) => [wire, watchField(candidate, wire, clock, traffic)])),
      pairing: candidate.pairing && watchPairing(candidate, clock, traffic),
    });
  }

  private get lacksParam(): string | undefined {
    return this.candidate.protocol.requires.find((param) => !Object.hasOwn(this.params, param));
  }

  /** Every signal that the bus may turn out to have. */
  get signals(): S[] {
    if (this.lacksParam) return [];
    const { roles, fields, undecided } = this.candidate;
    const controls = [this.clock, this.enable, this.reset].flatMap(
      (choice): readonly Wire<S>[] => choice?.candidates ?? [],
    );
    const wires = [...roles.values(), ...this.context.mapped.values()].flatMap(wiresOf);
    return [...wires, ...fields, ...undecided.map(({ wire }) => wire), ...controls].map(({ signal }) => signal);
  }

  get hasBeenActive(): boolean {
    const { candidate, context } = this;
    return Boolean(
      context.traffic && tracesOf(candidate, candidate.protocol.active, context.traffic).some(({ wasHigh }) => wasHigh),
    );
  }

  /** How badly the traffic fits this way of pairing the signals. */
  get misfits(): number {
    const clock = this.clock?.choose();
    return (typeof clock === "object" && clock.signal && this.byClock.get(clock.signal)?.pairing?.misfits) || 0;
  }

  settle(): Settled<S> {
    const { candidate, lacksParam } = this;
    const { protocol } = candidate;
    const refuse = (reason: string, cure: string): Settled<S> => ({
      unchecked: [unchecked("bus", candidate, reason, cure)],
    });
    if (lacksParam) {
      // Any bit named `tx` would do for a serial line, so one is worth a word only if its name or the user says so.
      const name = wordsOf(candidate.name).join("");
      const isFaint =
        protocol.hints.length > 0 && !candidate.requested && !protocol.hints.some((hint) => name.includes(hint));
      return isFaint
        ? { unchecked: [] }
        : refuse(
            `its rules need the param ${lacksParam}`,
            `give --param ${lacksParam}=${protocol.clock ? "VALUE" : "TIME"}`,
          );
    }
    const clock = this.clock?.choose();
    if (typeof clock === "string") return refuse(clock, `give --map ${protocol.clock}=PATH`);

    const [notes, left]: [string[], Unchecked[]] = [[], []];
    const roles = this.roles(clock?.signal, notes, left);
    const unlike = this.releases && unlikeFourPhases(this.releases);
    const hasPayload = roles.has(protocol.payload ?? "");
    const other = unlike?.isHeld && hasPayload ? this.set.named(protocol.outlasts?.otherwise) : undefined;
    if (unlike && !other) return refuse(unlike.reason, `--protocol ${protocol.name} checks it all the same`);
    if (unlike && other) notes.push(`it is taken for ${other.name}, as ${unlike.reason}`);

    const header = other ?? protocol;
    const enable = this.enable?.choose(clock?.signal);
    const { source: reset, notes: resetNotes = [] } = this.reset?.choose(clock?.signal) ?? {};
    const sources = new Map<string, Source<S>>();
    if (clock && header.clock) sources.set(header.clock, clock);
    if (enable) sources.set(CLOCK_ENABLE, enable);
    if (reset && header.reset) sources.set(header.reset.role, header.reset.activeLow ? inverse(reset) : reset);
    for (const [role, source] of roles) sources.set(other ? renamed(role, protocol, other) : role, source);
    notes.unshift(...resetNotes);
    if (enable && !this.context.mapped.has(CLOCK_ENABLE))
      notes.push(`it steps only while ${describeSource(enable)} is high; --map ${CLOCK_ENABLE}=1 takes every edge`);
    const bus = this.bind(header, sources, { clock, enable, reset }, notes);
    if (bus.bindings.length > 0 || bus.file.diagrams.length === 0) return { bus, unchecked: left };
    const [wanted] = bus.file.diagrams.map(({ signals, defaults }) =>
      [...signals.keys()].filter((name) => !sources.has(name) && !defaults.has(name)),
    )[0];
    return refuse(`its rules need ${wanted}`, `name it with --map ${wanted}=PATH`);
  }

  /** The roles, as the traffic has them. */
  private roles(clock: S | undefined, notes: string[], left: Unchecked[]): Map<string, Source<S>> {
    const { candidate, context } = this;
    const { protocol } = candidate;
    const roles = new Map(candidate.roles);
    const trafficOf = (wire: Wire<S>): FieldTraffic | undefined => (clock && this.byClock.get(clock))?.fields.get(wire);
    const leave = (kind: Unchecked["kind"], wire: Wire<S>, part: string, reason: string, cure: string): void => {
      const subject = { ...candidate, name: describeSource(wire) };
      left.push(unchecked(kind, subject, reason, cure, undefined, `${part} of ${candidate.name}`));
    };

    const doubts = candidate.fields.map((field) => doubtAbout(field, trafficOf(field)));
    const wires = candidate.fields.map(({ signal, select }) => (select ? { signal, select } : { signal }));
    const held = wires.filter((_, index) => doubts[index] === undefined);
    // Flags that merely share a prefix do not make a channel of two more.
    const isChannel = candidate.fields.some(
      ({ standing, signal }, index) => !doubts[index] && (standing !== "doubtful" || signal.width > 1),
    );
    if (protocol.payload && isChannel) roles.set(protocol.payload, joinWires(held));
    for (const [index, doubt] of doubts.entries()) {
      const cure = mapFlag(protocol.payload ?? "", joinWires([...held, wires[index]]));
      if (doubt) leave("payload", wires[index], "payload", doubt, `hold it with ${cure}`);
    }

    // Of signals that could be the request's or the answer's, the request's comes with it and then holds.
    const lean = ({ wire }: { wire: Wire<S> }): number => {
      const { withRequest = 0, inWait = 0, withAnswer = 0 } = trafficOf(wire) ?? {};
      return withRequest - inWait - withAnswer;
    };
    const ranked = candidate.undecided.toSorted((a, b) => lean(b) - lean(a));
    const isClear = ranked.length === 2 ? lean(ranked[0]) > lean(ranked[1]) && lean(ranked[0]) >= 0 : false;
    for (const [index, each] of ranked.entries()) {
      const [asked, answered] = each.roles;
      const { broken = 1, waits = 0 } = trafficOf(each.wire) ?? {};
      const isRequest = isClear ? index === 0 : ranked.length === 1 && lean(each) > 0 && 4 * broken <= waits;
      const role = isRequest ? asked : isClear ? answered : undefined;
      if (role && !roles.has(role)) roles.set(role, each.wire);
      else if (!roles.has(asked))
        leave(
          "signal",
          each.wire,
          `the ${asked} or ${answered}`,
          "nothing shows which",
          `decide with ${mapFlag(asked, each.wire)}`,
        );
    }

    for (const { role, wire, transfers } of this.lowRoles) {
      if (transfers[1] <= 19 * transfers[0]) continue;
      roles.set(role, inverse(wire));
      notes.push(`the dump shows ${wire.signal.name} to be active high`);
    }
    const undriven = this.undriven().filter((role) => !context.mapped.has(role));
    for (const role of undriven) roles.delete(role);
    if (undriven.length > 0) notes.push(`taken as not wired, since nothing drives them: ${undriven.join(", ")}`);
    const floating = this.floating();
    for (const role of floating) roles.set(role, { constant: LOW });
    if (floating.length > 0)
      notes.push(`taken as low, since their half of the bus is never used: ${floating.join(", ")}`);
    for (const { role, standIn } of protocol.standIns) {
      const source = roles.has(role) ? undefined : roles.get(standIn);
      if (source) roles.set(role, source);
      if (source) notes.push(`it has no ${role}, so ${standIn} stands in`);
    }
    return roles;
  }

  private bind(
    header: Protocol,
    sources: ReadonlyMap<string, Source<S>>,
    controls: Pick<Bus<S>, "clock" | "enable" | "reset">,
    notes: string[],
  ): Bus<S> {
    const { name, aliases, scope, requested } = this.candidate;
    let { params } = this;
    for (const { shared } of this.sharing.filter(({ isShared }) => isShared())) {
      params = { ...params, [shared.param]: shared.value };
      notes.push(`its ${shared.role} serves other buses too, so ${shared.param} is taken to be ${shared.value}`);
    }
    const file = loadProtocol(header, params);
    const common = {
      scope: scopePath(scope),
      protocol: header.name,
      bus: name,
      ...(controls.enable && { enable: controls.enable as Wire<never> }),
    };
    const [bindings, lacking]: [Binding<S>[], string[]] = [[], []];
    for (const diagram of file.diagrams) {
      const own = sourcesFor(diagram, sources);
      if (own) bindings.push({ diagram, sources: own, ...common });
      else lacking.push(diagram.name);
    }
    const unset = [...new Set(file.off.flatMap((diagram) => diagram.params))];
    if (lacking.length > 0) notes.push(`left out for want of their signals: ${lacking.join(", ")}`);
    if (unset.length > 0) notes.push(`more rules apply with --param ${unset.join(", ")}`);
    const guessed = header.guess && !requested;
    return {
      candidate: { scope, protocol: { name: header.name, flags: header.bits } },
      protocol: header.name,
      header,
      file,
      name,
      aliases,
      scope,
      sources,
      ...controls,
      parties: header.parties,
      guessed,
      bindings,
      notes,
    };
  }
}

/** What another protocol calls the role that has the same part in its handshake. */
function renamed(role: string, from: Protocol, to: Protocol): string {
  const partsOf = ({ handshakes: [first], payload }: Protocol): (string | undefined)[] => [
    first?.request,
    first?.answer,
    payload,
  ];
  return partsOf(to)[partsOf(from).indexOf(role)] ?? role;
}
