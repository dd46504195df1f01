import { Aig, copier, type Literal, type LiteralMap, nodeOf } from "../aig/index.js";
import { InputError } from "../base/index.js";

/** What an input of a graph under construction stands for. All the bits of a wire share one. */
export interface Leaf {
  readonly kind: "net" | "port" | "tick" | "cut" | "x" | "z" | "range" | "undriven" | "conflict" | "any";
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
export function inline(source: Graph, loops: "cut" | "refuse"): Inlined {
  const graph = new Graph();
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
