// The FST reader against GTKWave's converter on real dumps, and against the VCD of the same run in Verilator.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { findSignal } from "../../../src/base/index.js";
import { openDump } from "../../../src/trace/index.js";
import { DEBIAN, TODAY } from "../../monitor/tools.js";
import { hasShared, root, scratch, shared } from "../../support/run.js";
import { design, expectAgreement } from "./converter.js";
import { historyOf } from "./history.js";

describe.skipIf(!hasShared)("real dumps", () => {
  const names = hasShared ? readdirSync(join(shared, "dumps"), { recursive: true }) : [];
  const withEarlyValues = join("surfer", "picorv32.vcd.fst");
  const others = names.filter((name) => name.endsWith(".fst") && name !== withEarlyValues);

  test.each(others)("%s agrees with fst2vcd", async (name) => {
    const { changes } = await expectAgreement(join(shared, "dumps", name), scratch());
    expect(Object.values(changes).some(Boolean)).toBe(true);
  });

  test("parameters that are set before time 0, which fst2vcd loses, are as in the original VCD", async () => {
    const path = join(shared, "dumps", withEarlyValues);
    const original = path.replace(/\.fst$/, "");
    const declared = readFileSync(original, "utf8").matchAll(/\$var parameter \d+ \S+ (\S+)/g);
    const parameters = new Set([...declared].map(([, name]) => name));
    await expectAgreement(path, scratch(), ({ name }) => !parameters.has(name));
    const ours = await historyOf(path);
    expect(ours).toEqual(await historyOf(original));
    expect(ours.changes["testbench.top.uut.ENABLE_MUL"]).toBe("0:1");
  });
});

/** Simulates a design whose macro DUMP names its dump, and gives that dump's path. */
function dumped({ quietly }, source, dump, ...flags) {
  const folder = scratch();
  const trace = dump.endsWith(".fst") ? "--trace-fst" : "--trace";
  quietly("verilator", ["--binary", trace, "-Wno-lint", `-DDUMP="${dump}"`, "-o", "sim", ...flags, source], folder);
  quietly(join(folder, "obj_dir", "sim"), [], folder);
  return join(folder, dump);
}

test("Debian's Verilator", async () => {
  const { changes } = await expectAgreement(dumped(DEBIAN, design, "run.fst", "-Wno-fatal"), scratch());
  expect(changes["top.clk"] ?? changes["TOP.top.clk"]).toMatch(/ 59995:1 60000:0/);
});

test("today's Verilator gives the same paths and values in an FST as in a VCD, and the FST has the enums", async () => {
  const source = join(root, "test", "trace", "fst", "aggregates.sv");
  const [fst, vcd] = ["run.fst", "run.vcd"].map((name) => dumped(TODAY, source, name, "--trace-structs"));
  const [fromFst, fromVcd] = [await historyOf(fst), await historyOf(vcd)];
  expect(fromFst.changes).toEqual(fromVcd.changes);
  expect(fromFst.shapes.sort()).toEqual(fromVcd.shapes.sort());
  expect(Object.keys(fromFst.changes)).toEqual(
    expect.arrayContaining(["tb.grid[1][2]", "tb.lanes[1][0].words[1]", "tb.links[1].data", "tb.below[-1]"]),
  );
  const dump = await openDump(fst);
  await dump.close();
  for (const path of ["tb.states[1]", "tb.lanes[0][1].state"]) {
    expect(Object.fromEntries(findSignal(dump.root, path).enumeration)).toEqual({ IDLE: 0n, BUSY: 1n, DONE: 5n });
  }
});
