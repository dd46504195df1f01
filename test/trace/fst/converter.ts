// Compares our reading of an FST with that of GTKWave's converter.
import { join } from "node:path";
import { expect } from "vitest";
import { root, run } from "../../support/run.js";
import { historyOf } from "./history.js";

export const design = join(root, "test", "trace", "fst", "design.v");

export function succeed(program, args, cwd) {
  const { status, stderr } = run(program, args, { cwd });
  expect(status, stderr).toBe(0);
}

/** Compares an FST with what GTKWave's converter makes of it, and returns its history. */
export async function expectAgreement(path, folder, choose) {
  succeed("fst2vcd", ["--extensions", "-f", path, "-o", "converted.vcd"], folder);
  const ours = await historyOf(path, choose);
  const theirs = await historyOf(`${folder}/converted.vcd`, choose);
  expect(ours).toEqual({ ...theirs, warnings: ours.warnings });
  return ours;
}
