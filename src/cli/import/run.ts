import { resolve } from "node:path";
import { InputError, readText, writeWhole } from "../../base/index.js";
import { IMPORT_LIMITS, importWaveDrom } from "../../wavedrom/index.js";

interface ImportFlags {
  readonly output?: string;
  readonly name?: string;
  readonly clock?: string;
}

export function runImport(file: string, { output, name, clock }: ImportFlags): void {
  if (output && resolve(output) === resolve(file))
    throw new InputError(`${output}: this is the file being imported; give -o another`);
  const { text, notes } = importWaveDrom(readText(file, IMPORT_LIMITS.fileBytes), { file, name, clock });
  if (output) writeWhole(output, text);
  else process.stdout.write(text);
  for (const note of notes) console.error(`note: ${note}`);
}
