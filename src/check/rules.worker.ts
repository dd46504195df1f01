// A thread that checks some of a dump's buses.
import { parentPort, workerData } from "node:worker_threads";
import { doJob } from "./threads.js";

parentPort?.postMessage(await doJob(workerData));
