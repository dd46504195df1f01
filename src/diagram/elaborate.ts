// Turns the statements of one diagram, and those at the top of its file, into a well-formed diagram.

import { formatDuration } from "../base/index.js";
import type { Counter, Params } from "./constants.js";
import { Constants, ParamOff, readAmount } from "./constants.js";
import { Expressions } from "./expressions.js";
import { hasHistory } from "./functions.js";
import type {
  Bounds,
  Clock,
  ComputedBound,
  Constant,
  Dependency,
  Diagram,
  Expression,
  Level,
  Mode,
  Point,
  Take,
  Wave,
} from "./model.js";
import { LIMITS, MODES, subexpressions, variablesIn } from "./model.js";
import { START, sortLabels } from "./order.js";
import type { Problem, SourceText } from "./problems.js";
import { attempt, refuse } from "./problems.js";
import type {
  BoundsSyntax,
  Definition,
  DiagramSyntax,
  PointSyntax,
  Statement,
  StatementOf,
  Term,
  Word,
} from "./syntax.js";
import { plainName, unquote } from "./syntax.js";
import { structureProblems, variableProblems } from "./well-formed.js";

const BOUND_CURE = "take the signal into a variable first, as in `take $n = len`";

export function definitionsIn(statements: readonly Statement[]): Map<string, Definition> {
  return new Map(
    statements.flatMap((statement) =>
      statement.kind === "let" || statement.kind === "param" || statement.kind === "reg"
        ? [[plainName(statement.name.text), statement] as const]
        : [],
    ),
  );
}

export class Elaboration {
  readonly problems: Problem[] = [];
  /** The params that are off, and so leave this diagram out. */
  readonly off = new Set<string>();
  private readonly statements: readonly Statement[];
  readonly constants: Constants;
  readonly expressions: Expressions;

  constructor(
    private readonly source: SourceText,
    top: readonly Statement[],
    private readonly syntax: DiagramSyntax,
    private readonly params: Params,
    private readonly counter?: Counter,
  ) {
    this.statements = [...top, ...syntax.statements];
    this.constants = new Constants(source, definitionsIn(this.statements), params, counter);
    this.expressions = new Expressions(this.constants, this.has("clock"));
  }

  diagram(): Diagram | undefined {
    const clock = this.one("clock", (statement) => this.clock(statement));
    const reset = this.condition("reset");
    const ambient = new Set(this.expressions.signals.keys());
    const [trigger, tick] = [this.condition("when"), this.condition("tick")];
    const stems = new Set<string>();
    const waveStatements = this.statements.filter(
      ({ kind }) => kind === "wave" || kind === "always" || kind === "never",
    );
    const waves = waveStatements.flatMap((statement) => this.guard(() => this.waveOf(statement, stems)) ?? []);
    const takes = this.each("take", (statement) => this.take(statement));
    const dependencies = this.each("dependency", (statement) => this.dependency(statement));
    const mode = this.one("mode", (statement) => this.mode(statement)) ?? "weak";
    const must = this.one("must", (statement) => this.must(statement));
    const defaults = new Map(this.each("default", (statement) => this.default(statement)).flat());
    const whole = waves.length === waveStatements.length && dependencies.length === this.all("dependency").length;
    if (this.syntax.complete && whole) this.guard(() => this.checkStructure(waves, dependencies, mode));
    if (this.problems.length > 0 || this.off.size > 0 || !this.syntax.complete) return undefined;

    const { counter, syntax } = this;
    const diagram: Diagram = {
      name: counter ? `${syntax.name.text}[${counter.value}]` : syntax.name.text,
      place: { ...this.source.place(syntax.name), ...(counter && { instance: counter.value }) },
      text: this.source.text.slice(this.syntax.from, this.syntax.to),
      rule: this.one("rule", ({ word }) => unquote(word.text)),
      party: this.one("by", ({ word }) => word.text),
      clock,
      reset: reset?.value,
      resetIsAsync: clock !== undefined && this.all("reset").at(-1)?.async === true,
      trigger: trigger?.value,
      tick: tick?.value,
      written: { reset: reset?.text, trigger: trigger?.text, tick: tick?.text },
      mode,
      mustFinish: must !== undefined,
      onlyInProofs: must === "finish in proofs",
      waves,
      takes,
      dependencies,
      labels: sortLabels({ waves, dependencies }).labels,
      signals: this.expressions.signals,
      ambient,
      defaults,
      registers: this.expressions.registers,
      quotations: this.expressions.quotations,
    };
    this.problems.push(...variableProblems(diagram));
    return this.problems.length > 0 ? undefined : diagram;
  }

