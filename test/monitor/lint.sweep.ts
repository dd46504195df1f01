// Large monitors, and monitors with every option, draw no warning from old tools or new.
import { describe, test } from "vitest";
import { PROTOCOL_NAMES } from "../../src/bind/index.js";
import { monitorsFor } from "../../src/monitor/index.js";
import { sampleCases } from "../reference/cases.js";
import { scratch } from "../support/run.js";
import { writeAll, written } from "./bench.js";
import { DEBIAN, expectClean, TOOLSETS } from "./tools.js";

const saved = ({ verilog }) => scratch({ "m.v": verilog });

test("random monitors, in Debian's tools", () => {
  expectClean(DEBIAN, saved(writeAll(sampleCases(20, { forms: true, length: 3 }))), "m.v");
});

describe.each(TOOLSETS)("with $name's tools", (tools) => {
  test("random monitors with parts and formal statements, in a file of any name", () => {
    const { verilog } = writeAll(sampleCases(20, { forms: true, length: 3 }), { parts: true, formal: true });
    tools.lint(scratch({ "any name.v": verilog }), "any name.v");
  });

  test("the most slots that are given unasked", () => {
    tools.lint(
      saved(written("diagram d { clock posedge clk; mode overlapping; wave a : 0 1@b; start -> b [1, 1024] }")),
      "m.v",
    );
  });

  test("every protocol's monitors in one file, with no widths given", async () => {
    const params = { KNOWN_DATA: "1", BIT: "80ns" };
    const folder = saved(await monitorsFor({ protocols: PROTOCOL_NAMES, params, period: 1_000_000n }));
    expectClean(tools, folder, "m.v");
    tools.quietly(
      "yosys",
      ["-q", "-p", "read_verilog m.v; hierarchy -check -top apb_monitor; synth; check -assert"],
      folder,
    );
  });
});
