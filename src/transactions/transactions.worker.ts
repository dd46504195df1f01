// The thread on which a long dump's flows, memories and traffic are followed.
import { parentPort, workerData } from "node:worker_threads";
import { serveTasks } from "./thread.js";

if (parentPort) serveTasks(parentPort, workerData as Int32Array);
