import type { Word } from "../aig/index.js";
import { FALSE, type Literal, TRUE } from "../aig/index.js";
import { InputError } from "../base/index.js";
import type { Leaf } from "./graph.js";
import type { Direction } from "./model.js";
import { NAMELESS, Nets } from "./nets.js";
import type { Cell, Item, Module, SigSpec, Wire } from "./rtlil.js";
import type { SourceSet } from "./sources.js";

export interface DraftSignal {
  /** From the top module down to the signal's own name. */
  readonly path: readonly string[];
  readonly left: number;
  readonly right: number;
  readonly direction: Direction | undefined;
  readonly bits: Word;
}

/** A variable or a memory word that holds state. */
export interface Variable {
  readonly path: string;
  /** By bit; bits that hold no state are holes. */
  readonly latches: Literal[];
  readonly signal: DraftSignal | undefined;
  /** Assigned with `=` and no operand, as a loop index is. */
  readonly mayBeTemporary: boolean;
  levelSensitive: boolean;
}

export interface MemoryWrite {
  readonly memory: string;
  readonly when: Literal;
  readonly address: Word;
  readonly data: Word;
  readonly enable: Word;
}

/** The flattened design before it has a clocking model: registers load when their tick, still undefined, is true. */
export class Draft {
  readonly nets = new Nets();
  readonly instances: { readonly path: readonly string[]; readonly module: string }[] = [];
  readonly signals: DraftSignal[] = [];
  readonly variables: Variable[] = [];
  readonly ports: { readonly literal: Literal; readonly signal: DraftSignal; readonly bit: number }[] = [];
  /** For each literal whose rising edge clocks something, the input that says that it rises at the end of this step. */
  readonly ticks = new Map<Literal, Literal>();
  readonly constraints: Literal[] = [];
  /** Assumptions, each with the places or names that it is about. */
  readonly remarks = new Map<string, Set<string>>();
  hasAsynchronousResets = false;
  private first: Literal | undefined;

  constructor(readonly sources: SourceSet) {}

  tick(clock: Literal, place: string | undefined): Literal {
    const tick = this.ticks.get(clock) ?? this.nets.addLeaf({ kind: "tick", name: "", place });
    this.ticks.set(clock, tick);
    return tick;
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
  readonly signals = new Map<Wire, DraftSignal>();
  readonly variables = new Map<Wire, Variable>();
  /** In the order of the source, so a later one wins. */
  readonly writes: MemoryWrite[] = [];

  constructor(
    readonly draft: Draft,
    readonly module: Module,
    readonly path: readonly string[],
  ) {}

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
