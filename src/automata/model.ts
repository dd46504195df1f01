// The ∀-automaton of a diagram, as plain data. It is all that the checker, the monitors and the prover know of the
// language.
import type {
  Binary,
  Choice,
  Concat,
  Constant,
  Diagram,
  Index,
  Place,
  Select,
  SignalName,
  Unary,
} from "../diagram/index.js";

/** The present value of a wire or register. */
export interface Reference {
  readonly kind: "reference";
  readonly name: string;
}

/**
 * One bit, never unknown: the timer reads at least `amount`, or more than it if `strictly`.
 * It may be anything until the step after the timer starts, so the automaton always guards it.
 */
export interface Reached {
  readonly kind: "reached";
  readonly timer: string;
  readonly amount: bigint;
  readonly strictly: boolean;
}

/** The number of bits in the operand, as a 32-bit constant. */
export interface WidthOf {
  readonly kind: "width";
  readonly operand: Logic;
}

/**
 * `data`, with 0 in each lane whose bit of `strobes` is not 1. A lane is `ceil(width(data) / width(strobes))` bits,
 * and both are counted from their lowest. The operands are constants, signals or references.
 */
export interface Lanes {
  readonly kind: "lanes";
  readonly data: Logic;
  readonly strobes: Logic;
}

/** How many bits of a signal or a reference are 1, in 32 bits that are never unknown. It is all of a wire's value. */
export interface CountOnes {
  readonly kind: "countones";
  readonly operand: Logic;
}

/** Logic with Verilog's rules for widths. The operand of a select or an index is a signal or a reference. */
export type Logic =
  | Constant
  | SignalName
  | Unary<Logic>
  | Binary<Logic>
  | Choice<Logic>
  | Concat<Logic>
  | Select<Logic>
  | Index<Logic>
  | WidthOf
  | Lanes
  | CountOnes
  | Reference
  | Reached;

/**
 * Logic with every width spelled out. Both operands of a binary operator have one width, but for the amount of a
 * shift. Operands of `!`, `&&` and `||`, and the condition of a choice, have one bit.
 */
export type SizedLogic = { readonly width: number } & (
  | Constant
  | SignalName
  | Unary<SizedLogic>
  | Binary<SizedLogic>
  | Choice<SizedLogic>
  | Concat<SizedLogic>
  | Slice
  | Reference
  | Reached
);

/** Bits from `offset` up, all inside the operand. */
export interface Slice {
  readonly kind: "slice";
  readonly operand: SizedLogic;
  readonly offset: number;
}

/** Has the width of its value. Names are unique in an automaton, are identifiers, and come from the diagram's. */
export interface Wire<L> {
  readonly name: string;
  readonly value: L;
}

/** Starts at 0, and takes `next` at the end of each step on which `enable`, if there is one, is 1. */
export interface Register<L> {
  readonly name: string;
  /** The register has the width of this, which is never evaluated. `next` is cut or extended to fit. */
  readonly like: L;
  readonly next: L;
  readonly enable?: L;
  /**
   * Only on a shared register of one bit, in a clocked diagram: it also becomes 1 whenever this is 1 between two steps,
   * as a flip-flop with an asynchronous set does. This reads no register, not even through a wire.
   */
  readonly asyncSet?: L;
  /** It ends a delay line of this many values, whose bits are limited. */
  readonly delay?: number;
  /** It counts the passing of steps, not events. */
  readonly timer?: boolean;
}

/** A wire reads only signals, registers and earlier wires. */
export interface Block<L> {
  readonly wires: readonly Wire<L>[];
  readonly registers: readonly Register<L>[];
}

/**
 * Measures from the latest earlier step on which `start` was 1. When clocked, it reads the number of steps with `tick`
 * from that one up to, but without, the present one; otherwise, femtoseconds. A transaction's timer starts only once.
 */
export interface Timer<L> {
  readonly name: string;
  readonly start: L;
}

/**
 * Unclocked only: while `pending`, there is a step when the timer reads `amount`. `pending` reads no signal, and is 0
 * after that step unless the timer starts anew.
 */
export interface Deadline<L> {
  readonly timer: string;
  readonly amount: bigint;
  readonly pending: L;
}

/** Where several faults show on one step, the one whose kind comes first here is reported. */
export const FAULT_KINDS = ["order", "early", "late", "level", "strong"] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

export interface Fault<L> {
  readonly kind: FaultKind;
  readonly condition: L;
  /** What went wrong, as text and values to print. */
  readonly message: readonly (string | L)[];
  readonly expected?: readonly (string | L)[];
  readonly seen?: readonly (string | L)[];
  /** What was seen is the delay since this label. */
  readonly seenSince?: string;
  readonly place: Place;
}

export type PartKind = "wave" | "dependency" | "shared" | "order";

/** One branch of the ∀-automaton. It rejects on a step where one of its faults is 1. */
export interface Part<L> {
  readonly kind: PartKind;
  /** An identifier, unique in the automaton, and the name of a wire that is 1 when the part rejects. */
  readonly id: string;
  /** As users read it: `wave ack`, `ask -> grant [1, 8]`, `label ask`, `order of a and b`. */
  readonly name: string;
  readonly place: Place;
  /** The waves and labels that the part is about. */
  readonly waves: readonly string[];
  readonly labels: readonly string[];
  readonly faults: readonly Fault<L>[];
}

export interface Locator<L> {
  readonly label: string;
  /** The label is placed on this step. */
  readonly now: L;
  /** The register that says it was placed on an earlier step. */
  readonly placed: string;
}

/** A value that a diagram names, for warnings and logs. */
export interface NamedValue<L> {
  readonly name: string;
  readonly value: L;
}

