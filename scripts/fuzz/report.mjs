// Fuzzes saved reports: each is refused clearly, or can be printed in every format.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isProof, readReport } from "../../src/farm/saved.js";
import { htmlOf, junitOf } from "../../src/report/index.js";
import { formatProof } from "../../src/report/proof-terminal.js";
import { formatReport } from "../../src/report/terminal.js";

const SAVED = join("test", "farm", "format-1");

export const samples = () => readdirSync(SAVED).map((name) => readFileSync(join(SAVED, name)));

export const words = ["null,", "[],", "{},", '"",', '"__proto__",', '"fail",', "0,", "99999999,"];

/** Whatever is let in must also be fit to print and to draw. */
export function run(_bytes, path) {
  const report = readReport(path);
  for (const write of [isProof(report) ? formatProof : formatReport, junitOf, htmlOf]) write(report, {});
}
