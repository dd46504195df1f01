// The names of the options that each public function takes. docs/library.md explains every one.
import type { ParseOptions } from "./diagram/index.js";
import type { FarmOptions } from "./farm/index.js";
import type { MonitorOptions, MonitorsForOptions } from "./monitor/index.js";
import type { ProjectOptions } from "./project/index.js";
import type { ProveOptions } from "./prove/index.js";
import type { ReachOptions } from "./reach/index.js";
import type { RtlSources } from "./rtl/index.js";
import type { SimulateOptions } from "./sim/index.js";
import type { DiffOptions, LogOptions, TrafficOptions } from "./transactions/index.js";
import type { ImportOptions } from "./wavedrom/index.js";

/** What our own folders pass to one another, and a user does not. */
export type InternalOption = "observe" | "rules" | "onePass" | "onVariable";

const BINDING = ["protocols", "known", "scope", "prefix", "map", "params"] as const;
const SELECTION = ["diagrams", ...BINDING] as const;
const SOURCES = ["files", "top", "includes", "defines", "parameters", "fileLists", "yosys"] as const;
const READING = ["reader", "threads", "bytesPerThread"] as const;
const CHECKING = [
  ...SELECTION,
  ...READING,
  "selections",
  "waivers",
  "strict",
  "maxFailures",
  "failFast",
  "lastStep",
  "coverage",
  "fuseAfter",
  "warnings",
  "flows",
  "memories",
  "traffic",
] as const;

const BUSES = [...BINDING, "buses", "selections", "reader", "threads", "onProgress"] as const;

const MONITORING = ["parts", "formal", "bind", "period", "sampleClock", "slots"] as const;

export const OPTIONS = {
  selection: SELECTION,
  sources: SOURCES,
  loadDiagrams: ["file", "params"],
  parseDiagrams: ["file", "params"],
  loadProject: [...BINDING, "config", "files", "strict"],
  checkDump: [...CHECKING, "onProgress", "ruleThreads"],
  checkDumps: [...CHECKING, "jobs", "shard", "slurm", "sbatch", "slurmDir", "onStatus", "onNotice"],
  proveDesign: [
    ...SELECTION,
    "assume",
    "fair",
    "weakFair",
    "strongFair",
    "resetCycles",
    "assumeCapacity",
    "method",
    "inductive",
    "outstanding",
    "freeResets",
    "flows",
    "nonzeno",
    "timeout",
    "jobs",
    "abc",
    "shard",
    "cex",
    "witness",
    "emit",
    "signal",
    "onProgress",
  ],
  logDump: [...BUSES, "from", "to"],
  diffDumps: [...BUSES, "ignore"],
  writeMonitors: MONITORING,
  monitorsFor: [...SELECTION, ...MONITORING, "dump", "design", "widths", "absent", "assume"],
  simulate: [
    ...SOURCES,
    "output",
    "simulator",
    "cycles",
    "resetCycles",
    "seed",
    "clocks",
    "resets",
    "until",
    "plusargs",
    "onLine",
  ],
  reachDesign: ["nonzeno", "cex", "symmetric", "index", "ignore", "shift", "engine", "memory", "signal", "onProgress"],
  importWaveDrom: ["file", "name", "clock", "loose", "picture"],
} as const;

type Unlisted<T, Name extends keyof typeof OPTIONS> = Exclude<keyof T, (typeof OPTIONS)[Name][number] | InternalOption>;
type None<T extends never> = T;

/** Does not compile if a function has an option that is not listed, since that would be taken for a slip. */
export type EveryOptionIsListed = None<
  | Unlisted<RtlSources, "sources">
  | Unlisted<ParseOptions, "parseDiagrams">
  | Unlisted<ProjectOptions, "loadProject">
  | Unlisted<TrafficOptions, "checkDump">
  | Unlisted<Omit<FarmOptions, "ruleThreads">, "checkDumps">
  | Unlisted<ProveOptions, "proveDesign">
  | Unlisted<LogOptions, "logDump">
  | Unlisted<DiffOptions, "diffDumps">
  | Unlisted<MonitorOptions, "writeMonitors">
  | Unlisted<MonitorsForOptions, "monitorsFor">
  | Unlisted<SimulateOptions, "simulate">
  | Unlisted<ReachOptions, "reachDesign">
  | Unlisted<ImportOptions, "importWaveDrom">
>;
