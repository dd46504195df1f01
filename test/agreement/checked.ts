// Runs the checker on the reference's dumps.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseDiagrams } from "../../src/diagram/index.js";
import { printDump } from "../reference/print.js";
import { checkInBothTiers } from "../support/tiers.js";

/** The checker's results for diagrams given as text, with every failure listed and its times as numbers. */
export async function checked(folder, text, dump) {
  const path = join(folder, "case.vcd");
  writeFileSync(path, printDump(dump));
  const { diagrams } = parseDiagrams(text);
  const { results, errors } = await checkInBothTiers(path, { diagrams, scope: "tb", maxFailures: 0, warnings: false });
  if (errors.length > 0) throw new Error(errors[0].message);
  return results.map((result) => ({
    ...result,
    failures: result.failures
      .map((failure) => ({ ...failure, start: Number(failure.start), time: Number(failure.time) }))
      .sort((a, b) => a.time - b.time || a.start - b.start),
  }));
}
