// Follows the tutorial: saves each diagram, types each command, and expects the lines and the status that it shows.
import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root, rtd, scratch } from "../support/run.js";
import { page } from "./runs.js";

const squeezed = (text) => text.replace(/ +/g, " ");

test("the tutorial does what it says", () => {
  const cwd = scratch();
  symlinkSync(join(root, "traces"), join(cwd, "traces"));
  let commands = 0;
  for (const [, kind, block] of page("tutorial.md").matchAll(/```(rtd|console)\n(.*?)```/gs)) {
    if (kind === "rtd") writeFileSync(join(cwd, `${/diagram (\w+)/.exec(block)[1]}.rtd`), block);
    for (const session of kind === "console" ? block.split(/^\$ rtd /m).slice(1) : []) {
      const [shown, wanted = 0] = session.split("$ echo $?\n");
      const [command, ...lines] = shown.trim().split("\n");
      const { status, stdout, stderr } = rtd(command.split(" "), { cwd });
      expect({ command, status }).toEqual({ command, status: Number(wanted) });
      for (const line of lines.filter((each) => each !== "..."))
        expect(squeezed(stdout + stderr)).toContain(squeezed(line));
      commands++;
    }
  }
  expect(commands).toBeGreaterThan(8);
});
