export { Aig, FALSE, type Latch, type Literal, nodeOf, not, TRUE } from "./aig.js";
export { type AigerProperties, readAiger, writeAiger } from "./aiger.js";
export { type Cone, copyCone, markCone } from "./cone.js";
export * as words from "./words.js";
export { choose, constantWord, equal, negate, resize, type Word } from "./words.js";
