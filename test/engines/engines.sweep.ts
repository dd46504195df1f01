// Each ABC, time limits, interrupts, and engines that err.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { HANDSHAKE, partsOf, prover, RESPONDER, verdicts } from "../prove/support.js";
import { command, rtd, rtdJson, scratch } from "../support/run.js";

/** Fails only after 2^40 steps. */
const HARD = `module top(input clk, output reg [39:0] n = 1);
  always @(posedge clk) n <= {n[38:0], n[39] ^ n[37] ^ n[20] ^ n[18]}; endmodule`;
const NEVER = "diagram never { clock posedge clk; when 1; wave found = n == 40'h123456789a : 0 }";

function fakeAbc(body) {
  const path = join(scratch({ abc: `#!/bin/sh\n${body}\n` }), "abc");
  chmodSync(path, 0o755);
  return path;
}

describe.each(["bundled", "berkeley-abc"])("the ABC %s", (abc) => {
  test("proves and refutes", async () => {
    const prove = await prover(
      `${RESPONDER.replace("slow,", "slow, input [31:0] key,").replace("waited < 3", "(waited < 3 || key == 32'hfeedc0de && armed)").replace("reg [1:0] waited;", "reg [1:0] waited; wire armed = 1;")}`,
    );
    const keyless = "\ndiagram keyless { when 1; wave magic = key == 32'hfeedc0de : 0 }";
    const sound = await prove(HANDSHAKE + keyless, { abc, assume: ["requester", "keyless"] });
    expect(sound).toMatchObject({ verdict: "proved", abc });
    const broken = await prove(HANDSHAKE, { abc, assume: ["requester"] });
    expect(partsOf(broken)["start -> grant [1, 4]"]).toMatchObject({
      verdict: "fail",
      depth: 6,
      engine: expect.stringMatching(/pdr|bmc/),
    });
  });

  test("gives up at the timeout, with the depth reached", async () => {
    const prove = await prover(HARD);
    const report = await prove(NEVER, { abc, timeout: abc === "bundled" ? 14 : 6 });
    expect(report.verdict).toBe("unknown");
    expect(report.results[0].depth).toBeGreaterThanOrEqual(12);
    expect(partsOf(report)["wave found"].note).toBe("time ran out");
  });
});

test("a bug too deep for SAT is found by random runs", async () => {
  const prove = await prover(
    "module top(input clk, output reg [15:0] n = 0); always @(posedge clk) n <= n + 1; endmodule",
  );
  const report = await prove("diagram deep { clock posedge clk; when 1; wave full = n == 20000 : 0 }");
  expect(partsOf(report)["wave full"]).toMatchObject({ verdict: "fail", depth: 20001 });
});

describe("an ABC that errs is not believed", () => {
  const options = (abc) => ({ abc, assume: ["requester"] });

  test("an invariant with a clause missing", async () => {
    const prove = await prover(RESPONDER);
    const abc = fakeAbc(`berkeley-abc "$@"; for f in *inv; do [ -f "$f" ] && sed -i '/^[01-]* 1$/d' "$f"; done; true`);
    const report = await prove(HANDSHAKE, options(abc));
    expect(verdicts(report)).toEqual({ prompt: "unknown" });
    expect(partsOf(report)["start -> grant [1, 4]"].note).toMatch(/does not confirm its invariant/);
  });

  test("a counterexample that is none", async () => {
    const prove = await prover(
      "module top(input clk, input [31:0] key); reg q; always @(posedge clk) q <= key[0]; endmodule",
    );
    const abc = fakeAbc(`berkeley-abc "$@"; for f in *cex; do [ -f "$f" ] && sed -i 's/1/0/g' "$f"; done; true`);
    const text = "diagram never { clock posedge clk; when 1; wave magic = key == 32'hfeedc0de : 0 }";
    await expect(prove(text, { abc })).rejects.toThrow(/does not replay/);
  });

  test("a crash", async () => {
    const prove = await prover(RESPONDER);
    const report = await prove(HANDSHAKE, options(fakeAbc("exit 134")));
    expect(report.verdict).toBe("unknown");
    expect(partsOf(report)["start -> grant [1, 4]"].note).toMatch(/stopped abnormally/);
  });
});

test("with no ABC on the PATH the bundled one runs, and a missing program is refused", () => {
  const cwd = scratch({ "top.v": RESPONDER, "bus.rtd": HANDSHAKE });
  const args = ["prove", "bus.rtd", "top.v", "--assume", "requester"];
  expect(rtdJson(args, { cwd, env: { PATH: "", RTD_YOSYS: "classic" } }).report).toMatchObject({
    verdict: "proved",
    abc: "bundled",
  });
  expect(rtd([...args, "--abc", "./none"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("./none: no such program"),
  });
});

test("Ctrl-C stops every engine and leaves no file", async () => {
  const [cwd, temporary] = [scratch({ "top.v": HARD, "never.rtd": NEVER }), scratch()];
  const pids = join(cwd, "pids");
  const abc = fakeAbc(`echo $$ >> '${pids}'; exec berkeley-abc "$@"`);
  const child = spawn(process.execPath, [command, "prove", "never.rtd", "top.v", "--abc", abc], {
    cwd,
    env: { ...process.env, TMPDIR: temporary },
  });
  const started = () => (existsSync(pids) ? readFileSync(pids, "utf8").trim().split("\n") : []);
  while (started().length < 2 && child.exitCode === null) await sleep(50);
  child.kill("SIGINT");
  expect((await once(child, "exit"))[0]).toBe(130);
  const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  await expect.poll(() => started().filter(isRunning), { timeout: 10_000 }).toEqual([]);
  expect(readdirSync(temporary)).toEqual([]);
});
