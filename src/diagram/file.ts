import { readText } from "../base/index.js";
import { type Params, plainName } from "./constants.js";
import type { Declarations } from "./declarations.js";
import { definitionsIn, Elaboration } from "./elaborate.js";
import { LIMITS } from "./limits.js";
import { unmeetableBounds } from "./meetable.js";
import type { Diagram, DiagramFile } from "./model.js";
import { parseFile } from "./parser.js";
import { DiagramError, type Problem } from "./problems.js";
import { SourceText, type Span } from "./source.js";
import type { DiagramSyntax, Statement } from "./syntax.js";

export interface ParseOptions {
  /** The name that errors and reports give the text. */
  readonly file?: string;
  /** Values for params, as they would be written in the file. Those that it does not declare are ignored. */
  readonly params?: Params;
}

const TOP_LEVEL = new Set<Statement["kind"]>(["clock", "reset", "tick", "let", "param", "default", "reg"]);

/** What must not be stated twice, as an error message words it. */
function identityOf(statement: Statement): string | undefined {
  if (statement.kind === "wave" || statement.kind === "dependency") return undefined;
  if (statement.kind === "default") return `the default of \`${plainName(statement.name.text)}\``;
  return "name" in statement ? `the name \`${plainName(statement.name.text)}\`` : `\`${statement.kind}\``;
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
  const off: DiagramFile["off"][number][] = [];
  for (const diagramSyntax of topIsWhole ? syntax.diagrams : []) {
    const tooLarge = oversize(source, diagramSyntax);
    if (tooLarge) throw new DiagramError([...problems, tooLarge]);
    const elaboration = new Elaboration(source, top, diagramSyntax, params);
    const diagram = elaboration.diagram();
    elaboration.vetDefinitions(
      diagramSyntax === syntax.diagrams[0] ? [...top, ...diagramSyntax.statements] : diagramSyntax.statements,
    );
    problems = problems.concat(repeats(source, diagramSyntax.statements, identityOf), elaboration.problems);
    if (diagram) diagrams.push(diagram);
    else off.push({ diagram: diagramSyntax.name.text, params: [...elaboration.off] });
  }
  const scopes: Elaboration[] = [];
  const declarations: Declarations = {
    source,
    problems,
    items: (keyword) => syntax.declarations.filter((item) => source.text.startsWith(keyword, item.span.from)),
    scope(name, statements = []) {
      scopes.push(new Elaboration(source, top, { ...name, name, statements, complete: true }, params));
      return scopes[scopes.length - 1];
    },
  };
  const declared = topIsWhole ? readDeclarations(declarations) : {};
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
  return { file, diagrams, params: [...new Set(paramNames)], off, unmeetable, ...declared };
}

function readDeclarations(_declarations: Declarations): Partial<DiagramFile> {
  return {};
}

function covers(source: SourceText, { from, to }: Span, line: number): boolean {
  return source.place({ from, to }).line <= line && line <= source.place({ from: to, to }).line;
}

export function loadDiagrams(path: string, options: ParseOptions = {}): DiagramFile {
  return parseDiagrams(readText(path, LIMITS.fileBytes), { file: path, ...options });
}
