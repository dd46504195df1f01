// RTL to a dump, in Icarus Verilog or in the built-in simulator.
export {
  DEFAULT_DUMP_BYTES,
  DEFAULT_NANOSECONDS,
  type SimulateOptions,
  type Simulation,
  type Simulator,
  simulate,
} from "./simulate.js";
export { findControls, simulateNetlist } from "./stimulus.js";
