// Reads Verilog and SystemVerilog, through Yosys, as a transition system that has every run of the design.

export { loadNetlist, netlistOf } from "./load.js";
export { concretize } from "./memories.js";
export {
  type ClockEdge,
  type DesignRegister,
  type DesignScope,
  type DesignSignal,
  type Direction,
  type Edge,
  type LoadOptions,
  type Netlist,
  type PortInput,
  type RtlSources,
  stepsOn,
  wordsOf,
} from "./netlist.js";
export { SourceSet } from "./sources.js";
export { runToVcd, stepTime, VcdWriter } from "./waveform.js";
export { findSlang } from "./yosys.js";
