import type { Aig, Literal } from "../aig/index.js";

export interface RtlSources {
  readonly files: readonly string[];
  /** May be left out if just one module is instantiated by no other. */
  readonly top?: string;
  readonly includes?: readonly string[];
  readonly defines?: Readonly<Record<string, string>>;
  /** Parameters of the top module, each a Verilog constant. */
  readonly parameters?: Readonly<Record<string, string>>;
  readonly fileLists?: readonly string[];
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
  /** Only a port has one. */
  readonly direction: Direction | undefined;
  /** Least significant first. */
  readonly bits: readonly Literal[];
  /** Indices of the `bits` that carry `Netlist.clock` or its inverse. Each is the constant that it is before the edge. */
  readonly clockBits: readonly number[];
}

/** An instance, or a named or generated block. The top module is the one scope under the nameless root. */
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
}
