// The latches in which diagrams remember the past. All the diagrams of a graph share them, and counters are narrowed.
import { type Aig, type Literal, words } from "../../aig/index.js";
import { type Block, operandsOf, type Register, type SizedLogic } from "../../automata/index.js";
import { cached } from "../../base/index.js";
import { addLatches } from "./latches.js";

export interface Counter {
  readonly register: Register<SizedLogic>;
  /** The bit at which the count begins. */
  readonly from: number;
  /** It counts down, and may run past 0 to all ones. */
  readonly wraps: boolean;
}

/** A block's wires and registers, by name. */
export class Definitions {
  private readonly wires: ReadonlyMap<string, SizedLogic>;
  private readonly registers: ReadonlyMap<string, Register<SizedLogic>>;

  constructor({ wires, registers }: Block<SizedLogic>) {
    this.wires = new Map(wires.map(({ name, value }) => [name, value]));
    this.registers = new Map(registers.map((register) => [register.name, register]));
  }

  wireOf(logic: SizedLogic): SizedLogic | undefined {
    return logic.kind === "reference" ? this.wires.get(logic.name) : undefined;
  }

  registerOf(logic: SizedLogic): Register<SizedLogic> | undefined {
    return logic.kind === "reference" ? this.registers.get(logic.name) : undefined;
  }

  /**
   * If a register counts events, how. It is either made from itself and single bits, by
   * adding and taking away, or else is loaded with anything and counts down in its high bits.
   */
  counterOf(register: Register<SizedLogic>): Counter | undefined {
    if (register.timer) return undefined;
    const terms = new Set([register.next]);
    let [adds, loops, isLoaded] = [false, false, false];
    const steps = new Set<bigint | undefined>();
    for (const term of terms) {
      if (term.width === 1 || (term.kind === "constant" && term.value <= 1n)) continue;
      const sources = this.sourcesOf(term);
      isLoaded ||= !sources;
      adds ||= term.kind === "binary" && term.operator === "+";
      loops ||= this.registerOf(term) === register;
      if (term.kind === "binary" && term.operator === "-")
        steps.add(term.right.kind === "constant" ? term.right.value : undefined);
      for (const source of sources ?? []) terms.add(source);
    }
    if (!loops || adds) return loops && !isLoaded ? { register, from: 0, wraps: false } : undefined;
    const from = steps.size === 1 ? Math.log2(Number([...steps][0])) : Number.NaN;
    return Number.isInteger(from) ? { register, from, wraps: true } : undefined;
  }

  /** The values that a term passes on, adds or subtracts. Nothing if it does anything else with them. */
  private sourcesOf(term: SizedLogic): readonly SizedLogic[] | undefined {
    const isZero = (part: SizedLogic): boolean => part.kind === "constant" && part.value === 0n;
    const isMask = (part: SizedLogic): boolean => part.kind === "constant" && (part.value & (part.value + 1n)) === 0n;
    switch (term.kind) {
      case "choice":
        return [term.whenTrue, term.whenFalse];
      case "binary":
        if (term.operator === "&" && isMask(term.right)) return [term.left];
        return term.operator === "+" || term.operator === "-" ? [term.left, term.right] : undefined;
      case "concat":
        return term.parts.slice(0, -1).every(isZero) ? term.parts.slice(-1) : undefined;
      case "slice":
        return term.offset === 0 ? [term.operand] : undefined;
      default: {
        const value = this.wireOf(term) ?? this.registerOf(term)?.next;
        return value && [value];
      }
    }
  }
}

type Term = SizedLogic | Register<SizedLogic>;

