// A dump, VCD or FST, as a tree of signals and a stream of their changes.
export {
  type Channel,
  type Declaration,
  type Dump,
  type Enumeration,
  MAX_SIGNAL_WIDTH,
  type OpenOptions,
  type ReadOptions,
  type Scope,
  type Signal,
  STRING_WIDTH,
  type ValueKind,
} from "./model.js";
export { openDump } from "./open.js";
export {
  type ChangeSink,
  RECORD_WORDS,
  slotCount,
  TAG_DUMP_OFF,
  TAG_DUMP_ON,
  TAG_FRACTION,
  TAG_TIME,
} from "./records.js";
