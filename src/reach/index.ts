export { type ReachOptions, type ReachReport, reachDesign, type StuckState } from "./design.js";
export { checkNonZeno, countStates, type GraphOptions, type NonZeno } from "./explore.js";
export { decideByStates, type GoalFinding } from "./goal.js";
export { type Engine, MAX_RUN_STEPS, NoAnswer, type Progress } from "./model.js";
export type { SearchOptions } from "./race.js";
export { describeProgress, describeReach } from "./wording.js";
