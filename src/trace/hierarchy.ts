import { InputError } from "../base/index.js";
import { type Channel, MAX_SCOPE_DEPTH, type Scope, type Signal, type ValueKind } from "./model.js";
import { parseReference, unescapeName } from "./names.js";

/** Bits that share a name are one bus unless, on average, more than this many are missing beside each. */
const MOST_MISSING_BITS = 64;

// Most scopes lack either signals or scopes, and an empty map costs 200 bytes.
const NOTHING = new Map<string, never>();

class ScopeNode implements Scope {
  scopes: Map<string, ScopeNode> = NOTHING;
  signals: Map<string, Signal> = NOTHING;

  constructor(
    readonly name: string,
    readonly parent: ScopeNode | undefined,
  ) {}
}

/** A signal with one channel. It stores little, as a header may hold millions. */
class Variable implements Signal {
  constructor(
    readonly name: string,
    readonly scope: ScopeNode,
    readonly channel: Channel,
    private readonly declaredLeft: number | undefined,
    private readonly declaredRight: number | undefined,
  ) {}

  get kind(): ValueKind {
    return this.channel.kind;
  }
  get width(): number {
    return this.channel.width;
  }
  get left(): number {
    return this.declaredLeft ?? this.width - 1;
  }
  get right(): number {
    return this.declaredRight ?? 0;
  }
  get pieces(): readonly Channel[] {
    return [this.channel];
  }
  get hasRange(): boolean {
    return this.declaredLeft !== undefined;
  }

  renamed(name: string): Variable {
    return new Variable(name, this.scope, this.channel, this.declaredLeft, this.declaredRight);
  }
}

const lowest = (part: Signal): number => Math.min(part.left, part.right);
const highest = (part: Signal): number => Math.max(part.left, part.right);

/** The bus that these bits or slices make up, unless they overlap or lie far apart. */
function joinSlices(slices: readonly Variable[]): Signal | undefined {
  if (!slices.every((slice) => slice.hasRange)) return undefined;
  const ascending = slices.some((slice) => slice.left < slice.right);
  const sorted = slices.toSorted((a, b) => (ascending ? a.left - b.left : b.left - a.left));
  const pieces: (Channel | undefined)[] = [];
  for (const [index, slice] of sorted.entries()) {
    if (ascending && slice.left > slice.right) return undefined;
    const previous = sorted[index - 1];
    const gap = !previous
      ? 0
      : ascending
        ? lowest(slice) - highest(previous) - 1
        : lowest(previous) - highest(slice) - 1;
    if (gap < 0 || pieces.length + gap > sorted.length * MOST_MISSING_BITS) return undefined;
    for (let missing = 0; missing < gap; missing++) pieces.push(undefined);
    pieces.push(slice.channel);
  }
  const { name, scope, left } = sorted[0];
  const { right } = sorted[sorted.length - 1];
  return { name, scope, kind: "bits", width: Math.abs(left - right) + 1, left, right, pieces };
}

function withoutRepeats(variables: readonly Variable[]): Variable[] {
  const distinct = new Map<string, Variable>();
  for (const variable of variables) distinct.set(`${variable.left} ${variable.channel.id}`, variable);
  return [...distinct.values()];
}

/** Gives the name to the joined bus, or else to the widest claimant; the others get their index, or `~2` and so on. */
function settleNamesakes(namesakes: readonly Variable[]): void {
  const variables = withoutRepeats(namesakes);
  const { name, scope } = variables[0];
  const bus = variables.length > 1 ? joinSlices(variables) : variables[0];
  if (bus) {
    scope.signals.set(name, bus);
    return;
  }
  scope.signals.delete(name);
  let copies = 1;
  for (const variable of variables.sort((a, b) => b.width - a.width)) {
    let free = variable.hasRange && variable.width === 1 ? `${name}[${variable.left}]` : name;
    while (scope.signals.has(free)) free = `${name}~${++copies}`;
    scope.signals.set(free, variable.renamed(free));
  }
}

/** Builds the tree of scopes and signals from a dump's declarations, taken in their order. */
export class HierarchyBuilder {
  private readonly root = new ScopeNode("", undefined);
  private readonly open = [this.root];
  /** Variables that share a scope and a name, by the first of them. */
  private readonly namesakes = new Map<Signal, Variable[]>();

  /** `place` words the file and the place for an error. */
  constructor(private readonly place: () => string) {}

  /** A scope may be entered again. One with no name adds nothing to a path. */
  enterScope(declaredName: string): void {
    if (this.open.length > MAX_SCOPE_DEPTH) {
      throw new InputError(`${this.place()}: scopes are nested deeper than the limit of ${MAX_SCOPE_DEPTH}`);
    }
    const parent = this.open[this.open.length - 1];
    const name = unescapeName(declaredName);
    let scope = name === "" ? parent : parent.scopes.get(name);
    if (!scope) {
      scope = new ScopeNode(name, parent);
      if (parent.scopes === NOTHING) parent.scopes = new Map();
      parent.scopes.set(name, scope);
    }
    this.open.push(scope);
  }

  /** Does nothing at the top, as some tools close more scopes than they open. */
  leaveScope(): void {
    if (this.open.length > 1) this.open.pop();
  }

  /** `reference` is the name with any range, as declared, with single spaces. Aliases pass the same channel. */
  addVariable(reference: string, channel: Channel): void {
    const scope = this.open[this.open.length - 1];
    const { name, left, right } = parseReference(reference, channel.kind === "bits" ? channel.width : 0);
    const variable = new Variable(name, scope, channel, left, right);
    if (scope.signals === NOTHING) scope.signals = new Map();
    const first = scope.signals.get(name);
    if (!(first instanceof Variable)) scope.signals.set(name, variable);
    else if (this.namesakes.has(first)) this.namesakes.get(first)?.push(variable);
    else this.namesakes.set(first, [first, variable]);
  }

  finish(): Scope {
    for (const variables of this.namesakes.values()) settleNamesakes(variables);
    this.namesakes.clear();
    return this.root;
  }
}
