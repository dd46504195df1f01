// Tries `rtd check --slurm` on a real Slurm: a whole run, one with a task killed, and one stopped by Ctrl-C.
//
//   sudo scripts/with-slurm.sh node scripts/slurm-trial.mjs
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { ANSWER, handshakeDump } from "../test/farm/handshake.mjs";

const DUMPS = 12;
const STALLED = "runs/6.vcd";
const command = fileURLToPath(new URL("../dist/rtd.cjs", import.meta.url));
const call = (program, ...args) => execFileSync(program, args, { encoding: "utf8" }).trim();
const workFolders = () => readdirSync(".").filter((name) => name.startsWith(".rtd-"));

async function until(what, probe) {
  for (let tries = 0; tries < 600; tries++) {
    const found = probe();
    if (found) return found;
    await sleep(200);
  }
  throw new Error(`gave up waiting until ${what}`);
}

/** A new regression, in a folder whose name is hard on shells and on Slurm's patterns. */
function enterRegression() {
  process.chdir(mkdtempSync(join(process.env.RTD_SLURM_STATE, `night %j '$x; `)));
  mkdirSync("runs");
  writeFileSync("answer.rtd", ANSWER);
  for (let seed = 1; seed <= DUMPS; seed++) writeFileSync(`runs/${seed}.vcd`, handshakeDump(1 + (seed % 2)));
}

function check(...flags) {
  const args = [command, "check", "answer.rtd", "runs", "--jobs", "4", "--json", ...flags];
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  const ended = Promise.all([once(child, "exit"), text(child.stdout)]);
  return { child, ended: ended.then(([[status], json]) => ({ status, report: json && JSON.parse(json) })) };
}

/** Holds the array while one dump becomes a FIFO with no writer, so that task 2 is caught in the midst of its work. */
async function checkUntilStalled() {
  const running = check("--sbatch=--hold");
  const job = await until("the array is queued", () => call("squeue", "--noheader", "--format=%F"));
  rmSync(STALLED);
  call("mkfifo", STALLED);
  call("scontrol", "release", job);
  const log = join(workFolders()[0], `task-${job}_2.log`);
  await until("task 2 stalls", () => readFileSync(log, { encoding: "utf8", flag: "a+" }).includes(STALLED));
  return { ...running, job };
}

const queueEmpties = () => until("the queue is empty", () => call("squeue", "--noheader") === "");

assert(process.env.RTD_SLURM_STATE, "run this through scripts/with-slurm.sh");
const addresses = call("ss", "--listening", "--tcp", "--numeric", "--no-header")
  .split("\n")
  .map((line) => line.split(/\s+/)[3]);
assert(addresses.every((address) => address.startsWith("127.")));
console.log(`ok: ${call("sinfo", "--version")} listens only on ${addresses.join(" and ")}`);

enterRegression();
writeFileSync("runs/7.vcd", handshakeDump(3));
const whole = await check("--slurm").ended;
assert.deepEqual(whole, await check().ended);
assert.deepEqual([whole.status, workFolders()], [1, []]);
console.log("ok: the array's report equals that of a local run");
assert.deepEqual(await check("--slurm", "--jobs", String(DUMPS)).ended, whole);
console.log("ok: so does that of a run with more tasks than MaxArraySize allows");
await queueEmpties();

enterRegression();
const killed = await checkUntilStalled();
call("scancel", "--full", "--signal=KILL", `${killed.job}_2`);
const { status, report } = await killed.ended;
assert.deepEqual([status, report.results.length], [2, DUMPS - 2]);
assert.deepEqual(
  report.errors.map(({ trace }) => trace),
  [STALLED, "runs/10.vcd"],
);
console.log("ok: a killed task gives status 2 and an error for each dump that it had left; the other results stand");

enterRegression();
const stopped = await checkUntilStalled();
stopped.child.kill("SIGINT");
assert.deepEqual([(await stopped.ended).status, workFolders()], [130, []]);
await queueEmpties();
console.log("ok: Ctrl-C empties the queue and leaves no folder");
