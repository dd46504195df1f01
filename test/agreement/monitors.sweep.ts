// Monitors of diagrams with `always`, `take`, `reset async`, `since` and their like, against the reference semantics.
import { expect, test } from "vitest";
import { expectedFlags, SLOTS, simulate } from "../monitor/bench.js";
import { sampleCases } from "../reference/cases.js";
import { printCase, printDiagram } from "../reference/print.js";
import { FORMS } from "./forms.js";

test.each([false, true])("every output agrees on every cycle, in Icarus (parts: %s)", (parts) => {
  const cases = sampleCases(parts ? 40 : 120, {
    forms: true,
    gaps: false,
    length: 25,
    units: [1, 2],
    widths: [1, 1, 2, 3, 8, 33],
  });
  const results = simulate(cases, { parts });
  results.forEach(({ cycles, isExact }, n) => {
    const expected = expectedFlags(
      cases[n],
      cycles.map(({ time }) => time),
      isExact ? Infinity : SLOTS,
    );
    const seen = cycles.slice(0, expected.length).map(({ time, flags }) => ({ time, flags }));
    if (JSON.stringify(seen) !== JSON.stringify(expected)) expect(seen, printCase(cases[n])).toEqual(expected);
  });
  const passing = cases.filter((_, n) => results[n].cycles.some(({ flags }) => flags[0] === "1"));
  for (const form of parts ? [] : FORMS)
    expect(
      passing.some(({ diagram }) => form.test(printDiagram(diagram))),
      String(form),
    ).toBe(true);
});
