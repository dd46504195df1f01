// The thread that reads an FST's changes ahead of the one that takes them.
import { parentPort, workerData } from "node:worker_threads";
import { fillRing, type ReadAhead } from "./ahead.js";

parentPort?.postMessage(await fillRing(workerData as ReadAhead));
