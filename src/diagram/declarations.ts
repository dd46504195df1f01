// What the readers of `protocol` and `transaction` items are given: the items' lines, and the file around them.
import type { Elaboration } from "./elaborate.js";
import type { Cursor } from "./parser.js";
import type { Problem } from "./problems.js";
import type { SourceText } from "./source.js";
import type { Statement, Word } from "./syntax.js";

export type { Cursor } from "./parser.js";
export { attempt, type Problem, refuse } from "./problems.js";
export type { Statement, Term, Word } from "./syntax.js";

export interface Declarations {
  readonly source: SourceText;
  /** Takes what is wrong. `attempt(problems, ...)` puts a `refuse` here and goes on. */
  readonly problems: Problem[];
  /** The items that start with this keyword. Each cursor stands at the keyword, and its `body` has the lines inside. */
  items(keyword: string): Cursor[];
  /** Gives terms their meaning under the file's params, lets, regs and defaults, and any statements of one's own. */
  scope(name: Word, own?: readonly Statement[]): Pick<Elaboration, "constants" | "expressions" | "guard" | "observer">;
}
