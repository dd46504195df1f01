export { type Imported, type ImportOptions, importWaveDrom } from "./import.js";
export type { Extension } from "./model.js";
export { Names } from "./names.js";
export { IMPORT_LIMITS } from "./sheet.js";
export { type Unpictured, unpicturedParts } from "./statements.js";
