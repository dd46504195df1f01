import type { Reached, Register, SizedAutomaton, SizedLogic } from "../../automata/index.js";
import { operandsOf } from "../../automata/index.js";
import { wordCount } from "./bits.js";

/** Where a register's words are kept. One that is never unknown has no words for unknowns. */
export interface Storage {
  readonly array: "shared" | "learned" | "transaction";
  readonly at: number;
  readonly width: number;
  readonly knownOnly: boolean;
}

/** The widths of the channels that make up an input, most significant first; 0 stands for one missing bit. */
export type Pieces = readonly number[];

/** Cells that a transaction keeps for each label: the diagram's own time, and the dump's as two halves. */
export const LABEL_CELLS = 3;

function registersThatMayBeUnknown({ shared, transaction, learned }: SizedAutomaton): Set<string> {
  const tainted = new Set<string>();
  const mayBeUnknown = (logic: SizedLogic): boolean => {
    if (logic.kind === "constant") return logic.unknown !== 0n;
    if (logic.kind === "reference") return tainted.has(logic.name);
    if (logic.kind === "binary" && (logic.operator === "===" || logic.operator === "!==")) return false;
    return logic.kind === "signal" || operandsOf(logic).some(mayBeUnknown);
  };
  const registers = [...shared.registers, ...transaction.registers, ...learned];
  const values = [...shared.wires, ...transaction.wires, ...registers.map(({ name, next }) => ({ name, value: next }))];
  const position = new Map(values.map(({ name }, index) => [name, index]));
  const readers = values.map((): number[] => []);
  const noteReads = (logic: SizedLogic, reader: number): void => {
    if (logic.kind === "reference") readers[position.get(logic.name) ?? 0].push(reader);
    for (const operand of operandsOf(logic)) noteReads(operand, reader);
  };
  for (const [index, { value }] of values.entries()) noteReads(value, index);
  const pending = [...values.keys()].reverse();
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    if (tainted.has(values[index].name) || !mayBeUnknown(values[index].value)) continue;
    tainted.add(values[index].name);
    for (const reader of readers[index]) pending.push(reader);
  }
  return tainted;
}

/** Gives each register, timer and label of an automaton its cells. */
export class Layout {
  readonly wires: ReadonlyMap<string, SizedLogic>;
  readonly storage = new Map<string, Storage>();
  readonly sharedCells: number;
  readonly learnedCells: number;
  /** A transaction's cells hold its registers, then its timers, then its labels. */
  readonly timersAt: number;
  readonly labelsAt: number;
  readonly transactionCells: number;
  /** The timer readings at which a transaction may act differently. */
  readonly thresholds: readonly { readonly cell: number; readonly amount: number }[];

  constructor(
    readonly automaton: SizedAutomaton,
    readonly inputs: ReadonlyMap<string, Pieces>,
    /** Turns an amount of the diagram's time into the whole units that the checker counts in. */
    readonly unitsOf: (amount: bigint) => number,
  ) {
    const { shared, transaction, learned } = automaton;
    const mayBeUnknown = registersThatMayBeUnknown(automaton);
    const place = (array: Storage["array"], registers: readonly Register<SizedLogic>[]): number =>
      registers.reduce((at, { name, like: { width } }) => {
        const knownOnly = !mayBeUnknown.has(name);
        this.storage.set(name, { array, at, width, knownOnly });
        return at + wordCount(width) * (knownOnly ? 1 : 2);
      }, 0);
    this.wires = new Map([...shared.wires, ...transaction.wires].map(({ name, value }) => [name, value]));
    this.sharedCells = place("shared", shared.registers);
    this.learnedCells = place("learned", learned);
    this.timersAt = place("transaction", transaction.registers);
    this.labelsAt = this.timersAt + transaction.timers.length;
    this.transactionCells = this.labelsAt + LABEL_CELLS * transaction.locators.length;

    const readings = (logic: SizedLogic): Reached[] =>
      logic.kind === "reached" ? [logic] : operandsOf(logic).flatMap(readings);
    this.thresholds = transaction.wires
      .flatMap(({ value }) => readings(value))
      .map((reading) => this.thresholdOf(reading));
  }

  storageOf(name: string): Storage {
    const storage = this.storage.get(name);
    if (!storage) throw new Error(`the automaton has no register ${name}`);
    return storage;
  }

  timerCell(name: string): number {
    return this.timersAt + this.automaton.transaction.timers.findIndex((timer) => timer.name === name);
  }

  thresholdOf({ timer, amount, strictly }: Reached): { cell: number; amount: number } {
    return { cell: this.timerCell(timer), amount: this.unitsOf(amount) + Number(strictly) };
  }
}