/** A `$name`, without its `$`. `value` means something from the step on which `taken` is 1. */
export interface Variable<L> extends NamedValue<L> {
  readonly taken: L;
  /** The waves or the expression that it is taken from, as written. */
  readonly source: string;
  readonly place: Place;
}

/** One transaction. Its first step is one with all its registers at 0; it is over once it passes or fails. */
export interface Transaction<L> extends Block<L> {
  readonly timers: readonly Timer<L>[];
  readonly deadlines: readonly Deadline<L>[];
  readonly locators: readonly Locator<L>[];
  readonly parts: readonly Part<L>[];
  /** Some part rejects. */
  readonly fails: L;
  /** No part rejects, and every label is placed. */
  readonly passes: L;
  /** It neither fails nor passes, and so is open after this step. */
  readonly stays: L;
  /** By taking this step, it keeps a new transaction from beginning on it. Not asked on its first step. */
  readonly blocks: L;
  readonly variables: readonly Variable<L>[];
}

/** A capacity of the automaton itself. From a step where it is exceeded, no verdict can be trusted. */
export interface Capacity<L> {
  readonly exceeded: L;
  readonly message: string;
  /** It is smaller than the diagram asks for, by the option `mostDepth`. */
  readonly shortened: boolean;
}

/** A queue that a back end keeps in memory of its own. `push`, `pop` and `clear` are conditions. */
export interface QueueStore<L> {
  readonly kind: "queue";
  readonly depth: number;
  readonly push: L;
  /** Takes out the oldest entry with the key. If there is none, it cancels a push of that key on the same step. */
  readonly pop: L;
  readonly clear: L;
  readonly keys?: { readonly push: L; readonly pop: L };
  /** Whether an entry with this step's `keys.pop` is there. */
  readonly holdsMatch: string;
  /** What is pushed, and its value in the oldest such entry, or 0. */
  readonly columns: readonly { readonly value: L; readonly oldest: string }[];
  /** For a push that finds no room. */
  readonly message: string;
}

/** `output` is `value` as it was `steps` steps ago, or on the first step if there have not been that many. */
export interface DelayStore<L> {
  readonly kind: "delay";
  readonly steps: number;
  readonly value: L;
  readonly output: string;
}

/** What a store gives is named by shared registers whose `next` is themselves. */
export type Store<L> = QueueStore<L> | DelayStore<L>;

/**
 * Two shared registers of one bit, for a dump that has left steps out. Set `opened` to 1 at the gap. No transaction
 * then begins, and no capacity is exceeded, until all that the diagram remembers is again as it would be with no gap.
 * Until then one of the two is 1.
 */
export interface Gap {
  readonly opened: string;
  readonly stale: string;
}

/**
 * The meaning of a diagram. Every condition in it is one bit and never unknown. On each step:
 * 1. if `abort`, every open transaction is dropped; otherwise each takes the step;
 * 2. if `begin`, even with `abort`, a new one takes its first step, unless one that has just stepped `blocks` it;
 * 3. those for which `stays` is 1 remain open, and the registers take their next values.
 *
 * Modes and resets are nothing but these conditions. `stepTransactions` applies them in any kind of gates.
 */
export interface AutomatonOf<L> {
  readonly diagram: Diagram;
  /** The signals that the logic reads. The clock is among them only if an expression names it. */
  readonly inputs: readonly string[];
  /** What all transactions have in common: lets, waves and history. It runs on every step. */
  readonly shared: Block<L>;
  /** Unclocked only: timers that the shared block and every transaction may read. They may start again and again. */
  readonly timers: readonly Timer<L>[];
  readonly deadlines: readonly Deadline<L>[];
  /** The values of the waves that read no variable. Those of `always` and `never` are not among them. */
  readonly waves: readonly NamedValue<L>[];
  /** The diagram's `reset` on this step, for warnings and for the assumptions of a proof. `abort` may be 1 without it. */
  readonly reset: L;
  readonly abort: L;
  readonly begin: L;
  readonly tick: L;
  /** A transaction's timers read femtoseconds. Otherwise they count ticks, and an unclocked diagram has none. */
  readonly measuresTime: boolean;
  /** The wires of `has(signal)`, which are 1 until `substitute` ties that signal to a constant. */
  readonly presence: readonly { readonly signal: string; readonly wire: string }[];
  /** The most transactions that can be open between two steps: 0, 1 or Infinity. It follows from the conditions. */
  readonly mostOpen: number;
  /** With the option `gaps`, if the diagram remembers anything from one step to the next. */
  readonly gap?: Gap;
  /** A transaction that stays open for ever is a failure. */
  readonly mustFinish: boolean;
  /** So is one that is open at the end of a dump. */
  readonly mustFinishInDump: boolean;
  readonly transaction: Transaction<L>;
  /** Registers that outlive transactions. `next` and `enable` read the transaction that is taking the step. */
  readonly learned: readonly Register<L>[];
  /** Only with the option `stores`; otherwise they are spelled out as registers. */
  readonly stores: readonly Store<L>[];
  readonly capacities: readonly Capacity<L>[];
}

export type Automaton = AutomatonOf<Logic>;
export type SizedAutomaton = AutomatonOf<SizedLogic>;

/** A signal's declared range, `[left:right]`. */
export interface Shape {
  readonly left: number;
  readonly right: number;
  /** For an enum that is stored as bits: the value of each name. */
  readonly enumeration?: ReadonlyMap<string, bigint>;
  /** It holds characters, as an enum that is stored by its name does. */
  readonly isText?: boolean;
}

/** What stands for a name in a dump or a design: one of its signals, perhaps inverted, or a fixed value. */
export type Source<S> =
  | { readonly signal: S; readonly inverted?: boolean }
  | { readonly signal?: undefined; readonly inverted?: undefined; readonly constant: Constant };
