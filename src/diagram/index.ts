export { type Params, plainName } from "./constants.js";
export {
  type Drawing,
  type DrawnDependency,
  type DrawnWave,
  drawingKey,
  drawingOf,
  type LevelShape,
} from "./drawing.js";
export { loadDiagrams, type ParseOptions, parseDiagrams } from "./file.js";
export type { FunctionName } from "./functions.js";
export { LIMITS } from "./limits.js";
export { readNumber, unsizedConstant } from "./literals.js";
export type {
  Binary,
  BinaryOperator,
  Bounds,
  Choice,
  Clock,
  Concat,
  Constant,
  Dependency,
  Diagram,
  DiagramFile,
  Expression,
  Index,
  Level,
  Mode,
  Place,
  Point,
  Select,
  SignalName,
  Unary,
  UnaryOperator,
  UserRegister,
  Wave,
} from "./model.js";
export { exactDelay, groupBy, isChange, precedencesOf, START, transitionsOf, unorderedPairs } from "./order.js";
export { parseFile } from "./parser.js";
export { attempt, DiagramError, formatExcerpt, formatPlace, formatProblem, type Problem } from "./problems.js";
export { SourceText } from "./source.js";
export type { Statement } from "./syntax.js";
