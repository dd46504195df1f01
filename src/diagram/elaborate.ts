import { readBounds } from "./bounds.js";
import { Constants, ParamOff, type Params, plainName } from "./constants.js";
import { Expressions } from "./expressions.js";
import { LIMITS } from "./limits.js";
import { unquote } from "./literals.js";
import type { Clock, Constant, Dependency, Diagram, Expression, Mode, Wave } from "./model.js";
import { sortLabels } from "./order.js";
import { attempt, type Problem, refuse } from "./problems.js";
import type { SourceText } from "./source.js";
import type { Definition, DiagramSyntax, Statement, StatementOf, Term, Word } from "./syntax.js";
import { readLabel, readPoint } from "./waves.js";
import { structureProblems } from "./well-formed.js";

const MODES: readonly Mode[] = ["weak", "strong", "overlapping"];

export function definitionsIn(statements: readonly Statement[]): Map<string, Definition> {
  return new Map(
    statements.flatMap((statement) =>
      statement.kind === "let" || statement.kind === "param" || statement.kind === "reg"
        ? [[plainName(statement.name.text), statement] as const]
        : [],
    ),
  );
}

/** Turns one diagram's statements, and those at the top of its file, into a diagram. */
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
  ) {
    this.statements = [...top, ...syntax.statements];
    this.constants = new Constants(source, definitionsIn(this.statements), params);
    this.expressions = new Expressions(this.constants);
  }

  diagram(): Diagram | undefined {
    const clock = this.one("clock", (statement) => this.clock(statement));
    const reset = this.condition("reset");
    const ambient = new Set(this.expressions.signals.keys());
    const [trigger, tick] = [this.condition("when"), this.condition("tick")];
    const stems = new Set<string>();
    const waves = this.each("wave", (statement) => this.wave(statement, stems));
    const dependencies = this.each("dependency", (statement) => this.dependency(statement));
    const mode = this.one("mode", (statement) => this.mode(statement)) ?? "weak";
    const must = this.one("must", (statement) => this.must(statement));
    const defaults = new Map(this.each("default", (statement) => this.default(statement)).flat());
    const whole = waves.length === this.all("wave").length && dependencies.length === this.all("dependency").length;
    if (this.syntax.complete && whole) this.guard(() => this.checkStructure(waves, dependencies, mode));
    if (this.problems.length > 0 || this.off.size > 0 || !this.syntax.complete) return undefined;

    return {
      name: this.syntax.name.text,
      place: this.source.place(this.syntax.name),
      text: this.source.text.slice(this.syntax.from, this.syntax.to),
      rule: this.one("rule", ({ word }) => unquote(word.text)),
      party: this.one("by", ({ word }) => word.text),
      clock,
      reset: reset?.value,
      trigger: trigger?.value,
      tick: tick?.value,
      written: { reset: reset?.text, trigger: trigger?.text, tick: tick?.text },
      mode,
      mustFinish: must !== undefined,
      onlyInProofs: must === "finish in proofs",
      waves,
      dependencies,
      labels: sortLabels({ waves, dependencies }).labels,
      signals: this.expressions.signals,
      ambient,
      defaults,
      registers: this.expressions.registers,
    };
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
    const expressions = new Expressions(this.constants);
    for (const { kind, name } of definitionsIn(own).values()) {
      const term: Term = { kind: "name", ...name };
      this.guard(() => (kind === "reg" ? undefined : this.constants.find(term)) ?? expressions.read(term), new Set());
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
    return this.one(kind, ({ value }) => ({ value: this.expressions.read(value), text: this.source.written(value) }));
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

  private wave(statement: StatementOf<"wave">, stems: Set<string>): Wave | undefined {
    const name = plainName(statement.name?.text ?? this.source.written(statement.value));
    let stem = name;
    for (let copy = 2; stems.has(stem); copy++) stem = `${name}#${copy}`;
    stems.add(stem);
    const value = this.guard(() => this.expressions.read(statement.value));
    const points = statement.points.map((point, index) =>
      this.guard(() => readPoint(point, index, stem, this.constants)),
    );
    if (!value || !points.every((point) => point !== undefined)) return undefined;
    return { name, value, points, place: this.source.place(statement) };
  }

  private dependency(statement: StatementOf<"dependency">): Dependency {
    const [from, to] = [statement.source, statement.target].map((word) => readLabel(word, this.constants));
    const [clocked, mustFinish] = [this.all("clock").length > 0, this.all("must").length > 0];
    const bounds = statement.bounds && readBounds(statement.bounds, clocked, mustFinish, this.constants);
    return { from, to, bounds, place: this.source.place(statement) };
  }

  private checkStructure(waves: readonly Wave[], dependencies: readonly Dependency[], mode: Mode): void {
    const place = this.source.place(this.syntax.name);
    const labels = new Set(waves.flatMap((wave) => wave.points.map((point) => point.label)));
    const most = mode === "strong" ? LIMITS.strongLabels : LIMITS.labels;
    if (waves.length === 0)
      refuse(place, `diagram \`${this.syntax.name.text}\` has no wave`, "add one, such as `wave req : 0 1`");
    if (labels.size > most) refuse(place, `a ${mode} diagram has at most ${most} labels`, "split it");
    this.problems.push(...structureProblems({ waves, dependencies }));
    const [tick] = this.all("tick");
    if (tick && this.all("clock").length === 0)
      refuse(this.source.place(tick), "`tick` needs a clock", "add `clock posedge clk`");
  }
}
