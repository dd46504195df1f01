// Asks whether a diagram's logic can ever be 1, over all values of its signals. "No" is certain. "Yes" is also the
// answer when the search gives up, and wherever the logic was made looser to keep the search small.
import {
  Aig,
  BddEncoding,
  BddManager,
  candidateOrders,
  copyCone,
  Evaluator,
  FALSE,
  type Literal,
  not,
  PART_SIZE,
  TRUE,
  words,
} from "../aig/index.js";
import { cached } from "../base/index.js";
import type { FourState, Leaf } from "./gates.js";
import { FourStateGates, twoState } from "./gates.js";
import type { Logic, Reached, Register, Timer, Wire } from "./model.js";
import type { Sizer } from "./size.js";

const MOST_GATES = 100_000;
const MOST_BDD_NODES = 60_000;
const BDD_BYTES = 2 ** 24;
const RANDOM_STEPS = 48;
const STEADY_LANES = -1 << 16;
/** A timer counts this far. Any higher reading may be reached, or not, on any step from there on. */
const LONGEST_COUNTED = 31n;

export interface SearchOptions {
  /** The kinds of free value that are never x or z: signals, and the registers that are not `exact`. */
  readonly known: readonly ("signal" | "reference")[];
  /** The registers that follow their logic. The others may hold anything on any step. */
  readonly exact: readonly Register<Logic>[];
  /** Given if the transaction's timers count steps. Otherwise, any reading may be reached on any step. */
  readonly timers?: { readonly timers: readonly Timer<Logic>[]; readonly tick: Logic };
}

const TOO_LARGE = Symbol("too many gates");

/** Builds the gates of just the logic that is asked for. */
export class Search {
  readonly aig = new Aig();
  private readonly gates = new FourStateGates(this.aig, (leaf) => this.leaf(leaf));
  private readonly values = new Map<string, FourState>();
  private readonly readings = new Map<string, words.Word>();
  private readonly wires: ReadonlyMap<string, Logic>;
  private readonly exact: ReadonlyMap<string, Register<Logic>>;
  /** The values whose bits belong together, which guides the order of the BDD's variables. */
  private readonly numbers: words.Word[] = [];
  /** Gives latches their next values. `keeps` says that a transaction's own are not cleared. */
  private readonly undriven: ((keeps: (name: string) => Literal) => void)[] = [];
  private readonly unknownInputs = new Set<Literal>();

  constructor(
    wires: readonly Wire<Logic>[],
    private readonly sizer: Sizer,
    private readonly options: SearchOptions,
  ) {
    this.wires = new Map(wires.map(({ name, value }) => [name, value]));
    this.exact = new Map(options.exact.map((register) => [register.name, register]));
  }

  value(logic: Logic): FourState {
    return this.gates.value(this.sizer.size(logic));
  }

  condition(logic: Logic): Literal {
    return this.value(logic).value[0];
  }

  /**
   * Whether some run makes `goal` true. `keeps`, which is asked last, says on which steps a register or a timer goes on
   * rather than back to 0.
   */
  reaches(goal: () => Literal, keeps: (name: string) => Literal = () => TRUE): boolean {
    try {
      const sought = goal();
      for (let drive = this.undriven.pop(); drive; drive = this.undriven.pop()) drive(keeps);
      return sought !== FALSE && (this.isFoundAtRandom(sought) || !this.isRuledOut(sought));
    } catch (error) {
      if (error !== TOO_LARGE) throw error;
      return true;
    }
  }

  private leaf(leaf: Leaf): FourState {
    if (this.aig.size + 2 * leaf.width > MOST_GATES) throw TOO_LARGE;
    if (leaf.kind === "reached") {
      return cached(this.values, `${leaf.timer} ${leaf.amount} ${leaf.strictly}`, () => twoState([this.reached(leaf)]));
    }
    return cached(this.values, `${leaf.kind} ${leaf.name}`, () => {
      const [wire, register] = leaf.kind === "reference" ? [this.wires.get(leaf.name), this.exact.get(leaf.name)] : [];
      return wire
        ? this.value(wire)
        : register
          ? this.register(register, leaf.width)
          : this.free(leaf.width, this.options.known.includes(leaf.kind));
    });
  }

  private word(width: number, make: () => Literal): words.Word {
    const word = Array.from({ length: width }, make);
    this.numbers.push(word);
    return word;
  }

  private free(width: number, known: boolean): FourState {
    const value = this.word(width, () => this.aig.addInput());
    if (known) return twoState(value);
    const unknown = this.word(width, () => this.aig.addInput());
    for (const literal of unknown) this.unknownInputs.add(literal);
    return { value, unknown };
  }

