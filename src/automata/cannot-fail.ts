// Decides whether any run can fail a diagram. One that none can fail checks nothing, whatever its text seems to say.
import { type Literal, FALSE as NO, not as negate, TRUE as YES } from "../aig/index.js";
import { InputError, sum } from "../base/index.js";
import type { Diagram, Expression, Point, Problem } from "../diagram/index.js";
import { expressionsOf, operandsOfExpression, subexpressions } from "../diagram/index.js";
import { compile } from "./compile.js";
import { FALSE, operandsOf, smallest, substitute, TRUE } from "./logic.js";
import type { Automaton, Logic, Register, Shape, Wire } from "./model.js";
import { Search } from "./search.js";
import { Sizer } from "./size.js";

export interface CannotFailOptions {
  /** Signals are never x or z, as in a design. */
  readonly twoState?: boolean;
}

/** Whether a transaction can `begin`, or `fail`. It follows any one that the trigger could begin, blocked or not. */
function canHappen(
  automaton: Automaton,
  shapes: ReadonlyMap<string, Shape>,
  event: "begin" | "fail",
  twoState: boolean,
): boolean {
  const { shared, transaction, stores, tick } = automaton;
  const sizer = new Sizer(automaton, shapes);
  const own = new Set([...transaction.registers, ...transaction.timers].map(({ name }) => name));
  const stored = new Set(
    stores.flatMap((store) =>
      store.kind === "delay" ? store.output : [store.holdsMatch, ...store.columns.map(({ oldest }) => oldest)],
    ),
  );
  const timers = automaton.measuresTime ? undefined : { timers: transaction.timers, tick };

  const reaches = (wires: readonly Wire<Logic>[], history: readonly Register<Logic>[]): boolean => {
    const search = new Search([...wires, ...transaction.wires], sizer, {
      known: twoState ? ["signal"] : [],
      timers,
      exact: [...history, ...transaction.registers],
    });
    const { aig } = search;
    let stays = NO;
    const goal = (): Literal => {
      if (event === "begin") return search.condition(automaton.begin);
      const open = automaton.mostOpen > 0 ? aig.addLatch(0) : NO;
      // Any one transaction may be the one that fails, so it is picked at will.
      const begins = aig.and(search.condition(automaton.begin), aig.addInput());
      const runs = aig.mux(open, negate(search.condition(automaton.abort)), begins);
      stays = aig.and(runs, search.condition(transaction.stays));
      if (open !== NO) aig.setNext(open, stays);
      return aig.or(aig.and(runs, search.condition(transaction.fails)), automaton.mustFinish ? stays : NO);
    };
    return search.reaches(goal, (name) => (own.has(name) ? stays : YES));
  };
  // History can be far too large to search, and seldom matters, so it is also tried as unknown, look-ups in it too.
  const history = shared.registers.filter(({ name }) => !stored.has(name));
  const names = new Set(history.map(({ name }) => name));
  const registersIn = (logic: Logic): number =>
    logic.kind === "reference" ? Number(names.has(logic.name)) : sum(operandsOf(logic).map(registersIn));
  const isLookUp = ({ value }: Wire<Logic>): boolean => value.kind === "choice" && registersIn(value) > 2;
  return (
    reaches(shared.wires, history) &&
    (history.length === 0 ||
      reaches(
        shared.wires.filter((wire) => !isLookUp(wire)),
        [],
      ))
  );
}

/** The signals that a diagram uses as nothing but a truth value, or with the levels 0 and 1. */
function flagsOf(diagram: Diagram): Set<string> {
  const isBit = (value: Expression): boolean => value.kind === "constant" && value.value <= 1n && value.unknown <= 1n;
  const wide = new Set<Expression>();
  const isLine = ({ level }: Point): boolean => level.kind === "any" || (level.kind === "number" && isBit(level.value));
  const conditions = new Set([
    diagram.reset,
    diagram.tick,
    diagram.trigger,
    ...diagram.waves.filter(({ points }) => points.every(isLine)).map(({ value }) => value),
  ]);
  const buses = new Set(diagram.waves.filter(({ points }) => !points.every(isLine)).map(({ value }) => value));
  for (const root of expressionsOf(diagram)) if (!conditions.has(root) || buses.has(root)) wide.add(root);
  const takesTruth = (node: Expression): boolean =>
    node.kind === "elapsed" ||
    (node.kind === "unary" && node.operator === "!") ||
    (node.kind === "binary" && ["&&", "||"].includes(node.operator));
  const takesBits = (node: Expression): boolean => {
    if (node.kind === "call") return ["past", "rose", "fell", "stable"].includes(node.name);
    if (node.kind === "binary")
      return ["&", "|", "^"].includes(node.operator) || (["==", "==="].includes(node.operator) && isBit(node.right));
    return node.kind === "let" || (node.kind === "unary" && node.operator === "~");
  };
  const nodes = subexpressions(expressionsOf(diagram));
  for (const node of nodes)
    if (!takesTruth(node) && !takesBits(node)) for (const operand of operandsOfExpression(node)) wide.add(operand);
  for (const node of wide) if (!takesTruth(node)) for (const operand of operandsOfExpression(node)) wide.add(operand);
  const wideNames = new Set([...wide].flatMap((node) => (node.kind === "signal" ? node.name : [])));
  return new Set([...diagram.signals.keys()].filter((name) => !wideNames.has(name)));
}

