// Where these stood before they joined problems.ts.
export { SourceText, type Span } from "./problems.js";
