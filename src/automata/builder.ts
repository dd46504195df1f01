// Collects the wires and registers of a block while a diagram is compiled.

import { cached } from "../base/index.js";
import { any, choose, FALSE, reference, TRUE } from "./logic.js";
import type { Automaton, Block, Capacity, Deadline, Logic, Reference, Register, Store, Timer, Wire } from "./model.js";

const LONGEST_NAME = 48;

/** Hands out identifiers that are unique in one automaton. */
export class Names {
  private readonly taken = new Set<string>();
  private readonly copies = new Map<string, number>();

  fresh(wanted: string): string {
    const stem = wanted.replace(/\W+/g, "_").replace(/_+$/, "").slice(0, LONGEST_NAME);
    let name = stem;
    let copy = this.copies.get(stem) ?? 1;
    while (this.taken.has(name)) name = `${stem}_${++copy}`;
    this.copies.set(stem, copy);
    this.taken.add(name);
    return name;
  }
}

export class BlockBuilder implements Block<Logic> {
  readonly wires: Wire<Logic>[] = [];
  readonly registers: Register<Logic>[] = [];

  private readonly made = new Map<string, unknown>();

  constructor(readonly names: Names) {}

  wire(name: string, value: Logic): Reference {
    const wire = { name: this.names.fresh(name), value };
    this.wires.push(wire);
    return reference(wire.name);
  }

  /** Names a register, so that logic can read it before `drive` says what it becomes. */
  declare(name: string): Reference {
    return reference(this.names.fresh(name));
  }

  drive(
    { name }: Reference,
    next: Logic,
    { like = FALSE, ...rest }: Partial<Omit<Register<Logic>, "name">> = {},
  ): void {
    this.registers.push({ name, like, next, ...rest });
  }

  /** Makes a thing the first time its key is asked for, so that equal calls share their registers. */
  once<T>(key: readonly unknown[], make: () => T): T {
    const text = JSON.stringify(key, (_, value) => (typeof value === "bigint" ? value.toString(16) : value));
    return cached(this.made, text, make) as T;
  }

  /** The value under a name, which fixes its width and lets it be selected from. */
  named(value: Logic, name = "term"): Logic {
    const isPlain = value.kind === "signal" || value.kind === "reference";
    return isPlain ? value : this.once(["term", value], () => this.wire(name, value));
  }

  block(): Block<Logic> {
    return { wires: this.wires, registers: this.registers };
  }
}

/** A register that a reset clears, and its value as a step sees it. */
export interface Clearable {
  readonly register: Reference;
  readonly value: Logic;
}

/** The block that all transactions share. It alone has history, and knows of the reset. */
export class SharedBuilder extends BlockBuilder {
  readonly inputs = new Set<string>();
  readonly capacities: Capacity<Logic>[] = [];
  readonly timers: Timer<Logic>[] = [];
  readonly deadlines: Deadline<Logic>[] = [];
  readonly presence: Automaton["presence"][number][] = [];
  /** This step is a reset step. Read it only `afterwards`. */
  reset: Logic = FALSE;
  /** An asynchronous reset came since the step before. */
  wasReset: Logic = FALSE;
  private readonly postponed: (() => void)[] = [];

  constructor(
    names: Names,
    /** Queues and tallies get no more entries than this. */
    readonly mostDepth: number,
    /** Absent if the back end keeps none. */
    readonly stores: Store<Logic>[] | undefined,
  ) {
    super(names);
  }

  /** There has been a step before this one. */
  started(): Logic {
    return this.once(["started"], () => {
      const register = this.declare("started");
      this.drive(register, TRUE);
      return register;
    });
  }

  declareClearable(name: string): Clearable {
    const register = this.declare(name);
    return {
      register,
      value: this.wasReset === FALSE ? register : this.wire(`${name}_now`, choose(this.wasReset, FALSE, register)),
    };
  }

  /** Call it `afterwards`. `next` and `enable` must read `value`, and not the register. */
  driveClearable({ register, value }: Clearable, next: Logic, like: Logic, enable: Logic = TRUE): void {
    const kept = this.wasReset === FALSE ? next : choose(enable, next, value);
    const moves = any(this.reset, this.wasReset, enable);
    this.drive(register, choose(this.reset, like, kept), { like, enable: moves === TRUE ? undefined : moves });
  }

  /** A register that a store drives. */
  storeOutput(name: string, like: Logic, delay?: number): Reference {
    const output = this.declare(name);
    this.drive(output, output, { like, delay });
    return output;
  }

  /** Puts off work that reads `reset`, since the reset expression may be the very one that is being lowered. */
  afterwards(work: () => void): void {
    this.postponed.push(work);
  }

  /** Does the work that was put off. */
  finish(): void {
    for (let work = this.postponed.shift(); work; work = this.postponed.shift()) work();
  }
}
