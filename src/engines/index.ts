// Model checkers behind one interface, the rounds in which they share the cores, and the check of their answers.
export { type Abc, openAbc } from "./abc.js";
export { type Answer, type Effort, ModelChecker } from "./model-checker.js";
export { Problem, type ProblemSize, sizeOf } from "./problem.js";
export * from "./reachability/index.js";
export { pause, Scheduler, scoped } from "./scheduler.js";
export { type ConstrainedSystem, simulate } from "./simulation.js";
