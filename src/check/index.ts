export { type CheckOptions, checkDump } from "./check-dump.js";
export { Plan, type Selection } from "./plan.js";
export type { CheckReport, CheckResult, Coverage, Failure, FoundBus, Latency, Verdict, Waveform } from "./results.js";
export { Slots } from "./run/slots.js";
export { type RunOptions, Session } from "./session.js";
export { overallVerdict } from "./verdict.js";
