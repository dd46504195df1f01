// Reads a whole `.rtd` file: its diagrams, its declarations, and all that is wrong in it.

import { nearestNames, readText } from "../base/index.js";
import type { Params } from "./constants.js";
import type { Declarations } from "./declarations.js";
import { definitionsIn, Elaboration } from "./elaborate.js";
import type { Diagram } from "./model.js";
import { LIMITS } from "./model.js";
import { parseFile } from "./parser.js";
import type { Problem, Span } from "./problems.js";
import { DiagramError, SourceText } from "./problems.js";
import type { DiagramSyntax, Statement } from "./syntax.js";
import { plainName } from "./syntax.js";
import { readTransactions, type TransactionDeclaration } from "./transaction.js";
import { unmeetableBounds } from "./well-formed.js";

export interface DiagramFile {
  readonly file: string;
  readonly diagrams: readonly Diagram[];
  readonly transactions: readonly TransactionDeclaration[];
  /** The names of all params that the file declares. */
  readonly params: readonly string[];
  /** Diagrams left out because they use a param that is declared as `off` and was not set. */
  readonly off: readonly { readonly diagram: string; readonly params: readonly string[] }[];
  /** Bounds that no run can meet. Such a diagram still has a meaning: each transaction that ends fails. */
  readonly unmeetable: readonly Problem[];
  /** One for each of the given `params` that the file does not declare. */
  readonly warnings: readonly string[];
}

export interface ParseOptions {
  /** The name that errors and reports give the text. */
  readonly file?: string;
  /** Values for params, as they would be written in the file. Those that it does not declare get a warning. */
  readonly params?: Params;
}

const TOP_LEVEL = new Set<Statement["kind"]>(["clock", "reset", "tick", "let", "param", "default", "reg"]);

/** What must not be stated twice, as an error message words it. */
function identityOf(statement: Statement): string | undefined {
  if (["wave", "always", "never", "dependency"].includes(statement.kind)) return undefined;
  if (statement.kind === "take") return `\`take ${statement.variable.text}\``;
  if (statement.kind === "default") return `the default of \`${plainName(statement.name.text)}\``;
  return "name" in statement && statement.name
    ? `the name \`${plainName(statement.name.text)}\``
    : `\`${statement.kind}\``;
}

function repeats<T extends Span>(
  source: SourceText,
  items: readonly T[],
  identity: (item: T) => string | undefined,
): Problem[] {
  const firsts = new Map<string, T>();
  return items.flatMap((item) => {
    const key = identity(item);
    if (key === undefined) return [];
    const first = firsts.get(key);
    if (!first) firsts.set(key, item);
    if (!first) return [];
    const message = `${key} is already given on line ${source.place(first).line}`;
    return [{ place: source.place(item), message, cure: "remove or rename one of them" }];
  });
}

function oversize(source: SourceText, { name, statements }: DiagramSyntax): Problem | undefined {
  const points = statements.reduce(
    (sum, statement) => sum + (statement.kind === "wave" ? statement.points.length : 1),
    0,
  );
  if (points <= LIMITS.points) return undefined;
  return {
    place: source.place(name),
    message: `a diagram has at most ${LIMITS.points} points and statements`,
    cure: "split it",
  };
}

