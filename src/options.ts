// The names of the options that each public function takes. docs/library.md explains every one.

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
