// Chooses a bus's clock, clock enable and reset. Names propose them; a dump's traffic, or what a design's registers
// do, decides among the proposals and tells the reset's polarity.
import { signalPath, sum } from "../base/index.js";
import { CLOCK_ENABLE } from "../diagram/index.js";
import { type Bindable, type Namespace, type Source, type Wire, wiresOf } from "./binding.js";
import type { Candidate } from "./candidate.js";
import {
  type Control,
  type ControlFinder,
  type ControlKind,
  type ControlQuery,
  isActiveLowName,
  qualifiersOf,
} from "./control-names.js";
import { type Trace, type Traffic, UNKNOWN } from "./traffic.js";

/** What a design's structure shows, where a dump would show traffic. */
export interface DesignHints<S> {
  /** The level at which a signal clears registers, if only one does. */
  resetLevel?(signal: S): 0 | 1 | undefined;
  /** The clocks of the registers that read or drive a signal. */
  clocksOf?(signal: S): readonly S[];
}

/** What the choices for all the buses of one search are made with. */
export interface Context<S extends Bindable<S>> {
  readonly space: Namespace<S>;
  readonly controls: ControlFinder<S>;
  readonly mapped: ReadonlyMap<string, Source<S>>;
  readonly accepts: (signal: S) => boolean;
  /** Present for a dump. */
  readonly traffic?: Traffic<S>;
  readonly hints?: DesignHints<S>;
}

/** With this many transfers, more of them would tell nothing new about a level. */
export const ENOUGH_TRANSFERS = 16;
/** A slower clock than the best named is believed once this many changes have all fitted it. */
const ENOUGH_CHANGES = 16;
/** Two clocks that agree for this many changes of a bus are one. */
const CHANGES_OF_ONE_CLOCK = 4096;
const MOST_PHASES = 256;
const MOST_CANDIDATES = 16;

export function tracesOf<S extends Bindable<S>>(
  bus: Candidate<S>,
  roles: readonly string[],
  traffic: Traffic<S>,
): Trace[] {
  const traces: Trace[] = [];
  for (let index = 0; index < roles.length; index++) {
    const wires = wiresOf(bus.roles.get(roles[index]));
    for (let at = 0; at < wires.length; at++) {
      const trace = traffic.trace(wires[at]);
      if (!traces.includes(trace)) traces.push(trace);
    }
  }
  return traces;
}

const flagsOf = ({ protocol }: Candidate<unknown>): string[] => [...protocol.active, ...protocol.bits];

function queryFor<S extends Bindable<S>>(bus: Candidate<S>, kind: ControlKind, context: Context<S>): ControlQuery<S> {
  const { clock, reset, aliases } = bus.protocol;
  const role = { clock, enable: CLOCK_ENABLE, reset: reset?.role }[kind];
  // An enable is named after its clock, as PCLKEN is.
  const named = aliases.filter((alias) => alias.role === role || (kind === "enable" && alias.role === clock));
  const own = new Set([...bus.roles.values()].map(({ signal }) => signal));
  return {
    kind,
    words: bus.words,
    standard: [...(role ? [role] : []), ...named.map(({ name }) => name)],
    accepts: (signal) => !own.has(signal) && context.accepts(signal),
  };
}

/** The best of each wire that is there under several names. */
function distinct<S>(controls: readonly Control<S>[], space: Namespace<S>): Control<S>[] {
  const seen = new Set<string>();
  return controls
    .filter(({ signal }) => !seen.has(space.identity(signal)) && seen.add(space.identity(signal)))
    .slice(0, MOST_CANDIDATES);
}

/** How a bus's changes lie against one clock. */
interface Fit<S> extends Control<S> {
  readonly trace?: Trace;
  /** Each signal's distances from the edge before. A register has one, and more against any clock but its own. */
  readonly phases: Set<number>;
  /** How often a signal changed twice between two edges. */
  missed: number;
  onEdge: number;
}

export class ClockChoice<S extends Bindable<S>> {
  /** Those of the nearest scope that has any, and those of the next, in case the first never tick. */
  readonly candidates: readonly Fit<S>[];
  private readonly nearest: readonly Fit<S>[];
  private changes = 0;

  constructor(
    private readonly bus: Candidate<S>,
    private readonly context: Context<S>,
  ) {
    const { traffic, space, controls, mapped } = context;
    const given = mapped.get(bus.protocol.clock ?? "");
    const [near = [], far = []] = given ? [] : controls.around(bus.scope, queryFor(bus, "clock", context));
    const all = distinct([...near, ...far.map((clock) => ({ ...clock, affinity: clock.affinity - 0.5 }))], space);
    this.candidates = all.map((clock) => ({
      ...clock,
      trace: traffic?.trace(clock),
      phases: new Set(),
      missed: 0,
      onEdge: 0,
    }));
    // A scope whose clocks are all named after something else may hold a bus that runs on the plain one above.
    const isOpen = near.every(({ affinity }) => affinity < 0);
    this.nearest = this.candidates
      .filter(({ signal }) => isOpen || near.some((clock) => clock.signal === signal))
      .sort((a, b) => b.affinity - a.affinity);
    if (traffic) this.listen(traffic);
  }

