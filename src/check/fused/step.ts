import type { Reached, Register, SizedLogic } from "../../automata/index.js";
import { Evaluator } from "../code/evaluator.js";
import type { Storage } from "../code/layout.js";
import { ONE, type Word, ZERO } from "../code/words.js";
import { type Arena, STAMP_BYTES } from "./arena.js";
import type { Step } from "./assemble.js";
import { Graph } from "./graph.js";
import type { Assumptions } from "./profile.js";
import type { Seat } from "./seat.js";

/** Evaluates a seat's logic for its open transaction or, given that one as `open`, for one that begins. */
class SeatEvaluator extends Evaluator<Graph> {
  private readonly known = new Map<string, unknown>();
  private readonly sharedNames: ReadonlySet<string>;

  constructor(
    private readonly builder: StepBuilder,
    private readonly seat: Seat,
    private readonly open?: SeatEvaluator,
  ) {
    super(seat.layout, builder.graph);
    this.sharedNames = open?.sharedNames ?? new Set(seat.layout.automaton.shared.wires.map(({ name }) => name));
  }

  /** A cell of the transaction. */
  cell(cell: number): Word {
    return this.open ? ZERO : this.builder.read(this.seat.transactionAt + cell);
  }

  /** What each cell of these registers holds after the step. */
  nextWords(registers: readonly Register<SizedLogic>[]): [cell: number, word: Word][] {
    return registers.flatMap((register) => {
      const enable = register.enable ? this.condition(register.enable) : ONE;
      const now = this.cellsOf(register.name, this.register(register.name));
      const next = enable === ZERO ? now : this.cellsOf(register.name, this.value(register.next));
      return next.map(([cell, word], index): [number, Word] => [cell, this.out.choose(enable, word, now[index][1])]);
    });
  }

  protected remember<T>(kind: string, name: string, make: () => T): T {
    const known = this.open && this.sharedNames.has(name) ? this.open.known : this.known;
    const key = kind + name;
    if (!known.has(key)) known.set(key, make());
    return known.get(key) as T;
  }

  protected inputWord(piece: number, offset: number): Word {
    return this.builder.read(this.builder.valuesAt + this.seat.runner.memory.pieces[piece] + offset);
  }

  protected storedWord({ array, at }: Storage, offset: number): Word {
    return array === "shared" ? this.builder.read(this.seat.sharedAt + at + offset) : this.cell(at + offset);
  }

  protected reached(logic: Reached): Word {
    const { cell, amount } = this.layout.thresholdOf(logic);
    return this.out.xor(this.out.less(this.cell(cell), String(amount)), ONE);
  }
}

/** Builds the step of several diagrams at once, as the runners would take it, but with no branch. */
export class StepBuilder {
  readonly graph = new Graph();
  readonly valuesAt: number;
  private readonly troubles: Word[] = [];
  private readonly next = new Map<number, Word>();
  private readonly stamps: Step["stamps"][number][] = [];

  constructor(
    arena: Arena,
    private readonly assumptions: Assumptions,
  ) {
    this.valuesAt = arena.values.byteOffset / 4;
  }

  /** The word at this index of the arena, before the step. */
  read(at: number): Word {
    const { constants, copies } = this.assumptions;
    return constants.get(at)?.toString() ?? this.graph.load(4 * (copies.get(at) ?? at));
  }

  add(seat: Seat): void {
    const { graph } = this;
    const { shared, capacities } = seat.layout.automaton;
    const code = new SeatEvaluator(this, seat);
    for (const [cell, word] of code.nextWords(shared.registers)) this.next.set(seat.sharedAt + cell, word);
    this.troubles.push(graph.union(capacities.map(({ exceeded }) => code.condition(exceeded))));
    this.addTransactions(seat, code, new SeatEvaluator(this, seat, code));
  }

  finish(): Step {
    const { graph, next, troubles } = this;
    const { constants, copies } = this.assumptions;
    const after = (at: number): Word => next.get(at) ?? graph.load(4 * at);
    for (const [at, value] of constants) troubles.push(graph.xor(after(at), String(value)));
    for (const [at, original] of copies) troubles.push(graph.xor(after(at), after(original)));
    const stores = [...next]
      .filter(([at]) => !constants.has(at) && !copies.has(at))
      .map(([at, value]) => ({ address: 4 * at, value }));
    return { trouble: graph.union([...new Set(troubles)]), stores, stamps: this.stamps };
  }

  private addTransactions(seat: Seat, old: SeatEvaluator, fresh: SeatEvaluator): void {
    const { graph } = this;
    const { abort, begin, transaction } = seat.layout.automaton;
    const outcome = (code: SeatEvaluator, runs: Word): { passes: Word; fails: Word; stays: Word } => {
      const [passes, fails] = [transaction.passes, transaction.fails].map((end) =>
        graph.and(runs, code.condition(end)),
      );
      const oneStep = transaction.locators.length === 1;
      return { passes, fails, stays: oneStep ? ZERO : graph.xor(runs, graph.or(passes, fails)) };
    };
    const open = graph.within(this.read(seat.openAt), 1);
    const aborted = graph.and(open, old.condition(abort));
    const first = outcome(old, graph.xor(open, aborted));
    const second = outcome(fresh, graph.without(old.condition(begin), first.stays));
    const either = (word: (code: SeatEvaluator) => Word): Word =>
      graph.choose(first.stays, word(old), graph.choose(second.stays, word(fresh), ZERO));

    this.next.set(seat.openAt, graph.or(first.stays, second.stays));
    const [kept, begun] = [old, fresh].map((code) => new Map(code.nextWords(transaction.registers)));
    for (const cell of kept.keys()) {
      this.next.set(
        seat.transactionAt + cell,
        either((code) => (code === old ? kept : begun).get(cell) ?? ZERO),
      );
    }
    for (const [index, { start }] of transaction.timers.entries()) {
      const cell = seat.layout.timersAt + index;
      const reading = (code: SeatEvaluator): Word => {
        const runs = graph.and(
          graph.nonzero(code.cell(cell)),
          graph.less(code.cell(cell), String(seat.highestReading)),
        );
        return graph.choose(code.condition(start), ONE, graph.sum("+", code.cell(cell), runs));
      };
      this.next.set(seat.transactionAt + cell, either(reading));
    }
    for (const [index, { now }] of transaction.locators.entries()) {
      const condition = either((code) => code.condition(now));
      if (condition !== ZERO) this.stamps.push({ address: 4 * seat.stampsAt + STAMP_BYTES * index, condition });
    }

    // A failure that is to be put into words is left to the runner.
    const { listsFailures } = seat.runner;
    if (listsFailures) this.troubles.push(graph.or(first.fails, second.fails));
    const failed = listsFailures ? ZERO : graph.sum("+", first.fails, second.fails);
    for (const [index, count] of [graph.sum("+", first.passes, second.passes), failed, aborted].entries()) {
      const at = seat.countersAt + index;
      if (count !== ZERO) this.next.set(at, graph.sum("+", this.read(at), count));
    }
  }
}
