// Runs automata over a dump, and says what held, what failed and what was not really checked.
export { type CheckOptions, checkDump } from "./check-dump.js";
export { Plan, type Selection } from "./plan.js";
export { EVENT_DUMP_OFF, type Observe, type Observer, type Probe, ROW_HEAD_WORDS } from "./probes.js";
export type * from "./results.js";
export { Slots } from "./run/slots.js";
export { type RunOptions, Session } from "./session.js";
export { checkStatus, overallVerdict } from "./verdict.js";
