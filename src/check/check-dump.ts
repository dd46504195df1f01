// Checks one dump from end to end: finds what is to be checked, runs it, and makes the report.
//
// Clocks and resets are first chosen from the dump's start, while its records are held back. The search goes on
// listening, and only if the rest overturns a choice is the dump gone through again.

import { groupBy, InputError } from "../base/index.js";
import {
  type Binding,
  describeSources,
  type Findings,
  type Selection,
  sameBindings,
  unusedKeys,
} from "../bind/index.js";
import { drawingKey, drawingOf, expressionsOf, subexpressions } from "../diagram/index.js";
import { type Dump, type OpenOptions, openDump, type ReadOptions, type Signal } from "../trace/index.js";
import type { Judgement } from "./judge.js";
import type { Observe } from "./probes.js";
import { Reading, Survey } from "./reading.js";
import type { CheckReport, CheckResult, Warning } from "./results.js";
import { type RunOptions, runBindings, Session } from "./session.js";
import { RuleThread } from "./threads.js";
import { overallVerdict } from "./verdict.js";
import { joinStale } from "./warnings.js";

export interface CheckOptions extends Selection, RunOptions, OpenOptions, ReadOptions {
  /** Several things to check, each bound in its own way, in one reading. They replace the options' own selection. */
  readonly selections?: readonly Selection[];
  readonly observe?: Observe;
  /** False finds the buses and runs no rule. */
  readonly rules?: boolean;
  /** Never go through the dump again, even if its later part overturns the choice of a clock or a reset. */
  readonly onePass?: boolean;
  /** Deal a file's buses out to this many threads. Each reads the file for itself, and takes memory of its own. */
  readonly ruleThreads?: number;
}

const bindingsOf = ({ bindings, buses }: Findings<Signal>): Binding<Signal>[] => [
  ...bindings,
  ...buses.flatMap((bus) => bus.bindings),
];

/** What went wrong under a rule: empty if nothing did, and equal for two results that saw the same faults. */
function outcomeOf({ failed, waived, advice, hang, failures }: CheckResult): string {
  if (failed === 0 && !waived && !advice && !hang) return "";
  const times = failures.map(({ start, time }) => `${start}-${time}`);
  return `${failed} ${hang?.start} ${waived?.count} ${advice?.count} ${times}`;
}

/** The findings that were run, with what a later look at the same buses has to say. */
function withRemarksOf(later: Findings<Signal>, run: Findings<Signal>): Findings<Signal> {
  const buses = run.buses.map((bus, index) => ({ ...bus, notes: later.buses[index].notes }));
  return { ...run, buses, unchecked: later.unchecked };
}

/** The findings without the buses that a later look binds otherwise, since their results mean nothing. */
function confirmedBy(later: Findings<Signal>, run: Findings<Signal>): Findings<Signal> {
  const byName = groupBy(later.buses, ({ name }) => name);
  const isConfirmed = (bus: Findings<Signal>["buses"][number]): boolean =>
    sameBindings({ ...run, buses: [bus] }, { ...later, buses: byName.get(bus.name) ?? [] });
  return { ...run, buses: run.buses.filter(isConfirmed) };
}

/** A bus that was asked for and is not there must not hide behind another that passes. */
function refuseMissing({ missing: [protocol], bindings, buses, unchecked }: Findings<Signal>, path: string): void {
  if (protocol === undefined || bindings.length + buses.length === 0 || unchecked.some(({ requested }) => requested))
    return;
  throw new InputError(
    `${path}: no ${protocol} bus was found; name its signals with --map NAME=PATH, or leave the protocol out`,
  );
}

const OVERTURNED = {
  kind: "bus",
  name: "a bus",
  standard: true,
  requested: true,
  reason: "the later part of the dump shows another clock or reset than its start, and it cannot be read again",
  cure: "name its clock and reset with --map, or check a file",
  get message(): string {
    return `${this.name} is not checked, as ${this.reason}; ${this.cure}`;
  },
} as const;

interface Run {
  readonly findings: Findings<Signal>;
  readonly session: Session;
}

