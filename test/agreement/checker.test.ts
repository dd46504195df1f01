// A short run of the checker against the reference semantics. checker.sweep.ts has the long ones.
import { test } from "vitest";
import { agree, COUNTS, expectReached } from "./agree.js";

test.each([false, true])("the checker agrees with a naive reading of the language (forms: %s)", async (forms) => {
  expectReached(await agree(50, { forms, length: 25 }), 2, [...COUNTS, "level"]);
});
