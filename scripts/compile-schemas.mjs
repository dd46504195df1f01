// Compiles each JSON Schema of the package to a validator in dist/, so that no run has to load Ajv.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import Ajv from "ajv";
import standaloneCode from "ajv/dist/standalone/index.js";

const inPackage = (path) => new URL(`../${path}`, import.meta.url);

mkdirSync(inPackage("dist"), { recursive: true });
for (const name of ["rtd", "report"]) {
  // `verbose` puts the broken part of the schema in each error, for its title and the names that it allows.
  const ajv = new Ajv({ code: { source: true }, verbose: true, allowUnionTypes: true, inlineRefs: false });
  const code = standaloneCode(ajv, ajv.compile(JSON.parse(readFileSync(inPackage(`${name}.schema.json`), "utf8"))));
  if (/\brequire\(/.test(code)) throw new Error(`${name}.schema.json uses a keyword that needs Ajv at run time`);
  writeFileSync(inPackage(`dist/${name}.schema.cjs`), code);
}
