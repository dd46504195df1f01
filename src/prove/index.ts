export { mergeProveReports, proveStatus } from "./merge.js";
export { type Claim, DEFAULT_TIMEOUT_SECONDS, type ProveOptions } from "./options.js";
export { productWith } from "./plan.js";
export { type Constraints, Environment, MOST_SLOTS } from "./product/environment.js";
export { proveDesign } from "./prove.js";
export type {
  Assumption,
  ProductSize,
  ProofFailure,
  ProofMethod,
  ProofPart,
  ProofPartKind,
  ProofVerdict,
  ProveReport,
  ProveResult,
} from "./results.js";
export { reportVerdict } from "./verdicts.js";
