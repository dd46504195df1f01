// The library's face. Later releases keep all that is exported here; docs/library.md describes it.
export { InputError, type Shard } from "./base/index.js";
export { loadProtocol, PROTOCOL_NAMES } from "./bind/index.js";
export type {
  BusTraffic,
  CheckReport,
  CheckResult,
  Coverage,
  Failure,
  FoundBus,
  Latency,
  SeenValue,
  TransactionRecord,
  Unchecked,
  Verdict,
  Warning,
  WarningKind,
  Waveform,
} from "./check/index.js";
export { checkStatus, type Selection } from "./check/index.js";
export {
  type Diagram,
  DiagramError,
  type DiagramFile,
  type Drawing,
  drawingOf,
  type ParseOptions,
  type Place,
  type Problem,
} from "./diagram/index.js";
export {
  type DumpOutcome,
  type FarmOptions,
  type FarmReport,
  type Merged,
  mergeReports,
  type SavedReport,
} from "./farm/index.js";
export * from "./library.js";
export type { Monitor, MonitorFile, MonitorOptions, MonitorRequest, MonitorsForOptions } from "./monitor/index.js";
export type { Project, ProjectOptions, Waiver } from "./project/index.js";
export type {
  Assumption,
  ProductSize,
  ProofFailure,
  ProofMethod,
  ProofPart,
  ProofPartKind,
  ProofVerdict,
  ProveReport,
  ProveResult,
  Unproved,
} from "./prove/index.js";
export { type ProveOptions, proveStatus } from "./prove/index.js";
export type { ReachOptions, ReachReport } from "./reach/index.js";
export { formatDiff, formatProof, formatReport, formatStatistics, htmlOf, junitOf, svgOf } from "./report/index.js";
export type { RtlSources } from "./rtl/index.js";
export type { SimulateOptions, Simulation } from "./sim/index.js";
export type {
  BusDiff,
  BusStatistics,
  DiffOptions,
  DiffReport,
  FlowRequest,
  LogOptions,
  LogSummary,
  MemoryRequest,
} from "./transactions/index.js";
export type { Imported, ImportOptions } from "./wavedrom/index.js";
