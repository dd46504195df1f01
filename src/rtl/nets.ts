// Wires, before they are a circuit. An AIG must be built operands first, and RTL comes in any order, so each bit of a
// wire begins as an input that is defined later. `inline` then puts the definitions in their places.
import { Aig, copier, FALSE, type Literal, type LiteralMap, nodeOf, not, TRUE, type Word } from "../aig/index.js";
import { InputError } from "../base/index.js";

/** What an input of a graph under construction stands for. All the bits of a wire share one. */
export interface Leaf {
  readonly kind:
    | "net"
    | "port"
    | "tick"
    | "cut"
    | "x"
    | "z"
    | "range"
    | "undriven"
    | "conflict"
    | "race"
    | "lag"
    | "any";
  /** A wire's path; for a cut, the wires on its loop. Empty where Yosys made the wire. */
  readonly name: string;
  /** `file:line`. */
  readonly place: string | undefined;
}

/** A graph whose inputs may be defined later, in any order, as other literals. */
export class Graph {
  constructor(
    readonly aig = new Aig(),
    private readonly leaves: Leaf[] = [],
    private readonly definitions: (Literal | undefined)[] = [],
  ) {}

  addLeaf(leaf: Leaf): Literal {
    this.leaves.push(leaf);
    this.definitions.push(undefined);
    return this.aig.addInput();
  }

  leafOf(literal: Literal): Leaf | undefined {
    const node = nodeOf(literal);
    return this.aig.isInput(node) ? this.leaves[this.aig.indexOf(node)] : undefined;
  }

  define(input: Literal, value: Literal): void {
    this.definitions[this.aig.indexOf(nodeOf(input))] = value ^ (input & 1);
  }

  definitionOf(literal: Literal): Literal | undefined {
    const node = nodeOf(literal);
    const value = this.aig.isInput(node) ? this.definitions[this.aig.indexOf(node)] : undefined;
    return value === undefined ? undefined : value ^ (literal & 1);
  }

  /** Copies into `target` on demand, with definitions in place of the inputs that have them. */
  copier(target: Aig, copyLeaf: LiteralMap, onLoop: (loop: Literal[]) => Literal): LiteralMap {
    return copier(this.aig, target, copyLeaf, { definitionOf: (input) => this.definitionOf(input), onLoop });
  }

  clone(): Graph {
    return new Graph(this.aig.clone(), [...this.leaves], [...this.definitions]);
  }
}

function describeLoop(graph: Graph, loop: readonly Literal[]): Leaf {
  const leaves = loop.flatMap((literal) => graph.leafOf(literal) ?? []);
  const named = leaves.filter((leaf) => leaf.name);
  const names = [...new Set(named.map((leaf) => leaf.name))];
  const name = names.slice(0, 8).join(", ") + (names.length > 8 ? ", ..." : "");
  return { kind: "cut", name, place: [...named, ...leaves].find((leaf) => leaf.place)?.place };
}

export function refuseLoop(graph: Graph, loop: readonly Literal[]): never {
  const { name, place } = describeLoop(graph, loop);
  const isClock = loop.some((literal) => graph.leafOf(literal)?.kind === "tick");
  const cause = isClock ? "a clock depends on a register that it clocks" : `combinational loop through ${name}`;
  throw new InputError(`${place ? `${place}: ` : ""}${cause}`);
}

export interface Inlined {
  readonly graph: Graph;
  /** Copies a literal of the source, with all that it depends on now and on earlier steps. */
  map(literal: Literal): Literal;
}

/**
 * Inlines definitions into a new graph, which folds constants. With `cut`, a loop is left in the new graph as a
 * defined input: folding removes many a seeming loop, and inlining once more then refuses only the true ones.
 */
export function inline(source: Graph, loops: "cut" | "refuse", poll: () => void): Inlined {
  const graph = new Graph(new Aig(poll));
  const pending: [copy: Literal, original: Literal][] = [];
  const defer = (copy: Literal, original: Literal): Literal => {
    pending.push([copy, original]);
    return copy;
  };
  const copyLeaf = (literal: Literal): Literal => {
    const leaf = source.leafOf(literal);
    if (leaf) return graph.addLeaf(leaf);
    const { init, next } = source.aig.latches[source.aig.indexOf(nodeOf(literal))];
    return defer(graph.aig.addLatch(init), next);
  };
  const copy = source.copier(graph.aig, copyLeaf, (loop) =>
    loops === "cut" ? defer(graph.addLeaf(describeLoop(source, loop)), loop[0]) : refuseLoop(source, loop),
  );
  const map = (literal: Literal): Literal => {
    const result = copy(literal);
    for (let entry = pending.pop(); entry; entry = pending.pop()) {
      const [leaf, original] = entry;
      if (graph.leafOf(leaf)) graph.define(leaf, copy(original));
      else graph.aig.setNext(leaf, copy(original));
    }
    return result;
  };
  return { graph, map };
}

export const NAMELESS: Leaf = { kind: "net", name: "", place: undefined };