class Check {
  private readonly survey: Survey;
  private readonly reading: Reading;
  /** A pipe cannot count on a second pass, so it is ready for gaps from the start. */
  private gaps: boolean;
  private threads: RuleThread[] = [];
  /** The dump's later part overturned what it was checked by, and it could not be gone through again. */
  private isOverturned = false;

  constructor(
    private readonly dump: Dump,
    private readonly options: CheckOptions,
  ) {
    this.survey = new Survey(dump, options.selections ?? [options]);
    this.reading = new Reading(dump, this.survey.slots, options);
    this.gaps = !this.reading.isFile || options.onePass === true;
  }

  async report(): Promise<CheckReport> {
    try {
      const { findings, session } = await this.runToEnd();
      const others = await Promise.all(this.threads.map((thread) => thread.judgements()));
      return this.describe(findings, [...session.conclude(), ...others.flat()]);
    } finally {
      this.reading.close();
      for (const thread of this.threads) thread.stop();
    }
  }

  private start(findings: Findings<Signal>): Run {
    const { dump, options, survey, gaps } = this;
    if (!survey.isListening) refuseMissing(findings, dump.path);
    const copies = options.observe ? survey.search.copies(findings) : new Map();
    const observer = options.observe?.(findings.buses, dump, copies);
    const bindings = options.rules === false ? [] : this.deal(findings, observer === undefined);
    return { findings, session: new Session(dump, survey.slots, bindings, { ...options, observer, gaps }) };
  }

  /** Starts other threads on their share of the buses, and returns what is left for this one. */
  private deal({ bindings, buses }: Findings<Signal>, isUnobserved: boolean): Binding<Signal>[] {
    const { dump, options } = this;
    const mayShare = isUnobserved && this.reading.isFile && !options.failFast;
    const count = mayShare ? Math.max(1, Math.min(Math.floor(options.ruleThreads ?? 1), buses.length)) : 1;
    const [own, ...others] = Array.from({ length: count }, (_, share) =>
      buses.filter((_, index) => index % count === share).flatMap((bus) => bus.bindings),
    );
    for (const thread of this.threads) thread.stop();
    this.threads = others.map((share) => new RuleThread(dump.path, share, options));
    return [...bindings, ...own];
  }

  private async runToEnd(): Promise<Run> {
    const { survey, reading, options } = this;
    let run = await this.firstPass();
    const last = survey.hasNews ? survey.settle() : run.findings;
    refuseMissing(last, this.dump.path);
    let isSound = sameBindings(run.findings, last);
    if (!isSound && (options.onePass || !reading.canRepeat)) {
      this.isOverturned = isSound = true;
      run = { ...run, findings: confirmedBy(last, run.findings) };
    } else if (isSound) run = { ...run, findings: withRemarksOf(last, run.findings) };
    while (!isSound || !run.session.end(reading.latest)) {
      this.gaps ||= run.session.needsGaps;
      run = this.start(last);
      const { session } = run;
      await reading.repeat((records) => session.take(records));
      isSound = true;
    }
    return run;
  }

  private async firstPass(): Promise<Run> {
    const { survey, reading, options } = this;
    let run = survey.search.ready ? this.start(survey.settle()) : undefined;
    const begin = (): Run => {
      const begun = this.start(survey.settle());
      reading.replayHeld((records) => begun.session.take(records));
      return begun;
    };
    const hear = (records: Int32Array, isQuiet = false): void => {
      survey.hear(records, isQuiet);
      reading.keep(records, !run || (survey.isListening && !reading.isFile && !options.onePass));
    };
    let watched = 0;
    await reading.first((records) => {
      if (run) {
        // The session goes through every record anyway, so it finds those that the search still wants.
        if (watched !== survey.heardSlots) run.session.watch(survey.heard);
        watched = survey.heardSlots;
        return run.session.take(records, hear) || (run.session.needsGaps && survey.isListening);
      }
      hear(records);
      if (survey.search.ready || reading.holdsEnough) run = begin();
      return !run || run.session.take(records.subarray(0, 0)) || run.session.needsGaps;
    });
    return run ?? begin();
  }

