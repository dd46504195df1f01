// The diagram language: from the text of a `.rtd` file to well-formed diagrams, each with its places in the source.

export { type Params, readNumber, unsizedConstant } from "./constants.js";
export {
  type Columns,
  type Drawing,
  type DrawnDependency,
  type DrawnWave,
  drawingKey,
  drawingOf,
  isWritten,
  type LevelShape,
  placeLabels,
} from "./drawing.js";
export { type DiagramFile, loadDiagrams, type ParseOptions, parseDiagrams } from "./file.js";
export { COMPARISONS, hasHistory, isSigned, isSignedComparison } from "./functions.js";
export * from "./model.js";
export { exactDelay, isChange, precedencesOf, START, transitionsOf, unorderedPairs } from "./order.js";
export { parseFile } from "./parser.js";
export {
  attempt,
  DiagramError,
  formatExcerpt,
  formatPlace,
  formatProblem,
  type Problem,
  SourceText,
} from "./problems.js";
export { type Alias, CLOCK_ENABLE, type Protocol, readProtocol } from "./protocol.js";
export { plainName, type Statement } from "./syntax.js";
export * from "./transaction.js";
export { type Taking, takingsOf } from "./well-formed.js";