/** Shapes to try where some are not known: flags have one bit, and the rest are narrow, wide, or each of its own width. */
function likelyShapes(
  diagram: Diagram,
  known: ReadonlyMap<string, Shape>,
  flags: ReadonlySet<string>,
): Map<string, Shape>[] {
  const open = [...diagram.signals.keys()].filter((name) => !known.has(name));
  const levels = diagram.waves.flatMap(({ points }) =>
    points.flatMap(({ level }) => (level.kind === "number" ? level.value : [])),
  );
  const needs = subexpressions([...expressionsOf(diagram), ...levels]).map((node) =>
    node.kind === "constant"
      ? smallest(node.value).width
      : node.kind === "select"
        ? Math.max(node.left, node.right)
        : 0,
  );
  const enough = 2 + needs.reduce((most, need) => Math.max(most, need), 0);
  const widths = [
    (index: number): number => enough + index,
    (): number => 2,
    (index: number): number => 33 + enough + open.length - index,
  ];
  return widths.slice(0, open.every((name) => flags.has(name)) ? 1 : undefined).map((widthOf) => {
    const guesses = open.map((name, index): [string, Shape] => [
      name,
      { left: flags.has(name) ? 0 : widthOf(index) - 1, right: 0 },
    ]);
    return new Map([...known, ...guesses]);
  });
}

function explain(diagram: Diagram, canBegin: boolean): { cause: string; cure: string } {
  const { trigger, labels, waves, written } = diagram;
  if (!canBegin) {
    const cause = `its trigger${written.trigger ? ` \`${written.trigger}\`` : ""} is never true${diagram.reset ? " outside reset" : ""}`;
    return {
      cause,
      cure: `correct the ${trigger ? "`when`" : "first levels"}${diagram.reset ? ", or the `reset`" : ""}`,
    };
  }
  const fixed = waves.find(({ keyword, points }) => !keyword && points[0].level.kind === "number");
  if (labels.length === 1 && fixed && !trigger) {
    const { text } = fixed.points[0].level;
    const value =
      /^\w+$/.test(fixed.name) && fixed.value.kind !== "signal" && fixed.value.kind !== "let" ? "E" : fixed.name;
    const rule = { 0: `never ${value}`, 1: `always ${value}` }[text] ?? `always (${value}) == ${text}`;
    return { cause: "with no `when`, its levels are its own trigger", cure: `write \`${rule}\`, or add a \`when\`` };
  }
  if (labels.length > 1) {
    return {
      cause: "its waves may change whenever they like, and need never change",
      cure: "add bounds such as `start -> done [1, 8]`, or `must finish`",
    };
  }
  const cause = trigger
    ? "all that it demands holds whenever its trigger does"
    : "all that it demands holds of any values";
  return {
    cause,
    cure: "demand something that can be false; to hold a value for a while, give the wave a second point",
  };
}

/**
 * Why no run can fail a diagram, if none can. A diagram too large to search is taken to be sound. A signal with no shape
 * is tried at several widths, or as one bit if it is used as nothing else.
 */
export function cannotFail(
  diagram: Diagram,
  shapes: ReadonlyMap<string, Shape> = new Map(),
  { twoState = false }: CannotFailOptions = {},
): Problem | undefined {
  // A rule about the shapes themselves would fail on others.
  if (
    subexpressions(expressionsOf(diagram)).some(
      (node) => node.kind === "call" && (node.name === "width" || node.name === "has"),
    )
  )
    return undefined;
  const { clock } = diagram;
  // A step sees the clock as it was before the edge.
  const automaton = substitute(
    compile(diagram, { stores: true }),
    new Map(clock && [[clock.signal, clock.edge === "posedge" ? FALSE : TRUE]]),
  );
  const flags = flagsOf(diagram);
  const tries = likelyShapes(diagram, shapes, flags);
  const can = (event: "begin" | "fail", among = tries): boolean => {
    try {
      return among.some((each) => canHappen(automaton, each, event, twoState));
    } catch (error) {
      // Shapes that do not suit the diagram decide nothing. Real ones are refused when it is sized.
      if (error instanceof InputError) return true;
      throw error;
    }
  };
  if (can("fail")) return undefined;
  const { cause, cure } = explain(diagram, can("begin"));
  const guessed = [...flags].filter((name) => !shapes.has(name) && name !== clock?.signal);
  const restsOnFlags = guessed.length > 0 && can("fail", likelyShapes(diagram, shapes, new Set()));
  const proviso = restsOnFlags
    ? ` (taking ${guessed.join(", ")} as one bit; compare a wider signal with \`!= 0\`)`
    : "";
  return {
    place: diagram.place,
    message: `diagram ${diagram.name} cannot fail, so it checks nothing: ${cause}${proviso}`,
    cure,
  };
}
