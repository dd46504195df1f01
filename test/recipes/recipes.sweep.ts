// Runs the commands of docs/recipes.md as they are printed.
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, it } from "vitest";
import { QUICK_BUILDS } from "../monitor/tools.js";
import { command, root, run, scratch } from "../support/run.js";

const page = readFileSync(join(root, "docs", "recipes.md"), "utf8");
const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, body]) => body);
const [introduction, ...sections] = page.split(/^## /m);

function prepare() {
  const home = scratch();
  for (const name of ["rtl", "diagrams"]) symlinkSync(join(root, name), join(home, name));
  symlinkSync(command, join(home, "rtd"));
  const env = { ...process.env, ...QUICK_BUILDS, GITHUB_ACTIONS: "", PATH: home + delimiter + process.env.PATH };
  expect(run("sh", ["-ec", blocks(introduction, "sh")[0]], { cwd: home, env }).status).toBe(0);
  const cwd = join(home, "try");
  // The output ends only when a simulator in the background has, too.
  const shell = (script) => {
    const { status, stdout, stderr } = run("sh", ["-ec", `ulimit -c 0\n${script}`], { cwd, env, timeout: 280_000 });
    return { failed: status !== 0, output: stdout + stderr };
  };
  return { cwd, shell };
}

it.each(sections.map((section) => [section.split("\n")[0], blocks(section, "sh")]))(
  "the recipes for %s pass the responder, and fail a slow one",
  (_, [dump, live, monitor, ...others]) => {
    expect(others).toEqual([]);
    const { cwd, shell } = prepare();
    const checkedToTheEnd = { failed: false, output: expect.stringMatching(/end of test.*pass .*: \d{4} passed/s) };
    expect(shell(dump)).toEqual(checkedToTheEnd);
    expect(shell(live)).toEqual(checkedToTheEnd);
    expect(shell(monitor)).toEqual({ failed: false, output: expect.stringContaining("end of test") });

    for (const path of ["responder.v", "responder.vhd"].map((name) => join(cwd, name))) {
      writeFileSync(path, readFileSync(path, "utf8").replace("= 3)", "= 12)"));
    }
    const late = { failed: true, output: expect.stringContaining("answer must follow request within 8 cycles") };
    expect(shell(dump)).toEqual(late);
    const stopped = shell(live);
    expect(stopped).toEqual(late);
    expect(stopped.output).not.toContain("end of test");
    expect(shell(monitor)).toEqual({
      failed: true,
      output: expect.stringMatching(/the handshake failed|answer \[1, 8\] failed/),
    });
  },
  600_000,
);

it("quotes the testbench as it is", () => {
  expect(readFileSync(join(root, "rtl", "recipes", "tb.v"), "utf8")).toContain(blocks(page, "verilog")[0]);
});
