// A check of a dump with all that rests on transactions: flows and memories as results beside the rules', the request
// that led to each failure, and for a page, what each bus carried.
import { statSync } from "node:fs";
import { InputError, scopePath } from "../base/index.js";
import { describeSources } from "../bind/index.js";
import {
  type CheckOptions,
  type CheckReport,
  type CheckResult,
  DEFAULT_MAX_FAILURES,
  overallVerdict,
  type Unchecked,
} from "../check/index.js";
import { waiverFor } from "../project/index.js";
import { BridgeFlow } from "./bridge-flow.js";
import { layoutsOf, type SampledBus } from "./decoder.js";
import { explainFailures, TrafficWatcher, timesToExplain } from "./lead-up.js";
import { Memory } from "./memory.js";
import { type FlowRequest, flowName, type MemoryRequest, parseRange } from "./names.js";
import type { BusProbe } from "./probe.js";
import { NO_PLACE, type Score, type Scoreboard, type ScoreSettings } from "./scoreboard.js";
import { StreamFlow } from "./stream-flow.js";
import { checkWatched, type FoundBuses, type Watcher } from "./watch.js";

export interface TrafficOptions extends CheckOptions {
  readonly flows?: readonly FlowRequest[];
  readonly memories?: readonly MemoryRequest[];
  /** Put what each bus carried in the report, as its `traffic`. */
  readonly traffic?: boolean;
}

/** Runs one flow or memory, and words its score as a result. */
class ScoreboardWatcher implements Watcher {
  private board: Scoreboard | undefined;
  private score: Score | undefined;

  constructor(
    private readonly subject: { readonly diagram: "flow" | "memory"; readonly bus: string; readonly rule: string },
    readonly probes: readonly BusProbe[],
    private readonly found: FoundBuses,
    private readonly options: TrafficOptions,
    private readonly make: (buses: readonly SampledBus[], settings: ScoreSettings) => Scoreboard,
  ) {}

  private get scope(): string {
    return scopePath(this.probes[0].bus.scope);
  }

  private get waiver(): string | undefined {
    const { diagram, bus } = this.subject;
    const [{ binding }] = this.probes;
    return waiverFor(this.options.waivers ?? [], {
      ...binding,
      diagram: { ...binding.diagram, name: diagram },
      protocol: undefined,
      bus,
    })?.reason;
  }

