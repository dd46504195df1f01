// Engines that search the states themselves, one by one or as BDDs. They count states, which induction cannot.

export { NoAnswer } from "../../aig/index.js";
export { checkNonZeno, countStates, decideByStates, explore, type GoalFinding, type NonZeno } from "./explore.js";
export type { SearchOptions } from "./race.js";
export type { Instances, Shift } from "./symmetry.js";
export { type Engine, MAX_RUN_STEPS, type Progress } from "./system.js";