  private listen(traffic: Traffic<S>): void {
    const { bus, nearest, candidates } = this;
    const tracesIn = (fits: readonly Fit<S>[]): Trace[] => fits.flatMap(({ trace }) => trace ?? []);
    if (candidates.length > 1)
      traffic.ask(tracesIn(candidates), [], () => tracesIn(nearest).every(({ rises }) => rises === 0));
    if (nearest.length < 2) return;
    const [asked] = Object.values(bus.protocol.parties);
    const wide = tracesOf(bus, asked, traffic).slice(0, 4);
    const signals = [
      ...new Set([
        ...tracesOf(bus, flagsOf(bus), traffic),
        ...wide,
        ...bus.fields
          .slice(0, 4)
          .filter(({ standing }) => standing !== "doubtful")
          .map((field) => traffic.trace(field)),
      ]),
    ];
    const lastEdges = nearest.map(() => signals.map(() => -1));
    traffic.ask(signals, tracesIn(nearest), (time) => {
      for (let index = 0; index < signals.length; index++) {
        if (!signals[index].moved) continue;
        for (let at = 0; at < nearest.length; at++) {
          const fit = nearest[at];
          const { rises, lastRise } = fit.trace as Trace;
          if (fit.phases.size < MOST_PHASES)
            fit.phases.add(rises === 0 ? -1 - index : (time - lastRise) * signals.length + index);
          if (lastEdges[at][index] === rises) fit.missed++;
          if (time === lastRise) fit.onEdge++;
          lastEdges[at][index] = rises;
        }
        if (++this.changes % 64 === 0 && this.isDecided) return false;
      }
      return true;
    });
  }

  /** Every other clock has been shown not to fit, or is the same one. */
  private get isDecided(): boolean {
    const best = this.best(this.nearest);
    const isSame = ({ trace }: Fit<S>): boolean =>
      this.changes >= CHANGES_OF_ONE_CLOCK && (trace?.signature === best.trace?.signature || trace?.rises === 0);
    const isRefuted = ({ phases, missed }: Fit<S>): boolean => missed > best.missed && phases.size > best.phases.size;
    return this.nearest.every((fit) => fit === best || isRefuted(fit) || isSame(fit));
  }

  /** The best named clock stands unless the traffic speaks against it, or for a slower one. */
  private best(fits: readonly Fit<S>[]): Fit<S> {
    const period = ({ trace }: Fit<S>): number => -(trace?.rises ?? 0);
    const byTraffic = (a: Fit<S>, b: Fit<S>): number =>
      a.phases.size - b.phases.size || Math.sign(b.onEdge) - Math.sign(a.onEdge) || period(b) - period(a);
    const [named] = fits.filter(({ affinity }) => affinity === fits[0].affinity).sort(byTraffic);
    const [fittest] = fits.toSorted(byTraffic);
    const isFitter = fittest.phases.size < named.phases.size;
    const isRefuted =
      isFitter && ((named.missed > 0 && fittest.missed === 0) || 2 * fittest.phases.size <= named.phases.size);
    // A faster clock than the true one would see each cycle twice.
    const isSlower = period(fittest) > 0.75 * period(named) && fittest.missed <= named.missed && named.affinity < 4;
    return isRefuted || (isSlower && this.changes >= ENOUGH_CHANGES) ? fittest : named;
  }

