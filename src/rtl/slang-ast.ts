// What `read_slang` knows and its RTLIL does not say, taken from the syntax tree that it prints: the instances that it
// flattened, the types and directions of variables, and which blocks assign them and how.
import { cached } from "../base/index.js";
import type { Direction } from "./netlist.js";
import { type DataType, type Declaration, type Field, vectorType } from "./rtlil.js";

/** The fields that are read, of a symbol, a statement or an expression. A link to a symbol is `address name`. */
interface AstNode {
  readonly kind?: string;
  readonly name?: string;
  readonly addr?: number;
  readonly members?: readonly AstNode[];
  readonly body?: AstNode;
  readonly connections?: readonly AstNode[];
  readonly isUninstantiated?: boolean;
  readonly isLocal?: boolean;
  readonly range?: string;
  readonly type?: string;
  readonly target?: string;
  readonly baseType?: string;
  readonly direction?: string;
  readonly internalSymbol?: string;
  readonly initializer?: AstNode;
  readonly procedureKind?: string;
  readonly timing?: AstNode;
  readonly events?: readonly AstNode[];
  readonly edge?: string;
  readonly stmt?: AstNode;
  readonly list?: readonly AstNode[];
  readonly ifTrue?: AstNode;
  readonly symbol?: string;
  readonly subroutine?: string;
  readonly op?: string;
  readonly left?: AstNode;
  readonly right?: AstNode;
  readonly constant?: string;
  readonly assertionKind?: string;
  readonly operand?: AstNode;
  readonly operands?: readonly AstNode[];
  readonly selector?: AstNode;
  /** What a select is of, or a parameter's value. */
  readonly value?: AstNode | string;
  readonly isNonBlocking?: boolean;
}

export interface Variable extends Declaration {
  direction?: Direction;
  /** By anything but its initial value. */
  isAssigned: boolean;
  /** By an `assign` or by an instance's output. */
  isDrivenContinuously: boolean;
  isReadInitially: boolean;
  /** For each `initial` block that assigns the whole of it, the last value. */
  readonly initialValues: Map<object, unknown>;
  isResetAsynchronously: boolean;
  /** For a member of an interface, its direction in each modport. */
  readonly modports: Map<string, Direction>;
  /** For an array, whether its indices of each width are signed. */
  readonly indexSigns: Map<number, Set<boolean>>;
}

export interface ModuleInstance {
  readonly path: readonly string[];
  readonly module: string;
  /** Those that can be set, each as `NAME=value`. */
  readonly parameters: readonly string[];
}

export interface Elaboration {
  /** By `keyOf` their paths below the top. */
  readonly variables: ReadonlyMap<string, Variable>;
  readonly instances: readonly ModuleInstance[];
  /** Of the top. A `localparam` cannot be set. */
  readonly parameters: ReadonlyMap<string, { readonly isLocal: boolean }>;
  /** The scopes that hold an assertion, and those with a block that waits for an event in its middle. */
  readonly asserting: readonly (readonly string[])[];
  readonly waiting: readonly (readonly string[])[];
}

/** RTLIL numbers the blocks that have no name, and the tree does not. */
export const keyOf = (path: readonly string[]): string => path.map((step) => step.replace(/^\$\d*$/, "$")).join(" ");

