// The checker against the worked examples, whose results come from a separate reading of the language.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { hasShared, rtdJson, shared } from "../support/run.js";

const folder = join(shared, "examples");
const cases = hasShared ? JSON.parse(readFileSync(join(folder, "expected.json"), "utf8")) : [];

describe.skipIf(!hasShared)("the worked examples beside the checkout", () => {
  test("are there", () => expect(cases.length).toBeGreaterThan(0));

  test.each(cases)("rtd $args", ({ args, status, results }) => {
    const run = rtdJson(args, { cwd: folder });
    const found = run.report.results.map(({ diagram, passed, failed, aborted, open, failures }) => ({
      diagram,
      passed,
      failed,
      aborted,
      open,
      failures: failures.slice(0, 5).map(({ start, time }) => ({ start, time })),
    }));
    expect(found).toEqual(results);
    expect(run.status).toBe(status);
  });
});