  /** The clock, or why it cannot be told. */
  choose(): Source<S> | string {
    const { bus, context } = this;
    const given = context.mapped.get(bus.protocol.clock ?? "");
    if (given) return given;
    const ticks = ({ trace }: Fit<S>): boolean => (trace?.rises ?? 0) > 0;
    const used = new Set(
      [...bus.roles.values()]
        .flatMap(({ signal }) => (signal && context.hints?.clocksOf?.(signal)) ?? [])
        .map((clock) => context.space.identity(clock)),
    );
    const isUsed = ({ signal, affinity }: Fit<S>): boolean => affinity >= 4 || used.has(context.space.identity(signal));
    const fits = [
      this.nearest.filter(ticks),
      this.candidates.filter(ticks).slice(0, 1),
      this.nearest.filter(isUsed),
      this.nearest,
    ].find((list) => list.length > 0);
    if (!fits) return "no signal near it is named like a clock";
    const best = this.best(fits);
    const isRival = (fit: Fit<S>): boolean =>
      fit !== best &&
      (fit.affinity === best.affinity || best.affinity < 0) &&
      (!fit.trace || fit.trace.signature !== best.trace?.signature);
    const rivals = fits.filter(isRival);
    // An idle bus breaks no rule on any clock; a busy one has to keep to the edges of its own.
    const fitsWell =
      context.traffic &&
      (this.changes === 0 || (best.missed <= this.changes / 8 && best.phases.size < MOST_PHASES / 4));
    const isPlain =
      !context.traffic && best.affinity > Math.max(...rivals.map(({ affinity }) => affinity)) && best.affinity > -5;
    if (rivals.length === 0 || fitsWell || isPlain) return { signal: best.signal };
    return `its clock could be ${[best, ...rivals].map(({ signal }) => signalPath(signal)).join(" or ")}`;
  }
}

/** A clock enable is believed if the clock has edges without it, and the bus moves on none of those. */
export class EnableChoice<S extends Bindable<S>> {
  readonly candidates: readonly Control<S>[];
  private readonly counts: { clock: S; signal: S; idle: number; moves: number; after: number; on: number }[] = [];

  constructor(
    bus: Candidate<S>,
    clocks: readonly Wire<S>[],
    private readonly context: Context<S>,
  ) {
    const { traffic, controls, mapped, space } = context;
    const [named = []] = mapped.has(CLOCK_ENABLE) ? [] : controls.around(bus.scope, queryFor(bus, "enable", context));
    // A bare `ce` is as often a chip enable, and with no traffic only the bus's own name will do.
    const isPlausible = ({ signal, affinity }: Control<S>): boolean =>
      traffic ? affinity >= 0 || /clk|clock/i.test(signal.name) : affinity > 0 && /clk|clock/i.test(signal.name);
    this.candidates = distinct(named.filter(isPlausible), space).slice(0, 4);
    if (!traffic || this.candidates.length === 0) return;
    const flags = tracesOf(bus, flagsOf(bus), traffic);
    for (const clock of clocks) {
      for (const { signal } of this.candidates) {
        const count = { clock: clock.signal, signal, idle: 0, moves: 0, after: 0, on: 0 };
        const enable = traffic.trace({ signal });
        let [last, wasEnabled] = [flags.map(() => UNKNOWN), true];
        traffic.askOnEdges(traffic.trace(clock), [enable, ...flags], () => {
          const isEnabled = enable.before === 1;
          if (
            flags.some(({ before }, index) => before !== last[index] && before !== UNKNOWN && last[index] !== UNKNOWN)
          ) {
            count.moves++;
            if (wasEnabled) count.after++;
            if (isEnabled) count.on++;
          }
          if (!isEnabled && flags.some(({ before }, index) => before > 0 && index === 0)) count.idle++;
          [last, wasEnabled] = [flags.map(({ before }) => before), isEnabled];
          return count.moves - Math.max(count.after, count.on) < ENOUGH_TRANSFERS + count.moves / 10;
        });
        this.counts.push(count);
      }
    }
  }

  choose(clock: S | undefined): Wire<S> | undefined {
    const given = this.context.mapped.get(CLOCK_ENABLE);
    if (given) return wiresOf(given)[0];
    const isBorneOut = ({ signal, affinity }: Control<S>): boolean => {
      const count = this.counts.find((each) => each.clock === clock && each.signal === signal);
      if (!count) return !this.context.traffic;
      // One that has the bus's own name is still believed if a fault moves the bus now and then.
      const least = affinity > 0 ? 0.9 * count.moves : Math.max(count.moves, affinity < 0 ? ENOUGH_CHANGES : 4);
      return count.idle > 0 && (count.after >= least || (affinity > 0 && count.on >= least));
    };
    const signal = this.candidates.find(isBorneOut)?.signal;
    return signal && { signal };
  }
}

/** How many transfers began at each level of a signal. Closes once enough have begun at the `expected` level. */
export function countTransfers<S extends Bindable<S>>(
  bus: Candidate<S>,
  trace: Trace,
  expected: number,
  traffic: Traffic<S>,
): number[] {
  const [active, counts] = [tracesOf(bus, bus.protocol.active, traffic), [0, 0]];
  traffic.ask([...active, trace], [], () => {
    // A transfer that is under way when the signal changes counts for the new level too.
    const begins = active.some((each) => each.rose || (each.level > 0 && (each.before === UNKNOWN || trace.moved)));
    if (begins && trace.level !== UNKNOWN && !(trace.moved && trace.level !== expected)) counts[trace.level]++;
    return counts[expected] < ENOUGH_TRANSFERS || counts[expected] < counts[1 - expected];
  });
  return counts;
}

