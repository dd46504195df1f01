export type { Run } from "../aig/index.js";
export { loadNetlist, netlistOf } from "./load.js";
export type {
  ClockEdge,
  DesignRegister,
  DesignScope,
  DesignSignal,
  Direction,
  Edge,
  Netlist,
  PortInput,
  RtlSources,
} from "./model.js";
export { stepsOn, wordsOf } from "./scopes.js";
export { SourceSet } from "./sources.js";
export { runToVcd, stepTime, VcdWriter } from "./waveform.js";