  private register({ name, like, next, enable, asyncSet }: Register<Logic>, width: number): FourState {
    const { aig } = this;
    const [value, unknown] = [0, 1].map(() => this.word(width, () => aig.addLatch(0)));
    this.undriven.push((keeps) => {
      const [after, moves] = [
        this.gates.value(this.sizer.assigned(next, like)),
        enable ? this.condition(enable) : TRUE,
      ];
      const nexts = [...after.value, ...after.unknown];
      for (const [bit, latch] of [...value, ...unknown].entries()) {
        aig.setNext(latch, aig.and(keeps(name), aig.mux(moves, nexts[bit], latch)));
      }
    });
    return { value: asyncSet ? [aig.or(value[0], aig.addInput())] : value, unknown };
  }

  private reached({ timer: name, amount, strictly }: Reached): Literal {
    const { aig } = this;
    const { timers = [], tick } = this.options.timers ?? {};
    const timer = timers.find((each) => each.name === name);
    if (!timer || !tick) return aig.addInput();
    const atLeast = (reading: words.Word, least: bigint): Literal =>
      not(words.less(aig, reading, words.constantWord(least, reading.length)));
    const reading = cached(this.readings, name, () => {
      const latches = this.word(LONGEST_COUNTED.toString(2).length, () => aig.addLatch(0));
      this.undriven.push((keeps) => {
        const base = latches.map((latch) => aig.and(latch, not(this.condition(timer.start))));
        const counts = aig.and(this.condition(tick), not(atLeast(base, LONGEST_COUNTED)));
        const next = words.add(aig, base, words.resize([], base.length), counts);
        for (const [bit, latch] of latches.entries()) aig.setNext(latch, aig.and(keeps(name), next[bit]));
      });
      return latches;
    });
    const least = amount + BigInt(strictly);
    return least <= LONGEST_COUNTED
      ? atLeast(reading, least)
      : aig.and(atLeast(reading, LONGEST_COUNTED), aig.addInput());
  }

  /** Nearly every sound rule is broken by a few steps of noise, which costs far less than a proof. */
  private isFoundAtRandom(goal: Literal): boolean {
    const evaluator = new Evaluator(this.aig);
    let seed = 0x2545f491;
    const random = (): number => {
      seed ^= seed << 13;
      seed ^= seed >>> 17;
      seed ^= seed << 5;
      return seed;
    };
    for (let step = 0; step < RANDOM_STEPS; step++) {
      for (const input of this.aig.inputs) {
        // Only a quarter of the runs see an x, since one ends most transactions at once.
        const noise = this.unknownInputs.has(input) ? random() & random() & 0xff : random();
        // In half of them inputs seldom change, so that bounds run out and values stay equal.
        const kept = step === 0 ? 0 : ~(random() & random() & random()) & STEADY_LANES;
        evaluator.setLanes(input, (evaluator.lanes(input) & kept) | (noise & ~kept));
      }
      evaluator.propagate();
      if (evaluator.lanes(goal) !== 0) return true;
      evaluator.advance();
    }
    return false;
  }

  /** Works back from the goal until no state is added. It is ruled out if the first state is never among them. */
  private isRuledOut(goal: Literal): boolean {
    const { aig, map } = copyCone(this.aig, [goal]);
    const next = aig.latches.map((latch) => latch.next);
    const numbers = this.numbers.map((word) => word.map(map).filter((literal) => literal > TRUE));
    // With no state an attempt is cheap, so every likely order of the variables gets one.
    for (const order of candidateOrders(aig, [...next, map(goal)], numbers).slice(0, next.length > 0 ? 1 : undefined)) {
      const bdd = new BddManager(order, BDD_BYTES);
      const encoding = new BddEncoding(aig, bdd);
      const answer = bdd.attempt(MOST_BDD_NODES, () => {
        const first = bdd.cube(encoding.state, new Uint8Array(next.length));
        let states = bdd.andExists(encoding.build([map(goal)])[0], TRUE, bdd.cube(encoding.inputs));
        const steps = states === FALSE ? undefined : encoding.relation(next, TRUE, PART_SIZE);
        for (let before = FALSE; steps && states !== before && bdd.and(states, first) === FALSE; ) {
          [before, states] = [states, bdd.or(states, steps.before(states, TRUE))];
        }
        return bdd.and(states, first) === FALSE;
      });
      if (answer !== undefined) return answer;
    }
    return false;
  }
}
