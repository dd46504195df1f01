// Many dumps at once: local jobs, shards, Slurm, and the merging of saved reports.
export { checkDumps, type FarmOptions } from "./check-many.js";
export type { DumpOutcome, FarmReport } from "./join.js";
export { type Merged, mergeReports } from "./merge.js";
export { isProof, type SavedReport } from "./saved.js";
