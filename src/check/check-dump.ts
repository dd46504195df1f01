import type { Discovery } from "../bind/index.js";
import { describeSources, findCopies } from "../bind/index.js";
import { type Dump, type OpenOptions, openDump, RECORD_WORDS, type ReadOptions, type Signal } from "../trace/index.js";
import { Plan, type Selection } from "./plan.js";
import type { Observe } from "./probes.js";
import type { CheckReport } from "./results.js";
import { type RunOptions, Session } from "./session.js";
import { overallVerdict } from "./verdict.js";

export interface CheckOptions extends Selection, RunOptions, OpenOptions, ReadOptions {
  /** Several things to check, each bound in its own way, in one reading. They replace the options' own selection. */
  readonly selections?: readonly Selection[];
  readonly observe?: Observe;
  /** False finds the buses and runs no rule. */
  readonly rules?: boolean;
  /** Never go through the dump again, even if its later part overturns the choice of a clock or a reset. */
  readonly onePass?: boolean;
  /** Judge the values that follow a clock's last edge, as one more step. */
  readonly lastStep?: boolean;
}

/** The sample grows by this much between looks, so that it is the same however a reader cuts its batches. */
const SAMPLE_STRIDE_WORDS = RECORD_WORDS * 4096;

async function checkOpenDump(dump: Dump, options: CheckOptions): Promise<CheckReport> {
  const plan = new Plan(dump, options.selections ?? [options]);
  const { sample } = plan;
  const begin = (): { session: Session; discovery: Discovery<Signal> } => {
    const discovery = plan.settle();
    const session = new Session(
      dump,
      plan.slots,
      [...plan.bindings, ...discovery.buses.flatMap((bus) => bus.bindings)],
      options,
    );
    for (const batch of sample.batches.splice(0)) session.take(batch);
    return { session, discovery };
  };

  let started = plan.canSettle ? begin() : undefined;
  const take = (records: Int32Array): boolean => {
    let at = 0;
    while (!started && at < records.length) {
      const room = SAMPLE_STRIDE_WORDS - ((sample.records * RECORD_WORDS) % SAMPLE_STRIDE_WORDS);
      sample.add(records.subarray(at, at + room));
      // A live simulation that is to be stopped early cannot wait for a full stride.
      if ((at + room <= records.length || options.failFast) && plan.canSettle) started = begin();
      at += room;
    }
    return started?.session.take(records.subarray(at)) ?? true;
  };
  await dump.read(plan.slots.channels, take, options);
  const { session, discovery } = started ?? begin();

  const { results, problems } = session.finish();
  const copies = findCopies(discovery.buses, sample.traceOf, results);
  for (const binding of [...copies].flatMap((copy) => copy.bindings)) results.delete(binding);
  const trace = dump.path;
  const errors = problems.map((message) => ({ trace, message }));
  return {
    format: 1,
    verdict: overallVerdict([...results.values()], errors),
    results: [...results.values()],
    buses: discovery.buses
      .filter((bus) => !copies.has(bus))
      .map(({ protocol, name, sources, notes }) => ({
        trace,
        protocol,
        name,
        signals: describeSources(sources),
        notes,
      })),
    warnings: [...dump.warnings, ...session.warnings, ...discovery.doubts].map((message) => ({ trace, message })),
    errors,
  };
}

/** Checks one dump: a VCD, gzipped or not, an FST, or `-` for standard input. Bad input throws an `InputError`. */
export async function checkDump(path: string, options: CheckOptions = {}): Promise<CheckReport> {
  const dump = await openDump(path, options);
  try {
    return await checkOpenDump(dump, options);
  } finally {
    await dump.close();
  }
}
