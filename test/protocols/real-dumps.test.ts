// The bundled rules on dumps from other tools: each finding here was read against the dump and is real.
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { describe, expect, test } from "vitest";
import { checkDump } from "../../src/check/index.js";
import { hasShared, shared } from "../support/run.js";

const folder = join(shared, "dumps");
const UNREADABLE = ["VCD_file_with_errors.vcd", "wellen/issue_5.vcd"];

const finding = (diagram, failed, first) => ({ diagram, failed, first });

/** The dumps that do break a rule, with how often and, in their own ticks, when first. */
const FINDINGS = {
  // Pready is still x in the first access cycle, at 25 ns.
  "vcs/Apb_slave_uvm_new.vcd": [finding("apb/pready_known", 1, "25")],
  // The memory answers every write and every read in the very cycle that asks for it.
  "surfer/picorv32.vcd": [
    finding("axi4-lite/b_after_write", 82, "1850000"),
    finding("axi4-lite/r_after_address", 213, "1030000"),
  ],
  // The testbench leaves TVALID x through the reset and up to the first clock edge after it, at 110 ns.
  "questa-sim/wellen-issue-57-uart.vcd": [finding("axi-stream/source_known", 1, "110000")],
};

async function findingsIn(name, options = {}) {
  const { results, errors } = await checkDump(join(folder, name), options);
  expect(errors).toEqual([]);
  return results
    .filter(({ verdict }) => verdict === "fail")
    .map(({ protocol, diagram, failed, failures }) => finding(`${protocol}/${diagram}`, failed, failures[0].time));
}

describe.skipIf(!hasShared)("real dumps", () => {
  const names = globSync("**/*.{vcd,fst}", { cwd: folder }).filter((name) => !UNREADABLE.includes(name));

  test.each(names.sort())("%s gives no false alarm", async (name) => {
    expect(await findingsIn(name)).toEqual(FINDINGS[name.replace(/\.vcd\.fst$/, ".vcd")] ?? []);
  });

  test("the APB dump has ten transfers", async () => {
    const { results } = await checkDump(join(folder, "vcs/Apb_slave_uvm_new.vcd"));
    expect(results.find(({ diagram }) => diagram === "transfer")).toMatchObject({ passed: 10, failed: 0, open: 0 });
  });

  test("waiving picorv32's reads leaves its writes, and the hasty answers leave nothing owed", async () => {
    const waivers = [{ diagram: "axi4-lite/r_after_address", reason: "The memory is a model." }];
    const [writes] = FINDINGS["surfer/picorv32.vcd"];
    expect(await findingsIn("surfer/picorv32.vcd", { waivers, params: { MAX_WAIT: "1" } })).toEqual([writes]);
  });

  test("picorv32 also stores and loads unknown words", async () => {
    const found = await findingsIn("surfer/picorv32.vcd", { protocols: ["axi4-lite"], params: { KNOWN_DATA: "1" } });
    expect(found.filter(({ diagram }) => diagram.endsWith("_known"))).toMatchObject([
      { diagram: "axi4-lite/wdata_known", failed: 77 },
      { diagram: "axi4-lite/rdata_known", failed: 43 },
    ]);
  });
});
