// Random diagrams' monitors give the verdicts of the naive reading, in every tool, old and new.
import { describe, test } from "vitest";
import { sampleCases } from "../reference/cases.js";
import { agree, agreeInIcarus } from "./bench.js";
import { DEBIAN, TODAY, TOOLSETS } from "./tools.js";

test("in Debian's Icarus, monitors agree with the checker on every cycle", () => agreeInIcarus(DEBIAN, 160, false));
test("so do monitors with a module for each part, in today's", () => agreeInIcarus(TODAY, 80, true));

describe.each(TOOLSETS)("with $name's tools", (tools) => {
  test("monitors do the same in Verilator", () => {
    agree(sampleCases(12, { forms: true, unknowns: false, length: 30 }), { simulator: tools.verilator });
  });

  test("monitors do the same once Yosys has read them", () => {
    // A netlist would see an edge in a clock that starts at its active level.
    const startsAtRest = ({ diagram: { clock }, dump }) =>
      dump.moments[0].values.clk !== (clock?.edge === "negedge" ? "0" : "1");
    const cases = sampleCases(25, { forms: true, unknowns: false, length: 30 }).filter(startsAtRest);
    agree(cases, { simulator: tools.yosys, overrides: false });
  });
});
