// What a dump is, whatever its format: a tree of scopes and signals, and the changes of those that are asked for.
import type { ChangeSink } from "./records.js";

/** The widest signal whose values can be read. Wider ones may be in a dump, as long as no diagram names them. */
export const MAX_SIGNAL_WIDTH = 65536;

export const MAX_SCOPE_DEPTH = 1000;

/** The most scopes and variables that a header may declare. */
export const MAX_DECLARATIONS = 4_000_000;

/** A real is read as its 64 IEEE bits. A string is packed as Verilog packs it, with its last character lowest. */
export type ValueKind = "bits" | "real" | "string";

/** Strings have this width. Of a longer one, the top 64 bits are a hash of the whole. */
export const STRING_WIDTH = 512;

/** One stream of value changes. Aliases share one object. */
export interface Channel {
  /** The reader's own handle, unique in the dump. */
  readonly id: string | number;
  readonly kind: ValueKind;
  readonly width: number;
  /** A VHDL boolean that the dump spells out, as NVC does. It is read as one bit, which is how GHDL stores it. */
  readonly isSpeltBoolean?: boolean;
}

/** The value of each name of an enum, as the design spells it. */
export type Enumeration = ReadonlyMap<string, bigint>;

export interface Signal {
  /** With no bit range, and no leading backslash. */
  readonly name: string;
  readonly scope: Scope;
  readonly kind: ValueKind;
  readonly width: number;
  /** The declared range, `[left:right]`; `[width - 1:0]` if the dump gives none. */
  readonly left: number;
  readonly right: number;
  /** Most significant first; several for a bus dumped bit by bit. `undefined` is one missing bit, which reads as x. */
  readonly pieces: readonly (Channel | undefined)[];
  /** The names of its values, if it is an enum that the dump stores as bits. Some tools store strings instead. */
  readonly enumeration?: Enumeration;
}

export interface Scope {
  /** Empty for the root. */
  readonly name: string;
  readonly parent: Scope | undefined;
  readonly scopes: ReadonlyMap<string, Scope>;
  readonly signals: ReadonlyMap<string, Signal>;
}

export interface ReadOptions {
  /** Called now and then with the bytes read so far and, unless it is a pipe, the size of the file. */
  readonly onProgress?: (done: number, total: number | undefined) => void;
  /** The most threads to read with. The default is the number of cores. */
  readonly threads?: number;
  /** How much of a file makes another thread worth starting. */
  readonly bytesPerThread?: number;
}

/** An open dump whose header has been read. Broken input gives an `InputError`. */
export interface Dump {
  readonly path: string;
  readonly format: "vcd" | "fst";
  readonly root: Scope;
  /** Femtoseconds in a tick, if the dump says. */
  readonly timescale: bigint | undefined;
  /** Oddities that did not stop the reading, such as a cut-off end. Complete after `read`. */
  readonly warnings: readonly string[];
  /**
   * After `read`: the dump was cut off among the changes of its last time, so the values after that time are not to be
   * trusted. Values before it are, and so is a clock edge at it.
   */
  readonly lastTimeIncomplete?: boolean;
  /** Streams the changes of these distinct channels. It can be called once. */
  read(channels: readonly Channel[], sink: ChangeSink, options?: ReadOptions): Promise<void>;
  close(): Promise<void>;
}

/** A variable as the dump spells it, which is how a waveform viewer knows it. */
export interface Declaration {
  /** With any backslashes, and with the scopes of arrays. */
  readonly scopes: readonly string[];
  /** The name, with any range. */
  readonly reference: string;
  /** As in a VCD: `wire`, `integer`, `parameter` and so on. */
  readonly type: string;
  readonly channel: Channel;
}

export interface OpenOptions {
  readonly onVariable?: (declaration: Declaration) => void;
  readonly reader?: "native" | "vcd-stream";
}
