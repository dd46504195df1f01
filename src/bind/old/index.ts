// The former finder, until its users have moved.
import { resolveProtocol } from "../protocols.js";

export { ambientsOf } from "./ambient.js";
export { CATALOG, rolesOf } from "./catalog.js";
export { tracesOf } from "./clock.js";
export { findCopies } from "./copies.js";
export { rises, type Trace, UNKNOWN } from "./evidence.js";
export { type Candidate, type FindOptions, findBuses } from "./find.js";
export { bindProtocols, type Discovery, settleBuses } from "./settle.js";
export const checkProtocolName = (name: string): void => void resolveProtocol(name);
