export { Evaluator } from "../aig/index.js";
export { runToVcd, stepTime } from "../rtl/index.js";
export { simulateNetlist } from "./builtin.js";
export { findControls } from "./controls.js";
export {
  DEFAULT_DUMP_BYTES,
  DEFAULT_NANOSECONDS,
  type SimulateOptions,
  type Simulation,
  type Simulator,
  simulate,
} from "./simulate.js";