  private describe(findings: Findings<Signal>, all: readonly Judgement[]): CheckReport {
    const { dump, options, survey } = this;
    const trace = dump.path;
    const byBinding = new Map(all.map((judgement) => [judgement.binding, judgement]));
    const copies = survey.search.copies(findings, (binding) => {
      const result = byBinding.get(binding)?.result;
      return result ? outcomeOf(result) : "";
    });
    const buses = findings.buses.filter((bus) => !copies.has(bus));
    const judgements = bindingsOf({ ...findings, buses }).flatMap((binding) => byBinding.get(binding) ?? []);
    const results = judgements.map(({ result }) => result);
    const errors = judgements.flatMap(({ problem }) =>
      problem === undefined ? [] : { trace, message: `${trace}: ${problem}` },
    );
    const left = [...findings.unchecked, ...(this.isOverturned ? [OVERTURNED] : [])];
    const unchecked = left.map(({ message: _, ...rest }) => ({ trace, ...rest }));
    const doubts = left.filter(({ kind, standard }) => kind === "bus" || standard);
    const unused = options.selections ? [] : unusedKeys(options);
    const warnings: Warning[] = [
      ...this.reading.latest.warnings.map((message) => ({ trace, message })),
      ...timescaleWarnings(dump, judgements),
      ...unused.map(({ message }) => ({
        trace,
        message: message.replace(/^--(param|map)/, "$1"),
        kind: "unused-option" as const,
      })),
      ...doubts.map(({ message, cure }) => ({ trace, message, kind: "binding" as const, cure })),
      ...joinStale(judgements.flatMap((judgement) => judgement.warnings)),
    ];
    const diagrams = options.coverage ? [...new Set(judgements.map(({ binding }) => binding.diagram))] : undefined;
    return {
      format: 1,
      verdict: overallVerdict(results, errors, unchecked),
      results,
      buses: buses.map(({ protocol, name, sources, notes }) => ({
        trace,
        protocol,
        name,
        signals: describeSources(sources),
        notes,
      })),
      unchecked,
      warnings,
      errors,
      drawings:
        diagrams && Object.fromEntries(diagrams.map((diagram) => [drawingKey(diagram.place), drawingOf(diagram)])),
    };
  }
}

function timescaleWarnings({ path, timescale }: Dump, judgements: readonly Judgement[]): Warning[] {
  const measuresTime = ({ binding: { diagram } }: Judgement): boolean =>
    !diagram.clock &&
    ((!diagram.tick && diagram.dependencies.some(({ bounds }) => bounds)) ||
      subexpressions(expressionsOf(diagram)).some(({ kind }) => kind === "elapsed"));
  if (timescale !== undefined || !judgements.some(measuresTime)) return [];
  return [{ trace: path, message: "the dump has no timescale, so a tick is taken to be 1 ns" }];
}

async function withDump<T>(path: string, options: OpenOptions, work: (dump: Dump) => Promise<T>): Promise<T> {
  const dump = await openDump(path, options);
  try {
    return await work(dump);
  } finally {
    await dump.close();
  }
}

/** Checks one dump: a VCD, gzipped or not, an FST, or `-` for standard input. Bad input throws an `InputError`. */
export function checkDump(path: string, options: CheckOptions = {}): Promise<CheckReport> {
  return withDump(path, options, (dump) => new Check(dump, options).report());
}

/** What a check of this dump would bind, with clocks and resets judged on its traffic. No rule is run. */
export function bindDump(path: string, selection: Selection & OpenOptions = {}): Promise<Findings<Signal>> {
  return withDump(path, selection, async (dump) => {
    const survey = new Survey(dump, [selection]);
    const hear = (records: Int32Array): boolean => {
      survey.hear(records);
      return survey.isListening;
    };
    if (survey.isListening) await dump.read(survey.slots.channels, hear);
    return survey.settle();
  });
}

/** Checks diagrams that are already bound to signals of an open dump. The results are in their order. */
export async function checkBindings(
  dump: Dump,
  bindings: readonly Binding<Signal>[],
  options: RunOptions = {},
): Promise<CheckResult[]> {
  const judgements = await runBindings(dump, bindings, { warnings: false, ...options, gaps: true });
  return (judgements ?? []).map(({ result }) => result);
}
