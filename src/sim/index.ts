export { simulateNetlist } from "./builtin.js";
export { findControls } from "./controls.js";
export { Evaluator } from "./evaluator.js";
export {
  DEFAULT_DUMP_BYTES,
  DEFAULT_NANOSECONDS,
  type SimulateOptions,
  type Simulation,
  type Simulator,
  simulate,
} from "./simulate.js";
export { stepTime } from "./vcd-writer.js";
export { runToVcd, writeRun } from "./write-run.js";
