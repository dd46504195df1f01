// The lint step that keeps imports running one way, tried on small trees that break each of its rules.
import { expect, test } from "vitest";
import { run, scratch } from "./support/run.js";

const SOUND = {
  "diagram/index.ts": '// Face.\nexport { a } from "./a.js";\n',
  "diagram/a.ts": "// A.\n",
  "check/index.ts": '// Face.\nimport {\n  a,\n} from "../diagram/index.js";\n',
  "report/index.ts": '// Face.\nimport type { R } from "../check/index.js";\n',
};

test.each([
  [{}, ""],
  [{ "diagram/a.ts": '// A.\nimport type { b } from "./index.js";\n' }, "circle: diagram/"],
  [{ "diagram/b.ts": '// B.\nawait import("../check/index.js");\n' }, "diagram may not import check"],
  [{ "report/b.ts": '// B.\nimport { run } from "../check/index.js";\n' }, "report may not import check"],
  [{ "check/b.ts": '// B.\nimport { a } from "../diagram/a.js";\n' }, "through diagram/index.ts"],
  [{ "check/b.ts": "export const b = 1;\n" }, "says what it is for"],
  [{ "misc/b.ts": "// B.\n" }, "not in the table"],
])("a tree with %j gives %j", (files, fault) => {
  const { status, stderr } = run(process.execPath, ["scripts/check-imports.mjs", scratch({ ...SOUND, ...files })]);
  expect([status, stderr]).toEqual([fault ? 1 : 0, fault && expect.stringContaining(fault)]);
});
