import { FAULT_KINDS, type Fault, type Part, type Register, type SizedLogic } from "../../automata/index.js";
import { wordCount } from "./bits.js";
import { LABEL_CELLS, type Layout } from "./layout.js";
import { ScriptEvaluator } from "./script-evaluator.js";
import { ONE, type Word } from "./words.js";

/** The bits of what `sense` returns. `Moves` says that `next` differs from `shared`. */
export const Sensed = { Abort: 1, Begin: 2, Tick: 4, Moves: 8, Exceeded: 16 } as const;

/** What a step did to a transaction. One that fails is left as it was before the step, but for its labels' times. */
export const Outcome = { Unchanged: 0, Moved: 1, Passed: 2, Failed: 3 } as const;

/** A transaction's cells, as `Layout` arranges them. A timer or label that has not started holds NaN. */
export type Cells = number[];

/** The arrays that generated code reads and writes. */
export interface Memory {
  /** Two words for each slot of the dump. */
  readonly values: Int32Array;
  /** For each piece of each input, its index in `values`. */
  readonly pieces: readonly number[];
  readonly shared: Int32Array;
  readonly next: Int32Array;
  readonly learned: Int32Array;
  /** The diagram's own time. */
  readonly now: Float64Array;
  /** The dump's time: its high half, then the rest. */
  readonly time: Float64Array;
}

export interface Machine {
  sense(): number;
  advance(transaction: Cells): number;
  /** The earliest time at which the transaction needs a step though no signal changes. */
  deadline(transaction: Cells): number;
}

export interface Value {
  readonly width: number;
  readonly a: readonly number[];
  readonly b: readonly number[];
}

export interface Diagnosis {
  readonly part: Part<SizedLogic>;
  readonly fault: Fault<SizedLogic>;
  readonly values: ReadonlyMap<SizedLogic, Value>;
}

interface Examiner {
  /** The index of the first fault that holds, and the values in its texts. */
  fault(transaction: Cells): [number, Value[]];
  capacity(): number;
}

/**
 * Registers beyond this many words are updated by functions of their own, each written when it is first called: the
 * engine leaves huge functions unoptimised, and most of a deep queue is never used.
 */
const INLINE_WORDS = 24;

interface Updater {
  /** Returns 0 if no register moves. */
  update(): number;
}

const valuesIn = (fault: Fault<SizedLogic>): SizedLogic[] =>
  [fault.message, fault.expected ?? [], fault.seen ?? []].flat().filter((piece) => typeof piece !== "string");

/** An automaton as JavaScript. One program serves every binding whose signals have the same shapes. */
export class Program {
  readonly instantiate: (memory: Memory) => Machine;
  private readonly updaters: ((memory: Memory) => Updater)[] = [];
  private readonly faults: readonly { part: Part<SizedLogic>; fault: Fault<SizedLogic> }[];
  private examiner: ((memory: Memory) => Examiner) | undefined;

  constructor(readonly layout: Layout) {
    this.faults = layout.automaton.transaction.parts
      .flatMap((part) => part.faults.map((fault) => ({ part, fault })))
      .sort((x, y) => FAULT_KINDS.indexOf(x.fault.kind) - FAULT_KINDS.indexOf(y.fault.kind));
    const bodies = { sense: this.sense(), advance: this.advance(), deadline: this.deadline() };
    this.instantiate = this.link<Machine>(
      bodies,
      this.updaters.map((_, index) => `let update${index};`),
    );
  }

  /** Why a transaction has just failed. */
  diagnose(memory: Memory, transaction: Cells): Diagnosis {
    const [index, values] = this.examine(memory).fault(transaction);
    const { part, fault } = this.faults[index];
    return { part, fault, values: new Map(valuesIn(fault).map((logic, position) => [logic, values[position]])) };
  }

  exceededCapacity(memory: Memory): string {
    return this.layout.automaton.capacities[this.examine(memory).capacity()].message;
  }

  private examine(memory: Memory): Examiner {
    this.examiner ??= this.link<Examiner>({ fault: this.firstFault(), capacity: this.firstCapacity() });
    return this.examiner(memory);
  }

  private link<T>(bodies: Record<keyof T, string>, declarations: readonly string[] = []): (memory: Memory) => T {
    const pieces = [...this.layout.inputs.values()]
      .flat()
      .map((_, index) => `const piece${index} = memory.pieces[${index}];`);
    const methods = Object.entries(bodies).map(([name, body]) => `${name}(transaction) {\n${body}\n}`);
    const head = '"use strict"; const { values, shared, next, learned, now, time } = memory;';
    const source = [head, ...pieces, ...declarations, `return {\n${methods.join(",\n")}\n};`].join("\n");
    const make = new Function("memory", "updaters", source);
    return (memory) => make(memory, this.updaters);
  }

  private body(write: (code: ScriptEvaluator) => void): string {
    const code = new ScriptEvaluator(this.layout);
    write(code);
    return code.out.text();
  }

  /** Each cell of a register with the word that it is to take. */
  private assignments(code: ScriptEvaluator, { name, next }: Register<SizedLogic>): [cell: number, word: Word][] {
    return code.cellsOf(name, code.value(next));
  }