  /** The values that the diagram's `for` goes through, or one that is undefined if it has no `for`. */
  counters(): (Counter | undefined)[] {
    const { range } = this.syntax;
    if (!range) return [undefined];
    const ends = (): Counter[] => {
      const [first, last] = [range.first, range.last].map((end) =>
        this.constants.integer(end, "an end of `for`", 0, 2 ** 31 - 1),
      );
      const place = this.source.place(range);
      if (last < first) refuse(place, `no value lies in ${first}..${last}`, "put the smaller end first");
      if (last - first >= LIMITS.instances)
        refuse(place, `a \`for\` makes at most ${LIMITS.instances} diagrams`, "narrow its range");
      return Array.from({ length: last - first + 1 }, (_, index) => ({ name: range.name.text, value: first + index }));
    };
    return this.guard(ends) ?? [];
  }

  /**
   * A diagram that demands nothing and has an `X` wave for each of these values, under the file's clock and reset.
   * It is bound and compiled like any other, and its automaton's `waves` then hold the values' logic.
   */
  observer(values: readonly { readonly name: Word; readonly value: Term }[]): Diagram | undefined {
    const statements = values.map(({ name, value }): Statement => {
      const { from, to } = value;
      return {
        kind: "wave",
        name,
        value,
        points: [{ level: { kind: "name", text: "X", from, to }, from, to }],
        from,
        to,
      };
    });
    const inner = new Elaboration(this.source, this.statements, { ...this.syntax, statements }, this.params);
    const diagram = inner.diagram();
    this.problems.push(...inner.problems);
    return diagram;
  }

  /** Finds faults in definitions that nothing uses. */
  vetDefinitions(own: readonly Statement[]): void {
    const expressions = new Expressions(this.constants, this.has("clock"));
    for (const { kind, name } of definitionsIn(own).values()) {
      const term: Term = { kind: "name", ...name };
      const isSettled = (): boolean =>
        kind !== "reg" && (this.constants.find(term) !== undefined || expressions.isTime(term));
      this.guard(() => isSettled() || expressions.read(term), new Set());
    }
  }

  /** Runs `work`. A refusal is noted, and so is a param that is off; either gives undefined. */
  guard<T>(work: () => T, off = this.off): T | undefined {
    try {
      return attempt(this.problems, work);
    } catch (error) {
      if (!(error instanceof ParamOff)) throw error;
      off.add(error.param);
      return undefined;
    }
  }

  private has(kind: Statement["kind"]): boolean {
    return this.statements.some((statement) => statement.kind === kind);
  }

  private all<K extends Statement["kind"]>(kind: K): StatementOf<K>[] {
    return this.statements.filter((statement): statement is StatementOf<K> => statement.kind === kind);
  }

  /** The diagram's own statement of this kind, or else the file's. */
  private one<K extends Statement["kind"], T>(kind: K, read: (statement: StatementOf<K>) => T): T | undefined {
    const statement = this.all(kind).at(-1);
    return statement && this.guard(() => read(statement));
  }

  private each<K extends Statement["kind"], T>(kind: K, read: (statement: StatementOf<K>) => T | undefined): T[] {
    return this.all(kind)
      .map((statement) => this.guard(() => read(statement)))
      .filter((value) => value !== undefined);
  }

  private condition(kind: "reset" | "when" | "tick"): { value: Expression; text: string } | undefined {
    return this.one(kind, (statement) => {
      const value = this.expressions.readShared(statement.value, `in \`${kind}\``);
      if (statement.kind === "reset" && statement.async && subexpressions([value]).some(hasHistory)) {
        const message = "`reset async` counts between steps, so it cannot read history or a `reg`";
        refuse(this.source.place(statement.value), message, "give it signals only, or leave out `async`");
      }
      return { value, text: this.constants.written(statement.value) };
    });
  }

  private clock({ edge, signal }: StatementOf<"clock">): Clock {
    if (edge.text !== "posedge" && edge.text !== "negedge") {
      refuse(this.source.place(edge), `\`${edge.text}\` is not an edge`, "write `posedge` or `negedge`");
    }
    let value = this.expressions.read(signal);
    while (value.kind === "let") value = value.value;
    if (value.kind === "signal") return { edge: edge.text, signal: value.name };
    return refuse(this.source.place(signal), "a clock must be a signal", "name one; to skip cycles, use `tick`");
  }

