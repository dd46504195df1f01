// And-inverter graphs, the one form in which designs, diagrams and their products reach the model checkers, and
// their translation to BDDs.
export { Aig, FALSE, type Latch, type Literal, nodeOf, not, TRUE } from "./aig.js";
export { type AigerProperties, readAiger, writeAiger } from "./aiger.js";
export { BddManager } from "./bdd.js";
export { type Bdd, GROUP } from "./bdd-nodes.js";
export { BddEncoding, bestEncoding, candidateOrders, PART_SIZE, type Relation } from "./bdd-relation.js";
export { type Cone, copier, copyCone, copyGates, type LiteralMap, markCone } from "./copy.js";
export { Evaluator, stuckValues } from "./evaluator.js";
export { formatBytes, NoAnswer, reserveWords } from "./limits.js";
export { completeRun, cutRun, framesOf, lastFrame, play, type Run, runUntil } from "./runs.js";
export * as words from "./words.js";
export { choose, constantWord, equal, negate, resize, type Word } from "./words.js";
