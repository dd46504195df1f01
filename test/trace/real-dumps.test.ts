// The VCD reader against the naive one, on dumps from about twenty tools.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { signalPath, walkSignals } from "../../src/base/index.js";
import { openDump } from "../../src/trace/index.js";
import { hasShared, shared } from "../support/run.js";
import { readNaively } from "./reference.js";
import { channelsOf, eventsOf, eventsOfFile, openText } from "./support.js";

const folder = join(shared, "dumps");
const BROKEN = {
  "VCD_file_with_errors.vcd": ":92: the dump ends inside its header",
  "wellen/issue_5.vcd": ":10: time runs backwards, from #4 to #1",
};
const sound = hasShared
  ? readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".vcd") && !(name in BROKEN))
  : [];

describe.skipIf(!hasShared)("dumps from real tools", () => {
  test.each(sound)("%s reads as the naive reader has it", async (name) => {
    const bytes = readFileSync(join(folder, name));
    const { variables, events } = readNaively(bytes);
    const dump = await openDump(join(folder, name));
    expect(new Map(channelsOf(dump).map(({ id, width }) => [id, { width }]))).toEqual(variables);
    expect((await eventsOf(dump)).join("\n")).toBe(events.join("\n"));
    expect(dump.warnings).toHaveLength(name.endsWith("issue40.vcd") ? 1 : 0);

    const wants = (id) => id.charCodeAt(0) % 5 === 3;
    const some = await eventsOf(await openText(bytes, [1, 977, 4096, 63]), { wants });
    expect(some.join("\n")).toBe(readNaively(bytes, wants).events.join("\n"));
  });

  test.each(Object.entries(BROKEN))("%s is refused with its line and cause", async (name, message) => {
    await expect(eventsOfFile(join(folder, name))).rejects.toThrow(name + message);
  });

  test.each([
    ["model-sim/clkdiv2n_tb.vcd", "clkdiv2n_tb.t1.r_nxt", 2, 0, 3],
    ["ghdl/vhdl3.vcd", "test.rr.c", 1, 4, 1],
    ["jtag/atxmega256a3u-bmda-jtag.vcd", "tck", 0, 0, 1],
    ["migen/migen_original.vcd", "sys_clk", 0, 0, 1],
    ["github_issues/issue40.vcd", "proj::pipeline_ready_valid::ready_valid_pipeline.#s1_enable", 0, 0, 1],
  ])("%s has %s[%i:%i]", async (name, path, left, right, pieces) => {
    const dump = await openDump(join(folder, name));
    await dump.close();
    const signal = [...walkSignals(dump.root)].find((candidate) => signalPath(candidate) === path);
    expect([signal.left, signal.right, signal.pieces.length]).toEqual([left, right, pieces]);
  });
});
