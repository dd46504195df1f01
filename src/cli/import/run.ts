// Runs `rtd import`: writes the diagram, and prints the notes.
import { resolve } from "node:path";
import { InputError, printable, readText, writeWhole } from "../../base/index.js";
import { IMPORT_LIMITS, type ImportOptions, importWaveDrom } from "../../wavedrom/index.js";
import { print } from "../terminal.js";

export function runImport(file: string, { output, ...options }: ImportOptions & { readonly output?: string }): void {
  if (output && resolve(output) === resolve(file))
    throw new InputError(`${output}: this is the file being imported; give -o another`);
  const { text, exact, notes } = importWaveDrom(readText(file, IMPORT_LIMITS.fileBytes), { ...options, file });
  if (output) writeWhole(output, text);
  else print(text);
  if (output && exact.length > 0)
    console.error(`note: a picture shows one run; the top of ${printable(output)} says what was taken as exact`);
  for (const note of notes) console.error(`note: ${note}`);
}