  private mode({ word }: StatementOf<"mode">): Mode {
    const mode = MODES.find((name) => name === word.text);
    return mode ?? refuse(this.source.place(word), `there is no mode \`${word.text}\``, `use ${MODES.join(", ")}`);
  }

  private must(statement: StatementOf<"must">): string {
    const phrase = statement.words.map((word) => word.text).join(" ");
    if (phrase === "finish" || phrase === "finish in proofs") return phrase;
    return refuse(
      this.source.place(statement),
      "`must` needs `finish`",
      "write `must finish` or `must finish in proofs`",
    );
  }

  private default({ name, value }: StatementOf<"default">): [string, Constant][] {
    const signal = plainName(name.text);
    return this.expressions.signals.has(signal) ? [[signal, this.constants.bits(value, "a default")]] : [];
  }

  private waveOf(statement: Statement, stems: Set<string>): Wave | undefined {
    if (statement.kind === "wave") return this.wave(statement, stems);
    return statement.kind === "always" || statement.kind === "never" ? this.invariant(statement) : undefined;
  }

  private wave(statement: StatementOf<"wave">, stems: Set<string>): Wave | undefined {
    const name = plainName(statement.name?.text ?? this.constants.written(statement.value));
    // The stem is unique among the waves, and makes the labels of points that have none.
    let stem = name;
    for (let copy = 2; stems.has(stem); copy++) stem = `${name}#${copy}`;
    stems.add(stem);
    const value = this.guard(() => this.expressions.read(statement.value));
    const points = statement.points.map((point, index) => this.guard(() => this.point(point, index, stem)));
    if (!value || !points.every((point) => point !== undefined)) return undefined;
    return { name, value, points, place: this.source.place(statement) };
  }

  private invariant(statement: StatementOf<"always" | "never">): Wave {
    const not = (operand: Expression): Expression => ({ kind: "unary", operator: "!", operand });
    const bit = statement.kind === "always" ? 1n : 0n;
    const level: Level = {
      kind: "number",
      value: { kind: "constant", width: 1, value: bit, unknown: 0n },
      text: `${bit}`,
    };
    return {
      name: this.constants.written(statement.value),
      value: not(not(this.expressions.read(statement.value))),
      points: [{ level, label: START, place: this.source.place(statement.value) }],
      place: this.source.place(statement),
      keyword: statement.kind,
    };
  }

  private point(syntax: PointSyntax, index: number, stem: string): Point {
    const label = syntax.label && this.label(syntax.label);
    const place = this.source.place(syntax);
    if (index === 0 && label !== undefined && label !== START) {
      refuse(
        place,
        `a wave's first point is \`${START}\`, so it cannot be \`${label}\``,
        `remove \`@${label}\` and use \`${START}\``,
      );
    }
    return { level: this.level(syntax.level), label: index === 0 ? START : (label ?? `${stem}#${index}`), place };
  }

  private level(term: Term): Level {
    const { constants } = this;
    const text = constants.written(term);
    if (term.kind === "variable") return { kind: "variable", name: term.text.slice(1), text };
    if (term.kind === "name" && term.text === "X") return { kind: "any", text };
    const quantity = constants.find(term);
    if (quantity && quantity.value >= 0n) return { kind: "number", value: constants.bits(term, "a level"), text };
    if (term.kind === "name" && !text.startsWith("(") && !constants.definitions.has(plainName(term.text))) {
      const cure = `a level is a number, a param, \`X\` for anything, a variable such as \`$${text}\`, or an expression in brackets`;
      refuse(constants.place(term), `\`${text}\` is not a level`, cure);
    }
    return { kind: "expression", value: this.expressions.read(term), text };
  }

  private label(word: Word): string {
    if (/^\w+$/.test(word.text)) return word.text;
    return refuse(this.source.place(word), `\`${word.text}\` cannot be a label`, "use letters, digits and `_` only");
  }

  private take(statement: StatementOf<"take">): Take {
    return {
      name: statement.variable.text.slice(1),
      value: this.expressions.read(statement.value),
      text: this.constants.written(statement.value),
      label: statement.label ? this.label(statement.label) : START,
      place: this.source.place(statement),
    };
  }

