// A thread that scans blocks of a VCD ahead of the reader.
import { workerData } from "node:worker_threads";
import { type BlockPlan, BlockScanner } from "./blocks.js";
import type { Tables } from "./scanner.js";

const { tables, plan, thread } = workerData as { tables: Tables; plan: BlockPlan; thread: number };
new BlockScanner(tables, plan, plan.threadRegions[thread]).scanAll();
