// Finds the transaction that led to a rule's failure, and the few before it. What is under way is noted at the time of
// each failure, and the rule's own signals later tell which of those it was about.
import { append } from "../base/index.js";
import type { CheckResult, Failure, TransactionRecord } from "../check/index.js";
import { type Diagram, type Expression, operandsOfExpression, type Sampled } from "../diagram/index.js";
import { Decoder } from "./decoder.js";
import type { BoundTransfer, BusProbe, SampledBus } from "./probe.js";
import { briefRecord } from "./records.js";
import { timeOfRow } from "./rows.js";
import { Recent } from "./scoreboard.js";
import { TrafficSummary } from "./statistics.js";
import type { Transaction } from "./transaction.js";

/** Only this many failures of a result are explained. */
export const EXPLAINED_FAILURES = 3;
/** The most times of one bus that are noted, and the most transactions under way at each. */
const MOST_SNAPSHOTS = 1000;
const MOST_CANDIDATES = 256;
/** The transactions that the page draws one by one are shared out among the buses. */
const DRAWN_TRANSACTIONS = { all: 1600, least: 16, most: 120 };

interface Candidate {
  /** As it was after the step. */
  readonly record: TransactionRecord;
  readonly declaration: string;
  readonly id: number | undefined;
  /** What it was waiting for before the step; nothing if it began on it. */
  readonly awaited: readonly string[];
}

/** A bus at one step. */
interface Snapshot {
  readonly candidates: readonly Candidate[];
  /** The ID of the response that was offered, by the name of its declaration. */
  readonly responses: ReadonlyMap<string, number>;
  readonly before: readonly TransactionRecord[];
}

export interface FollowedBus {
  readonly snapshots: ReadonlyMap<number, Snapshot>;
  readonly totals?: ReturnType<TrafficSummary["totals"]>;
}

function awaitedBy({ accepted, awaitsData, awaitsResponse, format }: Transaction): string[] {
  if (!accepted) return ["request"];
  return format.isFrame ? ["beat"] : [...(awaitsData ? ["data"] : []), ...(awaitsResponse ? ["response"] : [])];
}

/** Follows one bus, and takes a snapshot at each time that is asked for. */
class BusFollower {
  private readonly snapshots = new Map<number, Snapshot>();
  /** Rising. */
  readonly times: number[] = [];
  private readonly decoder: Decoder;
  private readonly recent = new Recent();
  private endedNow: Transaction[] | undefined;

  constructor(
    sampled: SampledBus,
    private readonly summary: TrafficSummary | undefined,
  ) {
    this.decoder = new Decoder(sampled, {
      ended: (transaction) => {
        this.endedNow?.push(transaction);
        if (!transaction.accepted) return;
        this.recent.add(transaction);
        summary?.add(transaction);
      },
    });
  }

  want(time: number): void {
    if (
      this.snapshots.size + this.times.length >= MOST_SNAPSHOTS ||
      this.times.includes(time) ||
      this.snapshots.has(time)
    )
      return;
    this.times.push(time);
    this.times.sort((a, b) => a - b);
  }

  take(rows: Int32Array): void {
    const { decoder, times } = this;
    let at = 0;
    while (at < rows.length && times.length > 0) {
      at = timeOfRow(rows, at) < times[0] ? decoder.decode(rows, at) : this.snapshot(rows, at);
    }
    while (at < rows.length) at = decoder.decode(rows, at);
  }

  finish(time: number): FollowedBus {
    this.times.push(Infinity);
    while (this.times.length > 0) this.snapshot(new Int32Array(0), 0, time);
    this.decoder.finish(time);
    return { snapshots: this.snapshots, totals: this.summary?.totals() };
  }

  /** Decodes the rows of the first wanted time, which start here if there are any, and returns where they end. */
  private snapshot(rows: Int32Array, from: number, lastTime = Infinity): number {
    const { decoder } = this;
    const time = this.times.shift() ?? 0;
    decoder.advance(Math.min(time, lastTime));
    const older = new Map(decoder.underWay().map((each) => [each, awaitedBy(each)]));
    const before = this.recent.before(undefined);
    const responses = new Map(decoder.offeredResponses());
    const ended: Transaction[] = [];
    this.endedNow = ended;
    let at = from;
    while (at < rows.length && timeOfRow(rows, at) === time) {
      const response = decoder.responseAt(rows, at);
      if (response && !responses.has(response[0])) responses.set(...response);
      at = decoder.decode(rows, at);
    }
    this.endedNow = undefined;
    const all = [...new Set([...older.keys(), ...ended, ...decoder.underWay()])];
    const kept = all.length > MOST_CANDIDATES ? [...all.slice(0, MOST_CANDIDATES - 8), ...all.slice(-8)] : all;
    const candidates = kept.map((each) => ({
      record: briefRecord(each),
      declaration: each.format.declaration,
      id: each.format.idBits > 0 ? each.id : undefined,
      awaited: older.get(each) ?? [],
    }));
    this.snapshots.set(time, { candidates, responses, before });
    return at;
  }
}

/** Follows buses for the sake of their failures and, with `summarise`, of the page. */
export class Followers {
  private readonly followers: readonly BusFollower[];

