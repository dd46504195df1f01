// What the rest of the product knows of a design: its sources, its named signals, and its transition system.
import { type Aig, FALSE, type Literal, TRUE, type Word } from "../aig/index.js";

export interface RtlSources {
  readonly files: readonly string[];
  /** May be left out if just one module is instantiated by no other. */
  readonly top?: string;
  readonly includes?: readonly string[];
  readonly defines?: Readonly<Record<string, string>>;
  /** Parameters of the top module, each a Verilog constant or a type. `port.NAME` is one of an interface port. */
  readonly parameters?: Readonly<Record<string, string>>;
  readonly fileLists?: readonly string[];
  /** A native Yosys with `read_slang`, `wasm` for its WebAssembly build, or `classic` for `read_verilog`. */
  readonly yosys?: string;
}

export interface LoadOptions {
  /** Stops Yosys. Loading then throws the signal's reason. */
  readonly signal?: AbortSignal;
  /**
   * On the clock of `performance.now()`. No signal can fire while the graph is being built, so that work watches this,
   * also in `fineGrained` and `withMemories`, and throws an error named `TimeoutError`.
   */
  readonly deadline?: number;
  /** Memories of more bits than this are left out of the graph: see `Netlist.abstracted`. */
  readonly abstractMemoryBits?: number;
}

export type Edge = "posedge" | "negedge";
export type Direction = "input" | "output" | "inout";

export interface DesignSignal {
  readonly name: string;
  readonly scope: DesignScope;
  readonly width: number;
  /** The declared range, `[left:right]`. */
  readonly left: number;
  readonly right: number;
  /** Only a port has one, or a field of a port, or a member of one of the top's interface ports. */
  readonly direction: Direction | undefined;
  /** Least significant first. */
  readonly bits: readonly Literal[];
  /** Indices of the `bits` that carry `Netlist.clock` or its inverse. Each is the constant that it is before the edge. */
  readonly clockBits: readonly number[];
}

/**
 * An instance, a named or generated block, or the fields of a struct, which is also a signal of the same name beside
 * the scope. The top module is the one scope under the nameless root.
 */
export interface DesignScope {
  readonly name: string;
  readonly parent: DesignScope | undefined;
  /** The module that an instance is of. */
  readonly module: string | undefined;
  readonly scopes: ReadonlyMap<string, DesignScope>;
  readonly signals: ReadonlyMap<string, DesignSignal>;
}

/** A variable or a memory word that holds state, such as `top.u0.count` or `top.ram[3]`. */
export interface DesignRegister {
  readonly path: string;
  /** Latches, least significant first. Bits of the variable that hold no state are left out. */
  readonly bits: readonly Literal[];
}

export interface ClockEdge {
  readonly signal: DesignSignal;
  readonly bit: number;
  readonly edge: Edge;
}

/** An input of the graph that stands for a bit of one of the top module's inputs. */
export interface PortInput {
  readonly literal: Literal;
  readonly signal: DesignSignal;
  readonly bit: number;
  /**
   * Set where the bit can cause a clock edge in a fine-grained model. The bit is then this helper latch, whose first
   * value is free, and the input gives its value on the next step.
   */
  readonly latch: Literal | undefined;
}

/** A port of a memory. `index` counts words from the lowest address, and means nothing unless `active`. */
export interface MemoryPort {
  readonly active: Literal;
  readonly index: Word;
  readonly data: Word;
}

export interface MemoryWritePort extends MemoryPort {
  /** For each bit of the word. */
  readonly enable: Word;
}

/** A memory that has no latches in the graph. The data of its read ports are free inputs. */
export interface AbstractMemory {
  readonly path: string;
  readonly width: number;
  readonly size: number;
  readonly reads: readonly MemoryPort[];
  /** Its words that are signals, as further read ports. */
  readonly namedWords: readonly MemoryPort[];
  /** A later one wins. */
  readonly writes: readonly MemoryWritePort[];
  /** By index, the digits of each word that has a first value, least significant first: 0, 1 or x. */
  readonly initial: ReadonlyMap<number, string>;
}

/**
 * A design as a transition system.
 *
 * With a `clock`, a step is one edge of it, and signals have the values that a flip-flop sees at that edge.
 * Without one the model is fine-grained: a step is a moment at which any inputs, clocks among them, may change, and
 * signals have their values after that moment. An edge between two steps samples the values of the earlier one.
 */
export interface Netlist {
  /** Shared by all users of the netlist: `clone` it before building on it. */
  readonly aig: Aig;
  readonly root: DesignScope;
  readonly top: DesignScope;
  readonly clock: ClockEdge | undefined;
  /** In either model, the edges of the top module's inputs that clock registers directly, through no gate. */
  readonly clocks: readonly ClockEdge[];
  /** Every other input of the graph is a free value: an `x`, an undriven wire. */
  readonly ports: readonly PortInput[];
  /** Every other latch of the graph is a helper, or a temporary such as a loop index that no later step reads. */
  readonly registers: readonly DesignRegister[];
  /** The RTL's `assume` statements. Only runs on which each is true at every step count. */
  readonly constraints: readonly Literal[];
  /** What the model takes for granted, as sentences for the user. */
  readonly assumptions: readonly string[];
  /** The same design with its clocks as free inputs. Paths are the same; literals and objects are not. */
  fineGrained(): Netlist;
  /** The memories that are left out, so that the graph has runs that the design lacks. `concretize` tells them apart. */
  readonly abstracted: readonly AbstractMemory[];
  /** The same design in the same model, with no memory left out. Paths are the same; literals and objects are not. */
  withMemories(): Netlist;
  /** What read the sources, such as `read_slang in Yosys 0.69`. */
  readonly reader: string;
}

/** Whether the steps of the signal's netlist are exactly these edges of it. If not, use `fineGrained()`. */
export function stepsOn(signal: DesignSignal, edge: Edge): boolean {
  return signal.clockBits.includes(0) && signal.bits[0] === (edge === "posedge" ? FALSE : TRUE);
}

/** The inputs and registers, each as one word. */
export function wordsOf({ ports, registers }: Netlist): (readonly Literal[])[] {
  return [...new Set(ports.map((port) => port.signal)), ...registers].map((item) => item.bits);
}
