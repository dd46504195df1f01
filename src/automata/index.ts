export { type CompileOptions, compile } from "./compile.js";
export { OUT_OF_ROOM } from "./depth.js";
export { all, any, binary, choose, constant, differs, FALSE, not, reference, TRUE } from "./logic.js";
export {
  type Automaton,
  type AutomatonOf,
  type Block,
  type Capacity,
  type CountOnes,
  type Deadline,
  type DelayStore,
  FAULT_KINDS,
  type Fault,
  type FaultKind,
  type Gap,
  type Lanes,
  type Locator,
  type Logic,
  type NamedValue,
  type Part,
  type PartKind,
  type QueueStore,
  type Reached,
  type Reference,
  type Register,
  type Shape,
  type SizedAutomaton,
  type SizedLogic,
  type Slice,
  type Source,
  type Store,
  type Timer,
  type Transaction,
  type Variable,
  type WidthOf,
  type Wire,
} from "./model.js";
export { type Gates, stepTransactions } from "./modes.js";
export { Sizer, selfWidth, shapeWidth, sizeAutomaton } from "./size.js";
export { mapAutomaton, mapOperands, operandsOf, substitute } from "./walk.js";
export { describeDelay, describeLabel } from "./wording.js";
