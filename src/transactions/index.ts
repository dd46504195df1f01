// What buses carry: their transfers as transactions, and the logs, differences, flows and memories made of those.
export { checkTraffic, type TrafficOptions } from "./check-traffic.js";
export { type BusDiff, type DiffOptions, type DiffReport, diffDumps, type RecordPair } from "./diff.js";
export { dumpStatistics, type LogOptions, type LogSummary, logDump, logDumpAsCsv } from "./log.js";
export { chooseBus, type FlowRequest, flowName, type MemoryRequest, parseFlow, parseMemory } from "./names.js";
export { type StreamWaves, streamOf } from "./probe.js";
export { NO_PLACE } from "./scoreboard.js";
export type { BusStatistics, KindStatistics, LatencyFigures, StallStatistics } from "./statistics.js";
