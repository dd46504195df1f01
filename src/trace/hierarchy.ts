// Builds the tree of scopes and signals from a dump's declarations. Tools spell one design in many ways, and this is
// where they come to give the same paths: ranges, escapes, buses dumped bit by bit, arrays and enums.
import { cached, InputError } from "../base/index.js";
import {
  type Channel,
  type Enumeration,
  MAX_SCOPE_DEPTH,
  type OpenOptions,
  type Scope,
  type Signal,
  type ValueKind,
} from "./model.js";

export const REAL_TYPES = new Set(["real", "realtime", "shortreal", "real_parameter"]);

/** A declared variable's name, apart from the bits that it covers. */
interface Reference {
  readonly name: string;
  /** Absent unless the declaration gives a range or an index that fits the variable's width. */
  readonly left?: number;
  readonly right?: number;
}

const LAST_SELECT = /^\[ ?(-?\d{1,10}) ?(?:: ?(-?\d{1,10}) ?)?\]$/;

/** Drops the backslash of Verilog's `\name`, and both of VHDL's `\name\`. */
function unescapeName(name: string): string {
  if (name.length < 2 || !name.startsWith("\\")) return name;
  return name.slice(1, name.length > 2 && name.endsWith("\\") ? -1 : undefined);
}

function lastSelect(text: string): { before: string; left: number; right: number | undefined } | undefined {
  const open = text.endsWith("]") ? text.lastIndexOf("[") : -1;
  const match = open > 0 ? LAST_SELECT.exec(text.slice(open)) : null;
  if (!match) return undefined;
  return { before: text.slice(0, open), left: Number(match[1]), right: match[2] ? Number(match[2]) : undefined };
}

function plainName(text: string): string {
  const name = text.trimEnd();
  return unescapeName(name.includes(" [") ? name.replaceAll(" [", "[") : name);
}

/** Splits `data [7:0]`, `data[3]` or `mem[3] [7:0]`. An index that cannot be a bit's stays in the name. */
function parseReference(text: string, width: number): Reference {
  const select = lastSelect(text);
  if (!select) return { name: plainName(text) };
  const { left, right } = select;
  let { before } = select;
  if (right === undefined) {
    const insideEscapedName = text.startsWith("\\") && !before.endsWith(" ");
    return width === 1 && !insideEscapedName
      ? { name: plainName(before), left, right: left }
      : { name: plainName(text) };
  }
  if (Math.abs(left - right) + 1 === width) return { name: plainName(before), left, right };
  // The dimensions of a packed array, as in `word [3:0][7:0]`: its bits are numbered from 0.
  for (let outer = lastSelect(before.trimEnd()); outer?.right !== undefined; outer = lastSelect(before.trimEnd())) {
    before = outer.before;
  }
  return { name: plainName(before) };
}

const ESCAPE = /\\([0-3][0-7]{2}|x[0-9a-fA-F]{2}|.)/g;
const CONTROLS: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** Undoes the C escapes with which GTKWave's tools write spaces and other awkward bytes. */
export function unescapeString(text: string): string {
  return text.replace(ESCAPE, (_, code: string) => {
    if (code.length === 1) return CONTROLS[code] ?? code;
    return String.fromCharCode(code.startsWith("x") ? Number.parseInt(code.slice(1), 16) : Number.parseInt(code, 8));
  });
}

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

  child(name: string): ScopeNode {
    if (this.scopes === NOTHING) this.scopes = new Map();
    return cached(this.scopes, name, () => new ScopeNode(name, this));
  }
}