const DIRECTIONS: Record<string, Direction | undefined> = { In: "input", Out: "output", InOut: "inout" };
const INTEGER_WIDTHS: Record<string, number | undefined> = {
  logic: 1,
  reg: 1,
  bit: 1,
  byte: 8,
  shortint: 16,
  int: 32,
  integer: 32,
  longint: 64,
  time: 64,
};
/** A type's name may hold the index of a generate block, but no range. */
const TYPE_NAME = /(?:[^ ;[$]|\$(?!\[)|\[-?\d+\])*/y;

const addressOf = (link = ""): number => Number.parseInt(link, 10);
const describeParameter = ({ kind, isLocal, name, value, type }: AstNode): string[] =>
  kind?.endsWith("Parameter") && !isLocal ? [`${name}=${value ?? type?.replace(/^\d+ /, "")}`] : [];
const hasFields = (type: DataType): boolean => type.kind !== "vector";

function arrayOf(element: DataType, [left, right]: readonly number[], packed: boolean): DataType {
  const width = element.width * (Math.abs(left - right) + 1);
  if (!packed || hasFields(element)) return { kind: "array", width, left, right, element, packed };
  const signed = element.kind === "vector" && element.signed && element.width === 1;
  return element.width === 1 ? vectorType(left, right, signed) : vectorType(width - 1, 0);
}

/** Parses a type as slang prints it, such as `struct packed{logic[3:0] a;812 p::b_t b;}p::s$1[1:0]$[0:3]`. */
function parseType(text: string, named: (address: number, name: string) => DataType | undefined): DataType | undefined {
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const ranges = (): number[][] => {
    const match = take(/\[(-?\d+):(-?\d+)\]/y);
    return match ? [[Number(match[1]), Number(match[2])], ...ranges()] : [];
  };
  const members = (isUnion: boolean): DataType | undefined => {
    const fields: Omit<Field, "offset">[] = [];
    while (!take(/\}/y)) {
      const type = whole();
      const name = take(/ ([^;]+);/y)?.[1];
      if (!type || !name) return undefined;
      fields.push({ name, type });
    }
    take(TYPE_NAME);
    if (isUnion) return vectorType(fields[0].type.width - 1, 0);
    let offset = fields.reduce((width, { type }) => width + type.width, 0);
    const width = offset;
    const place = (field: Omit<Field, "offset">): Field => {
      offset -= field.type.width;
      return { ...field, offset };
    };
    return { kind: "struct", width, fields: fields.map(place) };
  };
  const base = (): DataType | undefined => {
    const aggregate = take(/(struct|union packed)[a-z ]*\{/y);
    if (aggregate) return members(aggregate[1] !== "struct");
    const link = take(/(\d+) /y);
    if (link) return named(Number(link[1]), take(TYPE_NAME)?.[0] ?? "");
    const [, keyword = "", sign] = take(/([a-z]+)(?: (signed|unsigned)\b(?!;))?/y) ?? [];
    const width = INTEGER_WIDTHS[keyword];
    return width ? vectorType(width - 1, 0, sign ? sign === "signed" : width > 1 && keyword !== "time") : undefined;
  };
  const whole = (): DataType | undefined => {
    const element = base();
    if (!element) return undefined;
    const packed = ranges().reduceRight((inner, range) => arrayOf(inner, range, true), element);
    return take(/\$/y) ? ranges().reduceRight((inner, range) => arrayOf(inner, range, false), packed) : packed;
  };
  const type = whole();
  return at === text.length ? type : undefined;
}

interface Scope {
  readonly path: readonly string[];
  /** The enclosing module's name, and the scope that holds its instance. */
  readonly module: string;
  readonly outer: Scope | undefined;
  /** The tree links to a type parameter by an address that it does not list, so these are found by name. */
  readonly typeParameters: Map<string, DataType | undefined>;
}

/** Where a piece of code runs. */
interface Context {
  readonly scope: Scope;
  /** Numbers the `always` block, if it is in one. */
  readonly block?: number;
  readonly isInitial?: boolean;
  readonly isReset?: boolean;
  /** The subroutines that have been followed. */
  readonly called: Set<AstNode>;
}

class TreeReader implements Elaboration {
  readonly variables = new Map<string, Variable>();
  readonly instances: ModuleInstance[] = [];
  readonly parameters = new Map<string, { isLocal: boolean }>();
  readonly asserting: (readonly string[])[] = [];
  readonly waiting: (readonly string[])[] = [];
  private readonly byAddress = new Map<number, Variable>();
  private readonly subroutines = new Map<number, AstNode>();
  private readonly types = new Map<number, () => DataType | undefined>();
  /** Code may name what is declared after it, so it is read last. */
  private readonly deferred: (() => void)[] = [];
  private blocks = 0;

  constructor(
    root: AstNode,
    private readonly poll: () => void,
  ) {
    const outside: Scope = { path: ["$unit"], module: "", outer: undefined, typeParameters: new Map() };
    for (const member of root.members ?? []) {
      if (member.kind !== "Instance") this.declare(member, outside);
    }
    const top = root.members?.find(({ kind }) => kind === "Instance")?.body ?? {};
    this.declareAll(top, { path: [], module: top.name ?? "", outer: outside, typeParameters: new Map() });
    for (const { kind, name = "", isLocal = false } of top.members ?? []) {
      if (kind === "Parameter" || kind === "TypeParameter") this.parameters.set(name, { isLocal });
    }
    for (const work of this.deferred) work();
  }

  private typeOf(text: string | undefined, scope: Scope): DataType | undefined {
    return parseType(text ?? "", (address, name) => {
      const known = this.types.get(address);
      if (known) return known();
      const [module, last] = [name.split(/\.|::/)[0], name.replace(/.*[.:]/, "")];
      for (let inner: Scope | undefined = scope; inner; inner = inner.outer) {
        if (inner.module !== module || !inner.typeParameters.has(last)) continue;
        const type = inner.typeParameters.get(last);
        this.types.set(address, () => type);
        return type;
      }
      return undefined;
    });
  }

  private declareAll({ members = [] }: AstNode, scope: Scope): void {
    for (const member of members) this.declare(member, scope);
  }

  private declare(node: AstNode, scope: Scope, name = node.name ?? ""): void {
    const { addr: address = 0, members = [] } = node;
    const inner = (step: string): Scope => ({ ...scope, path: [...scope.path, step] });
    const context = (): Context => ({ scope, called: new Set() });
    const later = (code: AstNode | readonly AstNode[] | undefined, isInitial = false): void => {
      this.deferred.push(() => this.visit(code, { ...context(), isInitial }));
    };
    switch (node.kind) {
      case "CompilationUnit":
      case "Package":
        this.declareAll(node, { ...inner(name), module: name });
        break;
      case "Instance": {
        const { path } = inner(name);
        const module = node.body?.name ?? "";
        this.poll();
        this.instances.push({ path, module, parameters: node.body?.members?.flatMap(describeParameter) ?? [] });
        this.declareAll(node.body ?? {}, { path, module, outer: scope, typeParameters: new Map() });
        later(node.connections);
        break;
      }
      case "InstanceArray": {
        const lowest = Math.min(...(node.range?.match(/-?\d+/g) ?? []).map(Number));
        for (const [at, member] of members.entries()) this.declare(member, scope, `${name}[${lowest + at}]`);
        break;
      }
      case "GenerateBlockArray":
        // The loop's variable is each block's first member.
        for (const member of members) this.declare(member, scope, `${name}[${member.members?.[0]?.value}]`);
        break;
      case "GenerateBlock":
      case "StatementBlock":
        if (!node.isUninstantiated) this.declareAll(node, inner(name || "$"));
        break;
      case "TypeAlias":
      case "EnumType":
        this.types.set(address, () => {
          const type = this.typeOf(node.target ?? node.baseType, scope);
          this.types.set(address, () => type);
          return type;
        });
        break;
      case "TypeParameter":
        scope.typeParameters.set(name, this.typeOf(node.type, scope));
        break;
      case "Subroutine":
        this.subroutines.set(address, node);
        break;
      case "Variable":
      case "Net":
        this.addVariable(node, inner(name));
        later(node.initializer);
        break;
      case "Port":
        this.deferred.push(() => this.notePort(node));
        break;
      case "Modport":
        for (const port of members) this.notePort(port, name);
        break;
      case "ProceduralBlock":
        if (node.procedureKind === "Initial" || node.procedureKind === "Final") later(node.body, true);
        else this.deferred.push(() => this.visitAlways(node.body ?? {}, { ...context(), block: this.blocks++ }));
        break;
      case "ContinuousAssign":
      case "PrimitiveInstance":
        later(node);
    }
  }

  private notePort(port: AstNode, modport?: string): void {
    const variable = this.byAddress.get(addressOf(port.internalSymbol));
    const direction = DIRECTIONS[port.direction ?? ""];
    if (!variable || !direction) return;
    this.byAddress.set(port.addr ?? 0, variable);
    if (modport === undefined) variable.direction = direction;
    else variable.modports.set(modport, direction);
  }

  private addVariable(node: AstNode, scope: Scope): void {
    const variable: Variable = {
      path: scope.path,
      type: this.typeOf(node.type, scope),
      isBlocking: false,
      blocks: new Set(),
      isAssigned: node.kind === "Net" && node.initializer !== undefined,
      isDrivenContinuously: false,
      isReadInitially: false,
      initialValues: new Map(),
      isResetAsynchronously: false,
      modports: new Map(),
      indexSigns: new Map(),
    };
    this.byAddress.set(node.addr ?? 0, variable);
    this.variables.set(keyOf(scope.path), variable);
  }

  private visitAlways(body: AstNode, context: Context): void {
    const firstIf = (node: AstNode | undefined): AstNode | undefined =>
      !node || node.kind === "Conditional" ? node : firstIf(node.body ?? node.list?.at(-1));
    const edges = body.timing?.events?.filter(({ edge }) => edge !== "None") ?? [];
    if (edges.length > 1) this.visit(firstIf(body.stmt)?.ifTrue, { ...context, isReset: true, called: new Set() });
    this.visit(body.kind === "Timed" ? body.stmt : body, context);
  }

  private visit(code: AstNode | readonly AstNode[] | undefined, context: Context): void {
    if (!code) return;
    const node = code as AstNode;
    const { kind = "" } = node;
    if (context.isInitial) {
      const variable = this.byAddress.get(addressOf(node.symbol));
      if (variable) variable.isReadInitially = true;
      if (kind === "Assignment" || (node.assertionKind && node.assertionKind !== "Assume")) {
        this.byAddress
          .get(addressOf(node.left?.symbol))
          ?.initialValues.set(context, node.right?.constant ?? node.right);
        this.visit(node.right, context);
        return;
      }
    }
    if (kind === "Assignment") this.assign(node.left, !node.isNonBlocking, context);
    else if (/^(Pre|Post)(in|de)crement$/.test(node.op ?? "")) this.assign(node.operand, true, context);
    else if (kind === "ElementSelect") this.noteIndex(node, context.scope);
    else if (kind.endsWith("Assertion")) this.asserting.push(context.scope.path);
    else if (kind === "Wait" || (kind === "Timed" && node.timing?.kind !== "Delay")) {
      if (!context.isInitial) this.waiting.push(context.scope.path);
    } else if (kind === "Call") {
      const subroutine = this.subroutines.get(addressOf(node.subroutine));
      if (subroutine && !context.called.has(subroutine)) {
        context.called.add(subroutine);
        this.visit(subroutine.body, context);
      }
    }
    for (const child of Object.values(code)) if (typeof child === "object") this.visit(child, context);
  }

  private assign(target: AstNode | string | undefined, isBlocking: boolean, context: Context): void {
    if (typeof target !== "object" || context.isInitial) return;
    for (const part of [target.value, target.left, target.operand, ...(target.operands ?? [])]) {
      // The `left` of a range is an index, and is only read.
      if (part !== target.left || target.kind === "Assignment") this.assign(part, isBlocking, context);
    }
    const variable = this.byAddress.get(addressOf(target.symbol));
    if (!variable) return;
    variable.isAssigned = true;
    variable.isDrivenContinuously ||= context.block === undefined;
    if (context.block === undefined) return;
    variable.blocks.add(context.block);
    variable.isBlocking ||= isBlocking;
    variable.isResetAsynchronously ||= context.isReset === true;
  }

  private noteIndex({ value, selector }: AstNode, scope: Scope): void {
    const array = typeof value === "object" ? this.byAddress.get(addressOf(value.symbol)) : undefined;
    const type = array?.type?.kind === "array" ? this.typeOf(selector?.type, scope) : undefined;
    if (array && type) cached(array.indexSigns, type.width, () => new Set()).add(type.kind === "vector" && type.signed);
  }
}

/** Reads what `--dump-ast` printed. `poll` is called now and then, and may throw. */
export function readElaboration(printed: string, poll: () => void): Elaboration {
  return new TreeReader(JSON.parse(printed.slice(printed.indexOf("{"), printed.lastIndexOf("}") + 1)), poll);
}
