// `rtd check` on many dumps: how they are found, their one verdict, and the jobs that check them.
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { rtd, rtdJson, run } from "../support/run.js";
import { FAILING, IDLE, outcomes, PASSING, PATIENCE, regression, start } from "./regression.js";
import { isRunning } from "./running.mjs";

const check = (cwd, ...args) => rtdJson(["check", "answer.rtd", ...args], { cwd });

describe("finding dumps", () => {
  test("a folder gives every dump below it once, in an order that is the same for any number of jobs", () => {
    const odd = `runs/-a b;'"<&>$(x) [1].vcd`;
    const cwd = regression({
      "runs/seed10/dump.vcd": FAILING,
      "runs/seed9/dump.vcd.gz": gzipSync(PASSING),
      "runs/seed9/sim.log": "not a dump",
      "runs/.snapshot/old.vcd": FAILING,
      [odd]: PASSING,
    });
    run("vcd2fst", ["runs/seed10/dump.vcd", "runs/seed10/dump.fst"], { cwd });
    symlinkSync("..", join(cwd, "runs/seed9/loop"));
    const { status, report } = check(cwd, "runs", "./runs/seed10/dump.vcd", "--jobs", "3");
    expect(outcomes(report)).toEqual([
      `${odd} pass`,
      "runs/seed9/dump.vcd.gz pass",
      "runs/seed10/dump.fst fail",
      "runs/seed10/dump.vcd fail",
    ]);
    expect(status).toBe(1);
    expect(check(cwd, "runs", "--jobs", "1").report).toEqual(report);
    expect(report.results[0]).toEqual(check(cwd, odd).report.results[0]);
  });

  test.each(["runs", "runs/**/*.vcd"])("%s does not pass over a broken link", (argument) => {
    const cwd = regression({ "runs/a/dump.vcd": PASSING });
    symlinkSync("nowhere", join(cwd, "runs/gone.vcd"));
    const { status, report } = check(cwd, argument, "--jobs", "1");
    expect([status, ...outcomes(report)]).toEqual([2, "runs/a/dump.vcd pass", "runs/gone.vcd error"]);
  });

  test.each([
    ["logs", "logs: the folder holds no dump"],
    ["*.fst", "*.fst: the pattern matches no dump"],
  ])("%s, which yields nothing, is refused even beside a sound dump", (argument, message) => {
    const cwd = regression({ "a.vcd": PASSING, "logs/sim.log": "" });
    const { status, stderr } = rtd(["check", "answer.rtd", "a.vcd", argument], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  test("standard input may be one of several dumps", () => {
    const options = { cwd: regression({ "a.vcd": PASSING }), input: FAILING };
    expect(outcomes(rtdJson(["check", "answer.rtd", "a.vcd", "-"], options).report)).toEqual(["a.vcd pass", "- fail"]);
  });
});

describe("the verdict of many dumps", () => {
  const files = { "pass.vcd": PASSING, "fail.vcd": FAILING, "idle.vcd": IDLE, "idle2.vcd": IDLE, "junk.vcd": "junk" };

  test.each([
    ["junk.vcd pass.vcd absent.vcd", 2, "3 dumps: 1 passed, 2 could not be checked\n"],
    ["junk.vcd fail.vcd", 1, "2 dumps: 1 failed, 1 could not be checked\n  failed: fail.vcd\n"],
    ["pass.vcd idle.vcd", 0, "2 dumps: 1 passed, 1 gave no answer\n"],
    ["pass.vcd idle.vcd --strict", 3, "2 dumps: 1 passed, 1 gave no answer\n"],
    ["idle.vcd idle2.vcd", 3, "2 dumps: 2 gave no answer\n"],
    ["pass.vcd fail.vcd junk.vcd --fail-fast", 1, "1 passed, 1 failed, 1 skipped by --fail-fast\n"],
  ])("%s exits with %i", (args, status, summary) => {
    const result = rtd(["check", "answer.rtd", "--jobs", "1", ...args.split(" ")], { cwd: regression(files) });
    expect([result.status, result.stdout]).toEqual([status, expect.stringContaining(summary)]);
  });
});

describe("jobs", () => {
  /** Nothing ever writes to these FIFOs, so a job that opens one is busy until it is stopped. */
  function withStalledDumps() {
    const cwd = regression({ "pass.vcd": PASSING, "fail.vcd": FAILING });
    run("mkfifo", ["stalled1", "stalled2"], { cwd });
    return cwd;
  }

  const jobsOf = ({ pid }) =>
    vi.waitFor(() => {
      const pids = run("ps", ["-o", "pid=", "--ppid", String(pid)]).stdout.match(/\d+/g);
      expect(pids).toHaveLength(2);
      return pids.map(Number);
    }, PATIENCE);

  const startStalled = (...more) =>
    start(["check", "answer.rtd", "stalled1", "stalled2", ...more, "--jobs", "2", "--json"], {
      cwd: withStalledDumps(),
    });

  test("--fail-fast stops a job that is still busy", () => {
    const { status, report } = check(withStalledDumps(), "stalled1", "fail.vcd", "pass.vcd", "-j", "2", "--fail-fast");
    expect([status, ...outcomes(report)]).toEqual([1, "stalled1 skipped", "fail.vcd fail", "pass.vcd skipped"]);
  });

  test("a killed job costs only the dump that it had", async () => {
    const { child, ended } = startStalled("pass.vcd");
    for (const pid of await jobsOf(child)) process.kill(pid, "SIGKILL");
    const { status, stdout } = await ended;
    const report = JSON.parse(stdout);
    expect([status, ...outcomes(report)]).toEqual([2, "stalled1 error", "stalled2 error", "pass.vcd pass"]);
    expect(report.errors[0].message).toContain("SIGKILL");
  });

  test.each(["SIGINT", "SIGKILL"])("%s leaves no job behind", async (signal) => {
    const { child, ended } = startStalled();
    const jobs = await jobsOf(child);
    child.kill(signal);
    expect((await ended).stdout).toBe("");
    await vi.waitFor(() => expect(jobs.filter(isRunning)).toEqual([]), PATIENCE);
  });
});