  /** `wanted` has the times of each bus's failures if they are known already; the reading then stops after the last. */
  constructor(
    private readonly buses: readonly SampledBus[],
    summarise: boolean,
    private readonly wanted: ReadonlyMap<string, readonly number[]> | undefined,
  ) {
    const { all, least, most } = DRAWN_TRANSACTIONS;
    const drawn = Math.max(least, Math.min(most, Math.floor(all / buses.length)));
    this.followers = buses.map((bus) => new BusFollower(bus, summarise ? new TrafficSummary(drawn) : undefined));
    for (const [bus, times] of wanted ?? []) for (const time of times) this.failed(bus, time);
  }

  failed(bus: string, time: number): void {
    this.followers[this.buses.findIndex(({ name }) => name === bus)]?.want(time);
  }

  /** Returns false once there is no need to read on. */
  take(rows: readonly Int32Array[]): boolean {
    const { followers } = this;
    for (let index = 0; index < followers.length; index++) followers[index].take(rows[index]);
    return !this.wanted || followers.some(({ times }) => times.length > 0);
  }

  finish(time: number): FollowedBus[] {
    return this.followers.map((follower) => follower.finish(time));
  }
}

const tickOf = ({ time }: Failure): number => Math.floor(Number(time));

/** For each bus, the times of the failures that are to be explained. A hang is explained at `Infinity`, the dump's end. */
export function timesToExplain(results: readonly CheckResult[]): Map<string, number[]> {
  const times = new Map<string, number[]>();
  for (const { bus, failures, hang } of results) {
    const wanted = [...failures.slice(0, EXPLAINED_FAILURES).map(tickOf), ...(hang ? [Infinity] : [])];
    if (bus !== undefined) for (const time of wanted) append(times, bus, time);
  }
  return times;
}

/** These look back at other transfers than the present one. */
const LOOKS_BACK = new Set(["oldest", "queued", "tally", "count", "latest"]);

function signalsNow(roots: readonly Expression[]): Set<string> {
  const found = new Set(roots);
  for (const expression of found) {
    if (expression.kind === "call" && LOOKS_BACK.has(expression.name)) continue;
    for (const operand of operandsOfExpression(expression)) found.add(operand);
  }
  return new Set([...found].flatMap((each) => (each.kind === "signal" ? each.name : [])));
}

/** How much a rule has to do with a transfer. The signals of its handshake count double. */
function relevance(signals: ReadonlySet<string>, { when, stall, fields }: BoundTransfer): number {
  const shared = (values: readonly Sampled[]): number =>
    [...signalsNow(values.map(({ waves }) => waves[0].value))].filter((name) => signals.has(name)).length;
  return 2 * shared([when, ...(stall ? [stall.when] : [])]) + shared([...fields.values()]);
}

function concerned(
  { candidates, responses }: Snapshot,
  declaration: string,
  { kind }: BoundTransfer,
): TransactionRecord | undefined {
  const own = candidates.filter((each) => each.declaration === declaration);
  const id = kind === "response" ? responses.get(declaration) : undefined;
  const fitting = own.filter((each) => id === undefined || each.id === undefined || each.id === id);
  const awaits = (what: string): Candidate | undefined => fitting.find(({ awaited }) => awaited.includes(what));
  const begun = fitting.find(({ awaited }) => awaited.length === 0);
  return (awaits(kind) ?? awaits("request") ?? begun)?.record;
}

function requestOf(
  snapshot: Snapshot,
  { declarations }: BusProbe,
  rule: Diagram | undefined,
  failure?: Failure,
): TransactionRecord | undefined {
  const waves = rule?.waves.filter(({ name }) => failure?.part?.waves.includes(name) !== false) ?? [];
  const read = [...(rule?.trigger ? [rule.trigger] : []), ...waves.map(({ value }) => value)];
  const signals = signalsNow(read);
  const transfers = declarations
    .flatMap(({ declared, transfers }) =>
      transfers.map((transfer) => ({ name: declared.name, transfer, weight: relevance(signals, transfer) })),
    )
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight);
  const request = transfers.map(({ name, transfer }) => concerned(snapshot, name, transfer)).find(Boolean);
  // Where only one thing goes on at a time, that is what any rule is about.
  const only = snapshot.candidates.filter(({ awaited }) => awaited.length > 0);
  return (
    request ?? (declarations.length === 1 && only.length === 1 && only[0].id === undefined ? only[0].record : undefined)
  );
}

/** The results, with `request` and `before` in their first failures, and `request` in their hangs. */
export function explainFailures(
  results: readonly CheckResult[],
  probes: readonly BusProbe[],
  followed: readonly FollowedBus[],
): CheckResult[] {
  return results.map((result) => {
    const index =
      result.failures.length > 0 || result.hang ? probes.findIndex(({ bus }) => bus.name === result.bus) : -1;
    if (index < 0) return result;
    const rule = probes[index].bus.bindings.find(({ diagram }) => diagram.name === result.diagram)?.diagram;
    const leadUp = (time: number, failure?: Failure): Pick<Failure, "request" | "before"> => {
      const snapshot = followed[index].snapshots.get(time);
      const request = snapshot && requestOf(snapshot, probes[index], rule, failure);
      return { ...(request && { request }), ...(snapshot?.before.length ? { before: snapshot.before } : {}) };
    };
    const failures = result.failures.map((failure, place) =>
      place < EXPLAINED_FAILURES ? { ...failure, ...leadUp(tickOf(failure), failure) } : failure,
    );
    return { ...result, failures, ...(result.hang && { hang: { ...result.hang, request: leadUp(Infinity).request } }) };
  });
}
