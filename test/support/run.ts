// Paths, processes and scratch folders for tests.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const command = join(root, "dist", "rtd.cjs");

/** Real dumps and worked examples lie beside the checkout; tests of them use `describe.skipIf(!hasShared)`. */
export const shared = join(root, "..", "shared");
export const hasShared = existsSync(join(shared, "dumps"));

/** conda-forge's build of a program, which the set-up installs beside Debian's. */
export const newTool = (name) => join(root, ".cache", "tools", "bin", name);

/** Runs a program to its end; one that is not installed fails the test. */
export function run(program, args, options = {}) {
  const result = spawnSync(program, args, { encoding: "utf8", cwd: root, maxBuffer: 2 ** 28, ...options });
  if (result.error) throw result.error;
  return { status: result.status, stdout: result.stdout, stderr: result.stderr };
}

/** Runs the built command. */
export function rtd(args, options = {}) {
  return run(process.execPath, [command, ...args], { env: { ...process.env, GITHUB_ACTIONS: "" }, ...options });
}

export function rtdJson(args, options = {}) {
  const result = rtd([...args, "--json"], options);
  if (!result.stdout) throw new Error(`no JSON, status ${result.status}: ${result.stderr}`);
  return { ...result, report: JSON.parse(result.stdout) };
}

/** A folder that holds these files until the running test ends. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "rtd-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