  private dependency(statement: StatementOf<"dependency">): Dependency {
    const [from, to] = [statement.source, statement.target].map((word) => this.label(word));
    return { from, to, bounds: statement.bounds && this.bounds(statement.bounds), place: this.source.place(statement) };
  }

  private bounds(syntax: BoundsSyntax): Bounds {
    const isTime = !this.has("clock") && !this.has("tick");
    const place = this.source.place(syntax);
    const isInf = (term: Term): boolean => term.kind === "name" && term.text === "inf";
    if (isInf(syntax.lower)) refuse(place, "only an upper bound can be `inf`", "write it like `[2, inf)`");
    // With `must finish` a diagram says something even with no upper bound, so one that is `off` reads as `inf`.
    const isEndless = (term: Term): boolean =>
      isInf(term) || (this.has("must") && term.kind === "name" && this.isOff(term));
    const end = (term: Term, open: boolean): bigint | ComputedBound =>
      this.computedBound(term, open, isTime) ?? readAmount(term, isTime, this.constants);
    const show = (bound: bigint | ComputedBound): string =>
      typeof bound === "object" ? bound.text : isTime && bound > 0n ? formatDuration(bound) : String(bound);

    const { upperOpen } = syntax;
    const first = end(syntax.lower, false);
    const last = !syntax.upper ? first : isEndless(syntax.upper) ? undefined : end(syntax.upper, upperOpen);
    const text = `[${show(first)}${last === undefined ? ", inf)" : `${syntax.upper ? `, ${show(last)}` : ""}${upperOpen ? ")" : "]"}`}`;
    const [lower, upper] = [typeof first === "bigint" ? first : 0n, typeof last === "bigint" ? last : undefined];
    if ((upperOpen && (!syntax.upper || upper === lower)) || (upper !== undefined && upper < lower)) {
      const isReversed = upper !== undefined && upper < lower;
      refuse(place, `no delay lies within ${text}`, isReversed ? "put the smaller bound first" : "close it with `]`");
    }
    const ends = {
      lower: typeof first === "object" ? first : undefined,
      upper: typeof last === "object" ? last : undefined,
    };
    const rest = { text, ...((ends.lower || ends.upper) && { computed: ends }) };
    if (upper === undefined) return { lower, upperOpen: false, ...rest };
    return upperOpen && !isTime
      ? { lower, upper: upper - 1n, upperOpen: false, ...rest }
      : { lower, upper, upperOpen, ...rest };
  }

  /** An end of some bounds, if it reads a variable. */
  private computedBound(term: Term, open: boolean, isTime: boolean): ComputedBound | undefined {
    if (this.constants.find(term)) return undefined;
    const [place, text] = [this.source.place(term), this.constants.written(term)];
    if (isTime && text.includes("$")) {
      refuse(
        place,
        "a bound with a variable counts steps or ticks, not time",
        "add `clock posedge clk`, or `tick rose(clk)`",
      );
    }
    if (isTime) return undefined;
    const value = this.expressions.read(term);
    if (variablesIn(value).length === 0) {
      const declare =
        term.kind === "name" ? `declare it, as in \`param ${text} = 8\`, or ` : "use numbers and params, or ";
      refuse(place, `a bound must be a constant, and \`${text.slice(0, 60)}\` is not one`, declare + BOUND_CURE);
    }
    if (subexpressions([value]).some((node) => node.kind === "signal" || hasHistory(node))) {
      refuse(place, "a bound may not change while it runs, so it can read only variables and constants", BOUND_CURE);
    }
    return { value, text, open };
  }

  private isOff(term: Term): boolean {
    const off = new Set<string>();
    this.guard(() => this.constants.find(term), off);
    return off.size > 0;
  }

  private checkStructure(waves: readonly Wave[], dependencies: readonly Dependency[], mode: Mode): void {
    const place = this.source.place(this.syntax.name);
    const labels = new Set(waves.flatMap((wave) => wave.points.map((point) => point.label)));
    const most = mode === "strong" ? LIMITS.strongLabels : LIMITS.labels;
    if (waves.length === 0)
      refuse(
        place,
        `diagram \`${this.syntax.name.text}\` has no wave`,
        "add one, such as `wave req : 0 1`, or `always E`",
      );
    if (labels.size > most) refuse(place, `a ${mode} diagram has at most ${most} labels`, "split it");
    this.problems.push(...structureProblems({ waves, dependencies }));
  }
}
