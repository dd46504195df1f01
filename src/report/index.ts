// Results and diagrams for people and their tools: terminal, HTML, SVG, JUnit, annotations and viewers' save files.

export { type Drawing, drawingKey, drawingOf } from "../diagram/index.js";
export { annotationsOf } from "./annotations.js";
export { htmlOf } from "./html.js";
export { junitOf } from "./junit.js";
export { svgOf } from "./picture.js";
export { formatProof } from "./proof-terminal.js";
export { type Entry, type Report, summarize } from "./summary.js";
export { formatDumps, formatRemarks, formatReport } from "./terminal.js";
export { formatDiff, formatStatistics, TransactionTable } from "./transactions-terminal.js";
export { type Declared, entryToOpen, findDeclared, gtkwaveOf, surferOf } from "./viewers.js";
