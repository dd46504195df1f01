// Runs automata over a dump, and says what held, what failed and what was not really checked.

export type { Selection } from "../bind/index.js";
export { bindDump, type CheckOptions, checkBindings, checkDump } from "./check-dump.js";
export { EVENT_DUMP_OFF, type Observe, type Observer, type Probe, ROW_HEAD_WORDS } from "./probes.js";
export type * from "./results.js";
export { prepareProtocol } from "./run/groups.js";
export { DEFAULT_MAX_FAILURES, type RunOptions } from "./session.js";
export { checkStatus, overallVerdict } from "./verdict.js";
