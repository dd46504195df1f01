// `check --slurm` against a mock of Slurm's commands.
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test, vi } from "vitest";
import { root, rtd, rtdJson, scratch } from "../support/run.js";
import { FAILING, outcomes, PASSING, PATIENCE, regression, start } from "./regression.js";
import { isRunning } from "./running.mjs";

const CHECK = ["check", "answer.rtd", "runs", "--slurm"];

/** Four dumps, and a mock of Slurm at the front of the PATH. */
function cluster(scenario = {}, second = PASSING) {
  const state = scratch({ "scenario.json": JSON.stringify(scenario) });
  for (const name of ["sbatch", "squeue", "scancel", "scontrol"]) {
    const mock = join(root, "test", "farm", "mock-slurm.mjs");
    writeFileSync(join(state, name), `#!/bin/sh\nexec "${process.execPath}" "${mock}" "${state}" ${name} "$@"\n`);
    chmodSync(join(state, name), 0o755);
  }
  const cwd = regression({
    "runs/1.vcd": PASSING,
    "runs/2.vcd": second,
    "runs/3.vcd": PASSING,
    "runs/4 '$x;.vcd": PASSING,
  });
  const env = {
    ...process.env,
    GITHUB_ACTIONS: "",
    SQUEUE_STATES: "failed",
    PATH: state + delimiter + process.env.PATH,
  };
  return {
    options: { cwd, env },
    calls: () => readFileSync(join(state, "calls"), "utf8").trim().split("\n").map(JSON.parse),
    pids: () => JSON.parse(readFileSync(join(state, "job.json"), "utf8")).tasks.map(({ pid }) => pid),
    leftovers: (folder = ".") => readdirSync(join(cwd, folder)).filter((name) => name.startsWith(".rtd-")),
  };
}

test("an array gives the report of a local run, through an outage of the controller, and leaves nothing", () => {
  const { options, calls, leftovers } = cluster({ outages: 1 }, FAILING);
  const shared = `50%a "of; $it'`;
  const { status, report } = rtdJson([...CHECK, "-j", "3", "--sbatch=--comment=a b;c", "--slurm-dir", shared], options);
  expect([status, report]).toEqual([1, rtdJson(CHECK.slice(0, -1), options).report]);
  expect(calls()[1]).toEqual(expect.arrayContaining(["sbatch", "--comment=a b;c", "--array=1-3"]));
  expect(leftovers(shared)).toEqual([]);
});

test("a run larger than MaxArraySize is split into arrays, and a lost task is named in its own", () => {
  const { options, calls } = cluster({ maxArraySize: 4 }, FAILING);
  expect(rtdJson(CHECK, options).report).toEqual(rtdJson(CHECK.slice(0, -1), options).report);
  expect(
    calls()
      .flat()
      .filter((word) => word.startsWith("--array")),
  ).toEqual(["--array=1-3", "--array=1-1"]);
  const { report } = rtdJson(CHECK, cluster({ maxArraySize: 3, killed: [2] }).options);
  expect(report.errors.map(({ trace, message }) => [trace[5], /\d+_\d+/.exec(message)[0]])).toEqual([
    ["2", "4242_2"],
    ["4", "4243_2"],
  ]);
});

test("the dumps of a killed task are errors that name its log; the others keep their results", () => {
  const { status, report } = rtdJson([...CHECK, "-j", "2"], cluster({ killed: [1] }).options);
  expect([status, ...report.dumps.map(({ verdict }) => verdict)]).toEqual([2, "error", "pass", "error", "pass"]);
  const [, log] = /Slurm task 4242_1 ended without its report; see (.*)/.exec(report.errors[0].message);
  expect(existsSync(log)).toBe(true);
});

test("--fail-fast cancels the rest of the array", async () => {
  const { options, pids } = cluster({ stalled: [1] }, FAILING);
  const { status, report } = rtdJson([...CHECK, "-j", "2", "--fail-fast"], options);
  expect([status, ...outcomes(report).slice(0, 2)]).toEqual([1, "runs/1.vcd skipped", "runs/2.vcd fail"]);
  await vi.waitFor(() => expect(pids().filter(isRunning)).toEqual([]), PATIENCE);
});

test("Ctrl-C cancels the array and removes its folder", async () => {
  const { options, pids, leftovers } = cluster({ stalled: [1, 2] });
  const { child, ended } = start([...CHECK, "-j", "2"], options);
  await vi.waitFor(() => expect(pids().filter(isRunning)).toHaveLength(2), PATIENCE);
  child.kill("SIGINT");
  expect(await ended).toEqual({ status: 130, stdout: "" });
  await vi.waitFor(() => expect(pids().filter(isRunning)).toEqual([]), PATIENCE);
  expect(leftovers()).toEqual([]);
});

test("a refused job, a pipe and a machine with no Slurm each give one error", () => {
  const { options, leftovers } = cluster({ refuse: "invalid partition specified" });
  const refusal = (message) => ({ status: 2, stdout: "", stderr: `error: ${message}\n` });
  expect(rtd(CHECK, options)).toEqual(
    refusal("sbatch did not take the job array: sbatch: error: invalid partition specified"),
  );
  expect(rtd([...CHECK, "-"], options)).toEqual(refusal("-: --slurm needs files that the nodes share, not a pipe"));
  const bare = { ...options, env: { PATH: scratch() } };
  expect(rtd(CHECK, bare)).toEqual(refusal("--slurm needs Slurm's sbatch, which is not on the PATH"));
  expect(leftovers()).toEqual([]);
});