export class ResetChoice<S extends Bindable<S>> {
  readonly candidates: readonly (Control<S> & {
    wire: Wire<S>;
    isNear: boolean;
    trace?: Trace;
    transfers?: number[];
  })[];
  private readonly given: Source<S> | undefined;

  constructor(
    private readonly bus: Candidate<S>,
    private readonly context: Context<S>,
  ) {
    const { traffic, controls, mapped, space } = context;
    this.given = mapped.get(bus.protocol.reset?.role ?? "");
    const { given } = this;
    const [near = [], far = []] = given ? [] : controls.around(bus.scope, queryFor(bus, "reset", context));
    const judged = given?.signal && !given.inverted && !given.more ? [{ signal: given.signal, affinity: 0 }] : [];
    this.candidates = distinct([...judged, ...near, ...far], space).map((control) => {
      const wire = wiresOf(given)[0] ?? { signal: control.signal };
      const trace = traffic?.trace(wire);
      const running = Number(isActiveLowName(control.signal.name));
      const transfers = traffic && trace && countTransfers(bus, trace, running, traffic);
      return { ...control, wire, isNear: !far.includes(control), trace, transfers };
    });
  }

  /** The name stands unless the bus runs, nearly always, at the level at which the name says that it cannot. */
  private isActiveLow({ signal, trace, transfers }: this["candidates"][number]): boolean {
    const byName = isActiveLowName(signal.name);
    const level = this.context.hints?.resetLevel?.(signal);
    if (!trace || !transfers) return level === undefined ? byName : level === 0;
    const running = Number(byName);
    const [outside, inside] = [transfers[running], transfers[1 - running]];
    const startsInReset = trace.first === 1 - running;
    if (inside + outside === 0) return byName !== (trace.first === running && trace.level === 1 - running);
    return byName !== inside > (startsInReset ? 50 : 2) * outside;
  }

  /** The reset, true while it is active, and what the user should know of the choice. */
  choose(clock: S | undefined): { source?: Source<S>; notes: string[] } {
    const { role = "", activeLow = false } = this.bus.protocol.reset ?? {};
    const { given } = this;
    // The role of `reset !rst_n` is the inverse of the reset.
    if (given && this.candidates.length === 0) return { source: activeLow ? inverse(given) : given, notes: [] };
    const clockWords = clock ? qualifiersOf(clock.name) : [];
    const inReset = (each: this["candidates"][number]): number =>
      each.transfers?.[Number(!this.isActiveLow(each))] ?? 0;
    const merit = (each: this["candidates"][number]): number => {
      const words = qualifiersOf(each.signal.name);
      const followsClock = words.length > 0 && words.every((word) => clockWords.includes(word));
      const affinity = followsClock ? Math.max(each.affinity, 2) : each.affinity;
      // One that is named after something else, and is often active amid the traffic, resets that something.
      const isOthers = affinity < 0 && ((each.trace?.rises ?? 0) > 3 || inReset(each) > sum(each.transfers ?? []) / 4);
      const isUndriven = each.trace !== undefined && each.trace.first === UNKNOWN;
      return affinity + (each.isNear ? 20 : 0) - (isOthers || isUndriven ? 100 : 0);
    };
    const [best, ...others] = this.candidates.toSorted((a, b) => merit(b) - merit(a) || inReset(a) - inReset(b));
    if (!best) return { notes: [`no reset was found; if it has one, give --map ${role}=PATH`] };

    const inverted = this.isActiveLow(best);
    const notes: string[] = [];
    if (inverted !== isActiveLowName(best.signal.name)) {
      const witness = best.trace ? "dump" : "design";
      const name = best.trace ? best.signal.name : signalPath(best.signal);
      notes.push(`the ${witness} shows ${name} to be active ${inverted ? "low" : "high"}, whatever its name suggests`);
    }
    const differs = ({ trace }: typeof best): boolean =>
      !trace || trace.rises + trace.signature !== (best.trace?.rises ?? 0) + (best.trace?.signature ?? 0);
    const rivals = others.filter((other) => merit(other) === merit(best) && differs(other));
    if (rivals.length > 0) {
      const paths = rivals.map(({ signal }) => signalPath(signal)).join(" or ");
      notes.push(`its reset could also be ${paths}; decide with --map ${role}=PATH`);
    }
    return { source: { ...best.wire, inverted }, notes };
  }
}

export function inverse<S>(source: Source<S>): Source<S> {
  if (!("constant" in source)) return { ...source, inverted: !source.inverted };
  return { constant: { ...source.constant, value: source.constant.value === 0n ? 1n : 0n } };
}
