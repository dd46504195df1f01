// One task of `check --slurm`. It saves each dump's report as it goes, so that a killed task loses only the rest.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize } from "node:v8";
import { takeShard, writeWhole } from "../base/index.js";
import { attempt } from "./jobs.js";
import type { SlurmWork } from "./slurm.js";

const [workFile, tasksInEarlierArrays] = process.argv.slice(2);
const work: SlurmWork = deserialize(readFileSync(workFile));
const shard = { index: Number(tasksInEarlierArrays) + Number(process.env.SLURM_ARRAY_TASK_ID), count: work.tasks };
const options = { ...work.options, threads: Number(process.env.SLURM_CPUS_PER_TASK) || 1 };

process.chdir(work.workingFolder);
for (const [index, path] of takeShard([...work.dumps.entries()], shard)) {
  console.log(`checking ${path}`);
  writeWhole(join(work.reportFolder, `${index}.json`), JSON.stringify(await attempt(path, options)));
}
