import type { Statement } from "../diagram/index.js";
import { type Params, parseFile, plainName, SourceText } from "../diagram/index.js";

/** The parts of a diagram's text that its picture does not show. */
export interface Unpictured {
  /** For each wave, what stands between `wave` and the colon. */
  readonly heads: readonly string[];
  /** Its other statements but the dependencies, with those that it takes from the top of its file. */
  readonly statements: readonly string[];
}

const NAME = /[A-Za-z_][\w$]*(?:(?:\[\d+\])*\.[A-Za-z_][\w$]*)*|\\\S+/g;

function definedName(statement: Statement): string | undefined {
  return statement.kind !== "wave" && "name" in statement ? plainName(statement.name.text) : undefined;
}

/** For each diagram of a well-formed file, by name. Params have the values that they were given. */
export function unpicturedParts(text: string, params: Params = {}): Map<string, Unpictured> {
  const source = new SourceText("", text);
  const file = parseFile(source, []);
  const written = (statement: Statement): string => {
    const name = definedName(statement) ?? "";
    return statement.kind === "param" && Object.hasOwn(params, name)
      ? `param ${name} = ${params[name]}`
      : source.written(statement);
  };
  const parts = file.diagrams.map(({ name, statements: own }): [string, Unpictured] => {
    // A diagram's own statement replaces the file's.
    const identity = (statement: Statement): string =>
      `${statement.kind === "default"} ${definedName(statement) ?? `(${statement.kind})`}`;
    const unpictured = [...file.statements, ...own].filter(({ kind }) => kind !== "wave" && kind !== "dependency");
    const inForce = [...new Map(unpictured.map((statement) => [identity(statement), statement])).values()];
    const waves = own.filter((statement) => statement.kind === "wave");
    const needed = new Set<Statement>([
      ...waves,
      ...inForce.filter((statement) => definedName(statement) === undefined),
    ]);
    for (const statement of needed) {
      const names = new Set(written(statement).match(NAME)?.map(plainName));
      for (const other of inForce) if (names.has(definedName(other) ?? "")) needed.add(other);
    }
    const heads = waves.map((wave) => source.written({ from: (wave.name ?? wave.value).from, to: wave.value.to }));
    return [name.text, { heads, statements: inForce.filter((statement) => needed.has(statement)).map(written) }];
  });
  return new Map(parts);
}
