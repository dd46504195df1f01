export { type Abc, openAbc } from "./abc.js";
export { type Answer, Attempt } from "./attempt.js";
export { copyGates, Problem } from "./problem.js";
export { findRandomRuns } from "./random-runs.js";
export { cutRun, play, runUntil } from "./runs.js";
export { Scheduler } from "./scheduler.js";
export { type Goal, Search, type Space } from "./search.js";
export { pause, scoped } from "./signals.js";
export { type Engines, Solver } from "./solver.js";
