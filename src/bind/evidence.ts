// What the traffic says of a bus's own signals: which are payload, which are not wired, which go together, and
// whether a pair of everyday names behaves like the handshake that it sounds like.
import type { Bindable, Wire } from "./binding.js";
import type { Candidate } from "./candidate.js";
import { ENOUGH_TRANSFERS, tracesOf } from "./controls.js";
import type { FieldTraffic } from "./payload.js";
import { type Trace, type Traffic, UNKNOWN } from "./traffic.js";

/** A field that has held through this many waits is part of the request, and one that has not is no part of it. */
const ENOUGH_WAITS = 1024;
/** A handshake that has broken this often is none, and one that has not in this many steps is one. */
const ENOUGH_BREAKS = 256;
const ENOUGH_STEPS = 8192;

/** The request and the answer of each handshake that the bus has. */
function handshakesOf<S extends Bindable<S>>(bus: Candidate<S>, traffic: Traffic<S>): Trace[][] {
  const standIn = (role: string): string =>
    bus.roles.has(role) ? role : (bus.protocol.standIns.find((each) => each.role === role)?.standIn ?? role);
  return bus.protocol.handshakes
    .map(({ request, answer }) => tracesOf(bus, [standIn(request), answer], traffic))
    .filter((pair) => pair.length === 2);
}

/** How a signal moves against the bus's first handshake. */
export function watchField<S extends Bindable<S>>(
  bus: Candidate<S>,
  wire: Wire<S>,
  clock: Trace,
  traffic: Traffic<S>,
): FieldTraffic | undefined {
  const [[request, answer] = []] = handshakesOf(bus, traffic);
  const field = traffic.trace(wire);
  if (!request || field.isDeaf) return undefined;
  const counts = { withRequest: 0, inWait: 0, withAnswer: 0, waits: 0, broken: 0 };
  let [last, wasWaiting, isBroken] = [UNKNOWN, false, false];
  traffic.askOnEdges(clock, [request, answer, field], () => {
    const [asks, changed] = [request.before > 0, field.before !== last];
    const isWaiting = asks && answer.before === 0;
    if (isWaiting && !wasWaiting) {
      counts.waits++;
      isBroken = false;
      if (changed) counts.withRequest++;
    } else if (wasWaiting && asks && changed) {
      counts[isWaiting ? "inWait" : "withAnswer"]++;
      if (!isBroken) counts.broken++;
      isBroken = true;
    }
    [last, wasWaiting] = [field.before, isWaiting];
    return counts.waits < ENOUGH_WAITS || (counts.broken > counts.waits / 16 && counts.broken < counts.waits / 2);
  });
  return counts;
}

/** How often a bus's requests waited, changed before they were taken, and stayed after they had been taken. */
export interface Holding {
  waits: number;
  broken: number;
  repeated: number;
}

export function watchHolding<S extends Bindable<S>>(bus: Candidate<S>, clock: Trace, traffic: Traffic<S>): Holding {
  const counts = { waits: 0, broken: 0, repeated: 0 };
  const { parties, bits } = bus.protocol;
  const named = bus.fields.filter(({ standing }) => standing !== "doubtful").map((field) => traffic.trace(field));
  const wide = tracesOf(
    bus,
    Object.values(parties)[0].filter((role) => !bits.includes(role)),
    traffic,
  );
  for (const [index, [request, answer]] of handshakesOf(bus, traffic).entries()) {
    // The first of the wide roles is the payload of the first handshake.
    const data = index > 0 ? [] : [...named.slice(0, 4), ...wide.filter((trace) => trace !== request).slice(0, 1)];
    let [last, wasWaiting, takings, steps] = [0, false, 0, 0];
    traffic.askOnEdges(clock, [request, answer, ...data], (edges) => {
      const offer = data.reduce((hash, { before }) => (Math.imul(hash, 31) + before) | 0, 0);
      const [asks, takes] = [request.before > 0, answer.before > 0];
      const isNew = !asks || offer !== last;
      if (wasWaiting && isNew) counts.broken++;
      if (asks && !takes && (isNew || !wasWaiting)) counts.waits++;
      if (isNew) takings = 0;
      const wasRepeated = takings > 1;
      if (asks && (takes || takings > 0)) takings += takes ? edges : 1;
      if (data.length > 0 && takings > 1 && !wasRepeated) counts.repeated++;
      [last, wasWaiting] = [offer, asks && !takes];
      return counts.broken < ENOUGH_BREAKS && (counts.broken > 0 || ++steps < ENOUGH_STEPS);
    });
  }
  return counts;
}

export interface Releases {
  /** How often the request fell; how often the answer was then still high; and how often it had not come at all. */
  all: number;
  outlasted: number;
  unanswered: number;
  readonly request: Trace;
  readonly answer: Trace;
}

