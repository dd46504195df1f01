// Stands in for sbatch, squeue, scancel and scontrol: `mock-slurm.mjs STATE_FOLDER COMMAND ARGUMENTS...`.
// Tasks are local processes. The file `scenario.json` may hold:
//   refuse    what sbatch says as it refuses the job
//   killed    tasks that are killed as they start
//   stalled   tasks that run until they are cancelled
//   outages   how many calls of squeue fail first
//   maxArraySize   the cluster's limit on a task's number
import { spawn } from "node:child_process";
import { appendFileSync, existsSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isRunning } from "./running.mjs";

const [state, command, ...args] = process.argv.slice(2);
const read = (name) => readFileSync(join(state, name), "utf8");
const { refuse, killed = [], stalled = [], outages = 0, maxArraySize = 1001 } = JSON.parse(read("scenario.json"));
const option = (name) => args.findLast((arg) => arg.startsWith(`--${name}=`))?.slice(name.length + 3);

function fail(message) {
  console.error(`${command}: error: ${message}`);
  process.exit(1);
}

function startTask(id, task) {
  const log = openSync(
    option("output").replace(/%(.)/g, (_, code) => ({ A: id, a: task, "%": "%" })[code] ?? "?"),
    "w",
  );
  const instead = (killed.includes(task) && "kill -KILL $$") || (stalled.includes(task) && "exec sleep 120");
  const script = instead ? ["-c", instead] : args.slice(args.findIndex((arg) => !arg.startsWith("--")));
  const env = { ...process.env, SLURM_ARRAY_TASK_ID: task };
  const child = spawn("sh", script, { cwd: "/", env, detached: true, stdio: ["ignore", log, log] });
  child.unref();
  return { id, task, pid: child.pid };
}

function runningTasks() {
  const job = existsSync(join(state, "job.json")) && JSON.parse(read("job.json"));
  return job.name === option("name") ? job.tasks.filter(({ pid }) => isRunning(pid)) : [];
}

appendFileSync(join(state, "calls"), `${JSON.stringify([command, ...args])}\n`);
if (command === "sbatch") {
  if (refuse) fail(refuse);
  const length = Number(option("array").slice(2));
  if (length >= maxArraySize) fail("Batch job submission failed: Invalid job array specification");
  const earlier = existsSync(join(state, "job.json")) ? JSON.parse(read("job.json")).tasks : [];
  const id = (earlier.at(-1)?.id ?? 4241) + 1;
  const tasks = [...earlier, ...Array.from({ length }, (_, index) => startTask(id, index + 1))];
  writeFileSync(join(state, "job.json"), JSON.stringify({ name: option("job-name"), tasks }));
  console.log(String(id));
} else if (command === "scontrol") {
  console.log(`MailProg                = /bin/mail\nMaxArraySize            = ${maxArraySize}`);
} else if (command === "squeue") {
  if (read("calls").match(/^\["squeue"/gm).length <= outages) fail("Unable to contact slurm controller");
  if (!process.env.SQUEUE_STATES) for (const { id, task } of runningTasks()) console.log(`${id}_${task} RUNNING`);
} else {
  for (const { pid } of runningTasks()) process.kill(pid, "SIGKILL");
}
