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
  Run,
} from "./model.js";
export { stepsOn } from "./scopes.js";
export { SourceSet } from "./sources.js";
