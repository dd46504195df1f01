// One task of `check --slurm`. It saves each dump's report as it goes, so that a killed task loses only the rest.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { takeShard, writeWhole } from "../../base/index.js";
import { attempt } from "./attempt.js";
import type { SlurmPlan } from "./slurm.js";

const plan: SlurmPlan = JSON.parse(readFileSync(process.argv[2], "utf8"));
const shard = { index: Number(process.env.SLURM_ARRAY_TASK_ID), count: plan.tasks };
const threads = Number(process.env.SLURM_CPUS_PER_TASK) || 1;

process.chdir(plan.workingFolder);
for (const [index, path] of takeShard([...plan.dumps.entries()], shard)) {
  console.log(`checking ${path}`);
  writeWhole(join(plan.reportFolder, `${index}.json`), JSON.stringify(await attempt(path, plan.request, threads)));
}
