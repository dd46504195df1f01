// A check of a dump with all that rests on transactions: flows and memories as results beside the rules', the request
// that led to each failure, and for a page, what each bus carried.
import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { InputError, scopePath, sum } from "../base/index.js";
import { describeSources } from "../bind/index.js";
import {
  type BusTraffic,
  type CheckOptions,
  type CheckReport,
  type CheckResult,
  DEFAULT_MAX_FAILURES,
  overallVerdict,
  type Unchecked,
} from "../check/index.js";
import { waiverFor } from "../project/index.js";
import { explainFailures, type FollowedBus, timesToExplain } from "./lead-up.js";
import { type FlowRequest, flowName, type MemoryRequest } from "./names.js";
import type { BusProbe, SampledBus } from "./probe.js";
import { NO_PLACE, type Tally } from "./scoreboard.js";
import { LocalRunner, type TaskResults, type TaskRunner, type Tasks } from "./tasks.js";
import { TaskThread } from "./thread.js";
import { checkWatched, type FoundBuses, type Watcher } from "./watch.js";

export interface TrafficOptions extends CheckOptions {
  readonly flows?: readonly FlowRequest[];
  readonly memories?: readonly MemoryRequest[];
  /** Put what each bus carried in the report, as its `traffic`. */
  readonly traffic?: boolean;
}

/** This much of a VCD makes a thread worth starting, if it is all the buses' own, and of a packed dump a tenth of it. */
const THREAD_BYTES = 24 * 2 ** 20;
const PLAIN = { extras: false, responseStalls: false };

/** A flow or a memory, with its buses found. */
interface Subject {
  readonly request: FlowRequest | MemoryRequest;
  readonly diagram: "flow" | "memory";
  readonly bus: string;
  readonly rule: string;
  readonly probes: readonly BusProbe[];
}

function findFlow(request: FlowRequest, found: FoundBuses): Subject {
  const probes = [request.from, request.to].map((text) => {
    const probe = found.named(text, PLAIN);
    const isStream = probe.declarations[0].transfers.some(({ kind }) => kind === "beat");
    return isStream ? found.named(text, { ...PLAIN, extras: true }) : probe;
  });
  const [from, to] = probes.map(({ bus }) => bus);
  if (from === to)
    throw new InputError(
      `${found.trace}: "${request.from}" and "${request.to}" both name ${from.name}; a flow needs two buses`,
    );
  const what = request.range === undefined ? "What enters" : `What enters for ${request.range}`;
  const promise = request.allowDrops ? "only whole frames lost, and nothing" : "nothing lost,";
  const rule = `${what} at ${from.name} leaves at ${to.name}, with ${promise} doubled, changed or reordered`;
  return { request, diagram: "flow", bus: flowName(from, to), rule, probes };
}

function findMemory(request: MemoryRequest, found: FoundBuses): Subject {
  const { range } = request;
  const probe = found.named(request.bus, PLAIN);
  const rule = `A read${range === undefined ? "" : ` of ${range}`} returns what was last written`;
  return {
    request,
    diagram: "memory",
    bus: range === undefined ? probe.bus.name : `${probe.bus.name}@${range}`,
    rule,
    probes: [probe],
  };
}

/** A memory with a range answers to the name of its bus too. */
function waiverOf(
  { diagram, bus, probes: [{ binding }] }: Subject,
  { waivers = [] }: TrafficOptions,
): string | undefined {
  const names = diagram === "memory" ? [bus, binding.bus] : [bus];
  const named = { ...binding, diagram: { ...binding.diagram, name: diagram }, protocol: undefined };
  return names.map((name) => waiverFor(waivers, { ...named, bus: name })).find(Boolean)?.reason;
}

/** It was asked for by name, so whatever leaves it without an answer is `unchecked` too. */
function outcomeOf(
  subject: Subject,
  tally: Tally,
  { trace, timescale }: FoundBuses,
  waiver: string | undefined,
): { result: CheckResult; unchecked: Unchecked[] } {
  const { diagram, bus, rule, probes } = subject;
  const { passed, failed, aborted, open, notes, failures } = tally;
  const isWaived = waiver !== undefined && failed > 0;
  const isIdle = !tally.compared && failed === 0;
  const idle =
    diagram === "flow" ? "nothing passed through it" : "nothing was read that had been written or read before";
  const doubt = tally.doubt ?? (isIdle ? { reason: idle } : undefined);
  const sides = diagram === "flow" ? ["from.", "to."] : [""];
  const signals = probes.flatMap((probe, index) =>
    Object.entries(describeSources(probe.bus.sources)).map(([role, path]) => [sides[index] + role, path]),
  );
  const result: CheckResult = {
    trace,
    diagram,
    scope: scopePath(probes[0].bus.scope),
    bus,
    rule,
    verdict: failed > 0 && !isWaived ? "fail" : doubt ? "vacuous" : "pass",
    passed,
    failed: isWaived ? 0 : failed,
    aborted,
    open,
    waived: isWaived ? { count: failed, reason: waiver } : undefined,
    vacuity: isIdle ? (open > 0 ? "none-ended" : "never-triggered") : undefined,
    notes: notes.length > 0 ? notes : undefined,
    failures: isWaived ? [] : failures,
    timescale,
    signals: Object.fromEntries(signals),
    place: NO_PLACE,
  };
  return { result, unchecked: doubt ? [{ trace, name: `${diagram} ${bus}`, ...doubt, requested: true }] : [] };
}

/** What is done with transactions in one reading of the dump. */
class Pass implements Watcher {
  readonly probes: readonly BusProbe[];
  /** Those of the buses that are followed for their failures and for the page. */
  readonly followed: readonly BusProbe[];
  readonly subjects: readonly Subject[];
  private runner: TaskRunner | undefined;
  private lastTime = 0;

