// And-inverter graphs, the one form in which designs, diagrams and their products reach the model checkers.
export { Aig, FALSE, type Latch, type Literal, nodeOf, not, TRUE } from "./aig.js";
export { type AigerProperties, readAiger, writeAiger } from "./aiger.js";
export { type Cone, copier, copyCone, copyGates, type LiteralMap, markCone } from "./copy.js";
export { Evaluator, stuckValues } from "./evaluator.js";
export { completeRun, cutRun, framesOf, lastFrame, play, type Run, runUntil } from "./runs.js";
export * as words from "./words.js";
export { choose, constantWord, equal, negate, resize, type Word } from "./words.js";
