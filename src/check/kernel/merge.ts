// Joins the automata of one bus, so that a wire, a register or a queue that several of them have is kept once.
// Two are the same if they are defined alike in terms of things that are the same, found by refining a partition.
import {
  type Automaton,
  type Block,
  type Logic,
  mapAutomaton,
  mapOperands,
  operandsOf,
  type QueueStore,
  type Register,
  reference,
  type Store,
} from "../../automata/index.js";
import { cached } from "../../base/index.js";

/** Nothing in it depends on the widths of signals, so the build makes it for each bundled protocol. */
export interface Merged {
  /** Has the shared block and the stores of them all. The rest of it is the first one's. */
  readonly common: Automaton;
  readonly members: readonly Member[];
  /** The shared wires and registers that can have an x or z bit. */
  readonly mayBeUnknown: ReadonlySet<string>;
}

export interface Member {
  /** Its shared block is empty, and its logic reads the common one. */
  readonly automaton: Automaton;
  /** Its queues, each by the name of its `holdsMatch`. */
  readonly queues: readonly string[];
  /** Which of its own wires and registers can have an x or z bit. */
  readonly mayBeUnknown: ReadonlySet<string>;
}

const EMPTY: Block<Logic> = { wires: [], registers: [] };

/** A register that is never unknown needs half the words, and so does all logic that reads it. */
function unknowns(values: readonly (readonly [string, Logic])[], outer?: ReadonlySet<string>): Set<string> {
  const found = new Set<string>();
  const mayBeUnknown = (logic: Logic): boolean => {
    if (logic.kind === "constant") return logic.unknown !== 0n;
    if (logic.kind === "reference") return found.has(logic.name) || outer?.has(logic.name) === true;
    if (logic.kind === "binary" && (logic.operator === "===" || logic.operator === "!==")) return false;
    return ["signal", "select", "index"].includes(logic.kind) || operandsOf(logic).some(mayBeUnknown);
  };
  for (let before = -1; found.size > before; ) {
    before = found.size;
    for (const [name, value] of values) if (!found.has(name) && mayBeUnknown(value)) found.add(name);
  }
  return found;
}

const valuesOf = ({ wires, registers }: Block<Logic>): (readonly [string, Logic])[] => [
  ...wires.map(({ name, value }) => [name, value] as const),
  ...registers.map(({ name, next }) => [name, next] as const),
];

const outputsOf = (store: Store<Logic>): (readonly [string, Logic])[] =>
  store.kind === "delay" ? [[store.output, store.value]] : store.columns.map(({ oldest, value }) => [oldest, value]);

/** A shared name. `form` is its definition with the names that it reads left out. */
interface Definition {
  readonly form: string;
  readonly reads: readonly string[];
  readonly isWire: boolean;
  inputs: Definition[];
  /** Equal for those that have not been told apart. */
  group: number;
}

function definitionsOf({ shared, stores, presence }: Automaton): Map<string, Definition> {
  const definitions = new Map<string, Definition>();
  const define = (name: string, isWire: boolean, parts: unknown): void => {
    const reads: string[] = [];
    const form = JSON.stringify([isWire, parts], (_, value) => {
      if (typeof value === "bigint") return value.toString(16);
      return value?.kind === "reference" ? reads.push(value.name) : value;
    });
    definitions.set(name, { form, reads, isWire, inputs: [], group: 0 });
  };
  for (const { name, value } of shared.wires) define(name, true, value);
  for (const { wire, signal } of presence) define(wire, true, signal);
  for (const register of shared.registers) define(register.name, false, { ...register, name: "" });
  for (const store of stores) {
    if (store.kind === "delay") define(store.output, false, [store.steps, store.value]);
    else {
      define(store.holdsMatch, false, { ...store, holdsMatch: "", columns: [] });
      for (const { oldest, value } of store.columns) define(oldest, false, [reference(store.holdsMatch), value]);
    }
  }
  for (const definition of definitions.values())
    definition.inputs = definition.reads.map((name) => definitions.get(name) as Definition);
  return definitions;
}

