// A diagram as a ∀-automaton: the one form from which the checker, the monitors and the prover all work.
export { lifetimeOf, mayBeUnknown, thresholdsOf } from "./analysis.js";
export { cannotFail } from "./cannot-fail.js";
export { type CompileOptions, compile } from "./compile.js";
export { type FourState, FourStateGates, type Leaf, mapPlanes, twoState } from "./gates.js";
export {
  all,
  any,
  binary,
  choose,
  constant,
  differs,
  FALSE,
  mapAutomaton,
  mapOperands,
  not,
  operandsOf,
  reference,
  substitute,
  TRUE,
} from "./logic.js";
export * from "./model.js";
export { type Gates, stepTransactions } from "./modes.js";
export { resolveEnums, Sizer, selfWidth, shapeWidth, sizeAutomaton } from "./size.js";
export { failsOnlyOnUnknown, type StaticWarning, staticWarnings } from "./warnings.js";
export { describeDelay, describeLabel } from "./wording.js";
