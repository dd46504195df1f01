// Names to signals, in a dump or a design: a user's diagrams, and the buses of protocols with their clocks and resets.
export {
  type Bindable,
  type Binding,
  type BindOptions,
  chosenScope,
  describeSource,
  describeSources,
  indexAt,
  mappedSources,
  type Namespace,
  nearestSignals,
  type Source,
  shapeOf,
  type Wire,
  wiresOf,
} from "./binding.js";
export { type Bus, type Findings, isBoundAt, type Unchecked } from "./bus.js";
export { isActiveLowName, isClockName, isResetName } from "./control-names.js";
export type { DesignHints } from "./controls.js";
export { bindDiagrams } from "./diagrams.js";

export {
  type BusOptions,
  bundledProtocols,
  loadProtocol,
  PROTOCOL_NAMES,
  type ProtocolChoice,
  protocolIn,
  resolveProtocol,
  type UnusedKey,
  unusedKeys,
  vetProtocolText,
} from "./protocols.js";
export { BusSearch, bindDesign, type Selection, sameBindings } from "./search.js";