/** The strongly connected components that the roots reach, each after all those that it reaches. Tarjan's method. */
function* stronglyConnected<T>(roots: readonly T[], successorsOf: (node: T) => readonly T[]): Generator<T[]> {
  /** A node's place on the stack, or Infinity once its component is out. */
  const places = new Map<T, number>();
  const stack: T[] = [];
  const path = [{ place: -1, lowest: -1, pending: [...roots] }];
  while (path.length > 0) {
    const top = path[path.length - 1];
    const next = top.pending.pop();
    if (next === undefined) {
      path.pop();
      const parent = path.at(-1);
      if (parent) parent.lowest = Math.min(parent.lowest, top.lowest);
      if (!parent || top.lowest < top.place) continue;
      const component = stack.splice(top.place);
      for (const node of component) places.set(node, Infinity);
      yield component;
    } else if (places.has(next)) {
      top.lowest = Math.min(top.lowest, places.get(next) ?? Infinity);
    } else {
      places.set(next, stack.length);
      path.push({ place: stack.length, lowest: stack.length, pending: [...successorsOf(next)] });
      stack.push(next);
    }
  }
}

/**
 * Gives registers with the same definition the same latches. The diagrams of a protocol each count the same transfers,
 * and a proof would otherwise have to show that the copies agree.
 */
export class History {
  private readonly numbers = new Map<string, number>();
  private readonly latches = new Map<string, words.Word>();

  constructor(private readonly aig: Aig) {}

  /**
   * The bits of each register of a block, of which only the low `stored` are latches. `context` tells apart blocks that
   * step or are cut short differently, and `signal` gives what stands for a name.
   */
  latchesOf(
    block: Block<SizedLogic>,
    context: string,
    signal: (name: string) => words.Word,
    widthsOf: (register: Register<SizedLogic>) => {
      readonly width: number;
      readonly stored: number;
      readonly signed?: boolean;
    },
  ): Literal[] {
    const numbers = this.numberTerms(block, signal);
    return block.registers.flatMap((register) => {
      const { width, stored, signed } = widthsOf(register);
      const key = `${context} ${numbers.get(register)}`;
      return cached(this.latches, key, () => words.resize(addLatches(this.aig, stored), width, signed));
    });
  }

  /** Numbers that are equal, in any blocks, only for terms with the same definition. A loop is spelled out as a whole. */
  private numberTerms(block: Block<SizedLogic>, signal: (name: string) => words.Word): Map<Term, number> {
    const definitions = new Definitions(block);
    const partsOf = (term: Term): readonly Term[] => {
      if ("next" in term) return [term.next, term.enable ?? [], term.asyncSet ?? []].flat();
      const named = definitions.wireOf(term) ?? definitions.registerOf(term);
      return named ? [named] : operandsOf(term);
    };
    const labelOf = (term: Term): string => {
      if ("next" in term) return `register ${term.like.width} ${!term.enable} ${!term.asyncSet}`;
      if (term.kind === "constant") return `${term.width}'${term.value} ${term.unknown}`;
      const detail = term.kind === "signal" ? signal(term.name) : term.kind === "slice" ? term.offset : "";
      return `${term.kind} ${term.width} ${"operator" in term ? term.operator : detail}`;
    };
    const numberOf = (text: string): number => cached(this.numbers, text, () => this.numbers.size);
    const places = new Map<Term, number>(block.registers.map((register, place) => [register, place]));
    const numbers = new Map<Term, number>();
    for (const component of stronglyConnected<Term>(block.registers, partsOf)) {
      const root = component.reduce((a, b) => ((places.get(b) ?? Infinity) < (places.get(a) ?? Infinity) ? b : a));
      const met = new Map([[root, 0]]);
      const nameOf = (part: Term): number | string => numbers.get(part) ?? `#${cached(met, part, () => met.size)}`;
      const lines: string[] = [];
      for (const [term] of met) lines.push(`${labelOf(term)} ${partsOf(term).map(nameOf)}`);
      const whole = numberOf(lines.join(";"));
      for (const [term, place] of met) numbers.set(term, place === 0 ? whole : numberOf(`${whole}#${place}`));
    }
    return numbers;
  }
}