  begin(buses: readonly SampledBus[]): void {
    const { trace, timescale } = this.found;
    const maxFailures = (this.options.maxFailures ?? DEFAULT_MAX_FAILURES) || Infinity;
    try {
      this.board = this.make(buses, { timescale, maxFailures });
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${trace}: ${error.message}`) : error;
    }
  }

  take(rows: readonly Int32Array[]): boolean {
    this.board?.take(rows);
    return !(this.options.failFast && this.board?.hasFailed && this.waiver === undefined);
  }

  end(time: number): void {
    this.score = this.board?.finish(time);
  }

  /** It was asked for by name, so whatever leaves it without an answer is `unchecked` too. */
  outcome(): { result: CheckResult; unchecked: Unchecked[] } {
    const { score, waiver, probes, scope, subject } = this;
    const { trace, timescale } = this.found;
    if (!score) throw new Error(`${subject.diagram} ${subject.bus} was never run`);
    const isWaived = waiver !== undefined && score.failed > 0;
    const isIdle = !score.compared && score.failed === 0;
    const verdict = score.failed > 0 && !isWaived ? "fail" : isIdle || score.doubt ? "vacuous" : "pass";
    const signals = probes.flatMap(({ bus }, index) =>
      Object.entries(describeSources(bus.sources)).map(([role, path]) => [
        probes.length > 1 ? `${index === 0 ? "from" : "to"}.${role}` : role,
        path,
      ]),
    );
    const idle =
      subject.diagram === "flow"
        ? "nothing passed through it"
        : "nothing was read that had been written or read before";
    const doubt = score.doubt ?? (isIdle ? { reason: idle } : undefined);
    const result: CheckResult = {
      trace,
      ...subject,
      scope,
      verdict,
      passed: score.passed,
      failed: isWaived ? 0 : score.failed,
      aborted: score.aborted,
      open: score.open,
      waived: isWaived ? { count: score.failed, reason: waiver } : undefined,
      vacuity: isIdle ? (score.open > 0 ? "none-ended" : "never-triggered") : undefined,
      notes: score.notes.length > 0 ? score.notes : undefined,
      failures: isWaived ? [] : score.failures,
      timescale,
      signals: Object.fromEntries(signals),
      place: NO_PLACE,
    };
    return {
      result,
      unchecked: doubt ? [{ trace, name: `${subject.diagram} ${subject.bus}`, ...doubt, requested: true }] : [],
    };
  }
}

function makeFlow(buses: readonly SampledBus[], request: FlowRequest, settings: ScoreSettings): Scoreboard {
  const [from, to] = buses.map(({ probe }) => probe.bus.name);
  const [fromKind, toKind] = buses.map((bus) => {
    const formats = layoutsOf(bus).map(({ read }) => read);
    return formats[0].isFrame
      ? "a stream"
      : formats.some(({ isAccess }) => isAccess)
        ? "reads and writes"
        : "neither a stream nor reads and writes";
  });
  if (fromKind === toKind && fromKind === "reads and writes") return new BridgeFlow(buses, request, settings);
  if (fromKind !== toKind || fromKind !== "a stream") {
    throw new InputError(
      `a flow joins two streams, or two buses of reads and writes; ${from} carries ${fromKind}, and ${to} ${toKind}`,
    );
  }
  if (request.range !== undefined) throw new InputError(`${from} is a stream, so it has no range of addresses`);
  return new StreamFlow(buses, request, settings);
}

function watchFlow(request: FlowRequest, found: FoundBuses, options: TrafficOptions): ScoreboardWatcher {
  const probes = [request.from, request.to].map((text) => {
    const probe = found.named(text, { extras: false, responseStalls: false });
    const isStream = probe.declarations[0].transfers.some(({ kind }) => kind === "beat");
    return isStream ? found.named(text, { extras: true, responseStalls: false }) : probe;
  });
  const [from, to] = probes.map(({ bus }) => bus);
  if (from === to)
    throw new InputError(
      `${found.trace}: "${request.from}" and "${request.to}" both name ${from.name}; a flow needs two buses`,
    );
  const what = request.range === undefined ? "What enters" : `What enters for ${request.range}`;
  const promise = request.allowDrops ? "only whole frames lost, and nothing" : "nothing lost,";
  const rule = `${what} at ${from.name} leaves at ${to.name}, with ${promise} doubled, changed or reordered`;
  const subject = { diagram: "flow", bus: flowName(from, to), rule } as const;
  return new ScoreboardWatcher(subject, probes, found, options, (buses, settings) =>
    makeFlow(buses, request, settings),
  );
}

function watchMemory({ bus, range }: MemoryRequest, found: FoundBuses, options: TrafficOptions): ScoreboardWatcher {
  const probe = found.named(bus, { extras: false, responseStalls: false });
  const addresses = range === undefined ? undefined : parseRange(range);
  const rule = `A read${range === undefined ? "" : ` of ${range}`} returns what was last written`;
  const subject = {
    diagram: "memory",
    bus: range === undefined ? probe.bus.name : `${probe.bus.name}@${range}`,
    rule,
  } as const;
  return new ScoreboardWatcher(
    subject,
    [probe],
    found,
    options,
    (buses, settings) => new Memory(buses, addresses, settings),
  );
}

function canBeReadAgain(path: string): boolean {
  try {
    return path !== "-" && statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * Checks one dump as `checkDump` does, and its flows and memories in the same pass. A run that passes pays nothing for
 * the requests that lead to failures: unless they are gathered anyway, the dump is read again as far as the failures.
 */
export async function checkTraffic(path: string, options: TrafficOptions = {}): Promise<CheckReport> {
  const { flows = [], memories = [], traffic = false, ...checkOptions } = options;
  let boards: ScoreboardWatcher[] = [];
  let watcher: TrafficWatcher | undefined;
  const isOnePass = traffic || !canBeReadAgain(path);
  const report = await checkWatched(path, checkOptions, (found) => {
    boards = [
      ...flows.map((flow) => watchFlow(flow, found, options)),
      ...memories.map((memory) => watchMemory(memory, found, options)),
    ];
    watcher = isOnePass ? new TrafficWatcher(found, found.all, traffic) : undefined;
    return watcher ? [...boards, watcher] : boards;
  });

  const wanted = timesToExplain(report.results);
  if (!watcher && wanted.size > 0) {
    await checkWatched(path, { ...checkOptions, rules: false, onProgress: undefined }, (found) => {
      watcher = new TrafficWatcher(
        found,
        found.all.filter(({ name }) => wanted.has(name)),
        false,
        wanted,
      );
      return [watcher];
    });
  }
  if (!watcher && boards.length === 0) return report;

  const outcomes = boards.map((board) => board.outcome());
  const results = [
    ...(watcher ? explainFailures(report.results, watcher) : report.results),
    ...outcomes.map(({ result }) => result),
  ];
  const unanswered = outcomes.flatMap(({ unchecked }) => unchecked);
  const unchecked = unanswered.length > 0 ? [...(report.unchecked ?? []), ...unanswered] : report.unchecked;
  const reported = new Set(report.buses.map(({ name }) => name));
  return {
    ...report,
    verdict: overallVerdict(results, report.errors, unchecked),
    results,
    ...(unchecked && { unchecked }),
    ...(traffic && watcher && { traffic: watcher.traffic().filter(({ bus }) => reported.has(bus)) }),
  };
}
