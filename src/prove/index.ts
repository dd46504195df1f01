// Proves diagrams, the rules of buses and flows on every run of a design, or gives a counterexample.
export type { ProveOptions } from "./options.js";
export { productWith } from "./plan.js";
export { proveDesign } from "./prove.js";
export type * from "./results.js";
export { mergeProveReports, proveStatus, reportVerdict } from "./verdicts.js";
