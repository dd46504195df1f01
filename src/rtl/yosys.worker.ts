import { parentPort } from "node:worker_threads";
import { runYosys, type Tree } from "@yowasp/yosys";
import { errorMessage } from "../base/index.js";

export interface YosysJob {
  readonly script: string;
  readonly files: Tree;
}

export interface YosysResult {
  readonly output: string;
  readonly log: string;
  readonly failure: string | undefined;
}

async function run({ script, files }: YosysJob): Promise<YosysResult> {
  const output: Uint8Array[] = [];
  const log: Uint8Array[] = [];
  const into = (chunks: Uint8Array[]) => (bytes: Uint8Array | null) => bytes && chunks.push(bytes.slice());
  let failure: string | undefined;
  try {
    await runYosys(["-q", "-p", script], files, { stdout: into(output), stderr: into(log), decodeASCII: false });
  } catch (error) {
    failure = errorMessage(error);
  }
  return { output: Buffer.concat(output).toString(), log: Buffer.concat(log).toString(), failure };
}

parentPort?.on("message", async (job: YosysJob) => parentPort?.postMessage(await run(job)));