/** A signal with one channel. It stores little, as a header may hold millions. */
class Variable implements Signal {
  constructor(
    readonly name: string,
    readonly scope: ScopeNode,
    readonly channel: Channel,
    private readonly declaredLeft: number | undefined,
    private readonly declaredRight: number | undefined,
    readonly enumeration: Enumeration | undefined,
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
    return new Variable(name, this.scope, this.channel, this.declaredLeft, this.declaredRight, this.enumeration);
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

/** A note that FST, and a VCD made from one, puts before a declaration. */
export type Attribute =
  /** `text` is a table, or empty to say that the next variable has the table with this handle. */
  | { readonly kind: "enum"; readonly text: string; readonly handle: number }
  | { readonly kind: "VHDL type"; readonly text: string }
  | { readonly kind: "array" };

const BOOLEAN: Enumeration = new Map([
  ["false", 0n],
  ["true", 1n],
]);

/** Reads `TYPE COUNT NAME... BITS...`. A value with x or z can equal nothing, and is left out. */
function parseEnumeration(text: string): Enumeration | undefined {
  const words = text.split(" ");
  // The type's name may hold spaces, so the count is told by what follows it.
  const at = words.findIndex((word, index) => index > 0 && words.length - index - 1 === 2 * Number(word));
  if (at < 0) return undefined;
  const count = Number(words[at]);
  const table = new Map<string, bigint>();
  for (let index = at + 1; index <= at + count; index++) {
    const bits = words[index + count];
    if (/^[01]+$/.test(bits)) table.set(unescapeName(unescapeString(words[index])), BigInt(`0b${bits}`));
  }
  return table;
}

/** A scope that has been entered. An array is none of its own: it only lends its name to its elements. */
interface OpenScope {
  readonly scope: ScopeNode;
  readonly declaredName: string;
  readonly array?: string;
}

/** Takes a dump's declarations in their order. */
export class HierarchyBuilder {
  private readonly root = new ScopeNode("", undefined);
  private readonly open: OpenScope[] = [{ scope: this.root, declaredName: "" }];
  /** Variables that share a scope and a name, by the first of them. */
  private readonly namesakes = new Map<Signal, Variable[]>();
  private readonly enumerations = new Map<number, Enumeration | undefined>();
  /** What attributes have said of the next declaration. */
  private nextEnumeration: Enumeration | undefined;
  private nextIsArray = false;

  /** `place` words the file and the place for an error. */
  constructor(
    private readonly place: () => string,
    private readonly onVariable?: OpenOptions["onVariable"],
  ) {}

  /** Whether the attributes so far say that the next variable is a VHDL boolean. */
  get expectsBoolean(): boolean {
    return this.nextEnumeration === BOOLEAN;
  }

  addAttribute(attribute: Attribute): void {
    if (attribute.kind === "array") this.nextIsArray = true;
    else if (attribute.kind === "VHDL type") {
      if (attribute.text.toLowerCase() === "boolean") this.nextEnumeration = BOOLEAN;
    } else if (attribute.text === "") this.nextEnumeration = this.enumerations.get(attribute.handle);
    else this.enumerations.set(attribute.handle, parseEnumeration(attribute.text));
  }

  /** A scope may be entered again. One with no name adds nothing to a path. */
  enterScope(declaredName: string, isArray = false): void {
    if (this.open.length > MAX_SCOPE_DEPTH) {
      throw new InputError(`${this.place()}: scopes are nested deeper than the limit of ${MAX_SCOPE_DEPTH}`);
    }
    const parent = this.open[this.open.length - 1].scope;
    const name = this.elementName(declaredName);
    if (isArray || this.nextIsArray) this.open.push({ scope: parent, declaredName, array: name });
    else this.open.push({ scope: name === "" ? parent : parent.child(unescapeName(name)), declaredName });
    this.forgetAttributes();
  }

  /** Does nothing at the top, as some tools close more scopes than they open. */
  leaveScope(): void {
    if (this.open.length > 1) this.open.pop();
  }

  /** `reference` is the name with any range, as declared, with single spaces. Aliases pass the same channel. */
  addVariable(reference: string, type: string, channel: Channel): void {
    this.onVariable?.({ scopes: this.open.slice(1).map((open) => open.declaredName), reference, type, channel });
    const { scope } = this.open[this.open.length - 1];
    const isBits = channel.kind === "bits";
    const { name, left, right } = parseReference(this.elementName(reference), isBits ? channel.width : 0);
    const variable = new Variable(name, scope, channel, left, right, isBits ? this.nextEnumeration : undefined);
    this.forgetAttributes();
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

  /** In an array, Verilator declares a variable as `mem[0]`, but a struct or an inner array as just `[0]`. */
  private elementName(declared: string): string {
    const { array } = this.open[this.open.length - 1];
    if (array === undefined || declared.startsWith(array)) return declared;
    return declared.startsWith("[") ? array + declared : `${array}.${declared}`;
  }

  private forgetAttributes(): void {
    this.nextEnumeration = undefined;
    this.nextIsArray = false;
  }
}