  /** `follows` is whether to follow every bus, or the times of the failures of those to follow. */
  constructor(
    readonly found: FoundBuses,
    private readonly options: TrafficOptions,
    private readonly follows: boolean | Tasks["wanted"],
    private readonly threadFor?: (share: number) => TaskThread | undefined,
  ) {
    const { flows = [], memories = [] } = options;
    const buses = found.all.filter(({ name }) => (typeof follows === "object" ? follows.has(name) : follows));
    this.subjects = [
      ...flows.map((flow) => findFlow(flow, found)),
      ...memories.map((memory) => findMemory(memory, found)),
    ];
    this.followed = found.probes(buses, { extras: false, responseStalls: true });
    this.probes = [...this.subjects.flatMap(({ probes }) => probes), ...this.followed];
  }

  begin(buses: readonly SampledBus[]): void {
    const { found, options, follows } = this;
    const tasks: Tasks = {
      settings: { timescale: found.timescale, maxFailures: (options.maxFailures ?? DEFAULT_MAX_FAILURES) || Infinity },
      scoreboards: this.subjects.map((subject) => ({
        request: subject.request,
        failFast: Boolean(options.failFast) && waiverOf(subject, options) === undefined,
      })),
      buses,
      summarise: options.traffic ?? false,
      wanted: typeof follows === "object" ? follows : undefined,
    };
    try {
      // Made in any case, so that a task that makes no sense is refused before the dump is read.
      this.runner = new LocalRunner(tasks);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${found.trace}: ${error.message}`) : error;
    }
    const signals = sum(this.probes.map(({ bus }) => bus.sources.size));
    const thread = this.threadFor?.(Math.min(1, signals / found.signalCount()));
    if (thread?.begin(tasks)) this.runner = thread;
  }

  take(rows: readonly Int32Array[]): boolean {
    return this.runner?.take(rows) ?? true;
  }

  failed(bus: string, time: number): void {
    this.runner?.failed(bus, time);
  }

  end(time: number): void {
    this.lastTime = time;
  }

  async results(): Promise<TaskResults> {
    return this.runner?.finish(this.lastTime) ?? { tallies: [], followed: [] };
  }
}

/** Undefined for what cannot be read twice, such as a pipe. */
function fileSize(path: string): number | undefined {
  try {
    const status = path === "-" ? undefined : statSync(path);
    return status?.isFile() ? status.size : undefined;
  } catch {
    return undefined;
  }
}

function isWorthAThread(path: string, size: number, options: TrafficOptions): boolean {
  const { threads = availableParallelism(), bytesPerThread = THREAD_BYTES, failFast } = options;
  return threads > 1 && !failFast && size >= bytesPerThread / (/\.vcd$/i.test(path) ? 1 : 10);
}

function trafficOf(
  { found: { trace, timescale }, followed }: Pass,
  buses: readonly FollowedBus[],
  report: CheckReport,
): BusTraffic[] {
  const reported = new Set(report.buses.map(({ name }) => name));
  return followed.flatMap(({ bus: { name, protocol, clock } }, index) => {
    const { totals } = buses[index];
    return totals && reported.has(name)
      ? { trace, bus: name, protocol, timescale, unit: clock ? "cycles" : "ticks", ...totals }
      : [];
  });
}

/** Reads the dump again, with no rule and only as far as the failures, to find what led to them. */
async function explainByReading(
  path: string,
  options: CheckOptions,
  results: readonly CheckResult[],
): Promise<readonly CheckResult[]> {
  const wanted = timesToExplain(results);
  if (wanted.size === 0) return results;
  let pass: Pass | undefined;
  await checkWatched(path, { ...options, rules: false, onProgress: undefined }, (found) => {
    pass = new Pass(found, {}, wanted);
    return pass;
  });
  return pass ? explainFailures(results, pass.followed, (await pass.results()).followed) : results;
}

/**
 * Checks one dump as `checkDump` does, and its flows and memories in the same pass. A run that passes pays nothing for
 * the requests that lead to failures, unless the dump is a pipe.
 */
export async function checkTraffic(path: string, options: TrafficOptions = {}): Promise<CheckReport> {
  const { flows = [], memories = [], traffic = false, ...checkOptions } = options;
  const size = fileSize(path);
  const followsAll = traffic || size === undefined;
  const hasTasks = followsAll || flows.length + memories.length > 0;
  let thread: TaskThread | undefined;
  const threadFor = (share: number): TaskThread | undefined => {
    if (isWorthAThread(path, share * (size ?? 0), options)) thread ??= new TaskThread();
    return thread;
  };
  try {
    let pass: Pass | undefined;
    const report = await checkWatched(path, checkOptions, (found) => {
      pass = hasTasks ? new Pass(found, options, followsAll, threadFor) : undefined;
      return pass;
    });
    if (!pass) return { ...report, results: await explainByReading(path, checkOptions, report.results) };

    const { found, subjects } = pass;
    const { tallies, followed } = await pass.results();
    const outcomes = subjects.map((subject, index) =>
      outcomeOf(subject, tallies[index], found, waiverOf(subject, options)),
    );
    const explained = followsAll
      ? explainFailures(report.results, pass.followed, followed)
      : await explainByReading(path, checkOptions, report.results);
    const results = [...explained, ...outcomes.map(({ result }) => result)];
    const unchecked = [...(report.unchecked ?? []), ...outcomes.flatMap((outcome) => outcome.unchecked)];
    const verdict = overallVerdict(results, report.errors, unchecked);
    return { ...report, verdict, results, unchecked, ...(traffic && { traffic: trafficOf(pass, followed, report) }) };
  } finally {
    thread?.close();
  }
}
