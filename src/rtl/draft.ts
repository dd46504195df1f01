// The design while it is being flattened: its nets, signals and registers, and the instance that is being added.
import { Aig, FALSE, type Literal, not, TRUE, type Word } from "../aig/index.js";
import { cached, InputError } from "../base/index.js";
import type { AbstractMemory, Direction } from "./netlist.js";
import { type Leaf, NAMELESS, Nets } from "./nets.js";
import type { Cell, DataType, Declaration, Item, Module, SigSpec, Wire } from "./rtlil.js";
import type { SourceSet } from "./sources.js";

/** The words of larger arrays would swamp a dump. */
export const MAX_NAMED_WORDS = 1024;

export interface DraftSignal {
  /** From the top module down to the signal's own name. */
  readonly path: readonly string[];
  readonly left: number;
  readonly right: number;
  readonly direction: Direction | undefined;
  readonly bits: Word;
  /** It only names some bits of a struct, which is a signal too. */
  readonly isField: boolean;
}

/** A variable, or a word of an array, that holds state. */
export interface Register {
  readonly path: string;
  /** By bit; bits that hold no state are holes. */
  readonly latches: Literal[];
  readonly signal: DraftSignal | undefined;
  /** Assigned with `=`, so that another block may see either its old value or its new one. */
  readonly isBlocking: boolean;
  /** Assigned with `=` and read by no operator, as a loop index is. It is dropped unless its old value is used. */
  readonly mayBeTemporary: boolean;
  /** The `always` blocks that assign it, by names that differ throughout the design. */
  readonly blocks: readonly string[];
  /** The literal on whose rising edge it loads, or `level` for a transparent latch. */
  clock: Literal | "level";
}

export interface MemoryWrite {
  readonly memory: string;
  /** Writes from one block take place in their order, and those from different blocks in any. */
  readonly block: unknown;
  readonly clock: Literal;
  readonly when: Literal;
  readonly address: Word;
  readonly data: Word;
  readonly enable: Word;
}

export const wordPath = (path: readonly string[], index: number): string[] =>
  path.with(-1, `${path[path.length - 1]}[${index}]`);

/** The flattened design before it has a clocking model: registers load when their tick, still undefined, is true. */
export class Draft {
  readonly nets: Nets;
  readonly instances: { readonly path: readonly string[]; readonly module: string }[] = [];
  readonly signals: DraftSignal[] = [];
  readonly registers: Register[] = [];
  readonly abstracted: AbstractMemory[] = [];
  readonly ports: { readonly literal: Literal; readonly signal: DraftSignal; readonly bit: number }[] = [];
  /** For each literal whose rising edge clocks something, the input that says that it rises at the end of this step. */
  readonly ticks = new Map<Literal, Literal>();
  readonly constraints: Literal[] = [];
  /** Assumptions, each with the places or names that it is about. */
  readonly remarks = new Map<string, Set<string>>();
  hasAsynchronousResets = false;
  private readonly lags = new Map<string, Literal>();
  private first: Literal | undefined;

  constructor(
    readonly sources: SourceSet,
    readonly abstractMemoryBits: number,
    /** Throws if loading must stop. */
    readonly poll: () => void,
  ) {
    this.nets = new Nets(new Aig(poll));
  }

  /** Names these bits as their type does. Returns the whole, or the words of an unpacked array, lowest bits first. */
  addSignals(
    path: readonly string[],
    type: DataType,
    bits: Word,
    direction?: Direction,
    isField = false,
  ): DraftSignal[] {
    const [left, right] = type.kind === "vector" ? [type.left, type.right] : [bits.length - 1, 0];
    const whole = { path, left, right, direction, bits, isField };
    const hasWords = type.kind === "array" && type.width <= MAX_NAMED_WORDS * type.element.width;
    if (!hasWords || type.packed) this.signals.push(whole);
    for (const { name, type: inner, offset } of type.kind === "struct" ? type.fields : []) {
      this.addSignals([...path, name], inner, bits.slice(offset, offset + inner.width), direction, true);
    }
    if (!hasWords) return [whole];
    const { element, packed } = type;
    const words = Array.from({ length: type.width / element.width }, (_, at) => {
      const index = type.right + (type.left < type.right ? -at : at);
      const word = bits.slice(at * element.width, (at + 1) * element.width);
      return this.addSignals(wordPath(path, index), element, word, direction, isField || packed);
    });
    return packed ? [whole] : words.flat();
  }

