// What every folder may use: errors, text, time, files, scopes and the WebAssembly encoder.
export { onExit, withScratchFolder } from "./cleanup.js";
export * from "./collections.js";
export { errorCode, errorMessage, fileError, InputError } from "./errors.js";
export { nearestNames } from "./nearest.js";
export { WholeFile, writeWhole } from "./output.js";
export { findProgram, isFolder, isPattern, packagePath } from "./paths.js";
export { BUILD, isPrebuilt, prebuilt } from "./prebuilt.js";
export { Schedule } from "./schedule.js";
export { schemaFault } from "./schema.js";
export {
  encloses,
  findScope,
  findSignal,
  type NamedSignal,
  type ScopeOf,
  scopePath,
  signalPath,
  walkScopes,
  walkSignals,
} from "./scopes.js";
export { joinItems, MAX_SHARDS, parseShard, type Shard, type ShardStamp, stampShard, takeShard } from "./shard.js";
export { counted, decodeText, formatDigits, inert, printable, readText, utf16Encoding } from "./text.js";
export { ASSUMED_TICK, formatDuration, formatTime, parseDecimal, parseDuration, TIME_UNITS } from "./time.js";
export * from "./wasm.js";
