// The seam with the checker: a watcher names probes once the buses are found, and is given their rows in the checker's pass.
import { ASSUMED_TICK, formatDuration, InputError, sum, walkScopes } from "../base/index.js";
import type { Bus } from "../bind/index.js";
import { type CheckOptions, type CheckReport, checkDump, type Observe, type Selection } from "../check/index.js";
import type { Signal } from "../trace/index.js";
import { chooseBus } from "./names.js";
import { type BusProbe, type Detail, probeOf, type SampledBus, sampledBy } from "./probe.js";

/** The buses of a dump, once they are settled. */
export class FoundBuses {
  readonly trace: string;
  readonly timescale: string | undefined;
  /** Femtoseconds. */
  readonly tick: bigint;
  /** How many signals the dump has. */
  readonly signalCount: () => number;

  constructor(
    readonly all: readonly Bus<Signal>[],
    dump: Parameters<Observe>[1],
    readonly copies: ReadonlyMap<Bus<Signal>, Bus<Signal>>,
  ) {
    this.trace = dump.path;
    this.signalCount = () => sum([...walkScopes(dump.root)].map(({ signals }) => signals.size));
    this.timescale = dump.timescale === undefined ? undefined : formatDuration(dump.timescale);
    this.tick = dump.timescale ?? ASSUMED_TICK;
  }

  /** The probe of the bus that has this text in its name. */
  named(text: string, detail: Detail): BusProbe {
    const bus = chooseBus(this.all, text, this.trace, this.copies);
    const probe = probeOf(bus, detail);
    if (probe) return probe;
    const cause = bus.file.transactions.length > 0 ? "it lacks the signals for them" : `${bus.protocol} declares none`;
    throw new InputError(`${this.trace}: ${bus.name} has no transactions, as ${cause}`);
  }

  probes(buses: readonly Bus<Signal>[], detail: Detail): BusProbe[] {
    return buses.flatMap((bus) => probeOf(bus, detail) ?? []);
  }
}

export interface Watcher {
  readonly probes: readonly BusProbe[];
  /** `buses` and `rows` have one entry for each probe. */
  begin(buses: readonly SampledBus[]): void;
  /** Returns false to stop reading the dump. */
  take(rows: readonly Int32Array[]): boolean;
  failed?(bus: string, time: number): void;
  end(time: number): void;
}

/** Checks a dump while another watches. `watch` is called again if the checker starts again with another clock or reset. */
export function checkWatched(
  path: string,
  options: CheckOptions,
  watch: (found: FoundBuses) => Watcher | undefined,
): Promise<CheckReport> {
  const observe: Observe = (buses, dump, copies) => {
    const found = new FoundBuses(buses, dump, copies);
    const watcher = watch(found);
    return (
      watcher && {
        probes: watcher.probes,
        begin: (widths) =>
          watcher.begin(watcher.probes.map((probe, index) => sampledBy(probe, widths[index], found.tick))),
        take: (rows) => watcher.take(rows),
        failed: (bus, time) => watcher.failed?.(bus, Math.floor(Number(time))),
        end: (time) => watcher.end(Math.floor(Number(time))),
      }
    );
  };
  return checkDump(path, { ...options, observe });
}

/** How `log` and `diff` find buses, and which of them they take. */
export interface BusOptions
  extends Omit<Selection, "diagrams">,
    Pick<CheckOptions, "selections" | "reader" | "threads" | "onProgress"> {
  /** Parts of the names of the buses to take. The default is every bus. */
  readonly buses?: readonly string[];
}

/** Reads a dump for a watcher alone, with no rule. Returns what its reader should be told. */
export async function readBuses(
  path: string,
  options: BusOptions & Pick<CheckOptions, "onePass">,
  watch: (found: FoundBuses) => Watcher,
): Promise<string[]> {
  const { buses, ...selection } = options;
  const { warnings, errors, unchecked = [] } = await checkWatched(path, { ...selection, rules: false }, watch);
  const left = unchecked.map(({ name, reason, cure }) => `${name} is left out: ${reason}${cure ? `; ${cure}` : ""}`);
  const isNew = ({ message }: { message: string }): boolean =>
    !unchecked.some(({ reason }) => message.includes(reason));
  return [...[...warnings.filter(isNew), ...errors].map(({ message }) => message), ...(buses?.length ? [] : left)];
}
