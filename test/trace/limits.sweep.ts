// Each limit is met by the real command, with its heap capped and its peak memory measured. Most inputs never end.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { command, run, scratch } from "../support/run.js";
import { header } from "./support.js";

const HEAP_MEGABYTES = 128;
const PEAK_MEGABYTES = 200;
const DIAGRAM = "diagram d { when 1; wave sound = known(a) : 1 }";

/** Checks what a shell command prints, after the text `start`. */
function checkCapped(start, generator = "true", limit = "true") {
  const folder = scratch({ "d.rtd": DIAGRAM, start });
  const check = `env time -f %M -o peak "$0" --max-old-space-size=${HEAP_MEGABYTES} "$1" check d.rtd -`;
  const script = `${limit}; { cat start; ${generator}; } | ${check}`;
  const result = run("sh", ["-c", script, process.execPath, command], { cwd: folder });
  expect(Number(readFileSync(join(folder, "peak"), "utf8").trim().split("\n").at(-1)) / 1024).toBeLessThan(
    PEAK_MEGABYTES,
  );
  return result;
}

const HEADER = header("wire 1 ! a");
const ONES = "tr '\\0' 1 < /dev/zero";

test.each([
  ["a word in the header", "$comment ", ONES, "a word is longer than the limit of 4 MiB"],
  ["nothing but zeros", "", "cat /dev/zero", "not a VCD or FST dump"],
  ["a declaration", "$var wire 1 ! ", "yes name", "this $var is longer than the limit of 65536 bytes"],
  ["nesting", "", "yes '$scope module m $end'", "1001: scopes are nested deeper than the limit of 1000"],
  ["declarations", "", "yes '$scope a $end $upscope $end'", "4000001: the header declares more than the limit"],
  ["the header", "$comment ", `yes ${"w".repeat(500)}`, "the header is larger than the limit of 512 MiB"],
  ["a value", `${HEADER}#0\nb`, ONES, "3: a value is longer than the limit of 4 MiB"],
  ["width", `${header("wire 65537 ! a")}#0 b0 !\n`, "true", "a has 65537 bits; the limit is 65536"],
])("too much is refused: %s", (_, start, generator, message) => {
  const { status, stdout, stderr } = checkCapped(start, generator);
  expect(stdout + stderr).toContain(message);
  expect(status).toBe(2);
});

test.each([
  ["the widest signal", `${header("wire 65536 ! a")}#0\n`, "yes 'b1 !' | head -n 20000"],
  [
    "a wider one that nothing names",
    `${header("wire 1 ! a", "wire 999999999 # b")}#0 1! b`,
    `${ONES} | head -c 4000000; echo ' #'`,
  ],
  ["a long comment among the changes", `${HEADER}#0 1! $comment `, "yes word | head -n 60000000; echo '$end'"],
])("%s is read", (_, start, generator) => {
  expect(checkCapped(start, generator)).toMatchObject({ status: 0, stderr: "" });
});

test("a cap on address space, which WebAssembly exceeds, gets a cure that works", () => {
  const [dump, limit] = [`${HEADER}#0 1!\n`, "ulimit -v 4000000"];
  const { status, stdout, stderr } = checkCapped(dump, "true", limit);
  const [cure] = /NODE_OPTIONS=\S+/.exec(stdout + stderr);
  expect(status).toBe(2);
  expect(checkCapped(dump, "true", `${limit}; export ${cure}`).status).toBe(0);
});

test.each([
  ["a failure, with --fail-fast,", (child) => child.stdin.write("#1 x! #2\n"), 1],
  ["a broken line", (child) => child.stdin.write("oops\n"), 2],
])("%s ends a check whose pipe stays open", async (_, act, status) => {
  const folder = scratch({ "d.rtd": DIAGRAM });
  const child = spawn(process.execPath, [command, "check", "d.rtd", "-", "--fail-fast"], { cwd: folder });
  child.stdin.write(`${HEADER}#0 1!\n`);
  act(child);
  expect(await once(child, "exit")).toEqual([status, null]);
});