/** Reads the text of a `.rtd` file. Throws a `DiagramError` with everything that is wrong in it. */
export function parseDiagrams(text: string, { file = "<text>", params = {} }: ParseOptions = {}): DiagramFile {
  const source = new SourceText(file, text.replace(/\r\n?/g, "\n"));
  let problems: Problem[] = [];
  const syntax = parseFile(source, problems);
  const top = syntax.statements.filter((statement) => TOP_LEVEL.has(statement.kind));
  // A statement lost at the top, such as the clock, would raise false errors in every diagram.
  const topIsWhole = !problems.some(
    ({ place }) => !syntax.diagrams.some((diagram) => covers(source, diagram, place.line)),
  );
  for (const statement of syntax.statements.filter(({ kind }) => !TOP_LEVEL.has(kind))) {
    const cure = "move it inside `diagram NAME { ... }`";
    problems.push({ place: source.place(statement), message: "this statement stands outside any diagram", cure });
  }
  problems = problems.concat(
    repeats(source, top, identityOf),
    repeats(
      source,
      syntax.diagrams.map(({ name }) => name),
      (name) => `diagram \`${name.text}\``,
    ),
  );

  const diagrams: Diagram[] = [];
  const used = new Set<string>();
  const off: DiagramFile["off"][number][] = [];
  for (const diagramSyntax of topIsWhole ? syntax.diagrams : []) {
    const tooLarge = oversize(source, diagramSyntax);
    if (tooLarge) throw new DiagramError([...problems, tooLarge]);
    const header = new Elaboration(source, top, diagramSyntax, params);
    const made = header
      .counters()
      .map((counter) => (counter ? new Elaboration(source, top, diagramSyntax, params, counter) : header));
    const found = made.map((elaboration) => elaboration.diagram());
    made[0]?.vetDefinitions(diagramSyntax.statements);
    for (const name of made[0]?.expressions.named.keys() ?? []) used.add(name);
    const all = [...new Set([header, ...made])];
    problems = problems.concat(
      repeats(source, diagramSyntax.statements, identityOf),
      ...all.map((each) => each.problems),
    );
    const unset = [...new Set(all.flatMap((each) => [...each.off]))];
    if (unset.length > 0) off.push({ diagram: diagramSyntax.name.text, params: unset });
    else diagrams.push(...found.filter((diagram) => diagram !== undefined));
  }
  const scopes: Elaboration[] = [];
  if (topIsWhole && syntax.diagrams.length > 0) {
    // A let that a diagram uses has been vetted there, with the clock and the `for` that it may need.
    scopes.push(new Elaboration(source, top, syntax.diagrams[0], params));
    scopes[0].vetDefinitions(
      top.filter((statement) => statement.kind !== "let" || !used.has(plainName(statement.name.text))),
    );
  }
  const declarations: Declarations = {
    source,
    problems,
    items: (keyword) => syntax.declarations.filter((item) => source.text.startsWith(keyword, item.span.from)),
    scope(name, statements = []) {
      scopes.push(new Elaboration(source, top, { ...name, name, statements, complete: true }, params));
      return scopes[scopes.length - 1];
    },
  };
  const transactions = topIsWhole ? readTransactions(declarations) : [];
  problems = problems.concat(...scopes.map((scope) => scope.problems));
  const unmeetable = diagrams.flatMap((diagram) => unmeetableBounds(diagram) ?? []);
  if (problems.length === 0 && syntax.diagrams.length === 0) {
    const cure = "add one, such as `diagram pulse { clock posedge clk; wave req : 0 1 0 }`";
    problems.push({ place: source.place({ from: 0, to: 1 }), message: "the file holds no diagram", cure });
  }
  if (problems.length > 0) throw new DiagramError([...problems, ...unmeetable]);

  const paramNames = [top, ...syntax.diagrams.map(({ statements }) => statements)].flatMap((statements) =>
    [...definitionsIn(statements)].filter(([, { kind }]) => kind === "param").map(([name]) => name),
  );
  const declaredParams = [...new Set(paramNames)];
  const warnings = Object.keys(params)
    .filter((name) => !declaredParams.includes(name))
    .map((name) => {
      const hint =
        declaredParams.length > 0
          ? `the nearest are ${nearestNames(name, declaredParams, 3).join(", ")}`
          : "it has none";
      return `${file} declares no param ${name}; ${hint}`;
    });
  return { file, diagrams, params: declaredParams, off, unmeetable, warnings, transactions };
}

function covers(source: SourceText, { from, to }: Span, line: number): boolean {
  return source.place({ from, to }).line <= line && line <= source.place({ from: to, to }).line;
}

export function loadDiagrams(path: string, options: ParseOptions = {}): DiagramFile {
  return parseDiagrams(readText(path, LIMITS.fileBytes), { file: path, ...options });
}