  tick(clock: Literal, place: string | undefined): Literal {
    const tick = this.ticks.get(clock) ?? this.nets.addLeaf({ kind: "tick", name: "", place });
    this.ticks.set(clock, tick);
    return tick;
  }

  /** A free choice on the steps on which none of these asynchronous loads begins, and false on the others. */
  mayLag(loads: readonly Literal[], place: string | undefined): Literal {
    const { aig } = this.nets;
    const begins = (active: Literal): Literal => {
      const before = aig.addLatch(0);
      aig.setNext(before, active);
      return aig.and(active, not(before));
    };
    return cached(this.lags, loads.join(), () =>
      aig.and(this.nets.addLeaf({ kind: "lag", name: "", place }), not(aig.any(loads.map(begins)))),
    );
  }

  firstStep(): Literal {
    if (this.first === undefined) {
      this.first = this.nets.aig.addLatch(1);
      this.nets.aig.setNext(this.first, FALSE);
    }
    return this.first;
  }

  remark(assumption: string, subject: string | undefined): void {
    this.remarks.set(assumption, (this.remarks.get(assumption) ?? new Set<string>()).add(subject ?? "?"));
  }
}

/** One instance of a module, while its cells are added to the draft. */
export class Instance {
  readonly words = new Map<Wire, Word>();
  /** Each named wire as one signal, or as the words of an array, lowest bits first. */
  readonly signals = new Map<Wire, DraftSignal[]>();
  readonly registers = new Map<DraftSignal, Register>();
  /** In the order of the source. */
  readonly writes: MemoryWrite[] = [];

  constructor(
    readonly draft: Draft,
    readonly module: Module,
    readonly path: readonly string[],
  ) {}

  pathOf(declared: Declaration): string[] {
    return [...this.path, ...declared.path];
  }

  blocksOf({ declared }: Item): string[] {
    return Array.from(declared?.blocks ?? [], (block) => `${this.path.join(".")} ${block}`);
  }

  placeOf(item: Item): string | undefined {
    return this.draft.sources.place(item.attributes.get("src") ?? this.module.attributes.get("src"));
  }

  refuse(item: Item, cause: string): never {
    throw new InputError(`${this.placeOf(item) ?? this.path.join(".")}: ${cause}`);
  }

  free(width: number, kind: Leaf["kind"], item: Item): Word {
    return this.draft.nets.addWord(width, { kind, name: "", place: this.placeOf(item) });
  }

  /** Each x or z is a new free value, blamed on `owner`. */
  read(signal: SigSpec, owner: Item): Word {
    const bits: Literal[] = [];
    for (const chunk of signal) {
      if (typeof chunk !== "string") {
        const word = this.wordOf(chunk.wire);
        for (let bit = 0; bit < chunk.width; bit++) bits.push(word[chunk.offset + bit]);
        continue;
      }
      for (const digit of chunk) {
        bits.push(digit === "0" ? FALSE : digit === "1" ? TRUE : this.free(1, digit === "z" ? "z" : "x", owner)[0]);
      }
    }
    return bits;
  }

  port(cell: Cell, name: string): Word {
    return this.read(cell.ports.get(name) ?? [], cell);
  }

  drive(cell: Cell, name: string, values: Word): void {
    this.draft.nets.drive(this.port(cell, name), values);
  }

  wordOf(wire: Wire): Word {
    const word = this.words.get(wire) ?? this.draft.nets.addWord(wire.width, NAMELESS);
    this.words.set(wire, word);
    return word;
  }
}
