export { ambientsOf } from "./ambient.js";
export { bindDiagram, bindDiagrams } from "./bind-diagram.js";
export {
  applySources,
  type Bindable,
  type Binding,
  type BindOptions,
  chosenScope,
  describeSource,
  describeSources,
  mappedSources,
  type Namespace,
  nearestSignals,
} from "./binding.js";
export { checkProtocolName, loadProtocol } from "./bundled.js";
export { CATALOG, PROTOCOL_NAMES, rolesOf } from "./catalog.js";
export { tracesOf } from "./clock.js";
export { findCopies } from "./copies.js";
export { rises, type Trace, UNKNOWN } from "./evidence.js";
export { type Candidate, type FindOptions, findBuses } from "./find.js";
export { type Bus, bindProtocols, type Discovery, settleBuses } from "./settle.js";