/** How the requests of the bus's first handshake end. */
export function watchReleases<S extends Bindable<S>>(bus: Candidate<S>, traffic: Traffic<S>): Releases | undefined {
  const [[request, answer] = []] = handshakesOf(bus, traffic);
  if (!request) return undefined;
  const counts = { all: 0, outlasted: 0, unanswered: 0, request, answer };
  let wasAnswered = false;
  traffic.ask([request, answer], [], () => {
    if (request.fell) {
      counts.all++;
      if (answer.level > 0) counts.outlasted++;
      if (!wasAnswered) counts.unanswered++;
    }
    wasAnswered = request.level > 0 && (wasAnswered || answer.level > 0);
    return counts.outlasted === 0 || counts.unanswered === counts.all || counts.all < ENOUGH_TRANSFERS;
  });
  return counts;
}

/** Returns a way to list the optional roles that nothing has driven so far. */
export function watchOptional<S extends Bindable<S>>(bus: Candidate<S>, traffic: Traffic<S>): () => string[] {
  const watched = bus.protocol.optional.flatMap((role) =>
    tracesOf(bus, [role], traffic).map((trace) => ({ role, trace })),
  );
  for (const { trace } of watched) traffic.ask([trace], [], () => trace.first === UNKNOWN);
  return () => watched.filter(({ trace }) => trace.first === UNKNOWN && !trace.isDeaf).map(({ role }) => role);
}

/** Returns a way to tell whether no flag of either party has been driven so far, as in an unused element of an array. */
export function watchFlags<S extends Bindable<S>>(bus: Candidate<S>, traffic: Traffic<S>): () => boolean {
  const flags = tracesOf(bus, [...bus.protocol.active, ...bus.protocol.bits], traffic);
  const isUndriven = (): boolean =>
    flags.length > 1 && flags.every(({ first, isDeaf }) => first === UNKNOWN && !isDeaf);
  traffic.ask(flags, [], isUndriven);
  return isUndriven;
}

/** Returns a way to list the flags that float in a half of the bus that is never used, while another half is. */
export function watchHalves<S extends Bindable<S>>(bus: Candidate<S>, traffic: Traffic<S>): () => string[] {
  const { halves, handshakes, active, bits } = bus.protocol;
  const requests = [...active, ...handshakes.map(({ request }) => request)];
  const watched = halves.map((half) => {
    const asking = tracesOf(
      bus,
      requests.filter((role) => half.includes(role)),
      traffic,
    );
    const flags = half.flatMap((role) =>
      bits.includes(role) ? tracesOf(bus, [role], traffic).map((trace) => ({ role, trace })) : [],
    );
    const isUsed = (): boolean => asking.some(({ wasHigh, isDeaf }) => wasHigh || isDeaf);
    traffic.ask(
      asking,
      flags.map(({ trace }) => trace),
      () => !isUsed(),
    );
    return { flags, isUsed };
  });
  const floats = ({ trace }: { trace: Trace }): boolean => trace.level === UNKNOWN || trace.wasLost;
  return () => {
    const unused = watched.some(({ isUsed }) => isUsed()) ? watched.filter(({ isUsed }) => !isUsed()) : [];
    return [...new Set(unused.flatMap(({ flags }) => flags.filter(floats).map(({ role }) => role)))];
  };
}

/**
 * Returns a way to tell whether a bus's signal in a `shared` role also serves others: it is high while the rest of
 * this bus is idle, and then always another bus has a transfer under way.
 */
export function watchSharing<S extends Bindable<S>>(
  bus: Candidate<S>,
  role: string,
  others: readonly Candidate<S>[],
  traffic: Traffic<S>,
): () => boolean {
  const qualifiersOf = (each: Candidate<S>): Trace[] =>
    tracesOf(
      each,
      each.protocol.active.filter((other) => other !== role),
      traffic,
    );
  const [[strobe], own] = [tracesOf(bus, [role], traffic), qualifiersOf(bus)];
  const rivals = others.map((other) => [...tracesOf(other, [role], traffic), ...qualifiersOf(other)]);
  if (!strobe || own.length === 0 || rivals.length === 0) return () => false;
  let [explained, stray] = [0, 0];
  const isHigh = ({ level }: Trace): boolean => level > 0;
  traffic.ask([strobe, ...own], rivals.flat(), () => {
    if (!isHigh(strobe) || own.some(isHigh)) return true;
    // The manager whose strobe it is has begun or ended nothing by itself: its own strobe moved with this one.
    if (
      rivals.some(
        (rival) =>
          rival.length > 0 && rival.every(isHigh) && (rival[0].rose || !strobe.rose || rival.some(({ rose }) => rose)),
      )
    )
      explained++;
    else stray++;
    return explained + stray < ENOUGH_WAITS;
  });
  return () => explained > 4 * stray;
}
