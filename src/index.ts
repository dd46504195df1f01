export { InputError } from "./base/index.js";
export { loadProtocol, PROTOCOL_NAMES } from "./bind/index.js";
export type { Selection } from "./check/index.js";
export { type CheckOptions, checkDump } from "./check/index.js";
export type * from "./check/results.js";
export type { Diagram, DiagramFile, Place } from "./diagram/index.js";
export { DiagramError, loadDiagrams, type ParseOptions, type Problem, parseDiagrams } from "./diagram/index.js";
export {
  type Monitor,
  type MonitorFile,
  type MonitorOptions,
  type MonitorRequest,
  writeMonitors,
} from "./monitor/index.js";
export type { Waiver } from "./project/index.js";
export type { ProveOptions } from "./prove/index.js";
export { proveDesign } from "./prove/index.js";
export type * from "./prove/results.js";
export { type ReachOptions, type ReachReport, reachDesign } from "./reach/index.js";
export { type Drawing, drawingOf, formatReport, htmlOf, junitOf, svgOf } from "./report/index.js";
export type { RtlSources } from "./rtl/index.js";
export { type SimulateOptions, type Simulation, simulate } from "./sim/index.js";
export { type Imported, type ImportOptions, importWaveDrom } from "./wavedrom/index.js";
