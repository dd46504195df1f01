// WaveDrom in and out: a picture's source to the text of a diagram, and a diagram to WaveDrom's JSON.
export { WaveDromWriter } from "./export.js";
export { type Imported, type ImportOptions, importWaveDrom } from "./import.js";
export { IMPORT_LIMITS } from "./sheet.js";
export { identifier, Names } from "./tracks.js";