function refine(definitions: readonly Definition[]): void {
  const forms = new Map<string, number>();
  const formNumbers = definitions.map(({ form }) => cached(forms, form, () => forms.size));
  for (let [before, count] = [-1, 0]; count > before; ) {
    const groups = new Map<string, number>();
    const registers: [Definition, number][] = [];
    for (const [index, definition] of definitions.entries()) {
      const own = definition.isWire ? "" : definition.group;
      const key = `${formNumbers[index]} ${own} ${definition.inputs.map(({ group }) => group)}`;
      const group = cached(groups, key, () => groups.size);
      // Wires are in order and take their groups at once; registers change together.
      if (definition.isWire) definition.group = group;
      else registers.push([definition, group]);
    }
    for (const [register, group] of registers) register.group = group;
    [before, count] = [count, groups.size];
  }
}

/** The automaton with each shared name replaced by that of its group. */
function renamed(automaton: Automaton, definitions: ReadonlyMap<string, Definition>): Automaton {
  const nameOf = (name: string): string => {
    const definition = definitions.get(name);
    return definition ? `#${definition.group}` : name;
  };
  const rename = (logic: Logic): Logic =>
    logic.kind === "reference" ? reference(nameOf(logic.name)) : mapOperands(logic, rename);
  const named = <T extends { readonly name: string }>(item: T): T => ({ ...item, name: nameOf(item.name) });
  const mapped = mapAutomaton(automaton, rename);
  const { shared, stores, gap, presence } = mapped;
  return {
    ...mapped,
    shared: { wires: shared.wires.map(named), registers: shared.registers.map(named) },
    presence: presence.map(({ signal, wire }) => ({ signal, wire: nameOf(wire) })),
    gap: gap && { opened: nameOf(gap.opened), stale: nameOf(gap.stale) },
    stores: stores.map((store) => {
      if (store.kind === "delay") return { ...store, output: nameOf(store.output) };
      const columns = store.columns.map(({ value, oldest }) => ({ value, oldest: nameOf(oldest) }));
      return { ...store, holdsMatch: nameOf(store.holdsMatch), columns };
    }),
  };
}

function distinct<T>(items: readonly T[], nameOf: (item: T) => string): T[] {
  return [...new Map(items.map((item) => [nameOf(item), item])).values()];
}

function joinStores(stores: readonly Store<Logic>[]): Store<Logic>[] {
  const joined = new Map<string, Store<Logic>>();
  for (const store of stores) {
    if (store.kind === "delay") joined.set(store.output, store);
    else {
      const earlier = (joined.get(store.holdsMatch) as QueueStore<Logic> | undefined)?.columns ?? [];
      const columns = distinct([...earlier, ...store.columns], ({ oldest }) => oldest);
      joined.set(store.holdsMatch, { ...store, columns });
    }
  }
  return [...joined.values()];
}

/** The automata take their steps together, and a signal's name means the same in each. Several must be clocked. */
export function merge(automata: readonly Automaton[]): Merged {
  let parts = automata;
  if (automata.length > 1) {
    const definitions = automata.map(definitionsOf);
    refine(definitions.flatMap((each) => [...each.values()]));
    parts = automata.map((automaton, index) => renamed(automaton, definitions[index]));
  }
  const nameOf = ({ name }: Pick<Register<Logic>, "name">): string => name;
  const shared = {
    wires: distinct(
      parts.flatMap((part) => part.shared.wires),
      nameOf,
    ),
    registers: distinct(
      parts.flatMap((part) => part.shared.registers),
      nameOf,
    ),
  };
  const stores = joinStores(parts.flatMap((part) => part.stores));
  const mayBeUnknown = unknowns([...valuesOf(shared), ...stores.flatMap(outputsOf)]);
  const members = parts.map((part): Member => {
    const { wires, registers } = part.transaction;
    return {
      automaton: { ...part, shared: EMPTY, stores: [] },
      queues: part.stores.flatMap((store) => (store.kind === "queue" ? store.holdsMatch : [])),
      mayBeUnknown: unknowns(valuesOf({ wires, registers: [...registers, ...part.learned] }), mayBeUnknown),
    };
  });
  const [first] = parts;
  const presence = distinct(
    parts.flatMap((part) => part.presence),
    ({ wire }) => wire,
  );
  const common = { ...first, shared, stores, presence, transaction: { ...first.transaction, ...EMPTY }, learned: [] };
  return { common, members, mayBeUnknown };
}