/** The design's wires, bit by bit. They take drivers in any order; `settle` then gives each its value. */
export class Nets extends Graph {
  private readonly moreDrivers = new Map<Literal, Literal[]>();
  /** What a net reads while nothing drives it, where that is not just any value. */
  private readonly fallbacks = new Map<Literal, Literal>();
  /** The nets that are outputs of multiplexers, through which a z, or a latch's own value, passes as it is. */
  private readonly choices = new Map<Literal, readonly [select: Literal, whenTrue: Literal, whenFalse: Literal]>();
  private readonly floats = new Map<Literal, Literal>();

  addWord(width: number, leaf: Leaf): Literal[] {
    return Array.from({ length: width }, () => this.addLeaf(leaf));
  }

  drive(nets: Word, values: Word): void {
    for (const [bit, net] of nets.entries()) {
      if (this.leafOf(net)?.kind !== "net") continue;
      if (this.definitionOf(net) === undefined) this.define(net, values[bit]);
      else this.moreDrivers.set(net, [...(this.moreDrivers.get(net) ?? []), values[bit]]);
    }
  }

  setFallback(net: Literal, value: Literal): void {
    this.fallbacks.set(net, value);
  }

  choose(select: Literal, whenTrue: Literal, whenFalse: Literal): Literal {
    if (select === TRUE || whenTrue === whenFalse) return whenTrue;
    if (select === FALSE) return whenFalse;
    const net = this.addLeaf(NAMELESS);
    this.define(net, this.aig.mux(select, whenTrue, whenFalse));
    this.choices.set(net, [select, whenTrue, whenFalse]);
    return net;
  }

  /** The value, with `replacement()` wherever multiplexers and nameless nets pass `net` on to it. */
  replacePassed(value: Literal, net: Literal, replacement: () => Literal): Literal {
    if (value !== net && this.leafOf(value) !== NAMELESS) return value;
    const replaced = new Map<Literal, Literal>();
    const pending = [value];
    for (let top = pending.at(-1); top !== undefined; top = pending.at(-1)) {
      const choice = this.choices.get(top);
      const source = this.leafOf(top) === NAMELESS && !(top & 1) ? this.definitionOf(top) : undefined;
      const sources = top === net || source === undefined ? [] : (choice?.slice(1) ?? [source]);
      if (!replaced.has(top)) replaced.set(top, top === net ? replacement() : top);
      const unseen = sources.find((literal) => !replaced.has(literal));
      if (unseen !== undefined) {
        pending.push(unseen);
        continue;
      }
      pending.pop();
      const [first, second] = sources.map((literal) => replaced.get(literal) ?? literal);
      if (first !== sources[0] || second !== sources[1])
        replaced.set(top, choice ? this.choose(choice[0], first, second) : first);
    }
    return replaced.get(value) ?? value;
  }

  /** What is behind the nameless nets that plainly pass a value on. */
  sourceOf(value: Literal): Literal {
    const definition = this.leafOf(value) === NAMELESS ? this.definitionOf(value) : undefined;
    return definition === undefined ? value : this.sourceOf(definition);
  }

  isDriven(net: Literal): boolean {
    return this.definitionOf(net) !== undefined;
  }

  /** Gives every net one definition, and returns those whose drivers are always in conflict. */
  settle(): Set<Literal> {
    const conflicts = new Set<Literal>();
    const values = new Map<Literal, Literal>();
    for (const net of [...this.aig.inputs]) {
      const leaf = this.leafOf(net);
      if (leaf?.kind !== "net" || (this.isDriven(net) && !this.moreDrivers.has(net) && !this.fallbacks.has(net)))
        continue;
      const drivers = this.driversOf(net);
      const free = (kind: Leaf["kind"]): Literal => this.addLeaf({ ...leaf, kind });
      if (drivers.filter((driver) => this.floating(driver) === FALSE).length > 1) {
        conflicts.add(net);
        values.set(net, free("conflict"));
      } else {
        const { aig } = this;
        const pulls = (level: 0 | 1): Literal =>
          aig.any(drivers.map((driver) => aig.and(not(this.floating(driver)), driver ^ level ^ 1)));
        const driven = drivers.length > 1 ? aig.mux(aig.and(pulls(0), pulls(1)), free("z"), pulls(1)) : pulls(1);
        const idle = this.fallbacks.get(net) ?? free(drivers.length > 0 ? "z" : "undriven");
        values.set(net, aig.mux(this.floating(net), idle, driven));
      }
    }
    for (const [net, value] of values) this.define(net, value);
    return conflicts;
  }

  private driversOf(net: Literal): Literal[] {
    const first = this.definitionOf(net);
    return first === undefined ? [] : [...new Set([first, ...(this.moreDrivers.get(net) ?? [])])];
  }

  private floating(literal: Literal): Literal {
    const kind = literal & 1 ? undefined : this.leafOf(literal)?.kind;
    if (kind !== "net") return kind === "z" ? TRUE : FALSE;
    let result = this.floats.get(literal);
    if (result === undefined) {
      // A loop is refused later; here it only must not recur.
      this.floats.set(literal, FALSE);
      const choice = this.choices.get(literal);
      if (choice) result = this.aig.mux(choice[0], this.floating(choice[1]), this.floating(choice[2]));
      else result = this.aig.all(this.driversOf(literal).map((driver) => this.floating(driver)));
      this.floats.set(literal, result);
    }
    return result;
  }
}