  private writeNext(code: ScriptEvaluator, registers: readonly Register<SizedLogic>[]): void {
    for (const [cell, word] of registers.flatMap((register) => this.assignments(code, register))) {
      code.out.line(`moves |= next[${cell}] ^ ${word}; next[${cell}] = ${word};`);
    }
  }

  private updateLater(registers: readonly Register<SizedLogic>[]): string {
    const index = this.updaters.length;
    this.updaters.push((memory) => {
      const update = `let moves = 0;\n${this.body((code) => this.writeNext(code, registers))}\nreturn moves;`;
      this.updaters[index] = this.link<Updater>({ update });
      return this.updaters[index](memory);
    });
    return `moves |= (update${index} ??= updaters[${index}](memory).update)();`;
  }

  private sense(): string {
    const { shared, abort, begin, tick, capacities } = this.layout.automaton;
    return this.body((code) => {
      const { out } = code;
      const exceeded = out.union(capacities.map((capacity) => code.condition(capacity.exceeded)));
      const flags = [
        [code.condition(abort), Sensed.Abort],
        [code.condition(begin), Sensed.Begin],
        [code.condition(tick), Sensed.Tick],
        [exceeded, Sensed.Exceeded],
      ] as const;
      const groups = new Map<Word, Register<SizedLogic>[]>();
      for (const register of shared.registers) {
        const enable = register.enable ? code.condition(register.enable) : ONE;
        if (!groups.has(enable)) groups.set(enable, []);
        groups.get(enable)?.push(register);
      }
      out.line("let moves = 0;");
      let room = INLINE_WORDS;
      for (const [enable, registers] of groups) {
        const words = registers.reduce((sum, { like }) => sum + wordCount(like.width), 0);
        const inline = words <= room;
        if (inline) room -= words;
        out.when(enable, () => (inline ? this.writeNext(code, registers) : out.line(this.updateLater(registers))));
      }
      const sensed = out.union(flags.map(([flag, mask]) => out.shift(flag, Math.log2(mask))));
      out.line(`return moves === 0 ? ${sensed} : ${sensed} | ${Sensed.Moves};`);
    });
  }

  private advance(): string {
    const { transaction, learned } = this.layout.automaton;
    return this.body((code) => {
      const { out } = code;
      const [fails, passes] = [code.condition(transaction.fails), code.condition(transaction.passes)];
      for (const [index, { now }] of transaction.locators.entries()) {
        const at = this.layout.labelsAt + LABEL_CELLS * index;
        const stamp = `transaction[${at}] = now[0]; transaction[${at + 1}] = time[0]; transaction[${at + 2}] = time[1];`;
        out.when(code.condition(now), () => out.line(stamp));
      }
      out.when(fails, () => out.line(`return ${Outcome.Failed};`));

      // Every value is computed before any is stored, as registers change together.
      const pending = (registers: readonly Register<SizedLogic>[]): { enable: Word; cells: [number, Word][] }[] =>
        registers.map((register) => ({
          enable: register.enable ? code.condition(register.enable) : ONE,
          cells: this.assignments(code, register),
        }));
      const starts = transaction.timers.map(({ start }) => code.condition(start));
      const [own, lasting] = [pending(transaction.registers), pending(learned)];
      for (const { enable, cells } of lasting) {
        out.when(enable, () => out.line(cells.map(([cell, word]) => `learned[${cell}] = ${word};`).join(" ")));
      }
      out.when(passes, () => out.line(`return ${Outcome.Passed};`));
      out.line(`let moves = ${out.union(starts)};`);
      for (const [index, start] of starts.entries()) {
        out.when(start, () => out.line(`transaction[${this.layout.timersAt + index}] = now[0];`));
      }
      for (const { enable, cells } of own) {
        const stores = cells.map(
          ([cell, word]) => `moves |= transaction[${cell}] ^ ${word}; transaction[${cell}] = ${word};`,
        );
        out.when(enable, () => out.line(stores.join("\n")));
      }
      out.line(`return moves === 0 ? ${Outcome.Unchanged} : ${Outcome.Moved};`);
    });
  }

  private deadline(): string {
    return this.body((code) => {
      code.out.line("let earliest = Infinity;");
      for (const { timer, amount, pending } of this.layout.automaton.transaction.deadlines) {
        const due = `transaction[${this.layout.timerCell(timer)}] + ${this.layout.unitsOf(amount)}`;
        code.out.when(code.condition(pending), () => code.out.line(`earliest = Math.min(earliest, ${due});`));
      }
      code.out.line("return earliest;");
    });
  }

  private firstFault(): string {
    return this.body((code) => {
      for (const [index, { fault }] of this.faults.entries()) {
        code.out.when(code.condition(fault.condition), () => {
          const values = valuesIn(fault)
            .map((logic) => code.value(logic))
            .map(({ width, a, b }) => `{ width: ${width}, a: [${a}], b: [${b}] }`);
          code.out.line(`return [${index}, [${values}]];`);
        });
      }
    });
  }

  private firstCapacity(): string {
    return this.body((code) => {
      for (const [index, { exceeded }] of this.layout.automaton.capacities.entries()) {
        code.out.when(code.condition(exceeded), () => code.out.line(`return ${index};`));
      }
    });
  }
}
